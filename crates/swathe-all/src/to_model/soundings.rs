//! The detections of one swath, from its raw ranges and the sonar's own soundings.

use swathe_format::Batch;
use swathe_format::stored::{Mounting, can_be_traced};
use swathe_model::{Detection, Geometry, Ping, Sector, Severity, Solution, Swath, make};

use super::sensors::bearing;
use super::{CENTIDEGREE, Context, body, positive, sound_speed};
use crate::records::{Body, Depth, DetectionInfo};

/// Adds a swath from either of its datagrams or both, and completes `ping` with what they say.
pub(super) fn swath(
    ping: &mut Ping,
    raw: Option<&[u8]>,
    stored: Option<&[u8]>,
    context: &Context,
    out: &mut Batch,
) {
    let raw = raw.and_then(body);
    let stored = stored.and_then(body);
    let transducer_depth = stored.as_ref().map(|stored| describe_stored(stored, ping));
    let pulses = raw.as_ref().map(|raw| describe_raw(raw, ping)).unwrap_or_default();
    let mut swath = make!(Swath { ping: ping.clone() });
    if out.want.soundings {
        swath.detections = out.detections();
    }
    let model = ping.id.device;
    let mounting = context.setup.as_ref().map(|setup| Mounting {
        draft: setup.draft(ping.id.head),
        has_depth_sensor: context.has_depth_sensor,
    });
    let traced = raw.is_some()
        && !context.prefer_stored
        && transducer_depth.is_none_or(|depth| can_be_traced(mounting, depth, out));
    match (&raw, &stored) {
        (_, Some(stored)) if !traced => {
            let [forward, starboard] =
                context.setup.as_ref().map_or([0.0; 2], |setup| setup.transmitter_from_antenna(ping.id.head));
            swath.geometry = Geometry::Corrected;
            swath.below_water_line = true;
            swath.sonar_offset = [forward, starboard, transducer_depth.unwrap_or(0.0)];
            if out.want.soundings {
                stored_beams(stored, model, |detection| swath.detections.push(detection));
            }
        }
        (Some(_), None) if context.has_depth_sensor => {
            return out.notice(
                Severity::Skipped,
                "pings of a vehicle that lack the sonar's own soundings were skipped",
            );
        }
        (Some(raw), _) => {
            if context.prefer_stored {
                out.notice(
                    Severity::Assumed,
                    "pings that hold no corrected soundings were worked out from their raw ones",
                );
            }
            swath.sectors = pulses.iter().map(|pulse| make!(Sector { delay: pulse.delay })).collect();
            swath.solution = stored.is_some().then(|| make!(Solution { water_level: Some(0.0) }));
            if out.want.soundings {
                raw_beams(raw, &pulses, &mut swath.detections);
                if let Some(stored) = &stored {
                    add_solution(stored, model, &mut swath.detections);
                }
            }
        }
        (None, _) => return,
    }
    out.push(swath);
}

/// One transmit sector, in the model's units.
#[derive(Clone, Copy)]
struct Pulse {
    tilt: f32,
    delay: f64,
    frequency: f32,
    length: f32,
}

fn radians(centidegrees: i16) -> f32 {
    f32::from(centidegrees) * CENTIDEGREE as f32
}

/// Completes `ping` from raw ranges, and gives their sectors.
fn describe_raw(raw: &Body<'_>, ping: &mut Ping) -> Vec<Pulse> {
    let (speed, sample_rate, mut pulses): (_, _, Vec<_>) = match raw {
        Body::RangeAndAngle(record) => {
            let pulses = record.sectors.iter().map(|sector| Pulse {
                tilt: radians(sector.tilt),
                delay: sector.delay.into(),
                frequency: sector.frequency,
                length: sector.pulse_length,
            });
            (record.sound_speed, record.sample_rate, pulses.collect())
        }
        Body::OldRangeAndAngle(record) => {
            let pulses = record.sectors.iter().map(|sector| Pulse {
                tilt: radians(sector.tilt),
                delay: f64::from(sector.delay) / 1e6,
                frequency: sector.frequency as f32,
                length: sector.pulse_length as f32 / 1e6,
            });
            (record.sound_speed, record.sample_rate as f32 / 100.0, pulses.collect())
        }
        _ => return Vec::new(),
    };
    // A beam names its sector in one byte.
    pulses.truncate(256);
    for pulse in pulses.iter_mut().filter(|pulse| pulse.delay.is_nan()) {
        pulse.delay = f64::INFINITY;
    }
    let middle = pulses.get(pulses.len() / 2);
    ping.sound_speed = sound_speed(speed).or(ping.sound_speed);
    ping.settings.sample_rate = positive(sample_rate);
    ping.settings.frequency = middle.and_then(|pulse| positive(pulse.frequency));
    ping.settings.pulse_length = middle.and_then(|pulse| positive(pulse.length));
    pulses
}

/// Completes `ping` from the sonar's own soundings, and gives the depth of the transmitter.
fn describe_stored(stored: &Body<'_>, ping: &mut Ping) -> f64 {
    let (heading, speed, depth) = match stored {
        Body::Xyz(record) => (record.heading, record.sound_speed, record.transducer_depth),
        Body::Depth(record) => (record.heading, record.sound_speed, transducer_depth(record)),
        _ => return 0.0,
    };
    ping.pose.heading = bearing(heading);
    ping.sound_speed = sound_speed(speed);
    if depth.is_finite() { depth.into() } else { 0.0 }
}

fn transducer_depth(record: &Depth<'_>) -> f32 {
    (i32::from(record.transducer_depth) + (i32::from(record.depth_multiplier) << 16)) as f32 / 100.0
}

/// The detection byte, with the quality factor above it.
fn quality(detection: DetectionInfo, factor: u8) -> u32 {
    u32::from(detection.0) | u32::from(factor) << 8
}

/// Appends the valid beams.
fn raw_beams(raw: &Body<'_>, pulses: &[Pulse], out: &mut Vec<Detection>) {
    let mut add = |mut detection: Detection| {
        if let Some(pulse) = pulses.get(usize::from(detection.sector))
            && positive(detection.travel_time).is_some()
        {
            detection.along = pulse.tilt;
            out.push(detection);
        }
    };
    match raw {
        Body::RangeAndAngle(record) => {
            for (number, beam) in (0..).zip(record.beams.iter()) {
                if !beam.detection.has(DetectionInfo::INVALID) {
                    add(make!(Detection {
                        beam: number,
                        sector: beam.sector,
                        travel_time: beam.travel_time,
                        across: -radians(beam.angle),
                        intensity: Some(f32::from(beam.reflectivity) * 0.1),
                        quality: quality(beam.detection, beam.quality),
                        rejected: beam.cleaning < 0,
                    }));
                }
            }
        }
        Body::OldRangeAndAngle(record) => {
            let quarter_sample = 100.0 / record.sample_rate as f32 / 4.0;
            for beam in record.beams.iter() {
                add(make!(Detection {
                    beam: beam.number.cast_unsigned().into(),
                    sector: beam.sector,
                    travel_time: f32::from(beam.range) * quarter_sample,
                    across: -radians(beam.angle),
                    intensity: Some(f32::from(beam.reflectivity) * 0.5),
                    quality: quality(DetectionInfo(0), beam.quality),
                }));
            }
        }
        _ => {}
    }
}

/// Gives `visit` the valid beams, with their depths below the water line.
#[inline(always)]
fn stored_beams(stored: &Body<'_>, model: u32, mut visit: impl FnMut(Detection)) {
    match stored {
        Body::Xyz(record) => {
            for (number, beam) in (0..).zip(record.beams.iter()) {
                let offset = [beam.along, beam.across, beam.depth + record.transducer_depth];
                if !beam.detection.has(DetectionInfo::INVALID) && offset.iter().sum::<f32>().is_finite() {
                    visit(make!(Detection {
                        beam: number,
                        offset,
                        intensity: Some(f32::from(beam.reflectivity) * 0.1),
                        quality: quality(beam.detection, beam.quality),
                        rejected: beam.cleaning < 0,
                    }));
                }
            }
        }
        Body::Depth(record) => {
            let vertical = f32::from(record.vertical_step) / 100.0;
            let horizontal = f32::from(record.horizontal_step) / 100.0;
            let unsigned = matches!(model, 120 | 300);
            for beam in record.beams.iter() {
                let steps =
                    if unsigned { f32::from(beam.depth.cast_unsigned()) } else { f32::from(beam.depth) };
                let depth = steps * vertical + transducer_depth(record);
                visit(make!(Detection {
                    beam: u32::from(beam.number).saturating_sub(1),
                    offset: [f32::from(beam.along) * horizontal, f32::from(beam.across) * horizontal, depth],
                    intensity: Some(f32::from(beam.reflectivity) * 0.5),
                    quality: quality(DetectionInfo(0), beam.quality),
                }));
            }
        }
        _ => {}
    }
}

/// Puts the sonar's own soundings beside the raw detections of the same beams.
fn add_solution(stored: &Body<'_>, model: u32, detections: &mut [Detection]) {
    let mut detections = detections.iter_mut().peekable();
    stored_beams(stored, model, |own| {
        while let Some(detection) = detections.next_if(|detection| detection.beam <= own.beam) {
            if detection.beam == own.beam {
                detection.offset = own.offset;
                detection.rejected |= own.rejected;
                break;
            }
        }
    });
}
