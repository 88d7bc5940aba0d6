//! The installation, casts and the readings of other sensors.

use swathe_format::Batch;
use swathe_model::{
    Anchor, Installation, Mount, Origin, Position, Profile, ProfilePoint, Quantity, Reading, Severity, Time,
    make, sound_speed,
};

use super::{finite, navigation::interval, positive};
use crate::records::{self, CtdFields, DepthOf, Placement};

const CTD: Origin = Origin::new("ctd", 120, Anchor::Sensor);
/// The weight of a metre of sea water, Pa.
const PASCALS_PER_METRE: f64 = 1025.0 * 9.806_65;
/// The least span of depth that makes the samples of a CTD a cast, m.
const LEAST_CAST: f64 = 1.0;

fn reading(time: Time, origin: Origin, quantity: Quantity, value: Option<f64>, out: &mut Batch) {
    if let Some(value) = value {
        out.push(Reading::new(time, origin, quantity, value));
    }
}

pub(super) fn tide(time: Time, origin: Origin, record: &records::Tide<'_>, out: &mut Batch) {
    reading(time, origin, Quantity::Tide, finite(record.tide), out);
}

pub(super) fn altitude(time: Time, origin: Origin, record: &records::Altitude<'_>, out: &mut Batch) {
    reading(time, origin, Quantity::Altitude, positive(record.altitude).map(f64::from), out);
}

pub(super) fn depth(time: Time, origin: Origin, record: &records::Depth<'_>, out: &mut Batch) {
    let quantity = match record.of {
        DepthOf::SENSOR => Quantity::SensorDepth,
        DepthOf::WATER => Quantity::WaterDepth,
        _ => return,
    };
    if record.corrected == 1 && quantity == Quantity::SensorDepth {
        let text = "the vehicle's depth is already reduced to mean sea level: a tide would be applied twice";
        out.notice(Severity::Assumed, text);
    }
    // Exactly zero is no sensor. Taken as a depth, it would displace a vessel's water line and heave.
    reading(time, origin, quantity, finite(record.depth).filter(|&depth| depth != 0.0), out);
}

pub(super) fn sound_velocity(
    time: Time,
    origin: Origin,
    record: &records::SoundVelocity<'_>,
    out: &mut Batch,
) {
    let [kelvin, pressure] =
        [record.temperature, record.pressure].map(|v| v.and_then(positive).map(f64::from));
    reading(time, origin, Quantity::SoundSpeed, sound_speed(record.velocity), out);
    reading(time, origin, Quantity::Temperature, kelvin.map(|kelvin| kelvin - 273.15), out);
    reading(time, origin, Quantity::Pressure, pressure, out);
}

fn cast(time: Time, position: Option<Position>, samples: impl Iterator<Item = (f64, f32)>) -> Profile {
    let point = |(depth, speed)| Some(ProfilePoint { depth: finite(depth)?, speed: sound_speed(speed)? });
    make!(Profile {
        time: Some(time),
        applied: Some(time),
        position,
        points: samples.filter_map(point).collect()
    })
}

pub(super) fn profile(time: Time, record: &records::SoundVelocityProfile<'_>, out: &mut Batch) {
    let position =
        Position::from_radians(record.longitude, record.latitude).filter(|_| record.has_position == 1);
    let profile =
        cast(time, position, record.samples.iter().map(|sample| (sample.depth.into(), sample.velocity)));
    if profile.points.len() < record.samples.len() {
        out.notice(Severity::Skipped, "points of a sound-speed profile that water cannot have were left out");
    }
    if !profile.points.is_empty() {
        out.push(profile);
    }
}

/// Samples that span some depth are a cast; any others are a series in time at the sonar.
pub(super) fn ctd(time: Time, record: &records::Ctd<'_>, out: &mut Batch) {
    let has = |field| record.valid.has(field);
    if has(CtdFields::DEPTH | CtdFields::VELOCITY) {
        let per_metre = if record.is_depth == 1 { 1.0 } else { PASCALS_PER_METRE };
        let position =
            Position::from_radians(record.longitude, record.latitude).filter(|_| record.has_position == 1);
        let profile =
            cast(time, position, record.samples.iter().map(|s| (f64::from(s.depth) / per_metre, s.velocity)));
        let depths = || profile.points.iter().map(|point| point.depth);
        if depths().fold(f64::MIN, f64::max) >= depths().fold(f64::MAX, f64::min) + LEAST_CAST {
            if record.is_depth != 1 {
                out.notice(
                    Severity::Assumed,
                    "a CTD cast's pressures became depths with a density of 1025 kg/m³",
                );
            }
            return out.push(profile);
        }
    }
    let Some(interval) = interval(record.sample_rate, record.samples.len(), out) else { return };
    for (index, sample) in record.samples.iter().enumerate() {
        for (field, quantity, value) in [
            (
                CtdFields::SALINITY,
                Quantity::Salinity,
                finite(sample.salinity).filter(|_| record.is_salinity == 1),
            ),
            (CtdFields::TEMPERATURE, Quantity::Temperature, finite(sample.temperature)),
            // A CTD on a surface vessel has a depth too, which is not that of the sonar.
            (CtdFields::DEPTH, Quantity::Pressure, finite(sample.depth).filter(|_| record.is_depth == 0)),
            (CtdFields::VELOCITY, Quantity::SoundSpeed, sound_speed(sample.velocity)),
        ] {
            reading(time.after(index as f64 * interval), CTD, quantity, value.filter(|_| has(field)), out);
        }
    }
}

fn mount(placement: &Placement) -> Option<Mount> {
    let angle = |angle: f32| finite(angle).filter(|angle| angle.abs() <= std::f64::consts::TAU + 1e-3);
    Some(make!(Mount {
        offset: placement.offset.to_model()?,
        roll: angle(placement.roll)?,
        pitch: angle(placement.pitch)?,
        yaw: angle(placement.yaw)?,
    }))
}

/// Adds the installation of the sonar that `scope` names, and says whether the record states one.
pub(super) fn installation(
    scope: &Installation,
    record: &records::InstallationParameters<'_>,
    out: &mut Batch,
) -> bool {
    let installation = || {
        let mut installation = scope.clone();
        installation.transmitter = mount(&record.transmitter)?;
        installation.receiver = mount(&record.receiver)?;
        installation.motion = mount(&record.motion_sensor)?;
        installation.antenna = record.position_sensor.to_model()?;
        Some(installation)
    };
    let Some(mut installation) = installation() else {
        let text =
            "the installation (7030) was refused: an offset is not a number, or an angle is not in radians";
        out.notice(Severity::Skipped, text);
        return false;
    };
    // PDS writes the record whether or not it fills it in.
    let is_blank = installation == *scope && record.water_line == 0.0;
    installation.water_line = finite(record.water_line).filter(|_| !is_blank);
    if record.motion_delay != 0 || record.position_delay != 0 {
        let text = "time stamps were taken to allow already for the sensor delays in the installation (7030)";
        out.notice(Severity::Assumed, text);
    }
    out.push(installation);
    !is_blank
}
