//! The types of the options' values.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use swathe_process::crs::Projection;

use super::choices;
use crate::{Error, Result};

choices!(ProfileChoice, AltitudeChoice, Normalisation);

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
