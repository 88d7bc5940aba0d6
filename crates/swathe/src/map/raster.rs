//! A grid of cells as a GeoTIFF.

use std::collections::BTreeSet;
use std::io;

use swathe_export::Output;
use swathe_export::cog::{self, Preview, Raster, TILE};
use swathe_process::crs::Projection;
use swathe_process::lanes;
use swathe_process::tiles::{Cell, Extent, Key, SIDE, Tiles};

use crate::Monitor;

/// The pixels in one band of an output tile.
pub(super) const PIXELS: usize = TILE * TILE;

/// A grid, and where its cells lie.
pub(super) struct Grid<'a, C> {
    pub tiles: &'a Tiles<C>,
    /// The size of a cell, m.
    pub cell: f64,
    pub projection: &'a Projection,
}

/// The part of a grid that holds anything, and where it lies.
pub(super) struct Footprint<'a> {
    pub extent: Extent,
    /// The grid's own tiles.
    pub keys: Vec<Key>,
    /// The size of a cell, m.
    pub cell: f64,
    pub projection: &'a Projection,
}

impl<'a> Footprint<'a> {
    /// `None` if the grid is empty.
    pub(super) fn of<C: Cell>(tiles: &Tiles<C>, cell: f64, projection: &'a Projection) -> Option<Self> {
        Some(Self { extent: tiles.extent()?, keys: tiles.keys(), cell, projection })
    }

    /// Its columns and rows.
    pub(super) fn size(&self) -> [u32; 2] {
        let Extent { least, most } = self.extent;
        [0, 1].map(|axis| u32::try_from(most[axis] - least[axis] + 1).unwrap_or(u32::MAX))
    }

    /// `raster`, with the size and the place of the footprint.
    pub(super) fn place(&self, mut raster: Raster) -> Raster {
        raster.cell = self.cell / self.projection.unit();
        [raster.width, raster.height] = self.size();
        raster.west = self.extent.least[0] as f64 * raster.cell;
        raster.north = (self.extent.most[1] + 1) as f64 * raster.cell;
        raster.epsg = self.projection.epsg();
        raster
    }

    /// The column and row of each output tile that has data within `margin` cells. `pixel` gives the column
    /// and row that a cell has in the output.
    pub(super) fn tiles(&self, margin: usize, pixel: impl Fn([i64; 2]) -> [i64; 2]) -> Vec<(u32, u32)> {
        let Extent { least, most } = self.extent;
        let mut wanted = BTreeSet::new();
        for key in &self.keys {
            let [columns, rows] = [0, 1].map(|axis| {
                let first = i64::from(key[axis]) * SIDE as i64;
                let ends = [first - margin as i64, first + (SIDE - 1 + margin) as i64];
                ends.map(|end| end.clamp(least[axis], most[axis]))
            });
            let corners = columns.into_iter().flat_map(|column| rows.map(|row| pixel([column, row])));
            wanted
                .extend(corners.map(|corner| <(u32, u32)>::from(corner.map(|at| (at / TILE as i64) as u32))));
        }
        Vec::from_iter(wanted)
    }

    /// Writes a GeoTIFF with the bands, storage and metadata of `raster`. `fetch` makes an output tile, given
    /// its north-west cell, from cells up to `margin` outside it. The preview that comes back is in metres.
    pub(super) fn write(
        &self,
        out: &mut Output,
        raster: Raster,
        margin: usize,
        monitor: &dyn Monitor,
        fetch: impl Fn([i64; 2]) -> io::Result<Vec<f32>> + Sync,
    ) -> io::Result<Preview> {
        let mut raster = self.place(raster);
        raster.metadata.push(("SOFTWARE".into(), concat!("swathe ", env!("CARGO_PKG_VERSION")).into()));
        raster.check()?;
        let Extent { least: [west, _], most: [_, north] } = self.extent;
        let wanted = self.tiles(margin, |[column, row]| [column - west, north - row]);
        monitor.begin("Writing", wanted.len() as u64);
        let mut preview = cog::write(out, &raster, &wanted, &|column, row| {
            monitor.step(1)?;
            fetch([west + i64::from(column) * TILE as i64, north - i64::from(row) * TILE as i64])
        })?;
        [&mut preview.cell, &mut preview.west, &mut preview.north]
            .into_iter()
            .for_each(|v| *v *= self.projection.unit());
        Ok(preview)
    }
}

impl<C: Cell> Grid<'_, C> {
    /// As [`Footprint::write`]; there is no preview if the grid is empty.
    pub(super) fn write(
        &self,
        out: &mut Output,
        raster: Raster,
        margin: usize,
        monitor: &dyn Monitor,
        fetch: impl Fn([i64; 2]) -> io::Result<Vec<f32>> + Sync,
    ) -> io::Result<Option<Preview>> {
        let footprint = Footprint::of(self.tiles, self.cell, self.projection);
        footprint.map(|footprint| footprint.write(out, raster, margin, monitor, fetch)).transpose()
    }

    /// An output tile of one band, from `value` of each cell that holds anything.
    pub(super) fn band(&self, corner: [i64; 2], value: impl Fn(&C) -> f32) -> io::Result<Vec<f32>> {
        let mut pixels = vec![f32::NAN; PIXELS];
        self.tiles.window(corner, [TILE; 2], |at, cells| {
            lanes::widest(
                #[inline(always)]
                || {
                    for (pixel, cell) in pixels[at..].iter_mut().zip(cells) {
                        *pixel = if cell.is_empty() { f32::NAN } else { value(cell) };
                    }
                },
            );
        })?;
        Ok(pixels)
    }
}
