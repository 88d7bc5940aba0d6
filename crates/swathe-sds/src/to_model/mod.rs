//! From packets to the model.

mod clock;
mod join;
mod sensors;
mod traces;

use std::sync::Arc;

use clock::Clock;
pub(crate) use clock::{DAY_MS, MILLISECOND};
use swathe_format::{Batch, DecodeOptions, Decoder, Description};
use swathe_model::{Severity, Time};
use swathe_wire::{DecodeError, Frame, Record, Value};

use crate::{
    Packet,
    records::{Body, Header},
};

/// How many packets, and how many bytes of them, wait for the first SYNC packet before it is given up on.
const MOST_EARLY: (usize, usize) = (4096, 16 << 20);

#[derive(Clone, Default)]
pub(crate) struct StreamDecoder {
    clock: Option<Clock>,
    /// Whether the clock comes from a SYNC packet.
    dated: bool,
    /// The packets before the first SYNC, as when a stream is joined, and their size.
    early: Vec<Arc<[u8]>>,
    early_bytes: usize,
    sensors: sensors::Sensors,
    traces: traces::Traces,
}

impl StreamDecoder {
    pub(crate) fn new(options: &DecodeOptions) -> Self {
        let mut decoder = Self::default();
        decoder.traces.alternate_packing = options.alternate_packing;
        decoder
    }

    fn interpret(&mut self, packet: &Packet<'_>, frame: &[u8], out: &mut Batch) {
        let stamp = packet.header.time;
        if !self.dated {
            // Moving the clock along with the stamps carries it over any number of midnights.
            self.clock = Some(self.clock.map_or(Clock::undated(stamp), |clock| clock.moved(stamp)));
        }
        let time = self.clock.unwrap_or_default().time(stamp);
        match &packet.body {
            Some(body @ (Body::Sonar1(_) | Body::Sonar2(_) | Body::Fragment(_))) => {
                self.traces.feed(body, frame, time, out);
            }
            Some(body) => _ = self.sensors.feed(body, time, out),
            None => {}
        }
    }

    fn release_early(&mut self, out: &mut Batch) {
        if !self.dated && !self.early.is_empty() {
            out.notice(
                Severity::Assumed,
                "no SYNC packet gives the date: times count from the start of 1970",
            );
        }
        for frame in std::mem::take(&mut self.early) {
            if let Ok(packet) = Packet::decode(&frame) {
                self.interpret(&packet, &frame, out);
            }
        }
    }
}

impl Decoder for StreamDecoder {
    fn feed(&mut self, frame: &Frame<'_>, out: &mut Batch) -> Result<(), DecodeError> {
        let decoded = Packet::decode(frame.bytes);
        let packet = decoded.as_ref().map_err(Clone::clone)?;
        if let Some(Body::Synchronisation(sync)) = &packet.body {
            self.clock = Some(Clock::synchronised(self.clock, packet.header.time, sync.reference));
            self.dated = true;
            self.release_early(out);
        } else if self.clock.is_some() {
            self.interpret(packet, frame.bytes, out);
        } else {
            self.early.push(frame.bytes.into());
            self.early_bytes += frame.bytes.len();
            if self.early.len() >= MOST_EARLY.0 || self.early_bytes >= MOST_EARLY.1 {
                self.release_early(out);
            }
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut Batch) {
        self.release_early(out);
        self.traces.finish(out);
    }

    fn fork(&self) -> Box<dyn Decoder> {
        Box::new(self.clone())
    }

    fn time(&self, frame: &Frame<'_>) -> Option<Time> {
        Some(self.clock?.time(Header::decode(frame.bytes).ok()?.time))
    }

    fn describe(&self, frame: &Frame<'_>) -> Result<Description, DecodeError> {
        let packet = Packet::decode(frame.bytes)?;
        let mut value = packet.value();
        if let (true, Some(body), Value::Struct(fields)) =
            (self.traces.alternate_packing, &packet.body, &mut value)
            && let Some((_, samples)) = fields.iter_mut().find(|(name, _)| *name == "samples")
        {
            let mut channels = traces::parts(body).map(|part| part.samples.unpacked(true));
            *samples = match samples {
                Value::List(_) => Value::List(channels.collect()),
                _ => channels.next().unwrap_or(Value::Absent),
            };
        }
        Ok(Description::new(self.time(frame), value))
    }
}
