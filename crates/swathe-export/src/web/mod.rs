//! A picture as a pyramid of Web Mercator tiles, in MBTiles for chart plotters or in KMZ for Google Earth.

mod kmz;
mod mbtiles;
mod sqlite;
mod zip;

use std::collections::BTreeSet;
use std::f64::consts::PI;
use std::io;

pub use kmz::Kmz;
pub use mbtiles::MbTiles;
use rayon::prelude::*;

use crate::cog::{Preview, TILE};
use crate::picture::{Palette, coloured};

/// The length of the equator on the sphere of Web Mercator, m.
const EQUATOR: f64 = 2.0 * PI * 6_378_137.0;
/// Web Mercator ends at this latitude, in degrees.
const FURTHEST_LATITUDE: f64 = 85.05;
/// Few programs show a finer zoom level than this.
const FINEST_ZOOM: u8 = 24;
/// The pyramid goes on for this many levels beyond the one at which the picture fits in two tiles by two.
const FURTHER_LEVELS: u32 = 2;
/// Tiles are drawn in parallel, this many at a time.
const BATCH: usize = 32;

/// One tile. Columns count east from 180 degrees west, and rows south.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct TileId {
    zoom: u8,
    column: u32,
    row: u32,
}

impl TileId {
    /// The first zoom level whose pixels are no larger than `cell` metres at a latitude in degrees.
    pub fn zoom_for(cell: f64, latitude: f64) -> u8 {
        let tiles = EQUATOR * latitude.to_radians().cos() / (TILE as f64 * cell);
        (tiles.log2().ceil() as u8).min(FINEST_ZOOM)
    }

    /// The tiles that an area touches, given some points of its outline as longitude and latitude in degrees. There
    /// are none where Web Mercator does not reach.
    pub fn covering(zoom: u8, outline: &[[f64; 2]]) -> Vec<Self> {
        let Some([meridian, _]) = outline.first() else { return Vec::new() };
        if outline.iter().any(|[_, latitude]| latitude.abs() > FURTHEST_LATITUDE) {
            return Vec::new();
        }
        let count = 1i64 << zoom;
        let shares = outline.iter().map(|[longitude, latitude]| {
            let unwrapped = meridian + (longitude - meridian + 180.0).rem_euclid(360.0) - 180.0;
            [0.5 + unwrapped / 360.0, 0.5 - latitude.to_radians().tan().asinh() / (2.0 * PI)]
        });
        let span = |axis: usize| {
            let indices = shares.clone().map(|share| (share[axis] * count as f64).floor() as i64);
            indices.clone().min().unwrap_or(0)..=indices.max().unwrap_or(0)
        };
        let tile =
            |column: i64, row: i64| Self { zoom, column: column.rem_euclid(count) as u32, row: row as u32 };
        span(0).flat_map(|column| span(1).map(move |row| tile(column, row))).collect()
    }

    /// Longitude and latitude in degrees of the point that is some shares of its side east and south of its corner.
    pub fn degrees(self, east: f64, south: f64) -> [f64; 2] {
        let count = f64::from(1u32 << self.zoom);
        let northing = PI * (1.0 - 2.0 * (f64::from(self.row) + south) / count);
        [360.0 * (f64::from(self.column) + east) / count - 180.0, northing.sinh().atan().to_degrees()]
    }

    /// West, south, east and north, in degrees.
    fn bounds(self) -> [f64; 4] {
        let [west, south] = self.degrees(0.0, 1.0);
        let [east, north] = self.degrees(1.0, 0.0);
        [west, south, east, north]
    }

    fn parent(self) -> Self {
        Self { zoom: self.zoom - 1, column: self.column / 2, row: self.row / 2 }
    }

    /// Its place in an order in which the tiles of one parent, at any level, follow each other.
    fn nested_order(self) -> u64 {
        (0..32).map(|bit| u64::from((self.column >> bit & 1) | (self.row >> bit & 1) << 1) << (2 * bit)).sum()
    }
}

/// A file of tiles.
pub trait Archive {
    /// Whether its tiles count from the picture's north-west corner, so that one tile is the root of all. Otherwise
    /// they count from that of the world.
    fn has_one_root(&self) -> bool {
        false
    }

    /// Starts a file that has one root. `corner` is the tile of the world that becomes the first of the finest level.
    fn begin(&mut self, _corner: TileId, _root: TileId) -> io::Result<()> {
        Ok(())
    }

    /// Adds a tile, which comes after its `children`.
    fn add(&mut self, tile: TileId, png: &[u8], children: &[TileId]) -> io::Result<()>;

    /// Ends the file. `roots` are the tiles of the coarsest level.
    fn finish(&mut self, roots: &[TileId]) -> io::Result<()>;
}

/// A tile whose children are being gathered.
struct Parent {
    tile: TileId,
    values: Vec<f32>,
    children: Vec<TileId>,
}

impl Parent {
    /// Draws a child in its quarter, as the means of its values two by two.
    fn add(&mut self, child: TileId, values: &[f32]) {
        const HALF: usize = TILE / 2;
        let corner = (child.row % 2) as usize * HALF * TILE + (child.column % 2) as usize * HALF;
        for (row, column) in (0..HALF).flat_map(|row| (0..HALF).map(move |column| (row, column))) {
            let four = [0, 1, TILE, TILE + 1].map(|offset| values[2 * (row * TILE + column) + offset]);
            let known = four.into_iter().filter(|value| !value.is_nan());
            self.values[corner + row * TILE + column] = known.clone().sum::<f32>() / known.count() as f32;
        }
        self.children.push(child);
    }
}

/// How values become colours: a palette, and the values at its ends.
pub type Colouring = (Palette, (f32, f32));

fn png(values: &[f32], (palette, range): Colouring) -> Vec<u8> {
    let preview = Preview { width: TILE, height: TILE, values: values.to_vec(), ..Preview::default() };
    coloured(&preview, palette, range).png()
}

struct Pyramid<'a> {
    archive: &'a mut dyn Archive,
    colouring: Colouring,
    coarsest: u8,
    /// The open tile of each zoom level.
    open: Vec<Option<Parent>>,
    roots: Vec<TileId>,
}

impl Pyramid<'_> {
    /// Hands a tile that has been written up to its parent.
    fn lift(&mut self, tile: TileId, values: &[f32]) -> io::Result<()> {
        if tile.zoom == self.coarsest {
            self.roots.push(tile);
            return Ok(());
        }
        let zoom = usize::from(tile.zoom - 1);
        if self.open[zoom].as_ref().is_some_and(|open| open.tile != tile.parent()) {
            self.close(zoom)?;
        }
        let empty =
            || Parent { tile: tile.parent(), values: vec![f32::NAN; TILE * TILE], children: Vec::new() };
        self.open[zoom].get_or_insert_with(empty).add(tile, values);
        Ok(())
    }

    fn close(&mut self, zoom: usize) -> io::Result<()> {
        let Some(Parent { tile, values, children }) = self.open[zoom].take() else { return Ok(()) };
        self.archive.add(tile, &png(&values, self.colouring), &children)?;
        self.lift(tile, &values)
    }
}

/// Writes the `tiles` of one zoom level that hold anything, and the coarser levels that are made from them. `draw`
/// gives the values of a tile, row after row from the north, with NaN for nothing. It says whether any tile held anything.
pub fn write(
    archive: &mut dyn Archive,
    tiles: &BTreeSet<TileId>,
    colouring: Colouring,
    draw: &(dyn Fn(TileId) -> io::Result<Vec<f32>> + Sync),
) -> io::Result<bool> {
    let Some(finest) = tiles.first().map(|tile| tile.zoom) else { return Ok(false) };
    let side = |index: fn(&TileId) -> u32| {
        tiles.iter().map(index).max().unwrap_or(0) - tiles.iter().map(index).min().unwrap_or(0) + 1
    };
    let levels = side(|tile| tile.column).max(side(|tile| tile.row)).ilog2() + FURTHER_LEVELS;
    let coarsest = finest.saturating_sub(levels as u8);
    let mut corner = TileId { zoom: finest, column: 0, row: 0 };
    if archive.has_one_root() {
        corner.column = tiles.iter().map(|tile| tile.column).min().unwrap_or(0);
        corner.row = tiles.iter().map(|tile| tile.row).min().unwrap_or(0);
        archive.begin(corner, TileId { zoom: coarsest, column: 0, row: 0 })?;
    }
    let counted =
        |tile: TileId| TileId { column: tile.column - corner.column, row: tile.row - corner.row, ..tile };
    let open = (0..finest).map(|_| None).collect();
    let mut pyramid = Pyramid { archive, colouring, coarsest, open, roots: Vec::new() };

    let mut tiles = Vec::from_iter(tiles.iter().copied());
    tiles.sort_by_cached_key(|tile| counted(*tile).nested_order());
    for batch in tiles.chunks(BATCH) {
        let drawn = batch.par_iter().map(|&tile| {
            let values = draw(tile)?;
            Ok(values
                .iter()
                .any(|value| !value.is_nan())
                .then(|| (counted(tile), png(&values, colouring), values)))
        });
        for (tile, png, values) in drawn.collect::<io::Result<Vec<_>>>()?.into_iter().flatten() {
            pyramid.archive.add(tile, &png, &[])?;
            pyramid.lift(tile, &values)?;
        }
    }
    (0..usize::from(finest)).rev().try_for_each(|zoom| pyramid.close(zoom))?;
    pyramid.archive.finish(&pyramid.roots)?;
    Ok(!pyramid.roots.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiles_are_numbered_as_on_web_maps() {
        // The Royal Observatory at Greenwich.
        assert_eq!(TileId::covering(10, &[[-0.0015, 51.4778]]), [TileId { zoom: 10, column: 511, row: 340 }]);
        let across = TileId::covering(10, &[[179.9, 0.1], [-179.9, 0.2]]);
        assert_eq!(across.iter().map(|tile| tile.column).collect::<Vec<_>>(), [1023, 0]);
        assert!(TileId::covering(10, &[[0.0, 88.0]]).is_empty());
        // A pixel of zoom 20 is 0.149 m at the equator, and half that at 60 degrees.
        assert_eq!([0.0, 60.0].map(|latitude| TileId::zoom_for(0.15, latitude)), [20, 19]);
    }
}
