//! The mean depths of a survey's soundings, on a grid that is small enough to send to every worker.

use std::collections::BTreeMap;
use std::ops::Range;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use swathe_process::crs::Projection;
use swathe_process::tiles::cell_index;

use crate::index::Content;
use crate::survey::{Line, Request, Survey};
use crate::{Monitor, Result};

/// Cells along each side of a block.
const SIDE: i64 = 16;
/// Cells are doubled in size until there are no more blocks than this, which is a million cells.
const MOST_BLOCKS: usize = 4096;
/// No cell is smaller than this, m.
const FINEST: f64 = 0.5;

/// The block of a cell, and its place in that.
fn address([column, row]: [i64; 2]) -> ([i64; 2], usize) {
    (
        [column, row].map(|index| index.div_euclid(SIDE)),
        (row.rem_euclid(SIDE) * SIDE + column.rem_euclid(SIDE)) as usize,
    )
}

/// Sums of depths. They are integers, so the order in which they are added does not matter.
#[derive(Default)]
struct Sums {
    /// How often the cells have been doubled.
    doublings: u32,
    /// For each cell, the sum in millimetres and the count.
    blocks: BTreeMap<[i64; 2], Vec<[i64; 2]>>,
}

impl Sums {
    /// Adds to a `cell` of the finest size.
    fn add(&mut self, cell: [i64; 2], [sum, count]: [i64; 2]) {
        let (key, at) = address(cell.map(|index| index >> self.doublings));
        let held = &mut self.blocks.entry(key).or_insert_with(|| vec![[0; 2]; (SIDE * SIDE) as usize])[at];
        *held = [held[0].wrapping_add(sum), held[1] + count];
        if self.blocks.len() > MOST_BLOCKS {
            let coarser = Self { doublings: self.doublings + 1, blocks: BTreeMap::new() };
            *self = coarser.merged(std::mem::take(self));
        }
    }

    fn merged(self, other: Self) -> Self {
        let [mut coarser, finer] =
            if self.doublings >= other.doublings { [self, other] } else { [other, self] };
        for ([column, row], cells) in finer.blocks {
            for (at, sum) in (0..).zip(cells).filter(|(_, sum)| sum[1] > 0) {
                let cell = [column * SIDE + at % SIDE, row * SIDE + at / SIDE];
                coarser.add(cell.map(|index| index << finer.doublings), sum);
            }
        }
        coarser
    }

    fn of(line: &Line, pings: Range<usize>, projection: &Projection, cell: f64) -> Result<Self> {
        let mut sums = Self::default();
        line.soundings(pings, Request::default(), |located| {
            let swath = &located.georeferenced;
            let Some(local) = projection.local(&swath.tangent) else { return Ok(()) };
            for sounding in swath.soundings.iter().filter(|sounding| sounding.flags.is_clear()) {
                let point = local.project(sounding.north.into(), sounding.east.into());
                sums.add(point.map(|metres| cell_index(metres / cell)), [(sounding.depth * 1e3) as i64, 1]);
            }
            Ok(())
        })?;
        Ok(sums)
    }
}

/// Mean depths on the grid of the map.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Terrain {
    /// The size of a cell, m.
    cell: f64,
    /// In the order of their keys, with depths in millimetres.
    blocks: Vec<([i64; 2], Vec<Option<i32>>)>,
}

impl Terrain {
    /// From the soundings of `files`, in cells of at least `cell` metres.
    pub fn of(
        survey: &Survey,
        files: &[usize],
        projection: &Projection,
        cell: f64,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let cell = cell.max(FINEST);
        let mut sums = Sums::default();
        for &file in files.iter().filter(|file| survey.files[**file].overview.content.has(Content::SOUNDINGS))
        {
            let line = survey.line(file, monitor)?;
            if line.require_soundings().is_ok() {
                let part = |pings| monitor.step(0).and_then(|()| Sums::of(&line, pings, projection, cell));
                let parts = line.index.parts().into_par_iter().map(part);
                sums = sums.merged(parts.try_reduce(Sums::default, |a, b| Ok(a.merged(b)))?);
            }
        }
        let mean = |[sum, count]: [i64; 2]| sum.checked_div(count).map(|mean| mean as i32);
        let blocks = sums.blocks.into_iter().map(|(key, cells)| (key, cells.into_iter().map(mean).collect()));
        Ok(Self { cell: cell * f64::from(1u32 << sums.doublings), blocks: blocks.collect() })
    }

    /// The depth at an easting and northing, between those of the four nearest cells that have one, m.
    pub fn depth(&self, point: [f64; 2]) -> Option<f64> {
        self.blocks.first()?;
        let place = point.map(|metres| metres / self.cell - 0.5);
        let mut sum = 0.0;
        let mut weights = 0.0;
        for corner in [[0, 0], [1, 0], [0, 1], [1, 1]] {
            let cell = [0, 1].map(|axis| cell_index(place[axis]) + corner[axis]);
            let (key, at) = address(cell);
            let block = self.blocks.binary_search_by_key(&key, |block| block.0).ok();
            if let Some(depth) = block.and_then(|block| self.blocks[block].1[at]) {
                let weight: f64 = (0..2).map(|axis| 1.0 - (place[axis] - cell[axis] as f64).abs()).product();
                sum += weight * f64::from(depth) / 1e3;
                weights += weight;
            }
        }
        (weights > 0.0).then(|| sum / weights)
    }
}
