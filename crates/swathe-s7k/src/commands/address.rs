//! IPv4 addresses as the protocol stores them.

use std::net::Ipv4Addr;

use swathe_wire::{Decode, DecodeError, Field, Reader, Shape, Value};

/// An IPv4 address, stored as a little-endian number whose highest byte is the address's first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address(pub Ipv4Addr);

impl Field for Address {
    const SHAPE: Shape = u32::SHAPE;
    fn blank() -> Self {
        Self(Ipv4Addr::UNSPECIFIED)
    }
    fn encode(&self, out: &mut Vec<u8>) {
        self.0.to_bits().encode(out);
    }
    fn value(&self) -> Value<'_> {
        Value::Text(self.0.to_string().into())
    }
}

impl Decode<'_> for Address {
    fn read(reader: &mut Reader<'_>, (): ()) -> Result<Self, DecodeError> {
        Ok(Self(Ipv4Addr::from_bits(reader.read()?)))
    }
}
