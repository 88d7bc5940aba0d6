//! What damage costs, in a format with no sync pattern.

use swathe_gsf::Gsf;
use swathe_testkit::{check_damage, decode, items_of};

use crate::bytes::*;
use crate::notices;

/// Ten pings between motion. `scales` gives the offset of depth for those that state one.
fn records(scales: impl Fn(u32) -> Option<i32>) -> Vec<Vec<u8>> {
    let pings = (0..10).flat_map(|at| {
        let stated = scales(at).map(usual_scales).unwrap_or_default();
        [ping(&ping_header(at, 3), &[&stated]), motion(at)]
    });
    [header("03.09"), record(9, &[0; 40]), parameters(&["TIDE_COMPENSATED=NO"]), profile()]
        .into_iter()
        .chain(pings)
        .collect()
}

#[test]
fn damage_costs_only_the_records_that_it_touches() {
    let records = records(|_| Some(20));
    check_damage(&Gsf, &records.concat());
    check_damage(&Gsf, &records.iter().flat_map(|record| summed(record)).collect::<Vec<_>>());
}

#[test]
fn a_length_that_reaches_a_later_record_swallows_nothing() {
    let records = records(|_| Some(20));
    for wrong in 0..records.len() - 3 {
        for swallowed in 1..=3 {
            let mut changed = records.clone();
            let size = records[wrong..=wrong + swallowed].concat().len() as u32 - 8;
            changed[wrong][..4].copy_from_slice(&size.to_be_bytes());
            let read = decode(&Gsf, &changed.concat());
            assert_eq!((read.frames.len(), read.damage.len()), (records.len() - 1, 1), "record {wrong}");
        }
    }
}

#[test]
fn a_changed_byte_fails_its_checksum() {
    let mut records: Vec<_> = records(|_| Some(20)).iter().map(|record| summed(record)).collect();
    records[14][110] ^= 1;
    let read = decode(&Gsf, &records.concat());
    assert_eq!(
        (items_of!(read.items, Swath).len(), &*read.damage[0].reason),
        (9, "a record's checksum fails")
    );
}

/// The first depth of each ping, if it is not flagged, after ping 4 has been destroyed.
fn survivors(scales: impl Fn(u32) -> Option<i32>) -> (Vec<Option<f32>>, String) {
    let mut records = records(scales);
    records[4 + 2 * 4].fill(0xff);
    let items = decode(&Gsf, &records.concat()).items;
    let firsts = items_of!(items, Swath).into_iter().map(|swath| &swath.detections[0]);
    (firsts.map(|first| (!first.rejected).then_some(first.offset[2])).collect(), notices(&items))
}

#[test]
fn soundings_whose_scale_factors_may_be_lost_are_flagged() {
    let (depths, said) = survivors(|at| {
        [(0, 20), (2, 30), (4, 40), (7, 50)].into_iter().find(|pair| pair.0 == at).map(|pair| pair.1)
    });
    let expected =
        [21.0, 21.0, 31.0, 31.0, 0.0, 0.0, 51.0, 51.0, 51.0].map(|depth| (depth > 0.0).then_some(depth));
    assert_eq!(depths, expected);
    assert!(said.contains("flagged"));
}

#[test]
fn scale_factors_that_never_changed_outlast_damage() {
    let (depths, said) = survivors(|at| (at == 0).then_some(20));
    assert_eq!(depths, [Some(21.0); 9]);
    assert!(said.contains("never changed"));
}
