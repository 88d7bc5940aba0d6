//! Where a side-scan is and how it points: smoothed navigation, lever arms and layback.

use swathe_model::{Anchor, Installation, Quantity, Time};

use crate::geodesy::{Tangent, wrap};
use crate::navigation::{Measure, Navigation, Track};
use crate::platform::{Missing, Platform};
use crate::vector::{Rotation, Vector};

/// Smoothing takes this many values on either side.
const TAPS: u32 = 6;
/// Two positions whose middle is further than this from the one between them lie across a jump, m.
const JUMP: f64 = 2.5;
/// The wake is followed back in about this many steps.
const WAKE_STEPS: f64 = 6.0;
/// Pitch is steady if it lasts about this long, s.
const STEADY: f64 = 20.0;
/// A ship slower than this leaves no wake to follow, m/s.
const SLOWEST: f64 = 0.2;

/// How the distance of a towfish behind its tow point was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layback {
    /// The positions are those of the towfish or vehicle.
    Needless,
    /// The positions are a vessel's, and nothing says that the sonar is towed.
    Unknown,
    /// The user gave it.
    Given,
    /// The file holds it.
    Recorded,
    /// From the length of the cable and the depth of the towfish.
    Cable,
    /// From the length of the cable alone.
    LevelCable,
}

/// Where a sonar is at one ping.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Placement {
    /// The plane at the sonar, whose origin is its place.
    pub tangent: Tangent,
    /// Clockwise from true north, with any offset, rad.
    pub heading: f64,
    /// The pitch that is applied, bow up, rad.
    pub pitch: f64,
    /// The steady part of the recorded pitch, where that is not applied, rad.
    pub trim: f64,
    /// Over the ground, north and east, m/s.
    pub velocity: [f64; 2],
    /// No heading was recorded here, so it is the course.
    pub by_course: bool,
    /// How far it is behind the tow point, m.
    pub layback: f64,
    /// How that was found.
    pub layback_source: Layback,
}

impl Placement {
    /// How far north and east of the sonar a point is that lies `forward` of it and to `starboard`, m.
    pub fn offset(&self, forward: f64, starboard: f64) -> [f64; 2] {
        let (sin, cos) = self.heading.sin_cos();
        [forward * cos - starboard * sin, forward * sin + starboard * cos]
    }
}

/// What the user says about how the sonar was carried.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rigging {
    /// The distance behind the tow point, m.
    pub layback: Option<f64>,
    /// The length of the cable, m.
    pub cable_out: Option<f64>,
    /// What is added to the heading, rad.
    pub heading_offset: f64,
    /// The time over which positions are averaged, s. Headings are averaged over a quarter of it.
    pub smoothing: f64,
    /// Apply the steady part of the pitch too, which is as often the tilt of the sensor as that of the sonar.
    pub steady_pitch: bool,
}

impl Rigging {
    /// Where the sonar is at `time`.
    pub fn place(
        &self,
        navigation: &Navigation,
        installation: &Installation,
        time: Time,
    ) -> Result<Placement, Missing> {
        let chosen = navigation.track.as_ref().ok_or(Missing::Position)?;
        let (track, anchor) = (&chosen.values, chosen.origin.anchor);
        let (antenna, stamp) = match anchor {
            Anchor::Sensor => (installation.antenna.into(), time.after(installation.position_latency)),
            _ => (Vector::default(), time),
        };
        let (layback, layback_source) = self.layback(navigation, installation, anchor, time)?;
        let (passed, beyond) = follow_wake(track, stamp, layback).ok_or(Missing::Position)?;
        let (fix, [north, east]) = self.smoothed(track, passed).ok_or(Missing::Position)?;

        let platform = Platform::new(navigation, installation, false);
        let recorded = navigation.series(Measure::Heading).and_then(|_| self.heading(&platform, time));
        let course = track.course(passed);
        let (roll, pitch, turned) = platform.stance(time).map_or((0.0, 0.0, 0.0), |stance| {
            let raw = recorded.and(platform.heading(time).ok());
            let turned = raw.map_or(0.0, |raw| wrap(stance.rotation.heading() - raw));
            (stance.rotation.roll(), stance.rotation.pitch(), turned)
        });
        let heading = recorded.or(course).ok_or(Missing::Heading)? + turned;
        let (body, lever) =
            (Rotation::new(roll, pitch, heading), Vector::from(installation.transmitter.offset));
        let offset = if layback > 0.0 {
            // The recorded heading may be the towfish's, so the ship is taken to point along its course.
            let tow_point = Vector::from(installation.tow_point.unwrap_or_default());
            let ship = Rotation::new(0.0, 0.0, course.unwrap_or(heading));
            ship * (tow_point - antenna - Vector::new(beyond, 0.0, 0.0)) + body * lever
        } else {
            body * (lever - antenna)
        };
        let trim = if self.steady_pitch { 0.0 } else { pitch + swing(navigation, time) };
        Ok(Placement {
            tangent: Tangent::new(fix.place(north + offset.x, east + offset.y)),
            heading: (heading + self.heading_offset).rem_euclid(std::f64::consts::TAU),
            pitch: pitch - trim,
            trim,
            velocity: track.velocity(passed, 4.0).unwrap_or_default(),
            by_course: recorded.is_none(),
            layback,
            layback_source,
        })
    }

    fn layback(
        &self,
        navigation: &Navigation,
        installation: &Installation,
        anchor: Anchor,
        time: Time,
    ) -> Result<(f64, Layback), Missing> {
        // These change slowly and are often logged only when they do, so the last value holds.
        let held = |quantity| {
            let series = &navigation.series(Measure::Reading(quantity))?.values;
            let before = series.samples().partition_point(|(at, _)| *at <= time).saturating_sub(1);
            series.at(time).or(series.samples().get(before).map(|(_, value)| *value))
        };
        let length = |quantity| held(quantity).filter(|metres| *metres > 0.0);
        let cable = match (self.layback, self.cable_out, length(Quantity::Layback)) {
            (Some(layback), ..) => return Ok((layback, Layback::Given)),
            (_, Some(cable), _) => cable,
            _ if anchor == Anchor::Sonar => return Ok((0.0, Layback::Needless)),
            (.., Some(layback)) => return Ok((layback, Layback::Recorded)),
            _ => match length(Quantity::CableOut) {
                Some(cable) => cable,
                None => return Ok((0.0, Layback::Unknown)),
            },
        };
        let Some(depth) = held(Quantity::SensorDepth) else { return Ok((cable, Layback::LevelCable)) };
        let tow_depth =
            installation.tow_point.map_or(0.0, |[.., down]| down + installation.water_line.unwrap_or(0.0));
        // A cable that hangs straight down still hangs from the tow point.
        Ok(((cable * cable - (depth - tow_depth).powi(2)).max(1e-6).sqrt(), Layback::Cable))
    }

    /// The plane at the fix of `time`, and how far north and east of it the smoothed track runs.
    fn smoothed(&self, track: &Track, time: Time) -> Option<(Tangent, [f64; 2])> {
        let fix = Tangent::new(track.at(time)?);
        let offset = |time| track.at(time).map(|place| fix.offset(place));
        let mean = balanced_mean(self.smoothing, |step| {
            let (a, b) = (offset(time.after(-step))?, offset(time.after(step))?);
            let [north, east] = [(a[0] + b[0]) / 2.0, (a[1] + b[1]) / 2.0];
            (north * north + east * east < JUMP * JUMP).then_some([north, east])
        });
        Some((fix, mean))
    }

    fn heading(&self, platform: &Platform<'_>, time: Time) -> Option<f64> {
        let own = platform.heading(time).ok()?;
        let turn = |time| platform.heading(time).ok().map(|heading| wrap(heading - own));
        let [mean] = balanced_mean(self.smoothing / 4.0, |step| {
            Some([(turn(time.after(-step))? + turn(time.after(step))?) / 2.0])
        });
        Some(own + mean)
    }
}

/// How far the mean pitch around `time` is above the pitch then.
fn swing(navigation: &Navigation, time: Time) -> f64 {
    let pitch = |time| navigation.value(Measure::Pitch, time);
    let own = pitch(time);
    let [mean] = balanced_mean(STEADY, |step| {
        Some([(pitch(time.after(-step))? + pitch(time.after(step))?) / 2.0 - own?])
    });
    mean
}

/// The mean, under a triangle `window` seconds wide, of something that is zero in the middle. `pair` gives the
/// mean of its values so many seconds before and after: taken in pairs, they leave steady motion as it is.
fn balanced_mean<const N: usize>(window: f64, pair: impl Fn(f64) -> Option<[f64; N]>) -> [f64; N] {
    let (mut sum, mut weights) = ([0.0; N], 0.5);
    for share in (1..=TAPS).filter(|_| window > 0.0).map(|tap| f64::from(tap) / f64::from(TAPS + 1)) {
        let Some(values) = pair(share * window / 2.0) else { break };
        sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += (1.0 - share) * value);
        weights += 1.0 - share;
    }
    sum.map(|sum| sum / weights)
}

/// When the ship was `distance` back along its track from `time`, and how much of that the track is short of.
fn follow_wake(track: &Track, mut time: Time, distance: f64) -> Option<(Time, f64)> {
    if distance <= 0.0 {
        return Some((time, 0.0));
    }
    let [north, east] = track.velocity(time, 6.0)?;
    let (speed, mut left, mut here) = (north.hypot(east), distance, Tangent::new(track.at(time)?));
    let mut step = distance / WAKE_STEPS / speed;
    for _ in (0..4 * WAKE_STEPS as usize).filter(|_| speed > SLOWEST) {
        let earlier = time.after(-step);
        let leg =
            track.at(earlier).map(|place| (place, here.offset(place))).map(|(p, [n, e])| (p, n.hypot(e)));
        match leg.filter(|(_, length)| *length <= JUMP + 2.0 * speed * step) {
            Some((_, length)) if length >= left => {
                let found = time.after(-step * left / length);
                return Some(if track.covers(found) { (found, 0.0) } else { (time, left) });
            }
            Some((place, length)) => (time, left, here) = (earlier, left - length, Tangent::new(place)),
            // The track begins or jumps within this step.
            None => step /= 2.0,
        }
    }
    Some((time, left))
}
