//! Files written from the model.

use swathe_format::Losses;
use swathe_jsf::Jsf;
use swathe_model::{
    Anchor, Attitude, Channel, ChannelKind, Detection, Fix, Geometry, Installation, Item, Mark, Mount,
    Origin, Ping, Pose, Position, Quantity, Reading, Signal, Swath, Trace, make,
};
use swathe_testkit::{assert_near, decode, encode, items_of, shared_bytes};

use crate::{after_noon, assert_close, assert_readings, read};

fn ping() -> Ping {
    let pose =
        make!(Pose { position: Position::from_degrees(-68.25, 48.5), heading: Some(0.0), roll: Some(0.0) });
    make!(Ping { time: after_noon(0.125), sound_speed: Some(1480.0), pose })
}

fn trace(kind: ChannelKind, samples: Vec<f32>) -> Trace {
    make!(Trace {
        ping: ping(),
        channel: Channel::new(kind, 1),
        interval: 2e-5,
        count: samples.len(),
        samples
    })
}

fn through(items: &[Item]) -> (Vec<Item>, Losses) {
    let (file, lost) = encode(&Jsf, items);
    (read(&[file]), lost)
}

fn one(trace: &Trace) -> (Trace, Losses) {
    let (items, lost) = through(&[trace.clone().into()]);
    (items_of!(items, Trace)[0].clone(), lost)
}

#[test]
#[ignore = "needs ../shared"]
fn a_survey_comes_back_the_same() {
    let file = shared_bytes("data/reframed/scotsman.jsf");
    let items = &decode(&Jsf, &file).items[..100];
    let (again, lost) = through(items);
    assert_eq!((items_of!(again, Trace).len(), lost), (100, Losses::default()));
    for (again, trace) in items_of!(again, Trace).into_iter().zip(items_of!(items, Trace)) {
        assert_eq!(
            (&again.samples, again.interval, again.channel),
            (&trace.samples, trace.interval, trace.channel)
        );
        let mut ping = again.ping.clone();
        // A written position is that at the ping, whenever its fix was.
        ping.pose.fix_time = trace.ping.pose.fix_time;
        assert_eq!(ping, trace.ping);
    }
}

#[test]
fn the_pose_and_the_settings_come_back() {
    let mut written = trace(ChannelKind::Port, vec![0.0, 65535.0]);
    let (pose, settings) = (&mut written.ping.pose, &mut written.ping.settings);
    (pose.heading, pose.course, pose.roll, pose.pitch) = (Some(-0.1), Some(2.0), Some(0.1), Some(-0.2));
    (pose.heave, pose.speed, pose.cable_out, pose.layback) = (Some(0.5), Some(2.0), Some(120.5), Some(80.0));
    (settings.frequency, settings.bandwidth, settings.pulse_length) =
        (Some(1600e3), Some(100e3), Some(1.5e-3));
    written.start = 1e-3;
    let (again, lost) = one(&written);
    let (pose, settings) = (&again.ping.pose, &again.ping.settings);
    assert_eq!((&again.samples, lost), (&written.samples, Losses::default()));
    assert_eq!(
        (settings.frequency, settings.bandwidth, settings.pulse_length),
        (Some(1600e3), Some(100e3), Some(1.5e-3))
    );
    assert_close(
        [pose.heave, pose.cable_out, pose.layback, Some(again.start * 1e3)],
        [0.5, 120.5, 80.0, 1.0],
    );
    for (found, expected) in
        [pose.heading, pose.course, pose.roll, pose.pitch].into_iter().zip([6.183_185, 2.0, 0.1, -0.2])
    {
        assert_near!(found.unwrap(), expected, 0.005f64.to_radians());
    }
    assert_near!(pose.speed.unwrap(), 2.0, 0.003);
}

#[test]
fn samples_of_any_size_keep_fourteen_bits_below_their_peak() {
    for peak in [3e-7, 0.9, 70_001.0, 4e9] {
        let written = trace(ChannelKind::Starboard, vec![peak, peak / 3.0, peak / 1000.0]);
        let (again, lost) = one(&written);
        for (again, written) in again.samples.iter().zip(&written.samples) {
            assert_near!(*again, *written, f64::from(peak) / 32768.0);
        }
        assert!(lost.iter().eq(["the precision of samples beyond 15 bits"]));
    }
}

#[test]
fn sub_bottom_keeps_its_sign_and_its_phase() {
    for (signal, imaginary) in [(Signal::Bipolar, vec![]), (Signal::Analytic, vec![0.25, -8.0])] {
        let mut written = trace(ChannelKind::SubBottom, vec![-3.5, 4.0]);
        (written.signal, written.imaginary) = (signal, imaginary);
        let (again, _) = one(&written);
        assert_eq!((again.signal, again.channel), (signal, written.channel));
        assert_eq!((again.samples, again.imaginary), (written.samples, written.imaginary));
    }
}

#[test]
fn a_trace_beyond_twenty_bits_takes_several_messages() {
    let written = trace(ChannelKind::Port, (0..1_050_000).map(|index| (index % 999) as f32).collect());
    let read = decode(&Jsf, &encode(&Jsf, &[written.clone().into()]).0);
    assert_eq!(read.frames.iter().filter(|frame| frame.2 == 80).count(), 2);
    assert!(items_of!(read.items, Trace)[0].samples == written.samples);
}

#[test]
fn sensors_and_marks_come_back() {
    let (time, position) = (after_noon(0.125), Position::from_degrees(151.25, -33.5).unwrap());
    let reading = |quantity, value| Item::from(Reading::new(time, Origin::default(), quantity, value));
    let (items, lost) = through(&[
        Fix::new(time, Origin::default(), position).into(),
        Fix::new(time, Origin::ping_headers(Anchor::Sonar), position).into(),
        make!(Attitude { time, roll: Some(0.1), heave: Some(0.5) }).into(),
        reading(Quantity::CableOut, 120.5),
        reading(Quantity::Pressure, 2e5),
        reading(Quantity::Tide, 1.0),
        make!(Mark { time, text: "wreck".into() }).into(),
        trace(ChannelKind::Port, vec![1.0]).into(),
    ]);
    let fixes = items_of!(items, Fix).into_iter().map(|fix| (fix.time, fix.position, fix.origin.anchor));
    assert!(fixes.eq([Anchor::Sensor, Anchor::Sonar].map(|anchor| (time, position, anchor))));
    let attitude = items_of!(items, Attitude)[0];
    assert_close([attitude.roll, attitude.heave], [0.1, 0.5]);
    assert_readings(&items, [(Quantity::CableOut, 120.5), (Quantity::Pressure, 2e5)]);
    assert_eq!((attitude.pitch, &*items_of!(items, Mark)[0].text), (None, "wreck"));
    assert!(lost.iter().any(|what| what == "tide"));
}

#[test]
fn every_geometry_of_a_sounding_gives_the_same_ray() {
    // 20 m away and 0.5 rad to starboard of the vertical, from a vessel that rolls by 0.1 and a head turned by 0.2.
    let offset = |angle: f32| [0.0, 20.0 * angle.sin(), 20.0 * angle.cos()];
    let travel_time = 40.0 / 1480.0;
    for (geometry, detection) in [
        (Geometry::Beams, make!(Detection { travel_time, across: 0.8 })),
        (Geometry::RollCompensated, make!(Detection { travel_time, across: 0.7 })),
        (Geometry::SonarFrame, make!(Detection { offset: offset(0.8) })),
        (Geometry::Levelled, make!(Detection { offset: offset(0.5) })),
    ] {
        let port = make!(Detection { travel_time: 0.1, across: -1.0, offset: offset(-1.0), rejected: true });
        let mut swath = make!(Swath { ping: ping(), geometry, detections: vec![port, detection] });
        swath.ping.pose.roll = Some(0.1);
        let (items, _) =
            through(&[make!(Installation { receiver: make!(Mount { roll: 0.2 }) }).into(), swath.into()]);
        let [port, starboard] = items_of!(items, Swath)[..] else { panic!("two sides") };
        let (found, roll) = (&starboard.detections[0], items_of!(items, Attitude)[0].roll.unwrap());
        assert_near!(f64::from(found.across) - roll, 0.5, 3e-5);
        assert_near!(starboard.ping.range(found.travel_time.into()), 20.0, 1e-4);
        assert!(port.detections[0].rejected && port.detections[0].across < 0.0 && !found.rejected);
    }
}

#[test]
fn lever_arms_and_the_draft_are_worked_into_position_and_depth() {
    let transmitter = make!(Mount { offset: [3.0, 0.0, 1.5] });
    let vessel = make!(Installation {
        transmitter,
        receiver: transmitter,
        antenna: [-2.0, 0.0, -9.0],
        water_line: Some(0.5)
    });
    let mut swath = make!(Swath { ping: ping() });
    swath.ping.pose.heave = Some(0.25);
    let antenna = Fix::new(swath.ping.time, Origin::default(), swath.ping.pose.position.unwrap());
    let (items, _) = through(&[vessel.into(), antenna.into(), swath.into()]);
    let [fix] = items_of!(items, Fix)[..] else { panic!("the antenna's fix is left out") };
    // A degree of latitude is 111,200 m there.
    assert_near!((fix.position.degrees().unwrap().1 - 48.5) * 111_200.0, 5.0, 1e-3);
    assert_readings(&items, [(Quantity::SoundSpeed, 1480.0), (Quantity::SensorDepth, 1.75)]);
}
