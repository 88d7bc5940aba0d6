//! Where datagrams begin and end, and which byte order they have.

use swathe_wire::{Integrity, Number, Probe, Syntax, byte_sum};

use crate::records::{HEADER_SIZE, TRAILER_SIZE};

const START_MARK: u8 = 2;
const END_MARK: u8 = 3;

/// The type of the runtime parameters, and the size of their frame.
const RUNTIME: u32 = b'R' as u32;
const RUNTIME_SIZE: usize = 56;

/// The length comes first, and does not count itself.
const LENGTH_SIZE: usize = 4;
const KIND_AT: usize = 5;
const DATE_AT: usize = 8;
const MILLISECONDS_AT: usize = 12;
pub(crate) const SERIAL_NUMBER_AT: usize = 18;

/// Sonars split what passes 64 kB, but programs that rewrite their files do not always.
const LONGEST: usize = 4 << 20;
/// With no date to tell the byte order by, a length must be one that is absurd the other way round.
const LONGEST_UNDATED: usize = 0xffff;
/// A day with a leap second, ms.
const LONGEST_DAY: u32 = 86_401_000;

/// The order of the bytes of a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ByteOrder {
    Little,
    Big,
}

impl ByteOrder {
    /// That of the datagram at the start of `bytes`; `None` if no datagram starts there. Nothing marks the
    /// order, so it is the one in which the date, the time and the length can be right.
    #[inline]
    pub(crate) fn of(bytes: &[u8]) -> Option<Self> {
        let header = bytes.get(..HEADER_SIZE)?;
        let marked = header[LENGTH_SIZE] == START_MARK && header[KIND_AT].is_ascii_graphic();
        [Self::Little, Self::Big].into_iter().find(|order| marked && order.fits(header))
    }

    #[inline]
    fn read<T: Number>(self, bytes: &[u8], offset: usize) -> T {
        let number = T::at(bytes, offset).unwrap_or_else(T::blank);
        if self == Self::Big { number.swapped() } else { number }
    }

    /// The length of the whole frame.
    #[inline]
    fn length(self, header: &[u8]) -> usize {
        (self.read::<u32>(header, 0) as usize).saturating_add(LENGTH_SIZE)
    }

    #[inline]
    fn fits(self, header: &[u8]) -> bool {
        let longest = match self.read::<u32>(header, DATE_AT) {
            // MB-System opens its files with installation datagrams that have no date.
            0 => LONGEST_UNDATED,
            date if is_date(date) => LONGEST,
            _ => return false,
        };
        (HEADER_SIZE + TRAILER_SIZE..=longest).contains(&self.length(header))
            && self.read::<u32>(header, MILLISECONDS_AT) < LONGEST_DAY
    }
}

/// Whether the digits of `date` are a year, a month and a day.
fn is_date(date: u32) -> bool {
    (1970..=2100).contains(&(date / 10_000))
        && (1..=12).contains(&(date / 100 % 100))
        && (1..=31).contains(&(date % 100))
}

pub(crate) struct Framing;

impl Syntax for Framing {
    fn max_length(&self) -> usize {
        LONGEST
    }

    fn find(&self, bytes: &[u8]) -> Option<usize> {
        memchr::memchr_iter(START_MARK, bytes.get(LENGTH_SIZE..)?)
            .find(|&start| ByteOrder::of(&bytes[start..]).is_some())
    }

    fn probe(&self, bytes: &[u8]) -> Probe {
        if bytes.get(LENGTH_SIZE).is_some_and(|&mark| mark != START_MARK) {
            return Probe::Invalid("no datagram starts here");
        }
        if bytes.len() < HEADER_SIZE {
            return Probe::Need(HEADER_SIZE);
        }
        match ByteOrder::of(bytes) {
            Some(order) => Probe::Frame { length: order.length(bytes), kind: bytes[KIND_AT].into() },
            None => Probe::Invalid("a datagram has an impossible type, length, date or time"),
        }
    }

    fn verify(&self, kind: u32, frame: &[u8]) -> Integrity {
        let (Some(order), Some((content, trailer))) =
            (ByteOrder::of(frame), frame.split_last_chunk::<TRAILER_SIZE>())
        else {
            return Integrity::Broken("a datagram is shorter than its header");
        };
        if byte_sum(&content[KIND_AT..]) as u16 == order.read::<u16>(trailer, 1) {
            Integrity::Verified
        } else if trailer[0] == END_MARK {
            Integrity::BadChecksum
        } else if kind == RUNTIME && frame.len() == RUNTIME_SIZE && *trailer == [0; TRAILER_SIZE] {
            // An EM 120 can leave the end mark and the checksum of these blank.
            Integrity::Unchecked
        } else {
            Integrity::Broken("a datagram lacks its end mark")
        }
    }
}
