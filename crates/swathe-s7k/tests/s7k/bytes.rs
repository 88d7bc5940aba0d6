//! Records laid out by hand, with nothing from the crate's declarations.

use swathe_model::{Item, Time};
use swathe_s7k::{Packet, S7k};
use swathe_testkit::{check_decoder, decode};

/// Numbers one after another.
macro_rules! numbers {
    ($($value:expr),* $(,)?) => { [$(&$value.to_le_bytes()[..]),*].concat() };
}

/// So many zeros, with numbers at the given offsets.
macro_rules! lay {
    ($size:expr; $($offset:expr => $value:expr),* $(,)?) => {{
        let mut bytes = vec![0u8; $size];
        $(crate::bytes::put(&mut bytes, $offset, &$value.to_le_bytes());)*
        bytes
    }};
}

pub fn put(bytes: &mut [u8], offset: usize, value: &[u8]) {
    bytes[offset..][..value.len()].copy_from_slice(value);
}

pub fn floats(values: &[f32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

/// 2021-11-01 12:00 UTC, and `seconds`.
pub fn at(seconds: f64) -> Time {
    Time::from_unix(1_635_768_000, 0).after(seconds)
}

/// A record that is still to be framed.
#[derive(Clone)]
pub struct Raw {
    pub kind: u32,
    pub seconds: f32,
    pub device: u32,
    pub enumerator: u16,
    pub body: Vec<u8>,
    pub optional: Vec<u8>,
}

pub fn raw(kind: u32, seconds: f32, parts: &[Vec<u8>]) -> Raw {
    Raw { kind, seconds, device: 7125, enumerator: 0, body: parts.concat(), optional: Vec::new() }
}

impl Raw {
    pub fn of(self, device: u32, enumerator: u16) -> Self {
        Self { device, enumerator, ..self }
    }

    pub fn with(self, optional: &[Vec<u8>]) -> Self {
        Self { optional: optional.concat(), ..self }
    }

    /// The same with other bytes at `offset` in the body.
    pub fn set(mut self, offset: usize, value: &[u8]) -> Self {
        put(&mut self.body, offset, value);
        self
    }

    pub fn bytes(&self) -> Vec<u8> {
        let end = 64 + self.body.len() as u32;
        let frame = lay!(64; 0 => 5u16, 2 => 60u16, 4 => 0xffffu32, 8 => end + self.optional.len() as u32 + 4,
            12 => if self.optional.is_empty() { 0 } else { end }, 20 => 2021u16, 22 => 305u16, 24 => self.seconds,
            28 => 12u8, 30 => 1u16, 32 => self.kind, 36 => self.device, 42 => self.enumerator, 48 => 1u16);
        summed([&frame[..], &self.body, &self.optional, &[0; 4]].concat())
    }
}

/// The record with its checksum made right.
pub fn summed(mut record: Vec<u8>) -> Vec<u8> {
    let end = record.len() - 4;
    let sum: u32 = record[..end].iter().map(|&byte| u32::from(byte)).sum();
    put(&mut record, end, &sum.to_le_bytes());
    record
}

pub fn file(records: &[Raw]) -> Vec<u8> {
    records.iter().flat_map(Raw::bytes).collect()
}

/// The items of records that must all be sound, and must encode back to their own bytes.
pub fn read(records: &[Raw]) -> Vec<Item> {
    for bytes in records.iter().map(Raw::bytes) {
        assert_eq!(Packet::decode(&bytes).unwrap().to_bytes(), bytes);
    }
    check_decoder(&S7k, &file(records));
    decode(&S7k, &file(records)).items
}

pub fn says(items: &[Item], words: &str) -> bool {
    items.iter().any(|item| matches!(item, Item::Notice(notice) if notice.text.contains(words)))
}

/// Settings with 10,000 samples a second and 1480 m/s.
pub fn settings(number: u32, seconds: f32) -> Raw {
    raw(7000, seconds, &[lay!(156; 8 => number, 14 => 400e3f32, 18 => 1e4f32, 146 => 1480f32)])
}

/// One raw detection in beam 7, at 200 samples of 10,000 a second and 0.5 rad.
pub fn detection(number: u32, seconds: f32) -> Raw {
    let header = lay!(99; 8 => number, 14 => 1u32, 18 => 22u32, 27 => 1e4f32);
    raw(7027, seconds, &[header, numbers![7u16, 200f32, 0.5f32, 6u32, 3u32, 0f32]])
}

pub fn geometry(seconds: f32, angles: &[f32]) -> Raw {
    let zeros = vec![0; 4 * angles.len()];
    raw(
        7004,
        seconds,
        &[lay!(12; 8 => angles.len() as u32), zeros.clone(), floats(angles), zeros.clone(), zeros],
    )
}

pub fn position(seconds: f32) -> Raw {
    raw(1003, seconds, &[lay!(37; 8 => 0.9f64, 16 => -0.1f64)])
}
