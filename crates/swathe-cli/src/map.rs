//! `swathe map`.

use std::path::{Path, PathBuf};

use swathe::{Error, ErrorKind, MapOptions};

use crate::console::{Console, Exit, survey_inputs};
use crate::host::HOST;

/// Make GeoTIFFs of bathymetry, backscatter and side-scan, with a track and a report
#[derive(clap::Args)]
pub struct Arguments {
    /// Files, folders or patterns
    #[arg(value_name = "IN", required_unless_present = "project")]
    inputs: Vec<PathBuf>,
    /// The folder to write into; the project's if not given
    #[arg(long, short, value_name = "DIR", required_unless_present = "project")]
    output: Option<PathBuf>,
    #[command(flatten)]
    options: MapOptions,
    /// Read the files on the Dask cluster that has this scheduler; needs the Python package
    #[arg(long, value_name = "ADDRESS", help_heading = "Resources")]
    scheduler: Option<String>,
}

impl Arguments {
    pub fn run(self, console: &Console) -> Exit {
        let inputs = survey_inputs(&self.inputs, &self.options.processing)?;
        let beside_project = self.options.processing.project.as_deref().and_then(Path::parent);
        let output =
            self.output.as_deref().or(beside_project.filter(|folder| *folder != "")).unwrap_or(".".as_ref());
        let monitor = console.catch_interrupts();
        console.report(&match (&self.scheduler, HOST.get()) {
            (None, _) => swathe::map(&inputs, output, &self.options, monitor),
            (Some(address), Some(host)) => host.map(address, &inputs, output, &self.options, monitor),
            (Some(_), None) => Err(Error::new(
                ErrorKind::Usage,
                "--scheduler needs the `swathe` command of the Python package, installed with its `dask` extra",
            )),
        }?)
    }
}
