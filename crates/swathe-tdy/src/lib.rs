//! Teledyne Odom TDY, as the MB1 multibeam logs and sends it, read and written.
//!
//! [`Tdy`] is the format; [`Packet`] and [`records`] give every field by name.

mod frame;
mod from_model;
pub mod records;
mod to_model;

pub use records::Packet;
use records::{FileHeader, Sensor, Sonar};
use swathe_format::{DecodeOptions, Decoder, Encoder, Format, Outline, Role, Streaming, Traits};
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
        let any = kinds().any(is_water);
        make!(Traits { water_column: any && alone, some_water_column: any && !alone })
    }

    fn without_water_column(&self, frame: &[u8]) -> Option<Vec<u8>> {
        let records::Body::Sonar(mut packet) = Packet::decode(frame).ok()?.body else { return None };
        packet.contents.sections.retain(|section| section.kind() != records::WaterColumn::KIND);
        packet.lay_out();
        let mut bytes = Vec::new();
        records::Body::Sonar(packet).encode(&mut bytes);
        Some(bytes)
    }

    fn streaming(&self) -> Streaming {
        // A datagram holds a whole packet wherever UDP allows.
        make!(Streaming { sends_datagrams: true, datagram_size: 65_000, blank_header_serves: true })
    }

    fn decoder(&self, options: &DecodeOptions) -> Box<dyn Decoder> {
        Box::new(to_model::ToModel::new(options))
    }

    fn encoder(&self, outline: &Outline) -> Box<dyn Encoder> {
        Box::new(from_model::FromModel::new(outline))
    }
}
