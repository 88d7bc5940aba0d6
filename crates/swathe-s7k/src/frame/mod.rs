//! How records are framed: the data record frame, and the network frames and length prefixes around it.

mod blocks;
mod network;

use std::{borrow::Cow, sync::LazyLock};

#[doc(hidden)]
pub use blocks::Blocks;
use memchr::memmem::Finder;
pub use network::NetworkFrame;
use network::Wrapping;
use swathe_model::Time;
use swathe_wire::{DecodeError, Integrity, Number, Probe, Record, Reserved, Syntax, byte_sum, flags, group};

use crate::records::Device;

/// The version of the protocol that is written.
pub const VERSION: u16 = 5;
pub(crate) const SYNC: u32 = 0xffff;
/// The size of the checksum that ends every record.
pub(crate) const CHECKSUM: usize = 4;
/// Where the sync pattern is in a record.
const SYNC_AT: usize = 4;

group! {
    /// An instant in UTC. Every field is zero where there is no clock.
    pub struct Timestamp {
        /// Year, with all its digits.
        year: u16,
        /// Day of the year, from 1.
        day: u16,
        /// Seconds past the minute.
        seconds: f32,
        /// Hour.
        hours: u8,
        /// Minute.
        minutes: u8,
    }
}

impl Timestamp {
    /// The instant, if there is such a one.
    pub fn time(&self) -> Option<Time> {
        let Self { year, day, seconds, hours, minutes } = *self;
        Time::from_ordinal(year.into(), day.into(), hours.into(), minutes.into(), seconds.into())
    }
}

/// Rounds to at most 2 µs.
impl From<Time> for Timestamp {
    fn from(time: Time) -> Self {
        let civil = time.civil();
        let seconds = (f64::from(civil.second) + f64::from(civil.nanosecond) / 1e9) as f32;
        Self { year: civil.year, day: civil.day_of_year, seconds, hours: civil.hour, minutes: civil.minute }
    }
}

flags! {
    /// What a frame says about its record.
    pub struct FrameFlags(u16) {
        CHECKSUM = 0x0001 "checksum is filled in",
        RECORDED = 0x8000 "recorded, not live",
    }
}

group! {
    /// The data record frame, which opens every record.
    pub struct Header {
        /// Version of the protocol.
        version: u16,
        /// Bytes from the sync pattern to the body.
        offset: u16,
        /// 0x0000FFFF.
        sync: u32,
        /// Bytes in the whole record, checksum included.
        size: u32,
        /// Bytes from the record's start to its optional data; 0 if it has none.
        optional_offset: u32,
        /// What the optional data are, in their writer's own numbering.
        optional_id: u32,
        /// When the data held.
        time: Timestamp,
        /// Version of the body.
        record_version: u16,
        /// Type of record.
        kind: u32,
        /// The device that the data are about.
        device: Device,
        reserved_1: Reserved<2>,
        /// Tells apart the heads, channels or frequencies of a device.
        enumerator: u16,
        reserved_2: Reserved<4>,
        /// Checksum and provenance.
        flags: FrameFlags,
        reserved_3: Reserved<6>,
        /// Number of fragments; always 0.
        fragments: u32,
        /// Number of this fragment; always 0.
        fragment: u32,
    }
}

impl Header {
    /// Its size in bytes.
    pub const SIZE: usize = 64;

    /// The header of the record in `frame`, whatever is wrapped around that.
    pub fn of(frame: &[u8]) -> Result<Self, DecodeError> {
        Self::decode(&frame[lead(frame)..])
    }

    /// Where the body starts in the record.
    pub(crate) fn body_start(&self) -> usize {
        SYNC_AT + usize::from(self.offset)
    }
}

/// The record in a frame without any network frames or length prefixes: what a `.s7k` file holds, and what
/// [`Packet::decode`](crate::Packet::decode) takes. It is copied only if it came in several packets.
#[inline]
pub fn record_bytes(frame: &[u8]) -> Result<Cow<'_, [u8]>, DecodeError> {
    if u32::at(frame, SYNC_AT) == Some(SYNC) {
        return Ok(frame.into());
    }
    let wrapping = Wrapping::of(frame).map_err(|_| DecodeError::new(0, "a 7k record", "no sync pattern"))?;
    wrapping.record(frame).map_err(|reason| DecodeError::new(0, "whole network packets", reason))
}

/// Where the record starts in a frame.
pub(crate) fn lead(frame: &[u8]) -> usize {
    Wrapping::of(frame).map_or(0, |wrapping| wrapping.lead())
}

/// The size and the type of the record that starts `at` bytes into `bytes`.
#[inline]
fn probe_record(bytes: &[u8], at: usize) -> Result<(usize, u32), Probe> {
    let header = bytes.get(at..at + Header::SIZE).ok_or(Probe::Need(at + Header::SIZE))?;
    let (short, long) = (|at| u16::at(header, at).unwrap_or(0), |at| u32::at(header, at).unwrap_or(0));
    let (body, size, kind) = (SYNC_AT + usize::from(short(2)), long(8) as usize, long(32));
    if long(SYNC_AT) != SYNC {
        Err(Probe::Invalid("no 7k sync pattern"))
    } else if !(1..=15).contains(&short(0)) || !(Header::SIZE..=256).contains(&body) || kind == 0 {
        Err(Probe::Invalid("a 7k record has an impossible version, header size or type"))
    } else if size < body + CHECKSUM {
        Err(Probe::Invalid("a 7k record is shorter than its frame"))
    } else {
        Ok((size, kind))
    }
}

/// What a bare record's checksum says.
fn verify_record(record: &[u8]) -> Integrity {
    let Some((summed, stored)) = record.split_last_chunk::<CHECKSUM>() else { return Integrity::Unchecked };
    if !FrameFlags(u16::at(record, 48).unwrap_or(0)).has(FrameFlags::CHECKSUM) {
        Integrity::Unchecked
    } else if byte_sum(summed) == u32::from_le_bytes(*stored) {
        Integrity::Verified
    } else {
        Integrity::BadChecksum
    }
}

pub(crate) struct Framing;

impl Syntax for Framing {
    fn max_length(&self) -> usize {
        // A ping of full water column in deep water: 1,024 beams of 65,536 four-byte samples.
        257 << 20
    }

    fn find(&self, bytes: &[u8]) -> Option<usize> {
        static PATTERN: LazyLock<Finder> = LazyLock::new(|| Finder::new(b"\xff\xff\0\0"));
        let record = PATTERN.find(bytes.get(SYNC_AT..)?)?;
        let wrapped = |lead: usize| {
            let start = record.checked_sub(lead)?;
            match Wrapping::of(&bytes[start..]) {
                Ok(wrapping) if wrapping.lead() == lead => Some(start),
                Err(Probe::Need(_)) => Some(start),
                _ => None,
            }
        };
        Some(Wrapping::LEADS.into_iter().find_map(wrapped).unwrap_or(record))
    }

    #[inline]
    fn probe(&self, bytes: &[u8]) -> Probe {
        let found = match u32::at(bytes, SYNC_AT) {
            Some(SYNC) => probe_record(bytes, 0),
            _ => Wrapping::of(bytes).map(|wrapping| (wrapping.length(), wrapping.kind)),
        };
        found.map_or_else(|probe| probe, |(length, kind)| Probe::Frame { length, kind })
    }

    fn verify(&self, _kind: u32, frame: &[u8]) -> Integrity {
        if u32::at(frame, SYNC_AT) == Some(SYNC) {
            return verify_record(frame);
        }
        let record =
            Wrapping::of(frame).map_err(|_| "no 7k sync pattern").and_then(|wrapping| wrapping.record(frame));
        match record.map(|record| verify_record(&record)) {
            // The wrapping has stated the length a second time.
            Ok(Integrity::Unchecked) => Integrity::Consistent,
            Ok(integrity) => integrity,
            Err(reason) => Integrity::Broken(reason),
        }
    }

    fn wrapping(&self, frame: &[u8]) -> usize {
        lead(frame)
    }
}
