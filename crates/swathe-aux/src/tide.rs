//! The height of the water against time.

use std::io::{Cursor, Read, Seek};
use std::path::Path;

use swathe_model::{Notice, Severity, Time};

use crate::error::{Error, Result, quote, with_file};
use crate::text::{Clock, Column, Head, Lines, Measure, Row, Table, length_unit, words};

const LARGEST_FILE: u64 = 256 << 20;
/// A straight line between heights further apart than this, in seconds, cuts the corners of a tide.
const LONGEST_STEP: f64 = 3700.0;
/// How headings of measured heights begin, the most trusted first.
const MEASURED: [&str; 10] = [
    "verified",
    "preliminary",
    "observ",
    "waterlevel",
    "sealevel",
    "tide",
    "tidal",
    "height",
    "level",
    "elevation",
];
/// What gauges write for no measurement.
const NO_VALUE: [f64; 10] = [-99.0, -99.9, -99.99, -99.999, 99.99, 99.999, -999.0, -9999.0, 9999.0, -32767.0];
const DATUMS: [&str; 14] = [
    "MLLW", "MLW", "MSL", "MTL", "MHW", "MHHW", "NAVD88", "NAVD", "IGLD", "LWD", "STND", "AHD", "ODN", "NAP",
];

/// The water level at an instant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TidePoint {
    /// When.
    pub time: Time,
    /// Above the datum, m.
    pub height: f64,
}

/// The contents of a tide file.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Tide {
    /// At least two, with times that strictly increase.
    pub points: Vec<TidePoint>,
    /// The name of the datum, where the file states it.
    pub datum: Option<String>,
    /// What was assumed, for the user to see.
    pub notices: Vec<Notice>,
}

/// Reads a CARIS `.tid` file, a NOAA CO-OPS CSV file, or any table of times and heights.
pub fn read_tide(path: impl AsRef<Path>) -> Result<Tide> {
    with_file(path.as_ref(), read)
}

/// As [`read_tide`], from the bytes of a file.
pub fn tide_from_bytes(bytes: &[u8]) -> Result<Tide> {
    read(Cursor::new(bytes))
}

/// The columns of heights, as sets to choose between: measured, then predicted. In a set, a row's first
/// height counts.
fn sources(columns: &[Column]) -> [Vec<usize>; 2] {
    let usable = |column: &Column| {
        !column.says(&[
            "time", "date", "sigma", "flag", "quality", "station", "gauge", "type", "error", "residual",
        ])
    };
    let predicted = |column: &Column| column.words.iter().any(|word| word.starts_with("pred"));
    let first =
        |test: &dyn Fn(&Column) -> bool| columns.iter().position(|column| usable(column) && test(column));
    let named = |name: &str| first(&|column| column.name.starts_with(name) && !predicted(column));
    let mut measured: Vec<usize> = MEASURED[..2].iter().filter_map(|name| named(name)).collect();
    if measured.is_empty() {
        measured.extend(
            MEASURED.iter().find_map(|name| named(name)).or(Head::find(columns, &["wl", "h", "v", "value"])),
        );
    }
    [measured, first(&predicted).into_iter().collect()]
}

fn read(input: impl Read + Seek) -> Result<Tide> {
    let wanted =
        |columns: &[Column]| Clock::is_among(columns) && sources(columns).iter().any(|set| !set.is_empty());
    let unknown = || {
        Error::new("no table of tides was found: give a row such as `2024-12-31 23:54, 1.23` for each height")
    };
    let mut table = Table::find(Lines::new(input, LARGEST_FILE)?, true, &wanted)?.ok_or_else(unknown)?;
    let clock = Clock::of(&mut table, None)?.ok_or_else(unknown)?;
    let head = &table.head;
    // CARIS begins with a rule, and is in metres and UTC.
    let caris = !head.named && head.titles.iter().any(|title| title.text.starts_with("--------"));
    let [measured, predicted] = match head.columns.iter().position(|column| column.name != "time") {
        _ if head.named => sources(&head.columns),
        Some(column) if caris || head.columns.len() == 2 => [vec![column], Vec::new()],
        _ => {
            let message = "the row has several numbers, and no heading says which is the height: add a line such as \
                           `time, height, ...` above it. If the comma is a decimal mark, part the cells with semicolons";
            return Err(Error::at(head.line, message));
        }
    };
    let mut tide = Tide::default();
    let mut assume = |text: String| tide.notices.push(Notice::new(Severity::Assumed, text));
    let (mut found, mut column) = (heights(&mut table, &clock, &measured)?, measured.first());
    if found.points.is_empty() && !predicted.is_empty() {
        (found, column) = (heights(&mut table, &clock, &predicted)?, predicted.first());
        assume("the tide is a prediction, without the effect of the weather".into());
    }
    if !found.has_unit && !caris {
        assume("the tide file states no unit, and is read as metres: add `units: feet` above the table if need be".into());
    }
    if !found.has_zone && !caris {
        assume(
            "the tide file states no time zone, and is read as UTC: add `time zone: UTC-5`, say, if need be"
                .into(),
        );
    }
    let heading = column.map_or("", |&column| &table.head.columns[column].heading);
    if !table.head.named && !heading.is_empty() {
        assume(format!("the tide file's column {} is taken as the height of the water", quote(heading)));
    }
    let points = in_order(found.points)?;
    let step = |pair: &&[TidePoint]| pair[1].time.0.saturating_sub(pair[0].time.0);
    if let Some([from, to]) = points.windows(2).max_by_key(step)
        && to.time.since(from.time) > LONGEST_STEP
    {
        assume(format!(
            "the tide file has no height from {:.0} to {:.0}; a straight line is assumed",
            from.time, to.time
        ));
    }
    if found.blank > 0 {
        tide.notices.push(Notice::new(
            Severity::Skipped,
            format!("rows of the tide file with no height: {}", found.blank),
        ));
    }
    Ok(Tide { points, datum: column.and_then(|&column| datum(&table.head, column)), ..tide })
}

#[derive(Default)]
struct Heights {
    /// With their lines.
    points: Vec<(TidePoint, usize)>,
    /// Rows with no height.
    blank: usize,
    has_unit: bool,
    has_zone: bool,
}

fn heights<R: Read + Seek>(table: &mut Table<R>, clock: &Clock, columns: &[usize]) -> Result<Heights> {
    let units: Vec<_> = columns.iter().map(|&column| table.head.length_unit(column)).collect();
    let unit_column = Head::find(&table.head.columns, &["unit", "units"]);
    let own_unit = |row: &Row<'_>| match unit_column.map_or("", |column| row.text(column)) {
        "" => Ok(None),
        text => length_unit(&text.to_lowercase())
            .map(Some)
            .ok_or_else(|| row.error(format!("{} is not a unit of length", quote(text)))),
    };
    let mut found = Heights::default();
    table.rows_while(|row| {
        for (&column, &unit) in columns.iter().zip(&units) {
            let unit = own_unit(row)?.or(unit);
            // In small units, some of these are real heights.
            let stands_in = |value: f64| NO_VALUE.contains(&value) && value.abs() * unit.unwrap_or(1.0) > 9.0;
            if row.text(column).replace(',', ".").parse().is_ok_and(stands_in) {
                continue;
            }
            let measure = Measure::new("height", -500.0..=500.0, "m").scaled(unit.unwrap_or(1.0));
            let Some(height) = row.number(column, &measure)? else { continue };
            let time = clock.time(row)?.ok_or_else(|| row.error("a height has no time"))?;
            if found.points.is_empty() {
                (found.has_unit, found.has_zone) = (unit.is_some(), clock.has_zone(row));
            }
            found.points.push((TidePoint { time, height }, row.line));
            return Ok(true);
        }
        found.blank += 1;
        Ok(true)
    })?;
    Ok(found)
}

fn in_order(mut points: Vec<(TidePoint, usize)>) -> Result<Vec<TidePoint>> {
    points.sort_by_key(|(point, _)| point.time);
    points.dedup_by_key(|(point, _)| *point);
    if let Some([(point, first), (_, second)]) =
        points.windows(2).find(|pair| pair[0].0.time == pair[1].0.time)
    {
        let cure = "remove one, or export the file in UTC if the clocks went back";
        return Err(Error::at(
            *second,
            format!("{:.0} has another height in line {first}: {cure}", point.time),
        ));
    }
    match points.len() {
        count @ ..2 => {
            Err(Error::new(format!("a tide needs heights at two times or more, and the file has {count}")))
        }
        _ => Ok(points.into_iter().map(|(point, _)| point).collect()),
    }
}

/// The datum that a title labels as such, or else a well-known one that the heading or a title names.
fn datum(head: &Head, column: usize) -> Option<String> {
    let titles = head.titles.iter().map(|title| title.text.as_str());
    let labelled = titles.clone().find_map(|title| {
        let lower = title.to_ascii_lowercase();
        let rest = title[lower.find("datum").filter(|_| !lower.contains("horizontal"))? + 5..]
            .trim_start_matches([' ', '"']);
        let name = rest
            .strip_prefix([':', '=', ',', ';', '\t'])?
            .split([',', ';', '\t'])
            .find(|cell| !cell.trim().is_empty())?;
        let name: String =
            name.trim_matches([' ', '"']).chars().filter(|c| !c.is_control()).take(60).collect();
        let known = DATUMS.iter().find(|datum| datum.eq_ignore_ascii_case(&name));
        Some(known.map_or(name, |datum| (*datum).into())).filter(|name| !name.is_empty())
    });
    let heading = &head.columns[column];
    let own = ["LAT", "CD"].into_iter().find(|datum| heading.says(&[&datum.to_lowercase()]));
    let mut named = [heading.heading.as_str()].into_iter().chain(titles).flat_map(words);
    labelled.or_else(|| {
        own.or_else(|| {
            named.find_map(|word| DATUMS.into_iter().find(|datum| datum.eq_ignore_ascii_case(&word)))
        })
        .map(String::from)
    })
}
