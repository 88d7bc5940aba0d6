//! Where a side-scan is and how it points: smoothed navigation, lever arms and layback.

use swathe_model::{Anchor, Installation, Quantity, Time};

use super::sensors::{Sensors, balanced_mean};
use crate::geodesy::{Tangent, wrap};
use crate::navigation::{Measure, Navigation, Track};
use crate::platform::{Missing, Platform, PlatformPose};
use crate::vector::{Rotation, Vector};

/// Two positions whose middle is further than this from the one between them lie across a jump, m.
const JUMP: f64 = 2.5;
/// The wake is followed back in about this many steps.
const WAKE_STEPS: f64 = 6.0;
/// Pitch is steady if it lasts about this long, s.
const STEADY: f64 = 20.0;
/// A ship slower than this leaves no wake to follow, m/s.
const SLOWEST: f64 = 0.2;
/// The sonar's velocity is measured over this long, which evens out the noise of single fixes, s.
const VELOCITY_SPAN: f64 = 4.0;
/// The ship's, which only sets the steps along its wake, over this long, s.
const WAKE_VELOCITY_SPAN: f64 = 6.0;
/// A heading is smoothed for this share of the time that positions are, since a towfish really does yaw.
const HEADING_SMOOTHING: f64 = 0.25;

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
    /// A spike in one of its sensors was passed over.
    pub despiked: bool,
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
pub struct TowConfiguration {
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

impl TowConfiguration {
    /// Where the sonar is at `time`.
    pub fn place(
        &self,
        navigation: &Navigation,
        installation: &Installation,
        time: Time,
    ) -> Result<Placement, Missing> {
        let chosen = navigation.track.as_ref().ok_or(Missing::Position)?;
        let track = &chosen.values;
        let anchor = chosen.origin.anchor;
        let (antenna, stamp) = match anchor {
            Anchor::Sensor => (installation.antenna.into(), time.after(installation.position_latency)),
            _ => (Vector::default(), time),
        };
        let mut sensors = Sensors { navigation, latency: installation.motion_latency, despiked: false };
        let (layback, layback_source) = self.layback(&mut sensors, installation, anchor, time);
        let (passed, beyond) = follow_wake(track, stamp, layback).ok_or(Missing::Position)?;
        let (fix, [north, east]) = self.smoothed(track, passed).ok_or(Missing::Position)?;

        let recorded = self.heading(&mut sensors, time);
        let course = track.course(passed);
        let recorded_pitch = sensors.at(Measure::Pitch, time);
        // The mounting of the motion sensor is what the platform's pose adds to the recorded angles.
        let platform = Platform::new(navigation, installation, false);
        let (roll, tilt, turned) =
            platform.pose(time).map_or((0.0, 0.0, 0.0), |PlatformPose { rotation, .. }| {
                let raw = |measure| {
                    let raw = navigation.series(measure)?.origin.anchor == Anchor::Sensor;
                    navigation.value(measure, time.after(if raw { installation.motion_latency } else { 0.0 }))
                };
                let added = |measure, angle: f64| raw(measure).map_or(0.0, |raw| wrap(angle - raw));
                (
                    rotation.roll(),
                    added(Measure::Pitch, rotation.pitch()),
                    added(Measure::Heading, rotation.heading()),
                )
            });
        let heading = recorded.or(course).ok_or(Missing::Heading)? + turned;
        let pitch = recorded_pitch.unwrap_or(0.0) + tilt;
        let swing = recorded_pitch.map_or(0.0, |own| sensors.excess(Measure::Pitch, time, own, STEADY));
        let body = Rotation::new(roll, pitch, heading);
        let lever = Vector::from(installation.transmitter.offset);
        let offset = if layback > 0.0 {
            // The recorded heading may be the towfish's, so the ship is taken to point along its course.
            let tow_point = Vector::from(installation.tow_point.unwrap_or_default());
            let ship = Rotation::new(0.0, 0.0, course.unwrap_or(heading));
            ship * (tow_point - antenna - Vector::new(beyond, 0.0, 0.0)) + body * lever
        } else {
            // Smoothing has taken the sway of the antenna out of its track, so it must come out of its lever too.
            let reference = |time| platform.pose(time).ok().map(|pose| pose.reference);
            let own = (antenna.length() > 0.0).then(|| reference(time)).flatten();
            let [north, east] = balanced_mean(self.smoothing, |step| {
                let sway = own? * -1.0 + (reference(time.after(-step))? + reference(time.after(step))?) * 0.5;
                Some([sway.x, sway.y])
            });
            body * (lever - antenna) + Vector::new(north, east, 0.0)
        };
        let trim = if self.steady_pitch { 0.0 } else { pitch + swing };
        // The receive array tells port from starboard, so one that is mounted reversed swaps the sides.
        let mount = &installation.receiver;
        Ok(Placement {
            tangent: Tangent::new(fix.place(north + offset.x, east + offset.y)),
            heading: (heading + mount.yaw + self.heading_offset).rem_euclid(std::f64::consts::TAU),
            pitch: (pitch - trim) * mount.yaw.cos() + mount.pitch,
            trim,
            velocity: track.velocity(passed, VELOCITY_SPAN).unwrap_or_default(),
            by_course: recorded.is_none(),
            despiked: sensors.despiked,
            layback,
            layback_source,
        })
    }

    fn layback(
        &self,
        sensors: &mut Sensors<'_>,
        installation: &Installation,
        anchor: Anchor,
        time: Time,
    ) -> (f64, Layback) {
        let mut length =
            |quantity| sensors.at(Measure::Reading(quantity), time).filter(|metres| *metres > 0.0);
        let cable = match (self.layback, self.cable_out, length(Quantity::Layback)) {
            (Some(layback), ..) => return (layback, Layback::Given),
            (_, Some(cable), _) => cable,
            _ if anchor == Anchor::Sonar => return (0.0, Layback::Needless),
            (.., Some(layback)) => return (layback, Layback::Recorded),
            _ => match length(Quantity::CableOut) {
                Some(cable) => cable,
                None => return (0.0, Layback::Unknown),
            },
        };
        let Some(depth) = sensors.at(Measure::Reading(Quantity::SensorDepth), time) else {
            return (cable, Layback::LevelCable);
        };
        let tow_depth =
            installation.tow_point.map_or(0.0, |[.., down]| down + installation.water_line.unwrap_or(0.0));
        // A cable that hangs straight down still hangs from the tow point.
        ((cable * cable - (depth - tow_depth).powi(2)).max(1e-6).sqrt(), Layback::Cable)
    }

    /// The plane at the fix of `time`, and how far north and east of it the smoothed track runs.
    fn smoothed(&self, track: &Track, time: Time) -> Option<(Tangent, [f64; 2])> {
        let fix = Tangent::new(track.at(time)?);
        let offset = |time| track.offset_at(&fix, time);
        let mean = balanced_mean(self.smoothing, |step| {
            let a = offset(time.after(-step))?;
            let b = offset(time.after(step))?;
            let [north, east] = [(a[0] + b[0]) / 2.0, (a[1] + b[1]) / 2.0];
            (north * north + east * east < JUMP * JUMP).then_some([north, east])
        });
        Some((fix, mean))
    }

    fn heading(&self, sensors: &mut Sensors<'_>, time: Time) -> Option<f64> {
        let own = sensors.at(Measure::Heading, time)?;
        Some(own + sensors.excess(Measure::Heading, time, own, self.smoothing * HEADING_SMOOTHING))
    }
}

/// When the ship was `distance` back along its track from `time`, and how much of that the track is short of.
fn follow_wake(track: &Track, mut time: Time, distance: f64) -> Option<(Time, f64)> {
    if distance <= 0.0 {
        return Some((time, 0.0));
    }
    let [north, east] = track.velocity(time, WAKE_VELOCITY_SPAN)?;
    let speed = north.hypot(east);
    let mut left = distance;
    let mut here = Tangent::new(track.at(time)?);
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
