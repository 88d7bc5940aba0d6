//! `swathe demo`.

use std::io::Write;
use std::path::PathBuf;

use swathe::{DemoOptions, printable};

use crate::console::{Console, Exit, output};

/// Simulate a small survey in every format, and map it
#[derive(clap::Args)]
pub struct Arguments {
    /// The folder to write into
    #[arg(long, short, value_name = "DIR", default_value = "swathe-demo")]
    output: PathBuf,
    #[command(flatten)]
    options: DemoOptions,
}

impl Arguments {
    pub fn run(self, console: &Console) -> Exit {
        let mut outcome = swathe::demo(&self.output, &self.options, console.catch_interrupts())?;
        // What is assumed of these files is true of them, so the report is the only place that needs it.
        outcome.warnings.clear();
        let status = console.report(&outcome)?;
        let report = self.output.join("map").join("report.html");
        if outcome.outputs.contains(&report) {
            let mut out = output();
            writeln!(
                out,
                "\nOpen {} in a browser, or the .tif files in a GIS.",
                printable(&report.to_string_lossy())
            )?;
            writeln!(out, "For your own data: swathe map FOLDER -o maps")?;
            out.flush()?;
        }
        Ok(status)
    }
}
