//! Side-scan and snippets.

use swathe_model::{ChannelKind, Position, Scale};
use swathe_s7k::{Packet, records::OptionalData};
use swathe_testkit::{assert_near, items_of};

use crate::bytes::*;

fn side_scan(size: u8) -> Raw {
    let header = lay!(64; 8 => 1u32, 14 => 0.5f32, 18 => 1u32, 22 => 2u32, 26 => 100u32, 58 => 2u16, 60 => 1u16, 62 => size);
    raw(
        7007,
        1.0,
        &[header, [1u32, 2, 3, 200].iter().flat_map(|v| v.to_le_bytes()[..size.into()].to_vec()).collect()],
    )
}

fn calibrated(size: u8, samples: Vec<u8>) -> Raw {
    raw(7057, 1.0, &[lay!(65; 8 => 1u32, 22 => 2u32, 62 => size), samples, vec![0; 8]])
}

/// Beam 1 has samples 10 to 12, beam 0 none, and beam 2 sample 20.
fn windows() -> Vec<u8> {
    numbers![1u16, 10u32, 11u32, 12u32, 0u16, 1257u32, 1256u32, 1256u32, 2u16, 20u32, 20u32, 20u32]
}

fn snippets() -> Raw {
    raw(7028, 1.0, &[lay!(46; 8 => 1u32, 14 => 3u16), windows(), numbers![5u16, 6u16, 7u16, 60_000u16]])
}

fn scattering() -> Raw {
    raw(
        7058,
        1.0,
        &[
            lay!(49; 14 => 3u16, 17 => 0x40u32),
            windows(),
            floats(&[-20.0, -21.0, -22.0, -30.0]),
            floats(&[0.5; 4]),
        ],
    )
}

fn placed(size: usize) -> Vec<u8> {
    lay!(size; 4 => 0.9f64, 12 => -0.1f64, 20 => 1.5f32)
}

pub fn every_kind() -> Vec<Raw> {
    let sides = [side_scan(2).with(&[placed(28)]), calibrated(4, floats(&[1.0; 4]))];
    [
        &[settings(1, 1.0), geometry(1.0, &[-0.5, 0.0, 0.5])],
        &sides[..],
        &[snippets().with(&[placed(60)]), scattering()],
    ]
    .concat()
}

#[test]
fn side_scan_of_each_sample_size_runs_at_the_pings_rate() {
    for size in [1, 2, 4] {
        let items = read(&[settings(1, 1.0), side_scan(size)]);
        let [port, starboard] = items_of!(items, Trace)[..] else { panic!("{items:?}") };
        assert_eq!(
            (port.channel.kind, &port.samples[..], &starboard.samples[..]),
            (ChannelKind::Port, &[1.0, 2.0][..], &[3.0, 200.0][..])
        );
        assert_eq!((port.interval, port.start, port.beam, port.forward), (1e-4, 0.0, 1, 0.5));
        assert_near!(port.ping.pose.altitude.unwrap(), 14.8, 1e-9);
    }
    assert!(says(&read(&[side_scan(2)]), "sample rate"));
    let error = Packet::decode(&side_scan(3).bytes()).unwrap_err();
    assert_eq!(error.to_string(), "SideScan.port at byte 128: expected a known type of sample, found type 3");
}

#[test]
fn pds_gives_side_scan_a_position_and_an_altitude() {
    let items = read(&[settings(1, 1.0), side_scan(2).with(&[placed(24), floats(&[12.5])])]);
    let pose = &items_of!(items, Trace)[0].ping.pose;
    assert_eq!(
        (pose.position, pose.heading, pose.altitude),
        (Position::from_radians(-0.1, 0.9), Some(1.5), Some(12.5))
    );
}

#[test]
fn calibrated_side_scan_is_a_band_of_its_own() {
    let doubles = calibrated(8, numbers![-10f64, -20f64, -30f64, -40f64]);
    let failed = calibrated(4, floats(&[1.0; 4])).set(64, &[3]);
    let items = read(&[settings(1, 1.0), calibrated(4, floats(&[0.5, 1.5, 2.5, 3.5])), doubles, failed]);
    let found: Vec<_> = items_of!(items, Trace)
        .iter()
        .skip(1)
        .step_by(2)
        .map(|t| (t.channel.band, t.scale, t.samples[1]))
        .collect();
    assert_eq!(found, [(1, Scale::Linear, 3.5), (1, Scale::Decibel, -40.0), (1, Scale::Linear, 1.0)]);
    assert!(says(&items, "could not calibrate its backscatter: no CTD"));
}

#[test]
fn snippets_of_either_size_keep_their_windows() {
    let header = lay!(46; 14 => 3u16, 18 => 3u32, 22 => 5e3f32);
    let wide = raw(7028, 1.0, &[header, windows(), numbers![5u32, 6u32, 7u32, 60_000u32]]);
    let items = read(&[settings(1, 1.0), geometry(1.0, &[-0.5, 0.0, 0.5]), snippets(), wide, scattering()]);
    let all = items_of!(items, Snippets);
    for series in &all {
        let spans: Vec<_> = series
            .beams
            .iter()
            .map(|b| (b.beam, b.across, b.first, b.detection, b.samples.clone()))
            .collect();
        assert_eq!(
            spans,
            [
                (1, Some(0.0), 10, Some(11), 0..3),
                (0, Some(-0.5), 1257, Some(1256), 3..3),
                (2, Some(0.5), 20, Some(20), 3..4)
            ]
        );
    }
    let found: Vec<_> = all.iter().map(|s| (s.interval, s.scale, s.calibrated, s.samples[3])).collect();
    assert_eq!(
        found,
        [
            (1e-4, Scale::Linear, false, 6e4),
            (2e-4, Scale::Linear, false, 6e4),
            (1e-4, Scale::Decibel, true, -30.0)
        ]
    );
}

#[test]
fn snippets_with_a_fault_hold_nothing() {
    let items = read(&[settings(1, 1.0), raw(7028, 1.0, &[lay!(46; 14 => 256u16, 16 => 6u8)])]);
    assert!(items.len() == 1 && says(&items, "bottom detection failed"));
}

#[test]
fn the_optional_data_of_snippets_may_start_before_their_stated_offset() {
    let right = snippets().with(&[placed(24), numbers![1f32, 2f32, 11u32].repeat(3)]).bytes();
    for late in [0, 6, 4000] {
        let mut record = right.clone();
        put(&mut record, 12, &(64 + 96 + late as u32).to_le_bytes());
        let record = summed(record);
        let packet = Packet::decode(&record).unwrap();
        let Some(OptionalData::Snippets(data)) = &packet.optional else { panic!("{packet:?}") };
        assert_eq!(
            (data.position.latitude, data.footprints.len(), data.footprints.get(2).unwrap().across),
            (0.9, 3, 2.0)
        );
        assert_eq!(packet.to_bytes(), record);
    }
}

#[test]
fn an_offset_at_the_end_of_snippets_means_no_optional_data() {
    let mut record = snippets().bytes();
    put(&mut record, 12, &(64u32 + 96).to_le_bytes());
    assert_eq!(Packet::decode(&record).unwrap().optional, None);
}
