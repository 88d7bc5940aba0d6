//! Lays out the file: all directories, then their tables of tiles, then the tiles from the coarsest level on.

use std::fmt::Write as _;
use std::io::{self, Read, Seek, SeekFrom, Write};

use super::pyramid::Staged;
use super::{NODATA, Raster, Storage, TILE};
use crate::markup::escape;

const ASCII: u16 = 2;
const SHORT: u16 = 3;
const LONG: u16 = 4;
const DOUBLE: u16 = 12;
const LONG8: u16 = 16;

/// One entry of a directory.
struct Tag {
    code: u16,
    kind: u16,
    count: u64,
    bytes: Vec<u8>,
}

impl Tag {
    fn shorts(code: u16, values: &[u16]) -> Self {
        let bytes = values.iter().flat_map(|value| value.to_le_bytes()).collect();
        Self { code, kind: SHORT, count: values.len() as u64, bytes }
    }

    fn long(code: u16, value: u32) -> Self {
        Self { code, kind: LONG, count: 1, bytes: value.to_le_bytes().into() }
    }

    fn doubles(code: u16, values: &[f64]) -> Self {
        let bytes = values.iter().flat_map(|value| value.to_le_bytes()).collect();
        Self { code, kind: DOUBLE, count: values.len() as u64, bytes }
    }

    fn text(code: u16, text: &str) -> Self {
        Self { code, kind: ASCII, count: text.len() as u64 + 1, bytes: [text.as_bytes(), &[0]].concat() }
    }
}

/// Where the parts of a file go. Lengths and offsets of tiles are both as wide as an offset.
struct Layout<'a> {
    raster: &'a Raster,
    /// Bytes in an offset: 4, or 8 for BigTIFF.
    word: usize,
    levels: u32,
}

impl Layout<'_> {
    fn word(&self, value: u64) -> Vec<u8> {
        value.to_le_bytes()[..self.word].into()
    }

    /// Blocks in a level.
    fn count(&self, level: u32) -> u64 {
        let (columns, rows) = self.raster.tiles(level);
        columns * rows * self.raster.bands.len() as u64
    }

    /// Bytes in each of a level's two tables. A single entry lies in its directory instead.
    fn table(&self, level: u32) -> u64 {
        if self.count(level) > 1 { self.count(level) * self.word as u64 } else { 0 }
    }

    /// Where the tables start, and where the tiles do.
    fn starts(&self) -> (u64, u64) {
        let tables = self.head(0, &[]).len() as u64;
        (tables, tables + (0..self.levels).map(|level| 2 * self.table(level)).sum::<u64>())
    }

    /// The header and the directories.
    fn head(&self, mut tables: u64, placed: &[Placed]) -> Vec<u8> {
        let big = self.word == 8;
        let mut out = if big { b"II\x2b\0\x08\0\0\0".to_vec() } else { b"II\x2a\0".to_vec() };
        out.extend(self.word((out.len() + self.word) as u64));
        for level in 0..self.levels {
            let mut places = [tables, tables + self.table(level)];
            if self.table(level) == 0 {
                let only = placed.iter().find(|block| block.level == level);
                places = only.map_or([0; 2], |block| block.place);
            }
            tables += 2 * self.table(level);
            let mut tags = tags(self.raster, level);
            for (code, place) in [324, 325].into_iter().zip(places) {
                let kind = if big { LONG8 } else { LONG };
                tags.push(Tag { code, kind, count: self.count(level), bytes: self.word(place) });
            }
            tags.sort_by_key(|tag| tag.code);

            out.extend(&(tags.len() as u64).to_le_bytes()[..if big { 8 } else { 2 }]);
            let end = out.len() + tags.len() * (4 + 2 * self.word) + self.word;
            let mut long_values = Vec::new();
            for Tag { code, kind, count, mut bytes } in tags {
                if bytes.len() > self.word {
                    let place = self.word((end + long_values.len()) as u64);
                    long_values.append(&mut bytes);
                    long_values.resize(long_values.len().next_multiple_of(2), 0);
                    bytes = place;
                }
                bytes.resize(self.word, 0);
                out.extend(
                    [&code.to_le_bytes()[..], &kind.to_le_bytes(), &self.word(count), &bytes].concat(),
                );
            }
            out.extend(self.word(if level + 1 < self.levels { (end + long_values.len()) as u64 } else { 0 }));
            out.extend(long_values);
        }
        out
    }
}

/// A block's entry in the tables of its level.
struct Placed {
    level: u32,
    index: u64,
    /// Offset and length.
    place: [u64; 2],
}

/// Writes the file, as BigTIFF if it would be longer than `classic_limit`.
pub(super) fn assemble(
    out: &mut impl Write,
    raster: &Raster,
    staged: Staged,
    classic_limit: u64,
) -> io::Result<()> {
    let Staged { mut file, mut blocks } = staged;
    blocks.sort_unstable_by_key(|block| (std::cmp::Reverse(block.level), block.tile, block.band));
    let mut layout = Layout { raster, word: 4, levels: raster.level_within(TILE as u32) + 1 };
    if layout.starts().1 + blocks.iter().map(|block| u64::from(block.length)).sum::<u64>() > classic_limit {
        layout.word = 8;
    }
    let (tables, mut offset) = layout.starts();
    let mut placed = Vec::with_capacity(blocks.len());
    for block in &blocks {
        let (columns, rows) = raster.tiles(block.level);
        let index = block.band as u64 * columns * rows + block.tile;
        placed.push(Placed { level: block.level, index, place: [offset, block.length.into()] });
        offset += u64::from(block.length);
    }
    placed.sort_unstable_by_key(|block| block.index);

    out.write_all(&layout.head(tables, &placed))?;
    for level in (0..layout.levels).filter(|&level| layout.table(level) > 0) {
        for part in 0..2 {
            let mut next = 0;
            for block in placed.iter().filter(|block| block.level == level) {
                io::copy(&mut io::repeat(0).take((block.index - next) * layout.word as u64), out)?;
                out.write_all(&layout.word(block.place[part]))?;
                next = block.index + 1;
            }
            io::copy(&mut io::repeat(0).take((layout.count(level) - next) * layout.word as u64), out)?;
        }
    }
    let mut bytes = Vec::new();
    for block in blocks {
        bytes.resize(block.length as usize, 0);
        file.seek(SeekFrom::Start(block.offset))?;
        file.read_exact(&mut bytes)?;
        out.write_all(&bytes)?;
    }
    Ok(())
}

/// Every tag of a level but its two tables.
fn tags(raster: &Raster, level: u32) -> Vec<Tag> {
    let (width, height) = raster.size(level);
    let bands = raster.bands.len();
    let (bits, predictor, format, nodata) = match raster.storage {
        Storage::Float => (32, 3, 3, NODATA),
        Storage::Byte => (8, 1, 1, 0.0),
    };
    let mut tags = vec![
        Tag::long(254, u32::from(level > 0)), // an overview or not
        Tag::long(256, width),
        Tag::long(257, height),
        Tag::shorts(258, &vec![bits; bands]),
        Tag::shorts(259, &[8]), // deflate
        Tag::shorts(262, &[1]), // zero is black
        Tag::shorts(277, &[bands as u16]),
        Tag::shorts(284, &[if bands > 1 { 2 } else { 1 }]), // each band in blocks of its own
        Tag::shorts(317, &[predictor]),
        Tag::shorts(322, &[TILE as u16]),
        Tag::shorts(323, &[TILE as u16]),
        Tag::shorts(339, &vec![format; bands]),
        Tag::text(42113, &nodata.to_string()),
    ];
    if bands > 1 {
        tags.push(Tag::shorts(338, &vec![0; bands - 1])); // further bands are no alpha
    }
    if level == 0 {
        tags.extend([
            Tag::text(305, crate::SOFTWARE),
            Tag::doubles(33550, &[raster.cell, raster.cell, 0.0]),
            Tag::doubles(33922, &[0.0, 0.0, 0.0, raster.west, raster.north, 0.0]),
            // Three keys: the model is projected, a pixel is an area, and the grid's code.
            Tag::shorts(34735, &[1, 1, 0, 3, 1024, 0, 1, 1, 1025, 0, 1, 1, 3072, 0, 1, raster.epsg as u16]),
            Tag::text(42112, &metadata(raster)),
        ]);
    }
    tags
}

fn metadata(raster: &Raster) -> String {
    let mut xml = String::from("<GDALMetadata>");
    let mut item = |name: &str, attributes: &str, value: &str| {
        // GDAL unescapes a value once more after it has parsed the XML.
        let _ = write!(xml, r#"<Item name="{}"{attributes}>{}</Item>"#, escape(name), escape(&escape(value)));
    };
    for (name, value) in &raster.metadata {
        item(name, "", value);
    }
    for (index, band) in raster.bands.iter().enumerate() {
        item("DESCRIPTION", &format!(r#" sample="{index}" role="description""#), &band.name);
        if !band.unit.is_empty() {
            item("UNITTYPE", &format!(r#" sample="{index}" role="unittype""#), &band.unit);
        }
    }
    xml + "</GDALMetadata>"
}

#[cfg(test)]
mod tests;
