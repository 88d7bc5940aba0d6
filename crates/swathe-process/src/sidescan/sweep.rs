//! Draws the cells that lie between two neighbouring beams.
//!
//! Beams that run east and west cross each column of cells once, and others each row. Those are the "lines" here, and
//! the lines of one tile are worked out together, one in each lane.

use std::io;

use super::overlap::Deposit;
use crate::lanes::{self, LANES, Lanes};
use crate::tiles::{Patch, SIDE, cell_index};

const _: () = assert!(LANES == SIDE);

/// The way from one beam to the next is counted in this many shares.
const SHARES: u32 = 256;
/// Neighbouring sweeps overlap by this much, so that rounding leaves no hole between them, cells.
const OVERLAP: f32 = 1.0 / 1024.0;
/// Keeps the middle of a cell off the boundary between two bins, where a line that runs north would put it, bins.
const NUDGE: f32 = 1.0 / 32.0;

/// The nearest whole number to a value within 2^22 of zero. Unlike a cast, this vectorises.
#[inline(always)]
fn whole(value: f32) -> i32 {
    const ROUNDER: f32 = (3 << 22) as f32;
    (value + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits()) as i32
}

/// A grey in the upper half, and its weight in the lower.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Bin(u32);

impl Bin {
    pub const EMPTY: Self = Self(0);

    #[inline(always)]
    pub fn new(grey: f32, weight: f32) -> Self {
        Self((whole(grey) as u32 & 0xff) << 16 | whole(weight) as u32 & 0x3ff)
    }

    /// The grey and the weight that lie `share` in [`SHARES`] of the way to `other`.
    #[inline(always)]
    fn towards(self, other: Self, share: u32) -> [u32; 2] {
        let grey = ((self.0 >> 16) * (SHARES - share) + (other.0 >> 16) * share + SHARES / 2) / SHARES;
        [grey, (self.0 & 0xffff).min(other.0 & 0xffff)]
    }
}

/// Where one beam lies, in cells.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Ray {
    pub nadir: [f64; 2],
    /// From one bin to the next.
    pub outward: [f64; 2],
}

/// Where a beam crosses the middle of the first line of a tile, and how that changes from line to line.
#[derive(Clone, Copy)]
struct Crossing {
    bin: f32,
    bin_rate: f32,
    /// Along the line, in cells from the middle of a base cell.
    place: f32,
    place_rate: f32,
}

impl Ray {
    /// For lines that follow each other on the axis `along`: its bin at the middle of `line`, and the bins in a line.
    fn bin_at(self, along: usize, line: i64) -> [f64; 2] {
        let rate = (1.0 / self.outward[along]).clamp(-1e3, 1e3);
        [(line as f64 + 0.5 - self.nadir[along]) * rate, rate]
    }

    /// Where on `line` it lies, in cells from the middle of the first.
    fn place_at(self, along: usize, line: i64) -> f64 {
        self.nadir[1 - along] - 0.5 + self.bin_at(along, line)[0] * self.outward[1 - along]
    }

    fn crossing(self, along: usize, line: i64, base: i64) -> Crossing {
        let [bin, rate] = self.bin_at(along, line);
        Crossing {
            bin: bin as f32,
            bin_rate: rate as f32,
            place: (self.place_at(along, line) - base as f64) as f32,
            place_rate: (rate * self.outward[1 - along]) as f32,
        }
    }
}

/// For each line, the cells that lie between two beams: the first and the last of them, from the base cell; where the
/// first beam crosses, and the shares of the way to the second in a cell; the bin of the first beam, and how that
/// changes with each share.
type Spans = [Lanes<f32>; 6];

#[inline(always)]
fn spans(a: Crossing, b: Crossing) -> Spans {
    const LINES: Lanes<f32> = {
        let mut lines = [0.0; LANES];
        let mut lane = 0;
        while lane < LANES {
            lines[lane] = lane as f32;
            lane += 1;
        }
        lines
    };
    lanes::each(
        [&LINES],
        #[inline(always)]
        |[line]| {
            let start = a.place + line * a.place_rate;
            let span = b.place + line * b.place_rate - start;
            // Pings that are closer than a cell each still reach the nearest one, and are averaged there.
            let pad = (1.0 - span.abs()).max(OVERLAP) / 2.0;
            let first = (start + span.min(0.0) - pad).floor() + 1.0;
            let last = (start + span.max(0.0) + pad).floor();
            let shares_in_cell = if span.abs() < OVERLAP { 0.0 } else { SHARES as f32 / span };
            let bin = a.bin + line * a.bin_rate;
            let bins_in_share = (b.bin + line * b.bin_rate - bin) / SHARES as f32;
            [first, last, start, shares_in_cell, bin + NUDGE, bins_in_share]
        },
    )
}

/// The most cells in one line.
#[inline(always)]
fn longest([first, last, ..]: &Spans) -> i32 {
    let mut longest = 0;
    for lane in 0..LANES {
        longest = longest.max(whole(last[lane] - first[lane] + 1.0));
    }
    longest
}

/// For each line, the cell that is `step` after its first, with its share of the way between the beams and its bin.
/// The bin is negative for a cell that is beyond its span, or beyond the `count` bins of the beams.
#[inline(always)]
fn cells_at(spans: &Spans, step: i32, count: usize) -> [Lanes<i32>; 3] {
    lanes::each(
        spans.each_ref(),
        #[inline(always)]
        |[first, last, start, shares_in_cell, bin, bins_in_share]| {
            let place = first + step as f32;
            let share = ((place - start) * shares_in_cell).clamp(0.0, SHARES as f32).floor();
            let bin = (bin + bins_in_share * share).floor();
            let is_within = (place <= last) & (bin >= 0.0) & (bin < count as f32);
            [whole(place), whole(share), if is_within { whole(bin) } else { -1 }]
        },
    )
}

/// The greys and the weights of those cells. One with no bin has no weight.
#[inline(always)]
fn views(shares: &Lanes<i32>, bins: &Lanes<i32>, from: &[Bin], to: &[Bin]) -> [Lanes<u32>; 2] {
    let last = from.len() - 1;
    let (from, to) = (&from[..=last], &to[..=last]);
    let mut ends = [[Bin::EMPTY; LANES]; 2];
    for lane in 0..LANES {
        let bin = (bins[lane] as u32 as usize).min(last);
        ends[0][lane] = from[bin];
        ends[1][lane] = to[bin];
    }
    let mut views = [[0; LANES]; 2];
    for lane in 0..LANES {
        let [grey, weight] = ends[0][lane].towards(ends[1][lane], (shares[lane] as u32).min(SHARES));
        views[0][lane] = grey;
        views[1][lane] = if bins[lane] < 0 { 0 } else { weight };
    }
    views
}

/// Draws the cells between two beams into `patch`, and has it flushed when it is full.
pub(super) fn sweep<C: Deposit>(
    patch: &mut Patch<C>,
    (a, from): (Ray, &[Bin]),
    (b, to): (Ray, &[Bin]),
    mut flush: impl FnMut(&mut Patch<C>) -> io::Result<()>,
) -> io::Result<()> {
    let count = from.len().min(to.len());
    if count == 0 {
        return Ok(());
    }
    let side = SIDE as i64;
    let along = usize::from((a.outward[1] + b.outward[1]).abs() > (a.outward[0] + b.outward[0]).abs());
    let ends = [a, b].map(|ray| [0.0, count as f64].map(|bin| ray.nadir[along] + bin * ray.outward[along]));
    let (least, most) =
        ends.as_flattened().iter().fold((f64::MAX, f64::MIN), |(l, m), &v| (l.min(v), m.max(v)));
    // The steps in a tile's cells from one line to the next, and from one place on a line to the next.
    let [line_step, place_step] = if along == 0 { [1, SIDE] } else { [SIDE, 1] };
    for tile_along in (cell_index(least) - 1).div_euclid(side)..=(cell_index(most) + 1).div_euclid(side) {
        let line = tile_along * side;
        let base_tile = cell_index(a.place_at(along, line)).div_euclid(side);
        let [a, b] = [a, b].map(|ray| ray.crossing(along, line, base_tile * side));
        lanes::widest(
            #[inline(always)]
            || {
                let spans = &spans(a, b);
                for step in 0..longest(spans) {
                    let [places, shares, bins] = &cells_at(spans, step, count);
                    let [greys, weights] = &views(shares, bins, &from[..count], &to[..count]);
                    let mut lane = 0;
                    // The lines cross few tiles, so each is looked up once for a run of them.
                    while lane < LANES {
                        if weights[lane] == 0 {
                            lane += 1;
                            continue;
                        }
                        let tile_across = places[lane].div_euclid(SIDE as i32);
                        let mut key = [(base_tile as i32).wrapping_add(tile_across); 2];
                        key[along] = tile_along as i32;
                        let cells = &mut patch.tile(key)[..SIDE * SIDE];
                        while lane < LANES && places[lane].div_euclid(SIDE as i32) == tile_across {
                            let within = lane * line_step + places[lane] as usize % SIDE * place_step;
                            cells[within % (SIDE * SIDE)].add(greys[lane], weights[lane]);
                            lane += 1;
                        }
                    }
                }
            },
        );
        if patch.is_full() {
            flush(patch)?;
        }
    }
    Ok(())
}
