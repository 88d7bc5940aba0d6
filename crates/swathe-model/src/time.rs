//! Instants in UTC.

use std::fmt;

use jiff::civil::{Date, date};

const SECOND: i64 = 1_000_000_000;
const DAY: i64 = 86_400;
/// 1980-01-06 in Unix seconds.
const GPS_EPOCH: i64 = 315_964_800;
/// The Unix second at which GPS time went 1, 2, 3... seconds ahead of UTC.
const LEAPS: [i64; 18] = [
    362_793_600,
    394_329_600,
    425_865_600,
    489_024_000,
    567_993_600,
    631_152_000,
    662_688_000,
    709_948_800,
    741_484_800,
    773_020_800,
    820_454_400,
    867_715_200,
    915_148_800,
    1_136_073_600,
    1_230_768_000,
    1_341_100_800,
    1_435_708_800,
    1_483_228_800,
];

/// Nanoseconds since 1970 in UTC, without leap seconds. Arithmetic saturates.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(pub i64);

/// A [`Time`] on the calendar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Civil {
    /// Year.
    pub year: u16,
    /// Month, from 1.
    pub month: u8,
    /// Day of the month, from 1.
    pub day: u8,
    /// Day of the year, from 1.
    pub day_of_year: u16,
    /// Hour.
    pub hour: u8,
    /// Minute.
    pub minute: u8,
    /// Second.
    pub second: u8,
    /// Nanosecond.
    pub nanosecond: u32,
}

impl Time {
    /// From whole Unix seconds and nanoseconds past them.
    pub fn from_unix(seconds: i64, nanoseconds: i64) -> Self {
        Self(seconds.saturating_mul(SECOND).saturating_add(nanoseconds))
    }

    /// From a date and a time of day; `None` if there is no such instant between 1678 and 2261.
    pub fn from_civil(year: i64, month: i64, day: i64, hour: i64, minute: i64, second: f64) -> Option<Self> {
        let date = Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()?;
        let valid = (1678..2262).contains(&year)
            && (0..24).contains(&hour)
            && (0..60).contains(&minute)
            && (0.0..61.0).contains(&second);
        let midnight = date.duration_since(EPOCH).as_secs();
        valid.then(|| Self::from_unix(midnight + hour * 3600 + minute * 60, 0).after(second))
    }

    /// As [`Self::from_civil`], with the day of the year counted from 1.
    pub fn from_ordinal(year: i64, day: i64, hour: i64, minute: i64, second: f64) -> Option<Self> {
        let first = Self::from_civil(year, 1, 1, hour, minute, second)?;
        let days = Date::new(year.try_into().ok()?, 1, 1).ok()?.days_in_year();
        (1..=i64::from(days)).contains(&day).then(|| Self(first.0 + (day - 1) * DAY * SECOND))
    }

    /// From seconds since the start of GPS time.
    pub fn from_gps_seconds(seconds: f64) -> Self {
        let time = Self::from_unix(GPS_EPOCH, 0).after(seconds);
        let leaps =
            LEAPS.iter().zip(1..).filter(|&(leap, ahead)| time.unix_seconds() >= leap + ahead).count();
        time.after(-(leaps as f64))
    }

    /// Seconds since the start of GPS time, leap seconds included.
    pub fn gps_seconds(self) -> f64 {
        let leaps = LEAPS.partition_point(|&leap| leap <= self.unix_seconds());
        self.since(Self::from_unix(GPS_EPOCH, 0)) + leaps as f64
    }

    /// The instant at `seconds` past a midnight that is nearest to this one.
    #[must_use]
    pub fn nearest_time_of_day(self, seconds: f64) -> Self {
        let today = Self::from_unix(self.unix_seconds().div_euclid(DAY) * DAY, 0).after(seconds);
        today.after((self.since(today) / DAY as f64).round() * DAY as f64)
    }

    /// As [`Self::nearest_time_of_day`], from the fields of a header; `None` if they are blank or name no time.
    pub fn nearest_clock_time(self, hour: i64, minute: i64, second: f64) -> Option<Self> {
        let valid = (0..24).contains(&hour) && (0..60).contains(&minute) && (0.0..61.0).contains(&second);
        let seconds = valid.then(|| (hour * 3600 + minute * 60) as f64 + second)?;
        (seconds > 0.0).then(|| self.nearest_time_of_day(seconds))
    }

    /// The instant `seconds` later.
    #[inline]
    #[must_use]
    pub fn after(self, seconds: f64) -> Self {
        Self(self.0.saturating_add((seconds * 1e9 + 0.5f64.copysign(seconds)) as i64))
    }

    /// Seconds from `earlier` to this instant.
    #[inline]
    pub fn since(self, earlier: Self) -> f64 {
        self.0.saturating_sub(earlier.0) as f64 / 1e9
    }

    /// Whole seconds since 1970, rounded down.
    pub fn unix_seconds(self) -> i64 {
        self.0.div_euclid(SECOND)
    }

    /// Nanoseconds past [`Self::unix_seconds`].
    pub fn nanosecond(self) -> u32 {
        self.0.rem_euclid(SECOND) as u32
    }

    /// The date and the time of day.
    pub fn civil(self) -> Civil {
        let (days, seconds) = (self.unix_seconds().div_euclid(DAY), self.unix_seconds().rem_euclid(DAY));
        let date = EPOCH.saturating_add(jiff::SignedDuration::from_secs(days * DAY));
        Civil {
            year: date.year() as u16,
            month: date.month() as u8,
            day: date.day() as u8,
            day_of_year: date.day_of_year() as u16,
            hour: (seconds / 3600) as u8,
            minute: (seconds / 60 % 60) as u8,
            second: (seconds % 60) as u8,
            nanosecond: self.nanosecond(),
        }
    }
}

const EPOCH: Date = date(1970, 1, 1);

/// RFC 3339, to the microsecond unless a precision is given.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Civil { year, month, day, hour, minute, second, nanosecond, .. } = self.civil();
        write!(f, "{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")?;
        match f.precision().unwrap_or(6).min(9) {
            0 => f.write_str("Z"),
            digits => write!(f, ".{:0digits$}Z", nanosecond / 10u32.pow(9 - digits as u32)),
        }
    }
}

impl fmt::Debug for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self:.9}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_calendar_agrees_with_unix_time() {
        let time = Time::from_civil(2024, 2, 29, 23, 59, 1.25).unwrap();
        assert_eq!(time, Time::from_unix(1_709_251_141, 250_000_000));
        assert_eq!(Time::from_ordinal(2024, 60, 23, 59, 1.25), Some(time));
        assert_eq!(format!("{time} {time:.0}"), "2024-02-29T23:59:01.250000Z 2024-02-29T23:59:01Z");
        assert_eq!(Time(-1).to_string(), "1969-12-31T23:59:59.999999Z");
        assert_eq!((Time(i64::MIN).civil().year, Time(i64::MAX).civil().year), (1677, 2262));
    }

    #[test]
    fn an_impossible_date_is_none() {
        assert_eq!(Time::from_civil(2023, 2, 29, 0, 0, 0.0), None);
        assert_eq!(Time::from_civil(2023, 1, 1, 0, 0, f64::NAN), None);
        assert_eq!(Time::from_ordinal(2023, 366, 0, 0, 0.0), None);
        assert_eq!(Time::from_ordinal(9000, 1, 0, 0, 0.0), None);
    }

    #[test]
    fn gps_time_runs_ahead_by_the_leap_seconds() {
        // GPS week 1930 began at the start of 2017, when the offset became 18 s.
        let new_year = Time::from_civil(2017, 1, 1, 0, 0, 0.0).unwrap();
        assert_eq!(new_year.gps_seconds(), 1930.0 * 604_800.0 + 18.0);
        assert_eq!(new_year.after(-1.0).gps_seconds(), 1930.0 * 604_800.0 + 16.0);
        for time in [new_year, new_year.after(-1.0)] {
            assert_eq!(Time::from_gps_seconds(time.gps_seconds()), time);
        }
    }

    #[test]
    fn a_time_of_day_crosses_midnight() {
        let stamp = Time::from_civil(2020, 1, 1, 0, 0, 0.2).unwrap();
        assert_eq!(stamp.nearest_time_of_day(86_399.9), stamp.after(-0.3));
    }
}
