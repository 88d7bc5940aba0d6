//! What all the data of one transmission share.

use crate::{Anchor, NOMINAL_SOUND_SPEED, Position, Time, TowPositions};

/// Tells the pings of a file apart, together with their times. The sides and frequencies of one
/// transmission share it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct PingId {
    /// The sonar head: 0 for the first or only one, 1 for the second.
    pub head: u32,
    /// The model or device identifier, where a file can hold several sonars.
    pub device: u32,
    /// The file's own ping number.
    pub number: u32,
    /// The place in a multi-ping sequence; 0 if there is none.
    pub sequence: u16,
    /// Tells apart the frequencies of a sounder that has pings of its own for each, from 0.
    pub band: u8,
    /// Which swath it is, from 0, where the sonar gives several swaths one ping number.
    pub swath: u8,
}

/// The navigation that is stored with a ping. Sonars hold it from the last fix, so processing treats it as
/// one more stream, the least preferred. For writing a file, it is filled in with the values at the ping.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Pose {
    /// Where.
    pub position: Option<Position>,
    /// The point that the position and the motion describe.
    pub anchor: Anchor,
    /// Clockwise from true north, rad.
    pub heading: Option<f64>,
    /// Port up, rad.
    pub roll: Option<f64>,
    /// Bow up, rad.
    pub pitch: Option<f64>,
    /// Up, m.
    pub heave: Option<f64>,
    /// Depth of the towfish or vehicle below the surface, m.
    pub depth: Option<f64>,
    /// Height above the seabed, m.
    pub altitude: Option<f64>,
    /// Speed over the ground, m/s.
    pub speed: Option<f64>,
    /// Course over the ground, rad.
    pub course: Option<f64>,
    /// Length of tow cable paid out, m.
    pub cable_out: Option<f64>,
    /// Horizontal distance of the towfish behind the tow point, m.
    pub layback: Option<f64>,
    /// Where the format has room for several positions, all of them; `position` is then the likeliest.
    pub tow: TowPositions,
    /// When the receiver measured the position, by its own clock. It may be cut to whole seconds.
    pub fix_time: Option<Time>,
}

/// How the sonar was set, as far as the file says.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// Centre frequency, Hz.
    pub frequency: Option<f32>,
    /// Width of the sweep, Hz.
    pub bandwidth: Option<f32>,
    /// Length of the pulse, s.
    pub pulse_length: Option<f32>,
    /// Samples a second.
    pub sample_rate: Option<f32>,
    /// Source level, dB re 1 µPa at 1 m.
    pub power: Option<f32>,
    /// Fixed gain of the receiver, dB.
    pub gain: Option<f32>,
    /// Absorption that the sonar's time-varied gain allows for, dB/km each way.
    pub absorption: Option<f32>,
    /// Spreading that the sonar's time-varied gain allows for: the factor of log10(range).
    pub spreading: Option<f32>,
    /// Width of the transmit beam along the track, rad.
    pub transmit_width: Option<f32>,
    /// Width of a receive beam across the track, rad.
    pub receive_width: Option<f32>,
    /// The intensities of its detections are backscatter strengths: the sonar has already removed its
    /// settings and the losses on the way.
    pub calibrated: bool,
}

/// One transmission.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Ping {
    /// Which one.
    pub id: PingId,
    /// When it was sent.
    pub time: Time,
    /// The speed of sound that the sonar used, m/s.
    pub sound_speed: Option<f64>,
    /// The navigation stored with it.
    pub pose: Pose,
    /// The sonar's settings.
    pub settings: Settings,
}

impl Ping {
    /// The slant range, in metres, of a two-way `time`, at the sonar's speed of sound or the nominal one.
    #[inline]
    pub fn range(&self, time: f64) -> f64 {
        time * self.sound_speed.unwrap_or(NOMINAL_SOUND_SPEED) / 2.0
    }

    /// The inverse of [`Self::range`].
    #[inline]
    pub fn travel_time(&self, range: f64) -> f64 {
        2.0 * range / self.sound_speed.unwrap_or(NOMINAL_SOUND_SPEED)
    }
}
