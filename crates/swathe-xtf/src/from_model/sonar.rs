//! The sonar packets of one ping.

use swathe_format::{Losses, adapt::single_beam_ping};
use swathe_model::{Anchor, ChannelKind, KNOT, NOMINAL_SOUND_SPEED, Ping, Time, Trace};
use swathe_wire::Field;

use super::{compass, coordinates, header::Channels, history::History, motion, samples::Storage, time_tag};
use crate::layout::FILLER;
use crate::records::{
    CHANNEL_HEADER_SIZE, Calendar, ChannelData, ChannelHeader, MAGIC, PING_HEADER_SIZE, PacketStart,
    PingHeader, Sonar,
};

pub(super) struct Writer<'a> {
    pub(super) channels: &'a Channels,
    pub(super) storage: Storage,
    pub(super) grid: bool,
    pub(super) history: &'a mut History,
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
            ping_interval: self.history.interval(block) as f32,
            frequency: kilohertz(frequency),
            count: samples.len() as u32,
            weight,
            ..ChannelHeader::default()
        };
        ChannelData { header, samples }
    }

    /// What takes the place of a channel that did not ping at `time`, in a packet with the channel `other`.
    ///
    /// MB-System stops at side-scan with no samples, so that repeats its latest ping, or else has zeros.
    fn filler(&self, index: usize, time: Time, other: &ChannelHeader) -> ChannelData<'static> {
        let block = &self.channels.0[index];
        let count = if block.channel.kind.is_side_scan() { other.count } else { 0 };
        let blank = || ChannelData {
            header: ChannelHeader {
                number: index as u16,
                slant_range: other.slant_range,
                duration: other.duration,
                ping_interval: self.history.interval(block) as f32,
                frequency: kilohertz(block.frequency),
                count,
                ..ChannelHeader::default()
            },
            samples: self.storage.zeros(count as usize),
        };
        let mut filler = self.history.current(block, time).cloned().unwrap_or_else(blank);
        filler.header.spare = FILLER;
        filler
    }

    /// Gives every shared channel its place among the `channels` of a packet.
    fn complete(&mut self, channels: &mut Vec<ChannelData<'static>>, time: Time) {
        let shared = self.channels.shared();
        for (index, block) in self.channels.0[..shared].iter().enumerate() {
            if channels.get(index).is_none_or(|data| usize::from(data.header.number) != index) {
                channels.insert(index, self.filler(index, time, &channels[0].header));
            } else if shared > 2 && block.channel.kind.is_side_scan() {
                self.history.keep(block.channel, &channels[index]);
            }
        }
    }

    /// Writes a packet for each beam of the shared channels, and one for each other channel.
    pub(super) fn write(&mut self, traces: Vec<&Trace>, out: &mut Vec<u8>, lost: &mut Losses) {
        let mut known = Vec::new();
        for trace in traces {
            match self.channels.index(trace.channel) {
                Some(index) => known.push((index, trace)),
                None => lost.add("channels that the file header has no room for"),
            }
        }
        let shared = self.channels.shared();
        let is_shared = |index: usize| index < shared;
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
                self.complete(&mut channels, ping.time);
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
