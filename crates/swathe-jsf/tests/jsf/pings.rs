//! Messages 80 and 82, laid out from the specification's offsets.

use swathe_jsf::Jsf;
use swathe_model::{Anchor, Channel, ChannelKind, Item, KNOT, Position, Signal, Trace};
use swathe_testkit::{decode, items_of, laid_out};
use swathe_wire::Field;

use crate::{NOON, after_noon, assert_close, degrees, message, read, says};

/// Message 80 with these `fields` and `words`, at noon and 20 µs a sample.
pub fn sonar(source: [u8; 2], mut fields: Vec<u8>, words: &[i16]) -> Vec<u8> {
    let count = words.len() / if matches!(fields[34], 1 | 9) { 2 } else { 1 };
    fields[..4].copy_from_slice(&NOON.to_le_bytes());
    fields[17] |= (count >> 16) as u8;
    fields[114..120].copy_from_slice(&laid_out![6; 0 => count as u16, 2 => 20_000u32]);
    fields.extend(words.iter().flat_map(Field::to_vec));
    message(80, source, fields)
}

fn one(fields: Vec<u8>, words: &[i16]) -> (Trace, Vec<Item>) {
    let items = read(&[sonar([20, 0], fields, words)]);
    (items_of!(items, Trace)[0].clone(), items)
}

fn everything(valid: u16) -> Vec<u8> {
    laid_out![240;
        4 => 50u32, 8 => 77u32, 16 => 0x0011u16, 19 => 25u8, 20 => 7u16 | 345 << 4, 30 => valid, 48 => 0.5f32,
        80 => -40_950_000i32, 84 => 29_100_000i32, 88 => 2i16, 126 => 16_464u16, 128 => 22_464u16, 130 => 2u16,
        136 => 14_250i32, 144 => 6_500i32, 148 => 1490f32, 172 => 33_670u16, 174 => 1024i16, 176 => -2048i16,
        192 => 123i16, 194 => 41i16, 200 => 43_200_375u32, 228 => 80f32, 236 => 1205u16]
}

#[test]
fn the_header_gives_time_pose_and_settings() {
    let (Trace { ping, start, interval, .. }, _) = one(everything(0x4aef), &[1]);
    let (pose, settings) = (&ping.pose, &ping.settings);
    assert_eq!((ping.time, ping.id.number, ping.sound_speed), (after_noon(0.375), 77, Some(1490.0)));
    let (longitude, latitude) = pose.position.unwrap().degrees().unwrap();
    assert_close([longitude, latitude, start * 1e3, interval * 1e6].map(Some), [-68.25, 48.5, 1.0, 20.0]);
    assert_close(degrees([pose.heading, pose.pitch, pose.roll, pose.course]), [336.7, 5.625, -11.25, 123.25]);
    assert_close([pose.heave, pose.depth, pose.altitude, pose.speed], [-0.5, 14.25, 6.5, 4.17 * KNOT]);
    assert_close([pose.cable_out, pose.layback], [120.5, 80.0]);
    assert_eq!(
        (settings.frequency, settings.pulse_length, pose.anchor),
        (Some(850e3), Some(2.345e-3), Anchor::Sensor)
    );
}

#[test]
fn a_clear_flag_hides_its_value_except_for_the_cable() {
    const TEMPERATURE_ALONE: u16 = 1 << 8;
    let pose = one(everything(TEMPERATURE_ALONE), &[1]).0.ping.pose;
    assert_eq!((pose.position, pose.cable_out), (None, Some(120.5)));
    assert_eq!(
        [pose.heading, pose.roll, pose.pitch, pose.heave, pose.depth, pose.altitude, pose.speed, pose.course],
        [None; 8]
    );
}

#[test]
fn grid_positions_come_in_three_units() {
    for (units, metres) in [(1i16, 1.0), (4, 10.0), (3, 100.0)] {
        let (trace, _) = one(laid_out![240; 30 => 1u16, 80 => [1000i32, -2000], 88 => units], &[1]);
        assert_eq!(trace.ping.pose.position, Position::from_grid(metres, -2.0 * metres, None));
    }
    let (trace, items) = one(laid_out![240; 30 => 1u16, 80 => [1000i32, -2000], 88 => 9i16], &[1]);
    assert!(trace.ping.pose.position.is_none() && says(&items, "unit"));
}

#[test]
fn time_before_protocol_8_comes_from_the_calendar() {
    let mut old = sonar([20, 0], laid_out![240; 156 => [2024i16, 61], 200 => 3_600_250u32], &[1]);
    old[2] = 7;
    assert_eq!(
        items_of!(read(&[old.clone()]), Trace)[0].ping.time.to_string(),
        "2024-03-01T01:00:00.250000Z"
    );
    old[16 + 158..][..2].fill(0);
    assert_eq!(decode(&Jsf, &old).errors[0].offset(), 16 + 156);
}

#[test]
fn every_data_format_gives_its_samples() {
    let cases: [(i16, Signal, &[f32], &[f32]); 6] = [
        (0, Signal::Envelope, &[32766.0, 3.0], &[]),
        (4, Signal::Envelope, &[32766.0, 3.0], &[]),
        (2, Signal::Bipolar, &[-2.0, 3.0], &[]),
        (3, Signal::Bipolar, &[-2.0, 3.0], &[]),
        (1, Signal::Analytic, &[-2.0], &[3.0]),
        (9, Signal::Analytic, &[-2.0], &[3.0]),
    ];
    for (format, signal, real, imaginary) in cases {
        let (trace, items) = one(laid_out![240; 34 => format, 168 => 1i16], &[-4, 6]);
        assert_eq!((trace.signal, &trace.samples[..], &trace.imaginary[..]), (signal, real, imaginary));
        assert_eq!((trace.count, says(&items, "matched filter")), (real.len(), matches!(format, 2 | 9)));
    }
    let items = read(&[sonar([20, 0], laid_out![240; 34 => 256i16], &[1, 2, 3])]);
    assert!(items.len() == 1 && says(&items, "compressed"));
}

#[test]
fn the_count_has_twenty_bits() {
    assert_eq!(one(vec![0; 240], &vec![1; 70_000]).0.samples.len(), 70_000);
}

#[test]
fn subsystems_are_channels() {
    let sources = [[0, 0], [20, 1], [21, 0], [22, 1], [70, 0], [120, 0], [20, 5]];
    let items = read(&sources.map(|source| sonar(source, vec![0; 240], &[1])));
    use ChannelKind::{Port, Starboard, SubBottom};
    let expected = [(SubBottom, 0), (Starboard, 0), (Port, 1), (Starboard, 2), (Port, 50)];
    let found: Vec<_> = items_of!(items, Trace).iter().map(|trace| trace.channel).collect();
    assert_eq!(found, expected.map(|(kind, band)| Channel::new(kind, band)));
    assert!(says(&items, "gap filler") && says(&items, "neither port") && says(&items, "taken as side-scan"));
}

fn part(channel: u8, ping: u32, packet: u16, weight: i16, words: &[i16]) -> Vec<u8> {
    sonar([20, channel], laid_out![240; 8 => ping, 168 => weight, 200 => ping * 100, 220 => packet], words)
}

#[test]
fn packets_are_joined_each_with_its_own_weight() {
    let ping = |number| {
        [(0, 1, 0), (1, 1, 0), (0, 2, 1), (1, 2, -1)]
            .map(|(side, packet, weight)| part(side, number, packet, weight, &[2, 4]))
    };
    let items = read(&[ping(1), ping(2)].concat());
    let found: Vec<_> =
        items_of!(items, Trace).iter().map(|trace| (trace.ping.id.number, trace.samples.clone())).collect();
    let (port, starboard) = (vec![2.0, 4.0, 1.0, 2.0], vec![2.0, 4.0, 4.0, 8.0]);
    assert_eq!(found, [(1, port.clone()), (1, starboard.clone()), (2, port), (2, starboard)]);
}

#[test]
fn samples_stay_at_their_range_when_a_packet_is_lost_or_unforeseen() {
    let numbers = [(1, 1), (2, 1), (2, 2), (3, 1), (3, 3), (4, 2), (5, 1), (5, 2)];
    let items = read(&numbers.map(|(ping, packet)| part(0, ping, packet, 0, &[1, 2])));
    let spans = items_of!(items, Trace)
        .into_iter()
        .map(|t| (t.ping.id.number, (t.start / t.interval) as u32, t.count));
    assert_eq!(spans.collect::<Vec<_>>(), [(1, 0, 2), (2, 0, 2), (2, 2, 2), (3, 0, 2), (5, 0, 4)]);
    assert!(says(&items, "is missing"));
}

#[test]
fn marks_and_the_tow_point_come_once() {
    let fields = laid_out![240; 16 => 0x1000u16, 184 => 2u16, 36 => [250i16, -50]];
    let named = laid_out![240; 30 => 0x400u16, 90 => *b"wreck"];
    let items = read(&[
        sonar([20, 0], fields.clone(), &[1]),
        sonar([20, 1], fields, &[1]),
        sonar([21, 0], named, &[1]),
    ]);
    assert!(items_of!(items, Mark).iter().map(|mark| &mark.text).eq(["Mark 65538", "wreck"]));
    assert!(
        items_of!(items, Installation).iter().map(|vessel| vessel.tow_point).eq([Some([-2.5, -0.5, 0.0])])
    );
}

#[test]
fn a_less_processed_copy_of_a_ping_is_left_out() {
    let prefix = |stage: u8| message(9003, [20, 0], laid_out![48; 16 => 1u32, 41 => stage]);
    let items = read(&[prefix(5), part(0, 1, 1, 0, &[5]), prefix(2), part(0, 1, 1, 0, &[2])]);
    assert!(
        items_of!(items, Trace).iter().map(|trace| trace.samples[0]).eq([5.0])
            && says(&items, "earlier stage")
    );
}

#[test]
fn message_82() {
    let body = laid_out![84;
        4 => 77u32, 8 => 1u16, 12 => 2u32, 16 => 20_000u32, 20 => 50u32, 24 => 2i16, 40 => 43_200_375u32,
        44 => [2024i16, 60], 54 => 20_202u16, 56 => [1024i16, -2048, 50], 72 => 6500i32, 80 => [40_000u16, 4]];
    let items = read(&[message(82, [21, 1], body)]);
    let Trace { ping, channel, samples, start, .. } = items_of!(items, Trace)[0];
    assert_eq!(
        (ping.time, ping.id.number, *channel),
        (after_noon(0.375), 77, Channel::new(ChannelKind::Starboard, 1))
    );
    assert_eq!(samples, &[10_000.0, 1.0]);
    assert_close(degrees([ping.pose.heading, ping.pose.pitch, ping.pose.roll]), [336.7, 5.625, -11.25]);
    assert_close([ping.pose.heave, ping.pose.altitude, Some(start * 1e3)], [-0.5, 6.5, 1.0]);
}
