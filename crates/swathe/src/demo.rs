//! A first survey to look at: one seabed in every format, mapped with one call.

use std::io::Read;
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use swathe_export::Output;
use swathe_model::make;

use crate::formats::FORMATS;
use crate::simulate::{design, prepare, truth, write_line};
use crate::{Input, MapOptions, Monitor, Outcome, Result, SimulateOptions};

/// Lines of multibeam, and again of side-scan. The formats of each kind share them out.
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
    let (raw, maps, targets) = (output.join("survey"), output.join("map"), output.join("truth.geojson"));
    let overwrite = options.overwrite || is_ours(&targets);
    let asked = make!(SimulateOptions { lines: Some(LINES), length: Some(220.0), spacing: Some(52.0) });
    let surveys =
        FORMATS.iter().map(|&format| Ok((format, design(format, &asked)?))).collect::<Result<Vec<_>>>()?;

    let mut lines = Vec::new();
    for (kind, with_multibeam) in [("multibeam", true), ("sidescan", false)] {
        let formats = surveys.iter().filter(|(_, survey)| survey.multibeam.is_some() == with_multibeam);
        for (index, (format, survey)) in formats.cycle().take(LINES).enumerate() {
            let mut survey = survey.clone();
            survey.plan.heading = 8f64.to_radians();
            if !with_multibeam {
                // The side-scan runs after the multibeam, and between its lines.
                (survey.start, survey.plan.centre) = (survey.start.after(1800.0), [0.0, 6.0]);
            }
            lines.push((raw.join(format!("{kind}-{}.{}", index + 1, format.name())), *format, survey, index));
        }
    }
    let mut outputs: Vec<_> = lines.iter().map(|line| line.0.clone()).chain([targets.clone()]).collect();
    let map_options = make!(MapOptions { overwrite });
    crate::map::Products::check(&maps, &map_options)?;
    prepare(&raw, &outputs, overwrite)?;

    // First, so that a run that is cut short can be repeated.
    let mut out = Output::create(&targets, overwrite)?;
    truth::write_targets(&surveys[0].1.seabed, json!({ "demo": true }), &mut out)?;
    out.commit()?;
    monitor.begin(
        "Simulating",
        lines.iter().map(|(_, _, survey, index)| survey.line(*index).pings() as u64).sum(),
    );
    for (path, format, survey, index) in &lines {
        let mut out = Output::create(path, overwrite)?;
        write_line(*format, &survey.line(*index), &mut out, monitor)?;
        out.commit()?;
    }

    let inputs: Vec<_> = lines.iter().map(|line| Input::from(&line.0)).collect();
    let mut outcome = crate::map(&inputs, &maps, &map_options, monitor)?;
    outputs.append(&mut outcome.outputs);
    outcome.outputs = outputs;
    Ok(outcome)
}
