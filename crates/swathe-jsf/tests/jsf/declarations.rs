//! The declarations and the framing.

use swathe_format::Format;
use swathe_jsf::{Jsf, Packet};
use swathe_testkit::{check_generated, check_round_trips, decode, laid_out, record_table};

use crate::message;

#[test]
fn sizes_are_those_of_the_specification() {
    #[rustfmt::skip]
    let sizes = [
        (40, 100), (80, 240), (82, 80), (181, 64), (182, 24), (426, 8), (428, 0), (1260, 824), (2000, 12), (2002, 12),
        (2020, 44), (2060, 76), (2071, 32), (2080, 72), (2090, 276), (2091, 100), (2100, 32), (2101, 20), (2111, 12),
        (3000, 80), (3001, 32), (3002, 36), (3003, 24), (3004, 56), (3005, 64), (3041, 76), (9001, 16), (9002, 40),
        (9003, 48),
    ];
    let found: Vec<_> = Jsf.records().iter().map(|record| (record.kind, record.shape.full_size())).collect();
    assert_eq!(found, sizes);
}

#[test]
fn every_type_encodes_to_its_own_bytes() {
    check_round_trips(Jsf.records(), |kind, body| {
        let (frame, mut again) = (message(kind as u16, [20, 0], body.to_vec()), Vec::new());
        Packet::decode(&frame).ok()?.encode(&mut again);
        assert_eq!(again[..16], frame[..16]);
        Some(again.split_off(16))
    });
}

#[test]
fn fields_that_feed_nothing_are_at_their_offsets_too() {
    let cases = [
        (40, laid_out![100; 76 => 7i32], "alerts"),
        (40, laid_out![100; 52 => 7i32], "supply"),
        (80, laid_out![240; 76 => 7f32], "gap_filler_offset"),
        (80, laid_out![240; 216 => 7i32], "spherical_correction"),
        (181, laid_out![64; 48 => 7f32], "tow_point_height"),
        (182, laid_out![90; 20 => 7i32], "serial_number"),
        (2071, laid_out![32; 16 => 7f32], "coefficient"),
        (2101, laid_out![20; 12 => 7f32], "distance"),
        (3005, laid_out![64; 16 => 7f32], "dilution"),
        (3041, laid_out![76; 64 => 7f32], "max_angle"),
        (9003, laid_out![44; 42 => 7u8], "pulse"),
    ];
    for (kind, body, field) in cases {
        let frame = message(kind, [0, 0], body);
        assert_eq!(
            Packet::decode(&frame).unwrap().value().get(field).unwrap().as_f64(),
            Some(7.0),
            "{kind} {field}"
        );
    }
}

#[test]
fn unknown_types_are_kept_and_a_negative_size_is_damage() {
    let (mut analog, mut negative) = (message(2040, [102, 0], vec![9; 36]), message(428, [0, 0], Vec::new()));
    (analog[6], negative[15]) = (0, 0x80);
    let read = decode(&Jsf, &[&analog[..], &negative, &analog].concat());
    assert_eq!((&read.frames[..], read.damage[0].length), (&[(0, 52, 2040), (68, 52, 2040)][..], 16));
    let mut again = Vec::new();
    Packet::decode(&analog).unwrap().encode(&mut again);
    assert_eq!(again, analog);
}

#[test]
fn the_manual_lists_every_type() {
    check_generated("docs/formats/jsf.md", "records", &record_table(Jsf.records(), |kind| kind.to_string()));
}
