//! How well lines agree where they overlap, measured in a lattice of cells so that memory stays bounded.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use swathe_process::statistics::quantile;
use swathe_process::tiles::cell_index;

/// About this many cells are kept over all lines, at the most.
const MOST_PROBES: f64 = 200_000.0;
/// In one cell, a line is held against this many of the lines after it.
const PARTNERS: usize = 4;
/// A pair of lines that shares fewer cells says too little.
const LEAST_CELLS: usize = 10;
/// Depths count in tenths of a millimetre.
const PER_METRE: f64 = 1e4;

/// The lattice: cells whose column and row both have none of these bits.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Probes(i64);

/// The sounding of one line that is nearest the centre of a cell. The nearer of two is the lesser.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Central {
    /// The square of its distance from the centre, in parts of [`Self::WHOLE_CELL`].
    distance: u16,
    depth: i32,
    /// Below the surface of the water, m.
    pub water_depth: u16,
    /// Degrees from straight down, negative to port, rounded down.
    pub angle: i8,
    /// The heading or its reverse, from 0 to 179 degrees.
    pub axis: u8,
}

impl Central {
    const WHOLE_CELL: f64 = u16::MAX as f64;

    /// From metres, the square of the distance in cells, and degrees.
    #[inline]
    pub(super) fn new(depth: f64, water_depth: f64, distance: f64, angle: f32, heading: f64) -> Self {
        Self {
            distance: (distance * Self::WHOLE_CELL) as u16,
            depth: (depth * PER_METRE) as i32,
            water_depth: (water_depth + 0.5) as u16,
            angle: cell_index(angle.into()) as i8,
            axis: cell_index(heading + 0.5).rem_euclid(180) as u8,
        }
    }

    /// Its depth, m.
    pub(super) fn depth(&self) -> f64 {
        f64::from(self.depth) / PER_METRE
    }
}

/// The soundings of one line in one cell.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Probe {
    /// Its column and row.
    pub cell: [i64; 2],
    sum: i64,
    count: u32,
    pub central: Central,
}

impl Probes {
    /// The lattice for lines that cover `cells` cells between them.
    pub(super) fn among(cells: f64) -> Self {
        Self(((cells / MOST_PROBES).sqrt().ceil().clamp(2.0, 1e6) as u64).next_power_of_two() as i64 - 1)
    }

    /// Whether a cell is on it.
    #[inline]
    pub(super) fn holds(self, [column, row]: [i64; 2]) -> bool {
        (column | row) & self.0 == 0
    }
}

impl Probe {
    /// Of soundings with these `depths` in metres, of which `central` is one.
    #[inline]
    pub(super) fn new(cell: [i64; 2], depths: impl Iterator<Item = f64>, central: Central) -> Self {
        let add = |(sum, count), depth: f64| (sum + i64::from((depth * PER_METRE) as i32), count + 1);
        let (sum, count) = depths.fold((0, 0), add);
        Self { cell, sum, count, central }
    }

    /// The mean depth, m.
    pub(super) fn mean(&self) -> f64 {
        self.sum as f64 / f64::from(self.count) / PER_METRE
    }

    #[inline]
    fn absorb(&mut self, other: &Self) -> bool {
        if self.cell == other.cell {
            self.sum += other.sum;
            self.count = self.count.saturating_add(other.count);
            self.central = self.central.min(other.central);
        }
        self.cell == other.cell
    }

    /// Leaves one probe for each cell.
    pub(super) fn combine(probes: &mut Vec<Self>) {
        probes.sort_unstable_by_key(|probe| probe.cell);
        probes.dedup_by(|later, kept| kept.absorb(later));
        probes.shrink_to_fit();
    }
}

/// Of some differences in depth, in metres.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Statistics {
    pub count: usize,
    pub mean: f64,
    pub deviation: f64,
    /// The size that 95% of them are within.
    pub most: f64,
}

impl Statistics {
    /// `None` if there are none.
    pub(super) fn of(mut values: Vec<f64>) -> Option<Self> {
        let count = values.len();
        let mean = values.iter().sum::<f64>() / count as f64;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        values.iter_mut().for_each(|value| *value = value.abs());
        let most = quantile(&mut values, 0.95)?;
        Some(Self { count, mean, deviation: (squares / (count - 1) as f64).sqrt(), most })
    }

    /// The mean, the deviation and the size, as a table shows them.
    pub(super) fn in_metres(&self) -> [String; 3] {
        [self.mean, self.deviation, self.most].map(|metres| format!("{metres:.3} m"))
    }
}

/// The depths of one line less those of another, over the cells that they share.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Difference {
    pub files: [usize; 2],
    pub statistics: Statistics,
}

/// The differences of each pair of overlapping lines, the worst first.
pub(super) fn differences<'a>(lines: impl Iterator<Item = (usize, &'a [Probe])>) -> Vec<Difference> {
    let mut all: Vec<_> =
        lines.flat_map(|(file, probes)| probes.iter().map(move |p| (p.cell, file, p.mean()))).collect();
    all.sort_unstable_by_key(|&(cell, file, _)| (cell, file));
    let mut pairs = BTreeMap::<[usize; 2], Vec<f64>>::new();
    for cell in all.chunk_by(|a, b| a.0 == b.0) {
        for (place, first) in cell.iter().enumerate() {
            for second in cell[place + 1..].iter().take(PARTNERS) {
                pairs.entry([first.1, second.1]).or_default().push(first.2 - second.2);
            }
        }
    }
    let summarise = |(files, values)| Some(Difference { files, statistics: Statistics::of(values)? });
    let mut found: Vec<_> =
        pairs.into_iter().filter(|(_, values)| values.len() >= LEAST_CELLS).filter_map(summarise).collect();
    found.sort_by(|a, b| b.statistics.most.total_cmp(&a.statistics.most));
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_offset_line_shows_its_offset_where_it_overlaps() {
        let line = |columns: std::ops::Range<i64>, offset: f64| {
            let mut probes = Vec::new();
            for column in
                columns.clone().chain(columns).filter(|&column| Probes::among(1.0).holds([column, 0]))
            {
                let depth = 20.0 + column as f64 + offset;
                let central = Central::new(depth, 20.0, 0.0, 0.0, 0.0);
                probes.push(Probe::new([column, 0], [depth].into_iter(), central));
            }
            Probe::combine(&mut probes);
            probes
        };
        let lines = [line(0..100, 0.0), line(60..200, 0.25), line(300..400, 9.0)];
        let found = differences(lines.iter().map(Vec::as_slice).enumerate());
        let statistics = Statistics { count: 20, mean: -0.25, deviation: 0.0, most: 0.25 };
        assert_eq!(found, [Difference { files: [0, 1], statistics }]);
    }
}
