//! RESON 7k records inside packets, which the 7k decoder reads.

use swathe_format::{Batch, DecodeOptions, Decoder, Format};
use swathe_model::{Item, Ping, Severity, Time};
use swathe_s7k::S7k;
use swathe_wire::{DecodeError, Frame, Probe};

use super::{OTHER_CLOCK, SAME_CLOCK};

/// How many packets' headers are remembered. The 7k decoder can hold a ping back until the next of its head.
const REMEMBERED: usize = 8;

pub(super) struct Embedded {
    options: DecodeOptions,
    decoder: Option<Box<dyn Decoder>>,
    /// The latest pings by their packets' headers, each with the time of its first record.
    packets: Vec<(Time, Ping)>,
}

impl Clone for Embedded {
    fn clone(&self) -> Self {
        let decoder = self.decoder.as_ref().map(|decoder| decoder.fork());
        Self { options: self.options.clone(), decoder, packets: self.packets.clone() }
    }
}

impl Embedded {
    pub(super) fn new(options: &DecodeOptions) -> Self {
        Self { options: options.clone(), decoder: None, packets: Vec::new() }
    }

    /// Decodes the records in `bytes`, which may have padding or other headers around them, and says whether
    /// there were any. `ping` is from the header of their packet.
    pub(super) fn feed(
        &mut self,
        bytes: &[u8],
        mut ping: Option<Ping>,
        out: &mut Batch,
    ) -> Result<bool, DecodeError> {
        let (syntax, first_item) = (S7k.syntax(), out.items.len());
        let (mut at, mut found, mut failure) = (0, false, None);
        while let Some(step) = bytes.get(at..).and_then(|rest| syntax.find(rest)) {
            at += step;
            let Probe::Frame { length, kind } = syntax.probe(&bytes[at..]) else {
                at += 1;
                continue;
            };
            let Some(record) = bytes[at..].get(..length) else {
                let left = format!("{} left in the packet", bytes.len() - at);
                failure = Some(DecodeError::new(at, format!("a 7k record of {length} bytes"), left));
                break;
            };
            let decoder = self.decoder.get_or_insert_with(|| S7k.decoder(&self.options));
            let frame = Frame::new(at as u64, kind, record);
            failure = failure.or(decoder.feed(&frame, out).err().map(|error| error.shifted(at as u64)));
            if let Some((time, ping)) = decoder.time(&frame).and_then(|time| Some((time, ping.take()?))) {
                self.packets.truncate(REMEMBERED - 1);
                self.packets.insert(0, (time, ping));
            }
            (at, found) = (at + length, true);
        }
        self.adopt(first_item, out);
        failure.map_or(Ok(found), Err)
    }

    pub(super) fn finish(&mut self, out: &mut Batch) {
        let first_item = out.items.len();
        if let Some(decoder) = &mut self.decoder {
            decoder.finish(out);
        }
        self.adopt(first_item, out);
    }

    /// Gives the pings from `first_item` on what the headers of their packets add.
    fn adopt(&self, first_item: usize, out: &mut Batch) {
        let mut other_clock = false;
        for ping in out.items[first_item..].iter_mut().filter_map(Item::ping_mut) {
            let apart = |time: &Time| time.0.abs_diff(ping.time.0);
            let nearest = self
                .packets
                .iter()
                .min_by_key(|(time, packet)| (packet.id.number != ping.id.number, apart(time)));
            let Some((_, packet)) = nearest else { continue };
            if packet.time.since(ping.time).abs() >= SAME_CLOCK {
                (ping.time, other_clock) = (packet.time, true);
            }
            if ping.pose.position.is_none() {
                ping.pose = packet.pose.clone();
            }
            ping.id.head = packet.id.head.max(ping.id.head);
            ping.sound_speed = ping.sound_speed.or(packet.sound_speed);
        }
        if other_clock {
            out.notice(Severity::Assumed, OTHER_CLOCK);
        }
    }
}
