//! The files that come with a survey: sound-speed casts, tides, post-processed navigation and the vessel.
//!
//! Each is recognised by its content, and text is taken as people save it: in UTF-8, UTF-16 or a Windows
//! code page, with any line ends, separator, decimal mark and spelling of dates. What could mean two things
//! is an [`Error`] that names the line, the value and the cure.
//!
//! ```
//! let tide = swathe_aux::tide_from_bytes(b"Time (UTC+1);Height (cm)\r\n25.12.2024 01:00;12,5\r\n25.12.2024 01:10;14\r\n")?;
//! assert_eq!(format!("{:.0}", tide.points[0].time), "2024-12-25T00:00:00Z");
//! assert_eq!(tide.points[0].height, 0.125);
//! # Ok::<(), swathe_aux::Error>(())
//! ```

mod edits;
mod error;
mod grid;
mod navigation;
mod profile;
mod text;
mod tide;
mod tide_zones;
mod vessel;

pub use edits::{BeamName, Change, Edit, Edits, Fingerprint, PingName, Verdict};
pub use error::Error;
pub use grid::{Georeference, Grid, GridCrs, GridSampler};
pub use navigation::{
    Deviations, Navigation, TimeScale, navigation_from_bytes, read_deviations, read_navigation,
};
pub use profile::{profiles_from_bytes, read_profiles};
pub use tide::{Tide, TidePoint, read_tide, read_tide_column, tide_from_bytes};
pub use tide_zones::{TideStation, TideZone, TideZones, ZoneGauge, read_tide_zones};
pub use vessel::{Accuracy, MountAngle, Vessel};
