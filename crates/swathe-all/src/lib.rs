//! The .all and .wcd files of Kongsberg's EM multibeams, read in either byte order.
//!
//! [`All`] turns a file into the survey model. [`Packet`] gives every field of one datagram.
//!
//! ```
//! use swathe_all::{Packet, Payload, records::Body, to_little_endian};
//!
//! // A big-endian height datagram: 12.34 m.
//! let frame = [
//!     0, 0, 0, 24, 2, b'h', 2, 198, 1, 52, 58, 171, 0, 0, 0, 0, 0, 1, 0, 100, 0, 0, 4, 210, 0, 3, 3, 133,
//! ];
//! let bytes = to_little_endian(&frame);
//! let Payload::Declared(Body::Height(read)) = Packet::decode(&bytes)?.payload else { panic!() };
//! assert_eq!(read.height, 1234);
//! # Ok::<(), swathe_wire::DecodeError>(())
//! ```

mod byte_order;
mod frame;
mod packet;
pub mod records;
mod to_model;

pub use byte_order::to_little_endian;
pub use packet::{Packet, Payload};
use records::{Body, WaterColumn};
use swathe_format::{DecodeOptions, Decoder, Encoder, Format, NoEncoder, Outline, Role, Traits};
use swathe_model::make;
use swathe_wire::{Frame, Number, RecordInfo, Syntax};

/// The .all format.
#[derive(Clone, Copy, Debug, Default)]
pub struct All;

impl Format for All {
    fn name(&self) -> &'static str {
        "all"
    }

    fn water_column_extension(&self) -> Option<&'static str> {
        Some("wcd")
    }

    fn title(&self) -> &'static str {
        "Kongsberg .all"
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
        let &[letter] = code.as_bytes() else { return None };
        Some(letter.into()).filter(|&kind| self.record_name(kind).is_some())
    }

    fn role(&self, kind: u32) -> Role {
        match u8::try_from(kind) {
            Ok(b'I' | b'R' | b'U' | b'V') => Role::Setup,
            Ok(b'D' | b'F' | b'K' | b'N' | b'O' | b'S' | b'X' | b'Y' | b'f' | b'k' | b'l') => Role::Ping,
            Ok(b'A' | b'C' | b'E' | b'G' | b'H' | b'P' | b'T' | b'h' | b'n') => Role::Navigation,
            _ => Role::Other,
        }
    }

    fn traits(&self, frame: &Frame<'_>) -> Traits {
        // The serial number only has to differ between heads, so its byte order does not matter.
        let device = u16::at(frame.bytes, frame::SERIAL_NUMBER_AT).map_or(0, u64::from);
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
