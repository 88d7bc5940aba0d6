//! The formats of CARIS, Kongsberg and HYPACK: a line that opens a cast, then depths and speeds.

use std::borrow::Cow;
use std::io::{Read, Seek};

use swathe_model::{Position, Profile, Time, make};

use super::samples::{Reading, Samples};
use super::{DEPTH, NO_POINTS, SPEED};
use crate::error::{Error, Result, quote};
use crate::text::{FOOT, Line, Lines, Mark, Measure, Order, Separator, Stamp, is_number};

#[derive(Clone, Copy, PartialEq)]
enum Vendor {
    Caris,
    Kongsberg,
    Hypack,
}

/// Whose cast a line opens, and its words behind the keyword.
fn opening(text: &str) -> Option<(Vendor, Vec<String>)> {
    text.starts_with(|c: char| !c.is_ascii_digit()).then_some(())?;
    let spaced = text.split_whitespace().nth(2).is_some() || text.contains(';');
    let parts = text.split(|c: char| c.is_whitespace() || "();\"".contains(c) || (c == ',' && !spaced));
    let words: Vec<_> =
        parts.map(|word| word.trim_matches(',').to_lowercase()).filter(|word| !word.is_empty()).collect();
    match &words[..] {
        [first, rest @ ..]
            if first == "section"
                && rest.first()?.starts_with(char::is_numeric)
                && rest.get(1)?.contains(':') =>
        {
            Some((Vendor::Caris, rest.to_vec()))
        }
        [first, rest @ ..] if first == "soundvelocity" && text.contains('(') && is_number(rest.first()?) => {
            Some((Vendor::Kongsberg, rest.to_vec()))
        }
        [first, second, rest @ ..] if first == "ftp" && second == "new" => {
            Some((Vendor::Hypack, rest.to_vec()))
        }
        _ => None,
    }
}

/// The time and the place that an opening line states.
fn open(vendor: Vendor, words: &[String]) -> std::result::Result<Profile, String> {
    // Where the date and time, and the latitude, stand among the words.
    let (when, latitude) = match vendor {
        Vendor::Caris => (0..2, 2),
        Vendor::Kongsberg => (2..3, 3),
        Vendor::Hypack => (3..words.len().max(3), 1),
    };
    let time = |text: String| -> std::result::Result<Option<Time>, String> {
        if text.chars().all(|c| "0:-/ ".contains(c)) {
            return Ok(None);
        }
        // HYPACK always writes the month first.
        let order = (vendor == Vendor::Hypack).then_some(Order::MonthFirst);
        let time = Stamp::parse(&text).and_then(|stamp| stamp.time(order).or(stamp.time(None)));
        let cure = ["2024-366 23:59:00", "202412312359", "23:59 12/31/2024"][vendor as usize];
        time.map(Some)
            .ok_or_else(|| format!("{} is not a clear date and time: write it as {cure}", quote(&text)))
    };
    let time = time(words.get(when).unwrap_or_default().join(" "))?;
    let position = match words.get(latitude..latitude + 2) {
        Some([north, east]) if north.contains(char::is_numeric) => {
            let read = |text, measure| Mark::Unknown.coordinate(text, &measure);
            let degrees = read(east, Measure::LONGITUDE)?.zip(read(north, Measure::LATITUDE)?);
            degrees.and_then(|(east, north)| Position::from_degrees(east, north))
        }
        _ => None,
    };
    Ok(make!(Profile { time, position }))
}

/// The cells of a line that begins with two numbers.
fn pair(text: &str) -> Option<Vec<Cow<'_, str>>> {
    let mut splits = Separator::ALL.into_iter().rev().map(|separator| separator.split(text));
    splits.find(|cells| cells.len() >= 2 && cells[..2].iter().all(|cell| is_number(cell)))
}

/// Whether a line opens a cast in one of these formats.
pub(super) fn opens_cast(text: &str) -> bool {
    opening(text).is_some()
}

/// Adds the rows of each cast.
pub(super) fn read<R: Read + Seek>(mut lines: Lines<R>, samples: &mut Samples) -> Result<()> {
    let mut mark = Mark::Unknown;
    for line in lines.by_ref() {
        mark = Mark::shown_by(pair(&line?.text).unwrap_or_default());
        if mark != Mark::Unknown {
            break;
        }
    }
    lines.rewind()?;
    let (mut casts, mut vendor, mut unit) = (Vec::<(usize, Profile)>::new(), None, None);
    // The first line of numbers with no cast to go in, and the last line that could be a file's own header.
    let (mut stray, mut in_header) = (None, false);
    for line in lines {
        let Line { number, text } = line?;
        let at = |message: String| Error::at(number, message);
        if let Some((found, words)) = opening(&text) {
            if let Some(line) = stray {
                return Err(Error::at(line, "depths come before the line that opens the first cast"));
            }
            casts.push((number, open(found, &words).map_err(at)?));
            samples.cast = casts.len();
            (vendor, unit, in_header) = (Some(found), None, false);
            continue;
        }
        // CARIS files that were joined each bring their version and their name.
        in_header |= text.to_lowercase().contains("[svp_version");
        match (pair(&text), casts.last()) {
            (Some(_), None) => stray = stray.or(Some(number)),
            (Some(cells), Some((_, cast))) if !in_header => {
                if mark.unchecked(&cells[1], &SPEED) == Ok(Some(0.0)) {
                    continue;
                }
                // HYPACK uses the unit of its project for both columns.
                let in_feet =
                    || vendor == Some(Vendor::Hypack) && mark.number(&cells[1], &SPEED.scaled(FOOT)).is_ok();
                let scale = *unit.get_or_insert_with(|| if in_feet() { FOOT } else { 1.0 });
                let value = |cell: &str, measure: Measure| {
                    Ok::<_, Error>(
                        mark.unchecked(cell, &measure.scaled(scale)).map_err(at)?.map(|value| value * scale),
                    )
                };
                let reading = Reading {
                    depth: value(&cells[0], DEPTH)?,
                    speed: value(&cells[1], SPEED)?,
                    ..Reading::default()
                };
                if let Some(sample) = samples.add(number, reading) {
                    sample.time = cast.time;
                    sample.position = cast.position;
                }
            }
            (None, _) if in_header || vendor.is_none() || text.starts_with('#') => {}
            _ => {
                return Err(at(format!(
                    "{} is not a depth and a speed of sound: correct it, or begin it with #",
                    quote(&text)
                )));
            }
        }
    }
    samples.check()?;
    let mut filled = vec![false; casts.len()];
    samples.kept.iter().for_each(|sample| filled[sample.cast - 1] = true);
    let empty = casts.iter().zip(filled).find(|(_, filled)| !filled);
    empty.map_or(Ok(()), |((line, _), _)| Err(Error::at(*line, NO_POINTS)))
}
