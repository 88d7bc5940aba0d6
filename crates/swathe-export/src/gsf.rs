//! Swaths in the Generic Sensor Format, version 3.06. Records are appended to buffers, so callers can
//! encode many at once and write them in order. Arguments follow the model's conventions.

use swathe_model::{KNOT, Pose, Position, Profile, Time};

use crate::unfit;

/// The most beams in a ping, which keeps its record within what readers take.
pub const MAX_BEAMS: usize = 24_000;
/// The most points of a profile that a record holds.
const MAX_POINTS: usize = 60_000;

/// Whether a beam is to be used.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flag {
    /// It is good.
    Good = 0,
    /// It detected nothing.
    #[default]
    Empty = 1,
    /// The sonar or a filter doubts it.
    Filtered = 9,
}

/// One beam of a ping.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Beam {
    /// Whether it is to be used.
    pub flag: Flag,
    /// Ahead of the ping's position along its heading, m.
    pub along: f64,
    /// To starboard of it, m.
    pub across: f64,
    /// With draft, heave and tide applied, m.
    pub depth: f64,
    /// Two-way, s.
    pub travel_time: f64,
    /// The level direction in which it left the sonar: forward, starboard and down, of any length.
    pub direction: [f64; 3],
    /// Strength of the echo, dB.
    pub intensity: Option<f32>,
}

/// One ping.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Ping {
    /// When it was sent.
    pub time: Time,
    /// Its geographic position and its motion. The depth is that of the transducer at rest.
    pub pose: Pose,
    /// The height of the water that was taken off the depths, m.
    pub tide: Option<f64>,
    /// From port to starboard.
    pub beams: Vec<Beam>,
}

/// The time, place and depth that a file spans.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Summary {
    times: [Time; 2],
    /// The least and the greatest latitude, longitude and depth.
    extent: [[f64; 2]; 3],
}

impl Default for Summary {
    fn default() -> Self {
        Self { times: [Time(i64::MAX), Time(0)], extent: [[f64::NAN; 2]; 3] }
    }
}

impl Summary {
    /// Takes in one good sounding, whose place is in degrees.
    #[inline]
    pub fn add(&mut self, time: Time, longitude: f64, latitude: f64, depth: f64) {
        self.merge(&Self { times: [time; 2], extent: [[latitude; 2], [longitude; 2], [depth; 2]] });
    }

    /// Takes in another summary.
    #[inline]
    pub fn merge(&mut self, other: &Self) {
        self.times = [self.times[0].min(other.times[0]), self.times[1].max(other.times[1])];
        for (ours, theirs) in self.extent.iter_mut().zip(other.extent) {
            *ours = [ours[0].min(theirs[0]), ours[1].max(theirs[1])];
        }
    }

    /// What a file starts with. Its length is fixed, so it can be written again when all is known.
    pub fn header(&self) -> Vec<u8> {
        let mut out = Vec::new();
        record(&mut out, 1, |out| out.extend(b"GSF-v03.06\0\0"));
        record(&mut out, 9, |out| {
            time(out, self.times[0].min(self.times[1]));
            time(out, self.times[1]);
            let [latitude, longitude, depth] = self.extent;
            for degrees in [latitude[0], longitude[0], latitude[1], longitude[1]] {
                long(out, degrees * 1e7);
            }
            long(out, (depth[0] * 100.0).floor());
            long(out, (depth[1] * 100.0).ceil());
        });
        out
    }
}

/// Appends the record that says what has been done to the soundings.
pub fn parameters(at: Time, tide: bool, ray_traced: bool, out: &mut Vec<u8>) {
    let word = |yes| if yes { "YES" } else { "NO" };
    let parameters = [
        ("REFERENCE TIME", "1970/001 00:00:00"),
        ("ROLL_COMPENSATED", "YES"),
        ("PITCH_COMPENSATED", "YES"),
        ("HEAVE_COMPENSATED", "YES"),
        ("TIDE_COMPENSATED", word(tide)),
        ("DEPTH_CALCULATION", if ray_traced { "CORRECTED" } else { "UNKNOWN" }),
        ("RAY_TRACING", word(ray_traced)),
        ("FULL_RAW_DATA", "FALSE"),
        ("GEOID", "WGS-84"),
        ("TIDAL_DATUM", "UNKNOWN"),
    ];
    record(out, 4, |out| {
        time(out, at);
        word16(out, parameters.len() as f64);
        for (key, value) in parameters {
            let text = format!("{key}={value}\0");
            word16(out, text.len() as f64);
            out.extend(text.as_bytes());
        }
    });
}

/// Appends a comment. What is not printable ASCII becomes a question mark.
pub fn comment(at: Time, text: &str, out: &mut Vec<u8>) {
    let text = text.chars().take(60_000).map(|c| if matches!(c, ' '..='~') { c as u8 } else { b'?' });
    let text: Vec<u8> = text.chain([0]).collect();
    record(out, 6, |out| {
        time(out, at);
        long(out, text.len() as f64);
        out.extend(text);
    });
}

/// Appends a sound-speed profile that was used from `applied` on.
pub fn profile(profile: &Profile, applied: Time, out: &mut Vec<u8>) {
    let mut points: Vec<_> = profile.points.iter().filter(|point| point.depth >= 0.0).collect();
    points.sort_by(|a, b| a.depth.total_cmp(&b.depth));
    let points = points.iter().step_by(points.len().div_ceil(MAX_POINTS).max(1));
    record(out, 3, |out| {
        time(out, profile.time.unwrap_or(applied));
        time(out, applied);
        position(out, profile.position);
        long(out, points.len() as f64);
        for point in points {
            long(out, point.depth * 100.0);
            long(out, point.speed * 100.0);
        }
    });
}

/// Appends measurements of motion, which are in order of time.
pub fn attitude(mut motion: &[(Time, Pose)], out: &mut Vec<u8>) {
    while let Some(&(start, _)) = motion.first() {
        // Times count from the first in milliseconds, which some readers take as signed 16-bit numbers.
        let count =
            motion.iter().take(1000).take_while(|(at, _)| (0.0..30.0).contains(&at.since(start))).count();
        record(out, 12, |out| {
            time(out, start);
            word16(out, count as f64);
            for (at, pose) in &motion[..count] {
                word16(out, at.since(start) * 1000.0);
                tilt(out, pose);
                bearing(out, pose.heading);
            }
        });
        motion = &motion[count..];
    }
}

/// Appends a ping, unless it has no beams.
pub fn ping(ping: &Ping, out: &mut Vec<u8>) -> std::io::Result<()> {
    let Ping { pose, beams, .. } = ping;
    if beams.len() > MAX_BEAMS || u32::try_from(ping.time.unix_seconds()).is_err() {
        let limits = format!("GSF holds at most {MAX_BEAMS} beams a ping, from 1970 to 2105");
        return Err(unfit(format!("the ping of {} has {} beams: {limits}", ping.time, beams.len())));
    }
    if beams.is_empty() {
        return Ok(());
    }
    let used = || beams.iter().enumerate().filter(|(_, beam)| beam.flag != Flag::Empty);
    let centre = used().min_by(|a, b| a.1.across.abs().total_cmp(&b.1.across.abs())).map_or(0, |beam| beam.0);
    // Depths are unsigned, so those above the datum need an offset.
    let lift = -beams.iter().map(|beam| beam.depth).fold(0.0, f64::min).floor();
    let take_off =
        |beam: &Beam| beam.direction[0].hypot(beam.direction[1]).atan2(beam.direction[2]).to_degrees();
    let azimuth = |beam: &Beam| beam.direction[0].atan2(beam.direction[1]).to_degrees().rem_euclid(360.0);
    let intensity = |beam: &Beam| beam.intensity.map_or(-300.0, f64::from);
    let arrays = [
        Array { id: 1, put: long_word, size: 4, multiplier: 1e3, offset: lift, value: &|beam| beam.depth },
        Array { id: 2, put: long, size: 4, multiplier: 1e3, offset: 0.0, value: &|beam| beam.across },
        Array { id: 3, put: long, size: 4, multiplier: 1e3, offset: 0.0, value: &|beam| beam.along },
        Array {
            id: 4,
            put: long_word,
            size: 4,
            multiplier: 1e7,
            offset: 0.0,
            value: &|beam| beam.travel_time,
        },
        Array { id: 5, put: short, size: 2, multiplier: 200.0, offset: 0.0, value: &take_off },
        Array {
            id: 16,
            put: |out, flag| out.push(flag as u8),
            size: 1,
            multiplier: 1.0,
            offset: 0.0,
            value: &|beam| f64::from(beam.flag as u8),
        },
        Array { id: 18, put: word16, size: 2, multiplier: 100.0, offset: 0.0, value: &azimuth },
        Array { id: 7, put: word16, size: 2, multiplier: 100.0, offset: 300.0, value: &intensity },
    ];
    let arrays = &arrays[..arrays.len() - usize::from(beams.iter().all(|beam| beam.intensity.is_none()))];
    record(out, 2, |out| {
        time(out, ping.time);
        position(out, pose.position);
        // The beams, the centre beam, no flags, and a reserved word.
        [beams.len(), centre, 0, 0].into_iter().for_each(|value| word16(out, value as f64));
        short(out, ping.tide.map_or(0.0, |tide| -tide * 100.0));
        long(out, pose.depth.unwrap_or(0.0) * 100.0);
        bearing(out, pose.heading);
        tilt(out, pose);
        bearing(out, pose.course);
        word16(out, pose.speed.map_or(99.0, |speed| speed / KNOT) * 100.0);
        // No height, no separation of the ellipsoid from the datum, no tide from the height, and a spare word.
        [9_999_990.0, 9_999_990.0, 0.0].into_iter().for_each(|value| long(out, value));
        word16(out, 0.0);

        subrecord(out, 100, 4 + 12 * arrays.len());
        long(out, arrays.len() as f64);
        for array in arrays {
            out.extend([array.id, if matches!(array.id, 1..=4 | 7) { array.size << 4 } else { 0 }, 0, 0]);
            long(out, array.multiplier);
            long(out, array.offset);
        }
        for array in arrays {
            subrecord(out, array.id, usize::from(array.size) * beams.len());
            beams
                .iter()
                .for_each(|beam| (array.put)(out, ((array.value)(beam) + array.offset) * array.multiplier));
        }
        // The sensor is not named. Readers look at a subrecord only if more bytes follow its header.
        subrecord(out, 0, 0);
        long(out, 0.0);
    });
    Ok(())
}

/// One value for each beam, stored as `(value + offset) * multiplier`.
struct Array<'a> {
    id: u8,
    put: fn(&mut Vec<u8>, f64),
    size: u8,
    multiplier: f64,
    offset: f64,
    value: &'a dyn Fn(&Beam) -> f64,
}

fn record(out: &mut Vec<u8>, kind: u32, body: impl FnOnce(&mut Vec<u8>)) {
    let start = out.len();
    out.extend(u64::from(kind).to_be_bytes());
    body(out);
    let length = (out.len() - start - 8).next_multiple_of(4);
    out.resize(start + 8 + length, 0);
    out[start..start + 4].copy_from_slice(&(length as u32).to_be_bytes());
}

fn subrecord(out: &mut Vec<u8>, id: u8, length: usize) {
    out.extend((u32::from(id) << 24 | length as u32).to_be_bytes());
}

/// Each appends a value as the nearest big-endian integer of its type.
macro_rules! integers {
    ($($name:ident: $type:ty),*) => {$(
        fn $name(out: &mut Vec<u8>, value: f64) {
            out.extend(((value + 0.5f64.copysign(value)) as $type).to_be_bytes());
        }
    )*};
}

integers!(short: i16, word16: u16, long: i32, long_word: u32);

fn time(out: &mut Vec<u8>, time: Time) {
    long_word(out, time.unix_seconds() as f64);
    long_word(out, time.nanosecond().into());
}

fn position(out: &mut Vec<u8>, position: Option<Position>) {
    let wrapped = |(east, north): (f64, f64)| ((east + 180.0).rem_euclid(360.0) - 180.0, north);
    let (longitude, latitude) = position.and_then(Position::degrees).map_or((181.0, 91.0), wrapped);
    long(out, longitude * 1e7);
    long(out, latitude * 1e7);
}

fn bearing(out: &mut Vec<u8>, angle: Option<f64>) {
    word16(out, angle.map_or(361.0, |angle| angle.to_degrees().rem_euclid(360.0)) * 100.0);
}

/// Pitch, roll and heave, which is positive down here.
fn tilt(out: &mut Vec<u8>, pose: &Pose) {
    for value in [pose.pitch.map(f64::to_degrees), pose.roll.map(f64::to_degrees), pose.heave.map(|up| -up)] {
        short(out, value.unwrap_or(99.0) * 100.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_drying_height_gets_an_offset() {
        let beams = vec![Beam { flag: Flag::Good, depth: -1.25, ..Beam::default() }];
        let mut out = Vec::new();
        ping(&Ping { beams, ..Ping::default() }, &mut out).unwrap();
        // The record's header, the ping's 56 bytes, and the scale factors of seven arrays.
        assert_eq!(out[64..84], [100, 0, 0, 88, 0, 0, 0, 7, 1, 0x40, 0, 0, 0, 0, 3, 0xe8, 0, 0, 0, 2]);
        assert_eq!(out[156..164], [1, 0, 0, 4, 0, 0, 0x02, 0xee]);
        assert_eq!(
            (out.len() % 4, u32::from_be_bytes(out[..4].try_into().unwrap())),
            (0, out.len() as u32 - 8)
        );
    }

    #[test]
    fn motion_is_cut_where_its_times_would_overflow() {
        let motion = [0.0, 29.0, 70.0].map(|seconds| (Time(0).after(seconds), Pose::default()));
        let mut out = Vec::new();
        attitude(&motion, &mut out);
        assert_eq!((out.len(), out[17], out[40 + 11], out[40 + 17]), (40 + 28, 2, 70, 1));
    }
}
