//! Fixes, motion and readings from the sensor messages.

use std::f64::consts::TAU;

use swathe_format::Batch;
use swathe_model::{Fix, KNOT, Position, Quantity, Severity, Stamps, Time};

use super::streams::{self, Sink, angle, gauge, when};
use crate::{
    records::{
        AltitudeValid, AttitudeValid, BathymetryAltitude, BathymetryAttitude, BathymetryPosition,
        BathymetryPressure, Body, CableCounter, CompactSituation, CompactValid, Doppler, DopplerValid,
        Header, MotionValid, PitchRoll, PositionValid, Pressure, Situation, SituationValid, VelocityAxes,
        WaterValid,
    },
    units::TILT,
};

/// A sensor's own time is on another clock than the pings if it is further than this from its arrival, s.
const LONGEST_DELAY: f64 = 10.0;

fn pitch_roll(message: &PitchRoll<'_>, sink: &mut Sink<'_>) {
    let has = |field| message.valid.has(field);
    sink.attitude(
        when(has(MotionValid::ROLL), f64::from(message.roll) * TILT),
        when(has(MotionValid::PITCH), f64::from(message.pitch) * TILT),
        when(has(MotionValid::HEAVE), f64::from(message.heave) / 1e3),
        angle(has(MotionValid::HEADING), f64::from(message.heading) / 100.0),
    );
}

fn pressure(message: &Pressure<'_>, sink: &mut Sink<'_>) {
    let thousandths = |field, value: i32| when(message.valid.has(field), f64::from(value) / 1e3);
    sink.reading(Quantity::Pressure, thousandths(WaterValid::PRESSURE, message.pressure).map(gauge));
    sink.reading(Quantity::Temperature, thousandths(WaterValid::TEMPERATURE, message.temperature));
    sink.reading(Quantity::Salinity, thousandths(WaterValid::SALINITY, message.salinity));
    sink.reading(Quantity::SoundSpeed, thousandths(WaterValid::SOUND_SPEED, message.sound_speed));
    sink.switch_to(streams::COARSE);
    sink.reading(
        Quantity::SensorDepth,
        message.depth.and_then(|depth| when(message.valid.has(WaterValid::DEPTH), depth)),
    );
}

fn doppler(message: &Doppler<'_>, sink: &mut Sink<'_>) {
    let has = |field| message.valid.has(field);
    if has(DopplerValid::ERROR) {
        return sink
            .out
            .notice(Severity::SonarFault, "the Doppler log flagged errors: those readings were left out");
    }
    sink.attitude(
        angle(has(DopplerValid::ROLL), f64::from(message.roll) / 100.0),
        angle(has(DopplerValid::PITCH), f64::from(message.pitch) / 100.0),
        None,
        angle(has(DopplerValid::HEADING), f64::from(message.heading) / 100.0),
    );
    let beams = || message.bottom.into_iter().filter(|&distance| distance > 0).map(f64::from);
    let altitude = beams().sum::<f64>() / beams().count() as f64 / 100.0;
    sink.reading(Quantity::Altitude, when(has(DopplerValid::BOTTOM), altitude));
    sink.reading(Quantity::SensorDepth, when(has(DopplerValid::DEPTH), f64::from(message.depth) / 10.0));
    sink.reading(
        Quantity::Temperature,
        when(has(DopplerValid::TEMPERATURE), f64::from(message.temperature) / 100.0),
    );
    sink.reading(Quantity::Salinity, when(has(DopplerValid::SALINITY), message.salinity));
    sink.reading(Quantity::SoundSpeed, when(has(DopplerValid::SOUND_SPEED), message.sound_speed));
}

/// A fix from degrees, with the speed and the course of a velocity north and east.
fn moving_fix(sink: &Sink<'_>, longitude: f64, latitude: f64, velocity: Option<[f64; 2]>) -> Option<Fix> {
    let mut fix = Fix::new(sink.time, sink.origin, Position::from_degrees(longitude, latitude)?);
    fix.stamps = sink.stamps;
    if let Some([north, east]) = velocity {
        fix.speed = when(true, north.hypot(east));
        fix.course = fix.speed.filter(|speed| *speed > 0.0).map(|_| east.atan2(north).rem_euclid(TAU));
    }
    Some(fix)
}

fn situation(message: &Situation<'_>, sink: &mut Sink<'_>) {
    let has = |field| message.valid.has(field);
    let own = Time(i64::try_from(message.microseconds).unwrap_or(0).saturating_mul(1000));
    sink.reading(Quantity::SensorDepth, when(has(SituationValid::DEPTH), message.depth));
    sink.stamps = has(SituationValid::TIME).then_some(Stamps { measured: own, logged: sink.time });
    if has(SituationValid::TIME) && own.since(sink.time).abs() <= LONGEST_DELAY {
        sink.time = own;
    }
    let ([north, east, _], [across, along, _]) = (message.ground_velocity, message.position_deviation);
    let velocity = has(SituationValid::GROUND_VELOCITY).then_some([north, east]);
    let fix = moving_fix(sink, message.longitude, message.latitude, velocity);
    if let Some(mut fix) = fix.filter(|_| has(SituationValid::POSITION)) {
        fix.accuracy = when(has(SituationValid::POSITION_DEVIATION), across.hypot(along));
        sink.out.push(fix);
    }
    sink.attitude(
        angle(has(SituationValid::ROLL), message.roll),
        angle(has(SituationValid::PITCH), message.pitch),
        when(has(SituationValid::HEAVE), message.displacement[2]),
        angle(has(SituationValid::HEADING), message.heading),
    );
}

fn compact_situation(message: &CompactSituation<'_>, sink: &mut Sink<'_>) {
    let has = |field| message.valid.has(field);
    let ([north, east, _], over_earth) =
        (message.velocity.map(f64::from), message.axes == VelocityAxes::EARTH);
    let fix = moving_fix(
        sink,
        message.longitude,
        message.latitude,
        has(CompactValid::VELOCITY).then_some([north, east]),
    );
    if let Some(mut fix) = fix.filter(|_| has(CompactValid::POSITION)) {
        fix.course = fix.course.filter(|_| over_earth);
        sink.out.push(fix);
    }
    sink.attitude(
        angle(has(CompactValid::ROLL), message.roll),
        angle(has(CompactValid::PITCH), message.pitch),
        when(has(CompactValid::HEAVE), message.heave),
        angle(has(CompactValid::HEADING), message.heading),
    );
    sink.reading(Quantity::SensorDepth, when(has(CompactValid::DEPTH), message.depth));
    sink.reading(Quantity::Altitude, when(has(CompactValid::ALTITUDE), message.altitude));
    sink.reading(Quantity::SoundSpeed, when(has(CompactValid::SOUND_SPEED), message.sound_speed));
    sink.reading(Quantity::Temperature, when(has(CompactValid::TEMPERATURE), message.temperature));
}

fn cable(message: &CableCounter<'_>, sink: &mut Sink<'_>) {
    if message.error != 0 {
        sink.out
            .notice(Severity::SonarFault, "the cable counter flagged errors: those readings were left out");
    }
    sink.reading(Quantity::CableOut, when(message.length_valid != 0 && message.error == 0, message.length));
}

fn bathymetry_attitude(message: &BathymetryAttitude<'_>, sink: &mut Sink<'_>) {
    let has = |field| message.valid.has(field);
    sink.attitude(
        angle(has(AttitudeValid::ROLL), message.roll),
        angle(has(AttitudeValid::PITCH), message.pitch),
        when(has(AttitudeValid::HEAVE), message.heave),
        angle(has(AttitudeValid::HEADING), message.heading),
    );
}

fn bathymetry_pressure(message: &BathymetryPressure<'_>, sink: &mut Sink<'_>) {
    let field = |field, value: f32| when(message.valid.has(field), value);
    sink.reading(Quantity::Pressure, field(WaterValid::PRESSURE, message.pressure).map(gauge));
    sink.reading(Quantity::Temperature, field(WaterValid::TEMPERATURE, message.temperature));
    sink.reading(Quantity::Salinity, field(WaterValid::SALINITY, message.salinity / 1e3));
    sink.reading(Quantity::SoundSpeed, field(WaterValid::SOUND_SPEED, message.sound_speed));
    sink.reading(Quantity::SensorDepth, field(WaterValid::DEPTH, message.depth));
}

fn bathymetry_altitude(message: &BathymetryAltitude<'_>, sink: &mut Sink<'_>) {
    sink.reading(Quantity::Altitude, when(message.valid.has(AltitudeValid::ALTITUDE), message.altitude));
    sink.switch_to(streams::WITH_ALTITUDE);
    sink.attitude(None, None, None, angle(message.valid.has(AltitudeValid::HEADING), message.heading));
}

fn bathymetry_position(message: &BathymetryPosition<'_>, sink: &mut Sink<'_>) {
    let has = |field| message.valid.has(field);
    let position = if has(PositionValid::GEOGRAPHIC) {
        Position::from_degrees(message.longitude, message.latitude)
    } else {
        Position::from_grid(message.easting, message.northing, None).filter(|_| has(PositionValid::GRID))
    };
    if let Some(position) = position {
        let mut fix = Fix::new(sink.time, sink.origin, position);
        fix.speed = when(has(PositionValid::SPEED), f64::from(message.speed) * KNOT);
        fix.height = when(has(PositionValid::HEIGHT), message.height);
        sink.out.push(fix);
    }
    sink.switch_to(streams::WITH_POSITION);
    sink.attitude(None, None, None, angle(has(PositionValid::HEADING), message.heading));
}

/// Adds the items of a sensor message and gives its time; `None` for any other message.
pub(super) fn emit(
    header: &Header,
    body: &Body<'_>,
    sound_speed: &mut Option<f64>,
    out: &mut Batch,
) -> Option<Time> {
    let mut sink = Sink { time: Time::default(), origin: streams::SENSORS, stamps: None, sound_speed, out };
    macro_rules! read {
        ($read:ident, $message:ident, $stamp:expr, $origin:ident) => {{
            sink.time = $stamp.time();
            sink.origin = streams::from_port(streams::$origin, header);
            $read($message, &mut sink);
        }};
    }
    match body {
        Body::PitchRoll(message) => read!(pitch_roll, message, message.receipt.stamp, SENSORS),
        Body::Pressure(message) => read!(pressure, message, message.receipt.stamp, SENSORS),
        Body::Doppler(message) => read!(doppler, message, message.receipt.stamp, DOPPLER),
        Body::Situation(message) => read!(situation, message, message.receipt.stamp, SITUATION),
        Body::CompactSituation(message) => {
            read!(compact_situation, message, message.receipt.stamp, COMPACT_SITUATION)
        }
        Body::CableCounter(message) => read!(cable, message, message.receipt.stamp, SENSORS),
        Body::BathymetryAttitude(message) => read!(bathymetry_attitude, message, message.stamp, BATHYMETRY),
        Body::BathymetryPressure(message) => read!(bathymetry_pressure, message, message.stamp, BATHYMETRY),
        Body::BathymetryPosition(message) => read!(bathymetry_position, message, message.stamp, BATHYMETRY),
        Body::BathymetryAltitude(message) => read!(bathymetry_altitude, message, message.stamp, BATHYMETRY),
        _ => return None,
    }
    Some(sink.time)
}
