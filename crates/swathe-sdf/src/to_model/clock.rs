//! The time of a page.

use swathe_format::Batch;
use swathe_model::{Severity, Time};
use swathe_wire::DecodeError;

use crate::records::Header;

/// 1971-01-01. A topside unit counts from the start of 1970 until its clock is set.
const CLOCK_SET: Time = Time(365 * 86_400 * 1_000_000_000);

fn calendar([year, month, day, hour, minute]: [u32; 5], second: f64) -> Option<Time> {
    let year = if year < 200 { year + 1900 } else { year };
    let time = Time::from_civil(year.into(), month.into(), day.into(), hour.into(), minute.into(), second);
    time.filter(|time| time.0 >= 0)
}

/// The time that the sonar's clock gave the ping.
fn stamp(header: &Header<'_>) -> Option<Time> {
    let second = f64::from(header.second);
    // Single precision holds a fraction to better than a microsecond; further digits are noise.
    let fine = header.version3.as_ref().map_or(0.0, |v| (f64::from(v.fseconds) * 1e6).round() / 1e6);
    let second = match fine {
        _ if fine > 0.0 && fine <= 1.0 && (fine < 1.0 || header.h_second == 99) => second + fine,
        _ if fine >= 1.0 && fine.floor() == second => fine,
        _ => second + f64::from(header.h_second.min(99)) / 100.0,
    };
    calendar([header.year, header.month, header.day, header.hour, header.minute], second)
}

/// The time of the last NMEA sentence.
fn fix_time(header: &Header<'_>) -> Option<Time> {
    let date = header.version3.as_ref()?;
    // NMEA gives two digits of the year.
    let year = if date.fix_time_year < 70 { date.fix_time_year + 2000 } else { date.fix_time_year };
    let parts = [year, date.fix_time_month, date.fix_time_day, header.fix_time_hour, header.fix_time_minute];
    calendar(parts, header.fix_time_second.into()).filter(|&time| time >= CLOCK_SET)
}

#[derive(Clone, Default)]
pub(super) struct Clock {
    /// The last stamp that was a date.
    stamp: Option<Time>,
    /// How far a clock that was never set lags the navigation's, ns.
    lag: Option<i64>,
}

impl Clock {
    pub(super) fn time(&mut self, header: &Header<'_>, out: &mut Batch) -> Result<Time, DecodeError> {
        let Some(stamp) = stamp(header) else {
            // Among pages that have dates, one without is damaged.
            if self.stamp.is_some() {
                let Header { year, month, day, hour, minute, second, .. } = header;
                let found = format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}");
                return Err(DecodeError::new(68, "a date and a time", found).within("Header", "year"));
            }
            out.notice(
                Severity::Assumed,
                "pings have no valid date: they take that of their last fix, or 1970",
            );
            return Ok(fix_time(header).unwrap_or_default());
        };
        let restarted = self.stamp.replace(stamp).is_some_and(|last| last.since(stamp) > 1.0);
        if restarted || stamp >= CLOCK_SET {
            self.lag = None;
        }
        if stamp >= CLOCK_SET {
            return Ok(stamp);
        }
        // One lag for the whole run keeps the spacing of the pings, which fixes that are held would not.
        self.lag = self.lag.or_else(|| Some(fix_time(header)?.0 - stamp.0));
        out.notice(
            Severity::Assumed,
            match self.lag {
                Some(_) => {
                    "pings are dated 1970, as the sonar's clock was not set: they were dated from their fixes"
                }
                None => "pings are dated 1970, as the sonar's clock was not set, and no fix gives their date",
            },
        );
        Ok(Time(stamp.0.saturating_add(self.lag.unwrap_or(0))))
    }
}
