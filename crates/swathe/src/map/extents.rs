//! Where on the map each run of pings lies, so that those at a place can be found again.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

/// The pings in a run.
const RUN: usize = 16;
/// A swath is boxed in this many parts, since one box would fit a line that runs north-east badly.
const LANES: usize = 8;
/// For the same reason, a range of pings is boxed in up to this many stretches.
const STRETCHES: usize = 64;

/// A rectangle on the map, m.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    /// Its west and south edges.
    pub least: [f64; 2],
    /// Its east and north edges.
    pub most: [f64; 2],
}

impl Bounds {
    fn around(point: [f64; 2], radius: f64) -> Self {
        Self { least: point.map(|metres| metres - radius), most: point.map(|metres| metres + radius) }
    }

    pub(super) fn widened(self, margin: f64) -> Self {
        Self {
            least: self.least.map(|metres| metres - margin),
            most: self.most.map(|metres| metres + margin),
        }
    }

    pub(super) fn join(self, other: Self) -> Self {
        Self {
            least: [0, 1].map(|axis| self.least[axis].min(other.least[axis])),
            most: [0, 1].map(|axis| self.most[axis].max(other.most[axis])),
        }
    }

    pub(super) fn meets(&self, other: &Self) -> bool {
        (0..2).all(|axis| self.least[axis] <= other.most[axis] && other.least[axis] <= self.most[axis])
    }
}

/// Some pings of one file.
#[derive(Clone, Debug)]
pub struct PingRange {
    /// The number of the file in its survey.
    pub file: usize,
    /// Their places in its index.
    pub pings: Range<usize>,
}

type Lanes = [Option<Bounds>; LANES];

/// The boxes of each run of pings, by its file and its number.
#[derive(Default)]
pub(super) struct PingExtents(Mutex<BTreeMap<(usize, usize), Lanes>>);

impl PingExtents {
    fn add(&self, file: usize, ping: usize, boxes: impl Iterator<Item = Option<Bounds>>) {
        let mut runs = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        for (held, new) in runs.entry((file, ping / RUN)).or_default().iter_mut().zip(boxes) {
            *held = held.iter().copied().chain(new).reduce(Bounds::join);
        }
    }

    /// Takes the soundings of a ping, flagged or not, as the cells of `size` metres that they are in.
    pub fn add_cells(&self, file: usize, ping: usize, cells: &[[i64; 2]], size: f64) {
        let bounds =
            |cell: &[i64; 2]| Bounds::around(cell.map(|index| (index as f64 + 0.5) * size), size / 2.0);
        let lanes = cells.chunks(cells.len().div_ceil(LANES).max(1));
        self.add(file, ping, lanes.map(|lane| lane.iter().map(bounds).reduce(Bounds::join)));
    }

    /// Takes a ping that paints nothing further than `radius` from `point`.
    pub fn add_circle(&self, file: usize, ping: usize, point: [f64; 2], radius: f64) {
        self.add(file, ping, [Some(Bounds::around(point, radius))].into_iter());
    }

    /// Boxes around all that `range` has ever covered.
    pub fn boxes(&self, range: &PingRange) -> Vec<Bounds> {
        let runs = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let own = runs.range((range.file, range.pings.start / RUN)..=(range.file, range.pings.end / RUN));
        let of_runs: Vec<_> =
            own.filter_map(|(_, lanes)| lanes.iter().flatten().copied().reduce(Bounds::join)).collect();
        let stretches = of_runs.chunks(of_runs.len().div_ceil(STRETCHES).max(1));
        stretches.filter_map(|stretch| stretch.iter().copied().reduce(Bounds::join)).collect()
    }

    /// The pings that have a box which is `wanted`, in order, in ranges of no more than `most`. The last of a file
    /// may run past its end.
    pub fn find(&self, most: usize, wanted: impl Fn(&Bounds) -> bool) -> Vec<PingRange> {
        let runs = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut found = Vec::<PingRange>::new();
        for (&(file, run), _) in runs.iter().filter(|(_, lanes)| lanes.iter().flatten().any(&wanted)) {
            let pings = run * RUN..(run + 1) * RUN;
            match found.last_mut() {
                Some(last)
                    if last.file == file && last.pings.end == pings.start && last.pings.len() < most =>
                {
                    last.pings.end = pings.end;
                }
                _ => found.push(PingRange { file, pings }),
            }
        }
        found
    }
}
