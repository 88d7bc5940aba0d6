//! Navigation that was processed after the survey.

mod sbet;
mod table;

use std::io::{Cursor, Read, Seek};
use std::ops::RangeInclusive;
use std::path::Path;

use swathe_model::{Anchor, Attitude, Fix, Notice, Origin, Time};

use crate::error::{Result, with_file};

/// What is kept on either side of the survey, s.
const MARGIN: f64 = 30.0;

/// The part of a navigation file that lies near a survey. Both series are in order of time.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Navigation {
    /// Positions, with heights above the ellipsoid where the file has them; none if it misses the survey.
    pub fixes: Vec<Fix>,
    /// Motion and heading, where the file has them.
    pub attitudes: Vec<Attitude>,
    /// The first and the last time in the whole file.
    pub extent: (Time, Time),
    /// What was assumed or skipped, for the user to see.
    pub notices: Vec<Notice>,
}

impl Navigation {
    /// The stream of its items: preferred to any in a sonar's file, and at the vessel's reference point unless
    /// [`Vessel::navigation_point`](crate::Vessel::navigation_point) says otherwise.
    pub const ORIGIN: Origin = Origin::new("nav", 0, Anchor::Reference);
}

/// Reads what lies within 30 s of `span` in an SBET or CSV file, whatever its name.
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

fn read(mut input: impl Read + Seek, (start, end): (Time, Time)) -> Result<Navigation> {
    let kept = start.min(end).after(-MARGIN)..=start.max(end).after(MARGIN);
    match sbet::read(&mut input, &kept)? {
        Some(navigation) => Ok(navigation),
        None => table::read(input, &kept),
    }
}

fn middle(span: &RangeInclusive<Time>) -> Time {
    Time(span.start().0.midpoint(span.end().0))
}
