//! The bytes that a worker has read of a file, which it keeps in memory or on its own disk.

use std::collections::{HashMap, VecDeque};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use swathe_wire::Source;
use tempfile::TempPath;

/// Bytes that are read at a time.
const BLOCK: u64 = 256 << 10;
/// The most bytes that a process keeps in memory of all its files. A survey that is sampled whole fits.
const MOST_IN_MEMORY: u64 = 128 << 20;
/// So many more blocks of a file stay while it is worked on, since its parts overlap at their ends.
const RECENT: usize = 128;

static IN_MEMORY: AtomicU64 = AtomicU64::new(0);
static ON_DISK: AtomicU64 = AtomicU64::new(0);

type Block = Arc<Vec<u8>>;

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Counts one more block in `used`, unless that would pass `most` bytes.
fn claim(used: &AtomicU64, most: u64) -> bool {
    let more = |bytes: u64| Some(bytes + BLOCK).filter(|&then| then <= most);
    used.fetch_update(Ordering::Relaxed, Ordering::Relaxed, more).is_ok()
}

/// A worker's own disk.
#[derive(Clone)]
pub struct Scratch {
    /// Where its files go.
    pub folder: PathBuf,
    /// The most bytes that the process may keep there.
    pub room: u64,
}

/// The blocks that are kept of one file, by their offsets in it.
#[derive(Default)]
struct Held {
    in_memory: HashMap<u64, Block>,
    /// The offset of each in `copy`.
    on_disk: HashMap<u64, u64>,
    /// It is closed between uses, since a worker can hold more files than it may have open.
    copy: Option<TempPath>,
}

impl Held {
    fn spill(&mut self, start: u64, block: &[u8], scratch: &Scratch) -> io::Result<()> {
        let path = match &self.copy {
            Some(path) => path,
            None => self.copy.insert(
                tempfile::NamedTempFile::with_prefix_in("swathe-", &scratch.folder)?.into_temp_path(),
            ),
        };
        let mut copy = File::options().write(true).open(path)?;
        let offset = copy.seek(SeekFrom::Start(self.on_disk.len() as u64 * BLOCK))?;
        copy.write_all(block)?;
        self.on_disk.insert(start, offset);
        Ok(())
    }

    /// Says whether `block` is now in memory. If there is no room anywhere, it is simply read again.
    fn keep(&mut self, start: u64, block: &Block, scratch: Option<&Scratch>) -> bool {
        if self.in_memory.contains_key(&start) || self.on_disk.contains_key(&start) {
            return false;
        }
        if claim(&IN_MEMORY, MOST_IN_MEMORY) {
            self.in_memory.insert(start, Arc::clone(block));
            return true;
        }
        if let Some(scratch) = scratch
            && claim(&ON_DISK, scratch.room)
            && self.spill(start, block, scratch).is_err()
        {
            ON_DISK.fetch_sub(BLOCK, Ordering::Relaxed);
        }
        false
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        IN_MEMORY.fetch_sub(self.in_memory.len() as u64 * BLOCK, Ordering::Relaxed);
        ON_DISK.fetch_sub(self.on_disk.len() as u64 * BLOCK, Ordering::Relaxed);
    }
}

/// What is kept of one file.
#[derive(Clone, Default)]
pub(super) struct Blocks(Arc<Mutex<Held>>);

impl Blocks {
    /// `file`, of which only what is not kept is read. That is then kept in memory, or else on `scratch`.
    pub fn over(&self, file: Arc<dyn Source>, scratch: Option<Scratch>) -> impl Source + use<> {
        Cached { file, kept: self.clone(), scratch, recent: Mutex::default() }
    }

    /// The bytes that are in memory.
    pub fn memory(&self) -> usize {
        lock(&self.0).in_memory.len() * BLOCK as usize
    }

    /// Fills `bytes` with the block at `start`, if that is on disk and can be read.
    fn read_copy(&self, start: u64, bytes: &mut [u8]) -> Option<()> {
        let held = lock(&self.0);
        let offset = *held.on_disk.get(&start)?;
        let mut copy = File::open(held.copy.as_ref()?).ok()?;
        drop(held);
        copy.seek(SeekFrom::Start(offset)).and_then(|_| copy.read_exact(bytes)).ok()
    }
}

struct Cached {
    file: Arc<dyn Source>,
    kept: Blocks,
    scratch: Option<Scratch>,
    /// With their offsets, the newest first.
    recent: Mutex<VecDeque<(u64, Block)>>,
}

impl Cached {
    fn block(&self, start: u64) -> io::Result<Block> {
        let kept = lock(&self.kept.0).in_memory.get(&start).cloned();
        let recent = || lock(&self.recent).iter().find(|(own, _)| *own == start).map(|held| held.1.clone());
        if let Some(block) = kept.or_else(recent) {
            return Ok(block);
        }
        let mut bytes = vec![0; BLOCK.min(self.size() - start) as usize];
        if self.kept.read_copy(start, &mut bytes).is_none() {
            self.file.read_exact_at(start, &mut bytes)?;
        }
        let block = Arc::new(bytes);
        if !lock(&self.kept.0).keep(start, &block, self.scratch.as_ref()) {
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

#[cfg(test)]
mod tests {
    use super::*;

    /// The blocks of the file that do not fit in memory. The last is short.
    const BEYOND: u64 = 6;

    /// Each byte is the number of its block modulo a prime. It counts the blocks that are read.
    struct Counted(AtomicU64);

    impl Source for Counted {
        fn size(&self) -> u64 {
            MOST_IN_MEMORY + BEYOND * BLOCK - 5
        }

        fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
            buffer.fill((offset / BLOCK % 251) as u8);
            self.0.fetch_add(1, Ordering::Relaxed);
            Ok(buffer.len())
        }
    }

    #[test]
    fn a_second_pass_reads_only_what_found_no_room() {
        let folder = tempfile::tempdir().unwrap();
        let count = MOST_IN_MEMORY / BLOCK + BEYOND;
        for room in [BEYOND, 2, 0] {
            let file = Arc::new(Counted(AtomicU64::new(0)));
            let blocks = Blocks::default();
            for scratch in [Some(Scratch { folder: folder.path().into(), room: room * BLOCK }), None] {
                let cached = blocks.over(file.clone(), scratch);
                for block in 1..count {
                    let mut pair = [0; 2];
                    cached.read_exact_at(block * BLOCK - 1, &mut pair).unwrap();
                    assert_eq!(pair, [block - 1, block].map(|block| (block % 251) as u8));
                }
            }
            assert_eq!(file.0.load(Ordering::Relaxed), count + BEYOND - room);
            assert_eq!(blocks.memory() as u64, MOST_IN_MEMORY);
            drop(blocks);
            assert_eq!(folder.path().read_dir().unwrap().count(), 0);
        }
    }
}
