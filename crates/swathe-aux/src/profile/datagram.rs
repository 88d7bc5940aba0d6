//! Kongsberg's sound-speed datagram as a file: `$MVS12,...`, as a Moving Vessel Profiler writes it.

use std::io::{Read, Seek};

use swathe_model::Position;

use super::instrument::position;
use super::samples::{Reading, Samples};
use crate::error::{Error, Result, quote};
use crate::text::{Header, Line, Lines, Stamp};

const DECIBARS_IN_MEGAPASCAL: f64 = 100.0;
const MILLISIEMENS_PER_CM_IN_SIEMENS_PER_M: f64 = 10.0;

/// The number of the datagram that a line begins, such as 12 for `$MVS12,`.
pub(super) fn kind(text: &str) -> Option<u8> {
    let name = text.strip_prefix('$')?.split(',').next()?;
    name.get(2..)?.strip_prefix(['S', 's'])?.parse().ok().filter(|_| name.len() == 5)
}

/// A row has a depth or a pressure, a speed, a temperature, and a salinity or a conductivity.
fn reading(kind: u8, cells: &[&str], line: &Line) -> Result<Reading> {
    let value = |at: usize| match cells.get(at).copied().unwrap_or_default() {
        "" => Ok(None),
        cell => (cell.parse().ok().filter(|value: &f64| value.is_finite()).map(Some))
            .ok_or_else(|| Error::at(line.number, format!("{} is not a number", quote(cell)))),
    };
    if cells.len() > 5 {
        let message = format!("{} has more than the five cells of a datagram's row", quote(&line.text));
        return Err(Error::at(line.number, message));
    }
    let mut reading = Reading { speed: value(1)?, temperature: value(2)?, ..Reading::default() };
    match kind {
        4 | 5 | 40..=59 => reading.pressure = value(0)?.map(|pressure| pressure * DECIBARS_IN_MEGAPASCAL),
        _ => reading.depth = value(0)?,
    }
    match kind {
        3 | 5 | 30..=39 | 50..=59 => {
            reading.conductivity =
                value(3)?.map(|conductivity| conductivity * MILLISIEMENS_PER_CM_IN_SIEMENS_PER_M);
        }
        _ => reading.salinity = value(3)?,
    }
    Ok(reading)
}

/// The place in a datagram's last line: `4212.31,N,00851.63,W,...`.
fn place(text: &str) -> Option<Position> {
    let cells: Vec<_> = text.split(',').map(str::trim).collect();
    let [latitude, north, longitude, east, ..] = cells[..] else { return None };
    position(&format!("{latitude}{north}"), &format!("{longitude}{east}"), true)
}

/// Adds the rows of each datagram as a cast.
pub(super) fn read<R: Read + Seek>(lines: Lines<R>, header: &Header, samples: &mut Samples) -> Result<()> {
    samples.latitude = header.lines.iter().find_map(|line| Some(place(&line.text)?.degrees()?.1));
    let mut current = None;
    for line in lines {
        let line = line?;
        let mut cells: Vec<_> = line.text.trim_end_matches(['\\', ',']).split(',').map(str::trim).collect();
        if let Some(kind) = kind(&line.text) {
            // The time is hhmmss, or in ISS-60's files three cells. The day, the month and the year follow.
            let date_at = if cells.get(3).is_some_and(|clock| clock.len() > 2) { 4 } else { 6 };
            let date = cells.get(date_at..date_at + 3);
            let date =
                date.ok_or_else(|| Error::at(line.number, "the datagram's first line is cut short"))?;
            let clock: String = cells[3..date_at].iter().map(|part| format!("{part:0>2}")).collect();
            let stamp = Stamp::parse(&format!("{}{:0>2}{:0>2}{clock}", date[2], date[1], date[0]));
            current = Some((kind, stamp.and_then(|stamp| stamp.utc(None))));
            cells.drain(..date_at + 3);
            samples.cast += 1;
        }
        match (current, &cells[..]) {
            (None, _) | (_, [] | [""]) => {}
            (_, [_, "N" | "S" | "n" | "s", ..]) => {
                let place = place(&line.text);
                let own = samples.kept.iter_mut().rev().take_while(|sample| sample.cast == samples.cast);
                own.for_each(|sample| sample.position = place);
            }
            (Some((kind, time)), cells) => {
                if let Some(sample) = samples.add(line.number, reading(kind, cells, &line)?) {
                    sample.time = time;
                }
            }
        }
    }
    Ok(())
}
