//! Lays rows on a grid.
//!
//! Each cell whose centre lies between the lines of two neighbouring pings takes its value from both. So the
//! pings tile the seabed with no holes, however they turn, and no cell of a straight line is drawn twice.

use std::io;

use swathe_model::Time;

use super::overlap::{Canvas, Deposit};
use super::sweep::{Bin, Ray, sweep};
use super::{Echo, Footprint, Gain, MosaicCell, Overlap, REACH, Row, Section, Side};
use crate::crs::Local;
use crate::lanes;
use crate::tiles::Tiles;

/// The amplitude, over that of the usual seabed, that is drawn in middle grey.
const MIDDLE_GREY: f32 = 1.25;
/// The weight of the best view of the seabed. The worst has 1.
const BEST: f32 = 1023.0;
/// The weight fades over this share of the range, at its far end.
const FEATHER: f32 = 0.2;
/// Away from the nadir, gain and weight are worked out once in this many bins.
const KNOT: usize = 8;
/// Pings are not joined across more than this many usual intervals: four lost pings are bridged.
const LONGEST_PAUSE_INTERVALS: f64 = 5.5;
/// Unless that is less than this, since some files stamp their pings in whole seconds, s.
const LONGEST_PAUSE: f64 = 1.1;
/// Nor where the sonar seems to move further than this, m, beyond twice what its speed explains.
const LONGEST_LEAP: f64 = 2.0;
/// Nor where it turns by more than the angle that has this cosine.
const SHARPEST_TURN: f64 = 0.87;
/// A view is best between these ground ranges, in altitudes: grazing angles of 39 and 11 degrees.
const NEAR_VIEW: f32 = 1.25;
const FAR_VIEW: f32 = 5.0;
/// Brings the quality of the best view, at the geometric mean of those two, to 1.
const VIEW_SCALE: f32 = (1.0 + NEAR_VIEW / FAR_VIEW) * (1.0 + NEAR_VIEW / FAR_VIEW);
/// For the quality of a view the altitude is at least one part in this many of the range, as it may be unknown.
const LOWEST_TOW: f32 = 20.0;
/// Within this many altitudes of the track, which is 30 degrees from the vertical, a target casts too short a shadow
/// to be found.
const NADIR: f64 = 0.577;
/// Where lines are not blended, a turn by more than the angle that has this cosine starts a new one.
const NEW_LINE: f64 = 0.5;

/// The grey, from 1 to 255, of an amplitude that is normalised to 1 for the usual seabed. It never saturates.
#[inline]
pub fn grey(amplitude: f32) -> f32 {
    255.0 - 254.0 * MIDDLE_GREY / (amplitude + MIDDLE_GREY)
}

/// One beam as greys and weights in bins of ground range, each as wide as a cell.
#[derive(Default)]
struct Strip {
    ray: Ray,
    time: Time,
    ordinal: usize,
    bins: Vec<Bin>,
}

/// How one band of one line goes into a mosaic.
#[derive(Clone, Copy, Debug)]
pub struct Brush {
    /// The size of a cell, m.
    pub cell: f64,
    /// The ground ranges between which it is drawn, m.
    pub near: f64,
    /// See [`Self::near`].
    pub far: f64,
    /// How it combines with other lines.
    pub overlap: Overlap,
    /// Its place in the order of the lines, which is higher for one on top.
    pub rank: u32,
}

/// What a [`Painter`] needs to know of a row besides itself.
#[derive(Clone, Copy)]
pub struct Stroke<'a> {
    /// The projection at its sonar.
    pub local: &'a Local,
    /// The seabed under it, if that is not taken as level.
    pub section: Option<&'a Section>,
    /// Up to 1.
    pub weight: f32,
    /// Without this the row is only remembered, as the one before the first that is drawn.
    pub draw: bool,
}

/// Lays the rows of one band of one sonar on a grid, in their order.
pub struct Painter<'a> {
    tiles: &'a Tiles<MosaicCell>,
    canvas: Canvas,
    gain: &'a Gain,
    brush: Brush,
    last: [Option<Strip>; 2],
    /// The heading at which the canvas was begun, rad.
    heading: Option<f64>,
    spare: Strip,
    sums: Vec<f64>,
    amplitudes: Vec<f32>,
    factors: Vec<[f32; 2]>,
    level_bins: Vec<Bin>,
}

impl<'a> Painter<'a> {
    /// A painter that has drawn nothing.
    pub fn new(tiles: &'a Tiles<MosaicCell>, gain: &'a Gain, brush: Brush) -> Self {
        Self {
            tiles,
            canvas: Canvas::new(brush.overlap),
            gain,
            brush,
            last: [None, None],
            heading: None,
            spare: Strip::default(),
            sums: Vec::new(),
            amplitudes: Vec::new(),
            factors: Vec::new(),
            level_bins: Vec::new(),
        }
    }

    /// Draws the seabed from the row before up to `row`, and gives what the row covers.
    pub fn add(&mut self, row: &Row, stroke: Stroke<'_>) -> io::Result<Option<Footprint>> {
        let Stroke { local, section, weight, draw } = stroke;
        let Ok(placement) = &row.placement else { return Ok(None) };
        let cell = self.brush.cell;
        let began = *self.heading.get_or_insert(placement.heading);
        if self.brush.overlap != Overlap::Blend && (placement.heading - began).cos() < NEW_LINE {
            self.flush()?;
            self.heading = Some(placement.heading);
        }
        let project = |[north, east]: [f64; 2]| local.project(north, east).map(|metres| metres / cell);
        let origin = project([0.0; 2]);
        let towards = |offset| minus(project(offset), origin);
        let ahead = towards(placement.offset(1.0, 0.0));
        let starboard = towards(placement.offset(0.0, cell));
        let advance = towards(placement.velocity.map(|speed| 2.0 * speed * row.interval.min(LONGEST_PAUSE)));
        let speed = placement.velocity[0].hypot(placement.velocity[1]);
        let mut footprint = Footprint {
            nadir: [0, 1].map(|axis| (origin[axis] + ahead[axis] * row.lead(placement)) * cell),
            starboard: starboard.map(|part| part as f32),
            ..Footprint::default()
        };
        for side in Side::BOTH {
            let beams = row.echoes.iter().filter(|echo| echo.side == side && !echo.rejected);
            let several = beams.clone().count() > 1;
            for (beam, echo) in beams.enumerate() {
                let mut strip = std::mem::take(&mut self.spare);
                let forward = row.lead(placement) + echo.forward;
                let nadir = [0, 1].map(|axis| origin[axis] + ahead[axis] * forward);
                strip.ray = Ray { nadir, outward: starboard.map(|part| part * side.sign()) };
                strip.time = row.time;
                strip.ordinal = row.ordinal;
                self.fill(&mut strip.bins, row, echo, weight);
                if let Some(section) = section.filter(|_| !echo.ground_range) {
                    self.drape(&mut strip.bins, row, section, side);
                }
                let [near, far] = self.trim(&mut strip.bins);
                let last = self.last[side as usize].take();
                let joined = last.as_ref().filter(|last| {
                    let pause = row.time.since(last.time);
                    let moved = minus(nadir, last.ray.nadir);
                    let a = last.ray.outward;
                    let b = strip.ray.outward;
                    row.ordinal - last.ordinal <= REACH
                        && pause.abs() <= (LONGEST_PAUSE_INTERVALS * row.interval).max(LONGEST_PAUSE)
                        && dot(moved, moved).sqrt() * cell <= LONGEST_LEAP + 2.0 * speed * pause.abs()
                        && dot(a, b) >= SHARPEST_TURN * dot(a, a)
                });
                footprint.seen[side as usize] = [near.max(NADIR * row.altitude).min(far) as f32, far as f32];
                footprint.joined[side as usize] |= joined.is_some() && beam == 0;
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
        Ok(Some(footprint))
    }

    /// Adds what is left to the grid.
    pub fn finish(mut self) -> io::Result<()> {
        self.flush()
    }

    fn flush(&mut self) -> io::Result<()> {
        self.canvas.flush(self.tiles, &self.brush)
    }

    /// Moves bins that were laid on a level seabed to where their slant ranges meet `section`.
    fn drape(&mut self, bins: &mut Vec<Bin>, row: &Row, section: &Section, side: Side) {
        std::mem::swap(bins, &mut self.level_bins);
        let cell = self.brush.cell;
        let level_bin = |bin: usize| {
            let slant = section.slant_range(side, (bin as f64 + 0.5) * cell);
            ((slant * slant - row.altitude * row.altitude).max(0.0).sqrt() / cell) as usize
        };
        // No ground range is longer than its slant range.
        let most = (self.level_bins.len() as f64).hypot(row.altitude / cell) as usize;
        bins.clear();
        bins.extend((0..most).map(|bin| self.level_bins.get(level_bin(bin)).copied().unwrap_or(Bin::EMPTY)));
    }

    /// Leaves out what is nearer or further than is wanted, and gives the ground ranges of what is left, m.
    fn trim(&self, bins: &mut Vec<Bin>) -> [f64; 2] {
        let Brush { cell, near, far, .. } = self.brush;
        bins.truncate((far / cell + 0.5) as usize);
        bins.truncate(bins.iter().rposition(|&bin| bin != Bin::EMPTY).map_or(0, |last| last + 1));
        bins.iter_mut().take((near / cell + 0.5) as usize).for_each(|bin| *bin = Bin::EMPTY);
        [bins.iter().position(|&bin| bin != Bin::EMPTY).unwrap_or(bins.len()), bins.len()]
            .map(|bin| bin as f64 * cell)
    }

    fn fill(&mut self, bins: &mut Vec<Bin>, row: &Row, echo: &Echo, weight: f32) {
        let lacking = echo.bins(row.altitude, self.brush.cell, &mut self.sums, &mut self.amplitudes);
        let gain = self.gain.of(echo, row.altitude);
        let cell = self.brush.cell as f32;
        let height = row.altitude as f32;
        let count = self.amplitudes.len();
        let per_height = cell / height.max(count as f32 * cell / LOWEST_TOW);
        let end = (count as f32).min(self.brush.far as f32 / cell);
        // Gain and weight at each bin near the nadir, and from there at each knot.
        let exact = count.min(8 * KNOT);
        let knots = (count - exact).div_ceil(KNOT) + 1;
        self.factors.clear();
        lanes::map(
            &mut self.factors,
            exact + knots,
            #[inline(always)]
            |_, at| [(at + at.saturating_sub(exact) * (KNOT - 1)) as i32 as f32 + 0.5],
            #[inline(always)]
            |[middle]| {
                let ground = middle * cell;
                let fade = ((1.0 - middle / end) / FEATHER).clamp(0.0, 1.0);
                let weight = 1.0 + (BEST - 1.0) * weight * view_quality(middle * per_height) * fade * fade;
                let [plain, angle, range] = gain.terms(ground, (ground * ground + height * height).sqrt());
                [plain, angle, range, weight]
            },
            #[inline(always)]
            |factors, _, [plain, angle, range, weight]| {
                factors.push([gain.of_terms([plain, angle, range]), weight])
            },
        );
        let (near, knots) = self.factors.split_at(exact);
        self.amplitudes.resize(count.next_multiple_of(KNOT), 0.0);
        bins.resize(self.amplitudes.len(), Bin::EMPTY);
        lanes::widest(
            #[inline(always)]
            || {
                for ((bin, amplitude), &[gain, weight]) in bins.iter_mut().zip(&self.amplitudes).zip(near) {
                    *bin = Bin::new(grey(amplitude * gain), weight);
                }
                let runs = bins[exact..].as_chunks_mut::<KNOT>().0.iter_mut();
                let runs = runs.zip(self.amplitudes[exact..].as_chunks::<KNOT>().0);
                for ((run, amplitudes), [from, to]) in runs.zip(knots.array_windows()) {
                    for at in 0..KNOT {
                        let share = at as f32 / KNOT as f32;
                        let gain = from[0] + (to[0] - from[0]) * share;
                        let weight = from[1] + (to[1] - from[1]) * share;
                        run[at] = Bin::new(grey(amplitudes[at] * gain), weight);
                    }
                }
            },
        );
        bins.truncate(count);
        bins[..lacking].fill(Bin::EMPTY);
    }

    fn sweep(&mut self, from: (Ray, &[Bin]), to: (Ray, &[Bin])) -> io::Result<()> {
        let Self { tiles, brush, .. } = self;
        match &mut self.canvas {
            Canvas::Blend(patch) => sweep(patch, from, to, |patch| Deposit::flush(patch, tiles, brush)),
            Canvas::Apart(patch) => sweep(patch, from, to, |patch| Deposit::flush(patch, tiles, brush)),
        }
    }
}

/// How good a view is, up to 1, at a ground range of `ratio` times the altitude. Near the nadir the samples
/// are stretched and nothing casts a shadow; at low grazing angles the echo is weak and shadows hide much.
#[inline(always)]
fn view_quality(ratio: f32) -> f32 {
    let square = ratio * ratio;
    let view =
        VIEW_SCALE * square / ((square + NEAR_VIEW * NEAR_VIEW) * (1.0 + square / (FAR_VIEW * FAR_VIEW)));
    view * view * view
}

fn minus(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0] - b[0], a[1] - b[1]]
}

fn dot(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}
