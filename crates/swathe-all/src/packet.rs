//! From a frame to its record and back.

use swathe_wire::{Bytes, DecodeError, Field, Reader, Record, Value};

use crate::frame::ByteOrder;
use crate::records::{Body, HEADER_SIZE, Header, TRAILER_SIZE, Trailer};

/// What lies between a datagram's header and its trailer.
#[derive(Clone, Debug, PartialEq)]
#[allow(clippy::large_enum_variant)]
pub enum Payload<'a> {
    /// A type whose fields are known.
    Declared(Body<'a>),
    /// Any other type.
    Other(Bytes<'a>),
}

/// One datagram.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Packet<'a> {
    /// Its type, source and time.
    pub header: Header,
    /// Its content.
    pub payload: Payload<'a>,
    /// Its end mark and checksum.
    pub trailer: Trailer,
}

impl<'a> Packet<'a> {
    /// Decodes a whole frame. One that may be big-endian goes through [`crate::to_little_endian`] first.
    pub fn decode(frame: &'a [u8]) -> Result<Self, DecodeError> {
        if ByteOrder::of(frame) == Some(ByteOrder::Big) {
            return Err(DecodeError::new(0, "a little-endian datagram", "a big-endian one"));
        }
        let (content, trailer) = frame.split_at(frame.len().saturating_sub(TRAILER_SIZE));
        let mut reader = Reader::new(content);
        let header: Header = reader.read()?;
        let body =
            Body::decode(header.kind.into(), reader.peek()).map_err(|e| e.shifted(HEADER_SIZE as u64))?;
        let payload = body.map_or(Payload::Other(reader.peek().into()), Payload::Declared);
        Ok(Self { header, payload, trailer: Trailer::decode(trailer)? })
    }

    /// Appends the frame, little-endian, with its length and its checksum as they are set.
    pub fn encode(&self, out: &mut Vec<u8>) {
        self.header.encode(out);
        match &self.payload {
            Payload::Declared(body) => body.encode(out),
            Payload::Other(bytes) => bytes.encode(out),
        }
        self.trailer.encode(out);
    }

    /// Its fields by name, with those of its framing under `header` and `trailer`.
    pub fn value(&self) -> Value<'_> {
        let fields = match &self.payload {
            Payload::Declared(body) => body.value(),
            Payload::Other(bytes) => Value::of([("bytes", bytes.value())]),
        };
        fields.with("header", self.header.value()).with("trailer", self.trailer.value())
    }
}
