//! Writes finished soundings as version 3.06. Records are appended to buffers, so callers can encode many at
//! once and write them in order. Arguments follow the model's conventions.

mod parameters;
mod ping;

pub use parameters::Parameters;
pub(crate) use ping::NO_INTENSITY;
pub use ping::{Beam, BeamFlag, Ping, WaterLevel};
use swathe_model::{Pose, Profile, Time, make};
use swathe_wire::Be;

use crate::packet::append;
use crate::records::{
    Comment, Header, LonLat, Motion, MotionSample, SoundSpeed, SoundSpeedProfile, Stamp, Summary, Tilt, units,
};

const VERSION: &str = "GSF-v03.06";
/// The most points of a profile, and letters of a text, that go into a record.
const MOST_ITEMS: usize = 60_000;
/// The most measurements in a record of motion.
const MOST_MOTION: usize = 1000;
/// The longest that a record of motion lasts, s. Some readers take its milliseconds as signed 16-bit numbers.
const LONGEST_MOTION: f64 = 30.0;

/// The least and the greatest of some numbers; NaN while there are none.
#[derive(Clone, Copy, Debug)]
struct Bounds {
    least: f64,
    greatest: f64,
}

impl Bounds {
    #[inline]
    fn of(value: f64) -> Self {
        Self { least: value, greatest: value }
    }

    #[inline]
    fn merge(&mut self, other: Self) {
        self.least = self.least.min(other.least);
        self.greatest = self.greatest.max(other.greatest);
    }

    /// Both in steps of `1 / steps`, rounded outwards.
    fn stored(self, steps: f64) -> [Be<i32>; 2] {
        [(self.least * steps).floor(), (self.greatest * steps).ceil()].map(|value| Be(value as i32))
    }
}

/// The time, place and depth that a file spans.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    start: Time,
    end: Time,
    longitude: Bounds,
    latitude: Bounds,
    depth: Bounds,
}

impl Default for Extent {
    fn default() -> Self {
        let none = Bounds::of(f64::NAN);
        Self { start: Time(i64::MAX), end: Time(0), longitude: none, latitude: none, depth: none }
    }
}

impl Extent {
    /// Takes in one good sounding, whose place is in degrees.
    #[inline]
    pub fn add(&mut self, time: Time, longitude: f64, latitude: f64, depth: f64) {
        let [longitude, latitude, depth] = [longitude, latitude, depth].map(Bounds::of);
        self.merge(&Self { start: time, end: time, longitude, latitude, depth });
    }

    /// Takes in another extent.
    #[inline]
    pub fn merge(&mut self, other: &Self) {
        self.start = self.start.min(other.start);
        self.end = self.end.max(other.end);
        self.longitude.merge(other.longitude);
        self.latitude.merge(other.latitude);
        self.depth.merge(other.depth);
    }

    /// What a file starts with. Its length is fixed, so it can be written again when all is known.
    pub fn header(&self) -> Vec<u8> {
        let mut out = Vec::new();
        append(make!(Header { version: VERSION.into() }), &mut out);
        let [west, east] = self.longitude.stored(1e7);
        let [south, north] = self.latitude.stored(1e7);
        let [least_depth, greatest_depth] = self.depth.stored(100.0);
        let start = Stamp::of(self.start.min(self.end));
        let end = Stamp::of(self.end);
        append(
            make!(Summary { start, end, south, west, north, east, least_depth, greatest_depth }),
            &mut out,
        );
        out
    }
}

/// `text` with a NUL behind it. What is not printable ASCII becomes a question mark.
fn ascii(text: &str) -> Vec<u8> {
    let letters = text.chars().take(MOST_ITEMS);
    letters.map(|letter| if matches!(letter, ' '..='~') { letter as u8 } else { b'?' }).chain([0]).collect()
}

/// A heading or a course as it is stored.
fn bearing(angle: Option<f64>) -> Be<u16> {
    units::BEARING.store(angle.map(|angle| angle.rem_euclid(std::f64::consts::TAU)))
}

/// Appends a comment.
pub fn comment(at: Time, text: &str, out: &mut Vec<u8>) {
    let text = ascii(text);
    append(make!(Comment { time: Stamp::of(at), length: Be(text.len() as u32), text: text.into() }), out);
}

/// Appends a sound-speed profile that was used from `applied` on.
pub fn profile(profile: &Profile, applied: Time, out: &mut Vec<u8>) {
    let mut points: Vec<_> = profile.points.iter().filter(|point| point.depth >= 0.0).collect();
    points.sort_by(|a, b| a.depth.total_cmp(&b.depth));
    let points = points.iter().step_by(points.len().div_ceil(MOST_ITEMS).max(1)).map(|point| SoundSpeed {
        depth: units::CENTIMETRES.store(Some(point.depth)),
        speed: units::CENTIMETRES.store(Some(point.speed)),
    });
    let record = make!(SoundSpeedProfile {
        observed: Stamp::of(profile.time.unwrap_or(applied)),
        applied: Stamp::of(applied),
        position: LonLat::of(profile.position),
        count: Be(points.len() as u32),
        points: points.collect(),
    });
    append(record, out);
}

/// Appends measurements of motion, which are in order of time.
pub fn motion(mut poses: &[(Time, Pose)], out: &mut Vec<u8>) {
    while let Some(&(start, _)) = poses.first() {
        let within = |(time, _): &&(Time, Pose)| (0.0..LONGEST_MOTION).contains(&time.since(start));
        let (now, later) = poses.split_at(poses.iter().take(MOST_MOTION).take_while(within).count());
        let samples = now.iter().map(|(time, pose)| MotionSample {
            delay: Be((time.since(start) * 1000.0).round() as u16),
            tilt: Tilt::of(pose),
            heading: bearing(pose.heading),
        });
        let count = Be(now.len() as u16);
        append(make!(Motion { time: Stamp::of(start), count, samples: samples.collect() }), out);
        poses = later;
    }
}
