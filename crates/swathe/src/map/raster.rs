//! A grid of cells as a GeoTIFF.

use std::collections::BTreeSet;
use std::io;

use swathe_export::Output;
use swathe_export::cog::{self, Band, Preview, Raster, Reduce, TILE};
use swathe_model::make;
use swathe_process::bathymetry::{DepthCell, fill_holes};
use swathe_process::crs::Projection;
use swathe_process::tiles::{Cell, SIDE, Tiles};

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

impl<C: Cell> Grid<'_, C> {
    /// Writes the part of the grid that holds anything, with the bands, storage and metadata of `raster`.
    /// `fetch` makes an output tile, given its north-west cell, from cells up to `margin` outside it. The
    /// preview that comes back is in metres; there is none if the grid is empty.
    pub(super) fn write(
        &self,
        out: &mut Output,
        mut raster: Raster,
        margin: usize,
        monitor: &dyn Monitor,
        fetch: impl Fn([i64; 2]) -> io::Result<Vec<f32>> + Sync,
    ) -> io::Result<Option<Preview>> {
        let Some(extent) = self.tiles.extent() else { return Ok(None) };
        let ([west, south], [east, north]) = (extent.least, extent.most);
        let size = |cells: i64| u32::try_from(cells + 1).unwrap_or(u32::MAX);
        raster.cell = self.cell / self.projection.unit();
        (raster.width, raster.height) = (size(east - west), size(north - south));
        (raster.west, raster.north) = (west as f64 * raster.cell, (north + 1) as f64 * raster.cell);
        raster.epsg = self.projection.epsg();
        raster.metadata.push(("SOFTWARE".into(), concat!("swathe ", env!("CARGO_PKG_VERSION")).into()));
        raster.check()?;
        let (mut wanted, side, tile, margin) = (BTreeSet::new(), SIDE as i64, TILE as i64, margin as i64);
        for key in self.tiles.keys() {
            let [x, y] = key.map(|index| i64::from(index) * side);
            for column in [x - margin, x + side - 1 + margin].map(|x| (x.clamp(west, east) - west) / tile) {
                let rows =
                    [y - margin, y + side - 1 + margin].map(|y| (north - y.clamp(south, north)) / tile);
                wanted.extend(rows.map(|row| (column as u32, row as u32)));
            }
        }
        monitor.begin("Writing", wanted.len() as u64);
        let mut preview = cog::write(out, &raster, &Vec::from_iter(wanted), &|column, row| {
            monitor.step(1)?;
            fetch([west + i64::from(column) * tile, north - i64::from(row) * tile])
        })?;
        [&mut preview.cell, &mut preview.west, &mut preview.north]
            .into_iter()
            .for_each(|v| *v *= self.projection.unit());
        Ok(Some(preview))
    }

    /// An output tile of one band, from `value` of each cell that holds anything.
    pub(super) fn band(&self, corner: [i64; 2], value: impl Fn(&C) -> f32) -> io::Result<Vec<f32>> {
        let mut pixels = vec![f32::NAN; PIXELS];
        self.tiles.window(corner, [TILE; 2], |at, cells| {
            let held = pixels[at..].iter_mut().zip(cells).filter(|(_, cell)| !cell.is_empty());
            held.for_each(|(pixel, cell)| *pixel = value(cell));
        })?;
        Ok(pixels)
    }
}

impl Grid<'_, DepthCell> {
    /// Writes the five bands of bathymetry. A hole that is filled gets an elevation, and a count of zero.
    pub(super) fn write_depths(
        &self,
        out: &mut Output,
        reference: String,
        fill: usize,
        monitor: &dyn Monitor,
    ) -> io::Result<Option<Preview>> {
        let bands = vec![
            Band::new("elevation", "m", Reduce::Mean),
            Band::new("uncertainty", "m", Reduce::Mean),
            Band::new("count", "", Reduce::Sum),
            Band::new("shoalest", "m", Reduce::Max),
            Band::new("standard deviation", "m", Reduce::Mean),
        ];
        let metadata = vec![("VERTICAL_REFERENCE".into(), reference), ("POSITIVE".into(), "up".into())];
        self.write(out, make!(Raster { bands, metadata }), fill, monitor, |corner| {
            let mut pixels = vec![f32::NAN; 5 * PIXELS];
            self.tiles.window(corner, [TILE; 2], |at, cells| {
                for (at, cell) in (at..).zip(cells).filter(|(_, cell)| !cell.is_empty()) {
                    let values = [
                        cell.elevation(),
                        cell.uncertainty(),
                        cell.count().into(),
                        cell.shoalest(),
                        cell.deviation(),
                    ];
                    (0..).zip(values).for_each(|(band, value)| pixels[band * PIXELS + at] = value as f32);
                }
            })?;
            if fill > 0 {
                let width = TILE + 2 * fill;
                let mut around = vec![f32::NAN; width * width];
                self.tiles.window(
                    [corner[0] - fill as i64, corner[1] + fill as i64],
                    [width; 2],
                    |at, cells| {
                        around[at..]
                            .iter_mut()
                            .zip(cells)
                            .for_each(|(value, cell)| *value = cell.elevation() as f32);
                    },
                )?;
                for at in 0..PIXELS {
                    let centre = (at / TILE + fill) * width + at % TILE + fill;
                    if let Some(filled) =
                        pixels[at].is_nan().then(|| fill_holes(&around, width, centre, fill)).flatten()
                    {
                        (pixels[at], pixels[2 * PIXELS + at]) = (filled, 0.0);
                    }
                }
            }
            Ok(pixels)
        })
    }
}
