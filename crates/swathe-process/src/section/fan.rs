//! The water column of one ping of one head, with the path of each beam through the water.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use swathe_model::{BeamSeries, Geometry, Installation, Swath};

use super::envelope::linear;
use super::{Axis, FURTHEST, mean_between};
use crate::platform::{Missing, Platform};
use crate::ray::Tracer;
use crate::vector::{Rotation, Vector};

/// The attitude is looked up at least this often while the echo comes in, s.
const KNOT_INTERVAL: f64 = 0.1;
/// A stack leaves out what lies beyond this share of the range of the nearest seabed, where side lobes begin.
const CLEAR: f64 = 0.96;
/// The beams that reach the seabed within this many times the least range are stacked whole.
const NEAREST: f64 = 1.01;

/// To starboard of the reference point, and down, m.
type Point = [f64; 2];

fn between(a: Point, b: Point, share: f64) -> Point {
    [a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share]
}

/// Everything but the ping itself that decides where its beams go.
#[derive(Clone, Copy)]
pub struct Aim<'a> {
    /// The vessel. Without one, the sonar is level and at depth 0.
    pub platform: Option<Platform<'a>>,
    /// The mounting of this head.
    pub installation: &'a Installation,
    /// The profile; without one, rays are straight.
    pub tracer: Option<&'a Tracer>,
    /// The speed of sound at the sonar, m/s.
    pub sound_speed: f64,
    /// How far the water surface is above the vertical reference, m.
    pub water_level: f64,
    /// Beams that are further than this from straight down are left out, rad.
    pub max_angle: Option<f64>,
}

/// How the arrays lie at one instant of the echo.
#[derive(Clone, Copy)]
struct Knot {
    centre: Vector,
    /// The axis of the receiver.
    axis: Vector,
    /// The same without the vessel's roll.
    steady_axis: Vector,
}

/// The cone of a transmitted pulse.
#[derive(Clone, Copy)]
struct Cone {
    /// That of the transmitter.
    axis: Vector,
    /// The sine of the tilt.
    along: f64,
    /// 1 where the seabed lies along the product of this axis and the receiver's, else -1.
    side: f64,
}

/// A receive angle, rad.
#[derive(Clone, Copy)]
struct Bearing {
    angle: f32,
    /// The sonar has taken the vessel's roll out of it.
    is_steady: bool,
}

struct Beam {
    angle: f32,
    /// The intervals from the transmission to the beginning of its first sample.
    first: f64,
    samples: Range<usize>,
    /// The intervals to its bottom detection.
    detection: Option<f64>,
    /// Where it is at each knot, as far as its ray can be followed.
    path: Vec<Point>,
    /// How far ahead it is at each of those, m.
    ahead: Vec<f64>,
    /// Its place among the beams of the ping.
    place: usize,
}

/// The water column of one ping of one head. Points are metres to starboard of the reference point, and depths.
pub struct Fan {
    /// Where the sonar is.
    pub sonar: Point,
    /// Where its bottom detections are, without those that the sonar rejects.
    pub detections: Vec<Point>,
    /// The range from one sample to the next, m.
    pub spacing: f64,
    /// Intervals from one knot to the next.
    stride: f64,
    beams: Vec<Beam>,
    amplitudes: Vec<f32>,
}

impl Fan {
    /// Places `series`, whose ping has the detections of `swath`. It has no beams if its ranges are impossible.
    pub fn new(series: &BeamSeries, swath: Option<&Swath>, aim: &Aim<'_>) -> Result<Self, Missing> {
        let ends = series.beams.iter().map(|beam| f64::from(beam.first) + beam.samples.len() as f64);
        let spacing = series.interval * aim.sound_speed / 2.0;
        let longest = ends.fold(0.0, f64::max);
        let sane = spacing > 1e-5 && (1e-3..FURTHEST).contains(&(spacing * longest));
        let duration = if sane { longest * series.interval } else { 0.0 };
        let steps = (duration / KNOT_INTERVAL).ceil().clamp(16.0, 128.0);

        let Installation { transmitter, receiver, .. } = aim.installation;
        // Stabilised beams are as those of level arrays, and are not the beams of the detections.
        let upright = Rotation::new(0.0, 0.0, 0.0);
        let unless_stabilised = |rotation: Rotation| if series.stabilised { upright } else { rotation };
        let swath = swath.filter(|_| !series.stabilised);
        let tx_mount = Rotation::from(transmitter);
        let rx_mount = unless_stabilised(receiver.into());
        let array = |delay: f64, lever: [f64; 3]| match aim.platform {
            Some(platform) => (platform.tilt(series.ping.time.after(delay)))
                .map(|pose| (pose.point(lever.into()), pose.rotation)),
            None => Ok((Vector::default(), upright)),
        };
        let (tx_centre, tx_turned) = array(0.0, transmitter.offset)?;
        let cone = |vessel: Rotation, mount: Rotation, tilt: f32| Cone {
            axis: vessel * mount.forward,
            along: f64::from(tilt).sin(),
            side: mount.forward.cross(rx_mount.starboard).dot(rx_mount.down).signum(),
        };
        let mut knots = Vec::new();
        for knot in 0..=steps as usize {
            let Ok((centre, turned)) = array(duration * knot as f64 / steps, receiver.offset) else {
                break;
            };
            let turned = unless_stabilised(turned);
            knots.push(Knot {
                centre: (tx_centre + centre) * 0.5,
                axis: turned * rx_mount.starboard,
                steady_axis: Rotation::new(0.0, turned.pitch(), turned.heading()) * rx_mount.starboard,
            });
        }
        let Knot { centre, .. } = *knots.get(1).and(knots.first()).ok_or(Missing::Motion)?;
        let sonar = [centre.y, centre.z - aim.water_level];
        let mut rays =
            aim.tracer.map(|tracer| tracer.spliced_fan(centre.z.clamp(-100.0, 12e3), Some(aim.sound_speed)));
        // The ray lies on the transmit cone and on the receive cone as it is when the echo comes in.
        let mut reach = |sent: Cone, across: Bearing, sine: f64, knot: f64| {
            let Cone { axis: tx, along, side } = sent;
            let at = (knot as usize).min(knots.len() - 2);
            let [a, b] = [knots[at], knots[at + 1]];
            let share = knot - at as f64;
            let start = a.centre + (b.centre - a.centre) * share;
            let [from, to] = if across.is_steady { [a.steady_axis, b.steady_axis] } else { [a.axis, b.axis] };
            let rx = from + (to - from) * share;
            let skew = tx.dot(rx);
            let time = duration * knot / steps / 2.0;
            let scale = 1.0 / (1.0 - skew * skew);
            let p = (along - skew * sine) * scale;
            let q = (sine - skew * along) * scale;
            let side = if f64::from(across.angle.abs()) > FRAC_PI_2 { -side } else { side };
            let out = ((1.0 - p * along - q * sine) * scale).max(0.0).sqrt();
            let ray = tx * p + rx * q + tx.cross(rx) * (side * out);
            let level = (ray.x * ray.x + ray.y * ray.y).sqrt();
            let speed = aim.sound_speed;
            let [distance, down] = match &mut rays {
                Some(rays) if time > 0.0 => rays.trace(level / speed, ray.z < 0.0, time)?,
                _ => [level * speed * time, ray.z * speed * time],
            };
            let point = [start.y + ray.y * distance / level.max(1e-30), start.z + down - aim.water_level];
            let allowed = aim.max_angle.is_none_or(|most| ray.z >= most.cos());
            // Along the track it is the transmitted fan that places an echo.
            let ahead = tx_centre.x + ray.x * distance / level.max(1e-30);
            (allowed && point[0].abs() + point[1].abs() < 2.0 * FURTHEST).then_some((point, ahead))
        };

        let mut found: Vec<_> = swath.iter().flat_map(|swath| &swath.detections).collect();
        found.retain(|found| !found.rejected && (1e-9..duration).contains(&f64::from(found.travel_time)));
        found.sort_by_key(|found| (found.beam, found.priority));
        let geometry = swath.map(|swath| swath.geometry);
        let angled = matches!(geometry, Some(Geometry::Beams | Geometry::RollCompensated));
        let middle_tilt = found.get(found.len() / 2).filter(|_| angled).map_or(0.0, |middle| middle.along);
        let stride = longest / steps;
        let mut beams = Vec::new();
        let mut detections = Vec::new();
        for (place, span) in series
            .beams
            .iter()
            .enumerate()
            .filter(|(_, span)| sane && span.samples.end <= series.samples.len())
        {
            let own =
                found.get(found.partition_point(|d| d.beam < span.beam)).filter(|d| d.beam == span.beam);
            let is_steady = geometry == Some(Geometry::RollCompensated);
            let own_bearing = own.filter(|_| angled).map(|own| Bearing { angle: own.across, is_steady });
            let stated_bearing = span.across.map(|angle| Bearing {
                angle: angle - series.assumed_roll.unwrap_or(0.0),
                is_steady: series.assumed_roll.is_some(),
            });
            let Some(bearing) = stated_bearing.or(own_bearing).filter(|bearing| bearing.angle.is_finite())
            else {
                continue;
            };
            let tilt = span.along.or(own.filter(|_| angled).map(|own| own.along));
            // A stabilised sonar tilts against its pitch, so the one is applied only with the other.
            let steering = match tilt.filter(|_| aim.platform.is_some() || !series.stabilised) {
                None if series.stabilised => cone(upright, upright, 0.0),
                tilt => cone(tx_turned, tx_mount, tilt.unwrap_or(middle_tilt)),
            };
            let angle = bearing.angle;
            let sine = f64::from(angle).sin();
            let (path, ahead): (Vec<_>, Vec<_>) =
                (0..knots.len()).map_while(|at| reach(steering, bearing, sine, at as f64)).collect();
            let stated = span.detection.filter(|&at| at > 0 && swath.is_none()).map(f64::from);
            let detection = own.map(|own| f64::from(own.travel_time) / series.interval).or(stated);
            if path.len() >= 2 {
                let across = own_bearing.unwrap_or(bearing);
                let knot = detection.map(|at| at / stride).filter(|&knot| knot <= (knots.len() - 1) as f64);
                detections.extend(
                    knot.and_then(|at| reach(steering, across, f64::from(across.angle).sin(), at))
                        .map(|(point, _)| point),
                );
                let first = f64::from(span.first) - 0.5;
                let samples = span.samples.clone();
                beams.push(Beam { angle, first, samples, detection, path, ahead, place });
            }
        }
        beams.sort_by(|a, b| a.angle.total_cmp(&b.angle));
        let amplitudes = series.samples.iter().map(|&sample| linear(sample, series.scale).abs()).collect();
        Ok(Self { sonar, detections, spacing, stride, beams, amplitudes })
    }

    /// Whether no beam could be placed.
    pub fn is_empty(&self) -> bool {
        self.beams.is_empty()
    }

    /// The least and the greatest distance to starboard that its beams reach, and the same for depth.
    pub fn bounds(&self) -> [[f64; 2]; 2] {
        let points = || self.beams.iter().flat_map(|beam| &beam.path);
        [0, 1].map(|i| points().fold([self.sonar[i]; 2], |[low, high], p| [low.min(p[i]), high.max(p[i])]))
    }

    /// The depth of the detection that is nearest to the sonar.
    pub fn seabed(&self) -> Option<f64> {
        let range = |point: &Point| (point[0] - self.sonar[0]).hypot(point[1] - self.sonar[1]);
        self.detections.iter().min_by(|a, b| range(a).total_cmp(&range(b))).map(|point| point[1])
    }

    /// Gives `visit` each sample that its ray reaches: the place of its beam in the ping, its own place in the beam,
    /// and how far ahead, to starboard and down it is.
    pub fn each_sample(&self, mut visit: impl FnMut(usize, usize, [f64; 3])) {
        for beam in &self.beams {
            for sample in 0..beam.samples.len() {
                let knots = (beam.first + sample as f64 + 0.5) / self.stride;
                let knot = knots as usize;
                let Some(&next) = beam.path.get(knot + 1) else { break };
                let share = knots - knot as f64;
                let [across, depth] = between(beam.path[knot], next, share);
                let ahead = beam.ahead[knot] + (beam.ahead[knot + 1] - beam.ahead[knot]) * share;
                visit(beam.place, sample, [ahead, across, depth]);
            }
        }
    }

    fn mean(&self, beam: &Beam, from: f64, to: f64) -> f32 {
        let samples = self.amplitudes.get(beam.samples.clone()).unwrap_or_default();
        mean_between(samples, from - beam.first, to - beam.first)
    }

    /// Adds its amplitudes to the sum and the count of each pixel that they cover, row after row from the top.
    pub fn paint(&self, across: &Axis, depth: &Axis, pixels: &mut [[f32; 2]]) {
        // Dots that are closer than a pixel leave no hole. Their number is bounded however small the pixels are.
        let most = (across.bins + depth.bins) as f64;
        let dots = |a: Point, b: Point| ((a[0] - b[0]).hypot(a[1] - b[1]) * 1.6).ceil().min(most).max(1.0);
        for (number, beam) in self.beams.iter().enumerate() {
            let edge = |other: usize, knot: usize| {
                let other = self.beams.get(other).and_then(|other| other.path.get(knot));
                let [x, y] = between(beam.path[knot], *other.unwrap_or(&beam.path[knot]), 0.5);
                [across.locate(x), depth.locate(y)]
            };
            for knot in 0..beam.path.len() - 1 {
                let [left, right] = [number.wrapping_sub(1), number + 1]
                    .map(|other| [edge(other, knot), edge(other, knot + 1)]);
                let corners = [left[0], left[1], right[0], right[1]];
                let outside = |i: usize, bins: usize| {
                    corners.iter().all(|c| c[i] < 0.0) || corners.iter().all(|c| c[i] >= bins as f64)
                };
                if outside(0, across.bins) || outside(1, depth.bins) {
                    continue;
                }
                let outward = dots(left[0], left[1]);
                let aside = dots(left[1], right[1]);
                for step in 0..outward as usize {
                    let intervals = |step: usize| (knot as f64 + step as f64 / outward) * self.stride;
                    let value = self.mean(beam, intervals(step), intervals(step + 1));
                    let [a, b] =
                        [left, right].map(|[near, far]| between(near, far, (step as f64 + 0.5) / outward));
                    for dot in (0..aside as usize).filter(|_| !value.is_nan()) {
                        let [x, y] = between(a, b, (dot as f64 + 0.5) / aside);
                        if (0.0..across.bins as f64).contains(&x)
                            && y >= 0.0
                            && let Some(row) = pixels.chunks_exact_mut(across.bins).nth(y as usize)
                        {
                            row[x as usize] = [row[x as usize][0] + value, row[x as usize][1] + 1.0];
                        }
                    }
                }
            }
        }
    }

    /// Raises each bin of `out` to the strongest echo from its depth in any beam. Beyond the range of the nearest
    /// seabed, which every beam hears through its side lobes, only the beams that point at it count.
    pub fn stack(&self, depth: &Axis, out: &mut [f32]) {
        let mut ranges: Vec<_> = self.beams.iter().filter_map(|beam| beam.detection).collect();
        // The very nearest may be a mast or a false detection, so a few more beams go on to the seabed.
        let clear = CLEAR * ranges.iter().copied().fold(f64::INFINITY, f64::min);
        let nearest = crate::statistics::quantile(&mut ranges, 0.03).unwrap_or(f64::INFINITY);
        for beam in &self.beams {
            let whole = beam.detection.is_some_and(|at| at <= NEAREST * nearest);
            let end = if whole { f64::INFINITY } else { clear };
            for (knot, pair) in beam.path.windows(2).enumerate() {
                let start = knot as f64 * self.stride;
                let from = depth.locate(pair[0][1]);
                let to = depth.locate(pair[1][1]);
                if start > end {
                    break;
                }
                let rate = self.stride / (to - from);
                let [first, last] =
                    [from.min(to), from.max(to)].map(|at| (at.round() as usize).min(out.len()));
                for (bin, value) in (first..).zip(&mut out[first..last]) {
                    let near = start + (bin as f64 - from) * rate;
                    if near.max(near + rate) <= end {
                        *value = value.max(self.mean(beam, near, near + rate));
                    }
                }
            }
        }
    }
}
