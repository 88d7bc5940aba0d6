//! The cells of a mosaic, and how lines that overlap combine in them.

use std::io;

use bytemuck::{Pod, Zeroable};

use super::Brush;
use crate::tiles::{Cell, Patch, Tiles};

/// The low bits of a blended cell hold its weight: enough for 131,000 of the best views.
const WEIGHT_BITS: u32 = 27;
/// Marks a cell that holds one line's grey in its lowest byte, under that line's claim to be on top.
const ON_TOP: u64 = 1 << 63;
/// The bits of a line's rank, and of the weight of one view.
const RANK_BITS: u32 = 32;
const VIEW_BITS: u32 = 10;

/// How lines that overlap combine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overlap {
    /// Their mean, weighted by the quality of their views.
    Blend,
    /// The one with the best view.
    Best,
    /// The one of the highest rank.
    Order,
    /// The brightest.
    Brightest,
}

/// A weighted sum of greys above the sum of their weights, or else the grey of the line that is on top.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct MosaicCell(u64);

impl Cell for MosaicCell {
    #[inline]
    fn merge(&mut self, other: &Self) {
        let blended = (self.0 | other.0) & ON_TOP == 0;
        self.0 = if blended { (self.0 + other.0) & !ON_TOP } else { self.0.max(other.0) };
    }

    #[inline]
    fn is_empty(&self) -> bool {
        self.0 == 0
    }
}

impl MosaicCell {
    /// From 1 to 255; NaN if it is empty.
    #[inline]
    pub fn grey(&self) -> f32 {
        let blended = (self.0 >> WEIGHT_BITS) as i64 as f32 / (self.0 % (1 << WEIGHT_BITS)) as i32 as f32;
        if self.0 & ON_TOP == 0 { blended } else { f32::from(self.0 as u8) }
    }
}

/// What a painter gathers of its own line in a cell.
pub(super) trait Deposit: Cell {
    /// Adds one view. With no weight it changes nothing.
    fn add(&mut self, grey: u32, weight: u32);

    /// Moves all that is in `patch` to the mosaic.
    fn flush(patch: &mut Patch<Self>, tiles: &Tiles<MosaicCell>, brush: &Brush) -> io::Result<()>;
}

impl Deposit for MosaicCell {
    #[inline]
    fn add(&mut self, grey: u32, weight: u32) {
        self.0 = (self.0 + (u64::from(grey) << WEIGHT_BITS | 1) * u64::from(weight)) & !ON_TOP;
    }

    fn flush(patch: &mut Patch<Self>, tiles: &Tiles<MosaicCell>, _brush: &Brush) -> io::Result<()> {
        tiles.merge(patch)
    }
}

/// The pings of one line in a cell. They are averaged before the line competes with others, so that a coarse cell is
/// neither the brightest of its speckle nor blind to a target that one of them saw.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct LineCell {
    greys: u64,
    count: u32,
    best_weight: u32,
}

impl Cell for LineCell {
    #[inline]
    fn merge(&mut self, other: &Self) {
        self.greys = self.greys.wrapping_add(other.greys);
        self.count = self.count.wrapping_add(other.count);
        self.best_weight = self.best_weight.max(other.best_weight);
    }

    #[inline]
    fn is_empty(&self) -> bool {
        self.count == 0
    }
}

impl Deposit for LineCell {
    #[inline]
    fn add(&mut self, grey: u32, weight: u32) {
        let count = u32::from(weight > 0);
        self.merge(&Self { greys: u64::from(grey * count), count, best_weight: weight });
    }

    fn flush(patch: &mut Patch<Self>, tiles: &Tiles<MosaicCell>, brush: &Brush) -> io::Result<()> {
        let claim = |cell: &Self| {
            let count = u64::from(cell.count);
            let Some(grey) = (cell.greys + count / 2).checked_div(count) else { return MosaicCell(0) };
            let weight = u64::from(cell.best_weight);
            let claim = match brush.overlap {
                Overlap::Order => u64::from(brush.rank) << VIEW_BITS | weight,
                Overlap::Best | Overlap::Blend => weight << RANK_BITS | u64::from(brush.rank),
                Overlap::Brightest => 0,
            };
            MosaicCell(ON_TOP | claim << u8::BITS | grey)
        };
        patch.drain().try_for_each(|(key, cells)| tiles.add(key, cells.iter().map(claim).collect()))
    }
}

/// The tiles that one painter is working on.
pub(super) enum Canvas {
    Blend(Patch<MosaicCell>),
    Apart(Patch<LineCell>),
}

impl Canvas {
    pub fn new(overlap: Overlap) -> Self {
        if overlap == Overlap::Blend { Self::Blend(Patch::default()) } else { Self::Apart(Patch::default()) }
    }

    pub fn flush(&mut self, tiles: &Tiles<MosaicCell>, brush: &Brush) -> io::Result<()> {
        match self {
            Self::Blend(patch) => Deposit::flush(patch, tiles, brush),
            Self::Apart(patch) => Deposit::flush(patch, tiles, brush),
        }
    }
}
