//! Checks that every format must pass, and the files that tests read.

mod conformance;
pub mod kongsberg;
mod records;
mod table;

use std::path::{Path, PathBuf};

pub use conformance::{check_damage, check_decoder};
pub use records::{check_round_trips, random_body};
use swathe_format::{Batch, DecodeOptions, Format, Losses, Outline, Want};
use swathe_model::{Item, make};
use swathe_wire::{Damage, DecodeError, Event, FrameReader, Framer};
pub use table::{check_generated, record_table};

/// The root of the repository.
pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).expect("crates/ is in the repository").into()
}

/// A path under `../shared`, which must exist. A test that calls this has `#[ignore = "needs ../shared"]`, and
/// `scripts/test` runs it wherever that folder is.
pub fn shared(path: &str) -> PathBuf {
    let path = repository().join("../shared").join(path);
    assert!(path.exists(), "{} is missing: see docs/recordings.md", path.display());
    path
}

/// The bytes of a file under `../shared`, as for [`shared`].
pub fn shared_bytes(path: &str) -> Vec<u8> {
    std::fs::read(shared(path)).expect("the file is readable")
}

/// Everything that reading a file gives.
#[derive(Debug, Default)]
pub struct Decoded {
    /// The offset, length and type of each frame.
    pub frames: Vec<(usize, usize, u32)>,
    /// The items.
    pub items: Vec<Item>,
    /// The spans that held no frame.
    pub damage: Vec<Damage>,
    /// The frames that did not decode.
    pub errors: Vec<DecodeError>,
}

/// Reads a whole file with the default options.
pub fn decode(format: &dyn Format, bytes: &[u8]) -> Decoded {
    decode_with(format, bytes, &DecodeOptions::default())
}

/// Reads a whole file.
pub fn decode_with(format: &dyn Format, bytes: &[u8], options: &DecodeOptions) -> Decoded {
    let (mut decoder, mut batch, mut out) =
        (format.decoder(options), Batch::new(Want::ALL), Decoded::default());
    let mut reader = FrameReader::new(bytes, Framer::new(format.syntax()));
    while let Some(event) = reader.next_event().expect("a slice is readable") {
        match event {
            Event::Damage(damage) => out.damage.push(damage),
            Event::Frame(frame) => {
                out.frames.push((frame.offset as usize, frame.bytes.len(), frame.kind));
                out.errors.extend(decoder.feed(&frame, &mut batch).err().map(|e| e.shifted(frame.offset)));
            }
        }
    }
    decoder.finish(&mut batch);
    Decoded { items: batch.items, ..out }
}

/// Writes a whole file from items in order of time.
pub fn encode(format: &dyn Format, items: &[Item]) -> (Vec<u8>, Losses) {
    let mut outline = make!(Outline { start: items.iter().find_map(Item::time).unwrap_or_default() });
    for item in items {
        if let Item::Trace(trace) = item
            && outline.channels.iter().all(|(channel, _)| *channel != trace.channel)
        {
            outline.channels.push((trace.channel, trace.ping.settings.frequency));
        }
    }
    outline.channels.sort_by_key(|(channel, _)| *channel);
    let (mut encoder, mut out, mut lost) = (format.encoder(&outline), Vec::new(), Losses::default());
    for group in items.chunk_by(|a, b| a.ping().zip(b.ping()).is_some_and(|(a, b)| a.id == b.id)) {
        encoder.write(group, &mut out, &mut lost);
    }
    for patch in encoder.finish(&mut out) {
        out[patch.offset as usize..][..patch.bytes.len()].copy_from_slice(&patch.bytes);
    }
    (out, lost)
}

/// The items of one variant: `items_of!(decoded.items, Trace)`.
#[macro_export]
macro_rules! items_of {
    ($items:expr, $variant:ident) => {
        $items
            .iter()
            .filter_map(
                |item| if let swathe_model::Item::$variant(inner) = item { Some(inner) } else { None },
            )
            .collect::<Vec<_>>()
    };
}

/// Asserts that two numbers differ by at most a tolerance.
#[macro_export]
macro_rules! assert_near {
    ($found:expr, $expected:expr, $tolerance:expr) => {{
        let (found, expected) = (f64::from($found), f64::from($expected));
        assert!((found - expected).abs() <= $tolerance, "{} is {found}, not {expected}", stringify!($found));
    }};
}

/// So many zero bytes, with little-endian values at the offsets that a specification gives:
/// `laid_out![8; 0 => 1u16, 4 => 2.5f32]`.
#[macro_export]
macro_rules! laid_out {
    ($size:expr; $($offset:expr => $value:expr),* $(,)?) => {{
        let mut bytes = vec![0u8; $size];
        $(
            let value = swathe_wire::Field::to_vec(&$value);
            bytes[$offset..][..value.len()].copy_from_slice(&value);
        )*
        bytes
    }};
}
