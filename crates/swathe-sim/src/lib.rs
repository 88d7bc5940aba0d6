//! A forward model of a known seabed: what sonars and their sensors would record over it.
//!
//! It shares no geometry with the code that makes maps, so it is the truth that such code is held against.
//! Units and signs are those of [`swathe_model`], except that plain longitudes and latitudes are in degrees.
//!
//! ```
//! use swathe_model::make;
//! use swathe_sim::{Multibeam, Survey};
//!
//! let survey = make!(Survey { multibeam: Some(make!(Multibeam { beams: 32 })) });
//! let step = survey.line(0).step(10);
//! let sounding = &step.soundings[5];
//! assert!((survey.seabed.depth_at(sounding.longitude, sounding.latitude) - sounding.depth).abs() < 1e-3);
//! ```

mod backscatter;
mod carrier;
mod fish;
mod geodesy;
mod line;
mod multibeam;
mod noise;
mod profiler;
mod ray;
mod seabed;
mod sensors;
mod side_scan;
mod survey;
mod vector;

pub use line::{Line, Step};
pub use multibeam::{Multibeam, Sounding};
pub use profiler::Profiler;
pub use seabed::{Seabed, Target};
pub use side_scan::SideScan;
pub use survey::{Motion, Plan, Platform, Survey, Tide, mount};
