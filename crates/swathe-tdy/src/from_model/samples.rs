//! Side-scan, snippets and water column, all at the one sample rate that a ping has.

use swathe_format::{Losses, adapt};
use swathe_model::{BeamSeries, ChannelKind, Item, Ping, Scale, Trace, make};
use swathe_wire::Array;

use super::soundings::{Beams, MOST_BEAMS};
use crate::records::{Gain, Section, SideScan, SnippetSideScan, Snippets, WaterColumn};

/// Resampling makes nothing longer than this.
const MOST_SAMPLES: f64 = (1 << 20) as f64;

/// The sample arrays of one ping that the format has a place for.
#[derive(Default)]
pub(super) struct Bulk<'i> {
    snippets: Option<&'i BeamSeries>,
    water_column: Option<&'i BeamSeries>,
    /// Port and starboard, for each of the two side-scan sections.
    sides: [[Option<&'i Trace>; 2]; 2],
}

impl<'i> Bulk<'i> {
    /// Picks from a ping's items. Side-scan is that of `band`, and that of one more at the same frequency.
    pub(super) fn among(items: &'i [Item], band: &mut Option<u8>, lost: &mut Losses) -> Self {
        let mut bulk = Self::default();
        let side_scan = || {
            items.iter().filter_map(|item| match item {
                Item::Trace(trace) if trace.channel.kind.is_side_scan() => Some(trace),
                _ => None,
            })
        };
        *band = band.or(side_scan().map(|trace| trace.channel.band).min());
        let first = side_scan().find(|trace| Some(trace.channel.band) == *band);
        for trace in side_scan() {
            let alike =
                first.is_some_and(|first| first.ping.settings.frequency == trace.ping.settings.frequency);
            let section = usize::from(Some(trace.channel.band) != *band);
            match &mut bulk.sides[section][usize::from(trace.channel.kind == ChannelKind::Starboard)] {
                _ if !alike => lost.add("side-scan at further frequencies"),
                _ if trace.ground_range => lost.add("side-scan that is already in ground range"),
                Some(_) => lost.add("further side-scan beams on one side"),
                free => *free = Some(trace),
            }
        }
        for item in items {
            match item {
                Item::Snippets(series) if bulk.snippets.is_none() => bulk.snippets = Some(series),
                Item::WaterColumn(series) if bulk.water_column.is_none() => bulk.water_column = Some(series),
                Item::Trace(trace) if trace.channel.kind.is_side_scan() => {}
                Item::Trace(_) | Item::Snippets(_) | Item::WaterColumn(_) => lost.add_item(item),
                _ => {}
            }
        }
        bulk
    }

    /// The ping and the sample interval of each array, those that resampling would harm most first.
    fn parts(&self) -> impl Iterator<Item = (&'i Ping, f64)> {
        let beams =
            [self.snippets, self.water_column].into_iter().flatten().map(|at| (&at.ping, at.interval));
        beams.chain(self.sides.into_iter().flatten().flatten().map(|at| (&at.ping, at.interval)))
    }

    pub(super) fn ping(&self) -> Option<&'i Ping> {
        self.parts().next().map(|(ping, _)| ping)
    }

    /// The best sample rate for the ping, Hz.
    pub(super) fn rate(&self) -> Option<f32> {
        self.parts().next().map(|(_, interval)| interval.recip() as f32)
    }

    /// Adds the sections, and gives the number of the last sample in any.
    pub(super) fn add(
        &self,
        rate: f32,
        beams: &Beams,
        sections: &mut Vec<Section<'_>>,
        lost: &mut Losses,
    ) -> u32 {
        let (rate, mut longest) = (f64::from(rate), 0);
        if let Some(series) = self.snippets {
            let Packed { gain, count, angles, firsts, lengths, amplitudes, last } =
                pack(series, &beams.across, rate, lost);
            sections.push(
                make!(Snippets { tag: "TDY_SNIP".into(), gain, count, angles, firsts, lengths, amplitudes })
                    .into(),
            );
            longest = last;
        }
        if let Some(series) = self.water_column {
            let Packed { gain, count, angles, firsts, lengths, amplitudes, last } =
                pack(series, &[], rate, lost);
            let (tag, phases) = ("TDY_WC".into(), Some(amplitudes.iter().map(|_| 0.0).collect()));
            sections.push(
                make!(WaterColumn { tag, gain, count, angles, firsts, lengths, amplitudes, phases }).into(),
            );
            longest = longest.max(last);
        }
        for (index, sides) in self.sides.iter().enumerate() {
            let Some(gain) = sides.iter().flatten().next().map(|trace| gain_of(&trace.ping)) else {
                continue;
            };
            let [port, starboard] =
                sides.map(|trace| trace.map(|trace| side(trace, rate, lost)).unwrap_or_default());
            let (port_count, starboard_count) = (port.len() as u32, starboard.len() as u32);
            longest = longest.max(port_count).max(starboard_count);
            sections.push(if index == 0 {
                make!(SideScan { tag: "TDY_SS".into(), gain, port_count, starboard_count, port, starboard })
                    .into()
            } else {
                let tag = "TDY_SNIPSS".into();
                make!(SnippetSideScan { tag, gain, port_count, starboard_count, port, starboard }).into()
            });
        }
        longest
    }
}

fn gain_of(ping: &Ping) -> Gain {
    let settings = &ping.settings;
    if settings.gain.or(settings.spreading).or(settings.absorption).is_some() {
        Gain::APPLIED
    } else {
        Gain::NONE
    }
}

fn linear(sample: f32, scale: Scale) -> f32 {
    if scale == Scale::Decibel { 10f32.powf(sample / 20.0) } else { sample }
}

/// Appends `samples`, which start `start` steps after the transmission and are `step` apart, on whole steps.
/// Gives the step at which the result starts. Each new sample is the mean of those that it covers.
fn resample(samples: &[f32], start: f64, step: f64, out: &mut Vec<f32>, lost: &mut Losses) -> u32 {
    let end = start + step * samples.len() as f64;
    let most = adapt::most_resampled(samples.len()) as f64;
    if !(step > 0.0 && start > -MOST_SAMPLES && end < MOST_SAMPLES && end - start <= most) {
        lost.add("samples whose range is impossible");
        return 0;
    }
    let first = start.round().max(0.0);
    if (start - first).abs() < 0.05 && (end - first - samples.len() as f64).abs() < 0.05 {
        out.extend_from_slice(samples);
    } else {
        lost.add("the sample rates of channels, where they differ in one ping or start between samples");
        let index = |at: f64| (((at - start) / step).round() as usize).min(samples.len());
        out.extend((first as u32..end.round() as u32).map(f64::from).map(|at| {
            match &samples[index(at)..index(at + 1.0)] {
                [] => samples.get(((at + 0.5 - start) / step) as usize).copied().unwrap_or(0.0),
                covered => covered.iter().sum::<f32>() / covered.len() as f32,
            }
        }));
    }
    first as u32
}

/// One side of a side-scan, from the transmission on.
fn side(trace: &Trace, rate: f64, lost: &mut Losses) -> Array<'static, f32> {
    if trace.forward != 0.0 {
        lost.add("the along-track offsets of side-scan beams");
    }
    let (amplitudes, mut samples) = (adapt::amplitudes(trace, lost), Vec::new());
    let first = resample(&amplitudes, trace.start * rate, trace.interval * rate, &mut samples, lost);
    if first as usize > adapt::most_resampled(amplitudes.len()) {
        lost.add("samples whose range is impossible");
        return Array::default();
    }
    std::iter::repeat_n(0.0, first as usize).chain(samples).collect()
}

/// The arrays that snippets and water column have in common.
struct Packed {
    gain: Gain,
    count: u16,
    angles: Array<'static, f32>,
    firsts: Array<'static, u32>,
    lengths: Array<'static, u32>,
    amplitudes: Array<'static, f32>,
    /// The number of the last sample.
    last: u32,
}

/// Puts each beam in the place of its number, in arrays at least as long as that of the `sounded` angles.
fn pack(series: &BeamSeries, sounded: &[f32], rate: f64, lost: &mut Losses) -> Packed {
    let mut beams: Vec<_> = series.beams.iter().filter(|span| (span.beam as usize) < MOST_BEAMS).collect();
    beams.sort_by_key(|span| span.beam);
    beams.dedup_by_key(|span| span.beam);
    if beams.len() < series.beams.len() {
        lost.add("samples of beams whose numbers repeat or pass 65,534");
    }
    if series.calibrated {
        lost.add("the mark that backscatter is calibrated");
    }
    let count = beams.last().map_or(0, |span| span.beam as usize + 1).max(sounded.len());
    let (mut angles, mut firsts, mut lengths) = (sounded.to_vec(), vec![0; count], vec![0; count]);
    angles.resize(count, 0.0);
    let (step, mut samples, mut amplitudes, mut last) = (series.interval * rate, Vec::new(), Vec::new(), 0);
    for span in beams {
        let (place, before) = (span.beam as usize, samples.len());
        amplitudes.clear();
        amplitudes.extend(series.samples_of(span).iter().map(|&sample| linear(sample, series.scale)));
        let first = resample(&amplitudes, f64::from(span.first) * step, step, &mut samples, lost);
        (firsts[place], lengths[place]) = (first + 1, (samples.len() - before) as u32);
        angles[place] = series.angle_of(span).unwrap_or(angles[place]);
        last = last.max(first + lengths[place]);
    }
    Packed {
        gain: gain_of(&series.ping),
        count: count as u16,
        angles: angles.into_iter().collect(),
        firsts: firsts.into_iter().collect(),
        lengths: lengths.into_iter().collect(),
        amplitudes: samples.into_iter().collect(),
        last,
    }
}
