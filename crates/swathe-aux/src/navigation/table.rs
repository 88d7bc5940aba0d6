//! Navigation as a table with headings.

use std::io::{Read, Seek};
use std::ops::RangeInclusive;

use swathe_model::{Attitude, Fix, Notice, Position, Severity, Time, make};

use super::{Deviations, Navigation, TimeScale, middle, pospac};
use crate::error::{Error, Result, quote};
use crate::text::{Clock, Column, Head, Lines, Measure, Row, Table};

const HEIGHTS: [&str; 6] = ["ellipsoidheight", "ellipsoidalheight", "ellipsoidht", "hell", "height", "h"];

/// The two columns of the position, north first, and whether they are on a grid.
fn place(columns: &[Column]) -> Option<([usize; 2], bool)> {
    let both =
        |north: &[&str], east: &[&str]| Some([Head::find(columns, north)?, Head::find(columns, east)?]);
    let geographic =
        both(&["latitude", "lat"], &["longitude", "lon", "long", "lng"]).map(|found| (found, false));
    geographic.or(both(&["northing"], &["easting"]).map(|found| (found, true)))
}

/// A column that a table may have, and what its numbers are.
struct Field(Option<(usize, Measure)>);

impl Field {
    fn length(head: &Head, column: Option<usize>, name: &'static str, limit: f64) -> Self {
        let measure = Measure::new(name, -limit..=limit, "m");
        Self(column.map(|column| (column, measure.scaled(head.length_unit(column).unwrap_or(1.0)))))
    }

    fn angle(head: &Head, names: &[&'static str], limit: f64) -> Self {
        let measure = Measure::new(names[0], -limit..=limit, "degrees");
        Self(
            Head::find(&head.columns, names)
                .map(|column| (column, measure.scaled(degrees_in(&head.columns[column])))),
        )
    }

    /// The values of three fields, if the row has them all.
    fn all([a, b, c]: &[Self; 3], row: &Row<'_>) -> Result<Option<[f64; 3]>> {
        Ok(a.of(row)?.zip(b.of(row)?).zip(c.of(row)?).map(|((a, b), c)| [a, b, c]))
    }

    fn of(&self, row: &Row<'_>) -> Result<Option<f64>> {
        self.0.as_ref().map_or(Ok(None), |(column, measure)| row.number(*column, measure))
    }
}

/// The degrees in a column's unit.
fn degrees_in(column: &Column) -> f64 {
    if column.says(&["rad", "radians"]) { 1f64.to_degrees() } else { 1.0 }
}

pub(super) fn read(input: impl Read + Seek, kept: &RangeInclusive<Time>) -> Result<Navigation> {
    let unknown = || {
        Error::new(
            "this is neither an SBET file nor a table with the headings `time`, `latitude` and `longitude`",
        )
    };
    let wanted = |columns: &[Column]| Clock::is_among(columns) && place(columns).is_some();
    let mut lines = Lines::new(input, u64::MAX)?;
    let export = pospac::Export::of(&mut lines)?;
    let near = export.as_ref().and_then(|export| export.start).unwrap_or(middle(kept));
    let mut table = match export {
        Some(export) => Table::laid_out(lines, export.layout)?,
        None => Table::find(lines, true, &wanted)?.filter(|table| table.head.named).ok_or_else(unknown)?,
    };
    let clock = Clock::of(&mut table, Some(near))?.ok_or_else(unknown)?;
    let head = &table.head;
    let (place, on_grid) = place(&head.columns).ok_or_else(unknown)?;
    let degrees = degrees_in(&head.columns[place[0]]);
    let [northing, easting] = [(0, "northing"), (1, "easting")]
        .map(|(at, name)| Field(Some((place[at], Measure::new(name, -1e8..=1e8, "units")))));
    let is_geoidal = |column: &Column| column.says(&["msl", "geoid", "orthometric"]);
    let height = Head::find(&head.columns, &HEIGHTS).filter(|&column| !is_geoidal(&head.columns[column]));
    let heave = Field::length(head, Head::find(&head.columns, &["heave"]), "heave", 50.0);
    let (roll, pitch) = (Field::angle(head, &["roll"], 180.0), Field::angle(head, &["pitch"], 90.0));
    let heading = Field::angle(head, &["heading", "trueheading", "hdg", "gyro"], 360.0);

    let deviation = |name| Field::length(head, Head::find(&head.columns, &[name]), "deviation", 1e4);
    let place_deviations = ["northsd", "eastsd", "heightsd"].map(deviation);
    let angle_deviations = ["rollsd", "pitchsd", "headingsd"].map(|name| Field::angle(head, &[name], 360.0));

    let grid_unit =
        place.into_iter().find_map(|column| head.columns[column].length_unit()).filter(|_| on_grid);
    let mut navigation = Navigation { grid_unit, ..Navigation::default() };
    // These may count from another surface or another axis.
    let doubtful = [
        (height.is_none(), &["altitude", "alt", "elevation", "z", "height"][..], "ellipsoid height"),
        (heading.0.is_none(), &["yaw", "azimuth"], "heading"),
    ];
    for (_, names, name) in doubtful.into_iter().filter(|(lacking, ..)| *lacking) {
        if let Some(column) = Head::find(&head.columns, names) {
            let heading = quote(&head.columns[column].heading);
            let text = format!(
                "the navigation's column {heading} is not used: name it `{name}` if that is what it holds"
            );
            navigation.notices.push(Notice::new(Severity::Skipped, text));
        }
    }
    let (height, origin, mut extent) = (Field::length(head, height, "height", 2e4), Navigation::ORIGIN, None);
    let mut unplaced = 0;
    table.rows_while(|row| {
        let time = clock.time(row)?.ok_or_else(|| row.error("the row has no time"))?;
        if extent.is_none() {
            navigation.scale = if clock.is_gps(row) { TimeScale::Gps } else { TimeScale::Utc };
            let text = match navigation.scale {
                TimeScale::Gps => "the navigation states no time scale, and is read as GPS time; --nav-time utc would change that",
                TimeScale::Utc => "the navigation states no time zone, and is read as UTC; --nav-time gps would change that",
            };
            navigation.time_notice = (!clock.has_zone(row)).then(|| Notice::new(Severity::Assumed, text));
        }
        extent = Some(extent.map_or((time, time), |(first, last): (Time, Time)| (first.min(time), last.max(time))));
        if !kept.contains(&time) {
            return Ok(true);
        }
        let position = match on_grid {
            true => easting.of(row)?.zip(northing.of(row)?).and_then(|(x, y)| Position::from_grid(x, y, None)),
            false => row.position(place, degrees)?,
        };
        if let Some(mut fix) = position.map(|position| Fix::new(time, origin, position)) {
            fix.height = height.of(row)?;
            navigation.fixes.push(fix);
        }
        unplaced += usize::from(position.is_none());
        if let Some((place, angles)) = Field::all(&place_deviations, row)?.zip(Field::all(&angle_deviations, row)?) {
            navigation.deviations.push(Deviations::new(time, place, angles));
        }
        let heading = heading.of(row)?.map(|degrees| degrees.rem_euclid(360.0));
        let [roll, pitch, heading] = [roll.of(row)?, pitch.of(row)?, heading].map(|angle| angle.map(f64::to_radians));
        let heave = heave.of(row)?;
        if roll.or(pitch).or(heading).or(heave).is_some() {
            navigation.attitudes.push(make!(Attitude { time, origin, roll, pitch, heave, heading }));
        }
        Ok(true)
    })?;
    if unplaced > 0 {
        navigation.notices.push(Notice::new(
            Severity::Skipped,
            format!("rows of the navigation with no position: {unplaced}"),
        ));
    }
    navigation.fixes.sort_by_key(|fix| fix.time);
    navigation.attitudes.sort_by_key(|attitude| attitude.time);
    navigation.deviations.sort_by_key(|deviations| deviations.time);
    navigation.fixes.dedup();
    navigation.attitudes.dedup();
    if let Some([fix, _]) = navigation.fixes.windows(2).find(|pair| pair[0].time == pair[1].time) {
        let cause = "a spreadsheet may have dropped the seconds or their decimals";
        return Err(Error::new(format!("there are several positions for {:.3}: {cause}", fix.time)));
    }
    Ok(Navigation { extent: extent.ok_or_else(unknown)?, ..navigation })
}
