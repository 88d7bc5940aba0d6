//! Cleaning across lines for a job that makes no map. It bins the soundings as a map with no options would.

use std::path::Path;

use rayon::prelude::*;
use swathe_model::make;
use swathe_process::bathymetry::flag_across_lines;
use swathe_process::bins::BinnedSounding;
use swathe_process::crs::Projection;

use super::MapOptions;
use super::depths::{DepthLayers, DepthPlan, DepthSample};
use crate::index::Content;
use crate::survey::{SoundingId, Survey};
use crate::{Monitor, Result};

/// Bytes of soundings that are held before the rest go to disk.
const BUDGET: usize = 96 << 20;

/// For each file of `survey`, the soundings that other lines contradict. What does not fit in memory goes into a
/// nameless file in the folder `scratch`. A file that cannot be used is passed over, for the job itself to report.
pub(crate) fn find(
    survey: &Survey,
    projection: &Projection,
    scratch: &Path,
    monitor: &dyn Monitor,
) -> Result<Vec<Vec<SoundingId>>> {
    let mut found = vec![Vec::new(); survey.files.len()];
    let sample = |number: usize| {
        let line = survey.line(number, monitor).ok().filter(|line| line.require_soundings().is_ok())?;
        Some((number, DepthSample::at(survey, &line).ok()?))
    };
    let sounded = (0..survey.files.len())
        .filter(|&number| survey.files[number].overview.content.has(Content::SOUNDINGS));
    let samples: Vec<_> = sounded.filter_map(sample).collect();
    let options = make!(MapOptions { clean_across_lines: true });
    let Some(plan) = DepthPlan::new(samples.iter().map(|(_, sample)| sample), &options)? else {
        return Ok(found);
    };

    monitor.begin("Comparing lines", survey.sizes().iter().sum());
    let layers = DepthLayers::new(&plan, &options, BUDGET, scratch);
    for &(number, _) in &samples {
        layers.add(&*survey.line(number, monitor)?, number, projection, &mut Vec::new(), monitor)?;
    }
    let Some(bins) = layers.binned.map(|binned| binned.bins) else { return Ok(found) };
    let layout = bins.layout();
    let clean = |key| -> Result<Vec<BinnedSounding>> {
        let mut flagged = Vec::new();
        bins.read(key, |soundings| {
            flag_across_lines(soundings, &layout);
            flagged
                .extend(soundings.iter().filter(|sounding| !sounding.is_accepted() && layout.owns(sounding)));
            Ok(())
        })?;
        monitor.step(0).map(|()| flagged)
    };
    for sounding in bins.keys().into_par_iter().map(clean).collect::<Result<Vec<_>>>()?.iter().flatten() {
        found[sounding.file as usize].push(sounding.into());
    }
    Ok(found)
}
