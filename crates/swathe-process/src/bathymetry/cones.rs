//! Where the transmit cone and the receive cone of each detection meet the seabed.

use std::f64::consts::{FRAC_PI_2, PI};

use swathe_model::{Detection, Geometry, Installation, NOMINAL_SOUND_SPEED, Position, Swath};

use super::{Flags, Sounded, Sounding};
use crate::geodesy::{Place, Tangent};
use crate::lanes;
use crate::platform::{Missing, Platform, Stance};
use crate::ray::Tracer;
use crate::vector::{Rotation, Vector};

/// No echo takes longer, s.
const LONGEST: f32 = 32.0;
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

/// An array at one instant.
#[derive(Clone, Copy)]
struct Array {
    centre: Vector,
    axis: Vector,
}

/// The ray that stands for both legs of an echo.
#[derive(Clone, Copy)]
struct Ray {
    /// Which detection it is for.
    index: usize,
    start: Vector,
    /// The level unit vector along which it runs.
    bearing: [f64; 2],
}

/// Locates swaths. It keeps its buffers from one to the next.
#[derive(Default)]
pub struct Locator {
    receiver: Vec<Array>,
    rays: Vec<Ray>,
    /// For each ray: the sine and the cosine of its angle from straight down, and its one-way time.
    launches: Vec<[f64; 3]>,
}

/// The sine of an angle of up to half a turn, to 1e-9, and NaN beyond. Unlike the library's, it vectorises.
#[inline(always)]
fn sine(angle: f64) -> f64 {
    const TERMS: [f64; 6] =
        [-1.0 / 6.0, 1.0 / 120.0, -1.0 / 5040.0, 1.0 / 362_880.0, -1.0 / 39_916_800.0, 1.0 / 6_227_020_800.0];
    let x = if angle.abs() > FRAC_PI_2 { PI.copysign(angle) - angle } else { angle };
    let (x2, [a, b, c, d, e, f]) = (x * x, TERMS);
    let x4 = x2 * x2;
    if x2 > 2.5 { f64::NAN } else { x + x * x2 * (a + b * x2 + x4 * (c + d * x2 + x4 * (e + f * x2))) }
}

/// The unit vector whose products with two axes are `along` and `across`, on the side of `normal`.
#[inline(always)]
fn on_both_cones([a, b, normal]: [Vector; 3], scale: f64, along: f64, across: f64) -> Vector {
    let skew = a.dot(b);
    let (u, v) = ((along - skew * across) * scale, (across - skew * along) * scale);
    // Cones that just miss each other are taken to touch.
    let rest = (1.0 - u * along - v * across) * scale;
    a * u + b * v + normal * (if rest < 0.0 { 0.0 } else { rest }).sqrt()
}

/// The direction and the one-way time of the ray for a detection's two angles and its two-way time. `side`
/// is 1 where the seabed lies along the product of the two axes, else -1.
///
/// For arrays in one place the direction lies on both cones. They are apart, by their mounting and by the
/// vessel's travel, so the ray starts half way between them and the cones are corrected to first order.
#[inline(always)]
fn intersect(tx: Array, rx: Array, [along, across, time]: [f64; 3], side: f64, speed: f64) -> (Vector, f64) {
    let side = if across.abs() > FRAC_PI_2 { -side } else { side };
    let (along, across, skew) = (sine(along), sine(across), tx.axis.dot(rx.axis));
    let (axes, scale) = ([tx.axis, rx.axis, tx.axis.cross(rx.axis) * side], 1.0 / (1.0 - skew * skew));
    let baseline = (rx.centre - tx.centre) * (1.0 / (time * speed));
    let ahead = on_both_cones(axes, scale, along, across).dot(baseline);
    let along = along * (1.0 + ahead) - baseline.dot(tx.axis);
    let across = across * (1.0 - ahead) + baseline.dot(rx.axis);
    (
        on_both_cones(axes, scale, along, across),
        0.5 * time * (1.0 - 0.5 * (baseline.dot(baseline) - ahead * ahead)),
    )
}

impl Locator {
    /// The soundings of `swath`. A detection whose numbers give no point is left out.
    pub fn locate(&mut self, swath: &Swath, conditions: &Conditions<'_>) -> Result<Sounded, Missing> {
        let (ping, platform) = (&swath.ping, &conditions.platform);
        let mut soundings = Vec::with_capacity(swath.detections.len());
        let (tangent, stance, water_level) = match (swath.geometry, ping.pose.position, ping.pose.heading) {
            (Geometry::Corrected, Some(Position::Geographic { longitude, latitude }), Some(heading)) => {
                let stance =
                    Stance { rotation: Rotation::new(0.0, 0.0, heading), reference: Vector::default() };
                (Tangent::new(Place { longitude, latitude }), stance, 0.0)
            }
            (Geometry::Corrected, ..) => {
                let stance = Stance { reference: Vector::default(), ..platform.stance(ping.time)? };
                (platform.fix(ping.time)?, stance, 0.0)
            }
            _ => (platform.fix(ping.time)?, platform.stance(ping.time)?, conditions.water_level),
        };
        let (mount, heading) = (&conditions.installation.receiver, stance.rotation.heading());
        let lever =
            if swath.geometry == Geometry::Corrected { Vector::default() } else { mount.offset.into() };
        let (sonar, starboard) = (stance.point(lever), Vector::new(-heading.sin(), heading.cos(), 0.0));
        let mut put = |index: usize, start: Vector, offset: Vector, level_distance: f64, launch: f64| {
            let (detection, point) = (&swath.detections[index], start + offset);
            let mut flags = Flags::default();
            flags.set(Flags::SONAR, detection.rejected);
            flags.set(Flags::SECONDARY, detection.priority > 0);
            if point.dot(point) < 1e10 {
                soundings.push(Sounding {
                    depth: point.z - water_level,
                    north: point.x as f32,
                    east: point.y as f32,
                    beam: detection.beam,
                    detection: index as u32,
                    across: level_distance.copysign(offset.dot(starboard)) as f32,
                    below: offset.z as f32,
                    launch: launch as f32,
                    intensity: detection.intensity.unwrap_or(f32::NAN),
                    flags,
                    ..Sounding::default()
                });
            }
        };
        let velocity = if matches!(swath.geometry, Geometry::Beams | Geometry::RollCompensated) {
            let at_sonar = conditions.tracer.map(|tracer| tracer.layers().speed_at(sonar.z));
            let speed =
                ping.sound_speed.or(conditions.sound_speed).or(at_sonar).unwrap_or(NOMINAL_SOUND_SPEED);
            let velocity = self.aim(swath, conditions, &stance, speed)?;
            let mut reach = |place: usize, [distance, down]: [f64; 2]| {
                let Ray { index, start, bearing: [north, east] } = self.rays[place];
                put(
                    index,
                    start,
                    Vector::new(north * distance, east * distance, down),
                    distance,
                    self.launches[place][0],
                );
            };
            match (conditions.tracer, self.rays.first()) {
                (Some(tracer), Some(ray)) => {
                    tracer.fan(ray.start.z.clamp(-100.0, 12e3)).trace_all(&self.launches, speed, reach)
                }
                _ => (0..).zip(&self.launches).for_each(|(place, [sine, cosine, time])| {
                    reach(place, [sine, cosine].map(|part| part * speed * time))
                }),
            }
            velocity
        } else {
            let rotation = match swath.geometry {
                Geometry::SonarFrame => stance.rotation * Rotation::from(mount),
                Geometry::Levelled => Rotation::new(0.0, 0.0, heading + mount.yaw),
                _ => Rotation::new(0.0, 0.0, heading),
            };
            for (index, detection) in swath.detections.iter().enumerate() {
                let offset = rotation * Vector::from(detection.offset.map(f64::from));
                put(index, sonar, offset, (offset.x * offset.x + offset.y * offset.y).sqrt(), f64::NAN);
            }
            platform.velocity(ping.time, 0.0)
        };
        let speed = velocity.length();
        Ok(Sounded {
            ping: ping.clone(),
            tangent,
            heading,
            speed,
            sonar_depth: sonar.z,
            water_level,
            soundings,
        })
    }

    /// Works out the ray of each detection that has one, and gives the velocity.
    fn aim(
        &mut self,
        swath: &Swath,
        conditions: &Conditions<'_>,
        stance: &Stance,
        speed: f64,
    ) -> Result<Vector, Missing> {
        let Installation { transmitter, receiver, .. } = conditions.installation;
        let (tx_mount, rx_mount) = (Rotation::from(transmitter), Rotation::from(receiver));
        let (mut tx_lever, mut rx_lever) = (Vector::from(transmitter.offset), Vector::from(receiver.offset));
        if let Some([forward, starboard, down]) = swath.transmitter_offset
            && tx_lever == rx_lever
        {
            tx_lever = tx_lever + rx_mount * Vector::new(0.0, starboard, down);
            rx_lever = rx_lever - rx_mount.forward * forward;
        }
        let tx = Array { centre: stance.point(tx_lever), axis: stance.rotation * tx_mount.forward };
        let side = tx_mount.forward.cross(rx_mount.starboard).dot(rx_mount.down).signum();

        // An echo that arrives after the motion data end gives no sounding; the others of its ping still do.
        let usable = |time: &f32| *time > 0.0 && *time < LONGEST;
        let times = swath.detections.iter().map(|detection| detection.travel_time).filter(usable);
        let (first, last) = times.fold((LONGEST, 0.0), |(first, last), t| {
            (if t < first { t } else { first }, if t > last { t } else { last })
        });
        let (first, span) = (f64::from(first.min(last)), f64::from(last - first).max(1e-6));
        let steps = (span / KNOT_INTERVAL).ceil().min(MOST_KNOTS);
        let velocity = conditions.platform.velocity(swath.ping.time, first + span / 2.0);
        self.receiver.clear();
        for knot in 0..=steps as usize {
            let delay = first + span * knot as f64 / steps;
            let mut stance = match conditions.platform.stance(swath.ping.time.after(delay)) {
                Err(missing) if knot == 0 => return Err(missing),
                Err(_) => break,
                Ok(stance) => stance,
            };
            let centre = stance.point(rx_lever) + velocity * delay;
            if swath.geometry == Geometry::RollCompensated {
                stance.rotation = Rotation::new(0.0, stance.rotation.pitch(), stance.rotation.heading());
            }
            self.receiver.push(Array { centre, axis: stance.rotation * rx_mount.starboard });
        }

        let (knots, rate) = (&self.receiver, steps / span);
        self.rays.clear();
        self.launches.clear();
        lanes::map(
            &mut (&mut self.rays, &mut self.launches),
            swath.detections.len(),
            #[inline(always)]
            |_, index| {
                let Detection { travel_time, along, across, .. } = swath.detections[index];
                let place = (f64::from(travel_time) - first) * rate;
                let knot = (place as i32).min(steps as i32 - 1);
                let pair = knots.get(knot as usize..).and_then(<[_]>::first_chunk);
                let Some([a, b]) = pair.filter(|_| usable(&travel_time)) else { return [f64::NAN; 9] };
                let share = place - f64::from(knot);
                let (at, axis) =
                    (a.centre + (b.centre - a.centre) * share, a.axis + (b.axis - a.axis) * share);
                [at.x, at.y, at.z, axis.x, axis.y, axis.z, along.into(), across.into(), travel_time.into()]
            },
            #[inline(always)]
            |[x, y, z, north, east, down, along, across, time]| {
                // One Newton step restores the length that interpolation took from the axis.
                let axis = Vector::new(north, east, down);
                let rx = Array { centre: Vector::new(x, y, z), axis: axis * (1.5 - 0.5 * axis.dot(axis)) };
                let (way, time) = intersect(tx, rx, [along, across, time], side, speed);
                let (start, level) = ((tx.centre + rx.centre) * 0.5, (way.x * way.x + way.y * way.y).sqrt());
                let scale = 1.0 / (level + 1e-30);
                [start.x, start.y, start.z, way.x * scale, way.y * scale, level, way.z, time]
            },
            #[inline(always)]
            |(rays, launches), index, [x, y, z, north, east, sine, cosine, time]| {
                if time > 0.0 && sine < 2.0 {
                    rays.push(Ray { index, start: Vector::new(x, y, z), bearing: [north, east] });
                    launches.push([sine, cosine, time]);
                }
            },
        );
        Ok(velocity)
    }
}
