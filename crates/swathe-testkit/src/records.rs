//! The property that every declared record encodes back to its own bytes.

use fastrand::Rng;
use swathe_wire::{RecordInfo, SampleType, Shape};

/// An integer that is mostly a usable count, code or stride.
fn integer(kind: SampleType, random: &mut Rng, out: &mut Vec<u8>) {
    let value = match (kind, random.u8(..10)) {
        (SampleType::F32 | SampleType::F64, _) | (_, 0) => random.u64(..),
        (_, 1..=2) => random.u64(4..64),
        _ => random.u64(..4),
    };
    out.extend(&value.to_le_bytes()[..kind.size()]);
}

fn generate(shape: &Shape, random: &mut Rng, out: &mut Vec<u8>) {
    match *shape {
        Shape::Code(kind, names) if !names.is_empty() && random.u8(..4) > 0 => {
            out.extend(&names[random.usize(..names.len())].0.to_le_bytes()[..kind.size()]);
        }
        Shape::Flags(kind, names) => {
            let bits = names.iter().fold(0, |bits, (mask, _)| bits | mask & random.u64(..));
            out.extend(&bits.to_le_bytes()[..kind.size()]);
        }
        Shape::Number(kind) | Shape::BigEndian(kind) | Shape::Code(kind, _) => integer(kind, random, out),
        Shape::Text(size) | Shape::Reserved(size) => out.extend((0..size).map(|_| random.u8(..))),
        Shape::Repeated(item, count) => (0..count).for_each(|_| generate(item, random, out)),
        Shape::Sequence(item) => (0..random.u8(..4)).for_each(|_| generate(item, random, out)),
        Shape::Optional(item) => generate(item, random, out),
        Shape::Struct(fields) => fields.iter().for_each(|field| generate(&field.shape, random, out)),
        _ => {}
    }
}

/// Bytes in the form of `shape`, whose counts and codes are mostly usable.
pub fn random_body(shape: &Shape, random: &mut Rng) -> Vec<u8> {
    let mut bytes = Vec::new();
    generate(shape, random, &mut bytes);
    bytes
}

/// Makes seeded bodies for every type in `table`, whole, cut to a shorter length and with an unknown tail,
/// and checks that `recode` gives each one back. `recode` decodes and encodes a body, or gives `None` if it
/// does not decode; each type must decode often enough for the check to mean something.
pub fn check_round_trips(table: &[RecordInfo], recode: impl Fn(u32, &[u8]) -> Option<Vec<u8>>) {
    for record in table {
        let (mut random, mut decoded) = (Rng::with_seed(record.kind.into()), 0);
        for _ in 0..5000 {
            let mut bytes = random_body(&record.shape, &mut random);
            let whole = bytes.len();
            let sparse = random.bool();
            bytes.extend((0..random.usize(..400)).map(|_| if sparse { 0 } else { random.u8(..) }));
            let shorter = random.usize(record.shape.size().min(whole)..=whole);
            for bytes in [&bytes[..], &bytes[..whole], &bytes[..shorter]] {
                if let Some(again) = recode(record.kind, bytes) {
                    assert!(again == bytes, "{} {} changed {bytes:02x?}", record.kind, record.name);
                    decoded += 1;
                }
            }
            if decoded >= 150 {
                break;
            }
        }
        assert!(decoded >= 20, "{} {} decoded only {decoded} times", record.kind, record.name);
    }
}
