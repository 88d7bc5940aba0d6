//! The eXtended Triton Format: side-scan, sub-bottom and wrapped multibeam data, read and written.
//!
//! [`Xtf`] turns a file into the survey model and back. [`Packet`] gives every field of one frame.
//!
//! ```
//! use swathe_xtf::{Packet, records::{Body, Note}};
//!
//! let mut note = Note::default();
//! note.text = "start of line".into();
//! let mut bytes = Vec::new();
//! Packet::new(note).encode(&mut bytes);
//!
//! let Packet::Declared(Body::Note(read)) = Packet::decode(&bytes)? else { panic!("not a note") };
//! assert_eq!((bytes.len(), &*read.text.text()), (256, "start of line"));
//! # Ok::<(), swathe_wire::DecodeError>(())
//! ```

mod frame;
mod from_model;
mod layout;
mod packet;
pub mod records;
mod to_model;

pub use layout::Layout;
pub use packet::Packet;
use records::Body;
use swathe_format::{DecodeOptions, Decoder, Encoder, Format, Outline, Role, Traits};
use swathe_model::make;
use swathe_wire::{Frame, RecordInfo, Syntax};

/// The XTF format. The file header is a frame of type 256, which no packet can have.
#[derive(Clone, Copy, Debug, Default)]
pub struct Xtf;

impl Format for Xtf {
    fn name(&self) -> &'static str {
        "xtf"
    }

    fn title(&self) -> &'static str {
        "eXtended Triton Format"
    }

    fn syntax(&self) -> &'static dyn Syntax {
        &frame::XtfSyntax
    }

    fn records(&self) -> &'static [RecordInfo] {
        Body::TABLE
    }

    fn record_name(&self, kind: u32) -> Option<&'static str> {
        let declared = Body::TABLE.iter().find(|record| record.kind == kind).map(|record| record.name);
        declared.or_else(|| records::undeclared(kind).map(|(name, _)| name))
    }

    fn role(&self, kind: u32) -> Role {
        match kind {
            256 => Role::Header,
            0 | 2 | 17 | 26..=28 | 61 | 62 | 65 | 68 | 78 => Role::Ping,
            3 | 6 | 42 | 84 | 107 => Role::Navigation,
            _ => records::undeclared(kind).map_or(Role::Other, |(_, role)| role),
        }
    }

    fn traits(&self, frame: &Frame<'_>) -> Traits {
        make!(Traits { water_column: matches!(frame.kind, 78 | 79) })
    }

    fn decoder(&self, options: &DecodeOptions) -> Box<dyn Decoder> {
        Box::new(to_model::XtfDecoder::new(options))
    }

    fn needs_levels(&self) -> bool {
        true
    }

    fn encoder(&self, outline: &Outline) -> Box<dyn Encoder> {
        Box::new(from_model::XtfEncoder::new(outline))
    }
}
