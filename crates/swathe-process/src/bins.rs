//! Soundings by place: every sounding of a small area together, whichever line it comes from.
//!
//! A bin is a square of the map's cells. It holds its own soundings, and copies of those in a margin around
//! it, so each bin can be worked on alone. They are read in the order of file, ping, swath and detection,
//! however the work was divided among threads or machines, and whatever was spilled to disk.
//!
//! ```
//! use swathe_process::bins::{BinnedSounding, Binner, Bins, Layout};
//!
//! let bins = Bins::new(Layout::new(1.0, 0.5), 32 << 20, std::env::temp_dir());
//! let mut binner = Binner::new(&bins);
//! binner.add([500_000.5, 6_000_010.0], BinnedSounding { depth: 21.5, ..Default::default() })?;
//! binner.finish()?;
//! for key in bins.keys() {
//!     bins.read(key, |soundings| {
//!         assert_eq!(bins.layout().position(key, &soundings[0]), [500_000.5, 6_000_010.0]);
//!         Ok(())
//!     })?;
//! }
//! # Ok::<(), std::io::Error>(())
//! ```

use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use crate::bathymetry::{Flags, Review, Sounding};
use crate::tiles::{Key, SIDE, cell_index};

/// The most soundings that [`Bins::read`] gives at once: 18 MB. It is fixed, since results may depend on it.
pub const BATCH: usize = 1 << 19;
/// The soundings that a [`Binner`] gathers before it hands them on.
const GATHERED: usize = 1 << 16;
/// Positions are cut to this many bits after the point, in cells. An `f32` then holds any place in a bin
/// exactly, so no sounding moves to another cell.
const FRACTION_BITS: u32 = 16;
/// A bin is at most this many sounding spacings wide, so that several lines over it fit in one batch.
const WIDEST: f64 = 160.0;
/// The fewest cells along a side of a bin.
const LEAST_SIDE: u32 = 4;
/// The margin as a share of the side. The copies in it add a fifth to the soundings.
const MARGIN_SHARE: f32 = 3.0 / 64.0;
/// The least margin in cells. With it, a bin has all that lies within one cell of its cells' centres.
const LEAST_MARGIN: f32 = 0.5;

/// A sounding in a bin.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct BinnedSounding {
    /// East of the bin's south-west corner, in cells. [`Binner::add`] sets it.
    pub x: f32,
    /// North of that corner, in cells.
    pub y: f32,
    /// Below the vertical reference, m.
    pub depth: f32,
    /// Vertical uncertainty at 95%, m.
    pub vertical_uncertainty: f32,
    /// Horizontal uncertainty at 95%, m.
    pub horizontal_uncertainty: f32,
    /// The number of its file in the survey.
    pub file: u32,
    /// The place of its ping in the file's index.
    pub ping: u32,
    /// Which of the swath's detections it comes from.
    pub detection: u32,
    /// Which of the ping's swaths it comes from.
    pub swath: u16,
    /// The bits of its [`Flags`].
    pub flags: u8,
    /// 1 if no filter may flag it, as when a person has restored or designated it; otherwise 0.
    pub reviewed: u8,
}

/// What soundings are ordered by: file, ping, swath and detection.
type Rank = (u32, u32, u16, u32);

impl BinnedSounding {
    /// One sounding of a swath, not yet placed.
    #[inline]
    pub fn new(sounding: &Sounding, file: u32, ping: u32, swath: u16) -> Self {
        Self {
            x: 0.0,
            y: 0.0,
            depth: sounding.depth as f32,
            vertical_uncertainty: sounding.vertical_uncertainty,
            horizontal_uncertainty: sounding.horizontal_uncertainty,
            file,
            ping,
            detection: sounding.detection,
            swath,
            flags: sounding.flags.0,
            reviewed: (sounding.review != Review::None).into(),
        }
    }

    /// Whether it has no flag.
    #[inline]
    pub fn is_accepted(&self) -> bool {
        Flags(self.flags).is_clear()
    }

    fn rank(&self) -> Rank {
        (self.file, self.ping, self.swath, self.detection)
    }
}

/// How the map is divided into bins. Bin (0, 0) starts at cell (0, 0).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Layout {
    cell: f64,
    side: u32,
}

impl Layout {
    /// For cells of `cell` metres, and soundings that are about `spacing` metres apart on one line.
    pub fn new(cell: f64, spacing: f64) -> Self {
        let side = ((WIDEST * spacing / cell) as u32).clamp(LEAST_SIDE, SIDE as u32);
        Self { cell, side: 1 << side.ilog2() }
    }

    /// The size of a cell, m.
    pub fn cell(&self) -> f64 {
        self.cell
    }

    /// Cells along each side of a bin: a power of two, so that a bin lies in one tile.
    pub fn side(&self) -> usize {
        self.side as usize
    }

    /// How far around itself a bin holds copies of its neighbours' soundings, in cells.
    pub fn margin(&self) -> f32 {
        (self.side as f32 * MARGIN_SHARE).max(LEAST_MARGIN)
    }

    /// Whether a sounding is the bin's own, and not a copy in its margin. Each is the own of just one bin.
    #[inline]
    pub fn owns(&self, sounding: &BinnedSounding) -> bool {
        let inside = 0.0..self.side as f32;
        inside.contains(&sounding.x) & inside.contains(&sounding.y)
    }

    /// The column and row of a bin's south-west cell.
    pub fn corner(&self, key: Key) -> [i64; 2] {
        key.map(|index| i64::from(index) * i64::from(self.side))
    }

    /// The bin that owns an easting and northing.
    pub fn key(&self, position: [f64; 2]) -> Key {
        position.map(|metres| (cell_index(metres * (1.0 / self.cell)) >> self.side.ilog2()) as i32)
    }

    /// The easting and northing of a sounding in the bin `key`.
    pub fn position(&self, key: Key, sounding: &BinnedSounding) -> [f64; 2] {
        let [west, south] = self.corner(key);
        [west as f64 + f64::from(sounding.x), south as f64 + f64::from(sounding.y)].map(|v| v * self.cell)
    }
}

/// Soundings of one bin that follow each other in its order.
#[derive(Clone)]
enum Run {
    Resident(Arc<[BinnedSounding]>),
    Spilled { offset: u64, count: usize },
}

impl Run {
    fn len(&self) -> usize {
        match self {
            Self::Resident(soundings) => soundings.len(),
            Self::Spilled { count, .. } => *count,
        }
    }
}

#[derive(Default)]
struct Directory {
    /// The runs of each bin, with the rank of the first sounding of each.
    runs: BTreeMap<Key, Vec<(Rank, Run)>>,
    resident_bytes: usize,
}

/// The bins of a whole survey, shared by all threads.
pub struct Bins {
    layout: Layout,
    budget: usize,
    folder: PathBuf,
    directory: Mutex<Directory>,
    spill: Mutex<Option<File>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Bins {
    /// Empty bins that keep `budget` bytes of soundings in memory, and the rest in a nameless file in `folder`.
    pub fn new(layout: Layout, budget: usize, folder: PathBuf) -> Self {
        Self { layout, budget, folder, directory: Mutex::default(), spill: Mutex::default() }
    }

    /// How they divide the map.
    pub fn layout(&self) -> Layout {
        self.layout
    }

    /// Adds a run: soundings that are in order, and among which no others of that bin belong. A [`Binner`]
    /// makes runs, and [`Self::runs`] gives them back to be sent to another machine.
    pub fn add_run(&self, key: Key, soundings: &[BinnedSounding]) -> io::Result<()> {
        let Some(first) = soundings.first() else { return Ok(()) };
        let bytes = size_of_val(soundings);
        let fits = {
            let mut directory = lock(&self.directory);
            let fits = directory.resident_bytes + bytes <= self.budget;
            directory.resident_bytes += if fits { bytes } else { 0 };
            fits
        };
        let run = if fits { Run::Resident(soundings.into()) } else { self.spill(soundings)? };
        lock(&self.directory).runs.entry(key).or_default().push((first.rank(), run));
        Ok(())
    }

    fn spill(&self, soundings: &[BinnedSounding]) -> io::Result<Run> {
        /// As for outputs: longer writes make Linux find large fresh pages, which is slow in a virtual machine.
        const WRITE_SIZE: usize = 128 << 10;
        let mut spill = lock(&self.spill);
        let file = match &mut *spill {
            Some(file) => file,
            none => none.insert(tempfile::tempfile_in(&self.folder)?),
        };
        let offset = file.seek(SeekFrom::End(0))?;
        bytemuck::cast_slice(soundings).chunks(WRITE_SIZE).try_for_each(|bytes| file.write_all(bytes))?;
        Ok(Run::Spilled { offset, count: soundings.len() })
    }

    /// The bins that hold anything, if only in their margins, in order.
    pub fn keys(&self) -> Vec<Key> {
        lock(&self.directory).runs.keys().copied().collect()
    }

    fn ordered_runs(&self, key: Key) -> Vec<Run> {
        let mut runs = lock(&self.directory).runs.get(&key).cloned().unwrap_or_default();
        runs.sort_by_key(|(rank, _)| *rank);
        runs.into_iter().map(|(_, run)| run).collect()
    }

    /// Appends `count` soundings of `run` to `out`, from the one at `start`.
    fn load(&self, run: &Run, start: usize, count: usize, out: &mut Vec<BinnedSounding>) -> io::Result<()> {
        match run {
            Run::Resident(soundings) => out.extend_from_slice(&soundings[start..start + count]),
            Run::Spilled { offset, .. } => {
                let held = out.len();
                out.resize(held + count, BinnedSounding::zeroed());
                let mut spill = lock(&self.spill);
                let file = spill.as_mut().ok_or(io::ErrorKind::NotFound)?;
                file.seek(SeekFrom::Start(offset + (start * size_of::<BinnedSounding>()) as u64))?;
                file.read_exact(bytemuck::cast_slice_mut(&mut out[held..]))?;
            }
        }
        Ok(())
    }

    /// Gives `visit` each run of a bin, in order.
    pub fn runs(
        &self,
        key: Key,
        mut visit: impl FnMut(&[BinnedSounding]) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut soundings = Vec::new();
        self.ordered_runs(key).iter().try_for_each(|run| {
            soundings.clear();
            self.load(run, 0, run.len(), &mut soundings)?;
            visit(&soundings)
        })
    }

    /// Gives `visit` a copy of the soundings of a bin and its margin, in order. They come all at once, unless
    /// there are more than [`BATCH`], as under a vessel at rest: then they come in batches of like size.
    pub fn read(
        &self,
        key: Key,
        mut visit: impl FnMut(&mut [BinnedSounding]) -> io::Result<()>,
    ) -> io::Result<()> {
        let runs = self.ordered_runs(key);
        let total: usize = runs.iter().map(Run::len).sum();
        let size = total.div_ceil(total.div_ceil(BATCH).max(1));
        let mut batch = Vec::with_capacity(size);
        for run in &runs {
            let mut start = 0;
            while start < run.len() {
                let count = (run.len() - start).min(size - batch.len());
                self.load(run, start, count, &mut batch)?;
                start += count;
                if batch.len() == size {
                    visit(&mut batch)?;
                    batch.clear();
                }
            }
        }
        if batch.is_empty() { Ok(()) } else { visit(&mut batch) }
    }
}

/// Sorts the soundings of one range of one file's pings into [`Bins`]. They must be added in order, and the
/// ranges of two binners must not overlap.
pub struct Binner<'a> {
    bins: &'a Bins,
    /// Fixed-point units in a metre, and in the margin.
    per_metre: f64,
    margin: i64,
    runs: Vec<(Key, Vec<BinnedSounding>)>,
    places: HashMap<Key, usize>,
    /// The place of the last run seen at each of a few hashes, which saves nearly every look-up.
    recent: [usize; 64],
    gathered: usize,
}

impl<'a> Binner<'a> {
    /// One that has gathered nothing yet.
    pub fn new(bins: &'a Bins) -> Self {
        let per_cell = f64::from(1u32 << FRACTION_BITS);
        Self {
            bins,
            per_metre: (1.0 / bins.layout.cell) * per_cell,
            margin: (f64::from(bins.layout.margin()) * per_cell) as i64,
            runs: Vec::new(),
            places: HashMap::new(),
            recent: [0; 64],
            gathered: 0,
        }
    }

    /// Adds a sounding at an easting and northing in metres.
    #[inline]
    pub fn add(&mut self, position: [f64; 2], mut sounding: BinnedSounding) -> io::Result<()> {
        let shift = FRACTION_BITS + self.bins.layout.side.ilog2();
        let in_cells = |units: i64| units as f32 / (1u32 << FRACTION_BITS) as f32;
        let [x, y] = position.map(|metres| cell_index(metres * self.per_metre));
        for row in y.saturating_sub(self.margin) >> shift..(y.saturating_add(self.margin) >> shift) + 1 {
            for column in x.saturating_sub(self.margin) >> shift..(x.saturating_add(self.margin) >> shift) + 1
            {
                sounding.x = in_cells(x - (column << shift));
                sounding.y = in_cells(y - (row << shift));
                self.run([column as i32, row as i32]).push(sounding);
                self.gathered += 1;
            }
        }
        if self.gathered >= GATHERED { self.hand_on() } else { Ok(()) }
    }

    #[inline]
    fn run(&mut self, key: Key) -> &mut Vec<BinnedSounding> {
        let hash = (key[0] & 7 | (key[1] & 7) << 3) as usize;
        if self.runs.get(self.recent[hash]).is_none_or(|(held, _)| *held != key) {
            self.recent[hash] = *self.places.entry(key).or_insert_with(|| {
                self.runs.push((key, Vec::new()));
                self.runs.len() - 1
            });
        }
        &mut self.runs[self.recent[hash]].1
    }

    #[cold]
    fn hand_on(&mut self) -> io::Result<()> {
        self.places.clear();
        self.gathered = 0;
        self.runs.drain(..).try_for_each(|(key, soundings)| self.bins.add_run(key, &soundings))
    }

    /// Hands on what it still holds.
    pub fn finish(mut self) -> io::Result<()> {
        self.hand_on()
    }
}
