//! LINZ's tide tables: a row for each day, with the local times and the heights of its high and low waters.

use std::f64::consts::PI;
use std::io::{Read, Seek};

use swathe_model::{Notice, Severity, Time};

use super::{HEIGHT, PREDICTION, Tide, TidePoint};
use crate::error::{Error, Result, quote};
use crate::text::{Header, Line, Lines, Mark, Separator, Stamp};

const HOUR: f64 = 3600.0;
const DAY: f64 = 24.0 * HOUR;
/// The standard times of New Zealand and of the Chatham Islands are this far ahead of UTC.
const MAINLAND: f64 = 12.0 * HOUR;
const CHATHAM: f64 = 12.75 * HOUR;
/// Daylight time has followed its present rule in every year since this one.
const FIRST_YEAR: i64 = 2008;
/// Each rise or fall is drawn with this many straight lines.
const STEPS: u32 = 60;
/// High and low waters are never further apart than this, so a longer wait is a missing row.
const LONGEST_TIDE: f64 = 15.0 * HOUR;

pub(super) fn is_in(header: &Header) -> bool {
    header.starting("based on constituent set").is_some()
}

/// 02:00 on the mainland's standard time, in UTC, of the first Sunday on or after a day.
fn change_of_clocks(year: i64, month: i64, day: i64) -> Option<Time> {
    let first = Time::from_civil(year, month, day, 2, 0, 0.0)?;
    // Unix time began on a Thursday.
    let days_to_sunday = (3 - first.unix_seconds().div_euclid(DAY as i64)).rem_euclid(7);
    Some(first.after(days_to_sunday as f64 * DAY - MAINLAND))
}

/// The instant of a local time. Daylight time runs from the last Sunday of September to the first of April.
fn from_local(local: Time, ahead: f64, has_daylight: bool) -> Option<Time> {
    let year = i64::from(local.civil().year);
    let standard = local.after(-ahead);
    let daylight = standard.after(-HOUR);
    let winter = change_of_clocks(year, 4, 1)?..change_of_clocks(year, 9, 24)?;
    (year >= FIRST_YEAR).then_some(if has_daylight && !winter.contains(&daylight) {
        daylight
    } else {
        standard
    })
}

/// The high and low waters in a row of day, weekday, month, year, and pairs of time and height.
fn waters(line: &Line, ahead: f64, has_daylight: bool) -> Result<Vec<TidePoint>> {
    let fault = || {
        Error::at(
            line.number,
            format!("{} is not a day of high and low waters since {FIRST_YEAR}", quote(&line.text)),
        )
    };
    let mut splits = Separator::ALL.into_iter().map(|separator| separator.split(&line.text));
    let cells =
        splits.find(|cells| cells.len() >= 6).filter(|cells| cells.len() % 2 == 0).ok_or_else(fault)?;
    let water = |pair: &[std::borrow::Cow<'_, str>]| {
        let local =
            Stamp::parse(&format!("{}-{}-{} {}", cells[3], cells[2], cells[0], pair[0]))?.utc(None)?;
        let height = Mark::Unknown.number(&pair[1], &HEIGHT).ok()??;
        Some(TidePoint { time: from_local(local, ahead, has_daylight)?, height })
    };
    cells[4..].chunks(2).map(water).collect::<Option<_>>().ok_or_else(fault)
}

/// The tide as half a cosine from each high or low water to the next.
pub(super) fn read<R: Read + Seek>(lines: Lines<R>, header: &Header) -> Result<Tide> {
    let after = header.holding("heights in metres");
    let after =
        after.ok_or_else(|| Error::new("the tide table does not say that its heights are in metres"))?;
    let has_daylight = header.holding("daylight").is_some();
    // The Chatham Islands are its only ports that lie both west of 180 degrees and so far south.
    let is_chatham = header
        .plain_lines()
        .any(|(_, line)| line.ends_with("'w") && (line.contains("43°") || line.contains("44°")));
    let is_elsewhere = !is_chatham && header.plain_lines().any(|(_, line)| line.ends_with("'w"));
    if is_elsewhere {
        return Err(Error::new(
            "the tide table is of a port outside New Zealand, whose time zone is not known",
        ));
    }
    let mut turns = Vec::new();
    for line in lines {
        let line = line?;
        if line.number > after && line.text.trim_start_matches('"').starts_with(char::is_numeric) {
            turns.extend(waters(&line, if is_chatham { CHATHAM } else { MAINLAND }, has_daylight)?);
        }
    }
    turns.sort_by_key(|turn| turn.time);
    turns.dedup_by_key(|turn| turn.time);
    let mut points = Vec::new();
    for pair in turns.windows(2) {
        let [from, to] = [pair[0], pair[1]];
        let length = to.time.since(from.time);
        if length > LONGEST_TIDE {
            return Err(Error::new(format!(
                "the tide table has nothing from {:.0} to {:.0}",
                from.time, to.time
            )));
        }
        points.extend((0..STEPS).map(|step| f64::from(step) / f64::from(STEPS)).map(|share| TidePoint {
            time: from.time.after(length * share),
            height: from.height + (to.height - from.height) * (1.0 - (PI * share).cos()) / 2.0,
        }));
    }
    if points.is_empty() {
        return Err(Error::new("the tide table has fewer than two high or low waters"));
    }
    points.extend(turns.last());
    let text =
        format!("{PREDICTION}, drawn as a cosine between high and low waters: expect errors of decimetres");
    Ok(Tide {
        points,
        datum: Some("chart datum".into()),
        notices: vec![Notice::new(Severity::Assumed, text)],
    })
}
