//! The order of a map's steps, wherever they run: on this machine's threads, on a cluster, or behind the viewer.

use std::path::Path;
use std::sync::Arc;

use super::{FileSample, Layers, MapOptions, Mapped, Plan, Products};
use crate::parallel::each_file;
use crate::survey::Survey;
use crate::work::Work;
use crate::{Input, Monitor, Outcome, Result};

/// What does the work on each file.
pub trait Workers {
    /// A sample of each file of `survey`, in order.
    fn sample(&mut self, survey: &Survey) -> Result<Vec<Result<FileSample>>>;

    /// Adds each file of `plan` to `layers`, and says what became of them, in order.
    fn add(&mut self, survey: &Survey, plan: &Plan, layers: &Layers) -> Result<Vec<Result<Mapped>>>;
}

/// The threads of this process.
pub struct Threads<'a> {
    /// Those of the map.
    pub options: &'a MapOptions,
    /// Follows the work.
    pub monitor: &'a dyn Monitor,
}

impl Workers for Threads<'_> {
    fn sample(&mut self, survey: &Survey) -> Result<Vec<Result<FileSample>>> {
        let sizes = survey.sizes();
        self.monitor.begin("Sampling", sizes.iter().sum());
        Ok(each_file(&sizes, |file| FileSample::at(survey, file, self.options, self.monitor)))
    }

    fn add(&mut self, survey: &Survey, plan: &Plan, layers: &Layers) -> Result<Vec<Result<Mapped>>> {
        let sizes: Vec<_> =
            plan.files.iter().map(|&file| survey.files[file].overview.summary.bytes).collect();
        self.monitor.begin("Mapping", sizes.iter().sum());
        Ok(each_file(&sizes, |place| layers.add(survey, plan.files[place], self.monitor)))
    }
}

/// The grids of a survey, with all its files in them.
pub struct Gridded<T> {
    /// What the caller made once the plan stood.
    pub prepared: T,
    /// The grids.
    pub layers: Arc<Layers>,
    /// What became of each file that was mapped.
    pub files: Vec<Mapped>,
}

/// Samples `survey`, plans its map and fills the grids, which spill into the folder `scratch`. `prepare` is called
/// while they are still empty. There are none if no file can be mapped. Findings and failures go into `outcome`.
pub fn make_grids<T>(
    survey: &Survey,
    options: &MapOptions,
    scratch: &Path,
    workers: &mut dyn Workers,
    outcome: &mut Outcome,
    monitor: &dyn Monitor,
    prepare: impl FnOnce(&Plan, &Arc<Layers>) -> Result<T>,
) -> Result<Option<Gridded<T>>> {
    let samples = workers.sample(survey)?;
    let Some(mut plan) = Plan::new(survey, samples, options, outcome)? else { return Ok(None) };
    plan.files.retain(|&file| !survey.files[file].overview.is_duplicate);
    let layers = Arc::new(Layers::new(survey, &plan, options, scratch)?);
    let prepared = prepare(&plan, &layers)?;
    let mut files = Vec::new();
    for file in workers.add(survey, &plan, &layers)? {
        // An error that names no input is the disk's, and the grids are then not whole.
        if let Err(error) = &file
            && error.file().is_none()
        {
            return Err(error.clone().in_file(scratch.display()));
        }
        files.extend(outcome.attempt(file)?);
    }
    let contradicted = layers.finish(monitor)?.filter(|&count| count > 0 || options.clean_across_lines);
    outcome.warn(
        contradicted
            .map(|count| crate::findings::cleaned_across_lines(crate::monitor::counted(count, "sounding"))),
    );
    for file in &mut files {
        outcome.warn(std::mem::take(&mut file.warnings));
        survey.meets(file.needs_met);
    }
    outcome.warn(survey.unused("a map of these data", options, Work::MAP));
    Ok(Some(Gridded { prepared, layers, files }))
}

/// Maps `survey`, which was opened from `inputs`, into the folder `output`.
pub(super) fn map_into(
    survey: &Survey,
    inputs: &[Input],
    output: &Path,
    options: &MapOptions,
    workers: &mut dyn Workers,
    mut outcome: Outcome,
    monitor: &dyn Monitor,
) -> Result<Outcome> {
    let prepare = |plan: &Plan, _: &Arc<Layers>| Products::new(output, survey, plan, options);
    match make_grids(survey, options, output, workers, &mut outcome, monitor, prepare)? {
        Some(Gridded { prepared, layers, files }) => prepared.write(&layers, files, inputs, outcome, monitor),
        None => Ok(outcome),
    }
}
