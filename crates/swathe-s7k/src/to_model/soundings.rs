//! Raw detections, and the soundings that PDS made of them.

use swathe_format::Batch;
use swathe_model::approximate::decibels;
use swathe_model::{Detection, Geometry, Severity, Solution, Swath, Time, make, sound_speed};
use swathe_wire::{DecodeError, Field, Number};

use super::segments::{Pulse, Segments};
use super::{finite, positive, sonar::Sonar};
use crate::{
    packet::Sections,
    records::{
        CorrectedSoundings, DetectionFlags, DetectionQuality, Echo, HeightSource, OptionalData,
        RawDetections, SegmentedDetections,
    },
};

/// A raw detection of either record, from its beam number and its bytes from the [`Echo`] on. Reading those in
/// place is faster than decoding the entry, and this is the hottest loop of a survey. Its intensity is an
/// amplitude until [`into_decibels`].
#[inline(always)]
fn detection(beam: Option<u16>, echo: &[u8], sample_rate: f32, along: f32) -> Detection {
    let (fixed, intensity) = echo.split_first_chunk().unwrap_or((&[0; Echo::SHAPE.size()], &[]));
    let words: &[[u8; 4]] = fixed.as_chunks().0;
    let (flags, quality) =
        (DetectionFlags(u32::from_le_bytes(words[2])), DetectionQuality(u32::from_le_bytes(words[3])));
    let passed = quality.has(DetectionQuality::BRIGHT | DetectionQuality::COLLINEAR);
    make!(Detection {
        beam: beam.unwrap_or(0).into(),
        travel_time: f32::from_le_bytes(words[0]) / sample_rate,
        across: f32::from_le_bytes(words[1]),
        along,
        intensity: Some(f32::from_le_bytes(*intensity.first_chunk().unwrap_or(&[0; 4]))),
        uncertainty: positive(f32::from_le_bytes(words[4])),
        quality: quality.0,
        priority: flags.get(DetectionFlags::PRIORITY) as u8,
        rejected: flags.get(DetectionFlags::QUALITY_TYPE) == 1 && !passed,
    })
}

/// In a loop of its own, the processor works on several logarithms at once.
fn into_decibels(detections: &mut [Detection]) {
    for detection in detections {
        detection.intensity = detection.intensity.and_then(decibels);
    }
}

/// Whether a detection has a time and a direction.
#[inline]
pub(super) fn is_echo(detection: &Detection) -> bool {
    detection.travel_time > 0.0 && (detection.travel_time + detection.across + detection.along).is_finite()
}

/// The soundings that the recording software has stored behind a record.
#[derive(Clone, Copy)]
pub(super) struct Finished<'a> {
    data: &'a CorrectedSoundings<'a>,
    /// They take the place of the raw detections, and are not just there to be compared with.
    pub replace_raw: bool,
}

impl Finished<'_> {
    fn solution(self) -> Solution {
        let water_level = match self.data.height_source {
            HeightSource::NONE => Some(0.0),
            HeightSource::TIDE => finite(self.data.tide),
            // MB-System calls its depths RTK, but counts them from the surface through the depth of the vehicle.
            _ => (self.data.vehicle_depth > 0.0).then_some(0.0),
        };
        make!(Solution { water_level })
    }
}

impl Sonar {
    /// PDS's soundings for a record of `count` detections. They are used if the user asks for them, and where the
    /// record has no travel times.
    pub fn finished<'a>(
        &self,
        optional: &'a Option<OptionalData<'a>>,
        count: usize,
        has_times: impl FnOnce() -> bool,
        out: &mut Batch,
    ) -> Option<Finished<'a>> {
        let data = match optional {
            Some(OptionalData::Soundings(data)) if count > 0 && data.soundings.len() == count => Some(data),
            _ => None,
        };
        if self.context.corrected && data.is_none() && count > 0 {
            out.notice(
                Severity::Assumed,
                "pings that hold no corrected soundings were worked out from their raw ones",
            );
        }
        let data = data?;
        let replace_raw = self.context.corrected || !has_times();
        if replace_raw && data.height_source == HeightSource::NONE {
            out.notice(
                Severity::Assumed,
                "the file's corrected soundings are below the water line, with no tide applied",
            );
        }
        Some(Finished { data, replace_raw })
    }

    /// Adds a swath. `fill` appends one detection for each of the record's, and those that are no echo are dropped.
    pub fn push_swath(
        mut swath: Swath,
        fill: impl FnOnce(&mut Vec<Detection>),
        finished: Option<Finished<'_>>,
        out: &mut Batch,
    ) {
        let replace_raw = finished.is_some_and(|finished| finished.replace_raw);
        if replace_raw {
            swath.geometry = Geometry::Corrected;
            swath.transmitter_offset = None;
        } else {
            swath.solution = finished.map(Finished::solution);
        }
        if out.want.soundings {
            swath.detections = out.detections();
            fill(&mut swath.detections);
            if let Some(finished) = finished {
                for (raw, at) in swath.detections.iter_mut().zip(finished.data.soundings.iter()) {
                    let offset = [at.along, at.across, at.depth];
                    raw.offset = if offset.iter().all(|axis| axis.is_finite()) { offset } else { [0.0; 3] };
                }
            }
            if replace_raw {
                swath.detections.retain(|raw| raw.offset != [0.0; 3]);
                for raw in swath.detections.iter_mut().filter(|raw| !is_echo(raw)) {
                    raw.travel_time = 0.0;
                    raw.across = 0.0;
                    raw.along = 0.0;
                }
            } else {
                swath.detections.retain(is_echo);
            }
        }
        out.push(swath);
    }

    pub fn raw_detections(
        &mut self,
        time: Time,
        sections: &Sections<'_>,
        out: &mut Batch,
    ) -> Result<(), DecodeError> {
        let (record, optional) = (sections.read::<RawDetections>()?, sections.optional_data());
        let (list, rate, along) = (&record.detections, record.sample_rate, record.transmit_angle);
        if !list.is_empty() && (positive(rate).is_none() || !along.is_finite()) {
            let found = format!("{rate} Hz and {along} rad");
            let error =
                DecodeError::new(sections.header.body_start() + 27, "a sample rate and an angle", found);
            return Err(error.within("RawDetections", "sample_rate"));
        }
        if self.supersede(&record.ping, time, out) {
            let finished =
                self.finished(&optional, list.len(), || list.iter().any(|raw| raw.echo.sample > 0.0), out);
            let ping = self.ping(&record.ping, time, optional.as_ref());
            let swath = make!(Swath { ping, transmitter_offset: self.transmitter_offset });
            let fill = |detections: &mut Vec<Detection>| {
                detections.extend(
                    list.stored().map(|entry| detection(u16::at(entry, 0), &entry[2..], rate, along)),
                );
                into_decibels(detections);
            };
            Self::push_swath(swath, fill, finished, out);
        }
        Ok(())
    }

    pub fn segmented_detections(
        &mut self,
        time: Time,
        sections: &Sections<'_>,
        out: &mut Batch,
    ) -> Result<(), DecodeError> {
        let (record, optional) = (sections.read::<SegmentedDetections>()?, sections.optional_data());
        if !self.supersede(&record.ping, time, out) {
            return Ok(());
        }
        let list = &record.detections;
        let finished =
            self.finished(&optional, list.len(), || list.iter().any(|raw| raw.echo.sample > 0.0), out);
        let mut ping = self.ping(&record.ping, time, optional.as_ref());
        ping.sound_speed = sound_speed(record.sound_velocity).or(ping.sound_speed);
        if let Some(first) = record.segments.get(0) {
            let settings = &mut ping.settings;
            settings.frequency = settings.frequency.or(positive(first.frequency));
            settings.sample_rate = settings.sample_rate.or(positive(first.sample_rate));
            settings.pulse_length = settings.pulse_length.or(positive(first.pulse_length));
        }
        let segments = Segments::of(&record);
        let segment = |entry: &[u8]| segments.get(u16::at(entry, 2)?);
        if list.stored().any(|entry| segment(entry).is_none()) {
            out.notice(
                Severity::Skipped,
                "detections were left out: their segment is missing or has no sample rate",
            );
        }
        let fill = |detections: &mut Vec<Detection>| {
            for entry in list.stored() {
                let Pulse { sample_rate, along, sector, .. } = segment(entry).unwrap_or(Pulse::MISSING);
                let mut found = detection(u16::at(entry, 0), &entry[4..], sample_rate, along);
                found.sector = sector;
                detections.push(found);
            }
            into_decibels(detections);
        };
        Self::push_swath(
            make!(Swath { ping, transmitter_offset: self.transmitter_offset, sectors: segments.sectors() }),
            fill,
            finished,
            out,
        );
        Ok(())
    }
}
