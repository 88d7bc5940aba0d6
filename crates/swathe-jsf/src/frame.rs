//! Where messages begin and end.

use swathe_wire::{Integrity, Number, Probe, Syntax};

use crate::records::{Body, DataFormat, HEADER_SIZE, MARKER};

pub(crate) struct JsfSyntax;

/// The size that the counts in a message's body give it, for the types that have counts.
fn counted_size(kind: u32, body: &[u8]) -> Option<usize> {
    let word = |at| u16::at(body, at).map(usize::from);
    let width = |at| Some(2 * DataFormat(i16::at(body, at)?).words()?);
    match kind {
        80 => Some(240 + (word(114)? | (word(16)? >> 8 & 0xf) << 16) * width(34)?),
        82 => (u32::at(body, 12)? as usize).checked_mul(width(36)?)?.checked_add(80),
        3000 => Some(80 + word(12)? * 8),
        _ => None,
    }
}

/// Each type of message with its declared size.
static SIZES: std::sync::LazyLock<Vec<(u32, usize)>> = std::sync::LazyLock::new(|| {
    Body::TABLE.iter().map(|record| (record.kind, record.shape.full_size())).collect()
});

impl Syntax for JsfSyntax {
    fn find(&self, bytes: &[u8]) -> Option<usize> {
        memchr::memmem::find(bytes, &MARKER.to_le_bytes())
    }

    fn probe(&self, bytes: &[u8]) -> Probe {
        if !MARKER.to_le_bytes().starts_with(&bytes[..bytes.len().min(2)]) {
            return Probe::Invalid("no message starts here");
        }
        let Some(&[_, _, protocol, _, low, high, command, .., a, b, c, d]) =
            bytes.first_chunk::<HEADER_SIZE>()
        else {
            return Probe::Need(HEADER_SIZE);
        };
        // The marker is also a common sample, so the small numbers behind it must be small.
        let kind = u16::from_le_bytes([low, high]).into();
        if protocol >= 64 || command >= 16 || kind == 0 {
            return Probe::Invalid("a message's header is impossible");
        }
        match usize::try_from(i32::from_le_bytes([a, b, c, d])) {
            Ok(size) => Probe::Frame { length: HEADER_SIZE + size, kind },
            Err(_) => Probe::Invalid("a message's size is negative"),
        }
    }

    fn verify(&self, kind: u32, frame: &[u8]) -> Integrity {
        let body = frame.get(HEADER_SIZE..).unwrap_or_default();
        let declared = || SIZES.iter().find(|size| size.0 == kind).map(|size| size.1);
        let size = if matches!(kind, 80 | 82 | 3000) { counted_size(kind, body) } else { declared() };
        if size == Some(body.len()) { Integrity::Consistent } else { Integrity::Unchecked }
    }
}
