//! What comparing the streams of a file has shown.

use std::fmt;

/// Something that the navigation of a file leaves in doubt, with its size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Doubt {
    /// The pings' clock is not the receiver's.
    Clock {
        /// How far it is ahead, s.
        seconds: f64,
    },
    /// The pings hold one position, and a length of tow that it may or may not include.
    WhosePosition {
        /// That length.
        metres: f64,
        /// It is the cable out, and not a layback.
        cable: bool,
    },
    /// The towfish's position lies where no tow could put it.
    NotAstern {
        /// How far that is from the same distance astern.
        metres: f64,
    },
    /// The towfish's position never changes while the ship's does, so it was left out.
    Frozen,
    /// The tracked towfish is not where the recorded layback puts it.
    Layback {
        /// The distance between the two.
        metres: f64,
    },
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Clock { seconds } => write!(
                f,
                "the recorder's clock is {:.1} s {} the time of the fixes, which were put on that clock: times are \
                 not UTC, and positions may lag by the receiver's latency",
                seconds.abs(),
                if seconds > 0.0 { "ahead of" } else { "behind" },
            ),
            Self::WhosePosition { metres, cable } => write!(
                f,
                "pings hold one position and {metres:.0} m of {}, so the position was taken as the ship's",
                if cable { "cable out" } else { "layback" },
            ),
            Self::NotAstern { metres } => {
                write!(
                    f,
                    "the sensor's position does not lie astern of the ship's, and may be {metres:.0} m out"
                )
            }
            Self::Frozen => {
                f.write_str("the towfish's position never changes while the ship moves, so it was not used")
            }
            Self::Layback { metres } => write!(
                f,
                "the towfish's measured position was used, which is {metres:.0} m from where the recorded layback \
                 puts it",
            ),
        }
    }
}
