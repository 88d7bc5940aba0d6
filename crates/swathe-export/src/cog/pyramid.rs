//! Makes and compresses the tiles of every level, depth first.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::{Fetch, NODATA, PREVIEW_SIDE, Preview, Raster, Reduce, Storage, TILE};
use crate::deflate::deflate;
use crate::output::explain;
use crate::{Output, unfit};

const AREA: usize = TILE * TILE;
const HALF: usize = TILE / 2;

/// One compressed band of one tile.
pub(super) struct Block {
    pub level: u32,
    pub band: usize,
    /// Its tile's place in the level, row after row.
    pub tile: u64,
    pub offset: u64,
    pub length: u32,
}

/// The blocks in the order in which they happened to be finished.
pub(super) struct Staged {
    pub file: File,
    pub blocks: Vec<Block>,
}

struct Pyramid<'a> {
    path: &'a Path,
    raster: &'a Raster,
    fetch: Fetch<'a>,
    preview_level: u32,
    made: Mutex<(Staged, Preview)>,
}

pub(super) fn build(
    out: &Output,
    raster: &Raster,
    tiles: &[(u32, u32)],
    fetch: Fetch<'_>,
) -> io::Result<(Staged, Preview)> {
    let (columns, rows) = raster.tiles(0);
    if let Some(tile) = tiles.iter().find(|tile| u64::from(tile.0) >= columns || u64::from(tile.1) >= rows) {
        return Err(unfit(format!("tile {tile:?} is outside a raster of {columns} x {rows} tiles")));
    }
    let mut tiles = tiles.to_vec();
    tiles.sort_unstable();
    tiles.dedup();

    let preview_level = raster.level_within(PREVIEW_SIDE);
    let (width, height) = raster.size(preview_level);
    let (width, height) = (width as usize, height as usize);
    let cell = raster.cell * f64::from(1 << preview_level);
    let values = vec![f32::NAN; width * height];
    let preview = Preview { width, height, west: raster.west, north: raster.north, cell, values };
    let made = Mutex::new((Staged { file: out.scratch()?, blocks: Vec::new() }, preview));
    let pyramid = Pyramid { path: out.path(), raster, fetch, preview_level, made };
    if !tiles.is_empty() {
        pyramid.make(raster.level_within(TILE as u32), &mut tiles)?;
    }
    Ok(pyramid.made.into_inner().unwrap_or_else(PoisonError::into_inner))
}

impl Pyramid<'_> {
    /// Stages the tile of `level` that covers all of `leaves`, and the tiles under it. Gives it at half size.
    fn make(&self, level: u32, leaves: &mut [(u32, u32)]) -> io::Result<Vec<f32>> {
        let (column, row) = (leaves[0].0 >> level, leaves[0].1 >> level);
        let values = if level == 0 { self.leaf(column, row)? } else { self.merge(level, leaves)? };
        let bands = values.par_chunks_exact(AREA).enumerate();
        let held = bands.filter(|(_, values)| values.iter().any(|value| !value.is_nan()));
        held.try_for_each(|(band, values)| self.stage(level, band, (column, row), values))?;
        let mut half = Vec::with_capacity(values.len() / 4);
        for (values, about) in values.chunks_exact(AREA).zip(&self.raster.bands) {
            halve(values, about.reduce, &mut half);
        }
        Ok(half)
    }

    fn leaf(&self, column: u32, row: u32) -> io::Result<Vec<f32>> {
        let mut values = (self.fetch)(column, row)?;
        if values.len() != AREA * self.raster.bands.len() {
            return Err(unfit(format!("tile ({column}, {row}) came with {} values", values.len())));
        }
        // What lies past the raster's edge must not reach the overviews.
        let width = self.raster.width as usize - column as usize * TILE;
        let height = self.raster.height as usize - row as usize * TILE;
        for (index, line) in values.chunks_exact_mut(TILE).enumerate() {
            line[if index % TILE < height { width.min(TILE) } else { 0 }..].fill(f32::NAN);
            line.iter_mut().for_each(|value| *value = if value.is_finite() { *value } else { f32::NAN });
        }
        Ok(values)
    }

    fn merge(&self, level: u32, leaves: &mut [(u32, u32)]) -> io::Result<Vec<f32>> {
        let corner =
            |&(x, y): &(u32, u32)| ((y >> (level - 1) & 1) as usize, (x >> (level - 1) & 1) as usize);
        leaves.sort_unstable_by_key(corner);
        let groups: Vec<_> = leaves.chunk_by_mut(|a, b| corner(a) == corner(b)).collect();
        let quarters =
            groups.into_par_iter().map(|group| Ok((corner(&group[0]), self.make(level - 1, group)?)));
        let quarters = quarters.collect::<io::Result<Vec<_>>>()?;
        let mut values = vec![f32::NAN; AREA * self.raster.bands.len()];
        for ((down, right), quarter) in quarters {
            for (index, line) in quarter.chunks_exact(HALF).enumerate() {
                let start = index / HALF * AREA + (down * HALF + index % HALF) * TILE + right * HALF;
                values[start..start + HALF].copy_from_slice(line);
            }
        }
        Ok(values)
    }

    fn stage(&self, level: u32, band: usize, (column, row): (u32, u32), values: &[f32]) -> io::Result<()> {
        let bytes = deflate(&pack(values, self.raster.storage));

        let (staged, preview) = &mut *self.made.lock().unwrap_or_else(PoisonError::into_inner);
        staged.file.write_all(&bytes).map_err(|error| explain(self.path, error))?;
        let offset = staged.blocks.last().map_or(0, |last| last.offset + u64::from(last.length));
        let tile = u64::from(row) * self.raster.tiles(level).0 + u64::from(column);
        staged.blocks.push(Block { level, band, tile, offset, length: bytes.len() as u32 });
        if (level, band) == (self.preview_level, 0) {
            let lines = preview.values.chunks_exact_mut(preview.width).skip(row as usize * TILE);
            for (to, from) in lines.zip(values.chunks_exact(TILE)) {
                to[column as usize * TILE..].iter_mut().zip(from).for_each(|(to, from)| *to = *from);
            }
        }
        Ok(())
    }
}

/// Appends one band of a tile at half its size.
fn halve(values: &[f32], reduce: Reduce, out: &mut Vec<f32>) {
    fn by(values: &[f32], out: &mut Vec<f32>, reduce: impl Fn([f32; 4]) -> f32) {
        for pair in values.chunks_exact(2 * TILE) {
            let (upper, lower) = (pair[..TILE].chunks_exact(2), pair[TILE..].chunks_exact(2));
            out.extend(upper.zip(lower).map(|(a, b)| reduce([a[0], a[1], b[0], b[1]])));
        }
    }
    let count = |four: [f32; 4]| four.iter().map(|value| if value.is_nan() { 0.0 } else { 1.0 }).sum::<f32>();
    let sum =
        |four: [f32; 4]| four.iter().map(|&value| if value.is_nan() { 0.0 } else { value }).sum::<f32>();
    match reduce {
        Reduce::Mean => by(values, out, |four| sum(four) / count(four)),
        Reduce::Sum => by(values, out, |four| if count(four) > 0.0 { sum(four) } else { f32::NAN }),
        Reduce::Max => by(values, out, |[a, b, c, d]| a.max(b).max(c.max(d))),
        Reduce::Min => by(values, out, |[a, b, c, d]| a.min(b).min(c.min(d))),
    }
}

/// A value rounded into 1 to 255, or 0 for none.
#[inline]
fn byte(value: f32) -> u8 {
    /// Adding this leaves the nearest whole number in the low bits. Unlike a cast, it vectorises.
    const ROUNDER: f32 = (1 << 23) as f32;
    let held = if value.is_nan() { 0.0 } else { value.clamp(1.0, 255.0) };
    let rounded = held + ROUNDER;
    let is_half_rounded_down = held - (rounded - ROUNDER) == 0.5;
    (rounded.to_bits() + u32::from(is_half_rounded_down)) as u8
}

/// One band of a tile as the bytes to compress.
fn pack(values: &[f32], storage: Storage) -> Vec<u8> {
    if storage == Storage::Byte {
        return values.iter().map(|&value| byte(value)).collect();
    }
    // The floating-point predictor: a row's bytes by falling significance, each less the one before it.
    let mut packed = vec![0; AREA * 4];
    let mut planes = [0u8; TILE * 4 + 1];
    for (line, out) in values.chunks_exact(TILE).zip(packed.chunks_exact_mut(TILE * 4)) {
        for (plane, shift) in planes[1..].chunks_exact_mut(TILE).zip([24, 16, 8, 0]) {
            for (byte, &value) in plane.iter_mut().zip(line) {
                *byte = (if value.is_nan() { NODATA } else { value }.to_bits() >> shift) as u8;
            }
        }
        for ((out, before), byte) in out.iter_mut().zip(&planes).zip(&planes[1..]) {
            *out = byte.wrapping_sub(*before);
        }
    }
    packed
}
