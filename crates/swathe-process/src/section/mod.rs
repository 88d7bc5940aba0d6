//! From the echoes of sonars that look down to pictures with a depth axis: sub-bottom sections, echograms, and
//! the water column of a multibeam.

mod envelope;
mod fan;
mod trace;

pub use envelope::Envelope;
pub use fan::{Aim, Fan};
pub use trace::{automatic_gain, decay, first_return, gain_from_seabed};

/// No echo comes from further away, m.
pub const FURTHEST: f64 = 24_000.0;

/// A length that is cut into equal bins.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis {
    /// Where the first bin begins, m.
    pub from: f64,
    /// Where the last one ends, m.
    pub to: f64,
    /// How many there are.
    pub bins: usize,
}

impl Axis {
    /// The length of a bin, m.
    #[inline]
    pub fn step(&self) -> f64 {
        (self.to - self.from) / self.bins as f64
    }

    /// The place that is `bins` from its start, m.
    #[inline]
    pub fn at(&self, bins: f64) -> f64 {
        self.from + bins * self.step()
    }

    /// How many bins `place` is from its start.
    #[inline]
    pub fn locate(&self, place: f64) -> f64 {
        (place - self.from) / self.step()
    }
}

/// The mean of `samples` between two places, where sample `i` reaches from `i` to `i + 1`. A span that is shorter
/// than a sample is widened to one, which interpolates. It is NaN where the middle of the span is outside.
#[inline]
pub fn mean_between(samples: &[f32], from: f64, to: f64) -> f32 {
    let middle = (from + to) / 2.0;
    let half = ((to - from).abs() / 2.0).max(0.5);
    let count = samples.len() as f64;
    if !(0.0..count).contains(&middle) {
        return f32::NAN;
    }
    let from = (middle - half).max(0.0);
    let to = (middle + half).min(count);
    let first = from as usize;
    let last = (to as usize).min(samples.len() - 1);
    if first == last {
        return samples[first];
    }
    let ends =
        samples[first] * (first as f64 + 1.0 - from) as f32 + samples[last] * (to - last as f64) as f32;
    (ends + samples[first + 1..last].iter().sum::<f32>()) / (to - from) as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_span_is_averaged_or_interpolated() {
        let samples = [2.0, 4.0, 12.0, 0.0];
        assert_eq!(mean_between(&samples, 0.5, 3.0), (1.0 + 4.0 + 12.0) / 2.5);
        assert_eq!(mean_between(&samples, 1.7, 1.8), 6.0);
        assert_eq!(mean_between(&samples, 0.0, 0.1), 2.0);
        assert_eq!(mean_between(&samples, -1e30, 1e30), 4.5);
        for (from, to) in [(-2.0, 1.0), (4.0, 4.1), (f64::NAN, 1.0), (0.0, f64::INFINITY)] {
            assert!(mean_between(&samples, from, to).is_nan());
        }
        assert!(mean_between(&[], 0.0, 0.0).is_nan());
    }
}
