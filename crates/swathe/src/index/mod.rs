//! The first pass over a file: what it holds and where, so that any of its pings can be decoded later.

mod decode;
mod heads;
mod pings;
mod relay;
mod scan;
mod whole_seconds;

use std::collections::BTreeMap;
use std::ops::Range;

pub use decode::PingData;
pub(crate) use heads::is_of_second_head;
pub use heads::{BackscatterSource, Sounder};
pub use pings::{Content, PingEntry};
pub(crate) use scan::Scan;
use swathe_format::{Decoder, Format};
use swathe_model::{Channel, Installation, Mark, Notice, Profile, Time};
use swathe_wire::Damage;

use crate::Input;

/// A place in a file from which decoding can start.
struct Checkpoint {
    offset: u64,
    decoder: Box<dyn Decoder>,
    counter: pings::Counter,
}

impl Clone for Checkpoint {
    fn clone(&self) -> Self {
        Self { offset: self.offset, decoder: self.decoder.fork(), counter: self.counter.clone() }
    }
}

/// Things that hold from one ping until the next of them, each with the number of pings before it.
pub type Timeline<T> = Vec<(usize, T)>;

/// One channel of traces in a file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ChannelInfo {
    /// Its frequency in the first ping that states one, Hz.
    pub frequency: Option<f32>,
    /// How many traces it has.
    pub traces: u64,
    /// The most samples in one of them.
    pub most_samples: usize,
    /// The place in [`Index::pings`] of each trace, in order.
    pub pings: Vec<u32>,
    /// Whether any trace has an imaginary part.
    pub analytic: bool,
    /// The scale of its last trace.
    pub scale: swathe_model::Scale,
}

/// What the first pass found.
#[derive(Clone)]
pub struct Index {
    /// The file.
    pub input: Input,
    /// Its format.
    pub format: &'static dyn Format,
    /// Its length when it was read.
    pub bytes: u64,
    /// Its pings in their order in the file.
    pub pings: Vec<PingEntry>,
    /// What any of its pings holds.
    pub content: Content,
    /// Its channels of traces.
    pub channels: BTreeMap<Channel, ChannelInfo>,
    /// Its heads, once for each of their frequencies.
    pub sounders: Vec<Sounder>,
    /// What the channels hold that it has besides those, and that were left out.
    pub other_channels: Content,
    /// How many records it has of each type, and how many of them have a wrong checksum.
    pub records: BTreeMap<u32, [u64; 2]>,
    /// The spans that hold no frame, in order.
    pub unframed: Vec<Damage>,
    /// The frames that could not be decoded, in order.
    pub malformed: Vec<Damage>,
    /// The decoder's remarks, each with how often it was made and the offset at which it first was.
    pub notices: BTreeMap<Notice, (u64, u64)>,
    /// The installations that it states.
    pub installations: Timeline<Installation>,
    /// The profiles that it holds.
    pub profiles: Timeline<Profile>,
    /// The datum of the first of its swaths that another program has reduced to one.
    pub datum: Option<swathe_model::VerticalDatum>,
    /// Its marks.
    pub marks: Vec<Mark>,
    /// The first and last times of anything but pings.
    sensor_span: Option<(Time, Time)>,
    /// The file stamps its pings in whole seconds, and those in [`Self::pings`] have been spread over them.
    spread: bool,
    checkpoints: Vec<Checkpoint>,
}

/// Pings that a part is moved past its checkpoint, so that its neighbours can be decoded from there too.
pub const MARGIN: usize = 4;

impl Index {
    /// The first and last times of its pings, or of its other records if it has none. A time that is more
    /// than an hour from those of both its neighbours is a fault, and is passed over.
    pub fn span(&self) -> Option<(Time, Time)> {
        let close = |pair: &&[PingEntry]| pair[1].time.since(pair[0].time).abs() < 3600.0;
        let steady = self.pings.windows(2).filter(close).flatten();
        let span =
            |(first, last): (Time, Time), ping: &PingEntry| (first.min(ping.time), last.max(ping.time));
        let start = steady.clone().next().or(self.pings.first());
        start.map(|ping| steady.fold((ping.time, ping.time), span)).or(self.sensor_span)
    }

    /// The pings cut into parts of a size that suits one thread. The cuts depend only on the file.
    pub fn parts(&self) -> Vec<Range<usize>> {
        let inner = self.checkpoints.iter().skip(1).map(|checkpoint| checkpoint.counter.count() + MARGIN);
        let cuts: Vec<_> = [0]
            .into_iter()
            .chain(inner.filter(|&cut| cut + MARGIN < self.pings.len()))
            .chain([self.pings.len()])
            .collect();
        cuts.windows(2).map(|pair| pair[0]..pair[1]).filter(|part| !part.is_empty()).collect()
    }

    /// About `count` of the pings that hold `content`, in a few runs spread evenly over the file.
    pub fn sample(&self, count: usize, content: Content) -> Vec<Range<usize>> {
        let holds = |ping: &usize| self.pings[*ping].content.has(content);
        let parts: Vec<_> =
            self.parts().into_iter().filter_map(|part| Some(part.clone().find(holds)?..part.end)).collect();
        let runs = parts.len().min(count.div_ceil(16)).max(1);
        // A run starts where its part does, since decoding can start only there.
        let chosen = (0..runs).filter_map(|run| parts.get((2 * run + 1) * parts.len() / (2 * runs)));
        let end =
            |part: &Range<usize>| part.clone().filter(holds).nth(count.div_ceil(runs)).unwrap_or(part.end);
        chosen.map(|part| part.start..end(part)).collect()
    }

    /// The share of the file's bytes that stands for `pings`, for showing progress.
    pub fn weight(&self, pings: &Range<usize>) -> u64 {
        let at = |ping: usize| {
            if ping == 0 { 0 } else { self.pings.get(ping).map_or(self.bytes, |entry| entry.first) }
        };
        at(pings.end) - at(pings.start)
    }

    /// Empties the pings in `ranges`. They keep their places, so that those of the others do not change.
    pub(crate) fn leave_out(&mut self, ranges: &[Range<usize>]) {
        for range in ranges {
            self.pings[range.clone()].iter_mut().for_each(|ping| ping.content = Content::default());
        }
        for channel in self.channels.values_mut() {
            channel.pings.retain(|&place| !self.pings[place as usize].is_left_out());
            channel.traces = channel.pings.len() as u64;
        }
    }

    /// Leaves out all channels of traces but `kept`, and the pings that then hold nothing.
    pub(crate) fn keep_channels(&mut self, kept: &[Channel]) {
        let others = self.channels.keys().filter(|channel| !kept.contains(channel));
        self.other_channels = others.copied().map(Content::of_channel).collect();
        self.channels.retain(|channel, _| kept.contains(channel));
        for ping in &mut self.pings {
            ping.content -= Content::TRACES;
        }
        self.content -= Content::TRACES;
        for (&channel, info) in &self.channels {
            self.content |= Content::of_channel(channel);
            for &place in &info.pings {
                self.pings[place as usize].content |= Content::of_channel(channel);
            }
        }
    }

    /// All damage in order of offset.
    pub fn damage(&self) -> Vec<&Damage> {
        let mut all: Vec<_> = self.unframed.iter().chain(&self.malformed).collect();
        all.sort_by_key(|damage| damage.offset);
        all
    }

    /// Roughly how much memory it takes, in bytes.
    pub(crate) fn memory(&self) -> usize {
        let profiles =
            self.profiles.iter().map(|(_, profile)| size_of_val(&profile.points[..])).sum::<usize>();
        let traces = self.channels.values().map(|channel| size_of_val(&channel.pings[..])).sum::<usize>();
        size_of_val(&self.pings[..])
            + traces
            + 8192 * self.checkpoints.len()
            + 128 * self.damage().len()
            + profiles
    }
}
