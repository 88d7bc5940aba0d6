//! The seabed image and the water column.

use swathe_format::Batch;
use swathe_model::{BeamSeries, BeamSpan, Item, Ping, Scale, Severity, make};

use super::{CENTIDEGREE, Held, body, positive, sound_speed};
use crate::records::{Body, DetectionInfo, SeabedImage, WaterColumn};

/// Adds the snippets of a ping. Its `raw` ranges say when each was taken.
pub(super) fn seabed_image(record: &SeabedImage<'_>, ping: Ping, raw: Option<&[u8]>, out: &mut Batch) {
    let Some(sample_rate) = positive(record.sample_rate) else {
        return out.notice(Severity::Skipped, "seabed images with no sample rate were skipped");
    };
    let interval = f64::from(sample_rate).recip();
    let mut series = make!(BeamSeries { ping, interval, scale: Scale::Decibel, calibrated: true });
    if out.want.snippets {
        let raw_beams = match raw.and_then(body) {
            Some(Body::RangeAndAngle(raw)) => raw.beams,
            _ => Default::default(),
        };
        let mut raw_beams = raw_beams.iter();
        series.samples = out.samples();
        series.samples.extend(record.samples.iter().map(|sample| f32::from(sample) * 0.1));
        series.beams.reserve(record.beams.len());
        let mut end = 0;
        for (number, beam) in (0..).zip(record.beams.iter()) {
            let samples = end..end + usize::from(beam.length);
            end = samples.end;
            let detection = raw_beams.next().map(|raw| (raw.travel_time * sample_rate + 0.5) as u32);
            let mut before_centre = beam.centre.saturating_sub(1);
            if beam.direction < 0 {
                series.samples[samples.clone()].reverse();
                before_centre = beam.length.saturating_sub(beam.centre);
            }
            if !beam.detection.has(DetectionInfo::INVALID) && !samples.is_empty() {
                let first = detection.map_or(0, |at| at.saturating_sub(before_centre.into()));
                series.beams.push(make!(BeamSpan { beam: number, first, detection, samples }));
            }
        }
    }
    out.push(Item::Snippets(series));
}

/// The water column of one swath, of which more parts are to come.
#[derive(Clone, Debug)]
struct Unfinished {
    /// Without its beams.
    series: BeamSeries,
    expected: u16,
    /// With their numbers.
    parts: Vec<(u16, Held)>,
}

impl Unfinished {
    fn give(mut self, out: &mut Batch) {
        if self.parts.len() < usize::from(self.expected) {
            out.notice(Severity::Skipped, "the water column of some pings lacks some of its beams");
        }
        if out.want.water_column {
            self.series.samples = out.samples();
            self.parts.sort_by_key(|(number, _)| *number);
            for (_, part) in &self.parts {
                if let Some(Body::WaterColumn(record)) = body(&part.0) {
                    append_beams(&record, &mut self.series);
                }
            }
        }
        out.push(Item::WaterColumn(self.series));
    }
}

fn append_beams(record: &WaterColumn<'_>, series: &mut BeamSeries) {
    for beam in &record.beams {
        let sector = record.sectors.iter().find(|sector| sector.number == beam.sector);
        let start = series.samples.len();
        series.samples.extend(beam.samples.iter().map(|sample| f32::from(sample) * 0.5));
        series.beams.push(make!(BeamSpan {
            beam: series.beams.len() as u32,
            across: Some(-f32::from(beam.angle) * CENTIDEGREE as f32),
            along: sector.map(|sector| f32::from(sector.tilt) * CENTIDEGREE as f32),
            first: beam.first.into(),
            detection: (beam.detection > 0).then_some(beam.detection.into()),
            samples: start..series.samples.len(),
        }));
    }
}

/// Joins the parts of the water column of each head.
#[derive(Clone, Debug, Default)]
pub(super) struct WaterColumns([Option<Unfinished>; 2]);

impl WaterColumns {
    pub(super) fn add(&mut self, mut ping: Ping, record: &WaterColumn<'_>, frame: &[u8], out: &mut Batch) {
        /// A swath has at least one beam in each part, and no sonar has more beams than this.
        const MOST_PARTS: u16 = 1024;
        let Some(sample_rate) = positive(record.sample_rate as f32 / 100.0) else {
            return out.notice(Severity::Skipped, "water column with no sample rate was skipped");
        };
        let slot = &mut self.0[usize::from(ping.id.head > 0)];
        let is_other = |open: &mut Unfinished| {
            open.series.ping.id != ping.id || open.parts.iter().any(|(number, _)| *number == record.part)
        };
        if let Some(earlier) = slot.take_if(is_other) {
            earlier.give(out);
        }
        let open = slot.get_or_insert_with(|| {
            let middle = record.sectors.get(record.sectors.len() / 2);
            ping.sound_speed = sound_speed(record.sound_speed);
            ping.pose.heave = Some(f64::from(record.heave) * -0.01);
            ping.settings.sample_rate = Some(sample_rate);
            ping.settings.frequency = middle.and_then(|sector| positive(f32::from(sector.frequency) * 10.0));
            ping.settings.spreading = Some(record.spreading.into());
            ping.settings.gain = Some(record.gain.into());
            let interval = f64::from(sample_rate).recip();
            let series = make!(BeamSeries { ping, interval, scale: Scale::Decibel, stabilised: true });
            Unfinished { series, expected: record.parts.min(MOST_PARTS), parts: Vec::new() }
        });
        open.parts.push((record.part, Held(frame.into())));
        if let Some(whole) = slot.take_if(|open| open.parts.len() >= usize::from(open.expected)) {
            whole.give(out);
        }
    }

    /// Gives the swaths that still lack parts.
    pub(super) fn release(&mut self, out: &mut Batch) {
        self.0.iter_mut().filter_map(Option::take).for_each(|open| open.give(out));
    }
}
