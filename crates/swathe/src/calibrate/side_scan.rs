//! The calibration of a side-scan: its layback and its heading offset, written to a project file.

use std::io::Write;
use std::path::Path;

use swathe_export::Output;
use swathe_process::sidescan::{Correction, Match};

use super::runs::{self, Tow};
use super::{Calibration, Estimate, Parameter};
use crate::project::{self, LineTable};
use crate::survey::Survey;
use crate::{Error, ErrorKind, Input, MapOptions, Monitor, Processing, Result};

/// The words of the notes that end a calibrated project.
pub(super) const DEVIATION: &str = "has a standard deviation of";
/// Lines whose new values are within this share one, in metres or degrees.
const SAME_VALUE: f64 = 0.1;
/// A layback that changes by more than this within a line is worth a word, m.
const STEADY_LAYBACK: f64 = 1.0;
/// Positions that are the sonar's are taken to be right if they are out by less than this, m.
const NEGLIGIBLE_LAYBACK: f64 = 0.25;

/// One estimate for each file, or one for all if they agree. `values` gives those of a file before and after.
fn estimates(
    survey: &Survey,
    tows: &[Tow],
    template: Estimate,
    values: impl Fn(&Tow) -> (f64, Option<f64>),
) -> Vec<(Option<usize>, Estimate)> {
    let rounded = |value: f64| (value * 100.0).round() / 100.0 + 0.0;
    let estimate = |tow: &Tow| {
        let (before, value) = values(tow);
        Estimate {
            before,
            value: value.map(rounded),
            deviation: value.and(template.deviation),
            ..template.clone()
        }
    };
    let mut all: Vec<_> = tows.iter().map(|tow| (Some(tow.file), estimate(tow))).collect();
    all.sort_by(|a, b| a.1.before.total_cmp(&b.1.before));
    let usual = all[all.len() / 2].1.clone();
    let agrees = |own: &Estimate| {
        (own.before - usual.before).abs() <= SAME_VALUE && own.value.is_some() == usual.value.is_some()
    };
    if all.iter().all(|(_, own)| agrees(own)) {
        return vec![(None, usual)];
    }
    all.sort_by_key(|(file, _)| *file);
    for (place, (file, estimate)) in all.iter_mut().enumerate() {
        estimate.line = file.map(|file| survey.files[file].input.to_string());
        estimate.note.take_if(|_| place > 0);
    }
    all
}

fn template(parameter: Parameter, deviation: Option<f64>, note: Option<String>) -> Estimate {
    Estimate { parameter, head: None, line: None, before: 0.0, value: None, deviation, note }
}

fn layback_estimates(
    survey: &Survey,
    tows: &[Tow],
    found: Option<Correction>,
) -> Vec<(Option<usize>, Estimate)> {
    let new = |tow: &Tow, change: f64| {
        // A sonar that is towed hangs from the tow point.
        let layback = change + if tow.layback > 0.0 { tow.layback } else { tow.tow_point };
        let is_right = tow.is_at_sonar && change.abs() < NEGLIGIBLE_LAYBACK;
        (!is_right && layback > -NEGLIGIBLE_LAYBACK).then_some(layback.max(0.0))
    };
    let spread = tows.iter().map(|tow| tow.layback_spread).fold(0.0, f64::max);
    let note = match found.map(|found| found.change) {
        None => {
            Some("the lines run the same way, so it moves them all alike: run one the opposite way".into())
        }
        Some(change) if tows.iter().all(|tow| new(tow, change).is_some()) => {
            (spread > STEADY_LAYBACK).then(|| {
                format!("the files' own varies by {spread:.1} m within a line, and the new one does not")
            })
        }
        Some(change) if change.abs() < NEGLIGIBLE_LAYBACK => {
            Some("the positions are already the sonar's".into())
        }
        Some(change) => Some(format!(
            "the sonar is {:.1} m further ahead, which no layback gives: look at the antenna and the latency in the vessel file",
            -change
        )),
    };
    let template = template(Parameter::Layback, found.map(|found| found.deviation), note);
    estimates(survey, tows, template, |tow| (tow.layback, found.and_then(|found| new(tow, found.change))))
}

fn heading_estimates(survey: &Survey, tows: &[Tow], found: &Match) -> Vec<(Option<usize>, Estimate)> {
    let note = (!found.separated).then(|| {
        "these lines cannot tell it from the layback, so it is the one nearest to the course that fits. Together the two \
         bring the lines into line; a third line, on the other side of one of them, would tell them apart"
            .into()
    });
    let template = template(Parameter::HeadingOffset, Some(found.heading.deviation.to_degrees()), note);
    let change = found.heading.change.to_degrees();
    estimates(survey, tows, template, |tow| (tow.heading_offset, Some(tow.heading_offset + change)))
}

/// Puts an estimate for one `file`, or for all the files of `tows`, into the options of a project.
fn record(options: &mut Processing, survey: &Survey, tows: &[Tow], file: Option<usize>, estimate: &Estimate) {
    let Some(value) = estimate.value else { return };
    let names: &[&str] = if estimate.parameter == Parameter::Layback {
        &["layback", "cable_out"]
    } else {
        &["heading_offset"]
    };
    let set = |options: &mut Processing| {
        if estimate.parameter == Parameter::Layback {
            options.layback = Some(value);
            options.cable_out = None;
        } else {
            options.heading_offset = Some(value);
        }
    };
    let is_overridden =
        options.state.lines.iter().flat_map(|table| &table.names).any(|name| names.contains(&&**name));
    if file.is_none() && !is_overridden {
        return set(options);
    }
    for tow in tows.iter().filter(|tow| file.is_none_or(|file| file == tow.file)) {
        let mut table = LineTable::for_file(survey.files[tow.file].input.path(), names[0]);
        set(&mut table.values);
        options.state.lines.push(table);
    }
}

/// Matches the side-scan lines of `survey`, and writes the project `output`: `options` with what was found.
pub(super) fn calibrate(
    survey: &Survey,
    output: &Path,
    mut options: MapOptions,
    result: &mut Calibration,
    monitor: &dyn Monitor,
) -> Result<()> {
    let mut file = Output::create(output, options.overwrite)?;
    let tows = Tow::all(survey, &mut result.outcome, monitor)?;
    let runs = runs::gather(survey, &tows, monitor)?;
    monitor.begin("Solving", 0);
    let Some(found) = Match::find(&runs) else {
        let cause = if runs.len() < 2 {
            "it takes two straight side-scan lines that overlap, each longer than the range: run one the opposite way \
             beside another"
        } else {
            "the lines show nothing in common within 40 m of layback and 15 degrees of heading. Either the seabed where \
             they overlap has no features, or --layback and --heading-offset must start nearer"
        };
        result
            .outcome
            .failures
            .push(Error::new(ErrorKind::Unusable, format!("nothing can be calibrated: {cause}")));
        return Ok(());
    };

    let all = [layback_estimates(survey, &tows, found.layback), heading_estimates(survey, &tows, &found)];
    for (file, estimate) in all.into_iter().flatten() {
        record(&mut options.processing, survey, &tows, file, &estimate);
        result.estimates.push(estimate);
    }
    let inputs: Vec<Input> = survey.files.iter().map(|file| file.input.clone()).collect();
    write!(file, "{}", project::text(&inputs, &options, output.parent().unwrap_or(Path::new(""))))?;
    for estimate in &result.estimates {
        if let Some(deviation) = estimate.deviation.filter(|_| estimate.line.is_none()) {
            writeln!(
                file,
                "# {} {DEVIATION} {deviation:.2} {}.",
                estimate.parameter,
                estimate.parameter.unit()
            )?;
        }
    }
    file.commit()?;
    result.outcome.outputs.push(output.into());
    Ok(())
}
