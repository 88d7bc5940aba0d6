//! Cloud-optimised GeoTIFF: tiled, deflated, sparse, with overviews.
//!
//! Tiles are fetched and compressed in parallel, a few at a time, and wait in a temporary file beside the
//! output until their order is known. The bytes do not depend on the number of threads.

mod pyramid;
mod tiff;

use std::io;

use crate::{Output, unfit};

/// Pixels along a side of a tile.
pub const TILE: usize = 256;
/// The most pixels along a side of a raster.
pub const MAX_SIDE: u32 = 1 << 22;
/// The most tiles, empty ones included, in all the bands of a raster. Each costs the file 8 to 16 bytes.
pub const MAX_TILES: u64 = 1 << 27;
/// What an empty pixel holds in [`Storage::Float`].
pub const NODATA: f32 = -9999.0;
/// The most pixels along a side of a [`Preview`].
const PREVIEW_SIDE: u32 = 1600;

/// How four pixels become one of an overview. Empty pixels take no part.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reduce {
    /// Their mean.
    #[default]
    Mean,
    /// The greatest.
    Max,
    /// The least.
    Min,
    /// Their sum.
    Sum,
}

/// One layer of a raster.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Band {
    /// What it holds.
    pub name: String,
    /// Its unit; may be empty.
    pub unit: String,
    /// How its overviews are made.
    pub reduce: Reduce,
}

impl Band {
    /// A band.
    pub fn new(name: impl Into<String>, unit: impl Into<String>, reduce: Reduce) -> Self {
        Self { name: name.into(), unit: unit.into(), reduce }
    }
}

/// How the file holds a pixel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Storage {
    /// In 32 bits of floating point, with [`NODATA`] for nothing.
    #[default]
    Float,
    /// Rounded into 1 to 255, with 0 for nothing.
    Byte,
}

/// A north-up raster of square pixels on a projected grid.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Raster {
    /// Columns.
    pub width: u32,
    /// Rows.
    pub height: u32,
    /// Easting of the outer edge of the first column.
    pub west: f64,
    /// Northing of the outer edge of the first row.
    pub north: f64,
    /// Side of a pixel, in the grid's unit.
    pub cell: f64,
    /// The grid.
    pub epsg: u32,
    /// The layers.
    pub bands: Vec<Band>,
    /// How pixels are held.
    pub storage: Storage,
    /// Names and values that GDAL shows as the file's metadata.
    pub metadata: Vec<(String, String)>,
}

impl Raster {
    /// Fails if the raster cannot be written, saying why.
    pub fn check(&self) -> io::Result<()> {
        let Self { width, height, cell, .. } = *self;
        if width == 0 || height == 0 || !(1..=256).contains(&self.bands.len()) {
            return Err(unfit("a raster needs at least one pixel, and 1 to 256 bands"));
        }
        if !(cell > 0.0 && (cell + self.west + self.north).is_finite()) {
            return Err(unfit("a raster needs a finite corner and a positive cell size"));
        }
        if !(1024..32767).contains(&self.epsg) {
            return Err(unfit(format!("GeoTIFF cannot name EPSG:{}", self.epsg)));
        }
        let (columns, rows) = self.tiles(0);
        if width.max(height) > MAX_SIDE || columns * rows * self.bands.len() as u64 > MAX_TILES {
            return Err(unfit(format!(
                "a raster of {width} x {height} cells of {cell} m is too large for one GeoTIFF: give a coarser \
                 --resolution, or map distant areas one by one"
            )));
        }
        Ok(())
    }

    /// Width and height after `level` halvings.
    fn size(&self, level: u32) -> (u32, u32) {
        (self.width.div_ceil(1 << level), self.height.div_ceil(1 << level))
    }

    /// Columns and rows of tiles at `level`.
    fn tiles(&self, level: u32) -> (u64, u64) {
        let (width, height) = self.size(level);
        (u64::from(width).div_ceil(TILE as u64), u64::from(height).div_ceil(TILE as u64))
    }

    /// The finest level that has at most `side` pixels a side.
    fn level_within(&self, side: u32) -> u32 {
        self.width.max(self.height).div_ceil(side).next_power_of_two().ilog2()
    }
}

/// The first band of a raster, at the finest level that has at most 1,600 pixels a side.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Preview {
    /// Columns.
    pub width: usize,
    /// Rows.
    pub height: usize,
    /// Easting of the outer edge of the first column.
    pub west: f64,
    /// Northing of the outer edge of the first row.
    pub north: f64,
    /// Side of a pixel.
    pub cell: f64,
    /// Row after row from the north; NaN for nothing.
    pub values: Vec<f32>,
}

/// Gives the tile at a column and a row: band after band of 65,536 values, row after row from the north,
/// with NaN for nothing.
pub type Fetch<'a> = &'a (dyn Fn(u32, u32) -> io::Result<Vec<f32>> + Sync);

/// Writes `raster`, as BigTIFF if it passes 4 GB. `tiles` lists, as column and row, the tiles that may hold
/// data; each is fetched once, and the rest take no room. The caller commits `out`.
pub fn write(
    out: &mut Output,
    raster: &Raster,
    tiles: &[(u32, u32)],
    fetch: Fetch<'_>,
) -> io::Result<Preview> {
    raster.check()?;
    let (staged, preview) = pyramid::build(out, raster, tiles, fetch)?;
    tiff::assemble(out, raster, staged, u32::MAX.into())?;
    Ok(preview)
}
