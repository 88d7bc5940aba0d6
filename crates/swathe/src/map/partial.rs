//! Partial tiles as bytes, which can be made on one machine, merged on another and added to the grids of a third.
//!
//! A bucket holds the tiles of one grid in one square of the map. After a header of [`MAGIC`], the version, the
//! kind of cell and the number of the grid, each tile has its column, its row and its length as little-endian
//! 32-bit numbers, and then its runs of cells: the place of the first and their count in 16 bits each, and the
//! cells. A CRC-32 ends it.
//!
//! Soundings by place travel in the same frame, with a run of a bin as a zlib stream in the place of a tile, and the
//! number of their file in that of the grid. Each such bucket has a name of its own, so none is ever merged.

use std::collections::BTreeMap;
use std::io::{self, Read, Write};

use bytemuck::Pod;
use flate2::bufread::ZlibDecoder;
use flate2::write::ZlibEncoder;
use flate2::{Compression, Crc};
use rayon::prelude::*;
use swathe_process::bathymetry::{BackscatterCell, DepthCell};
use swathe_process::bins::{BinnedSounding, Bins};
use swathe_process::sidescan::MosaicCell;
use swathe_process::tiles::{self, Cell, Key, SIDE, Tiles};

use super::Layers;
use crate::{Error, ErrorKind, Result};

const MAGIC: &[u8; 7] = b"SWTILES";
/// It must change with the layout of any cell. Cells are in the machine's byte order, which the top bit gives.
const VERSION: u8 = 2 | (cfg!(target_endian = "big") as u8) << 7;
/// Tiles along each side of a bucket.
const BUCKET_SIDE: i32 = 16;
const DEPTH: u8 = 0;
const BACKSCATTER: u8 = 1;
const MOSAIC: u8 = 2;
const SOUNDINGS: u8 = 3;
/// A bucket of soundings is closed when it has this many bytes.
const SOUNDINGS_BYTES: usize = 8 << 20;

/// The kind of cell, and which of the grids of that kind.
type GridId = (u8, u32);
/// Names a bucket: its grid, and its square.
pub type Bucket = (GridId, Key);

fn damaged() -> Error {
    Error::new(ErrorKind::Damage, "partial tiles are damaged, or belong to another map")
}

fn deflate<C: Pod>(cells: &[C]) -> io::Result<Vec<u8>> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytemuck::cast_slice(cells))?;
    encoder.finish()
}

/// Appends a tile as its runs of cells that hold anything. Compressing the sums of a mosaic costs more than making
/// them.
fn encode<C: Cell>(cells: &[C], out: &mut Vec<u8>) {
    let begin = out.len();
    let mut start = 0;
    for run in cells.chunk_by(|a, b| a.is_empty() == b.is_empty()) {
        if !run[0].is_empty() {
            out.extend_from_slice(&(start as u16).to_le_bytes());
            out.extend_from_slice(&(run.len() as u16).to_le_bytes());
            out.extend_from_slice(bytemuck::cast_slice(run));
        }
        start += run.len();
    }
    let checksum = checksum(&out[begin..]);
    out.extend_from_slice(&checksum);
}

fn checksum(bytes: &[u8]) -> [u8; 4] {
    let mut crc = Crc::new();
    crc.update(bytes);
    crc.sum().to_le_bytes()
}

fn decode<C: Cell>(bytes: &[u8]) -> Result<Vec<C>> {
    let checked = bytes.split_last_chunk().filter(|(runs, stated)| checksum(runs) == **stated);
    let mut rest = checked.ok_or_else(damaged)?.0;
    let mut cells = vec![C::zeroed(); SIDE * SIDE];
    while !rest.is_empty() {
        let (words, after) = rest.split_first_chunk::<4>().ok_or_else(damaged)?;
        let [start, count] = [0, 1].map(|word| usize::from(u16::from_le_bytes(words.as_chunks().0[word])));
        let run: &mut [u8] =
            bytemuck::cast_slice_mut(cells.get_mut(start..start + count).ok_or_else(damaged)?);
        let (held, after) = after.split_at_checked(run.len()).ok_or_else(damaged)?;
        run.copy_from_slice(held);
        rest = after;
    }
    Ok(cells)
}

fn empty_bucket((kind, number): GridId) -> Vec<u8> {
    [&MAGIC[..], &[VERSION, kind], &number.to_le_bytes()].concat()
}

/// Adds to `bucket` the tile at `key`, whose bytes `write` appends.
fn append_tile(bucket: &mut Vec<u8>, [column, row]: Key, write: impl FnOnce(&mut Vec<u8>)) {
    bucket.extend([column, row, 0].into_iter().flat_map(i32::to_le_bytes));
    let begin = bucket.len();
    write(bucket);
    let length = (bucket.len() - begin) as i32;
    bucket[begin - size_of::<i32>()..begin].copy_from_slice(&length.to_le_bytes());
}

fn join(grid: GridId, tiles: Vec<(Key, Vec<u8>)>) -> Vec<u8> {
    let mut out = empty_bucket(grid);
    out.reserve(tiles.iter().map(|(_, bytes)| bytes.len() + 3 * size_of::<i32>()).sum());
    for (key, bytes) in tiles {
        append_tile(&mut out, key, |out| out.extend_from_slice(&bytes));
    }
    out
}

type Packed<'a> = Vec<(Key, &'a [u8])>;

fn split(bytes: &[u8]) -> Result<(GridId, Packed<'_>)> {
    let header = bytes.strip_prefix(MAGIC).and_then(<[u8]>::split_first_chunk).ok_or_else(damaged)?;
    let (&[version, kind, a, b, c, d], mut rest) = header;
    if version != VERSION {
        let cause = format!("partial tiles are of version {version}, and this release reads {VERSION}");
        return Err(Error::new(ErrorKind::Unusable, cause));
    }
    let mut tiles = Vec::new();
    while !rest.is_empty() {
        let (words, after) = rest.split_first_chunk::<12>().ok_or_else(damaged)?;
        let [column, row, length] = [0, 1, 2].map(|word| i32::from_le_bytes(words.as_chunks().0[word]));
        let (tile, after) = after.split_at_checked(length as u32 as usize).ok_or_else(damaged)?;
        tiles.push(([column, row], tile));
        rest = after;
    }
    Ok(((kind, u32::from_le_bytes([a, b, c, d])), tiles))
}

/// Takes all the tiles out of a grid.
fn export<C: Cell>(grid: GridId, tiles: &Tiles<C>) -> Result<Vec<(Bucket, Vec<u8>)>> {
    let mut squares = BTreeMap::<Key, Vec<Key>>::new();
    for key in tiles.keys() {
        squares.entry(key.map(|index| index.div_euclid(BUCKET_SIDE))).or_default().push(key);
    }
    let bucket = |(square, keys): (Key, Vec<Key>)| {
        let mut out = empty_bucket(grid);
        // A tile mostly has no more runs than rows.
        out.reserve(keys.len() * SIDE * (SIDE * size_of::<C>() + 2 * size_of::<u16>()));
        for key in keys {
            let cells = tiles.tile(key)?.ok_or_else(damaged)?;
            append_tile(&mut out, key, |out| encode(&cells, out));
            tiles.replace(key, None)?;
        }
        out.shrink_to_fit();
        Ok(((grid, square), out))
    };
    squares.into_par_iter().map(bucket).collect()
}

fn import<C: Cell>(packed: Packed<'_>, tiles: Option<&Tiles<C>>) -> Result<()> {
    let tiles = tiles.ok_or_else(damaged)?;
    packed.into_par_iter().try_for_each(|(key, bytes)| Ok(tiles.add(key, decode(bytes)?)?))
}

/// The bins of one file.
fn export_soundings(bins: &Bins) -> Result<Vec<(Bucket, Vec<u8>)>> {
    let mut buckets = Vec::new();
    let mut runs = Vec::new();
    let mut bytes = 0;
    let mut file = 0;
    let keys = bins.keys();
    for &key in &keys {
        bins.runs(key, |run| {
            let packed = deflate(run)?;
            file = run[0].file;
            bytes += packed.len();
            runs.push((key, packed));
            Ok(())
        })?;
        if bytes >= SOUNDINGS_BYTES || keys.last() == Some(&key) {
            buckets.push((((SOUNDINGS, file), key), join((SOUNDINGS, file), std::mem::take(&mut runs))));
            bytes = 0;
        }
    }
    Ok(buckets)
}

fn import_soundings(packed: Packed<'_>, bins: Option<&Bins>) -> Result<()> {
    let bins = bins.ok_or_else(damaged)?;
    packed.into_par_iter().try_for_each(|(key, packed)| {
        let mut bytes = Vec::new();
        ZlibDecoder::new(packed).read_to_end(&mut bytes).map_err(|_| damaged())?;
        let run: Vec<BinnedSounding> =
            bytes.chunks_exact(size_of::<BinnedSounding>()).map(bytemuck::pod_read_unaligned).collect();
        Ok(bins.add_run(key, &run)?)
    })
}

fn merge_tile<C: Cell>(parts: &[&[u8]]) -> Result<Vec<u8>> {
    if let [only] = parts {
        return Ok(only.to_vec());
    }
    let mut cells = vec![C::zeroed(); SIDE * SIDE];
    for part in parts {
        tiles::merge(&mut cells, &decode::<C>(part)?);
    }
    let mut out = Vec::with_capacity(size_of_val(&cells[..]));
    encode(&cells, &mut out);
    Ok(out)
}

/// Merges buckets of one grid into one. Neither their order nor their grouping changes the result.
pub fn merge_buckets(buckets: &[&[u8]]) -> Result<Vec<u8>> {
    let mut grid = None;
    let mut parts = BTreeMap::<Key, Vec<&[u8]>>::new();
    for bucket in buckets {
        let (own, tiles) = split(bucket)?;
        if *grid.get_or_insert(own) != own {
            return Err(damaged());
        }
        tiles.into_iter().for_each(|(key, bytes)| parts.entry(key).or_default().push(bytes));
    }
    let grid = grid.ok_or_else(damaged)?;
    let merge = match grid.0 {
        DEPTH => merge_tile::<DepthCell>,
        BACKSCATTER => merge_tile::<BackscatterCell>,
        MOSAIC => merge_tile::<MosaicCell>,
        _ => return Err(damaged()),
    };
    let tiles = parts.into_par_iter().map(|(key, parts)| Ok((key, merge(&parts)?)));
    Ok(join(grid, tiles.collect::<Result<_>>()?))
}

impl Layers {
    fn bins(&self) -> Option<&Bins> {
        Some(&self.depths.as_ref()?.binned.as_ref()?.bins)
    }

    /// Everything that was added, in buckets.
    pub(super) fn export(self) -> Result<Vec<(Bucket, Vec<u8>)>> {
        let mut buckets = Vec::new();
        if let Some(layers) = &self.depths {
            buckets.extend(export((DEPTH, 0), &layers.depths)?);
            buckets.extend(export((BACKSCATTER, 0), &layers.backscatter)?);
        }
        if let Some(bins) = self.bins() {
            buckets.extend(export_soundings(bins)?);
        }
        for (number, (_, _, tiles)) in (0..).zip(self.mosaics()) {
            buckets.extend(export((MOSAIC, number), tiles)?);
        }
        Ok(buckets)
    }

    /// Adds a bucket from layers that have the same plan.
    pub(super) fn import(&self, bucket: &[u8]) -> Result<()> {
        let ((kind, number), tiles) = split(bucket)?;
        match kind {
            DEPTH => import(tiles, self.depths.as_ref().map(|layers| &layers.depths)),
            BACKSCATTER => import(tiles, self.depths.as_ref().map(|layers| &layers.backscatter)),
            MOSAIC => import(tiles, self.mosaics().nth(number as usize).map(|mosaic| mosaic.2)),
            SOUNDINGS => import_soundings(tiles, self.bins()),
            _ => Err(damaged()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn grid(levels: &[(Key, f32)]) -> Tiles<BackscatterCell> {
        let tiles = Tiles::new(1 << 20, std::env::temp_dir());
        for &(key, level) in levels {
            tiles.add(key, vec![BackscatterCell::of(level); SIDE * SIDE]).unwrap();
        }
        tiles
    }

    fn bucket(levels: &[(Key, f32)]) -> Vec<u8> {
        export((BACKSCATTER, 0), &grid(levels)).unwrap().remove(0).1
    }

    #[test]
    fn tiles_go_to_the_bucket_of_their_square() {
        let tiles = grid(&[([-1, 0], 1.0), ([0, 0], 1.0), ([15, 15], 1.0), ([16, 0], 1.0)]);
        let buckets = export((BACKSCATTER, 0), &tiles).unwrap();
        let found: Vec<_> = buckets.iter().map(|(id, bytes)| (id.1, split(bytes).unwrap().1.len())).collect();
        assert_eq!(found, [([-1, 0], 1), ([0, 0], 2), ([1, 0], 1)]);
    }

    #[test]
    fn merging_equals_adding_to_one_grid() {
        let levels = [([1, 2], -10.0), ([3, 2], -20.0), ([1, 2], -35.5)];
        let first = bucket(&levels[..2]);
        let second = bucket(&levels[2..]);
        assert_eq!(merge_buckets(&[&first, &second]).unwrap(), bucket(&levels));
        assert_eq!(merge_buckets(&[&second, &first]).unwrap(), bucket(&levels));
    }

    #[test]
    fn damage_and_other_versions_are_refused() {
        let good = bucket(&[([1, 2], -10.0)]);
        let read = |bytes: &[u8]| import(split(bytes)?.1, Some(&grid(&[])));
        read(&good).unwrap();
        for length in 14..good.len() {
            assert!(read(&good[..length]).is_err(), "cut to {length}");
        }
        let changed = |at: usize| {
            let mut bytes = good.clone();
            bytes[at] ^= 2;
            read(&bytes).unwrap_err()
        };
        assert_eq!(changed(good.len() - 1), damaged());
        assert!(changed(7).cause().contains("version 0"));
    }
}
