//! Where the file header and the packets begin and end.

use swathe_wire::{Integrity, Number, Probe, Syntax};

use crate::{
    layout,
    records::{CHANNEL_INFO_SIZE, FILE_MARK, FileHeader, MAGIC, PING_HEADER_SIZE},
};

/// The bytes that every packet starts with, up to and including its length.
const START_SIZE: usize = 14;
/// The part of the file header before its channel blocks.
const FIXED_SIZE: usize = 256;
/// More channels than any sonar has.
pub(crate) const MOST_CHANNELS: usize = 256;

pub(crate) struct XtfSyntax;

/// The size of a file header that describes `channels`.
pub(crate) fn header_size(channels: usize) -> usize {
    (FIXED_SIZE + channels * CHANNEL_INFO_SIZE).next_multiple_of(1024)
}

/// The header has one byte for a signature, so its counts and its first channel must be believable too.
fn probe_header(bytes: &[u8]) -> Probe {
    let Some(fixed) = bytes.first_chunk::<{ FIXED_SIZE + 8 }>() else { return Probe::Need(FIXED_SIZE + 8) };
    let word = |at: usize| usize::from(u16::from_le_bytes([fixed[at], fixed[at + 1]]));
    let described = word(166) + word(168);
    let all = described + usize::from(fixed[170]) + usize::from(fixed[171]) + word(172);
    let all = all + usize::from(fixed[174]);
    let first_channel = fixed[FIXED_SIZE] < 16 && matches!(word(FIXED_SIZE + 6), 0 | 1 | 2 | 4 | 8);
    if word(164) > 3 || described > MOST_CHANNELS || !first_channel {
        return Probe::Invalid("no file header");
    }
    // Writers disagree on whether the rarer kinds of channel have blocks. The first packet settles it.
    let (short, long) = (header_size(described), header_size(all.min(MOST_CHANNELS)));
    if described > 0 && short == long {
        return Probe::Frame { length: short, kind: FileHeader::KIND };
    }
    match u16::at(bytes, short) {
        None => Probe::Need(short + 2),
        Some(MAGIC) => Probe::Frame { length: short, kind: FileHeader::KIND },
        Some(_) if short < long => Probe::Frame { length: long, kind: FileHeader::KIND },
        Some(_) => Probe::Invalid("no file header"),
    }
}

fn probe_packet(bytes: &[u8]) -> Probe {
    let Some(length) = u32::at(bytes, 10).map(|length| length as usize) else {
        return Probe::Need(START_SIZE);
    };
    let kind = bytes[2];
    let lengths = match kind {
        0 | 2 | 61 | 62 | 65 | 68 | 78 => PING_HEADER_SIZE..=usize::MAX,
        1 => 256..=1024,
        3 | 42 | 84 | 107 => 64..=1024,
        _ => START_SIZE..=usize::MAX,
    };
    if lengths.contains(&length) {
        Probe::Frame { length, kind: kind.into() }
    } else {
        Probe::Invalid("a packet's length does not suit its type")
    }
}

impl Syntax for XtfSyntax {
    fn find(&self, bytes: &[u8]) -> Option<usize> {
        memchr::memmem::find(bytes, &MAGIC.to_le_bytes())
    }

    fn probe(&self, bytes: &[u8]) -> Probe {
        match bytes {
            [] | [0xce] => Probe::Need(START_SIZE),
            [0xce, 0xfa, ..] => probe_packet(bytes),
            [FILE_MARK, ..] => probe_header(bytes),
            _ => Probe::Invalid("no packet starts here"),
        }
    }

    fn verify(&self, kind: u32, frame: &[u8]) -> Integrity {
        let consistent = match kind {
            0 => layout::fitting_width(frame).is_some(),
            1 => frame.len() == 256,
            3 | 42 | 84 | 107 => frame.len() == 64,
            65 | 68 => u32::at(frame, PING_HEADER_SIZE + 4)
                .and_then(|size| (frame.len() - PING_HEADER_SIZE).checked_sub(size.swap_bytes() as usize))
                .is_some_and(|padding| padding <= layout::MOST_PADDING),
            _ => false,
        };
        // What passes for padding may be a short packet.
        let tail = frame.get(frame.len().saturating_sub(layout::MOST_PADDING).max(1)..).unwrap_or_default();
        let padded = matches!(kind, 0 | 65 | 68);
        let doubtful = || tail.windows(2).any(|pair| pair == MAGIC.to_le_bytes());
        if consistent && !(padded && doubtful()) { Integrity::Consistent } else { Integrity::Unchecked }
    }
}
