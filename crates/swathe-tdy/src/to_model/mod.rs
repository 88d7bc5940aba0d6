//! From packets to the model.

mod assembly;
mod items;

use assembly::Head;
use swathe_format::sentence::Interpreter;
use swathe_format::{Batch, DecodeOptions, Decoder, Description};
use swathe_model::{Anchor, Origin, Severity, Time};
use swathe_wire::{DecodeError, Frame, Record};

use crate::records::{Clock, Date, Packet, Sensor, Sonar, TICKS};

const SENSORS: Origin = Origin::new("sensors", 10, Anchor::Sensor);
/// Past this many heads the serial numbers are taken to be damaged, and only head numbers tell heads apart.
const MOST_HEADS: usize = 8;

#[derive(Clone, Debug, Default)]
pub(crate) struct ToModel {
    prefer_corrected: bool,
    heads: Vec<Head>,
    sentences: Interpreter,
    calendar: Calendar,
    time: Option<Time>,
}

/// Turns stamps into times. It keeps the last midnight, since hundreds of packets a second share it.
#[derive(Clone, Debug, Default)]
struct Calendar(Option<([u16; 3], Time)>);

impl Calendar {
    fn time(&mut self, date: [u16; 3], clock: [u16; 3], ticks: u32) -> Option<Time> {
        if self.0.is_none_or(|(last, _)| last != date) {
            let [year, month, day] = date.map(i64::from);
            self.0 = Some((date, Time::from_civil(year, month, day, 0, 0, 0.0)?));
        }
        let ([hour, minute, second], (_, midnight)) = (clock.map(i64::from), self.0?);
        let seconds = midnight.unix_seconds() + hour * 3600 + minute * 60 + second;
        let valid = hour < 24 && minute < 60 && second <= 60 && ticks < TICKS;
        valid.then(|| Time::from_unix(seconds, i64::from(ticks) * 10_000))
    }
}

fn note_clock(clock: Clock, out: &mut Batch) {
    if clock == Clock::PC {
        out.notice(
            Severity::Assumed,
            "packets were stamped by the computer, not the real-time appliance: its clock is taken as UTC",
        );
    }
}

impl ToModel {
    pub(crate) fn new(options: &DecodeOptions) -> Self {
        Self { prefer_corrected: options.corrected_soundings, ..Self::default() }
    }

    fn sensor(&mut self, packet: &Sensor<'_>, out: &mut Batch) {
        let Date { year, month, day, .. } = packet.date;
        self.time =
            self.calendar.time([year, month, day], [packet.hour, packet.minute, packet.second], packet.ticks);
        match self.time {
            Some(received) => self.sentences.feed(&packet.text, received, SENSORS, out),
            None => out.notice(Severity::Skipped, "sensor packets with an impossible time were skipped"),
        }
        note_clock(packet.clock, out);
    }

    fn sonar(&mut self, packet: &Sonar<'_>, bytes: &[u8], out: &mut Batch) {
        let is_full = self.heads.len() >= MOST_HEADS;
        let is_own = |head: &Head| {
            head.number == packet.head && (is_full || head.serial_number == packet.serial_number)
        };
        let index = self.heads.iter().position(is_own).unwrap_or_else(|| {
            self.heads.push(Head::new(packet, &self.heads, self.prefer_corrected));
            self.heads.len() - 1
        });
        self.time = self.heads[index].add(packet, bytes, &mut self.calendar, out);
    }
}

impl Decoder for ToModel {
    fn feed(&mut self, frame: &Frame<'_>, out: &mut Batch) -> Result<(), DecodeError> {
        self.time = None;
        match frame.kind {
            Sensor::KIND => self.sensor(&Sensor::decode(frame.bytes)?, out),
            Sonar::KIND => self.sonar(&Sonar::decode(frame.bytes)?, frame.bytes, out),
            _ => {}
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut Batch) {
        self.heads.iter_mut().for_each(|head| head.release(&[], out));
    }

    fn fork(&self) -> Box<dyn Decoder> {
        Box::new(self.clone())
    }

    fn time(&self, _: &Frame<'_>) -> Option<Time> {
        self.time
    }

    fn describe(&self, frame: &Frame<'_>) -> Result<Description, DecodeError> {
        Ok(Description::new(self.time, Packet::decode(frame.bytes)?.value()))
    }
}
