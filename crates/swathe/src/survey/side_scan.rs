//! The side-scan of a line as rows, each with its altitude and its place.

use std::ops::Range;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use swathe_format::Want;
use swathe_model::{Anchor, Item, Quantity, Scale, Trace};
use swathe_process::platform::Missing;
use swathe_process::sidescan::{
    AltitudeSource, Cleaning, Curves, Gain, GainSample, Layback, REACH, Rigging, Row, Sampler, Window,
};
use swathe_process::statistics::median;

use super::Line;
use crate::index::Content;
use crate::monitor::counted;
use crate::{AltitudeChoice, Normalisation, Result, Warning};

/// The time over which positions are averaged where the user names none, s.
const SMOOTHING: f64 = 4.0;
/// The pings that are sampled for the gain of a line on its own.
const SAMPLED: usize = 512;
/// A recorded altitude that is further than this share from the first return is wrong.
const WRONG_ALTITUDE: f64 = 0.1;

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

/// What can be said of a row.
#[derive(Clone, Copy)]
enum Remark {
    Seen,
    NoPosition,
    NoHeading,
    WildTime,
    WildRange,
    BeyondRange,
    ByCourse,
    NoAltitude,
    WrongAltitude,
    NoBottom,
    Unplaced,
    RecordedLayback,
    Cable,
    LevelCable,
    NominalSpeed,
    Compressed,
}

/// Counts of what was assumed or left out in a range of side-scan pings.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct SideScanTally {
    pings: [u64; Remark::Compressed as usize + 1],
    /// One more than the last ping that each was said of, so that the bands of a ping count once.
    #[serde(skip)]
    last: [usize; Remark::Compressed as usize + 1],
}

impl SideScanTally {
    /// Adds the counts of other pings.
    pub fn merge(&mut self, other: &Self) {
        self.pings.iter_mut().zip(other.pings).for_each(|(count, more)| *count += more);
    }

    fn note(&mut self, remark: Remark, index: usize, holds: bool) {
        if holds && self.last[remark as usize] <= index {
            self.last[remark as usize] = index + 1;
            self.pings[remark as usize] += 1;
        }
    }

    fn add(&mut self, row: &Row) {
        let placement = row.placement.as_ref();
        let towed = |source| placement.is_ok_and(|placement| placement.layback_source == source);
        let slant = row.echoes.iter().any(|echo| !echo.ground_range);
        let tracked = row.altitude_source == AltitudeSource::Tracked;
        let wrong = |recorded: f64| (recorded - row.altitude).abs() > WRONG_ALTITUDE * row.altitude;
        let in_water =
            row.echoes.iter().any(|echo| !echo.wild && echo.ground(echo.range(), row.altitude) <= 0.0);
        for (remark, holds) in [
            (Remark::Seen, true),
            (Remark::NoPosition, !row.wild_time && matches!(placement, Err(Missing::Position))),
            (Remark::NoHeading, matches!(placement, Err(Missing::Heading))),
            (Remark::WildTime, row.wild_time),
            (Remark::WildRange, row.echoes.iter().any(|echo| echo.wild)),
            (Remark::BeyondRange, in_water),
            (Remark::ByCourse, placement.is_ok_and(|placement| placement.by_course)),
            (Remark::NoAltitude, tracked && row.recorded_altitude.is_none()),
            (Remark::WrongAltitude, row.recorded_altitude.is_some_and(wrong)),
            (Remark::NoBottom, slant && row.altitude_source == AltitudeSource::Assumed),
            (Remark::Unplaced, towed(Layback::Unknown)),
            (Remark::RecordedLayback, towed(Layback::Recorded)),
            (Remark::Cable, towed(Layback::Cable)),
            (Remark::LevelCable, towed(Layback::LevelCable)),
        ] {
            self.note(remark, row.index, holds);
        }
    }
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

    /// `pings`, with `before` more side-scan pings at its start and `after` at its end, as far as there are any.
    pub(crate) fn widened(&self, pings: Range<usize>, before: usize, after: usize) -> Range<usize> {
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
    ) -> Result<SideScanTally> {
        self.side_scan_after(0, pings, band, visit)
    }

    /// As [`Self::side_scan`], but `visit` first gets the rows of `lead` earlier pings, which are not counted.
    pub(crate) fn side_scan_after(
        &self,
        lead: usize,
        pings: Range<usize>,
        band: Option<u8>,
        mut visit: impl FnMut(&Row) -> Result<()>,
    ) -> Result<SideScanTally> {
        let options = self.options();
        let cleaning = Cleaning {
            track: options.altitude != AltitudeChoice::Recorded,
            default_altitude: options.default_altitude.unwrap_or(0.0),
            destripe: !options.keep_stripes,
            swap_sides: options.swap_sides,
        };
        let rigging = Rigging {
            layback: options.layback,
            cable_out: options.cable_out,
            heading_offset: options.heading_offset.unwrap_or(0.0).to_radians(),
            smoothing: options.smooth.unwrap_or(SMOOTHING),
        };
        let wanted = self.widened(pings.clone(), lead, 0);
        let (mut windows, mut tally, mut ordinal) = (Vec::<(_, Window)>::new(), SideScanTally::default(), 0);
        let mut give = |windows: &mut [(_, Window)], tally: &mut SideScanTally, ordinal| -> Result<()> {
            for (_, window) in windows {
                while let Some(row) = window.next(ordinal) {
                    if pings.contains(&row.index) {
                        tally.add(row);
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
                let counts = pings.contains(&index);
                tally.note(Remark::NominalSpeed, index, counts && trace.ping.sound_speed.is_none());
                tally.note(Remark::Compressed, index, counts && trace.scale == Scale::Compressed);
            }
            let altitude = altitude.or_else(|| self.navigation.reading(Quantity::Altitude, entry.time));
            let altitude = altitude.filter(|_| options.altitude != AltitudeChoice::Tracked);
            let placement = rigging.place(&self.navigation, &self.installation(index), entry.time);
            for band in bands {
                let sonar = (entry.id.head, band);
                let at = windows.iter().position(|(held, _)| *held == sonar).unwrap_or_else(|| {
                    windows.push((sonar, Window::new(cleaning)));
                    windows.len() - 1
                });
                let traces = data.items.iter_mut().filter_map(side_scan).filter(|t| t.channel.band == band);
                windows[at].1.push([index, ordinal], traces, altitude, placement);
            }
            ordinal += 1;
            give(&mut windows, &mut tally, ordinal)
        })?;
        give(&mut windows, &mut tally, usize::MAX)?;
        Ok(tally)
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
                let (Some(at), Some(echo)) = (at, row.echoes.iter().find(|echo| !echo.wild)) else {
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
        let samples: Vec<_> = samples.iter().map(|sample| &sample.gain).collect();
        let (curves, levels) = self.options().normalise.fit(&samples);
        Ok(Gain::new(&curves, &levels.into_iter().next().unwrap_or_default()))
    }

    /// The warnings about side-scan pings that were counted in `tally`.
    pub fn side_scan_warnings(&self, tally: &SideScanTally) -> Vec<Warning> {
        let (options, mut warnings) = (self.options(), Vec::new());
        let mut warn = |remark: Remark, code: &str, message: &str| {
            let count = tally.pings[remark as usize];
            // Where it holds for every ping the words have no number, and so are shared by all such files.
            let all = count == tally.pings[Remark::Seen as usize];
            let pings = if all { "every side-scan ping".into() } else { counted(count, "side-scan ping") };
            if count > 0 {
                warnings.push(Warning::new(code, message.replace("{}", &pings)).in_file(&self.index.input));
            }
        };
        warn(
            Remark::NoPosition,
            "unplaced-pings",
            "left out {}, for lack of a position at the time; --nav would supply it",
        );
        warn(
            Remark::NoHeading,
            "unplaced-pings",
            "left out {}, for lack of a heading or a course; --nav would supply it",
        );
        warn(Remark::WildTime, "wild-times", "left out {} with a time that does not fit those around it");
        warn(Remark::WildRange, "wild-ranges", "left out {} with a range that does not fit those around it");
        warn(
            Remark::BeyondRange,
            "no-seabed",
            "left out {} with an altitude beyond the range; --altitude tracked would ignore a recorded one",
        );
        if self.navigation.series(swathe_process::navigation::Measure::Heading).is_some() {
            warn(
                Remark::ByCourse,
                "heading-gaps",
                "the course stood in for the heading of {}; --nav would supply it",
            );
        }
        if options.altitude == AltitudeChoice::Auto {
            warn(
                Remark::NoAltitude,
                "tracked-altitude",
                "no altitude was recorded for {}, so the first return was tracked; --altitude recorded with --default-altitude would fix one",
            );
            warn(
                Remark::WrongAltitude,
                "wrong-altitude",
                "the recorded altitude of {} is more than 10% from the first return or from those around it, and was replaced; --altitude recorded would not track the seabed",
            );
        } else {
            warn(
                Remark::WrongAltitude,
                "wrong-altitude",
                "the recorded altitude of {} does not fit those around it, and was replaced by theirs",
            );
        }
        if options.default_altitude.is_none() {
            warn(
                Remark::NoBottom,
                "no-altitude",
                "no altitude was found for {}, so slant range was taken as ground range; --default-altitude would supply one",
            );
        }
        warn(
            Remark::Unplaced,
            "no-layback",
            "no layback or cable out was recorded for {}, so the sonar was taken to be at the recorded position; --layback or --cable-out would put it astern",
        );
        warn(
            Remark::RecordedLayback,
            "recorded-layback",
            "the recorded layback was applied to {}; --layback would replace it",
        );
        warn(
            Remark::Cable,
            "cable-layback",
            "the layback of {} is that of a straight cable down to the towfish; --layback would replace it",
        );
        warn(
            Remark::LevelCable,
            "cable-layback",
            "the depth of the towfish was not recorded, so the layback of {} is the whole length of the cable; --layback would replace it",
        );
        let anchor = self.navigation.track.as_ref().map(|track| track.origin.anchor);
        if self.installation(0).tow_point.is_none() {
            for remark in [Remark::RecordedLayback, Remark::Cable, Remark::LevelCable] {
                warn(
                    remark,
                    "no-tow-point",
                    "no tow point, so layback counts from the vessel's reference point; --vessel would supply it",
                );
            }
        }
        if anchor == Some(Anchor::Sonar) && options.layback.or(options.cable_out).is_some_and(|m| m > 0.0) {
            warn(
                Remark::Seen,
                "layback-twice",
                "the file says that its positions are already the sonar's, and layback was applied all the same; leave out --layback and --cable-out if that is so",
            );
        }
        warn(
            Remark::NominalSpeed,
            "no-sound-speed",
            "no speed of sound was recorded with {}, so a range that is stored as a time is at 1500 m/s",
        );
        warn(
            Remark::Compressed,
            "compressed-samples",
            "the samples of {} are compressed by a law that is not known, and were taken as amplitudes, so contrast is lower",
        );
        warnings
    }
}

impl Normalisation {
    /// The curves of one sonar, and the levels of each of its lines.
    pub(crate) fn fit(self, samples: &[&GainSample]) -> (Curves, Vec<swathe_process::sidescan::Levels>) {
        Curves::fit(samples, self == Self::Lines)
    }
}
