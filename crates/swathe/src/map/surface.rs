//! The finished surface of depth, which the GeoTIFF, the BAG, the contours and the report all read.

use std::collections::BTreeMap;
use std::io;

use serde::{Deserialize, Serialize};
use swathe_export::cog::{self, Reduce, TILE};
use swathe_process::bathymetry::{DepthCell, Sounding, fill_holes};
use swathe_process::crs::Projection;
use swathe_process::surface::CubeCell;
use swathe_process::tiles::{Cell, Extent, Tiles};

use super::Mapped;
use super::depths::DepthLayers;
use super::raster::Footprint;

/// The bands of the surface, in their order. Only CUBE has the last two.
#[derive(Clone, Copy, Debug)]
pub(super) enum Band {
    Elevation,
    Uncertainty,
    Count,
    Shoalest,
    Deviation,
    Hypotheses,
    Strength,
}

/// The name, unit and way to an overview of each [`Band`].
const BANDS: [(&str, &str, Reduce); 7] = [
    ("elevation", "m", Reduce::Mean),
    ("uncertainty", "m", Reduce::Mean),
    ("count", "", Reduce::Sum),
    ("shoalest", "m", Reduce::Max),
    ("standard deviation", "m", Reduce::Mean),
    ("hypotheses", "", Reduce::Max),
    ("hypothesis strength", "", Reduce::Max),
];

/// A sounding that the surface must honour.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Designated {
    /// The column and row of its cell.
    pub cell: [i64; 2],
    pub elevation: f32,
    pub uncertainty: f32,
}

impl Designated {
    pub(super) fn new(cell: [i64; 2], sounding: &Sounding) -> Self {
        Self { cell, elevation: -sounding.depth as f32, uncertainty: sounding.vertical_uncertainty }
    }
}

/// A square of the surface: band after band, row after row from the north, with NaN for nothing.
pub(super) struct Window {
    pub side: usize,
    pub values: Vec<f32>,
}

impl Window {
    pub(super) fn band(&self, band: Band) -> &[f32] {
        let area = self.side * self.side;
        &self.values[band as usize * area..][..area]
    }

    #[inline]
    fn set(&mut self, band: Band, at: usize, value: f32) {
        self.values[band as usize * self.side * self.side + at] = value;
    }

    /// What is left without `margin` cells along each edge.
    pub(super) fn inside(&self, margin: usize) -> Self {
        let side = self.side - 2 * margin;
        let mut values = Vec::with_capacity(self.values.len());
        for band in self.values.chunks_exact(self.side * self.side) {
            let rows = band.chunks_exact(self.side).skip(margin).take(side);
            rows.for_each(|row| values.extend_from_slice(&row[margin..][..side]));
        }
        Self { side, values }
    }
}

/// The mean of each cell or the nodes of CUBE, with designated soundings laid over it and small holes filled.
pub(super) struct Surface<'a> {
    pub soundings: &'a Tiles<DepthCell>,
    pub nodes: Option<&'a Tiles<CubeCell>>,
    /// By row and column.
    pub designated: BTreeMap<(i64, i64), Designated>,
    /// The widest hole to fill, in cells.
    pub fill: usize,
    pub footprint: Footprint<'a>,
}

impl<'a> Surface<'a> {
    /// `None` if it holds nothing. Of the designated soundings in one cell, the shoalest counts.
    pub(super) fn new(
        soundings: &'a Tiles<DepthCell>,
        nodes: Option<&'a Tiles<CubeCell>>,
        mut designated: Vec<Designated>,
        fill: usize,
        cell: f64,
        projection: &'a Projection,
    ) -> Option<Self> {
        let footprint = match nodes {
            Some(nodes) => Footprint::of(nodes, cell, projection),
            None => Footprint::of(soundings, cell, projection),
        }?;
        designated.sort_by(|a, b| a.elevation.total_cmp(&b.elevation));
        let mut by_cell = BTreeMap::new();
        by_cell
            .extend(designated.into_iter().map(|sounding| ((sounding.cell[1], sounding.cell[0]), sounding)));
        Some(Self { soundings, nodes, designated: by_cell, fill, footprint })
    }

    /// That of a map, once its `files` are in `layers`.
    pub(super) fn of_map(
        layers: &'a DepthLayers,
        files: &[Mapped],
        fill: usize,
        projection: &'a Projection,
    ) -> Option<Self> {
        let nodes = layers.binned.as_ref().and_then(|binned| binned.nodes.as_ref());
        let lines = files.iter().filter_map(|file| file.depths.as_ref());
        let designated = lines.flat_map(|line| line.designated.iter().copied()).collect();
        Self::new(&layers.depths, nodes, designated, fill, layers.plan.cell, projection)
    }

    fn band_count(&self) -> usize {
        if self.nodes.is_some() { BANDS.len() } else { Band::Hypotheses as usize }
    }

    /// Its bands, as a GeoTIFF describes them.
    pub(super) fn bands(&self) -> Vec<cog::Band> {
        BANDS[..self.band_count()]
            .iter()
            .map(|&(name, unit, reduce)| cog::Band::new(name, unit, reduce))
            .collect()
    }

    /// The squares of [`TILE`] cells that may hold anything, as column and row from the south-west, row by row.
    pub(super) fn squares(&self) -> Vec<(u32, u32)> {
        let [west, south] = self.footprint.extent.least;
        let mut squares = self.footprint.tiles(self.fill, |[column, row]| [column - west, row - south]);
        squares.sort_unstable_by_key(|&(column, row)| (row, column));
        squares
    }

    /// The north-west cell of one of [`Self::squares`].
    pub(super) fn corner(&self, column: u32, row: u32) -> [i64; 2] {
        let Extent { least: [west, south], .. } = self.footprint.extent;
        [west + i64::from(column) * TILE as i64, south + (i64::from(row) + 1) * TILE as i64 - 1]
    }

    /// The window whose north-west cell is `corner`. A hole that is filled gets an elevation, and a count of zero.
    pub(super) fn window(&self, corner: [i64; 2], side: usize) -> io::Result<Window> {
        let fill = self.fill;
        let wider_corner = [corner[0] - fill as i64, corner[1] + fill as i64];
        let mut wider = self.estimated(wider_corner, side + 2 * fill)?;
        self.designate(&mut wider, wider_corner);
        if fill == 0 {
            return Ok(wider);
        }
        let mut window = wider.inside(fill);
        let around = wider.band(Band::Elevation);
        for at in 0..side * side {
            let centre = (at / side + fill) * wider.side + at % side + fill;
            if around[centre].is_nan()
                && let Some(filled) = fill_holes(around, wider.side, centre, fill)
            {
                window.set(Band::Elevation, at, filled);
                window.set(Band::Count, at, 0.0);
            }
        }
        Ok(window)
    }

    /// A window as the soundings alone make it.
    pub(super) fn estimated(&self, corner: [i64; 2], side: usize) -> io::Result<Window> {
        let mut window = Window { side, values: vec![f32::NAN; self.band_count() * side * side] };
        if let Some(nodes) = self.nodes {
            nodes.window(corner, [side; 2], |at, nodes| {
                for (at, node) in (at..).zip(nodes).filter(|(_, node)| !node.is_empty()) {
                    window.set(Band::Elevation, at, -node.depth);
                    window.set(Band::Uncertainty, at, node.uncertainty);
                    window.set(Band::Count, at, 0.0);
                    window.set(Band::Hypotheses, at, node.hypotheses as f32);
                    window.set(Band::Strength, at, node.strength);
                }
            })?;
        }
        self.soundings.window(corner, [side; 2], |at, cells| {
            for (at, cell) in (at..).zip(cells).filter(|(_, cell)| !cell.is_empty()) {
                if self.nodes.is_none() {
                    window.set(Band::Elevation, at, cell.elevation() as f32);
                    window.set(Band::Uncertainty, at, cell.uncertainty() as f32);
                }
                window.set(Band::Count, at, cell.count() as f32);
                window.set(Band::Shoalest, at, cell.shoalest() as f32);
                window.set(Band::Deviation, at, cell.deviation() as f32);
            }
        })?;
        Ok(window)
    }

    fn designate(&self, window: &mut Window, [west, north]: [i64; 2]) {
        let side = window.side as i64;
        let rows = self.designated.range((north - side + 1, west)..(north, west + side));
        for (&(row, column), sounding) in rows.filter(|((_, column), _)| (west..west + side).contains(column))
        {
            let at = ((north - row) * side + column - west) as usize;
            window.set(Band::Elevation, at, sounding.elevation);
            window.set(Band::Uncertainty, at, sounding.uncertainty);
            if self.nodes.is_some() {
                window.set(Band::Strength, at, 0.0);
            }
        }
    }
}
