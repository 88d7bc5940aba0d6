//! Soundings from an R2Sonic datagram.

use swathe_format::Batch;
use swathe_model::{Detection, Ping, Settings, Severity, Swath, Time, make, sound_speed};
use swathe_wire::{Be, DecodeError};

use super::{OTHER_CLOCK, SAME_CLOCK, given, lever_unit::LeverUnit};
use crate::records::{
    PING_HEADER_SIZE,
    r2sonic::{Content, Datagram, Header, Scaled},
};

/// The bits of a beam's quality of which one is set when the bottom was detected.
const DETECTED: u8 = 0b1100;

/// The sections of one datagram, each with an entry for every beam.
struct Beams<'s, 'a> {
    header: &'s Header<'a>,
    ranges: &'s Scaled<'a>,
    angles: &'s Content<'a>,
    intensities: Option<&'s Scaled<'a>>,
    quality: Option<&'s [u8]>,
}

impl<'s, 'a> Beams<'s, 'a> {
    fn gather(datagram: &'s Datagram<'a>) -> Result<Self, DecodeError> {
        let lacking = |what: &str, found: &str| DecodeError::new(PING_HEADER_SIZE, what, found);
        let bathymetry = datagram.bathymetry.as_ref();
        let sections = &bathymetry.ok_or_else(|| lacking("a BTH0 datagram", "another name"))?.sections.0;
        let (mut header, mut ranges, mut angles, mut intensities, mut quality) =
            (None, None, None, None, None);
        for section in sections {
            match &section.content {
                Content::Header(content) => header = Some(content),
                Content::Ranges(content) => ranges = Some(content),
                content @ (Content::EqualAngles(_) | Content::AngleSteps(_)) => angles = Some(content),
                Content::Intensities(content) => intensities = Some(content),
                Content::Quality(content) => quality = Some(&**content),
                _ => {}
            }
        }
        let (Some(header), Some(ranges), Some(angles)) = (header, ranges, angles) else {
            return Err(lacking("the sections H0, R0 and A0 or A2", "a datagram without one"));
        };
        let points = usize::from(header.points.0);
        let whole = ranges.counts.len() >= points
            && !matches!(angles, Content::AngleSteps(angles) if angles.steps.len() < points)
            && intensities.is_none_or(|intensities| intensities.counts.len() >= points)
            && quality.is_none_or(|quality| quality.len() * 2 >= points);
        if !whole {
            return Err(lacking(&format!("{points} beams in each section"), "fewer"));
        }
        Ok(Self { header, ranges, angles, intensities, quality })
    }

    fn append(&self, out: &mut Vec<Detection>) {
        let points = usize::from(self.header.points.0);
        let along = given(self.header.steering_along.0).unwrap_or(0.0) as f32;
        let mut steps = 0;
        for (beam, Be(range)) in self.ranges.counts.iter().take(points).enumerate() {
            let across = match self.angles {
                Content::AngleSteps(angles) => {
                    steps += angles.steps.get(beam).map_or(0, |step| u32::from(step.0));
                    angles.first.0 + steps as f32 * angles.scale.0
                }
                Content::EqualAngles(angles) => {
                    angles.first.0
                        + (angles.last.0 - angles.first.0) * beam as f32 / (points - 1).max(1) as f32
                }
                _ => return,
            };
            let travel_time = f32::from(range) * self.ranges.scale.0;
            if !(travel_time > 0.0 && travel_time.is_finite() && across.is_finite()) {
                continue;
            }
            let quality = self.quality.map(|bits| bits[beam / 2] >> (4 - beam % 2 * 4) & 0xf);
            let pressure =
                self.intensities.and_then(|all| Some(f32::from(all.counts.get(beam)?.0) * all.scale.0));
            out.push(make!(Detection {
                beam: beam as u32,
                travel_time,
                across,
                along,
                intensity: pressure.map(|pressure| 20.0 * pressure.log10()).filter(|level| level.is_finite()),
                quality: quality.unwrap_or(0).into(),
                rejected: quality.is_some_and(|bits| bits & DETECTED == 0),
            }));
        }
    }
}

fn settings(header: &Header<'_>) -> Settings {
    let set = |value: f32| given(value).map(|_| value);
    make!(Settings {
        frequency: set(header.frequency.0),
        pulse_length: set(header.pulse_length.0),
        sample_rate: set(header.sample_rate.0),
        power: set(header.power.0),
        gain: set(2.0 * header.gain.0),
        absorption: set(header.absorption.0),
        spreading: set(header.spreading.0),
        transmit_width: set(header.transmit_width_along.0),
    })
}

/// Adds the swath of a datagram whose packet gave `ping`, and returns its time.
pub(super) fn emit(
    datagram: &Datagram<'_>,
    mut ping: Ping,
    lever_unit: Option<&mut LeverUnit>,
    out: &mut Batch,
) -> Result<Time, DecodeError> {
    let beams = Beams::gather(datagram)?;
    let header = beams.header;
    let time = Time::from_unix(header.seconds.0.into(), header.nanoseconds.0.into());
    if time.since(ping.time).abs() < SAME_CLOCK {
        ping.time = time;
    } else {
        out.notice(Severity::Assumed, OTHER_CLOCK);
    }
    if header.mount_tilt.0 != 0.0 {
        let text = "the head tilt set in the sonar was not applied: it must be part of the mounting angles";
        out.notice(Severity::Assumed, text);
    }
    if header.steering_along.0 != 0.0 {
        out.notice(
            Severity::Assumed,
            "the steering of R2Sonic's transmit beam was taken as positive forward",
        );
    }
    ping.id.number = header.ping.0;
    ping.sound_speed = sound_speed(header.sound_speed.0).or(ping.sound_speed);
    ping.settings = settings(header);
    if let Some(lever_unit) = lever_unit.filter(|lever_unit| lever_unit.wants(&ping)) {
        let mut detections = Vec::new();
        beams.append(&mut detections);
        lever_unit.add(&ping, &detections);
    }
    let (time, mut detections) = (ping.time, Vec::new());
    if out.want.soundings {
        detections = out.detections();
        beams.append(&mut detections);
    }
    out.push(make!(Swath { ping, detections }));
    Ok(time)
}
