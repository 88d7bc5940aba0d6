//! The amplitudes of one beam, and their move from slant range to ground range.

use swathe_model::{ChannelKind, Scale, Trace};

use super::{Conditioning, OCTAVE_DB, exp2};
use crate::lanes;

/// No side-scan reaches further than this, m.
const FURTHEST: f64 = 30_000.0;
/// A sample larger than this is no measurement.
const LOUDEST: f32 = 1e30;
/// The echo takes this share of the altitude to rise, so the nadir is drawn from just behind it.
pub(super) const RISE: f32 = 0.01;

/// No side-scan has samples closer than this, or a shorter range, m.
const FINEST_SPACING: f64 = 1e-5;
const SHORTEST_RANGE: f64 = 0.1;
/// No beam of a multi-beam side-scan lies further than this from its sonar, m.
const FURTHEST_BEAM: f64 = 100.0;
/// Ranges that differ by less than this share are one range setting.
const SAME_RANGE: f64 = 0.1;

/// A count of samples that is added to this is in the low bits. Unlike a cast, that vectorises.
const WHOLE: f32 = (1 << 23) as f32;

/// One side of the track.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Side {
    /// To the left.
    #[default]
    Port,
    /// To the right.
    Starboard,
}

impl Side {
    /// Both, in the order of their numbers.
    pub const BOTH: [Self; 2] = [Self::Port, Self::Starboard];

    /// -1 to port and 1 to starboard.
    pub fn sign(self) -> f64 {
        if self == Self::Port { -1.0 } else { 1.0 }
    }
}

/// What one beam heard on one side.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Echo {
    /// The side, after any swap.
    pub side: Side,
    /// How far the beam lies ahead of the sonar, m.
    pub forward: f64,
    /// The range at which the first sample begins, m.
    pub first: f64,
    /// The range from one sample to the next, m.
    pub spacing: f64,
    /// Those are ranges over the ground, and the water column is not there.
    pub ground_range: bool,
    /// Amplitudes from near to far, finite and not negative. Decibels have been undone, and no gain applied.
    pub samples: Vec<f32>,
    /// The factor that takes away this ping's stripe, and the changes of gain earlier in its line.
    pub destripe: f32,
    /// Its range does not fit those of its neighbours, so it is not mapped.
    pub rejected: bool,
}

impl Echo {
    /// Takes the samples of `trace`, and leaves it `spare` in their place.
    pub(super) fn take(trace: &mut Trace, conditioning: &Conditioning, spare: Vec<f32>) -> Self {
        let mut samples = std::mem::replace(&mut trace.samples, spare);
        if trace.imaginary.len() == samples.len() {
            samples.iter_mut().zip(&trace.imaginary).for_each(|(re, im)| *re = (*re * *re + im * im).sqrt());
        }
        let decibels = match trace.scale {
            Scale::Decibel => Some(1.0),
            Scale::Compressed => conditioning.decibels_per_count,
            _ => None,
        };
        if let Some(octaves) = decibels.map(|decibels| decibels as f32 / OCTAVE_DB) {
            samples.iter_mut().for_each(|v| *v = if v.is_finite() { exp2(*v * octaves) } else { 0.0 });
        }
        lanes::change(&mut samples, |v| if v.abs() < LOUDEST { v.abs() } else { 0.0 });
        let range =
            |time: f64| conditioning.sound_speed.map_or(trace.ping.range(time), |speed| time * speed / 2.0);
        let mut echo = Self {
            side: Side::BOTH
                [usize::from((trace.channel.kind == ChannelKind::Starboard) != conditioning.swap_sides)],
            forward: trace.forward,
            first: range(trace.start),
            spacing: range(trace.interval),
            ground_range: trace.ground_range,
            samples,
            destripe: 1.0,
            rejected: false,
        };
        let sane = echo.spacing > FINEST_SPACING
            && echo.first > -FURTHEST
            && echo.forward.abs() < FURTHEST_BEAM
            && echo.samples.len() < WHOLE as usize;
        echo.rejected = !(sane && (SHORTEST_RANGE..FURTHEST).contains(&echo.range()));
        echo
    }

    /// A copy that is averaged down to at most `samples`.
    pub(super) fn thinned(&self, samples: usize) -> Self {
        let group = self.samples.len().div_ceil(samples).max(1);
        let means = self.samples.chunks_exact(group).map(|run| run.iter().sum::<f32>() / group as f32);
        Self { samples: means.collect(), spacing: self.spacing * group as f64, ..*self }
    }

    /// The range at which the last sample ends, m.
    pub fn range(&self) -> f64 {
        self.first + self.spacing * self.samples.len() as f64
    }

    /// Whether `other` was recorded with about the same range.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        (self.range() - other.range()).abs() <= SAME_RANGE * self.range()
    }

    /// The distance over a level seabed, `altitude` below, of one of its ranges; 0 in the water column.
    pub fn ground(&self, range: f64, altitude: f64) -> f64 {
        let range = range.max(0.0);
        if self.ground_range { range } else { (range * range - altitude * altitude).max(0.0).sqrt() }
    }

    /// The mean amplitude in each strip of seabed `width` metres wide, from the nadir outwards, and how many
    /// strips at the start were not recorded. `sums` is working space.
    pub(super) fn bins(&self, altitude: f64, width: f64, sums: &mut Vec<f64>, out: &mut Vec<f32>) -> usize {
        running_sums(&self.samples, sums);
        let strips = |range| (self.ground(range, altitude) / width + 0.5) as usize;
        let height = if self.ground_range { 0.0 } else { (altitude / self.spacing) as f32 };
        let step = (width / self.spacing) as f32;
        let first = (self.first / self.spacing) as f32;
        let count = self.samples.len() as f32;
        // The edge before a strip, counted in samples.
        let edge = |strip: f32| {
            let ground = strip * step;
            let slant = (ground * ground + height * height).sqrt();
            slant.max(0.5 * slant + height * (0.5 + RISE)) - first
        };
        let earliest = (height * (1.0 + RISE) - first).min(count - 1.0).max(0.0);
        let last = self.samples.len() - 1;
        let (sums, samples) = (&sums[..=last], &self.samples[..=last]);
        let sum_to = |(sample, part): (u32, f32)| {
            let sample = (sample as usize).min(last);
            sums[sample] + f64::from(part * samples[sample])
        };
        // Where the last strip ended, and the sum up to there.
        let mut reached = ((0, 0.0), 0.0);
        out.clear();
        out.resize(strips(self.range()), 0.0);
        let all = out.len();
        lanes::map(
            &mut out[..],
            all,
            #[inline(always)]
            |_, strip| [strip as i32 as f32],
            #[inline(always)]
            |[strip]| {
                let near = edge(strip);
                let far = edge(strip + 1.0);
                // A strip narrower than a sample lies between two.
                let is_moved = (near < earliest) | (far - near < 1.0) | (far > count);
                let length = (far - near).max(1.0).min(count - earliest);
                let moved = ((near + far - length) / 2.0).min(count - length).max(earliest);
                let near = if is_moved { moved } else { near };
                let far = if is_moved { moved + length } else { far };
                let first = near.floor().min(count - 1.0).max(0.0);
                let last = far.floor().min(count - 1.0).max(0.0);
                [first + WHOLE, near - first, last + WHOLE, far - last, 1.0 / (far - near)]
            },
            #[inline(always)]
            |out, strip, [first, into_first, last, into_last, per_sample]| {
                let near = (first.to_bits() - WHOLE.to_bits(), into_first);
                let far = (last.to_bits() - WHOLE.to_bits(), into_last);
                let from = if near == reached.0 { reached.1 } else { sum_to(near) };
                reached = (far, sum_to(far));
                out[strip] = (reached.1 - from) as f32 * per_sample;
            },
        );
        strips(self.first).min(all)
    }
}

/// The sum of the samples before each one.
fn running_sums(samples: &[f32], sums: &mut Vec<f64>) {
    sums.resize(samples.len(), 0.0);
    let (fours, rest) = samples.as_chunks::<4>();
    let (out, out_rest) = sums.as_chunks_mut::<4>();
    let mut total = 0.0;
    // Only one addition in four waits for the one before.
    for (&[a, b, c, d], out) in fours.iter().zip(out) {
        *out = [0.0, a, a + b, a + b + c].map(|part| total + f64::from(part));
        total += f64::from(a + b + c + d);
    }
    for (&sample, out) in rest.iter().zip(out_rest) {
        *out = total;
        total += f64::from(sample);
    }
}
