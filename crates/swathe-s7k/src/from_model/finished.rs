//! Finished soundings, which go behind the detections as optional data.

use swathe_model::{Anchor, Detection, Geometry, Position, Swath, make};

use super::{pings::PingSink, sensors::Vessel};
use crate::records::{CorrectedSounding, CorrectedSoundings, HeightSource, OptionalData, PingPosition};

/// A vector in the axes of something that is turned by `yaw`, then `pitch`, then `roll`.
fn turned([x, y, z]: [f64; 3], roll: f64, pitch: f64, yaw: f64) -> [f64; 3] {
    let turn =
        |angle: f64, a: f64, b: f64| (a * angle.cos() - b * angle.sin(), a * angle.sin() + b * angle.cos());
    let (y, z) = turn(roll, y, z);
    let (z, x) = turn(pitch, z, x);
    let (x, y) = turn(yaw, x, y);
    [x, y, z]
}

/// 7k has no offsets from the sonar, so those are taken on to offsets from the position and depths.
pub(super) fn finished(
    swath: &Swath,
    vessel: &Vessel,
    out: &mut PingSink<'_, '_>,
) -> CorrectedSoundings<'static> {
    let (pose, installation) = (&swath.ping.pose, vessel.of(swath.ping.id.head));
    let [roll, pitch, heave] = [pose.roll, pose.pitch, pose.heave].map(|v| v.unwrap_or(0.0));
    let raw_sensors = pose.anchor == Anchor::Sensor;
    let (motion, antenna) =
        if raw_sensors { (installation.motion, installation.antenna) } else { Default::default() };
    let level = |vector| {
        // The motion sensor's own mounting is undone first, in the opposite order.
        let vector = turned(
            turned(turned(vector, 0.0, 0.0, -motion.yaw), 0.0, -motion.pitch, 0.0),
            -motion.roll,
            0.0,
            0.0,
        );
        turned(vector, roll, pitch, 0.0)
    };
    let afloat = installation.water_line.unwrap_or(0.0) - heave + motion.offset[2] - level(motion.offset)[2];
    let mount = installation.receiver;
    let (lever, antenna) = (level(mount.offset), level(antenna));
    let depth = pose.depth.filter(|&depth| depth > 0.0).unwrap_or(afloat) - vessel.tide.unwrap_or(0.0);
    let sonar = [lever[0] - antenna[0], lever[1] - antenna[1], lever[2] + depth];
    let finish = |detection: &Detection| {
        let offset = detection.offset.map(f64::from);
        let (start, offset) = match swath.geometry {
            Geometry::SonarFrame => (sonar, level(turned(offset, mount.roll, mount.pitch, mount.yaw))),
            Geometry::Levelled => (sonar, turned(offset, 0.0, 0.0, mount.yaw - motion.yaw)),
            _ => ([0.0; 3], offset),
        };
        sounding(std::array::from_fn(|axis| (start[axis] + offset[axis]) as f32), offset)
    };
    if swath.geometry != Geometry::Corrected {
        out.sink.lost.add("offsets from the sonar: they become finished soundings, which take no new draft, mounting or tide");
    }
    let mut data = with_pose(swath, swath.detections.iter().map(finish));
    data.height_source = vessel.tide.map_or(HeightSource::NONE, |_| HeightSource::TIDE);
    data.tide = vessel.tide.unwrap_or(0.0) as f32;
    data
}

/// The soundings that come with raw detections, for the readers that do not work out their own.
pub(super) fn solved(swath: &Swath) -> Option<OptionalData<'static>> {
    let solution = swath.solution.filter(|_| !swath.detections.is_empty())?;
    let as_stored = |detection: &Detection| sounding(detection.offset, detection.offset.map(f64::from));
    let mut data = with_pose(swath, swath.detections.iter().map(as_stored));
    data.tide = solution.water_level.unwrap_or(0.0) as f32;
    data.height_source = match solution.water_level {
        None => HeightSource::RTK,
        Some(0.0) => HeightSource::NONE,
        Some(_) => HeightSource::TIDE,
    };
    Some(OptionalData::Soundings(data))
}

/// The sounding at `place`, which lies in `direction`. Both are forward, to starboard and down.
fn sounding(place: [f32; 3], direction: [f64; 3]) -> CorrectedSounding {
    let [along, across, depth] = place;
    let [forward, starboard, down] = direction;
    make!(CorrectedSounding {
        depth,
        along,
        across,
        pointing_angle: forward.hypot(starboard).atan2(down) as f32,
        azimuth: starboard.atan2(forward) as f32,
    })
}

fn with_pose(
    swath: &Swath,
    soundings: impl Iterator<Item = CorrectedSounding>,
) -> CorrectedSoundings<'static> {
    let pose = &swath.ping.pose;
    let or_zero = |value: Option<f64>| value.unwrap_or(0.0) as f32;
    let mut position = make!(PingPosition { frequency: swath.ping.settings.frequency.unwrap_or(0.0) });
    // Without both of these the soundings go by the file's navigation.
    if let (Some(Position::Geographic { longitude, latitude }), Some(heading)) = (pose.position, pose.heading)
    {
        position.longitude = longitude;
        position.latitude = latitude;
        position.heading = heading as f32;
    }
    make!(CorrectedSoundings {
        position,
        roll: or_zero(pose.roll),
        pitch: or_zero(pose.pitch),
        heave: or_zero(pose.heave),
        vehicle_depth: or_zero(pose.depth),
        soundings: soundings.collect(),
    })
}
