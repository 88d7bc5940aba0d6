//! What reaches the model.

use swathe_format::{Batch, DecodeOptions, Format, Want};
use swathe_model::{ChannelKind, Geometry, Item, Quantity, Time, make};
use swathe_tdy::Tdy;
use swathe_testkit::{assert_near, decode_with, items_of, shared_bytes};
use swathe_wire::Frame;

use crate::bytes::*;
use crate::{has_notice, join, read};

#[test]
fn a_ping_gives_soundings_and_samples() {
    let items = read(&join!(header(), packet(2, 7, &full(1)))).items;
    let [swath] = items_of!(items, Swath)[..] else { panic!("{items:?}") };
    let (ping, set) = (&swath.ping, &swath.ping.settings);
    assert_eq!(
        (ping.id.head, ping.id.number, ping.sound_speed, swath.geometry),
        (1, 7, Some(1480.0), Geometry::Beams)
    );
    assert_eq!(ping.time, Time::from_civil(2024, 3, 14, 12, 0, 1.25).unwrap());
    assert_eq!(
        [set.frequency, set.bandwidth, set.pulse_length, set.power],
        [200e3, 20e3, 1e-4, 210.0].map(Some)
    );
    assert_eq!([set.sample_rate, set.gain, set.spreading, set.absorption], [40e3, 6.0, 30.0, 50.0].map(Some));
    let found =
        swath.detections.iter().map(|at| (at.beam, at.across, at.along, at.travel_time, at.uncertainty));
    assert!(found.eq([(0, -0.5, 0.01, 0.01, Some(0.005)), (2, 0.75, 0.03, 0.02, Some(0.00125))]));

    let traces = items_of!(items, Trace);
    let found = traces
        .iter()
        .map(|at| (at.channel.band, at.channel.kind, at.samples.clone(), at.ping.settings.spreading));
    let sides = |band| {
        [
            (band, ChannelKind::Port, vec![1.0, 2.0], None),
            (band, ChannelKind::Starboard, vec![3.0, 4.0, 5.0], None),
        ]
    };
    assert!(found.eq([1, 0].into_iter().flat_map(sides)));
    assert_near!(traces[1].last_range(), 3.0 * 1480.0 / 80e3, 1e-12);

    let beams = [items_of!(items, Snippets)[0], items_of!(items, WaterColumn)[0]].map(|series| {
        assert_eq!((series.interval, series.ping.settings.spreading), (25e-6, Some(30.0)));
        series
            .beams
            .iter()
            .map(|at| (at.beam, at.across, at.first, at.detection, series.samples_of(at)))
            .collect::<Vec<_>>()
    });
    assert_eq!(
        beams[0],
        [(0, Some(-0.5), 399, Some(400), &[5.0, 6.0][..]), (2, Some(0.75), 800, Some(800), &[7.0])]
    );
    assert_eq!(beams[1], [(0, Some(-0.25), 0, None, &[8.0][..]), (1, Some(0.25), 10, None, &[9.0, 10.0])]);
}

#[test]
fn a_head_that_is_tilted_to_port_has_its_port_side_up() {
    let ping = |head, number, tilt| {
        packet(head, number, &[time(number as u8), raw(), processing(tilt), angles_ranges()])
    };
    let items = read(&join!(ping(1, 1, -30.0), ping(2, 1, 0.0), ping(1, 2, -30.0), ping(2, 2, 30.0))).items;
    let mounts =
        items_of!(items, Installation).into_iter().map(|at| (at.head, at.receiver.roll.to_degrees().round()));
    assert!(mounts.eq([(Some(0), 30.0), (Some(1), 0.0), (Some(1), -30.0)]));
    assert!(matches!(items[..2], [Item::Installation(_), Item::Swath(_)]));
}

#[test]
fn roll_corrected_soundings_are_given_on_request() {
    let items =
        decode_with(&Tdy, &packet(1, 1, &full(1)), &make!(DecodeOptions { corrected_soundings: true })).items;
    let swath = items_of!(items, Swath)[0];
    let found = swath.detections.iter().map(|at| (at.across, at.along, at.travel_time));
    assert!(swath.geometry == Geometry::RollCompensated && found.eq([(-0.375, 0.0625, 0.005)]));
}

fn sorted(items: Vec<Item>) -> Vec<String> {
    let mut all: Vec<_> = items.iter().map(|item| format!("{item:?}")).collect();
    all.sort();
    all
}

#[test]
fn a_ping_may_be_spread_over_packets_in_any_order_among_those_of_another_head() {
    let whole = (1..4).flat_map(|ping| [1, 2].map(|head| packet(head, ping.into(), &full(ping))));
    let expected = sorted(read(&whole.collect::<Vec<_>>().concat()).items);
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..20 {
        let mut file = Vec::new();
        for ping in 1..4 {
            let parts =
                |head| full(ping).into_iter().map(move |section| packet(head, ping.into(), &[section]));
            let mut packets: Vec<_> = parts(1).chain(parts(2)).collect();
            random.shuffle(&mut packets);
            file.extend(packets.concat());
        }
        assert!(sorted(read(&file).items) == expected);
    }
}

#[test]
fn a_packet_that_was_overtaken_joins_its_own_ping() {
    let opening = |ping: u8| packet(1, ping.into(), &[time(ping), raw()]);
    let items = read(&join!(
        opening(1),
        opening(2),
        packet(1, 1, &[angles_ranges()]),
        packet(1, 2, &[angles_ranges()])
    ))
    .items;
    assert!(
        items_of!(items, Swath)
            .iter()
            .map(|at| (at.ping.id.number, at.ping.time.civil().second))
            .eq([(1, 1), (2, 2)])
    );
}

#[test]
fn after_the_first_a_whole_ping_is_given_at_once() {
    let (mut decoder, mut batch) = (Tdy.decoder(&DecodeOptions::default()), Batch::new(Want::ALL));
    let counts = [1, 2, 3].map(|second| {
        // A ping number that never changes does not join pings of different times.
        decoder
            .feed(&Frame::new(0, 2, &packet(1, 0, &[time(second), raw(), angles_ranges()])), &mut batch)
            .unwrap();
        items_of!(batch.items, Swath).len()
    });
    assert_eq!(counts, [0, 2, 3]);
}

#[test]
fn what_is_skipped_or_assumed_is_said() {
    let late = join!(time(1)[..15], longs(&[100_000]), [0]);
    for (sections, notice, swaths) in [
        (vec![raw(), angles_ranges()], "no valid TDY_TIME", 0),
        (vec![late, raw(), angles_ranges()], "no valid TDY_TIME", 0),
        (vec![time(1), angles_ranges()], "no sample rate", 0),
        (vec![time(1), raw(), processing(f32::NAN), angles_ranges()], "head tilt", 0),
        (vec![time(1), raw(), angles_ranges(), offsets()], "TDY_OFFSET", 1),
        (vec![join!(time(1)[..19], [1]), raw(), angles_ranges()], "computer", 1),
    ] {
        let items = read(&packet(1, 1, &sections)).items;
        assert!(has_notice(&items, notice) && items_of!(items, Swath).len() == swaths, "{notice}: {items:?}");
    }
    let items = read(&join!(packet(1, 1, &full(1)), packet(1, 2, &[time(2), angles_ranges()]))).items;
    assert!(
        has_notice(&items, "last sample rate")
            && items_of!(items, Swath)[1].detections[0].travel_time == 0.01
    );
}

#[test]
fn sensor_packets_are_read_by_their_text() {
    let gga = "$GPGGA,235959.80,3021.30,N,09107.50,W,2,09,1.1,8.0,M,-25.5,M,6.6,0029\r\n";
    let narrow_year = |packet: Vec<u8>| join!(packet[..8], shorts(&[2024, 3, 15, 9]), packet[16..]);
    let file = join!(
        sensor(0, ":013D11  0012U-0051  0013\r\n"),
        sensor(b'1', gga),
        narrow_year(sensor(2, "$GPHDT,207.28,T*0A\r\n")),
        sensor(3, "$GPZDA,000000.00,15,03,2024,,\r\n"),
        sensor(b'4', "1457.48\r\n"),
    );
    let items = read(&file).items;
    let [Item::Attitude(motion), Item::Fix(fix), Item::Attitude(heading), Item::Reading(speed)] = &items[..]
    else {
        panic!("{items:?}")
    };
    let stamp = Time::from_civil(2024, 3, 15, 0, 0, 0.1).unwrap();
    assert_eq!([motion.time, fix.time, heading.time, speed.time], [stamp, stamp.after(-0.3), stamp, stamp]);
    assert_eq!(
        (motion.heave, motion.roll, motion.pitch),
        (Some(0.12), Some(-0.51f64.to_radians()), Some(0.13f64.to_radians()))
    );
    assert_near!(fix.position.degrees().unwrap().0, -91.125, 1e-12);
    assert_eq!(
        (heading.heading, speed.quantity, speed.value),
        (Some(207.28f64.to_radians()), Quantity::SoundSpeed, 1457.48)
    );
}

#[test]
#[ignore = "needs ../shared"]
fn real_measurements_are_all_there() {
    let file = shared_bytes("data/reframed/yolla.tdy");
    let items = read(&file).items;
    let (swaths, fixes) = (items_of!(items, Swath), items_of!(items, Fix));
    assert_eq!(
        (swaths.len(), swaths.iter().map(|swath| swath.detections.len()).sum::<usize>()),
        (90, 33_202)
    );
    assert_eq!((fixes.len(), items_of!(items, Attitude).len(), items_of!(items, Notice).len()), (9, 2024, 0));
    assert_eq!(format!("{:.3}", fixes[0].time), "2014-02-13T05:27:42.352Z");
}
