//! The options of every job that positions data.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use swathe_format::DecodeOptions;
use swathe_model::make;
use swathe_process::crs::Projection;

use crate::{Error, Result};

/// A projected coordinate reference system, written `EPSG:32631`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Crs(u32);

impl Crs {
    /// The system with this EPSG code, which must be a map projection.
    pub fn from_epsg(code: u32) -> Result<Self> {
        Projection::new(code, None).map(|_| Self(code)).map_err(Error::usage)
    }

    /// Its EPSG code.
    pub fn epsg(self) -> u32 {
        self.0
    }
}

impl FromStr for Crs {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let code = text.trim().to_uppercase().trim_start_matches("EPSG:").parse();
        Self::from_epsg(
            code.map_err(|_| Error::usage(format!("\"{text}\" is not a code such as EPSG:32631")))?,
        )
    }
}

impl fmt::Display for Crs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "EPSG:{}", self.0)
    }
}

impl TryFrom<String> for Crs {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl From<Crs> for String {
    fn from(crs: Crs) -> Self {
        crs.to_string()
    }
}

/// How a ping's cast is chosen from several.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ProfileChoice {
    /// The cast that is nearest in time
    #[default]
    Time,
    /// The cast that is nearest in distance
    Distance,
    /// The last cast before the ping
    Previous,
}

/// Where the altitude of a side-scan comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum AltitudeChoice {
    /// The recorded altitude, or the first return of the seabed where that is absent or wrong
    #[default]
    Auto,
    /// The first return alone; the recorded altitude is withheld
    Tracked,
    /// The recorded altitude alone
    Recorded,
}

/// How far the gain of side-scan is evened out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Normalisation {
    /// Across the swath, and from line to line
    #[default]
    Lines,
    /// Across the swath alone, for lines that were all recorded with one gain
    Curves,
}

/// How raw data become positioned data. The fields have the names and units of the program's flags.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::Args), command(about = None, long_about = None))]
#[serde(default)]
#[non_exhaustive]
pub struct Processing {
    /// Vessel file with lever arms, mounting angles, latencies and accuracies; `swathe vessel` prints one
    #[cfg_attr(feature = "clap", arg(long, value_name = "FILE", help_heading = "Navigation"))]
    pub vessel: Option<PathBuf>,
    /// Post-processed navigation (SBET or CSV), in place of what the files hold
    #[cfg_attr(feature = "clap", arg(long, value_name = "FILE", help_heading = "Navigation"))]
    pub nav: Option<PathBuf>,
    /// Which of a file's streams of navigation to use, where it has several
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME", help_heading = "Navigation"))]
    pub nav_source: Option<String>,
    /// The grid of files whose positions are in metres
    #[cfg_attr(feature = "clap", arg(long, value_name = "EPSG:N", help_heading = "Navigation"))]
    pub source_crs: Option<Crs>,

    /// Depth of the transducer below the water line, in metres
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "M", allow_negative_numbers = true, help_heading = "Soundings")
    )]
    pub draft: Option<f64>,
    /// Sound-speed casts (CARIS .svp, Kongsberg .asvp, HYPACK .vel or CSV); may be given several times
    #[cfg_attr(feature = "clap", arg(long, value_name = "FILE", help_heading = "Soundings"))]
    pub svp: Vec<PathBuf>,
    /// How to choose among several casts
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "RULE", value_enum, default_value_t, help_heading = "Soundings")
    )]
    pub svp_by: ProfileChoice,
    /// Tide (CARIS .tid, NOAA CO-OPS CSV or a table of time and height)
    #[cfg_attr(feature = "clap", arg(long, value_name = "FILE", help_heading = "Soundings"))]
    pub tide: Option<PathBuf>,
    /// Refer depths to the WGS 84 ellipsoid, through the GNSS height
    #[cfg_attr(feature = "clap", arg(long, help_heading = "Soundings"))]
    pub ellipsoid: bool,
    /// Flag soundings shallower than this, in metres
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "M", allow_negative_numbers = true, help_heading = "Soundings")
    )]
    pub min_depth: Option<f64>,
    /// Flag soundings deeper than this, in metres
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "M", allow_negative_numbers = true, help_heading = "Soundings")
    )]
    pub max_depth: Option<f64>,
    /// Flag soundings further than this from straight down, in degrees
    #[cfg_attr(feature = "clap", arg(long, value_name = "DEGREES", help_heading = "Soundings"))]
    pub max_angle: Option<f64>,
    /// Do not flag outliers
    #[cfg_attr(feature = "clap", arg(long, help_heading = "Soundings"))]
    pub keep_outliers: bool,
    /// Use every detection of a multi-detect beam, not only the first
    #[cfg_attr(feature = "clap", arg(long, help_heading = "Soundings"))]
    pub all_detections: bool,
    /// Use the soundings as the recording software corrected them, where a file has those
    #[cfg_attr(feature = "clap", arg(long, help_heading = "Soundings"))]
    pub corrected_soundings: bool,

    /// Where the altitude of the sonar comes from
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "SOURCE", value_enum, default_value_t, help_heading = "Side-scan")
    )]
    pub altitude: AltitudeChoice,
    /// Altitude in metres where none is recorded and no seabed is found; 0 if not given
    #[cfg_attr(feature = "clap", arg(long, value_name = "M", help_heading = "Side-scan"))]
    pub default_altitude: Option<f64>,
    /// Distance of the towfish behind the tow point in metres, in place of what the files say
    #[cfg_attr(feature = "clap", arg(long, value_name = "M", help_heading = "Side-scan"))]
    pub layback: Option<f64>,
    /// Length of the tow cable in metres, in place of what the files say
    #[cfg_attr(feature = "clap", arg(long, value_name = "M", help_heading = "Side-scan"))]
    pub cable_out: Option<f64>,
    /// Degrees to add to the heading of the sonar
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "DEGREES", allow_negative_numbers = true, help_heading = "Side-scan")
    )]
    pub heading_offset: Option<f64>,
    /// Seconds over which positions are averaged, and a quarter of it for headings; 4 if not given
    #[cfg_attr(feature = "clap", arg(long, value_name = "S", help_heading = "Side-scan"))]
    pub smooth: Option<f64>,
    /// Apply the steady part of the recorded pitch too, and not only its changes
    #[cfg_attr(feature = "clap", arg(long, help_heading = "Side-scan"))]
    pub steady_pitch: bool,
    /// Speed of sound in metres a second, in place of the one that the side-scan assumed
    #[cfg_attr(feature = "clap", arg(long, value_name = "M/S", help_heading = "Side-scan"))]
    pub sound_speed: Option<f64>,
    /// Decibels in one count of samples that the sonar compressed
    #[cfg_attr(feature = "clap", arg(long, value_name = "DB", help_heading = "Side-scan"))]
    pub db_per_count: Option<f64>,
    /// Take port for starboard, and starboard for port
    #[cfg_attr(feature = "clap", arg(long, help_heading = "Side-scan"))]
    pub swap_sides: bool,
    /// How far the gain is evened out
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "WHAT", value_enum, default_value_t, help_heading = "Side-scan")
    )]
    pub normalise: Normalisation,
    /// Do not even out single pings that are too strong or too weak
    #[cfg_attr(feature = "clap", arg(long, help_heading = "Side-scan"))]
    pub keep_stripes: bool,
    /// Unpack 12-bit samples in the other of the two possible orders
    #[cfg_attr(feature = "clap", arg(long, help_heading = "Side-scan"))]
    pub alternate_packing: bool,

    /// How many threads to use; one for each core if not given
    #[cfg_attr(feature = "clap", arg(long, short, value_name = "N", help_heading = "Resources"))]
    pub jobs: Option<usize>,
}

/// Fails unless the value of the option `name` is within `range`.
pub(crate) fn require(name: &str, value: Option<f64>, range: std::ops::RangeInclusive<f64>) -> Result<()> {
    match value {
        Some(value) if !range.contains(&value) => Err(Error::usage(format!(
            "--{name} must be from {} to {}, not {value}",
            range.start(),
            range.end()
        ))),
        _ => Ok(()),
    }
}

impl Processing {
    pub(crate) fn validate(&self) -> Result<()> {
        require("draft", self.draft, -100.0..=11_000.0)?;
        require("min-depth", self.min_depth, -9000.0..=self.max_depth.unwrap_or(12_000.0))?;
        require("max-depth", self.max_depth, -9000.0..=12_000.0)?;
        require("max-angle", self.max_angle, 0.0..=180.0)?;
        require("default-altitude", self.default_altitude, 0.0..=11_000.0)?;
        require("layback", self.layback, 0.0..=20_000.0)?;
        require("cable-out", self.cable_out, 0.0..=20_000.0)?;
        require("heading-offset", self.heading_offset, -360.0..=360.0)?;
        require("sound-speed", self.sound_speed, 1300.0..=1800.0)?;
        require("db-per-count", self.db_per_count, 0.0001..=10.0)?;
        require("smooth", self.smooth, 0.0..=120.0)?;
        if self.layback.is_some() && self.cable_out.is_some() {
            return Err(Error::usage("--layback and --cable-out both say where the towfish is: give one"));
        }
        require("jobs", self.jobs.map(|jobs| jobs as f64), 1.0..=1024.0)?;
        if self.ellipsoid && self.tide.is_some() {
            return Err(Error::usage("--tide and --ellipsoid are two vertical references: give one"));
        }
        Ok(())
    }

    pub(crate) fn decoding(&self) -> DecodeOptions {
        make!(DecodeOptions {
            corrected_soundings: self.corrected_soundings,
            alternate_packing: self.alternate_packing
        })
    }
}
