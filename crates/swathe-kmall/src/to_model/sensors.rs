//! Positions, motion and the speed of sound.

use swathe_format::Batch;
use swathe_model::{self as model, Anchor, Fix, Origin, Quantity, Reading, make, sound_speed};

use super::{finite, instant, positive};
use crate::records::{Attitude, MotionStatus, Position, Profile, SensorStatus, SurfaceSoundSpeed};

/// The positions that the sonar used, one for each ping. They follow the vessel between the fixes.
pub(super) const PING_POSITIONS: Origin = Origin::new("mrz", Origin::ACTIVE_RANK, Anchor::Reference);

/// The stream of one sensor. That which the sonar used is preferred.
fn origin(name: &'static str, anchor: Anchor, status: SensorStatus, system: u16) -> Origin {
    let rank = if status.has(SensorStatus::ACTIVE) { 20 } else { 60 };
    Origin::new(name, rank, anchor).from_device(system.into(), 0)
}

/// A height above the ellipsoid, unless it is the mark for none.
pub(super) fn height(metres: f32) -> Option<f64> {
    const UNAVAILABLE: f64 = -999.0;
    finite(metres).filter(|&metres| metres != UNAVAILABLE)
}

pub(super) fn position(record: &Position<'_>, out: &mut Batch) {
    let position = model::Position::from_degrees(record.longitude, record.latitude);
    let Some(position) = position.filter(|_| !record.status.has(SensorStatus::INVALID)) else { return };
    let origin = origin("spo", Anchor::Reference, record.status, record.system);
    let mut fix = Fix::new(instant(record.seconds, record.nanoseconds), origin, position);
    fix.height = height(record.height);
    fix.speed = finite(record.speed).filter(|&speed| speed >= 0.0);
    fix.course = finite(record.course).filter(|&course| course >= 0.0).map(f64::to_radians);
    fix.accuracy = positive(record.quality).map(f64::from);
    out.push(fix);
}

pub(super) fn attitude(record: &Attitude<'_>, out: &mut Batch) {
    let origin = origin("skm", Anchor::Sensor, record.status, record.system.into());
    for sample in record.samples.iter() {
        let valid = |value, fault| finite(value).filter(|_| !sample.status.has(fault));
        out.push(make!(model::Attitude {
            time: instant(sample.seconds, sample.nanoseconds),
            origin,
            roll: valid(sample.roll, MotionStatus::TILT_INVALID).map(f64::to_radians),
            pitch: valid(sample.pitch, MotionStatus::TILT_INVALID).map(f64::to_radians),
            heave: valid(-sample.heave, MotionStatus::HEAVE_INVALID),
            heading: valid(sample.heading, MotionStatus::HEADING_INVALID).map(f64::to_radians),
        }));
    }
}

pub(super) fn profile(record: &Profile<'_>, out: &mut Batch) {
    let points = record.points.iter().filter_map(|point| {
        Some(model::ProfilePoint { depth: finite(point.depth)?, speed: finite(point.speed)? })
    });
    out.push(make!(model::Profile {
        time: (record.seconds > 0).then(|| instant(record.seconds, 0)),
        position: model::Position::from_degrees(record.longitude, record.latitude),
        points: points.collect(),
    }));
}

pub(super) fn surface_speed(record: &SurfaceSoundSpeed<'_>, out: &mut Batch) {
    let origin = origin("svt", Anchor::Sensor, record.status, 0);
    for sample in record.samples.iter().filter(|_| !record.status.has(SensorStatus::INVALID)) {
        if let Some(speed) = sound_speed(sample.speed) {
            let time = instant(sample.seconds, sample.nanoseconds);
            out.push(Reading::new(time, origin, Quantity::SoundSpeed, speed));
        }
    }
}
