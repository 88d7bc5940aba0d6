//! JSF against known files, against bytes laid out from the specification's offsets, and against itself.

mod bathymetry;
mod declarations;
mod known_files;
mod pings;
mod sensors;
mod writing;

use swathe_jsf::Jsf;
use swathe_model::{Item, Time};
use swathe_testkit::{check_decoder, decode, items_of, laid_out};

/// Noon on 29 February 2024, in Unix seconds.
const NOON: i32 = 1_709_208_000;

fn after_noon(seconds: f64) -> Time {
    Time::from_unix(NOON.into(), 0).after(seconds)
}

/// A message of protocol 13 from a subsystem and a channel.
fn message(kind: u16, source: [u8; 2], body: Vec<u8>) -> Vec<u8> {
    [
        laid_out![16; 0 => 0x1601u16, 2 => 13u8, 4 => kind, 6 => 2u8, 7 => source, 12 => body.len() as u32],
        body,
    ]
    .concat()
}

/// The items of a file of these messages, which must be whole.
fn read(messages: &[Vec<u8>]) -> Vec<Item> {
    check_decoder(&Jsf, &messages.concat());
    decode(&Jsf, &messages.concat()).items
}

fn says(items: &[Item], words: &str) -> bool {
    items_of!(items, Notice).iter().any(|notice| notice.text.contains(words))
}

/// Asserts that values are present and within a millionth of those expected, or of one if that is more.
#[track_caller]
fn assert_close<const N: usize>(found: [Option<f64>; N], expected: [f64; N]) {
    let close = |(found, expected): (Option<f64>, f64)| {
        found.is_some_and(|found| (found - expected).abs() <= 1e-6 * expected.abs().max(1.0))
    };
    assert!(found.into_iter().zip(expected).all(close), "{found:?} is not {expected:?}");
}

fn degrees<const N: usize>(radians: [Option<f64>; N]) -> [Option<f64>; N] {
    radians.map(|angle| angle.map(f64::to_degrees))
}

/// Asserts the readings among `items`, in order.
#[track_caller]
fn assert_readings<const N: usize>(items: &[Item], expected: [(swathe_model::Quantity, f64); N]) {
    let found = items_of!(items, Reading);
    assert!(found.iter().map(|reading| reading.quantity).eq(expected.map(|pair| pair.0)), "{found:?}");
    assert_close(std::array::from_fn(|index| Some(found[index].value)), expected.map(|pair| pair.1));
}
