//! The smoothed best estimate of trajectory: records of 17 little-endian doubles, and no header.

use std::f64::consts::{FRAC_PI_2, TAU};
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::ops::RangeInclusive;

use swathe_model::{Attitude, Fix, Notice, Position, Severity, Time, make};

use super::{Navigation, TimeScale, middle};
use crate::error::{Error, Result};
use crate::text::{WEEK, from_week};

const SIZE: u64 = 17 * 8;

/// The first eleven numbers of a record; accelerations and rates of turn follow. Angles are in radians.
struct Record {
    /// Seconds of the week.
    seconds: f64,
    position: Position,
    height: f64,
    speed: f64,
    roll: f64,
    pitch: f64,
    heading: f64,
}

impl Record {
    /// The next record; `None` if its numbers are impossible.
    fn read(input: &mut impl Read) -> Result<Option<Self>> {
        let mut bytes = [[0; 8]; 17];
        input.read_exact(bytes.as_flattened_mut())?;
        let [seconds, latitude, longitude, height, x, y, _, roll, pitch, platform_heading, wander, ..] =
            bytes.map(f64::from_le_bytes);
        let speed = x.hypot(y);
        let possible = (0.0..2.0 * WEEK).contains(&seconds)
            // Text reads as numbers next to zero.
            && latitude.abs().max(longitude.abs()) > 1e-9
            && height.abs() < 2e4
            && speed < 1e3
            && pitch.abs() <= FRAC_PI_2
            && [roll, platform_heading, wander].iter().all(|angle| angle.abs() <= 2.0 * TAU);
        // The platform's heading counts from an axis that has wandered away from north.
        let heading = (platform_heading - wander).rem_euclid(TAU);
        let position = Position::from_radians(longitude, latitude).filter(|_| possible);
        Ok(position.map(|position| Self { seconds, position, height, speed, roll, pitch, heading }))
    }
}

fn damaged(index: u64, cause: &str) -> Error {
    Error::new(format!("the SBET record at byte {} {cause}: export the file again", index * SIZE))
}

/// Reads the records in `kept`, which it finds by bisection; `None` if the file is no SBET.
pub(super) fn read(
    input: &mut (impl Read + Seek),
    kept: &RangeInclusive<Time>,
) -> Result<Option<Navigation>> {
    let size = input.seek(SeekFrom::End(0))?;
    let count = size / SIZE;
    input.rewind()?;
    let Some(first) = (if count > 0 { Record::read(input)? } else { None }) else { return Ok(None) };
    // Past the end of a week, the count either starts again or runs on.
    let unwrapped =
        |seconds: f64| if seconds < first.seconds - WEEK / 2.0 { seconds + WEEK } else { seconds };
    let mut seconds_at = |index: u64| -> Result<f64> {
        input.seek(SeekFrom::Start(index * SIZE))?;
        Ok(unwrapped(Record::read(input)?.ok_or_else(|| damaged(index, "has impossible values"))?.seconds))
    };
    let last = seconds_at(count - 1)?;
    if last < first.seconds {
        return Err(damaged(count - 1, "is earlier than the first"));
    }
    let week = ((middle(kept).gps_seconds() - first.seconds.midpoint(last)) / WEEK).round();
    let overlaps =
        |week| from_week(week, first.seconds) <= *kept.end() && *kept.start() <= from_week(week, last);
    if overlaps(week - 1.0) || overlaps(week + 1.0) {
        let cure = "process the days that it covers on their own";
        return Err(Error::new(format!(
            "an SBET file states no week, and this survey spans more than one: {cure}"
        )));
    }
    let (mut low, mut high) = (0, count);
    while low < high {
        let half = low.midpoint(high);
        (low, high) =
            if from_week(week, seconds_at(half)?) < *kept.start() { (half + 1, high) } else { (low, half) };
    }

    let mut navigation = make!(Navigation {
        scale: TimeScale::Gps,
        extent: (from_week(week, first.seconds), from_week(week, last))
    });
    input.seek(SeekFrom::Start(low * SIZE))?;
    let (mut input, origin) = (BufReader::with_capacity(1 << 16, input), Navigation::ORIGIN);
    for index in low..count {
        let record = Record::read(&mut input)?.ok_or_else(|| damaged(index, "has impossible values"))?;
        let time = from_week(week, unwrapped(record.seconds));
        // A leap second repeats a second of UTC.
        match navigation.fixes.last().map(|fix| time.since(fix.time)) {
            Some(..-1.0) => return Err(damaged(index, "is earlier than the one before")),
            Some(..=0.0) => continue,
            _ if time > navigation.extent.1.after(1.0) => {
                return Err(damaged(index, "is later than the last"));
            }
            _ if time > *kept.end() => break,
            _ => {}
        }
        let mut fix = Fix::new(time, origin, record.position);
        (fix.height, fix.speed) = (Some(record.height), Some(record.speed));
        navigation.fixes.push(fix);
        let [roll, pitch, heading] = [record.roll, record.pitch, record.heading].map(Some);
        navigation.attitudes.push(make!(Attitude { time, origin, roll, pitch, heading }));
    }
    let text = format!(
        "an SBET file states no date and no time scale: its times are taken as GPS seconds of week {week}, the \
         survey's; --nav-time utc would take them as UTC"
    );
    navigation.time_notice = Some(Notice::new(Severity::Assumed, text));
    if size % SIZE != 0 {
        navigation.notices.push(Notice::new(Severity::Skipped, "the SBET file's last record is cut short"));
    }
    Ok(Some(navigation))
}
