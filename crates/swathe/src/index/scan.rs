//! Reads a file from end to end, without its samples.

use std::io::Read;
use std::sync::{Arc, LazyLock, mpsc};

use swathe_format::{Batch, DecodeOptions, Decoder, Format, Want};
use swathe_model::Item;
use swathe_process::navigation::Streams;
use swathe_wire::{Block, Event, FrameReader, Framer, SourceReader};

use super::pings::Counter;
use super::{Checkpoint, Content, Index, PingEntry};
use crate::reader::undecodable;
use crate::{Input, Monitor, Result, formats};

/// A checkpoint is made once this many pings and bytes have passed, for any of the pairs.
const CHECKPOINTS: [(usize, u64); 3] = [(192, 512 << 10), (32, 8 << 20), (8, 128 << 20)];
/// A file is worth a second thread from this many bytes on.
const LARGE: u64 = 4 << 20;
/// The blocks that go round between the two threads.
const BLOCKS: usize = 4;
/// More different notices than this are not kept.
const MOST_NOTICES: usize = 200;

impl Index {
    /// Makes the first pass over a file. It also gives the file's navigation.
    pub fn scan(input: &Input, options: &DecodeOptions, monitor: &dyn Monitor) -> Result<(Self, Streams)> {
        Self::scan_stream(input, SourceReader::new(input.open()?), options, monitor)
            .map_err(|e| e.in_file(input))
    }

    /// As [`Self::scan`], with the bytes from `bytes`.
    pub(crate) fn scan_stream(
        input: &Input,
        bytes: impl Read,
        options: &DecodeOptions,
        monitor: &dyn Monitor,
    ) -> Result<(Self, Streams)> {
        let (format, bytes) = formats::detect(bytes)?;
        let mut scan = Scan::new(input, format, options);
        let mut frames = FrameReader::new(bytes, Framer::new(format.syntax()));
        pump(&mut frames, monitor, |block| block.events().for_each(|event| scan.event(event)))?;
        scan.index.bytes = frames.offset();
        scan.decoder.finish(&mut scan.batch);
        scan.take(frames.offset());
        Ok((scan.index, scan.streams))
    }
}

/// Gives `decode` every block of `frames` in order. Once the file has proved large, and if a thread is free,
/// that is done on a second one while this one reads, frames and verifies.
fn pump(
    frames: &mut FrameReader<impl Read>,
    monitor: &dyn Monitor,
    mut decode: impl FnMut(&Block) + Send,
) -> Result<()> {
    /// Its count of owners is the number of files that are being read, plus one.
    static READING: LazyLock<Arc<()>> = LazyLock::new(Arc::default);
    let (reading, mut block) = (Arc::clone(&READING), Block::default());
    // Fills a block, and gives the offset that has been reached unless the file has ended.
    let mut next = |block: &mut Block| -> Result<Option<u64>> {
        let before = frames.offset();
        let more = frames.next_block(block)?;
        monitor.step(frames.offset() - before).map(|()| more.then_some(frames.offset()))
    };
    loop {
        let Some(offset) = next(&mut block)? else { return Ok(()) };
        decode(&block);
        if offset > LARGE && Arc::strong_count(&reading) <= rayon::current_num_threads() {
            break;
        }
    }
    let ((filled, to_decode), (decoded, to_fill)) = (mpsc::channel(), mpsc::channel());
    std::thread::scope(|scope| {
        let decoding = move || {
            for block in to_decode {
                decode(&block);
                // The reader is gone only if it needs no more blocks.
                let _ = decoded.send(block);
            }
        };
        std::thread::Builder::new().spawn_scoped(scope, decoding)?;
        let (filled, spare) = (filled, std::iter::repeat_with(Block::default).take(BLOCKS - 1));
        for mut block in [block].into_iter().chain(spare).chain(to_fill.iter()) {
            if next(&mut block)?.is_none() || filled.send(block).is_err() {
                break;
            }
        }
        Ok(())
    })
}

/// A first pass that is under way.
pub(crate) struct Scan {
    index: Index,
    streams: Streams,
    counter: Counter,
    decoder: Box<dyn Decoder>,
    batch: Batch,
    /// The number of pings before the last checkpoint, and its offset.
    checkpoint: (usize, u64),
}

impl Scan {
    pub(crate) fn new(input: &Input, format: &'static dyn Format, options: &DecodeOptions) -> Self {
        let decoder = format.decoder(options);
        let index = Index {
            input: input.clone(),
            format,
            bytes: 0,
            pings: Vec::new(),
            content: Content::default(),
            channels: Default::default(),
            records: Default::default(),
            unframed: Vec::new(),
            malformed: Vec::new(),
            notices: Default::default(),
            installations: Vec::new(),
            profiles: Vec::new(),
            marks: Vec::new(),
            sensor_span: None,
            checkpoints: vec![Checkpoint { offset: 0, decoder: decoder.fork(), counter: Counter::default() }],
        };
        let (streams, counter, batch) = (Streams::default(), Counter::default(), Batch::new(Want::HEADERS));
        Self { index, streams, counter, decoder, batch, checkpoint: (0, 0) }
    }

    /// What has been found up to the last frame.
    pub(crate) fn so_far(&self) -> (Index, Streams) {
        (self.index.clone(), self.streams.clone())
    }

    pub(crate) fn event(&mut self, event: Event<'_>) {
        let frame = match event {
            Event::Frame(frame) => frame,
            Event::Damage(damage) => return self.index.unframed.push(damage),
        };
        let passed = (self.counter.count() - self.checkpoint.0, frame.offset - self.checkpoint.1);
        if CHECKPOINTS.iter().any(|least| passed.0 >= least.0 && passed.1 >= least.1) {
            self.checkpoint = (self.counter.count(), frame.offset);
            let (decoder, counter) = (self.decoder.fork(), self.counter.clone());
            self.index.checkpoints.push(Checkpoint { offset: frame.offset, decoder, counter });
        }
        let counts = self.index.records.entry(frame.kind).or_default();
        *counts = [counts[0] + 1, counts[1] + u64::from(frame.bad_checksum)];
        if let Err(error) = self.decoder.feed(&frame, &mut self.batch) {
            self.index.malformed.push(undecodable(&frame, error));
        }
        self.take(frame.offset);
        self.index.bytes = frame.offset + frame.bytes.len() as u64;
    }

    /// Takes the items that the frame at `offset` gave.
    fn take(&mut self, offset: u64) {
        let (index, batch) = (&mut self.index, &mut self.batch);
        for item in &batch.items {
            self.streams.add(item);
            let place = self.counter.place(item);
            if let (Some(place), Some(ping)) = (place, item.ping()) {
                let content = Content::of(item);
                index.content = index.content.and(content);
                match index.pings.get_mut(place) {
                    Some(entry) => (entry.last, entry.content) = (offset, entry.content.and(content)),
                    None => index.pings.push(PingEntry {
                        id: ping.id,
                        time: ping.time,
                        first: offset,
                        last: offset,
                        content,
                    }),
                }
            } else if let Some(time) = item.time().filter(|_| !matches!(item, Item::Profile(_))) {
                let (first, last) = index.sensor_span.unwrap_or((time, time));
                index.sensor_span = Some((first.min(time), last.max(time)));
            }
            match item {
                Item::Trace(trace) => {
                    let channel = index.channels.entry(trace.channel).or_default();
                    if let Some(place) = place.map(|place| place as u32) {
                        let later = channel.pings.iter().rev().take_while(|&&ping| ping > place).count();
                        channel.pings.insert(channel.pings.len() - later, place);
                    }
                    channel.analytic |= trace.signal == swathe_model::Signal::Analytic;
                    channel.scale = trace.scale;
                    channel.frequency = channel.frequency.or(trace.ping.settings.frequency);
                    channel.traces += 1;
                    channel.most_samples = channel.most_samples.max(trace.count);
                }
                Item::Installation(new)
                    if index
                        .installations
                        .iter()
                        .rfind(|(_, old)| old.head == new.head)
                        .is_none_or(|(_, old)| old != new) =>
                {
                    index.installations.push((index.pings.len(), new.clone()));
                }
                Item::Profile(new)
                    if index.profiles.last().is_none_or(|(_, old)| old.points != new.points) =>
                {
                    index.profiles.push((index.pings.len(), new.clone()));
                }
                Item::Mark(mark) => index.marks.push(mark.clone()),
                Item::Notice(notice) => {
                    if let Some((count, _)) = index.notices.get_mut(notice) {
                        *count += 1;
                    } else if index.notices.len() < MOST_NOTICES {
                        index.notices.insert(notice.clone(), (1, offset));
                    }
                }
                _ => {}
            }
        }
        batch.clear();
    }
}
