//! Numbers with either decimal mark, and coordinates.

use std::ops::RangeInclusive;

use crate::error::quote;

/// What a number stands for, and how large it can be.
#[derive(Clone, Debug)]
pub(crate) struct Measure {
    pub(crate) name: &'static str,
    /// In `unit`.
    pub(crate) range: RangeInclusive<f64>,
    pub(crate) unit: &'static str,
    /// One of the file's units, in `unit`.
    pub(crate) scale: f64,
}

impl Measure {
    pub(crate) const LATITUDE: Self = Self::new("latitude", -90.0..=90.0, "degrees");
    pub(crate) const LONGITUDE: Self = Self::new("longitude", -180.0..=360.0, "degrees");

    pub(crate) const fn new(name: &'static str, range: RangeInclusive<f64>, unit: &'static str) -> Self {
        Self { name, range, unit, scale: 1.0 }
    }

    pub(crate) fn scaled(self, scale: f64) -> Self {
        Self { scale, ..self }
    }

    /// `value` in the measure's unit, if it is plausible.
    pub(crate) fn checked(&self, value: f64, text: &str) -> Result<f64, String> {
        let Self { name, range, unit, scale } = self;
        Some(value * scale).filter(|value| range.contains(value)).ok_or_else(|| {
            let (least, most) = (range.start(), range.end());
            format!(
                "the {name} {} is not between {least} and {most} {unit}: check its column and unit",
                quote(text)
            )
        })
    }
}

/// The decimal mark of a file, as far as its numbers show it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Mark {
    #[default]
    Unknown,
    Point,
    Comma,
}

/// The value of `text` if `decimal` is its decimal mark. Other marks may only part groups of three digits.
fn reading(text: &str, decimal: char) -> Option<f64> {
    let (whole, fraction) = text.split_once(decimal).unwrap_or((text, ""));
    let grouping = [if decimal == '.' { ',' } else { '.' }, ' ', '\''];
    let value: f64 = if whole.contains(grouping) {
        let mut groups = whole.trim_start_matches(['+', '-']).split(grouping);
        let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
        let first =
            groups.next().filter(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'))?;
        (digits(first) && groups.all(|group| group.len() == 3 && digits(group))).then_some(())?;
        format!("{}.{fraction}", whole.replace(grouping, "")).parse().ok()?
    } else if decimal == '.' {
        text.parse().ok()?
    } else {
        text.replacen(decimal, ".", 1).parse().ok()?
    };
    value.is_finite().then_some(value)
}

pub(crate) fn is_number(text: &str) -> bool {
    reading(text, '.').or_else(|| reading(text, ',')).is_some()
}

/// The number in a cell such as `1.500M`, and the letter with which an agency has graded it.
pub(crate) fn without_quality_letter(text: &str) -> (&str, Option<char>) {
    let bare = text.strip_suffix(|c: char| c.is_ascii_alphabetic()).filter(|bare| is_number(bare.trim_end()));
    bare.map_or((text, None), |bare| (bare.trim_end(), text.chars().last()))
}

/// The degrees in a number that is written as NMEA's `dddmm.mmm`.
pub(crate) fn packed_degrees(packed: f64) -> Option<f64> {
    let minutes = packed % 100.0;
    (minutes.abs() < 60.0).then(|| (packed / 100.0).trunc() + minutes / 60.0)
}

/// Whether a cell says that there is no value.
pub(super) fn is_missing(text: &str) -> bool {
    let spellings = ["", "-", "--", "---", "\u{2014}", "nan", "na", "n/a", "#n/a", "null", "none"];
    spellings.iter().any(|spelling| text.eq_ignore_ascii_case(spelling))
}

impl Mark {
    /// The mark that the first of `cells` to show one has.
    pub(crate) fn shown_by(cells: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let shown = |text: &str| match (reading(text, '.'), reading(text, ',')) {
            (Some(_), None) => Some(Self::Point),
            (None, Some(_)) => Some(Self::Comma),
            _ => None,
        };
        cells.into_iter().find_map(|cell| shown(cell.as_ref())).unwrap_or_default()
    }

    /// The number in a cell, in the measure's unit; `None` if it says that there is none.
    pub(crate) fn number(self, text: &str, measure: &Measure) -> Result<Option<f64>, String> {
        self.unchecked(text, measure)?.map(|value| measure.checked(value, text)).transpose()
    }

    /// The number in a cell as it is written, however implausible.
    pub(crate) fn unchecked(self, text: &str, measure: &Measure) -> Result<Option<f64>, String> {
        let text = text
            .strip_suffix(measure.unit)
            .filter(|_| measure.scale == 1.0)
            .map(str::trim_end)
            .filter(|bare| is_number(bare))
            .unwrap_or(text);
        let point = reading(text, '.');
        let comma = if self == Self::Point && point.is_some() { None } else { reading(text, ',') };
        let fits = |value: f64| measure.range.contains(&(value * measure.scale));
        let value = match (point, comma) {
            (None, None) if is_missing(text) => return Ok(None),
            (None, None) => return Err(format!("the {} {} is not a number", measure.name, quote(text))),
            (Some(value), None) | (None, Some(value)) => value,
            (Some(_), Some(comma)) if self == Self::Comma => comma,
            (Some(point), Some(comma)) if !fits(point) => comma,
            (Some(point), Some(comma)) if !fits(comma) || !text.contains(',') => point,
            (Some(point), Some(comma)) => {
                let (name, text) = (measure.name, quote(text));
                return Err(format!(
                    "the {name} {text} could be {comma} or {point}: write numbers with a decimal point and no \
                     thousands separator"
                ));
            }
        };
        Ok(Some(value))
    }

    /// A latitude or longitude in degrees: decimal, or with minutes and seconds, and a sign or a hemisphere.
    pub(crate) fn coordinate(self, text: &str, measure: &Measure) -> Result<Option<f64>, String> {
        if is_missing(text) || (!text.contains(' ') && is_number(text)) {
            return self.number(text, measure);
        }
        let sides = if measure.name == Measure::LATITUDE.name { ['N', 'S'] } else { ['E', 'W'] };
        let upper = text.to_uppercase();
        let bare = upper.strip_prefix(sides).or(upper.strip_suffix(sides));
        let negative = bare.map_or(upper.starts_with('-'), |_| upper.contains(sides[1]));
        let digits = bare.unwrap_or_else(|| upper.strip_prefix(['-', '+']).unwrap_or(&upper));
        let parts = digits.split([':', ' ', '°', 'º', '\'', '"']).filter(|part| !part.is_empty());
        let parts: Option<Vec<f64>> = parts.map(|part| part.replace(',', ".").parse().ok()).collect();
        let degrees = match parts.as_deref() {
            Some(&[degrees @ 0.0..=360.0]) => degrees,
            Some(&[degrees @ 0.0..=360.0, minutes @ 0.0..=60.0]) => degrees + minutes / 60.0,
            Some(&[degrees @ 0.0..=360.0, minutes @ 0.0..=60.0, seconds @ 0.0..=60.0]) => {
                degrees + minutes / 60.0 + seconds / 3600.0
            }
            _ => {
                return Err(format!(
                    "the {} {} is not in degrees, as -70.75 or 70:45:00 W",
                    measure.name,
                    quote(text)
                ));
            }
        };
        measure.checked(if negative { -degrees } else { degrees }, text).map(Some)
    }
}
