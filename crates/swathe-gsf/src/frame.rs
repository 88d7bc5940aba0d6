//! Where records begin and end.
//!
//! GSF has no sync pattern. After damage a record is known by its type, its length and its time.

use swathe_wire::{Field, Integrity, Probe, Record, Syntax, byte_sum};

use crate::packet::{ALIGNMENT, Packet, Prefix};
use crate::records::{
    Body, Comment, Header, History, LonLat, Motion, MotionSample, ProcessingParameters, SensorParameters,
    SingleBeamPing, SoundSpeed, SoundSpeedProfile, Stamp, SubrecordKind, Summary, SwathPing, VERSION_PREFIX,
};

/// Sixteen times what libgsf takes.
const LONGEST: usize = 8 << 20;
/// A search passes over earlier times, in July 1970, since small numbers in an array would pass for them.
const EARLIEST_FOUND: u32 = 1 << 24;
/// The bytes at the start of a body that tell it from other bytes: a time, or the start of the version.
const SIGNATURE: usize = 8;
/// No record of a few fields, and no parameter or host name, is longer than this.
const LONGEST_SMALL: usize = 256;

pub(crate) struct Framing;

/// The fixed size of a type of record, if it is declared.
fn fixed_size(kind: u32) -> Option<usize> {
    const SIZES: [usize; Body::TABLE.len()] = {
        let mut sizes = [0; Body::TABLE.len()];
        let mut index = 0;
        while index < sizes.len() {
            sizes[Body::TABLE[index].kind as usize - 1] = Body::TABLE[index].shape.size();
            index += 1;
        }
        sizes
    };
    SIZES.get((kind as usize).checked_sub(1)?).copied()
}

/// Whether the first bytes of a body of `size` bytes bear out its type.
fn suits(kind: u32, size: usize, body: &[u8]) -> Option<bool> {
    let fixed = fixed_size(kind)?;
    let word = |at: usize| Some(usize::from(u16::from_be_bytes(*body.get(at..)?.first_chunk()?)));
    // The last of the fixed fields counts what follows them.
    let filled_by = |each: usize| Some(size.checked_sub(fixed + each * word(fixed - 2)?)? <= ALIGNMENT);
    let is_placed = || Some(LonLat::decode(body.get(SIGNATURE..)?).ok()?.is_valid());
    match kind {
        Header::KIND => Some(true),
        // A writer may leave it blank.
        Summary::KIND if body.starts_with(&[0; SIGNATURE]) => Some(size == fixed),
        _ if Stamp::decode(body).ok()?.seconds.0 < EARLIEST_FOUND => Some(false),
        SwathPing::KIND => Some(is_placed()? && word(SIGNATURE + LonLat::SHAPE.size())? < size),
        SingleBeamPing::KIND => Some(is_placed()? && size <= LONGEST_SMALL),
        SoundSpeedProfile::KIND => filled_by(SoundSpeed::SHAPE.size()),
        Motion::KIND => filled_by(MotionSample::SHAPE.size()),
        Comment::KIND => filled_by(1),
        ProcessingParameters::KIND | SensorParameters::KIND => {
            Some(word(fixed)? <= LONGEST_SMALL && body.get(fixed + 2)?.is_ascii_alphabetic())
        }
        History::KIND => Some(word(SIGNATURE)? <= LONGEST_SMALL.min(size) && size <= u16::MAX.into()),
        _ => Some(size <= LONGEST_SMALL),
    }
}

/// Whether a record starts here by more than its prefix, which numbers in an array can imitate.
fn is_likely(bytes: &[u8]) -> bool {
    let (Probe::Frame { kind, .. }, Ok((prefix, body))) = (Framing.probe(bytes), Prefix::split(bytes)) else {
        return false;
    };
    suits(kind, prefix.size.0 as usize, body) == Some(true)
}

/// Whether the counts in a body account for all of it but its padding.
fn is_filled(body: &Body<'_>) -> bool {
    let subrecords = match body {
        Body::SwathPing(ping) => &ping.subrecords.0[..],
        Body::SingleBeamPing(ping) => &ping.subrecords.0[..],
        _ => &[],
    };
    // The prefix of a record that has been swallowed looks like this.
    let swallowed =
        subrecords.iter().any(|part| part.kind == SubrecordKind::NO_SENSOR && !part.bytes.is_empty());
    !swallowed && body.tail().len() <= ALIGNMENT
}

impl Syntax for Framing {
    fn max_length(&self) -> usize {
        LONGEST
    }

    fn find(&self, bytes: &[u8]) -> Option<usize> {
        let declared = 1..=Body::TABLE.len() as u8;
        bytes.array_windows().enumerate().position(|(at, prefix): (usize, &[u8; 8])| {
            matches!(prefix, [0, _, _, _, 0 | 0x80, 0, 0, kind] if declared.contains(kind))
                && is_likely(&bytes[at..])
        })
    }

    fn probe(&self, bytes: &[u8]) -> Probe {
        const NONE: Probe = Probe::Invalid("no GSF record starts here");
        let (prefix, body) = match Prefix::split(bytes) {
            Ok(parts) => parts,
            Err(_) if bytes.first().is_some_and(|&byte| byte != 0) => return NONE,
            Err(needed) => return Probe::Need(needed),
        };
        let kind = prefix.kind();
        let size = prefix.size.0 as usize;
        let start = bytes.len() - body.len();
        if kind == 0 || size == 0 || size > LONGEST || !prefix.is_plain() {
            return NONE;
        }
        let frame = Probe::Frame { length: start + size, kind };
        let Some(least) = fixed_size(kind) else {
            return if size.is_multiple_of(ALIGNMENT) { frame } else { NONE };
        };
        match Stamp::decode(body) {
            _ if size < least => Probe::Invalid("a record is shorter than its type allows"),
            Err(_) => Probe::Need(start + SIGNATURE),
            Ok(_) if kind == Header::KIND && body.starts_with(VERSION_PREFIX.as_bytes()) => frame,
            Ok(stamp) if kind != Header::KIND && stamp.is_valid() => frame,
            Ok(_) => NONE,
        }
    }

    fn verify(&self, _: u32, frame: &[u8]) -> Integrity {
        if let Ok((Prefix { checksum: Some(stored), .. }, body)) = Prefix::split(frame) {
            return match stored.0 == byte_sum(body) {
                false => Integrity::BadChecksum,
                true if body.len().is_multiple_of(ALIGNMENT) => Integrity::Verified,
                // The zeros that open the next record add nothing to a sum.
                true => Integrity::Unchecked,
            };
        }
        match Packet::decode(frame) {
            Ok(Packet { body: Some(body), .. })
                if frame.len().is_multiple_of(ALIGNMENT) && is_filled(&body) =>
            {
                Integrity::Consistent
            }
            _ => Integrity::Unchecked,
        }
    }
}
