//! Casts as a table of depths and speeds.

use std::io::{Read, Seek};

use swathe_model::{Profile, ProfilePoint, Time, make};

use super::{DEPTH, SPEED, is_dry};
use crate::error::{Error, Result, quote};
use crate::text::{Clock, Column, FOOT, Head, Lines, Table};

const DEPTHS: [&str; 4] = ["depth", "z", "dep", "depsm"];
const SPEEDS: [&str; 11] = [
    "soundspeed",
    "soundvelocity",
    "speedofsound",
    "soundvel",
    "sv",
    "svp",
    "sos",
    "svcm",
    "velocity",
    "speed",
    "c",
];
/// A pause longer than this between rows, in seconds, starts a new cast.
const LONGEST_PAUSE: f64 = 59.0;

fn named(columns: &[Column]) -> Option<[usize; 2]> {
    Some([Head::find(columns, &DEPTHS)?, Head::find(columns, &SPEEDS)?])
}

/// The columns of depth and speed where no known heading names them: there must be just two.
fn unnamed<R: Read + Seek>(table: &mut Table<R>) -> Result<[usize; 2]> {
    let head = &table.head;
    if let Some(other) =
        head.columns.iter().find(|column| column.says(&["pressure", "pres", "dbar", "temperature", "temp"]))
    {
        let message =
            format!("the table has {}, but a cast needs depths and speeds of sound", quote(&other.heading));
        return Err(Error::at(head.line, message));
    }
    if head.columns.len() != 2 {
        let message = "the row has more than two numbers, and no headings say which are the depth and the speed: add a \
                       line such as `depth, sound speed, ...` above it. If the commas are decimal marks, part the \
                       cells with semicolons";
        return Err(Error::at(head.line, message));
    }
    let mut speeds = [true; 2];
    table.rows_while(|row| {
        speeds = [0, 1].map(|column| row.number(column, &SPEED).is_ok());
        Ok(speeds[0] == speeds[1])
    })?;
    Ok(if speeds == [true, false] { [1, 0] } else { [0, 1] })
}

/// The casts, each with its first line. `blank` counts the rows that lack a value.
pub(super) fn read<R: Read + Seek>(lines: Lines<R>, blank: &mut usize) -> Result<Vec<(usize, Profile)>> {
    let mut table = Table::find(lines, false, &|columns| named(columns).is_some())?.ok_or_else(|| {
        Error::new("no cast was found: give a CARIS .svp, Kongsberg .asvp or HYPACK .vel file, or a table with the headings `depth` and `sound speed`")
    })?;
    let [depths, speeds] = named(&table.head.columns).map_or_else(|| unnamed(&mut table), Ok)?;
    let clock = if table.head.named { Clock::of(&mut table, None)? } else { None };
    let head = &table.head;
    let find = |names: &[&str]| Head::find(&head.columns, names);
    let (name, place) = (
        find(&["cast", "castid", "profile", "station"]),
        find(&["latitude", "lat"]).zip(find(&["longitude", "lon", "long"])),
    );
    let speed_unit =
        head.columns[speeds].length_unit().or(head.columns[speeds].says(&["fps"]).then_some(FOOT));
    let depth_unit = head.length_unit(depths);
    if depth_unit.is_none() && speed_unit == Some(FOOT) {
        return Err(Error::at(
            head.line,
            "speeds are in feet, but depths have no unit: add (ft) or (m) to their heading",
        ));
    }
    let (depth, speed) = (DEPTH.scaled(depth_unit.unwrap_or(1.0)), SPEED.scaled(speed_unit.unwrap_or(1.0)));
    let (mut casts, mut last_name, mut last_time) =
        (vec![(head.line, Profile::default())], String::new(), None::<Time>);
    table.rows_while(|row| {
        if is_dry(row.text(speeds)) {
            return Ok(true);
        }
        let Some((depth, speed)) = row.number(depths, &depth)?.zip(row.number(speeds, &speed)?) else {
            *blank += 1;
            return Ok(true);
        };
        // Probes stamp each sample with a time of day or a count, which dates nothing.
        let time =
            clock.as_ref().filter(|clock| clock.has_date(row)).map_or(Ok(None), |clock| clock.time(row))?;
        let position = place.map_or(Ok(None), |(north, east)| row.position([north, east], 1.0))?;
        let own_name = name.map(|column| row.text(column)).filter(|name| !name.is_empty());
        let (_, cast) = &casts[casts.len() - 1];
        let starts = match (cast.points.last(), time.zip(last_time)) {
            (None, _) => {
                casts.pop();
                true
            }
            _ if own_name.is_some_and(|name| name != last_name) => true,
            (_, Some((time, last))) => time.since(last).abs() > LONGEST_PAUSE,
            (Some(last), None) => position.is_some() && position != cast.position && depth < last.depth,
        };
        if starts {
            casts.push((row.line, make!(Profile { time, position })));
        }
        last_time = time.or(last_time);
        if let Some(name) = own_name {
            last_name = name.into();
        }
        if let Some((_, cast)) = casts.last_mut() {
            cast.points.push(ProfilePoint { depth, speed });
        }
        Ok(true)
    })?;
    Ok(casts)
}
