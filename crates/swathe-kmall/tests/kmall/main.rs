//! .kmall against bytes that are laid out by hand, and against real recordings.

mod reading;

use swathe_format::Format;
use swathe_kmall::records::Body;
use swathe_kmall::{Kmall, Packet};
use swathe_testkit::kongsberg::{check_recordings, kmall};
use swathe_testkit::{
    Decoded, check_damage, check_decoder, check_generated, check_round_trips, decode, record_table,
};

/// Reads an undamaged file, whose datagrams must all encode back to their own bytes.
#[track_caller]
fn read(file: &[u8]) -> Decoded {
    check_decoder(&Kmall, file);
    let decoded = decode(&Kmall, file);
    let mut again = Vec::new();
    for &(start, length, _) in &decoded.frames {
        Packet::decode(&file[start..][..length]).unwrap().encode(&mut again);
    }
    assert!(again == file, "the datagrams encode to other bytes");
    decoded
}

#[test]
fn the_page_lists_the_datagrams() {
    check_generated(
        "docs/formats/kmall.md",
        "records",
        &record_table(Kmall.records(), |kind| kind.to_string()),
    );
}

#[test]
fn every_datagram_encodes_to_its_own_bytes() {
    check_round_trips(Body::TABLE, |kind, bytes| {
        let mut again = Vec::new();
        Body::decode(kind, bytes).ok()??.encode(&mut again);
        Some(again)
    });
}

#[test]
fn damage_costs_only_what_it_touches() {
    check_damage(&Kmall, &kmall::file(2));
}

#[test]
fn a_type_is_known_by_its_letters() {
    let kinds = ["MRZ", "#mrz", "SCL", "ABC", "M"].map(|code| Kmall.record_kind(code));
    assert_eq!(kinds, [Some(0x4d_52_5a), Some(0x4d_52_5a), Some(0x53_43_4c), None, None]);
}

#[test]
fn the_counts_and_sums_of_recordings_are_those_of_another_reader() {
    check_recordings(&Kmall, read);
}
