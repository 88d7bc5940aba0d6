//! From frames to the model.

use std::borrow::Cow;

use swathe_model::{Detection, Item, Notice, Severity, Time};
use swathe_wire::{DecodeError, Frame, Value};

/// Choices that change what a file means.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DecodeOptions {
    /// Give the soundings as the recording software corrected them, where the file has those.
    pub corrected_soundings: bool,
    /// Unpack every second 12-bit sample with its low byte last rather than its low nibble first.
    pub alternate_packing: bool,
    /// The file is one of water column, and its partner gives the soundings and snippets that it may repeat.
    pub water_column_only: bool,
}

/// Which bulk data to decode. Items that are not wanted still come, without their arrays, so a first pass
/// with [`Want::HEADERS`] sees every ping at almost no cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Want {
    /// The detections of swaths.
    pub soundings: bool,
    /// The samples of traces.
    pub traces: bool,
    /// The beams of snippets.
    pub snippets: bool,
    /// The beams of the water column.
    pub water_column: bool,
}

impl Want {
    /// No bulk data.
    pub const HEADERS: Self = Self { soundings: false, traces: false, snippets: false, water_column: false };
    /// Detections alone.
    pub const SOUNDINGS: Self = Self { soundings: true, ..Self::HEADERS };
    /// Traces alone.
    pub const TRACES: Self = Self { traces: true, ..Self::HEADERS };
    /// Everything.
    pub const ALL: Self = Self { soundings: true, traces: true, snippets: true, water_column: true };
}

/// Where a decoder puts its items. It lends out the buffers of earlier items, so that decoding a file does
/// not allocate for each ping.
#[derive(Debug, Default)]
pub struct Batch {
    /// What to decode.
    pub want: Want,
    /// The items since the batch was last cleared.
    pub items: Vec<Item>,
    samples: Vec<Vec<f32>>,
    detections: Vec<Vec<Detection>>,
}

impl Batch {
    /// An empty batch.
    pub fn new(want: Want) -> Self {
        Self { want, ..Self::default() }
    }

    /// Adds an item.
    #[inline(always)]
    pub fn push(&mut self, item: impl Into<Item>) {
        // Built in its place, since an item is as large as the largest kind and most are far smaller.
        self.items.extend(std::iter::once_with(|| item.into()));
    }

    /// Adds a [`Notice`].
    pub fn notice(&mut self, severity: Severity, text: impl Into<Cow<'static, str>>) {
        self.push(Notice::new(severity, text));
    }

    /// An empty buffer for samples.
    pub fn samples(&mut self) -> Vec<f32> {
        self.samples.pop().unwrap_or_default()
    }

    /// An empty buffer for detections.
    pub fn detections(&mut self) -> Vec<Detection> {
        self.detections.pop().unwrap_or_default()
    }

    /// Drops the items and keeps their buffers.
    pub fn clear(&mut self) {
        fn keep<T>(pool: &mut Vec<Vec<T>>, buffer: &mut Vec<T>) {
            if buffer.capacity() > 0 && pool.len() < 32 {
                buffer.clear();
                pool.push(std::mem::take(buffer));
            }
        }
        for item in &mut self.items {
            match item {
                Item::Swath(swath) => keep(&mut self.detections, &mut swath.detections),
                Item::Trace(trace) => keep(&mut self.samples, &mut trace.samples),
                Item::Snippets(beams) | Item::WaterColumn(beams) => {
                    keep(&mut self.samples, &mut beams.samples)
                }
                _ => {}
            }
        }
        self.items.clear();
    }
}

/// A record as a dump shows it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Description {
    /// Its time, if it has one.
    pub time: Option<Time>,
    /// Its fields; for an unknown type, those of its framing and its bytes.
    pub fields: Value<'static>,
}

impl Description {
    /// Describes a record.
    pub fn new(time: Option<Time>, fields: Value<'_>) -> Self {
        Self { time, fields: fields.into_owned() }
    }
}

/// Turns the frames of one file or stream into items, in order.
///
/// A file is decoded in parallel from copies of the decoder that a first pass made along the way. So the
/// decoder's state after a frame must not depend on [`Batch::want`], and nor may anything in the items but
/// their bulk arrays. The state should be small, with anything large that is carried forward in an `Arc`.
pub trait Decoder: Send + Sync {
    /// Adds the items that `frame` completes. An error costs that frame alone; its offset counts from the
    /// frame's start. A type that is unknown, or that the model has no place for, is no error.
    fn feed(&mut self, frame: &Frame<'_>, out: &mut Batch) -> Result<(), DecodeError>;

    /// Adds what was still waiting for further frames when the input ended.
    fn finish(&mut self, _out: &mut Batch) {}

    /// A copy in the same state.
    fn fork(&self) -> Box<dyn Decoder>;

    /// The time of the frame that was fed last.
    fn time(&self, frame: &Frame<'_>) -> Option<Time>;

    /// Every field of the frame that was fed last.
    fn describe(&self, frame: &Frame<'_>) -> Result<Description, DecodeError>;
}
