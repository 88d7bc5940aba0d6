//! Cheap, repeatable irregularity.

use std::sync::LazyLock;

use fastrand::Rng;

/// Scrambles two numbers into one.
#[inline]
pub(crate) fn mix(seed: u64, value: u64) -> u64 {
    let x = (seed ^ value.wrapping_mul(0x9e37_79b9_7f4a_7c15)).wrapping_add(0x632b_e59b_d9b4_e019);
    let x = (x ^ (x >> 32)).wrapping_mul(0xd6e8_feb8_6659_fd93);
    (x ^ (x >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

/// A number from 0 to 1 that depends on nothing but the arguments.
#[inline]
pub(crate) fn fraction(seed: u64, value: u64) -> f64 {
    f64::from((mix(seed, value) >> 32) as u32) / f64::from(u32::MAX)
}

/// The whole part of `x`, rounded down, and the rest.
#[inline]
pub(crate) fn split(x: f64) -> (i64, f64) {
    let whole = x as i64 - i64::from(x < 0.0);
    (whole, x - whole as f64)
}

/// Rises smoothly from 0 to 1 as `x` does.
#[inline]
pub(crate) fn ease(x: f64) -> f64 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}

/// A smooth wave from -1 to 1 with a period of 1, which rises for the share `rise` of it.
#[inline]
pub(crate) fn wave(x: f64, rise: f64) -> f64 {
    let (_, phase) = split(x);
    2.0 * ease((phase / rise).min((1.0 - phase) / (1.0 - rise))) - 1.0
}

/// A smooth random field from -1 to 1 whose features are about 1 wide.
#[inline]
pub(crate) fn field(seed: u64, x: f64, y: f64) -> f64 {
    // Turned, so that the lattice does not line up with north.
    let ((i, u), (j, v)) = (split(0.8 * x + 0.6 * y), split(0.8 * y - 0.6 * x));
    let corner =
        |di: i64, dj: i64| fraction(seed, (i.wrapping_add(di) << 32).wrapping_add(j).wrapping_add(dj) as u64);
    let (u, v) = (ease(u), ease(v));
    let along = |dj| corner(0, dj) * (1.0 - u) + corner(1, dj) * u;
    2.0 * (along(0) * (1.0 - v) + along(1) * v) - 1.0
}

/// A nearly normal number with a standard deviation of 1, never beyond 3.5.
#[inline]
pub(crate) fn normal(rng: &mut Rng) -> f64 {
    let bits = rng.u64(..);
    let sum: u32 = (0..4).map(|part| u32::from((bits >> (16 * part)) as u16)).sum();
    (f64::from(sum) / 65535.0 - 2.0) * 3f64.sqrt()
}

/// Quantiles of the Rayleigh distribution whose mean square is 1.
static RAYLEIGH: LazyLock<[f32; 4096]> =
    LazyLock::new(|| std::array::from_fn(|i| (-((i as f32 + 0.5) / 4096.0).ln()).sqrt()));

/// Multiplies amplitudes by speckle, from none at a `strength` of 0 to fully developed at 1.
pub(crate) fn speckle(amplitudes: &mut [f32], strength: f32, rng: &mut Rng) {
    let table = &*RAYLEIGH;
    for five in amplitudes.chunks_mut(5) {
        let mut bits = rng.u64(..);
        for amplitude in five {
            *amplitude *= 1.0 + strength * (table[bits as usize & 4095] - 1.0);
            bits >>= 12;
        }
    }
}

/// Rounds amplitudes to the counts of a 16-bit converter.
pub(crate) fn digitise(amplitudes: &mut [f32]) {
    // Adding 1.5 * 2^23 leaves no bits for a fraction.
    const WHOLE: f32 = 12_582_912.0;
    for amplitude in amplitudes {
        *amplitude = (amplitude.clamp(-32767.0, 32767.0) + WHOLE) - WHOLE;
    }
}

/// The ratio of amplitudes that is `decibels`.
#[inline]
pub(crate) fn amplitude(decibels: f64) -> f64 {
    (decibels * (std::f64::consts::LN_10 / 20.0)).exp()
}
