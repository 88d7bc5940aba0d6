//! What the layers above rely on in every format.

use fastrand::Rng;
use swathe_format::{Batch, DecodeOptions, Format, Want};
use swathe_model::Item;
use swathe_wire::{Detail, Frame};

use crate::decode;

fn without_bulk(mut item: Item) -> Item {
    match &mut item {
        Item::Swath(swath) => (swath.detections, swath.uncertainties) = Default::default(),
        Item::Trace(trace) => (trace.samples, trace.imaginary) = Default::default(),
        Item::Snippets(series) | Item::WaterColumn(series) => {
            (series.beams, series.samples) = Default::default()
        }
        _ => {}
    }
    item
}

/// Checks on an undamaged file that every frame is described, that a pass over the headers sees the same
/// items as a full one, and that a copy of the decoder made in that pass carries on as the full one does.
pub fn check_decoder(format: &dyn Format, file: &[u8]) {
    let whole = decode(format, file);
    assert_eq!((&whole.damage[..], &whole.errors[..]), (&[][..], &[][..]));
    let (mut headers, mut full) = (Batch::new(Want::HEADERS), Batch::new(Want::ALL));
    let mut decoder = format.decoder(&DecodeOptions::default());
    for &(offset, length, kind) in &whole.frames {
        let frame = Frame::new(offset as u64, kind, &file[offset..][..length]);
        decoder.fork().feed(&frame, &mut full).expect("the frame decodes");
        decoder.feed(&frame, &mut headers).expect("the frame decodes");
        assert_eq!(decoder.describe(&frame).expect("the frame is described").time, decoder.time(&frame));
    }
    decoder.fork().finish(&mut full);
    decoder.finish(&mut headers);
    assert!(full.items == whole.items, "a copy of the decoder gives other items");
    assert!(headers.items.into_iter().eq(full.items.into_iter().map(without_bulk)), "headers differ");
}

/// Damages a small file of at least twelve frames in seeded ways, and checks that nothing panics, that every
/// frame that was not touched is still read, and that each one that is lost lies in reported damage.
pub fn check_damage(format: &dyn Format, file: &[u8]) {
    let frames = decode(format, file).frames;
    assert!(frames.len() >= 12, "the file has only {} frames", frames.len());
    let mut random = Rng::with_seed(7);
    for round in 0..400 {
        let (start, length, _) = frames[random.usize(..frames.len())];
        let at = start + random.usize(..if round % 2 == 0 { length.min(32) } else { length });
        let span = at..file.len().min(at + [1, 1, 2, 4, 40, 700][random.usize(..6)]);
        let mut bytes = file.to_vec();
        match round % 3 {
            0 => random.fill(&mut bytes[span.clone()]),
            1 => bytes[span.clone()].fill([0, 0xff][random.usize(..2)]),
            _ => bytes[at] ^= 1 << random.u8(..8),
        }
        let read = decode(format, &bytes);
        for &(start, length, kind) in &frames {
            if start + length <= span.start || span.end <= start {
                assert!(
                    read.frames.contains(&(start, length, kind)),
                    "damage to {span:?} cost the frame at {start}"
                );
            } else if read.frames.iter().all(|frame| frame.0 != start) {
                let reported = read
                    .damage
                    .iter()
                    .any(|d| d.offset < (start + length) as u64 && (start as u64) < d.offset + d.length);
                assert!(reported, "damage to {span:?} lost the frame at {start} without a report");
            }
        }
        let (mut decoder, mut batch) = (format.decoder(&DecodeOptions::default()), Batch::new(Want::HEADERS));
        for &(start, length, kind) in &read.frames {
            let frame = Frame::new(start as u64, kind, &bytes[start..][..length]);
            let fed = decoder.feed(&frame, &mut batch);
            if start < span.end && span.start < start + length {
                match decoder.describe(&frame) {
                    Ok(description) => assert!(description.fields.to_json(Detail::Summary).starts_with('{')),
                    Err(error) => assert!(fed.is_ok() || error.offset() <= length as u64, "{error}"),
                }
            }
        }
    }
}
