//! Teledyne Odom TDY, as the MB1 multibeam logs and sends it, read and written.
//!
//! [`Tdy`] is the format; [`Packet`] and [`records`] give every field by name.

mod frame;
mod from_model;
pub mod records;
mod to_model;

pub use records::Packet;
use records::{FileHeader, Sensor, Sonar};
use swathe_format::{DecodeOptions, Decoder, Encoder, Format, Outline, Role};
use swathe_wire::{RecordInfo, Syntax};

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

    fn decoder(&self, options: &DecodeOptions) -> Box<dyn Decoder> {
        Box::new(to_model::ToModel::new(options))
    }

    fn encoder(&self, outline: &Outline) -> Box<dyn Encoder> {
        Box::new(from_model::FromModel::new(outline))
    }
}
