//! The traces of a side-scan.
//!
//! The seabed under the fan is cut into facets from the nadir outwards. Each one that nothing nearer hides adds
//! its echo to the samples of its slant ranges. Rays are straight, at the speed of sound at the sonar.

use swathe_model::{Channel, ChannelKind, Item, Settings, Trace, make};

use crate::Line;
use crate::line::Shot;
use crate::noise::{amplitude, digitise, field, speckle, wave};
use crate::vector::{Axes, Vector, vector};

/// Facets out to the full range, away from targets.
const FACETS: f64 = 400.0;
/// The width of facets near targets, m.
const FINE: f64 = 0.025;
/// Counts for a reflectivity of 1, and those of the receiver's noise.
const FULL_SCALE: f64 = 150_000.0;
const NOISE: f32 = 60.0;

/// A side-scan sonar. Its samples are whole numbers up to 32,767.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SideScan {
    /// The frequency of each band, Hz. Higher ones fade sooner.
    pub frequencies: Vec<f32>,
    /// Slant range, m.
    pub range: f64,
    /// The range in the second half of each line, m.
    pub second_range: Option<f64>,
    /// Samples on each side.
    pub samples: usize,
    /// From 0 for no speckle to 1 for that of a single look.
    pub speckle: f32,
    /// The gain of each line over that of the one before, for three lines and then again. It is not recorded, dB.
    pub gain_step: f64,
    /// The share of pings that are 10 dB too weak or too strong.
    pub stripes: f64,
}

impl Default for SideScan {
    fn default() -> Self {
        Self {
            frequencies: vec![400e3],
            range: 50.0,
            second_range: None,
            samples: 1024,
            speckle: 0.6,
            gain_step: 0.0,
            stripes: 0.0,
        }
    }
}

/// A strip of seabed that the sonar sees.
struct Facet {
    /// The slant ranges of its edges.
    near: f64,
    far: f64,
    /// Its echo power times its width.
    energy: f64,
}

/// One side of the fan.
struct Fan<'a> {
    line: &'a Line<'a>,
    /// The point of the fan's plane that is below the sonar, at the sonar's depth below chart datum.
    origin: Vector,
    /// The level unit vector to this side.
    outward: Vector,
    /// Distance down the fan's plane for each metre of depth.
    stretch: f64,
    /// The sine and cosine of the angle by which the beam's axis points down.
    tilt: (f64, f64),
}

impl Fan<'_> {
    fn facets(&self, range: f64) -> Vec<Facet> {
        let terrain = &self.line.terrain;
        let rough = self.line.survey.seabed.patches;
        let coarse = range / FACETS;
        let targets: Vec<_> =
            terrain.solids.iter().filter_map(|solid| solid.passed(self.origin, self.outward)).collect();
        let drop = |at: Vector| (terrain.depth(at.x, at.y) - self.origin.z) * self.stretch;
        let mut facets = Vec::with_capacity(FACETS as usize + 1);
        let (mut y0, mut z0) = (0.0, drop(self.origin));
        // The highest slope at which the seabed has been seen so far.
        let (mut r0, mut horizon) = (z0.abs(), f64::MIN);
        while y0 < range {
            let near_target = targets.iter().any(|&(near, far)| y0 + coarse >= near && y0 <= far);
            let y1 = y0 + if near_target { FINE.max(coarse / 16.0).min(coarse) } else { coarse };
            let at = self.origin + self.outward * y1;
            let z1 = drop(at);
            let (r1, rise) = ((y1 * y1 + z1 * z1).sqrt(), -z1 / y1);
            if rise > horizon {
                let (dy, dz) = (y1 - y0, z1 - z0);
                // The share of the facet that is below the line of sight over the horizon.
                let hidden =
                    if y0 > 0.0 { ((horizon * y0 + z0) / (-dz - horizon * dy)).max(0.0) } else { 0.0 };
                let width = (dy * dy + dz * dz).sqrt();
                let cos_incidence = (dy * z1 - dz * y1) / (width * r1);
                let off_axis = (z1 * self.tilt.1 - y1 * self.tilt.0) / r1;
                let pattern = 1.0 / (1.0 + 5.0 * off_axis * off_axis);
                let mut echo = terrain.reflectivity(at.x, at.y) * cos_incidence * pattern;
                if rough {
                    echo *= ripples(at);
                }
                let from = r0 + hidden * (r1 - r0);
                facets.push(Facet {
                    near: from.min(r1),
                    far: from.max(r1),
                    energy: echo * echo * width * (1.0 - hidden),
                });
                horizon = rise;
            }
            (y0, z0, r0) = (y1, z1, r1);
        }
        facets
    }
}

/// How ripples, too small to show in the depth, change the echo.
#[inline]
fn ripples(at: Vector) -> f64 {
    let drift = field(11, at.x / 5.0, at.y / 5.0);
    1.0 + (0.1 + 0.08 * drift) * wave(0.7 * at.x + 0.45 * at.y + 1.1 * drift, 0.5)
}

impl SideScan {
    /// Appends the traces of one ping.
    pub(crate) fn ping(&self, line: &Line, shot: &Shot, items: &mut Vec<Item>) {
        let range = self.second_range.filter(|_| shot.late).unwrap_or(self.range);
        let mounting = Axes::of(&line.installations[0].receiver);
        let (yaw, pitch, roll) = line.carrier.at(shot.time).axes.carry(&mounting).angles();
        let sonar = line.transducer(shot.time) - vector(0.0, 0.0, shot.tide);
        let altitude = line.terrain.ground(sonar.x, sonar.y) - sonar.z;
        let origin = sonar + vector(yaw.cos(), yaw.sin(), 0.0) * (altitude * pitch.tan());
        let sides = [(ChannelKind::Port, -1.0), (ChannelKind::Starboard, 1.0)].map(|(kind, sign)| {
            let outward = vector(-yaw.sin(), yaw.cos(), 0.0) * sign;
            let tilt = (20f64.to_radians() + sign * roll).sin_cos();
            (kind, Fan { line, origin, outward, stretch: 1.0 / pitch.cos(), tilt }.facets(range))
        });

        let mut rng = shot.rng(2);
        let (striped, stripe) = (rng.f64() < self.stripes, if rng.bool() { 10.0 } else { -10.0 });
        let gain = FULL_SCALE
            * amplitude(self.gain_step * (line.index % 3) as f64 + if striped { stripe } else { 0.0 });
        let spacing = range / self.samples as f64;
        let interval = shot.ping.travel_time(spacing);
        for (&frequency, band) in self.frequencies.iter().zip(0..) {
            let mut ping = shot.ping.clone();
            ping.settings =
                make!(Settings { frequency: Some(frequency), sample_rate: Some(interval.recip() as f32) });
            for (kind, facets) in &sides {
                let mut samples = self.powers(facets, spacing, f64::from(frequency), gain);
                samples.iter_mut().for_each(|power| *power = power.sqrt());
                speckle(&mut samples, self.speckle, &mut rng);
                digitise(&mut samples);
                let channel = Channel::new(*kind, band);
                items.push(
                    make!(Trace { ping: ping.clone(), channel, interval, count: self.samples, samples })
                        .into(),
                );
            }
        }
    }

    /// The mean square of each sample.
    fn powers(&self, facets: &[Facet], spacing: f64, frequency: f64, gain: f64) -> Vec<f32> {
        let mut powers = vec![NOISE * NOISE; self.samples];
        // What the time-varied gain leaves of spreading and absorption halves the power at this range.
        let half_range = 2e4 / (frequency / 2.0).sqrt();
        for facet in facets {
            let fading = 1.0 / (1.0 + (facet.far / half_range).powi(2));
            let (near, far) = (facet.near / spacing, facet.far / spacing + 1e-6);
            let density = facet.energy * gain * gain * fading / (spacing * (far - near));
            let (first, last) = (near as usize, far as usize);
            for (index, power) in powers.iter_mut().enumerate().take(last.saturating_add(1)).skip(first) {
                let covered = if first < index && index < last {
                    1.0
                } else {
                    far.min(index as f64 + 1.0) - near.max(index as f64)
                };
                *power += (density * covered) as f32;
            }
        }
        powers
    }
}
