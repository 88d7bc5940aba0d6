//! HYPACK files whose length prefixes count blocks of the stream as it arrived, and so fall inside records.

use std::io;
use std::sync::Arc;

use swathe_wire::{Number, Probe, Source, Syntax};

use super::Framing;

const PREFIX: usize = 4;
/// No read from a socket gives more, so a longer block is damage.
const LONGEST_BLOCK: u64 = 64 << 20;
/// The prefixes of a run lie within this many bytes of its start.
const RUN: usize = 64 << 10;
/// How many blocks are looked at to see whether each is one record or packet.
const TRIED: usize = 64;
/// Enough for a network frame and a record's header behind a prefix.
const HEAD: usize = 128;

/// Where some consecutive blocks start.
#[derive(Clone, Copy, Debug)]
struct Run {
    in_file: u64,
    in_stream: u64,
}

/// Where the blocks of such a file are. It takes 16 bytes for each 64 KiB.
#[derive(Debug)]
pub struct Blocks {
    runs: Vec<Run>,
    /// Where the last whole prefix leads. Anything from here on is damage or lies behind it, and is passed on as it is.
    end: Run,
    file_size: u64,
}

/// Up to `count` bytes of `file` from `offset`.
fn read(file: &dyn Source, offset: u64, count: usize) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; file.size().saturating_sub(offset).min(count as u64) as usize];
    file.read_exact_at(offset, &mut bytes)?;
    Ok(bytes)
}

fn block_length(bytes: &[u8], at: usize) -> Option<u64> {
    u32::at(bytes, at).map(u64::from).filter(|length| (1..=LONGEST_BLOCK).contains(length))
}

/// Whether `file` opens with a prefix and a record, and has a block that is not one record or one packet.
fn is_in_blocks(file: &dyn Source) -> io::Result<bool> {
    let mut offset = 0;
    let mut misfits = 0;
    for _ in 0..TRIED {
        let head = read(file, offset, HEAD)?;
        let Some(length) = block_length(&head, 0) else { return Ok(misfits > 0 && offset == file.size()) };
        let opens_record = matches!(Framing.probe(&head[PREFIX..]), Probe::Frame { .. });
        if offset == 0 && !opens_record {
            return Ok(false);
        }
        let stated = super::NetworkFrame::packet_size(&head[PREFIX..]).map(u64::from);
        let is_whole = matches!(Framing.probe(&head), Probe::Frame { .. }) || stated == Some(length);
        misfits += usize::from(!is_whole);
        offset += PREFIX as u64 + length;
        if offset > file.size() {
            // One block that does not fit may be damage in a file of whole records, and so may a chain that breaks.
            return Ok(misfits > 1);
        }
    }
    Ok(misfits > 0)
}

impl Blocks {
    /// Finds the blocks of `file`; `None` if it has none, or if the framer can read it as it is.
    pub fn of(file: &dyn Source) -> io::Result<Option<Self>> {
        if !is_in_blocks(file)? {
            return Ok(None);
        }
        let mut runs = Vec::new();
        let mut next = Run { in_file: 0, in_stream: 0 };
        loop {
            let start = next;
            let bytes = read(file, start.in_file, RUN)?;
            while let Some(length) = block_length(&bytes, (next.in_file - start.in_file) as usize) {
                let length = length.min(file.size() - next.in_file - PREFIX as u64);
                next.in_file += PREFIX as u64 + length;
                next.in_stream += length;
            }
            if next.in_file == start.in_file {
                return Ok(Some(Self { runs, end: next, file_size: file.size() }));
            }
            runs.push(start);
        }
    }

    /// Whether they are still those of `file`, which may have grown.
    pub fn fit(&self, file: &dyn Source) -> bool {
        self.file_size == file.size()
    }

    /// The stream that `file` holds, without its prefixes.
    pub fn stream(self: Arc<Self>, file: Arc<dyn Source>) -> Arc<dyn Source> {
        Arc::new(Stream { blocks: self, file })
    }
}

struct Stream {
    blocks: Arc<Blocks>,
    file: Arc<dyn Source>,
}

impl Source for Stream {
    fn size(&self) -> u64 {
        self.blocks.end.in_stream + self.blocks.file_size - self.blocks.end.in_file
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let Blocks { runs, end, .. } = &*self.blocks;
        if offset >= end.in_stream {
            return self.file.read_at(end.in_file + (offset - end.in_stream), buffer);
        }
        let run = runs[runs.partition_point(|run| run.in_stream <= offset) - 1];
        let bytes = read(&*self.file, run.in_file, RUN)?;
        let mut to_skip = (offset - run.in_stream) as usize;
        let mut at = 0;
        let mut filled = 0;
        while let Some(length) = block_length(&bytes, at).filter(|_| filled < buffer.len()) {
            let block_end = at + PREFIX + length as usize;
            let first = block_end.min(at + PREFIX + to_skip);
            to_skip -= first - (at + PREFIX);
            let count = (block_end - first).min(buffer.len() - filled);
            let space = &mut buffer[filled..][..count];
            match bytes.get(first..first + count) {
                Some(held) => space.copy_from_slice(held),
                // The last block of a run goes on past the prefixes.
                None => return Ok(filled + self.file.read_at(run.in_file + first as u64, space)?),
            }
            filled += count;
            at = block_end;
        }
        Ok(filled)
    }
}
