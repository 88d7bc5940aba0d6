//! The latest ping of each channel, which gives its rate and stands in for it until its next.

use std::collections::BTreeMap;

use swathe_model::{Channel, Time, Trace};

use super::{SAME_TRANSMISSION, header::Block};
use crate::records::ChannelData;

#[derive(Default)]
struct Latest {
    time: Time,
    /// How long after the ping before it came, s.
    interval: Option<f64>,
    data: Option<ChannelData<'static>>,
}

#[derive(Default)]
pub(super) struct History(BTreeMap<Channel, Latest>);

impl History {
    pub(super) fn add(&mut self, trace: &Trace) {
        let time = trace.ping.time;
        let latest = self.0.entry(trace.channel).or_insert(Latest { time, ..Latest::default() });
        if time > latest.time {
            latest.interval = Some(time.since(latest.time));
        }
        latest.time = time;
    }

    /// Keeps what was written for the latest trace of `channel`.
    pub(super) fn keep(&mut self, channel: Channel, data: &ChannelData<'static>) {
        self.0.entry(channel).or_default().data = Some(data.clone());
    }

    /// The time from one ping of a channel to the next, s; zero if it is not known.
    pub(super) fn interval(&self, block: &Block) -> f64 {
        let latest = self.0.get(&block.channel).and_then(|latest| latest.interval);
        latest.or(block.levels.map(|levels| levels.ping_interval)).unwrap_or(0.0)
    }

    /// The latest ping of a channel, unless its next is due by `time`.
    pub(super) fn current(&self, block: &Block, time: Time) -> Option<&ChannelData<'static>> {
        let latest = self.0.get(&block.channel)?;
        latest.data.as_ref().filter(|_| time.since(latest.time) + SAME_TRANSMISSION < self.interval(block))
    }
}
