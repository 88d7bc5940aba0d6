//! Snippets and the water column.

use swathe_format::Batch;
use swathe_model::{BeamSeries, BeamSpan, Item, Ping, Scale, Severity, Time, make};
use swathe_wire::{DecodeError, List};

use super::{
    positive,
    side_scan::is_calibrated,
    sonar::{Sonar, number},
};
use crate::{
    packet::Sections,
    records::{
        BackscatterFault, Beamformed, CalibratedBeams, CompressedIntensity, CompressedWaterColumn,
        GenericWaterColumn, PingKey, SampleContent, ScatteringStrength, SnippetFormat, SnippetWindow,
        Snippets, samples::as_samples,
    },
};

/// A roll that is further than this from a ping says nothing of it, s.
const STALE_ROLL: f64 = 1.0;

/// A beam's number, first sample, detection and number of samples.
type Window = (u32, u32, Option<u32>, usize);

#[derive(Clone, Copy, PartialEq)]
enum Extent {
    Snippets,
    WaterColumn,
}

/// A series whose beams are still to be filled in.
struct Opened {
    series: BeamSeries,
    extent: Extent,
}

fn snippet_windows<'a>(windows: &'a List<'_, SnippetWindow>) -> impl Iterator<Item = Window> + 'a {
    windows
        .iter()
        .map(|window| (window.beam.into(), window.first, Some(window.detection), window.count() as usize))
}

/// Puts samples that came range by range into the order of their beams. A beam drops out once it is full.
fn sort_by_beam(beams: &[BeamSpan], samples: &mut [f32]) {
    let by_range = samples.to_vec();
    let mut open: Vec<_> = beams.iter().map(|beam| beam.samples.clone()).collect();
    let mut rest = &by_range[..];
    loop {
        open.retain(|places| !places.is_empty());
        let Some((row, later)) = rest.split_at_checked(open.len()).filter(|_| !open.is_empty()) else {
            return;
        };
        for (places, &sample) in open.iter_mut().zip(row) {
            samples[places.start] = sample;
            places.start += 1;
        }
        rest = later;
    }
}

impl Sonar {
    fn open(
        &self,
        key: &PingKey,
        ping: Ping,
        rate: Option<f32>,
        extent: Extent,
        out: &mut Batch,
    ) -> Option<Opened> {
        let interval = self.interval(key, rate, out)?;
        let latest = self.context.roll.filter(|(then, _)| ping.time.since(*then).abs() < STALE_ROLL);
        let is_stabilised = self.setup(key).roll_compensated && self.angles.is_some();
        let assumed_roll = is_stabilised.then(|| latest.map_or(0.0, |(_, roll)| roll as f32));
        Some(Opened { series: make!(BeamSeries { ping, interval, assumed_roll }), extent })
    }

    /// Adds the series, with its beams if they are wanted. `fill` appends the samples of the spans.
    fn push_series(
        &self,
        Opened { mut series, extent }: Opened,
        windows: impl Iterator<Item = Window>,
        fill: impl FnOnce(&mut [BeamSpan], &mut Vec<f32>),
        out: &mut Batch,
    ) {
        if if extent == Extent::Snippets { out.want.snippets } else { out.want.water_column } {
            let roll = series.assumed_roll.unwrap_or(0.0);
            let mut end = 0;
            series.beams.extend(windows.map(|(beam, first, detection, count)| {
                let across = self
                    .angles
                    .as_ref()
                    .and_then(|angles| angles.across(beam as usize))
                    .map(|angle| angle + roll);
                end += count;
                make!(BeamSpan { beam, across, first, detection, samples: end - count..end })
            }));
            series.samples = out.samples();
            fill(&mut series.beams, &mut series.samples);
        }
        out.push(if extent == Extent::Snippets { Item::Snippets(series) } else { Item::WaterColumn(series) });
    }

    pub fn snippets(
        &mut self,
        time: Time,
        sections: &Sections<'_>,
        out: &mut Batch,
    ) -> Result<(), DecodeError> {
        let record: Snippets = sections.read()?;
        if record.fault != BackscatterFault::NONE {
            let cause = record.fault.name().unwrap_or("an internal error");
            out.notice(Severity::SonarFault, format!("the sonar gave no snippets for some pings: {cause}"));
            return Ok(());
        }
        let ping = self.ping(&record.ping, time, sections.optional_data().as_ref());
        let rate = record.format.has(SnippetFormat::OWN_RATE).then_some(record.sample_rate);
        if let Some(opened) = self.open(&record.ping, ping, rate, Extent::Snippets, out) {
            let windows = snippet_windows(&record.windows);
            self.push_series(opened, windows, |_, samples| record.samples.append_scaled(1.0, samples), out);
        }
        Ok(())
    }

    pub fn scattering_strength(
        &mut self,
        time: Time,
        sections: &Sections<'_>,
        out: &mut Batch,
    ) -> Result<(), DecodeError> {
        let record: ScatteringStrength = sections.read()?;
        let ping = self.ping(&record.ping, time, sections.optional_data().as_ref());
        if let Some(mut opened) = self.open(&record.ping, ping, None, Extent::Snippets, out) {
            if is_calibrated(record.fault, out) {
                (opened.series.scale, opened.series.calibrated) = (Scale::Decibel, true);
            }
            let windows = snippet_windows(&record.windows);
            self.push_series(opened, windows, |_, samples| samples.extend(record.strength.iter()), out);
        }
        Ok(())
    }

    pub fn generic_water_column(
        &mut self,
        time: Time,
        sections: &Sections<'_>,
        out: &mut Batch,
    ) -> Result<(), DecodeError> {
        let record: GenericWaterColumn = sections.read()?;
        if record.content.get(SampleContent::ELEMENTS) != 0 || !record.samples.has_strength() {
            out.notice(
                Severity::Skipped,
                "samples of single elements, or of phase alone (7008), are not imaged",
            );
            return Ok(());
        }
        let extent = if record.holds_snippets() { Extent::Snippets } else { Extent::WaterColumn };
        let ping = self.ping(&record.ping, time, sections.optional_data().as_ref());
        if let Some(opened) = self.open(&record.ping, ping, None, extent, out) {
            let windows = record.windows.iter().map(|w| (w.beam.into(), w.first, None, w.count() as usize));
            let fill = |beams: &mut [BeamSpan], samples: &mut Vec<f32>| {
                record.samples.append_strength(samples);
                if record.by_range == 1 {
                    sort_by_beam(beams, samples);
                }
            };
            self.push_series(opened, windows, fill, out);
        }
        Ok(())
    }

    fn open_water_column(
        &self,
        key: &PingKey,
        time: Time,
        rate: Option<f32>,
        out: &mut Batch,
    ) -> Option<Opened> {
        self.open(key, self.ping(key, time, None), rate, Extent::WaterColumn, out)
    }

    pub fn beamformed(&mut self, time: Time, record: &Beamformed<'_>, out: &mut Batch) {
        let Some(opened) = self.open_water_column(&record.ping, time, None, out) else { return };
        let windows = (0..record.beams).map(|beam| (beam.into(), 0, None, record.count as usize));
        let fill = |beams: &mut [BeamSpan], samples: &mut Vec<f32>| {
            record.samples.append_strength(samples);
            sort_by_beam(beams, samples);
        };
        self.push_series(opened, windows, fill, out);
    }

    pub fn calibrated_beams(&mut self, time: Time, record: &CalibratedBeams<'_>, out: &mut Batch) {
        let Some(mut opened) = self.open_water_column(&record.ping, time, None, out) else { return };
        if is_calibrated(record.fault, out) {
            (opened.series.scale, opened.series.calibrated) =
                (self.calibrated_scale(&as_samples(&record.samples), out), true);
        }
        let beams = (u32::from(record.first_beam)..).take(record.beams.into());
        let fill = |beams: &mut [BeamSpan], samples: &mut Vec<f32>| {
            samples.extend(record.samples.iter());
            if !record.is_beam_by_beam() {
                sort_by_beam(beams, samples);
            }
        };
        self.push_series(opened, beams.map(|beam| (beam, 0, None, record.count as usize)), fill, out);
    }

    pub fn compressed_intensity(&mut self, time: Time, record: &CompressedIntensity<'_>, out: &mut Batch) {
        let Some(mut opened) = self.open_water_column(&record.ping, time, Some(record.sample_rate), out)
        else {
            return;
        };
        opened.series.scale = Scale::Compressed;
        let roll = opened.series.assumed_roll.unwrap_or(0.0);
        let windows = record
            .beams
            .iter()
            .zip(0..)
            .map(|(beam, index)| (beam.beam.map_or(index, u32::from), 0, None, beam.samples.len()));
        let fill = |spans: &mut [BeamSpan], samples: &mut Vec<f32>| {
            for (span, beam) in spans.iter_mut().zip(&record.beams) {
                span.across = beam.angle.and_then(number).map(|angle| angle + roll).or(span.across);
                beam.samples.append_scaled(1.0, samples);
            }
        };
        self.push_series(opened, windows, fill, out);
    }

    pub fn compressed_water_column(
        &mut self,
        time: Time,
        record: &CompressedWaterColumn<'_>,
        out: &mut Batch,
    ) {
        if record.log_factor().is_some_and(|factor| positive(factor).is_none()) {
            return out.notice(
                Severity::Skipped,
                "water column (7042) was left out: its compression factor is not positive",
            );
        }
        let rate = positive(record.sample_rate).or(self
            .setup(&record.ping)
            .settings
            .sample_rate
            .map(|rate| rate / record.divisor()));
        let Some(opened) = self.open_water_column(&record.ping, time, rate, out) else { return };
        let windows =
            record.beams.iter().map(|beam| (beam.beam.into(), record.first_sample, None, beam.samples.len()));
        self.push_series(opened, windows, |_, samples| record.append_amplitudes(samples), out);
    }
}
