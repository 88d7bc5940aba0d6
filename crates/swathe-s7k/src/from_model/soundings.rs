//! Bottom detections: each kind of geometry has its own record.

use swathe_model::{Anchor, Detection, Geometry, Position, Swath, make};
use swathe_wire::Array;

use super::{beams::geometry_record, pings::PingSink, sensors::Vessel};
use crate::records::{
    Bathymetry, CorrectedSounding, CorrectedSoundings, DetectionAlgorithm, DetectionFlags, DetectionQuality,
    DetectionSetFlags, Echo, HeightSource, OptionalData, PingPosition, RawDetection, RawDetections, Segment,
    SegmentedDetection, SegmentedDetections,
};

/// The sample rate for travel times that come without one; a power of two, so that they stay exact.
pub(super) const NOMINAL_RATE: f32 = 32768.0;

fn amplitude(detection: &Detection) -> f32 {
    detection.intensity.map_or(0.0, |level| (level / (20.0 * std::f32::consts::LOG10_2)).exp2())
}

/// The two checks of a 7k quality word, both passed unless the detection is rejected.
fn quality(detection: &Detection) -> u32 {
    match (detection.rejected, detection.quality) {
        (false, _) => 3,
        (true, checks @ 0..3) => checks,
        (true, _) => 0,
    }
}

fn echo(detection: &Detection, rate: f32) -> Echo {
    const CHECKS_QUALITY: u32 = 1 << 2;
    make!(Echo {
        sample: detection.travel_time * rate,
        angle: detection.across,
        flags: DetectionFlags::AMPLITUDE
            | DetectionFlags(CHECKS_QUALITY | u32::from(detection.priority.min(15)) << 9),
        quality: DetectionQuality(quality(detection)),
        uncertainty: detection.uncertainty.unwrap_or(0.0),
    })
}

fn set_flags(detections: &[Detection]) -> DetectionSetFlags {
    DetectionSetFlags(detections.iter().any(|detection| detection.uncertainty.is_some()).into())
        .with(DetectionSetFlags::MULTI_DETECT, detections.iter().any(|detection| detection.priority > 0))
}

pub(super) fn write(swath: &Swath, vessel: &Vessel, out: &mut PingSink<'_, '_>) {
    let (detections, rate) = (&swath.detections[..], swath.ping.settings.sample_rate.unwrap_or(NOMINAL_RATE));
    if detections.iter().any(|detection| detection.quality > 3) {
        out.sink.lost.add("the sonar's own quality words, beyond pass or fail");
    }
    match swath.geometry {
        Geometry::Beams if !swath.has_delays() && detections.is_sorted_by(|a, b| a.along == b.along) => {
            let record = raw(detections, rate, out);
            out.record(record, None);
        }
        Geometry::Beams => segmented(swath, rate, out),
        Geometry::RollCompensated => stabilised(swath, out),
        _ => {
            // Travel times would be taken for raw ones, and be preferred.
            let bare = |detection: &Detection| {
                let mut bare = detection.clone();
                (bare.travel_time, bare.across, bare.along) = (0.0, 0.0, 0.0);
                bare
            };
            if detections.iter().any(|detection| detection.travel_time > 0.0) {
                out.sink.lost.add("the travel times and angles behind finished soundings");
            }
            let record = raw(&detections.iter().map(bare).collect::<Vec<_>>(), rate, out);
            let finished = finished(swath, vessel, out);
            out.record(record, Some(OptionalData::Soundings(finished)));
        }
    }
}

fn raw(detections: &[Detection], rate: f32, out: &mut PingSink<'_, '_>) -> RawDetections<'static> {
    let entry = |detection: &Detection| {
        make!(RawDetection {
            beam: out.beam(detection.beam),
            echo: echo(detection, rate),
            intensity: Some(amplitude(detection)),
            gate_start: Some(0.0),
            gate_end: Some(0.0),
        })
    };
    let list: swathe_wire::List<RawDetection> = detections.iter().map(entry).collect();
    make!(RawDetections {
        ping: out.key(),
        count: list.len() as u32,
        stride: list.stride() as u32,
        algorithm: DetectionAlgorithm::G2,
        flags: set_flags(detections),
        sample_rate: rate,
        transmit_angle: detections.first().map_or(0.0, |detection| detection.along),
        detections: list,
    })
}

/// What the detections of one segment share.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Pulse {
    sector: u8,
    along: f32,
}

/// One segment for each transmit angle of each sector.
fn segmented(swath: &Swath, rate: f32, out: &mut PingSink<'_, '_>) {
    let pulse = |detection: &Detection| Pulse { sector: detection.sector, along: detection.along };
    let mut pulses: Vec<_> = swath.detections.iter().map(pulse).collect();
    pulses.sort_by(|a, b| a.sector.cmp(&b.sector).then(a.along.total_cmp(&b.along)));
    pulses.dedup();
    if pulses.len() > 1 << 16 {
        out.sink.lost.add("the last digits of transmit angles, in pings with more than 65536 of them");
        pulses = pulses.iter().copied().step_by(pulses.len().div_ceil(1 << 16)).collect();
    }
    let (settings, flags) = (&swath.ping.settings, set_flags(&swath.detections));
    let segment = |(index, &Pulse { sector, along }): (usize, &Pulse)| {
        make!(Segment {
            number: index as u16,
            along,
            delay: swath.sectors.get(usize::from(sector)).map_or(0.0, |sector| sector.delay as f32),
            frequency: settings.frequency.unwrap_or(0.0),
            pulse_length: settings.pulse_length.unwrap_or(0.0),
            width_along: settings.transmit_width.unwrap_or(0.0),
            receive_width: settings.receive_width.unwrap_or(0.0),
            algorithm: DetectionAlgorithm::G2,
            flags,
            sample_rate: rate,
            receiver_bandwidth: Some(0.0),
        })
    };
    let entry = |detection: &Detection| {
        make!(SegmentedDetection {
            beam: out.beam(detection.beam),
            segment: pulses.partition_point(|&other| other <= pulse(detection)).saturating_sub(1) as u16,
            echo: echo(detection, rate),
            intensity: Some(amplitude(detection)),
            signal_to_noise: Some(0.0),
        })
    };
    let mut record = make!(SegmentedDetections {
        segments: pulses.iter().enumerate().map(segment).collect(),
        detections: swath.detections.iter().map(entry).collect(),
        header_size: 36,
        ping: out.key(),
        sound_velocity: swath.ping.sound_speed.unwrap_or(0.0) as f32,
    });
    (record.segment_count, record.segment_stride) = (pulses.len() as u32, record.segments.stride() as u16);
    (record.count, record.stride) = (record.detections.len() as u32, record.detections.stride() as u16);
    out.record(record, None);
}

/// Only the old bathymetry record has angles from the vertical. It has one place for each beam.
fn stabilised(swath: &Swath, out: &mut PingSink<'_, '_>) {
    let mut beams: Vec<Option<&Detection>> = Vec::new();
    let mut crowded = Vec::new();
    for detection in &swath.detections {
        let index = usize::from(out.beam(detection.beam));
        beams.resize(beams.len().max(index + 1), None);
        match &mut beams[index] {
            _ if detection.priority > 0 => out.sink.lost.add("second detections in roll-compensated beams"),
            Some(_) => crowded.push(Some(detection)),
            place => *place = Some(detection),
        }
    }
    if !crowded.is_empty() {
        out.sink.lost.add("beam numbers that repeat in a roll-compensated ping");
        beams.append(&mut crowded);
    }
    if swath.detections.iter().any(|detection| detection.uncertainty.is_some()) {
        out.sink.lost.add("the uncertainty of roll-compensated beams");
    }
    let steering = swath.detections.first().map_or(0.0, |first| first.along);
    let each = |field: &dyn Fn(&Detection) -> f32| {
        beams.iter().map(|beam| beam.map_or(0.0, field)).collect::<Array<f32>>()
    };
    out.record(geometry_record(each(&|d| d.across), each(&|d| d.along - steering), out.ping), None);
    let record = make!(Bathymetry {
        ping: out.key(),
        count: beams.len() as u32,
        sound_velocity: swath.ping.sound_speed.unwrap_or(0.0) as f32,
        travel_time: each(&|detection| detection.travel_time),
        quality: beams.iter().map(|beam| beam.map_or(0, |detection| quality(detection) as u8)).collect(),
        intensity: each(&amplitude),
        gate_start: Some(each(&|_| 0.0)),
        gate_end: Some(each(&|_| 0.0)),
    });
    out.record(record, None);
}

/// A vector in the axes of something that is turned by `yaw`, then `pitch`, then `roll`.
fn turned([x, y, z]: [f64; 3], roll: f64, pitch: f64, yaw: f64) -> [f64; 3] {
    let turn =
        |angle: f64, a: f64, b: f64| (a * angle.cos() - b * angle.sin(), a * angle.sin() + b * angle.cos());
    let (y, z) = turn(roll, y, z);
    let (z, x) = turn(pitch, z, x);
    let (x, y) = turn(yaw, x, y);
    [x, y, z]
}

/// 7k has no offsets from the sonar, so those are taken on to offsets from the position and depths.
fn finished(swath: &Swath, vessel: &Vessel, out: &mut PingSink<'_, '_>) -> CorrectedSoundings<'static> {
    let (pose, installation) = (&swath.ping.pose, vessel.of(swath.ping.id.head));
    let [roll, pitch, heave, heading] =
        [pose.roll, pose.pitch, pose.heave, pose.heading].map(|v| v.unwrap_or(0.0));
    let raw_sensors = pose.anchor == Anchor::Sensor;
    let (motion, antenna) =
        if raw_sensors { (installation.motion, installation.antenna) } else { Default::default() };
    let level = |vector| {
        // The motion sensor's own mounting is undone first, in the opposite order.
        let vector = turned(
            turned(turned(vector, 0.0, 0.0, -motion.yaw), 0.0, -motion.pitch, 0.0),
            -motion.roll,
            0.0,
            0.0,
        );
        turned(vector, roll, pitch, 0.0)
    };
    let afloat = installation.water_line.unwrap_or(0.0) - heave + motion.offset[2] - level(motion.offset)[2];
    let mount = installation.receiver;
    let (lever, antenna) = (level(mount.offset), level(antenna));
    let depth = pose.depth.filter(|&depth| depth > 0.0).unwrap_or(afloat) - vessel.tide.unwrap_or(0.0);
    let sonar = [lever[0] - antenna[0], lever[1] - antenna[1], lever[2] + depth];
    let sounding = |detection: &Detection| {
        let offset = detection.offset.map(f64::from);
        let (start, offset) = match swath.geometry {
            Geometry::SonarFrame => (sonar, level(turned(offset, mount.roll, mount.pitch, mount.yaw))),
            Geometry::Levelled => (sonar, turned(offset, 0.0, 0.0, mount.yaw - motion.yaw)),
            _ => ([0.0; 3], offset),
        };
        let [along, across, depth] = std::array::from_fn(|axis| (start[axis] + offset[axis]) as f32);
        let (pointing_angle, azimuth) =
            (offset[0].hypot(offset[1]).atan2(offset[2]), offset[1].atan2(offset[0]));
        make!(CorrectedSounding {
            depth,
            along,
            across,
            pointing_angle: pointing_angle as f32,
            azimuth: azimuth as f32
        })
    };
    if swath.geometry != Geometry::Corrected {
        out.sink.lost.add("offsets from the sonar: they become finished soundings, which take no new draft, mounting or tide");
    }
    let mut position = make!(PingPosition { frequency: swath.ping.settings.frequency.unwrap_or(0.0) });
    // Without both of these the soundings go by the file's navigation.
    if let (Some(Position::Geographic { longitude, latitude }), Some(_)) = (pose.position, pose.heading) {
        (position.longitude, position.latitude, position.heading) = (longitude, latitude, heading as f32);
    }
    make!(CorrectedSoundings {
        position,
        height_source: vessel.tide.map_or(HeightSource::NONE, |_| HeightSource::TIDE),
        tide: vessel.tide.unwrap_or(0.0) as f32,
        roll: roll as f32,
        pitch: pitch as f32,
        heave: heave as f32,
        vehicle_depth: pose.depth.unwrap_or(0.0) as f32,
        soundings: swath.detections.iter().map(sounding).collect(),
    })
}
