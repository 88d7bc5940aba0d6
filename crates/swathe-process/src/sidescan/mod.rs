//! From side-scan traces to a mosaic.
//!
//! A [`Window`] turns the pings of one band into [`Row`]s, each with its altitude and its place. A row depends
//! only on the [`REACH`] pings on either side of it, so a line can be cut anywhere. A [`GainSample`] of each
//! line leads to a [`Gain`] for each, and a [`Painter`] lays the rows on a grid.

mod bottom;
mod echo;
mod gain;
mod levels;
mod mosaic;
mod placement;
mod row;
mod sample;
mod sensors;
#[cfg(test)]
mod tests;
mod window;

pub use echo::{Echo, Side};
pub use gain::{Curves, Gain, Levels};
pub use mosaic::{MosaicCell, Painter, grey};
pub use placement::{Layback, Placement, TowConfiguration};
pub use row::{AltitudeSource, Row};
pub use sample::{GainSample, Sampler};
pub use window::{Conditioning, REACH, Window};

/// Decibels of amplitude in a factor of two.
const OCTAVE_DB: f32 = 6.0206;

/// The binary logarithm of a positive number to within 0.008, in operations that vectorise.
#[inline]
fn log2(value: f32) -> f32 {
    let bits = value.to_bits();
    let fraction = f32::from_bits(bits & 0x7f_ffff | 0x3f80_0000) - 1.0;
    ((bits >> 23) as i32 - 127) as f32 + fraction + 0.3466 * fraction * (1.0 - fraction)
}

/// Two to a power, to within 0.3%. The power is held to what a sum of such numbers can bear.
#[inline]
fn exp2(power: f32) -> f32 {
    let raised = power.clamp(-90.0, 90.0) + 127.0;
    let whole = raised as u32;
    let fraction = raised - whole as f32;
    f32::from_bits(whole << 23) * (1.0 + fraction - 0.34 * fraction * (1.0 - fraction))
}

/// The median of a few values, which it reorders. Of an even number it is the mean of the middle two.
fn middle(values: &mut [f32]) -> Option<f32> {
    values.sort_unstable_by(f32::total_cmp);
    Some((values.get(values.len() / 2)? + values[(values.len() - 1) / 2]) / 2.0)
}
