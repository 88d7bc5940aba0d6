//! KMZ: a super-overlay, in which each tile has a small KML that links to its children.

use std::io::{self, Write};

use super::zip::Zip;
use super::{Archive, TileId};
use crate::markup::escape;

/// A tile is loaded once it would be this many pixels wide on the screen.
const LEAST_PIXELS: u32 = 128;
/// Programs open the first KML in the file. It links to this one, which is written last.
const ROOTS: &str = "roots.kml";

/// A KMZ file that is being written.
pub struct Kmz<W: Write>(Zip<W>);

fn stem(tile: TileId) -> String {
    format!("{}_{}_{}", tile.zoom, tile.column, tile.row)
}

fn sides(tile: TileId) -> String {
    let [west, south, east, north] = tile.bounds();
    format!(
        "<north>{north:.10}</north><south>{south:.10}</south><east>{east:.10}</east><west>{west:.10}</west>"
    )
}

fn region(tile: TileId, least_pixels: u32) -> String {
    let detail =
        format!("<Lod><minLodPixels>{least_pixels}</minLodPixels><maxLodPixels>-1</maxLodPixels></Lod>");
    format!("<Region><LatLonAltBox>{}</LatLonAltBox>{detail}</Region>", sides(tile))
}

fn links(tiles: &[TileId], least_pixels: u32) -> String {
    let link = |tile: &TileId| {
        let target = format!("<href>{}.kml</href><viewRefreshMode>onRegion</viewRefreshMode>", stem(*tile));
        format!("<NetworkLink>{}<Link>{target}</Link></NetworkLink>\n", region(*tile, least_pixels))
    };
    tiles.iter().map(link).collect()
}

impl<W: Write> Kmz<W> {
    /// Starts a file that shows as `name`.
    pub fn new(out: W, name: &str) -> io::Result<Self> {
        let mut kmz = Self(Zip::new(out));
        let name = format!("<name>{}</name>", escape(name));
        let folded = "<Style><ListStyle><listItemType>checkHideChildren</listItemType></ListStyle></Style>";
        let link = format!("<NetworkLink>{name}<Link><href>{ROOTS}</href></Link></NetworkLink>");
        kmz.document("doc.kml", &format!("{name}{folded}\n{link}\n"))?;
        Ok(kmz)
    }

    fn document(&mut self, name: &str, content: &str) -> io::Result<()> {
        let start =
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<kml xmlns=\"http://www.opengis.net/kml/2.2\">";
        self.0.add(name, format!("{start}<Document>\n{content}</Document></kml>\n").as_bytes())
    }
}

impl<W: Write> Archive for Kmz<W> {
    fn add(&mut self, tile: TileId, png: &[u8], children: &[TileId]) -> io::Result<()> {
        let stem = stem(tile);
        self.0.add(&format!("{stem}.png"), png)?;
        let overlay = format!(
            "<GroundOverlay><drawOrder>{}</drawOrder><Icon><href>{stem}.png</href></Icon><LatLonBox>{}</LatLonBox></GroundOverlay>",
            tile.zoom,
            sides(tile)
        );
        self.document(
            &format!("{stem}.kml"),
            &format!("{}\n{overlay}\n{}", region(tile, 0), links(children, LEAST_PIXELS)),
        )
    }

    fn finish(&mut self, roots: &[TileId]) -> io::Result<()> {
        self.document(ROOTS, &links(roots, 0))?;
        self.0.finish()
    }
}
