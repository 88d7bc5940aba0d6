//! Reads one file on several threads, though it has to be framed and decoded in order.
//!
//! The threads stand in a ring. Each reads a block, waits for the baton that holds the framer and the decoder, works
//! through its block, and hands the baton on. So reading overlaps the rest, and the bytes stay in one core's cache.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use swathe_wire::{Block, Event, Framer, Source};

use crate::{Monitor, Result};

/// Bytes in a block; few enough to stay in a core's cache.
const BLOCK: u64 = 512 << 10;
/// This much of a file is read on one thread. By then the other files of a job have claimed their cores.
const LARGE: u64 = 4 << 20;
/// More would only wait.
const MOST_THREADS: usize = 4;

/// A thread looks out for the baton for this long before it sleeps, since waking takes longer than a block does.
const ALERT: Duration = Duration::from_micros(300);

/// How many files are being read, which share the cores.
static READING: AtomicUsize = AtomicUsize::new(0);

/// What is used once for each block, in their order.
struct Baton<D> {
    framer: Framer,
    decode: D,
}

/// The baton; `None` if the thread before has ended without handing it on.
fn receive<T>(from: &Receiver<T>) -> Option<T> {
    let start = Instant::now();
    while start.elapsed() < ALERT {
        if let Ok(baton) = from.try_recv() {
            return Some(baton);
        }
        std::thread::yield_now();
    }
    from.recv().ok()
}

/// A file in blocks.
struct Blocks<'a> {
    source: &'a dyn Source,
    monitor: &'a dyn Monitor,
    size: u64,
}

impl Blocks<'_> {
    fn read(&self, start: u64, block: &mut Block) -> Result<()> {
        let length = BLOCK.min(self.size - start);
        self.source.read_exact_at(start, block.space(length as usize))?;
        self.monitor.step(length)
    }

    fn decode(&self, start: u64, block: &mut Block, baton: &mut Baton<impl FnMut(Event<'_>)>) {
        baton.framer.frame_block(block, start + BLOCK >= self.size);
        block.events().for_each(&mut baton.decode);
    }

    fn alone(&self, span: Range<u64>, baton: &mut Baton<impl FnMut(Event<'_>)>) -> Result<()> {
        let mut block = Block::default();
        for start in span.step_by(BLOCK as usize) {
            self.read(start, &mut block)?;
            self.decode(start, &mut block, baton);
        }
        Ok(())
    }

    /// One thread of a ring. A thread that fails keeps the baton, which ends the others.
    fn in_ring<D: FnMut(Event<'_>)>(
        &self,
        starts: impl Iterator<Item = u64>,
        from: Receiver<Baton<D>>,
        to: Sender<Baton<D>>,
    ) -> Result<()> {
        let mut block = Block::default();
        for start in starts {
            let read = self.read(start, &mut block);
            let Some(mut baton) = receive(&from) else { break };
            read?;
            self.decode(start, &mut block, &mut baton);
            // After the last block nobody waits for it.
            let _ = to.send(baton);
        }
        Ok(())
    }

    fn together(&self, first: u64, threads: usize, baton: Baton<impl FnMut(Event<'_>) + Send>) -> Result<()> {
        let (mut senders, receivers): (Vec<_>, Vec<_>) = (0..threads).map(|_| channel()).unzip();
        let _ = senders[0].send(baton);
        senders.rotate_left(1);
        std::thread::scope(|scope| {
            let mut ring = Vec::new();
            for (place, (from, to)) in (0..).zip(receivers.into_iter().zip(senders)) {
                let starts = (first + place * BLOCK..self.size).step_by(threads * BLOCK as usize);
                ring.push(
                    std::thread::Builder::new().spawn_scoped(scope, || self.in_ring(starts, from, to))?,
                );
            }
            ring.into_iter()
                .try_for_each(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    }
}

/// Gives `decode` every event of `source` in order. It uses the threads that other files leave free.
pub(super) fn relay(
    source: &dyn Source,
    framer: Framer,
    monitor: &dyn Monitor,
    decode: impl FnMut(Event<'_>) + Send,
) -> Result<()> {
    let blocks = Blocks { source, monitor, size: source.size() };
    let mut baton = Baton { framer, decode };
    READING.fetch_add(1, Ordering::Relaxed);
    let read =
        blocks.alone(0..blocks.size.min(LARGE), &mut baton).and_then(
            |()| match (rayon::current_num_threads() / READING.load(Ordering::Relaxed)).min(MOST_THREADS) {
                threads @ 2.. if blocks.size > LARGE => blocks.together(LARGE, threads, baton),
                _ => blocks.alone(LARGE..blocks.size, &mut baton),
            },
        );
    READING.fetch_sub(1, Ordering::Relaxed);
    read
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
        let mut bytes = Vec::new();
        let mut random = fastrand::Rng::with_seed(1);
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
        let bytes = messages();
        let mut expected = Vec::new();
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
