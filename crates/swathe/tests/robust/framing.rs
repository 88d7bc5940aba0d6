//! What damage costs, in records and in work, in every format.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use swathe_format::Format;
use swathe_testkit::{check_damage, decode};
use swathe_wire::{Event, FrameReader, Framer, Integrity, Number, Probe, Syntax};

use crate::samples::{self, FORMATS};

/// The offset, length and type of a frame.
type Span = (usize, usize, u32);

/// A short file with every type of record that the simulator gives, and its frames.
fn sample(format: &dyn Format) -> (Vec<u8>, Vec<Span>) {
    let whole = samples::file(format, &samples::survey(14, 8, 32));
    let (frames, mut file) = (decode(format, &whole).frames, Vec::new());
    for (index, &(start, length, kind)) in frames.iter().enumerate() {
        if frames[..index].iter().filter(|earlier| earlier.2 == kind).count() < 14 {
            file.extend(&whole[start..][..length]);
        }
    }
    let frames = decode(format, &file).frames;
    (file, frames)
}

/// Makes the frame at the start of `bytes` claim `more` bytes than it has. A file header cannot.
fn lengthen(format: &dyn Format, kind: u32, bytes: &mut [u8], more: usize) -> bool {
    let at = match (format.name(), kind) {
        ("tdy", 1) | ("xtf", 256) => return false,
        ("s7k", _) => 8,
        ("jsf", _) => 12,
        ("sdf", _) => 4,
        ("sds" | "all" | "kmall" | "gsf", _) => 0,
        ("tdy", 2) => 7,
        ("tdy", _) => 27,
        _ => 10,
    };
    let ordered = |length: u32| if format.name() == "gsf" { length.swapped() } else { length };
    let length = ordered(ordered(u32::at(bytes, at).unwrap()) + more as u32);
    bytes[at..at + 4].copy_from_slice(&length.to_le_bytes());
    if format.name() == "sds" {
        bytes[15] = swathe_wire::byte_sum(&bytes[..15]) as u8;
    }
    true
}

#[test]
fn damage_costs_only_the_records_that_it_touches() {
    FORMATS.iter().for_each(|&format| check_damage(format, &sample(format).0));
}

#[test]
fn a_plausible_length_swallows_nothing_and_is_reported() {
    let mut faults = Vec::new();
    for format in FORMATS {
        let (file, frames) = sample(format);
        for (index, &(start, length, kind)) in frames.iter().enumerate() {
            let ends = frames[index + 1..].iter().take(6).map(|later| later.0 + later.1 - start - length);
            for more in ends.flat_map(|exactly| [exactly, exactly - 6]) {
                let mut bytes = file.clone();
                if !lengthen(format, kind, &mut bytes[start..], more) {
                    continue;
                }
                let (mut read, mut expected) = (decode(format, &bytes), frames.clone());
                expected.remove(index);
                let damage: Vec<_> = read.damage.drain(..).map(|span| (span.offset, span.length)).collect();
                if read.frames != expected || damage != [(start as u64, length as u64)] {
                    faults.push(format!("{format:?}: type {kind} at {start}, {more} longer: {damage:?}"));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// A format's syntax with a small limit on length, which counts the bytes that it is asked to look at.
struct Counted(&'static dyn Syntax, AtomicUsize);

impl Syntax for Counted {
    fn max_length(&self) -> usize {
        16 << 10
    }
    fn find(&self, bytes: &[u8]) -> Option<usize> {
        let found = self.0.find(bytes);
        self.1.fetch_add(1 + found.unwrap_or(bytes.len()), Relaxed);
        found
    }
    fn probe(&self, bytes: &[u8]) -> Probe {
        self.1.fetch_add(1, Relaxed);
        self.0.probe(bytes)
    }
    fn verify(&self, kind: u32, frame: &[u8]) -> Integrity {
        self.1.fetch_add(frame.len(), Relaxed);
        self.0.verify(kind, frame)
    }
    fn wrapping(&self, frame: &[u8]) -> usize {
        self.0.wrapping(frame)
    }
}

/// The work of framing `bytes`, and where the frames start.
fn work(format: &dyn Format, bytes: &[u8], framer: fn(&'static dyn Syntax) -> Framer) -> (usize, Vec<usize>) {
    let counted: &Counted = Box::leak(Box::new(Counted(format.syntax(), AtomicUsize::new(0))));
    let (mut reader, mut starts) = (FrameReader::new(bytes, framer(counted)), Vec::new());
    while let Some(event) = reader.next_event().unwrap() {
        if let Event::Frame(frame) = event {
            starts.push(frame.offset as usize);
        }
    }
    (counted.1.load(Relaxed), starts)
}

/// The shortest valid header of the longest frame, changed to claim about 8,000 bytes and end `past` the
/// start of a copy of itself.
fn header(format: &dyn Format, past: usize) -> Vec<u8> {
    let (file, frames) = sample(format);
    let &(start, length, kind) =
        frames[1..].iter().filter(|frame| frame.1 < 8000).max_by_key(|frame| frame.1).unwrap();
    let valid = |size: &usize| matches!(format.syntax().probe(&file[start..][..*size]), Probe::Frame { .. });
    let mut header = file[start..][..(1..).find(valid).unwrap()].to_vec();
    let more = 8000usize.next_multiple_of(header.len()) + past - length;
    assert!(lengthen(format, kind, &mut header, more));
    header
}

#[test]
fn nothing_but_sync_patterns_or_headers_takes_linear_work() {
    let patterns: [&[u8]; 9] = [
        b"\xff\xff\0\0",
        b"\x01\x16",
        b"\xff\xff\xff\xff\xb9\x0b\0\0",
        b"CNYS\xaa\xaa\xaa",
        b"TDYMB01",
        b"\xce\xfa",
        b"\x02X",
        b"#MRZ",
        b"\0\0\x1f\x40\0\0\0\x02",
    ];
    for (format, pattern) in FORMATS.into_iter().zip(patterns) {
        for unit in [pattern.to_vec(), header(format, 0), header(format, 3)] {
            let bytes = unit.repeat((96 << 10) / unit.len());
            for framer in [Framer::new, Framer::live] {
                // Judging every header afresh would look at each byte 40 to 600 times.
                let each = work(format, &bytes, framer).0 / bytes.len();
                assert!(each < 16, "{format:?} looks {each} times at each byte of {unit:02x?}");
            }
        }
    }
}

#[test]
fn the_records_behind_a_run_of_false_headers_are_all_read() {
    for format in FORMATS {
        // A long record needs more of the budget than false headers would leave.
        let file = samples::file(format, &samples::survey(1, 2, 1400));
        let frames = decode(format, &file).frames.into_iter().filter(|frame| frame.1 < 16 << 10);
        let (start, length, _) = frames.max_by_key(|frame| frame.1).unwrap();
        let junk = [header(format, 3).repeat(600), vec![0x55; 3]].concat();
        let starts = work(format, &[&junk[..], &file[start..][..length].repeat(3)].concat(), Framer::new).1;
        assert!(starts.ends_with(&[0, 1, 2].map(|n| junk.len() + n * length)), "{format:?}");
    }
}
