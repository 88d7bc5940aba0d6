//! From records to the model.

mod parameters;
mod pings;
mod scales;

use std::sync::Arc;

use parameters::Parameters;
use scales::Scales;
use swathe_format::{Batch, Decoder, Description};
use swathe_model::{Anchor, Attitude, Origin, Profile, ProfilePoint, Time, make};
use swathe_wire::{DecodeError, Frame, Value};

use crate::Packet;
use crate::records::{Body, Motion, PingLayout, SingleBeamPing, SoundSpeedProfile, SwathPing, units};

const MOTION: Origin = Origin::new("attitude", 10, Anchor::Reference);

#[derive(Clone, Debug, Default)]
pub(crate) struct ToModel {
    layout: Option<PingLayout>,
    parameters: Arc<Parameters>,
    scales: Scales,
    /// Pings have no numbers in the file, so they are counted: those of swaths, and those of one beam.
    swaths: u32,
    single_beams: u32,
    /// Where the next frame starts unless damage comes between.
    next_offset: u64,
    time: Option<Time>,
}

fn motion(record: &Motion<'_>, out: &mut Batch) {
    const MILLISECOND: i64 = 1_000_000;
    let start = record.time.time();
    for sample in record.samples.iter() {
        let pose = sample.tilt.pose(sample.heading);
        out.push(make!(Attitude {
            time: Time(start.0 + i64::from(sample.delay.0) * MILLISECOND),
            origin: MOTION,
            roll: pose.roll,
            pitch: pose.pitch,
            heave: pose.heave,
            heading: pose.heading,
        }));
    }
}

fn profile(record: &SoundSpeedProfile<'_>) -> Profile {
    let points = record.points.iter().filter_map(|point| {
        let speed = swathe_model::sound_speed(units::CENTIMETRES.read(point.speed)?)?;
        Some(ProfilePoint { depth: units::CENTIMETRES.read(point.depth)?, speed })
    });
    make!(Profile {
        time: record.observed.stated().or(record.applied.stated()),
        position: record.position.position(),
        points: points.collect(),
    })
}

/// The value of `counter`, which then goes up by one.
fn take_number(counter: &mut u32) -> u32 {
    std::mem::replace(counter, counter.wrapping_add(1))
}

impl ToModel {
    fn read(&mut self, frame: &Frame<'_>, out: &mut Batch) -> Result<(), DecodeError> {
        // A ping that cannot be decoded keeps its number, so that those behind it keep theirs.
        let number = match frame.kind {
            SwathPing::KIND => take_number(&mut self.swaths),
            SingleBeamPing::KIND => take_number(&mut self.single_beams),
            _ => 0,
        };
        let Some(body) = Packet::decode_as(frame.bytes, self.layout)?.body else { return Ok(()) };
        self.time = body.time();
        match &body {
            Body::Header(header) => self.layout = header.layout(),
            Body::ProcessingParameters(record) => self.parameters = Arc::new(Parameters::read(record, out)),
            Body::SoundSpeedProfile(record) => out.push(profile(record)),
            Body::Motion(record) => motion(record, out),
            Body::SingleBeamPing(record) => pings::single_beam(record, number, &self.parameters, out),
            Body::SwathPing(record) => {
                let prefix =
                    crate::Prefix::split(frame.bytes).map_or(0, |(_, rest)| frame.bytes.len() - rest.len());
                let read = self.scales.update(record);
                read.and_then(|()| pings::swath(record, number, &self.parameters, &self.scales, out))
                    .map_err(|error| error.shifted(prefix as u64))?;
            }
            _ => {}
        }
        Ok(())
    }
}

impl Decoder for ToModel {
    fn feed(&mut self, frame: &Frame<'_>, out: &mut Batch) -> Result<(), DecodeError> {
        self.time = None;
        if frame.offset > self.next_offset {
            self.scales.note_loss();
        }
        self.next_offset = frame.offset + frame.bytes.len() as u64;
        let read = self.read(frame, out);
        if read.is_err() && frame.kind == SwathPing::KIND {
            self.scales.note_loss();
        }
        read
    }

    fn fork(&self) -> Box<dyn Decoder> {
        Box::new(self.clone())
    }

    fn time(&self, _: &Frame<'_>) -> Option<Time> {
        self.time
    }

    fn describe(&self, frame: &Frame<'_>) -> Result<Description, DecodeError> {
        let packet = Packet::decode_as(frame.bytes, self.layout)?;
        let mut fields = packet.value();
        if let (Some(Body::SwathPing(ping)), Value::Struct(fields)) = (&packet.body, &mut fields)
            && let Some((_, subrecords)) = fields.iter_mut().find(|(name, _)| *name == "subrecords")
        {
            *subrecords = self.scales.describe(ping);
        }
        Ok(Description::new(self.time, fields))
    }
}
