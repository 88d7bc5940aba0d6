//! Where the detections of a swath are.

use swathe_model::{Detection, Geometry, Installation, NOMINAL_SOUND_SPEED, Position, Swath};

use super::cones::{Aim, Array, LONGEST, is_usable};
use super::{Flags, GeoreferencedSwath, Sounding};
use crate::geodesy::{Place, Tangent};
use crate::lanes::{self, LANES};
use crate::platform::{Missing, Platform, PlatformPose};
use crate::ray::Tracer;
use crate::vector::{Rotation, Vector};

/// The receiver's motion is worked out this often and interpolated between, s.
const KNOT_INTERVAL: f64 = 0.01;
const MOST_KNOTS: f64 = 256.0;

/// Everything but the swath itself that decides where its soundings are.
#[derive(Clone, Copy)]
pub struct Conditions<'a> {
    /// The vessel.
    pub platform: Platform<'a>,
    /// The mounting of this head.
    pub installation: &'a Installation,
    /// The profile; without one, rays are straight.
    pub tracer: Option<&'a Tracer>,
    /// The speed of sound at the sonar, for pings that do not say.
    pub sound_speed: Option<f64>,
    /// How far the water surface is above the vertical reference, m.
    pub water_level: f64,
}

/// Locates swaths. It keeps its buffers from one to the next.
#[derive(Default)]
pub struct Locator {
    knots: Vec<Array>,
}

impl Locator {
    /// The soundings of `swath`. A detection whose numbers give no point is left out.
    pub fn locate(
        &mut self,
        swath: &Swath,
        conditions: &Conditions<'_>,
    ) -> Result<GeoreferencedSwath, Missing> {
        let (ping, platform) = (&swath.ping, &conditions.platform);
        let mut soundings = Vec::with_capacity(swath.detections.len());
        let (tangent, pose, water_level) = match (swath.geometry, ping.pose.position, ping.pose.heading) {
            (Geometry::Corrected, Some(Position::Geographic { longitude, latitude }), Some(heading)) => {
                let pose =
                    PlatformPose { rotation: Rotation::new(0.0, 0.0, heading), reference: Vector::default() };
                (Tangent::new(Place { longitude, latitude }), pose, 0.0)
            }
            (Geometry::Corrected, ..) => {
                let pose = PlatformPose { reference: Vector::default(), ..platform.pose(ping.time)? };
                (platform.fix(ping.time)?, pose, 0.0)
            }
            _ => (platform.fix(ping.time)?, platform.pose(ping.time)?, conditions.water_level),
        };
        let (mount, heading) = (&conditions.installation.receiver, pose.rotation.heading());
        let lever =
            if swath.geometry == Geometry::Corrected { Vector::default() } else { mount.offset.into() };
        let (sonar, starboard) = (pose.point(lever), Vector::new(-heading.sin(), heading.cos(), 0.0));
        let mut sink = Sink { soundings: &mut soundings, starboard, water_level };
        let velocity = if matches!(swath.geometry, Geometry::Beams | Geometry::RollCompensated) {
            let at_sonar = || conditions.tracer.map(|tracer| tracer.layers().speed_at(sonar.z));
            let speed =
                ping.sound_speed.or(conditions.sound_speed).or_else(at_sonar).unwrap_or(NOMINAL_SOUND_SPEED);
            let (aim, velocity) = self.aim(swath, conditions, &pose, speed)?;
            lanes::widest(
                #[inline(always)]
                || sink.beams(&swath.detections, &aim, conditions.tracer),
            );
            velocity
        } else {
            let rotation = match swath.geometry {
                Geometry::SonarFrame => pose.rotation * Rotation::from(mount),
                Geometry::Levelled => Rotation::new(0.0, 0.0, heading + mount.yaw),
                _ => Rotation::new(0.0, 0.0, heading),
            };
            for (index, detection) in swath.detections.iter().enumerate() {
                let offset = rotation * Vector::from(detection.offset.map(f64::from));
                let level = (offset.x * offset.x + offset.y * offset.y).sqrt();
                sink.put(index, detection, sink.measure(sonar, offset, level), f64::NAN);
            }
            platform.velocity(ping.time, 0.0)
        };
        let speed = velocity.length();
        Ok(GeoreferencedSwath {
            ping: ping.clone(),
            tangent,
            heading,
            speed,
            sonar_depth: sonar.z,
            water_level,
            soundings,
        })
    }

    /// Works out where the arrays are while the echoes arrive, and the velocity.
    fn aim(
        &mut self,
        swath: &Swath,
        conditions: &Conditions<'_>,
        pose: &PlatformPose,
        speed: f64,
    ) -> Result<(Aim<'_>, Vector), Missing> {
        let Installation { transmitter, receiver, .. } = conditions.installation;
        let (tx_mount, rx_mount) = (Rotation::from(transmitter), Rotation::from(receiver));
        let (mut tx_lever, mut rx_lever) = (Vector::from(transmitter.offset), Vector::from(receiver.offset));
        if let Some([forward, starboard, down]) = swath.transmitter_offset
            && tx_lever == rx_lever
        {
            tx_lever = tx_lever + rx_mount * Vector::new(0.0, starboard, down);
            rx_lever = rx_lever - rx_mount.forward * forward;
        }
        let tx = Array { centre: pose.point(tx_lever), axis: pose.rotation * tx_mount.forward };
        let side = tx_mount.forward.cross(rx_mount.starboard).dot(rx_mount.down).signum();

        // An echo that arrives after the motion data end gives no sounding; the others of its ping still do.
        let times = swath
            .detections
            .iter()
            .map(|detection| detection.travel_time)
            .filter(|&time| is_usable(time.into()));
        let (first, last) = times.fold((LONGEST, 0.0), |(first, last), t| {
            (if t < first { t } else { first }, if t > last { t } else { last })
        });
        let (first, span) = (f64::from(first.min(last)), f64::from(last - first).max(1e-6));
        let steps = (span / KNOT_INTERVAL).ceil().min(MOST_KNOTS);
        let velocity = conditions.platform.velocity(swath.ping.time, first + span / 2.0);
        self.knots.clear();
        for knot in 0..=steps as usize {
            let delay = first + span * knot as f64 / steps;
            let mut pose = match conditions.platform.pose(swath.ping.time.after(delay)) {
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
        Ok((Aim { tx, knots: &self.knots, first, steps, rate: steps / span, side, speed }, velocity))
    }
}

/// Where the soundings of one swath go.
struct Sink<'a> {
    soundings: &'a mut Vec<Sounding>,
    starboard: Vector,
    water_level: f64,
}

impl Sink<'_> {
    /// The depth, north, east, across and below of the point `offset` from `start`, of which `level` is
    /// horizontal. The depth is NaN if that is no point on the seabed.
    #[inline(always)]
    fn measure(&self, start: Vector, offset: Vector, level: f64) -> [f64; 5] {
        let point = start + offset;
        let depth = if point.dot(point) < 1e10 { point.z - self.water_level } else { f64::NAN };
        [depth, point.x, point.y, level.copysign(offset.dot(self.starboard)), offset.z]
    }

    #[inline(always)]
    fn put(&mut self, index: usize, detection: &Detection, measured: [f64; 5], launch: f64) {
        let ([depth, north, east, across, below], mut flags) = (measured, Flags::default());
        flags.set(Flags::SONAR, detection.rejected);
        flags.set(Flags::SECONDARY, detection.priority > 0);
        if !depth.is_nan() {
            self.soundings.push(Sounding {
                depth,
                north: north as f32,
                east: east as f32,
                beam: detection.beam,
                detection: index as u32,
                across: across as f32,
                below: below as f32,
                launch: launch as f32,
                intensity: detection.intensity.unwrap_or(f32::NAN),
                flags,
                ..Sounding::default()
            });
        }
    }

    /// Adds detections that have angles and times. Without a `tracer`, rays are straight.
    #[inline(always)]
    fn beams(&mut self, detections: &[Detection], aim: &Aim<'_>, tracer: Option<&Tracer>) {
        let mut fan = None;
        for (block, detections) in detections.chunks(LANES).enumerate() {
            let used = detections.len().min(LANES);
            let [x, y, z, north, east, sine, cosine, time] = &aim.rays(detections);
            if fan.is_none() {
                let first = (0..used).find(|&lane| time[lane] > 0.0);
                fan = tracer.zip(first).map(|(tracer, lane)| tracer.fan(z[lane].clamp(-100.0, 12e3)));
            }
            let [distance, down] = &match &mut fan {
                Some(fan) => fan.trace_lanes(used, [sine, cosine, time], aim.speed),
                None => lanes::each(
                    [sine, cosine, time],
                    #[inline(always)]
                    |[sine, cosine, time]| [sine * aim.speed * time, cosine * aim.speed * time],
                ),
            };
            let [depth, north, east, across, below] = &lanes::each(
                [x, y, z, north, east, distance, down],
                #[inline(always)]
                |[x, y, z, north, east, distance, down]| {
                    self.measure(
                        Vector::new(x, y, z),
                        Vector::new(north * distance, east * distance, down),
                        distance,
                    )
                },
            );
            for lane in 0..used {
                let measured = [depth[lane], north[lane], east[lane], across[lane], below[lane]];
                self.put(block * LANES + lane, &detections[lane], measured, sine[lane]);
            }
        }
    }
}
