//! From the model to pages, and back.

use swathe_model::{ChannelKind::*, *};
use swathe_sdf::Sdf;
use swathe_testkit::{assert_near, check_decoder, decode, encode};

fn trace(kind: ChannelKind, band: u8, number: u32, samples: &[f32]) -> Trace {
    let pose = make!(Pose {
        position: Position::from_degrees(-8.75, 41.25),
        anchor: Anchor::Sonar,
        heading: Some(0.0),
        depth: Some(12.5),
        altitude: Some(7.25),
    });
    let time = Time::from_unix(1_700_000_000 + i64::from(number), 123_456_000);
    let ping = make!(Ping { id: make!(PingId { number }), time, sound_speed: Some(1480.5), pose });
    make!(Trace {
        ping,
        channel: Channel::new(kind, band),
        interval: 1e-3,
        count: samples.len(),
        samples: samples.into()
    })
}

/// The traces after writing and reading, the page versions and the losses.
fn through(traces: &[Trace]) -> (Vec<Trace>, Vec<u32>, String) {
    let (file, lost) = encode(&Sdf, &traces.iter().cloned().map(Item::from).collect::<Vec<_>>());
    check_decoder(&Sdf, &file);
    let read = decode(&Sdf, &file);
    let traces = crate::build::plain_traces(&read.items);
    (traces, read.frames.iter().map(|frame| frame.2).collect(), lost.iter().collect::<Vec<_>>().join("; "))
}

#[test]
fn integers_and_navigation_come_back_exactly() {
    let mut traces = [(Port, 0), (Starboard, 0), (Port, 1), (Starboard, 1)]
        .map(|(k, b)| trace(k, b, 1, &[0.0, 70_000.0, 3.0]));
    for trace in &mut traces {
        trace.ping.settings = make!(Settings {
            frequency: Some(4e5 * f32::from(1 + trace.channel.band)),
            sample_rate: Some(1e3)
        });
    }
    assert_eq!(through(&traces), (traces.to_vec(), vec![3501, 3502], String::new()));
}

#[test]
fn fractions_are_scaled_once_for_the_file() {
    let pings = [[0.0, 0.0], [0.001, 0.000_001], [0.05, 0.001], [1e9, 0.0]];
    let traces: Vec<_> = (0..).zip(pings).map(|(number, samples)| trace(Port, 0, number, &samples)).collect();
    let (read, _, lost) = through(&traces);
    assert_eq!(read[1].samples[0], read[2].samples[1]);
    assert_near!(read[1].samples[0] / read[1].samples[1], 1000, 0.1);
    assert_near!(read[2].samples[0] / read[2].samples[1], 50, 1e-4);
    assert!(lost.contains("scaled") && lost.contains("clipped"), "{lost}");
}

#[test]
fn an_echo_keeps_its_range_whatever_the_sampling() {
    let mut samples = [1.0; 100];
    samples[60] = 500.0;
    let (mut late, mut coarse, mut level) =
        (trace(Port, 0, 1, &samples), trace(Starboard, 0, 1, &samples), trace(Port, 0, 2, &samples));
    (late.start, coarse.interval, level.ground_range, level.interval) = (0.0204, 0.003, true, 1e-4);
    let (read, _, lost) = through(&[late, coarse, level]);
    let expected = [0.0809 * 740.25, 0.1815 * 740.25, (0.00605f64 * 740.25).hypot(7.25)];
    for (trace, range) in read.iter().zip(expected) {
        let bright: Vec<_> = (0..trace.count).filter(|&i| trace.samples[i] > 100.0).collect();
        let middle = bright.iter().sum::<usize>() as f64 / bright.len() as f64 + 0.5;
        assert_near!(middle * trace.spacing(), range, trace.spacing() / 2.0);
    }
    assert!(lost.contains("exact times"));
}

#[test]
fn beams_and_sub_bottom_have_pages_of_their_own() {
    let mut traces = vec![make!(Trace { signal: Signal::Bipolar })];
    (traces[0].ping, traces[0].channel) = (trace(SubBottom, 0, 1, &[]).ping, Channel::new(SubBottom, 0));
    (traces[0].samples, traces[0].interval) = (vec![-9.0, 9.0], 1e-3);
    for beam in 0..5 {
        traces.push(trace(Port, 0, 2, &[f32::from(beam), 65_535.0]));
        (traces[usize::from(beam) + 1].beam, traces[usize::from(beam) + 1].forward) =
            (beam, (f64::from(beam) - 2.0) * 0.1);
    }
    let (read, pages, lost) = through(&traces);
    assert_eq!((read.len(), pages, &*lost), (6, vec![3001, 5001], ""));
    for (read, written) in read.iter().zip(&traces) {
        assert_eq!(
            (&read.samples, read.beam, read.forward, read.signal),
            (&written.samples, written.beam, written.forward, written.signal)
        );
        assert_near!(read.ping.pose.depth.unwrap(), 12.5, 1e-5);
    }
}

#[test]
fn layback_becomes_the_position_of_the_towfish() {
    let mut towed = trace(Port, 0, 1, &[1.0]);
    let pose = &mut towed.ping.pose;
    (pose.anchor, pose.layback, pose.cable_out) = (Anchor::Sensor, Some(111.06), Some(120.0));
    let pose = through(&[towed]).0.remove(0).ping.pose;
    // A degree of latitude at 41.25 degrees is 111.06 km.
    assert_near!(pose.position.unwrap().degrees().unwrap().1, 41.249, 1e-7);
    assert_eq!((pose.anchor, pose.cable_out), (Anchor::Sonar, Some(120.0)));
}

#[test]
fn what_does_not_fit_is_listed() {
    let mut traces =
        [(Port, 0), (Port, 1), (Port, 2), (Echogram, 0)].map(|(kind, band)| trace(kind, band, 1, &[1.0]));
    traces[0].ping.pose = make!(Pose { position: Position::from_grid(5e5, 4e6, None), roll: Some(0.1) });
    let (read, _, lost) = through(&traces);
    assert_eq!(lost, "echograms; positions on a grid; side-scan frequencies beyond the second");
    assert_eq!((read[0].ping.pose.position, read[0].ping.pose.heading), (None, None));
}

#[test]
fn beams_at_other_spacings_become_pings_where_they_lie() {
    let mut traces = [trace(Port, 0, 1, &[1.0]), trace(Port, 0, 1, &[2.0])];
    (traces[1].beam, traces[1].forward, traces[1].ping.pose.speed) = (1, 1.1106, Some(2.0));
    let (read, pages, _) = through(&traces);
    assert_eq!(pages, [3501, 3501]);
    assert_near!(read[1].ping.pose.position.unwrap().degrees().unwrap().1, 41.25001, 1e-9);
    assert_near!(read[1].ping.time.since(read[0].ping.time), 0.5553, 1e-6);
}
