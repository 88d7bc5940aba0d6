//! Kongsberg datagrams, laid out field by field without the readers' declarations, since nothing else writes them.
//!
//! Both formats record the same line. The vessel steams north on an even keel over a level seabed, in water of one
//! speed of sound, with its arrays apart, and sends three sectors one after another.

pub mod all;
pub mod kmall;
mod recordings;

pub use recordings::check_recordings;

/// Of the seabed below the water line, m.
pub const DEPTH: f64 = 20.0;
/// Of sound, m/s.
pub const SOUND_SPEED: f64 = 1500.0;
/// Of the vessel, m/s.
pub const SPEED: f64 = 2.0;
/// Where the line starts, degrees.
pub const LONGITUDE: f64 = 5.0;
/// The same.
pub const LATITUDE: f64 = 50.0;
/// When it starts: 2024-03-14 12:00 UTC.
pub const START: u32 = 1_710_417_600;
/// Between pings, ms.
pub const PING_INTERVAL: u32 = 200;
/// Of the water line below the reference point, m.
pub const WATER_LINE: f64 = -0.5;
/// Forward of, to starboard of and below the reference point, m.
pub const TRANSMITTER: [f64; 3] = [3.0, 0.5, 1.5];
/// The same.
pub const RECEIVER: [f64; 3] = [1.0, -0.25, 1.5];
/// Of each sector, s.
pub const DELAYS: [f32; 3] = [0.02, 0.0, 0.04];
/// Of each sector, degrees.
pub const TILTS: [f32; 3] = [-2.0, 0.0, 3.0];
/// Beams in a swath.
pub const BEAMS: usize = 12;
/// Of the seabed image and the water column, Hz.
pub const SAMPLE_RATE: f32 = 1000.0;

/// Metres in a degree of latitude at [`LATITUDE`].
const MERIDIAN_DEGREE: f64 = 111_229.06;

/// Where the reference point is `milliseconds` after the start, degrees north.
pub fn latitude_after(milliseconds: u32) -> f64 {
    LATITUDE + SPEED * f64::from(milliseconds) / 1000.0 / MERIDIAN_DEGREE
}

/// One beam: where it meets the seabed, and what the sonar measures of that.
#[derive(Clone, Copy, Debug)]
pub struct Beam {
    /// Its sector.
    pub sector: u8,
    /// Forward of the reference point at the ping's time, m.
    pub forward: f64,
    /// To starboard of it, m.
    pub starboard: f64,
    /// Against the receive array, positive to port, degrees.
    pub angle: f64,
    /// Since its sector was sent, s.
    pub travel_time: f64,
}

/// The beams of every swath, from port to starboard.
pub fn beams() -> impl Iterator<Item = Beam> {
    (0..BEAMS).map(|number| {
        let sector = number * DELAYS.len() / BEAMS;
        let delay = f64::from(DELAYS[sector]);
        let tilt = f64::from(TILTS[sector]).to_radians();
        let starboard = 5.0 * (number as f64 - 5.5);
        let below = DEPTH + WATER_LINE - TRANSMITTER[2];
        let off_axis = below.hypot(starboard - TRANSMITTER[1]);
        let forward = TRANSMITTER[0] + SPEED * delay + off_axis * tilt.tan();
        let outward = off_axis / tilt.cos();
        let mut back = outward;
        for _ in 0..4 {
            let receiver = RECEIVER[0] + SPEED * (delay + (outward + back) / SOUND_SPEED);
            back = below.hypot(starboard - RECEIVER[1]).hypot(forward - receiver);
        }
        let angle = ((RECEIVER[1] - starboard) / back).asin().to_degrees();
        Beam { sector: sector as u8, forward, starboard, angle, travel_time: (outward + back) / SOUND_SPEED }
    })
}

/// The amplitudes along a beam of the water column, in steps of 0.5 dB, and the sample at the seabed.
fn water_column(degrees_from_vertical: f64) -> (Vec<u8>, u16) {
    let range = (DEPTH + WATER_LINE - RECEIVER[2]) / degrees_from_vertical.to_radians().cos();
    let seabed = (2.0 * range / SOUND_SPEED * f64::from(SAMPLE_RATE)).round() as u16;
    let level = |sample| if sample == seabed { -20i8 } else { -100 }.cast_unsigned();
    ((0..seabed + 4).map(level).collect(), seabed)
}

/// The angles of the beams of the water column, positive to port, degrees.
const COLUMN_ANGLES: [f64; 4] = [50.0, 20.0, -10.0, -40.0];
