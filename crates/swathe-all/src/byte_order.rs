//! Big-endian datagrams, turned round by their declarations so that each is declared only once.

use std::borrow::Cow;

use swathe_wire::{Field, Shape};

use crate::frame::ByteOrder;
use crate::records::{Body, Header, TRAILER_SIZE};

/// A whole frame with its numbers little-endian, as [`Packet::decode`](crate::Packet::decode) takes it. The body
/// of a type that is not declared stays as it is.
pub fn to_little_endian(frame: &[u8]) -> Cow<'_, [u8]> {
    if ByteOrder::of(frame) != Some(ByteOrder::Big) {
        return Cow::Borrowed(frame);
    }
    let mut bytes = frame.to_vec();
    let (content, trailer) = bytes.split_at_mut(frame.len() - TRAILER_SIZE);
    trailer[1..].reverse();
    let mut rest = Unturned(content);
    rest.turn(&Header::SHAPE);
    if let Some(record) = Body::TABLE.iter().find(|record| record.kind == u32::from(frame[5])) {
        rest.turn(&record.shape);
    }
    Cow::Owned(bytes)
}

/// The bytes that are still big-endian.
struct Unturned<'a>(&'a mut [u8]);

impl<'a> Unturned<'a> {
    fn take(&mut self, size: usize) -> Option<&'a mut [u8]> {
        let (taken, rest) = std::mem::take(&mut self.0).split_at_mut_checked(size)?;
        self.0 = rest;
        Some(taken)
    }

    /// Turns one field, and gives its value if it is a number. `None` means that there are no more numbers.
    ///
    /// A list named `things` has as many entries as the field `thing_count` says, or else runs to the end.
    fn turn(&mut self, shape: &Shape) -> Option<u64> {
        match *shape {
            Shape::Number(kind) | Shape::Code(kind, _) | Shape::Flags(kind, _) => {
                let bytes = self.take(kind.size())?;
                let value = bytes.iter().fold(0, |value, &byte| value << 8 | u64::from(byte));
                bytes.reverse();
                return Some(value);
            }
            Shape::Reserved(size) => drop(self.take(size)?),
            Shape::Optional(inner) => return self.turn(inner),
            Shape::Struct(fields) => {
                let mut counts: Vec<(&str, u64)> = Vec::new();
                for field in fields {
                    if let Shape::Sequence(entry) = field.shape {
                        let stated =
                            counts.iter().find(|(thing, _)| field.name.strip_suffix('s') == Some(*thing));
                        for _ in 0..stated.map_or(u64::MAX, |(_, count)| *count) {
                            self.turn(entry)?;
                        }
                    } else {
                        let value = self.turn(&field.shape)?;
                        counts.extend(field.name.strip_suffix("_count").map(|thing| (thing, value)));
                    }
                }
            }
            // Text and tails come last.
            _ => return None,
        }
        Some(0)
    }
}
