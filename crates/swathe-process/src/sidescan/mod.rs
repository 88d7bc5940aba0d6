//! From side-scan traces to a mosaic.
//!
//! A first pass over a line keeps a [`PingSummary`] of each ping, from which its [`LineProfile`] follows the bottom
//! and the gain from end to end. A [`Window`] then finishes [`Row`]s, each of which depends only on that profile and
//! on the [`REACH`] pings on either side, so a line can be cut anywhere. A [`GainSample`] of each line leads to a
//! [`Gain`] for each, and a [`Painter`] lays the rows on a grid.

mod across;
mod bottom;
mod bottom_track;
mod coverage;
mod echo;
mod gain;
mod gain_fit;
mod gain_steps;
mod levels;
mod matching;
mod mosaic;
mod obstacles;
mod overlap;
mod placement;
mod profile;
mod row;
mod sample;
mod section;
mod sensors;
mod sweep;
#[cfg(test)]
mod tests;
mod texture;
mod window;

pub use across::Across;
pub use coverage::{CoverageCell, Footprint, Footprints};
pub use echo::{Echo, Side};
pub use gain::{Curves, Gain, Levels};
pub use matching::{Correction, Match};
pub use mosaic::{Brush, Painter, Stroke, grey};
pub use overlap::{MosaicCell, Overlap};
pub use placement::{Layback, Placement, TowConfiguration};
pub use profile::{LineProfile, PingSummary};
pub use row::{AltitudeSource, Row};
pub use sample::GainSample;
pub use section::Section;
use swathe_model::approximate::{coarse_exp2 as exp2, coarse_log2 as log2};
pub use texture::Run;
pub use window::{Conditioning, REACH, Window};

/// Decibels of amplitude in a factor of two.
const OCTAVE_DB: f32 = 6.0206;

/// The median of a few values, which it reorders. Of an even number it is the mean of the middle two.
fn middle(values: &mut [f32]) -> Option<f32> {
    values.sort_unstable_by(f32::total_cmp);
    Some((values.get(values.len() / 2)? + values[(values.len() - 1) / 2]) / 2.0)
}
