//! The header's sizes and the vectors of each page version.

use swathe_format::Format;
use swathe_model::ChannelKind::{Port, Starboard, SubBottom};
use swathe_model::Signal;
use swathe_sdf::{Packet, Sdf, records::*};
use swathe_testkit::{assert_near, check_generated, check_round_trips, decode, items_of, record_table};
use swathe_wire::{Field, Record, RecordInfo};

use crate::build::{Page, says};

#[test]
fn header_fields_lie_at_their_offsets() {
    assert_eq!((Header::SHAPE.size(), Version3::SHAPE.size(), Version4::SHAPE.size()), (176, 80, 256));
    let first =
        [("year", 68), ("fix_time_second", 104), ("depth_volts", 120), ("ship_lat", 144), ("fish_lon", 168)];
    let third = [("header_size", 180), ("aux_pitch", 196), ("sample_freq", 224), ("raw_data_config", 252)];
    let fourth = [
        ("sbp_sample_freq", 276),
        ("layback_fish_lat", 296),
        ("motion_sensor_type", 340),
        ("time_ref_count_weight", 348),
        ("sdf_extension_size", 360),
        ("seconds_of_week", 364),
        ("processed_ping_number", 388),
        ("sonar_freq", 404),
    ];
    for (shape, start, fields) in
        [(Header::SHAPE, 0, &first[..]), (Version3::SHAPE, 176, &third), (Version4::SHAPE, 256, &fourth)]
    {
        for (name, offset) in fields {
            assert_eq!(shape.offset_of(name), Some(offset - start), "{name}");
        }
    }
}

#[test]
fn headers_and_bodies_encode_back() {
    check_round_trips(&[RecordInfo::new(0, "header", "", Header::SHAPE)], |_, bytes| {
        Header::decode(bytes).ok().map(|header| header.to_bytes())
    });
    let mut random = fastrand::Rng::with_seed(1);
    for record in Sdf.records() {
        let mut decoded = 0;
        for vectors in [2, 5, 10, 19, 30, 84] {
            let page = (0..vectors).fold(Page::new(record.kind, 512), |page, i| match (vectors, i) {
                (2, _) => page.long(&[random.u32(..), random.u32(..)]),
                (5, 4) if record.kind != 3000 => page.long(&[random.i32(..)]),
                _ => page.short(&[random.u16(..), random.u16(..), random.u16(..)]),
            });
            let (bytes, mut again) = (page.file(), Vec::new());
            if let Ok(packet) = Packet::decode(&bytes) {
                packet.encode(&mut again);
                assert_eq!(again, bytes);
                decoded += 1;
            }
        }
        assert!(decoded > 0, "page {}", record.kind);
    }
}

#[test]
fn page_3001_has_two_frequencies_and_a_sub_bottom_trace() {
    let page = Page::new(3001, 512).set(224, 20u32).set(276, 16_000u32).set(268, 1u32);
    let page = page.short(&[1u16, 65_535]).short(&[3u16, 4]).short(&[5u16, 6]).short(&[7u16, 8]);
    let traces = page.long(&[-8_000_000i32, 9, 10]).traces();
    let found: Vec<_> = traces.iter().map(|t| (t.channel.kind, t.channel.band, &t.samples[..])).collect();
    let expected: [(_, _, &[f32]); 5] = [
        (Port, 0, &[1.0, 65_535.0]),
        (Starboard, 0, &[3.0, 4.0]),
        (Port, 1, &[5.0, 6.0]),
        (Starboard, 1, &[7.0, 8.0]),
        (SubBottom, 0, &[-8e6, 9.0, 10.0]),
    ];
    assert_eq!(found, expected);
    assert_eq!(
        (traces[0].last_range(), traces[4].interval, traces[4].signal),
        (75.0, 1.0 / 16e3, Signal::Bipolar)
    );
    assert!(traces.iter().all(|trace| trace.ping.id.number == 9));
}

#[test]
fn page_3000_takes_the_sub_bottom_count_that_fits_at_either_header_size() {
    for size in [176, 256] {
        let page = Page::new(3000, size).short(&[1u16, 2]).empty(3);
        for page in [page.clone().short(&[-5i16, 6]), page.long(&[-5i16, 6])] {
            let traces = page.traces();
            assert_eq!((&traces[0].samples, &traces[1].samples), (&vec![1.0, 2.0], &vec![-5.0, 6.0]));
            assert_eq!(
                (traces[0].last_range(), traces[0].ping.time.to_string()),
                (75.0, "2021-03-04T05:06:07.250000Z".into())
            );
        }
    }
}

#[test]
fn samples_that_spell_a_header_size_do_not_hide_the_oldest_header() {
    let mut samples = [9u16; 100];
    (samples[1], samples[2]) = (256, 0);
    assert_eq!(Page::new(3000, 176).short(&samples).empty(4).traces()[0].count, 100);
}

#[test]
fn the_3500_keeps_32_bits_and_its_chirp_lengthens_the_trace() {
    for (version, band) in [(3501, 0), (3502, 1)] {
        let page = Page::new(version, 512).set(404, 455u32).set(332, 1u32);
        let traces = page.long(&[1u32, 70_000, 3]).long(&[4u32, 5, 1 << 31]).traces();
        assert_eq!((traces[0].samples[1], traces[1].samples[2]), (70_000.0, 2_147_483_648.0));
        assert_eq!((traces[1].channel.band, traces[1].ping.settings.frequency), (band, Some(455e3)));
        assert_eq!(traces[0].spacing(), 37.5);
    }
}

#[test]
fn a_sample_rate_that_contradicts_the_range_gives_way_to_it() {
    let items = Page::towfish().set(224, 40u32).items();
    assert!(says(&items, "disagree"));
    assert_eq!(items_of!(items, Trace)[0].last_range(), 75.0);
    assert!(says(&Page::towfish().set(28, 0u32).items(), "neither a range"));
}

#[test]
fn five_beams_come_from_aft_to_fore() {
    let rests = [(5000, 176, 74), (5000, 256, 74), (5001, 512, 74), (5004, 512, 79)];
    for (version, size, rest) in rests {
        let traces = Page::new(version, size).beams().empty(rest).traces();
        let firsts: Vec<_> = traces.iter().map(|trace| trace.samples[0] as u32).collect();
        assert_eq!(firsts, [500, 1000, 400, 900, 300, 800, 200, 700, 100, 600]);
        assert_eq!((traces[0].beam, traces[0].forward, traces[9].beam, traces[9].forward), (0, -0.4, 4, 0.4));
        assert_eq!((traces[0].channel.kind, traces[1].channel.kind), (Port, Starboard));
    }
    let traces = Page::new(5001, 512).set(20, 0x66u32).set(40, 1u32).beams().empty(74).traces();
    assert_eq!(traces.iter().map(|trace| trace.samples[0] as u32).collect::<Vec<_>>(), [300, 800, 200, 700]);
    assert_near!(traces[2].forward, 0.1, 1e-12);
}

#[test]
fn the_channels_behind_the_beams_have_their_names() {
    let file = (10..84i16).fold(Page::new(5001, 512).beams(), |page, slot| page.short(&[-slot])).file();
    let Body::Beams(beams) = Packet::decode(&file).unwrap().body else { panic!() };
    let rest = beams.auxiliary.unwrap();
    let found = [
        &rest.starboard_bathymetry[0],
        &rest.echo[0],
        &rest.roll,
        &rest.port_raw[0],
        &rest.starboard_raw[27],
    ];
    assert_eq!(found.map(|vector| vector.get(0).unwrap()), [-16, -22, -26, -28, -83]);
}

#[test]
fn the_beams_of_5004_are_read_whatever_follows_them() {
    let items = Page::new(5004, 512).beams().raw(&[200u8, 9, 9]).items();
    assert_eq!(items_of!(items, Trace).len(), 10);
    assert!(says(&items, "not understood"));
    let padded = Page::new(5004, 512).beams().empty(50_000).file();
    let Body::Beams(beams) = Packet::decode(&padded).unwrap().body else { panic!() };
    assert_eq!((beams.unnamed, beams.raw.len()), (None, 100_000));
}

#[test]
fn a_likely_layout_is_used_only_if_it_ends_with_the_data() {
    let sides = |version| Page::new(version, 512).long(&[10_000u32, 300_000_000]).long(&[0.5f32, 2e8]);
    for page in [sides(5910), sides(5920), sides(5902), sides(3500), Page::new(5002, 512).beams().empty(30)] {
        let (fits, longer) = (page.clone().items(), page.raw(&[0u8]).items());
        assert!(says(&fits, "not established") && !items_of!(fits, Trace).is_empty());
        assert!(says(&longer, "only its header") && items_of!(longer, Trace).is_empty());
    }
    let traces = sides(5920).traces();
    assert_eq!((&traces[0].samples, &traces[1].samples), (&vec![1e4, 3e8], &vec![0.5, 2e8]));
    for version in [3503, 5900, 5915, 7191, 4321] {
        let items = sides(version).items();
        assert_eq!((items_of!(items, Trace).len(), says(&items, "not known")), (0, true), "{version}");
    }
}

#[test]
fn an_established_layout_that_does_not_fit_is_damage() {
    let file = Page::towfish().set(512, 400u16).file();
    let error = Packet::decode(&file).unwrap_err().to_string();
    assert!(error.starts_with("Towfish.port_low at byte 518: expected 400 items"), "{error}");
    assert_eq!(decode(&Sdf, &file).damage.len(), 1);
}

#[test]
fn the_manual_lists_the_pages() {
    check_generated("docs/formats/sdf.md", "records", &record_table(Sdf.records(), |kind| kind.to_string()));
}
