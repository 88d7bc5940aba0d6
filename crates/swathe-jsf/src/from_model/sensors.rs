//! The sensor messages that are written.

use std::f64::consts::TAU;

use swathe_format::Losses;
use swathe_model::{Attitude, Fix, KNOT, NOMINAL_SOUND_SPEED, Ping, Position, Quantity, Reading, Time};

use crate::{
    records::{
        AltitudeValid, AttitudeValid, BathymetryAltitude, BathymetryAttitude, BathymetryPosition,
        BathymetryPressure, Body, CableCounter, CompactSituation, CompactValid, FineStamp, PositionValid,
        Receipt, Receiver, Situation, SituationValid, Stamp, WaterValid,
    },
    units::{ATMOSPHERE, PSI},
};

fn receipt(time: Time) -> Receipt {
    Receipt { stamp: Stamp::of(time), receiver: Receiver::SONAR, ..Receipt::default() }
}

/// North and east, m/s.
fn velocity(fix: &Fix) -> Option<[f64; 2]> {
    fix.speed.zip(fix.course).map(|(speed, course)| [speed * course.cos(), speed * course.sin()])
}

/// A geographic fix of the towfish or vehicle.
pub(super) fn sonar_fix(fix: &Fix) -> CompactSituation<'static> {
    let (longitude, latitude) = fix.position.degrees().unwrap_or_default();
    let [north, east] = velocity(fix).unwrap_or_default();
    CompactSituation {
        receipt: receipt(fix.time),
        valid: CompactValid::POSITION.with(CompactValid::VELOCITY, velocity(fix).is_some()),
        latitude,
        longitude,
        velocity: [north as f32, east as f32, 0.0],
        ..CompactSituation::default()
    }
}

/// The geographic position of the sonar at a ping, in a stream apart from that of [`sonar_fix`].
pub(super) fn ping_fix(fix: &Fix) -> Situation<'static> {
    let (longitude, latitude) = fix.position.degrees().unwrap_or_default();
    let [north, east] = velocity(fix).unwrap_or_default();
    let valid = SituationValid::TIME | SituationValid::POSITION;
    Situation {
        receipt: Receipt { stamp: Stamp::of(fix.time), ..Receipt::default() },
        valid: valid.with(SituationValid::GROUND_VELOCITY, velocity(fix).is_some()),
        microseconds: (fix.time.0 / 1000).max(0) as u64,
        latitude,
        longitude,
        ground_velocity: [north, east, 0.0],
        spare: Some(Default::default()),
        ..Situation::default()
    }
}

/// A fix of the vessel.
pub(super) fn vessel_fix(fix: &Fix, lost: &mut Losses) -> BathymetryPosition<'static> {
    let mut message = BathymetryPosition {
        stamp: FineStamp::of(fix.time),
        speed: (fix.speed.unwrap_or(0.0) / KNOT) as f32,
        height: fix.height.unwrap_or(0.0) as f32,
        ..BathymetryPosition::default()
    };
    let valid = if let Position::Grid { x, y, epsg } = fix.position {
        if epsg.is_some() {
            lost.add("the name of the map grid");
        }
        (message.easting, message.northing) = (x, y);
        PositionValid::GRID
    } else {
        (message.longitude, message.latitude) = fix.position.degrees().unwrap_or_default();
        PositionValid::GEOGRAPHIC
    };
    message.valid = valid
        .with(PositionValid::SPEED, fix.speed.is_some())
        .with(PositionValid::HEIGHT, fix.height.is_some());
    message
}

pub(super) fn attitude(attitude: &Attitude) -> BathymetryAttitude<'static> {
    let degrees = |radians: Option<f64>| radians.unwrap_or(0.0).to_degrees() as f32;
    BathymetryAttitude {
        stamp: FineStamp::of(attitude.time),
        valid: AttitudeValid::default()
            .with(AttitudeValid::HEADING, attitude.heading.is_some())
            .with(AttitudeValid::HEAVE, attitude.heave.is_some())
            .with(AttitudeValid::PITCH, attitude.pitch.is_some())
            .with(AttitudeValid::ROLL, attitude.roll.is_some()),
        heading: degrees(attitude.heading.map(|heading| heading.rem_euclid(TAU))),
        heave: attitude.heave.map_or(0.0, |up| -up as f32),
        pitch: degrees(attitude.pitch),
        roll: degrees(attitude.roll),
        ..BathymetryAttitude::default()
    }
}

/// The speed of sound and the depth that go with a ping's soundings.
pub(super) fn water(ping: &Ping) -> BathymetryPressure<'static> {
    BathymetryPressure {
        stamp: FineStamp::of(ping.time),
        valid: WaterValid::SOUND_SPEED.with(WaterValid::DEPTH, ping.pose.depth.is_some()),
        sound_speed: ping.sound_speed.unwrap_or(NOMINAL_SOUND_SPEED) as f32,
        depth: ping.pose.depth.unwrap_or(0.0) as f32,
        ..BathymetryPressure::default()
    }
}

/// The message for a reading, if JSF has one.
pub(super) fn reading(reading: &Reading) -> Option<Body<'static>> {
    let (stamp, value) = (FineStamp::of(reading.time), reading.value as f32);
    let mut water = BathymetryPressure { stamp: stamp.clone(), ..BathymetryPressure::default() };
    match reading.quantity {
        Quantity::Altitude => {
            let valid = AltitudeValid::ALTITUDE;
            return Some(BathymetryAltitude { stamp, valid, altitude: value, ..Default::default() }.into());
        }
        Quantity::CableOut => {
            let receipt = Receipt { stamp: Stamp::of(reading.time), ..Receipt::default() };
            let (tension_valid, tension) = (Some(0), Some(0.0));
            let counter = CableCounter {
                receipt,
                length: value,
                length_valid: 1,
                tension_valid,
                tension,
                ..Default::default()
            };
            return Some(counter.into());
        }
        Quantity::SensorDepth => (water.valid, water.depth) = (WaterValid::DEPTH, value),
        Quantity::SoundSpeed => (water.valid, water.sound_speed) = (WaterValid::SOUND_SPEED, value),
        Quantity::Temperature => (water.valid, water.temperature) = (WaterValid::TEMPERATURE, value),
        Quantity::Salinity => (water.valid, water.salinity) = (WaterValid::SALINITY, value * 1e3),
        Quantity::Pressure => {
            (water.valid, water.pressure) =
                (WaterValid::PRESSURE, ((reading.value + ATMOSPHERE) / PSI) as f32);
        }
        _ => return None,
    }
    Some(water.into())
}
