//! Changes to a map that has been made: more pings of a live line, and the places that an edit or a line's
//! settings have touched.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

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

/// Some whole tiles of one grid.
struct Region {
    /// The side of a tile, m.
    side: f64,
    boxes: Vec<Bounds>,
}

impl Region {
    /// The tiles with cells of `cell` metres that are within `margin` metres of `boxes`.
    fn around(boxes: &[Bounds], margin: f64, cell: f64) -> Self {
        let side = SIDE as f64 * cell;
        let whole_tiles = |bounds: Bounds| Bounds {
            least: bounds.least.map(|metres| (metres / side).floor() * side),
            most: bounds.most.map(|metres| ((metres / side).floor() + 1.0) * side),
        };
        Self { side, boxes: boxes.iter().map(|bounds| whole_tiles(bounds.widened(margin))).collect() }
    }

    fn meets(&self, bounds: &Bounds) -> bool {
        self.boxes.iter().any(|own| own.meets(bounds))
    }

    /// Puts its tiles of `fresh` in place of those of `grid`.
    fn transplant<C: Cell>(&self, grid: &Tiles<C>, fresh: &Tiles<C>) -> Result<()> {
        let is_within = |key: &Key| {
            let middle = key.map(|index| (f64::from(index) + 0.5) * self.side);
            self.meets(&Bounds { least: middle, most: middle })
        };
        let keys: BTreeSet<_> = grid.keys().into_iter().chain(fresh.keys()).filter(is_within).collect();
        for key in keys {
            grid.replace(key, fresh.tile(key)?.map(|cells| cells.to_vec()))?;
        }
        Ok(())
    }
}

impl DepthLayers {
    /// Empty grids of the same plan, which note their extents with these. They have no nodes of CUBE.
    fn emptied(&self, scratch: &Path) -> Self {
        let options = MapOptions { clean_across_lines: self.binned.is_some(), ..MapOptions::default() };
        let mut fresh = Self::new(&self.plan, &options, BUDGET, scratch);
        fresh.extents = self.extents.clone();
        fresh
    }

    /// How far from a sounding a change to it can show, m. Cleaning across lines looks into the margin of a bin.
    fn reach(&self) -> f64 {
        let layout = self.binned.as_ref().map(|binned| binned.bins.layout());
        layout.map_or(0.0, |layout| (f64::from(layout.margin()) + 1.0) * layout.cell())
    }
}

/// Calls `add` with the pings of `ranges`, which are in order of file. Each file is opened once, and
/// duplicates are passed over.
fn add_each(
    survey: &Survey,
    ranges: &[PingRange],
    monitor: &dyn Monitor,
    add: impl Fn(&Line, PingRange) -> Result<()> + Sync,
) -> Result<()> {
    let is_used = |own: &&[PingRange]| !survey.files[own[0].file].overview.is_duplicate;
    for own in ranges.chunk_by(|a, b| a.file == b.file).filter(is_used) {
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
        let everywhere = Region::around(&[EVERYWHERE], 0.0, 1.0);
        for (number, grid) in grids.iter().enumerate() {
            everywhere.transplant(grid, &self.side_scan.coverage(number, files, scratch, monitor)?)?;
        }
        Ok(())
    }

    /// What would now become of the file at `number`: its findings, and what its side-scan covers. No grid changes.
    pub fn retrace(
        &self,
        survey: &Survey,
        number: usize,
        scratch: &Path,
        monitor: &dyn Monitor,
    ) -> Result<Mapped> {
        if survey.files[number].overview.is_duplicate {
            return Ok(Mapped { file: number, ..Mapped::default() });
        }
        let emptied = Self {
            projection: Arc::clone(&self.projection),
            depths: self.depths.as_ref().map(|depths| depths.emptied(scratch)),
            side_scan: self.side_scan.emptied(BUDGET, scratch),
        };
        emptied.add(survey, number, monitor)
    }

    /// Makes the tiles again in which the `content` of the pings `changed` lies or lay, from every line of `survey`
    /// that reaches them and is no duplicate. The gains and the sizes of cells stay as they were planned, and the
    /// nodes of CUBE as they were made.
    pub fn mend(
        &self,
        survey: &Survey,
        changed: &PingRange,
        content: Content,
        scratch: &Path,
        monitor: &dyn Monitor,
    ) -> Result<()> {
        // Pings that had been left out or have moved lack extents, so each change is first tried by itself.
        if let Some(old) = self.depths.as_ref().filter(|_| content.has(Content::SOUNDINGS))
            && let Some(extents) = old.extents.get()
            && survey.line(changed.file, monitor)?.require_soundings().is_ok()
        {
            let make = |ranges: &[PingRange]| {
                let fresh = old.emptied(scratch);
                add_each(survey, ranges, monitor, |line, PingRange { file, pings }| {
                    fresh.add_part(line, file, &self.projection, pings).map(drop)
                })
                .map(|()| fresh)
            };
            make(&pieces(changed))?;
            let region = Region::around(&extents.boxes(changed), old.reach(), old.plan.cell);
            let fresh =
                make(&extents.find(PINGS_AT_ONCE, |other| region.meets(&other.widened(old.reach()))))?;
            if let Some(binned) = &fresh.binned {
                binned.grid(&fresh.depths, monitor)?;
            }
            region.transplant(&old.depths, &fresh.depths)?;
            region.transplant(&old.backscatter, &fresh.backscatter)?;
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
            let boxes = extents.boxes(changed);
            let regions: Vec<_> =
                self.mosaics().map(|(_, cell, _)| Region::around(&boxes, 0.0, cell)).collect();
            let fresh =
                make(&extents.find(PINGS_AT_ONCE, |other| regions.iter().any(|region| region.meets(other))))?;
            for (((_, _, old), (_, _, fresh)), region) in self.mosaics().zip(fresh.mosaics()).zip(&regions) {
                region.transplant(old, fresh)?;
            }
        }
        Ok(())
    }
}
