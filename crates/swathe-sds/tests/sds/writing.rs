//! From the model to packets, and back.

use swathe_model::{ChannelKind::*, *};
use swathe_sds::Sds;
use swathe_testkit::{assert_near, check_decoder, decode, encode, items_of};

use crate::{build::*, bytes};

/// Half a second before a midnight.
const START: Time = Time(1_704_067_199_500_000_000);

fn trace(kind: ChannelKind, band: u8, samples: &[f32]) -> Trace {
    let ping = make!(Ping { time: START, sound_speed: Some(1480.5) });
    make!(Trace {
        ping,
        channel: Channel::new(kind, band),
        interval: 1e-3,
        count: samples.len(),
        samples: samples.into()
    })
}

fn through(items: impl IntoIterator<Item = impl Into<Item>>) -> (Vec<Item>, String) {
    let (file, lost) = encode(&Sds, &items.into_iter().map(Into::into).collect::<Vec<_>>());
    check_decoder(&Sds, &file);
    (decode(&Sds, &file).items, lost.iter().collect::<Vec<_>>().join("; "))
}

#[test]
fn a_ping_is_written_as_the_layout_says() {
    let mut trace = trace(Port, 0, &[1.0, 300.0]);
    (trace.interval, trace.ping.sound_speed, trace.ping.settings.frequency) = (0.02, Some(1500.0), Some(9e5));
    let expected =
        [sync(86_399_000, 1_704_067_199), snr2(86_399_500, 0, &[(1, 0, 5, 2, &bytes![1u16, 300u16])])];
    assert_eq!(encode(&Sds, &[trace.into()]).0, expected.concat());
}

#[test]
fn samples_of_any_kind_come_back_exactly() {
    let mut traces = [(Port, 0), (Starboard, 0), (SubBottom, 0), (Port, 1), (SubBottom, 1), (Port, 2)]
        .map(|(k, b)| trace(k, b, &[1.0, 2.0]));
    (traces[0].samples[0], traces[0].start, traces[1].samples[0], traces[1].scale) =
        (1e-7, 0.0125, 1e9, Scale::Compressed);
    (traces[2].signal, traces[2].samples[0], traces[3].signal, traces[3].samples[0]) =
        (Signal::Bipolar, -0.5, Signal::Bipolar, -5.0);
    (traces[4].signal, traces[4].imaginary) = (Signal::Analytic, vec![-3.0, 4.0]);
    let (items, lost) = through(traces.clone());
    assert_eq!((items_of!(items, Trace).len(), &*lost), (6, ""));
    for (read, written) in items_of!(items, Trace).into_iter().zip(&traces) {
        let content =
            |t: &Trace| (t.channel, t.signal, t.scale, t.samples.clone(), t.imaginary.clone(), t.ping.time);
        assert_eq!(content(read), content(written));
        assert_near!(read.first_range(), written.first_range(), 1e-5);
        assert_near!(read.last_range(), written.last_range(), 1e-5);
    }
}

#[test]
fn an_echo_keeps_its_range_when_it_is_resampled() {
    let mut samples = vec![1.0; 100_000];
    samples[60] = 500.0;
    let (mut long, mut level) = (trace(Port, 0, &samples), trace(Starboard, 0, &samples[..100]));
    (long.interval, level.interval, level.ground_range, level.ping.pose.altitude) =
        (1e-5, 1e-4, true, Some(7.25));
    let (items, lost) = through([long, level]);
    for (trace, range) in
        items_of!(items, Trace).into_iter().zip([0.000_605 * 740.25, (0.006_05f64 * 740.25).hypot(7.25)])
    {
        let bright = trace.samples.iter().position(|&v| v == 500.0).unwrap();
        assert_near!((bright as f64 + 0.5) * trace.spacing(), range, trace.spacing() / 2.0);
    }
    assert!(lost.contains("resampled"));
}

#[test]
fn a_pose_is_written_except_where_a_sensor_has_just_spoken() {
    let mut ping = trace(Port, 0, &[1.0]);
    ping.ping.time = START.after(1.0);
    ping.ping.pose = make!(Pose {
        position: Position::from_degrees(1.0, 2.0),
        heading: Some(1.0),
        heave: Some(0.5),
        depth: Some(30.0),
        cable_out: Some(60.0),
        layback: Some(40.0)
    });
    let fix = Fix::new(START, Origin::default(), Position::from_degrees(22.5, 45.0).unwrap());
    let tow = make!(Installation { tow_point: Some([-7.0, 2.0, -1.0]) });
    let (items, lost) = through([Item::from(tow.clone()), fix.clone().into(), ping.into()]);
    assert_eq!(
        items_of!(items, Fix).iter().map(|f| (f.time, f.position)).collect::<Vec<_>>(),
        [(START, fix.position)]
    );
    assert_eq!((items_of!(items, Installation), &*lost), (vec![&tow], ""));
    let [heading, motion] = items_of!(items, Attitude)[..] else { panic!() };
    assert_near!(heading.heading.unwrap(), 1, 1e-6);
    assert_eq!((motion.heave, motion.roll, motion.time), (Some(0.5), None, START.after(1.0)));
    let last = |quantity| items_of!(items, Reading).iter().rfind(|r| r.quantity == quantity).unwrap().value;
    assert_eq!([Quantity::SensorDepth, Quantity::CableOut].map(last), [30.0, 60.0]);
    assert_near!(last(Quantity::Layback), 40, 1e-9);
}

#[test]
fn marks_and_readings_come_back_and_the_rest_is_listed() {
    let mark = make!(Mark { time: START, text: "é".repeat(600) });
    let reading = |quantity| Item::from(Reading::new(START, Origin::default(), quantity, 48.5));
    let others = [mark.into(), trace(Port, 0, &[2.0]).into(), trace(Echogram, 0, &[1.0]).into()];
    let (items, lost) = through(
        [Quantity::MagneticField, Quantity::WaterDepth, Quantity::Tide]
            .map(reading)
            .into_iter()
            .chain(others),
    );
    assert_eq!(lost, "echograms; the text of a mark beyond 1,023 bytes; tide");
    let readings: Vec<_> = items_of!(items, Reading).iter().map(|r| (r.quantity, r.value)).collect();
    assert_eq!(readings, [(Quantity::MagneticField, 48.5), (Quantity::WaterDepth, 48.5)]);
    assert_eq!(
        (&items_of!(items, Mark)[0].text, items_of!(items, Trace)[0].samples[0]),
        (&"é".repeat(511), 2.0)
    );
}

#[test]
fn the_ships_fixes_do_not_displace_the_position_of_a_towfish() {
    let mut ping = trace(Port, 0, &[1.0]);
    ping.ping.pose = make!(Pose { position: Position::from_degrees(1.0, 2.0), anchor: Anchor::Sonar });
    let fix = Fix::new(START, Origin::default(), Position::from_degrees(3.0, 4.0).unwrap());
    let (items, _) = through([Item::from(fix), ping.into()]);
    assert_eq!(
        items_of!(items, Fix).iter().map(|fix| fix.origin.name).collect::<Vec<_>>(),
        ["ship", "sonar"]
    );
}

#[test]
fn a_beam_ahead_is_stamped_with_when_the_sonar_passes_it() {
    let mut beams = [trace(Port, 0, &[1.0]), trace(Port, 0, &[2.0])];
    (beams[1].beam, beams[1].forward) = (1, 0.2);
    beams[1].ping.pose =
        make!(Pose { position: Position::from_degrees(1.0, 2.0), heading: Some(1.0), speed: Some(2.0) });
    let (items, lost) = through(beams);
    assert_eq!(
        items_of!(items, Trace).iter().map(|t| t.ping.time).collect::<Vec<_>>(),
        [START, START.after(0.1)]
    );
    assert!(lost.contains("sent together"));
}
