//! EdgeTech's JSF: side-scan, sub-bottom and interferometric soundings, read and written.
//!
//! [`Jsf`] turns a file into the survey model and back. [`Packet`] gives every field of one message.
//!
//! ```
//! use swathe_jsf::{Packet, Payload, records::{Body, CableCounter}};
//!
//! let mut cable = CableCounter::default();
//! (cable.length, cable.length_valid) = (42.5, 1);
//! let mut bytes = Vec::new();
//! Packet::new(101, 1, cable).encode(&mut bytes);
//!
//! let Payload::Declared(Body::CableCounter(read)) = Packet::decode(&bytes)?.payload else { panic!() };
//! assert_eq!(read.length, 42.5);
//! # Ok::<(), swathe_wire::DecodeError>(())
//! ```

mod frame;
mod from_model;
mod packet;
pub mod records;
mod to_model;
mod units;

pub use packet::{Packet, Payload};
use records::Body;
use swathe_format::{DecodeOptions, Decoder, Encoder, Format, Outline, Role, Traits};
use swathe_model::make;
use swathe_wire::{Frame, RecordInfo, Syntax};

/// The JSF format.
#[derive(Clone, Copy, Debug, Default)]
pub struct Jsf;

impl Format for Jsf {
    fn name(&self) -> &'static str {
        "jsf"
    }

    fn title(&self) -> &'static str {
        "EdgeTech JSF"
    }

    fn syntax(&self) -> &'static dyn Syntax {
        &frame::JsfSyntax
    }

    fn records(&self) -> &'static [RecordInfo] {
        Body::TABLE
    }

    fn record_name(&self, kind: u32) -> Option<&'static str> {
        let declared = Body::TABLE.iter().find(|record| record.kind == kind).map(|record| record.name);
        declared.or_else(|| records::undeclared(kind))
    }

    fn role(&self, kind: u32) -> Role {
        match kind {
            181 | 182 | 3041 => Role::Setup,
            80 | 82 | 86 | 2071 | 3000 | 4000 | 9003 => Role::Ping,
            2000..=2111 | 3001..=3005 | 9001 | 9002 => Role::Navigation,
            _ => Role::Other,
        }
    }

    fn traits(&self, frame: &Frame<'_>) -> Traits {
        // The subsystem and the channel.
        let device = frame.bytes.get(7..9).map_or(0, |bytes| u64::from(bytes[0]) << 8 | u64::from(bytes[1]));
        make!(Traits { device })
    }

    fn decoder(&self, _options: &DecodeOptions) -> Box<dyn Decoder> {
        Box::new(to_model::JsfDecoder::default())
    }

    fn encoder(&self, outline: &Outline) -> Box<dyn Encoder> {
        Box::new(from_model::JsfEncoder::new(outline))
    }
}
