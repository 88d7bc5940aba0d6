//! `swathe map`.

use std::path::PathBuf;

use swathe::MapOptions;

use crate::console::{Console, Exit, inputs};

/// Make GeoTIFFs of bathymetry, backscatter and side-scan, with a track and a report
#[derive(clap::Args)]
pub struct Arguments {
    /// Files, folders or patterns
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,
    /// The folder to write into
    #[arg(long, short, value_name = "DIR")]
    output: PathBuf,
    #[command(flatten)]
    options: MapOptions,
}

impl Arguments {
    pub fn run(self, console: &Console) -> Exit {
        console.report(&swathe::map(
            &inputs(&self.inputs),
            &self.output,
            &self.options,
            console.catch_interrupts(),
        )?)
    }
}
