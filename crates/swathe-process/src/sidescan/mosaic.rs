//! Lays rows on a grid.
//!
//! Each cell whose centre lies between the lines of two neighbouring pings takes its value from both. So the
//! pings tile the seabed with no holes, however they turn, and no cell of a straight line is drawn twice.

use std::io;

use bytemuck::{Pod, Zeroable};
use swathe_model::Time;

use super::{Echo, Gain, REACH, Row, Side};
use crate::crs::Local;
use crate::tiles::{Cell, Patch, Tiles};

/// The amplitude, over that of the usual seabed, that is drawn in middle grey.
const MIDDLE_GREY: f32 = 1.25;
/// The weight of the best view of the seabed. The worst has 1.
const BEST: f32 = 1023.0;
/// The low bits of a cell hold its weight: enough for 262,000 of the best views.
const WEIGHT_BITS: u32 = 28;
/// The weight fades over this share of the range, at its far end.
const FEATHER: f32 = 0.2;
/// Pings are not joined across more than this many usual intervals or this many seconds, whichever is longer.
const LONGEST_PAUSE: (f64, f64) = (5.5, 1.1);
/// Nor where the sonar seems to move further than this, m, beyond twice what its speed explains.
const LONGEST_LEAP: f64 = 2.0;
/// Nor where it turns by more than the angle that has this cosine.
const SHARPEST_TURN: f64 = 0.87;

/// The grey, from 1 to 255, of an amplitude that is normalised to 1 for the usual seabed. It never saturates.
#[inline]
pub fn grey(amplitude: f32) -> f32 {
    255.0 - 254.0 * MIDDLE_GREY / (amplitude + MIDDLE_GREY)
}

/// A weighted sum of greys, above the sum of their weights.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct MosaicCell(u64);

impl Cell for MosaicCell {
    #[inline]
    fn merge(&mut self, other: &Self) {
        self.0 = self.0.wrapping_add(other.0);
    }

    #[inline]
    fn is_empty(&self) -> bool {
        self.0 == 0
    }
}

impl MosaicCell {
    #[inline]
    fn of(grey: u8, weight: u16) -> Self {
        Self((u64::from(grey) << WEIGHT_BITS | 1) * u64::from(weight))
    }

    /// The weighted mean.
    #[inline]
    pub fn grey(&self) -> f32 {
        (self.0 >> WEIGHT_BITS) as i64 as f32 / (self.0 % (1 << WEIGHT_BITS)) as i32 as f32
    }
}

/// Where one beam lies, in cells.
#[derive(Clone, Copy, Debug, Default)]
struct Ray {
    nadir: [f64; 2],
    /// From one bin to the next.
    outward: [f64; 2],
}

/// One beam as greys and weights in bins of ground range, each as wide as a cell.
#[derive(Default)]
struct Strip {
    ray: Ray,
    time: Time,
    ordinal: usize,
    bins: Vec<(u8, u16)>,
}

/// Lays the rows of one band of one sonar on a grid, in their order.
pub struct Painter<'a> {
    tiles: &'a Tiles<MosaicCell>,
    patch: Patch<MosaicCell>,
    gain: &'a Gain,
    cell: f64,
    last: [Option<Strip>; 2],
    spare: Strip,
    sums: Vec<f64>,
    amplitudes: Vec<f32>,
}

impl<'a> Painter<'a> {
    /// A painter for cells of `cell` metres.
    pub fn new(tiles: &'a Tiles<MosaicCell>, gain: &'a Gain, cell: f64) -> Self {
        let (patch, spare) = Default::default();
        Self { tiles, patch, gain, cell, last: [None, None], spare, sums: Vec::new(), amplitudes: Vec::new() }
    }

    /// Draws the seabed from the row before up to `row`, with `local` as the projection at its sonar. `weight`
    /// runs up to 1. Without `draw` the row is only remembered, as the one before the first that is drawn.
    pub fn add(&mut self, row: &Row, local: &Local, weight: f32, draw: bool) -> io::Result<()> {
        let Ok(placement) = &row.placement else { return Ok(()) };
        let project = |[north, east]: [f64; 2]| local.project(north, east).map(|metres| metres / self.cell);
        let origin = project([0.0; 2]);
        let towards = |offset| minus(project(offset), origin);
        let (ahead, starboard) =
            (towards(placement.offset(1.0, 0.0)), towards(placement.offset(0.0, self.cell)));
        let advance =
            towards(placement.velocity.map(|speed| 2.0 * speed * row.interval.min(LONGEST_PAUSE.1)));
        let speed = placement.velocity[0].hypot(placement.velocity[1]);
        for side in Side::BOTH {
            let beams = row.echoes.iter().filter(|echo| echo.side == side && !echo.wild);
            let several = beams.clone().count() > 1;
            for (beam, echo) in beams.enumerate() {
                let mut strip = std::mem::take(&mut self.spare);
                let forward = row.lead(placement) + echo.forward;
                let nadir = [0, 1].map(|axis| origin[axis] + ahead[axis] * forward);
                strip.ray = Ray { nadir, outward: starboard.map(|part| part * side.sign()) };
                (strip.time, strip.ordinal) = (row.time, row.ordinal);
                self.fill(&mut strip.bins, row, echo, weight);
                let last = self.last[side as usize].take();
                let joined = last.as_ref().filter(|last| {
                    let (pause, moved) = (row.time.since(last.time), minus(nadir, last.ray.nadir));
                    let (a, b) = (last.ray.outward, strip.ray.outward);
                    row.ordinal - last.ordinal <= REACH
                        && pause.abs() <= (LONGEST_PAUSE.0 * row.interval).max(LONGEST_PAUSE.1)
                        && dot(moved, moved).sqrt() * self.cell <= LONGEST_LEAP + 2.0 * speed * pause.abs()
                        && dot(a, b) >= SHARPEST_TURN * dot(a, a)
                });
                match joined {
                    _ if !draw => {}
                    // The beams of this ping begin on seabed that those of the last have drawn.
                    Some(last) if several && beam == 0 && dot(minus(nadir, last.ray.nadir), ahead) < 0.0 => {}
                    Some(last) => self.sweep((last.ray, &last.bins), (strip.ray, &strip.bins))?,
                    // The first ping reaches back two intervals, to be sure to meet the last of the file before.
                    None => {
                        let behind = if several { nadir } else { minus(nadir, advance) };
                        self.sweep(
                            (Ray { nadir: behind, ..strip.ray }, &strip.bins),
                            (strip.ray, &strip.bins),
                        )?;
                    }
                }
                self.spare = last.unwrap_or_default();
                self.last[side as usize] = Some(strip);
            }
        }
        Ok(())
    }

    /// Adds what is left to the grid.
    pub fn finish(mut self) -> io::Result<()> {
        self.tiles.merge(&mut self.patch)
    }

    fn fill(&mut self, bins: &mut Vec<(u8, u16)>, row: &Row, echo: &Echo, weight: f32) {
        let lacking = echo.bins(row.altitude, self.cell, &mut self.sums, &mut self.amplitudes);
        let (gain, cell, height) = (self.gain.of(echo, row.altitude), self.cell as f32, row.altitude as f32);
        let count = self.amplitudes.len() as f32;
        let per_height = cell / height.max(count * cell / 20.0);
        bins.clear();
        bins.extend(self.amplitudes.iter().zip(0..).map(|(amplitude, bin)| {
            let middle = bin as f32 + 0.5;
            let ground = middle * cell;
            let level = amplitude * gain(ground, (ground * ground + height * height).sqrt());
            let fade = ((count - middle) / (FEATHER * count)).min(1.0);
            (
                (grey(level) + 0.5) as u8,
                (1.0 + (BEST - 1.0) * weight * merit(middle * per_height) * fade * fade) as u16,
            )
        }));
        bins[..lacking].fill((0, 0));
    }

    /// Draws the cells between two beams, a column at a time if they run east and west, else a row at a time.
    fn sweep(&mut self, (a, from): (Ray, &[(u8, u16)]), (b, to): (Ray, &[(u8, u16)])) -> io::Result<()> {
        let count = from.len().min(to.len());
        let along = usize::from((a.outward[1] + b.outward[1]).abs() > (a.outward[0] + b.outward[0]).abs());
        let across = 1 - along;
        let ends =
            [a, b].map(|ray| [0.0, count as f64].map(|bin| ray.nadir[along] + bin * ray.outward[along]));
        let (least, most) =
            ends.as_flattened().iter().fold((f64::MAX, f64::MIN), |(l, m), &v| (l.min(v), m.max(v)));
        let (first, base) = (least.floor() - 1.0, a.nadir[across].floor());
        // Where a beam crosses the middle of each line of cells: its bin, and the cell along that line.
        let [(bin_a, cell_a), (bin_b, cell_b)] = [a, b].map(|ray| {
            let rate = 1.0 / ray.outward[along];
            let bin = (first + 0.5 - ray.nadir[along]) * rate;
            let cell = ray.nadir[across] - base - 0.5 + bin * ray.outward[across];
            ([bin, rate], [cell, rate * ray.outward[across]])
        });
        for line in 0..(most - first) as i64 + 2 {
            let at = |[start, rate]: [f64; 2]| start + rate * line as f64;
            let (start, span) = (at(cell_a), at(cell_b) - at(cell_a));
            let (bin, bins) = (at(bin_a), at(bin_b) - at(bin_a));
            // Pings that are closer than a cell each still reach the nearest one, and are averaged there.
            let pad = (0.5 - 0.5 * span.abs()).max(0.0);
            let (low, high) = (start + span.min(0.0) - pad, start + span.max(0.0) + pad);
            let per_cell = if span.abs() > 1e-9 { 1.0 / span } else { 0.0 };
            for place in ceiling(low - 1e-6)..ceiling(high + 1e-6) {
                let share = ((place as f64 - start) * per_cell).clamp(0.0, 1.0);
                let bin = bin + bins * share;
                let index = bin as i32 as usize;
                if bin < -0.05 || index >= count {
                    continue;
                }
                let ((before, weight_a), (after, weight_b)) = (from[index], to[index]);
                let grey = f64::from(before) + 0.5 + (f64::from(after) - f64::from(before)) * share;
                let (major, minor) = (first as i64 + line, base as i64 + place);
                let (column, row) = if along == 0 { (major, minor) } else { (minor, major) };
                self.patch.cell(column, row).merge(&MosaicCell::of(grey as u8, weight_a.min(weight_b)));
            }
            if self.patch.is_full() {
                self.tiles.merge(&mut self.patch)?;
            }
        }
        Ok(())
    }
}

/// How good a view is, up to 1, at a ground range of `ratio` times the altitude. Near the nadir the samples
/// are stretched and nothing casts a shadow; at low grazing angles the echo is weak and shadows hide much.
#[inline]
fn merit(ratio: f32) -> f32 {
    let square = ratio * ratio;
    let view = 1.5625 * square / ((square + 1.5625) * (1.0 + square / 25.0));
    view * view * view
}

#[inline]
fn ceiling(value: f64) -> i64 {
    -crate::tiles::cell_index(-value)
}

fn minus(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0] - b[0], a[1] - b[1]]
}

fn dot(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}
