//! The travel times and angles of a multibeam.
//!
//! Each beam follows one ray of the transmit cone from the transmitter to the seabed, and then finds the ray from
//! there to the receiver, which has moved on. Its receive angle is the one at which that ray arrives.

use swathe_model::{Detection, Installation, Item, Mount, Swath, Time, make};

use crate::backscatter;
use crate::fish::Schools;
use crate::line::Shot;
use crate::noise::{mix, normal};
use crate::ray::Path;
use crate::vector::{Axes, Vector, vector};
use crate::{Line, Step};

/// Beams whose cosine from the vertical is smaller than this, at 78°, find no bottom.
const FLATTEST: f64 = 0.208;
/// How near to the seabed a sounding is, m.
const TOLERANCE: f64 = 1e-4;
/// The receiver moves in a straight line for this long, s.
const RECEIVER_STEP: f64 = 0.005;

/// A multibeam echo sounder. Its first head is placed by the survey's installation.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Multibeam {
    /// Beams of each head, numbered from 0 and evenly spread in angle.
    pub beams: usize,
    /// From the first beam to the last, rad. Beams beyond 78° from the vertical are lost.
    pub fan: f64,
    /// The transmitter and the receiver of a second head.
    pub second_head: Option<(Mount, Mount)>,
    /// The transmit beam is steered against the pitch.
    pub pitch_steering: bool,
    /// The fan is steered against the roll. Receive angles are still relative to the array.
    pub roll_steering: bool,
    /// The standard deviation of travel times, as a share of them.
    pub noise: f64,
    /// The share of detections that are 10 to 40% too near or too far. The sonar does not flag them.
    pub spikes: f64,
    /// The share of the sea, in squares as wide as it is deep, that has a school of fish. The sonar takes a fish
    /// for the seabed. Each line meets other schools.
    pub fish: f64,
    /// The standard deviation of intensities, dB.
    pub intensity_noise: f64,
    /// In the middle of each line the power falls by 9 dB and the gain rises by 3 dB.
    pub change_settings: bool,
    /// Samples in each beam's snippet; 0 for no snippets.
    pub snippets: usize,
    /// Samples in each beam of the water column; 0 for no water column.
    pub water_column: usize,
}

impl Default for Multibeam {
    fn default() -> Self {
        Self {
            beams: 256,
            fan: 130f64.to_radians(),
            second_head: None,
            pitch_steering: false,
            roll_steering: false,
            noise: 0.0,
            spikes: 0.0,
            fish: 0.0,
            intensity_noise: 0.0,
            change_settings: false,
            snippets: 0,
            water_column: 0,
        }
    }
}

/// Where a beam truly met the seabed. On the side of a target, that is below the depth of the seabed there.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sounding {
    /// The time of its ping.
    pub time: Time,
    /// Its head, from 0.
    pub head: u32,
    /// The number of its ping.
    pub ping: u32,
    /// The number of its beam.
    pub beam: u32,
    /// Longitude, degrees.
    pub longitude: f64,
    /// Latitude, degrees.
    pub latitude: f64,
    /// Depth below chart datum, m.
    pub depth: f64,
    /// The detection has a false travel time.
    pub spike: bool,
    /// That is the time to a fish.
    pub fish: bool,
}

/// One head, ready to ping.
#[derive(Clone, Debug)]
pub(crate) struct Head {
    sonar: Multibeam,
    installation: Installation,
    transmitter: Axes,
    receiver: Axes,
    /// The sine and cosine of each beam's angle around the transmitter's long axis.
    fan: Vec<(f64, f64)>,
}

/// A ray on its way down from the transmitter.
struct Ray<'a> {
    line: &'a Line<'a>,
    start: Vector,
    /// The level unit vector along which it runs.
    bearing: Vector,
    slowness: f64,
    tide: f64,
}

impl Ray<'_> {
    #[inline]
    fn at(&self, depth: f64) -> Option<(Vector, Path)> {
        let path = self.line.water.descend(self.slowness, self.start.z, depth)?;
        Some((Vector { z: depth, ..self.start + self.bearing * path.reach }, path))
    }

    /// Where it first meets the ground or a target, from a guess of that depth.
    #[inline]
    fn land(&self, guess: f64) -> Option<(Vector, Path)> {
        let terrain = &self.line.terrain;
        let Some((place, path)) = self.meet_ground(guess) else {
            return self.probe(terrain.shallowest_ground() + self.tide);
        };
        let in_the_way = terrain.solids.iter().filter_map(|solid| {
            let (near, far) =
                solid.passed(self.start, self.bearing).filter(|&(near, _)| near < path.reach)?;
            let top = (solid.foot.z - solid.target.height + self.tide).max(self.start.z);
            (self.at(top)?.1.reach < far && near < far && top < place.z).then_some(top)
        });
        in_the_way.reduce(f64::min).map_or(Some((place, path)), |top| self.probe(top))
    }

    /// Finds the smooth ground by the secant method.
    #[inline]
    fn meet_ground(&self, mut depth: f64) -> Option<(Vector, Path)> {
        let mut last: Option<(f64, f64)> = None;
        for _ in 0..10 {
            let (place, path) = self.at(depth)?;
            let gap = self.line.terrain.ground(place.x, place.y) + self.tide - depth;
            if gap.abs() < TOLERANCE {
                return (depth > self.start.z).then_some((place, path));
            }
            let rate = last.map_or(1.0, |(before, gap_before)| (depth - before) / (gap_before - gap));
            last = Some((depth, gap));
            depth += gap * rate;
        }
        None
    }

    /// Feels its way down from a depth that is clear of everything, then halves the last step.
    fn probe(&self, clear: f64) -> Option<(Vector, Path)> {
        let buried = |depth| {
            Some(self.at(depth)?.0).map(|at| self.line.terrain.depth(at.x, at.y) + self.tide <= depth)
        };
        let mut above = (clear - TOLERANCE).max(self.start.z);
        let mut step = 0.05f64.max(2e-4 * clear);
        if buried(above)? {
            return None;
        }
        while !buried(above + step)? {
            above += step;
            if above > 12e3 {
                return None;
            }
        }
        while step > TOLERANCE / 8.0 {
            step /= 2.0;
            if !buried(above + step)? {
                above += step;
            }
        }
        self.at(above + step)
    }
}

/// The receiver in the time after a transmission.
struct Listener<'a> {
    line: &'a Line<'a>,
    head: &'a Head,
    sent: f64,
    /// The stretch of time that was last asked for, with the place and the long axis at both its ends.
    known: Option<(i64, [(Vector, Vector); 2])>,
}

impl Listener<'_> {
    /// Its place and long axis, `delay` seconds after the transmission.
    #[inline]
    fn after(&mut self, delay: f64) -> (Vector, Vector) {
        let steps = delay / RECEIVER_STEP;
        let stretch = steps as i64;
        let [from, to] = match self.known {
            Some((known, ends)) if known == stretch => ends,
            _ => {
                let ends = [0.0, 1.0].map(|end| {
                    let body = self.line.carrier.at(self.sent + (stretch as f64 + end) * RECEIVER_STEP);
                    (
                        body.point(self.head.installation.receiver.offset),
                        body.axes.outward(self.head.receiver.starboard),
                    )
                });
                self.known.insert((stretch, ends)).1
            }
        };
        let share = steps - stretch as f64;
        (from.0 + (to.0 - from.0) * share, from.1 + (to.1 - from.1) * share)
    }

    /// The two-way time of the echo from `place`, and its slowness along the receiver's long axis.
    #[inline]
    fn hear(&mut self, place: Vector, outward: f64, mean_speed: f64) -> Option<(f64, f64)> {
        let roughly = (place - self.after(2.0 * outward).0).length() / mean_speed;
        let (receiver, axis) = self.after(outward + roughly);
        let offset = place - receiver;
        let (reach, water) = (offset.reach(), &self.line.water);
        let (level, back) =
            water.connect(reach, receiver.z, place.z, reach / (offset.length() * mean_speed))?;
        let downward = (water.speed(receiver.z).powi(-2) - level * level).sqrt();
        let slowness = Vector { z: downward, ..offset * (level / reach.max(1e-12)) };
        Some((outward + back, slowness.dot(axis)))
    }
}

impl Head {
    pub fn new(sonar: &Multibeam, installation: &Installation) -> Self {
        let (transmitter, receiver) = (Axes::of(&installation.transmitter), Axes::of(&installation.receiver));
        let fan = (0..sonar.beams).map(|beam| {
            let angle =
                sonar.fan * (beam as f64 - (sonar.beams - 1) as f64 / 2.0) / (sonar.beams - 1).max(1) as f64;
            let aim = receiver.outward(vector(0.0, angle.sin(), angle.cos()));
            aim.dot(transmitter.starboard).atan2(aim.dot(transmitter.down)).sin_cos()
        });
        Self {
            sonar: sonar.clone(),
            installation: installation.clone(),
            transmitter,
            receiver,
            fan: fan.collect(),
        }
    }

    /// Appends the items of one ping.
    pub fn ping(&self, line: &Line, shot: &Shot, with_truth: bool, step: &mut Step) {
        let (sonar, head) = (&self.sonar, self.installation.head.unwrap_or(0));
        let body = line.carrier.at(shot.time);
        let (start, axes) =
            (body.point(self.installation.transmitter.offset), body.axes.carry(&self.transmitter));
        let speed = line.water.speed(start.z);
        let along = if sonar.pitch_steering { axes.forward.z.asin() as f32 } else { 0.0 };
        let (sin_along, cos_along) = f64::from(along).sin_cos();
        let roll = if sonar.roll_steering { body.axes.angles().2 } else { 0.0 };
        let (sin_roll, cos_roll) = (roll * self.transmitter.forward.x.signum()).sin_cos();

        let mut ping = shot.ping.clone();
        (ping.id.head, ping.sound_speed) = (head, Some(speed));
        ping.settings = backscatter::settings(sonar.change_settings && shot.late);
        let mut detections = Vec::with_capacity(self.fan.len());
        let mut listener = Listener { line, head: self, sent: shot.time, known: None };
        let mut rng = shot.rng(head.into());
        let seed = mix(line.survey.seed, line.index as u64);
        let schools = Schools { seed, share: sonar.fish, depth: line.survey.seabed.depth };
        let mut guess = line.terrain.ground(start.x, start.y) + shot.tide;
        for (&(sin, cos), beam) in self.fan.iter().zip(0..) {
            let (sin, cos) = (sin * cos_roll + cos * sin_roll, cos * cos_roll - sin * sin_roll);
            let aim = axes.outward(vector(sin_along, cos_along * sin, cos_along * cos));
            let level = aim.reach();
            let bearing =
                if level > 1e-12 { vector(aim.x / level, aim.y / level, 0.0) } else { vector(1.0, 0.0, 0.0) };
            let ray = Ray { line, start, bearing, slowness: level / speed, tide: shot.tide };
            let Some((place, path)) = (aim.z > FLATTEST).then(|| ray.land(guess)).flatten() else { continue };
            let range = (place - start).length();
            let Some((time, slowness)) = listener.hear(place, path.time, range / path.time) else { continue };
            guess = place.z;

            let (spike, jump) = (rng.f64() < sonar.spikes, 0.6 * rng.f64() - 0.3);
            let error = if spike { jump + 0.1f64.copysign(jump) } else { sonar.noise * normal(&mut rng) };
            let stop = schools.stop(start, place, &mut rng);
            let time = time * stop.unwrap_or(1.0);
            let reflectivity = line.terrain.reflectivity(place.x, place.y);
            let level =
                backscatter::level(&ping, reflectivity, range, ray.slowness * line.water.speed(place.z));
            detections.push(make!(Detection {
                beam,
                travel_time: (time * (1.0 + error)) as f32,
                across: (slowness * speed).asin() as f32,
                along,
                intensity: Some((level + sonar.intensity_noise * normal(&mut rng)) as f32),
                uncertainty: (sonar.noise > 0.0).then_some(sonar.noise as f32),
            }));
            if with_truth {
                let (longitude, latitude) = line.plane.degrees(place.x, place.y);
                let (time, ping, depth) = (ping.time, ping.id.number, place.z - shot.tide);
                let fish = stop.is_some();
                let spike = spike || fish;
                step.soundings.push(Sounding {
                    time,
                    head,
                    ping,
                    beam,
                    longitude,
                    latitude,
                    depth,
                    spike,
                    fish,
                });
            }
        }

        let swath = make!(Swath { ping, detections });
        let snippets = (sonar.snippets > 0).then(|| backscatter::snippets(&swath, sonar.snippets, &mut rng));
        let column = (sonar.water_column > 0).then(|| {
            backscatter::water_column(
                &swath,
                sonar.water_column,
                line.survey.seabed.depth,
                shot.time,
                &mut rng,
            )
        });
        step.items.push(swath.into());
        step.items.extend(snippets.map(Item::Snippets).into_iter().chain(column.map(Item::WaterColumn)));
    }
}
