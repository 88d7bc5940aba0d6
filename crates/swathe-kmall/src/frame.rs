//! Where datagrams begin and end.

use swathe_wire::{Integrity, Number, Probe, Syntax};

use crate::records::{HEADER_SIZE, LENGTH_SIZE, kind};

/// The length and the type.
const PROBED: usize = 8;

/// The number of the type of the datagram at the start of `bytes`, if they have `#` and three capitals there.
#[inline]
pub(crate) fn kind_of(bytes: &[u8]) -> Option<u32> {
    let [b'#', letters @ ..] = bytes.get(LENGTH_SIZE..PROBED)? else { return None };
    // #KMB is a sample inside an attitude datagram.
    let named = letters.iter().all(u8::is_ascii_uppercase) && letters != b"KMB";
    named.then(|| kind([letters[0], letters[1], letters[2]]))
}

pub(crate) struct Framing;

impl Syntax for Framing {
    fn find(&self, bytes: &[u8]) -> Option<usize> {
        memchr::memchr_iter(b'#', bytes.get(LENGTH_SIZE..)?).find(|&start| kind_of(&bytes[start..]).is_some())
    }

    fn probe(&self, bytes: &[u8]) -> Probe {
        if bytes.len() < PROBED {
            return Probe::Need(PROBED);
        }
        match (kind_of(bytes), u32::at(bytes, 0).unwrap_or(0) as usize) {
            (None, _) => Probe::Invalid("no datagram starts here"),
            (Some(kind), length) if length >= HEADER_SIZE + LENGTH_SIZE => Probe::Frame { length, kind },
            _ => Probe::Invalid("a datagram is shorter than its header"),
        }
    }

    fn verify(&self, _kind: u32, frame: &[u8]) -> Integrity {
        if frame.first_chunk::<LENGTH_SIZE>() == frame.last_chunk() {
            Integrity::Consistent
        } else {
            Integrity::Broken("the lengths at the two ends of a datagram differ")
        }
    }
}
