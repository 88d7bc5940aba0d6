//! How well lines agree where they overlap, measured in a lattice of cells so that memory stays bounded.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use swathe_process::statistics::quantile;

/// About this many cells are kept over all lines, at the most.
const MOST_PROBES: f64 = 200_000.0;
/// In one cell, a line is held against this many of the lines after it.
const PARTNERS: usize = 4;
/// A pair of lines that shares fewer cells says too little.
const LEAST_CELLS: usize = 10;

/// The lattice: cells whose column and row both have none of these bits.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Probes(i64);

/// The column and row of a cell, the sum of one line's depths there in tenths of a millimetre, and their count.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Probe([i64; 2], i64, u32);

impl Probes {
    /// The lattice for lines that cover `cells` cells between them.
    pub(super) fn among(cells: f64) -> Self {
        Self(((cells / MOST_PROBES).sqrt().ceil().clamp(2.0, 1e6) as u64).next_power_of_two() as i64 - 1)
    }

    #[inline]
    pub(super) fn add(self, column: i64, row: i64, depth: f64, out: &mut Vec<Probe>) {
        if (column | row) & self.0 == 0 {
            let probe = Probe([column, row], (depth * 1e4) as i64, 1);
            if !out.last_mut().is_some_and(|last| last.absorb(&probe)) {
                out.push(probe);
            }
        }
    }
}

impl Probe {
    #[inline]
    fn absorb(&mut self, other: &Self) -> bool {
        if self.0 == other.0 {
            (self.1, self.2) = (self.1 + other.1, self.2.saturating_add(other.2));
        }
        self.0 == other.0
    }

    /// Leaves one probe for each cell.
    pub(super) fn combine(probes: &mut Vec<Self>) {
        probes.sort_unstable_by_key(|probe| probe.0);
        probes.dedup_by(|later, kept| kept.absorb(later));
        probes.shrink_to_fit();
    }
}

/// The depths of one line less those of another, in metres.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Difference {
    pub files: [usize; 2],
    pub cells: usize,
    pub mean: f64,
    pub deviation: f64,
    /// The size that 95% of them are within.
    pub most: f64,
}

/// The differences of each pair of overlapping lines, the worst first.
pub(super) fn differences<'a>(lines: impl Iterator<Item = (usize, &'a [Probe])>) -> Vec<Difference> {
    let depth = |&Probe(_, sum, count): &Probe| sum as f64 / f64::from(count) / 1e4;
    let mut all: Vec<_> =
        lines.flat_map(|(file, probes)| probes.iter().map(move |p| (p.0, file, depth(p)))).collect();
    all.sort_unstable_by_key(|&(cell, file, _)| (cell, file));
    let mut pairs = BTreeMap::<[usize; 2], Vec<f64>>::new();
    for cell in all.chunk_by(|a, b| a.0 == b.0) {
        for (place, first) in cell.iter().enumerate() {
            for second in cell[place + 1..].iter().take(PARTNERS) {
                pairs.entry([first.1, second.1]).or_default().push(first.2 - second.2);
            }
        }
    }
    let summarise = |(files, mut values): ([usize; 2], Vec<f64>)| {
        let (cells, mean) = (values.len(), values.iter().sum::<f64>() / values.len() as f64);
        let deviation =
            (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (cells - 1) as f64).sqrt();
        values.iter_mut().for_each(|value| *value = value.abs());
        Some(Difference { files, cells, mean, deviation, most: quantile(&mut values, 0.95)? })
    };
    let mut found: Vec<_> =
        pairs.into_iter().filter(|(_, values)| values.len() >= LEAST_CELLS).filter_map(summarise).collect();
    found.sort_by(|a, b| b.most.total_cmp(&a.most));
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_offset_line_shows_its_offset_where_it_overlaps() {
        let line = |columns: std::ops::Range<i64>, offset: f64| {
            let mut probes = Vec::new();
            for column in columns.clone().chain(columns) {
                Probes::among(1.0).add(column, 0, 20.0 + column as f64 + offset, &mut probes);
            }
            Probe::combine(&mut probes);
            probes
        };
        let lines = [line(0..100, 0.0), line(60..200, 0.25), line(300..400, 9.0)];
        let found = differences(lines.iter().map(Vec::as_slice).enumerate());
        assert_eq!(found, [Difference { files: [0, 1], cells: 20, mean: -0.25, deviation: 0.0, most: 0.25 }]);
    }
}
