//! Packets put together by offset, with nothing of the crate's. Tags are spelled as they lie in a file.

use swathe_model::{Item, Trace};
use swathe_sds::{Packet, Sds};
use swathe_testkit::{check_decoder, decode, items_of};

/// The little-endian bytes of some numbers.
#[macro_export]
macro_rules! bytes {
    ($($value:expr),* $(,)?) => { [$(&$value.to_le_bytes()[..]),*].concat() };
}

pub const NONE: f32 = 99_999.99;
/// 2023-11-14 22:13:20.
pub const EPOCH: u32 = 1_700_000_000;

pub fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, byte| sum.wrapping_add(*byte))
}

pub fn packet(tag: &[u8; 4], stamp: u32, payload: &[u8]) -> Vec<u8> {
    let misc = if tag == b"CNYS" { [0xaa; 3] } else { [0, 0, sum(payload)] };
    let header = [&bytes![payload.len() as u32, stamp][..], tag, &misc].concat();
    [&header[..], &[sum(&header)], payload].concat()
}

pub fn sync(stamp: u32, reference: u32) -> Vec<u8> {
    packet(b"CNYS", stamp, &bytes![reference, 1000u16])
}

pub fn cable(stamp: u32) -> Vec<u8> {
    packet(b"1TOC", stamp, &bytes![40f64])
}

/// A channel of a version 2 packet: its sonar type, flags, data type, count and samples.
pub type Listed<'a> = (u16, u16, u16, u16, &'a [u8]);

/// At 900 kHz and 1500 m/s, with a range of 20 ms.
pub fn version_2(ping: u32, channels: &[Listed<'_>]) -> Vec<u8> {
    let mut payload = [bytes![channels.len() as u8, ping, 1500f32], vec![0; 7]].concat();
    for &(sonar, flags, data_type, count, _) in channels {
        payload.extend(bytes![sonar, 0u16, 9e5f32, 20f32, 0f32, flags, data_type, count]);
    }
    channels.iter().for_each(|channel| payload.extend(channel.4));
    payload
}

pub fn snr2(stamp: u32, ping: u32, channels: &[Listed<'_>]) -> Vec<u8> {
    packet(b"RNR2", stamp, &version_2(ping, channels))
}

pub fn snr3(stamp: u32, ping: u32, sonar: u16, first: u16, samples: &[u8]) -> Vec<u8> {
    let head = bytes![
        ping,
        1500f32,
        sonar,
        0u16,
        9e5f32,
        20f32,
        0f32,
        0u16,
        1u16,
        0u16,
        first,
        samples.len() as u16
    ];
    packet(b"SNR2", stamp, &[&head, samples].concat())
}

/// The items of these packets behind a SYNC at stamp 0. Each must also encode back to its bytes.
pub fn items(packets: &[Vec<u8>]) -> Vec<Item> {
    for bytes in packets {
        let mut again = Vec::new();
        Packet::decode(bytes).unwrap().encode(&mut again);
        assert_eq!(&again, bytes);
    }
    let file = [sync(0, EPOCH), packets.concat()].concat();
    check_decoder(&Sds, &file);
    decode(&Sds, &file).items
}

pub fn traces(packets: &[Vec<u8>]) -> Vec<Trace> {
    items_of!(items(packets), Trace).into_iter().cloned().collect()
}

pub fn says(items: &[Item], words: &str) -> bool {
    items_of!(items, Notice).iter().any(|notice| notice.text.contains(words))
}
