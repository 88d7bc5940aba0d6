//! Positions, heights, motion and profiles.

use swathe_format::{Batch, adapt};
use swathe_model::{self as model, Anchor, Fix, Origin, Quantity, Reading, Time, make};

use super::installation::Setup;
use super::{CENTIDEGREE, instant, sound_speed};
use crate::records::{
    Attitude, Body, Heading, Height, MotionSource, Position, PositionSource, SurfaceSoundSpeed,
};

/// Whatever the sonar used.
const ACTIVE: Origin = Origin::new("active", Origin::ACTIVE_RANK, Anchor::Sensor);
/// The compass, if the sonar used it. Its headings must not be interleaved with those of a motion sensor.
const ACTIVE_COMPASS: Origin = Origin::new("active", Origin::ACTIVE_RANK + 1, Anchor::Sensor);
const COMPASS: Origin = Origin::new("compass", 60, Anchor::Sensor);
const MOTION_SENSORS: [Origin; 2] =
    [Origin::new("motion1", 51, Anchor::Sensor), Origin::new("motion2", 52, Anchor::Sensor)];
const POSITIONING_SYSTEMS: [Origin; 3] = [
    Origin::new("position1", 51, Anchor::Sensor),
    Origin::new("position2", 52, Anchor::Sensor),
    Origin::new("position3", 53, Anchor::Sensor),
];

/// A field with its greatest value holds nothing. Some sonars write one less.
fn unsigned(value: u16, unit: f64) -> Option<f64> {
    (value < u16::MAX - 1).then(|| f64::from(value) * unit)
}

fn signed(value: i16, unit: f64) -> Option<f64> {
    (value < i16::MAX - 1).then(|| f64::from(value) * unit)
}

/// A heading or a course in radians, from hundredths of a degree.
pub(super) fn bearing(value: u16) -> Option<f64> {
    unsigned(value, CENTIDEGREE)
}

fn after(time: Time, milliseconds: u16) -> Time {
    time.after(f64::from(milliseconds) / 1000.0)
}

/// Each quantity goes to the active stream if the sonar used it, and otherwise to that of its sensor.
pub(super) fn attitude(record: &Attitude<'_>, start: Time, out: &mut Batch) {
    let source = record.source;
    let own = MOTION_SENSORS[usize::from(source.get(MotionSource::SENSOR) > 0)];
    for (origin, active) in [(ACTIVE, true), (own, false)] {
        let roll = source.has(MotionSource::ROLL_INACTIVE) != active;
        let pitch = source.has(MotionSource::PITCH_INACTIVE) != active;
        let heave = source.has(MotionSource::HEAVE_INACTIVE) != active;
        let heading = source.has(MotionSource::HEADING_ACTIVE) == active;
        if !(roll || pitch || heave || heading) {
            continue;
        }
        for sample in record.samples.iter() {
            out.push(make!(model::Attitude {
                time: after(start, sample.milliseconds),
                origin,
                roll: signed(sample.roll, CENTIDEGREE).filter(|_| roll),
                pitch: signed(sample.pitch, CENTIDEGREE).filter(|_| pitch),
                heave: signed(sample.heave, -0.01).filter(|_| heave),
                heading: bearing(sample.heading).filter(|_| heading),
            }));
        }
    }
}

pub(super) fn heading(record: &Heading<'_>, start: Time, out: &mut Batch) {
    let origin = if record.active == 0 { COMPASS } else { ACTIVE_COMPASS };
    for sample in record.samples.iter() {
        let time = after(start, sample.milliseconds);
        out.push(make!(model::Attitude { time, origin, heading: bearing(sample.heading) }));
    }
}

pub(super) fn surface_speed(record: &SurfaceSoundSpeed<'_>, start: Time, out: &mut Batch) {
    for sample in record.samples.iter() {
        if let Some(speed) = sound_speed(sample.speed) {
            out.push(Reading::new(start.after(sample.seconds.into()), ACTIVE, Quantity::SoundSpeed, speed));
        }
    }
}

/// Takes either kind of profile.
pub(super) fn profile(body: &Body<'_>, out: &mut Batch) {
    let (date, seconds, resolution, points): (_, _, _, Vec<[u32; 2]>) = match body {
        Body::Profile(record) => {
            let points = record.points.iter().map(|point| [point.depth, point.speed]);
            (record.date, record.seconds, record.resolution, points.collect())
        }
        Body::OldProfile(record) => {
            let points = record.points.iter().map(|point| [point.depth.into(), point.speed.into()]);
            (record.date, record.seconds, record.resolution, points.collect())
        }
        _ => return,
    };
    let point = |[depth, speed]: [u32; 2]| model::ProfilePoint {
        depth: f64::from(depth) * f64::from(resolution) / 100.0,
        speed: f64::from(speed) / 10.0,
    };
    // Some old sonars write milliseconds there.
    let time = instant(date, u64::from(seconds) * 1000).filter(|_| seconds <= 24 * 3600);
    out.push(make!(model::Profile { time, points: points.into_iter().map(point).collect() }));
}

/// Joins heights to their fixes.
#[derive(Clone, Debug, Default)]
pub(super) struct Sensors {
    /// The last height of the antenna, which comes just before its fix.
    antenna_height: Option<(Time, f64)>,
}

impl Sensors {
    /// The sonar logs the height of the water line, which it works out from that of the antenna.
    pub(super) fn height(&mut self, record: &Height<'_>, time: Time, setup: Option<&Setup>, out: &mut Batch) {
        let Some(setup) = setup.filter(|_| record.source == 0 && record.height != i32::MAX) else { return };
        let reference = f64::from(record.height) / 100.0 - setup.water_line;
        let antenna = setup.active_antenna();
        if antenna.motion_corrected {
            out.push(Reading::new(time, ACTIVE, Quantity::MeanHeight, reference));
        } else {
            self.antenna_height = Some((time, reference - antenna.offset[2]));
        }
    }

    pub(super) fn position(&self, record: &Position<'_>, time: Time, setup: Option<&Setup>, out: &mut Batch) {
        let longitude = f64::from(record.longitude) / 1e7;
        let latitude = f64::from(record.latitude) / 2e7;
        let Some(position) = model::Position::from_degrees(longitude, latitude) else { return };
        let mut fix = Fix::new(time, ACTIVE, position);
        fix.speed = unsigned(record.speed, 0.01);
        fix.course = bearing(record.course);
        fix.accuracy = unsigned(record.quality, 0.01).filter(|&metres| metres > 0.0);
        if record.source.has(PositionSource::ACTIVE) {
            fix.height = self.antenna_height.filter(|(at, _)| *at == time).map(|(_, height)| height);
        } else {
            let system = usize::from(record.source.get(PositionSource::SYSTEM)).saturating_sub(1);
            fix.origin = POSITIONING_SYSTEMS[system];
            // An installation has one antenna, so the fixes of the other systems are moved to it.
            if let (Some(setup), Some(heading)) = (setup, bearing(record.heading))
                && let Some(own) = setup.antenna(system)
            {
                let [forward, starboard] =
                    [0, 1].map(|axis| setup.active_antenna().offset[axis] - own.offset[axis]);
                fix.position = adapt::moved(position, heading, forward, starboard);
            }
        }
        out.push(fix);
    }
}
