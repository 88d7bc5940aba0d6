//! The second pass: any range of pings, from the checkpoint before it.

use std::collections::VecDeque;
use std::ops::Range;

use swathe_format::{Batch, Decoder, Want};
use swathe_model::{BeamSeries, Item, Swath, Trace};
use swathe_wire::{Frame, Probe};

use super::{Checkpoint, Index};
use crate::{Error, Record, Result};

/// Bytes that are read at a time; few enough to stay in a core's cache.
const READ_SIZE: usize = 256 << 10;
/// Near the end of a span, at least this many.
const LEAST_READ: usize = 4 << 10;

/// The items of one ping.
#[derive(Clone, Debug, Default)]
pub struct PingData {
    /// Its place in [`Index::pings`].
    pub index: usize,
    /// Its swaths, traces, snippets and water column. The buffers of those that are left here are used again.
    pub items: Vec<Item>,
}

impl PingData {
    /// Its swaths.
    pub fn swaths(&self) -> impl Iterator<Item = &Swath> {
        self.items.iter().filter_map(|item| if let Item::Swath(swath) = item { Some(swath) } else { None })
    }

    /// Its traces.
    pub fn traces(&self) -> impl Iterator<Item = &Trace> {
        self.items.iter().filter_map(|item| if let Item::Trace(trace) = item { Some(trace) } else { None })
    }

    /// Its calibrated snippets, or its others.
    pub fn snippets(&self, calibrated: bool) -> Option<&BeamSeries> {
        self.items.iter().find_map(|item| match item {
            Item::Snippets(series) if series.calibrated == calibrated => Some(series),
            _ => None,
        })
    }

    /// Its water column.
    pub fn water_column(&self) -> Option<&BeamSeries> {
        self.items
            .iter()
            .find_map(|item| if let Item::WaterColumn(series) = item { Some(series) } else { None })
    }
}

impl Index {
    fn checkpoint(&self, offset: u64) -> &Checkpoint {
        &self.checkpoints[self.checkpoints.partition_point(|checkpoint| checkpoint.offset <= offset) - 1]
    }

    fn changed(&self, offset: u64) -> Error {
        Error::unusable(&self.input, "the file changed while it was being read").at(offset)
    }

    /// Gives `visit` each frame that starts in `span`, which must itself start at a frame or at damage. The
    /// first pass has vouched for the frames, so only their headers are read again.
    pub fn frames(&self, span: Range<u64>, mut visit: impl FnMut(&Frame<'_>) -> Result<()>) -> Result<()> {
        let source = self.input.open()?;
        let syntax = self.format.syntax();
        let mut damage =
            self.unframed[self.unframed.partition_point(|d| d.offset < span.start)..].iter().peekable();
        // `buffer[start..end]` holds the file from `offset`.
        let mut buffer = Vec::new();
        let mut start = 0usize;
        let mut end = 0usize;
        let mut offset = span.start;
        while offset < span.end.min(self.bytes) {
            if let Some(skipped) = damage.next_if(|damage| damage.offset == offset) {
                offset += skipped.length;
                start = end.min(start.saturating_add(usize::try_from(skipped.length).unwrap_or(usize::MAX)));
                continue;
            }
            let left = usize::try_from(self.bytes - offset).unwrap_or(usize::MAX);
            match syntax.probe(&buffer[start..end]) {
                Probe::Frame { length, kind } if (1..=end - start).contains(&length) => {
                    visit(&Frame::new(offset, kind, &buffer[start..start + length]))?;
                    start += length;
                    offset += length as u64;
                }
                Probe::Frame { length, .. } | Probe::Need(length)
                    if (end - start + 1..=left.min(syntax.max_length())).contains(&length) =>
                {
                    let held = end - start;
                    let wanted = (span.end - offset).min(READ_SIZE as u64) as usize;
                    let size = length.max(wanted).max(LEAST_READ).min(left);
                    buffer.copy_within(start..end, 0);
                    buffer.resize(buffer.len().max(size), 0);
                    let read = source.read_exact_at(offset + held as u64, &mut buffer[held..size]);
                    read.map_err(|error| Error::from(error).in_file(&self.input))?;
                    start = 0;
                    end = size;
                }
                _ => return Err(self.changed(offset)),
            }
        }
        Ok(())
    }

    /// Decodes what is `want`ed of `pings`, and gives each ping to `visit` in order.
    pub fn decode(
        &self,
        pings: Range<usize>,
        want: Want,
        mut visit: impl FnMut(&mut PingData) -> Result<()>,
    ) -> Result<()> {
        let entries = self.pings.get(pings.start..pings.end.min(self.pings.len())).unwrap_or_default();
        let (Some(first), Some(last)) = (entries.first(), entries.iter().map(|entry| entry.last).max())
        else {
            return Ok(());
        };
        let checkpoint = self.checkpoint(first.first);
        let pings = pings.start..pings.start + entries.len();
        let mut decoder = checkpoint.decoder.fork();
        let mut counter = checkpoint.counter.clone();
        // `open` holds the items of the pings from `next` on, until the frame that ends each has passed.
        let mut batch = Batch::default();
        let mut open = VecDeque::<Vec<Item>>::new();
        let mut next = pings.start;
        let mut data = PingData::default();
        let mut step = |offset: u64, feed: &mut dyn FnMut(&mut dyn Decoder, &mut Batch)| {
            batch.want = if offset < first.first { Want::HEADERS } else { want };
            feed(&mut *decoder, &mut batch);
            for mut item in batch.items.drain(..) {
                if let Some(place) = counter.place(&item).filter(|place| (next..pings.end).contains(place)) {
                    if open.len() <= place - next {
                        open.resize_with(place - next + 1, || std::mem::take(&mut data.items));
                    }
                    if let Some(ping) = item.ping_mut() {
                        self.renumber(&mut ping.id);
                        if self.spread {
                            ping.time = self.pings[place].time;
                        }
                    }
                    open[place - next].push(item);
                }
            }
            while next < pings.end && self.pings[next].last <= offset {
                let items = open
                    .pop_front()
                    .filter(|items| items.first().and_then(Item::time) == Some(self.pings[next].time));
                data = PingData { index: next, items: items.ok_or_else(|| self.changed(offset))? };
                if !self.other_channels.is_empty() {
                    let is_other = |item: &Item| matches!(item, Item::Trace(trace) if !self.channels.contains_key(&trace.channel));
                    data.items.retain(|item| !is_other(item));
                }
                if !self.pings[next].is_left_out() {
                    visit(&mut data)?;
                }
                batch.items.append(&mut data.items);
                batch.clear();
                next += 1;
            }
            Ok(())
        };
        // The first pass has already reported the frames that do not decode.
        self.frames(checkpoint.offset..last + 1, |frame| {
            step(frame.offset, &mut |decoder, batch| drop(decoder.feed(frame, batch)))
        })?;
        if last == self.bytes { step(last, &mut |decoder, batch| decoder.finish(batch)) } else { Ok(()) }
    }

    /// The records that start in `span` and can be decoded.
    pub fn records_in(&self, span: Range<u64>) -> Result<Vec<Record>> {
        let checkpoint = self.checkpoint(span.start);
        let mut decoder = checkpoint.decoder.fork();
        let mut batch = Batch::default();
        let mut records = Vec::new();
        self.frames(checkpoint.offset..span.end, |frame| {
            drop(decoder.feed(frame, &mut batch));
            batch.clear();
            if frame.offset >= span.start {
                records.extend(Record::describe(self.format, &*decoder, frame));
            }
            Ok(())
        })?;
        Ok(records)
    }
}
