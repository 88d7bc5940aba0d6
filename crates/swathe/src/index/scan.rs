//! Reads a file from end to end, without its samples.

use std::io::Read;
use std::sync::Arc;

use swathe_format::{Batch, DecodeOptions, Decoder, Format, Want};
use swathe_model::{Installation, Item, Notice, Severity};
use swathe_process::navigation::Streams;
use swathe_wire::{Event, FrameReader, Framer, SourceReader};

use super::pings::Counter;
use super::relay::relay;
use super::whole_seconds::WholeSeconds;
use super::{Checkpoint, Content, Index, PingEntry};
use crate::reader::undecodable;
use crate::{Error, Input, Monitor, Result, formats};

/// A checkpoint is made once this many pings and bytes have passed, for any of the pairs.
const CHECKPOINTS: [(usize, u64); 3] = [(192, 512 << 10), (32, 8 << 20), (8, 128 << 20)];
/// More different notices than this are not kept.
const MOST_NOTICES: usize = 200;

/// What an installation is for. Only a later one for the same replaces it.
fn scope(installation: &Installation) -> impl PartialEq + use<> {
    (installation.device, installation.head, installation.band, installation.tilt_only)
}

impl Index {
    /// Makes the first pass over a file. It also gives the file's navigation.
    pub fn scan(input: &Input, options: &DecodeOptions, monitor: &dyn Monitor) -> Result<(Self, Streams)> {
        Self::scan_keeping(true, input, options, monitor)
    }

    /// As [`Self::scan`], but the streams are good only for their positions.
    pub(crate) fn scan_positions(input: &Input, monitor: &dyn Monitor) -> Result<(Self, Streams)> {
        Self::scan_keeping(false, input, &DecodeOptions::default(), monitor)
    }

    fn scan_keeping(
        motion: bool,
        input: &Input,
        options: &DecodeOptions,
        monitor: &dyn Monitor,
    ) -> Result<(Self, Streams)> {
        let scan = || {
            let source = input.open()?;
            let (format, _) = formats::detect(SourceReader::new(Arc::clone(&source)))?;
            let mut scan = Scan { motion, ..Scan::new(input, format, options) };
            relay(&*source, Framer::new(format.syntax()), monitor, |event| scan.event(event))?;
            Ok(scan.finish(source.size()))
        };
        scan().map_err(|error: Error| error.in_file(input))
    }

    /// As [`Self::scan`], for the first `bytes` of the file.
    pub(crate) fn scan_beginning(
        input: &Input,
        bytes: u64,
        options: &DecodeOptions,
    ) -> Result<(Self, Streams)> {
        let bytes = swathe_wire::SourceReader::new(input.open()?).take(bytes);
        Self::scan_stream(input, bytes, options).map_err(|error| error.in_file(input))
    }

    /// As [`Self::scan`], with the bytes from `bytes`.
    pub(crate) fn scan_stream(
        input: &Input,
        bytes: impl Read,
        options: &DecodeOptions,
    ) -> Result<(Self, Streams)> {
        let (format, bytes) = formats::detect(bytes)?;
        let mut scan = Scan::new(input, format, options);
        let mut frames = FrameReader::new(bytes, Framer::new(format.syntax()));
        while let Some(event) = frames.next_event()? {
            scan.event(event);
        }
        Ok(scan.finish(frames.offset()))
    }
}

/// Lets each profile hold from the time at which it came into use, if all state one.
fn order_profiles(index: &mut Index) {
    if index.profiles.iter().any(|(_, profile)| profile.applied.is_none()) {
        return;
    }
    index.profiles.sort_by_key(|(_, profile)| profile.applied);
    let mut place = 0;
    for (from, profile) in &mut index.profiles {
        place += index.pings[place..].iter().take_while(|ping| Some(ping.time) < profile.applied).count();
        *from = place;
    }
}

/// Decides what only the whole file can.
fn settle(mut index: Index, mut streams: Streams, whole_seconds: WholeSeconds) -> (Index, Streams) {
    index.spread = whole_seconds.finish(&mut index.pings, &mut streams);
    if index.spread {
        let text = "pings are stamped in whole seconds: those of each second were spread evenly over it";
        index.notices.insert(Notice::new(Severity::Assumed, text), (1, 0));
    }
    order_profiles(&mut index);
    index.number_heads();
    streams.settle();
    (index, streams)
}

/// A first pass that is under way.
pub(crate) struct Scan {
    index: Index,
    streams: Streams,
    /// Whether the streams get attitude and readings too.
    motion: bool,
    counter: Counter,
    whole_seconds: WholeSeconds,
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
            sounders: Vec::new(),
            other_channels: Content::empty(),
            records: Default::default(),
            unframed: Vec::new(),
            malformed: Vec::new(),
            notices: Default::default(),
            installations: Vec::new(),
            profiles: Vec::new(),
            datum: None,
            marks: Vec::new(),
            sensor_span: None,
            spread: false,
            checkpoints: vec![Checkpoint { offset: 0, decoder: decoder.fork(), counter: Counter::default() }],
        };
        Self {
            index,
            streams: Streams::default(),
            motion: true,
            counter: Counter::default(),
            whole_seconds: WholeSeconds::default(),
            decoder,
            batch: Batch::new(Want::HEADERS),
            checkpoint: (0, 0),
        }
    }

    /// What has been found up to the last frame.
    pub(crate) fn so_far(&self) -> (Index, Streams) {
        settle(self.index.clone(), self.streams.clone(), self.whole_seconds.clone())
    }

    pub(crate) fn event(&mut self, event: Event<'_>) {
        let frame = match event {
            Event::Frame(frame) => frame,
            Event::Damage(damage) => return self.index.unframed.push(damage),
        };
        let passed = (self.counter.count() - self.checkpoint.0, frame.offset - self.checkpoint.1);
        if CHECKPOINTS.iter().any(|least| passed.0 >= least.0 && passed.1 >= least.1) {
            self.checkpoint = (self.counter.count(), frame.offset);
            let decoder = self.decoder.fork();
            let counter = self.counter.clone();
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

    fn finish(mut self, bytes: u64) -> (Index, Streams) {
        self.index.bytes = bytes;
        self.decoder.finish(&mut self.batch);
        self.take(bytes);
        settle(self.index, self.streams, self.whole_seconds)
    }

    /// Takes the items that the frame at `offset` gave.
    fn take(&mut self, offset: u64) {
        let index = &mut self.index;
        let batch = &mut self.batch;
        for item in &batch.items {
            let place = self.counter.place(item);
            if let Some(place) = place {
                self.whole_seconds.add(item, place, &mut self.streams);
            } else if self.motion || !matches!(item, Item::Attitude(_) | Item::Reading(_)) {
                self.streams.add(item);
            }
            if let (Some(place), Some(ping)) = (place, item.ping()) {
                let content = Content::of(item);
                index.note_sounder(item);
                index.content |= content;
                match index.pings.get_mut(place) {
                    Some(entry) => (entry.last, entry.content) = (offset, entry.content | content),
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
                        .rfind(|(_, old)| scope(old) == scope(new))
                        .is_none_or(|(_, old)| old != new) =>
                {
                    index.installations.push((index.pings.len(), new.clone()));
                }
                Item::Profile(new)
                    if index.profiles.last().is_none_or(|(_, old)| old.points != new.points) =>
                {
                    index.profiles.push((index.pings.len(), new.clone()));
                }
                Item::Swath(swath) if index.datum.is_none() => index.datum.clone_from(&swath.datum),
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
