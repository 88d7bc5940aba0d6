//! From side-scan traces to a mosaic.
//!
//! A [`Window`] turns the pings of one band into [`Row`]s, each with its altitude and its place. A row depends
//! only on the [`REACH`] pings on either side of it, so a line can be cut anywhere. A [`GainSample`] of each
//! line leads to a [`Gain`] for each, and a [`Painter`] lays the rows on a grid.

mod across;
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

pub use across::Across;
pub use echo::{Echo, Side};
pub use gain::{Curves, Gain, Levels};
pub use mosaic::{MosaicCell, Painter, grey};
pub use placement::{Layback, Placement, TowConfiguration};
pub use row::{AltitudeSource, Row};
pub use sample::{GainSample, Sampler};
use swathe_model::approximate::{coarse_exp2 as exp2, coarse_log2 as log2};
pub use window::{Conditioning, REACH, Window};

/// Decibels of amplitude in a factor of two.
const OCTAVE_DB: f32 = 6.0206;

/// The median of a few values, which it reorders. Of an even number it is the mean of the middle two.
fn middle(values: &mut [f32]) -> Option<f32> {
    values.sort_unstable_by(f32::total_cmp);
    Some((values.get(values.len() / 2)? + values[(values.len() - 1) / 2]) / 2.0)
}
