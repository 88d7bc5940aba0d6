//! A mosaic as tiles for Google Earth and chart plotters.

use std::collections::BTreeSet;
use std::io;

use swathe_export::cog::TILE;
use swathe_export::picture::Palette;
use swathe_export::web::{self, Archive, Colouring, TileId};
use swathe_process::geodesy::Place;
use swathe_process::sidescan::MosaicCell;
use swathe_process::tiles::{Cell, SIDE, cell_index};

use crate::Monitor;
use crate::map::raster::Grid;

/// The same for every mosaic, so that those of different surveys match on one chart.
const COLOURING: Colouring = (Palette::Bronze, (10.0, 235.0));
/// A tile is projected in this many strips each way. Within one the projection is as good as linear.
const STRIPS: usize = 4;

impl Grid<'_, MosaicCell> {
    /// The tiles that it touches, at the first zoom level that loses none of its detail.
    fn web_tiles(&self) -> BTreeSet<TileId> {
        let outline = |key: [i32; 2]| {
            let corner =
                |offset: [i32; 2]| [0, 1].map(|i| f64::from(key[i] + offset[i]) * SIDE as f64 * self.cell);
            let corners = [[0, 0], [1, 0], [0, 1], [1, 1]].map(corner);
            corners
                .into_iter()
                .filter_map(|point| self.projection.place(point))
                .map(Place::degrees)
                .collect::<Vec<_>>()
        };
        let outlines: Vec<_> = self.tiles.keys().into_iter().map(outline).collect();
        let Some([_, latitude]) = outlines.iter().flatten().next() else { return BTreeSet::new() };
        let zoom = TileId::zoom_for(self.cell, *latitude);
        outlines.iter().flat_map(|outline| TileId::covering(zoom, outline)).collect()
    }

    /// The grey of the cell under each pixel of a tile.
    fn web_tile(&self, tile: TileId) -> io::Result<Vec<f32>> {
        let mut pixels = vec![f32::NAN; TILE * TILE];
        let side = TILE / STRIPS;
        for [left, top] in (0..STRIPS * STRIPS).map(|square| [square % STRIPS * side, square / STRIPS * side])
        {
            let project = |[right, down]: [usize; 2]| {
                let [longitude, latitude] =
                    tile.degrees((left + right) as f64 / TILE as f64, (top + down) as f64 / TILE as f64);
                self.projection.project(Place::from_degrees(longitude, latitude))
            };
            let [Some(origin), Some(right), Some(down)] = [[0, 0], [side, 0], [0, side]].map(project) else {
                continue;
            };
            let cell = |at: usize| {
                let [x, y] = [at % side, at / side].map(|pixel| (pixel as f64 + 0.5) / side as f64);
                let metres = |i: usize| origin[i] + (right[i] - origin[i]) * x + (down[i] - origin[i]) * y;
                [cell_index(metres(0) / self.cell), cell_index(metres(1) / self.cell)]
            };
            let corners = [0, side - 1, side * (side - 1), side * side - 1].map(cell);
            let least =
                [0, 1].map(|axis| corners.iter().fold(i64::MAX, |least, corner| least.min(corner[axis])));
            let most =
                [0, 1].map(|axis| corners.iter().fold(i64::MIN, |most, corner| most.max(corner[axis])));
            let size = [0, 1].map(|axis| (most[axis] - least[axis] + 1) as usize);
            let mut greys = vec![f32::NAN; size[0] * size[1]];
            self.tiles.window([least[0], most[1]], size, |at, cells| {
                let held = greys[at..].iter_mut().zip(cells).filter(|(_, cell)| !cell.is_empty());
                held.for_each(|(grey, cell)| *grey = cell.grey());
            })?;
            for at in 0..side * side {
                let [column, row] = cell(at);
                let grey = greys.get(((most[1] - row) * size[0] as i64 + column - least[0]) as usize);
                pixels[(top + at / side) * TILE + left + at % side] = grey.copied().unwrap_or(f32::NAN);
            }
        }
        Ok(pixels)
    }

    /// Writes it into `archive`, unless it lies beyond the reach of the tiles.
    pub(super) fn write_web(
        &self,
        mut archive: impl Archive,
        monitor: &dyn Monitor,
    ) -> io::Result<Option<()>> {
        let tiles = self.web_tiles();
        monitor.begin("Writing", tiles.len() as u64);
        let draw = |tile| {
            monitor.step(1)?;
            self.web_tile(tile)
        };
        Ok(web::write(&mut archive, &tiles, COLOURING, &draw)?.then_some(()))
    }
}
