//! The streams of sensor data in a file, in order of preference, and how values enter them.

use swathe_format::Batch;
use swathe_model::{
    Anchor::{Sensor, Sonar},
    Attitude, Origin, Quantity, Reading, Stamps, Time, make, sound_speed,
};

use crate::records::Header;
use crate::units::{ATMOSPHERE, PSI};

/// Message 2091.
pub(super) const COMPACT_SITUATION: Origin = Origin::new("situation2", 10, Sonar);
/// Message 9002 for a towfish.
pub(super) const TOWFISH: Origin = Origin::new("towfish", 15, Sonar);
/// Messages 3001 to 3004.
pub(super) const BATHYMETRY: Origin = Origin::new("bathymetry", 20, Sensor);
/// Message 2090.
pub(super) const SITUATION: Origin = Origin::new("situation", 25, Sonar);
/// Messages 2020, 2060 and 2100.
pub(super) const SENSORS: Origin = Origin::new("sensors", 30, Sensor);
/// Positions in message 80 that are the sonar's own at the ping, and so better than the ship's sentences.
pub(super) const INTERPOLATED: Origin = Origin::new("interpolated", 35, Sonar);
/// Message 9002 for the boat.
pub(super) const BOAT: Origin = Origin::new("boat", 90, Sensor);
/// Message 2080, whose compass and depth are coarser than those in ping headers.
pub(super) const DOPPLER: Origin = Origin::new("doppler", 210, Sonar);
/// The heading in message 3003, which can be a course.
pub(super) const WITH_ALTITUDE: Origin = Origin::new("bathymetry", 214, Sensor);
/// The heading in message 3004, which can be a course.
pub(super) const WITH_POSITION: Origin = Origin::new("bathymetry", 215, Sensor);
/// The depth in message 2060, which is in whole metres.
pub(super) const COARSE: Origin = Origin::new("pressure", 220, Sonar);

/// The stream of one kind that comes from the subsystem and the port of a message.
pub(super) fn from_port(kind: Origin, header: &Header) -> Origin {
    kind.from_device(header.subsystem.into(), header.channel.into())
}

/// Message 2002 from the port that was the `index`th to send one.
pub(super) fn nmea(index: usize, header: &Header) -> Option<Origin> {
    let name = ["nmea", "nmea2", "nmea3", "nmea4", "nmea5", "nmea6", "nmea7", "nmea8"].get(index)?;
    Some(from_port(Origin::new(name, 40, Sensor), header))
}

/// `value`, if it is flagged as `valid` and is a number.
pub(super) fn when(valid: bool, value: impl Into<f64>) -> Option<f64> {
    Some(value.into()).filter(|value| valid && value.is_finite())
}

/// As [`when`], from degrees to radians.
pub(super) fn angle(valid: bool, degrees: impl Into<f64>) -> Option<f64> {
    when(valid, degrees).filter(|degrees| degrees.abs() <= 720.0).map(f64::to_radians)
}

/// From absolute psi to pascals above the atmosphere.
pub(super) fn gauge(psi: f64) -> f64 {
    psi * PSI - ATMOSPHERE
}

/// Takes the values of one message.
pub(super) struct Sink<'a> {
    pub(super) time: Time,
    pub(super) origin: Origin,
    /// Both times of a message whose sensor has its own clock.
    pub(super) stamps: Option<Stamps>,
    /// Where the latest speed of sound is kept, for pings that state none.
    pub(super) sound_speed: &'a mut Option<f64>,
    pub(super) out: &'a mut Batch,
}

impl Sink<'_> {
    /// Goes on with another kind of stream from the same port.
    pub(super) fn switch_to(&mut self, kind: Origin) {
        self.origin = kind.from_device(self.origin.device, self.origin.port);
    }

    /// Adds motion, with heave as JSF has it: positive down.
    pub(super) fn attitude(
        &mut self,
        roll: Option<f64>,
        pitch: Option<f64>,
        down: Option<f64>,
        heading: Option<f64>,
    ) {
        if roll.or(pitch).or(down).or(heading).is_some() {
            let heave = down.map(|down| -down);
            self.out.push(make!(Attitude {
                time: self.time,
                origin: self.origin,
                stamps: self.stamps,
                roll,
                pitch,
                heave,
                heading
            }));
        }
    }

    pub(super) fn reading(&mut self, quantity: Quantity, value: Option<f64>) {
        let value = match quantity {
            Quantity::SoundSpeed => {
                value.and_then(sound_speed).inspect(|&speed| *self.sound_speed = Some(speed))
            }
            Quantity::Altitude => value.filter(|altitude| *altitude > 0.0),
            _ => value,
        };
        if let Some(value) = value.filter(|value| value.is_finite()) {
            self.out.push(Reading::new(self.time, self.origin, quantity, value));
        }
    }
}
