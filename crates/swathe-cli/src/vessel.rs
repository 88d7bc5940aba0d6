//! `swathe vessel`.

use std::io::Write;

use crate::console::{Exit, Status, output};

/// Print a vessel file with every key explained, to fill in and give to --vessel
#[derive(clap::Args)]
pub struct Arguments {}

impl Arguments {
    pub fn run(self) -> Exit {
        let mut out = output();
        out.write_all(swathe::VESSEL_TEMPLATE.as_bytes())?;
        out.flush()?;
        Ok(Status::Success)
    }
}
