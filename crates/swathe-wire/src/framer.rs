//! Cuts a stream of bytes into frames and damage. It does no I/O, so it serves files and sockets alike.
//!
//! A frame that follows a good frame needs only a valid header. After damage it must also be borne out, by
//! a valid header behind it or by its checksum. A frame whose length nothing vouches for is searched for
//! frames that it would swallow. Every search moves forward, and checksums are paid for out of a budget
//! that grows with the bytes passed, so no input takes more than linear time.

use std::{collections::BTreeMap, fmt};

use crate::block::{Block, HEADROOM, Piece};
use crate::{Integrity, Probe, Syntax};

/// A sync pattern ends within this many bytes of its frame's start.
const PATTERN_REACH: usize = 256;
/// How far past a doubtful frame a file is read to settle the doubt.
const LOOKAHEAD: usize = 4 << 20;
/// The least room that is offered for a read; small enough to stay in a core's cache.
const READ_SIZE: usize = 256 << 10;

/// One record with its framing, as it lies in the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame<'a> {
    /// Where it starts in the input.
    pub offset: u64,
    /// Its type of record.
    pub kind: u32,
    /// All of its bytes.
    pub bytes: &'a [u8],
    /// Its checksum fails, as those of its type commonly do in this input.
    pub bad_checksum: bool,
}

impl<'a> Frame<'a> {
    /// A frame whose extent is already known.
    pub fn new(offset: u64, kind: u32, bytes: &'a [u8]) -> Self {
        Self { offset, kind, bytes, bad_checksum: false }
    }
}

/// A run of bytes that could not be read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Damage {
    /// Where it starts in the input.
    pub offset: u64,
    /// How many bytes it spans.
    pub length: u64,
    /// What is wrong at its start.
    pub reason: String,
}

impl Damage {
    /// Describes a damaged span.
    pub fn new(offset: u64, length: u64, reason: impl Into<String>) -> Self {
        Self { offset, length, reason: reason.into() }
    }
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes at offset {}: {}", self.length, self.offset, self.reason)
    }
}

/// The next piece of the input. Every byte is in exactly one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event<'a> {
    /// A record.
    Frame(Frame<'a>),
    /// Bytes that hold no usable record.
    Damage(Damage),
}

/// What to do about the bytes at the cursor.
enum Verdict {
    Frame {
        length: usize,
        kind: u32,
        bad_checksum: bool,
    },
    /// Pass over this many bytes as damage; the flag says that a frame is known to start behind them.
    Skip(usize, &'static str, bool),
    /// Wait until this many bytes are at hand.
    Wait(usize),
}

/// The framer. Give it bytes with [`Framer::push`], and take events until it has none.
pub struct Framer {
    syntax: &'static dyn Syntax,
    max_length: usize,
    buffer: Vec<u8>,
    /// The unread part of `buffer`.
    start: usize,
    end: usize,
    /// Where `start` is in the input.
    offset: u64,
    /// The verdict on the bytes at the cursor waits for this many of them.
    awaited: usize,
    finished: bool,
    live: bool,
    in_step: bool,
    /// The start and the reason of damage whose end is not known yet.
    damage: Option<(u64, &'static str)>,
    /// A frame that has been accepted and not yet handed out.
    ready: Option<(usize, u32, bool)>,
    /// How many checksums held and how many failed, for each type.
    checksums: BTreeMap<u32, [u64; 2]>,
    /// Bytes that may still be examined more than once.
    budget: usize,
}

impl Framer {
    /// A framer for a file, which reads ahead where a frame is in doubt.
    pub fn new(syntax: &'static dyn Syntax) -> Self {
        Self {
            syntax,
            max_length: syntax.max_length(),
            buffer: Vec::new(),
            start: 0,
            end: 0,
            offset: 0,
            awaited: 1,
            finished: false,
            live: false,
            in_step: true,
            damage: None,
            ready: None,
            checksums: BTreeMap::new(),
            budget: 2 * syntax.max_length(),
        }
    }

    /// A framer for a live stream, which gives a frame as soon as its last byte is there.
    pub fn live(syntax: &'static dyn Syntax) -> Self {
        Self { live: true, ..Self::new(syntax) }
    }

    /// Where the next frame or damage would start in the input.
    pub fn offset(&self) -> u64 {
        self.damage.map_or(self.offset, |(start, _)| start)
    }

    /// Adds bytes.
    pub fn push(&mut self, mut bytes: &[u8]) {
        while !bytes.is_empty() {
            let space = self.space();
            let (now, later) = bytes.split_at(space.len().min(bytes.len()));
            space[..now.len()].copy_from_slice(now);
            self.filled(now.len());
            bytes = later;
        }
    }

    /// Room to read into without a copy; say how much was used with [`Self::filled`].
    pub fn space(&mut self) -> &mut [u8] {
        let unread = self.end - self.start;
        if self.buffer.len() - self.end < READ_SIZE / 2 {
            // Moving the unread bytes is paid for by the room that it leaves behind them.
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, unread);
            let size = unread + READ_SIZE.max(unread / 4);
            self.buffer.reserve_exact(size.saturating_sub(self.buffer.len()));
            self.buffer.resize(size, 0);
        }
        &mut self.buffer[self.end..]
    }

    /// Says that the first `count` bytes of [`Self::space`] now hold input.
    pub fn filled(&mut self, count: usize) {
        self.end = (self.end + count).min(self.buffer.len());
    }

    /// Says that no more bytes will come, so that what is left can be settled.
    pub fn finish(&mut self) {
        self.finished = true;
    }

    /// Whether [`Self::next_event`] has something to give.
    pub fn has_event(&mut self) -> bool {
        while self.ready.is_none() && self.start < self.end {
            if !self.finished && self.end - self.start < self.awaited {
                return false;
            }
            match self.judge() {
                Verdict::Wait(count) => self.awaited = count.max(self.end - self.start + 1),
                Verdict::Frame { length, kind, bad_checksum } => {
                    self.ready = Some((length, kind, bad_checksum))
                }
                Verdict::Skip(count, reason, in_step) => {
                    self.damage.get_or_insert((self.offset, reason));
                    self.advance(count, in_step);
                }
            }
        }
        self.ready.is_some() || (self.finished && self.damage.is_some())
    }

    /// The next frame or damage; `None` if that takes more bytes, or if all is done.
    pub fn next_event(&mut self) -> Option<Event<'_>> {
        if !self.has_event() {
            return None;
        }
        if let Some((start, reason)) = self.damage.take() {
            return Some(Event::Damage(Damage::new(start, self.offset - start, reason)));
        }
        let ((length, kind, bad_checksum), start, offset) = (self.ready.take()?, self.start, self.offset);
        self.advance(length, true);
        Some(Event::Frame(Frame { offset, kind, bytes: &self.buffer[start..start + length], bad_checksum }))
    }

    /// Takes the input in `block`, which may be the `last`, and leaves there every event that it then has. The
    /// input is framed where it lies unless a long record runs into it.
    #[doc(hidden)]
    pub fn frame_block(&mut self, block: &mut Block, last: bool) {
        let (unread, input) = (self.end - self.start, std::mem::take(&mut block.input));
        let in_place = input > 0 && unread <= HEADROOM;
        if in_place {
            block.bytes[HEADROOM - unread..HEADROOM].copy_from_slice(self.window());
            std::mem::swap(&mut block.bytes, &mut self.buffer);
            (self.start, self.end) = (HEADROOM - unread, HEADROOM + input);
        } else if input > 0 {
            self.push(&block.bytes[HEADROOM..][..input]);
        }
        self.finished |= last;
        block.pieces.clear();
        block.first = (self.start, self.offset);
        while let Some(event) = self.next_event() {
            block.pieces.push(match event {
                Event::Frame(Frame { offset, kind, bytes, bad_checksum }) => (
                    (offset - block.first.1) as usize,
                    Piece::Frame { length: bytes.len(), kind, bad_checksum },
                ),
                Event::Damage(damage) => (0, Piece::Damage(damage.into())),
            });
        }
        // Whichever is the shorter is copied: the bytes that were used, or those that are still unread.
        let (used, unread) = (block.first.0..self.start, self.start..self.end);
        if in_place || unread.len() <= used.len() {
            std::mem::swap(&mut block.bytes, &mut self.buffer);
            (self.start, self.end) = (0, 0);
            self.push(&block.bytes[unread]);
        } else {
            block.bytes.resize(block.bytes.len().max(used.len()), 0);
            block.bytes[..used.len()].copy_from_slice(&self.buffer[used]);
            block.first.0 = 0;
        }
    }

    fn advance(&mut self, count: usize, in_step: bool) {
        self.start += count;
        self.offset += count as u64;
        self.budget = self.budget.saturating_add(count.saturating_mul(4));
        (self.awaited, self.in_step) = (1, in_step);
    }

    fn window(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// The header `at` bytes past the cursor.
    #[inline]
    fn probe(&self, at: usize) -> Probe {
        match self.syntax.probe(&self.window()[at..]) {
            Probe::Frame { length: 0, .. } => Probe::Invalid("a record has a length of zero"),
            Probe::Frame { length, .. } | Probe::Need(length) if length > self.max_length => {
                Probe::Invalid("a record's length is beyond the format's limit")
            }
            probe => probe,
        }
    }

    /// Whether a frame can end `at` bytes past the cursor; or how many bytes it takes to tell.
    fn is_boundary(&self, at: usize) -> Result<bool, usize> {
        if at > self.window().len() {
            return if self.finished { Ok(false) } else { Err(at) };
        }
        match self.probe(at) {
            Probe::Frame { .. } => Ok(true),
            Probe::Invalid(_) => Ok(self.finished && at == self.window().len()),
            Probe::Need(_) if self.finished => Ok(true),
            Probe::Need(count) => Err(at + count),
        }
    }

    /// Passes over the byte at the cursor and all that follow it up to the next sync pattern.
    fn skip(&self, reason: &'static str) -> Verdict {
        let window = self.window();
        match self.syntax.find(&window[1..]) {
            Some(at) => Verdict::Skip(1 + at, reason, false),
            None if self.finished => Verdict::Skip(window.len(), reason, false),
            None => Verdict::Skip(window.len().saturating_sub(PATTERN_REACH).max(1), reason, false),
        }
    }

    fn judge(&mut self) -> Verdict {
        const CUT: &str = "a record is cut short by the end of the data";
        let at_hand = self.window().len();
        let (length, kind) = match self.probe(0) {
            Probe::Invalid(reason) => return self.skip(reason),
            Probe::Frame { length, kind } if length <= at_hand => (length, kind),
            _ if self.finished => return self.skip(CUT),
            Probe::Frame { length, .. } | Probe::Need(length) => return Verdict::Wait(length),
        };
        let boundary = self.is_boundary(length);
        if let (Err(count), false) = (boundary, self.live) {
            return Verdict::Wait(count);
        }
        // False headers in damage must leave enough of the budget for the records behind them.
        let reserve = if !self.in_step && boundary == Ok(false) { self.syntax.max_length() } else { 0 };
        if self.budget < length + reserve {
            return self.skip("records overlap");
        }
        self.budget -= length;
        let integrity = self.syntax.verify(kind, &self.window()[..length]);
        let accept = Verdict::Frame { length, kind, bad_checksum: integrity == Integrity::BadChecksum };
        if integrity == Integrity::Verified {
            self.checksums.entry(kind).or_default()[0] += 1;
            return accept;
        }
        match boundary {
            Ok(false) if !self.in_step && integrity != Integrity::Consistent => {
                return self.skip("no record");
            }
            Err(count) if !self.in_step => return self.wait(count, length),
            Ok(true) | Err(_) if integrity == Integrity::Consistent => return accept,
            _ => {}
        }
        let followed = boundary != Ok(false);
        let read_ahead = self.finished || self.live || at_hand >= length + LOOKAHEAD;
        match self.swallowed(length) {
            Ok(Some(at)) => {
                return Verdict::Skip(at, "a record's length runs over the records behind it", true);
            }
            Err(()) if !read_ahead => return self.wait(length + LOOKAHEAD, length),
            _ => {}
        }
        match integrity {
            Integrity::Broken(reason) if followed => Verdict::Skip(length, reason, true),
            Integrity::Broken(reason) => self.skip(reason),
            Integrity::BadChecksum => {
                let [mut held, mut failed] = self.checksums.get(&kind).copied().unwrap_or_default();
                if held + failed < 4 {
                    if !read_ahead {
                        return self.wait(length + LOOKAHEAD, length);
                    }
                    [held, failed] = self.poll(kind, length, [held, failed]);
                }
                self.checksums.entry(kind).or_default()[1] += 1;
                if held > failed || (held == failed && !followed) {
                    Verdict::Skip(length, "a record's checksum fails", followed)
                } else {
                    accept
                }
            }
            _ => accept,
        }
    }

    /// Waits for `count` bytes, and takes back the cost of a frame that will be judged again.
    fn wait(&mut self, count: usize, length: usize) -> Verdict {
        self.budget += length;
        Verdict::Wait(count)
    }

    /// Where a frame that is borne out starts inside the one at the cursor; an error if that is not yet known.
    fn swallowed(&self, length: usize) -> Result<Option<usize>, ()> {
        let searched = &self.window()[..self.window().len().min(length + PATTERN_REACH)];
        let (mut at, mut answer) = (1 + self.syntax.wrapping(&searched[..length]), Ok(None));
        while let Some(step) = self.syntax.find(&searched[at..]).filter(|step| at + step < length) {
            at += step;
            match self.probe(at) {
                Probe::Frame { length: inner, .. } if at + inner < length + LOOKAHEAD - PATTERN_REACH => {
                    match self.is_boundary(at + inner) {
                        Ok(true) => return Ok(Some(at)),
                        Err(_) if self.live && at + inner == self.window().len() => return Ok(Some(at)),
                        Err(_) => answer = Err(()),
                        Ok(false) => {}
                    }
                }
                Probe::Need(_) => answer = Err(()),
                _ => {}
            }
            at += 1;
        }
        answer
    }

    /// Adds the checksums of the next few frames of type `kind`, from `at` on, to `votes`.
    fn poll(&mut self, kind: u32, mut at: usize, mut votes: [u64; 2]) -> [u64; 2] {
        let reach = at + LOOKAHEAD;
        while votes[0] + votes[1] < 8 && at < reach.min(self.window().len()) {
            let Probe::Frame { length, kind: found } = self.probe(at) else { break };
            // The poll leaves enough of the budget for the frames that it looks at to be judged later.
            if at + length > reach.min(self.window().len()) || self.budget < self.max_length + length {
                break;
            }
            self.budget -= if found == kind { length } else { length.min(64) };
            match (found == kind).then(|| self.syntax.verify(kind, &self.window()[at..at + length])) {
                Some(Integrity::BadChecksum) => votes[1] += 1,
                Some(Integrity::Verified | Integrity::Consistent) => votes[0] += 1,
                _ => {}
            }
            at += length;
        }
        votes
    }
}
