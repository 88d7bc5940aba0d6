//! What survives writing.

use swathe_format::Losses;
use swathe_model::{
    Attitude, Channel, ChannelKind, Detection, Geometry, Installation, Item, Mount, Ping, Pose, Position,
    Profile, Scale, Swath, Time, Trace, make,
};
use swathe_tdy::Tdy;
use swathe_testkit::{assert_near, encode, items_of, shared_bytes};

use crate::bytes::{full, packet};
use crate::read;

fn through(items: &[Item]) -> (Vec<Item>, Losses) {
    let (file, lost) = encode(&Tdy, items);
    (read(&file).items, lost)
}

fn lists(lost: &Losses, part: &str) -> bool {
    lost.iter().any(|loss| loss.contains(part))
}

fn ping() -> Ping {
    make!(Ping { time: Time::from_unix(1_700_000_000, 0), sound_speed: Some(1480.0) })
}

fn swath(geometry: Geometry, pose: Pose, detections: Vec<Detection>) -> Item {
    let mut ping = ping();
    ping.pose = pose;
    make!(Swath { ping, geometry, detections }).into()
}

#[test]
fn everything_that_tdy_gives_is_written_back() {
    let mut items = read(&packet(2, 7, &full(1))).items;
    let (mut again, lost) = through(&items);
    for all in [&mut items, &mut again] {
        all.sort_by_key(|item| format!("{item:?}"));
    }
    assert_eq!((again, lost), (items, Losses::default()));
}

#[test]
#[ignore = "needs ../shared"]
fn real_measurements_are_written_back() {
    let file = shared_bytes("data/reframed/yolla.tdy");
    let mut items = read(&file).items;
    items.sort_by_key(Item::time);
    let (again, lost) = through(&items);
    assert_eq!(lost, Losses::default());
    // A fix is written as if it had come with no delay.
    for item in &mut items {
        if let Item::Fix(swathe_model::Fix { stamps: Some(stamps), .. }) = item {
            stamps.logged = stamps.measured;
        }
    }
    assert!(
        items_of!(again, Attitude) == items_of!(items, Attitude)
            && items_of!(again, Fix) == items_of!(items, Fix)
    );
    let [before, after] = [&items, &again].map(|all| items_of!(all, Swath));
    assert!(
        before
            .iter()
            .map(|at| (&at.ping, at.detections.len()))
            .eq(after.iter().map(|at| (&at.ping, at.detections.len())))
    );
    for (a, b) in before.iter().zip(&after).flat_map(|(a, b)| a.detections.iter().zip(&b.detections)) {
        assert_eq!((a.beam, a.across, a.along), (b.beam, b.across, b.along));
        assert_near!(a.travel_time, b.travel_time, 1e-8);
    }
}

#[test]
fn offsets_become_the_rays_that_reach_them() {
    let ray = |geometry, pose, tilt: f64, offset| {
        let mount = make!(Installation { receiver: make!(Mount { roll: tilt }) });
        let (items, _) = through(&[mount.into(), swath(geometry, pose, vec![make!(Detection { offset })])]);
        let found = items_of!(items, Swath)[0];
        let at = &found.detections[0];
        [at.across.into(), at.along.into(), found.ping.range(at.travel_time.into())]
    };
    let below = [0.0, 0.0, 10.0];
    for (found, expected) in [
        (ray(Geometry::SonarFrame, Pose::default(), 0.5, [0.0, 6.0, 8.0]), [0.6f64.asin(), 0.0, 10.0]),
        // With the port side up the array looks to port, and with the bow up it looks forward.
        (ray(Geometry::Levelled, make!(Pose { roll: Some(0.1) }), 0.5, below), [0.6, 0.0, 10.0]),
        (
            ray(Geometry::Levelled, make!(Pose { pitch: Some(0.1), heave: Some(1.0) }), 0.0, below),
            [0.0, -0.1, 10.0],
        ),
        (ray(Geometry::Corrected, make!(Pose { heave: Some(1.0) }), 0.0, below), [0.0, 0.0, 11.0]),
    ] {
        found.into_iter().zip(expected).for_each(|(found, expected)| assert_near!(found, expected, 1e-5));
    }
}

#[test]
fn poses_stand_in_for_the_streams_that_are_missing() {
    let pose =
        make!(Pose { position: Position::from_degrees(-70.25, 43.5), heading: Some(1.0), roll: Some(0.5) });
    let stream = make!(Attitude { time: ping().time.after(-0.1), roll: Some(0.0) });
    let (items, _) = through(&[stream.into(), swath(Geometry::RollCompensated, pose.clone(), Vec::new())]);
    let attitudes = items_of!(items, Attitude);
    assert_eq!((attitudes.len(), attitudes[0].roll, attitudes[1].roll), (2, Some(0.0), None));
    assert_near!(attitudes[1].heading.unwrap(), 1.0, 1e-5);
    assert_eq!(Some(items_of!(items, Fix)[0].position), pose.position);
    assert_eq!(items_of!(items, Swath)[0].geometry, Geometry::RollCompensated);
}

#[test]
fn side_scan_keeps_its_ranges_at_another_sample_rate() {
    let trace = |kind, start, interval, scale, samples: &[f32]| -> Item {
        make!(Trace {
            ping: ping(),
            channel: Channel::new(kind, 3),
            start,
            interval,
            scale,
            samples: samples.into()
        })
        .into()
    };
    let port = trace(ChannelKind::Port, 2e-4, 1e-4, Scale::Decibel, &[20.0, 40.0]);
    let (items, lost) =
        through(&[port, trace(ChannelKind::Starboard, 0.0, 5e-5, Scale::Linear, &[1.0, 3.0, 5.0, 7.0])]);
    let [Item::Installation(_), Item::Trace(port), Item::Trace(starboard)] = &items[..] else {
        panic!("{items:?}")
    };
    assert_eq!((&port.samples[..], &starboard.samples[..]), (&[0.0, 0.0, 10.0, 100.0][..], &[2.0, 6.0][..]));
    assert_near!(starboard.last_range(), 2e-4 * 740.0, 1e-9);
    assert!(lists(&lost, "sample rates"));
}

#[test]
fn what_is_lost_is_listed() {
    let good = make!(Detection { beam: 70_000, travel_time: 0.01, intensity: Some(3.0) });
    let detections = vec![good, make!(Detection { rejected: true }), make!(Detection { priority: 1 })];
    let pose =
        make!(Pose { position: Position::from_grid(1.0, 2.0, None), cable_out: Some(9.0), depth: Some(3.0) });
    let sub_bottom = make!(Trace { ping: ping(), channel: Channel::new(ChannelKind::SubBottom, 0) });
    let installation = make!(Installation { water_line: Some(0.6) });
    let (items, lost) = through(&[
        installation.into(),
        Profile::default().into(),
        swath(Geometry::Beams, pose, detections),
        sub_bottom.into(),
    ]);
    assert_eq!(items_of!(items, Swath)[0].detections.len(), 1);
    for part in [
        "water line",
        "profiles",
        "rejected",
        "further detections",
        "beam numbers",
        "intensities",
        "grid",
        "layback",
        "depth",
        "sub-bottom",
    ] {
        assert!(lists(&lost, part), "{part} is not among {lost:?}");
    }
    assert_eq!(read(&encode(&Tdy, &[]).0).frames, [(0, 61, 1)]);
}
