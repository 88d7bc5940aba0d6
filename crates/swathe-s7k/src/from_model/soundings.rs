//! Bottom detections: each kind of geometry has its own record.

use swathe_model::{Detection, Geometry, Swath, make};
use swathe_wire::Array;

use super::finished::{finished, solved};
use super::{beams::geometry_record, pings::PingSink, sensors::Vessel};
use crate::records::{
    Bathymetry, DetectionAlgorithm, DetectionFlags, DetectionQuality, DetectionSetFlags, Echo, OptionalData,
    RawDetection, RawDetections, Segment, SegmentedDetection, SegmentedDetections,
};

/// The sample rate for travel times that come without one; a power of two, so that they stay exact.
pub(super) const NOMINAL_RATE: f32 = 32768.0;

/// Segments are numbered from 1, since MB-System takes the number for a place in the list.
const MOST_SEGMENTS: usize = u16::MAX as usize;

/// Where a record has finished soundings, MB-System takes their flags from these spare bits of the quality word.
const MB_SYSTEM_FLAGS: u32 = 0xff << 24;
/// Its flag for a sounding that the sonar rejected.
const MB_SYSTEM_REJECTED: u32 = 0x81 << 24;

fn amplitude(detection: &Detection) -> f32 {
    detection.intensity.map_or(0.0, |level| (level / (20.0 * std::f32::consts::LOG10_2)).exp2())
}

/// The two checks of a 7k quality word, both passed unless the detection is rejected.
fn quality(detection: &Detection) -> u32 {
    match (detection.rejected, detection.quality & !MB_SYSTEM_FLAGS) {
        (false, _) => 3,
        (true, checks @ 0..3) => checks,
        (true, _) => 0,
    }
}

fn echo(detection: &Detection, rate: f32, is_finished: bool) -> Echo {
    const CHECKS_QUALITY: u32 = 1 << 2;
    let is_unusable = detection.rejected || detection.offset == [0.0; 3];
    let mark = if is_finished && is_unusable { MB_SYSTEM_REJECTED } else { 0 };
    make!(Echo {
        sample: detection.travel_time * rate,
        angle: detection.across,
        flags: DetectionFlags::AMPLITUDE
            | DetectionFlags(CHECKS_QUALITY | u32::from(detection.priority.min(15)) << 9),
        quality: DetectionQuality(quality(detection) | mark),
        uncertainty: detection.uncertainty.unwrap_or(0.0),
    })
}

fn set_flags(detections: &[Detection]) -> DetectionSetFlags {
    DetectionSetFlags(detections.iter().any(|detection| detection.uncertainty.is_some()).into())
        .with(DetectionSetFlags::MULTI_DETECT, detections.iter().any(|detection| detection.priority > 0))
}

pub(super) fn write(swath: &Swath, vessel: &Vessel, out: &mut PingSink<'_, '_>) {
    let (detections, rate) = (&swath.detections[..], swath.ping.settings.sample_rate.unwrap_or(NOMINAL_RATE));
    if detections.iter().any(|detection| detection.quality & !MB_SYSTEM_FLAGS > 3) {
        out.sink.lost.add("the sonar's own quality words, beyond pass or fail");
    }
    match swath.geometry {
        Geometry::Beams if !swath.has_delays() && detections.is_sorted_by(|a, b| a.along == b.along) => {
            let solved = solved(swath);
            let record = raw(detections, rate, solved.is_some(), out);
            out.record(record, solved);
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
            let record = raw(&detections.iter().map(bare).collect::<Vec<_>>(), rate, true, out);
            let finished = finished(swath, vessel, out);
            out.record(record, Some(OptionalData::Soundings(finished)));
        }
    }
}

fn raw(
    detections: &[Detection],
    rate: f32,
    is_finished: bool,
    out: &mut PingSink<'_, '_>,
) -> RawDetections<'static> {
    let entry = |detection: &Detection| {
        make!(RawDetection {
            beam: out.beam(detection.beam),
            echo: echo(detection, rate, is_finished),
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
    if pulses.len() > MOST_SEGMENTS {
        out.sink.lost.add("the last digits of transmit angles, in pings with more than 65535 of them");
        pulses = pulses.iter().copied().step_by(pulses.len().div_ceil(MOST_SEGMENTS)).collect();
    }
    let (settings, flags) = (&swath.ping.settings, set_flags(&swath.detections));
    let segment = |(index, &Pulse { sector, along }): (usize, &Pulse)| {
        make!(Segment {
            number: index as u16 + 1,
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
    let solved = solved(swath);
    let entry = |detection: &Detection| {
        make!(SegmentedDetection {
            beam: out.beam(detection.beam),
            segment: pulses.partition_point(|&other| other <= pulse(detection)).max(1) as u16,
            echo: echo(detection, rate, solved.is_some()),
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
    out.record(record, solved);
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
