//! Records laid out by the offsets of the specification, with none of the crate's declarations.

use swathe_testkit::laid_out;
use swathe_wire::Be;

/// 2024-03-14 12:00 UTC.
pub const START: u32 = 1_710_417_600;

pub fn record(kind: u32, body: &[u8]) -> Vec<u8> {
    let size = body.len().next_multiple_of(4);
    let mut bytes = [&laid_out![8; 0 => Be(size as u32), 4 => Be(kind)], body].concat();
    bytes.resize(8 + size, 0);
    bytes
}

/// The same record with a checksum.
pub fn summed(record: &[u8]) -> Vec<u8> {
    let sum: u32 = record[8..].iter().map(|&byte| u32::from(byte)).sum();
    let mut bytes = [&record[..8], &sum.to_be_bytes(), &record[8..]].concat();
    bytes[4] |= 0x80;
    bytes
}

pub fn header(version: &str) -> Vec<u8> {
    record(1, format!("GSF-v{version}\0\0").as_bytes())
}

pub fn parameters(pairs: &[&str]) -> Vec<u8> {
    let mut body = laid_out![10; 0 => Be(START), 8 => Be(pairs.len() as u16)];
    for pair in pairs {
        body.extend((pair.len() as u16 + 1).to_be_bytes());
        body.extend(pair.bytes().chain([0]));
    }
    record(4, &body)
}

pub fn subrecord(kind: u8, content: &[u8]) -> Vec<u8> {
    [&(u32::from(kind) << 24 | content.len() as u32).to_be_bytes(), content].concat()
}

/// The type, storage byte, multiplier and offset of each array.
pub fn scales(factors: &[(u8, u8, u32, i32)]) -> Vec<u8> {
    let mut content = (factors.len() as u32).to_be_bytes().to_vec();
    for &(kind, storage, multiplier, offset) in factors {
        content.extend(laid_out![12; 0 => kind, 1 => storage, 4 => Be(multiplier), 8 => Be(offset)]);
    }
    subrecord(100, &content)
}

/// An array of numbers of `width` bytes.
pub fn array(kind: u8, width: usize, stored: &[i64]) -> Vec<u8> {
    let content: Vec<_> = stored.iter().flat_map(|value| value.to_be_bytes()[8 - width..].to_vec()).collect();
    subrecord(kind, &content)
}

/// The header of a ping of version 3 at 4.2 W, 50.3 N, heading east, with no correctors.
pub fn ping_header(second: u32, beams: u16) -> Vec<u8> {
    laid_out![56;
        0 => Be(START + second), 4 => Be(250_000_000u32), 8 => Be(-42_000_000i32), 12 => Be(503_000_000i32),
        16 => Be(beams), 26 => Be(9999i32), 30 => Be(9000u16), 32 => Be(150i16), 34 => Be(-250i16), 36 => Be(30i16),
        38 => Be(36_100u16), 40 => Be(1000u16), 42 => Be(9_999_990i32), 46 => Be(9_999_990i32),
    ]
}

/// Factors for depths in cm past `depth` metres, and for distances across in cm.
pub fn usual_scales(depth: i32) -> Vec<u8> {
    scales(&[(1, 0, 100, -depth), (2, 0, 100, 0)])
}

/// A ping of three beams, 10 m apart and 1, 2 and 3 m past the offset of depth, with `more` behind its header.
pub fn ping(header: &[u8], more: &[&[u8]]) -> Vec<u8> {
    let arrays = [array(1, 2, &[100, 200, 300]), array(2, 2, &[-1000, 0, 1000])].concat();
    record(2, &[header, &more.concat(), &arrays].concat())
}

/// Two measurements, 20 ms apart.
pub fn motion(second: u32) -> Vec<u8> {
    let body = laid_out![30;
        0 => Be(START + second), 8 => Be(2u16),
        12 => Be(150i16), 14 => Be(-250i16), 16 => Be(30i16), 18 => Be(35_999u16),
        20 => Be(20u16), 22 => Be(9900i16), 24 => Be(9900i16), 26 => Be(9900i16), 28 => Be(36_100u16),
    ];
    record(12, &body)
}

pub fn profile() -> Vec<u8> {
    let body = laid_out![44;
        0 => Be(START - 3600), 8 => Be(START), 16 => Be(-41_000_000i32), 20 => Be(502_000_000i32), 24 => Be(2u32),
        28 => Be(50u32), 32 => Be(151_025u32), 36 => Be(3000u32), 40 => Be(149_050u32),
    ];
    record(3, &body)
}
