//! Packets 17, 26, 27 and 28, laid out from the specification's offsets.

use swathe_model::{Geometry, Item, Swath};
use swathe_testkit::{assert_near, items_of, laid_out};

use crate::{dated, header, noon, packet, read, says, sonar::block};

fn items(packets: &[Vec<u8>]) -> Vec<Item> {
    read(&[header(&[], &[block(3, 0, 0)]), packets.concat()])
}

fn swaths(packets: &[Vec<u8>]) -> Vec<Swath> {
    items_of!(items(packets), Swath).into_iter().cloned().collect()
}

/// A ping heading east at 1500 m/s, which announces `count` entries.
fn ping(kind: u8, count: u16, entries: &[Vec<u8>]) -> Vec<u8> {
    dated(kind, [laid_out![256; 4 => count, 32 => 1500f32, 212 => 90f32], entries.concat()].concat())
}

fn beam(id: i32, travel_time: f64, delay: f64, angles: [f64; 2]) -> Vec<u8> {
    laid_out![64; 0 => id, 4 => 55f64, 12 => 3i32, 16 => travel_time, 24 => delay, 32 => angles]
}

/// 3 m north, 4 m east and 20 m down.
fn finished() -> Vec<u8> {
    ping(17, 0, &[laid_out![31; 0 => [3f64, 4.0], 16 => 20f32, 20 => 0.03f64, 28 => 9i16], vec![0; 33]])
}

#[test]
fn a_generic_multibeam_has_angles_and_a_delay_for_each_beam() {
    let beams =
        [beam(1, 0.04, 0.0, [-30.0, 2.0]), beam(2, 0.0, 0.0, [0.0; 2]), beam(3, 0.05, 0.25, [45.0, 0.0])];
    let swath = &swaths(&[ping(28, 3, &beams)])[0];
    let [port, starboard] = &swath.detections[..] else { panic!("{swath:?}") };
    assert_eq!((port.beam, port.travel_time, port.intensity, port.quality), (1, 0.04, Some(55.0), 3));
    assert_near!(port.across.to_degrees(), -30.0, 1e-4);
    assert_near!(port.along.to_degrees(), 2.0, 1e-4);
    assert_eq!((starboard.beam, swath.sectors[usize::from(starboard.sector)].delay), (3, 0.25));
}

#[test]
fn a_multibeam_packet_that_announces_too_many_beams_is_read_as_far_as_it_goes() {
    let items = items(&[ping(28, 256, &[beam(1, 0.04, 0.0, [0.0; 2])])]);
    assert_eq!(items_of!(items, Swath)[0].detections.len(), 1);
    assert!(says(&items, "fewer beams"));
}

#[test]
fn a_single_beam_has_its_own_date_and_speed_of_sound() {
    let fields =
        laid_out![54; 22 => 1480f32, 34 => 0.02f32, 38 => 2024u16, 40 => [2u8, 29, 12], 45 => 125u16];
    let swath = &swaths(&[packet(26, fields)])[0];
    assert_eq!((swath.ping.time, swath.ping.sound_speed), (noon().after(0.125), Some(1480.0)));
    assert_eq!((swath.detections[0].travel_time, swath.detections[0].across), (0.02, 0.0));
}

#[test]
fn each_transducer_of_a_sweep_sounds_below_its_own_place() {
    let transducer = laid_out![48; 0 => 7i32, 12 => 0.02f32, 20 => [-6f32, 1.5, 0.5]];
    let swath = &swaths(&[ping(27, 1, &[transducer])])[0];
    assert_eq!((swath.geometry, swath.detections[0].offset), (Geometry::SonarFrame, [1.5, -6.0, 15.5]));
}

#[test]
fn finished_soundings_are_turned_to_the_heading_and_give_way_to_raw_ones() {
    let alone = swaths(&[finished(), finished()]);
    assert_eq!((alone.len(), alone[0].geometry, alone[0].detections.len()), (2, Geometry::Corrected, 1));
    assert_eq!(alone[0].detections[0].offset, [4.0, -3.0, 20.0]);
    let raw = ping(28, 1, &[beam(1, 0.04, 0.0, [0.0; 2])]);
    let both = swaths(&[finished(), raw.clone(), finished(), raw]);
    assert_eq!(both.len(), 2);
    assert!(both.iter().all(|swath| swath.geometry != Geometry::Corrected));
}
