//! From datagrams to the model.

mod installation;
mod partitions;
mod pings;
mod sensors;

use std::sync::Arc;

use swathe_format::{Batch, DecodeOptions, Decoder, Description};
use swathe_model::Time;
use swathe_wire::{DecodeError, Frame, Record};

use self::installation::Setup;
use self::partitions::Joiner;
use crate::records::{Body, Header, Partition};
use crate::{Packet, Payload};

fn instant(seconds: u32, nanoseconds: u32) -> Time {
    Time::from_unix(seconds.into(), nanoseconds.into())
}

fn positive(value: f32) -> Option<f32> {
    (value > 0.0 && value.is_finite()).then_some(value)
}

fn finite(value: f32) -> Option<f64> {
    value.is_finite().then_some(value.into())
}

#[derive(Clone, Debug, Default)]
pub(crate) struct ToModel {
    prefer_stored: bool,
    water_column_only: bool,
    setup: Option<Arc<Setup>>,
    joiner: Joiner,
}

impl ToModel {
    pub(crate) fn new(options: &DecodeOptions) -> Self {
        Self {
            prefer_stored: options.corrected_soundings,
            water_column_only: options.water_column_only,
            ..Self::default()
        }
    }

    fn record(&mut self, header: &Header, body: &Body<'_>, out: &mut Batch) {
        match body {
            Body::Installation(record) => self.setup = Setup::parse(&record.text.text(), out).map(Arc::new),
            Body::Runtime(_) => {}
            Body::Soundings(_) if self.water_column_only => {}
            Body::Soundings(record) => {
                pings::soundings(header, record, self.setup.as_deref(), self.prefer_stored, out);
            }
            Body::WaterColumn(record) => pings::water_column(header, record, out),
            Body::Attitude(record) => sensors::attitude(record, out),
            Body::Position(record) => sensors::position(record, out),
            Body::Profile(record) => sensors::profile(record, out),
            Body::SurfaceSoundSpeed(record) => sensors::surface_speed(record, out),
        }
    }
}

impl Decoder for ToModel {
    fn feed(&mut self, frame: &Frame<'_>, out: &mut Batch) -> Result<(), DecodeError> {
        let Packet { header, payload } = Packet::decode(frame.bytes)?;
        match payload {
            Payload::Declared(body) => self.record(&header, &body, out),
            Payload::Other(content) => {
                if let Some(partition) = Partition::of(frame.kind, &content)
                    && let Some(whole) = self.joiner.add(&header, &partition, &content, out)
                    && let Some(body) = Body::decode(frame.kind, &whole).map_err(partitions::unjoinable)?
                {
                    self.record(&header, &body, out);
                }
            }
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut Batch) {
        self.joiner.abandon(out);
    }

    fn fork(&self) -> Box<dyn Decoder> {
        Box::new(self.clone())
    }

    fn time(&self, frame: &Frame<'_>) -> Option<Time> {
        let header = Header::decode(frame.bytes).ok().filter(|header| header.seconds > 0)?;
        Some(instant(header.seconds, header.nanoseconds))
    }

    fn describe(&self, frame: &Frame<'_>) -> Result<Description, DecodeError> {
        Ok(Description::new(self.time(frame), Packet::decode(frame.bytes)?.value()))
    }
}
