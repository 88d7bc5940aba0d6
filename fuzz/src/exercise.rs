//! Puts any bytes through the readers, and panics if one of them breaks a promise.

use swathe_format::{Batch, DecodeOptions, Format, Want, sentence::Interpreter};
use swathe_model::{Item, Origin, Time, make};
use swathe_wire::{Detail, Event, Frame, Framer, Integrity};

use super::samples::FORMATS;

/// The frames of `bytes` when they come in pieces. Every byte must be in one frame or in one damage.
fn frames(mut framer: Framer, bytes: &[u8], piece: usize) -> Vec<Frame<'_>> {
    let (mut frames, mut next) = (Vec::new(), 0);
    for piece in bytes.chunks(piece).map(Some).chain([None]) {
        match piece {
            Some(piece) => framer.push(piece),
            None => framer.finish(),
        }
        while let Some(event) = framer.next_event() {
            let (offset, length) = match event {
                Event::Damage(damage) => (damage.offset, damage.length as usize),
                Event::Frame(frame) => {
                    frames.push(Frame::new(frame.offset, frame.kind, &bytes[next..][..frame.bytes.len()]));
                    (frame.offset, frame.bytes.len())
                }
            };
            assert!(
                offset == next as u64 && length > 0,
                "an event at {offset} follows one that ends at {next}"
            );
            next += length;
        }
    }
    assert_eq!(next, bytes.len(), "bytes are missing from the events");
    frames
}

/// Adds the frames that were dropped for their checksum alone, which a fuzzer could not get right.
fn with_bad_checksums<'a>(format: &dyn Format, bytes: &'a [u8], framed: Vec<Frame<'a>>) -> Vec<Frame<'a>> {
    let (syntax, mut all, mut at) = (format.syntax(), Vec::new(), 0);
    for next in framed.into_iter().map(Some).chain([None]) {
        let end = next.map_or(bytes.len(), |frame| frame.offset as usize);
        while let swathe_wire::Probe::Frame { length: length @ 1.., kind } = syntax.probe(&bytes[at..end])
            && let Some(frame) = bytes[at..end].get(..length)
            && syntax.verify(kind, frame) == Integrity::BadChecksum
        {
            all.push(Frame::new(at as u64, kind, frame));
            at += length;
        }
        at = end + next.map_or(0, |frame| frame.bytes.len());
        all.extend(next);
    }
    all
}

/// A frame that decodes to typed fields must encode to the same bytes.
fn recode(format: &dyn Format, frame: &[u8]) {
    let mut again = Vec::new();
    let record = match format.name() {
        "s7k" => swathe_s7k::frame::record_bytes(frame).unwrap_or_default(),
        "all" => swathe_all::to_little_endian(frame),
        _ => frame.into(),
    };
    let decoded = match format.name() {
        "s7k" => swathe_s7k::Packet::decode(&record).map(|packet| packet.encode(&mut again)),
        "jsf" => swathe_jsf::Packet::decode(&record).map(|packet| packet.encode(&mut again)),
        "sdf" => swathe_sdf::Packet::decode(&record).map(|packet| packet.encode(&mut again)),
        "sds" => swathe_sds::Packet::decode(&record).map(|packet| packet.encode(&mut again)),
        "tdy" => swathe_tdy::Packet::decode(&record).map(|packet| packet.encode(&mut again)),
        "all" => swathe_all::Packet::decode(&record).map(|packet| packet.encode(&mut again)),
        "kmall" => swathe_kmall::Packet::decode(&record).map(|packet| packet.encode(&mut again)),
        "gsf" => swathe_gsf::Packet::decode(&record).map(|packet| packet.encode(&mut again)),
        _ => swathe_xtf::Packet::decode(&record).map(|packet| packet.encode(&mut again)),
    };
    assert!(decoded.is_err() || again == *record, "a record encodes to other bytes than it came from");
}

/// Frames, decodes, describes and re-encodes a file, and writes what it held in two formats.
pub fn file(format: &'static dyn Format, bytes: &[u8]) {
    let (syntax, choice) = (format.syntax(), bytes.len());
    frames(Framer::live(syntax), bytes, 97);
    let frames = with_bad_checksums(format, bytes, frames(Framer::new(syntax), bytes, 1021));

    let options =
        make!(DecodeOptions { corrected_soundings: choice % 5 < 2, alternate_packing: choice % 7 < 2 });
    let (mut decoder, mut batch) = (format.decoder(&options), Batch::new(Want::ALL));
    let (mut scanner, mut headers) = (decoder.fork(), Batch::new(Want::HEADERS));
    for frame in &frames {
        let _ = (decoder.feed(frame, &mut batch), scanner.feed(frame, &mut headers), decoder.time(frame));
        if let Ok(description) = decoder.describe(frame) {
            description.fields.to_json(Detail::Summary);
        }
        recode(format, frame.bytes);
        let _ = (format.traits(frame), format.without_water_column(frame.bytes));
    }
    decoder.finish(&mut batch);
    scanner.finish(&mut headers);

    let same_ping = |a: &Item, b: &Item| a.ping().zip(b.ping()).is_some_and(|(a, b)| a.id == b.id);
    let mut groups: Vec<_> = batch.items.chunk_by(same_ping).collect();
    groups.sort_by_key(|group| group[0].time());
    let items = groups.concat();
    let writable: Vec<_> = FORMATS.into_iter().filter(|format| format.is_writable()).collect();
    for format in [format, writable[choice % writable.len()]] {
        let written = swathe_testkit::encode(format, &items).0.len();
        assert!(written < (1 << 20) + 4096 * bytes.len(), "{format:?} takes {written} bytes");
    }
}

/// Reads the bytes as sentences, casts, a tide, navigation, a vessel, edits, tide zones and a grid.
pub fn text(bytes: &[u8]) {
    // 2024-03-14 12:00 UTC
    let time = Time::from_unix(1_710_417_600, 0);
    let (mut interpreter, mut batch) = (Interpreter::default(), Batch::new(Want::ALL));
    interpreter.feed(bytes, time, Origin::default(), &mut batch);
    for cast in swathe_aux::profiles_from_bytes(bytes).unwrap_or_default().0 {
        assert!(cast.points.iter().all(|point| point.depth.is_finite() && point.speed.is_finite()));
    }
    if let Ok(tide) = swathe_aux::tide_from_bytes(bytes) {
        assert!(tide.points.is_sorted_by(|a, b| a.time < b.time));
        assert!(tide.points.iter().all(|point| point.height.is_finite()));
    }
    if let Ok(navigation) = swathe_aux::navigation_from_bytes(bytes, (time, time.after(600.0))) {
        assert!(navigation.fixes.is_sorted_by_key(|fix| fix.time));
    }
    if let Ok(vessel) = swathe_aux::Vessel::from_bytes(bytes) {
        vessel.apply(&mut Default::default(), 0);
    }
    if let Ok(edits) = swathe_aux::Edits::from_bytes(bytes) {
        let mut again = swathe_aux::Edits::default();
        for (_, edit) in edits.iter() {
            again.push(edit).expect("an edit that was read can be written");
        }
    }
    from_a_path(bytes, time);
}

/// The readers that take only a path.
fn from_a_path(bytes: &[u8], time: Time) {
    let file = tempfile::NamedTempFile::new().expect("the temporary folder is writable");
    std::fs::write(&file, bytes).expect("the temporary folder has room");
    let _ = swathe_aux::read_tide_zones(&file);
    let _ = swathe_aux::read_deviations(&file, (time, time.after(600.0)));
    if let Ok(grid) = swathe_aux::Grid::open(&file) {
        let [x, y] = grid.centre();
        let _ = grid.sampler().at(x, y);
    }
}
