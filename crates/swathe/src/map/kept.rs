//! What a worker keeps of a file from one step to the next, so that after the first pass no byte is read twice.

use std::collections::{HashMap, VecDeque};
use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use swathe_wire::Source;

use crate::survey::{FirstPass, Line, Overview, Survey};
use crate::{Input, Monitor, Result};

/// Bytes that are read at a time.
const BLOCK: u64 = 256 << 10;
/// The most bytes that a process keeps of all its files. A survey that is sampled whole fits.
const MOST_KEPT: usize = 128 << 20;
/// Beyond those, so many blocks of a file stay while it is worked on, since its parts overlap at their ends.
const RECENT: usize = 128;

static KEPT_BYTES: AtomicUsize = AtomicUsize::new(0);

type Block = Arc<Vec<u8>>;

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The blocks that are kept of one file, by offset.
#[derive(Default)]
struct Blocks(Mutex<HashMap<u64, Block>>);

impl Blocks {
    /// Says whether `block` is now among them.
    fn keep(&self, start: u64, block: &Block) -> bool {
        let mut blocks = lock(&self.0);
        let room = |used: usize| Some(used + block.len()).filter(|&then| then <= MOST_KEPT);
        if !blocks.contains_key(&start)
            && KEPT_BYTES.fetch_update(Ordering::Relaxed, Ordering::Relaxed, room).is_ok()
        {
            blocks.insert(start, Arc::clone(block));
        }
        blocks.contains_key(&start)
    }

    fn bytes(&self) -> usize {
        lock(&self.0).values().map(|block| block.len()).sum()
    }
}

impl Drop for Blocks {
    fn drop(&mut self) {
        KEPT_BYTES.fetch_sub(self.bytes(), Ordering::Relaxed);
    }
}

/// An open file, of which only what is not in memory is read.
struct Cached {
    file: Arc<dyn Source>,
    kept: Arc<Blocks>,
    /// With their offsets, the newest first.
    recent: Mutex<VecDeque<(u64, Block)>>,
}

impl Cached {
    fn block(&self, start: u64) -> io::Result<Block> {
        let kept = lock(&self.kept.0).get(&start).cloned();
        let recent = || lock(&self.recent).iter().find(|(own, _)| *own == start).map(|held| held.1.clone());
        if let Some(block) = kept.or_else(recent) {
            return Ok(block);
        }
        let mut bytes = vec![0; BLOCK.min(self.size() - start) as usize];
        self.file.read_exact_at(start, &mut bytes)?;
        let block = Arc::new(bytes);
        if !self.kept.keep(start, &block) {
            let mut recent = lock(&self.recent);
            recent.push_front((start, Arc::clone(&block)));
            recent.truncate(RECENT);
        }
        Ok(block)
    }
}

impl Source for Cached {
    fn size(&self) -> u64 {
        self.file.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        if offset >= self.size() {
            return Ok(0);
        }
        self.block(offset - offset % BLOCK)?.read_at(offset % BLOCK, buffer)
    }
}

/// The first pass over a file, and the bytes that have been read of it since.
#[derive(Clone)]
pub struct Kept {
    pub(super) pass: FirstPass,
    blocks: Arc<Blocks>,
}

impl Kept {
    /// Makes the first pass over `input`, with the options of `survey`.
    pub fn read(survey: &Survey, input: &Input, monitor: &dyn Monitor) -> Result<Self> {
        Ok(Self { pass: survey.first_pass(input, monitor)?, blocks: Arc::default() })
    }

    /// The overview of `input`, which it was read from.
    pub fn overview(&self, survey: &Survey, input: &Input) -> Result<Overview> {
        Ok(survey.file_of(input, self.pass.clone())?.overview)
    }

    /// The file at `number` of `survey`, which it was read from.
    pub fn line(&self, survey: &Survey, number: usize, monitor: &dyn Monitor) -> Result<Arc<Line>> {
        let input = &survey.files[number].input;
        let cached = Cached { file: input.open()?, kept: Arc::clone(&self.blocks), recent: Mutex::default() };
        let mut pass = self.pass.clone();
        pass.read_from(Input::from_source(input.path(), Arc::new(cached)));
        survey.line_of(number, pass, monitor)
    }

    /// Roughly how much memory it takes, in bytes.
    pub fn memory(&self) -> usize {
        self.pass.memory() + self.blocks.bytes()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each byte is the number of its block modulo a prime. It counts the bytes that are read.
    struct Counted(AtomicUsize);

    impl Source for Counted {
        fn size(&self) -> u64 {
            MOST_KEPT as u64 + (RECENT as u64 + 3) * BLOCK + 5
        }

        fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
            buffer.fill((offset / BLOCK % 251) as u8);
            self.0.fetch_add(buffer.len(), Ordering::Relaxed);
            Ok(buffer.len())
        }
    }

    #[test]
    fn a_sample_and_overlapping_parts_are_read_once_in_bounded_memory() {
        let file = Arc::new(Counted(AtomicUsize::new(0)));
        let kept = Arc::new(Blocks::default());
        let open = || Cached { file: file.clone(), kept: Arc::clone(&kept), recent: Mutex::default() };
        let read = |cached: &Cached, block: u64| {
            let mut pair = [0; 2];
            cached.read_exact_at(block * BLOCK - 1, &mut pair).unwrap();
            assert_eq!(pair, [block - 1, block].map(|block| (block % 251) as u8));
        };
        let last = file.size() / BLOCK;
        [7, last].into_iter().for_each(|block| read(&open(), block));
        let cached = open();
        (1..=last).for_each(|block| read(&cached, block));
        assert_eq!(file.0.load(Ordering::Relaxed) as u64, file.size());
        assert!(kept.bytes() <= MOST_KEPT && lock(&cached.recent).len() == RECENT);
    }
}
