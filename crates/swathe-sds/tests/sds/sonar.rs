//! Sonar packets: their sample types, and pings that span several packets.

use swathe_format::{DecodeOptions, Format};
use swathe_model::{ChannelKind::*, Scale, Signal, Time, Trace, make};
use swathe_sds::Sds;
use swathe_testkit::{assert_near, decode_with, items_of};
use swathe_wire::{Detail, Frame};

use crate::{build::*, bytes};

fn samples(traces: &[Trace]) -> Vec<Vec<i32>> {
    traces.iter().map(|trace| trace.samples.iter().map(|&v| v as i32).collect()).collect()
}

/// The number of each trace's ping, and its milliseconds since the SYNC.
fn pings(traces: &[Trace]) -> Vec<(u32, i64)> {
    let start = Time::from_unix(EPOCH.into(), 0);
    traces.iter().map(|trace| (trace.ping.id.number, (trace.ping.time.0 - start.0) / 1_000_000)).collect()
}

fn snr(stamp: u32, sonar: u16, data_type: u16, count: u32, data: &[u8]) -> Vec<u8> {
    packet(
        b"\0RNS",
        stamp,
        &[&bytes![sonar, 6e5f32, 1480f32, 4f32, 50f32, 2u8, data_type, count], data].concat(),
    )
}

#[test]
fn all_thirteen_types_give_their_values() {
    let cases: [(u16, _, _, &[f32]); 13] = [
        (1, vec![0, 200, 255], [0.0, 200.0, 255.0], &[]),
        (2, vec![1, 0x80, 0xff], [1.0, -128.0, -1.0], &[]),
        (3, vec![0x23, 0x61, 0x45, 0xff, 0xaf], [291.0, 1110.0, 4095.0], &[]),
        (4, vec![0x00, 0xf8, 0x7f, 0xff, 0x0f], [-2048.0, 2047.0, -1.0], &[]),
        (5, bytes![1u16, 256u16, 65_535u16], [1.0, 256.0, 65_535.0], &[]),
        (6, bytes![1i16, -256i16, 32_767i16], [1.0, -256.0, 32_767.0], &[]),
        (7, bytes![0.5f32, 1e9f32, 0f32], [0.5, 1e9, 0.0], &[]),
        (8, bytes![1i16, -2i16, 3i16, -4i16, 5i16, -6i16], [1.0, 3.0, 5.0], &[-2.0, -4.0, -6.0]),
        (9, bytes![1f32, 0.5f32, 3f32, 1.5f32, 5f32, 2.5f32], [1.0, 3.0, 5.0], &[0.5, 1.5, 2.5]),
        (10, bytes![1u16, 4095u16, 256u16], [1.0, 4095.0, 256.0], &[]),
        (11, bytes![0x0fffu16, 0xffffu16, 0x07ffu16], [-1.0, -1.0, 2047.0], &[]),
        (12, bytes![1u32, 70_000u32, 1u32 << 31], [1.0, 70_000.0, 2_147_483_648.0], &[]),
        (13, bytes![1i32, -70_000i32, 3i32], [1.0, -70_000.0, 3.0], &[]),
    ];
    for (data_type, data, real, imaginary) in cases {
        // The second channel shows that the first, with its odd count, took the right number of bytes.
        let traces = traces(&[snr2(5, 7, &[(1, 0, data_type, 3, &data), (2, 0, 1, 1, &[9])])]);
        assert_eq!(
            (&traces[0].samples[..], &traces[0].imaginary[..]),
            (&real[..], imaginary),
            "type {data_type}"
        );
        assert_eq!(traces[1].samples, [9.0]);
        let signal = match data_type {
            8 | 9 => Signal::Analytic,
            2 | 4 | 6 | 11 | 13 => Signal::Bipolar,
            _ => Signal::Envelope,
        };
        assert_eq!(traces[0].signal, signal);
    }
}

#[test]
fn the_other_packing_can_be_chosen() {
    let packet = snr2(0, 1, &[(1, 0, 3, 2, &[0x23, 0x61, 0x45])]);
    assert!(says(&items(std::slice::from_ref(&packet)), "--alternate-packing"));
    let options = make!(DecodeOptions { alternate_packing: true });
    let items = decode_with(&Sds, &[sync(0, EPOCH), packet.clone()].concat(), &options).items;
    assert_eq!(items_of!(items, Trace)[0].samples, [0x123 as f32, 0x645 as f32]);
    let dump = Sds.decoder(&options).describe(&Frame::new(0, 0x3252_4e52, &packet)).unwrap();
    assert!(dump.fields.to_json(Detail::Full).contains(r#""samples":[[291,1605]]"#));
}

#[test]
fn channels_are_told_by_their_type_and_range_is_one_way() {
    let channels = [2, 1, 0x20, 0x10, 6, 3].map(|sonar| (sonar, 2, 1, 2, &[1u8, 2][..]));
    let items = items(&[snr2(5, 7, &channels)]);
    let traces = items_of!(items, Trace);
    let found: Vec<_> = traces.iter().map(|trace| (trace.channel.kind, trace.channel.band)).collect();
    assert_eq!(found, [(Starboard, 0), (Port, 0), (Starboard, 1), (Port, 1), (SubBottom, 0)]);
    assert_near!(traces[0].last_range(), 30, 1e-9);
    assert_eq!((traces[0].scale, traces[0].ping.settings.frequency), (Scale::Compressed, Some(9e5)));
    assert!(says(&items, "not mapped"));
}

#[test]
fn an_unknown_type_of_sample_costs_the_channels_behind_it() {
    let items = items(&[snr2(5, 7, &[(1, 0, 1, 1, &[5]), (2, 0, 99, 2, &[1, 2, 3]), (0x10, 0, 1, 1, &[6])])]);
    assert_eq!(items_of!(items, Trace).len(), 1);
    assert!(says(&items, "unknown type"));
}

#[test]
fn version_1_pairs_its_sides_and_tells_packed_from_unpacked() {
    let (packed, unpacked) = ([0x23, 0x61, 0x45], [0x23, 0x01, 0x56, 0x04]);
    let packets = [
        snr(10, 1, 3, 2, &packed),
        snr(12, 2, 3, 2, &unpacked),
        snr(110, 2, 1, 1, &[7]),
        snr(210, 1, 1, 1, &[8]),
    ];
    let traces = traces(&packets);
    assert_eq!(samples(&traces), [vec![0x123, 0x456], vec![0x123, 0x456], vec![7], vec![8]]);
    assert_eq!(pings(&traces), [(0, 10), (0, 10), (1, 110), (2, 210)]);
    assert_near!(traces[0].first_range(), 2.96, 1e-9);
    assert_near!(traces[0].spacing(), 37, 1e-9);
}

#[test]
fn halves_are_joined_whichever_way_they_are_counted() {
    for (even, odd) in [(3, 2), (5, 5)] {
        let evens = snr2(10, 4, &[(1, 8, 1, even, &[0, 2, 4]), (2, 8, 1, even, &[10, 12, 14])]);
        let odds = snr2(13, 4, &[(1, 16, 1, odd, &[1, 3]), (2, 16, 1, odd, &[11, 13])]);
        for (packets, time) in [([evens.clone(), odds.clone()], 10), ([odds, evens], 13)] {
            let traces = traces(&packets);
            assert_eq!(samples(&traces), [[0, 1, 2, 3, 4], [10, 11, 12, 13, 14]]);
            assert_eq!(pings(&traces), [(4, time); 2]);
            assert_near!(traces[1].spacing(), 6, 1e-9);
        }
    }
}

#[test]
fn a_half_whose_other_is_lost_keeps_its_range() {
    let packets = [snr2(10, 4, &[(1, 16, 1, 2, &[1, 3])]), snr2(50, 5, &[(1, 8, 1, 2, &[6, 8])])];
    let traces = traces(&packets);
    assert_eq!(samples(&traces), [[1, 1, 3, 3], [6, 6, 8, 8]]);
    assert_near!(traces[0].last_range(), 30, 1e-9);
    assert!(says(&items(&packets), "half of a channel is missing"));
}

#[test]
fn fragments_are_joined_in_any_order_and_gaps_do_not_move_samples() {
    let packets = [
        snr3(10, 1, 1, 2, &[3, 4]),
        snr3(11, 1, 2, 0, &[9]),
        snr3(12, 1, 1, 0, &[1, 2]),
        snr3(13, 1, 1, 4, &[5]),
        snr3(50, 2, 1, 0, &[1, 2]),
        snr3(51, 2, 1, 4, &[5]),
        snr3(90, 3, 1, 0, &[1, 2]),
        snr3(91, 3, 1, 2, &[3, 4]),
    ];
    let traces = traces(&packets);
    assert_eq!(samples(&traces), [vec![1, 2, 3, 4, 5], vec![9], vec![1, 2, 0, 0, 5], vec![1, 2, 3, 4, 0]]);
    assert_eq!(pings(&traces), [(1, 10), (1, 10), (2, 50), (3, 90)]);
    assert_near!(traces[3].spacing(), 6, 1e-9);
    assert!(!says(&items(&packets[..4]), "missing") && says(&items(&packets), "missing"));
    assert!(says(&items(&[snr3(0, 1, 1, 65_535, &[1])]), "nearly all"));
}

#[test]
fn a_ping_counter_that_stands_still_does_not_merge_pings() {
    let traces = traces(&[
        snr3(10, 0, 1, 0, &[1]),
        snr3(50, 0, 1, 0, &[2]),
        snr2(90, 1, &[(1, 0, 1, 1, &[3])]),
        snr2(130, 1, &[(1, 0, 1, 1, &[4])]),
    ]);
    assert_eq!(pings(&traces), [(0, 10), (0, 50), (1, 90), (1, 130)]);
}

#[test]
fn the_tag_that_spells_snr2_may_hold_version_2() {
    let payload = version_2(7, &[(1, 0, 1, 3, &[1, 2, 3]), (2, 0, 1, 3, &[4, 5, 6])]);
    assert_eq!(samples(&traces(&[packet(b"SNR2", 0, &payload)])), [[1, 2, 3], [4, 5, 6]]);
}

#[test]
fn another_sonar_between_fragments_does_not_part_them() {
    let traces =
        traces(&[snr3(10, 1, 1, 0, &[1]), snr2(11, 70, &[(6, 0, 1, 1, &[9])]), snr3(12, 1, 1, 1, &[2])]);
    assert_eq!(samples(&traces), [vec![9], vec![1, 2]]);
}
