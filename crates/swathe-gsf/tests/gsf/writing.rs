//! What the writer puts where.

use swathe_gsf::writer::{self, Beam, BeamFlag, Extent, Parameters, Ping, WaterLevel};
use swathe_model::{Edit, Installation, Mount, Pose, Time, make};
use swathe_testkit::{assert_near, items_of};

use crate::{notices, read};

fn bytes(ping: &Ping) -> Vec<u8> {
    let mut out = Vec::new();
    ping.append(&mut out).unwrap();
    out
}

#[test]
fn a_drying_height_gets_an_offset() {
    let out = bytes(&make!(Ping { beams: vec![make!(Beam { flag: BeamFlag::GOOD, depth: -1.25 })] }));
    // The record's prefix, the ping's 56 bytes, and the scale factors of nine arrays.
    assert_eq!(out[64..84], [100, 0, 0, 112, 0, 0, 0, 9, 1, 0x40, 0, 0, 0, 0, 3, 0xe8, 0, 0, 0, 2]);
    assert_eq!(out[180..188], [1, 0, 0, 4, 0, 0, 0x02, 0xee]);
    assert_eq!((out.len() % 4, &out[..4]), (0, &(out.len() as u32 - 8).to_be_bytes()[..]));
}

#[test]
fn motion_is_cut_where_its_times_would_overflow() {
    let motion = [0.0, 29.0, 70.0].map(|seconds| (Time(0).after(seconds), Pose::default()));
    let mut out = Vec::new();
    writer::motion(&motion, &mut out);
    assert_eq!((out.len(), out[17], out[40 + 11], out[40 + 17]), (40 + 28, 2, 70, 1));
}

#[test]
fn heights_from_gnss_have_their_own_corrector_and_flag() {
    let water_level = WaterLevel::Gnss { level: 1.625, separation: Some(-31.5) };
    let out = bytes(&make!(Ping { beams: vec![Beam::default()], height: Some(-29.25), water_level }));
    let header = &out[8..];
    assert_eq!((&header[20..22], &header[24..26]), (&[0x20, 0][..], &[0, 0][..]));
    assert_eq!(header[42..54], [-29_250i32, -31_500, -1625].map(i32::to_be_bytes).concat());
}

#[test]
fn the_largest_ping_fits_the_record_that_libgsf_allows() {
    let ping = |count| make!(Ping { beams: vec![make!(Beam { intensity: Some(1.0) }); count] });
    assert!(bytes(&ping(24_000)).len() <= 512 << 10);
    assert!(ping(24_001).append(&mut Vec::new()).is_err());
}

#[test]
fn a_file_reads_back() {
    let time = Time::from_unix(1_710_417_600, 5);
    let transmitter = make!(Mount { offset: [1.5, -0.25, 2.0], roll: 0.5f64.to_radians() });
    let heads = vec![make!(Installation { transmitter, water_line: Some(-0.75) })];
    let mut file = Extent::default().header();
    make!(Parameters { reduced: true, datum: Some("LAT".into()), heads }).append(time, &mut file);
    writer::comment(time, "é", &mut file);
    let beam = |flag, horizontal_uncertainty| {
        make!(Beam {
            flag,
            across: -7.125,
            depth: 4000.5,
            vertical_uncertainty: 0.25,
            horizontal_uncertainty
        })
    };
    let beams = vec![Beam::default(), beam(BeamFlag::REJECTED, 1.0), beam(BeamFlag::DESIGNATED, 210.0)];
    file.extend(bytes(&make!(Ping { time, beams, water_level: WaterLevel::Tide(1.25) })));

    let items = read(&file).items;
    assert_eq!(notices(&items), "");
    let installation = items_of!(items, Installation)[0];
    assert_eq!((installation.transmitter.offset, installation.water_line), (transmitter.offset, Some(-0.75)));
    assert_near!(installation.transmitter.roll, transmitter.roll, 1e-9);
    let swath = items_of!(items, Swath)[0];
    let datum = swath.datum.as_ref().unwrap();
    assert_eq!((swath.ping.time, datum.name.as_deref(), datum.water_level), (time, Some("LAT"), 1.25));
    let found: Vec<_> = swath.detections.iter().map(|beam| (beam.beam, beam.edit, beam.offset)).collect();
    let offset = [0.0, -7.125, 4000.5];
    assert_eq!(found, [(1, Edit::Rejected, offset), (2, Edit::Designated, offset)]);
    let stated = swath.uncertainties[1];
    assert_eq!((stated.vertical, stated.horizontal), (Some(0.25), Some(210.0)));
}
