//! The shared files and their known answers.

use swathe_model::{Anchor, Item, Swath};
use swathe_s7k::{Packet, S7k};
use swathe_testkit::{assert_near, check_decoder, decode, encode, items_of, shared_bytes};

const FILES: [&str; 3] = [
    "data/reframed/yolla.s7k",
    "data/synthetic/no_header_no_checksums.s7k",
    "data/synthetic/written_by_mbsystem.s7k",
];

#[test]
#[ignore = "needs ../shared"]
fn every_record_encodes_to_its_own_bytes() {
    for file in FILES.map(shared_bytes) {
        check_decoder(&S7k, &file);
        for (start, length, _) in decode(&S7k, &file).frames {
            let record = &file[start..][..length];
            assert!(Packet::decode(record).unwrap().to_bytes() == record, "the record at {start} changed");
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn real_soundings_survive_being_written_again() {
    let file = shared_bytes(FILES[0]);
    let items = decode(&S7k, &file).items;
    let again = decode(&S7k, &encode(&S7k, &items).0).items;
    let (swaths, copies) = (items_of!(items, Swath), items_of!(again, Swath));
    let count = |swaths: &[&Swath]| swaths.iter().map(|swath| swath.detections.len()).sum::<usize>();
    assert_eq!((swaths.len(), count(&swaths), count(&copies)), (90, 33_202, 33_202));
    for (swath, copy) in swaths.iter().zip(copies) {
        assert_eq!(swath.ping.time, copy.ping.time);
        for (was, is) in swath.detections.iter().zip(&copy.detections) {
            assert_eq!(
                (was.beam, was.across, was.along, was.rejected),
                (is.beam, is.across, is.along, false)
            );
            assert_near!(is.travel_time, was.travel_time, 1e-8);
        }
    }
    let others = |items: &[Item]| {
        let mut others: Vec<_> = items.iter().filter(|item| item.ping().is_none()).cloned().collect();
        for item in &mut others {
            // An installation is written under the recorder's name.
            if let Item::Installation(installation) = item {
                installation.device = None;
            }
        }
        others
    };
    assert!(others(&items) == others(&again));
    assert_near!(
        items_of!(items, Installation)[0].water_line.unwrap()
            + items_of!(items, Installation)[0].transmitter.offset[2],
        0.6,
        0.05
    );
}

/// The seabed is level at 25 m, and the vessel only rolls.
#[test]
#[ignore = "needs ../shared"]
fn the_synthetic_seabed_is_flat() {
    for (path, pings, anchor) in [(FILES[1], 50, Anchor::Sensor), (FILES[2], 51, Anchor::Reference)] {
        let file = shared_bytes(path);
        let items = decode(&S7k, &file).items;
        assert!(items_of!(items, Fix).iter().all(|fix| fix.origin.anchor == anchor));
        let swaths = items_of!(items, Swath);
        assert_eq!(swaths.len(), pings);
        for swath in swaths {
            assert_eq!(swath.detections.len(), 512);
            let nearest = swath.detections.iter().map(|d| d.travel_time).fold(f32::MAX, f32::min);
            assert_near!(swath.ping.range(nearest.into()), 25.0, 1e-3);
        }
    }
}
