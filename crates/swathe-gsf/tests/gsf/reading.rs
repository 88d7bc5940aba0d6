//! What each field means.

use swathe_format::{DecodeOptions, Format};
use swathe_gsf::Gsf;
use swathe_model::{Edit, Geometry, KNOT, Swath, Time};
use swathe_testkit::{assert_near, decode, items_of, laid_out};
use swathe_wire::{Be, Detail, Frame};

use crate::bytes::*;
use crate::{notices, read};

fn swaths(records: &[&[u8]]) -> Vec<Swath> {
    items_of!(read(&records.concat()).items, Swath).into_iter().cloned().collect()
}

fn depths(swath: &Swath) -> Vec<f32> {
    swath.detections.iter().map(|detection| detection.offset[2]).collect()
}

#[test]
fn a_ping_has_its_pose_in_the_models_signs() {
    let found = swaths(&[&header("03.09"), &ping(&ping_header(0, 3), &[&usual_scales(20)])]);
    let Swath { ping, geometry, below_water_line, datum, .. } = &found[0];
    assert_eq!((*geometry, *below_water_line, datum), (Geometry::Corrected, true, &None));
    assert_eq!(ping.time, Time::from_unix(START.into(), 250_000_000));
    let (longitude, latitude) = ping.pose.position.unwrap().degrees().unwrap();
    assert_near!(longitude, -4.2, 1e-12);
    assert_near!(latitude, 50.3, 1e-12);
    assert_near!(ping.pose.heading.unwrap().to_degrees(), 90.0, 1e-9);
    assert_near!(ping.pose.pitch.unwrap().to_degrees(), 1.5, 1e-9);
    assert_near!(ping.pose.roll.unwrap().to_degrees(), -2.5, 1e-9);
    assert_near!(ping.pose.speed.unwrap(), 10.0 * KNOT, 1e-9);
    assert_eq!((ping.pose.heave, ping.pose.course), (Some(-0.3), None));
    let offsets: Vec<_> = found[0].detections.iter().map(|detection| detection.offset).collect();
    assert_eq!(offsets, [[0.0, -10.0, 21.0], [0.0, 0.0, 22.0], [0.0, 10.0, 23.0]]);
}

#[test]
fn both_layouts_are_read_with_or_without_the_files_header() {
    for (version, length) in [("02.09", 42), ("03.01", 56)] {
        let ping = ping(&ping_header(0, 3)[..length], &[&usual_scales(20)]);
        assert_eq!(depths(&swaths(&[&header(version), &ping])[0]), [21.0, 22.0, 23.0]);
        assert_eq!(depths(&swaths(&[&summed(&ping)])[0]), [21.0, 22.0, 23.0]);
    }
}

#[test]
fn scale_factors_hold_until_they_are_replaced() {
    let pings = [&usual_scales(20)[..], &[], &scales(&[(1, 0, 100, 5)]), &[]];
    let pings: Vec<_> = (0..).zip(pings).flat_map(|(at, more)| ping(&ping_header(at, 3), &[more])).collect();
    let found = swaths(&[&header("03.09"), &pings]);
    let firsts: Vec<_> =
        found.iter().map(|swath| (swath.ping.id.number, swath.detections[0].offset)).collect();
    let expected = [21.0, 21.0, -4.0, -4.0].map(|depth| [0.0, -10.0, depth]);
    assert_eq!(firsts, (0..).zip(expected).collect::<Vec<_>>());
}

#[test]
fn numbers_have_the_width_of_their_array_and_the_sign_of_its_type() {
    for width in [1, 2, 4] {
        let top = 1i64 << (8 * width - 1);
        let factors = scales(&[(1, 0x20, 128, 0), (2, 0, 128, 0), (3, 0x40, 128, 0), (6, 0, 2, 0)]);
        let arrays = [1, 2, 3].map(|kind| array(kind, width, &[top])).concat();
        let ping = record(2, &[ping_header(0, 1), factors, arrays, array(6, 1, &[-51])].concat());
        let swath = &swaths(&[&ping])[0];
        let metres = (top / 128) as f32;
        assert_eq!(swath.detections[0].offset, [-metres, -metres, metres]);
        assert_eq!((swath.detections[0].intensity, swath.ping.settings.calibrated), (Some(-25.5), true));
    }
}

#[test]
fn flags_tell_an_editor_from_a_filter_and_from_no_detection() {
    let flags = [0, 1, 5, 9, 0x81, 0x82, 0x10];
    let arrays = [array(1, 2, &[100; 7]), array(2, 2, &[0; 7]), array(16, 1, &flags)].concat();
    let mut header = ping_header(0, 7);
    let ping = |header: &[u8]| record(2, &[header, &usual_scales(0), &arrays].concat());
    let swath = &swaths(&[&ping(&header)])[0];
    let found: Vec<_> = swath.detections.iter().map(|beam| (beam.beam, beam.rejected, beam.edit)).collect();
    let expected = [
        (0, false, Edit::None),
        (2, true, Edit::Rejected),
        (3, true, Edit::None),
        (4, true, Edit::None),
        (5, false, Edit::Designated),
        (6, false, Edit::None),
    ];
    assert_eq!(found, expected);

    header[21] = 3;
    let swath = &swaths(&[&ping(&header)])[0];
    assert!(swath.detections.len() == 6 && swath.detections.iter().all(|beam| beam.rejected));
}

#[test]
fn stated_uncertainties_follow_their_beams() {
    let factors = scales(&[(1, 0, 100, 0), (2, 0, 100, 0), (19, 0, 100, 0), (20, 0, 10, 0)]);
    let more = [factors, array(16, 1, &[1, 0, 0]), array(19, 2, &[7, 25, 0]), array(20, 2, &[7, 15, 20])];
    let swath = &swaths(&[&ping(&ping_header(0, 3), &[&more.concat()])])[0];
    let found: Vec<_> =
        swath.uncertainties.iter().map(|stated| (stated.vertical, stated.horizontal)).collect();
    assert_eq!(found, [(Some(0.25), Some(1.5)), (None, Some(2.0))]);
}

#[test]
fn the_flags_choose_between_the_tide_and_gnss_correctors() {
    let stated = parameters(&[
        "TIDE_COMPENSATED=YES",
        "TIDAL_DATUM=MLLW   ",
        "APPLIED_DRAFT=+02.00",
        "APPLIED_TRANSDUCER_OFFSET=+01.00,-00.50,+03.00",
    ]);
    let mut header = ping_header(0, 3);
    header[24..26].copy_from_slice(&(-150i16).to_be_bytes());
    header[42..46].copy_from_slice(&47_250i32.to_be_bytes());
    header[50..54].copy_from_slice(&(-1625i32).to_be_bytes());
    for (flags, level) in [(0, 1.5), (0x20, 1.625)] {
        header[20] = flags;
        let items = read(&[stated.clone(), ping(&header, &[&usual_scales(20)])].concat()).items;
        let swath = items_of!(items, Swath)[0];
        let datum = swath.datum.as_ref().unwrap();
        assert_eq!(
            (datum.name.as_deref(), datum.water_level, swath.below_water_line),
            (Some("MLLW"), level, false)
        );
        assert_eq!(depths(swath), [21.0, 22.0, 23.0]);
        // The bow is up and starboard is up, which swings a point 3 m down forward and to starboard.
        assert_near!(swath.sonar_offset[0], 1.0 + 3.0 * 1.5f64.to_radians(), 0.002);
        assert_near!(swath.sonar_offset[1], -0.5 + 3.0 * 2.5f64.to_radians(), 0.002);
        // The draft and the heave, above the datum.
        assert_eq!(swath.sonar_offset[2], 2.3 - level);
        assert_eq!(items_of!(items, Fix)[0].height, Some(47.25));
        assert_eq!(items_of!(items, Installation)[0].water_line, Some(-1.0));
        assert_eq!(notices(&items), "");
    }
}

#[test]
fn what_the_soundings_still_lack_is_said() {
    for (pair, word) in [
        ("HEAVE_COMPENSATED=NO ", "heave"),
        ("DRAFT_TO_APPLY=+00.00,+02.10", "still to be applied"),
        ("DEPTH_CALCULATION=RELATIVE_TO_1500_MS", "1500"),
        ("GEOID=NAD-83\u{1b}", "\"NAD-83\""),
    ] {
        assert!(notices(&read(&parameters(&[pair])).items).contains(word), "{pair}");
    }
    let harmless = parameters(&["DRAFT_TO_APPLY=UNKNWN", "GYRO_TO_APPLY=+00.00", "GEOID=WGS-84", "no pair"]);
    assert_eq!(notices(&read(&harmless).items), "");
}

#[test]
fn arrays_that_cannot_be_scaled_give_no_soundings() {
    let compressed = scales(&[(1, 0x21, 100, 0), (2, 0, 100, 0)]);
    let undivided = scales(&[(1, 0, 0, 0), (2, 0, 100, 0)]);
    for (more, word) in
        [(&compressed[..], "compressed"), (&[], "scale factors"), (&undivided, "scale factors")]
    {
        let items = read(&ping(&ping_header(0, 3), &[more])).items;
        assert!(items_of!(items, Swath)[0].detections.is_empty() && notices(&items).contains(word), "{word}");
    }
    let too_many_beams = decode(&Gsf, &ping(&ping_header(0, 4), &[&usual_scales(0)]));
    assert_eq!((too_many_beams.errors[0].offset(), too_many_beams.items.len()), (8 + 56 + 32 + 4, 0));
}

#[test]
fn a_sensor_subrecord_of_a_wrong_length_costs_nothing() {
    let whole = ping(&ping_header(0, 3), &[&usual_scales(20)]);
    let sensor = [134, 0, 1, 0, 9, 9, 9, 9, 9, 9, 9, 9];
    let ping = record(2, &[&whole[8..], &sensor].concat());
    assert_eq!(depths(&swaths(&[&ping])[0]), [21.0, 22.0, 23.0]);
}

#[test]
fn motion_and_profiles() {
    let items = read(&[motion(0), profile()].concat()).items;
    let [first, second] = items_of!(items, Attitude)[..] else { panic!("two measurements") };
    assert_near!(first.pitch.unwrap().to_degrees(), 1.5, 1e-9);
    assert_near!(first.roll.unwrap().to_degrees(), -2.5, 1e-9);
    assert_near!(first.heading.unwrap().to_degrees(), 359.99, 1e-9);
    assert_eq!((first.heave, second.time.since(first.time)), (Some(-0.3), 0.02));
    assert_eq!([second.roll, second.pitch, second.heave, second.heading], [None; 4]);

    let cast = items_of!(items, Profile)[0];
    let points: Vec<_> = cast.points.iter().map(|point| (point.depth, point.speed)).collect();
    assert_eq!(points, [(0.5, 1510.25), (30.0, 1490.5)]);
    assert_eq!(cast.time, Some(Time::from_unix(i64::from(START) - 3600, 0)));
    assert_near!(cast.position.unwrap().degrees().unwrap().1, 50.2, 1e-12);
}

#[test]
fn an_old_single_beam_record_is_one_sounding() {
    let body = laid_out![38; 0 => Be(START), 8 => Be(10_000_000i32), 12 => Be(20_000_000i32), 16 => Be(-40i16), 30 => Be(1275i32)];
    let swath = &swaths(&[&record(10, &body)])[0];
    assert_eq!((depths(swath), swath.datum.as_ref().unwrap().water_level), (vec![12.75], 0.4));
}

#[test]
fn unknown_and_private_records_are_kept() {
    let file = [header("03.09"), record(13, &[1; 8]), record(5 << 12 | 2, &[2; 12]), motion(0)].concat();
    let kinds: Vec<_> = read(&file).frames.iter().map(|frame| frame.2).collect();
    assert_eq!(kinds, [1, 13, 0x5002, 12]);
}

#[test]
fn a_dump_has_the_arrays_in_their_units() {
    let bytes = ping(&ping_header(0, 3), &[&usual_scales(20)]);
    let frame = Frame::new(0, 2, &bytes);
    let mut decoder = Gsf.decoder(&DecodeOptions::default());
    decoder.feed(&frame, &mut Default::default()).unwrap();
    let json = decoder.describe(&frame).unwrap().fields.to_json(Detail::Full);
    assert!(json.contains(r#"{"type":{"value":1,"name":"depth"},"values":[21.0,22.0,23.0]}"#), "{json}");
}
