//! From a frame to its record and back.

use swathe_wire::{Bytes, DecodeError, Field, Reader, Value};

use crate::records::{Body, HEADER_SIZE, Header, MARKER};

/// The protocol level that is written: the first with positions in centimetres.
const PROTOCOL: u8 = 0x11;

/// What follows a message's header.
#[derive(Clone, Debug, PartialEq)]
#[allow(clippy::large_enum_variant)]
pub enum Payload<'a> {
    /// A type whose fields are known.
    Declared(Body<'a>),
    /// Any other type.
    Other(Bytes<'a>),
}

/// One message.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Packet<'a> {
    /// Its type and source.
    pub header: Header,
    /// Its content.
    pub payload: Payload<'a>,
}

impl<'a> Packet<'a> {
    /// A message that carries `record` from a channel of a subsystem.
    pub fn new(subsystem: u8, channel: u8, record: impl Into<Body<'a>>) -> Self {
        let body = record.into();
        let kind = body.kind() as u16;
        let header = Header {
            marker: MARKER,
            protocol: PROTOCOL,
            kind,
            command: 2,
            subsystem,
            channel,
            ..Header::default()
        };
        Self { header, payload: Payload::Declared(body) }
    }

    /// Decodes a whole frame.
    pub fn decode(frame: &'a [u8]) -> Result<Self, DecodeError> {
        let mut reader = Reader::new(frame);
        let header: Header = reader.read()?;
        let body =
            Body::decode(header.kind.into(), reader.peek()).map_err(|e| e.shifted(HEADER_SIZE as u64))?;
        Ok(Self { header, payload: body.map_or(Payload::Other(reader.peek().into()), Payload::Declared) })
    }

    /// Appends the frame, with the size that its payload has. What was decoded gives the same bytes again.
    pub fn encode(&self, out: &mut Vec<u8>) {
        self.header.encode(out);
        let start = out.len();
        match &self.payload {
            Payload::Declared(body) => body.encode(out),
            Payload::Other(bytes) => bytes.encode(out),
        }
        let size = (out.len() - start) as u32;
        out[start - 4..start].copy_from_slice(&size.to_le_bytes());
    }

    /// Its fields by name, with those of its header under `header`.
    pub fn value(&self) -> Value<'_> {
        let fields = match &self.payload {
            Payload::Declared(body) => body.value(),
            Payload::Other(bytes) => Value::of([("bytes", bytes.value())]),
        };
        fields.with("header", self.header.value())
    }
}
