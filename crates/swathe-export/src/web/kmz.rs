//! KMZ: a super-overlay, in which each tile has a small KML that links to its children.

use std::io::{self, Write};

use super::zip::Zip;
use super::{Archive, TileId};
use crate::markup::escape;

/// A tile is loaded once it would be this many pixels wide on the screen.
const LEAST_PIXELS: u32 = 128;

/// A KMZ file that is being written.
pub struct Kmz<W: Write> {
    zip: Zip<W>,
    name: String,
    /// The tile of the world at whose north-west corner the tiles of every level begin.
    corner: TileId,
}

fn stem(tile: TileId) -> String {
    format!("{}_{}_{}", tile.zoom, tile.column, tile.row)
}

impl<W: Write> Kmz<W> {
    /// Starts a file that shows as `name`.
    pub fn new(out: W, name: &str) -> Self {
        Self { zip: Zip::new(out), name: escape(name), corner: TileId { zoom: 0, column: 0, row: 0 } }
    }

    fn sides(&self, tile: TileId) -> String {
        let side = f64::from(1u32 << (self.corner.zoom - tile.zoom));
        let degrees =
            |column: u32, row: u32| self.corner.degrees(f64::from(column) * side, f64::from(row) * side);
        let [west, north] = degrees(tile.column, tile.row);
        let [east, south] = degrees(tile.column + 1, tile.row + 1);
        format!(
            "<north>{north:.10}</north><south>{south:.10}</south><east>{east:.10}</east><west>{west:.10}</west>"
        )
    }

    fn region(&self, tile: TileId, least_pixels: u32) -> String {
        let detail =
            format!("<Lod><minLodPixels>{least_pixels}</minLodPixels><maxLodPixels>-1</maxLodPixels></Lod>");
        format!("<Region><LatLonAltBox>{}</LatLonAltBox>{detail}</Region>", self.sides(tile))
    }

    fn link(&self, tile: TileId, least_pixels: u32) -> String {
        let target = format!("<href>{}.kml</href><viewRefreshMode>onRegion</viewRefreshMode>", stem(tile));
        format!("<NetworkLink>{}<Link>{target}</Link></NetworkLink>\n", self.region(tile, least_pixels))
    }

    fn document(&mut self, name: &str, content: &str) -> io::Result<()> {
        let start =
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<kml xmlns=\"http://www.opengis.net/kml/2.2\">";
        self.zip.add(name, format!("{start}<Document>\n{content}</Document></kml>\n").as_bytes())
    }
}

impl<W: Write> Archive for Kmz<W> {
    /// GDAL reads only the first root, which the first KML in the file must link to.
    fn has_one_root(&self) -> bool {
        true
    }

    fn begin(&mut self, corner: TileId, root: TileId) -> io::Result<()> {
        self.corner = corner;
        let folded = "<Style><ListStyle><listItemType>checkHideChildren</listItemType></ListStyle></Style>";
        self.document("doc.kml", &format!("<name>{}</name>{folded}\n{}", self.name, self.link(root, 0)))
    }

    fn add(&mut self, tile: TileId, png: &[u8], children: &[TileId]) -> io::Result<()> {
        let stem = stem(tile);
        self.zip.add(&format!("{stem}.png"), png)?;
        let overlay = format!(
            "<GroundOverlay><drawOrder>{}</drawOrder><Icon><href>{stem}.png</href></Icon><LatLonBox>{}</LatLonBox></GroundOverlay>",
            tile.zoom,
            self.sides(tile)
        );
        let links: String = children.iter().map(|child| self.link(*child, LEAST_PIXELS)).collect();
        self.document(&format!("{stem}.kml"), &format!("{}\n{overlay}\n{links}", self.region(tile, 0)))
    }

    fn finish(&mut self, _roots: &[TileId]) -> io::Result<()> {
        self.zip.finish()
    }
}
