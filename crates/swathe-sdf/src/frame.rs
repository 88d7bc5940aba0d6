//! Where pages start and end, with or without the marker that a recorder puts before each.

use std::ops::RangeInclusive;

use swathe_wire::{Integrity, Number, Probe, Reader, Syntax};

use crate::{Packet, records::Body};

pub(crate) const MARKER: [u8; 4] = [0xff; 4];
/// The sizes of the headers of versions 2, 3 and 4.
pub(crate) const HEADER_2: usize = 176;
pub(crate) const HEADER_3: usize = 256;
pub(crate) const HEADER_4: usize = 512;

/// Page versions are model numbers with a small suffix.
const VERSIONS: RangeInclusive<u32> = 3000..=7999;
/// Offsets in a page.
const VERSION: usize = 4;
const DATE: usize = 68;
const HEADER_SIZE: usize = 180;
const EXTENSION_SIZE: usize = 360;
/// The least that is needed to tell the size of a header. No page is shorter.
const LEAST: usize = HEADER_SIZE + 4;

/// The marker's length, or 0 if `frame` has none.
pub(crate) fn marker_size(frame: &[u8]) -> usize {
    if frame.starts_with(&MARKER) { MARKER.len() } else { 0 }
}

/// The size that the header at the start of `page` states, if a header can be that long.
pub(crate) fn stated_header_size(page: &[u8]) -> Option<usize> {
    let size = u32::at(page, HEADER_SIZE)? as usize;
    (size == HEADER_3 || ((HEADER_4..=4096).contains(&size) && size.is_multiple_of(4))).then_some(size)
}

/// Whether `page` may have the oldest header. That does not state its size, so its date must vouch for it.
pub(crate) fn may_be_version_2(page: &[u8]) -> bool {
    let clock = [0..=2200, 1..=12, 1..=31, 0..=23, 0..=59, 0..=60];
    matches!(u32::at(page, VERSION), Some(3000 | 5000))
        && u32::all(page.get(DATE..).unwrap_or_default()).zip(clock).all(|(part, span)| span.contains(&part))
}

/// The vectors of a page whose header states its size.
fn data_area(page: &[u8]) -> Option<&[u8]> {
    let (header, rest) = page.split_at_checked(stated_header_size(page)?)?;
    rest.get(..rest.len().checked_sub(u32::at(header, EXTENSION_SIZE).unwrap_or(0) as usize)?)
}

/// The first offset of four bytes that read as a page version.
fn find_version(bytes: &[u8]) -> Option<usize> {
    const BLOCK: usize = 32;
    let mut at = 0;
    while at < bytes.len() {
        // A test without branches, which the compiler vectorises, passes over most blocks.
        let worth_a_look = bytes[at..].first_chunk::<{ BLOCK + 3 }>().is_none_or(|b| {
            (0..BLOCK).fold(false, |hit, i| {
                hit | ((b[i + 1].wrapping_sub(0x0b) <= 0x14) & (b[i + 2] | b[i + 3] == 0))
            })
        });
        if worth_a_look
            && let Some(found) =
                (at..at + BLOCK).find(|&i| u32::at(bytes, i).is_some_and(|v| VERSIONS.contains(&v)))
        {
            return Some(found);
        }
        at += BLOCK;
    }
    None
}

pub(crate) struct Pages;

impl Syntax for Pages {
    fn max_length(&self) -> usize {
        64 << 20
    }

    fn find(&self, bytes: &[u8]) -> Option<usize> {
        let mut page = 0;
        loop {
            page += find_version(bytes.get(page + VERSION..)?)?;
            match &bytes[..page] {
                before if before.ends_with(&MARKER) => return Some(page - MARKER.len()),
                // A search starts one byte into a frame, and must not find that frame's own page again.
                before if before == &MARKER[1..] => page += 1,
                _ => return Some(page),
            }
        }
    }

    fn probe(&self, bytes: &[u8]) -> Probe {
        let marker = marker_size(bytes);
        let page = &bytes[marker..];
        let (Some(size), Some(kind)) = (u32::at(page, 0), u32::at(page, VERSION)) else {
            return Probe::Need(marker + VERSION + 4);
        };
        let size = size as usize;
        if !VERSIONS.contains(&kind) {
            return Probe::Invalid("no page header");
        }
        if !(LEAST..self.max_length()).contains(&size) {
            return Probe::Invalid("a page has an impossible length");
        }
        if page.len() < LEAST {
            return Probe::Need(marker + LEAST);
        }
        let stated = stated_header_size(page).filter(|&header| header <= size);
        let believed = match stated {
            // Only the usual size vouches for a version that is not known.
            Some(header) => header == HEADER_4 || crate::records::is_known(kind),
            None => may_be_version_2(page),
        };
        match believed {
            true => Probe::Frame { length: marker + size, kind },
            false => Probe::Invalid("a page's header has an impossible size"),
        }
    }

    fn verify(&self, kind: u32, frame: &[u8]) -> Integrity {
        // The usual case, without decoding the header.
        let data = data_area(&frame[marker_size(frame)..]).map(Reader::new);
        if data.is_some_and(|data| Body::read(kind, &data).is_ok_and(|body| body.is_whole())) {
            return Integrity::Consistent;
        }
        match Packet::decode(frame) {
            Err(_) => Integrity::Broken("a page's vectors and extension do not add up to its length"),
            Ok(page) if page.body.is_whole() => Integrity::Consistent,
            // Even a whole extension at its end may be that of a later page.
            Ok(_) => Integrity::Unchecked,
        }
    }
}
