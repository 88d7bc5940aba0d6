//! The vendor-free vocabulary of a seabed survey. Every format is read into [`Item`]s and written from them.
//!
//! Conventions, converted once at a format's edge:
//!
//! | Quantity | Unit and sign |
//! |---|---|
//! | time | UTC nanoseconds; intervals in seconds; acoustic times are two-way |
//! | length | metres; depth is positive down, heave and height positive up |
//! | angle | radians, latitude and longitude included; heading is clockwise from true north |
//! | vessel frame | forward, starboard, down; roll is positive port up, pitch bow up |
//! | traces | near to far, on both sides |
//! | no value | `None`, never a sentinel |
//!
//! The structs can gain fields, so other crates build them with [`make!`].

#[doc(hidden)]
pub mod approximate;
mod beams;
mod installation;
mod item;
mod navigation;
mod ping;
mod profile;
mod swath;
mod time;
mod trace;

pub use beams::{BeamSeries, BeamSpan};
pub use installation::{Installation, Mount};
pub use item::{Item, Mark, Notice, Severity};
pub use navigation::{Anchor, Attitude, Fix, Origin, Position, Quantity, Reading, Stamps, TowPositions};
pub use ping::{Ping, PingId, Pose, Settings};
pub use profile::{Profile, ProfilePoint};
pub use swath::{Detection, Edit, Geometry, Sector, Solution, StatedUncertainty, Swath, VerticalDatum};
pub use time::{Civil, Time};
pub use trace::{Channel, ChannelKind, Scale, Signal, Trace};

/// The speed of sound that is assumed where a file gives none, m/s.
pub const NOMINAL_SOUND_SPEED: f64 = 1500.0;

/// One knot in m/s.
pub const KNOT: f64 = 1852.0 / 3600.0;

/// `speed`, if sound can travel that fast in water.
pub fn sound_speed(speed: impl Into<f64>) -> Option<f64> {
    Some(speed.into()).filter(|speed| (1300.0..=1800.0).contains(speed))
}

/// Builds a struct that is `#[non_exhaustive]` from its default and the fields that are named.
///
/// ```
/// use swathe_model::{Detection, make};
///
/// let beam = 7;
/// let detection = make!(Detection { beam, travel_time: 0.02 });
/// assert_eq!((detection.beam, detection.across), (7, 0.0));
/// ```
#[macro_export]
macro_rules! make {
    ($type:path { $($field:ident $(: $value:expr)?),* $(,)? }) => {{
        let mut made = <$type>::default();
        $($crate::make!(@set made, $field $(, $value)?);)*
        made
    }};
    (@set $made:ident, $field:ident) => { $made.$field = $field };
    (@set $made:ident, $field:ident, $value:expr) => { $made.$field = $value };
}
