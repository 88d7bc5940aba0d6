//! A run of events that owns its bytes, so that one thread can read or decode it while another frames.

use crate::{Damage, Event, Frame};

/// Room before a block's input for the end of the block before it.
pub(crate) const HEADROOM: usize = 128 << 10;
/// A buffer that has grown beyond this for a long record is not used again.
const MOST_KEPT: usize = 16 << 20;

/// An event whose bytes are not borrowed.
#[derive(Debug)]
pub(crate) enum Piece {
    Frame { length: usize, kind: u32, bad_checksum: bool },
    Damage(Box<Damage>),
}

/// Some input, and then the events that end in it. Fill the same block again and again, and its memory is used
/// again.
#[derive(Debug, Default)]
pub struct Block {
    pub(crate) bytes: Vec<u8>,
    /// How many bytes of input lie behind the headroom.
    pub(crate) input: usize,
    /// Where the first event starts in `bytes`, and in the input.
    pub(crate) first: (usize, u64),
    /// Each with how far behind the first it starts, if it is a frame.
    pub(crate) pieces: Vec<(usize, Piece)>,
}

impl Block {
    /// Forgets the events, and gives room for exactly `count` bytes of input.
    pub fn space(&mut self, count: usize) -> &mut [u8] {
        if self.bytes.capacity() > MOST_KEPT || self.bytes.len() < HEADROOM + count {
            self.bytes = vec![0; HEADROOM + count];
        }
        self.pieces.clear();
        self.input = count;
        &mut self.bytes[HEADROOM..][..count]
    }

    /// The events in order.
    pub fn events(&self) -> impl Iterator<Item = Event<'_>> {
        self.pieces.iter().map(|(start, piece)| match *piece {
            Piece::Frame { length, kind, bad_checksum } => {
                let (offset, bytes) =
                    (self.first.1 + *start as u64, &self.bytes[self.first.0 + start..][..length]);
                Event::Frame(Frame { offset, kind, bytes, bad_checksum })
            }
            Piece::Damage(ref damage) => Event::Damage((**damage).clone()),
        })
    }
}
