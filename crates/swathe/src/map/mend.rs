//! Changes to a map that has been made: more pings of a live line, and the places that an edit has touched.

use std::ops::Range;
use std::path::Path;

use rayon::prelude::*;
use swathe_process::sidescan::CoverageCell;
use swathe_process::tiles::{Cell, Key, SIDE, Tiles};

use super::depths::DepthLayers;
use super::extents::{Bounds, PingRange};
use super::{Layers, Mapped};
use crate::index::Content;
use crate::survey::{Line, Survey};
use crate::{MapOptions, Monitor, Result};

/// The memory for the grids in which a place is made again, bytes.
const BUDGET: usize = 32 << 20;
/// One thread takes this many pings at a time.
const PINGS_AT_ONCE: usize = 256;

const EVERYWHERE: Bounds = Bounds { least: [f64::NEG_INFINITY; 2], most: [f64::INFINITY; 2] };

/// `bounds` out to the edges of the tiles that it touches.
fn whole_tiles(bounds: Bounds, cell: f64) -> Bounds {
    let side = SIDE as f64 * cell;
    Bounds {
        least: bounds.least.map(|metres| (metres / side).floor() * side),
        most: bounds.most.map(|metres| ((metres / side).floor() + 1.0) * side),
    }
}

/// Puts the tiles of `fresh` that are within `bounds` in place of those of `grid`.
fn transplant<C: Cell>(grid: &Tiles<C>, fresh: &Tiles<C>, bounds: Bounds, cell: f64) -> Result<()> {
    let is_within = |key: &Key| {
        let middle = key.map(|index| (f64::from(index) + 0.5) * SIDE as f64 * cell);
        whole_tiles(bounds, cell).meets(&Bounds { least: middle, most: middle })
    };
    let keys: std::collections::BTreeSet<_> = grid.keys().into_iter().chain(fresh.keys()).collect();
    for key in keys.into_iter().filter(is_within) {
        grid.replace(key, fresh.tile(key)?.map(|cells| cells.to_vec()))?;
    }
    Ok(())
}

/// Calls `add` with the pings of `ranges`, which are in order of file. Each file is opened once.
fn add_each(
    survey: &Survey,
    ranges: &[PingRange],
    monitor: &dyn Monitor,
    add: impl Fn(&Line, PingRange) -> Result<()> + Sync,
) -> Result<()> {
    for own in ranges.chunk_by(|a, b| a.file == b.file) {
        let line = survey.line(own[0].file, monitor)?;
        own.par_iter().try_for_each(|PingRange { file, pings }| {
            monitor.step(0)?;
            add(&line, PingRange { file: *file, pings: pings.start..pings.end.min(line.index.pings.len()) })
        })?;
    }
    Ok(())
}

/// `range` in pieces, none of which is too long for one thread.
fn pieces(range: &PingRange) -> Vec<PingRange> {
    let piece =
        |start| PingRange { file: range.file, pings: start..range.pings.end.min(start + PINGS_AT_ONCE) };
    range.pings.clone().step_by(PINGS_AT_ONCE).map(piece).collect()
}

impl Layers {
    /// From now on it notes where pings lie, which [`Self::soundings_at`] and [`Self::mend`] need.
    pub fn note_extents(&self) {
        for extents in self.depths.iter().map(|depths| &depths.extents).chain([&self.side_scan.extents]) {
            extents.get_or_init(Default::default);
        }
    }

    /// The pings that may have soundings in a box which is `wanted`. The last of a file may run past its end.
    pub fn soundings_at(&self, wanted: impl Fn(&Bounds) -> bool) -> Vec<PingRange> {
        let extents = self.depths.as_ref().and_then(|depths| depths.extents.get());
        extents.map(|extents| extents.find(PINGS_AT_ONCE, wanted)).unwrap_or_default()
    }

    /// Adds some pings of `line`, which has the number `file` in the plan.
    pub fn add_pings(
        &self,
        line: &Line,
        file: usize,
        pings: Range<usize>,
        monitor: &dyn Monitor,
    ) -> Result<()> {
        if let Some(depths) = self.depths.as_ref().filter(|_| line.require_soundings().is_ok()) {
            depths.add_part(line, file, &self.projection, pings.clone())?;
        }
        if line.index.content.has(Content::SIDE_SCAN) {
            self.side_scan.add_pings(line, PingRange { file, pings }, &self.projection, monitor)?;
        }
        Ok(())
    }

    /// The size of the cells of each mosaic's coverage, m.
    pub fn coverage_cells(&self) -> impl Iterator<Item = f64> {
        self.side_scan.coverage_cells()
    }

    /// Puts into `grids`, one for each mosaic, how many of the lines in `files` saw each cell.
    pub fn cover(
        &self,
        grids: &[Tiles<CoverageCell>],
        files: &[Mapped],
        scratch: &Path,
        monitor: &dyn Monitor,
    ) -> Result<()> {
        for (number, grid) in grids.iter().enumerate() {
            transplant(grid, &self.side_scan.coverage(number, files, scratch, monitor)?, EVERYWHERE, 1.0)?;
        }
        Ok(())
    }

    /// Finds again what the side-scan of the file at `number` covers, and puts that into `files`.
    pub fn retrace(
        &self,
        survey: &Survey,
        number: usize,
        files: &mut [Mapped],
        scratch: &Path,
        monitor: &dyn Monitor,
    ) -> Result<()> {
        let Some(mapped) = files.iter_mut().find(|mapped| mapped.file == number) else { return Ok(()) };
        mapped.warnings.clear();
        self.side_scan.emptied(BUDGET, scratch).add(
            &*survey.line(number, monitor)?,
            mapped,
            &self.projection,
            monitor,
        )
    }

    /// Whether [`Self::mend`] can follow a change to soundings. A surface that compares lines cannot.
    pub fn can_mend(&self) -> bool {
        self.depths.as_ref().is_none_or(|depths| depths.binned.is_none())
    }

    /// Makes the tiles again in which the `content` of the pings `changed` lies or lay, from every line of `survey`
    /// that reaches them. The gains and the sizes of cells stay as they were planned.
    pub fn mend(
        &self,
        survey: &Survey,
        changed: &PingRange,
        content: Content,
        scratch: &Path,
        monitor: &dyn Monitor,
    ) -> Result<()> {
        // Pings that had been left out have no extents yet, so each change is first tried by itself.
        if let Some(old) = self.depths.as_ref().filter(|_| content.has(Content::SOUNDINGS))
            && let Some(extents) = old.extents.get()
            && survey.line(changed.file, monitor)?.require_soundings().is_ok()
        {
            let make = |ranges: &[PingRange]| {
                let mut fresh = DepthLayers::new(&old.plan, &MapOptions::default(), BUDGET, scratch);
                fresh.extents = old.extents.clone();
                add_each(survey, ranges, monitor, |line, PingRange { file, pings }| {
                    fresh.add_part(line, file, &self.projection, pings).map(drop)
                })
                .map(|()| fresh)
            };
            make(&pieces(changed))?;
            if let Some(bounds) = extents.bounds(changed) {
                let tiles = whole_tiles(bounds, old.plan.cell);
                let fresh = make(&extents.find(PINGS_AT_ONCE, |other| other.meets(&tiles)))?;
                transplant(&old.depths, &fresh.depths, bounds, old.plan.cell)?;
                transplant(&old.backscatter, &fresh.backscatter, bounds, old.plan.cell)?;
            }
        }
        if let Some(extents) = self.side_scan.extents.get().filter(|_| content.has(Content::SIDE_SCAN)) {
            let make = |ranges: &[PingRange]| {
                let fresh = self.side_scan.emptied(BUDGET, scratch);
                add_each(survey, ranges, monitor, |line, range| {
                    fresh.add_pings(line, range, &self.projection, monitor)
                })
                .map(|()| fresh)
            };
            make(&pieces(changed))?;
            // Tiles of different sizes end in different places, all within one of the largest.
            let largest = self.mosaics().map(|(_, cell, _)| cell * SIDE as f64).fold(0.0, f64::max);
            if let Some(bounds) = extents.bounds(changed) {
                let wider = Bounds {
                    least: bounds.least.map(|metres| metres - largest),
                    most: bounds.most.map(|metres| metres + largest),
                };
                let fresh = make(&extents.find(PINGS_AT_ONCE, |other| other.meets(&wider)))?;
                for ((_, cell, old), (_, _, fresh)) in self.mosaics().zip(fresh.mosaics()) {
                    transplant(old, fresh, bounds, cell)?;
                }
            }
        }
        Ok(())
    }
}
