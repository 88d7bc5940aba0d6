//! Calibration from lines that overlap: the patch test of a multibeam, and the layback and heading of a side-scan.

mod advice;
mod page;
mod patch_test;
mod plot;
mod runs;
mod sample;
mod side_scan;

use std::fmt;
use std::path::Path;

use serde::Serialize;
use swathe_export::Output;

use crate::index::Content;
use crate::options::{options, switch};
use crate::parallel::on_threads;
use crate::survey::Survey;
use crate::work::Work;
use crate::{Error, Input, MapOptions, Monitor, Outcome, Processing, Result, project};

options! {
    /// The options of [`calibrate`]. The fields have the names and units of the program's flags.
    pub struct CalibrateOptions {
        /// Calibrate the side-scan of a survey that has soundings too
        side_scan: bool = switch().bears_on(&[Work::SIDE_SCAN]),
        /// Replace outputs that exist
        overwrite: bool = switch().for_one_run(),
    }
    /// How the data are positioned.
    processing
}

/// What a calibration looks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Parameter {
    /// The roll of a head's mounting.
    Roll,
    /// The pitch of a head's mounting.
    Pitch,
    /// The yaw of a head's mounting.
    Yaw,
    /// How late positions are stamped.
    Latency,
    /// How far a towfish is behind its tow point.
    Layback,
    /// What is added to the heading of a side-scan.
    HeadingOffset,
}

impl Parameter {
    /// The unit of its values.
    pub fn unit(self) -> &'static str {
        match self {
            Self::Roll | Self::Pitch | Self::Yaw | Self::HeadingOffset => "degrees",
            Self::Layback => "m",
            Self::Latency => "s",
        }
    }
}

impl fmt::Display for Parameter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// What a calibration found for one parameter, in [`Parameter::unit`].
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// Which.
    pub parameter: Parameter,
    /// The head that it belongs to, from 1 as in a vessel file; `None` if it holds for all.
    pub head: Option<u32>,
    /// The file that it belongs to; `None` if it holds for all.
    pub line: Option<String>,
    /// Its value as the files and the options had it.
    pub before: f64,
    /// Its new value; `None` if the lines do not determine it, so that it is left alone.
    pub value: Option<f64>,
    /// The standard deviation of the new value.
    pub deviation: Option<f64>,
    /// Why it is left alone and which line would determine it, or what its value rests on.
    pub note: Option<String>,
}

impl Estimate {
    /// Its name, such as `roll of head 2`. The head is named only if `all` estimates have several.
    pub fn label(&self, all: &[Self]) -> String {
        let has_others = all.iter().any(|other| other.head.is_some() && other.head != self.head);
        match (self.head.filter(|_| has_others), &self.line) {
            (Some(head), _) => format!("{} of head {head}", self.parameter),
            (None, Some(line)) => format!("{} of {line}", self.parameter),
            (None, None) => self.parameter.to_string(),
        }
    }
}

/// What [`calibrate`] found.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Calibration {
    /// Each parameter, whether or not it was determined.
    pub estimates: Vec<Estimate>,
    /// The median disagreement between lines before the calibration, m.
    pub misfit_before: Option<f64>,
    /// The same with the new values.
    pub misfit_after: Option<f64>,
    /// How much faster than its profile the water seems to be, m/s; `None` if the lines do not show that.
    pub sound_speed_error: Option<f64>,
    /// The files that were written, and the warnings and failures.
    #[serde(flatten)]
    pub outcome: Outcome,
}

/// Fails if `output` exists and must stay. Of the files that the run reads, only the vessel file can be renewed.
fn refuse_output(output: &Path, options: &CalibrateOptions) -> Result<()> {
    Processing { vessel: None, ..options.processing.clone() }.refuse_as_output(output)?;
    if project::is_users(output, side_scan::DEVIATION)
        || swathe_aux::Edits::read(output).is_ok_and(|edits| edits.iter().next().is_some())
    {
        let cause = "it is a project or edits file of yours, which is never replaced: name another output";
        return Err(Error::usage(cause).in_file(output.display()));
    }
    Ok(Output::check(output, options.overwrite)?)
}

/// Runs a patch test on `inputs`, and writes the vessel file `output`, with a page of profiles beside it.
///
/// The vessel file has all that [`Processing::vessel`] states, and the mounting angles and the position latency at
/// which the lines agree best. What the lines cannot determine is left alone. If that is everything, nothing is
/// written, and the outcome has a failure.
///
/// For side-scan it finds the layback and the heading offset, and `output` is a project file.
///
/// ```no_run
/// let options = swathe::CalibrateOptions::default();
/// let calibration = swathe::calibrate(&["patch".into()], "vessel.toml".as_ref(), &options, &())?;
/// for estimate in &calibration.estimates {
///     println!("{}: {:?} {}", estimate.parameter, estimate.value, estimate.parameter.unit());
/// }
/// # Ok::<(), swathe::Error>(())
/// ```
pub fn calibrate(
    inputs: &[Input],
    output: &Path,
    options: &CalibrateOptions,
    monitor: &dyn Monitor,
) -> Result<Calibration> {
    let given = &options.processing;
    let options = &project::resolve(options)?;
    refuse_output(output, options)?;
    on_threads(options.processing.jobs, || {
        let mut result = Calibration::default();
        let survey = Survey::open_main_files(inputs, &options.processing, &mut result.outcome, monitor)?;
        if survey.files.iter().any(|file| file.input.is(output)) {
            return Err(Error::usage(format!("{} is one of the inputs", output.display())));
        }
        let holds = |content| survey.files.iter().any(|file| file.overview.content.has(content));
        if holds(Content::SIDE_SCAN) && (options.side_scan || !holds(Content::SOUNDINGS)) {
            result.outcome.warn(survey.unused(
                "the calibration of side-scan",
                options,
                Work::SIDE_SCAN_MOSAIC,
            ));
            // What the user's project says about maps goes into the new one.
            let project = MapOptions {
                processing: given.clone(),
                overwrite: options.overwrite,
                ..MapOptions::default()
            };
            side_scan::calibrate(&survey, output, project::resolve(&project)?, &mut result, monitor)?;
        } else if !survey.files.is_empty() {
            result.outcome.warn(survey.unused("a patch test", options, Work::BATHYMETRY));
            patch_test::calibrate(&survey, output, options, &mut result, monitor)?;
        }
        Ok(result)
    })
}
