//! Seabed-survey sonar data, from vendor formats to maps and open formats.
//!
//! A [`Survey`] gives positioned soundings, corrected side-scan, sections and tables, for any pings of each
//! [`Line`]:
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # let mut small = swathe::SimulateOptions::default();
//! # (small.length, small.beams) = (Some(10.0), Some(32));
//! # let path = &swathe::simulate("s7k", folder.path(), &small, &())?.outputs[0];
//! let line = swathe::Line::open(path, &swathe::Processing::default())?;
//! let soundings = line.soundings(..5)?;
//! for sounding in soundings.data.iter().filter(|sounding| sounding.flag == 0) {
//!     println!("{:.7} {:.7} {:.2}", sounding.longitude, sounding.latitude, sounding.depth);
//! }
//! soundings.warnings.iter().for_each(|warning| eprintln!("{warning}"));
//! # assert_eq!(soundings.data.len(), 5 * 32);
//! # Ok::<(), swathe::Error>(())
//! ```
//!
//! [`open`] reads a file of any format as it is, as a stream of [`model`] items:
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # std::env::set_current_dir(&folder)?;
//! # let mut small = swathe::SimulateOptions::default();
//! # small.length = Some(5.0);
//! # small.beams = Some(32);
//! # swathe::simulate("s7k", "survey".as_ref(), &small, &())?;
//! use swathe::model::Item;
//!
//! for item in swathe::open("survey/line-001.s7k")? {
//!     match item {
//!         Ok(Item::Swath(swath)) => println!("{} {}", swath.ping.time, swath.detections.len()),
//!         Ok(_) => {}
//!         Err(damage) => eprintln!("{damage}"), // reading goes on behind it
//!     }
//! }
//! # Ok::<(), swathe::Error>(())
//! ```
//!
//! Each command of the program is one function here, with a struct of options that has the names of its flags.
//!
//! The features `parquet`, `las`, `live`, `simulator`, `cluster` and `clap` are all on by default. A reader needs none.

// What only the optional parts use is not marked one by one.
#![cfg_attr(
    not(all(feature = "clap", feature = "cluster", feature = "live", feature = "simulator")),
    allow(dead_code, unused_imports)
)]

mod byte_size;
mod calibrate;
mod check;
mod convert;
mod copy;
#[cfg(feature = "simulator")]
mod demo;
mod error;
mod findings;
mod foreign;
pub mod formats;
mod grid;
mod index;
mod info;
mod input;
mod lines;
#[cfg(feature = "live")]
pub mod live;
mod map;
mod monitor;
mod options;
mod parallel;
mod project;
mod reader;
#[cfg(feature = "simulator")]
mod simulate;
mod survey;
mod waterfall;
mod work;

pub use byte_size::ByteSize;
pub use calibrate::{CalibrateOptions, Calibration, Estimate, Parameter, calibrate};
pub use check::{Check, FileCheck, Finding, Product, check};
pub use convert::{ConvertOptions, TableKind, convert};
pub use copy::{CopyOptions, copy};
#[cfg(feature = "simulator")]
pub use demo::{DemoOptions, demo};
pub use error::{Error, ErrorKind, Result, printable};
pub use findings::{Level, Warning};
pub use formats::{format_names, writable_format_names};
pub use info::{DamagedSpan, RecordCount, Summary, info, info_of_stream};
pub use input::Input;
pub use lines::{Line, Processed, Section, SectionColumn, SideScanRow, Sounding, Survey, Table};
pub use map::{IhoOrder, MapOptions, SurfaceMethod, map};
pub use monitor::{Monitor, Outcome};
pub use options::{
    AltitudeChoice, Crs, NavigationTime, Normalisation, OverlapChoice, Processing, ProfileChoice, Separation,
};
pub use reader::{Reader, Record, Records, open};
#[cfg(feature = "simulator")]
pub use simulate::{SimulateOptions, SimulatedData, simulate};
pub use swathe_model as model;
pub use swathe_wire::{Detail, Source, Value};
pub use waterfall::{GainLaw, PaletteChoice, PictureKind, WaterfallOptions, waterfall};

/// A vessel file for [`Processing::vessel`], with every key explained and commented out.
pub const VESSEL_TEMPLATE: &str = swathe_aux::Vessel::TEMPLATE;

/// What the viewer and the Python package are built on. It is not part of the interface, and can change in
/// any release.
#[doc(hidden)]
pub mod engine {
    pub use swathe_process::section::{Axis, Fan, mean_between};
    pub use swathe_process::sidescan::{Across, AltitudeSource, Echo, Gain, Placement, Row, Side, grey};

    pub use crate::convert::{Tabulator, grid};
    pub use crate::findings::findings_page;
    pub use crate::grid::{GeoGrid, GeoSampler, PictureFrame};
    pub use crate::index::{Content, Index, PingData, PingEntry};
    pub use crate::lines::{PlacedSample, line_of, mapped_side_scan, place_water_column};
    pub use crate::map::{
        BeamEchoes, BeamGains, Bounds, DenseRaster, FileSample, Gridded, Layers, Mapped, MosaicFit,
        OwnSoundings, PingRange, Plan, Threads, Workers, make_grids, rasters,
    };
    #[cfg(feature = "cluster")]
    pub use crate::map::{
        Bucket, Cluster, Kept, Made, PackedOptions, Reply, Scratch, UnpackedOptions, Worker, map_on,
        merge_buckets, pack, unpack,
    };
    #[cfg(feature = "clap")]
    pub use crate::options::{options_page, python_keywords};
    pub use crate::project::relative_path;
    pub use crate::survey::{
        Counts, Line, Located, Overview, Request, SideScanBand, SideScanCounts, SoundingCounts, Survey,
        channel_name, main_files,
    };
    pub use crate::waterfall::{
        Column, Contrast, Figure, LeftOut, Overlay, Ruler, Section, SectionGain, SectionSample,
        SectionSource, Wedge,
    };

    /// Removes the outputs that are not finished, just before the process exits.
    pub fn abandon_outputs() {
        swathe_export::Output::abandon_all();
    }
}
