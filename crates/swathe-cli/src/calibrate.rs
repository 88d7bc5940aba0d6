//! `swathe calibrate`.

use std::io::{self, Write};
use std::path::PathBuf;

use swathe::{CalibrateOptions, Calibration, Estimate, printable};

use crate::console::{Console, Exit, final_output, inputs};

/// Calibrate from lines that overlap: a multibeam into a vessel file, or a side-scan into a project file
#[derive(clap::Args)]
pub struct Arguments {
    /// Files, folders or patterns
    #[arg(value_name = "IN", required_unless_present = "project")]
    inputs: Vec<PathBuf>,
    /// The file to write; beside a vessel file goes a page of profiles
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: CalibrateOptions,
}

impl Arguments {
    pub fn run(self, console: &Console) -> Exit {
        let monitor = console.catch_interrupts();
        let mut calibration = swathe::calibrate(&inputs(&self.inputs), &self.output, &self.options, monitor)?;
        console.clear();
        let mut out = final_output();
        if self.json {
            writeln!(out, "{:#}", serde_json::json!(calibration))?;
            // They are in the JSON, and must not follow it.
            calibration.outcome.outputs.clear();
        } else if calibration.estimates.iter().any(|estimate| estimate.value.is_some()) {
            describe(&calibration, &mut out)?;
        }
        out.flush()?;
        drop(out);
        console.report(&calibration.outcome)
    }
}

fn describe(calibration: &Calibration, out: &mut impl Write) -> io::Result<()> {
    let estimates = &calibration.estimates;
    let label = |estimate: &Estimate| {
        format!("{}, {}", printable(&estimate.label(estimates)), estimate.parameter.unit())
    };
    let width = estimates.iter().map(|estimate| label(estimate).chars().count()).max().unwrap_or(0);
    writeln!(out, "{:width$} {:>9} {:>11} {:>10}", "", "before", "after", "deviation")?;
    for estimate in estimates {
        write!(out, "{:width$} {:9.3} ", label(estimate), estimate.before)?;
        match estimate.value.zip(estimate.deviation) {
            Some((value, deviation)) => writeln!(out, "{value:11.3} {deviation:10.4}")?,
            None => writeln!(out, "{:>11}", "left alone")?,
        }
    }
    writeln!(out)?;
    for estimate in estimates {
        if let Some(note) = &estimate.note {
            writeln!(out, "{}: {}", printable(&estimate.label(estimates)), printable(note))?;
        }
    }
    if let Some((before, after)) = calibration.misfit_before.zip(calibration.misfit_after) {
        writeln!(out, "The median difference between lines goes from {before:.3} m to {after:.3} m.")?;
    }
    Ok(())
}
