//! SDFX records, and the bathymetry that they scale.

use swathe_format::{DecodeOptions, Format};
use swathe_model::make;
use swathe_sdf::{Packet, Sdf, records::*};
use swathe_testkit::{decode, decode_with, items_of};

use crate::build::{Page, says};

fn record(id: u32, version: u32, body: &[f32]) -> Vec<u8> {
    Page(vec![0; 64]).set(0, id).set(4, 64 + 4 * body.len() as u32).set(8, 1u32).set(12, version).raw(body).0
}

fn extended(page: Page, records: &[Vec<u8>], size_word: bool) -> Page {
    let records = [records.concat(), record(0xeeee_eeee, 1, &[])].concat();
    let size = records.len() as u32 + if size_word { 4 } else { 0 };
    page.set(360, size).raw(&[size][..usize::from(size_word)]).raw(&records)
}

/// Each word holds its own offset plus one.
fn marked(bytes: usize) -> Vec<f32> {
    (0..bytes).step_by(4).map(|offset| offset as f32 + 1.0).collect()
}

fn with_content(record: Vec<u8>, check: impl Fn(&Content<'_>)) {
    for size_word in [true, false] {
        let page = extended(Page::towfish(), std::slice::from_ref(&record), size_word);
        assert_eq!(page.clone().traces().len(), 1);
        let file = page.file();
        let extension = Packet::decode(&file).unwrap().extension.unwrap();
        assert_eq!((extension.size.is_some(), extension.records[1].header.id), (size_word, ExtensionId::END));
        check(&extension.records[0].content);
    }
}

#[test]
fn the_ship_configuration_has_its_offsets() {
    with_content(record(1, 1, &marked(92)), |content| {
        let Content::Ship(ship) = content else { panic!("{content:?}") };
        assert_eq!(
            (ship.array[0], ship.array_spacing, ship.draft, ship.starboard_bias[2]),
            (25.0, 37.0, 65.0, 89.0)
        );
    });
}

#[test]
fn processing_settings_have_three_versions_under_three_numbers() {
    for (id, version, size, angle, xyz, motion) in
        [(4, 1, 40, 0, 8, 28), (203, 2, 52, 4, 20, 40), (0x203, 3, 64, 4, 24, 52)]
    {
        with_content(record(id, version, &marked(size)), |content| {
            let Content::Processing(settings) = content else { panic!("{content:?}") };
            let found = [settings.angle_scale, settings.xyz_scale, f32::from_bits(settings.motion.0)];
            assert_eq!(found, [angle, xyz, motion].map(|offset| offset as f32 + 1.0));
        });
    }
}

#[test]
fn a_record_that_does_not_bear_out_its_number_stays_raw() {
    for record in [
        record(4, 2, &marked(64)),
        record(4, 1, &[0.0; 10]),
        record(1, 1, &marked(96)),
        record(0x600, 1, &marked(60)),
    ] {
        with_content(record, |content| assert!(matches!(content, Content::Raw(_))));
    }
    // A length of zero, which a walk would never get past.
    assert_eq!(Page::towfish().set(360, 64u32).raw(&[0u8; 64]).traces().len(), 1);
    assert!(Packet::decode(&Page::towfish().set(360, 5000u32).file()).is_err());
}

fn bathymetry() -> Page {
    let side = |page: Page, y: i16| {
        page.empty(2)
            .short(&[9000i16, 0, 8000])
            .short(&[10i16, 0, 20])
            .short(&[y, 0, 2 * y])
            .short(&[1000i16, -32768, 1100])
    };
    side(side(Page::new(3511, 512), -500), 600).short(&[12i16]).empty(5).short(&[40_000u16])
}

#[test]
fn bathymetry_vectors_have_their_order() {
    let file = bathymetry().file();
    let Body::Bathymetry(body) = Packet::decode(&file).unwrap().body else { panic!() };
    assert_eq!(
        (body.port.y.get(0), body.starboard.quality.get(2), body.roll.get(0)),
        (Some(-500), Some(8000), Some(12))
    );
    assert_eq!(body.starboard_uncertainty.get(0), Some(40_000));
    assert!(says(&bathymetry().raw(&[0u8]).items(), "only its header"));
}

#[test]
fn soundings_need_a_scale_and_are_given_only_on_request() {
    let mut scales = marked(64);
    scales[6] = 100.0;
    let file = [extended(bathymetry(), &[record(4, 3, &scales)], true).file(), bathymetry().file()].concat();
    let traits = |(at, length, kind)| Sdf.traits(&swathe_wire::Frame::new(0, kind, &file[at..][..length]));
    let traits: Vec<_> = decode(&Sdf, &file).frames.into_iter().map(traits).collect();
    assert!(traits[0].gives_settings && !traits[1].gives_settings && traits[1].needs_settings);
    let plain = decode(&Sdf, &file).items;
    assert!(items_of!(plain, Swath).is_empty() && says(&plain, "axes"));
    let options = make!(DecodeOptions { corrected_soundings: true });
    let items = decode_with(&Sdf, &file, &options).items;
    let found: Vec<_> = items_of!(items, Swath)[1].detections.iter().map(|d| (d.beam, d.offset)).collect();
    assert_eq!(
        found,
        [(0, [0.1, -5.0, 10.0]), (2, [0.2, -10.0, 11.0]), (3, [0.1, 6.0, 10.0]), (5, [0.2, 12.0, 11.0])]
    );
    assert!(says(&decode_with(&Sdf, &bathymetry().file(), &options).items, "no settings record"));
}
