//! Time zones, as cells, headings and titles state them.

use swathe_model::Time;

/// Abbreviations with one meaning, and their hours ahead of UTC.
const NAMED: [(&str, f64); 30] = [
    ("UTC", 0.0),
    ("GMT", 0.0),
    ("UT", 0.0),
    ("Z", 0.0),
    ("ZULU", 0.0),
    ("WET", 0.0),
    ("CET", 1.0),
    ("MEZ", 1.0),
    ("CEST", 2.0),
    ("MESZ", 2.0),
    ("EET", 2.0),
    ("EEST", 3.0),
    ("AWST", 8.0),
    ("JST", 9.0),
    ("KST", 9.0),
    ("ACST", 9.5),
    ("ACDT", 10.5),
    ("AEST", 10.0),
    ("AEDT", 11.0),
    ("NZST", 12.0),
    ("NZDT", 13.0),
    ("EDT", -4.0),
    ("EST", -5.0),
    ("MDT", -6.0),
    ("MST", -7.0),
    ("PDT", -7.0),
    ("PST", -8.0),
    ("AKDT", -8.0),
    ("AKST", -9.0),
    ("HST", -10.0),
];
/// Words that say that the time is local, but not by how much.
const VAGUE: [&str; 11] = ["LST", "LDT", "LT", "LOCAL", "CST", "CDT", "AST", "ADT", "BST", "IST", "NST"];

/// The clock that times are on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Zone {
    /// This many seconds ahead of UTC.
    Ahead(f64),
    Gps,
    /// Local, with no offset that can be trusted.
    Vague,
}

/// `+5`, `-0330` or `+05:30` at the start of `text`, in seconds, and what follows it.
fn offset(text: &str) -> Option<(f64, &str)> {
    let rest = text.strip_prefix(['+', '-'])?.trim_start();
    let (digits, rest) =
        rest.split_at(rest.find(|c: char| !"0123456789:.".contains(c)).unwrap_or(rest.len()));
    let (hours, minutes) = digits.split_once(':').unwrap_or(match digits.len() {
        4 if !digits.contains('.') => digits.split_at(2),
        _ => (digits, "0"),
    });
    let (hours, minutes) = (hours.parse::<f64>().ok()?, minutes.parse::<f64>().ok()?);
    let seconds = (hours * 60.0 + minutes) * if text.starts_with('-') { -60.0 } else { 60.0 };
    (hours <= 14.0 && minutes < 60.0 && seconds % 900.0 == 0.0).then_some((seconds, rest))
}

impl Zone {
    /// The instant at which its clocks show `time`.
    pub(super) fn to_utc(self, time: Time) -> Option<Time> {
        match self {
            Self::Ahead(seconds) => Some(time.after(-seconds)),
            Self::Gps => Some(Time::from_gps_seconds(time.since(Time::from_gps_seconds(0.0)))),
            Self::Vague => None,
        }
    }

    /// The zone that the upper-case `text` begins with, and what follows it.
    pub(super) fn leading(text: &str) -> Option<(Self, &str)> {
        let (word, rest) = text.split_at(text.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(text.len()));
        let shifted = |text| offset(text).map(|(seconds, rest)| (Self::Ahead(seconds), rest));
        match word {
            // Two digits and no point, so that a small height is not taken for an offset.
            "" if text.len() >= 3 && !text.split(' ').next()?.contains(['.', ',']) => shifted(text),
            "UTC" | "GMT" if rest.starts_with(['+', '-']) => shifted(rest).or(Some((Self::Ahead(0.0), rest))),
            "GPS" | "GPST" => Some((Self::Gps, rest)),
            _ if VAGUE.contains(&word) => Some((Self::Vague, rest)),
            _ => NAMED
                .iter()
                .find(|(name, _)| *name == word)
                .map(|(_, hours)| (Self::Ahead(hours * 3600.0), rest)),
        }
    }

    /// The zone that a heading or a title names. An offset outranks a name, as in `local time (UTC-5)`.
    pub(super) fn named_in(text: &str) -> Option<Self> {
        let text = text.to_uppercase().replace(" +", "+").replace(" -", "-");
        let is_start = |at: usize| !text[..at].ends_with(|c: char| c.is_alphanumeric());
        let starts = text.match_indices(|c: char| c.is_ascii_alphabetic() || c == '+' || c == '-');
        let found: Vec<Self> = starts
            .filter(|(at, _)| is_start(*at))
            .filter_map(|(at, first)| match first {
                // Without UTC in front, only the ISO form has a certain sign: nautical zones count the other way.
                "+" | "-" if text[at..].find(':') != Some(3) => None,
                "+" | "-" => offset(&text[at..]).map(|(seconds, _)| Self::Ahead(seconds)),
                _ => Self::leading(&text[at..]).map(|(zone, _)| zone),
            })
            .collect();
        let mut offsets = found.iter().filter(|zone| matches!(zone, Self::Ahead(seconds) if *seconds != 0.0));
        match offsets.next() {
            // As in EST/EDT.
            Some(first) if offsets.any(|other| other != first) => Some(Self::Vague),
            Some(first) => Some(*first),
            None if found.iter().any(|zone| *zone != found[0]) => Some(Self::Vague),
            None => found.first().copied(),
        }
    }
}
