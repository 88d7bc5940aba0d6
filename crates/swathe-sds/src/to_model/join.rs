//! Puts together a channel that came as halves or fragments.

use std::sync::Arc;

use swathe_format::Batch;
use swathe_model::Severity;

use super::traces::{Part, parts};
use crate::Packet;

/// A part whose samples wait in their packet.
#[derive(Clone)]
struct Piece {
    frame: Arc<[u8]>,
    /// Which of the packet's channels.
    index: usize,
    span: Span,
}

/// The samples of a channel that a part holds.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub(super) first: usize,
    /// 2 for a half, else 1.
    pub(super) step: usize,
    pub(super) count: usize,
}

impl Span {
    pub(super) fn end(self) -> usize {
        self.first + self.step * self.count.saturating_sub(1) + 1
    }

    fn overlaps(self, other: Self) -> bool {
        let interleaved = self.step == 2 && other.step == 2 && (self.first ^ other.first) & 1 == 1;
        !interleaved && self.first < other.end() && other.first < self.end()
    }
}

/// The parts of one channel of one ping, so far.
#[derive(Clone, Default)]
pub(super) struct Pieces(Vec<Piece>);

impl Pieces {
    /// Bounds the search for overlaps. A channel of 65,535 samples in runs of 64 is within it.
    const MOST: usize = 1024;

    /// Whether `span` can belong to the same ping.
    pub(super) fn has_room(&self, span: Span) -> bool {
        self.0.len() < Self::MOST && self.0.iter().all(|piece| !piece.span.overlaps(span))
    }

    pub(super) fn add(&mut self, frame: Arc<[u8]>, index: usize, span: Span) {
        self.0.push(Piece { frame, index, span });
    }

    /// How many samples are here.
    pub(super) fn held(&self) -> usize {
        self.0.iter().map(|piece| piece.span.count).sum()
    }

    /// How many samples the channel has, going by the farthest part.
    pub(super) fn reach(&self) -> usize {
        let end =
            |span: Span| if self.is_lone_half() { span.first / 2 * 2 + 2 * span.count } else { span.end() };
        self.0.iter().map(|piece| end(piece.span)).max().unwrap_or(0)
    }

    pub(super) fn is_lone_half(&self) -> bool {
        self.0.iter().all(|piece| piece.span.step == 2 && (piece.span.first ^ self.0[0].span.first) & 1 == 0)
    }

    /// Whether the farthest part is as long as any, so that a shorter last one may be missing.
    pub(super) fn ends_full(&self) -> bool {
        let last = self.0.iter().max_by_key(|piece| piece.span.first);
        last.is_some_and(|last| self.0.iter().all(|piece| piece.span.count <= last.span.count))
    }

    /// Says what was done about samples that are missing from `count`.
    pub(super) fn report(&self, count: usize, out: &mut Batch) {
        if self.is_lone_half() {
            out.notice(
                Severity::Assumed,
                "the even or odd half of a channel is missing: the other stands in for it",
            );
        } else if self.held() < count {
            out.notice(Severity::Skipped, "fragments of a channel are missing: their samples are zero");
        }
    }

    /// Fills `real` and, unless it is empty, `imaginary`. Both are as long as the channel.
    pub(super) fn fill(&self, alternate_packing: bool, real: &mut [f32], imaginary: &mut [f32]) {
        let (mut values, lone) = ([Vec::new(), Vec::new()], self.is_lone_half());
        for &Piece { ref frame, index, span } in &self.0 {
            let Ok(Packet { body: Some(body), .. }) = Packet::decode(frame) else { continue };
            let Some(Part { samples, .. }) = parts(&body).nth(index) else { continue };
            let [re, im] = &mut values;
            samples.append(alternate_packing, re, im);
            for (from, to) in [(re, &mut *real), (im, &mut *imaginary)] {
                for (value, at) in from.drain(..).zip((span.first..).step_by(span.step)) {
                    let places = if lone { at & !1..(at | 1) + 1 } else { at..at + 1 };
                    if let Some(places) = to.get_mut(places) {
                        places.fill(value);
                    }
                }
            }
        }
    }
}
