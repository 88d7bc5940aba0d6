//! `swathe view`.

use std::io::Write;
use std::path::PathBuf;

use swathe::live::Watcher;
use swathe::{Crs, Processing};
use swathe_view::{ViewOptions, Viewer};

use crate::console::{Console, Exit, Status, output};

/// Look at files or a live sonar in the browser, mark contacts and edit
#[derive(clap::Args)]
pub struct Arguments {
    /// Files, folders, patterns, or live URLs such as jsf://10.0.0.5:1700
    #[arg(value_name = "IN", required_unless_present = "project")]
    inputs: Vec<PathBuf>,
    /// A port, or a loopback address with one; any free port if not given
    #[arg(long, value_name = "ADDRESS")]
    listen: Option<String>,
    /// Only print the address
    #[arg(long)]
    no_browser: bool,
    /// The file that holds the contacts; swathe-contacts.geojson beside the first input if not given
    #[arg(long, value_name = "FILE")]
    contacts: Option<PathBuf>,
    /// A GeoTIFF or MBTiles to show beneath the map, such as a chart or an aerial photograph
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
    /// Size of a cell of the map in metres; chosen to suit the data if not given
    #[arg(long, short, value_name = "M")]
    resolution: Option<f64>,
    /// Projection of the map; the UTM zone or polar grid of the data if not given
    #[arg(long, value_name = "EPSG:N")]
    crs: Option<Crs>,
    #[command(flatten)]
    processing: Processing,
}

impl Arguments {
    pub fn run(self, console: &Console) -> Exit {
        let mut options = ViewOptions::default();
        options.listen = self.listen;
        options.contacts = self.contacts;
        options.map.resolution = self.resolution;
        options.map.crs = self.crs;
        options.map.processing = self.processing;
        options.chart = self.chart;
        let viewer = Viewer::open(&self.inputs, &options)?;
        viewer.failures().iter().for_each(|failure| console.error(failure));
        let status = if viewer.failures().is_empty() { Status::Success } else { Status::Failure };
        console.catch_interrupts();
        let mut out = output();
        writeln!(out, "{}", viewer.url())?;
        out.flush()?;
        console
            .news(&format!("contacts are kept in {}; Ctrl-C ends the viewer", viewer.contacts().display()));
        if options.map.processing.project.is_none() && viewer.project().exists() {
            console.news(&format!("applying {}", viewer.project().display()));
        }
        if !self.no_browser && open::that_detached(viewer.url()).is_err() {
            console.warn("no browser could be started: open that address in one");
        }
        viewer.run(console)?;
        Ok(status)
    }
}
