//! `convert`: a survey in another format.

mod advice;
mod arrays;
mod features;
mod gsf;
mod levels;
mod rows;
mod segy;
mod sensors;
mod sonar;
mod tables;

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

pub use rows::{TableKind, Tabulator};
use swathe_export::{Output, csv, vector};
use swathe_format::Format;
use swathe_process::crs::{self, Projection};

use crate::index::Content;
use crate::options::{choices, option, options, switch};
use crate::parallel::on_threads;
use crate::survey::{Line, Survey, projection_warnings};
use crate::work::Work;
use crate::{Crs, Error, ErrorKind, Input, Monitor, Outcome, Result, Warning, findings, formats, project};

options! {
    /// The options of [`convert`]. The fields have the names of the program's flags.
    pub struct ConvertOptions {
        /// Replace the output if it exists
        overwrite: bool = switch().for_one_run(),
        /// Which table goes into .csv, .xyz or .parquet; the soundings if not given
        table: Option<TableKind> = option("NAME"),
        /// Only these columns of the table, in this order
        columns: Vec<String> = option("NAME").with_commas(),
        /// The map grid of eastings and northings; if not given, .csv has none and the others use the survey's UTM zone
        crs: Option<Crs> = option("EPSG:N"),
        /// Also flag the soundings that other lines contradict, which takes a further pass over the inputs
        clean_across_lines: bool = switch(),
        /// Which channel goes into .sgy, such as sub-bottom or echogram-2; the first if not given
        channel: Option<String> = option("NAME"),
        /// Resample .sgy to a whole number of microseconds, for readers of revision 1
        whole_microseconds: bool = switch(),
        /// Write the waveform of analytic traces to .sgy, which is their real part, in place of their envelope
        waveform: bool = switch(),
    }
    /// How the data are positioned.
    processing
}

choices!(TableKind);

/// The format of an output.
#[derive(Clone, Copy)]
enum Target {
    Text(csv::Dialect),
    Parquet,
    Las { compressed: bool },
    Gsf,
    Segy,
    Features(vector::Dialect),
    Sonar(&'static dyn Format),
}

impl Target {
    fn of(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        Ok(match &*extension {
            "csv" => Self::Text(csv::Dialect::Csv),
            "xyz" => Self::Text(csv::Dialect::Xyz),
            "parquet" => Self::Parquet,
            "las" | "laz" => Self::Las { compressed: extension == "laz" },
            "gsf" => Self::Gsf,
            "sgy" | "segy" => Self::Segy,
            "geojson" => Self::Features(vector::Dialect::GeoJson),
            "kml" => Self::Features(vector::Dialect::Kml),
            _ if formats::by_extension(&extension).is_some_and(|format| !format.is_writable()) => {
                let cause = format!(".{extension} files are read but not written; `swathe copy` cuts, joins and repairs them");
                return Err(Error::usage(cause).in_file(path.display()));
            }
            _ => Self::Sonar(formats::by_name(&extension).ok_or_else(|| {
                let sonar = formats::writable_format_names().collect::<Vec<_>>().join(", .");
                let known = format!(".csv, .xyz, .parquet, .las, .laz, .gsf, .sgy, .geojson, .kml, .{sonar}");
                let cause = format!("the output's extension chooses the format: use one of {known}; `swathe map` makes GeoTIFFs");
                Error::usage(cause).in_file(path.display())
            })?),
        })
    }

    /// Whether the output has eastings and northings.
    fn has_grid(self, options: &ConvertOptions) -> bool {
        match self {
            Self::Text(_) | Self::Parquet => options.table.unwrap_or_default() == TableKind::Soundings,
            other => matches!(other, Self::Las { .. } | Self::Segy),
        }
    }

    /// Whether the output has soundings with their flags.
    fn has_soundings(self, options: &ConvertOptions) -> bool {
        matches!(self, Self::Gsf) || self.has_grid(options) && !matches!(self, Self::Segy)
    }

    /// The findings about the options of processing that do nothing to the output, which could not hold `lost`.
    fn idle_options(self, survey: &Survey, options: &ConvertOptions, lost: &BTreeSet<&str>) -> Vec<Warning> {
        let work = match self {
            Self::Text(_) | Self::Parquet => options.table.unwrap_or_default().work(),
            Self::Las { .. } | Self::Gsf => Work::BATHYMETRY,
            Self::Segy => Work::SONAR_PLACE | Work::SECTION_CHOICE,
            Self::Features(_) => features::WORK,
            Self::Sonar(_) => {
                let mut idle = survey.idle_flags(
                    survey.options(),
                    Work::RAW | Work::TRACK | Work::MOTION | Work::SIDE_SCAN_CHOICE | Work::SECTION_CHOICE,
                );
                // These go into the file, if its format has a place for them.
                let given = survey.options();
                idle.extend((given.tide.is_some() && lost.contains("tide")).then(|| "--tide".into()));
                idle.extend(
                    (!given.svp.is_empty() && lost.contains("sound-speed profiles")).then(|| "--svp".into()),
                );
                return idle.into_iter().map(findings::not_applied).collect();
            }
        };
        Vec::from_iter(survey.unused("this conversion", survey.options(), work))
    }

    /// Fails if an option is given that is for another format.
    fn admit(self, options: &ConvertOptions) -> Result<()> {
        let table = matches!(self, Self::Text(_) | Self::Parquet);
        let segy = matches!(self, Self::Segy);
        let gridded = self.has_grid(options);
        let rules = [
            ("--table", options.table.is_some() && !table, ".csv, .xyz and .parquet"),
            ("--columns", !options.columns.is_empty() && !table, ".csv, .xyz and .parquet"),
            ("--crs", options.crs.is_some() && !gridded, "tables of soundings, .las, .laz and .sgy"),
            (
                "--clean-across-lines",
                options.clean_across_lines && !self.has_soundings(options),
                "tables of soundings, .las, .laz and .gsf",
            ),
            ("--channel", options.channel.is_some() && !segy, ".sgy"),
            ("--whole-microseconds", options.whole_microseconds && !segy, ".sgy"),
            ("--waveform", options.waveform && !segy, ".sgy"),
        ];
        let broken = rules.into_iter().find(|rule| rule.1);
        broken.map_or(Ok(()), |(name, _, targets)| Err(Error::usage(format!("{name} is only for {targets}"))))
    }
}

/// Writes the data of `inputs` as one file, in the format that the extension of `output` names.
///
/// What that format could not hold is among the outcome's warnings. If no input could be used, the outcome
/// has failures and no output.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # std::env::set_current_dir(&folder)?;
/// # let mut small = swathe::SimulateOptions::default();
/// # small.length = Some(5.0);
/// # small.beams = Some(32);
/// # swathe::simulate("s7k", "survey".as_ref(), &small, &())?;
/// let outcome = swathe::convert(&["survey".into()], "soundings.laz", &Default::default(), &())?;
/// outcome.warnings.iter().for_each(|warning| eprintln!("{warning}"));
/// # assert!(std::fs::exists("soundings.laz")?);
/// # Ok::<(), swathe::Error>(())
/// ```
pub fn convert(
    inputs: &[Input],
    output: impl AsRef<Path>,
    options: &ConvertOptions,
    monitor: &dyn Monitor,
) -> Result<Outcome> {
    let output = output.as_ref();
    let target = Target::of(output)?;
    let mut resolved = project::resolve(options)?;
    resolved.crs.map(Crs::require_projection).transpose()?;
    // A project's grid is for the outputs that have one.
    if options.crs.is_none() && !target.has_grid(&resolved) {
        resolved.crs = None;
    }
    resolved.clean_across_lines &= options.clean_across_lines || target.has_soundings(&resolved);
    let options = &resolved;
    let inputs = &options.processing.inputs_or_own(inputs);
    target.admit(options)?;
    tables::layout(options)?;
    refuse_input(inputs, output)?;
    options.processing.refuse_as_output(output)?;
    let mut out = Output::create(output, options.overwrite)?;
    on_threads(options.processing.jobs, || {
        let mut outcome = Outcome::default();
        let open = if matches!(target, Target::Sonar(_)) { Survey::open } else { Survey::open_main_files };
        let survey = open(inputs, &options.processing, &mut outcome, monitor)?;
        if survey.files.is_empty() {
            return Ok(outcome);
        }
        let mut contradicted = Vec::new();
        if options.clean_across_lines
            && let Some(projection) = grid(&survey, options.crs)?
        {
            let folder = output.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
            contradicted = crate::map::contradicted::find(&survey, &projection, folder, monitor)?;
            let count = contradicted.iter().map(Vec::len).sum::<usize>();
            outcome.warn([findings::cleaned_across_lines(crate::monitor::counted(count, "sounding"))]);
        }
        monitor.begin("Converting", survey.sizes().iter().sum());
        let job = &mut Job {
            survey: &survey,
            options,
            monitor,
            output,
            outcome,
            lost: BTreeSet::new(),
            used: 0,
            contradicted,
        };
        match target {
            Target::Text(dialect) => tables::text(job, dialect, &mut out),
            #[cfg(feature = "parquet")]
            Target::Parquet => tables::parquet(job, &mut out),
            #[cfg(not(feature = "parquet"))]
            Target::Parquet => Err(Error::usage("this build of swathe lacks the feature `parquet`")),
            #[cfg(feature = "las")]
            Target::Las { compressed } => tables::las(job, compressed, &mut out),
            #[cfg(not(feature = "las"))]
            Target::Las { .. } => Err(Error::usage("this build of swathe lacks the feature `las`")),
            Target::Gsf => gsf::write(job, &mut out),
            Target::Segy => segy::write(job, &mut out),
            Target::Features(dialect) => features::write(job, dialect, &mut out),
            Target::Sonar(format) => sonar::write(job, format, &mut out),
        }?;
        let mut outcome = std::mem::take(&mut job.outcome);
        if job.used > 0 {
            monitor.step(0)?;
            out.commit()?;
            outcome.outputs.push(output.into());
            let lost = job.lost.iter().copied().collect::<Vec<_>>().join("; ");
            outcome.warn((!lost.is_empty()).then(|| findings::not_held(output.display(), lost)));
            outcome.warn(target.idle_options(&survey, options, &job.lost));
        }
        Ok(outcome)
    })
}

/// Fails if `output` is a file that `inputs` name. One that merely lies in a folder among them is an earlier
/// output, unless it is a sonar file.
pub(crate) fn refuse_input(inputs: &[Input], output: &Path) -> Result<()> {
    let is_sonar = || crate::open(output).is_ok();
    let found = || crate::input::expand(inputs).0.iter().any(|input| input.is(output));
    if output.is_file() && (inputs.iter().any(|input| input.is(output)) || is_sonar() && found()) {
        return Err(
            Error::usage("it is one of the inputs, which are never replaced").in_file(output.display())
        );
    }
    Ok(())
}

/// The extension of `output`, if it names a format that `convert` writes and that is not `format`.
pub(crate) fn extension_of_other_format(output: &Path, format: &dyn Format) -> Option<String> {
    let extension = output.extension()?.to_string_lossy();
    let is_other = match formats::by_extension(&extension) {
        Some(named) => named.name() != format.name(),
        None => Target::of(output).is_ok(),
    };
    is_other.then(|| extension.into_owned())
}

/// One conversion.
struct Job<'a> {
    survey: &'a Survey,
    options: &'a ConvertOptions,
    monitor: &'a dyn Monitor,
    output: &'a Path,
    outcome: Outcome,
    /// What the output could not hold.
    lost: BTreeSet<&'static str>,
    /// How many inputs have gone into the output.
    used: usize,
    /// For each file, the soundings that other lines contradict, if those were looked for.
    contradicted: Vec<Vec<crate::survey::SoundingId>>,
}

impl Job<'_> {
    /// The error for a conversion that cannot be made.
    fn refuse(&self, cause: impl std::fmt::Display) -> Error {
        Error::new(ErrorKind::Unusable, cause).in_file(self.output.display())
    }

    /// The places of the files that hold any of `content`. It fails if there are none, saying what would work.
    fn holding(&mut self, content: Content) -> Result<Vec<usize>> {
        let holds = |&number: &usize| self.survey.files[number].overview.content.has(content);
        let (with, without): (Vec<_>, Vec<_>) = (0..self.survey.files.len()).partition(holds);
        let wanted = content.names().join(" or ");
        if with.is_empty() {
            return Err(self.refuse(advice::nothing_to_hold(self.survey, &wanted, self.monitor)?));
        }
        for number in without {
            let file = &self.survey.files[number];
            self.outcome.warn([findings::holds_nothing_wanted(&wanted).in_file(&file.input)]);
            self.monitor.step(file.overview.summary.bytes)?;
        }
        let all = with.iter().flat_map(|&number| self.survey.files[number].overview.content.names());
        self.lost.extend(all.filter(|name| !content.names().contains(name)));
        Ok(with)
    }

    /// The file at `number` if it passes `check`; otherwise its failure is noted.
    fn line(&mut self, number: usize, check: impl Fn(&Line) -> Result<()>) -> Result<Option<Arc<Line>>> {
        let line = self.survey.line(number, self.monitor).and_then(|line| check(&line).map(|()| line));
        let line = self.outcome.attempt(line)?;
        if let Some(line) = &line {
            self.used += 1;
            self.contradicted.get(number).into_iter().for_each(|soundings| line.contradict(soundings));
            self.outcome.warn(line.reading_warnings());
        }
        Ok(line)
    }

    /// The map grid; `None` if nothing has a position.
    fn grid(&mut self) -> Result<Option<Projection>> {
        let grid = grid(self.survey, self.options.crs)?;
        if let Some((grid, centre)) = grid.as_ref().zip(self.survey.centre()) {
            self.outcome.warn(projection_warnings(grid, centre)?);
        }
        Ok(grid)
    }
}

/// The grid `crs` as it suits the survey's region, or else the survey's UTM zone.
pub fn grid(survey: &Survey, crs: Option<Crs>) -> Result<Option<Projection>> {
    let around = |centre| survey.projection(crs.map_or_else(|| crs::automatic(centre), Crs::epsg), centre);
    survey.centre().map(around).transpose()
}

/// The name of a line's file, without its folder.
fn file_name(line: &Line) -> String {
    let path = line.index.input.path();
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}
