//! The time of a row: which columns hold it, in which order of day and month, and on which clock.

use std::io::{Read, Seek};

use swathe_model::Time;

use super::number::is_missing;
use super::zone::Zone;
use super::{Column, Head, Line, Measure, Order, Row, Stamp, Table, is_number, words};
use crate::error::{Error, Result, quote};

/// Seconds in a GPS week.
pub(crate) const WEEK: f64 = 604_800.0;
/// A count of seconds can run on past the end of its week, but not for another.
const LONGEST_WEEK_COUNT: f64 = 2.0 * WEEK;
const PARTS: [&[&str]; 6] = [
    &["year", "yyyy", "yr"],
    &["month", "mon", "mo"],
    &["day", "dy"],
    &["hour", "hh", "hr"],
    &["minute", "min"],
    &["second", "seconds", "sec", "ss"],
];

#[derive(Debug)]
enum Layout {
    /// Cells that spell a time when they are put together.
    Spelt(Vec<usize>),
    /// The year, the month, the day, the hour and what there is of the rest, as numbers.
    Parts(Vec<usize>),
}

/// Reads the times of a table.
#[derive(Debug)]
pub(crate) struct Clock {
    layout: Layout,
    order: Option<Order>,
    /// The zone that the table states, and where.
    zone: Option<(Zone, Line)>,
    /// The column of GPS week numbers.
    week: Option<usize>,
    /// A time by which to date seconds of a GPS week.
    near: Option<Time>,
}

fn layout(columns: &[Column]) -> Option<Layout> {
    let parts: Vec<usize> = PARTS.iter().map_while(|names| Head::find(columns, names)).collect();
    let first = columns.iter().position(Column::is_time);
    if parts.len() >= 4 && first.is_none() {
        return Some(Layout::Parts(parts));
    }
    // Whether it has the date, and whether the time of day.
    let halves = |column: &Column| {
        let date = column.says(&["date", "datetime", "timestamp"]);
        (date, !column.says(&["date"]) || column.says(&["time"]))
    };
    let (date, clock) = halves(&columns[first?]);
    let other = columns.iter().position(|column| column.is_time() && halves(column) == (!date, !clock));
    let mut spelt: Vec<usize> = first.into_iter().chain(other).collect();
    spelt.sort_by_key(|&column| !halves(&columns[column]).0);
    spelt.extend(columns.iter().position(Column::is_zone));
    Some(Layout::Spelt(spelt))
}

/// The zone that a title line states. Only a line about time can name one by a word that has other uses.
fn zone_in_title(title: &str) -> Option<Zone> {
    let words = words(title);
    let says = |any: &[&str]| words.iter().any(|word| any.contains(&word.as_str()));
    let labelled = says(&["timezone", "tz"]) || words.windows(2).any(|pair| pair == ["time", "zone"]);
    let made = ["export", "creat", "generat", "download", "print", "saved", "retriev"];
    let has_clock = title.as_bytes().windows(5).any(|run| {
        !matches!(run[0], b'+' | b'-') && run[2].is_ascii_digit() && run[3] == b':' && run[4].is_ascii_digit()
    });
    match Zone::named_in(title) {
        zone if labelled => zone.or(Some(Zone::Vague)),
        _ if !says(&["time", "times", "utc", "gmt", "lst", "ldt"]) => None,
        Some(Zone::Gps)
            if !words.windows(2).any(|pair| pair == ["gps", "time"] || pair == ["time", "gps"]) =>
        {
            None
        }
        // The time at which the file was made says nothing about its rows; any other local time is a hint.
        _ if has_clock && words.iter().any(|word| made.iter().any(|verb| word.starts_with(verb))) => None,
        Some(Zone::Ahead(seconds)) if has_clock && seconds != 0.0 => Some(Zone::Vague),
        zone => zone,
    }
}

pub(super) fn order_in(text: &str) -> Option<Order> {
    words(text).windows(3).find_map(|run| match [&*run[0], &run[1], &run[2]] {
        ["d" | "dd" | "day", "m" | "mm" | "month", "y" | "yy" | "yyyy" | "year"] => Some(Order::DayFirst),
        ["m" | "mm" | "month", "d" | "dd" | "day", "y" | "yy" | "yyyy" | "year"] => Some(Order::MonthFirst),
        _ => None,
    })
}

impl Clock {
    /// Whether `columns` hold a time.
    pub(crate) fn is_among(columns: &[Column]) -> bool {
        layout(columns).is_some()
    }

    /// The clock of a table, if that has times. Seconds of a GPS week are dated by `near`.
    pub(crate) fn of<R: Read + Seek>(table: &mut Table<R>, near: Option<Time>) -> Result<Option<Self>> {
        let head = &table.head;
        let Some(layout) = layout(&head.columns) else { return Ok(None) };
        let (Layout::Spelt(own) | Layout::Parts(own)) = &layout;
        let text =
            own.iter().map(|&column| head.columns[column].heading.as_str()).collect::<Vec<_>>().join(" ");
        let heading = Line { number: head.line, text };
        let gps = own.iter().any(|&column| head.columns[column].says(&["gpstime", "sow"]));
        let named = Zone::named_in(&heading.text).or(gps.then_some(Zone::Gps)).map(|zone| (zone, &heading));
        let titled = head.titles.iter().filter_map(|title| Some((zone_in_title(&title.text)?, title)));
        let zone = named.into_iter().chain(titled).min_by_key(|(zone, _)| *zone == Zone::Vague);
        // A heading that says "local" is settled by a title's offset, but not by a passing mention of UTC.
        let zone = match (named, zone) {
            (Some((Zone::Vague, _)), Some((Zone::Ahead(0.0), title)))
                if !title.text.to_lowercase().contains("zone") =>
            {
                named
            }
            _ => zone,
        };
        let mut clock = Self {
            order: [&heading].into_iter().chain(&head.titles).find_map(|line| order_in(&line.text)),
            zone: zone.map(|(zone, line)| (zone, line.clone())),
            week: Head::find(&head.columns, &["gpsweek", "week"]),
            layout,
            near,
        };
        if clock.order.is_none() {
            let mut order = None;
            table.rows_while(|row| {
                let text = clock.text(row);
                let stamp = Stamp::parse(&text);
                order = stamp.and_then(|stamp| stamp.order());
                Ok(order.is_none() && stamp.map_or(is_missing(&text), |stamp| stamp.open))
            })?;
            clock.order = order;
        }
        Ok(Some(clock))
    }

    fn text(&self, row: &Row<'_>) -> String {
        match &self.layout {
            Layout::Spelt(columns) => {
                columns.iter().map(|&column| row.text(column)).collect::<Vec<_>>().join(" ").trim().into()
            }
            Layout::Parts(columns) => {
                let part = |index: usize| columns.get(index).map_or("0", |&column| row.text(column));
                format!("{}-{}-{} {}:{}:{}", part(0), part(1), part(2), part(3), part(4), part(5))
            }
        }
    }

    /// Settles an order of day and month that the rows leave open: by the one that puts `row` nearer to the
    /// time that the file's header states, or else by the `usual` one of its format.
    pub(crate) fn settle_order(&mut self, row: &Row<'_>, stated: Option<Time>, usual: Option<Order>) {
        let stamp = Stamp::parse(&self.text(row));
        let apart = |order| Some(stamp?.time(Some(order))?.0.abs_diff(stated?.0));
        let nearer = [Order::DayFirst, Order::MonthFirst].into_iter().filter(|&order| apart(order).is_some());
        self.order = self.order.or(nearer.min_by_key(|&order| apart(order))).or(usual);
    }

    /// Whether the file says which clock the row's time is on.
    pub(crate) fn has_zone(&self, row: &Row<'_>) -> bool {
        let stated = |stamp: Stamp| stamp.zone.is_some();
        self.zone.is_some() || Stamp::parse(&self.text(row)).map_or(!self.counts_week(row), stated)
    }

    /// Whether the row's time is in seconds of a week.
    fn counts_week(&self, row: &Row<'_>) -> bool {
        self.text(row).replace(',', ".").parse().is_ok_and(|seconds: f64| seconds < LONGEST_WEEK_COUNT)
    }

    /// Whether the row's time is read as GPS time, as seconds of a week are where nothing says otherwise.
    pub(crate) fn is_gps(&self, row: &Row<'_>) -> bool {
        let zone = Stamp::parse(&self.text(row)).and_then(|stamp| stamp.zone);
        zone.or(self.zone.as_ref().map(|(zone, _)| *zone))
            .map_or(self.counts_week(row), |zone| zone == Zone::Gps)
    }

    /// Whether the row's time is more than a time of day or a small count.
    pub(crate) fn has_date(&self, row: &Row<'_>) -> bool {
        let text = self.text(row);
        text.contains(['-', '/', ' '])
            || text.split(['.', ',', ':']).next().is_some_and(|part| part.len() >= 5)
            || Stamp::parse(&text).is_some()
    }

    /// The time of a row, unless its cells are empty. It is taken as UTC where nothing says otherwise.
    pub(crate) fn time(&self, row: &Row<'_>) -> Result<Option<Time>> {
        let text = self.text(row);
        let Some(stamp) = Stamp::parse(&text) else {
            return match &self.layout {
                _ if is_missing(&text) => Ok(None),
                Layout::Spelt(columns) if is_number(&text) => self.counted(row, columns[0]).map(Some),
                _ => Err(row.error(format!(
                    "{} is not a date and time: write it as 2024-12-31 23:59:00",
                    quote(&text)
                ))),
            };
        };
        let Some(time) = stamp.time(self.order) else {
            let cause = match stamp.order() {
                Some(_) => {
                    "has its day and month the other way round from the rest of the file: write dates as 2024-12-31"
                }
                None => {
                    "could have the day or the month first: write dates as 2024-12-31, or add dd/mm/yyyy or mm/dd/yyyy to the heading or in a line above the table"
                }
            };
            return Err(row.error(format!("{} {cause}", quote(&text))));
        };
        let vague = |line: usize, text: &str| {
            let cure =
                "export the file in UTC, or state one offset above the table, as in `time zone: UTC-5`";
            Err(Error::at(
                line,
                format!("{} means a local time whose offset is not known: {cure}", quote(text)),
            ))
        };
        let stated = self.zone.as_ref().map(|(zone, _)| *zone);
        match (stamp.zone.filter(|zone| *zone != Zone::Vague).or(stated), &self.zone) {
            (Some(Zone::Ahead(0.0)) | None, _) if stamp.zone == Some(Zone::Vague) => vague(row.line, &text),
            (Some(Zone::Vague), Some((_, line))) => vague(line.number, &line.text),
            (zone, _) => Ok(zone.and_then(|zone| zone.to_utc(time)).or(Some(time))),
        }
    }

    /// A time that is written as a count of seconds.
    fn counted(&self, row: &Row<'_>, column: usize) -> Result<Time> {
        let seconds = row.number(column, &Measure::new("time", 0.0..=7e12, "s"))?.unwrap_or(0.0);
        let week = self
            .week
            .map_or(Ok(None), |at| row.number(at, &Measure::new("GPS week", 1.0..=9999.0, "weeks")))?;
        let nearest = self.near.map(|near| ((near.gps_seconds() - seconds) / WEEK).round());
        let gps = matches!(self.zone, Some((Zone::Gps, _))) || (week.is_some() && self.zone.is_none());
        match (seconds, week.or(nearest)) {
            (..LONGEST_WEEK_COUNT, Some(week)) if self.is_gps(row) => Ok(from_week(week, seconds)),
            (..LONGEST_WEEK_COUNT, Some(week)) if matches!(self.zone, Some((Zone::Ahead(0.0), _))) => {
                Ok(Time::from_gps_seconds(0.0).after(week * WEEK).after(seconds))
            }
            (1e8..7e9, _) if gps => Ok(from_week(0.0, seconds)),
            (1e8..7e9, _) => Ok(Time::from_unix(seconds as i64, 0).after(seconds.fract())),
            (1e11.., _) if !gps => Ok(Time::from_unix(0, (seconds as i64).saturating_mul(1_000_000))),
            // From 1982 to 2091, with a time of day.
            (30e3..70e3, _) if seconds.fract() != 0.0 && self.near.is_none() => Err(row.error(format!(
                "the time {} has no date, or is a spreadsheet's day number: format the column as 2024-12-31 23:59:00",
                quote(row.text(column))
            ))),
            _ => Err(row.error(format!(
                "the time {} has no date: write it as 2024-12-31 23:59:00",
                quote(row.text(column))
            ))),
        }
    }
}

/// The instant `seconds` into a GPS week, without the rounding of one large count.
pub(crate) fn from_week(week: f64, seconds: f64) -> Time {
    Time::from_gps_seconds(week * WEEK + seconds.floor()).after(seconds - seconds.floor())
}

/// How far GPS time is ahead of UTC at `time`, s.
pub(crate) fn leap_seconds(time: Time) -> f64 {
    (time.gps_seconds() - time.since(Time::from_gps_seconds(0.0))).round()
}
