//! `swathe map`.

use std::path::PathBuf;

use swathe::{Error, ErrorKind, MapOptions};

use crate::console::{Console, Exit, inputs};
use crate::host::HOST;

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
    /// Read the files on the Dask cluster that has this scheduler; needs the Python package
    #[arg(long, value_name = "ADDRESS", help_heading = "Resources")]
    scheduler: Option<String>,
}

impl Arguments {
    pub fn run(self, console: &Console) -> Exit {
        let (inputs, monitor) = (inputs(&self.inputs), console.catch_interrupts());
        console.report(&match (&self.scheduler, HOST.get()) {
            (None, _) => swathe::map(&inputs, &self.output, &self.options, monitor),
            (Some(address), Some(host)) => host.map(address, &inputs, &self.output, &self.options, monitor),
            (Some(_), None) => Err(Error::new(
                ErrorKind::Usage,
                "--scheduler needs the `swathe` command of the Python package, installed with its `dask` extra",
            )),
        }?)
    }
}
