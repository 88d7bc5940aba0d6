//! A record with its framing.

use swathe_wire::{Be, Bytes, DecodeError, Field, Reader, Value, group};

use crate::records::{Body, PingLayout};

/// The bit of an identifier that announces a checksum.
const HAS_CHECKSUM: u32 = 1 << 31;
/// The bits of an identifier that hold the registry and the type within it.
const KIND: u32 = (1 << 22) - 1;
/// Records are padded to a multiple of this many bytes.
pub(crate) const ALIGNMENT: usize = 4;

group! {
    /// What stands before every record.
    pub struct Prefix {
        /// Length of what follows this prefix, bytes.
        size: Be<u32>,
        /// The type in bits 0 to 11 and its registry in bits 12 to 21. Bit 31 says that a checksum follows.
        identifier: Be<u32>,
        /// Sum of the bytes that follow.
        checksum: Option<Be<u32>> = swathe_wire::If(identifier.0 & HAS_CHECKSUM != 0),
    }
}

impl Prefix {
    /// The type of the record, with its registry.
    pub(crate) fn kind(&self) -> u32 {
        self.identifier.0 & KIND
    }

    /// Whether the bits of the identifier that have no meaning are clear.
    pub(crate) fn is_plain(&self) -> bool {
        self.identifier.0 & !(KIND | HAS_CHECKSUM) == 0
    }

    /// The prefix at the start of `bytes`, with what follows it; or how many bytes it takes.
    #[inline]
    pub(crate) fn split(bytes: &[u8]) -> Result<(Self, &[u8]), usize> {
        let summed = bytes.get(4).is_some_and(|&byte| u32::from(byte) << 24 & HAS_CHECKSUM != 0);
        let length = if summed { Self::SHAPE.full_size() } else { Self::SHAPE.size() };
        let (prefix, rest) = bytes.split_at_checked(length).ok_or(length)?;
        Ok((Reader::new(prefix).read().map_err(|_| length)?, rest))
    }
}

/// One whole record.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Packet<'a> {
    /// Its size, type and checksum.
    pub prefix: Prefix,
    /// Its fields, if its type is declared.
    pub body: Option<Body<'a>>,
    /// Its bytes, if its type is not.
    pub unknown: Bytes<'a>,
}

impl<'a> Packet<'a> {
    /// Decodes a frame. The layout of a ping is told from its own bytes.
    pub fn decode(frame: &'a [u8]) -> Result<Self, DecodeError> {
        Self::decode_as(frame, None)
    }

    /// Decodes a frame of a file whose header has given the `layout` of its pings.
    #[inline]
    pub(crate) fn decode_as(frame: &'a [u8], layout: Option<PingLayout>) -> Result<Self, DecodeError> {
        let mut reader = Reader::new(frame);
        let prefix: Prefix = reader.read()?;
        let bytes = reader.peek();
        let layout = layout.unwrap_or_else(|| PingLayout::of(bytes));
        let body = Body::decode(prefix.kind(), bytes, layout)
            .map_err(|error| error.shifted(reader.position() as u64))?;
        let unknown = if body.is_some() { Bytes::default() } else { bytes.into() };
        Ok(Self { prefix, body, unknown })
    }

    /// Appends its bytes.
    pub fn encode(&self, out: &mut Vec<u8>) {
        self.prefix.encode(out);
        self.body.iter().for_each(|body| body.encode(out));
        self.unknown.encode(out);
    }

    /// Its fields by name.
    pub fn value(&self) -> Value<'_> {
        match &self.body {
            Some(body) => body.value().with("checksum", self.prefix.checksum.value()),
            None => self.prefix.value().with("bytes", self.unknown.value()),
        }
    }
}

/// Appends `body` as a record, padded and with no checksum.
pub(crate) fn append<'a>(body: impl Into<Body<'a>>, out: &mut Vec<u8>) {
    let body = body.into();
    let start = out.len();
    Prefix::default().encode(out);
    let inside = out.len();
    body.encode(out);
    let size = (out.len() - inside).next_multiple_of(ALIGNMENT);
    out.resize(inside + size, 0);
    let prefix = Prefix { size: Be(size as u32), identifier: Be(body.kind()), checksum: None };
    out[start..inside].copy_from_slice(&prefix.to_vec());
}
