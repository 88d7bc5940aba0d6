//! Surveys of a known seabed, in any format and of any size.

mod options;
mod trial;
pub(crate) mod truth;

use std::fs;
use std::io::{Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

pub use options::{SimulateOptions, SimulatedData};
use serde_json::json;
use swathe_export::Output;
use swathe_format::{Format, Losses, Outline};
use swathe_model::make;
use swathe_sim::{Line, Step, Survey};
use trial::TrialEncoding;

use crate::formats::{by_name, writable};
use crate::parallel::{in_order, on_threads};
use crate::{ByteSize, Error, ErrorKind, Monitor, Outcome, Result, writable_format_names};

/// Pings that one thread makes at a time.
const PINGS_AT_ONCE: usize = 16;
/// The simulator's plane keeps no useful likeness to the Earth beyond this distance from its middle, m.
const FURTHEST: f64 = 1e6;

/// Simulates a survey into the folder `output`, which is made if need be. `format` is one of [`writable_format_names`].
///
/// It writes one file for each line, the targets as `truth-FORMAT.geojson` and, with a multibeam, the soundings
/// as `truth-FORMAT.csv`. The same options give the same bytes, on any number of threads.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # std::env::set_current_dir(&folder)?;
/// let mut options = swathe::SimulateOptions::default();
/// options.size = Some("300kB".parse()?);
/// swathe::simulate("s7k", "survey".as_ref(), &options, &())?;
/// # assert!(std::fs::exists("survey/line-001.s7k")?);
/// # Ok::<(), swathe::Error>(())
/// ```
pub fn simulate(
    format: &str,
    output: &Path,
    options: &SimulateOptions,
    monitor: &dyn Monitor,
) -> Result<Outcome> {
    options.validate()?;
    let format = by_name(format).filter(|format| format.is_writable()).ok_or_else(|| {
        let names = writable_format_names().collect::<Vec<_>>().join(", ");
        Error::usage(format!("\"{format}\" is not a format that can be simulated: choose from {names}"))
    })?;
    on_threads(options.jobs, || {
        let survey = design(format, options)?;
        let name = format.name();
        let digits = survey.plan.lines.to_string().len().max(3);
        let lines: Vec<_> =
            (1..=survey.plan.lines).map(|n| output.join(format!("line-{n:0digits$}.{name}"))).collect();
        let targets = output.join(format!("truth-{name}.geojson"));
        let soundings = survey.multibeam.is_some().then(|| targets.with_extension("csv"));
        let outputs: Vec<_> = lines.iter().chain([&targets]).chain(&soundings).cloned().collect();
        prepare(output, &outputs, options.overwrite)?;

        // No file gets its name until all are whole.
        let mut whole = Vec::new();
        let mut write = |path: &Path, fill: &dyn Fn(&mut Output) -> Result<()>| {
            let mut out = Output::create(path, options.overwrite)?;
            fill(&mut out)?;
            whole.push(out.close()?);
            Result::<()>::Ok(())
        };
        monitor.begin("Simulating", (lines.len() * survey.line(0).pings()) as u64);
        for (line, path) in survey.lines().zip(&lines) {
            write(path, &|out| write_line(format, &line, out, monitor))?;
        }
        let about = json!({
            "format": name,
            "seed": survey.seed,
            "lines": survey.plan.lines,
            "pings_per_line": survey.line(0).pings(),
            "csv_ping_stride": soundings.as_ref().map(|_| truth::stride(&survey)),
        });
        write(&targets, &|out| truth::write_targets(&survey.seabed, about.clone(), out))?;
        if let Some(path) = &soundings {
            write(path, &|out| truth::write_soundings(&survey, out, monitor))?;
        }
        whole.into_iter().try_for_each(|file| file.commit())?;
        Ok(make!(Outcome { outputs }))
    })
}

/// Makes `folder`, unless one of `outputs` could not be written.
pub(crate) fn prepare(folder: &Path, outputs: &[PathBuf], overwrite: bool) -> Result<()> {
    outputs.iter().try_for_each(|path| Output::check(path, overwrite))?;
    if let Some(file) = folder.ancestors().find(|path| path.is_file()) {
        return Err(Error::usage("the output must be a folder, and this is a file").in_file(file.display()));
    }
    let cannot = |error| Error::new(ErrorKind::Io, format!("cannot make this folder: {error}"));
    fs::create_dir_all(folder).map_err(|error| cannot(error).in_file(folder.display()))
}

/// The survey that `options` ask for, as far as `format` can hold it.
pub(crate) fn design(format: &'static dyn Format, options: &SimulateOptions) -> Result<Survey> {
    let usual = if matches!(format.name(), "s7k" | "tdy") {
        SimulatedData::Soundings
    } else {
        SimulatedData::SideScan
    };
    let data = if options.data.is_empty() { &[usual] } else { &options.data[..] };
    let mut survey = options.survey(data)?;
    let trial = TrialEncoding::of(format, &survey)?;
    if let Some(&missing) = data.iter().find(|&&kind| !trial.holds(kind)) {
        let able = writable()
            .filter(|&other| TrialEncoding::of(other, &survey).is_ok_and(|read| read.holds(missing)));
        let able = able.map(|other| other.name()).collect::<Vec<_>>().join(", ");
        return Err(Error::usage(format!(
            "--data {missing} cannot be written as {}; these formats take it: {able}",
            format.name()
        )));
    }
    trial.simplify(format, &mut survey)?;

    if let Some(ByteSize(size)) = options.size {
        let (overhead, ping) = trial::sizes(format, &survey)?;
        let size = size as f64;
        let plan = &mut survey.plan;
        let advance = plan.speed / plan.ping_rate;
        let square = (size / ping * advance / plan.spacing.max(survey.seabed.depth)).sqrt();
        plan.lines = options.lines.unwrap_or((square.round() as usize).max(1));
        let pings = ((size / plan.lines as f64 - overhead) / ping).round();
        if pings < 1.0 {
            let least = (plan.lines as f64 * (overhead + ping) / 1e3).ceil();
            return Err(Error::usage(format!("--size is too small: one ping on each line takes {least}kB")));
        }
        plan.length = pings * advance;
    }
    let plan = &survey.plan;
    if plan.length.max((plan.lines - 1) as f64 * plan.spacing) > 2.0 * FURTHEST {
        return Err(Error::usage(
            "the survey would be over 2,000 km across: change --lines, --spacing or --size",
        ));
    }
    Ok(survey)
}

/// Writes one line as a whole file.
pub(crate) fn write_line(
    format: &dyn Format,
    line: &Line<'_>,
    out: &mut (impl Write + Seek + Send),
    monitor: &dyn Monitor,
) -> Result<()> {
    let mut encoder = format.encoder(&make!(Outline { start: line.start(), channels: line.channels() }));
    // A trial has shown that what matters arrives.
    let mut bytes = Vec::new();
    let mut lost = Losses::default();
    let firsts: Vec<_> = (0..line.pings()).step_by(PINGS_AT_ONCE).collect();
    let make = |&first: &usize| {
        Ok((first..line.pings().min(first + PINGS_AT_ONCE))
            .map(|index| line.step_without_truth(index))
            .collect())
    };
    in_order(&firsts, make, |steps: Vec<Step>| {
        steps.iter().flat_map(Step::groups).for_each(|items| encoder.write(items, &mut bytes, &mut lost));
        out.write_all(&bytes)?;
        bytes.clear();
        monitor.step(steps.len() as u64)
    })?;
    let patches = encoder.finish(&mut bytes);
    out.write_all(&bytes)?;
    for patch in patches {
        out.seek(SeekFrom::Start(patch.offset))?;
        out.write_all(&patch.bytes)?;
    }
    Ok(())
}
