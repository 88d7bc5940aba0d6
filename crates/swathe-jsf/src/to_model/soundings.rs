//! The soundings of an interferometric sonar.

use swathe_format::Batch;
use swathe_model::{Detection, Settings, Severity, Swath, Time, make};
use swathe_wire::DecodeError;

use super::JsfDecoder;
use crate::records::{HEADER_SIZE, Header, Rejected, Soundings};

fn append(message: &Soundings<'_>, out: &mut Vec<Detection>) {
    let first = f64::from(message.first_sample) / 1e9;
    let outward = message.angle_scale.to_radians() * if message.side == 0 { -1.0 } else { 1.0 };
    let deviation =
        Some(message.delay_uncertainty / 2.0).filter(|time| time.is_normal() && (0.0..1.0).contains(time));
    for (index, sounding) in (0..).zip(message.soundings.iter()) {
        let travel_time = (first + f64::from(sounding.delay) * f64::from(message.delay_scale)) as f32;
        if sounding.rejected.has(Rejected::EMPTY) || travel_time < 1e-9 {
            continue;
        }
        out.push(make!(Detection {
            beam: 2 * index + u32::from(message.side),
            travel_time,
            across: f32::from(sounding.angle) * outward,
            intensity: Some(f32::from(sounding.amplitude) / 2.0),
            uncertainty: deviation.map(|deviation| deviation / travel_time),
            quality: u32::from(sounding.rejected.0) << 8 | u32::from(sounding.quality),
            rejected: sounding.rejected.0 != 0,
        }));
    }
}

fn check(message: &Soundings<'_>) -> Result<(), DecodeError> {
    let error = |offset, field, expected, found: f32| {
        Err(DecodeError::new(HEADER_SIZE + offset, expected, found).within("Soundings", field))
    };
    let scale = |value: f32| message.count == 0 || (value > 0.0 && value <= 1.0);
    if message.side > 1 {
        error(14, "side", "0 or 1", message.side.into())
    } else if !scale(message.delay_scale) {
        error(48, "delay_scale", "a fraction of a second", message.delay_scale)
    } else if !scale(message.angle_scale) || (message.count > 0 && !message.angle_scale.is_normal()) {
        error(56, "angle_scale", "a fraction of a degree", message.angle_scale)
    } else {
        Ok(())
    }
}

impl JsfDecoder {
    /// Adds a swath for one side. The two sides of a ping share its identity and number their beams in turn.
    pub(super) fn soundings(
        &mut self,
        header: &Header,
        message: &Soundings<'_>,
        out: &mut Batch,
    ) -> Result<Time, DecodeError> {
        if message.revision < Soundings::FIRST_REVISION {
            out.notice(
                Severity::Skipped,
                "soundings of a revision before 4 have a layout that is not published",
            );
            return Ok(message.stamp.time());
        }
        check(message)?;
        let mut ping = self.ping(message.ping, message.stamp.time());
        // Each subsystem is a frequency, or one frequency processed in another way.
        let band = self.sounders.iter().position(|&known| known == header.subsystem).unwrap_or_else(|| {
            self.sounders.push(header.subsystem);
            self.sounders.len() - 1
        });
        ping.id.band = band as u8;
        let set = |value: f32| Some(value).filter(|value| value.is_finite() && *value > 0.0);
        ping.settings = make!(Settings {
            frequency: set((message.start_frequency + message.end_frequency) / 2.0),
            bandwidth: set((message.end_frequency - message.start_frequency).abs()),
            pulse_length: set(f32::from(message.pulse_length) / 1e6),
            sample_rate: set(message.sample_rate),
        });
        let (time, mut detections) = (ping.time, Vec::new());
        if out.want.soundings {
            detections = out.detections();
            append(message, &mut detections);
        }
        out.push(make!(Swath { ping, detections }));
        Ok(time)
    }
}
