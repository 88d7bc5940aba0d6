//! The declarations, against the sizes of the format's tables and against their own bytes.

use swathe_s7k::{
    Packet,
    frame::{Header, NetworkFrame},
    records::*,
};
use swathe_testkit::{check_generated, check_round_trips, record_table};
use swathe_wire::{Detail, Field};

use crate::bytes::{floats, raw};

#[test]
fn fixed_sizes_are_those_of_the_tables() {
    #[rustfmt::skip]
    let sizes = [
        (1000, 16), (1001, 24), (1002, 24), (1003, 37), (1004, 8), (1005, 43), (1006, 4), (1007, 8), (1008, 8),
        (1009, 24), (1010, 36), (1011, 320), (1012, 12), (1013, 4), (1014, 72), (1015, 41), (1016, 1), (1017, 24),
        (1020, 164), (2004, 83), (3001, 446), (5835, 213), (5836, 28), (7000, 156), (7004, 12), (7006, 24),
        (7007, 64), (7008, 30), (7010, 50), (7011, 56), (7012, 32), (7014, 22), (7017, 116), (7018, 52),
        (7019, 92), (7023, 32), (7027, 99), (7028, 46), (7029, 26), (7030, 616), (7031, 34), (7041, 38),
        (7042, 44), (7047, 36), (7048, 56), (7057, 65), (7058, 49), (7200, 316), (7300, 14), (7400, 16),
        (7503, 268), (7610, 12), (7611, 4), (7612, 4), (7613, 4), (7614, 4), (10000, 164), (10003, 12),
        (10004, 156), (10018, 40), (10025, 140), (10027, 44), (10038, 120), (10039, 92), (10049, 8), (10060, 48),
        (10061, 48), (10062, 592), (10063, 12), (14000, 70),
    ];
    for (kind, size) in sizes {
        let record = Body::TABLE.iter().find(|record| record.kind == kind).unwrap();
        assert_eq!(record.shape.full_size(), size, "record {kind}");
    }
    assert_eq!(Body::TABLE.len(), 86 + 2);
    assert!(Body::TABLE.is_sorted_by(|a, b| a.kind < b.kind));
    #[rustfmt::skip]
    let parts = [
        (Header::SHAPE, 64), (NetworkFrame::SHAPE, 36), (RawDetection::SHAPE, 34), (Segment::SHAPE, 68),
        (SegmentedDetection::SHAPE, 32), (SnippetWindow::SHAPE, 14), (BeamWindow::SHAPE, 10), (BeamSearch::SHAPE, 34),
        (GateLimits::SHAPE, 12), (VernierSounding::SHAPE, 16), (PipePoint::SHAPE, 20), (AttitudeSample::SHAPE, 18),
        (CtdSample::SHAPE, 20), (CatalogueEntry::SHAPE, 48), (ChannelDetection::SHAPE, 32), (PortSettings::SHAPE, 84),
        (UdpPortSettings::SHAPE, 20), (CorrectedSoundings::SHAPE, 45), (CorrectedSounding::SHAPE, 20),
        (SideScanPosition::SHAPE, 28), (SnippetPositions::SHAPE, 24), (Footprint::SHAPE, 12), (ClockDetails::SHAPE, 50),
    ];
    assert_eq!(parts.map(|(shape, _)| shape.full_size()), parts.map(|(_, size)| size));
}

#[test]
fn every_body_encodes_to_its_own_bytes() {
    check_round_trips(Body::TABLE, |kind, body| {
        let mut record = raw(kind, 1.0, &[body.to_vec()]).bytes();
        let again = Packet::decode(&record).ok()?.to_bytes();
        assert_eq!(again, record);
        record.truncate(record.len() - 4);
        Some(record.split_off(64))
    });
}

#[test]
fn the_table_of_records_is_current() {
    check_generated("docs/formats/s7k.md", "records", &record_table(Body::TABLE, |kind| kind.to_string()));
}

fn json(record: &crate::bytes::Raw) -> String {
    Packet::decode(&record.bytes()).unwrap().value().to_json(Detail::Full)
}

#[test]
fn arrays_that_the_model_does_not_take_are_typed_all_the_same() {
    let vernier = [lay!(92; 18 => 2u16, 24 => 1u32), numbers![-5i16, 6i16, 7u16, 8u16], vec![1; 16]];
    for (record, expected) in [
        (raw(7010, 0.0, &[lay!(50; 14 => 2u32), floats(&[1.5, -1.0])]), r#""gains":[1.5,-1"#),
        (
            raw(7011, 0.0, &[lay!(56; 6 => 2u32, 10 => 1u32, 14 => 2u16), numbers![9u16, 300u16]]),
            r#""pixels":[9,300]"#,
        ),
        (raw(7019, 0.0, &vernier), r#""angle":[-5,6],"amplitude":[7,8],"coherence":[257,257]"#),
        (
            raw(7029, 0.0, &[lay!(26; 14 => 1u16, 24 => 16u16), numbers![0.5f32, 77u32, 0.25f32, 0u32]]),
            r#"{"bearing":0.5,"sample":77,"elevation":0.25}"#,
        ),
        (
            raw(1007, 0.0, &[lay!(8; 0 => 2u8, 2 => 1u16), floats(&[0.5, 1.5, 2.5])]),
            r#"{"acceleration":[0.5,1.5,2.5]}"#,
        ),
        (raw(7400, 0.0, &[vec![0; 16]]).with(&[lay!(50; 48 => 9u16)]), r#""status":9"#),
        (raw(1013, 0.0, &[vec![0; 4]]).of(52, 0), "T50-R"),
        (raw(1011, 0.0, &[lay!(320; 266 => 26i32)]), "polar stereographic"),
    ] {
        assert!(json(&record).contains(expected), "{expected} is not in {}", json(&record));
    }
}

#[test]
fn what_is_not_understood_is_kept() {
    let mut longer = raw(3199, 0.0, &[vec![1, 2, 3, 4, 5, 6]]).with(&[vec![7]]).bytes();
    longer[2] = 62;
    let packet = Packet::decode(&longer).unwrap();
    assert_eq!((&packet.extension[..], &packet.unknown[..]), (&[1, 2][..], &[3, 4, 5, 6][..]));
    assert_eq!(packet.optional, Some(OptionalData::Unknown(vec![7].into())));
    assert_eq!(packet.to_bytes(), longer);
}

#[test]
fn a_changed_record_gets_new_sizes_and_a_new_checksum() {
    let long = raw(7610, 0.0, &[floats(&[1500.0, 280.0])]).bytes();
    let mut packet = Packet::decode(&long).unwrap();
    let Some(Body::SoundVelocity(body)) = &mut packet.body else { panic!("another type") };
    body.temperature = None;
    assert_eq!(packet.to_bytes(), raw(7610, 0.0, &[floats(&[1500.0])]).bytes());

    let short = raw(7610, 0.0, &[floats(&[1500.0])]).of(7005, 0).bytes();
    let mut packet = Packet::decode(&short).unwrap();
    let Some(Body::SoundVelocity(body)) = &mut packet.body else { panic!("another type") };
    body.temperature = Some(280.0);
    assert_eq!(packet.to_bytes(), raw(7610, 0.0, &[floats(&[1500.0, 280.0])]).of(7005, 0).bytes());
}
