//! .kmall against bytes that are laid out by hand, and against real recordings.

mod reading;

use swathe_format::Format;
use swathe_kmall::records::{Body, Soundings};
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
    let recode = |kind, bytes: &[u8]| {
        let mut again = Vec::new();
        Body::decode(kind, bytes).ok()??.encode(&mut again);
        Some(again)
    };
    let others: Vec<_> =
        Body::TABLE.iter().filter(|record| record.kind != Soundings::KIND).cloned().collect();
    check_round_trips(&others, recode);

    // Random bytes seldom satisfy all the sizes in an MRZ, so each byte of a sound one is changed in turn.
    let datagram = kmall::soundings(0, 0, 0.0);
    let mut decoded = 0;
    for at in 0..500 {
        let mut body = datagram[20..datagram.len() - 4].to_vec();
        body[at] ^= 1 << (at % 8);
        if let Some(again) = recode(Soundings::KIND, &body) {
            assert!(again == body, "byte {at} is not kept");
            decoded += 1;
        }
    }
    assert!(decoded > 470, "only {decoded} decoded");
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
#[ignore = "needs ../shared"]
fn the_counts_and_sums_of_recordings_are_those_of_another_reader() {
    check_recordings(&Kmall, read);
}
