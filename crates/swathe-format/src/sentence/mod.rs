//! The text that sensors send and sonars log: NMEA 0183, TSS1 and bare sound speeds.
//!
//! A decoder keeps one [`Interpreter`] and hands it each logged text with the stamp of its arrival.
//! [`Sentence::parse`] gives the values alone.
//!
//! ```
//! use swathe_format::{Batch, sentence::Interpreter};
//! use swathe_model::{Item, Origin, Time};
//!
//! let received = Time::from_civil(2024, 1, 1, 0, 0, 0.2).unwrap();
//! let mut out = Batch::default();
//! Interpreter::default().feed(b"$GPGLL,4916.45,N,12311.12,W,235959.9,A", received, Origin::default(), &mut out);
//! let [Item::Fix(fix)] = &out.items[..] else { unreachable!() };
//! assert_eq!(fix.time.to_string(), "2023-12-31T23:59:59.900000Z");
//! ```

mod interpret;
mod parse;
#[cfg(test)]
mod tests;
mod write;

pub use interpret::Interpreter;
use swathe_model::{Position, Time};
#[doc(hidden)]
pub use write::{write_gga, write_hdt, write_tss1, write_zda};

/// A type of sentence, from any talker.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Position, and height above the geoid.
    Gga,
    /// Position, date and height above the ellipsoid; also as `$PTNL,GGK`.
    Ggk,
    /// Position, date, speed and course.
    Rmc,
    /// Position.
    Gll,
    /// True heading.
    Hdt,
    /// Magnetic heading, with its corrections.
    Hdg,
    /// Speed and course.
    Vtg,
    /// Date and time.
    Zda,
    /// Depth below a transducer.
    Dbt,
    /// Depth below a transducer, and that transducer's draft.
    Dpt,
    /// Heading and motion.
    Pashr,
    /// Heave, roll and pitch.
    Tss1,
    /// A bare speed of sound, in m/s or mm/s.
    SoundSpeed,
    /// Any other NMEA sentence.
    #[default]
    Other,
}

/// Why a text gave nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// It has a checksum, which its characters do not add up to.
    Checksum,
    /// Its type is known, but a field is missing or impossible.
    Malformed,
    /// It is none of the forms that are known.
    Unrecognised,
}

impl Fault {
    fn text(self) -> &'static str {
        match self {
            Self::Checksum => "NMEA sentences with a wrong checksum were skipped",
            Self::Malformed => "sensor sentences with a missing or impossible field were skipped",
            Self::Unrecognised => "sensor text that is not NMEA, TSS1 or a sound speed was skipped",
        }
    }
}

impl std::fmt::Display for Fault {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Checksum => "wrong checksum",
            Self::Malformed => "missing or impossible field",
            Self::Unrecognised => "not NMEA, TSS1 or a sound speed",
        })
    }
}

impl std::error::Error for Fault {}

/// What one sentence says, in the model's units and signs. A value that it marks as invalid is `None`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Sentence {
    /// Its type.
    pub kind: Kind,
    /// Its own time, in seconds past midnight UTC.
    pub time_of_day: Option<f64>,
    /// Its own time, if it also states the date.
    pub time: Option<Time>,
    /// Where.
    pub position: Option<Position>,
    /// Height above the ellipsoid, m.
    pub height: Option<f64>,
    /// Speed over the ground, m/s.
    pub speed: Option<f64>,
    /// Course over the ground, rad.
    pub course: Option<f64>,
    /// Clockwise from north, rad.
    pub heading: Option<f64>,
    /// The heading is from magnetic north, because no variation was stated.
    pub magnetic: bool,
    /// Port up, rad.
    pub roll: Option<f64>,
    /// Bow up, rad.
    pub pitch: Option<f64>,
    /// Up, m.
    pub heave: Option<f64>,
    /// The motion sensor says that it is still settling.
    pub settling: bool,
    /// Depth of the seabed below the transducer, m.
    pub depth: Option<f64>,
    /// Depth of that transducer below the water line, m.
    pub draft: Option<f64>,
    /// Speed of sound, m/s.
    pub sound_speed: Option<f64>,
}

/// The NMEA checksum of what stands between `$` and `*`.
fn checksum(body: &[u8]) -> u8 {
    body.iter().fold(0, |sum, byte| sum ^ byte)
}
