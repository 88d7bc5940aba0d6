//! From raw files to rasters, a track and a report.
//!
//! The work is in four steps, and what passes between them can be serialised, so that they can run on
//! different machines: a [`FileSample`] at each file, one [`Plan`] from all of those, each file into [`Layers`],
//! and the layers into products.

mod cluster;
mod depths;
mod layers;
mod overlap;
mod packed;
mod partial;
mod plan;
mod products;
mod raster;
mod report;
mod side_scan;
mod track;

use std::path::Path;

pub use cluster::{Cluster, Reply, Worker, map_on};
pub use layers::{Layers, Mapped};
pub use packed::{PackedOptions, UnpackedOptions, pack, unpack};
pub use partial::{Bucket, merge_buckets};
pub use plan::{FileSample, Plan};
pub use products::Products;
use serde::{Deserialize, Serialize};

use crate::options::require;
use crate::parallel::{each_file, on_threads};
use crate::survey::Survey;
use crate::{Crs, Input, Monitor, Outcome, Processing, Result};

/// The options of [`map`]. The fields have the names and units of the program's flags.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::Args), command(about = None, long_about = None))]
#[serde(default)]
#[non_exhaustive]
pub struct MapOptions {
    /// Size of a cell in metres; chosen to suit the data if not given
    #[cfg_attr(feature = "clap", arg(long, short, value_name = "M"))]
    pub resolution: Option<f64>,
    /// Projection of the rasters; the UTM zone or polar grid of the data if not given
    #[cfg_attr(feature = "clap", arg(long, value_name = "EPSG:N"))]
    pub crs: Option<Crs>,
    /// Fill holes in the bathymetry that are up to this many cells across
    #[cfg_attr(feature = "clap", arg(long, value_name = "CELLS"))]
    pub fill: Option<usize>,
    /// Replace outputs that exist
    #[cfg_attr(feature = "clap", arg(long))]
    pub overwrite: bool,
    /// How the data are positioned.
    #[cfg_attr(feature = "clap", command(flatten))]
    #[serde(flatten)]
    pub processing: Processing,
    /// Megabytes of grid to hold in memory before the rest goes to disk; 96 if not given
    #[cfg_attr(feature = "clap", arg(long, value_name = "MB", help_heading = "Resources"))]
    pub memory: Option<usize>,
}

impl MapOptions {
    #[doc(hidden)]
    pub fn validate(&self) -> Result<()> {
        require("resolution", self.resolution, 0.001..=100_000.0)?;
        require("fill", self.fill.map(|cells| cells as f64), 0.0..=32.0)?;
        require("memory", self.memory.map(|megabytes| megabytes as f64), 1.0..=1e7)
    }
}

/// Maps `inputs` into the folder `output`, which is made if need be.
///
/// It writes what the data allow of `bathymetry.tif`, `backscatter.tif` and one `sidescan_*.tif` for each
/// frequency, each with a picture, and `track.geojson` and `report.html`. An input that cannot be used is
/// listed in the outcome, and the others are mapped; if none can be, nothing is written.
///
/// ```no_run
/// let mut options = swathe::MapOptions::default();
/// options.processing.tide = Some("harbour.tid".into());
/// let outcome = swathe::map(&["survey".into()], "maps".as_ref(), &options, &())?;
/// outcome.warnings.iter().for_each(|warning| eprintln!("{warning}"));
/// # Ok::<(), swathe::Error>(())
/// ```
pub fn map(inputs: &[Input], output: &Path, options: &MapOptions, monitor: &dyn Monitor) -> Result<Outcome> {
    options.validate()?;
    Products::check(output, options)?;
    on_threads(options.processing.jobs, || {
        let mut outcome = Outcome::default();
        let survey = Survey::open(inputs, &options.processing, &mut outcome, monitor)?;
        let sizes = survey.sizes();
        monitor.begin("Sampling", sizes.iter().sum());
        let looks = each_file(&sizes, |file| FileSample::at(&survey, file, options, monitor));
        let Some(plan) = Plan::new(&survey, looks, options, &mut outcome)? else { return Ok(outcome) };
        let products = Products::new(output, &survey, &plan, options)?;
        let layers = Layers::new(&plan, options, output)?;
        monitor.begin("Mapping", plan.files.iter().map(|&file| sizes[file]).sum());
        let sizes: Vec<_> = plan.files.iter().map(|&file| sizes[file]).collect();
        let mapped = each_file(&sizes, |place| layers.add(&survey, plan.files[place], monitor));
        products.write(&layers, mapped, outcome, monitor)
    })
}
