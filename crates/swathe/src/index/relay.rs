//! Reads one file on several threads, though it has to be framed and decoded in order.
//!
//! Each thread reads a block, waits for its turn to frame it, and then for its turn to decode it. So all three
//! steps overlap, and the bytes stay in the cache of one core.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Condvar, LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};

use swathe_wire::{Block, Event, Framer, Source};

use crate::{Error, Monitor, Result};

/// Bytes in a block; few enough to stay in a core's cache.
const BLOCK: u64 = 256 << 10;
/// A file is worth more threads from this many bytes on.
const LARGE: u64 = 4 << 20;
/// More would only wait.
const MOST_THREADS: usize = 4;
/// Waking a thread costs a good part of what a block does, so it stays awake this long for its turn.
const PATIENCE: Duration = Duration::from_micros(60);

/// Something that is used once for each block, in their order.
struct Turns<T> {
    held: Mutex<T>,
    next: AtomicU64,
    moved: Condvar,
}

impl<T> Turns<T> {
    fn new(held: T) -> Self {
        Self { held: Mutex::new(held), next: AtomicU64::new(0), moved: Condvar::new() }
    }

    /// `None` if the turns have ended.
    fn take<R>(&self, turn: u64, work: impl FnOnce(&mut T) -> R) -> Option<R> {
        let (early, start) = (|| self.next.load(Ordering::Relaxed) < turn, Instant::now());
        while early() && start.elapsed() < PATIENCE {
            // Yielding would keep two threads that start on one core together there.
            std::hint::spin_loop();
        }
        let mut held = self.moved.wait_while(self.held.lock().ok()?, |_| early()).ok()?;
        let done = (self.next.load(Ordering::Relaxed) == turn).then(|| work(&mut held))?;
        self.next.store(turn + 1, Ordering::Relaxed);
        drop(held);
        self.moved.notify_all();
        Some(done)
    }

    fn end(&self) {
        let _held = self.held.lock();
        self.next.store(u64::MAX, Ordering::Relaxed);
        self.moved.notify_all();
    }
}

/// Runs its function if the thread panics, so that the others do not wait for ever.
struct OnPanic<F: Fn()>(F);

impl<F: Fn()> Drop for OnPanic<F> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            (self.0)();
        }
    }
}

/// Gives `decode` every event of `source` in order. It uses the threads that other files leave free.
pub(super) fn relay(
    source: &dyn Source,
    framer: Framer,
    monitor: &dyn Monitor,
    decode: impl FnMut(Event<'_>) + Send,
) -> Result<()> {
    /// Its count of owners is the number of threads that are reading files, plus one.
    static READING: LazyLock<Arc<()>> = LazyLock::new(Arc::default);
    let (size, claimed, reading) = (source.size(), AtomicU64::new(0), Arc::clone(&READING));
    let (framing, decoding) = (Turns::new((framer, None::<Error>)), Turns::new(decode));
    // Takes the next block through all steps; `None` once there is nothing more to do.
    let carry = |block: &mut Block| {
        let _guard = OnPanic(|| {
            framing.end();
            decoding.end();
        });
        let turn = claimed.fetch_add(1, Ordering::Relaxed);
        let (start, end) = (Some(turn * BLOCK).filter(|&start| start < size)?, size.min((turn + 1) * BLOCK));
        let read = source.read_exact_at(start, block.space((end - start) as usize)).map_err(Error::from);
        let read = read.and_then(|()| monitor.step(end - start));
        let framed = framing.take(turn, |(framer, failure)| {
            *failure = failure.take().or(read.err());
            failure.is_none().then(|| framer.frame_block(block, end == size))
        });
        framed.flatten()?;
        decoding.take(turn, |decode| block.events().for_each(decode)).map(|()| end)
    };
    std::thread::scope(|scope| {
        let (mut block, mut threads, cores) = (Block::default(), 1, rayon::current_num_threads());
        while let Some(end) = carry(&mut block) {
            if end > LARGE && threads < MOST_THREADS && Arc::strong_count(&reading) <= cores {
                let (reading, carry) = (Arc::clone(&reading), &carry);
                let help = move || {
                    // It leaves when other files need the cores.
                    let mut block = Block::default();
                    while carry(&mut block).is_some() && Arc::strong_count(&reading) <= cores + 1 {}
                };
                // Where no thread can be started, this one does it all.
                drop(std::thread::Builder::new().spawn_scoped(scope, help));
                threads += 1;
            }
        }
    });
    framing.held.into_inner().unwrap_or_else(PoisonError::into_inner).1.map_or(Ok(()), Err)
}

#[cfg(test)]
mod tests {
    use std::io;

    use swathe_wire::{FrameReader, byte_sum};

    use super::*;
    use crate::formats;
    use crate::parallel::on_threads;

    /// JSF messages of many lengths, some of them damaged.
    fn messages() -> Vec<u8> {
        let (mut bytes, mut random) = (Vec::new(), fastrand::Rng::with_seed(1));
        while bytes.len() < 4 * LARGE as usize {
            let length = random.u32(..900_000) >> random.u32(..20);
            bytes.extend([1, 0x16, 12, 0, 0x39, 0x30, 2, 0, 0, 0, 0, 0]);
            bytes.extend((length + 9 * u32::from(random.u8(..) < 8)).to_le_bytes());
            bytes.resize(bytes.len() + length as usize, random.u8(..));
        }
        bytes
    }

    fn framer(bytes: &[u8]) -> Framer {
        Framer::new(formats::detect(bytes).unwrap().0.syntax())
    }

    fn digest(event: Event<'_>) -> (u64, u64, Option<u32>) {
        match event {
            Event::Frame(frame) => (frame.offset, frame.bytes.len() as u64, Some(byte_sum(frame.bytes))),
            Event::Damage(damage) => (damage.offset, damage.length, None),
        }
    }

    #[test]
    fn any_number_of_threads_gives_the_events_of_a_plain_reader() {
        let (bytes, mut expected) = (messages(), Vec::new());
        let mut plain = FrameReader::new(&bytes[..], framer(&bytes));
        while let Some(event) = plain.next_event().unwrap() {
            expected.push(digest(event));
        }
        assert!(expected.iter().filter(|event| event.2.is_none()).count() > 2);
        for threads in [1, 16] {
            let mut found = Vec::new();
            on_threads(Some(threads), || relay(&bytes, framer(&bytes), &(), |e| found.push(digest(e))))
                .unwrap();
            assert_eq!(found, expected);
        }
    }

    #[test]
    fn the_first_failed_read_ends_every_thread() {
        struct Failing(Vec<u8>);
        impl Source for Failing {
            fn size(&self) -> u64 {
                self.0.size()
            }
            fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
                if offset < 2 * LARGE {
                    self.0.read_at(offset, buffer)
                } else {
                    Err(io::Error::other(offset.to_string()))
                }
            }
        }
        let source = Failing(messages());
        let failure = on_threads(Some(16), || relay(&source, framer(&source.0), &(), |_| {})).unwrap_err();
        assert_eq!(failure.cause(), (2 * LARGE).to_string());
    }
}
