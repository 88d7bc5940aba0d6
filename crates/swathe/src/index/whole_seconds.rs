//! Pings that are stamped in whole seconds. Those of one second would all lie in one place, so they are spread
//! evenly over it.

use std::collections::BTreeMap;

use swathe_model::{Channel, Item, Ping, PingId, Time};
use swathe_process::navigation::Streams;

use super::PingEntry;

/// The pings of a file, for as long as none has had a fraction of a second.
#[derive(Clone, Default)]
pub(super) struct WholeSeconds {
    /// The first item's ping, with what tells its sonar from others; in the order of the index.
    held: Vec<(Sonar, Ping)>,
    /// A ping has had a fraction of a second.
    fractional: bool,
}

/// What the successive pings of one sonar share.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Sonar {
    id: PingId,
    channel: Option<Channel>,
    beam: u8,
}

impl Sonar {
    fn of(item: &Item, mut id: PingId) -> Self {
        id.number = 0;
        match item {
            Item::Trace(trace) => Self { id, channel: Some(trace.channel), beam: trace.beam },
            _ => Self { id, channel: None, beam: 0 },
        }
    }
}

impl WholeSeconds {
    /// Gives `streams` the pose of `item`, which is in the ping at `place`, unless its time may still change.
    pub(super) fn add(&mut self, item: &Item, place: usize, streams: &mut Streams) {
        let Some(ping) = item.ping() else { return };
        if !self.fractional && ping.time.nanosecond() != 0 {
            self.fractional = true;
            std::mem::take(&mut self.held).iter().for_each(|(_, ping)| streams.add_pose(ping));
        }
        if self.fractional {
            streams.add_pose(ping);
        } else if let Some((_, first)) = self.held.get_mut(place) {
            if first.pose.position.is_none() && ping.pose.position.is_some() {
                first.pose = ping.pose.clone();
            }
        } else {
            self.held.push((Sonar::of(item, ping.id), ping.clone()));
        }
    }

    /// Spreads `entries` if they need it, and says whether they did. `streams` gets the poses that were held.
    pub(super) fn finish(mut self, entries: &mut [PingEntry], streams: &mut Streams) -> bool {
        let mut sonars = BTreeMap::<Sonar, Vec<usize>>::new();
        for (place, (sonar, _)) in self.held.iter().enumerate() {
            sonars.entry(*sonar).or_default().push(place);
        }
        let mut spread = false;
        for places in sonars.values() {
            let stamps: Vec<_> = places.iter().map(|&place| self.held[place].1.time).collect();
            for (&place, time) in places.iter().zip(spread_over_seconds(&stamps)) {
                spread |= entries[place].time != time;
                entries[place].time = time;
                self.held[place].1.time = time;
            }
        }
        self.held.iter().for_each(|(_, ping)| streams.add_pose(ping));
        spread
    }
}

/// A time within its second for each of `stamps`. They are left alone unless most seconds have several, and
/// there are several seconds: a clock that stands still says nothing of the rate.
fn spread_over_seconds(stamps: &[Time]) -> Vec<Time> {
    let seconds: Vec<_> = stamps.chunk_by(|a, b| a == b).collect();
    if seconds.len() < 3 || 2 * stamps.len() < 3 * seconds.len() {
        return stamps.to_vec();
    }
    let mut times = Vec::with_capacity(stamps.len());
    for (place, pings) in seconds.iter().enumerate() {
        let adjoining = |at: usize| seconds.get(at).filter(|other| other[0].since(pings[0]).abs() == 1.0);
        // A line begins late in its first second and ends early in its last, at the rate of the second beside it.
        let (rate, skipped) = match (adjoining(place.wrapping_sub(1)), adjoining(place + 1)) {
            (None, Some(next)) => (next.len().max(pings.len()), next.len().saturating_sub(pings.len())),
            (Some(before), None) => (before.len().max(pings.len()), 0),
            _ => (pings.len(), 0),
        };
        times.extend((skipped..skipped + pings.len()).map(|turn| pings[0].after(turn as f64 / rate as f64)));
    }
    times
}
