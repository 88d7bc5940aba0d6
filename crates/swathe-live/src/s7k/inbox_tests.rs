use std::collections::BTreeSet;

use fastrand::Rng;
use swathe_model::make;

use super::*;

/// A record of an undeclared type that holds its own number.
fn record(number: u32, size: usize) -> Vec<u8> {
    let mut bytes = vec![number as u8; size];
    bytes[..64].fill(0);
    bytes[..8].copy_from_slice(&[5, 0, 60, 0, 0xff, 0xff, 0, 0]);
    for (at, value) in [(8, size as u32), (32, 3199), (48, 1), (64, number)] {
        bytes[at..at + 4].copy_from_slice(&value.to_le_bytes());
    }
    let sum = swathe_wire::byte_sum(&bytes[..size - 4]);
    bytes[size - 4..].copy_from_slice(&sum.to_le_bytes());
    bytes
}

fn packets(transmission: u16, record: &[u8]) -> Vec<Vec<u8>> {
    make!(NetworkFrame { transmission }).packets(record, 236).collect()
}

fn outcome(inbox: &mut Inbox) -> (Vec<Vec<u8>>, usize) {
    let count = inbox.arrivals.len();
    let records = inbox
        .arrivals
        .drain(..)
        .filter_map(|a| if let Arrival::Record(r) = a { Some(r.bytes) } else { None });
    let records: Vec<_> = records.collect();
    let lost = count - records.len();
    (records, lost)
}

#[test]
fn whole_records_survive_loss_reordering_and_doubles_and_the_rest_are_counted() {
    for seed in 0..10 {
        let (mut random, mut inbox, start) = (Rng::with_seed(seed), Inbox::for_records(), Instant::now());
        let (mut wire, mut whole, mut partial) = (Vec::new(), BTreeSet::new(), 0);
        for number in 0..500 {
            let record = record(number, random.usize(72..2000));
            let sent = packets(number as u16, &record);
            let kept: Vec<_> = sent.iter().filter(|_| random.u8(..100) > 0).cloned().collect();
            partial += usize::from(!kept.is_empty() && kept.len() < sent.len());
            whole.extend((kept.len() == sent.len()).then_some(record));
            wire.extend(kept.iter().filter(|_| random.u8(..20) == 0).cloned().chain(kept.clone()));
        }
        wire.chunks_mut(40).for_each(|window| random.shuffle(window));
        wire.iter().for_each(|datagram| inbox.datagram(datagram, start));
        inbox.expire(start + 2 * PATIENCE);
        let (mut records, lost) = outcome(&mut inbox);
        records.sort();
        assert!(partial > 5 && records.iter().eq(&whole), "seed {seed}");
        assert_eq!(lost, partial);
    }
}

#[test]
fn a_number_that_comes_round_again_does_not_splice_two_records() {
    for missing in 0..3 {
        let (mut inbox, old, new) = (Inbox::for_records(), record(1, 500), record(2, 500));
        let mut wire = packets(7, &old);
        wire.remove(missing);
        wire.iter().chain(&packets(7, &new)).for_each(|datagram| inbox.datagram(datagram, Instant::now()));
        assert_eq!(outcome(&mut inbox), (vec![new], 1), "without packet {missing}");
    }
}

#[test]
fn what_a_frame_claims_takes_no_memory() {
    let (mut inbox, mut packet) = (Inbox::for_records(), packets(1, &record(1, 500)).remove(0));
    packet[16..20].copy_from_slice(&u32::MAX.to_le_bytes());
    inbox.datagram(&packet, Instant::now());
    assert!(inbox.stream(&packet).unwrap_err().to_string().contains("claims more"));
    assert_eq!((outcome(&mut inbox).1, inbox.open.len()), (2, 0));
    packet[16..20].copy_from_slice(&(200u32 << 20).to_le_bytes());
    inbox.datagram(&packet, Instant::now());
    assert!(inbox.open[0].front.capacity() < 1000);
}

#[test]
fn transmissions_that_never_end_are_bounded_in_number_and_in_bytes() {
    for (limit, size) in [(1 << 20, 500), (20_000, 19_000)] {
        let (mut inbox, now) = (Inbox::new(limit), Instant::now());
        for number in 0..300 {
            packets(number, &record(1, size))[1..].iter().for_each(|datagram| inbox.datagram(datagram, now));
            assert!(inbox.open.len() <= MOST_OPEN);
            assert!(inbox.open.iter().map(|open| open.size).sum::<usize>() <= limit * 5 / 4);
        }
        assert!(outcome(&mut inbox).1 >= 300 - MOST_OPEN);
    }
}

#[test]
fn a_stream_may_be_cut_anywhere_and_interleave_its_transmissions() {
    let (first, second) = (record(1, 500), record(2, 450));
    let stream: Vec<u8> =
        packets(1, &first).into_iter().zip(packets(2, &second)).flat_map(|(a, b)| [a, b].concat()).collect();
    for step in [1, 35, 236, 5000] {
        let mut inbox = Inbox::for_records();
        stream.chunks(step).for_each(|bytes| inbox.stream(bytes).unwrap());
        assert_eq!(outcome(&mut inbox), (vec![first.clone(), second.clone()], 0));
    }
}

#[test]
fn no_changed_packet_panics() {
    let (mut random, mut inbox) = (Rng::with_seed(1), Inbox::new(4000));
    for number in 0..5000 {
        for mut packet in packets(number % 3, &record(number.into(), random.usize(72..700))) {
            let at = random.usize(..packet.len().min(80));
            packet[at] = [0, 1, 0xff, random.u8(..)][random.usize(..4)];
            inbox.datagram(&packet, Instant::now());
            if inbox.stream(&packet).is_err() {
                inbox.cut();
            }
        }
    }
    let (records, lost) = outcome(&mut inbox);
    assert!(records.len() > 100 && lost > 100);
}
