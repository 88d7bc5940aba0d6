//! Files that real survey systems wrote.

use swathe_model::{ChannelKind, Item, Trace};
use swathe_testkit::{assert_near, check_damage, check_decoder, decode, items_of, shared_bytes};
use swathe_xtf::{Packet, Xtf};

const SCOTSMAN: &str = "data/recorded/scotsman-iver2.xtf";
const TURN: &str = "data/recorded/000_1236.xtf";
pub const R2SONIC: &str = "data/recorded/R2Testing-0001.xtf";

fn sums(items: &[Item]) -> [u64; 2] {
    let traces = items_of!(items, Trace);
    [ChannelKind::Port, ChannelKind::Starboard].map(|side| {
        let samples =
            traces.iter().filter(|trace| trace.channel.kind == side).flat_map(|trace| &trace.samples);
        samples.map(|&sample| sample as u64).sum()
    })
}

#[test]
#[ignore = "needs ../shared"]
fn a_vehicle_with_sixteen_bit_samples() {
    let file = shared_bytes(SCOTSMAN);
    let items = decode(&Xtf, &file).items;
    assert_eq!((items.len(), sums(&items)), (2 * 461, [3_898_453_472, 3_570_551_906]));
    let traces: Vec<&Trace> = items_of!(items, Trace);
    assert_eq!(traces[0].ping.pose.position, None);
    let (port, ping) = (traces[2], &traces[2].ping);
    assert_eq!(ping.time.to_string(), "2013-09-10T21:13:08.130000Z");
    assert_eq!((port.count, ping.sound_speed, ping.settings.frequency), (1024, Some(1500.0), Some(600e3)));
    assert_eq!(port.samples[1022..], [17774.0, 92.0]);
    assert_near!(port.last_range(), 29.9835, 1e-4);
    assert_near!(ping.pose.altitude.unwrap(), 11.45, 1e-5);
}

#[test]
#[ignore = "needs ../shared"]
fn a_towfish_with_bytes_and_few_sensors() {
    let file = shared_bytes(TURN);
    let items = decode(&Xtf, &file).items;
    assert_eq!((items.len(), sums(&items)), (2 * 1446, [73_848_660, 46_686_876]));
    for Trace { ping, .. } in items_of!(items, Trace) {
        assert_eq!((ping.pose.altitude, ping.sound_speed, ping.settings.frequency), (None, None, None));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn every_recording_conforms_and_encodes_to_its_own_bytes() {
    for file in [SCOTSMAN, TURN, R2SONIC].map(shared_bytes) {
        let (frames, mut again) = (decode(&Xtf, &file).frames, Vec::new());
        for &(start, length, _) in &frames {
            Packet::decode(&file[start..][..length]).unwrap().encode(&mut again);
        }
        assert!(again == file);
        check_decoder(&Xtf, &file);
        check_damage(&Xtf, &file[..frames[13].0]);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn pings_are_the_same_without_the_file_header() {
    for mut file in [SCOTSMAN, TURN].map(shared_bytes) {
        let whole = decode(&Xtf, &file).items;
        file[..1024].fill(0x55);
        let read = decode(&Xtf, &file);
        assert_eq!((read.damage.len(), read.damage[0].length), (1, 1024));
        assert!(items_of!(read.items, Trace) == items_of!(whole, Trace));
        let notices = items_of!(read.items, Notice);
        assert!(notices.iter().any(|notice| notice.text.contains("taken as degrees")));
        assert!(notices.iter().any(|notice| notice.text.contains("inferred from the length")));
    }
}
