//! Sonar packets, laid out from the specification's offsets.

use swathe_model::{Anchor, Channel, ChannelKind, Item, KNOT, Pose, Position, Quantity, Signal};
use swathe_testkit::{assert_near, decode, items_of, laid_out};
use swathe_wire::{Field, Number};
use swathe_xtf::Xtf;

use crate::{dated, header, noon, read, says};

const SUB_BOTTOM: u8 = 0;
const PORT: u8 = 1;
const STARBOARD: u8 = 2;

pub fn block(kind: u8, width: u16, format: u8) -> Vec<u8> {
    laid_out![128; 0 => kind, 6 => width, 74 => format]
}

fn sides() -> Vec<u8> {
    header(&[block(PORT, 2, 3), block(STARBOARD, 2, 3)], &[])
}

/// A channel of 75 m.
fn channel<T: Number>(number: u16, samples: &[T]) -> Vec<u8> {
    let header = laid_out![64; 0 => number, 4 => 75f32, 42 => samples.len() as u32];
    [header, samples.iter().flat_map(Field::to_vec).collect()].concat()
}

fn ping(mut fields: Vec<u8>, channels: &[Vec<u8>]) -> Vec<u8> {
    fields[4] = channels.len() as u8;
    dated(0, [fields, channels.concat()].concat())
}

fn plain(channels: &[Vec<u8>]) -> Vec<u8> {
    ping(vec![0; 256], channels)
}

fn samples(items: &[Item]) -> Vec<Vec<f32>> {
    items_of!(items, Trace).iter().map(|trace| trace.samples.clone()).collect()
}

fn pose(file_header: Vec<u8>, fields: Vec<u8>) -> (Pose, Vec<Item>) {
    let items = read(&[file_header, ping(fields, &[channel(0, &[1u16])])]);
    (items_of!(items, Trace)[0].ping.pose.clone(), items)
}

#[test]
fn every_sample_format_gives_its_values() {
    // 0xC276A000 is the textbook IBM float, -118.625.
    let formats = [(1, 0), (1, 8), (2, 255), (4, 2), (4, 5), (4, 1)];
    let channels = [
        channel(0, &[207u8]),
        channel(1, &[255u8]),
        channel(2, &[40_000u16]),
        channel(3, &[3_000_000_000u32]),
        channel(4, &[0.125f32]),
        channel(5, &[0xc276_a000u32]),
    ];
    let blocks = formats.map(|(width, format)| block(STARBOARD, width, format));
    let items = read(&[header(&blocks, &[]), plain(&channels)]);
    assert_eq!(samples(&items), [[207.0], [255.0], [40_000.0], [3e9], [0.125], [-118.625]]);
}

#[test]
fn sub_bottom_is_signed_unless_unipolar_and_goes_by_its_times() {
    let unipolar = laid_out![128; 4 => 1u16, 6 => 2u16, 32 => 3.5f32];
    let blocks = [block(SUB_BOTTOM, 1, 0), block(SUB_BOTTOM, 2, 3), block(SUB_BOTTOM, 4, 2), unipolar];
    let delayed =
        laid_out![68; 0 => 3u16, 4 => 75f32, 12 => 0.25f32, 16 => 0.5f32, 42 => 2u32, 64 => [65535u16, 1]];
    let channels = [channel(0, &[-3i8, 4]), channel(1, &[-300i16, 4]), channel(2, &[-70_000i32, 4]), delayed];
    let items = read(&[header(&blocks, &[]), plain(&channels)]);
    assert_eq!(samples(&items), [[-3.0, 4.0], [-300.0, 4.0], [-70_000.0, 4.0], [65535.0, 1.0]]);
    let traces = items_of!(items, Trace);
    assert_eq!((traces[1].signal, traces[3].signal), (Signal::Bipolar, Signal::Envelope));
    assert_eq!(
        (traces[3].start, traces[3].interval, traces[3].ping.settings.frequency),
        (0.25, 0.25, Some(3500.0))
    );
    assert_eq!(traces[3].channel, Channel::new(ChannelKind::SubBottom, 3));
}

#[test]
fn eight_channels_grow_the_header_and_a_packet_may_hold_two() {
    let blocks: Vec<_> = (0..8).map(|index| block(PORT + index % 2, 2, 0)).collect();
    let frames =
        [header(&blocks, &[block(3, 0, 0)]), plain(&[channel(6, &[1u16, 2]), channel(7, &[1u16, 2])])];
    assert_eq!(frames[0].len(), 2048);
    let items = read(&frames);
    assert_eq!((items.len(), samples(&items)), (2, vec![vec![2.0, 1.0], vec![1.0, 2.0]]));
    assert_eq!(items_of!(items, Trace)[0].channel, Channel::new(ChannelKind::Port, 3));
}

#[test]
fn a_weight_is_applied_unless_it_is_junk() {
    for (weight, value) in [(3i16, 125.0), (-2, 4000.0), (-8408, 1000.0)] {
        let data = laid_out![66; 4 => 75f32, 42 => 1u32, 58 => weight, 64 => 1000u16];
        let items = read(&[sides(), plain(&[data])]);
        assert_eq!((samples(&items), says(&items, "weight")), (vec![vec![value]], weight == -8408));
    }
}

#[test]
fn the_count_in_the_file_header_serves_only_where_a_ping_has_none() {
    let file_header = header(&[laid_out![128; 0 => STARBOARD, 6 => 1u16, 8 => 512u32]], &[]);
    let uncounted = laid_out![64 + 512; 4 => 75f32];
    let items = read(&[file_header, plain(&[channel(0, &[1u8; 1024])]), plain(&[uncounted])]);
    assert!(items_of!(items, Trace).iter().map(|trace| trace.count).eq([1024, 512]));
}

#[test]
fn range_holds_whether_the_sound_speed_is_whole_halved_or_absent() {
    for (stated, speed) in [(1480f32, Some(1480.0)), (740.0, Some(1480.0)), (0.0, None), (f32::NAN, None)] {
        let items = read(&[sides(), ping(laid_out![256; 32 => stated], &[channel(1, &[0u16; 100])])]);
        let trace = items_of!(items, Trace)[0];
        assert_eq!(trace.ping.sound_speed, speed);
        assert_near!(trace.last_range(), 75.0, 1e-9);
    }
}

#[test]
fn ground_range_is_marked_and_measured() {
    let file_header = header(&[laid_out![128; 0 => PORT, 2 => 2u16, 6 => 1u16]], &[]);
    let items = read(&[file_header, plain(&[laid_out![65; 4 => 50f32, 8 => 40f32, 42 => 1u32]])]);
    let trace = items_of!(items, Trace)[0];
    assert!(trace.ground_range);
    assert_near!(trace.last_range(), 40.0, 1e-9);
}

#[test]
fn the_ping_header_gives_a_pose_and_readings() {
    let fields = laid_out![256;
        21 => 37u8, 22 => 0u16, 28 => 77u32, 64 => 11.5f32, 76 => [300f32, 0.0, 400.0], 152 => 4f32, 160 => 48.5f64,
        168 => -68.25f64, 182 => 120u16, 192 => 14f32, 196 => 6f32, 204 => 2f32, 208 => -3f32, 212 => 350f32,
        216 => 0.5f32, 224 => 43_200_374u32, 249 => 25u8];
    let (pose, items) = pose(sides(), fields);
    assert_eq!((pose.position, pose.anchor), (Position::from_degrees(-68.25, 48.5), Anchor::Sensor));
    assert_eq!(
        [pose.pitch, pose.roll, pose.heading],
        [2f64, -3.0, 350.0].map(|angle| Some(angle.to_radians()))
    );
    let expected = [0.5, 14.0, 6.0, 4.0 * KNOT, 120.25].map(Some);
    assert_eq!([pose.heave, pose.depth, pose.altitude, pose.speed, pose.cable_out], expected);
    let ping = &items_of!(items, Trace)[0].ping;
    assert_eq!((ping.id.number, ping.time), (77, noon().after(0.374)));
    let readings: Vec<_> =
        items_of!(items, Reading).iter().map(|found| (found.quantity, found.value)).collect();
    assert_eq!(readings, [(Quantity::Temperature, 11.5), (Quantity::MagneticField, 50_000.0)]);
}

#[test]
fn a_layback_is_left_to_apply_only_to_the_ships_position() {
    let (ship, fish) = ([48.5f64, -68.25], [48.4995f64, -68.25]);
    for (at_ship, at_sensor, anchor, [latitude, longitude]) in [
        (ship, fish, Anchor::Sonar, fish),
        (ship, ship, Anchor::Sensor, ship),
        (ship, [0.0; 2], Anchor::Sensor, ship),
        ([0.0; 2], ship, Anchor::Sensor, ship),
    ] {
        let (pose, _) = pose(sides(), laid_out![256; 128 => at_ship, 160 => at_sensor, 184 => 55f32]);
        assert_eq!((pose.anchor, pose.position), (anchor, Position::from_degrees(longitude, latitude)));
        assert_eq!((pose.layback, pose.tow.unverified), (Some(55.0), true));
    }
}

#[test]
fn metres_have_no_grid_and_are_recognised_under_a_header_that_says_degrees() {
    for units in [0, 3] {
        let mut file_header = sides();
        file_header[164] = units;
        let (pose, items) = pose(file_header, laid_out![256; 160 => [5_365_432.1f64, 512_345.67]]);
        assert_eq!(pose.position, Some(Position::Grid { x: 512_345.67, y: 5_365_432.1, epsg: None }));
        assert_eq!(says(&items, "taken as metres"), units == 3);
    }
}

#[test]
fn channels_numbered_from_one_are_taken_in_the_headers_order() {
    let items = read(&[sides(), plain(&[channel(1, &[1u16, 2]), channel(2, &[1u16, 2])])]);
    assert_eq!(samples(&items), [[2.0, 1.0], [1.0, 2.0]]);
    assert!(says(&items, "in its order"));
}

#[test]
fn a_wrong_or_missing_sample_size_is_inferred() {
    let channels = [channel(0, &[0.5f32; 100]), channel(1, &[1.5f32; 100])];
    for file_header in [sides(), Vec::new()] {
        let items = read(&[file_header, plain(&channels)]);
        assert_eq!(samples(&items), [[0.5; 100], [1.5; 100]]);
        assert!(says(&items, "inferred"));
    }
}

#[test]
fn a_count_beyond_the_packet_and_a_bad_date_are_errors_with_a_place() {
    let mut undated = plain(&[channel(0, &[1u16])]);
    undated[16] = 13;
    let read = decode(&Xtf, &[sides(), plain(&[laid_out![200; 42 => u32::MAX]]), undated].concat());
    let errors: Vec<_> = read.errors.iter().map(|error| (error.offset(), error.field())).collect();
    assert_eq!(errors, [(1024 + 256, "channels".into()), (1024 + 456 + 14, "calendar".into())]);
}
