//! XTF against recordings, against bytes laid out from the specification's offsets, and against itself.

mod declarations;
mod multibeam;
mod recorded;
mod sensors;
mod sonar;
mod soundings;
mod writing;

use swathe_model::{Item, Time};
use swathe_testkit::{check_decoder, decode, items_of, laid_out};
use swathe_xtf::Xtf;

/// The time in every packet that [`dated`] makes.
fn noon() -> Time {
    Time::from_unix(1_709_208_000, 0)
}

/// Gives `bytes` the signature, the type and the length of a packet.
fn packet(kind: u8, mut bytes: Vec<u8>) -> Vec<u8> {
    let length = bytes.len() as u32;
    bytes[..3].copy_from_slice(&[0xce, 0xfa, kind]);
    bytes[10..14].copy_from_slice(&length.to_le_bytes());
    bytes
}

/// A packet of noon on 29 February 2024.
fn dated(kind: u8, mut bytes: Vec<u8>) -> Vec<u8> {
    bytes[14..21].copy_from_slice(&laid_out![7; 0 => 2024u16, 2 => [2u8, 29, 12]]);
    packet(kind, bytes)
}

/// A file header for positions in degrees, with these blocks for sonar channels and then for bathymetry.
fn header(sonar: &[Vec<u8>], bathymetry: &[Vec<u8>]) -> Vec<u8> {
    let fixed =
        laid_out![256; 0 => 123u8, 164 => 3u16, 166 => sonar.len() as u16, 168 => bathymetry.len() as u16];
    let mut bytes = [fixed, sonar.concat(), bathymetry.concat()].concat();
    bytes.resize(bytes.len().next_multiple_of(1024), 0);
    bytes
}

/// The items of a file of these frames, which must be whole.
fn read(frames: &[Vec<u8>]) -> Vec<Item> {
    check_decoder(&Xtf, &frames.concat());
    decode(&Xtf, &frames.concat()).items
}

fn says(items: &[Item], words: &str) -> bool {
    items_of!(items, Notice).iter().any(|notice| notice.text.contains(words))
}
