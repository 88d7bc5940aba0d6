//! From the sections of a ping to its items.

use std::f32::consts::FRAC_PI_2;

use swathe_format::Batch;
use swathe_model::{
    BeamSeries, BeamSpan, Channel, ChannelKind, Detection, Geometry, Item, Ping, Severity, Swath, Trace, make,
};
use swathe_wire::Array;

use crate::records::{Gain, Section};

/// No echo from the seabed takes longer, s.
const LONGEST_ECHO: f32 = 20.0;

/// The detections of either section that holds them.
pub(super) struct Soundings<'s> {
    geometry: Geometry,
    across: &'s Array<'s, f32>,
    along: &'s Array<'s, f32>,
    ranges: &'s Array<'s, f32>,
}

impl<'s> Soundings<'s> {
    pub(super) fn among(sections: &'s [Section<'s>], prefer_corrected: bool) -> Option<Self> {
        let found = sections.iter().filter_map(|section| {
            let (geometry, across, along, ranges) = match section {
                Section::AnglesRanges(at) => (Geometry::Beams, &at.across, &at.along, &at.ranges),
                Section::RollCorrected(at) => (Geometry::RollCompensated, &at.across, &at.along, &at.ranges),
                _ => return None,
            };
            Some(Self { geometry, across, along, ranges })
        });
        found.min_by_key(|soundings| (soundings.geometry == Geometry::Beams) == prefer_corrected)
    }
}

fn interval(ping: &Ping) -> f64 {
    ping.settings.sample_rate.map_or(0.0, |rate| f64::from(rate).recip())
}

pub(super) fn swath(ping: &Ping, soundings: &Soundings<'_>, sections: &[Section<'_>], out: &mut Batch) {
    let &Soundings { geometry, across, along, ranges } = soundings;
    let is_side_scan =
        |section: &Section<'_>| matches!(section, Section::SideScan(_) | Section::SnippetSideScan(_));
    if ranges.is_empty() && sections.iter().any(is_side_scan) {
        // The section is there only to state the speed of sound.
        return;
    }
    let mut detections = Vec::new();
    if out.want.soundings {
        let uncertainties = sections.iter().find_map(|section| match section {
            Section::Quality(quality) if quality.uncertainties.len() == ranges.len() => {
                Some(&quality.uncertainties)
            }
            _ => None,
        });
        let interval = interval(ping);
        detections = out.detections();
        detections.reserve(ranges.len());
        for (beam, ((across, along), range)) in across.iter().zip(along.iter()).zip(ranges.iter()).enumerate()
        {
            let travel_time = ((f64::from(range) - 1.0) * interval) as f32;
            if travel_time > 0.0
                && travel_time < LONGEST_ECHO
                && across.abs() < 3.2
                && along.abs() < FRAC_PI_2
            {
                let fraction =
                    uncertainties.and_then(|all| all.get(beam)).map(|samples| samples / (range - 1.0));
                let uncertainty = fraction.filter(|&fraction| fraction > 0.0 && fraction.is_finite());
                detections.push(make!(Detection {
                    beam: beam as u32,
                    travel_time,
                    across,
                    along,
                    uncertainty
                }));
            }
        }
    }
    out.push(make!(Swath { ping: ping.clone(), geometry, detections }));
}

/// Adds side-scan, snippets and water column.
pub(super) fn samples(
    ping: &Ping,
    soundings: Option<&Soundings<'_>>,
    sections: &[Section<'_>],
    out: &mut Batch,
) {
    for section in sections {
        match section {
            Section::SideScan(scan) => {
                side_scan(gained(ping, scan.gain), 0, [&scan.port, &scan.starboard], out)
            }
            Section::SnippetSideScan(scan) => {
                side_scan(gained(ping, scan.gain), 1, [&scan.port, &scan.starboard], out);
            }
            Section::Snippets(at) => {
                let mut series = make!(BeamSeries { ping: gained(ping, at.gain), interval: interval(ping) });
                if out.want.snippets {
                    series.beams = spans(&at.angles, &at.firsts, &at.lengths);
                    series.samples = copy(&at.amplitudes, out);
                    let ranges =
                        soundings.map(|found| found.ranges).filter(|all| all.len() == at.firsts.len());
                    for span in &mut series.beams {
                        let range = ranges.and_then(|all| all.get(span.beam as usize));
                        span.detection =
                            range.filter(|&range| range >= 1.0).map(|range| (range - 0.5) as u32);
                    }
                }
                out.push(Item::Snippets(series));
            }
            Section::WaterColumn(at) => {
                let mut series = make!(BeamSeries { ping: gained(ping, at.gain), interval: interval(ping) });
                if out.want.water_column {
                    series.beams = spans(&at.angles, &at.firsts, &at.lengths);
                    series.samples = copy(&at.amplitudes, out);
                }
                out.push(Item::WaterColumn(series));
            }
            Section::Offsets(at) if [at.motion, at.antenna, [at.pitch, at.roll, at.yaw]] != [[0.0; 3]; 3] => {
                out.notice(
                    Severity::Skipped,
                    "the lever arms in TDY_OFFSET are not applied, as their meaning is unsettled: give them \
                     with --vessel",
                );
            }
            _ => {}
        }
    }
}

/// The ping with only those gains that the samples have had.
fn gained(ping: &Ping, gain: Gain) -> Ping {
    let mut ping = ping.clone();
    if gain != Gain::APPLIED {
        (ping.settings.gain, ping.settings.spreading, ping.settings.absorption) = (None, None, None);
    }
    ping
}

fn copy(samples: &Array<'_, f32>, out: &mut Batch) -> Vec<f32> {
    let mut buffer = out.samples();
    buffer.extend(samples.iter());
    buffer
}

fn side_scan(ping: Ping, band: u8, sides: [&Array<'_, f32>; 2], out: &mut Batch) {
    for (kind, side) in [ChannelKind::Port, ChannelKind::Starboard].into_iter().zip(sides) {
        if !side.is_empty() {
            let samples = if out.want.traces { copy(side, out) } else { Vec::new() };
            let (channel, interval) = (Channel::new(kind, band), interval(&ping));
            out.push(make!(Trace { ping: ping.clone(), channel, interval, count: side.len(), samples }));
        }
    }
}

/// The beams that have samples.
fn spans(angles: &Array<'_, f32>, firsts: &Array<'_, u32>, lengths: &Array<'_, u32>) -> Vec<BeamSpan> {
    let (mut end, mut spans) = (0, Vec::with_capacity(firsts.len()));
    for (beam, (first, length)) in firsts.iter().zip(lengths.iter()).enumerate().filter(|(_, (_, n))| *n > 0)
    {
        let across = angles.get(beam).filter(|angle| angle.is_finite() && angles.len() == firsts.len());
        let samples = end..end + length as usize;
        end = samples.end;
        spans.push(make!(BeamSpan { beam: beam as u32, across, first: first.saturating_sub(1), samples }));
    }
    spans
}
