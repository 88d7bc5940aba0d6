//! From a frame to its record and back.

use swathe_wire::{DecodeError, Field, Record, Value};

use crate::{
    Layout,
    records::{Body, FILE_MARK, FileHeader, MAGIC, Opaque, Sonar},
};

/// One frame: the file header or a packet.
#[derive(Clone, Debug, PartialEq)]
#[allow(clippy::large_enum_variant)]
pub enum Packet<'a> {
    /// A type whose fields are known.
    Declared(Body<'a>),
    /// Any other type.
    Other(Opaque<'a>),
}

impl<'a> Packet<'a> {
    /// A frame for `record`, with its signature, type and length filled in.
    pub fn new(record: impl Into<Body<'a>>) -> Self {
        let mut body = record.into();
        let (kind, mut bytes) = (body.kind(), Vec::new());
        body.encode(&mut bytes);
        if let Some(start) = body.start_mut() {
            (start.magic, start.kind, start.length) = (MAGIC, kind as u8, bytes.len() as u32);
        } else if let Body::FileHeader(header) = &mut body {
            header.file_format = FILE_MARK;
        }
        Self::Declared(body)
    }

    /// Decodes a whole frame on its own. Only the file header states the type of a sonar packet's samples,
    /// so here that is inferred from the packet's length; [`Self::decode_with`] needs no such guess.
    pub fn decode(frame: &'a [u8]) -> Result<Self, DecodeError> {
        Self::decode_with(frame, &Layout::default())
    }

    /// Decodes a whole frame of a file whose header gave `layout`.
    pub fn decode_with(frame: &'a [u8], layout: &Layout) -> Result<Self, DecodeError> {
        let kind = match *frame {
            [FILE_MARK, ..] => FileHeader::KIND,
            [0xce, 0xfa, kind, ..] => kind.into(),
            _ => return Err(DecodeError::new(0, "a file header or a packet", "neither signature")),
        };
        let plan = if kind == Sonar::KIND { layout.plan(frame)?.channels } else { Vec::new() };
        match Body::decode(kind, frame, &plan)? {
            Some(body) => Ok(Self::Declared(body)),
            None => Opaque::decode(frame).map(Self::Other),
        }
    }

    /// Appends the frame. What was decoded gives the same bytes again.
    pub fn encode(&self, out: &mut Vec<u8>) {
        match self {
            Self::Declared(body) => body.encode(out),
            Self::Other(packet) => packet.encode(out),
        }
    }

    /// Its fields by name.
    pub fn value(&self) -> Value<'_> {
        match self {
            Self::Declared(body) => body.value(),
            Self::Other(packet) => packet.value(),
        }
    }
}
