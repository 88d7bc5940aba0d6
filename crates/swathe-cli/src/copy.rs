//! `swathe copy`.

use std::path::PathBuf;

use crate::console::{Console, Exit, inputs};

/// Cut, filter, merge, split or repair files, keeping their format and each record's bytes
///
/// Damage is left out, several inputs are merged in order of time, and each output has the header, setup and
/// navigation that it needs.
#[derive(clap::Args)]
pub struct Arguments {
    /// Files, folders or patterns
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,
    /// The file to write; a split adds _001, _002 and so on to its name
    #[arg(long, short, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    options: swathe::CopyOptions,
}

impl Arguments {
    pub fn run(self, console: &Console) -> Exit {
        console.report(&swathe::copy(
            &inputs(&self.inputs),
            self.output,
            &self.options,
            console.catch_interrupts(),
        )?)
    }
}
