//! The lines of words around a table, and the `key: value` pairs in them.

use std::io::{Read, Seek};

use swathe_model::{Position, Time};

use super::clock::order_in;
use super::zone::Zone;
use super::{Column, Line, Lines, Mark, Measure, Order, Stamp, is_number, packed_degrees};
use crate::error::Result;

/// This many lines are kept from the top of a file, and as many lines of words from the rest.
const MOST_LINES: usize = 1000;
/// The names of keys that hold a date and a time, the most trusted first.
const TIMES: [&str; 12] = [
    "casttime",
    "caststarttime",
    "datastarttime",
    "datestarttime",
    "starttime",
    "nmeautc",
    "timestamp",
    "now",
    "datetime",
    "date",
    "time",
    "castdate",
];
/// What comes before `latitude` and `longitude` in the names of keys, the most trusted first.
const PLACES: [&str; 5] = ["gps", "nmea", "start", "caststart", ""];

/// A `key: value` pair.
struct Entry {
    key: Column,
    value: String,
}

/// The top of a file, and the lines below that which do not begin with a number.
pub(crate) struct Header {
    pub(crate) lines: Vec<Line>,
    entries: Vec<Entry>,
}

/// A line without what marks it as a comment, and without the quotes and empty cells of a spreadsheet.
fn bare(text: &str) -> &str {
    text.trim_start_matches(['#', '%', '*', '/', ';', '"', ' ', '\t'])
        .trim_end_matches([',', ';', '|', '"', ' ', '\t'])
}

fn starts_with_number(text: &str) -> bool {
    text.trim_start_matches(['"', '-', '+', '.', ' ', '\t']).starts_with(|c: char| c.is_ascii_digit())
}

/// The key ends at the first sign outside brackets, or else before the first number.
fn entry(text: &str) -> Option<Entry> {
    let mut depth = 0;
    let (end, _) = text.char_indices().find(|&(at, c)| {
        depth += i32::from("([".contains(c)) - i32::from(")]".contains(c));
        depth == 0 && ("=:|,;\t".contains(c) || (c == ' ' && starts_with_number(&text[at..])))
    })?;
    let value = text[end..].trim_start_matches(['=', ':', '|', ',', ';', '"', ' ', '\t']);
    Some(Entry { key: Column::new(&text[..end]), value: value.into() })
}

impl Header {
    pub(crate) fn read<R: Read + Seek>(lines: &mut Lines<R>) -> Result<Self> {
        Self::of_first(lines, usize::MAX)
    }

    /// The header that lies in the first `count` lines.
    pub(crate) fn of_first<R: Read + Seek>(lines: &mut Lines<R>, count: usize) -> Result<Self> {
        lines.rewind()?;
        let mut kept = Vec::new();
        for line in lines.by_ref().take(count) {
            let line = line?;
            if kept.len() < MOST_LINES || (kept.len() < 2 * MOST_LINES && !starts_with_number(&line.text)) {
                kept.push(line);
            }
        }
        lines.rewind()?;
        let worded = kept.iter().filter(|line| !starts_with_number(&line.text)).map(|line| bare(&line.text));
        let entries = worded.flat_map(|text| {
            let is_pair = |part: &str| part.starts_with(char::is_alphabetic) && part.contains([':', '=']);
            let parts = if text.split('\t').all(is_pair) { text.split('\t').collect() } else { vec![text] };
            parts.into_iter().filter_map(entry)
        });
        Ok(Self { entries: entries.collect(), lines: kept })
    }

    /// Its lines with their numbers, without marks of comments and in lower case.
    pub(crate) fn plain_lines(&self) -> impl Iterator<Item = (usize, String)> {
        self.lines.iter().map(|line| (line.number, bare(&line.text).to_lowercase()))
    }

    /// The first of [`Self::plain_lines`] that begins with `start`: its number, and the rest of it.
    pub(crate) fn starting(&self, start: &str) -> Option<(usize, String)> {
        self.plain_lines().find_map(|(number, text)| Some((number, text.strip_prefix(start)?.trim().into())))
    }

    /// The number of the first line that holds `words`, which are in lower case.
    pub(crate) fn holding(&self, words: &str) -> Option<usize> {
        self.plain_lines().find(|(_, text)| text.contains(words)).map(|(number, _)| number)
    }

    /// The lines after the one with this number.
    pub(crate) fn below(&self, number: usize) -> impl Iterator<Item = &Line> {
        self.lines.iter().filter(move |line| line.number > number)
    }

    /// The number of the line before the first that begins with a number and is below line `number`.
    pub(crate) fn before_rows(&self, number: usize) -> usize {
        self.below(number).find(|line| starts_with_number(&line.text)).map_or(number, |line| line.number - 1)
    }

    /// The entries whose key has the [`Column::name`] `name`, the last first.
    fn named(&self, name: &str) -> impl Iterator<Item = &Entry> {
        self.entries.iter().rev().filter(move |entry| entry.key.name == name)
    }

    /// The last value of a key.
    pub(crate) fn value(&self, name: &str) -> Option<&str> {
        self.named(name).next().map(|entry| entry.value.as_str())
    }

    /// The last value of a key, if it is a number.
    pub(crate) fn number(&self, name: &str) -> Option<f64> {
        self.value(name)?.replace(',', ".").parse().ok()
    }

    /// The date and time that it states, in UTC unless it names a zone. `usual` is the format's order of dates.
    pub(crate) fn time(&self, usual: Option<Order>) -> Option<Time> {
        let read = |text: &str, keys: &str| {
            let stamp = Stamp::parse(text.split('[').next()?)?;
            let time = stamp.utc(order_in(keys).or(usual))?;
            Zone::named_in(keys).filter(|_| stamp.zone.is_none()).map_or(Some(time), |zone| zone.to_utc(time))
        };
        let whole = |name| self.named(name).find_map(|entry| read(&entry.value, &entry.key.heading));
        let halves = |[date, time]: [&str; 2]| {
            self.named(date).find_map(|date| {
                self.named(time).find_map(|time| {
                    let keys = format!("{} {}", date.key.heading, time.key.heading);
                    read(&format!("{} {}", date.value, time.value), &keys)
                })
            })
        };
        let pairs = [["dateoflaunch", "timeoflaunch"], ["castdate", "casttime"], ["date", "time"]];
        TIMES.into_iter().find_map(whole).or_else(|| pairs.into_iter().find_map(halves))
    }

    fn coordinate(&self, prefix: &str, names: &[&str], measure: &Measure) -> Option<f64> {
        names.iter().find_map(|name| {
            self.named(&format!("{prefix}{name}"))
                .find_map(|entry| Self::degrees(&entry.value, entry.key.says(&["ddmm", "dddmm"]), measure))
        })
    }

    /// A latitude or longitude that leaves no doubt of its hemisphere; in NMEA's form if `packed`. Instruments
    /// write 0 for none.
    pub(crate) fn degrees(text: &str, packed: bool, measure: &Measure) -> Option<f64> {
        let side = text.chars().last().filter(char::is_ascii_alphabetic);
        let digits = text.trim_end_matches(|c: char| c.is_ascii_alphabetic() || ", ;\t\"".contains(c));
        let text = match side {
            Some(side) if packed => {
                format!("{}{side}", packed_degrees(digits.replace(',', ".").parse().ok()?)?)
            }
            _ => text.replace(';', " "),
        };
        let is_clear =
            is_number(&text) || text.contains(|c: char| c.is_ascii_alphabetic() || "+-".contains(c));
        Mark::Unknown
            .coordinate(&text, measure)
            .ok()?
            .filter(|&degrees| is_clear && !(packed && side.is_none()) && degrees != 0.0)
    }

    /// The latitude that it states, in degrees; some state that alone.
    pub(crate) fn latitude(&self) -> Option<f64> {
        PLACES.into_iter().find_map(|prefix| self.latitude_after(prefix))
    }

    fn latitude_after(&self, prefix: &str) -> Option<f64> {
        self.coordinate(prefix, &["latitude", "lat"], &Measure::LATITUDE)
    }

    /// The place that it states.
    pub(crate) fn position(&self) -> Option<Position> {
        PLACES.into_iter().find_map(|prefix| {
            let longitude = self.coordinate(prefix, &["longitude", "lon", "long"], &Measure::LONGITUDE)?;
            Position::from_degrees(longitude, self.latitude_after(prefix)?)
        })
    }
}
