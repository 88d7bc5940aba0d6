//! Pictures of the echoes of one file.

mod along;
mod choice;
mod contrast;
mod depths;
mod figure;
mod options;
mod section;
mod sheet;
mod side_scan;
mod wedge;

use std::io::Write;
use std::path::Path;

use choice::Choice;
pub use contrast::Contrast;
pub use figure::{Figure, Overlay, Ruler};
pub use options::{GainLaw, PaletteChoice, PictureKind, WaterfallOptions};
pub use section::{Column, LeftOut, Section, SectionGain, SectionSample, SectionSource};
use swathe_export::Output;
pub use wedge::Wedge;

use crate::convert::refuse_input;
use crate::parallel::on_threads;
use crate::survey::{Line, Survey};
use crate::{Error, Input, Monitor, Outcome, Result, Warning, findings, printable, project};

/// Draws the side-scan, sub-bottom, echograms or water column of one file as a PNG, with its scales and legend.
///
/// The file needs no positions. However large it is, its pings are averaged into a picture of bounded size. A
/// warning with the code `other-pictures` names what else it could give.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # std::env::set_current_dir(&folder)?;
/// # let mut small = swathe::SimulateOptions::default();
/// # small.length = Some(5.0);
/// # small.data = vec![swathe::SimulatedData::SubBottom];
/// # swathe::simulate("jsf", "survey".as_ref(), &small, &())?;
/// let mut options = swathe::WaterfallOptions::default();
/// options.show = Some(swathe::PictureKind::SubBottom);
/// swathe::waterfall(&"survey/line-001.jsf".into(), "line.png", &options, &())?;
/// # assert!(std::fs::exists("line.png")?);
/// # Ok::<(), swathe::Error>(())
/// ```
pub fn waterfall(
    input: &Input,
    output: impl AsRef<Path>,
    options: &WaterfallOptions,
    monitor: &dyn Monitor,
) -> Result<Outcome> {
    let inputs = std::slice::from_ref(input);
    let path = output.as_ref();
    let options = &project::resolve(options)?;
    options.validate()?;
    crate::copy::ping_ranges(&options.pings)?;
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
        return Err(
            Error::usage("the picture is a PNG, so its name must end in .png").in_file(path.display())
        );
    }
    refuse_input(inputs, path)?;
    options.processing.refuse_as_output(path)?;
    let mut out = Output::create(path, options.overwrite)?;
    on_threads(options.processing.jobs, || {
        let mut outcome = Outcome::default();
        let survey = Survey::open(inputs, &options.processing, &mut outcome, monitor)?;
        match (survey.files.len(), outcome.failures.pop()) {
            (0, Some(failure)) => return Err(failure),
            (1, None) => {}
            _ => {
                return Err(
                    Error::usage("it stands for several files, and a picture is of one").in_file(input)
                );
            }
        }
        let line = survey.line(0, monitor)?;
        let job = Job::new(&line, options, monitor)?;
        let (figure, warnings) = job.figure()?;
        let usual = match job.choice.kind {
            PictureKind::SideScan => PaletteChoice::Bronze,
            PictureKind::SubBottom => PaletteChoice::Ink,
            _ => PaletteChoice::Ocean,
        };
        out.write_all(&figure.draw(options.palette.unwrap_or(usual), options.gain.unwrap_or(0.0)).png())?;
        monitor.step(0)?;
        out.commit()?;
        outcome.warn(line.reading_warnings());
        outcome.warn(line.absent_sources());
        outcome.warn(warnings);
        let picture = format!("--show {}", job.choice.kind.names()[0]);
        outcome.warn(line.own(survey.unused(&picture, options, options.work(job.choice.kind))));
        outcome.outputs.push(path.into());
        Ok(outcome)
    })
}

impl Figure {
    /// What [`waterfall`] draws of `line`, and what it says about that.
    pub fn of(line: &Line, options: &WaterfallOptions) -> Result<(Self, Vec<Warning>)> {
        options.validate()?;
        Job::new(line, options, &())?.figure()
    }
}

/// One picture that is to be drawn.
struct Job<'a> {
    line: &'a Line,
    options: &'a WaterfallOptions,
    monitor: &'a dyn Monitor,
    choice: Choice,
    /// The options that give the other pictures.
    others: String,
    /// The places of its pings in the file, in order. There are some.
    pings: Vec<usize>,
}

impl<'a> Job<'a> {
    fn new(line: &'a Line, options: &'a WaterfallOptions, monitor: &'a dyn Monitor) -> Result<Self> {
        let (choice, others) = Choice::of(line, options)?;
        let pings = choice.pings(line, crate::copy::ping_ranges(&options.pings)?.as_deref())?;
        Ok(Self { line, options, monitor, choice, others, pings })
    }

    fn nothing(&self) -> Error {
        let cause = match self.choice.source() {
            Some(_) if !self.options.uncorrected => {
                "none of these pings has samples, a possible range, and motion at its time: try --uncorrected"
            }
            _ => "none of these pings has samples and a possible range",
        };
        Error::unusable(&self.line.index.input, cause)
    }

    fn figure(&self) -> Result<(Figure, Vec<Warning>)> {
        let kind = self.choice.kind;
        let input = &self.line.index.input;
        let mut warnings = Vec::new();
        let mut figure = match self.choice.source() {
            None => self.side_scan(&mut warnings)?,
            Some(_) if kind == PictureKind::Wedge => self.wedge(&mut warnings)?,
            Some(source) => self.section(source, &mut warnings)?,
        };
        if figure.amplitudes.iter().all(|amplitude| amplitude.is_nan()) {
            let cause = "none of its samples is within the depths or the range that were asked for";
            return Err(Error::unusable(input, cause));
        }
        let name = input.path().file_name().unwrap_or_default().to_string_lossy();
        let title = self.options.title.as_deref().unwrap_or(&name);
        figure.title =
            format!("{}: {}", printable(title).chars().take(400).collect::<String>(), self.choice.name());

        if kind == PictureKind::SideScan && self.options.gain_law == Some(GainLaw::Seabed) {
            warnings.push(findings::unused_options("--show side-scan", "--gain-law seabed"));
        }
        if !self.others.is_empty() && self.options.show.is_none() && self.options.band.is_none() {
            warnings.push(findings::other_pictures(self.choice.name(), &self.others));
        }
        warnings.iter_mut().for_each(|warning| warning.files = vec![input.to_string()]);
        Ok((figure, warnings))
    }
}
