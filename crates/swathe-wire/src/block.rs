//! A run of events that owns its bytes, so that one thread can frame while another decodes.

use crate::{Damage, Event, Frame};

/// An event whose bytes are not borrowed.
#[derive(Debug)]
pub(crate) enum Piece {
    Frame { length: usize, kind: u32, bad_checksum: bool },
    Damage(Box<Damage>),
}

/// Consecutive events. Fill the same block again and again, and its memory is used again.
#[derive(Debug, Default)]
pub struct Block {
    pub(crate) bytes: Vec<u8>,
    /// Where `bytes` start in the input.
    pub(crate) offset: u64,
    /// Each with where it starts in `bytes`, if it is a frame.
    pub(crate) pieces: Vec<(usize, Piece)>,
}

impl Block {
    /// The events in order.
    pub fn events(&self) -> impl Iterator<Item = Event<'_>> {
        self.pieces.iter().map(|(start, piece)| match *piece {
            Piece::Frame { length, kind, bad_checksum } => {
                let (offset, bytes) = (self.offset + *start as u64, &self.bytes[*start..start + length]);
                Event::Frame(Frame { offset, kind, bytes, bad_checksum })
            }
            Piece::Damage(ref damage) => Event::Damage((**damage).clone()),
        })
    }
}
