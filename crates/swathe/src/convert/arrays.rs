//! What a ping says of its arrays that the format which is written has no place for.

use swathe_format::Losses;
use swathe_model::{BeamSeries, Geometry, Installation, Item, Mount, Swath};
use swathe_process::vector::{Rotation, Vector};

/// Moves `mount` by `offset` along its own axes.
fn shift(mount: &mut Mount, offset: Vector) {
    let Vector { x, y, z } = Vector::from(mount.offset) + Rotation::from(&*mount) * offset;
    mount.offset = [x, y, z];
}

/// Moves the arrays of `installation` to where `swath` was sent from and received.
fn move_arrays(swath: &Swath, installation: &mut Installation, lost: &mut Losses) {
    shift(&mut installation.receiver, swath.receiver_offset.into());
    let Some(first) = swath.sectors.first() else { return };
    if swath.sectors.iter().any(|sector| sector.offset != first.offset) {
        lost.add("the places of transmit sectors, which become their mean");
    }
    let sum = swath.sectors.iter().fold(Vector::default(), |sum, sector| sum + sector.offset.into());
    shift(&mut installation.transmitter, sum * (1.0 / swath.sectors.len() as f64));
}

/// Turns angles from the vertical into angles against the receiver, as it lay at the ping's time.
fn unstabilise(series: &mut BeamSeries, installation: &Installation) {
    let roll = series.ping.pose.roll.unwrap_or(0.0);
    let receiver = Rotation::new(roll, 0.0, 0.0) * Rotation::from(&installation.receiver);
    for across in series.beams.iter_mut().filter_map(|beam| beam.across.as_mut()) {
        let (sine, cosine) = f64::from(*across).sin_cos();
        let ray = Vector::new(0.0, sine, cosine);
        *across = ray.dot(receiver.starboard).atan2(ray.dot(receiver.down)) as f32;
    }
    series.stabilised = false;
}

/// Restates the `items` of a ping and their `installation`, so that the arrays are described by the installation alone.
pub(super) fn restate(items: &mut [Item], installation: &mut Installation, lost: &mut Losses) {
    for item in items {
        match item {
            Item::Swath(swath) => move_arrays(swath, installation, lost),
            Item::WaterColumn(series) if series.stabilised => unstabilise(series, installation),
            _ => {}
        }
    }
}

/// If `mount` faces aft, gives its axes a half turn about its own vertical. Tells whether it did.
fn turn_forward(mount: &mut Mount) -> bool {
    let is_reversed = mount.yaw.cos() < 0.0;
    if is_reversed {
        mount.yaw = mount.yaw.rem_euclid(std::f64::consts::TAU) - std::f64::consts::PI;
        mount.pitch = -mount.pitch;
        mount.roll = -mount.roll;
    }
    is_reversed
}

/// Restates what `swath` measures against the receiver, for axes that have had a half turn.
fn turn_with_receiver(swath: &mut Swath) {
    let turned = |[forward, starboard, down]: [f64; 3]| [-forward, -starboard, down];
    swath.transmitter_offset = swath.transmitter_offset.map(turned);
    let has_offsets = matches!(swath.geometry, Geometry::SonarFrame | Geometry::Levelled);
    for detection in &mut swath.detections {
        detection.across = -detection.across;
        if has_offsets {
            let [forward, starboard, down] = detection.offset;
            detection.offset = [-forward, -starboard, down];
        }
    }
}

/// Restates the `items` of a ping and their `installation` for arrays that face forward. No sounding moves.
pub(super) fn face_forward(items: &mut [Item], installation: &mut Installation) {
    let transmitter_turned = turn_forward(&mut installation.transmitter);
    let receiver_turned = turn_forward(&mut installation.receiver);
    for item in items {
        match item {
            Item::Swath(swath) => {
                if transmitter_turned {
                    swath.detections.iter_mut().for_each(|detection| detection.along = -detection.along);
                }
                if receiver_turned {
                    turn_with_receiver(swath);
                }
            }
            Item::WaterColumn(series) | Item::Snippets(series) if receiver_turned => {
                series.beams.iter_mut().for_each(|beam| beam.across = beam.across.map(|across| -across));
            }
            _ => {}
        }
    }
}
