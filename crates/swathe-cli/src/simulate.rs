//! `swathe simulate`.

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use swathe::SimulateOptions;

use crate::console::{Console, Exit};

/// Write a survey of a known seabed, of any size, with its truth
#[derive(clap::Args)]
pub struct Arguments {
    /// The format to write
    #[arg(long, short, value_parser = PossibleValuesParser::new(swathe::writable_format_names()), ignore_case = true)]
    format: String,
    /// The folder to write into
    #[arg(long, short, value_name = "DIR")]
    output: PathBuf,
    #[command(flatten)]
    options: SimulateOptions,
}

impl Arguments {
    pub fn run(self, console: &Console) -> Exit {
        console.report(&swathe::simulate(
            &self.format,
            &self.output,
            &self.options,
            console.catch_interrupts(),
        )?)
    }
}
