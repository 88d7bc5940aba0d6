//! Soundings from each of the records that hold them.

use swathe_format::DecodeOptions;
use swathe_model::{Anchor, Geometry, Item, Position, make};
use swathe_s7k::S7k;
use swathe_testkit::{assert_near, decode_with, items_of};

use crate::bytes::*;

/// Three beams: good, failed, and with no echo.
fn bathymetry(number: u32, seconds: f32) -> Raw {
    let header = lay!(24; 8 => number, 14 => 3u32, 20 => 1490f32);
    raw(
        7006,
        seconds,
        &[header, floats(&[0.02, 0.03, 0.0]), vec![7, 6, 0], floats(&[100.0, 10.0, 0.0]), vec![0; 24]],
    )
}

const ANGLES: [f32; 3] = [-0.5, 0.0, 0.5];

fn segmented() -> Raw {
    let header =
        lay!(36; 0 => 36u16, 2 => 2u32, 6 => 68u16, 8 => 3u32, 12 => 32u16, 22 => 9u32, 28 => 1510f32);
    let segment =
        |number: u16, along: f32, rate: f32| lay!(68; 0 => number, 2 => along, 14 => 15e3f32, 59 => rate);
    let echo = |segment: u16| numbers![4u16, segment, 2000f32, 0.25f32, 6u32, 3u32, 0.5f32, 1000f32, 20f32];
    raw(7047, 1.0, &[header, segment(5, 0.125, 1000.0), segment(2, -0.125, 500.0), echo(2), echo(5), echo(3)])
}

fn finished(count: usize) -> [Vec<u8>; 2] {
    let header = lay!(45; 4 => 0.9f64, 12 => -0.1f64, 20 => 1.5f32, 24 => 2u8, 29 => 0.25f32, 33 => 0.125f32, 37 => 0.5f32);
    [header, floats(&[25.0, 1.0, -9.0, 0.0, 0.0]).repeat(count)]
}

fn remote_settings() -> Raw {
    raw(7503, 0.0, &[lay!(268; 150 => 0.125f32, 154 => 0.25f32, 158 => 0.5f32)])
}

/// One beam, 10 m long at 1490 m/s, of a head with a tilt elbow of 0.25 m, an arm of 0.5 m and a base of 1 m.
fn scan(number: u32, [roll, pan, tilt, bearing]: [f32; 4]) -> Vec<Raw> {
    let time = number as f32;
    let records = [
        raw(7000, time, &[lay!(156; 8 => number, 14 => 1.35e6f32)]),
        geometry(time, &[bearing.to_radians(), 0.0, 0.0]),
        bathymetry(number, time).set(24, &(20f32 / 1490.0).to_le_bytes()),
        raw(5835, time, &[lay!(213; 172 => 0.25f32, 176 => 0.5f32, 180 => 1f32, 184 => roll)]),
        raw(5836, time, &[lay!(28; 12 => number, 16 => pan, 20 => tilt)]),
    ];
    records.map(|record| record.of(7005, 0)).to_vec()
}

pub fn every_kind() -> Vec<Raw> {
    let old =
        [remote_settings(), settings(1, 1.0), geometry(1.0, &ANGLES), bathymetry(1, 1.0).with(&finished(3))];
    [old.to_vec(), vec![detection(2, 2.0).with(&finished(1)), segmented()], scan(3, [0.0; 4])].concat()
}

#[test]
fn raw_detections_of_any_stride_give_times_and_angles() {
    for stride in [22, 26, 30, 34, 50] {
        let entry = |beam: u16, sample: f32, quality: u32| {
            let mut bytes = numbers![beam, sample, -0.75f32, 6u32, quality, 0.5f32, 1000f32];
            bytes.resize(stride, 0x11);
            bytes
        };
        let header =
            lay!(99; 8 => 77u32, 12 => 2u16, 14 => 3u32, 18 => stride as u32, 27 => 1e4f32, 31 => 0.125f32);
        let items =
            read(&[raw(7027, 1.5, &[header, entry(3, 250.0, 3), entry(4, 0.0, 3), entry(5, 300.0, 1)])]);
        let swath = items_of!(items, Swath)[0];
        assert_eq!((swath.ping.id.number, swath.ping.id.sequence, swath.ping.time), (77, 2, at(1.5)));
        let [good, failed] = &swath.detections[..] else { panic!("{swath:?}") };
        assert_eq!((good.beam, good.travel_time, good.across, good.along), (3, 0.025, -0.75, 0.125));
        assert_eq!(
            (good.uncertainty, good.rejected, failed.beam, failed.rejected),
            (Some(0.5), false, 5, true)
        );
        assert_eq!(good.intensity.map(|level| (level * 1e3).round()), (stride > 22).then_some(60e3));
    }
}

#[test]
fn any_device_may_have_any_number_of_beams_and_several_detections_in_each() {
    let entry = |index: u32| numbers![(index / 2) as u16, 200f32, 0f32, (index % 2) << 9, 0u32, 0f32];
    let header = lay!(99; 14 => 4096u32, 18 => 22u32, 23 => 0x10u32, 27 => 1e4f32);
    let items = read(&[raw(7027, 0.0, &[header, (0..4096).flat_map(entry).collect()]).of(31_415, 0)]);
    let swath = items_of!(items, Swath)[0];
    assert_eq!((swath.ping.id.device, swath.detections.len()), (31_415, 4096));
    let last: Vec<_> = swath.detections[4094..].iter().map(|d| (d.beam, d.priority, d.rejected)).collect();
    assert_eq!(last, [(2047, 0, false), (2047, 1, false)]);
}

#[test]
fn a_ping_carries_the_settings_of_its_own_head_and_sequence() {
    let full = lay!(156; 12 => 1u16, 14 => 2e5f32, 18 => 3e4f32, 22 => 2e4f32, 26 => 0.001f32, 30 => 1u32, 58 => 210f32,
        62 => 30f32, 82 => 0.0175f32, 122 => 0.00875f32, 142 => 80f32, 146 => 1500f32, 150 => 25f32);
    let second = |raw: Raw| raw.set(12, &[2]);
    let records =
        [raw(7000, 0.0, &[full]), second(settings(0, 0.0)), settings(0, 0.0).set(12, &[1]).of(7125, 1)];
    let items = read(&[&records[..], &[detection(0, 0.0).set(12, &[1]), second(detection(0, 0.0))]].concat());
    let pings: Vec<_> = items.iter().filter_map(Item::ping).collect();
    let s = &pings[0].settings;
    let found =
        [s.frequency, s.sample_rate, s.bandwidth, s.pulse_length, s.power, s.gain, s.absorption, s.spreading];
    assert_eq!(found, [2e5, 3e4, 2e4, 0.001, 210.0, 30.0, 80.0, 25.0].map(Some));
    assert_eq!((s.transmit_width, s.receive_width), (Some(0.0175), Some(0.00875)));
    assert_eq!((pings[0].sound_speed, pings[1].sound_speed), (Some(1500.0), Some(1480.0)));
}

#[test]
fn heads_count_from_zero_however_the_enumerators_do() {
    let heads = |start: &[Raw], device, enumerators: [u16; 2]| {
        let pings = enumerators.map(|enumerator| detection(1, 1.0).of(device, enumerator));
        read(&[start, &pings].concat())
            .iter()
            .filter_map(|item| Some(item.ping()?.id.head))
            .collect::<Vec<_>>()
    };
    let xml = br#"<SystemInfo IDH="yes"/>"#;
    let configuration = raw(7001, 0.0, &[lay!(12 + 80; 8 => 1u32, 88 => xml.len() as u32), xml.to_vec()]);
    assert_eq!(
        [heads(&[], 7101, [0, 1]), heads(&[], 22, [1, 2]), heads(&[configuration], 50, [1, 2])],
        [[0, 1]; 3]
    );
}

#[test]
fn pings_that_share_a_time_stay_apart_and_jumps_of_the_clock_are_reported() {
    let items = read(&[detection(1, 9.0), detection(2, 9.0)]);
    assert!(items.len() == 2 && items[0].ping().unwrap().id != items[1].ping().unwrap().id);
    assert!(says(&read(&[detection(1, 9.0), detection(2, 3.0)]), "jumps back"));
    let timed = |number, seconds| settings(number, seconds).set(50, &0.1f32.to_le_bytes());
    assert!(says(&read(&[timed(1, 1.0), timed(2, 9.0)]), "jumps forward"));
    assert_eq!(read(&[timed(1, 1.0), timed(81, 9.0)]), []);
    assert!(says(&read(&[settings(1, 1.0).set(66, &(1u32 << 27).to_le_bytes())]), "time stamps as invalid"));
}

#[test]
fn old_bathymetry_takes_its_angles_from_the_latest_beam_geometry() {
    let steered = settings(1, 1.0).set(74, &0.125f32.to_le_bytes());
    let stabilised = settings(3, 3.0).set(118, &[1]);
    let items = read(&[
        steered,
        geometry(1.0, &ANGLES),
        bathymetry(1, 1.0),
        bathymetry(2, 2.0),
        stabilised,
        bathymetry(3, 3.0),
    ]);
    let swaths = items_of!(items, Swath);
    let kinds: Vec<_> = swaths.iter().map(|swath| (swath.ping.id.number, swath.geometry)).collect();
    assert_eq!(kinds, [(1, Geometry::Beams), (2, Geometry::Beams), (3, Geometry::RollCompensated)]);
    for swath in &swaths[..2] {
        let found: Vec<_> =
            swath.detections.iter().map(|d| (d.beam, d.travel_time, d.across, d.along, d.rejected)).collect();
        assert_eq!(found, [(0, 0.02, -0.5, 0.125, false), (1, 0.03, 0.0, 0.125, true)]);
        assert_eq!(swath.ping.sound_speed, Some(1490.0));
        assert_near!(swath.detections[0].intensity.unwrap(), 40.0, 1e-4);
    }
    assert!(says(&read(&[geometry(1.0, &[0.0; 2]), bathymetry(1, 1.0)]), "no beam geometry"));
}

#[test]
fn a_beam_geometry_may_follow_its_ping() {
    let ping =
        |number: u32| [bathymetry(number, number as f32), geometry(number as f32, &[number as f32 / 8.0; 3])];
    let items = read(&[1, 2, 3].map(ping).concat());
    assert_eq!(
        items_of!(items, Swath).iter().map(|swath| swath.detections[0].across).collect::<Vec<_>>(),
        [0.125, 0.25, 0.375]
    );
}

#[test]
fn each_ping_of_a_sequence_keeps_the_geometry_that_came_before_it() {
    let part = |sequence: u8| [geometry(1.0, &[sequence.into(); 3]), bathymetry(1, 1.0).set(12, &[sequence])];
    let items = read(&[1, 2].map(part).concat());
    assert_eq!(
        items_of!(items, Swath).iter().map(|swath| swath.detections[0].across).collect::<Vec<_>>(),
        [1.0, 2.0]
    );
}

#[test]
fn each_ping_gives_its_best_soundings_once() {
    let both = |number: u32| vec![bathymetry(number, number as f32), detection(number, number as f32)];
    let reversed = |number| both(number).into_iter().rev().collect();
    let records = [
        vec![geometry(0.0, &ANGLES)],
        both(1),
        vec![bathymetry(2, 2.0)],
        both(3),
        reversed(4),
        vec![detection(5, 5.0)],
    ];
    let items = read(&records.concat());
    let found: Vec<_> =
        items_of!(items, Swath).iter().map(|s| (s.ping.id.number, s.detections[0].beam)).collect();
    assert_eq!(found, [(1, 7), (2, 0), (3, 7), (4, 7), (5, 7)]);
}

#[test]
fn a_multi_ping_sequence_may_give_all_its_old_records_before_its_raw_ones() {
    let of = |raw: Raw, sequence| raw.set(12, &[sequence]);
    let ping = |n: u32| {
        [
            of(bathymetry(n, n as f32), 1),
            of(bathymetry(n, n as f32), 2),
            of(detection(n, n as f32), 1),
            of(detection(n, n as f32), 2),
        ]
    };
    let items = read(&[&[geometry(0.0, &ANGLES)], &ping(1)[..], &ping(2)].concat());
    let found: Vec<_> = items_of!(items, Swath)
        .iter()
        .map(|s| (s.ping.id.number, s.ping.id.sequence, s.detections[0].beam))
        .collect();
    assert_eq!(found, [(1, 1, 7), (1, 2, 7), (2, 1, 7), (2, 2, 7)]);
}

#[test]
fn segments_have_their_own_angles_and_sample_rates() {
    let items = read(&[segmented()]);
    let swath = items_of!(items, Swath)[0];
    assert_eq!(
        (swath.ping.id.number, swath.ping.sound_speed, swath.ping.settings.frequency),
        (9, Some(1510.0), Some(15e3))
    );
    let found: Vec<_> = swath.detections.iter().map(|d| (d.beam, d.travel_time, d.across, d.along)).collect();
    assert_eq!(found, [(4, 4.0, 0.25, -0.125), (4, 2.0, 0.25, 0.125)]);
    assert!(says(&items, "their segment is missing"));
}

#[test]
fn the_transmitters_offset_goes_with_times_that_are_not_yet_corrected_for_it() {
    let compensated = bathymetry(3, 3.0).set(18, &[2]);
    let items = read(&[
        remote_settings(),
        geometry(0.0, &ANGLES),
        detection(1, 1.0),
        bathymetry(2, 2.0),
        compensated,
    ]);
    let offsets: Vec<_> = items_of!(items, Swath).iter().map(|swath| swath.transmitter_offset).collect();
    assert_eq!(offsets, [Some([0.25, 0.125, -0.5]), Some([0.25, 0.125, -0.5]), None]);
}

#[test]
fn corrected_soundings_are_given_when_asked_for() {
    let records = [
        bathymetry(1, 1.0).with(&finished(3)),
        detection(2, 2.0).with(&finished(1)),
        segmented().with(&finished(3)),
    ];
    let plain = read(&records[1..]);
    assert!(items_of!(plain, Swath).iter().all(|swath| swath.geometry == Geometry::Beams));
    let options = make!(DecodeOptions { corrected_soundings: true });
    let items = decode_with(&S7k, &file(&records), &options).items;
    assert_eq!(items_of!(items, Swath).len(), 3);
    for swath in items_of!(items, Swath) {
        assert_eq!((swath.geometry, swath.detections[0].offset), (Geometry::Corrected, [1.0, -9.0, 25.0]));
        let pose = &swath.ping.pose;
        assert_eq!((pose.position, pose.anchor), (Position::from_radians(-0.1, 0.9), Anchor::Reference));
        assert_eq!([pose.heading, pose.roll, pose.pitch, pose.heave], [1.5, 0.25, 0.125, 0.5].map(Some));
    }
    assert!(says(
        &decode_with(&S7k, &detection(1, 1.0).bytes(), &options).items,
        "hold no corrected soundings"
    ));
}

#[test]
fn a_pan_and_tilt_scan_becomes_points() {
    let slant = 10.0 * 30f32.to_radians().cos() + 0.5;
    // Roll, pan, tilt and bearing; then forward, starboard and down.
    let cases = [
        ([0.0, 0.0, 0.0, 0.0], [10.5, 0.0, -1.25]),
        ([0.0, 90.0, 0.0, 0.0], [0.0, -10.5, -1.25]),
        ([0.0, 0.0, 90.0, 0.0], [-0.25, 0.0, -11.5]),
        ([0.0, 0.0, 0.0, 30.0], [slant, 0.0, 3.75]),
        ([180.0, 0.0, 0.0, 30.0], [slant, 0.0, -6.25]),
        ([90.0, 0.0, 0.0, 30.0], [slant, -5.0, -1.25]),
        ([0.0, 90.0, -90.0, 30.0], [0.0, 4.75, slant - 1.0]),
    ];
    let items =
        read(&cases.iter().zip(1..).flat_map(|(case, number)| scan(number, case.0)).collect::<Vec<_>>());
    let swaths = items_of!(items, Swath);
    assert_eq!(swaths.len(), cases.len());
    for (swath, (_, expected)) in swaths.iter().zip(cases) {
        assert_eq!((swath.geometry, swath.detections.len()), (Geometry::SonarFrame, 1));
        for (found, expected) in swath.detections[0].offset.into_iter().zip(expected) {
            assert_near!(found, expected, 1e-4);
        }
    }
    assert!(says(&read(&scan(1, [0.0; 4])[..4]), "no pan and tilt angles"));
}
