//! NOAA's GTX: a header of 40 bytes, then rows of heights from south to north, all big-endian.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use super::{Block, GridCrs, Layout, ReadBlock};
use crate::error::{Error, Result};

const HEADER_BYTES: usize = 40;
const NO_VALUE: f32 = -88.8888;
/// No datum lies further from the ellipsoid, m. Some grids mark a lack of value with a huge number.
const LARGEST_HEIGHT: f32 = 1000.0;
/// Nodes along each side of a block.
const BLOCK_SIDE: usize = 128;

struct Reader(File);

pub(super) fn open(mut file: File) -> Result<(Layout, Box<dyn ReadBlock>)> {
    let unknown = || Error::new("this is neither a GeoTIFF nor a GTX grid");
    let mut header = [0; HEADER_BYTES];
    file.read_exact(&mut header).map_err(|_| unknown())?;
    let (doubles, _) = header.as_chunks();
    let [south, west, row_step, column_step] = [0, 1, 2, 3].map(|place| f64::from_be_bytes(doubles[place]));
    let (words, _) = header.as_chunks();
    let [rows, columns] = [8, 9].map(|place| u32::from_be_bytes(words[place]));
    // The format has no signature, so the header has to describe a part of the Earth.
    let spans = |step: f64, count: u32, most: f64| {
        step > 1e-9 && count > 1 && step * f64::from(count - 1) <= most + step
    };
    let is_on_earth = south.abs() <= 91.0 && west.abs() <= 361.0;
    if !(is_on_earth && spans(row_step, rows, 180.0) && spans(column_step, columns, 360.0)) {
        return Err(unknown());
    }
    let expected = HEADER_BYTES as u128 + 4 * u128::from(rows) * u128::from(columns);
    let length = file.metadata()?.len();
    if u128::from(length) != expected {
        return Err(Error::new(format!(
            "a GTX grid of {rows} rows and {columns} columns has {expected} bytes, and this file has {length}"
        )));
    }
    let layout = Layout {
        crs: GridCrs::Geographic(4326),
        description: None,
        columns: columns as usize,
        rows: rows as usize,
        block_columns: BLOCK_SIDE,
        block_rows: BLOCK_SIDE,
        origin: [west, south],
        column_step: [column_step, 0.0],
        row_step: [0.0, row_step],
        margin: 0.0,
    };
    Ok((layout, Box::new(Reader(file))))
}

impl ReadBlock for Reader {
    fn read(&mut self, layout: &Layout, number: usize) -> Result<Block> {
        let across = layout.columns.div_ceil(BLOCK_SIDE);
        let first_column = number % across * BLOCK_SIDE;
        let first_row = number / across * BLOCK_SIDE;
        let columns = BLOCK_SIDE.min(layout.columns - first_column);
        let mut bytes = vec![0; 4 * columns];
        let mut values = Vec::new();
        for row in first_row..layout.rows.min(first_row + BLOCK_SIDE) {
            let node = row as u64 * layout.columns as u64 + first_column as u64;
            self.0.seek(SeekFrom::Start(HEADER_BYTES as u64 + 4 * node))?;
            self.0.read_exact(&mut bytes)?;
            values.extend(bytes.as_chunks().0.iter().map(|&word| height(f32::from_be_bytes(word))));
        }
        Ok(Block { columns, values })
    }
}

fn height(stored: f32) -> f32 {
    if stored == NO_VALUE || stored.abs() > LARGEST_HEIGHT { f32::NAN } else { stored }
}
