//! The value of `--separation`.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Kind, Scalar};
use crate::{Error, Result};

/// The height of a vertical datum above the ellipsoid. It is written as a number of metres, or as a path.
///
/// ```
/// use swathe::Separation;
///
/// assert_eq!("-32.5".parse(), Ok(Separation::Constant(-32.5)));
/// assert_eq!("egm96_15.gtx".parse(), Ok(Separation::Grid("egm96_15.gtx".into())));
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Separation {
    /// The same everywhere, m.
    Constant(f64),
    /// A GTX or GeoTIFF grid, such as a geoid or a VDatum model.
    Grid(PathBuf),
}

impl Scalar for Separation {
    const KIND: Kind = Kind::Path;

    #[cfg(feature = "clap")]
    fn parser() -> clap::builder::ValueParser {
        clap::value_parser!(Self).into()
    }

    fn number(&self) -> Option<f64> {
        if let Self::Constant(metres) = self { Some(*metres) } else { None }
    }

    fn path(&mut self) -> Option<&mut PathBuf> {
        if let Self::Grid(path) = self { Some(path) } else { None }
    }
}

impl FromStr for Separation {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.replace(',', ".").trim_end_matches([' ', 'm']).parse::<f64>().is_err() {
            return Ok(Self::Grid(text.into()));
        }
        let wrong = |_| Error::usage(format!("\"{text}\" is not a number of metres such as -32.5"));
        text.parse().map(Self::Constant).map_err(wrong)
    }
}

impl fmt::Display for Separation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constant(metres) => metres.fmt(f),
            Self::Grid(path) => path.display().fmt(f),
        }
    }
}

/// Binary formats cannot tell a number from a text, so they get a text for both.
impl Serialize for Separation {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Constant(metres) if serializer.is_human_readable() => serializer.serialize_f64(*metres),
            _ => serializer.collect_str(self),
        }
    }
}

impl<'de> Deserialize<'de> for Separation {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            deserializer.deserialize_any(NumberOrPath)
        } else {
            deserializer.deserialize_str(NumberOrPath)
        }
    }
}

struct NumberOrPath;

impl Visitor<'_> for NumberOrPath {
    type Value = Separation;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number of metres, or the path of a grid")
    }

    fn visit_f64<E: de::Error>(self, metres: f64) -> Result<Separation, E> {
        Ok(Separation::Constant(metres))
    }

    fn visit_i64<E: de::Error>(self, metres: i64) -> Result<Separation, E> {
        self.visit_f64(metres as f64)
    }

    fn visit_u64<E: de::Error>(self, metres: u64) -> Result<Separation, E> {
        self.visit_f64(metres as f64)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Separation, E> {
        text.parse().map_err(E::custom)
    }
}
