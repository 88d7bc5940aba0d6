//! A chart in MBTiles: pictures of Web Mercator tiles in an SQLite database.

use std::collections::BTreeSet;
use std::f64::consts::PI;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::Path;

use swathe_process::geodesy::Place;

use super::image::Image;
use super::sqlite::{Database, Row, Table, Value};
use super::{BlockId, Level, Shares, Source, invalid};

/// The columns that say where a tile is, and the one that holds its picture.
const KEY: [&str; 3] = ["zoom_level", "tile_column", "tile_row"];
const DATA: &str = "tile_data";
/// The list of this many tiles takes 48 MB.
const MOST_TILES: usize = 2_000_000;
/// At this zoom level a pixel is under a millimetre.
const FINEST_ZOOM: u32 = 28;
/// The most pixels along a side of a tile.
const LARGEST_SIDE: usize = 4096;

/// Zoom level, column, and row from the south.
type Key = [u32; 3];

pub(super) struct MbTiles {
    database: Database,
    /// The row that holds the picture of each tile, in the order of their keys, and its column in that row.
    tiles: Vec<(Key, Row)>,
    data_column: usize,
    /// From the finest.
    zooms: Vec<u32>,
    /// The pixels along a side of a tile.
    side: usize,
}

/// Adds `entry` to a list of tiles, which must not grow without bound.
fn push<T>(list: &mut Vec<T>, entry: T) -> io::Result<()> {
    if list.len() == MOST_TILES {
        return Err(invalid(format!(
            "it has over {MOST_TILES} tiles: cut out the survey's area, with `gdal_translate -projwin`"
        )));
    }
    list.push(entry);
    Ok(())
}

/// The key that a row's values give, unless that is off the map.
fn key(values: &[Value]) -> Option<Key> {
    let [zoom, column, row] =
        [0, 1, 2].map(|at| values[at].integer().and_then(|number| u32::try_from(number).ok()));
    let zoom = zoom.filter(|&zoom| zoom <= FINEST_ZOOM)?;
    Some([zoom, column?, row?]).filter(|key| key[1].max(key[2]) < 1 << zoom)
}

/// A short stand-in for the name by which a tile finds its picture.
fn digest(name: &Value) -> u64 {
    let mut hasher = DefaultHasher::new();
    match name {
        Value::Null => {}
        Value::Integer(number) => number.to_string().as_bytes().hash(&mut hasher),
        Value::Bytes(bytes) => bytes[..].hash(&mut hasher),
    }
    hasher.finish()
}

/// The tiles of a table that has their keys and their pictures.
fn plain_tiles(database: &Database, table: &Table) -> io::Result<Vec<(Key, Row)>> {
    let mut tiles = Vec::new();
    database
        .scan(table, &KEY, |row, values| key(values).map_or(Ok(()), |key| push(&mut tiles, (key, row))))?;
    Ok(tiles)
}

/// The tiles whose keys are in `map` and whose pictures are in `images`, where both have the column `link`.
fn joined_tiles(database: &Database, map: &Table, images: &Table, link: &str) -> io::Result<Vec<(Key, Row)>> {
    let mut pictures = Vec::new();
    database.scan(images, &[link], |row, values| push(&mut pictures, (digest(&values[0]), row)))?;
    pictures.sort_unstable_by_key(|&(name, _)| name);
    let mut tiles = Vec::new();
    database.scan(map, &[KEY[0], KEY[1], KEY[2], link], |_, values| {
        let found = pictures.binary_search_by_key(&digest(&values[3]), |&(name, _)| name);
        key(values).zip(found.ok()).map_or(Ok(()), |(key, place)| push(&mut tiles, (key, pictures[place].1)))
    })?;
    Ok(tiles)
}

/// Every tile, and the column that holds its picture. `tiles` is a table, or a view that joins two so that tiles
/// which are alike share one picture.
fn list_tiles(database: &Database) -> io::Result<(Vec<(Key, Row)>, usize)> {
    let schema = database.schema()?;
    let named = schema.iter().find(|table| table.name == "tiles");
    let named = named
        .ok_or_else(|| invalid("it is an SQLite database, but has no table of tiles as MBTiles does"))?;
    let used: Vec<_> =
        schema.iter().filter(|table| !table.is_view() && named.mentions(&table.name)).collect();
    let map = used.iter().find(|table| KEY.iter().all(|name| table.column(name).is_some()));
    let images = used.iter().find_map(|table| Some((table, table.column(DATA)?)));
    let unknown =
        || invalid("its tiles are in a layout that is not read: `gdal_translate` makes a plain copy");
    let (map, (images, data_column)) = map.zip(images).ok_or_else(unknown)?;
    if map.name == images.name {
        return Ok((plain_tiles(database, map)?, data_column));
    }
    let is_link = |name: &&String| map.column(name).is_some() && !KEY.contains(&name.as_str());
    let link = images.columns.iter().find(is_link).ok_or_else(unknown)?;
    Ok((joined_tiles(database, map, images, link)?, data_column))
}

impl MbTiles {
    pub fn open(path: &Path) -> io::Result<Self> {
        let database = Database::open(path)?;
        let (mut tiles, data_column) = list_tiles(&database)?;
        tiles.sort_unstable_by_key(|&(key, _)| key);
        let &(first, _) = tiles.first().ok_or_else(|| invalid("it holds no tiles"))?;
        let zooms: BTreeSet<_> = tiles.iter().map(|([zoom, ..], _)| *zoom).collect();
        let mut chart =
            Self { database, tiles, data_column, zooms: zooms.into_iter().rev().collect(), side: 0 };
        chart.side = chart.picture(first)?.width.min(LARGEST_SIDE);
        Ok(chart)
    }

    fn key(&self, block: BlockId) -> Key {
        let zoom = self.zooms[block.level];
        [zoom, block.column as u32, ((1 << zoom) - 1u32).wrapping_sub(block.row as u32)]
    }

    fn row(&self, key: Key) -> Option<Row> {
        self.tiles.binary_search_by_key(&key, |&(key, _)| key).ok().map(|place| self.tiles[place].1)
    }

    fn picture(&self, key: Key) -> io::Result<Image> {
        let value = self.row(key).map_or(Ok(Value::Null), |row| self.database.value(row, self.data_column));
        let [zoom, column, row] = key;
        value
            .and_then(|value| Image::decode(value.bytes()))
            .map_err(|error| invalid(format!("the tile at zoom {zoom}, column {column}, row {row}: {error}")))
    }
}

impl Source for MbTiles {
    fn levels(&self) -> Vec<Level> {
        let level = |zoom: &u32| Level { size: [(self.side as u64) << zoom; 2], block: [self.side; 2] };
        self.zooms.iter().map(level).collect()
    }

    fn locate(&self, place: Place) -> Option<Shares> {
        let [longitude, latitude] = place.degrees();
        let northing = latitude.to_radians().tan().asinh();
        Some([(0.5 + longitude / 360.0).rem_euclid(1.0), 0.5 - northing / (2.0 * PI)])
    }

    fn has(&self, block: BlockId) -> bool {
        self.row(self.key(block)).is_some()
    }

    fn read(&mut self, block: BlockId) -> io::Result<Image> {
        Ok(self.picture(self.key(block))?.resized(self.side))
    }
}

#[cfg(test)]
mod tests {
    use std::fs::File;

    use swathe_export::picture::Canvas;
    use swathe_export::web::{self, Archive, TileId};

    use super::*;

    /// The colour of every tile, or why there is none.
    fn colours(path: &Path) -> io::Result<Vec<[u8; 4]>> {
        let chart = MbTiles::open(path)?;
        chart.tiles.iter().map(|&(key, _)| Ok(chart.picture(key)?.pixels[0])).collect()
    }

    #[test]
    fn no_damage_to_the_pages_panics_or_hangs() {
        const PAGE: usize = 4096;
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("chart.mbtiles");
        let mut writer = web::MbTiles::new(File::create(&path).unwrap(), "chart").unwrap();
        // What follows the end of a PNG is passed over, and here sends each row to overflow pages.
        let png = [Canvas::new(2, 2, [1, 2, 3, 255]).png(), vec![0; 6000]].concat();
        for tile in TileId::covering(1, &[[-1.0, -1.0], [1.0, 1.0]]) {
            writer.add(tile, &png, &[]).unwrap();
        }
        writer.finish(&[]).unwrap();
        assert_eq!(colours(&path).unwrap(), [[1, 2, 3, 255]; 4]);

        let whole = std::fs::read(&path).unwrap();
        let is_structure = |at: &usize| at % PAGE < 16 || whole[*at] != 0;
        let mut refused = 0;
        for at in (0..whole.len()).filter(is_structure) {
            for byte in [0, 1, 2, 5, 0xff] {
                let mut damaged = whole.clone();
                damaged[at] = byte;
                std::fs::write(&path, damaged).unwrap();
                refused += usize::from(colours(&path).is_err());
            }
        }
        assert!(refused > 500, "{refused}");
    }
}
