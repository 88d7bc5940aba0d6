//! The geometry column of GeoParquet. Its pages are laid out here, since the library would count references to
//! every point.

use parquet::basic::{Compression, Encoding};
use parquet::column::page::{CompressedPage, Page, PageWriter};
use parquet::column::writer::ColumnCloseResult;
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::schema::types::ColumnDescPtr;

/// The most rows in a page.
const PAGE_ROWS: usize = 1 << 14;
/// What comes before the coordinates: the length of the value, and in well-known binary "little-endian, a point".
const PREFIX: [u8; 9] = [21, 0, 0, 0, 1, 1, 0, 0, 0];

/// The longitudes and the latitudes of some rows.
pub(super) type Places<'a> = [&'a [f64]; 2];

/// The places of the rows that have one, and `None` for the others.
pub(super) fn points([longitudes, latitudes]: Places<'_>) -> impl Iterator<Item = Option<[f64; 2]>> {
    longitudes.iter().zip(latitudes).map(|(&x, &y)| (x + y).is_finite().then_some([x, y]))
}

/// Writes one column chunk.
pub(super) fn write<'a>(
    column: &ColumnDescPtr,
    batches: impl Iterator<Item = Places<'a>>,
    pages: &mut dyn PageWriter,
) -> Result<ColumnCloseResult> {
    let mut encoder = snap::raw::Encoder::new();
    let mut plain = Vec::new();
    let mut rows = 0;
    let mut written = 0;
    let mut uncompressed = 0;
    for (longitudes, latitudes) in batches.flat_map(|[x, y]| x.chunks(PAGE_ROWS).zip(y.chunks(PAGE_ROWS))) {
        lay_out([longitudes, latitudes], &mut plain);
        let page = Page::DataPage {
            buf: encoder.compress_vec(&plain).map_err(|error| ParquetError::External(error.into()))?.into(),
            num_values: longitudes.len() as u32,
            encoding: Encoding::PLAIN,
            def_level_encoding: Encoding::RLE,
            rep_level_encoding: Encoding::RLE,
            statistics: None,
        };
        let sizes = pages.write_page(CompressedPage::new(page, plain.len()))?;
        rows += longitudes.len() as u64;
        written += sizes.bytes_written;
        uncompressed += sizes.uncompressed_size;
    }
    pages.close()?;
    let metadata = ColumnChunkMetaData::builder(column.clone())
        .set_compression(Compression::SNAPPY)
        .set_encodings(vec![Encoding::PLAIN, Encoding::RLE])
        .set_num_values(rows as i64)
        .set_total_compressed_size(written as i64)
        .set_total_uncompressed_size(uncompressed as i64)
        .set_data_page_offset(0)
        .build()?;
    Ok(ColumnCloseResult {
        bytes_written: written,
        rows_written: rows,
        metadata,
        bloom_filter: None,
        column_index: None,
        offset_index: None,
    })
}

/// One page before it is compressed: the length of its levels, a bit for each row that has a point, and the points.
fn lay_out(places: Places<'_>, page: &mut Vec<u8>) {
    let groups = places[0].len().div_ceil(8);
    // The count of groups of eight bits, marked as packed bits, in two bytes of seven bits.
    let run = groups << 1 | 1;
    let header = [run as u8 | 0x80, (run >> 7) as u8];
    page.clear();
    page.extend(((header.len() + groups) as u32).to_le_bytes());
    page.extend(header);
    let bits = page.len();
    page.resize(bits + groups, 0);
    for (row, point) in points(places).enumerate() {
        let Some([x, y]) = point else { continue };
        page[bits + row / 8] |= 1 << (row % 8);
        page.extend_from_slice(&PREFIX);
        page.extend_from_slice([x.to_le_bytes(), y.to_le_bytes()].as_flattened());
    }
}
