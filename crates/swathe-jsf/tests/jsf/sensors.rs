//! The sensor messages, laid out from the specification's offsets.

use swathe_model::{Anchor, Item, Origin, Position, Quantity::*, Severity};
use swathe_testkit::{items_of, laid_out};

use crate::{NOON, after_noon, assert_close, assert_readings, degrees, message, pings::sonar, read, says};

/// A sensor's message that arrived 250 ms after noon.
fn stamped(kind: u16, port: u8, mut body: Vec<u8>) -> Vec<u8> {
    body[..8].copy_from_slice(&laid_out![8; 0 => [NOON, 250]]);
    message(kind, [101, port], body)
}

/// Asserts roll, pitch and heading in degrees, and heave up.
#[track_caller]
fn assert_motion(items: &[Item], angles: [f64; 3], heave: Option<f64>) {
    let attitude = items_of!(items, Attitude)[0];
    assert_close(degrees([attitude.roll, attitude.pitch, attitude.heading]), angles);
    assert_eq!(attitude.heave, heave);
}

#[test]
fn pitch_and_roll() {
    let body = |valid: u32| laid_out![44; 24 => [1024i16, -2048], 32 => 500i16, 34 => 33_670u16, 36 => valid];
    let items = read(&[stamped(2020, 0, body(0x3c0)), stamped(2020, 0, body(0x3f))]);
    assert_eq!((items.len(), items[0].time()), (1, Some(after_noon(0.25))));
    assert_motion(&items, [-11.25, 5.625, 336.7], Some(-0.5));
}

#[test]
fn pressure() {
    let body = laid_out![76; 12 => [29_392i32, 11_500, 35_000, 0x37], 32 => [1_490_500i32, 10]];
    let expected = [
        (Pressure, 101_325.7),
        (Temperature, 11.5),
        (Salinity, 35.0),
        (SoundSpeed, 1490.5),
        (SensorDepth, 10.0),
    ];
    assert_readings(&read(&[stamped(2060, 0, body)]), expected);
}

#[test]
fn a_doppler_log_lends_its_sound_speed_to_pings() {
    let body = |valid: u32| {
        laid_out![72;
        12 => valid, 16 => [600i32, 0, 700, 650], 44 => 143u16, 46 => [150i16, -250], 50 => [33_670u16, 35],
        54 => [1150i16, 1490]]
    };
    let items = read(&[
        stamped(2080, 0, body(0x1fe0)),
        stamped(2080, 0, body(0x8000_1fe0)),
        sonar([20, 0], vec![0; 240], &[1]),
    ]);
    assert_motion(&items, [-2.5, 1.5, 336.7], None);
    assert_readings(
        &items,
        [(Altitude, 6.5), (SensorDepth, 14.3), (Temperature, 11.5), (Salinity, 35.0), (SoundSpeed, 1490.0)],
    );
    assert_eq!(items_of!(items, Trace)[0].ping.sound_speed, Some(1490.0));
    assert_eq!(items_of!(items, Notice)[0].severity, Severity::SonarFault);
}

#[test]
fn situation() {
    let body = laid_out![276;
        12 => 0xc0_627fu32, 20 => NOON as u64 * 1_000_000 + 123_456, 28 => [48.5f64, -68.25, 14.0, 350.0, 2.0, -3.0],
        92 => 0.5f64, 124 => [0f64, -2.0], 196 => [3f64, 4.0]];
    let items = read(&[stamped(2090, 0, body)]);
    let fix = items_of!(items, Fix)[0];
    assert_eq!((fix.time, Some(fix.position)), (after_noon(0.123_456), Position::from_degrees(-68.25, 48.5)));
    assert_close([fix.speed, fix.course.map(f64::to_degrees), fix.accuracy], [2.0, 270.0, 5.0]);
    assert_motion(&items, [-3.0, 2.0, 350.0], Some(-0.5));
    assert_readings(&items, [(SensorDepth, 14.0)]);
}

#[test]
fn compact_situation() {
    let body = laid_out![100;
        12 => 0x1ffeu32, 28 => [48.5f64, -68.25], 44 => [14f32, 6.0, 0.5, 0.0, 2.0, 0.0, 2.0, -3.0, 350.0, 1490.0, 11.5]];
    let items = read(&[stamped(2091, 0, body)]);
    let fix = items_of!(items, Fix)[0];
    assert_eq!(
        (fix.origin.anchor, Some(fix.position)),
        (Anchor::Sonar, Position::from_degrees(-68.25, 48.5))
    );
    assert_close([fix.speed, fix.course.map(f64::to_degrees)], [2.0, 90.0]);
    assert_motion(&items, [-3.0, 2.0, 350.0], Some(-0.5));
    assert_readings(
        &items,
        [(SensorDepth, 14.0), (Altitude, 6.0), (SoundSpeed, 1490.0), (Temperature, 11.5)],
    );
}

#[test]
fn cable_counter() {
    let body = |valid: i16| stamped(2100, 0, laid_out![32; 12 => 120.5f32, 20 => valid]);
    assert_readings(&read(&[body(1), body(0)]), [(CableOut, 120.5)]);
}

#[test]
fn sentences_outrank_held_positions_but_not_interpolated_ones() {
    let nmea =
        |port| stamped(2002, port, [&[0; 12][..], b"$GPGLL,4830.0,N,06815.0,W,120000.1,A\r\n\0"].concat());
    let ping = |side| sonar([20, side], laid_out![240; 30 => 0x2001u16, 80 => [1i32, 1], 88 => 2i16], &[1]);
    let items = read(&[nmea(1), nmea(2), ping(0), ping(1)]);
    let [first, second, own] = items_of!(items, Fix)[..] else { panic!("three fixes") };
    assert_eq!((first.time, Some(first.position)), (after_noon(0.1), Position::from_degrees(-68.25, 48.5)));
    assert!(
        [own.origin, first.origin, second.origin, Origin::ping_headers(Anchor::Sonar)]
            .is_sorted_by(|a, b| a < b)
    );
}

#[test]
fn the_specifications_example_of_a_platform() {
    let ticks = 621_355_968_000_000_000 + i64::from(NOON) * 10_000_000 + 1;
    let body = |platform: u16| {
        laid_out![96;
        0 => ticks, 32 => [platform, 1], 36 => 4u32,
        40 => 0u16, 42 => [16u8, 3], 46 => 1u16, 48 => 6.5f64,
        56 => 7u16, 58 => [4u8, 0],
        60 => 12u16, 62 => [24u8, 3], 66 => 3u16, 68 => [-68.25f64, 48.5],
        84 => 2u16, 86 => [12u8, 2], 90 => 2u16, 92 => 120.5f32]
    };
    let items = read(&[message(9002, [0, 0], body(1)), message(9002, [0, 0], body(0))]);
    let [fish, boat] = items_of!(items, Fix)[..] else { panic!("two fixes") };
    assert_eq!((fish.time, Some(fish.position)), (after_noon(1e-7), Position::from_degrees(-68.25, 48.5)));
    assert_eq!((fish.origin.anchor, boat.origin.anchor, items.len()), (Anchor::Sonar, Anchor::Sensor, 5));
    assert_readings(&items, [(Altitude, 6.5), (CableOut, 120.5), (CableOut, 120.5)]);
}

#[test]
fn faults_and_offsets_are_reported_only_when_there_are_some() {
    assert_eq!(
        read(&[message(40, [0, 0], laid_out![100; 39 => 1u8]), message(181, [0, 0], vec![0; 64])]),
        []
    );
    let status = laid_out![100; 36 => 4u8, 39 => 5u8, 41 => 0x80u8];
    let items = read(&[message(40, [0, 0], status), message(181, [0, 0], laid_out![64; 16 => 2f32])]);
    assert!(["self-test", "disk", "pulse per second", "offsets"].iter().all(|words| says(&items, words)));
}

#[test]
fn a_target_is_a_mark_at_its_own_position() {
    let mut body = laid_out![830; 0 => [NOON, 250], 14 => 2i16, 16 => [-2_520_000f32, 30_180_000.0]];
    body[96..101].copy_from_slice(b"Wreck");
    body[176..185].copy_from_slice(b"12 m long");
    let items = read(&[message(1260, [20, 0], body)]);
    let mark = items_of!(items, Mark)[0];
    assert_eq!((mark.time, &*mark.text), (after_noon(0.25), "Wreck: 12 m long"));
    let (longitude, latitude) = mark.position.and_then(Position::degrees).unwrap();
    assert_close([Some(longitude), Some(latitude)], [-4.2, 50.3]);
}

#[test]
fn the_status_tells_of_a_bad_clock_but_not_of_a_usual_one() {
    let status = |body| read(&[message(40, [0, 0], body)]);
    assert_eq!(status(laid_out![100; 41 => 0x11u8, 68 => 0x01u8]), []);
    assert!(says(&status(laid_out![100; 41 => 0x31u8]), "1 s or more out"));
    assert!(says(&status(laid_out![100; 76 => 1i32 << 5]), "not synchronised"));
    assert!(says(&status(laid_out![100; 69 => 0x50u8]), "could not parse"));
}
