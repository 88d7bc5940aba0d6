//! The side-scan of a line as rows, each with its altitude and its place.

use std::ops::Range;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use swathe_format::Want;
use swathe_model::{Item, Quantity, Scale, Time, Trace};
use swathe_process::platform::Missing;
use swathe_process::sidescan::{
    Conditioning, Curves, Gain, GainSample, Placement, REACH, Row, Sampler, TowConfiguration, Window,
};
use swathe_process::statistics::median;

use super::Line;
use super::side_scan_counts::{Remark, SideScanCounts};
use crate::index::Content;
use crate::{AltitudeChoice, Normalisation, Result};

/// The time over which positions are averaged where the user names none, s.
const SMOOTHING: f64 = 4.0;
/// The pings that are sampled for the gain of a line on its own.
const SAMPLED: usize = 512;

/// One frequency of a line's side-scan.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SideScanBand {
    /// Its number in the file.
    pub band: u8,
    /// Its frequency in whole kilohertz, if the file says.
    pub kilohertz: Option<u32>,
    /// The most samples on one side.
    pub samples: usize,
}

/// What a sample of one band of one line shows.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct BandSample {
    pub band: SideScanBand,
    pub gain: GainSample,
    /// Its usual range, length of a sample, and distance from one beam to the next along the track, µm.
    pub sizes: [u64; 3],
}

fn side_scan(item: &mut Item) -> Option<&mut Trace> {
    match item {
        Item::Trace(trace) if trace.channel.kind.is_side_scan() => Some(trace),
        _ => None,
    }
}

impl Line {
    /// The bands of its side-scan.
    pub fn side_scan_bands(&self) -> Vec<SideScanBand> {
        let mut bands = Vec::<SideScanBand>::new();
        for (channel, info) in self.index.channels.iter().filter(|(channel, _)| channel.kind.is_side_scan()) {
            let kilohertz = info.frequency.map(|hertz| (hertz / 1e3).round() as u32).filter(|k| *k > 0);
            match bands.last_mut().filter(|last| last.band == channel.band) {
                Some(last) => {
                    last.kilohertz = last.kilohertz.or(kilohertz);
                    last.samples = last.samples.max(info.most_samples);
                }
                None => {
                    bands.push(SideScanBand { band: channel.band, kilohertz, samples: info.most_samples })
                }
            }
        }
        bands
    }

    /// Where the side-scan was at the ping at `index`, which was sent at `time`, and how it pointed: with smoothing,
    /// lever arms and layback.
    pub fn side_scan_placement(&self, index: usize, time: Time) -> Result<Placement, Missing> {
        let options = self.options();
        let tow = TowConfiguration {
            layback: options.layback,
            cable_out: options.cable_out,
            heading_offset: options.heading_offset.unwrap_or(0.0).to_radians(),
            smoothing: options.smooth.unwrap_or(SMOOTHING),
            steady_pitch: options.steady_pitch,
        };
        tow.place(&self.navigation, &self.installation(index), time)
    }

    /// `pings`, with `before` more side-scan pings at its start and `after` at its end, as far as there are any.
    fn widened(&self, pings: Range<usize>, before: usize, after: usize) -> Range<usize> {
        let end = pings.end.min(self.index.pings.len());
        let start = pings.start.min(end);
        let holds = |ping: &usize| self.index.pings[*ping].content.has(Content::SIDE_SCAN);
        let last = (end..self.index.pings.len()).filter(holds).take(after).last();
        (0..start).rev().filter(holds).take(before).last().unwrap_or(start)..last.map_or(end, |last| last + 1)
    }

    /// Gives `visit` the rows of `pings` in one `band`, or in all. Those of a band come in order. A row is the
    /// same whatever range it is asked for in, and is what the mosaic is made from. It needs no positions.
    pub fn side_scan(
        &self,
        pings: Range<usize>,
        band: Option<u8>,
        visit: impl FnMut(&Row) -> Result<()>,
    ) -> Result<SideScanCounts> {
        self.side_scan_after(0, pings, band, visit)
    }

    /// As [`Self::side_scan`], but `visit` first gets the rows of `lead` earlier pings, which are not counted.
    pub(crate) fn side_scan_after(
        &self,
        lead: usize,
        pings: Range<usize>,
        band: Option<u8>,
        mut visit: impl FnMut(&Row) -> Result<()>,
    ) -> Result<SideScanCounts> {
        let options = self.options();
        let conditioning = Conditioning {
            track: options.altitude != AltitudeChoice::Recorded,
            default_altitude: options.default_altitude.unwrap_or(0.0),
            destripe: !options.keep_stripes,
            swap_sides: options.swap_sides,
            sound_speed: options.sound_speed,
            decibels_per_count: options.db_per_count,
        };
        let wanted = self.widened(pings.clone(), lead, 0);
        let (mut windows, mut counts, mut ordinal) =
            (Vec::<(_, Window)>::new(), SideScanCounts::default(), 0);
        let mut give = |windows: &mut [(_, Window)], counts: &mut SideScanCounts, ordinal| -> Result<()> {
            for (_, window) in windows {
                while let Some(row) = window.next(ordinal) {
                    if pings.contains(&row.index) {
                        counts.add(row);
                    }
                    if wanted.contains(&row.index) {
                        visit(row)?;
                    }
                }
            }
            Ok(())
        };
        self.index.decode(self.widened(wanted.clone(), REACH, REACH), Want::TRACES, |data| {
            let (index, entry) = (data.index, &self.index.pings[data.index]);
            if !entry.content.has(Content::SIDE_SCAN) {
                return Ok(());
            }
            let (mut bands, mut altitude) = (Vec::new(), None);
            for trace in data.items.iter_mut().filter_map(side_scan) {
                if band.is_none_or(|band| band == trace.channel.band) && !bands.contains(&trace.channel.band)
                {
                    bands.push(trace.channel.band);
                }
                altitude = altitude.or(trace.ping.pose.altitude);
                let asked = pings.contains(&index);
                counts.note(Remark::NominalSpeed, index, asked && trace.ping.sound_speed.is_none());
                counts.note(Remark::Compressed, index, asked && trace.scale == Scale::Compressed);
            }
            let altitude = altitude.or_else(|| self.navigation.reading(Quantity::Altitude, entry.time));
            let altitude = altitude.filter(|_| options.altitude != AltitudeChoice::Tracked);
            let placement = self.side_scan_placement(index, entry.time);
            for band in bands {
                let sonar = (entry.id.head, band);
                let at = windows.iter().position(|(held, _)| *held == sonar).unwrap_or_else(|| {
                    windows.push((sonar, Window::new(conditioning)));
                    windows.len() - 1
                });
                let traces = data.items.iter_mut().filter_map(side_scan).filter(|t| t.channel.band == band);
                windows[at].1.push([index, ordinal], traces, altitude, placement);
            }
            ordinal += 1;
            give(&mut windows, &mut counts, ordinal)
        })?;
        give(&mut windows, &mut counts, usize::MAX)?;
        Ok(counts)
    }

    /// Samples about `count` pings, in one `band` or in all.
    pub(crate) fn sample_side_scan(&self, count: usize, band: Option<u8>) -> Result<Vec<BandSample>> {
        let bands = self.side_scan_bands();
        let blank = || bands.iter().map(|_| (Sampler::default(), Vec::new())).collect::<Vec<_>>();
        let sample = |run: Range<usize>| {
            // Moved on, so that its neighbours can be decoded from the same place in the file.
            let shift = if run.start == 0 { 0 } else { REACH };
            let mut found = blank();
            self.side_scan(run.start + shift..run.end + shift, band, |row| {
                let at = bands.iter().position(|band| band.band == row.band);
                let (Some(at), Some(echo)) = (at, row.echoes.iter().find(|echo| !echo.rejected)) else {
                    return Ok(());
                };
                let beams = row.echoes.iter().filter(|other| other.side == echo.side).count() as f64;
                let speed = row.placement.as_ref().map_or(0.0, |p| p.velocity[0].hypot(p.velocity[1]));
                found[at].0.add(row);
                found[at].1.push([echo.range(), echo.spacing, speed * row.interval / beams]);
                Ok(())
            })
            .map(|_| found)
        };
        let runs = self.index.sample(count, Content::SIDE_SCAN);
        let mut all = blank();
        for found in runs.into_par_iter().map(sample).collect::<Result<Vec<_>>>()? {
            for ((sampler, sizes), (more, more_sizes)) in all.iter_mut().zip(found) {
                sampler.merge(more);
                sizes.extend(more_sizes);
            }
        }
        let samples = bands.iter().zip(all).map(|(&band, (sampler, sizes))| BandSample {
            band,
            gain: sampler.finish(),
            sizes: [0, 1, 2].map(|i| (median(sizes.iter().map(|size| size[i])).unwrap_or(0.0) * 1e6) as u64),
        });
        Ok(samples.filter(|sample| band.is_none_or(|band| band == sample.band.band)).collect())
    }

    /// The gain that normalises one band, from a sample of this line alone. It is worth keeping.
    pub fn side_scan_gain(&self, band: u8) -> Result<Gain> {
        let samples = self.sample_side_scan(SAMPLED, Some(band))?;
        let samples: Vec<_> = samples.iter().map(|sample| (0, &sample.gain)).collect();
        let (mut curves, mut levels) =
            Curves::fit(&samples, self.options().normalise == Normalisation::Lines);
        Ok(Gain::new(&curves.pop().unwrap_or_default(), &levels.pop().unwrap_or_default()))
    }
}
