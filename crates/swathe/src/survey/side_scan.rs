//! The side-scan of a line as rows, each with its altitude and its place.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use swathe_format::Want;
use swathe_model::{Item, Quantity, Scale, Time, Trace};
use swathe_process::platform::Missing;
use swathe_process::sidescan::{
    AltitudeSource, Conditioning, Curves, Gain, Placement, REACH, Row, TowConfiguration, Window,
};

use super::Line;
use super::side_scan_counts::{Remark, SideScanCounts};
use super::side_scan_pass::{Profiles, Sonar};
use crate::index::{Content, PingData};
use crate::{AltitudeChoice, Normalisation, Result};

/// The time over which positions are averaged where the user names none, s.
pub(crate) const SMOOTHING: f64 = 4.0;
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

    pub(super) fn conditioning(&self) -> Conditioning {
        let options = self.options();
        Conditioning {
            track: options.altitude != AltitudeChoice::Recorded,
            blanking: options.blanking.unwrap_or(0.0),
            default_altitude: options.default_altitude.unwrap_or(0.0),
            destripe: !options.keep_stripes,
            follow_gain: options.normalise == Normalisation::Lines,
            swap_sides: options.swap_sides,
            sound_speed: options.sound_speed,
            decibels_per_count: options.db_per_count,
        }
    }

    /// Takes the side-scan out of a ping, as a row for one `band` or for each. Their buffers come from `spare`.
    pub(super) fn take_rows(
        &self,
        data: &mut PingData,
        band: Option<u8>,
        conditioning: &Conditioning,
        spare: &mut Vec<Vec<f32>>,
    ) -> Vec<Row> {
        let mut bands = Vec::new();
        let mut altitude = None;
        for trace in data.items.iter_mut().filter_map(side_scan) {
            if band.is_none_or(|band| band == trace.channel.band) && !bands.contains(&trace.channel.band) {
                bands.push(trace.channel.band);
            }
            altitude = altitude.or(trace.ping.pose.altitude);
        }
        let time = self.index.pings[data.index].time;
        let altitude = altitude.or_else(|| self.navigation.reading(Quantity::Altitude, time));
        let altitude = altitude.filter(|_| self.options().altitude != AltitudeChoice::Tracked);
        let row = |band: u8| {
            let traces =
                data.items.iter_mut().filter_map(side_scan).filter(|trace| trace.channel.band == band);
            Row::take(data.index, traces, altitude, conditioning, spare)
        };
        bands.into_iter().filter_map(row).collect()
    }

    /// Gives a row that has its placement its altitude and its gain.
    pub(super) fn apply_profile(&self, profiles: &Profiles, row: &mut Row) {
        if let Some(profile) = profiles.get(&(row.id.head, row.band)) {
            profile.apply(row);
        }
        if let Some(altitude) = self.edited_altitude(row.index) {
            row.altitude = altitude;
            row.altitude_source = AltitudeSource::Edited;
        }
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
    ///
    /// The first call reads all the side-scan of the line, to follow its bottom and its gain from end to end.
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
        let conditioning = self.conditioning();
        let profiles = self.side_scan_profiles()?;
        let wanted = self.widened(pings.clone(), lead, 0);
        let mut windows = BTreeMap::<Sonar, Window>::new();
        let mut counts = SideScanCounts::default();
        let mut spare = Vec::new();
        let mut ordinal = 0;
        let mut give =
            |windows: &mut BTreeMap<Sonar, Window>, counts: &mut SideScanCounts, ordinal| -> Result<()> {
                for window in windows.values_mut() {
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
            let index = data.index;
            let entry = &self.index.pings[data.index];
            if !entry.content.has(Content::SIDE_SCAN) {
                return Ok(());
            }
            for trace in data.items.iter_mut().filter_map(side_scan).filter(|_| pings.contains(&index)) {
                counts.note(Remark::NominalSpeed, index, trace.ping.sound_speed.is_none());
                counts.note(Remark::Compressed, index, trace.scale == Scale::Compressed);
            }
            let placement = self.side_scan_placement(index, entry.time);
            for mut row in self.take_rows(data, band, &conditioning, &mut spare) {
                row.placement = placement;
                self.apply_profile(profiles, &mut row);
                let window =
                    windows.entry((row.id.head, row.band)).or_insert_with(|| Window::new(&conditioning));
                window.push(row, ordinal);
                spare.append(window.spare());
            }
            ordinal += 1;
            give(&mut windows, &mut counts, ordinal)
        })?;
        give(&mut windows, &mut counts, usize::MAX)?;
        Ok(counts)
    }

    /// The gain that normalises one band, from a sample of this line alone. It is worth keeping.
    pub fn side_scan_gain(&self, band: u8) -> Result<Gain> {
        let samples = self.sample_side_scan(SAMPLED)?;
        let samples: Vec<_> = samples
            .iter()
            .filter(|sample| sample.band.band == band)
            .map(|sample| (0, &sample.gain))
            .collect();
        let (mut curves, mut levels) =
            Curves::fit(&samples, self.options().normalise == Normalisation::Lines);
        Ok(Gain::new(&curves.pop().unwrap_or_default(), &levels.pop().unwrap_or_default()))
    }
}
