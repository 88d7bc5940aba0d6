//! The depths that the map has at a point, around it, and on the way to it.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::io;

use swathe_process::bathymetry::DepthCell;
use swathe_process::tiles::{Cell, address};

use super::Rasters;

/// A step of a profile is searched in no more places than this.
const MOST_PLACES: f64 = 10_000.0;

impl Rasters {
    fn cell_size(&self) -> f64 {
        self.layers.depth_grids().map_or(1.0, |(size, ..)| size)
    }

    /// The cells at `points` that hold soundings.
    fn cells(&self, points: impl Iterator<Item = [f64; 2]>) -> io::Result<Vec<DepthCell>> {
        let Some((size, depths, _)) = self.layers.depth_grids() else { return Ok(Vec::new()) };
        let mut tiles = HashMap::new();
        let mut cells = Vec::new();
        for point in points {
            let [column, row] = point.map(|metres| (metres / size).floor().clamp(-1e11, 1e11) as i64);
            let (key, within) = address(column, row);
            let tile = match tiles.entry(key) {
                Entry::Occupied(held) => held.into_mut(),
                Entry::Vacant(place) => place.insert(depths.tile(key)?),
            };
            cells.extend(tile.as_ref().map(|tile| tile[within]).filter(|cell| !cell.is_empty()));
        }
        Ok(cells)
    }

    fn least_depth(&self, points: impl Iterator<Item = [f64; 2]>) -> io::Result<Option<f64>> {
        Ok(self.cells(points)?.iter().map(|cell| -cell.shoalest()).reduce(f64::min))
    }

    /// The mean depth in the cell at an easting and northing, m.
    pub fn mean_depth(&self, point: [f64; 2]) -> io::Result<Option<f64>> {
        Ok(self.cells([point].into_iter())?.first().map(|cell| -cell.elevation()))
    }

    /// The least depth in the cells from one point to another, m.
    pub fn least_depth_along(&self, from: [f64; 2], to: [f64; 2]) -> io::Result<Option<f64>> {
        let length = (to[0] - from[0]).hypot(to[1] - from[1]);
        let steps = ((4.0 * length / self.cell_size()).min(MOST_PLACES) as usize).max(1);
        let point =
            |step| [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * step as f64 / steps as f64);
        self.least_depth((0..=steps).map(point))
    }

    /// The least depth in the cells within `radius` metres of a point, m.
    pub fn least_depth_around(&self, [x, y]: [f64; 2], radius: f64) -> io::Result<Option<f64>> {
        let size = self.cell_size();
        let reach = (radius / size).ceil().min(1000.0) as i64;
        let offsets = (-reach..=reach).flat_map(|east| (-reach..=reach).map(move |north| [east, north]));
        let within = offsets.filter(|[east, north]| east * east + north * north <= reach * reach);
        self.least_depth(within.map(|[east, north]| [x + east as f64 * size, y + north as f64 * size]))
    }
}
