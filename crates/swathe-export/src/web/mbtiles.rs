//! MBTiles 1.3: an SQLite database with a table of PNG tiles and one of metadata.

use std::io::{self, Seek, Write};

use super::sqlite::{Database, Table, Value};
use super::{Archive, TileId};

/// Marks an SQLite file as MBTiles.
const APPLICATION: u32 = u32::from_be_bytes(*b"MPBX");

/// An MBTiles file that is being written.
pub struct MbTiles<W> {
    database: Database<W>,
    name: String,
    table: Table,
    /// The tiles in the order of their rows.
    tiles: Vec<TileId>,
}

/// Zoom, column and row as MBTiles has them, with rows counted from the south.
fn key(tile: TileId) -> [u64; 3] {
    [tile.zoom.into(), tile.column.into(), ((1 << tile.zoom) - 1 - tile.row).into()]
}

impl<W: Write + Seek> MbTiles<W> {
    /// Starts a file that shows as `name`.
    pub fn new(out: W, name: &str) -> io::Result<Self> {
        Ok(Self {
            database: Database::new(out)?,
            name: name.into(),
            table: Table::default(),
            tiles: Vec::new(),
        })
    }

    fn metadata(&self) -> [(&'static str, String); 8] {
        let zooms = self.tiles.iter().map(|tile| tile.zoom);
        let coarsest = zooms.clone().min().unwrap_or(0);
        let finest = zooms.max().unwrap_or(0);
        let bounds = self.tiles.iter().filter(|tile| tile.zoom == finest).map(|tile| tile.bounds());
        let union =
            |a: [f64; 4], b: [f64; 4]| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])];
        let [west, south, east, north] = bounds.reduce(union).unwrap_or_default();
        [
            ("name", self.name.clone()),
            ("format", "png".into()),
            ("type", "overlay".into()),
            ("description", format!("Made with {}", crate::SOFTWARE)),
            ("bounds", format!("{west},{south},{east},{north}")),
            (
                "center",
                format!("{},{},{}", (west + east) / 2.0, (south + north) / 2.0, (coarsest + finest) / 2),
            ),
            ("minzoom", coarsest.to_string()),
            ("maxzoom", finest.to_string()),
        ]
    }
}

impl<W: Write + Seek> Archive for MbTiles<W> {
    fn add(&mut self, tile: TileId, png: &[u8], _children: &[TileId]) -> io::Result<()> {
        let [zoom, column, row] = key(tile).map(Value::Integer);
        self.tiles.push(tile);
        self.database.insert(&mut self.table, &[zoom, column, row, Value::Blob(png)])
    }

    fn finish(&mut self, _roots: &[TileId]) -> io::Result<()> {
        let mut metadata = Table::default();
        for (name, value) in self.metadata() {
            self.database.insert(&mut metadata, &[Value::Text(name), Value::Text(&value)])?;
        }
        let metadata = self.database.close_table(metadata)?;
        let tiles = self.database.close_table(std::mem::take(&mut self.table))?;
        let index = self.database.index(self.tiles.iter().map(|tile| key(*tile)))?;
        let columns = "zoom_level integer, tile_column integer, tile_row integer, tile_data blob";
        let schema = [
            (["table", "metadata", "metadata"], metadata, "CREATE TABLE metadata (name text, value text)"),
            (["table", "tiles", "tiles"], tiles, &format!("CREATE TABLE tiles ({columns})")),
            (
                ["index", "tile_index", "tiles"],
                index,
                "CREATE UNIQUE INDEX tile_index ON tiles (zoom_level, tile_column, tile_row)",
            ),
        ];
        self.database.finish(APPLICATION, &schema)
    }
}
