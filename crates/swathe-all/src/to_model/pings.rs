//! Pairs the raw ranges of each swath with the sonar's own soundings. Either can come first, or not at all.

use std::collections::VecDeque;

use swathe_format::Batch;
use swathe_model::Ping;

use super::{Context, Held, soundings};

/// How many swaths can be under way at once: two of each of two heads.
const MOST_OPEN: usize = 4;

/// One of the two datagrams that describe a swath.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Half {
    Raw,
    Stored,
}

/// One swath of one head.
#[derive(Clone, Debug)]
struct Open {
    ping: Ping,
    /// It is kept after the swath has been given, for the seabed image.
    raw: Option<Held>,
    stored: Option<Held>,
    /// Which halves have come.
    seen: [bool; 2],
    given: bool,
}

impl Open {
    /// Gives the swath, unless that has been done. `stored` is its stored half, if that was not held.
    fn give(&mut self, stored: Option<&[u8]>, context: &Context, out: &mut Batch) {
        if !std::mem::replace(&mut self.given, true) {
            let held = self.stored.take();
            let stored = stored.or(held.as_ref().map(|held| &*held.0));
            let raw = self.raw.as_ref().map(|held| &*held.0);
            soundings::swath(&mut self.ping, raw, stored, context, out);
        }
    }
}

/// The latest swaths, the oldest first.
#[derive(Clone, Debug, Default)]
pub(super) struct Pings(VecDeque<Open>);

impl Pings {
    pub(super) fn add(&mut self, ping: Ping, half: Half, frame: &[u8], context: &Context, out: &mut Batch) {
        let waiting = self.0.iter().position(|open| open.ping.id == ping.id && !open.seen[half as usize]);
        let Some(place) = waiting else {
            if self.0.len() == MOST_OPEN
                && let Some(mut oldest) = self.0.pop_front()
            {
                oldest.give(None, context, out);
            }
            let held = |wanted| (half == wanted).then(|| Held(frame.into()));
            let seen = [half == Half::Raw, half == Half::Stored];
            self.0.push_back(Open {
                ping,
                raw: held(Half::Raw),
                stored: held(Half::Stored),
                seen,
                given: false,
            });
            return;
        };
        // What an earlier swath of this head still lacks has been lost.
        for earlier in self.0.range_mut(..place).filter(|earlier| earlier.ping.id.head == ping.id.head) {
            earlier.give(None, context, out);
        }
        let open = &mut self.0[place];
        open.seen[half as usize] = true;
        if half == Half::Raw {
            open.raw = Some(Held(frame.into()));
        }
        open.give((half == Half::Stored).then_some(frame), context, out);
    }

    /// The fullest description of the ping of a seabed image, and its raw ranges.
    pub(super) fn for_image(&mut self, ping: Ping) -> (Ping, Option<Held>) {
        match self.0.iter_mut().rfind(|open| open.ping.id == ping.id) {
            Some(open) if open.given => (open.ping.clone(), open.raw.take()),
            Some(open) => (open.ping.clone(), open.raw.clone()),
            None => (ping, None),
        }
    }

    /// Gives the swaths that are still waiting.
    pub(super) fn release(&mut self, context: &Context, out: &mut Batch) {
        self.0.iter_mut().for_each(|open| open.give(None, context, out));
    }
}
