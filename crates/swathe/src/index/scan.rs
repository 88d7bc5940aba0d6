//! Reads a file from end to end, without its samples.

use std::io::Read;

use swathe_format::{Batch, DecodeOptions, Want};
use swathe_model::Item;
use swathe_process::navigation::Streams;
use swathe_wire::{Event, FrameReader, Framer, SourceReader};

use super::pings::Counter;
use super::{ChannelInfo, Checkpoint, Content, Index, PingEntry};
use crate::reader::undecodable;
use crate::{Input, Monitor, Result, formats};

/// A checkpoint is made once this many pings and bytes have passed, for any of the pairs.
const CHECKPOINTS: [(usize, u64); 3] = [(192, 512 << 10), (32, 8 << 20), (8, 128 << 20)];
const PROGRESS_BYTES: u64 = 4 << 20;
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
        let mut decoder = format.decoder(options);
        let index = Self {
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
        let mut scan = Scan { index, streams: Streams::default(), counter: Counter::default() };
        let (mut frames, mut batch) =
            (FrameReader::new(bytes, Framer::new(format.syntax())), Batch::new(Want::HEADERS));
        let (mut reported, mut checkpoint) = (0, (0, 0));
        while let Some(event) = frames.next_event()? {
            let frame = match event {
                Event::Frame(frame) => frame,
                Event::Damage(damage) => {
                    scan.index.unframed.push(damage);
                    continue;
                }
            };
            let passed = (scan.counter.count() - checkpoint.0, frame.offset - checkpoint.1);
            if CHECKPOINTS.iter().any(|least| passed.0 >= least.0 && passed.1 >= least.1) {
                checkpoint = (scan.counter.count(), frame.offset);
                let (decoder, counter) = (decoder.fork(), scan.counter.clone());
                scan.index.checkpoints.push(Checkpoint { offset: frame.offset, decoder, counter });
            }
            let counts = scan.index.records.entry(frame.kind).or_default();
            *counts = [counts[0] + 1, counts[1] + u64::from(frame.bad_checksum)];
            if let Err(error) = decoder.feed(&frame, &mut batch) {
                scan.index.malformed.push(undecodable(&frame, error));
            }
            scan.take(&mut batch, frame.offset);
            if frame.offset - reported >= PROGRESS_BYTES {
                monitor.step(frame.offset - std::mem::replace(&mut reported, frame.offset))?;
            }
        }
        scan.index.bytes = frames.offset();
        decoder.finish(&mut batch);
        scan.take(&mut batch, frames.offset());
        monitor.step(frames.offset() - reported)?;
        Ok((scan.index, scan.streams))
    }
}

struct Scan {
    index: Index,
    streams: Streams,
    counter: Counter,
}

impl Scan {
    /// Takes the items that the frame at `offset` gave.
    fn take(&mut self, batch: &mut Batch, offset: u64) {
        let index = &mut self.index;
        for item in &batch.items {
            self.streams.add(item);
            if let (Some(place), Some(ping)) = (self.counter.place(item), item.ping()) {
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
                    let new = ChannelInfo { frequency: None, traces: 0, most_samples: 0 };
                    let channel = index.channels.entry(trace.channel).or_insert(new);
                    channel.frequency = channel.frequency.or(trace.ping.settings.frequency);
                    channel.traces += 1;
                    channel.most_samples = channel.most_samples.max(trace.count);
                }
                Item::Installation(new) => {
                    if index
                        .installations
                        .iter()
                        .rfind(|(_, old)| old.head == new.head)
                        .is_none_or(|(_, old)| old != new)
                    {
                        index.installations.push((index.pings.len(), new.clone()));
                    }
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
