//! Where the transmitter is as it sends each sector, and where the receiver is while the echoes arrive.

use swathe_model::{Geometry, Installation, Sector, Swath};

use super::Conditions;
use super::cones::{Aim, Array, LONGEST, Pulse, is_usable};
use crate::platform::{Missing, PlatformPose};
use crate::vector::{Rotation, Vector};

/// The receiver's motion is worked out this often and interpolated between, s.
const KNOT_INTERVAL: f64 = 0.01;
const MOST_KNOTS: f64 = 256.0;

/// Follows the arrays through a ping. It keeps its buffers from one to the next.
#[derive(Default)]
pub(super) struct Arrays {
    pulses: Vec<Pulse>,
    knots: Vec<Array>,
}

fn has_usable_delay(sector: &Sector) -> bool {
    sector.delay.abs() < f64::from(LONGEST)
}

/// When the first and the last echo of `swath` can have arrived, s after the ping's time.
fn arrivals(swath: &Swath) -> [f64; 2] {
    let times = swath.detections.iter().map(|detection| detection.travel_time);
    let (shortest, longest) =
        times.filter(|&time| is_usable(time.into())).fold((LONGEST, 0.0), |(shortest, longest), time| {
            (if time < shortest { time } else { shortest }, if time > longest { time } else { longest })
        });
    let delays = || swath.sectors.iter().filter(|sector| has_usable_delay(sector)).map(|sector| sector.delay);
    [
        f64::from(shortest.min(longest)) + delays().reduce(f64::min).unwrap_or(0.0),
        f64::from(longest) + delays().reduce(f64::max).unwrap_or(0.0),
    ]
}

impl Arrays {
    /// The arrays during `swath`, and the vessel's velocity. `pose` is that at the ping's time, and `speed` is that
    /// of sound at the sonar.
    pub fn aim(
        &mut self,
        swath: &Swath,
        conditions: &Conditions<'_>,
        pose: &PlatformPose,
        speed: f64,
    ) -> Result<(Aim<'_>, Vector), Missing> {
        let Installation { transmitter, receiver, .. } = conditions.installation;
        let tx_mount = Rotation::from(transmitter);
        let rx_mount = Rotation::from(receiver);
        let mut tx_lever = Vector::from(transmitter.offset);
        let mut rx_lever = Vector::from(receiver.offset);
        if let Some([forward, starboard, down]) = swath.transmitter_offset
            && tx_lever == rx_lever
        {
            tx_lever = tx_lever + rx_mount * Vector::new(0.0, starboard, down);
            rx_lever = rx_lever - rx_mount.forward * forward;
        }
        rx_lever = rx_lever + rx_mount * Vector::from(swath.receiver_offset);
        let side = tx_mount.forward.cross(rx_mount.starboard).dot(rx_mount.down).signum();

        let [first, last] = arrivals(swath);
        let span = (last - first).max(1e-6);
        let steps = (span / KNOT_INTERVAL).ceil().min(MOST_KNOTS);
        let velocity = conditions.platform.velocity(swath.ping.time, first + span / 2.0);
        let pose_after = |delay: f64| conditions.platform.pose(swath.ping.time.after(delay));

        let pulse = |sector: &Sector| {
            let is_delayed = sector.delay != 0.0;
            let later =
                (is_delayed && has_usable_delay(sector)).then(|| pose_after(sector.delay).ok()).flatten();
            let delay = if is_delayed && later.is_none() { f64::NAN } else { sector.delay };
            let pose = later.as_ref().unwrap_or(pose);
            let centre = pose.point(tx_lever + tx_mount * Vector::from(sector.offset)) + velocity * delay;
            Pulse { array: Array { centre, axis: pose.rotation * tx_mount.forward }, delay }
        };
        self.pulses.clear();
        self.pulses.extend(swath.sectors.iter().map(pulse));
        if self.pulses.is_empty() {
            self.pulses.push(pulse(&Sector::default()));
        }

        // An echo that arrives after the motion data end gives no sounding; the others of its ping still do.
        self.knots.clear();
        for knot in 0..=steps as usize {
            let delay = first + span * knot as f64 / steps;
            let mut pose = match pose_after(delay) {
                Err(missing) if knot == 0 => return Err(missing),
                Err(_) => break,
                Ok(pose) => pose,
            };
            let centre = pose.point(rx_lever) + velocity * delay;
            if swath.geometry == Geometry::RollCompensated {
                pose.rotation = Rotation::new(0.0, pose.rotation.pitch(), pose.rotation.heading());
            }
            self.knots.push(Array { centre, axis: pose.rotation * rx_mount.starboard });
        }
        let aim =
            Aim { pulses: &self.pulses, knots: &self.knots, first, steps, rate: steps / span, side, speed };
        Ok((aim, velocity))
    }
}
