//! The .kmall and .kmwcd files of Kongsberg's EM multibeams, read.
//!
//! [`Kmall`] turns a file into the survey model. [`Packet`] gives every field of one datagram.
//!
//! ```
//! use swathe_kmall::{Packet, Payload, records::Body};
//!
//! let frame = b"\x24\0\0\0#IOP\0\0\xf8\x07\0\0\0\x60\0\0\0\0\x0c\0\0\0\0\0Auto\0\0\x24\0\0\0";
//! let packet = Packet::decode(frame)?;
//! let Payload::Declared(Body::Runtime(read)) = packet.payload else { panic!() };
//! assert_eq!((packet.header.model, &*read.text.text()), (2040, "Auto"));
//! # Ok::<(), swathe_wire::DecodeError>(())
//! ```

mod frame;
mod packet;
pub mod records;
mod to_model;

pub use packet::{Packet, Payload};
use records::{Body, Header, Installation, Profile, Runtime, WaterColumn};
use swathe_format::{DecodeOptions, Decoder, Encoder, Format, NoEncoder, Outline, Role, Traits};
use swathe_model::make;
use swathe_wire::{Frame, Record, RecordInfo, Syntax};

/// The .kmall format.
#[derive(Clone, Copy, Debug, Default)]
pub struct Kmall;

impl Format for Kmall {
    fn name(&self) -> &'static str {
        "kmall"
    }

    fn water_column_extension(&self) -> Option<&'static str> {
        Some("kmwcd")
    }

    fn title(&self) -> &'static str {
        "Kongsberg .kmall"
    }

    fn syntax(&self) -> &'static dyn Syntax {
        &frame::Framing
    }

    fn records(&self) -> &'static [RecordInfo] {
        Body::TABLE
    }

    fn record_name(&self, kind: u32) -> Option<&'static str> {
        let declared = Body::TABLE.iter().find(|record| record.kind == kind).map(|record| record.name);
        declared.or_else(|| records::undeclared(kind))
    }

    fn record_kind(&self, code: &str) -> Option<u32> {
        let letters = code.strip_prefix('#').unwrap_or(code).to_ascii_uppercase().into_bytes();
        Some(records::kind(letters.try_into().ok()?)).filter(|&kind| self.record_name(kind).is_some())
    }

    fn role(&self, kind: u32) -> Role {
        // The first letter is the family: M for multibeam, S for sensors, C for those kept from .all.
        match (kind, records::letters(kind)) {
            (Installation::KIND | Runtime::KIND | Profile::KIND, _) => Role::Setup,
            (_, [b'M', ..]) => Role::Ping,
            (_, [b'S' | b'C', ..]) => Role::Navigation,
            _ => Role::Other,
        }
    }

    fn traits(&self, frame: &Frame<'_>) -> Traits {
        let device = Header::decode(frame.bytes).map_or(0, |header| header.system.into());
        make!(Traits { device, water_column: frame.kind == WaterColumn::KIND })
    }

    fn decoder(&self, options: &DecodeOptions) -> Box<dyn Decoder> {
        Box::new(to_model::ToModel::new(options))
    }

    fn is_writable(&self) -> bool {
        false
    }

    fn encoder(&self, _outline: &Outline) -> Box<dyn Encoder> {
        Box::new(NoEncoder)
    }
}
