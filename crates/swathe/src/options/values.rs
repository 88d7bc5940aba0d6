//! The types of the options' values.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use swathe_process::crs::System;

use super::choices;
use crate::{Error, Result};

choices!(NavigationTime, ProfileChoice, AltitudeChoice, Normalisation, OverlapChoice);

/// A coordinate reference system, written `EPSG:32631`. That of an output must be a map projection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Crs(u32);

impl Crs {
    /// The system with this EPSG code, which must be projected or geographic.
    pub fn from_epsg(code: u32) -> Result<Self> {
        System::new(code).map(|_| Self(code)).map_err(Error::usage)
    }

    /// Fails unless it will do for `--crs`.
    pub(crate) fn require_projection(self) -> Result<()> {
        let unit = System::new(self.0).and_then(|system| system.projected_unit());
        unit.map(drop).map_err(|error| Error::usage(format!("--crs {error}")))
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

/// The clock of post-processed navigation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum NavigationTime {
    /// GPS time, which is 18 s ahead of UTC since 2017
    Gps,
    /// UTC
    Utc,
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

/// How side-scan lines that overlap combine in a mosaic.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum OverlapChoice {
    /// Their mean, weighted by how well each sees the seabed
    #[default]
    Blend,
    /// The line that sees it best is on top
    Best,
    /// The line with the highest --priority is on top, and among equals the later input
    Order,
    /// The brightest line is on top
    Brightest,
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
