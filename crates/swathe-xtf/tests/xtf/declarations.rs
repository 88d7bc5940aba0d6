//! The declarations themselves.

use swathe_format::Format;
use swathe_testkit::{check_generated, check_round_trips, decode, laid_out, record_table};
use swathe_wire::Field;
use swathe_xtf::{
    Packet, Xtf,
    records::{Body, ChannelHeader, ChannelInfo, r2sonic},
};

use crate::{dated, header, says};

#[test]
fn sizes_are_those_of_the_specification() {
    for record in Xtf.records() {
        let expected = match record.kind {
            3 | 42 | 84 | 107 => 64,
            6 => 30,
            26 => 47,
            65 | 68 => 260,
            _ => 256,
        };
        assert_eq!(record.shape.size(), expected, "{}", record.name);
    }
    assert_eq!([ChannelInfo::SHAPE.size(), ChannelHeader::SHAPE.size()], [128, 64]);
    assert_eq!(r2sonic::Header::SHAPE.size() + 4, 116);
}

#[test]
fn every_type_encodes_to_its_own_bytes() {
    check_round_trips(Body::TABLE, |kind, bytes| {
        let mut again = Vec::new();
        Body::decode(kind, bytes, &[]).ok()??.encode(&mut again);
        Some(again)
    });
}

#[test]
fn other_packets_are_framed_named_and_kept() {
    let (echoscope, private) = (dated(70, laid_out![300; 299 => 9u8]), dated(222, laid_out![21; 3 => 1u8]));
    let read = decode(&Xtf, &[header(&[], &[]), echoscope.clone(), private].concat());
    assert_eq!(read.frames, [(0, 1024, 256), (1024, 300, 70), (1324, 21, 222)]);
    assert_eq!((Xtf.record_name(70), Xtf.record_name(222)), (Some("Coda Echoscope"), None));
    assert!(says(&read.items, "type 70 (Coda Echoscope)"));
    let mut again = Vec::new();
    Packet::decode(&echoscope).unwrap().encode(&mut again);
    assert_eq!(again, echoscope);
}

#[test]
fn the_manual_lists_every_type() {
    check_generated("docs/formats/xtf.md", "records", &record_table(Xtf.records(), |kind| kind.to_string()));
}
