//! Sparse grids of accumulators that spill to disk.
//!
//! Cells hold integers and merge associatively, so the result does not depend on how the work was divided
//! among threads or machines. Cell (0, 0) has its south-west corner at the origin of the projection, and
//! rows count northward.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bytemuck::Pod;

use crate::lanes;

/// Cells along each side of a tile.
pub const SIDE: usize = 64;
const SHIFT: u32 = SIDE.ilog2();
/// The memory at which a [`Patch`] should be merged into its [`Tiles`], in bytes.
const PATCH_BYTES: usize = 8 << 20;

/// The column and row of a tile.
pub type Key = [i32; 2];

/// An accumulator. All zeros is empty.
pub trait Cell: Pod + Send + Sync {
    /// Adds `other`. This must be exactly associative and commutative.
    fn merge(&mut self, other: &Self);
    /// Whether nothing has been added.
    fn is_empty(&self) -> bool;
}

/// The index of the cell that holds a coordinate in units of cells.
#[inline]
pub fn cell_index(coordinate: f64) -> i64 {
    if coordinate.abs() < 1e15 { near_cell_index(coordinate) } else { coordinate as i64 }
}

/// As [`cell_index`], for a coordinate within 1e15 cells of the origin, as all that a projection gives are. It
/// vectorises.
#[inline(always)]
pub fn near_cell_index(coordinate: f64) -> i64 {
    // Adding this rounds to a whole number, held in the low bits. `floor` is a library call without SSE4.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    let rounded = coordinate + ROUNDER;
    let nearest = (rounded.to_bits() as i64).wrapping_sub(ROUNDER.to_bits() as i64);
    nearest - i64::from(coordinate < rounded - ROUNDER)
}

/// The tile that holds a cell, and the cell's place in it.
#[inline]
pub fn address(column: i64, row: i64) -> (Key, usize) {
    ([(column >> SHIFT) as i32, (row >> SHIFT) as i32], (row as usize % SIDE) * SIDE + column as usize % SIDE)
}

/// The tiles that one thread is working on.
pub struct Patch<C> {
    tiles: Vec<(Key, Vec<C>)>,
    places: HashMap<Key, usize>,
    /// The last tile seen at each of a few hashes, which saves nearly every look-up.
    recent: [usize; 256],
}

impl<C: Cell> Default for Patch<C> {
    fn default() -> Self {
        Self { tiles: Vec::new(), places: HashMap::new(), recent: [0; 256] }
    }
}

impl<C: Cell> Patch<C> {
    /// The cells of a tile, row after row.
    #[inline]
    pub fn tile(&mut self, key: Key) -> &mut [C] {
        let hash = (key[0] & 15 | (key[1] & 15) << 4) as usize;
        if self.tiles.get(self.recent[hash]).is_none_or(|(held, _)| *held != key) {
            self.recent[hash] = self.find(key);
        }
        &mut self.tiles[self.recent[hash]].1
    }

    #[cold]
    fn find(&mut self, key: Key) -> usize {
        *self.places.entry(key).or_insert_with(|| {
            // Memory that is merely asked for as zeros faults twice: when a cell is read, and when it is written.
            self.tiles.push((key, vec![std::hint::black_box(C::zeroed()); SIDE * SIDE]));
            self.tiles.len() - 1
        })
    }

    /// One cell.
    #[inline]
    pub fn cell(&mut self, column: i64, row: i64) -> &mut C {
        let (key, within) = address(column, row);
        &mut self.tile(key)[within]
    }

    /// Takes out all its tiles.
    pub fn drain(&mut self) -> impl Iterator<Item = (Key, Vec<C>)> {
        self.places.clear();
        self.tiles.drain(..)
    }

    /// Whether it has grown enough to be merged.
    #[inline]
    pub fn is_full(&self) -> bool {
        self.tiles.len() * Tiles::<C>::TILE_BYTES >= PATCH_BYTES
    }
}

/// The first and last columns and rows that hold anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    /// The column furthest west and the row furthest south.
    pub least: [i64; 2],
    /// The column furthest east and the row furthest north.
    pub most: [i64; 2],
}

impl Extent {
    fn join(self, other: Self) -> Self {
        Self {
            least: [0, 1].map(|axis| self.least[axis].min(other.least[axis])),
            most: [0, 1].map(|axis| self.most[axis].max(other.most[axis])),
        }
    }

    /// The extent of what a tile holds.
    fn of<C: Cell>(key: Key, cells: &[C]) -> Option<Self> {
        let [west, south] = key.map(|index| i64::from(index) << SHIFT);
        let (rows, _) = cells.as_chunks::<SIDE>();
        let row_holds = |row: &usize| rows[*row].iter().any(|cell| !cell.is_empty());
        let first = (0..SIDE).find(row_holds)?;
        let last = (0..SIDE).rfind(row_holds)?;
        let held = &rows[first..=last];
        let column_holds = |column: &usize| held.iter().any(|row| !row[*column].is_empty());
        let at = |column: usize, row: usize| [west + column as i64, south + row as i64];
        Some(Self {
            least: at((0..SIDE).find(column_holds)?, first),
            most: at((0..SIDE).rfind(column_holds)?, last),
        })
    }
}

/// What has been added to one tile is the merger of its part in memory and its part on disk.
struct Store<C> {
    resident: HashMap<Key, (u64, Arc<Vec<C>>)>,
    slots: HashMap<Key, u32>,
    file: Option<File>,
    clock: u64,
    extent: Option<Extent>,
    /// The tiles that have been added to since someone last asked, if anyone has.
    changed: Option<HashSet<Key>>,
}

/// A whole grid, shared by all threads.
pub struct Tiles<C> {
    store: Mutex<Store<C>>,
    most_resident: usize,
    folder: PathBuf,
}

impl<C: Cell> Tiles<C> {
    const TILE_BYTES: usize = SIDE * SIDE * size_of::<C>();

    /// An empty grid that keeps about `budget` bytes in memory, and the rest in a nameless file in `folder`.
    pub fn new(budget: usize, folder: PathBuf) -> Self {
        let store = Store {
            resident: HashMap::new(),
            slots: HashMap::new(),
            file: None,
            clock: 0,
            extent: None,
            changed: None,
        };
        Self { store: Mutex::new(store), most_resident: (budget / Self::TILE_BYTES).max(4), folder }
    }

    fn lock(&self) -> MutexGuard<'_, Store<C>> {
        self.store.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds what is in `patch`, and empties it.
    pub fn merge(&self, patch: &mut Patch<C>) -> io::Result<()> {
        patch.drain().try_for_each(|(key, cells)| self.add(key, cells))
    }

    /// Adds the `SIDE * SIDE` cells of one tile.
    pub fn add(&self, key: Key, cells: Vec<C>) -> io::Result<()> {
        let Some(extent) = Extent::of(key, &cells) else { return Ok(()) };
        let mut store = self.lock();
        store.extent = Some(store.extent.map_or(extent, |all| all.join(extent)));
        if let Some(changed) = &mut store.changed {
            changed.insert(key);
        }
        store.clock += 1;
        let now = store.clock;
        match store.resident.get_mut(&key) {
            Some((used, held)) => {
                *used = now;
                merge(Arc::make_mut(held).as_mut_slice(), &cells);
            }
            None => drop(store.resident.insert(key, (now, Arc::new(cells)))),
        }
        if store.resident.len() > self.most_resident { self.spill(&mut store) } else { Ok(()) }
    }

    /// Puts `cells`, or nothing, in place of all that was added to a tile. The extent does not shrink.
    pub fn replace(&self, key: Key, cells: Option<Vec<C>>) -> io::Result<()> {
        {
            let store = &mut *self.lock();
            store.resident.remove(&key);
            if let (Some(slot), Some(file)) = (store.slots.get(&key), &mut store.file) {
                file.seek(SeekFrom::Start(u64::from(*slot) * Self::TILE_BYTES as u64))?;
                file.write_all(&vec![0; Self::TILE_BYTES])?;
            }
            if let Some(changed) = &mut store.changed {
                changed.insert(key);
            }
        }
        cells.map_or(Ok(()), |cells| self.add(key, cells))
    }

    /// Moves the eighth of the tiles that has gone longest without a change to disk.
    fn spill(&self, store: &mut Store<C>) -> io::Result<()> {
        let mut ages: Vec<_> = store.resident.iter().map(|(key, (used, _))| (*used, *key)).collect();
        ages.sort_unstable();
        for (_, key) in &ages[..ages.len().div_ceil(8)] {
            let Some((_, cells)) = store.resident.remove(key) else { continue };
            let mut cells = Arc::unwrap_or_clone(cells);
            if let Some(earlier) = Self::spilled(store, *key)? {
                merge(&mut cells, &earlier);
            }
            let next = store.slots.len() as u32;
            let slot = *store.slots.entry(*key).or_insert(next);
            let file = match &mut store.file {
                Some(file) => file,
                none => none.insert(tempfile::tempfile_in(&self.folder)?),
            };
            file.seek(SeekFrom::Start(u64::from(slot) * Self::TILE_BYTES as u64))?;
            file.write_all(bytemuck::cast_slice(&cells))?;
        }
        Ok(())
    }

    fn spilled(store: &mut Store<C>, key: Key) -> io::Result<Option<Vec<C>>> {
        let (Some(slot), Some(file)) = (store.slots.get(&key), &mut store.file) else { return Ok(None) };
        let mut cells = vec![C::zeroed(); SIDE * SIDE];
        file.seek(SeekFrom::Start(u64::from(*slot) * Self::TILE_BYTES as u64))?;
        file.read_exact(bytemuck::cast_slice_mut(&mut cells))?;
        Ok(Some(cells))
    }

    /// The extent of everything that was added.
    pub fn extent(&self) -> Option<Extent> {
        self.lock().extent
    }

    /// The tiles that hold anything, in order.
    pub fn keys(&self) -> Vec<Key> {
        let store = self.lock();
        let mut keys: Vec<_> = store.resident.keys().chain(store.slots.keys()).copied().collect();
        keys.sort_unstable();
        keys.dedup();
        keys
    }

    /// The tiles that have been added to since the last call; at the first, all.
    pub fn take_changed(&self) -> Vec<Key> {
        let changed = self.lock().changed.replace(HashSet::new());
        changed.map_or_else(|| self.keys(), Vec::from_iter)
    }

    /// The cells of a tile, if it holds anything.
    pub fn tile(&self, key: Key) -> io::Result<Option<Arc<Vec<C>>>> {
        let (resident, spilled) = {
            let mut store = self.lock();
            (store.resident.get(&key).map(|(_, cells)| Arc::clone(cells)), Self::spilled(&mut store, key)?)
        };
        Ok(match (resident, spilled) {
            (resident, None) => resident,
            (resident, Some(mut cells)) => {
                resident.inspect(|resident| merge(&mut cells, resident));
                Some(Arc::new(cells))
            }
        })
    }

    /// Calls `visit` with each run of cells in a window of `size` columns and rows whose north-west cell is
    /// `corner`, and with the run's index in the window, whose rows count southward as a raster's do.
    pub fn window(
        &self,
        corner: [i64; 2],
        size: [usize; 2],
        mut visit: impl FnMut(usize, &[C]),
    ) -> io::Result<()> {
        let [west, north] = corner;
        let side = SIDE as i64;
        let east = west + size[0] as i64 - 1;
        let south = north - size[1] as i64 + 1;
        for y in south >> SHIFT..=north >> SHIFT {
            for x in west >> SHIFT..=east >> SHIFT {
                let Some(cells) = self.tile([x as i32, y as i32])? else { continue };
                let first = west.max(x * side);
                let last = east.min(x * side + side - 1);
                for row in south.max(y * side)..=north.min(y * side + side - 1) {
                    let start = ((row - y * side) * side + first - x * side) as usize;
                    let index = (north - row) as usize * size[0] + (first - west) as usize;
                    visit(index, &cells[start..=start + (last - first) as usize]);
                }
            }
        }
        Ok(())
    }
}

/// Merges the cells of `from` into those of `into`.
pub fn merge<C: Cell>(into: &mut [C], from: &[C]) {
    lanes::widest(
        #[inline(always)]
        || {
            for (into, from) in into.iter_mut().zip(from) {
                into.merge(from);
            }
        },
    );
}
