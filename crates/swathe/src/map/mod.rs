//! From raw files to rasters, a track and a report.
//!
//! The work is in four steps, and what passes between them can be serialised, so that they can run on
//! different machines: a [`FileSample`] at each file, one [`Plan`] from all of those, each file into [`Layers`],
//! and the layers into products.

mod bag;
mod bathymetry;
mod beams;
mod binned;
#[cfg(feature = "cluster")]
mod blocks;
#[cfg(feature = "cluster")]
mod cluster;
mod contours;
pub(crate) mod contradicted;
mod depths;
mod driver;
mod extents;
mod folder;
#[cfg(feature = "cluster")]
mod kept;
mod layers;
mod memory;
mod mend;
mod methods;
mod overlap;
mod own_soundings;
#[cfg(feature = "cluster")]
mod packed;
#[cfg(feature = "cluster")]
mod partial;
mod plan;
mod products;
mod quality;
mod raster;
pub(crate) mod report;
mod scales;
mod side_scan;
mod surface;
mod track;

use std::path::Path;

pub use beams::{BeamEchoes, BeamGains};
#[cfg(feature = "cluster")]
pub use blocks::Scratch;
#[cfg(feature = "cluster")]
pub use cluster::{Cluster, Made, Reply, Worker, map_on};
pub use driver::{Gridded, Threads, Workers, make_grids};
pub use extents::{Bounds, PingRange};
#[cfg(feature = "cluster")]
pub use kept::Kept;
pub use layers::{Layers, Mapped};
pub use memory::{DenseRaster, rasters};
pub use methods::{IhoOrder, SurfaceMethod};
pub use own_soundings::OwnSoundings;
#[cfg(feature = "cluster")]
pub use packed::{PackedOptions, UnpackedOptions, pack, unpack};
#[cfg(feature = "cluster")]
pub use partial::{Bucket, merge_buckets};
pub use plan::{FileSample, Plan};
pub(crate) use products::Products;
pub(crate) use report::short_name;
pub use side_scan::MosaicFit;
pub(crate) use side_scan::Seabed;

use crate::options::{Options, RESOURCES, option, options, switch};
use crate::parallel::on_threads;
use crate::survey::Survey;
use crate::work::Work;
use crate::{Crs, Input, Monitor, Outcome, Result};

options! {
    /// The options of [`map`]. The fields have the names and units of the program's flags.
    pub struct MapOptions {
        /// Size of a cell in metres; chosen to suit the data if not given
        resolution: Option<f64> = option("M").short('r').within(0.001, 100_000.0),
        /// Projection of the rasters; the UTM zone or polar grid of the data if not given
        crs: Option<Crs> = option("EPSG:N"),
        /// Fill holes in the bathymetry that are up to this many cells across
        fill: Option<usize> = option("CELLS").within(0.0, 32.0).bears_on(&[Work::SOUNDINGS]),
        /// How soundings become a surface
        surface: SurfaceMethod = option("METHOD").bears_on(&[Work::SOUNDINGS]),
        /// Also flag the soundings that other lines contradict, as CUBE does anyway
        clean_across_lines: bool = switch().bears_on(&[Work::SOUNDINGS]),
        /// The order of IHO S-44 that the report and CUBE hold the survey to; 1a if not given
        iho_order: Option<IhoOrder> = option("ORDER").bears_on(&[Work::SOUNDINGS]),
        /// Also write the bathymetry as bathymetry.bag
        bag: bool = switch().bears_on(&[Work::SOUNDINGS]),
        /// Write contours.geojson, with a depth contour every so many metres
        contours: Option<f64> = option("M").within(0.01, 10_000.0).bears_on(&[Work::SOUNDINGS]),
        /// Also write the side-scan of each file as a GeoTIFF of its own, in the folder lines
        each_line: bool = switch().bears_on(&[Work::MOSAIC]),
        /// Also write each side-scan mosaic as KMZ, for Google Earth
        kmz: bool = switch().bears_on(&[Work::MOSAIC]),
        /// Also write each side-scan mosaic as MBTiles, for chart plotters
        mbtiles: bool = switch().bears_on(&[Work::MOSAIC]),
        /// Replace outputs that exist
        overwrite: bool = switch().for_one_run(),
        /// Megabytes of grid to hold in memory before the rest goes to disk; 96 if not given
        memory: Option<usize> = option("MB").under(RESOURCES).within(1.0, 1e7).for_one_run(),
    }
    /// How the data are positioned.
    processing
}

impl MapOptions {
    /// The options with those of their project. It fails if they make no sense.
    #[doc(hidden)]
    pub fn resolved(&self) -> Result<Self> {
        let options = crate::project::resolve(self)?;
        options.crs.map(Crs::require_projection).transpose()?;
        options.check_values().map(|()| options)
    }
}

/// Maps `inputs` into the folder `output`, which is made if need be.
///
/// It writes what the data allow of `bathymetry.tif`, `backscatter.tif` and one `sidescan_*.tif` for each
/// frequency, each with a picture, and `track.geojson`, `report.html` and `project.toml`. An input that cannot
/// be used is listed in the outcome, and the others are mapped; if none can be, nothing is written.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # std::env::set_current_dir(&folder)?;
/// # let mut small = swathe::SimulateOptions::default();
/// # small.length = Some(5.0);
/// # small.beams = Some(32);
/// # swathe::simulate("s7k", "survey".as_ref(), &small, &())?;
/// let mut options = swathe::MapOptions::default();
/// options.processing.max_angle = Some(60.0);
/// let outcome = swathe::map(&["survey".into()], "maps".as_ref(), &options, &())?;
/// outcome.warnings.iter().for_each(|warning| eprintln!("{warning}"));
/// # assert!(std::fs::exists("maps/bathymetry.tif")?);
/// # Ok::<(), swathe::Error>(())
/// ```
pub fn map(inputs: &[Input], output: &Path, options: &MapOptions, monitor: &dyn Monitor) -> Result<Outcome> {
    let options = &options.resolved()?;
    Products::check(output, options)?;
    on_threads(options.processing.jobs, || {
        let mut outcome = Outcome::default();
        let survey = Survey::open_main_files(inputs, &options.processing, &mut outcome, monitor)?;
        driver::map_into(
            &survey,
            inputs,
            output,
            options,
            &mut Threads { options, monitor },
            outcome,
            monitor,
        )
    })
}
