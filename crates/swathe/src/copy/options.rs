//! What `copy` can be asked for.

use std::str::FromStr;

use serde::{Deserialize, Serialize};
use swathe_model::Time;

use crate::{ByteSize, Crs, Error, Result};

/// The options of [`copy`](crate::copy()). The fields have the names of the program's flags, and take the same text.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::Args), command(about = None, long_about = None))]
#[serde(default)]
#[non_exhaustive]
pub struct CopyOptions {
    /// Replace outputs that exist
    #[cfg_attr(feature = "clap", arg(long))]
    pub overwrite: bool,
    /// Keep the pings from this time on, such as 2024-05-17T10:30:00; UTC unless it has an offset
    #[cfg_attr(feature = "clap", arg(long, value_name = "TIME", help_heading = "Selecting"))]
    pub from: Option<String>,
    /// Keep the pings up to this time
    #[cfg_attr(feature = "clap", arg(long, value_name = "TIME", help_heading = "Selecting"))]
    pub to: Option<String>,
    /// Keep the pings with these numbers, such as 100-200,350,900-
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "RANGES", allow_hyphen_values = true, help_heading = "Selecting")
    )]
    pub pings: Option<String>,
    /// Keep the pings whose recorded position is in this box, in degrees
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "W,S,E,N", allow_hyphen_values = true, help_heading = "Selecting")
    )]
    pub area: Option<String>,
    /// For --area, the coordinate system of positions that are not on WGS 84
    #[cfg_attr(feature = "clap", arg(long, value_name = "EPSG:N", help_heading = "Selecting"))]
    pub source_crs: Option<Crs>,
    /// Leave out records of these types, by number or name, or all water-column
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "T", value_delimiter = ',', help_heading = "Selecting")
    )]
    pub drop: Vec<String>,
    /// Keep only records of these types, with the header, setup and navigation that they need
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "T", value_delimiter = ',', help_heading = "Selecting")
    )]
    pub only: Vec<String>,
    /// Write numbered files of at most this size, such as 500MB or 2GiB
    #[cfg_attr(feature = "clap", arg(long, value_name = "SIZE", help_heading = "Splitting"))]
    pub split_size: Option<ByteSize>,
    /// Write numbered files of at most this duration, such as 90s, 10min or 1h
    #[cfg_attr(feature = "clap", arg(long, value_name = "TIME", help_heading = "Splitting"))]
    pub split_duration: Option<String>,
}

/// The most that one output holds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Split {
    pub bytes: Option<u64>,
    pub seconds: Option<f64>,
}

/// The options, understood.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Selection {
    pub from: Option<Time>,
    pub to: Option<Time>,
    pub pings: Option<Vec<(u32, u32)>>,
    /// West, south, east and north.
    pub area: Option<[f64; 4]>,
    pub split: Option<Split>,
}

/// The value of the option `name`, if it is given.
fn parsed<T>(
    name: &str,
    text: &Option<String>,
    example: &str,
    parse: impl Fn(&str) -> Option<T>,
) -> Result<Option<T>> {
    let wrong = |text| Error::usage(format!("--{name} must be like {example}, not \"{text}\""));
    text.as_deref().map(|text| parse(text.trim()).ok_or_else(|| wrong(text))).transpose()
}

fn time(text: &str) -> Option<Time> {
    let utc = || {
        jiff::Timestamp::from_str(&format!("{text}{}Z", if text.len() == 10 { "T00:00" } else { "" })).ok()
    };
    let stamp = jiff::Timestamp::from_str(text).ok().or_else(utc)?;
    i64::try_from(stamp.as_nanosecond()).ok().map(Time)
}

fn ranges(text: &str) -> Option<Vec<(u32, u32)>> {
    let range = |text: &str| {
        let (first, last) = text.split_once('-').unwrap_or((text, text));
        let end = |end: &str, open| if end.trim().is_empty() { Some(open) } else { end.trim().parse().ok() };
        end(first, 0)
            .zip(end(last, u32::MAX))
            .filter(|(first, last)| first <= last && text.contains(char::is_numeric))
    };
    text.split(',').map(range).collect()
}

/// The first and last numbers of each range of `--pings`, if it is given.
pub(crate) fn ping_ranges(text: &Option<String>) -> Result<Option<Vec<(u32, u32)>>> {
    parsed("pings", text, "100-200,350,900-", ranges)
}

fn area(text: &str) -> Option<[f64; 4]> {
    let numbers: Vec<f64> =
        text.split(',').map(|number| number.trim().parse().ok()).collect::<Option<_>>()?;
    let [west, south, east, north] = numbers.try_into().ok()?;
    let valid =
        west.abs() <= 180.0 && east.abs() <= 180.0 && -90.0 <= south && south < north && north <= 90.0;
    valid.then_some([west, south, east, north])
}

/// In seconds.
fn duration(text: &str) -> Option<f64> {
    let (number, unit) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
    let factor = match unit {
        "" | "s" => 1.0,
        "m" | "min" => 60.0,
        "h" => 3600.0,
        _ => return None,
    };
    Some(number.trim().parse::<f64>().ok()? * factor).filter(|value| *value > 0.0 && value.is_finite())
}

impl Selection {
    pub fn new(options: &CopyOptions) -> Result<Self> {
        let bytes = options.split_size.map(|size| size.0);
        let seconds = parsed("split-duration", &options.split_duration, "90s, 10min or 1h", duration)?;
        let selection = Self {
            from: parsed("from", &options.from, "2024-05-17T10:30:00", time)?,
            to: parsed("to", &options.to, "2024-05-17T10:30:00", time)?,
            pings: ping_ranges(&options.pings)?,
            area: parsed("area", &options.area, "-8.76,41.24,-8.74,41.26 (west, south, east, north)", area)?,
            split: Some(Split { bytes, seconds }).filter(|split| *split != Split::default()),
        };
        if selection.from.zip(selection.to).is_some_and(|(from, to)| from > to) {
            return Err(Error::usage("--from is later than --to"));
        }
        Ok(selection)
    }

    /// Whether `time` is asked for. Times are shown to the microsecond, and one that was shown is within.
    pub fn has_time(&self, time: Time) -> bool {
        self.from.is_none_or(|from| from <= time) && self.to.is_none_or(|to| time < to.after(1e-6))
    }

    pub fn has_ping(&self, number: u32) -> bool {
        self.pings
            .as_ref()
            .is_none_or(|ranges| ranges.iter().any(|&(first, last)| (first..=last).contains(&number)))
    }

    /// A box whose west is greater than its east crosses 180 degrees.
    pub fn has_place(&self, place: impl FnOnce() -> Option<[f64; 2]>) -> bool {
        let Some([west, south, east, north]) = self.area else { return true };
        let across = |x| if west <= east { west <= x && x <= east } else { west <= x || x <= east };
        place().is_some_and(|[x, y]| across(x) && (south..=north).contains(&y))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_utc_unless_they_say_otherwise() {
        let expected = Time::from_civil(2024, 5, 17, 0, 0, 0.0);
        for text in
            ["2024-05-17", "2024-05-17 00:00", "2024-05-17T00:00:00.000Z", "2024-05-17T02:00:00+02:00"]
        {
            assert_eq!(time(text), expected, "{text}");
        }
        assert_eq!(["10:30", "2024-02-30", "9999-01-01", ""].map(time), [None; 4]);
    }

    #[test]
    fn ranges_and_durations() {
        assert_eq!(ranges("-3, 7,9 - 10,20-").unwrap(), [(0, 3), (7, 7), (9, 10), (20, u32::MAX)]);
        assert_eq!(["", "-", "1,", "5-4", "1-2-3", "4294967296"].map(ranges), [const { None }; 6]);
        assert_eq!(["90", "1.5 min", "2h"].map(duration), [Some(90.0), Some(90.0), Some(7200.0)]);
        assert_eq!(["0", "-1s", "nan", "h", "3 weeks", "1e999"].map(duration), [None; 6]);
    }

    #[test]
    fn a_box_can_cross_180_degrees() {
        let selection = Selection { area: area("179,0,-179,1"), ..Selection::default() };
        assert_eq!([179.5, -179.5, 0.0].map(|x| selection.has_place(|| Some([x, 0.5]))), [true, true, false]);
    }
}
