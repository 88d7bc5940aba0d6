//! From messages to the survey model.

mod assembly;
mod discover;
mod pings;
mod sensors;
mod soundings;
mod status;
mod streams;

use assembly::Assembler;
use swathe_format::{Batch, Decoder, Description, sentence::Interpreter};
use swathe_model::{Severity, Time};
use swathe_wire::{DecodeError, Frame};

use crate::{
    Packet, Payload,
    records::{Body, Header, NavigationOffsets, Nmea, Stage},
};

#[derive(Clone, Default)]
pub(crate) struct JsfDecoder {
    /// The time of the frame that was fed last.
    time: Option<Time>,
    /// The number and the time of the latest ping.
    ping: Option<(u32, Time)>,
    /// The latest speed of sound from any sensor, m/s.
    sound_speed: Option<f64>,
    /// The latest mark's number and text.
    mark: (u32, [u8; 24]),
    /// The latest tow point, aft and to starboard of the antenna, cm.
    tow_point: [i16; 2],
    /// The time of the latest ping whose position became a fix, which is done only to outrank sentences.
    interpolated: Option<Time>,
    /// Some ping has had a validity flag set.
    flagged: bool,
    /// The subsystems that have given soundings.
    sounders: Vec<u8>,
    assembler: Assembler,
    /// The ping that the latest acoustic prefix announced, and the stage of its samples.
    announced: Option<(u32, Stage)>,
    /// The furthest stage that each subsystem has given.
    stages: Vec<(u8, Stage)>,
    /// The number of the first boat and of the first towfish.
    platforms: [Option<u16>; 2],
    /// The subsystem and the channel of each source of sentences.
    ports: Vec<([u8; 2], Interpreter)>,
}

fn offsets(offsets: &NavigationOffsets<'_>, out: &mut Batch) {
    let (reserved, tail) = (offsets.reserved, offsets.tail.clone());
    if *offsets != (NavigationOffsets { reserved, tail, ..NavigationOffsets::default() }) {
        let text = "the navigation offsets in message 181 were taken as already applied; if they are not, give them \
                    in a vessel file";
        out.notice(Severity::Assumed, text);
    }
}

impl JsfDecoder {
    /// Each port is a stream of its own, because a ship and its towfish can both send positions.
    fn sentence(&mut self, header: &Header, nmea: &Nmea<'_>, out: &mut Batch) -> Time {
        let (port, time) = ([header.subsystem, header.channel], nmea.receipt.stamp.time());
        let index = self.ports.iter().position(|(known, _)| *known == port).unwrap_or(self.ports.len());
        match streams::nmea(index, header) {
            Some(origin) => {
                if index == self.ports.len() {
                    self.ports.push((port, Interpreter::default()));
                }
                self.ports[index].1.feed(&nmea.text.0, time, origin, out);
            }
            None => out.notice(Severity::Skipped, "sentences from more than eight ports were left out"),
        }
        time
    }

    /// Adds the items of a message, and gives its time.
    fn message(
        &mut self,
        header: &Header,
        body: &Body<'_>,
        out: &mut Batch,
    ) -> Result<Option<Time>, DecodeError> {
        Ok(Some(match body {
            Body::SonarData(data) => self.sonar_data(header, data, out)?,
            Body::SideScanData(data) => self.side_scan_data(header, data, out)?,
            Body::Soundings(data) => self.soundings(header, data, out)?,
            Body::Nmea(nmea) => self.sentence(header, nmea, out),
            Body::PlatformSituation(situation) => return Ok(self.platform(situation, out)),
            Body::AcousticPrefix(prefix) => {
                self.announced = Some((prefix.ping, prefix.stage));
                return Ok(prefix.prefix.time());
            }
            Body::GeneralPrefix(prefix) => return Ok(prefix.prefix.time()),
            Body::Status(report) => {
                status::report(report, out);
                return Ok(None);
            }
            Body::NavigationOffsets(entered) => {
                offsets(entered, out);
                return Ok(None);
            }
            Body::Target(target) => pings::target(target, out),
            Body::FileTimestamp(message) => message.stamp.time(),
            Body::ContainerTimestamp(message) => message.stamp.time(),
            Body::RawSerial(message) => message.receipt.stamp.time(),
            Body::Reflection(message) => message.receipt.stamp.time(),
            Body::KilometrePoint(message) => message.receipt.stamp.time(),
            Body::GnssStatus(message) => message.stamp.time(),
            _ => return Ok(sensors::emit(header, body, &mut self.sound_speed, out)),
        }))
    }
}

impl Decoder for JsfDecoder {
    fn feed(&mut self, frame: &Frame<'_>, out: &mut Batch) -> Result<(), DecodeError> {
        self.time = None;
        match &Packet::decode(frame.bytes)? {
            Packet { header, payload: Payload::Declared(body) } => {
                self.time = self.message(header, body, out)?
            }
            _ if matches!(frame.kind, 86 | 4000) => {
                out.notice(
                    Severity::Skipped,
                    "synthetic-aperture images and volumes are kept, but not decoded",
                );
            }
            _ => {}
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut Batch) {
        self.assembler.finish(out);
    }

    fn fork(&self) -> Box<dyn Decoder> {
        Box::new(self.clone())
    }

    fn time(&self, _frame: &Frame<'_>) -> Option<Time> {
        self.time
    }

    fn describe(&self, frame: &Frame<'_>) -> Result<Description, DecodeError> {
        Ok(Description::new(self.time, Packet::decode(frame.bytes)?.value()))
    }
}
