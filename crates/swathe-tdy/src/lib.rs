//! Teledyne Odom TDY, as the MB1 multibeam logs and sends it, read and written.
//!
//! [`Tdy`] is the format; [`Packet`] and [`records`] give every field by name.

mod frame;
mod from_model;
pub mod records;
mod to_model;

pub use records::Packet;
use records::{FileHeader, Sensor, Sonar};
use swathe_format::{DecodeOptions, Decoder, Encoder, Format, Outline, Role, Traits};
use swathe_model::make;
use swathe_wire::{Frame, RecordInfo, Syntax};

/// The TDY format.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tdy;

impl Format for Tdy {
    fn name(&self) -> &'static str {
        "tdy"
    }

    fn title(&self) -> &'static str {
        "Teledyne Odom TDY"
    }

    fn syntax(&self) -> &'static dyn Syntax {
        &frame::Framing
    }

    fn records(&self) -> &'static [RecordInfo] {
        records::Body::TABLE
    }

    fn role(&self, kind: u32) -> Role {
        match kind {
            FileHeader::KIND => Role::Header,
            Sonar::KIND => Role::Ping,
            Sensor::KIND => Role::Navigation,
            _ => Role::Other,
        }
    }

    fn traits(&self, frame: &Frame<'_>) -> Traits {
        let Ok(Packet { body: records::Body::Sonar(packet), .. }) = Packet::decode(frame.bytes) else {
            return Traits::default();
        };
        let kinds = || packet.contents.sections.iter().map(records::Section::kind);
        let is_water = |kind| kind == records::WaterColumn::KIND;
        let alone = kinds().all(|kind| is_water(kind) || kind == records::Stamp::KIND);
        make!(Traits { water_column: alone && kinds().any(is_water) })
    }

    fn decoder(&self, options: &DecodeOptions) -> Box<dyn Decoder> {
        Box::new(to_model::ToModel::new(options))
    }

    fn encoder(&self, outline: &Outline) -> Box<dyn Encoder> {
        Box::new(from_model::FromModel::new(outline))
    }
}
