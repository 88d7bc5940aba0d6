//! From a frame to its record and back.

use swathe_wire::{Bytes, DecodeError, Field, Reader, Record, Value};

use crate::frame::kind_of;
use crate::records::{Body, HEADER_SIZE, Header, LENGTH_SIZE, Partition};

/// What lies between a datagram's header and its closing length.
#[derive(Clone, Debug, PartialEq)]
#[allow(clippy::large_enum_variant)]
pub enum Payload<'a> {
    /// A type whose fields are known.
    Declared(Body<'a>),
    /// Any other type, or one part of a datagram that was split for the network.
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
}

impl<'a> Packet<'a> {
    /// Decodes a whole frame.
    pub fn decode(frame: &'a [u8]) -> Result<Self, DecodeError> {
        let mut reader = Reader::new(&frame[..frame.len().saturating_sub(LENGTH_SIZE)]);
        let header = reader.read()?;
        let content = reader.peek();
        let body = match kind_of(frame) {
            Some(kind) if Partition::of(kind, content).is_none() => {
                Body::decode(kind, content).map_err(|e| e.shifted(HEADER_SIZE as u64))?
            }
            _ => None,
        };
        Ok(Self { header, payload: body.map_or(Payload::Other(content.into()), Payload::Declared) })
    }

    /// Appends the frame, with the length that it has at both ends. What was decoded gives the same bytes again.
    pub fn encode(&self, out: &mut Vec<u8>) {
        let start = out.len();
        self.header.encode(out);
        match &self.payload {
            Payload::Declared(body) => body.encode(out),
            Payload::Other(bytes) => bytes.encode(out),
        }
        let length = ((out.len() - start + LENGTH_SIZE) as u32).to_bytes();
        out[start..][..LENGTH_SIZE].copy_from_slice(&length);
        out.extend(length);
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
