//! The framer on a toy format: `SYNC`, a type, a 24-bit length, a body; types from 100 end with a checksum.

use std::sync::atomic::{AtomicUsize, Ordering};

use swathe_wire::*;

struct Toy(AtomicUsize);

impl Syntax for Toy {
    fn max_length(&self) -> usize {
        1 << 20
    }
    fn find(&self, bytes: &[u8]) -> Option<usize> {
        memchr::memmem::find(bytes, b"SYNC")
    }
    fn probe(&self, bytes: &[u8]) -> Probe {
        match u32::at(bytes, 4) {
            None => Probe::Need(8),
            Some(word) if bytes.starts_with(b"SYNC") && word >> 8 >= 12 => {
                Probe::Frame { length: word as usize >> 8, kind: word & 0xff }
            }
            _ => Probe::Invalid("no sync"),
        }
    }
    fn verify(&self, kind: u32, frame: &[u8]) -> Integrity {
        self.0.fetch_add(frame.len(), Ordering::Relaxed);
        let (body, sum) = frame.split_at(frame.len() - 4);
        match kind {
            ..100 => Integrity::Unchecked,
            _ if u32::at(sum, 0) == Some(byte_sum(body)) => Integrity::Verified,
            _ => Integrity::BadChecksum,
        }
    }
}

static TOY: Toy = Toy(AtomicUsize::new(0));

fn frames(kind: u8, count: usize) -> Vec<u8> {
    let mut frame = [b"SYNC".as_slice(), &[kind, 40, 0, 0], &[7; 28]].concat();
    frame.extend(byte_sum(&frame).to_le_bytes());
    frame.repeat(count)
}

/// The offsets of the frames, and the damaged spans.
fn cut(mut framer: Framer, bytes: &[u8], piece: usize) -> (Vec<u64>, Vec<(u64, u64)>) {
    let (mut good, mut bad, mut next) = (Vec::new(), Vec::new(), 0);
    for piece in bytes.chunks(piece).map(Some).chain([None]) {
        match piece {
            Some(piece) => framer.push(piece),
            None => framer.finish(),
        }
        while let Some(event) = framer.next_event() {
            match event {
                Event::Frame(frame) => {
                    assert_eq!(frame.offset, next);
                    good.push(frame.offset);
                    next += frame.bytes.len() as u64;
                }
                Event::Damage(damage) => {
                    assert_eq!(damage.offset, next);
                    bad.push((damage.offset, damage.length));
                    next += damage.length;
                }
            }
        }
    }
    assert_eq!(next, bytes.len() as u64, "every byte is in one event");
    (good, bad)
}

/// The same, checked to be independent of how the bytes arrive.
fn read(bytes: &[u8]) -> (Vec<u64>, Vec<(u64, u64)>) {
    let whole = cut(Framer::new(&TOY), bytes, usize::MAX);
    for piece in [1, 13] {
        assert_eq!(cut(Framer::new(&TOY), bytes, piece), whole, "in pieces of {piece}");
    }
    whole
}

#[test]
fn junk_and_a_cut_tail_cost_only_themselves() {
    let bytes = [frames(1, 2), vec![9; 37], frames(1, 3)].concat();
    assert_eq!(read(&bytes[..bytes.len() - 5]), (vec![0, 40, 117, 157], vec![(80, 37), (197, 35)]));
}

#[test]
fn a_plausible_length_swallows_nothing() {
    for (kind, length) in [(1, 120), (1, 95), (1, 250), (100, 120), (100, 95)] {
        let mut bytes = frames(kind, 6);
        bytes[45] = length;
        assert_eq!(read(&bytes), (vec![0, 80, 120, 160, 200], vec![(40, 40)]), "{kind} {length}");
    }
}

#[test]
fn a_failed_checksum_is_damage_only_where_its_type_has_good_ones() {
    for victim in [0, 120] {
        let mut bytes = frames(100, 6);
        bytes[victim + 20] ^= 1;
        assert_eq!(read(&bytes).1, [(victim as u64, 40)]);
    }
    let mut bytes = [frames(100, 3), frames(101, 6)].concat();
    bytes[120..].chunks_mut(40).for_each(|frame| frame[39] = 1);
    assert_eq!(read(&bytes), ((0..9).map(|i| i * 40).collect(), vec![]));
}

#[test]
fn blocks_hold_the_same_events() {
    let mut bytes = [frames(1, 20_000), vec![9; 37], frames(100, 200_000), frames(1, 3)].concat();
    [45, 800_100, 3_000_020].into_iter().for_each(|at| bytes[at] ^= 0x50);
    let (mut rest, mut random) = (&bytes[..bytes.len() - 7], fastrand::Rng::with_seed(1));
    let (mut single, mut framer) = (FrameReader::new(rest, Framer::new(&TOY)), Framer::new(&TOY));
    let mut blocks = [Block::default(), Block::default()];
    while !rest.is_empty() {
        let (block, count) = (&mut blocks[random.usize(..2)], random.usize(..1 << 19) >> random.u32(..19));
        let input = rest.split_off(..count.min(rest.len())).unwrap();
        block.space(input.len()).copy_from_slice(input);
        framer.frame_block(block, rest.is_empty());
        block.events().for_each(|event| assert_eq!(Some(event), single.next_event().unwrap()));
    }
    assert!(single.next_event().unwrap().is_none());
}

#[test]
fn a_live_frame_does_not_wait_for_the_next() {
    let mut framer = Framer::live(&TOY);
    framer.push(&frames(1, 1));
    assert!(matches!(framer.next_event(), Some(Event::Frame(frame)) if frame.bytes.len() == 40));
}

#[test]
fn random_damage_is_framed_alike_however_it_arrives() {
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..300 {
        let mut bytes = frames([1, 100][round % 2], 12);
        let at = random.usize(..bytes.len() - 30);
        let span = at..at + random.usize(1..30);
        random.fill(&mut bytes[span.clone()]);
        let touched = |start: u64| start < span.end as u64 && start + 40 > span.start as u64;
        let good = read(&bytes).0;
        assert!((0..12).map(|i| i * 40).all(|start| touched(start) || good.contains(&start)), "{span:?}");
    }
}

#[test]
fn nothing_but_headers_takes_linear_work() {
    static COUNTED: Toy = Toy(AtomicUsize::new(0));
    let bytes = [b'S', b'Y', b'N', b'C', 100, 0, 0, 1].repeat(1 << 18);
    cut(Framer::new(&COUNTED), &bytes, 1 << 16);
    assert!(COUNTED.0.load(Ordering::Relaxed) < 8 * bytes.len());
}
