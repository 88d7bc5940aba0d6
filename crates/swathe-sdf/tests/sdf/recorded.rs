//! Files that were made elsewhere.

use swathe_format::{Batch, DecodeOptions, Format};
use swathe_model::ChannelKind;
use swathe_sdf::{Packet, Sdf};
use swathe_testkit::{assert_near, check_decoder, decode, encode, items_of, shared_bytes};
use swathe_wire::{Detail, Frame};

#[test]
#[ignore = "needs ../shared"]
fn reframed_pings_agree_with_their_recording() {
    let file = shared_bytes("data/reframed/scotsman.sdf");
    let original = shared_bytes("data/recorded/scotsman-iver2.xtf");
    check_decoder(&Sdf, &file);
    let (read, original) = (decode(&Sdf, &file), decode(&swathe_xtf::Xtf, &original));
    let (traces, original) = (items_of!(read.items, Trace), items_of!(original.items, Trace));
    assert_eq!((traces.len(), traces.len(), original.len()), (read.items.len(), 920, 922));
    for (found, expected) in traces.iter().zip(&original[2..]) {
        assert!(found.samples == expected.samples);
        assert_eq!((found.channel.kind, found.channel.band), (expected.channel.kind, 1));
        assert_eq!((found.ping.id.number, found.ping.time), (expected.ping.id.number, expected.ping.time));
        assert_near!(found.last_range(), expected.last_range(), 0.001);
        let (found, expected) = (&found.ping.pose, &expected.ping.pose);
        assert_eq!((found.position, found.altitude), (expected.position, expected.altitude));
        assert_near!(found.heading.unwrap(), expected.heading.unwrap(), 1e-6);
    }
    let port = traces.iter().filter(|trace| trace.channel.kind == ChannelKind::Port);
    // The recording's sum, less that of its first ping.
    assert_eq!(
        port.flat_map(|trace| &trace.samples).map(|&v| v as u64).sum::<u64>(),
        3_898_453_472 - 8_581_967
    );

    let mut again = Vec::new();
    for &(offset, length, _) in &read.frames {
        Packet::decode(&file[offset..][..length]).unwrap().encode(&mut again);
    }
    assert!(again == file);
    let (written, lost) = encode(&Sdf, &read.items);
    assert_eq!(lost.iter().count(), 0);
    let [again, first] =
        [&decode(&Sdf, &written).items, &read.items].map(|items| crate::build::plain_traces(items));
    assert!(again == first);
}

#[test]
#[ignore = "needs ../shared"]
fn a_page_of_marker_values_reads_as_it_does_in_neptus() {
    let file = shared_bytes("data/synthetic/klein_3502_offsets.sdf");
    let expected = shared_bytes("data/synthetic/klein_3502_offsets.expected.json");
    let expected: serde_json::Value = serde_json::from_slice(&expected).unwrap();
    let (frame, mut decoder) = (Frame::new(0, 3502, &file), Sdf.decoder(&DecodeOptions::default()));
    decoder.feed(&frame, &mut Batch::default()).unwrap();
    let json = decoder.describe(&frame).unwrap().fields.to_json(Detail::Full);
    let found: serde_json::Value = serde_json::from_str(&json).unwrap();
    for (name, value) in expected.as_object().unwrap() {
        let name = match name.to_lowercase().as_str() {
            "port" | "stbd" => {
                assert_eq!(&found["channels"][name.replace("stbd", "starboard")], value);
                continue;
            }
            "rangemeters" => "range".into(),
            "fsecond" => "fseconds".into(),
            "fishheading" => "heading".into(),
            "depth" => "depthvolts".into(),
            same => same.to_owned(),
        };
        let (_, field) =
            found.as_object().unwrap().iter().find(|(key, _)| key.replace('_', "") == name).expect(&name);
        assert_eq!(field.get("value").unwrap_or(field).as_f64(), value.as_f64(), "{name}");
    }
    assert_eq!(expected.as_object().unwrap().len(), 63);
    assert_eq!(found["extension"]["records"][0]["id"]["name"], "end");
    assert_eq!(items_of!(decode(&Sdf, &file).items, Trace).len(), 2);
}
