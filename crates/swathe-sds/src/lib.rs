//! Marine Sonic's Sonar Data Stream (SDS), read and written.
//!
//! A file or stream is a run of packets, each a 16-byte header and a payload. [`Packet`] is one of them.
//!
//! ```
//! use swathe_sds::{Packet, records::{Body, Cable}};
//!
//! let mut cable = Cable::default();
//! cable.length = 42.5;
//! let mut bytes = Vec::new();
//! Packet::new(1000, cable.clone()).encode(&mut bytes);
//!
//! assert_eq!(&bytes[8..12], b"1TOC");
//! assert_eq!(Packet::decode(&bytes)?.body, Some(Body::Cable(cable)));
//! # Ok::<(), swathe_wire::DecodeError>(())
//! ```

mod frame;
mod from_model;
mod packet;
pub mod records;
mod to_model;

pub use packet::Packet;
use records::{
    Body, Cable, Fathometer, Fragment, Layback, Magnetometer, Navigation, Nmea, Orientation, Sonar1, Sonar2,
    Synchronisation,
};
use swathe_format::{DecodeOptions, Decoder, Encoder, Format, Outline, Role, Streaming};
use swathe_model::make;
use swathe_wire::{RecordInfo, Syntax};

/// The format. A record's type is its tag, read as a little-endian number.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sds;

impl Format for Sds {
    fn name(&self) -> &'static str {
        "sds"
    }

    fn title(&self) -> &'static str {
        "Marine Sonic SDS"
    }

    fn syntax(&self) -> &'static dyn Syntax {
        &frame::Packets
    }

    fn records(&self) -> &'static [RecordInfo] {
        Body::TABLE
    }

    fn role(&self, kind: u32) -> Role {
        match kind {
            Synchronisation::KIND | Layback::KIND | Cable::KIND => Role::Setup,
            Sonar1::KIND | Sonar2::KIND | Fragment::KIND => Role::Ping,
            Navigation::KIND | Orientation::KIND | Fathometer::KIND | Magnetometer::KIND | Nmea::KIND => {
                Role::Navigation
            }
            _ => Role::Other,
        }
    }

    fn streaming(&self) -> Streaming {
        make!(Streaming { opening_record: Some(Synchronisation::KIND) })
    }

    fn decoder(&self, options: &DecodeOptions) -> Box<dyn Decoder> {
        Box::new(to_model::StreamDecoder::new(options))
    }

    fn encoder(&self, _: &Outline) -> Box<dyn Encoder> {
        Box::new(from_model::StreamEncoder::default())
    }
}
