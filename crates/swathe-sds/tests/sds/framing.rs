//! Sizes, checksums, custom tags, damage and streams.

use swathe_format::Format;
use swathe_sds::{Sds, records::Body};
use swathe_testkit::{
    check_damage, check_decoder, check_generated, check_round_trips, decode, encode, items_of, record_table,
};
use swathe_wire::{Event, Framer};

use crate::{build::*, bytes};

fn packets() -> Vec<Vec<u8>> {
    let samples: Vec<u8> = (0..200).map(|i| (i * 37 % 251) as u8).collect();
    let ping = |ping: u32| {
        let stamp = ping * 100;
        [
            packet(b"\0VAN", stamp, &bytes![2u16, 41.25f64, -8.75f64, 0f32, 10f32, 1f32]),
            snr2(stamp, 2 * ping, &[(1, 0, 1, 200, &samples), (2, 0, 3, 133, &samples)]),
            snr3(stamp + 50, 2 * ping + 1, 1, 0, &samples),
            packet(b"IIKM", stamp, &samples[..9]),
        ]
    };
    [sync(0, EPOCH)].into_iter().chain((0..8).flat_map(ping)).collect()
}

#[test]
fn payloads_have_their_sizes_and_encode_back() {
    let sizes: Vec<_> = Body::TABLE.iter().map(|record| record.shape.full_size()).collect();
    assert_eq!(sizes, [6, 25, 16, 34, 30, 30, 10, 14, 30, 4, 8, 58, 103]);
    check_round_trips(Body::TABLE, |kind, bytes| {
        let mut again = Vec::new();
        Body::decode(kind, bytes).ok()??.encode(&mut again);
        Some(again)
    });
}

#[test]
fn damage_costs_only_the_packets_that_it_touches() {
    check_decoder(&Sds, &packets().concat());
    check_damage(&Sds, &packets().concat());
}

#[test]
fn either_checksum_finds_a_changed_bit() {
    for at in [5, 100] {
        let mut packets = packets();
        packets[6][at] ^= 4;
        let read = decode(&Sds, &packets.concat());
        let start = packets[..6].concat().len() as u64;
        assert_eq!(
            read.damage.iter().map(|d| (d.offset, d.length)).collect::<Vec<_>>(),
            [(start, packets[6].len() as u64)]
        );
        assert!(read.damage[0].reason.contains("checksum"));
    }
}

#[test]
fn a_checksum_of_zero_is_not_checked_but_zeros_are_no_packets() {
    let mut packets = packets();
    packets.iter_mut().skip(1).for_each(|packet| packet[14..16].fill(0));
    assert_eq!(decode(&Sds, &packets.concat()).frames.len(), packets.len());
    packets.insert(3, vec![0; 64]);
    let read = decode(&Sds, &packets.concat());
    assert_eq!((read.frames.len(), read.damage.len(), read.damage[0].length), (packets.len() - 1, 1, 64));
}

#[test]
fn custom_tags_are_kept_and_are_no_damage() {
    let custom = [
        packet(b"CRA\0", 0, &[1; 30]),
        packet(&[1, 2, 3, 0], 0, &[]),
        packet(&[0xfe, 2, 3, 0x99], 0, &[5]),
        cable(0),
    ];
    assert_eq!(items(&custom).len(), 1);
}

#[test]
fn a_stream_can_be_joined_at_any_byte() {
    let packets = packets();
    let (bytes, skipped) = (packets.concat(), packets[..2].concat().len());
    for start in skipped + 1..skipped + packets[2].len() {
        let (mut framer, mut found) = (Framer::live(Sds.syntax()), Vec::new());
        for chunk in bytes[start..].chunks(61) {
            framer.push(chunk);
            while let Some(event) = framer.next_event() {
                if let Event::Frame(frame) = event {
                    found.push(frame.bytes.to_vec());
                }
            }
        }
        assert!(found == packets[3..], "joined at {start}");
    }
}

#[test]
fn the_manual_lists_the_packets() {
    check_generated(
        "docs/formats/sds.md",
        "records",
        &record_table(Sds.records(), |tag| format!("0x{tag:08X}")),
    );
}

/// Without checksums nothing stops a changed count, range or position from reaching the model.
#[test]
fn any_values_can_be_read_and_written_again() {
    let mut packets = packets();
    packets.extend([8, 16].map(|half| snr2(900, 99, &[(1, half, 8, 2, &[7; 8])])));
    packets.push(packet(b"1YAL", 0, &[&bytes![1u16][..], &bytes![0.5f64].repeat(7)].concat()));
    let (mut random, mut traces) = (fastrand::Rng::with_seed(5), 0);
    for _ in 0..150 {
        let mut changed = packets.clone();
        for packet in changed.iter_mut().skip(1) {
            packet[14..16].fill(0);
            let at = random.usize(16..packet.len().min(76));
            packet[at] = [0, 0x7f, 0xff, random.u8(..)][random.usize(..4)];
        }
        let items = decode(&Sds, &changed.concat()).items;
        for trace in items_of!(items, Trace) {
            assert!(
                trace.count == trace.samples.len() && trace.spacing() > 0.0 && trace.last_range().is_finite()
            );
            traces += 1;
        }
        assert!(items_of!(items, Reading).iter().all(|reading| reading.value.is_finite()));
        assert_eq!(decode(&Sds, &encode(&Sds, &items).0).damage, []);
    }
    assert!(traces > 1000);
}
