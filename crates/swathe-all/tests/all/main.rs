//! .all against bytes that are laid out by hand, and against real recordings.

mod pings;
mod recorded;
mod sensors;

use swathe_all::records::Body;
use swathe_all::{All, Packet, to_little_endian};
use swathe_format::Format;
use swathe_model::Item;
use swathe_testkit::kongsberg::all::Recorder;
use swathe_testkit::{
    Decoded, check_damage, check_decoder, check_generated, check_round_trips, decode, record_table,
};

/// Reads an undamaged file, whose datagrams must all encode back to their own bytes.
#[track_caller]
fn read(file: &[u8]) -> Decoded {
    check_decoder(&All, file);
    let decoded = decode(&All, file);
    for &(start, length, _) in &decoded.frames {
        let frame = to_little_endian(&file[start..][..length]);
        let mut again = Vec::new();
        Packet::decode(&frame).unwrap().encode(&mut again);
        assert!(again == *frame, "the datagram at {start} encodes to other bytes");
    }
    decoded
}

fn has_notice(items: &[Item], part: &str) -> bool {
    items.iter().any(|item| matches!(item, Item::Notice(notice) if notice.text.contains(part)))
}

#[test]
fn the_page_lists_the_datagrams() {
    check_generated("docs/formats/all.md", "records", &record_table(All.records(), |kind| kind.to_string()));
}

#[test]
fn every_datagram_encodes_to_its_own_bytes() {
    check_round_trips(Body::TABLE, |kind, bytes| {
        let mut again = Vec::new();
        Body::decode(kind, bytes).ok()??.encode(&mut again);
        Some(again)
    });
}

#[test]
fn both_byte_orders_mean_the_same() {
    let little = read(&Recorder::default().file(3));
    let big = read(&Recorder { big_endian: true, ..Recorder::default() }.file(3));
    assert!(little.items.len() > 20 && little.items == big.items);
}

#[test]
fn damage_costs_only_what_it_touches() {
    for big_endian in [false, true] {
        check_damage(&All, &Recorder { big_endian, ..Recorder::default() }.file(4));
    }
}

#[test]
fn only_runtime_parameters_may_have_a_blank_trailer() {
    let sonar = Recorder::default();
    let frames_with = |kind| {
        let mut blank = sonar.datagram(kind, 0, 0, &[0; 33]);
        blank[53..].fill(0);
        decode(&All, &[sonar.file(1), blank, sonar.file(1)].concat()).frames.len()
    };
    let others = 2 * decode(&All, &sonar.file(1)).frames.len();
    assert_eq!([frames_with(b'R'), frames_with(b'C')], [others + 1, others]);
}

#[test]
fn a_wrong_count_is_an_error_that_says_where() {
    let sonar = Recorder::default();
    let errors = decode(&All, &sonar.datagram(b'A', 0, 0, &[200, 0, 1])).errors;
    assert_eq!((errors[0].offset(), errors[0].field().as_str()), (22, "samples"));
}

#[test]
fn a_type_is_known_by_its_letter() {
    let kinds = ["I", "i", "1", "n", "Z", "XYZ"].map(|code| All.record_kind(code));
    assert_eq!(kinds, [Some(73), Some(105), Some(49), Some(110), None, None]);
}
