//! Where packets start and end.
//!
//! Only SYNC has a pattern to search for. Waiting for one would cost up to a second after each fault, so any
//! packet whose tag is made of letters serves as well.

use swathe_wire::{Field, Integrity, Probe, Record, Syntax};

use crate::{
    Packet,
    records::{Body, Fathometer, Fragment, Header, Navigation, Orientation, Sonar1, Sonar2, Synchronisation},
};

pub(crate) const HEADER: usize = Header::SHAPE.size();
pub(crate) const SYNC_PATTERN: [u8; 3] = [0xaa; 3];
/// The longest payload that is believed of a packet that holds no samples.
const LONGEST_OTHER: u32 = 1 << 20;

/// The checksum of both the header and the payload.
pub(crate) fn checksum(bytes: &[u8]) -> u8 {
    // Sums in 8-bit lanes may wrap, which makes this several times as fast as a wider sum.
    let (rows, rest) = bytes.as_chunks::<64>();
    let mut lanes = [0u8; 64];
    for row in rows {
        lanes.iter_mut().zip(row).for_each(|(lane, byte)| *lane = lane.wrapping_add(*byte));
    }
    sum(&lanes).wrapping_add(sum(rest))
}

fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, byte| sum.wrapping_add(*byte))
}

/// Whether a payload is exactly as long as its type or its counts say, for the packets that make up most of a
/// stream. It decodes no more than it must.
fn has_usual_length(kind: u32, payload: &[u8]) -> bool {
    let size = match kind {
        Navigation::KIND => const { Navigation::SHAPE.size() },
        Fathometer::KIND => const { Fathometer::SHAPE.size() },
        Orientation::KIND => const { Orientation::SHAPE.size() },
        Sonar2::KIND => return Sonar2::stated_size(payload) == Some(payload.len() as u64),
        _ => return false,
    };
    size == payload.len()
}

fn is_lettered(tag: u32) -> bool {
    let [first, a, b, last] = tag.to_le_bytes();
    [a, b].iter().all(u8::is_ascii_uppercase)
        && [first, last].iter().all(|c| *c == 0 || c.is_ascii_alphanumeric())
}

pub(crate) struct Packets;

impl Syntax for Packets {
    fn max_length(&self) -> usize {
        32 << 20
    }

    fn find(&self, bytes: &[u8]) -> Option<usize> {
        bytes.windows(HEADER).position(|w| {
            (w[12] == w[13]) & w[9].is_ascii_uppercase() & w[10].is_ascii_uppercase()
                && matches!(self.probe(w), Probe::Frame { .. })
        })
    }

    fn probe(&self, bytes: &[u8]) -> Probe {
        let Some(header) = bytes.first_chunk::<HEADER>() else { return Probe::Need(HEADER) };
        let Ok(Header { size, tag, misc, checksum, .. }) = Header::decode(header) else {
            return Probe::Need(HEADER);
        };
        let (summed, plain) = (checksum == sum(&header[..HEADER - 1]), misc[..2] == [0, 0]);
        if !summed && checksum != 0 {
            return Probe::Invalid("a packet's header checksum fails");
        }
        // Eight bits of checksum pass one run of bytes in 256, so the rest of the header must make sense too.
        let believed = match tag {
            Synchronisation::KIND => misc == SYNC_PATTERN && size < 256,
            Sonar1::KIND | Sonar2::KIND | Fragment::KIND => {
                plain && (size as usize) < self.max_length() - HEADER
            }
            _ if size > LONGEST_OTHER => false,
            _ if is_lettered(tag) => plain || (summed && size == 0),
            _ => summed && tag != 0 && (plain || (size == 0 && tag >> 24 == 0)),
        };
        match believed {
            true => Probe::Frame { length: HEADER + size as usize, kind: tag },
            false => Probe::Invalid("no packet header"),
        }
    }

    fn verify(&self, kind: u32, frame: &[u8]) -> Integrity {
        const MISFIT: Integrity = Integrity::Broken("a packet's fields do not fit its length");
        let Some(([header @ .., header_sum], payload)) = frame.split_first_chunk::<HEADER>() else {
            return MISFIT;
        };
        let fills = has_usual_length(kind, payload)
            || match Packet::decode(frame).map(|packet| packet.body) {
                Err(_) => return MISFIT,
                Ok(Some(Body::Sonar1(sonar))) => sonar.tail.is_empty(),
                Ok(Some(Body::Sonar2(sonar))) => sonar.tail.is_empty(),
                Ok(Some(Body::Fragment(fragment))) => fragment.tail.is_empty(),
                // These are so short that looking inside them for other packets costs little.
                Ok(_) => false,
            };
        let [.., payload_sum] = *header;
        if kind != Synchronisation::KIND
            && payload_sum != 0
            && !payload.is_empty()
            && payload_sum != checksum(payload)
        {
            return Integrity::BadChecksum;
        }
        if fills && *header_sum == sum(header) { Integrity::Consistent } else { Integrity::Unchecked }
    }
}
