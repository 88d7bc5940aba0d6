//! The pings of a line as columns on one depth axis: sub-bottom, echograms, and the stacked water column.

use std::ops::Range;

use rayon::prelude::*;
use swathe_format::Want;
use swathe_model::{Channel, ChannelKind, Geometry, Time, Trace, make};
use swathe_process::navigation::Measure;
use swathe_process::platform::Missing;
use swathe_process::section::{
    Axis, Envelope, FURTHEST, automatic_gain, decay, first_return, gain_from_seabed, mean_between,
};
use swathe_process::statistics::median;

use super::Contrast;
use crate::index::{Content, PingData};
use crate::survey::Line;
use crate::{Result, Warning, findings};

/// What the columns of a section are made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SectionSource {
    /// The sub-bottom channel with this band.
    SubBottom(u8),
    /// The single-beam channel with this band.
    Echogram(u8),
    /// The water column: at each depth, the strongest echo in any beam.
    Stack,
}

impl SectionSource {
    /// What the pings hold that have a column.
    pub fn content(self) -> Content {
        match self {
            Self::SubBottom(_) => Content::SUB_BOTTOM,
            Self::Echogram(_) => Content::ECHOGRAM,
            Self::Stack => Content::WATER_COLUMN,
        }
    }

    /// Its channel, if it is one of traces.
    pub fn channel(self) -> Option<Channel> {
        match self {
            Self::SubBottom(band) => Some(Channel::new(ChannelKind::SubBottom, band)),
            Self::Echogram(band) => Some(Channel::new(ChannelKind::Echogram, band)),
            Self::Stack => None,
        }
    }

    /// The share of a picture that is background, for [`Contrast::of`].
    pub fn quiet(self) -> f64 {
        if let Self::SubBottom(_) = self { 0.2 } else { 0.1 }
    }
}

/// The gain down a trace. A stack has none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SectionGain {
    /// As recorded.
    Off,
    /// So many decibels for each metre below the seabed.
    FromSeabed(f64),
    /// Each sample over the mean of those around it.
    Automatic,
}

/// Which section, and how it is processed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Section {
    /// Its data.
    pub source: SectionSource,
    /// Depths are below the vertical reference, through heave, lever arm, draft or the vehicle's depth, and tide.
    /// Otherwise they are below the sonar.
    pub corrected: bool,
    /// Its gain.
    pub gain: SectionGain,
}

/// One ping of a section.
#[derive(Clone, Debug, Default)]
pub struct Column {
    /// The place of its ping in the file.
    pub index: usize,
    /// When it was sent.
    pub time: Time,
    /// The amplitude in each bin of the axis, from the top; NaN where the ping has none.
    pub amplitudes: Vec<f32>,
    /// The depth of the sonar, m.
    pub sonar: f64,
    /// The depth of the seabed, m.
    pub seabed: Option<f64>,
    /// The seabed is the sonar's own detection, not the first return in the trace.
    pub detected: bool,
    /// The speed of sound that turned times into depths, if anything states one, m/s.
    pub sound_speed: Option<f64>,
    span: [f64; 2],
    spacing: f64,
    decay: Option<f64>,
}

/// The pings that gave no column.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LeftOut {
    /// Those in a gap of the motion, the vehicle's depth or the tide.
    pub unplaced: u64,
    /// Those with no samples, an impossible range, or beams without angles.
    pub wild: u64,
}

/// What a sample of a section shows. One wild ping does not change it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SectionSample {
    /// The depths that are worth showing, with a bin for each sample, up to 8,192.
    pub axis: Axis,
    /// A rate for [`SectionGain::FromSeabed`] that makes up for the loss in the sediment, dB/m.
    pub decay: f64,
    /// The contrast that suits the section's gain.
    pub contrast: Contrast,
    /// The speed of sound, if anything states one, m/s.
    pub sound_speed: Option<f64>,
}

/// Up to `count` runs of five of `pings`, from the first to the last. The median of a run passes over wild pings.
pub(super) fn runs(pings: &[usize], count: usize) -> Vec<Range<usize>> {
    let count = count.min(pings.len().div_ceil(5));
    let spare = pings.len().saturating_sub(5);
    let starts = (0..count).map(|run| run * spare / (count - 1).max(1));
    starts.map(|start| pings[start]..pings[(start + 4).min(pings.len() - 1)] + 1).collect()
}

impl Line {
    /// The sections that it has.
    pub fn sections(&self) -> Vec<SectionSource> {
        let traces = self.index.channels.keys().filter_map(|channel| match channel.kind {
            ChannelKind::SubBottom => Some(SectionSource::SubBottom(channel.band)),
            ChannelKind::Echogram => Some(SectionSource::Echogram(channel.band)),
            _ => None,
        });
        traces.chain(self.index.content.has(Content::WATER_COLUMN).then_some(SectionSource::Stack)).collect()
    }

    /// What is lacking to correct the depths of a section.
    pub(crate) fn section_warnings(&self, source: SectionSource) -> Vec<Warning> {
        let lacks = |measure| self.navigation.series(measure).is_none();
        let mut warnings = Vec::new();
        if !self.is_submerged() {
            warnings.extend(self.installation(0).water_line.is_none().then(findings::section_without_draft));
            warnings.extend(lacks(Measure::Heave).then(findings::section_without_heave));
        }
        warnings.extend(
            (source == SectionSource::Stack && lacks(Measure::Roll)).then(findings::section_without_roll),
        );
        warnings
    }

    /// Gives `visit` the column of each of `pings` that has one, in order. A column depends on no other ping,
    /// and needs no positions.
    pub fn section(
        &self,
        section: &Section,
        pings: Range<usize>,
        axis: &Axis,
        mut visit: impl FnMut(&Column) -> Result<()>,
    ) -> Result<LeftOut> {
        let channel = section.source.channel();
        let want = make!(Want {
            soundings: !matches!(section.source, SectionSource::SubBottom(_)),
            traces: channel.is_some(),
            water_column: channel.is_none()
        });
        let mut column = Column::default();
        let mut left_out = LeftOut::default();
        let mut envelope = Envelope::default();
        let mut samples = Vec::new();
        self.index.decode(pings, want, |data| {
            column.index = data.index;
            column.time = self.index.pings[data.index].time;
            column.amplitudes.clear();
            column.amplitudes.resize(axis.bins, f32::NAN);
            let made = if let Some(trace) = data.traces().find(|trace| Some(trace.channel) == channel) {
                envelope.of(trace, &mut samples);
                self.trace_column(section, (data, trace), &mut samples, axis, &mut column)
            } else if let (None, Some(series)) = (channel, data.water_column()) {
                self.fan(data, series, section.corrected).map(|fan| {
                    fan.stack(axis, &mut column.amplitudes);
                    column.sonar = fan.sonar[1];
                    column.seabed = fan.seabed();
                    column.detected = true;
                    column.span = fan.bounds()[1];
                    column.spacing = fan.spacing;
                    column.sound_speed = self.speed_at_array(data.index, &series.ping);
                    !fan.is_empty()
                })
            } else {
                return Ok(());
            };
            match made {
                Ok(true) => visit(&column)?,
                Ok(false) => left_out.wild += 1,
                Err(_) => left_out.unplaced += 1,
            }
            Ok(())
        })?;
        Ok(left_out)
    }

    /// Fills `column` from the amplitudes of one trace, unless its range is impossible.
    fn trace_column(
        &self,
        section: &Section,
        (data, trace): (&PingData, &Trace),
        samples: &mut [f32],
        axis: &Axis,
        column: &mut Column,
    ) -> Result<bool, Missing> {
        let speed = self.options().sound_speed;
        let range = |time: f64| speed.map_or(trace.ping.range(time), |speed| time * speed / 2.0);
        let first = range(trace.start);
        let spacing = range(trace.interval);
        let length = spacing * samples.len() as f64;
        if !(spacing > 1e-5 && length > 0.0 && first.abs() + length < FURTHEST) {
            return Ok(false);
        }
        // A single-beam sounder has one detection for each frequency, in the order of its bands.
        let single = data.swaths().filter(|swath| swath.detections.len() <= 2).flat_map(|swath| {
            swath.detections.iter().filter(|found| !found.rejected).map(move |found| (swath, found))
        });
        let own = single.filter(|(swath, _)| {
            let frequencies = swath.ping.settings.frequency.zip(trace.ping.settings.frequency);
            frequencies.is_none_or(|(a, b)| (a - b).abs() <= 0.01 * b)
        });
        let detected = own.filter_map(|(swath, found)| match swath.geometry {
            _ if found.travel_time > 0.0 => Some(range(found.travel_time.into())),
            Geometry::SonarFrame | Geometry::Levelled => Some(found.offset[2].into()),
            _ => None,
        });
        let detected = detected.map(|range| (range - first) / spacing).find(|at| *at > 0.0);
        let seabed = detected.or_else(|| first_return(samples, first < 1.0));

        column.sonar = 0.0;
        if section.corrected {
            let installation = self.installation(data.index);
            let time = trace.ping.time;
            let platform = self.platform(&installation);
            let depth = |time| platform.tilt(time).map(|s| s.point(installation.transmitter.offset.into()).z);
            // In deep water the sonar has moved by the time that the echo comes back.
            let sent = depth(time)?;
            let echo = trace.start + trace.interval * seabed.unwrap_or(0.0);
            let heard = depth(time.after(echo.min(32.0))).unwrap_or(sent);
            column.sonar = (sent + heard) / 2.0 - self.water_level(&platform, time)?;
        }
        let top = column.sonar + first;
        column.seabed = seabed.map(|at| top + at * spacing);
        column.detected = detected.is_some();
        column.span = [top, top + length];
        column.spacing = spacing;
        column.sound_speed = speed.or(trace.ping.sound_speed);
        if axis.bins == 0 {
            column.decay = seabed.and_then(|seabed| decay(samples, seabed)).map(|rate| rate / spacing);
        }
        match (section.gain, seabed) {
            (SectionGain::FromSeabed(rate), Some(seabed)) => {
                gain_from_seabed(samples, seabed, rate * spacing)
            }
            (SectionGain::Automatic, _) => automatic_gain(samples, seabed),
            _ => {}
        }
        let start = (axis.from - top) / spacing;
        let step = axis.step() / spacing;
        for (bin, amplitude) in column.amplitudes.iter_mut().enumerate() {
            *amplitude = mean_between(samples, start + bin as f64 * step, start + (bin + 1) as f64 * step);
        }
        Ok(top.abs() < FURTHEST)
    }

    /// Samples a section among `pings`, which are in order; `None` if no sampled ping has a column.
    pub fn sample_section(
        &self,
        section: &Section,
        pings: impl IntoIterator<Item = usize>,
    ) -> Result<Option<SectionSample>> {
        let holds = |ping: &usize| {
            self.index.pings.get(*ping).is_some_and(|p| p.content.has(section.source.content()))
        };
        let pings: Vec<_> = pings.into_iter().filter(holds).collect();
        let sample = |count: usize, axis: Axis| {
            let run = |run: Range<usize>| {
                let mut columns = Vec::new();
                self.section(section, run, &axis, |column| {
                    columns.extend(pings.binary_search(&column.index).is_ok().then(|| column.clone()));
                    Ok(())
                })?;
                Ok(columns)
            };
            runs(&pings, count).into_par_iter().map(run).collect::<Result<Vec<_>>>()
        };
        let count = if section.source == SectionSource::Stack { 12 } else { 64 };
        let sampled = sample(count, Axis { from: 0.0, to: 1.0, bins: 0 })?;
        let each = |value: fn(&Column) -> Option<f64>| {
            sampled.iter().filter_map(move |run| median(run.iter().filter_map(value)))
        };
        let least = |value| each(value).reduce(f64::min);
        let most = |value| each(value).reduce(f64::max);
        let (Some(mut from), Some(mut to)) = (least(|c| Some(c.span[0])), most(|c| Some(c.span[1]))) else {
            return Ok(None);
        };
        match (section.source, least(|c| c.seabed), most(|c| c.seabed)) {
            (SectionSource::SubBottom(_), Some(shoalest), _) if shoalest < to => {
                from = from.max(shoalest - 0.2 * (to - shoalest));
            }
            (SectionSource::Stack, _, Some(deepest)) if deepest > from => {
                to = to.min(deepest + 0.15 * (deepest - from))
            }
            _ => {}
        }
        let to = to.max(from + 0.01);
        let bins =
            ((to - from) / median(each(|c| Some(c.spacing))).unwrap_or(1.0)).clamp(16.0, 8192.0) as usize;
        let shades = sample(count / 4, Axis { from, to, bins: bins.min(1024) })?;
        let shades: Vec<_> = shades.into_iter().flatten().flat_map(|column| column.amplitudes).collect();
        Ok(Some(SectionSample {
            axis: Axis { from, to, bins },
            decay: median(each(|c| c.decay)).unwrap_or(0.0).clamp(0.0, 5.0),
            contrast: Contrast::of(&shades, section.source.quiet()),
            sound_speed: median(each(|c| c.sound_speed)),
        }))
    }
}
