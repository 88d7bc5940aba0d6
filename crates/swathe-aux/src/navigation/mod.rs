//! Navigation that was processed after the survey.

mod pospac;
mod sbet;
mod smrmsg;
mod table;

use std::io::{Cursor, Read, Seek};
use std::ops::RangeInclusive;
use std::path::Path;

pub use smrmsg::read_deviations;
use swathe_model::{Anchor, Attitude, Fix, Notice, Origin, Time};

use crate::error::{Result, with_file};
use crate::text::leap_seconds;

/// What is kept on either side of the survey, s. It is more than the time scales differ by.
const MARGIN: f64 = 30.0;

/// The clock on which a file gives its times.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TimeScale {
    /// GPS time, which has no leap seconds.
    Gps,
    /// UTC, or a time zone.
    #[default]
    Utc,
}

/// The standard deviations of a solution at an instant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Deviations {
    /// When.
    pub time: Time,
    /// Of the position along each axis, m.
    pub position: f64,
    /// Of the height, m.
    pub height: f64,
    /// Of the roll, the pitch and the heading, rad.
    pub angles: [f64; 3],
}

impl Deviations {
    /// From the deviations north, east and down, and those of the angles in degrees.
    fn new(time: Time, [north, east, height]: [f64; 3], degrees: [f64; 3]) -> Self {
        Self {
            time,
            position: north.hypot(east) / std::f64::consts::SQRT_2,
            height,
            angles: degrees.map(f64::to_radians),
        }
    }
}

/// The part of a navigation file that lies near a survey. Its series are in order of time.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Navigation {
    /// Positions, with heights above the ellipsoid where the file has them; none if it misses the survey.
    pub fixes: Vec<Fix>,
    /// Motion and heading, where the file has them.
    pub attitudes: Vec<Attitude>,
    /// How good it is, where the file says so.
    pub deviations: Vec<Deviations>,
    /// The clock that the file's times were taken to be on.
    pub scale: TimeScale,
    /// What was assumed about its times, which need not be said if other fixes agree with them.
    pub time_notice: Option<Notice>,
    /// The metres in the unit of its grid positions, where it states one. The positions are as they are written.
    pub grid_unit: Option<f64>,
    /// The first and the last time in the whole file.
    pub extent: (Time, Time),
    /// What was assumed or skipped, for the user to see.
    pub notices: Vec<Notice>,
}

impl Navigation {
    /// The stream of its items: preferred to any in a sonar's file, and at the vessel's reference point unless
    /// [`Vessel::navigation_point`](crate::Vessel::navigation_point) says otherwise.
    pub const ORIGIN: Origin = Origin::new("nav", 0, Anchor::Reference);

    /// What must be added to its times if the file is on `scale` after all, s.
    pub fn shift_to(&self, scale: TimeScale) -> f64 {
        let leap = leap_seconds(self.fixes.first().map_or(self.extent.0, |fix| fix.time));
        match (self.scale, scale) {
            (TimeScale::Gps, TimeScale::Utc) => leap,
            (TimeScale::Utc, TimeScale::Gps) => -leap,
            _ => 0.0,
        }
    }

    /// Takes the file's times to be on `scale`.
    pub fn set_scale(&mut self, scale: TimeScale) {
        let seconds = self.shift_to(scale);
        let times = (self.fixes.iter_mut().map(|fix| &mut fix.time))
            .chain(self.attitudes.iter_mut().map(|attitude| &mut attitude.time))
            .chain(self.deviations.iter_mut().map(|deviations| &mut deviations.time))
            .chain([&mut self.extent.0, &mut self.extent.1]);
        times.for_each(|time| *time = time.after(seconds));
        self.scale = scale;
    }
}

/// Reads what lies within 30 s of `span` in an SBET file, POSPac's text export or a table, whatever its name.
///
/// Times that are seconds of a GPS week are put in the week that brings them nearest to `span`. A file that
/// misses the span is no error, as another may cover it: its [`Navigation::extent`] says where it lies.
pub fn read_navigation(path: impl AsRef<Path>, span: (Time, Time)) -> Result<Navigation> {
    with_file(path.as_ref(), |file| read(file, span))
}

/// As [`read_navigation`], from the bytes of a file.
pub fn navigation_from_bytes(bytes: &[u8], span: (Time, Time)) -> Result<Navigation> {
    read(Cursor::new(bytes), span)
}

fn read(mut input: impl Read + Seek, span: (Time, Time)) -> Result<Navigation> {
    let kept = with_margin(span);
    match sbet::read(&mut input, &kept)? {
        Some(navigation) => Ok(navigation),
        None => table::read(input, &kept),
    }
}

fn with_margin((start, end): (Time, Time)) -> RangeInclusive<Time> {
    start.min(end).after(-MARGIN)..=start.max(end).after(MARGIN)
}

fn middle(span: &RangeInclusive<Time>) -> Time {
    Time(span.start().0.midpoint(span.end().0))
}
