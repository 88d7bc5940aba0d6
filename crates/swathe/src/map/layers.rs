//! The grids that a survey's files are added to.

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use swathe_process::bathymetry::{BackscatterCell, DepthCell};
use swathe_process::crs::Projection;
use swathe_process::sidescan::{Footprints, MosaicCell};
use swathe_process::tiles::Tiles;

use super::depths::{DepthLayers, DepthsMapped};
use super::side_scan::SideScanLayers;
use super::{MapOptions, Plan};
use crate::index::Content;
use crate::monitor::Unmetered;
use crate::survey::{Line, Survey};
use crate::work::Needs;
use crate::{Monitor, Result, Warning};

/// The memory for grids where the user names none, MB.
const DEFAULT_MEMORY: usize = 96;

/// What became of one file.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Mapped {
    /// Its number in the survey.
    pub file: usize,
    /// What was assumed, repaired or left out.
    pub warnings: Vec<Warning>,
    pub(super) depths: Option<DepthsMapped>,
    /// What the data that its machine has mapped turned out to have.
    pub(super) needs_met: Needs,
    /// What each of its side-scans covers, with the number of its mosaic.
    pub(super) footprints: Vec<(usize, Footprints)>,
}

/// The grids of one map. Any number of threads can add to them.
pub struct Layers {
    pub(super) projection: Arc<Projection>,
    pub(super) depths: Option<DepthLayers>,
    pub(super) side_scan: SideScanLayers,
}

impl Layers {
    /// Empty grids for `plan`, which spill into the folder `scratch`.
    pub fn new(survey: &Survey, plan: &Plan, options: &MapOptions, scratch: &Path) -> Result<Self> {
        let budget = options.memory.unwrap_or(DEFAULT_MEMORY).saturating_mul(1 << 20);
        let mosaics = plan.side_scan.names().count();
        let for_mosaics = budget / (mosaics + usize::from(plan.depths.is_some())).max(1) * mosaics;
        let side_scan = SideScanLayers::new(&plan.side_scan, for_mosaics, scratch);
        let depths = plan
            .depths
            .as_ref()
            .map(|depths| DepthLayers::new(depths, options, budget - for_mosaics, scratch));
        Ok(Self { projection: Arc::new(plan.projection(survey)?), depths, side_scan })
    }

    /// Each mosaic as it stands, with the name of its file less the extension, and the size of its cells in metres.
    pub fn mosaics(&self) -> impl Iterator<Item = (String, f64, &Tiles<MosaicCell>)> {
        self.side_scan.mosaics()
    }

    /// The grids of depth and of backscatter as they stand, with the size of their cells in metres.
    pub fn depth_grids(&self) -> Option<(f64, &Tiles<DepthCell>, &Tiles<BackscatterCell>)> {
        self.depths.as_ref().map(|layers| (layers.plan.cell, &layers.depths, &layers.backscatter))
    }

    /// Grids the soundings that have waited for those of other lines. It is called once, after the last file, and says
    /// how many of them the others contradict.
    pub(super) fn finish(&self, monitor: &dyn Monitor) -> Result<Option<usize>> {
        let Some(DepthLayers { binned: Some(binned), depths, .. }) = &self.depths else { return Ok(None) };
        binned.grid(depths, monitor).map(Some)
    }

    /// Adds the file at `number`.
    pub fn add(&self, survey: &Survey, number: usize, monitor: &dyn Monitor) -> Result<Mapped> {
        self.add_line(survey, number, &*survey.line(number, monitor)?, monitor)
    }

    /// The same, given its line.
    pub(super) fn add_line(
        &self,
        survey: &Survey,
        number: usize,
        line: &Line,
        monitor: &dyn Monitor,
    ) -> Result<Mapped> {
        let warnings = [line.reading_warnings(), line.navigation_warnings()].concat();
        let mut mapped = Mapped { file: number, warnings, ..Mapped::default() };
        if let Some(layers) = &self.depths
            && line.index.content.has(Content::SOUNDINGS)
            && line.require_soundings().is_ok()
        {
            mapped.depths =
                Some(layers.add(line, number, &self.projection, &mut mapped.warnings, monitor)?);
        }
        if line.index.content.has(Content::SIDE_SCAN) {
            // The soundings have already been counted as the file's progress.
            let monitor = if mapped.depths.is_some() { &Unmetered(monitor) } else { monitor };
            self.side_scan.add(line, &mut mapped, &self.projection, monitor)?;
        }
        mapped.needs_met = survey.needs_met();
        Ok(mapped)
    }
}
