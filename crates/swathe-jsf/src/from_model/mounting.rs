//! JSF has no place for an installation, so what can be is worked into the data.

use swathe_format::{Losses, adapt::moved};
use swathe_model::{Anchor, Attitude, Installation, Ping};

/// Whether the sonar is on the hull, and elsewhere than the antenna.
pub(super) fn is_displaced(vessel: &Installation) -> bool {
    let levers = [vessel.transmitter.offset, vessel.antenna];
    vessel.tow_point.is_none() && (levers != [[0.0; 3]; 2] || vessel.position_latency != 0.0)
}

pub(super) fn list_losses(vessel: &Installation, lost: &mut Losses) {
    let (transmitter, receiver) = (&vessel.transmitter, &vessel.receiver);
    if [transmitter.pitch, transmitter.yaw, receiver.pitch, receiver.yaw] != [0.0; 4] {
        lost.add("the pitch and yaw of the sonar's mounting");
    }
    if transmitter.offset != receiver.offset {
        lost.add("the distance between the sonar's arrays");
    }
    if vessel.tow_point.is_some_and(|[.., down]| down != vessel.antenna[2]) {
        lost.add("the height of the tow point");
    }
}

/// The tow point aft and to starboard of the antenna, cm.
pub(super) fn tow_point(vessel: &Installation) -> [i16; 2] {
    let Some([forward, starboard, _]) = vessel.tow_point else { return [0; 2] };
    [vessel.antenna[0] - forward, starboard - vessel.antenna[1]].map(|metres| (metres * 100.0).round() as i16)
}

/// Motion without the small misalignment and the latency of its sensor.
pub(super) fn aligned(attitude: &Attitude, vessel: &Installation) -> Attitude {
    let mut aligned = attitude.clone();
    if attitude.origin.anchor == Anchor::Sensor {
        aligned.time = attitude.time.after(-vessel.motion_latency);
        aligned.roll = attitude.roll.map(|roll| roll - vessel.motion.roll);
        aligned.pitch = attitude.pitch.map(|pitch| pitch - vessel.motion.pitch);
        aligned.heading = attitude.heading.map(|heading| heading - vessel.motion.yaw);
    }
    aligned
}

/// A lever arm of a vessel that rolls and pitches: forward, to starboard and down in the level frame.
fn levelled([forward, starboard, down]: [f64; 3], roll: f64, pitch: f64) -> [f64; 3] {
    let ((sin_roll, cos_roll), (sin_pitch, cos_pitch)) = (roll.sin_cos(), pitch.sin_cos());
    let (starboard, down) = (starboard * cos_roll - down * sin_roll, starboard * sin_roll + down * cos_roll);
    [forward * cos_pitch + down * sin_pitch, starboard, down * cos_pitch - forward * sin_pitch]
}

/// The ping with the position and the depth of the sonar itself in its pose.
pub(super) fn at_sonar(ping: &Ping, vessel: &Installation) -> Ping {
    let mut ping = ping.clone();
    let pose = &mut ping.pose;
    let raw = pose.anchor == Anchor::Sensor;
    if raw {
        pose.roll = pose.roll.map(|roll| roll - vessel.motion.roll);
        pose.pitch = pose.pitch.map(|pitch| pitch - vessel.motion.pitch);
        pose.heading = pose.heading.map(|heading| heading - vessel.motion.yaw);
    }
    let level = |lever| levelled(lever, pose.roll.unwrap_or(0.0), pose.pitch.unwrap_or(0.0));
    let [antenna, sensor] =
        [vessel.antenna, vessel.motion.offset].map(|lever| if raw { lever } else { [0.0; 3] });
    let (sonar, antenna) = (level(vessel.transmitter.offset), level(antenna));
    if pose.depth.is_none() && (vessel.water_line.is_some() || vessel.transmitter.offset[2] != 0.0) {
        let heave = pose.heave.unwrap_or(0.0) + level(sensor)[2] - sensor[2];
        pose.depth = Some(vessel.water_line.unwrap_or(0.0) + sonar[2] - heave);
    }
    let movable = pose.anchor != Anchor::Sonar && is_displaced(vessel);
    if let (Some(position), Some(heading), true) = (pose.position, pose.heading.or(pose.course), movable) {
        pose.position = Some(moved(position, heading, sonar[0] - antenna[0], sonar[1] - antenna[1]));
        pose.anchor = Anchor::Sonar;
    }
    ping
}
