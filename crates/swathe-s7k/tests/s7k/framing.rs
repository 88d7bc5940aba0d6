//! Checksums, wrappings and damage.

use swathe_model::make;
use swathe_s7k::{
    Packet, S7k,
    frame::{NetworkFrame, record_bytes},
};
use swathe_testkit::{check_damage, check_decoder, decode, items_of};
use swathe_wire::{Event, Framer};

use crate::bytes::*;

/// Eight pings with their navigation.
fn line() -> Vec<Raw> {
    let ping = |number: u32| {
        let time = number as f32;
        [position(time), settings(number, time), geometry(time, &[0.1; 12]), detection(number, time)]
    };
    (0..8).flat_map(ping).collect()
}

fn packets(record: &[u8], part: usize, transmission: u16) -> Vec<Vec<u8>> {
    let count = record.len().div_ceil(part) as u32;
    let packet = |(data, index): (&[u8], u32)| {
        let frame = lay!(36; 0 => 5u16, 2 => 36u16, 4 => count, 8 => 1u16, 10 => transmission,
            12 => 36 + data.len() as u32, 16 => record.len() as u32, 20 => index);
        [&frame, data].concat()
    };
    record.chunks(part).zip(0..).map(packet).collect()
}

fn prefixed(bytes: Vec<u8>) -> Vec<u8> {
    [numbers![bytes.len() as u32], bytes].concat()
}

/// HYPACK leaves the record's size less four where the checksum belongs.
fn hypack(mut record: Vec<u8>) -> Vec<u8> {
    let end = record.len() - 4;
    put(&mut record, end, &(end as u32).to_le_bytes());
    record
}

/// The line in each of the ways in which it can be wrapped.
fn wrapped_lines() -> [Vec<u8>; 6] {
    let wrap = |wrap: fn(Vec<u8>, u16) -> Vec<u8>| {
        line().iter().zip(0..).flat_map(|(raw, id)| wrap(raw.bytes(), id)).collect()
    };
    [
        wrap(|record, id| packets(&record, 60_000, id).concat()),
        wrap(|record, id| packets(&record, 100, id).concat()),
        wrap(|record, id| prefixed(packets(&hypack(record), 100, id).concat())),
        wrap(|record, id| prefixed(packets(&hypack(record), 60_000, id).concat())),
        wrap(|record, id| packets(&record, 100, id).into_iter().flat_map(prefixed).collect()),
        wrap(|record, _| prefixed(hypack(record))),
    ]
}

#[test]
fn hypack_files_and_network_captures_read_like_plain_files() {
    let plain = read(&line());
    for wrapped in wrapped_lines() {
        check_decoder(&S7k, &wrapped);
        let found = decode(&S7k, &wrapped);
        assert_eq!(found.items, plain);
        for (&(start, length, _), raw) in found.frames.iter().zip(line()) {
            let (record, expected) = (record_bytes(&wrapped[start..][..length]).unwrap(), raw.bytes());
            assert_eq!(record[..record.len() - 4], expected[..expected.len() - 4]);
        }
    }
}

#[test]
fn a_stream_can_be_joined_anywhere_and_come_in_any_pieces() {
    for wrapped in wrapped_lines() {
        let whole = decode(&S7k, &wrapped).frames;
        let (mut framer, mut lengths) = (Framer::live(swathe_format::Format::syntax(&S7k)), Vec::new());
        for piece in wrapped[50..].chunks(7) {
            framer.push(piece);
            while let Some(event) = framer.next_event() {
                if let Event::Frame(frame) = event {
                    lengths.push(frame.bytes.len());
                }
            }
        }
        assert_eq!(lengths, whole[1..].iter().map(|frame| frame.1).collect::<Vec<_>>());
    }
}

#[test]
fn a_record_is_cut_into_numbered_packets() {
    let record = settings(1, 0.0).bytes();
    let cut: Vec<_> = make!(NetworkFrame { transmission: 9 }).packets(&record, 136).collect();
    assert_eq!(cut, packets(&record, 100, 9));
}

#[test]
fn a_lost_or_misplaced_packet_costs_its_record_alone() {
    for spoil in
        [|packets: &mut Vec<Vec<u8>>| drop(packets.remove(1)), |packets: &mut Vec<_>| packets.swap(1, 2)]
    {
        let mut cut: Vec<_> =
            line().iter().zip(0..).map(|(raw, id)| packets(&raw.bytes(), 100, id)).collect();
        spoil(&mut cut[6]);
        let found = decode(&S7k, &cut.concat().concat());
        assert_eq!((found.frames.len(), found.damage.len(), found.errors.len()), (31, 1, 0));
    }
}

#[test]
fn blueview_leaves_its_packet_counts_blank_and_may_not_count_the_checksum() {
    for uncounted in [0, 4] {
        let mut record = raw(5836, 0.0, &[lay!(28; 16 => 30f32)]).of(7005, 0).bytes();
        put(&mut record, 8, &(96u32 - uncounted).to_le_bytes());
        let record = summed(record);
        let capture =
            [lay!(36; 0 => 5u16, 2 => 36u16, 12 => 132u32, 16 => 96u32), record.clone()].concat().repeat(2);
        check_decoder(&S7k, &capture);
        assert_eq!(decode(&S7k, &capture).frames, [(0, 132, 5836), (132, 132, 5836)]);
        assert_eq!(Packet::decode(&record).unwrap().to_bytes(), record);
    }
}

/// The line with a wrong checksum and the given flags in the records that `which` picks.
fn with_wrong_sums(flags: u8, which: impl Fn(usize, &Raw) -> bool) -> Vec<u8> {
    let spoil = |(index, raw): (usize, &Raw)| {
        let mut record = raw.bytes();
        if which(index, raw) {
            record[48] = flags;
            *record.last_mut().unwrap() = 0x55;
        }
        record
    };
    line().iter().enumerate().flat_map(spoil).collect()
}

#[test]
fn only_bit_0_asks_for_the_checksum_to_be_verified() {
    assert_eq!(decode(&S7k, &with_wrong_sums(0b10, |index, _| index == 11)).damage, []);
    let found = decode(&S7k, &with_wrong_sums(0b01, |index, _| index == 11));
    assert_eq!((found.frames.len(), found.damage[0].reason.as_str()), (31, "a record's checksum fails"));
}

#[test]
fn a_type_whose_checksums_are_always_wrong_is_still_read() {
    let bytes = with_wrong_sums(1, |_, raw| raw.kind == 1003);
    assert_eq!(decode(&S7k, &bytes).items, read(&line()));
    let mut framer = Framer::new(swathe_format::Format::syntax(&S7k));
    framer.push(&bytes);
    framer.finish();
    while let Some(event) = framer.next_event() {
        assert!(matches!(event, Event::Frame(frame) if frame.bad_checksum == (frame.kind == 1003)));
    }
}

#[test]
fn neither_a_header_nor_a_catalogue_is_relied_on() {
    let header = raw(7200, 0.0, &[vec![0; 316]]).with(&[vec![0; 12]]);
    let stale =
        raw(7300, 0.0, &[lay!(14 + 48; 0 => 14u32, 6 => 1u32, 14 => 999u32, 18 => u64::MAX, 26 => 7027u16)]);
    let filler = raw(7777, 0.0, &[vec![0xee; 50]]);
    let repaired = [&[header], &line()[..9], &[filler, stale], &line()[9..]].concat();
    assert_eq!(read(&repaired), read(&line()));
}

#[test]
fn a_count_that_overruns_costs_its_record_alone() {
    let mut records = line();
    records[7] = detection(1, 1.0).set(14, &u32::MAX.to_le_bytes());
    let found = decode(&S7k, &file(&records));
    assert_eq!((items_of!(found.items, Swath).len(), found.damage.len(), found.errors.len()), (7, 0, 1));
    let error = &found.errors[0];
    assert_eq!(
        (error.field().as_str(), error.offset() as usize),
        ("detections", found.frames[7].0 + 64 + 99)
    );
}

#[test]
fn damage_costs_only_the_records_that_it_touches() {
    let records = [line(), crate::imagery::every_kind(), crate::single_beam::every_kind()].concat();
    check_damage(&S7k, &file(&records));
    let unchecked = |raw: &Raw| {
        let mut record = raw.bytes();
        record[48] = 0;
        record
    };
    check_damage(&S7k, &records.iter().flat_map(unchecked).collect::<Vec<_>>());
}

/// Every field of every record that feeds the model takes extreme values in turn, behind a good checksum.
#[test]
fn no_value_makes_the_decoder_or_the_encoder_panic() {
    let records = [
        crate::navigation::every_kind(),
        crate::soundings::every_kind(),
        crate::imagery::every_kind(),
        crate::water_column::every_kind(),
        crate::single_beam::every_kind(),
    ];
    let mut random = fastrand::Rng::with_seed(3);
    let extremes =
        [f32::NAN, f32::INFINITY, f32::MAX, -f32::MAX, 0.0, -1.0, f32::from_bits(1), f32::from_bits(!0)];
    for round in 0..4000 {
        let mut records = records[round % records.len()].clone();
        let body = &mut random.choice(&mut records).unwrap().body;
        let offset = random.usize(..=body.len() - 4);
        put(body, offset, &random.choice(extremes).unwrap().to_le_bytes());
        let found = decode(&S7k, &file(&records));
        let headers = format!("{:?}", found.items.iter().map(without_samples).collect::<Vec<_>>());
        assert!(!headers.contains("NaN") && !headers.contains("inf"), "{headers}");
        assert_eq!(decode(&S7k, &swathe_testkit::encode(&S7k, &found.items).0).damage, []);
    }
}

fn without_samples(item: &swathe_model::Item) -> swathe_model::Item {
    use swathe_model::Item;
    let mut item = item.clone();
    match &mut item {
        Item::Trace(trace) => (trace.samples, trace.imaginary) = Default::default(),
        Item::Snippets(series) | Item::WaterColumn(series) => series.samples.clear(),
        _ => {}
    }
    item
}
