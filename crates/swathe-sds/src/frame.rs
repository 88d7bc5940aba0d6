//! Where packets start and end.
//!
//! Only SYNC has a pattern to search for. Waiting for one would cost up to a second after each fault, so any
//! packet whose tag is made of letters serves as well.

use swathe_wire::{Field, Integrity, Probe, Record, Syntax, byte_sum};

use crate::{
    Packet,
    records::{Body, Fragment, Header, Sonar1, Sonar2, Synchronisation},
};

pub(crate) const HEADER: usize = Header::SHAPE.size();
pub(crate) const SYNC_PATTERN: [u8; 3] = [0xaa; 3];
/// The longest payload that is believed of a packet that holds no samples.
const LONGEST_OTHER: u32 = 1 << 20;

/// The checksum of both the header and the payload.
pub(crate) fn checksum(bytes: &[u8]) -> u8 {
    byte_sum(bytes) as u8
}

fn header_sum(header: &[u8]) -> u8 {
    header.iter().take(HEADER - 1).fold(0, |sum, byte| sum.wrapping_add(*byte))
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
        if bytes.len() < HEADER {
            return Probe::Need(HEADER);
        }
        let Ok(Header { size, tag, misc, checksum, .. }) = Header::decode(bytes) else {
            return Probe::Need(HEADER);
        };
        let (summed, plain) = (checksum == header_sum(bytes), misc[..2] == [0, 0]);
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
        let Ok(packet) = Packet::decode(frame) else {
            return Integrity::Broken("a packet's fields do not fit its length");
        };
        let stated = packet.header.misc[2];
        if kind != Synchronisation::KIND
            && stated != 0
            && frame.len() > HEADER
            && stated != checksum(&frame[HEADER..])
        {
            return Integrity::BadChecksum;
        }
        let fills = match &packet.body {
            Some(Body::Sonar1(sonar)) => sonar.tail.is_empty(),
            Some(Body::Sonar2(sonar)) => sonar.tail.is_empty(),
            Some(Body::Fragment(fragment)) => fragment.tail.is_empty(),
            // These are so short that looking inside them for other packets costs nothing.
            _ => false,
        };
        match fills && packet.header.checksum == header_sum(frame) {
            true => Integrity::Consistent,
            false => Integrity::Unchecked,
        }
    }
}
