//! Teledyne RESON 7k records and commands, read and written.
//!
//! [`S7k`] reads and writes whole files through the survey model. [`Packet`] is one record with typed fields:
//!
//! ```
//! use swathe_model::{Time, make};
//! use swathe_s7k::{
//!     Packet,
//!     records::{Body, Device, Heading},
//! };
//!
//! let mut bytes = Vec::new();
//! Packet::new(Time::from_unix(1_700_000_000, 0), Device::HEADING_SENSOR, make!(Heading { heading: 1.5 }))
//!     .encode(&mut bytes);
//! let Some(Body::Heading(record)) = Packet::decode(&bytes)?.body else { panic!("another type") };
//! assert_eq!(record.heading, 1.5);
//! # Ok::<(), swathe_wire::DecodeError>(())
//! ```

mod catalogue;
pub mod commands;
pub mod frame;
mod from_model;
mod heads;
mod packet;
pub mod records;
mod to_model;

use std::borrow::Cow;

pub use catalogue::Catalogue;
pub use packet::Packet;
use swathe_format::{
    Binder, DecodeOptions, Decoder, Encoder, Format, Outline, Protocol, Role, Streaming, Traits,
};
use swathe_model::make;
use swathe_wire::{DecodeError, Frame, RecordInfo, Syntax};

/// The 7k format: `.s7k` files, HYPACK `.7k` files and streams with their network frames.
#[derive(Clone, Copy, Debug)]
pub struct S7k;

impl Format for S7k {
    fn name(&self) -> &'static str {
        "s7k"
    }

    fn title(&self) -> &'static str {
        "Teledyne RESON 7k"
    }

    fn syntax(&self) -> &'static dyn Syntax {
        &frame::Framing
    }

    fn records(&self) -> &'static [RecordInfo] {
        records::Body::TABLE
    }

    fn role(&self, kind: u32) -> Role {
        match kind {
            7200 => Role::Header,
            7300 => Role::Catalogue,
            1000..=1002 | 1009 | 1011 | 1014 | 1020 | 5835 | 7001 | 7003 | 7004 | 7022 | 7030 | 7503 => {
                Role::Setup
            }
            7504 | 10004 => Role::Setup,
            1003..=1008 | 1010 | 1012 | 1013 | 1015..=1017 | 7610 => Role::Navigation,
            5836 | 7000 | 7002 | 7006..=7019 | 7027..=7029 | 7041..=7048 | 7057 | 7058 => Role::Ping,
            10000 | 10018 | 10027 | 10038 | 10039 | 10049 | 14000 => Role::Ping,
            _ => Role::Other,
        }
    }

    fn traits(&self, frame: &Frame<'_>) -> Traits {
        let device = |header: frame::Header| u64::from(header.device.0) << 16 | u64::from(header.enumerator);
        let device = frame::Header::of(frame.bytes).map_or(0, device);
        let water_column = match frame.kind {
            7008 => !holds_snippets(frame.bytes).unwrap_or(false),
            kind => matches!(kind, 7018 | 7041 | 7042 | 7048),
        };
        make!(Traits { device, water_column })
    }

    fn binder(&self) -> Option<Box<dyn Binder>> {
        Some(Box::new(Catalogue::new()))
    }

    fn first_head_name(&self, name: &str) -> Option<String> {
        // The slave's files start with S_, and the master's with M_.
        name.strip_prefix("S_").map(|rest| format!("M_{rest}"))
    }

    fn streaming(&self) -> Streaming {
        make!(Streaming { protocol: Protocol::S7k })
    }

    fn unwrapped<'a>(&self, frame: &'a [u8]) -> Result<Cow<'a, [u8]>, DecodeError> {
        frame::record_bytes(frame)
    }

    fn decoder(&self, options: &DecodeOptions) -> Box<dyn Decoder> {
        Box::new(to_model::Reader::new(options))
    }

    fn encoder(&self, outline: &Outline) -> Box<dyn Encoder> {
        Box::new(from_model::Writer::new(outline))
    }
}

/// Whether a frame of generic water column (7008) is used for snippets.
fn holds_snippets(frame: &[u8]) -> Result<bool, DecodeError> {
    let record = frame::record_bytes(frame)?;
    Ok(packet::Sections::of(&record)?.read::<records::GenericWaterColumn>()?.holds_snippets())
}
