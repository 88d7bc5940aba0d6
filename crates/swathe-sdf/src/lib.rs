//! Klein SDF and SDFX, read and written.
//!
//! A file is a run of pages, each behind a four-byte marker that a sonar's own stream lacks. A page is a
//! header, vectors of samples and, in SDFX, an extension of further records. [`Packet`] is one page.
//!
//! ```
//! use swathe_sdf::{Packet, records::{Body, Sides}};
//!
//! let mut sides = Sides::default();
//! sides.port = [7, 70_000].into_iter().collect();
//! let mut bytes = Vec::new();
//! Packet::new(3502, Body::Sides(sides.clone())).encode(&mut bytes);
//!
//! let page = Packet::decode(&bytes)?;
//! assert_eq!((page.header.number_bytes, page.body), (528, Body::Sides(sides)));
//! # Ok::<(), swathe_wire::DecodeError>(())
//! ```

mod frame;
mod from_model;
mod packet;
pub mod records;
mod to_model;

pub use packet::Packet;
use records::Body;
use swathe_format::{DecodeOptions, Decoder, Encoder, Format, Outline, Role, Streaming, Traits};
use swathe_model::make;
use swathe_wire::{Frame, RecordInfo, Syntax};

/// The format. A record's type is its page version.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sdf;

impl Format for Sdf {
    fn name(&self) -> &'static str {
        "sdf"
    }

    fn title(&self) -> &'static str {
        "Klein SDF"
    }

    fn syntax(&self) -> &'static dyn Syntax {
        &frame::Pages
    }

    fn records(&self) -> &'static [RecordInfo] {
        records::PAGES
    }

    fn role(&self, _: u32) -> Role {
        Role::Ping
    }

    fn traits(&self, frame: &Frame<'_>) -> Traits {
        let Ok(page) = Packet::decode(frame.bytes) else { return Traits::default() };
        let needs_settings = matches!(page.body, Body::Bathymetry(_));
        make!(Traits { gives_settings: page.settings().is_some(), needs_settings })
    }

    fn streaming(&self) -> Streaming {
        make!(Streaming { marker: &[0xff; 4] })
    }

    fn decoder(&self, options: &DecodeOptions) -> Box<dyn Decoder> {
        Box::new(to_model::PageDecoder::new(options))
    }

    fn encoder(&self, outline: &Outline) -> Box<dyn Encoder> {
        Box::new(from_model::PageEncoder::new(outline))
    }
}
