//! Files whose right answers are known.

use swathe_jsf::{Jsf, Packet};
use swathe_model::{ChannelKind, Position, Trace};
use swathe_testkit::{Decoded, assert_near, check_damage, check_decoder, decode, items_of, shared_bytes};

fn read(name: &str) -> (Decoded, Vec<Trace>) {
    let read = decode(&Jsf, &shared_bytes(&format!("data/synthetic/{name}.jsf")));
    assert_eq!(read.errors, []);
    let traces = items_of!(read.items, Trace).into_iter().cloned().collect();
    (read, traces)
}

#[test]
#[ignore = "needs ../shared"]
fn envelopes_are_unsigned_and_weights_signed() {
    for (name, level) in [("envelope_40000", 5000.0), ("negative_weight", 80000.0)] {
        let (_, traces) = read(name);
        assert_eq!(traces.len(), 8);
        assert!(traces.iter().all(|trace| trace.samples == [level; 1000]));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn frequencies_have_twenty_bits() {
    let (_, traces) = read("freq_850k");
    let settings = &traces[0].ping.settings;
    assert_eq!((settings.frequency, settings.bandwidth), (Some(850e3), Some(60e3)));
}

#[test]
#[ignore = "needs ../shared"]
fn positions_can_be_in_centimetres() {
    let (_, traces) = read("units4_cm");
    assert_eq!(
        traces[0].ping.pose.position,
        Some(Position::Grid { x: 512_345.67, y: 5_365_432.10, epsg: None })
    );
}

#[test]
#[ignore = "needs ../shared"]
fn padding_junk_and_a_cut_cost_no_whole_message() {
    for (name, count, spans) in
        [("zero_length_428", 8, &[][..]), ("junk_between", 8, &[37]), ("truncated_tail", 7, &[2256 - 500])]
    {
        let (read, traces) = read(name);
        assert_eq!(traces.len(), count);
        assert!(read.damage.iter().map(|damage| damage.length).eq(spans.iter().copied()), "{name}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_real_survey_in_message_80() {
    let file = shared_bytes("data/reframed/scotsman.jsf");
    let (read, mut again) = (decode(&Jsf, &file), Vec::new());
    let traces = items_of!(read.items, Trace);
    assert_eq!((read.items.len(), traces.len()), (920, 920));
    for (number, pair) in (1..).zip(traces.chunks(2)) {
        assert_eq!((pair[0].channel.kind, pair[1].channel.kind), (ChannelKind::Port, ChannelKind::Starboard));
        assert_eq!((pair[0].ping.id.number, &pair[0].ping), (number, &pair[1].ping));
    }
    // The values of the recording from which the file was made.
    let ping = &traces[0].ping;
    assert_eq!(ping.time.to_string(), "2013-09-10T21:13:08.130000Z");
    assert_near!(traces[0].last_range(), 29.9835, 1e-3);
    assert_near!(ping.pose.altitude.unwrap(), 11.45, 1e-3);
    assert_near!(ping.pose.heading.unwrap().to_degrees(), 354.18, 0.01);
    let (longitude, latitude) = ping.pose.position.unwrap().degrees().unwrap();
    assert_near!(longitude, -68.827_935, 2e-6);
    assert_near!(latitude, 48.445_450, 2e-6);

    for &(start, length, _) in &read.frames {
        Packet::decode(&file[start..][..length]).unwrap().encode(&mut again);
    }
    assert!(again == file);
    check_decoder(&Jsf, &file[..read.frames[40].0]);
    check_damage(&Jsf, &file[..read.frames[14].0]);
}
