//! The installation, sensor packets and notes, laid out from the specification's offsets.

use swathe_model::{Anchor, Origin, Position};
use swathe_testkit::{items_of, laid_out};

use crate::{dated, header, noon, packet, read, says, sonar::block};

fn radians(degrees: [f64; 3]) -> [Option<f64>; 3] {
    degrees.map(|angle| Some(angle.to_radians()))
}

#[test]
fn the_header_gives_sensors_forward_first_and_channels_starboard_first() {
    let mut file_header = header(&[], &[laid_out![128; 0 => 3u8, 48 => [1f32, 2.0, 3.0, 4.0, 5.0, 6.0]]]);
    let fields = laid_out![256;
        178 => 0.5f32, 204 => 250i32, 216 => [7f32, 8.0, -9.0], 232 => [10f32, 11.0, 12.0, 13.0, 14.0, 15.0]];
    file_header[178..256].copy_from_slice(&fields[178..]);
    let items = read(&[file_header]);
    let vessel = items_of!(items, Installation)[0];
    let (sonar, motion) = (vessel.receiver, vessel.motion);
    assert_eq!((vessel.head, vessel.water_line, vessel.position_latency), (Some(0), Some(-0.5), 0.25));
    assert_eq!(
        [sonar.offset, vessel.antenna, motion.offset],
        [[2.0, 1.0, 3.0], [7.0, 8.0, -9.0], [10.0, 11.0, 12.0]]
    );
    assert_eq!([sonar.yaw, sonar.pitch, sonar.roll].map(Some), radians([4.0, 5.0, 6.0]));
    assert_eq!([motion.yaw, motion.pitch, motion.roll].map(Some), radians([13.0, 14.0, 15.0]));
}

#[test]
fn attitude_is_timed_by_its_source_its_calendar_or_its_timer() {
    let values = |mut bytes: Vec<u8>| {
        bytes[30..42].copy_from_slice(&laid_out![12; 0 => [1f32, 2.0, 0.25]]);
        bytes[50..54].copy_from_slice(&90f32.to_le_bytes());
        packet(3, bytes)
    };
    let items = read(&[
        header(&[block(1, 1, 0)], &[]),
        values(laid_out![64; 46 => 5u32]),
        values(laid_out![64; 22 => 123_456u32, 26 => 1_709_208_000u32]),
        values(laid_out![64; 26 => 99u32, 54 => 2024u16, 56 => [2u8, 29, 12, 0, 1], 61 => 500u16]),
        dated(0, laid_out![256; 224 => u32::MAX - 99]),
        values(laid_out![64; 46 => 100u32]),
    ]);
    assert!(says(&items, "has no date"));
    let found = items_of!(items, Attitude);
    assert!(
        found.iter().map(|attitude| attitude.time).eq([0.123_456, 1.5, 0.2].map(|late| noon().after(late)))
    );
    assert_eq!([found[0].pitch, found[0].roll, found[0].heading], radians([1.0, 2.0, 90.0]));
    assert_eq!(found[0].heave, Some(0.25));
}

#[test]
fn navigation_gyro_and_raw_position() {
    let items = read(&[
        header(&[], &[block(3, 0, 0)]),
        dated(42, laid_out![64; 21 => 250_001u32, 33 => 48.5f64, 41 => -68.25f64]),
        dated(84, laid_out![64; 21 => 500_000u32, 33 => 270f32]),
        dated(
            107,
            laid_out![64; 21 => 7501u16, 23 => -33.5f64, 31 => 151.25f64, 47 => [1f32, 2.0, 0.5, 3.0]],
        ),
    ]);
    let fixes: Vec<_> = items_of!(items, Fix).iter().map(|fix| (fix.time, Some(fix.position))).collect();
    let expected = [(0.250_001, -68.25, 48.5), (0.7501, 151.25, -33.5)];
    assert_eq!(
        fixes,
        expected.map(|(late, east, north)| (noon().after(late), Position::from_degrees(east, north)))
    );
    let [gyro, raw] = items_of!(items, Attitude)[..] else { panic!("two attitudes") };
    assert_eq!((gyro.time, gyro.heading, gyro.roll), (noon().after(0.5), Some(270f64.to_radians()), None));
    assert_eq!(([raw.pitch, raw.roll, raw.heading], raw.heave), (radians([1.0, 2.0, 3.0]), Some(0.5)));
}

#[test]
fn the_ships_sensors_outrank_ping_headers_only_with_a_multibeam() {
    for heads in [0, 1] {
        let file_header = header(&[block(1, 1, 0)], &vec![block(3, 0, 0); heads]);
        let items = read(&[file_header, dated(42, laid_out![64; 33 => 48.5f64])]);
        assert_eq!(items_of!(items, Fix)[0].origin < Origin::ping_headers(Anchor::Sensor), heads == 1);
    }
}

#[test]
fn notes_become_marks_even_if_they_fill_their_field() {
    let notes = [laid_out![256; 56 => [b'x'; 200]], laid_out![256; 3 => 1u8, 56 => *b"Beagle"]];
    let items = read(&notes.map(|note| dated(1, note)));
    let marks: Vec<_> = items_of!(items, Mark).iter().map(|mark| (mark.time, mark.text.clone())).collect();
    assert_eq!(marks, [(noon(), "x".repeat(200)), (noon(), "Vessel: Beagle".into())]);
}
