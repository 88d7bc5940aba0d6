//! Files that were made elsewhere.

use swathe_model::{ChannelKind, Position, Quantity};
use swathe_sds::{Packet, Sds};
use swathe_testkit::{assert_near, check_decoder, decode, encode, items_of, shared_bytes};

#[test]
#[ignore = "needs ../shared"]
fn reframed_pings_agree_with_their_recording() {
    let file = shared_bytes("data/reframed/scotsman.sds");
    let original = shared_bytes("data/recorded/scotsman-iver2.xtf");
    check_decoder(&Sds, &file);
    let (read, original) = (decode(&Sds, &file), decode(&swathe_xtf::Xtf, &original).items);
    let (written, lost) = encode(&Sds, &read.items);
    assert_eq!(lost.iter().count(), 0);
    let original = items_of!(original, Trace);
    for items in [&read.items, &decode(&Sds, &written).items] {
        let (traces, fixes) = (items_of!(items, Trace), items_of!(items, Fix));
        let (headings, readings) = (items_of!(items, Attitude), items_of!(items, Reading));
        assert_eq!((traces.len(), fixes.len(), items.len()), (920, 460, 6 * 460));
        for (index, found) in traces.iter().enumerate() {
            let ping = index / 2;
            let expected = original[2 + 2 * ping + usize::from(found.channel.kind == ChannelKind::Starboard)];
            assert!(found.samples == expected.samples);
            assert_eq!(
                (found.ping.id.number, found.ping.time),
                (expected.ping.id.number, expected.ping.time)
            );
            assert_eq!(found.ping.settings.frequency, Some(600e3));
            assert_near!(found.last_range(), expected.last_range(), 1e-5);
            let pose = &expected.ping.pose;
            let ((x, y), there) =
                (fixes[ping].position.degrees().unwrap(), pose.position.unwrap().degrees().unwrap());
            assert_near!((x - there.0).hypot(y - there.1), 0, 1e-12);
            assert_eq!(fixes[ping].time, expected.ping.time);
            assert_near!(headings[ping].heading.unwrap(), pose.heading.unwrap(), 1e-6);
            assert_eq!(
                (Some(readings[2 * ping].value), Some(readings[2 * ping + 1].value)),
                (pose.depth, pose.altitude)
            );
        }
    }
    let mut again = Vec::new();
    for &(offset, length, _) in &read.frames {
        Packet::decode(&file[offset..][..length]).unwrap().encode(&mut again);
    }
    assert!(again == file);
}

#[test]
#[ignore = "needs ../shared"]
fn a_file_that_neptus_wrote_gives_what_went_into_it() {
    let file = shared_bytes("data/synthetic/neptus_writer.sds");
    check_decoder(&Sds, &file);
    let items = decode(&Sds, &file).items;
    assert_eq!(Some(items_of!(items, Fix)[0].position), Position::from_degrees(-8.75, 41.25));
    let readings: Vec<_> = items_of!(items, Reading).iter().map(|r| (r.quantity, r.value)).collect();
    assert_eq!(readings, [(Quantity::SensorDepth, 2.25), (Quantity::Altitude, 4.5)]);
    let traces = items_of!(items, Trace);
    let sums: Vec<_> = traces
        .iter()
        .map(|t| (t.channel.kind, t.channel.band, t.ping.id.number, t.samples.iter().sum::<f32>()))
        .collect();
    assert_eq!(sums, [(ChannelKind::Port, 0, 7, 124_506.0), (ChannelKind::Starboard, 0, 7, 124_522.0)]);
    assert_near!(traces[0].last_range(), 30, 1e-9);
}
