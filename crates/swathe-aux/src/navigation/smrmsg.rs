//! The errors that come with an SBET file: records of 10 little-endian doubles, and no header.

use std::io::{BufReader, Read};
use std::path::Path;

use swathe_model::Time;

use super::{Deviations, middle, with_margin};
use crate::error::{Error, Result, with_file};
use crate::text::{WEEK, from_week};

const SIZE: u64 = 10 * 8;
const MINUTES_IN_DEGREE: f64 = 60.0;
/// No solution states a deviation outside this range, in any of its units.
const POSSIBLE: std::ops::Range<f64> = 1e-9..1e5;

/// Reads what lies within 30 s of `span` in an SMRMSG file, whose times are taken as GPS seconds of its week.
pub fn read_deviations(path: impl AsRef<Path>, span: (Time, Time)) -> Result<Vec<Deviations>> {
    let kept = with_margin(span);
    with_file(path.as_ref(), |file| {
        let count = file.metadata()?.len() / SIZE;
        let mut input = BufReader::new(file);
        let mut found = Vec::new();
        for index in 0..count {
            let mut bytes = [[0; 8]; 10];
            input.read_exact(bytes.as_flattened_mut())?;
            // Three deviations of the velocity are passed over. Those of the angles are in minutes of arc.
            let [seconds, north, east, down, _, _, _, roll, pitch, heading] = bytes.map(f64::from_le_bytes);
            let is_possible =
                [north, east, down, roll, pitch, heading].iter().all(|value| POSSIBLE.contains(value));
            if !is_possible || !(0.0..2.0 * WEEK).contains(&seconds) {
                let at = index * SIZE;
                return Err(Error::new(format!(
                    "the record at byte {at} has impossible values: is this an SMRMSG file?"
                )));
            }
            let time = from_week(((middle(&kept).gps_seconds() - seconds) / WEEK).round(), seconds);
            if kept.contains(&time) {
                let degrees = [roll, pitch, heading].map(|minutes| minutes / MINUTES_IN_DEGREE);
                found.push(Deviations::new(time, [north, east, down], degrees));
            }
        }
        found.sort_by_key(|deviations| deviations.time);
        Ok(found)
    })
}
