//! From the model to packets.

mod sensors;
mod traces;

use swathe_format::{Encoder, Losses, adapt::single_beam_ping};
use swathe_model::{ChannelKind, Item, Time, make};

use crate::{
    Packet,
    records::{Body, Synchronisation},
    to_model::{DAY_MS, MILLISECOND},
};

#[derive(Default)]
pub(crate) struct StreamEncoder {
    /// The reference of the last SYNC packet.
    second: Option<u32>,
    sensors: sensors::Sensors,
}

impl StreamEncoder {
    /// Appends packets of one instant, behind a SYNC packet if they open a second.
    fn put(&mut self, time: Time, bodies: Vec<Body<'_>>, out: &mut Vec<u8>, lost: &mut Losses) {
        if bodies.is_empty() {
            return;
        }
        let milliseconds = time.0.saturating_add(MILLISECOND / 2).div_euclid(MILLISECOND);
        let Ok(reference) = u32::try_from(milliseconds.div_euclid(1000)) else {
            return lost.add("data dated before 1970 or after 2105");
        };
        if time.0 % MILLISECOND != 0 {
            lost.add("times finer than a millisecond");
        }
        let stamp = (milliseconds % DAY_MS) as u32;
        if self.second.replace(reference) != Some(reference) {
            Packet::new(stamp - stamp % 1000, make!(Synchronisation { reference, interval: 1000 }))
                .encode(out);
        }
        bodies.into_iter().for_each(|body| Packet::new(stamp, body).encode(out));
    }
}

impl Encoder for StreamEncoder {
    fn write(&mut self, items: &[Item], out: &mut Vec<u8>, lost: &mut Losses) {
        let mut traces = Vec::new();
        for item in items {
            match item {
                Item::Trace(trace) if trace.channel.kind != ChannelKind::Echogram => traces.push(trace),
                _ => {
                    let bodies = self.sensors.item(item, lost);
                    self.put(item.time().unwrap_or_default(), bodies, out, lost);
                }
            }
        }
        if let Some(ping) = items.iter().find_map(Item::ping) {
            let bodies = self.sensors.pose(&ping.pose, ping.time, lost);
            self.put(ping.time, bodies, out, lost);
        }
        traces.sort_by_key(|trace| (trace.beam, trace.channel));
        let beams = traces.chunk_by(|a, b| a.forward == b.forward && a.beam == b.beam);
        for beam in beams.flat_map(|beam| beam.chunks(traces::MOST_CHANNELS)) {
            // Position follows from time here, so a beam is stamped with when the sonar passes its place.
            let time = single_beam_ping(beam[0], lost).time;
            let bodies = traces::packet(beam, lost).into_iter().map(Body::from).collect();
            self.put(time, bodies, out, lost);
        }
    }
}
