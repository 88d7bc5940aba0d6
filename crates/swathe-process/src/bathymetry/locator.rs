//! Where the detections of a swath are.

use swathe_model::{Detection, Geometry, Installation, NOMINAL_SOUND_SPEED, Ping, Position, Swath};

use super::arrays::Arrays;
use super::cones::Aim;
use super::{Flags, GeoreferencedSwath, Sounding};
use crate::geodesy::{Place, Tangent};
use crate::lanes::{self, LANES};
use crate::platform::{Missing, Platform, PlatformPose};
use crate::ray::Tracer;
use crate::vector::{Rotation, Vector};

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

impl Conditions<'_> {
    /// The speed of sound that was measured at the sonar for `ping`, m/s.
    fn measured_speed(&self, ping: &Ping) -> Option<f64> {
        ping.sound_speed.or(self.sound_speed)
    }

    /// The origin of the offsets of `swath`, and how the vessel lay there.
    fn origin(&self, swath: &Swath) -> Result<(Tangent, PlatformPose), Missing> {
        let Ping { time, pose: stated, .. } = &swath.ping;
        if swath.geometry != Geometry::Corrected {
            return Ok((self.platform.fix(*time)?, self.platform.pose(*time)?));
        }
        let tangent = match (stated.position, stated.heading) {
            (Some(Position::Geographic { longitude, latitude }), Some(_)) => {
                Tangent::new(Place { longitude, latitude })
            }
            _ => self.platform.fix(*time)?,
        };
        let heading = match stated.heading {
            // A heading that comes with a position on a grid may count from that grid's north.
            Some(heading) if !matches!(stated.position, Some(Position::Grid { .. })) => heading,
            _ => self.platform.pose(*time)?.rotation.heading(),
        };
        // Depths that have been reduced to a datum count from that, which lies below the water surface.
        let reference = Vector::new(0.0, 0.0, swath.datum.as_ref().map_or(0.0, |datum| datum.water_level));
        Ok((tangent, PlatformPose { rotation: Rotation::new(0.0, 0.0, heading), reference }))
    }
}

/// Locates swaths. It keeps its buffers from one to the next.
#[derive(Default)]
pub struct Locator {
    arrays: Arrays,
}

impl Locator {
    /// The soundings of `swath`. A detection whose numbers give no point is left out.
    pub fn locate(
        &mut self,
        swath: &Swath,
        conditions: &Conditions<'_>,
    ) -> Result<GeoreferencedSwath, Missing> {
        let ping = &swath.ping;
        let corrected = swath.geometry == Geometry::Corrected;
        let (tangent, pose) = conditions.origin(swath)?;
        let water_level = if swath.is_on_datum() { 0.0 } else { conditions.water_level };
        let mount = &conditions.installation.receiver;
        let heading = pose.rotation.heading();
        let lever = Vector::from(if corrected { swath.sonar_offset } else { mount.offset });
        let sonar = pose.point(lever);
        let starboard = Vector::new(-heading.sin(), heading.cos(), 0.0);
        let mut soundings = Vec::with_capacity(swath.detections.len());
        let mut sink = Sink { soundings: &mut soundings, starboard, water_level };
        let velocity = if matches!(swath.geometry, Geometry::Beams | Geometry::RollCompensated) {
            let measured = conditions.measured_speed(ping);
            let from_profile = || conditions.tracer.map(|tracer| tracer.layers().speed_at(sonar.z));
            let speed = measured.or_else(from_profile).unwrap_or(NOMINAL_SOUND_SPEED);
            let (aim, velocity) = self.arrays.aim(swath, conditions, &pose, speed)?;
            lanes::widest(
                #[inline(always)]
                || sink.beams(&swath.detections, &aim, conditions.tracer, measured),
            );
            velocity
        } else {
            let rotation = match swath.geometry {
                Geometry::SonarFrame => pose.rotation * Rotation::from(mount),
                Geometry::Levelled => Rotation::new(0.0, 0.0, heading + mount.yaw),
                _ => pose.rotation,
            };
            let from_origin = if corrected { lever } else { Vector::default() };
            for (index, detection) in swath.detections.iter().enumerate() {
                let offset = rotation * (Vector::from(detection.offset.map(f64::from)) - from_origin);
                let level = (offset.x * offset.x + offset.y * offset.y).sqrt();
                sink.soundings.push(sounding(index, detection, sink.measure(sonar, offset, level), f64::NAN));
            }
            sink.drop_lost();
            conditions.platform.velocity(ping.time, 0.0)
        };
        Ok(GeoreferencedSwath {
            ping: ping.clone(),
            tangent,
            heading,
            speed: velocity.length(),
            sonar_depth: sonar.z,
            water_level,
            soundings,
        })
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

    /// Drops the soundings that are no point on the seabed.
    fn drop_lost(&mut self) {
        self.soundings.retain(|sounding| !sounding.depth.is_nan());
    }

    /// Adds detections that have angles and times. Without a `tracer`, rays are straight. A speed of sound that
    /// was `measured` at the sonar is spliced into the profile.
    #[inline(always)]
    fn beams(
        &mut self,
        detections: &[Detection],
        aim: &Aim<'_>,
        tracer: Option<&Tracer>,
        measured: Option<f64>,
    ) {
        let mut fan = None;
        let mut has_lost = false;
        let mut pulses = aim.pulse_lanes();
        for (block, detections) in detections.chunks(LANES).enumerate() {
            let used = detections.len().min(LANES);
            let [x, y, z, north, east, sine, cosine, time] = &aim.rays(detections, &mut pulses);
            if fan.is_none() {
                let first = (0..used).find(|&lane| time[lane] > 0.0);
                fan = tracer
                    .zip(first)
                    .map(|(tracer, lane)| tracer.spliced_fan(z[lane].clamp(-100.0, 12e3), measured));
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
            self.soundings.extend((0..used).map(|lane| {
                let measured = [depth[lane], north[lane], east[lane], across[lane], below[lane]];
                sounding(block * LANES + lane, &detections[lane], measured, sine[lane])
            }));
            has_lost |= depth[..used].iter().fold(false, |any, depth| any | depth.is_nan());
        }
        if has_lost {
            self.drop_lost();
        }
    }
}

/// The sounding of the detection at `index`, from what was [measured](Sink::measure) of it.
#[inline(always)]
fn sounding(index: usize, detection: &Detection, measured: [f64; 5], launch: f64) -> Sounding {
    let [depth, north, east, across, below] = measured;
    let mut flags = Flags::default();
    flags.set(Flags::SONAR, detection.rejected);
    flags.set(Flags::SECONDARY, detection.priority > 0);
    Sounding {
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
    }
}
