//! Elementary functions for the loops that run once for every sounding or sample.
//!
//! Unlike the standard library's they vectorise, and give the same bits on every system. Each is as accurate as
//! its use needs, and the tests below hold it to its bound.
//!
//! | Function | Greatest error | Used for |
//! |---|---|---|
//! | [`sin`] | 1e-9 | beam angles |
//! | [`atan2`] | 4e-7 rad | the angle of a sounding |
//! | [`coarse_atan2_degrees`] | 0.1 degree | bins of backscatter by angle |
//! | [`decibels`] | 2e-5 dB | intensities |
//! | [`log10`] | 2e-5 | corrections of backscatter |
//! | [`power_ratio`] | 0.01% | means of snippets in decibels |
//! | [`coarse_log2`] | 0.008 | side-scan levels |
//! | [`coarse_exp2`] | 0.3% | side-scan gains |

use std::{f32, f64};

/// The bits of the square root of a half.
const ROOT_HALF_BITS: i32 = 0x3f35_04f3;
/// The layout of an `f32`.
const MANTISSA_BITS: u32 = 23;
const EXPONENT_BIAS: i32 = 127;

/// The sine of an angle of up to half a turn, and NaN beyond.
#[inline(always)]
pub fn sin(angle: f64) -> f64 {
    const TAYLOR: [f64; 6] =
        [-1.0 / 6.0, 1.0 / 120.0, -1.0 / 5040.0, 1.0 / 362_880.0, -1.0 / 39_916_800.0, 1.0 / 6_227_020_800.0];
    /// A little over the square of a quarter turn.
    const LARGEST_SQUARE: f64 = 2.5;
    let [a, b, c, d, e, f] = TAYLOR;
    let x =
        if angle.abs() > f64::consts::FRAC_PI_2 { f64::consts::PI.copysign(angle) - angle } else { angle };
    let x2 = x * x;
    let x4 = x2 * x2;
    if x2 > LARGEST_SQUARE {
        f64::NAN
    } else {
        x + x * x2 * (a + b * x2 + x4 * (c + d * x2 + x4 * (e + f * x2)))
    }
}

/// The angle of (`x`, `y`) from the x axis, rad.
#[inline]
pub fn atan2(y: f32, x: f32) -> f32 {
    /// The series of Abramowitz and Stegun, 4.4.49. It is taken about 45 degrees.
    const TERMS: [f32; 8] = [
        -0.333_331_45,
        0.199_935_51,
        -0.142_089,
        0.106_562_64,
        -0.075_289_64,
        0.042_909_614,
        -0.016_165_737,
        0.002_866_225_7,
    ];
    let [a, b, c, d, e, f, g, h] = TERMS;
    let opposite = y.abs();
    let adjacent = x.abs() + 1e-30;
    let t = (opposite - adjacent) / (opposite + adjacent);
    let t2 = t * t;
    let t4 = t2 * t2;
    let series = a + b * t2 + t4 * (c + d * t2) + t4 * t4 * (e + f * t2 + t4 * (g + h * t2));
    let angle = (f32::consts::FRAC_PI_4 + (t + t * t2 * series)).max(0.0);
    (if x < 0.0 { f32::consts::PI - angle } else { angle }).copysign(y)
}

/// The angle of (`x`, `y`) from the x axis in degrees, from -90 to 90. A negative `x` counts as zero.
#[inline(always)]
pub fn coarse_atan2_degrees(y: f32, x: f32) -> f32 {
    /// The fitted departure from a straight line, in degrees.
    const BULGE: [f32; 2] = [14.02, 3.8];
    let opposite = y.abs();
    let adjacent = if x > 1e-6 { x } else { 1e-6 };
    let t = (opposite - adjacent) / (opposite + adjacent);
    (45.0 + t * (45.0 + (1.0 - t.abs()) * (BULGE[0] + BULGE[1] * t.abs()))).copysign(y)
}

/// A positive number as a power of two times (1 + s) / (1 - s), with a small s: that power, and s.
#[inline(always)]
fn reduce(value: f32) -> (i32, f32) {
    let exponent = value.to_bits().cast_signed().wrapping_sub(ROOT_HALF_BITS) >> MANTISSA_BITS;
    let near_one = f32::from_bits(value.to_bits().wrapping_sub((exponent << MANTISSA_BITS).cast_unsigned()));
    (exponent, (near_one - 1.0) / (near_one + 1.0))
}

/// An amplitude in decibels, if it is positive and finite.
#[inline]
pub fn decibels(amplitude: f32) -> Option<f32> {
    let (exponent, s) = reduce(amplitude);
    let series = s * (1.0 + s * s * (1.0 / 3.0 + s * s * (0.2 + s * s * (1.0 / 7.0))));
    let of_exponent = f64::from(exponent) * (20.0 * f64::consts::LOG10_2);
    let level = of_exponent + f64::from(series) * (40.0 * f64::consts::LOG10_E);
    (f32::MIN_POSITIVE..=f32::MAX).contains(&amplitude).then_some(level as f32)
}

/// The common logarithm of a positive number.
#[inline(always)]
pub fn log10(value: f32) -> f32 {
    /// Two thirds, raised to stand for the terms that are left out.
    const CUBIC: f32 = 0.678;
    let (exponent, s) = reduce(value);
    exponent as f32 * f32::consts::LOG10_2 + s * (2.0 + s * s * CUBIC) * f32::consts::LOG10_E
}

/// The ratio of powers that a level in decibels stands for. It is zero below -250 dB, and held above 250 dB.
#[inline(always)]
pub fn power_ratio(level: f32) -> f32 {
    const LARGEST: f32 = 250.0;
    /// Adding this rounds to a whole number, and leaves that in the low bits as a biased exponent.
    const ROUNDER: f32 = ((3 << (MANTISSA_BITS - 1)) + EXPONENT_BIAS) as f32;
    let doublings = level.clamp(-LARGEST, LARGEST) * (f32::consts::LOG2_10 / 10.0);
    let rounded = doublings + ROUNDER;
    let rest = (doublings - (rounded - ROUNDER)) * f32::consts::LN_2;
    let series = 1.0 + rest * (1.0 + rest * (0.5 + rest * (1.0 / 6.0 + rest * (1.0 / 24.0))));
    if level < -LARGEST { 0.0 } else { f32::from_bits(rounded.to_bits() << MANTISSA_BITS) * series }
}

/// The binary logarithm of a positive number.
#[inline]
pub fn coarse_log2(value: f32) -> f32 {
    /// The parabola that best joins one octave to the next.
    const BULGE: f32 = 0.3466;
    let bits = value.to_bits();
    let fraction = f32::from_bits(bits & ((1 << MANTISSA_BITS) - 1) | 1f32.to_bits()) - 1.0;
    ((bits >> MANTISSA_BITS) as i32 - EXPONENT_BIAS) as f32 + fraction + BULGE * fraction * (1.0 - fraction)
}

/// Two to a power.
#[inline]
pub fn coarse_exp2(power: f32) -> f32 {
    /// The power is held to this, so that sums of the results stay finite.
    const LARGEST: f32 = 90.0;
    /// The parabola that best joins one octave to the next.
    const SAG: f32 = 0.34;
    let biased = power.clamp(-LARGEST, LARGEST) + EXPONENT_BIAS as f32;
    let whole = biased as u32;
    let fraction = biased - whole as f32;
    f32::from_bits(whole << MANTISSA_BITS) * (1.0 + fraction - SAG * fraction * (1.0 - fraction))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn angles_are_within_their_bounds() {
        for angle in (-17_999..18_000).map(|step| (f64::from(step) / 100.0).to_radians()) {
            assert!((sin(angle) - angle.sin()).abs() < 1e-9, "{angle}");
            let (y, x) = (angle as f32).sin_cos();
            let exact = f64::from(y).atan2(x.into());
            assert!((f64::from(atan2(y, x)) - exact).abs() < 4e-7, "{angle}");
            assert!(
                x <= 0.0 || (f64::from(coarse_atan2_degrees(y, x)) - exact.to_degrees()).abs() < 0.1,
                "{angle}"
            );
        }
        for (y, x) in [(0.0, 0.0), (0.0, 9e3), (1e-3, 0.0)] {
            assert!((f64::from(atan2(y, x)) - f64::from(y).atan2(x.into())).abs() < 4e-7, "{y} {x}");
        }
        assert!(sin(5.0).is_nan());
    }

    #[test]
    fn logarithms_and_powers_are_within_their_bounds() {
        for value in (-3000..3000).map(|step| 1.007f32.powi(step)) {
            let exact = f64::from(value).log10();
            assert!((f64::from(decibels(value).unwrap()) - 20.0 * exact).abs() < 2e-5, "{value}");
            assert!((f64::from(log10(value)) - exact).abs() < 2e-5, "{value}");
        }
        assert_eq!([0.0, -0.0, -1.0, f32::NAN, f32::INFINITY].map(decibels), [None; 5]);
        for level in (-25_000..25_000).map(|step| step as f32 / 100.0) {
            let exact = 10f64.powf(f64::from(level) / 10.0);
            assert!((f64::from(power_ratio(level)) / exact - 1.0).abs() < 1e-4, "{level}");
        }
        assert!(power_ratio(f32::NEG_INFINITY) == 0.0 && power_ratio(f32::NAN).is_nan());
        for power in (-8000..8000).map(|step| step as f32 / 100.0) {
            assert!((coarse_log2(power.exp2()) - power).abs() < 0.008, "{power}");
            assert!((coarse_exp2(power) / power.exp2() - 1.0).abs() < 0.003, "{power}");
        }
    }
}
