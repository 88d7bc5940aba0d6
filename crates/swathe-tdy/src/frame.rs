//! Where packets begin and end.

use swathe_wire::{Integrity, Number, Probe, Syntax};

use crate::records::{FileHeader, Sensor, Sonar};

const HEADER_MAGIC: &[u8; 7] = b"Teledyn";
const SONAR_MAGIC: &[u8; 7] = b"TDYMB01";
const SENSOR_MAGIC: &[u8; 7] = b"TDYRTA1";
/// The spellings of the mark that ends a sonar packet. The first is written.
pub(crate) const END_MARKS: [&[u8]; 3] = [b"TDYMB01_END", b"TDY_MB01END", b"TDY_END"];

const HEADER_SIZE: usize = 61;
/// Where a sonar packet's table of offsets begins.
pub(crate) const TABLE_START: usize = 37;
/// Where a sensor packet's text begins.
const TEXT_START: usize = 31;
const LONGEST_TEXT: usize = 4096;

/// The type of packet that `bytes` begin with, going by the magic alone.
#[inline]
pub(crate) fn kind_of(bytes: &[u8]) -> Option<u32> {
    match bytes.first_chunk()? {
        SENSOR_MAGIC => Some(Sensor::KIND),
        SONAR_MAGIC => Some(Sonar::KIND),
        HEADER_MAGIC => Some(FileHeader::KIND),
        _ => None,
    }
}

/// The end mark that `bytes` finish with.
pub(crate) fn end_mark(bytes: &[u8]) -> Option<&'static [u8]> {
    END_MARKS.into_iter().find(|mark| bytes.ends_with(mark))
}

/// Whether a sonar packet's table holds `offset`. Its count may leave out the entry of the end mark.
fn is_listed(frame: &[u8], offset: usize) -> bool {
    let Some([count, table @ ..]) = frame.get(TABLE_START - 1..) else { return false };
    u32::all(table).take(usize::from(*count) + 1).any(|entry| entry as usize == offset)
}

fn is_text(bytes: &[u8]) -> bool {
    bytes.iter().fold(true, |all, byte| all & matches!(byte, b' '..=b'~' | b'\r' | b'\n'))
}

pub(crate) struct Framing;

impl Syntax for Framing {
    fn find(&self, bytes: &[u8]) -> Option<usize> {
        memchr::memchr_iter(b'T', bytes)
            .find(|&at| kind_of(&bytes[at..]).is_some() && !bytes[at..].starts_with(END_MARKS[0]))
    }

    fn probe(&self, bytes: &[u8]) -> Probe {
        let Some(kind) = kind_of(bytes) else {
            let begun =
                [HEADER_MAGIC, SONAR_MAGIC, SENSOR_MAGIC].iter().any(|magic| magic.starts_with(bytes));
            return if begun { Probe::Need(7) } else { Probe::Invalid("no TDY packet starts here") };
        };
        let number =
            |at: usize| bytes[at..].first_chunk().map_or(0, |four| u32::from_le_bytes(*four) as usize);
        match kind {
            Sensor::KIND if bytes.len() < TEXT_START => Probe::Need(TEXT_START),
            Sensor::KIND => match number(27) {
                length @ ..=LONGEST_TEXT => Probe::Frame { length: TEXT_START + length, kind },
                _ => Probe::Invalid("a sensor packet's text is impossibly long"),
            },
            Sonar::KIND if bytes.len() < 11 => Probe::Need(11),
            Sonar::KIND if bytes.starts_with(END_MARKS[0]) => Probe::Invalid("an end mark has no packet"),
            Sonar::KIND => match number(7) {
                length if length >= TABLE_START + END_MARKS[2].len() => Probe::Frame { length, kind },
                _ => Probe::Invalid("a sonar packet is shorter than its header"),
            },
            _ if bytes.len() < HEADER_SIZE => Probe::Need(HEADER_SIZE),
            // The date tells the header from a text that begins with the maker's name.
            _ if bytes[50..55].iter().zip([12, 31, 24, 59, 60]).all(|(&part, most)| part <= most) => {
                Probe::Frame { length: HEADER_SIZE, kind }
            }
            _ => Probe::Invalid("a file header has an impossible date"),
        }
    }

    fn verify(&self, kind: u32, frame: &[u8]) -> Integrity {
        match kind {
            Sonar::KIND => match end_mark(frame) {
                Some(mark) if is_listed(frame, frame.len() - mark.len()) => Integrity::Consistent,
                // The mark may be that of a later packet.
                Some(_) => Integrity::Unchecked,
                None => Integrity::Broken("a sonar packet lacks its end mark"),
            },
            Sensor::KIND if frame.ends_with(b"\n") && frame.get(TEXT_START..).is_some_and(is_text) => {
                Integrity::Consistent
            }
            _ => Integrity::Unchecked,
        }
    }
}
