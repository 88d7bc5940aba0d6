//! The single-beam records.

use swathe_model::{Channel, ChannelKind, Geometry, Position, Signal};
use swathe_testkit::{assert_near, items_of};

use crate::bytes::*;

fn channel(kind: u32, parts: &[Vec<u8>]) -> Raw {
    raw(kind, 1.0, parts).of(9000, 2)
}

fn channel_settings() -> Raw {
    channel(
        10000,
        &[
            lay!(164; 0 => 8u32, 16 => 33e3f32, 20 => -4e3f32, 32 => 7f32, 36 => 20f32, 40 => 6f32, 52 => 200f32, 100 => 18f32),
        ],
    )
}

/// A fish at 3 m and the seabed at 15 m.
fn detections() -> Raw {
    let header = lay!(44; 0 => 8u32, 8 => 2u32, 12 => 32u32, 16 => 1500f32, 40 => 0.75f32);
    let echo = |range: f32, class: u32| lay!(32; 4 => range, 8 => 0.25f32, 12 => 140f32, 28 => class);
    channel(10027, &[header, echo(3.0, 0), echo(15.0, 7)])
}

fn depth() -> Raw {
    channel(10049, &[floats(&[15.5, 50.85])])
}

fn echogram(bits: u32) -> Raw {
    let header = lay!(40; 0 => 8u32, 8 => 1500f32, 16 => 2e4f32, 24 => 0.125f32, 28 => bits, 36 => 4u32);
    channel(
        10018,
        &[
            header,
            [1u32, 2, 3, 250].iter().flat_map(|v| v.to_le_bytes()[..bits as usize / 8].to_vec()).collect(),
        ],
    )
}

fn iq() -> Raw {
    channel(10038, &[lay!(120; 16 => 2e4f32, 28 => 64u32, 36 => 2u32), floats(&[1.0, -2.0, 3.0, -4.0])])
}

fn annotation() -> Raw {
    channel(10025, &[lay!(140; 24 => 0.9f64, 32 => -0.1f64, 48 => 0x0du32)]).set(60, b"buoy 4")
}

pub fn every_kind() -> Vec<Raw> {
    vec![channel_settings(), depth(), detections(), echogram(16), iq(), annotation(), depth().of(9000, 1)]
}

#[test]
fn raw_detections_come_with_their_draft_and_heave_and_supersede_the_depth() {
    let items = read(&[channel_settings(), depth(), detections(), detections(), depth()]);
    let [installation] = items_of!(items, Installation)[..] else { panic!("{items:?}") };
    assert_eq!(
        (installation.head, installation.receiver.offset, installation.water_line),
        (Some(1), [0.0, 0.0, 0.75], Some(0.0))
    );
    let [swath, _] = items_of!(items, Swath)[..] else { panic!("{items:?}") };
    assert_eq!((swath.ping.id.head, swath.ping.id.number, swath.ping.pose.heave), (1, 8, Some(0.25)));
    let found: Vec<_> =
        swath.detections.iter().map(|d| (d.travel_time, d.priority, d.rejected, d.intensity)).collect();
    assert_eq!(found, [(0.004, 1, true, Some(140.0)), (0.02, 0, false, Some(140.0))]);
    let s = &swath.ping.settings;
    assert_eq!(
        [s.frequency, s.bandwidth, s.absorption, s.spreading, s.gain, s.power],
        [33e3, 4e3, 7.0, 20.0, 6.0, 200.0].map(Some)
    );
    assert_near!(s.transmit_width.unwrap(), std::f64::consts::PI / 10.0, 1e-6);
}

#[test]
fn depth_readings_alone_are_finished_soundings() {
    let items = read(&[channel_settings(), depth(), depth(), depth()]);
    let found: Vec<_> = items_of!(items, Swath)
        .iter()
        .map(|s| (s.ping.id.number, s.geometry, s.detections[0].offset))
        .collect();
    assert_eq!(found, [8, 9, 10].map(|number| (number, Geometry::Corrected, [0.0, 0.0, 15.5])));
}

#[test]
fn echograms_of_each_sample_size_start_at_their_delay() {
    for bits in [8, 16, 32] {
        let items = read(&[echogram(bits)]);
        let trace = items_of!(items, Trace)[0];
        assert_eq!(
            (trace.channel, trace.start, trace.interval),
            (Channel::new(ChannelKind::Echogram, 1), 0.125, 5e-5)
        );
        assert_eq!((&trace.samples[..], trace.ping.sound_speed), (&[1.0, 2.0, 3.0, 250.0][..], Some(1500.0)));
    }
}

#[test]
fn complex_samples_are_an_analytic_trace() {
    let items = read(&[iq()]);
    let trace = items_of!(items, Trace)[0];
    assert_eq!((trace.signal, trace.channel.band), (Signal::Analytic, 3));
    assert_eq!([&trace.samples[..], &trace.imaginary], [[1.0, 3.0], [-2.0, -4.0]]);
}

#[test]
fn an_annotation_is_a_mark() {
    let items = read(&[annotation()]);
    let mark = items_of!(items, Mark)[0];
    assert_eq!(
        (mark.time, mark.position, mark.text.as_str()),
        (at(1.0), Position::from_radians(-0.1, 0.9), "buoy 4")
    );
}
