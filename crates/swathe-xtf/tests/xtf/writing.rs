//! Files written from the model.

use swathe_format::Losses;
use swathe_model::{
    Anchor, Attitude, Channel, ChannelKind, Fix, Installation, Item, Mark, Mount, Origin, Ping, Pose,
    Position, Profile, Scale, Signal, Swath, Trace, make,
};
use swathe_testkit::{assert_near, decode, encode, items_of, shared_bytes};
use swathe_wire::Number;
use swathe_xtf::Xtf;

use crate::{noon, read};

fn trace(kind: ChannelKind, band: u8, seconds: f64, samples: &[f32]) -> Trace {
    let pose =
        make!(Pose { position: Position::from_degrees(-68.25, 48.5), heading: Some(0.0), speed: Some(2.0) });
    let ping = make!(Ping { time: noon().after(seconds), sound_speed: Some(1480.0), pose });
    let mut trace =
        make!(Trace { ping, channel: Channel::new(kind, band), interval: 1e-4, samples: samples.to_vec() });
    (trace.count, trace.ping.id.number) = (samples.len(), (seconds * 10.0) as u32);
    trace
}

fn through(traces: &[Trace]) -> (Vec<Trace>, Vec<u8>, Losses) {
    let (file, lost) = encode(&Xtf, &traces.iter().cloned().map(Item::from).collect::<Vec<_>>());
    let items = read(std::slice::from_ref(&file));
    assert_eq!(items_of!(items, Notice).len(), 0);
    (items_of!(items, Trace).into_iter().cloned().collect(), file, lost)
}

#[test]
#[ignore = "needs ../shared"]
fn recordings_come_back_with_the_same_samples_in_the_same_places() {
    for file in ["data/recorded/scotsman-iver2.xtf", "data/recorded/000_1236.xtf"].map(shared_bytes) {
        let traces: Vec<_> =
            items_of!(decode(&Xtf, &file).items, Trace).into_iter().take(200).cloned().collect();
        let (again, file, lost) = through(&traces);
        assert_eq!((again.len(), u16::at(&file, 262), lost), (200, Some(2), Losses::default()));
        for (again, trace) in again.iter().zip(&traces) {
            assert_eq!((&again.samples, again.channel), (&trace.samples, trace.channel));
            // Degrees and radians can differ in their last bit.
            let (mut found, mut expected) = (again.ping.pose.clone(), trace.ping.pose.clone());
            let [at, from] = [&mut found, &mut expected]
                .map(|pose| pose.position.take().and_then(Position::degrees).unwrap_or_default());
            (expected.tow, expected.fix_time) = (found.tow, None);
            assert_near!((at.0 - from.0).hypot(at.1 - from.1), 0.0, 1e-13);
            assert_eq!((again.ping.time, found), (trace.ping.time, expected));
            assert_near!(again.last_range(), trace.last_range(), 1e-5);
        }
    }
}

#[test]
fn port_is_written_far_to_near_at_the_specifications_offsets() {
    let (_, file, _) = through(&[trace(ChannelKind::Port, 0, 0.123, &[1.0, 2.0, 3.0])]);
    let ping = &file[1024..];
    assert_eq!((&ping[..3], u32::at(ping, 10), ping.len()), (&[0xce, 0xfa, 0][..], Some(448), 448));
    assert_eq!((&ping[16..22], u32::at(ping, 256 + 42)), (&[2, 29, 12, 0, 0, 12][..], Some(3)));
    assert_eq!(ping[320..326], [3, 0, 2, 0, 1, 0]);
    assert_near!(f64::at(ping, 160).unwrap(), 48.5, 1e-12);
    assert_near!(f32::at(ping, 256 + 4).unwrap(), 0.222, 1e-6);
}

#[test]
fn any_range_of_samples_is_kept_exactly() {
    let traces = [0.0, 0.1].map(|seconds| trace(ChannelKind::Starboard, 0, seconds, &[1e-9, 0.3, 7e12]));
    let (again, _, lost) = through(&traces);
    assert_eq!((&again[1].samples, lost), (&traces[1].samples, Losses::default()));
    assert_near!(again[1].ping.pose.heading.unwrap(), 0.0, 1e-30);
}

#[test]
fn a_later_ping_that_outgrows_sixteen_bits_keeps_its_brightness() {
    let samples = [[5.0, 65535.0], [4096.0, 1e6], [0.25, 0.5]];
    let traces: Vec<_> =
        (0..3).map(|ping| trace(ChannelKind::Port, 0, ping as f64, &samples[ping])).collect();
    let (again, ..) = through(&traces);
    assert!(again.iter().map(|trace| &trace.samples[..]).eq(samples.iter().map(|row| &row[..])));
}

#[test]
fn sub_bottom_keeps_its_sign_and_delay_beside_three_frequencies() {
    let mut traces: Vec<_> = (0..6)
        .map(|index| {
            trace([ChannelKind::Port, ChannelKind::Starboard][index % 2], index as u8 / 2, 0.0, &[1.0, 2.0])
        })
        .collect();
    let mut profile = trace(ChannelKind::SubBottom, 0, 0.0, &[-3.0, 4.0]);
    (profile.signal, profile.start, profile.ping.settings.frequency) =
        (Signal::Bipolar, 0.01234, Some(3500.0));
    traces.push(profile);
    let (again, ..) = through(&traces);
    let parts =
        |trace: &Trace| (trace.channel, trace.signal, trace.samples.clone(), trace.ping.settings.frequency);
    assert!(again.iter().map(parts).eq(traces.iter().map(parts)));
    assert_near!(again[6].start, 0.01234, 1e-9);
    assert_near!(again[6].interval, 1e-4, 1e-11);
}

#[test]
fn decibels_analytic_samples_delays_and_beams_become_what_xtf_holds() {
    let mut traces =
        [0.0, 1.0, 2.0, 3.0].map(|seconds| trace(ChannelKind::Starboard, 0, seconds, &[20.0, 40.0]));
    traces[0].scale = Scale::Decibel;
    (traces[1].signal, traces[1].imaginary) = (Signal::Analytic, vec![15.0, -30.0]);
    (traces[2].start, traces[3].forward) = (1e-4, 0.5);
    let (again, _, lost) = through(&traces);
    assert_eq!((&again[0].samples[..], &again[1].samples[..]), (&[10.0, 100.0][..], &[25.0, 50.0][..]));
    assert_eq!((again[2].start, &again[2].samples[..]), (0.0, &[0.0, 20.0, 40.0][..]));
    // A degree of latitude is 111,200 m there.
    assert_near!((again[3].ping.pose.position.unwrap().degrees().unwrap().1 - 48.5) * 111_200.0, 0.5, 1e-4);
    assert_eq!(again[3].ping.time, noon().after(3.25));
    assert!(
        lost.iter().eq(["the phase of analytic samples", "which beams of a side-scan were sent together"])
    );
}

#[test]
fn a_layback_is_applied_once() {
    for anchor in [Anchor::Sensor, Anchor::Sonar] {
        let mut towed = trace(ChannelKind::Port, 0, 0.0, &[1.0]);
        (towed.ping.pose.anchor, towed.ping.pose.layback) = (anchor, Some(40.0));
        let pose = through(&[towed]).0.remove(0).ping.pose;
        assert_eq!((pose.anchor, pose.layback), (anchor, (anchor == Anchor::Sensor).then_some(40.0)));
    }
}

#[test]
fn sensors_marks_and_lever_arms_come_back_and_the_rest_is_listed() {
    let (time, transmitter) = (noon().after(0.123_456), make!(Mount { offset: [1.0, 2.0, 3.0] }));
    let vessel = make!(Installation {
        transmitter,
        receiver: transmitter,
        antenna: [4.0, 5.0, -6.0],
        water_line: Some(0.5)
    });
    let position = Position::from_degrees(151.25, -33.5).unwrap();
    let (file, lost) = encode(
        &Xtf,
        &[
            vessel.clone().into(),
            Profile::default().into(),
            make!(Mark { time: noon(), text: "wreck".into() }).into(),
            Fix::new(time, Origin::default(), position).into(),
            make!(Attitude { time, roll: Some(0.1), pitch: Some(-0.2), heave: Some(0.5) }).into(),
            make!(Attitude { time, heading: Some(-1.0) }).into(),
            Swath::default().into(),
            trace(ChannelKind::Port, 0, 1.0, &[1.0]).into(),
        ],
    );
    assert!(lost.iter().eq(["sound-speed profiles", "soundings"]));
    let items = read(&[file]);
    assert_eq!((items_of!(items, Installation), &*items_of!(items, Mark)[0].text), (vec![&vessel], "wreck"));
    let (fix, motion) = (items_of!(items, Fix)[0], items_of!(items, Attitude));
    assert_eq!((fix.time, fix.position, motion[0].time, motion[0].heave), (time, position, time, Some(0.5)));
    assert_near!(motion[0].roll.unwrap(), 0.1, 1e-7);
    assert_near!(motion[0].pitch.unwrap(), -0.2, 1e-7);
    assert_near!(motion[1].heading.unwrap(), std::f64::consts::TAU - 1.0, 1e-6);
}
