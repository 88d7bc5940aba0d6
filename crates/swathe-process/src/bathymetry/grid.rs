//! The cell of a depth grid, and the filling of small holes.

use bytemuck::{Pod, Zeroable};

use super::Sounding;
use crate::tiles::Cell;

/// Cells count in tenths of a millimetre.
const PER_METRE: f64 = 1e4;
/// Added to elevations, so that the highest is an unsigned maximum and zero can mean none.
const FLOOR: i64 = 1 << 30;

/// The soundings in one cell. The sums may wrap: what is worked out from them is still exact.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct DepthCell {
    sum: i64,
    squares: i64,
    uncertainty: u64,
    count: u32,
    highest: u32,
}

impl Cell for DepthCell {
    #[inline]
    fn merge(&mut self, other: &Self) {
        self.sum = self.sum.wrapping_add(other.sum);
        self.squares = self.squares.wrapping_add(other.squares);
        self.uncertainty = self.uncertainty.wrapping_add(other.uncertainty);
        self.count = self.count.saturating_add(other.count);
        self.highest = self.highest.max(other.highest);
    }

    #[inline]
    fn is_empty(&self) -> bool {
        self.count == 0
    }
}

impl DepthCell {
    /// A cell of one sounding.
    #[inline]
    pub fn of(sounding: &Sounding) -> Self {
        Self::new(sounding.depth, sounding.vertical_uncertainty)
    }

    /// A cell of one depth with its vertical uncertainty, m.
    #[inline]
    pub fn new(depth: f64, uncertainty: f32) -> Self {
        let raised = (FLOOR as f64 + 0.5 - depth * PER_METRE) as u32;
        let elevation = i64::from(raised) - FLOOR;
        let uncertainty = u64::from((uncertainty * PER_METRE as f32 + 0.5) as u32);
        Self {
            sum: elevation,
            squares: elevation.wrapping_mul(elevation),
            uncertainty,
            count: 1,
            highest: raised,
        }
    }

    /// How many soundings it holds.
    pub fn count(&self) -> u32 {
        self.count
    }

    /// Their mean elevation, m; NaN if there is none.
    pub fn elevation(&self) -> f64 {
        self.sum as f64 / f64::from(self.count) / PER_METRE
    }

    /// Their mean vertical uncertainty, m.
    pub fn uncertainty(&self) -> f64 {
        self.uncertainty as f64 / f64::from(self.count) / PER_METRE
    }

    /// The elevation of the shoalest, m.
    pub fn shoalest(&self) -> f64 {
        if self.count == 0 { f64::NAN } else { (i64::from(self.highest) - FLOOR) as f64 / PER_METRE }
    }

    /// Their sample standard deviation, m; NaN for fewer than two.
    pub fn deviation(&self) -> f64 {
        if self.count < 2 {
            return f64::NAN;
        }
        let count = i64::from(self.count);
        let mean = self.sum / count;
        let rest = self.sum % count;
        let about_mean = self.squares.wrapping_sub(mean.wrapping_mul(self.sum.wrapping_add(rest))) as u64;
        ((about_mean as f64 - (rest as f64).powi(2) / count as f64).max(0.0) / (count - 1) as f64).sqrt()
            / PER_METRE
    }
}

/// The value for the empty cell at `index` of a raster `width` cells wide, if it lies in a hole no more than
/// `size` cells across; the raster must extend `size` cells around it. Each of the four lines through the
/// cell that has data on both sides gives a linear estimate, and the shorter ones weigh more. Two such lines
/// are needed, so the edge of a survey does not grow.
pub fn fill_holes(values: &[f32], width: usize, index: usize, size: usize) -> Option<f32> {
    let mut sum = 0.0;
    let mut weights = 0.0;
    let mut lines = 0;
    for (step, length) in [(1, 1.0), (width, 1.0), (width + 1, 2f32.sqrt()), (width - 1, 2f32.sqrt())] {
        let nearest = |at: &dyn Fn(usize) -> usize| {
            (1..=size).find_map(|n| values.get(at(n * step)).filter(|v| !v.is_nan()).map(|&v| (n as f32, v)))
        };
        if let (Some((a, before)), Some((b, after))) =
            (nearest(&|by| index.wrapping_sub(by)), nearest(&|by| index + by))
            && a + b - 1.0 <= size as f32
        {
            let weight = ((a + b) * length).powi(-2);
            sum += weight * (before * b + after * a) / (a + b);
            weights += weight;
            lines += 1;
        }
    }
    (lines >= 2).then(|| sum / weights)
}
