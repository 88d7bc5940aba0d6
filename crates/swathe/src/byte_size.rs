//! Sizes of files, as users write them.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// A number of bytes, written like `300MB`, `2.5 GB` or `64MiB`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Written")]
pub struct ByteSize(pub u64);

#[derive(Deserialize)]
#[serde(untagged)]
enum Written {
    Number(u64),
    Text(String),
}

impl TryFrom<Written> for ByteSize {
    type Error = Error;

    fn try_from(written: Written) -> Result<Self> {
        match written {
            Written::Number(bytes) => Ok(Self(bytes)),
            Written::Text(text) => text.parse(),
        }
    }
}

impl FromStr for ByteSize {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let lower = text.trim().to_lowercase();
        let rest = lower.strip_suffix('b').unwrap_or(&lower);
        let (rest, base) = rest.strip_suffix('i').map_or((rest, 1000f64), |rest| (rest, 1024.0));
        let prefixed =
            "kmgt".chars().zip(1..).find_map(|(unit, power)| Some((rest.strip_suffix(unit)?, power)));
        let (number, power) = prefixed.unwrap_or((rest, 0));
        let bytes = number.trim().parse().ok().map(|number: f64| number * base.powi(power));
        let bytes = bytes.filter(|bytes| (1.0..1e18).contains(bytes)).map(|bytes| Self(bytes.round() as u64));
        bytes.ok_or_else(|| Error::usage(format!("\"{text}\" is not a size such as 300MB")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_read_as_people_write_them() {
        for (text, bytes) in [
            ("300MB", 300_000_000),
            (" 2.5 gb", 2_500_000_000),
            ("64MiB", 64 << 20),
            ("3k", 3000),
            ("1234", 1234),
        ] {
            assert_eq!(text.parse(), Ok(ByteSize(bytes)));
        }
        for text in ["", "MB", "-1MB", "nan", "inf", "1,5GB", "3 parsecs", "1e30"] {
            assert!(text.parse::<ByteSize>().is_err(), "{text}");
        }
    }
}
