//! Files, streams without markers, and damage.

use swathe_format::Format;
use swathe_sdf::Sdf;
use swathe_testkit::{check_damage, check_decoder, decode, encode, items_of};
use swathe_wire::{Event, Framer};

use crate::build::Page;

/// Pages of several kinds, whose samples spell markers and page versions.
fn pages() -> impl Iterator<Item = Page> {
    let decoys = [0xffffu16, 0xffff, 600, 0, 3001, 0, 1];
    (0..20).map(move |ping: u32| {
        match ping % 5 {
            0 => Page::new(3001, 512).short(&decoys).short(&decoys).empty(2).long::<i32>(&[]),
            1 => Page::new(3502, 512).long(&[u32::MAX, 600, 3502]).long(&[1u32, 2, 3]),
            2 => Page::new(5000, 256).beams().empty(74),
            3 => Page::new(3000, 176).short(&decoys).empty(4),
            _ => Page::new(3503, 512).raw(&decoys),
        }
        .set(12, ping)
    })
}

#[test]
fn pages_read_the_same_with_and_without_markers_and_survive_damage() {
    let (file, stream): (Vec<u8>, Vec<u8>) =
        (pages().flat_map(Page::file).collect(), pages().flat_map(Page::bare).collect());
    assert_eq!(decode(&Sdf, &file).frames.len(), 20);
    assert_eq!(decode(&Sdf, &file).items, decode(&Sdf, &stream).items);
    check_decoder(&Sdf, &file);
    check_decoder(&Sdf, &stream);
    check_damage(&Sdf, &file);
}

/// Damage that ends in four bytes of 0xff passes for a marker, so a page is known by where it ends.
#[test]
fn a_stream_without_markers_survives_damage() {
    let stream: Vec<u8> = pages().flat_map(Page::bare).collect();
    let (whole, mut random) = (decode(&Sdf, &stream).frames, fastrand::Rng::with_seed(3));
    for round in 0..300 {
        let (at, mut bytes) = (random.usize(..stream.len() - 700), stream.clone());
        let span = at..at + [1, 4, 40, 700][random.usize(..4)];
        bytes[span.clone()].fill_with(|| [0, 0xff, random.u8(..)][round % 3]);
        let ends: Vec<_> = decode(&Sdf, &bytes).frames.iter().map(|frame| frame.0 + frame.1).collect();
        for &(start, length, _) in &whole {
            let touched = start < span.end && span.start < start + length;
            assert!(
                touched || ends.contains(&(start + length)),
                "damage to {span:?} cost the page at {start}"
            );
        }
    }
}

#[test]
fn a_stream_can_be_joined_at_any_byte() {
    for form in [Page::file, Page::bare] {
        let frames: Vec<_> = pages().take(6).map(form).collect();
        let bytes = frames.concat();
        for start in 5..frames[0].len() {
            let (mut framer, mut found) = (Framer::live(Sdf.syntax()), Vec::new());
            for chunk in bytes[start..].chunks(97) {
                framer.push(chunk);
                while let Some(event) = framer.next_event() {
                    if let Event::Frame(frame) = event {
                        found.push(frame.bytes.to_vec());
                    }
                }
            }
            assert!(found == frames[1..], "joined at {start}");
        }
    }
}

#[test]
fn any_header_values_can_be_read_and_written_again() {
    let (mut random, mut traces) = (fastrand::Rng::with_seed(5), 0);
    let extremes = [u32::MAX, 1, f32::INFINITY.to_bits(), f32::MAX.to_bits(), 0x7ff0_0000];
    for mut page in std::iter::repeat_with(pages).take(30).flatten() {
        for _ in 0..12 {
            let at = 4 * random.usize(2..page.0.len().min(408) / 4);
            page = page.set(at, extremes.get(random.usize(..7)).copied().unwrap_or(random.u32(..)));
        }
        let items = decode(&Sdf, &page.file()).items;
        for trace in items_of!(items, Trace) {
            let ping = format!("{:?}", trace.ping);
            assert!(!ping.contains("NaN") && !ping.contains("inf"), "{ping}");
            assert!(trace.spacing() > 0.0 && trace.last_range().is_finite());
            traces += 1;
        }
        assert_eq!(decode(&Sdf, &encode(&Sdf, &items).0).damage, []);
    }
    assert!(traces > 300);
}
