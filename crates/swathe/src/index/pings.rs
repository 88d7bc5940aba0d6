//! Which items belong to one ping.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};
use swathe_model::{ChannelKind, Item, PingId, Time};

/// Items with one identifier belong to one ping if their times are this close, s.
const SAME_PING: f64 = 1.0;
/// Subsystems can count their pings apart, so traces of two bands must be this close to be one ping, s.
const SAME_TRANSMISSION: f64 = 0.02;
/// How many later pings can come between the items of one.
const REMEMBERED: usize = 16;

bitflags::bitflags! {
    /// The kinds of data in a ping or a file.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
    pub struct Content: u8 {
        /// Bottom detections.
        const SOUNDINGS = 1;
        /// Side-scan traces.
        const SIDE_SCAN = 1 << 1;
        /// Sub-bottom traces.
        const SUB_BOTTOM = 1 << 2;
        /// Single-beam echograms.
        const ECHOGRAM = 1 << 3;
        /// Snippets.
        const SNIPPETS = 1 << 4;
        /// Water column.
        const WATER_COLUMN = 1 << 5;
    }
}

impl Content {
    /// The kinds that come in channels of traces.
    pub const TRACES: Self = Self::SIDE_SCAN.union(Self::SUB_BOTTOM).union(Self::ECHOGRAM);
    /// The kinds that a map is made of.
    pub const MAPPABLE: Self = Self::SOUNDINGS.union(Self::SIDE_SCAN);

    /// What `item` holds.
    pub fn of(item: &Item) -> Self {
        match item {
            Item::Swath(_) => Self::SOUNDINGS,
            Item::Trace(trace) => Self::of_channel(trace.channel),
            Item::Snippets(_) => Self::SNIPPETS,
            Item::WaterColumn(_) => Self::WATER_COLUMN,
            _ => Self::empty(),
        }
    }

    pub(super) fn of_channel(channel: swathe_model::Channel) -> Self {
        match channel.kind {
            kind if kind.is_side_scan() => Self::SIDE_SCAN,
            ChannelKind::SubBottom => Self::SUB_BOTTOM,
            _ => Self::ECHOGRAM,
        }
    }

    /// Whether it holds any of `other`.
    pub fn has(self, other: Self) -> bool {
        self.intersects(other)
    }

    /// The names of the kinds that it holds.
    pub fn names(self) -> Vec<&'static str> {
        let names = ["soundings", "side-scan", "sub-bottom", "echogram", "snippets", "water column"];
        (0..).zip(names).filter(|(bit, _)| self.bits() >> bit & 1 != 0).map(|(_, name)| name).collect()
    }
}

/// One ping in a file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PingEntry {
    /// Which one.
    pub id: PingId,
    /// When it was sent.
    pub time: Time,
    /// The offset of the frame that gave its first item.
    pub first: u64,
    /// The offset of the frame that gave its last item; the file's length, if its end did.
    pub last: u64,
    /// What it holds; nothing, if an edit leaves it out.
    pub content: Content,
}

impl PingEntry {
    /// Whether an edit leaves it out, so that it is never decoded.
    pub fn is_left_out(&self) -> bool {
        self.content == Content::default()
    }
}

#[derive(Clone)]
struct Recent {
    id: PingId,
    time: Time,
    /// Which kinds of item and which channels it has had.
    seen: [u64; 8],
    /// The band of its first trace, and whether that is side-scan.
    band: Option<(u8, bool)>,
}

/// Numbers the pings of a file from 0.
#[derive(Clone, Default)]
pub(super) struct Counter {
    /// The newest first.
    recent: VecDeque<Recent>,
    count: usize,
}

impl Counter {
    pub(super) fn count(&self) -> usize {
        self.count
    }

    /// The ping that `item` belongs to. A channel that comes again at another time starts a new ping, since
    /// some recorders never advance the ping number.
    pub(super) fn place(&mut self, item: &Item) -> Option<usize> {
        let ping = item.ping()?;
        let slot = match item {
            Item::Trace(trace) => {
                let channel = usize::from(trace.channel.band % 16) * 4 + trace.channel.kind as usize % 4;
                8 + channel * 7 + usize::from(trace.beam % 7)
            }
            other => Content::of(other).bits().trailing_zeros() as usize % 8,
        };
        let word = slot / 64;
        let bit = 1 << (slot % 64);
        let trace = if let Item::Trace(trace) = item { Some(trace) } else { None };
        let band = trace.map(|trace| (trace.channel.band, trace.channel.kind.is_side_scan()));
        // With whole seconds for times, a channel that starts again is all that shows a new ping.
        let starts_again = ping.time.nanosecond() == 0 && trace.is_some_and(|trace| trace.start == 0.0);
        let is_new = |recent: &Recent| recent.seen[word] & bit == 0;
        let is_near = |recent: &Recent| {
            let other_band = band.zip(recent.band).is_some_and(|(own, first)| own != first);
            ping.time.since(recent.time).abs() < if other_band { SAME_TRANSMISSION } else { SAME_PING }
        };
        let namesakes = || self.recent.iter().enumerate().filter(|(_, recent)| recent.id == ping.id);
        let age = match namesakes().find(|(_, recent)| recent.time == ping.time) {
            Some(found) => Some(found).filter(|(_, recent)| is_new(recent) || !starts_again),
            None => namesakes().next().filter(|(_, recent)| is_new(recent) && is_near(recent)),
        };
        let age = age.map(|(age, _)| age).unwrap_or_else(|| {
            self.recent.truncate(REMEMBERED - 1);
            self.recent.push_front(Recent { id: ping.id, time: ping.time, seen: [0; 8], band: None });
            self.count += 1;
            0
        });
        self.recent[age].band = self.recent[age].band.or(band);
        self.recent[age].seen[word] |= bit;
        Some(self.count - 1 - age)
    }
}
