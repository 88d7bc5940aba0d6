//! The water column in each of its records.

use swathe_model::{BeamSeries, Item, Scale};
use swathe_s7k::{Packet, records::Body};
use swathe_testkit::assert_near;

use crate::bytes::*;

/// The one series that a record gives behind its settings.
fn series(record: Raw) -> (BeamSeries, bool) {
    match read(&[settings(1, 1.0), geometry(1.0, &[-0.5, 0.5]), record]).pop() {
        Some(Item::WaterColumn(series)) => (series, false),
        Some(Item::Snippets(series)) => (series, true),
        other => panic!("{other:?}"),
    }
}

fn beams(series: &BeamSeries) -> Vec<(u32, u32, Vec<f32>)> {
    series.beams.iter().map(|span| (span.beam, span.first, series.samples_of(span).to_vec())).collect()
}

fn beamformed() -> Raw {
    raw(7018, 1.0, &[lay!(52; 14 => 2u16, 16 => 3u32), (1..=6u16).flat_map(|n| numbers![n, -9i16]).collect()])
}

fn calibrated() -> Raw {
    raw(7048, 1.0, &[lay!(56; 14 => 7u16, 16 => 2u16, 18 => 2u32), floats(&[0.5, 1.5, 2.5, 3.5])])
}

/// Beam 0 has samples 4 and 5, and beam 1 has sample `first`.
fn generic(content: u32, by_range: u8, first: u32, samples: Vec<u8>) -> Raw {
    let header = lay!(30; 14 => 2u16, 22 => 1u8, 23 => by_range, 26 => content);
    raw(7008, 1.0, &[header, numbers![0u16, 4u32, 5u32, 1u16, first, first], samples])
}

fn intensity(flags: u16, beam: Vec<u8>) -> Raw {
    raw(7041, 1.0, &[lay!(38; 14 => 1u16, 16 => flags, 18 => 500f32), beam])
}

fn compressed(flags: u32, beams: Vec<u8>) -> Raw {
    raw(7042, 1.0, &[lay!(44; 14 => 2u16, 24 => flags, 28 => 30u32, 32 => 2500f32, 36 => 20f32), beams])
}

pub fn every_kind() -> Vec<Raw> {
    let packed = compressed(0x2006, numbers![0u16, 1u32, 40u8, 1u16, 1u32, 80u8]);
    let others = [
        beamformed(),
        calibrated(),
        generic(2, 1, 9, vec![1; 6]),
        intensity(1, numbers![1u16, 1u32, 9u8]),
        packed,
    ];
    [&[settings(1, 1.0), geometry(1.0, &[-0.5, 0.5])], &others[..]].concat()
}

#[test]
fn samples_that_come_range_by_range_are_sorted_into_beams() {
    let (full, _) = series(beamformed());
    assert_eq!(beams(&full), [(0, 0, vec![1.0, 3.0, 5.0]), (1, 0, vec![2.0, 4.0, 6.0])]);
    assert_eq!((full.interval, full.beams[1].across), (1e-4, Some(0.5)));
    let (strength, _) = series(calibrated());
    assert_eq!(beams(&strength), [(7, 0, vec![0.5, 2.5]), (8, 0, vec![1.5, 3.5])]);
    assert!(strength.calibrated && !series(calibrated().set(23, &[1])).0.calibrated);
}

#[test]
fn the_generic_record_has_every_mix_of_parts_in_either_order() {
    let word = |value: u32, size: usize| value.to_le_bytes()[..size].to_vec();
    for (amplitude, phase, iq) in
        (0..48).map(|n| (n % 4, n / 4 % 4, n / 16)).filter(|parts| parts.0 + parts.2 > 0)
    {
        let sizes = [[0, 1, 2, 4][amplitude], [0, 1, 2, 4][phase], 2 * iq];
        let sample = |n: u32| {
            [
                word(5 * n, sizes[0]),
                word(1, sizes[1]),
                word((3 * n).wrapping_neg(), sizes[2]),
                word(4 * n, sizes[2]),
            ]
            .concat()
        };
        for (by_range, order) in [(0, [1, 2, 3]), (1, [1, 3, 2])] {
            let content = (amplitude | phase << 4 | iq << 8) as u32;
            let (found, cut) = series(generic(content, by_range, 9, order.map(sample).concat()));
            assert_eq!((beams(&found), cut), (vec![(0, 4, vec![5.0, 10.0]), (1, 9, vec![15.0])], true));
        }
    }
    assert!(!series(generic(2, 0, 4, vec![0; 6])).1);
    assert!(says(&read(&[settings(1, 1.0), generic(0x1002, 0, 4, vec![0; 6])]), "single elements"));
    assert!(Packet::decode(&generic(5, 0, 4, vec![0; 60]).bytes()).is_err());
}

#[test]
fn compressed_intensities_are_named_by_number_or_by_angle() {
    let (numbered, _) = series(intensity(0x001, numbers![1u16, 2u32, 9u8, 200u8]));
    assert_eq!((beams(&numbered), numbered.beams[0].across), (vec![(1, 0, vec![9.0, 200.0])], Some(0.5)));
    let (angled, _) = series(intensity(0x101, numbers![0.25f32, 2u32, 9u16, 300u16]));
    assert_eq!((beams(&angled), angled.beams[0].across), (vec![(0, 0, vec![9.0, 300.0])], Some(0.25)));
    assert_eq!((angled.scale, angled.interval), (Scale::Compressed, 0.002));
}

#[test]
fn the_compressed_water_column_expands_under_every_combination_of_flags() {
    let bits = [0x1, 0x2, 0x4, 0x240, 0x1000, 0x2000, 0x4000, 0x8000];
    for choice in 0..1 << bits.len() {
        let flags: u32 =
            bits.iter().enumerate().filter(|(index, _)| choice >> index & 1 == 1).map(|(_, bit)| bit).sum();
        let has = |bit: u32| flags & bit != 0;
        // An amplitude of 1000 at a phase of a quarter turn back.
        let amplitude = match (has(0x4), has(0x1000)) {
            (true, _) => vec![if has(0x2000) { 60 } else { 120 }],
            (false, true) => numbers![1000u32],
            (false, false) => numbers![1000u16],
        };
        let phase = if has(0x2) {
            vec![]
        } else if has(0x4 | 0x1000) {
            numbers![-64i8]
        } else {
            numbers![-16384i16]
        };
        let beam = |beam: u16, count: u32| {
            let samples = [&amplitude[..], &phase].concat().repeat(count as usize);
            [numbers![beam], vec![3; has(0x4000).into()], numbers![count], samples].concat()
        };
        let record = compressed(flags, [beam(1, 2), beam(0, 1)].concat());
        let (found, _) = series(record.clone());
        let spans: Vec<_> = found.beams.iter().map(|b| (b.beam, b.first, b.samples.clone())).collect();
        assert_eq!(
            (spans, found.interval, found.samples.len()),
            (vec![(1, 30, 0..2), (0, 30, 2..3)], 4e-4, 3)
        );
        found.samples.iter().for_each(|&sample| assert_near!(sample, 1000.0, 0.01));
        let bytes = record.bytes();
        let Some(Body::CompressedWaterColumn(body)) = Packet::decode(&bytes).unwrap().body else {
            panic!("another type")
        };
        assert!(body.tail.is_empty());
        assert_eq!(
            body.beams[1].phases().map(|phases| (phases[0] * 1e3).round()),
            (!has(0x2)).then_some(-1571.0)
        );
    }
}

#[test]
fn with_no_rate_of_its_own_it_has_the_pings_over_its_divisor() {
    let (found, _) = series(compressed(0x152, vec![0; 12]).set(32, &[0; 4]));
    assert_eq!(found.interval, 5e-4);
}

#[test]
fn stabilised_beams_get_the_roll_back() {
    let roll = raw(1012, 1.0, &[floats(&[0.125, 0.0, 0.0])]);
    let items = read(&[roll, settings(1, 1.0).set(118, &[1]), geometry(1.0, &[-0.5, 0.5]), beamformed()]);
    assert_eq!(swathe_testkit::items_of!(items, WaterColumn)[0].beams[1].across, Some(0.625));
}
