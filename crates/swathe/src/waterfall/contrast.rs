//! From amplitudes to shades.

use swathe_process::statistics::quantile;

/// The widest span of a picture, dB.
const WIDEST: f32 = 70.0;

/// The levels that the two ends of a palette stand for, in decibels of amplitude.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Contrast {
    /// The weak end.
    pub low: f32,
    /// The strong end.
    pub high: f32,
}

impl Contrast {
    /// The span in which the share `quiet` of `amplitudes` is at the weak end, and hardly any beyond the other.
    pub fn of(amplitudes: &[f32], quiet: f64) -> Self {
        // An odd step does not keep to a few columns of a picture.
        let sample = amplitudes.iter().step_by((amplitudes.len() / 200_000) | 1);
        let mut sample: Vec<f32> = sample.copied().filter(|value| value.is_normal()).collect();
        let mut level = |share| quantile(&mut sample, share).map_or(0.0, |value| 20.0 * value.log10());
        let low = level(quiet);
        let high = level(0.998);
        Self { low: low.clamp(high - WIDEST, high - 6.0), high }
    }

    /// How far along the palette `amplitude` is, from 0 to 1. NaN stays NaN.
    #[inline]
    pub fn shade(&self, amplitude: f32) -> f32 {
        ((20.0 * amplitude.log10() - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }
}
