//! Files written from the model.

use swathe_model::*;
use swathe_s7k::{
    Catalogue, Packet, S7k,
    records::{Body, OptionalData},
};
use swathe_testkit::{assert_near, check_decoder, decode, encode, items_of};

use crate::bytes::{self, at, file};

/// The items that come back, less notices, and what was said to be lost.
fn rewrite(items: &[Item]) -> (Vec<Item>, Vec<&'static str>) {
    let (bytes, lost) = encode(&S7k, items);
    check_decoder(&S7k, &bytes);
    let mut again = decode(&S7k, &bytes).items;
    again.retain(|item| !matches!(item, Item::Notice(_)));
    (again, lost.iter().collect())
}

fn ping(head: u32, number: u32) -> Ping {
    let settings = make!(Settings {
        frequency: Some(3e5),
        sample_rate: Some(16384.0),
        gain: Some(20.0),
        absorption: Some(60.0),
        spreading: Some(30.0),
    });
    make!(Ping {
        id: make!(PingId { head, number }),
        time: at(number.into()),
        sound_speed: Some(1500.0),
        settings
    })
}

fn swath(ping: Ping, geometry: Geometry, along: [f32; 2]) -> Swath {
    let first = make!(Detection { beam: 1, travel_time: 0.02, across: -0.5, along: along[0], quality: 3 });
    let second =
        make!(Detection { beam: 4, travel_time: 0.03, across: 0.75, along: along[1], rejected: true });
    make!(Swath { ping, geometry, detections: vec![first, second] })
}

fn trace(number: u32, kind: ChannelKind, band: u8, samples: &[f32]) -> Trace {
    let (channel, samples) = (Channel::new(kind, band), samples.to_vec());
    make!(Trace { ping: ping(0, number), channel, interval: 1.0 / 16384.0, count: samples.len(), samples })
}

fn series(firsts: [u32; 2], samples: [f32; 3]) -> BeamSeries {
    let span = |beam: u32, samples| {
        let first = firsts[beam as usize];
        make!(BeamSpan { beam, across: Some(beam as f32 - 0.5), first, detection: Some(first), samples })
    };
    make!(BeamSeries {
        ping: ping(0, 1),
        interval: 1.0 / 16384.0,
        beams: vec![span(0, 0..2), span(1, 2..3)],
        samples: samples.to_vec()
    })
}

#[test]
fn a_file_has_a_header_checksums_and_a_catalogue() {
    let (bytes, _) = encode(&S7k, &[swath(ping(0, 1), Geometry::Beams, [0.0; 2]).into()]);
    let frames = decode(&S7k, &bytes).frames;
    assert_eq!(frames.iter().map(|frame| frame.2).collect::<Vec<_>>(), [7200, 7000, 7004, 7027, 7300]);
    for &(start, length, _) in &frames {
        let record = &bytes[start..][..length];
        assert_eq!((record[48] & 1, record), (1, &bytes::summed(record.to_vec())[..]));
    }
    let (start, length, _) = frames[4];
    assert_eq!(bytes[12..20], numbers![64 + 316u32, 7300u32]);
    assert_eq!(bytes[380..392], numbers![length as u32, start as u64]);
    assert_eq!(bytes[start + 64..][..10], numbers![14u32, 1u16, 4u32]);
    for (index, &(offset, size, kind)) in frames[..4].iter().enumerate() {
        let entry = &bytes[start + 78 + 48 * index..];
        assert_eq!(entry[..14], numbers![size as u32, offset as u64, kind as u16]);
        assert_eq!(entry[18..28], bytes[offset + 20..offset + 30]);
    }
}

#[test]
fn a_catalogue_keeps_the_header_of_a_copied_file() {
    let header = bytes::raw(7200, 0.0, &[vec![0; 316]]).set(44, b"line 7");
    for (header, patched) in [(header.clone().with(&[vec![9; 12]]), true), (header, false)] {
        let records = [header, bytes::position(1.0)];
        let (mut catalogue, mut closing) = (Catalogue::new(), Vec::new());
        records.iter().for_each(|record| catalogue.add(&record.bytes()));
        let patch = catalogue.finish(&mut closing);
        assert!(
            matches!(Packet::decode(&closing).unwrap().body, Some(Body::FileCatalogue(list)) if list.entries.len() == 2)
        );
        assert_eq!(patch.is_some(), patched);
        if let Some(patch) = patch {
            let pointer = numbers![closing.len() as u32, file(&records).len() as u64];
            assert_eq!(patch.bytes, records[0].clone().with(&[pointer]).bytes());
            assert!(matches!(
                Packet::decode(&patch.bytes).unwrap().optional,
                Some(OptionalData::Catalogue(_))
            ));
        }
    }
}

#[test]
fn angles_and_times_come_back_exactly() {
    for geometry in [Geometry::Beams, Geometry::RollCompensated] {
        for along in [[0.125; 2], [0.125, -0.25]] {
            let mut items =
                [(0, 1), (1, 1), (0, 2)].map(|(head, number)| swath(ping(head, number), geometry, along));
            items[0].transmitter_offset = Some([0.25, 0.5, -0.125]);
            let (mut again, lost) = rewrite(&items.clone().map(Item::from));
            again.sort_by_key(|item| item.ping().map(|ping| (ping.time, ping.id)));
            assert_eq!((again, lost), (items.map(Item::from).to_vec(), vec![]));
        }
    }
}

#[test]
fn levels_priorities_and_both_sides_of_a_ping_share_a_record() {
    let (port, mut starboard) =
        (swath(ping(0, 1), Geometry::Beams, [0.0; 2]), swath(ping(0, 1), Geometry::Beams, [0.0; 2]));
    let changed = &mut starboard.detections[0];
    (changed.intensity, changed.priority, changed.uncertainty) = (Some(-31.5), 2, Some(0.01));
    let (again, _) = rewrite(&[port.into(), starboard.into()]);
    let [Item::Swath(whole)] = &again[..] else { panic!("{again:?}") };
    assert_eq!(
        (whole.detections.len(), whole.detections[2].priority, whole.detections[2].uncertainty),
        (4, 2, Some(0.01))
    );
    assert_near!(whole.detections[2].intensity.unwrap(), -31.5, 1e-4);
}

#[test]
fn offsets_become_finished_soundings() {
    let mount = make!(Mount { offset: [2.0, 0.0, 1.0] });
    let installation = make!(Installation {
        transmitter: mount,
        receiver: mount,
        antenna: [0.0, 0.0, -4.0],
        water_line: Some(0.5)
    });
    let tide = Reading::new(at(0.0), Origin::default(), Quantity::Tide, 1.5);
    let (roll, position) = (30f64.to_radians(), Position::from_radians(-0.1, 0.9));
    // Rolled port up, what is below the reference point swings to port and the antenna to starboard.
    let (across, down) = (-5.0 * roll.sin(), roll.cos() + 0.5 - 0.25 - 1.5);
    for (geometry, expected) in [
        (Geometry::Corrected, [1.0, 0.0, 10.0]),
        (Geometry::Levelled, [3.0, across, down + 10.0]),
        (Geometry::SonarFrame, [3.0, across - 5.0, down + 10.0 * roll.cos()]),
    ] {
        let mut swath = make!(Swath {
            ping: ping(0, 1),
            geometry,
            detections: vec![make!(Detection { beam: 9, offset: [1.0, 0.0, 10.0] })]
        });
        swath.ping.pose = make!(Pose { position, heading: Some(1.5), roll: Some(roll), heave: Some(0.25) });
        let (again, lost) = rewrite(&[installation.clone().into(), tide.clone().into(), swath.into()]);
        let found = items_of!(again, Swath)[0];
        assert_eq!(
            (found.geometry, found.ping.pose.position, found.ping.pose.heading),
            (Geometry::Corrected, position, Some(1.5))
        );
        assert_eq!((found.detections[0].beam, lost.len()), (9, usize::from(geometry != Geometry::Corrected)));
        found.detections[0]
            .offset
            .into_iter()
            .zip(expected)
            .for_each(|(found, expected)| assert_near!(found, expected, 1e-5));
    }
}

#[test]
fn each_head_keeps_its_installation() {
    let of = |head, forward: f64| {
        make!(Installation { head, antenna: [forward, 0.0, 0.0], water_line: Some(0.5) })
    };
    for (written, expected) in [
        (vec![of(Some(0), 1.0), of(Some(1), 2.0)], [1.0, 2.0]),
        (vec![of(None, 3.0), of(Some(0), 1.0)], [1.0, 3.0]),
        (vec![of(Some(0), 1.0), of(None, 3.0)], [1.0, 3.0]),
        (vec![of(Some(1), 2.0), of(None, 3.0)], [3.0, 2.0]),
    ] {
        let (again, _) = rewrite(&written.into_iter().map(Item::from).collect::<Vec<_>>());
        let last =
            |head| items_of!(again, Installation).into_iter().rfind(|installation| installation.head == head);
        assert_eq!([0, 1].map(|head| last(Some(head)).or(last(None)).unwrap().antenna[0]), expected);
    }
}

#[test]
fn sensors_come_back_with_their_latencies_applied() {
    use Quantity::*;
    let (sensors, vessel) = (Origin::default(), Origin::new("vessel", 50, Anchor::Reference));
    let place = Position::from_radians(-0.1, 0.9).unwrap();
    let mut items: Vec<Item> = vec![
        Fix::new(at(1.0), sensors, place).into(),
        Fix::new(at(1.0), sensors, Position::Grid { x: 6e5, y: 57e5, epsg: Some(32754) }).into(),
        Fix::new(at(1.0), vessel, place).into(),
        make!(Attitude { time: at(1.0), roll: Some(0.25), pitch: Some(0.5), heave: Some(-1.0) }).into(),
        make!(Attitude { time: at(1.0), heave: Some(0.5) }).into(),
        make!(Attitude { time: at(1.0), heading: Some(4.0) }).into(),
        make!(Attitude { time: at(1.0), origin: vessel, roll: Some(0.25), heading: Some(4.0) }).into(),
        make!(Profile {
            time: Some(at(1.0)),
            applied: Some(at(1.0)),
            position: Some(place),
            points: vec![ProfilePoint { depth: 2.0, speed: 1490.0 }]
        })
        .into(),
        make!(Mark { time: at(1.0), position: Some(place), text: "wreck".into() }).into(),
    ];
    let quantities = [SensorDepth, Altitude, WaterDepth, Tide, SoundSpeed, Temperature, Salinity, Pressure];
    let origin =
        |quantity| if quantity >= Temperature { Origin::new("ctd", 120, Anchor::Sensor) } else { sensors };
    items.extend(quantities.map(|quantity| Reading::new(at(1.0), origin(quantity), quantity, 1490.5).into()));
    assert_eq!(rewrite(&items), (items.clone(), vec![]));

    items.insert(0, make!(Installation { position_latency: 0.25, motion_latency: 0.5 }).into());
    let times: Vec<_> = rewrite(&items).0[1..8].iter().filter_map(Item::time).collect();
    assert_eq!(times, [0.75, 0.75, 1.0, 0.5, 0.5, 0.5, 1.0].map(at));
}

#[test]
fn navigation_that_only_pings_have_is_written_and_ranks_last() {
    let mut posed = swath(ping(0, 1), Geometry::Beams, [0.0; 2]);
    let position = Position::from_radians(-0.1, 0.9);
    posed.ping.pose = make!(Pose {
        position,
        anchor: Anchor::Sonar,
        heading: Some(1.5),
        depth: Some(20.0),
        altitude: Some(8.0)
    });
    let streamed = Fix::new(at(2.0), Origin::default(), position.unwrap());
    let (again, _) = rewrite(&[posed.clone().into(), streamed.into(), posed.into()]);
    let fixes = items_of!(again, Fix);
    assert_eq!(
        fixes.iter().map(|fix| fix.origin).collect::<Vec<_>>(),
        [Origin::ping_headers(Anchor::Reference), Origin::default()]
    );
    assert_eq!(items_of!(again, Attitude)[0].heading, Some(1.5));
    assert_eq!(
        items_of!(again, Reading)[..2].iter().map(|reading| reading.value).collect::<Vec<_>>(),
        [20.0, 8.0]
    );
}

#[test]
fn whole_samples_come_back_exactly_in_every_channel() {
    use ChannelKind::*;
    let mut echogram = trace(1, Echogram, 1, &[1.0, 2.0]);
    echogram.start = 0.125;
    let mut water_column = series([5, 5], [1.0, 2.0, 70_000.0]);
    water_column.beams.iter_mut().for_each(|span| span.detection = None);
    let mut strength = series([10, 20], [-20.5, -21.5, -30.25]);
    (strength.scale, strength.calibrated) = (Scale::Decibel, true);
    let items = vec![
        swath(ping(0, 1), Geometry::Beams, [0.0; 2]).into(),
        Item::Snippets(series([10, 0], [1.0, 2.0, 3.0])),
        Item::Snippets(strength),
        Item::WaterColumn(water_column),
        echogram.into(),
        trace(1, Port, 0, &[1.0, 65_535.0]).into(),
        trace(1, Starboard, 0, &[3.0, 4.0]).into(),
        trace(1, Port, 1, &[5.0, 6.0]).into(),
        trace(1, Starboard, 1, &[7.0, 16e6]).into(),
    ];
    assert_eq!(rewrite(&items), (items, vec![]));
}

#[test]
fn fractions_are_scaled_alike_in_every_ping() {
    let sides = |number, samples: &[f32]| {
        [ChannelKind::Port, ChannelKind::Starboard].map(|kind| trace(number, kind, 0, samples).into())
    };
    let (again, lost) =
        rewrite(&[sides(1, &[0.0, 0.0]), sides(2, &[1e-3, 0.25]), sides(3, &[0.25, 50.0])].concat());
    let traces = items_of!(again, Trace);
    let unit = traces[2].samples[1] / 0.25;
    assert_eq!(traces[4].samples, [0.25 * unit, 50.0 * unit]);
    assert_near!(traces[2].samples[0] / unit, 1e-3, 1e-7);
    assert_eq!(lost, ["the absolute level of samples: each channel is scaled by a constant"]);
}

#[test]
fn samples_keep_their_ranges_when_sides_and_beams_differ() {
    let (mut port, mut starboard) =
        (trace(1, ChannelKind::Port, 0, &[1.0, 2.0]), trace(1, ChannelKind::Starboard, 0, &[3.0, 4.0]));
    (port.start, starboard.interval) = (port.interval, 2.0 * port.interval);
    let mut ground = trace(2, ChannelKind::Port, 0, &[1.0, 2.0, 3.0, 4.0]);
    (ground.ground_range, ground.ping.pose.altitude) = (true, Some(3.0 * ground.spacing()));
    let column = Item::WaterColumn(series([5, 7], [1.0, 2.0, 3.0]));
    let (again, lost) = rewrite(&[
        column,
        port.into(),
        starboard.into(),
        ground.into(),
        trace(3, ChannelKind::SubBottom, 0, &[1.0]).into(),
    ]);
    let samples: Vec<_> = items_of!(again, Trace).iter().map(|trace| &trace.samples[..]).collect();
    assert_eq!(samples[..3], [&[0.0, 1.0, 2.0, 0.0][..], &[3.0, 3.0, 4.0, 4.0], &[0.0, 0.0, 0.0, 2.0, 4.0]]);
    let column = items_of!(again, WaterColumn)[0];
    assert_eq!((column.beams[1].first, column.samples_of(&column.beams[1])), (5, &[0.0, 0.0, 3.0][..]));
    assert!(lost.len() == 3 && lost.contains(&"sub-bottom traces"), "{lost:?}");
}
