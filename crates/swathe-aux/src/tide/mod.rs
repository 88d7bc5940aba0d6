//! The height of the water against time.

mod agency;
mod columns;
mod despike;
mod tide_table;

use std::io::{Cursor, Read, Seek};
use std::path::Path;

use agency::{Agency, Grading};
use swathe_model::{Notice, Severity, Time};

use crate::error::{Error, Result, quote, with_file};
use crate::text::{
    Clock, Column, Head, Header, Line, Lines, Measure, Row, Table, length_unit, without_quality_letter,
};

const LARGEST_FILE: u64 = 256 << 20;
/// A straight line between heights further apart than this, in seconds, cuts the corners of a tide.
const LONGEST_STEP: f64 = 3700.0;
/// Heights this close, in seconds, need none between them.
const DENSE_STEP: f64 = 1200.0;
/// The headers of agencies have fewer lines than this.
const LONGEST_HEADER: usize = 200;
const PREDICTION: &str = "the tide is a prediction, without the effect of the weather";
const HEIGHT: Measure = Measure::new("height", -500.0..=500.0, "m");
/// A file has few ways to write no value, so more impossible heights than this, all different, mean a wrong unit.
const MOST_NULLS: usize = 3;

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

/// Reads a CARIS `.tid` file, one from NOAA, BODC, SHOM, LINZ or GESLA, or any table of times and heights.
pub fn read_tide(path: impl AsRef<Path>) -> Result<Tide> {
    read_tide_column(path, None)
}

/// As [`read_tide`], from the `column` with this heading or datum if one is named.
pub fn read_tide_column(path: impl AsRef<Path>, column: Option<&str>) -> Result<Tide> {
    with_file(path.as_ref(), |file| read(file, column))
}

/// As [`read_tide`], from the bytes of a file.
pub fn tide_from_bytes(bytes: &[u8]) -> Result<Tide> {
    read(Cursor::new(bytes), None)
}

fn unknown() -> Error {
    Error::new("no table of tides was found: give a row such as `2024-12-31 23:54, 1.23` for each height")
}

/// The table that an agency lays out, or else any with times and heights.
fn table<R: Read + Seek>(lines: Lines<R>, agency: &mut Agency, name: Option<&str>) -> Result<Table<R>> {
    let Some(layout) = agency.layout.take() else {
        let is_named = |column: &Column| name.is_some_and(|name| columns::is_called(column, name));
        let wanted =
            |all: &[Column]| Clock::is_among(all) && (columns::has_heights(all) || all.iter().any(is_named));
        return Table::find(lines, true, &wanted)?.ok_or_else(unknown);
    };
    let mut table = Table::laid_out(lines, layout)?;
    table.head.titles.extend(agency.titles.drain(..).map(|text| Line { number: 1, text }));
    Ok(table)
}

fn read(input: impl Read + Seek, name: Option<&str>) -> Result<Tide> {
    let mut lines = Lines::new(input, LARGEST_FILE)?;
    let header = Header::of_first(&mut lines, LONGEST_HEADER)?;
    if tide_table::is_in(&header) {
        return tide_table::read(lines, &header);
    }
    let mut agency = Agency::of(&header);
    let mut table = table(lines, &mut agency, name)?;
    let clock = Clock::of(&mut table, None)?.ok_or_else(unknown)?;
    let head = &table.head;
    let mut notices = Vec::new();
    // CARIS begins with a rule, and is in metres and UTC.
    let caris = !head.named && head.titles.iter().any(|title| title.text.starts_with("--------"));
    let measured = match (name, head.columns.iter().position(|column| column.name != "time")) {
        (Some(name), _) => vec![columns::called(head, name)?],
        _ if head.named => {
            let (measured, notice) = columns::choose(head)?;
            notices.extend(notice);
            measured
        }
        (_, Some(column)) if caris || head.columns.len() == 2 => vec![column],
        _ => {
            let message = "the row has several numbers, and no heading says which is the height: add a line such as \
                           `time, height, ...` above it. If the comma is a decimal mark, part the cells with semicolons";
            return Err(Error::at(head.line, message));
        }
    };
    let predicted = columns::predicted(&head.columns).filter(|_| head.named && name.is_none());
    let mut assume = |text: String| notices.push(Notice::new(Severity::Assumed, text));
    let mut column = measured.first().copied();
    let mut found = heights(&mut table, &clock, &measured, agency.grading)?;
    if found.rows.is_empty() && predicted.is_some() {
        column = predicted;
        found = heights(&mut table, &clock, predicted.as_slice(), agency.grading)?;
        assume(PREDICTION.into());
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
    let heading = column.map_or("", |column| &table.head.columns[column].heading);
    if !table.head.named && !heading.is_empty() && name.is_none() {
        assume(format!("the tide file's column {} is taken as the height of the water", quote(heading)));
    }
    notices.extend(agency.notice);
    let points = found.into_points(&mut notices)?;
    let datum = agency.datum.or_else(|| columns::datum(&table.head, column?));
    Ok(Tide { points, datum, notices })
}

/// One height of a file.
#[derive(Clone, Copy)]
struct Height {
    point: TidePoint,
    line: usize,
    /// Of several for one time, the one of the lowest rank counts.
    rank: u8,
}

#[derive(Default)]
struct Heights {
    rows: Vec<Height>,
    /// Rows with no height.
    blank: usize,
    /// The lines of heights that the file marks as bad, and of those that no water can have.
    marked: Vec<usize>,
    impossible: Vec<usize>,
    has_unit: bool,
    has_zone: bool,
}

fn heights<R: Read + Seek>(
    table: &mut Table<R>,
    clock: &Clock,
    columns: &[usize],
    grading: Grading,
) -> Result<Heights> {
    let units: Vec<_> = columns.iter().map(|&column| table.head.length_unit(column)).collect();
    let unit_column = Head::find(&table.head.columns, &["unit", "units"]);
    let own_unit = |row: &Row<'_>| match unit_column.map_or("", |column| row.text(column)) {
        "" => Ok(None),
        text => length_unit(&text.to_lowercase())
            .map(Some)
            .ok_or_else(|| row.error(format!("{} is not a unit of length", quote(text)))),
    };
    let mut found = Heights::default();
    let mut nulls: Vec<(f64, Error)> = Vec::new();
    let mut lettered = Vec::new();
    table.rows_while(|row| {
        for (&column, &unit) in columns.iter().zip(&units) {
            let unit = own_unit(row)?.or(unit);
            let measure = HEIGHT.scaled(unit.unwrap_or(1.0));
            let (text, letter) = without_quality_letter(row.text(column));
            let Some(value) = row.unchecked(text, &measure)? else { continue };
            let Some(rank) = grading.rank(row, letter) else {
                found.marked.push(row.line);
                return Ok(true);
            };
            let height = match measure.checked(value, text) {
                Ok(height) => height,
                Err(message) => {
                    if nulls.len() <= MOST_NULLS && nulls.iter().all(|(null, _)| *null != value) {
                        nulls.push((value, row.error(message)));
                    }
                    found.impossible.push(row.line);
                    continue;
                }
            };
            let time = clock.time(row)?.ok_or_else(|| row.error("a height has no time"))?;
            if found.rows.is_empty() {
                (found.has_unit, found.has_zone) = (unit.is_some(), clock.has_zone(row));
            }
            found.rows.push(Height { point: TidePoint { time, height }, line: row.line, rank });
            lettered.push(letter.is_some_and(|letter| letter.eq_ignore_ascii_case(&agency::IMPROBABLE)));
            return Ok(true);
        }
        found.blank += usize::from(found.impossible.last() != Some(&row.line));
        Ok(true)
    })?;
    if nulls.len() > MOST_NULLS || (found.rows.is_empty() && !nulls.is_empty()) {
        return Err(nulls.swap_remove(0).1);
    }
    // Behind most of the heights of a plain table, that letter is their unit.
    if lettered.iter().filter(|&&has| has).count() * 2 < lettered.len() {
        let mut lettered = lettered.into_iter();
        let improbable = found.rows.extract_if(.., |_| lettered.next() == Some(true));
        found.marked.extend(improbable.map(|row| row.line));
    }
    Ok(found)
}

/// Leaves out the heights that lie between two more trusted ones which are close in time. Sources that differ by
/// an offset would otherwise make a sawtooth.
fn keep_most_trusted(rows: &mut Vec<Height>) {
    let worst = rows.iter().map(|row| row.rank).max().unwrap_or(0);
    for rank in 0..worst {
        let trusted: Vec<_> = rows.iter().filter(|row| row.rank <= rank).map(|row| row.point.time).collect();
        rows.retain(|row| {
            let next = trusted.partition_point(|&time| time < row.point.time);
            let around = next.checked_sub(1).and_then(|before| trusted.get(before..=next));
            row.rank <= rank || around.is_none_or(|around| around[1].since(around[0]) > DENSE_STEP)
        });
    }
}

impl Heights {
    /// The heights that can be believed, in order of time. `notices` gets what was left out.
    fn into_points(mut self, notices: &mut Vec<Notice>) -> Result<Vec<TidePoint>> {
        let rows = &mut self.rows;
        rows.sort_by_key(|row| (row.point.time, row.rank));
        rows.dedup_by(|next, kept| {
            next.point == kept.point || (next.point.time == kept.point.time && next.rank > kept.rank)
        });
        if let Some([first, second]) = rows.windows(2).find(|pair| pair[0].point.time == pair[1].point.time) {
            let cure = "remove one, or export the file in UTC if the clocks went back";
            let message =
                format!("{:.0} has another height in line {}: {cure}", first.point.time, first.line);
            return Err(Error::at(second.line, message));
        }
        keep_most_trusted(rows);
        let step = despike::despike(rows, &mut self.impossible);
        let mut skipped = |text: String| notices.push(Notice::new(Severity::Skipped, text));
        if self.blank > 0 {
            skipped(format!("rows of the tide file with no height: {}", self.blank));
        }
        for (lines, what) in
            [(&self.marked, "that it marks as bad"), (&self.impossible, "left out as nulls or spikes")]
        {
            if let Some(first) = lines.iter().min() {
                skipped(format!(
                    "heights of the tide file {what}: {}, the first in line {first}",
                    lines.len()
                ));
            }
        }
        let points: Vec<_> = rows.iter().map(|row| row.point).collect();
        if points.len() < 2 {
            let count = points.len();
            return Err(Error::new(format!(
                "a tide needs good heights at two times or more, and the file has {count}"
            )));
        }
        let mut assume = |text: String| notices.push(Notice::new(Severity::Assumed, text));
        if let Some([from, to]) = step {
            let metres = to.point.height - from.point.height;
            assume(format!(
                "the tide steps by {metres:.2} m in line {} and stays there: was the gauge moved?",
                to.line
            ));
        }
        let length = |pair: &&[TidePoint]| pair[1].time.0.saturating_sub(pair[0].time.0);
        if let Some([from, to]) = points.windows(2).max_by_key(length)
            && to.time.since(from.time) > LONGEST_STEP
        {
            assume(format!(
                "the tide file has no height from {:.0} to {:.0}; a straight line is assumed",
                from.time, to.time
            ));
        }
        Ok(points)
    }
}
