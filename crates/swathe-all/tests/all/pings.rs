//! Soundings, the seabed image and the water column.

use swathe_all::All;
use swathe_format::DecodeOptions;
use swathe_model::{Geometry, make};
use swathe_testkit::kongsberg::all::{ANTENNA, Recorder};
use swathe_testkit::kongsberg::{BEAMS, DELAYS, DEPTH, beams};
use swathe_testkit::{assert_near, decode_with, in_order, items_of};

use crate::{has_notice, read};

#[test]
fn raw_beams_keep_their_sectors_and_the_sonars_soundings() {
    let items = read(&Recorder::default().file(1)).items;
    let swath = items_of!(items, Swath)[0];
    assert_eq!(swath.ping.time.to_string()[..19], *"2024-03-14T12:00:00");
    assert_eq!((swath.geometry, swath.detections.len()), (Geometry::Beams, BEAMS));
    assert!(swath.sectors.iter().map(|sector| sector.delay as f32).eq(DELAYS));
    let (first, beam) = (&swath.detections[0], beams().next().unwrap());
    assert_near!(first.across.to_degrees(), -beam.angle, 0.005);
    assert_near!(first.along.to_degrees(), -2.0, 1e-5);
    assert_near!(first.offset[0], beam.forward - ANTENNA[0], 1e-5);
    assert_eq!((first.offset[2], first.intensity, first.rejected), (DEPTH as f32, Some(-21.5), false));
    assert_eq!(swath.detections[BEAMS - 1].sector, 2);
}

#[test]
fn either_half_of_a_swath_can_be_missing_or_come_first() {
    let sonar = Recorder::default();
    let file = [
        sonar.installation(0, ""),
        sonar.ranges(0),
        sonar.soundings(1, 0.0),
        sonar.soundings(2, 0.0),
        sonar.ranges(2),
        sonar.ranges(3),
    ];
    let items = read(&file.concat()).items;
    let swaths = items_of!(items, Swath);
    let found: Vec<_> = swaths.iter().map(|s| (s.ping.id.number, s.geometry, s.solution.is_some())).collect();
    let raw = Geometry::Beams;
    assert_eq!(found, [(0, raw, false), (1, Geometry::Corrected, false), (2, raw, true), (3, raw, false)]);
}

#[test]
fn stored_soundings_are_below_the_water_line() {
    let options = make!(DecodeOptions { corrected_soundings: true });
    let items = decode_with(&All, &Recorder::default().file(1), &options).items;
    let swath = items_of!(items, Swath)[0];
    assert!(swath.geometry == Geometry::Corrected && swath.below_water_line);
    assert_eq!(swath.sonar_offset, [7.0, 0.5, 2.0]);
    assert!(swath.detections.iter().map(|detection| detection.offset[2]).eq([DEPTH as f32; BEAMS]));
}

#[test]
fn a_vehicle_keeps_the_depth_that_its_sonar_gave_it() {
    let sonar = Recorder::default();
    let pressure = sonar.datagram(b'h', 0, 0, &in_order![sonar; 300i32, 200u8]);
    for (sensor, dive) in [(Vec::new(), 300.0), (pressure, 3.0)] {
        let items =
            read(&[sonar.installation(0, ""), sensor, sonar.ranges(0), sonar.soundings(0, dive)].concat())
                .items;
        let swath = items_of!(items, Swath)[0];
        assert_eq!(
            (swath.geometry, swath.detections[0].offset[2]),
            (Geometry::Corrected, DEPTH as f32 + dive)
        );
        assert!(has_notice(&items, "vehicle"));
    }
}

#[test]
fn two_receivers_share_a_counter_and_differ_in_serial_number() {
    let first = Recorder::default();
    let second = Recorder { serial_number: 55, ..first };
    let file = [
        first.installation(55, "STC=3,S3X=1,S3Y=2,S3Z=3,S3R=-35,"),
        second.ranges(7),
        first.ranges(7),
        first.soundings(7, 0.0),
        second.soundings(7, 0.0),
    ];
    let items = read(&file.concat()).items;
    let heads: Vec<_> =
        items_of!(items, Swath).iter().map(|s| (s.ping.id.head, s.solution.is_some())).collect();
    assert_eq!(heads, [(0, true), (1, true)]);
    let installations = items_of!(items, Installation);
    assert_eq!((installations[1].head, installations[1].receiver.offset), (Some(1), [1.0, 2.0, 3.0]));
    assert_eq!(installations[0].transmitter, installations[1].transmitter);
}

#[test]
fn old_depths_count_from_one_and_are_unsigned_in_deep_sonars() {
    for (model, depth) in [(300, 4002.0), (1002, -2551.6)] {
        let sonar = Recorder { model, big_endian: true, ..Recorder::default() };
        let body = in_order![sonar; 9000u16, 15_000u16, 200u16, 135u8, 1u8, 10u8, 20u8, 4500u16,
            40_000u16, -50i16, 5i16, 0i16, 0u16, 0u16, 0u8, 0u8, -41i8, 9u8, 0i8];
        let items = read(&sonar.datagram(b'D', 0, 0, &body)).items;
        let detection = &items_of!(items, Swath)[0].detections[0];
        assert_eq!((detection.beam, detection.intensity), (8, Some(-20.5)));
        for (found, expected) in detection.offset.into_iter().zip([1.0, -10.0, depth]) {
            assert_near!(found, expected, 1e-3);
        }
    }
}

#[test]
fn old_ranges_count_quarters_of_a_sample() {
    let sonar = Recorder::default();
    let body = in_order![sonar; 1u16, 1u16, 1_000_000u32, 0i32, 15_000u16, 254u16, 0u32,
        150i16, 0u16, 150u32, 2000u32, 300_000u32, 800u16, 0u8, 0u8,
        3000i16, 1600u16, 0u8, -41i8, 0u8, 0u8, 17i16, 0u16];
    let items = read(&[sonar.installation(0, ""), sonar.datagram(b'f', 0, 0, &body)].concat()).items;
    let swath = items_of!(items, Swath)[0];
    assert_eq!((swath.detections[0].beam, swath.sectors[0].delay), (17, 0.002));
    assert_near!(swath.detections[0].travel_time, 0.04, 1e-8);
    assert_near!(swath.detections[0].across.to_degrees(), -30.0, 1e-4);
}

#[test]
fn snippets_run_from_near_to_far_on_both_sides() {
    let items = read(&Recorder::default().file(1)).items;
    let series = items_of!(items, Snippets)[0];
    for (span, beam) in series.beams.iter().zip(beams()) {
        assert_eq!(series.samples_of(span), [-20.0, -21.0, -22.0]);
        assert_eq!(span.detection, Some(span.first));
        assert_near!(f64::from(span.first) * series.interval, beam.travel_time, 0.0005);
    }
    assert_eq!(series.beams.len(), BEAMS);
}

#[test]
fn water_column_is_joined_in_any_order_and_survives_a_lost_part() {
    let sonar = Recorder::default();
    let parts = [(0, 2), (0, 1), (1, 2), (2, 1), (2, 2)].map(|(ping, part)| sonar.water_column(ping, part));
    let items = read(&parts.concat()).items;
    let columns = items_of!(items, WaterColumn);
    assert_eq!(columns.iter().map(|series| series.beams.len()).collect::<Vec<_>>(), [4, 2, 4]);
    assert!(has_notice(&items, "lacks some of its beams"));
    let first = &columns[0].beams[0];
    assert_near!(first.across.unwrap().to_degrees(), -50.0, 1e-4);
    assert_eq!(columns[0].samples_of(first)[first.detection.unwrap() as usize], -10.0);
}
