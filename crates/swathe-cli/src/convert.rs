//! `swathe convert`.

use std::path::PathBuf;

use crate::console::{Console, Exit, survey_inputs};

/// Write soundings, tables, traces or tracks in another format
///
/// The output's extension chooses: .csv, .xyz, .parquet (tables); .las, .laz, .gsf (soundings); .sgy (sub-bottom
/// and echograms); .geojson, .kml (tracks, coverage and marks); .xtf, .s7k, .jsf, .sdf, .sds, .tdy (sonar data).
#[derive(clap::Args)]
pub struct Arguments {
    /// Files, folders or patterns
    #[arg(value_name = "IN", required_unless_present = "project")]
    inputs: Vec<PathBuf>,
    /// The file to write; its extension chooses the format
    #[arg(long, short, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    options: swathe::ConvertOptions,
}

impl Arguments {
    pub fn run(self, console: &Console) -> Exit {
        console.report(&swathe::convert(
            &survey_inputs(&self.inputs, &self.options.processing)?,
            self.output,
            &self.options,
            console.catch_interrupts(),
        )?)
    }
}
