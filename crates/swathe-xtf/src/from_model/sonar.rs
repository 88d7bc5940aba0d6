//! The sonar packets of one ping.

use std::collections::BTreeMap;

use swathe_format::{Losses, adapt::single_beam_ping};
use swathe_model::{Anchor, Channel, ChannelKind, KNOT, NOMINAL_SOUND_SPEED, Ping, Time, Trace};
use swathe_wire::{Field, Samples};

use super::{
    compass, coordinates,
    header::{Block, Channels},
    motion,
    samples::Storage,
    time_tag,
};
use crate::records::{
    CHANNEL_HEADER_SIZE, Calendar, ChannelData, ChannelHeader, MAGIC, PING_HEADER_SIZE, PacketStart,
    PingHeader, Sonar,
};

pub(super) struct Writer<'a> {
    pub(super) channels: &'a Channels,
    pub(super) storage: Storage,
    pub(super) grid: bool,
    pub(super) rates: &'a PingRates,
}

/// For each channel, the time of its latest ping and how long after the one before that came, s.
#[derive(Default)]
pub(super) struct PingRates(BTreeMap<Channel, (Time, Option<f64>)>);

impl PingRates {
    pub(super) fn add(&mut self, trace: &Trace) {
        let time = trace.ping.time;
        let (latest, interval) = self.0.entry(trace.channel).or_insert((time, None));
        if time > *latest {
            *interval = Some(time.since(*latest));
        }
        *latest = time;
    }

    fn interval(&self, block: &Block) -> f32 {
        let latest = self.0.get(&block.channel).and_then(|(_, interval)| *interval);
        latest.or(block.levels.map(|levels| levels.ping_interval)).unwrap_or(0.0) as f32
    }
}

fn kilohertz(hertz: Option<f32>) -> u16 {
    (hertz.unwrap_or(0.0) / 1e3).round() as u16
}

impl Writer<'_> {
    fn ping_header(&self, ping: &Ping, lost: &mut Losses) -> PingHeader {
        let time = Time(ping.time.0.saturating_add(500_000).div_euclid(1_000_000) * 1_000_000);
        if time != ping.time {
            lost.add("fractions of a millisecond in the times of pings");
        }
        if ping.id.head != 0 {
            lost.add("which head sent a ping");
        }
        let (pose, civil) = (&ping.pose, time.civil());
        let single = |value: Option<f64>| value.unwrap_or(0.0) as f32;
        let position = pose.position.and_then(|position| coordinates(position, self.grid, lost));
        let (x, y) = position.unwrap_or_default();
        // The sonar's own position stands alone and without a layback, so that no reader applies one twice.
        let towed_to = pose.anchor == Anchor::Sonar;
        if towed_to && pose.layback.is_some() {
            lost.add("the layback, which positions already include");
        }
        let hundredths = (civil.nanosecond / 10_000_000) as u8;
        let cable = (pose.cable_out.unwrap_or(0.0) * 100.0).round().clamp(0.0, 6_553_599.0) as u32;
        let [roll, pitch, heave] = motion(pose.roll, pose.pitch, pose.heave);
        let knots = single(pose.speed.map(|speed| speed / KNOT));
        let sound_speed = ping.sound_speed.unwrap_or(NOMINAL_SOUND_SPEED) as f32;
        PingHeader {
            calendar: Calendar::of(time),
            hundredths,
            day_of_year: civil.day_of_year,
            number: ping.id.number,
            // As Isis does, this field has half the speed, which turns a two-way time into a range.
            sound_speed: sound_speed / 2.0,
            computed_sound_speed: sound_speed,
            ship_speed: if towed_to { 0.0 } else { knots },
            ship_x: if towed_to { 0.0 } else { x },
            ship_y: if towed_to { 0.0 } else { y },
            sensor_speed: knots,
            sensor_x: x,
            sensor_y: y,
            cable_out: (cable / 100) as u16,
            cable_out_hundredths: (cable % 100) as u8,
            layback: single(pose.layback.filter(|_| !towed_to)),
            depth: single(pose.depth),
            altitude: single(pose.altitude),
            pitch,
            roll,
            heading: compass(pose.heading),
            heave,
            attitude_time_tag: time_tag(time),
            fix_time_tag: time_tag(time),
            ..PingHeader::default()
        }
    }

    /// One channel of a packet whose ranges go with the sound speed of `ping`.
    fn channel(&self, index: usize, trace: &Trace, ping: &Ping, lost: &mut Losses) -> ChannelData<'static> {
        let block = &self.channels.0[index];
        if trace.ground_range != block.ground_range {
            lost.add("a change between slant and ground range");
        }
        if trace.channel.kind == ChannelKind::Echogram {
            lost.add("that echograms are not sub-bottom traces");
        }
        let frequency = trace.ping.settings.frequency;
        if frequency != block.frequency {
            lost.add("changes of frequency");
        }
        // Many readers ignore the delay of side-scan, so a gap of whole samples is filled with zeros instead.
        let gap = trace.start / trace.interval;
        let filled = trace.channel.kind.is_side_scan()
            && (gap - gap.round()).abs() < 1e-3
            && (0.0..=trace.samples.len() as f64).contains(&gap);
        let (zeros, start) = if filled { (gap.round() as usize, 0.0) } else { (0, trace.start) };
        if start < 0.0 {
            lost.add("samples' times before the transmission");
        }
        let (samples, weight) = self.storage.store(trace, block, zeros, lost);
        let duration = trace.interval * samples.len() as f64;
        let range = trace.ping.range(start + duration) as f32;
        let to_packet = trace.ping.range(1.0) / ping.range(1.0);
        let header = ChannelHeader {
            number: index as u16,
            slant_range: range,
            ground_range: if trace.ground_range { range } else { 0.0 },
            delay: (start * to_packet) as f32,
            duration: (duration * to_packet) as f32,
            ping_interval: self.rates.interval(block),
            frequency: kilohertz(frequency),
            count: samples.len() as u32,
            weight,
            ..ChannelHeader::default()
        };
        ChannelData { header, samples }
    }

    /// Gives each shared channel that did not ping its place, with no samples.
    fn add_silent_channels(&self, channels: &mut Vec<ChannelData<'static>>) {
        for (index, block) in self.channels.0[..self.channels.shared()].iter().enumerate() {
            if channels.get(index).is_none_or(|data| usize::from(data.header.number) != index) {
                let ChannelHeader { slant_range, duration, .. } = channels[0].header;
                let header = ChannelHeader {
                    number: index as u16,
                    slant_range,
                    duration,
                    ping_interval: self.rates.interval(block),
                    frequency: kilohertz(block.frequency),
                    ..ChannelHeader::default()
                };
                channels.insert(index, ChannelData { header, samples: Samples::default() });
            }
        }
    }

    /// Writes a packet for each beam of the shared channels, and one for each other channel.
    pub(super) fn write(&self, traces: Vec<&Trace>, out: &mut Vec<u8>, lost: &mut Losses) {
        let mut known = Vec::new();
        for trace in traces {
            match self.channels.index(trace.channel) {
                Some(index) => known.push((index, trace)),
                None => lost.add("channels that the file header has no room for"),
            }
        }
        let is_shared = |index: usize| index < self.channels.shared();
        known.sort_by_key(|&(index, trace)| (!is_shared(index), trace.beam, index));
        let together =
            |a: &(usize, &Trace), b: &(usize, &Trace)| is_shared(b.0) && a.1.beam == b.1.beam && a.0 != b.0;
        for group in known.chunk_by(together) {
            let (first, ping) = (group[0].1, single_beam_ping(group[0].1, lost));
            if group.iter().any(|(_, trace)| trace.ping.id.number != first.ping.id.number) {
                lost.add("the ping numbers of frequencies after the first");
            }
            let mut channels: Vec<_> =
                group.iter().map(|&(index, trace)| self.channel(index, trace, &ping, lost)).collect();
            if is_shared(group[0].0) {
                self.add_silent_channels(&mut channels);
            }
            let sizes = channels.iter().map(|data| CHANNEL_HEADER_SIZE + data.samples.as_bytes().len());
            let length = (PING_HEADER_SIZE + sizes.sum::<usize>()).next_multiple_of(64);
            let start = PacketStart {
                magic: MAGIC,
                sub_channel: first.beam,
                channels: channels.len() as u16,
                length: length as u32,
                ..PacketStart::default()
            };
            let end = out.len() + length;
            Sonar { start, ping: self.ping_header(&ping, lost), channels, ..Sonar::default() }.encode(out);
            out.resize(end, 0);
        }
    }
}
