use std::collections::HashMap;

use super::*;
use crate::Output;
use crate::cog::{Band, Preview, Reduce, pyramid};

fn raster(width: u32, height: u32) -> Raster {
    let bands = vec![Band::new("elevation", "m", Reduce::Mean), Band::new("count", "", Reduce::Sum)];
    let metadata = vec![("SOURCE".into(), "a <b> & \"c\"".into())];
    Raster {
        width,
        height,
        west: 5e5,
        north: 6e6,
        cell: 0.5,
        epsg: 32631,
        bands,
        metadata,
        ..Raster::default()
    }
}

/// The first band is the column and the second is 1, in all but every fourth column.
fn fetch(column: u32, _row: u32) -> io::Result<Vec<f32>> {
    let value = |i: usize| match (i % 4, i / (TILE * TILE)) {
        (3, _) => f32::NAN,
        (_, 0) => (column as usize * TILE + i % TILE) as f32,
        _ => 1.0,
    };
    Ok((0..2 * TILE * TILE).map(value).collect())
}

fn written(raster: &Raster, tiles: &[(u32, u32)], classic_limit: u64) -> (Vec<u8>, Preview) {
    let folder = tempfile::tempdir().unwrap();
    let out = Output::create(folder.path().join("a.tif"), false).unwrap();
    let (staged, preview) = pyramid::build(&out, raster, tiles, &fetch).unwrap();
    let mut bytes = Vec::new();
    assemble(&mut bytes, raster, staged, classic_limit).unwrap();
    (bytes, preview)
}

/// The first row of one block, read by the rules of TIFF; `None` if the block is sparse.
fn first_row(file: &[u8], level: usize, block: usize) -> Option<Vec<f32>> {
    let number =
        |at: usize, size: usize| file[at..at + size].iter().rev().fold(0, |n, &b| n << 8 | b as usize);
    let (word, counter) = if file[2] == 43 { (8, 8) } else { (4, 2) };
    let (mut next, mut values) = (number(word, word), HashMap::new());
    for _ in 0..=level {
        let entry = |index: usize| next + counter + index * (4 + 2 * word);
        let count = number(next, counter);
        values = (0..count).map(|i| (number(entry(i), 2), number(entry(i) + 4 + word, word))).collect();
        next = number(entry(count), word);
    }
    let [offset, length] = [324, 325].map(|tag| number(values[&tag] + block * word, word));
    let mut row = [0u8; 4 * TILE];
    flate2::read::ZlibDecoder::new(&file[offset..offset + length]).read_exact(&mut row).ok()?;
    (1..row.len()).for_each(|i| row[i] = row[i].wrapping_add(row[i - 1]));
    Some((0..TILE).map(|i| f32::from_be_bytes([0, 1, 2, 3].map(|plane| row[plane * TILE + i]))).collect())
}

#[test]
fn overviews_ignore_empty_pixels_in_both_kinds_of_tiff() {
    for (limit, magic) in [(u64::MAX, 42), (1000, 43)] {
        let (file, _) = written(&raster(600, 300), &[(1, 0), (2, 1), (1, 0)], limit);
        assert_eq!(file[2], magic);
        assert_eq!(first_row(&file, 0, 0), None);
        assert_eq!(first_row(&file, 0, 1).unwrap()[..4], [256.0, 257.0, 258.0, NODATA]);
        assert_eq!(first_row(&file, 0, 5).unwrap()[85..89], [597.0, 598.0, NODATA, NODATA]);
        assert_eq!(first_row(&file, 1, 0).unwrap()[127..130], [NODATA, 256.5, 258.0]);
        assert_eq!(first_row(&file, 2, 1).unwrap()[63..65], [NODATA, 12.0]);
    }
}

#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    let tiles: Vec<_> = (0..12).map(|i| (i % 4, i / 4)).collect();
    let [one, many] = [1, 5].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| written(&raster(1000, 700), &tiles, u64::MAX).0)
    });
    assert!(one == many);
}

#[test]
fn the_preview_is_the_finest_level_that_fits() {
    let (_, preview) = written(&raster(3201, 10), &[(4, 0)], u64::MAX);
    assert_eq!((preview.width, preview.height, preview.cell), (801, 3, 2.0));
    assert!(preview.values[255].is_nan());
    assert_eq!(preview.values[256], 1025.25);
}

#[test]
fn a_raster_past_the_limit_is_refused() {
    assert!(raster(1_000_000, 1_000_000).check().is_ok());
    assert!(raster(4_000_000, 4_000_000).check().unwrap_err().to_string().contains("--resolution"));
    assert!(raster(u32::MAX, 1).check().is_err());
}
