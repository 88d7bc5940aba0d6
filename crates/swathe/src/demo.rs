//! A first survey to look at: one seabed in every format, mapped with one call.

use std::f64::consts::FRAC_PI_2;
use std::io::Read;
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use swathe_export::Output;
use swathe_format::Format;
use swathe_model::make;
use swathe_sim::Survey;

use crate::formats::writable;
use crate::simulate::{design, prepare, truth, write_line};
use crate::{Input, MapOptions, Monitor, Outcome, Result, SimulateOptions};

/// Main lines of the multibeam, and of the side-scan.
const LINES: usize = 4;

/// The options of [`demo`]. The fields have the names of the program's flags.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::Args), command(about = None, long_about = None))]
#[serde(default)]
#[non_exhaustive]
pub struct DemoOptions {
    /// Replace files of the same names, also where no earlier demo wrote them
    #[cfg_attr(feature = "clap", arg(long))]
    pub overwrite: bool,
}

/// One file of the demo.
struct Line {
    name: String,
    format: &'static dyn Format,
    survey: Survey,
    index: usize,
}

/// The first multibeam format runs the main lines, and any other a line across them to check them. The side-scan
/// formats then take turns on lines of their own.
fn plan() -> Result<Vec<Line>> {
    let asked = make!(SimulateOptions {
        lines: Some(LINES),
        length: Some(170.0),
        spacing: Some(46.0),
        beams: Some(360)
    });
    let mut multibeams = Vec::new();
    let mut side_scans = Vec::new();
    for format in writable() {
        let mut survey = design(format, &asked)?;
        survey.plan.heading = 8f64.to_radians();
        survey.seabed.boulders = 25.0;
        survey.multibeam.iter_mut().for_each(|sonar| sonar.fan = 116f64.to_radians());
        if survey.multibeam.is_some() { &mut multibeams } else { &mut side_scans }.push((format, survey));
    }

    let mut lines = Vec::new();
    let mut add = |kind: &str, format: &'static dyn Format, survey: Survey, index: usize| {
        lines.push(Line { name: format!("{kind}-{}.{}", index + 1, format.name()), format, survey, index });
    };
    for (place, (format, mut survey)) in multibeams.into_iter().enumerate() {
        if place == 0 {
            (0..LINES).for_each(|index| add("multibeam", format, survey.clone(), index));
        } else {
            survey.plan.lines = 1;
            survey.plan.heading += FRAC_PI_2;
            survey.start = survey.start.after(900.0);
            add("crossline", format, survey, 0);
        }
    }
    for (index, (format, mut survey)) in
        side_scans.iter().cycle().take(LINES.max(side_scans.len())).cloned().enumerate()
    {
        // One line passes the wreck at a good range, and so the mosaic keeps its shadow.
        survey.start = survey.start.after(1800.0);
        survey.plan.centre = [0.0, 8.0];
        survey.plan.spacing = 58.0;
        add("sidescan", format, survey, index);
    }
    Ok(lines)
}

/// Whether the file at `path` is the truth of an earlier demo.
fn is_ours(path: &Path) -> bool {
    let file = path.is_file().then(|| std::fs::File::open(path).ok()).flatten();
    let truth = file.and_then(|file| serde_json::from_reader::<_, Value>(file.take(1 << 16)).ok());
    truth.is_some_and(|truth| truth["swathe_truth"]["demo"] == true)
}

/// Simulates a small survey in every format into `output/survey`, and maps it into `output/map`.
///
/// It replaces the files of an earlier demo in the same folder, and leaves all others alone.
pub fn demo(output: &Path, options: &DemoOptions, monitor: &dyn Monitor) -> Result<Outcome> {
    let raw = output.join("survey");
    let maps = output.join("map");
    let targets = output.join("truth.geojson");
    let overwrite = options.overwrite || is_ours(&targets);
    let lines = plan()?;
    let paths: Vec<_> = lines.iter().map(|line| raw.join(&line.name)).collect();
    let mut outputs = [&paths[..], std::slice::from_ref(&targets)].concat();
    let map_options = make!(MapOptions { overwrite });
    crate::map::Products::check(&maps, &map_options)?;
    prepare(&raw, &outputs, overwrite)?;

    // First, so that a run that is cut short can be repeated.
    let mut out = Output::create(&targets, overwrite)?;
    truth::write_targets(&lines[0].survey.seabed, json!({ "demo": true }), &mut out)?;
    out.commit()?;
    monitor.begin("Simulating", lines.iter().map(|line| line.survey.line(line.index).pings() as u64).sum());
    for (line, path) in lines.iter().zip(&paths) {
        let mut out = Output::create(path, overwrite)?;
        write_line(line.format, &line.survey.line(line.index), &mut out, monitor)?;
        out.commit()?;
    }

    let inputs: Vec<_> = paths.iter().map(Input::from).collect();
    let mut outcome = crate::map(&inputs, &maps, &map_options, monitor)?;
    outputs.append(&mut outcome.outputs);
    outcome.outputs = outputs;
    Ok(outcome)
}
