//! The strength of the seabed's echo, freed from the sonar's settings and from the angle of view.

use bytemuck::{Pod, Zeroable};
use swathe_model::approximate::{coarse_atan2_degrees, log10, power_ratio};
use swathe_model::{BeamSeries, NOMINAL_SOUND_SPEED, Scale, Settings};

use super::{GeoreferencedSwath, Sounding};
use crate::lanes;
use crate::tiles::Cell;

/// Sums count in thousandths of a decibel.
const PER_DECIBEL: f32 = 1000.0;
/// One bin for each degree from 90 to port to 90 to starboard.
const BINS: usize = 181;
/// A response is averaged over at most this many degrees to each side.
const SMOOTHING: usize = 8;

/// The levels in one cell of a mosaic, or at one angle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct BackscatterCell {
    sum: i64,
    count: i64,
}

impl Cell for BackscatterCell {
    #[inline]
    fn merge(&mut self, other: &Self) {
        self.sum = self.sum.wrapping_add(other.sum);
        self.count = self.count.wrapping_add(other.count);
    }

    #[inline]
    fn is_empty(&self) -> bool {
        self.count == 0
    }
}

impl BackscatterCell {
    /// A cell of one level, dB.
    #[inline]
    pub fn of(level: f32) -> Self {
        Self { sum: ((level * PER_DECIBEL) as i32).into(), count: 1 }
    }

    /// The mean level, dB; NaN if there is none.
    pub fn level(&self) -> f32 {
        (self.sum as f64 / self.count as f64) as f32 / PER_DECIBEL
    }
}

/// Absorption in sea water of 10 °C, 35 PSU and pH 8 near the surface, dB/km, after Ainslie and McColm (1998).
fn absorption(hertz: f32) -> f32 {
    let f2 = (hertz / 1000.0).powi(2);
    let boric = 0.78 * (10f32 / 26.0).exp();
    let magnesium = 42.0 * (10f32 / 17.0).exp();
    let relaxation = |at: f32| at * f2 / (f2 + at * at);
    0.106 * relaxation(boric)
        + 0.52 * (1.0 + 10.0 / 43.0) * relaxation(magnesium)
        + 0.00049 * f2 * (-10f32 / 27.0).exp()
}

/// The powers of samples that are in decibels.
fn powers(levels: &[f32]) -> Vec<f32> {
    let mut powers = levels.to_vec();
    lanes::change(&mut powers, power_ratio);
    powers
}

/// The mean power of a snippet. Samples that were in decibels come as their [`powers`].
#[inline(always)]
fn snippet_mean(samples: &[f32], scale: Scale) -> f32 {
    let sum: f32 = match scale {
        Scale::Linear => samples.iter().map(|amplitude| amplitude * amplitude).sum(),
        // The law of compressed samples is not known, so they have no power, and this is their mean level.
        _ => samples.iter().sum(),
    };
    if sum.is_nan() && scale == Scale::Decibel { mean_of_known(samples) } else { sum / samples.len() as f32 }
}

#[cold]
fn mean_of_known(values: &[f32]) -> f32 {
    let known = || values.iter().filter(|value| !value.is_nan());
    known().sum::<f32>() / known().count() as f32
}

/// A power in decibels; NaN if there is none.
#[inline(always)]
fn power_level(power: f32) -> f32 {
    if (f32::MIN_POSITIVE..f32::INFINITY).contains(&power) { 10.0 * log10(power) } else { f32::NAN }
}

/// Sets `out` to the level of each sounding in dB, or NaN where it has none: the mean of its snippet or else
/// its intensity, less the source level, the gain and the sonar's time-varied gain, plus the losses on the way
/// and less the area that the pulse lights up on a level seabed. A setting that the file lacks is left out.
pub fn levels(georeferenced: &GeoreferencedSwath, snippets: Option<&BeamSeries>, out: &mut Vec<f32>) {
    let Settings { power, gain, spreading, frequency, pulse_length, bandwidth, .. } =
        georeferenced.ping.settings;
    let settings = &georeferenced.ping.settings;
    let fixed = power.unwrap_or(0.0) + gain.unwrap_or(0.0);
    let spreading = spreading.map_or(0.0, |applied| 40.0 - applied);
    let absorbed = settings
        .absorption
        .zip(frequency)
        .map_or(0.0, |(applied, hertz)| (absorption(hertz) - applied) / 500.0);
    let pulse = bandwidth.filter(|&hertz| hertz > 0.0).map(f32::recip).or(pulse_length).filter(|&s| s > 0.0);
    let pulse = pulse.map_or(0.0, |seconds| seconds * NOMINAL_SOUND_SPEED as f32 / 2.0);
    let width = |width: Option<f32>| width.filter(|&w| w > 0.0).unwrap_or(1f32.to_radians());
    let transmit = width(settings.transmit_width);
    let receive = width(settings.receive_width);
    let mut beams = snippets.map_or(&[][..], |series| &series.beams);
    let calibrated = snippets.is_some_and(|series| series.calibrated);
    let is_power = snippets.is_some_and(|series| matches!(series.scale, Scale::Linear | Scale::Decibel));
    let powers =
        snippets.filter(|series| series.scale == Scale::Decibel).map(|series| powers(&series.samples));
    let samples = powers.as_deref().or(snippets.map(|series| &series.samples[..])).unwrap_or_default();
    out.clear();
    out.reserve(georeferenced.soundings.len());
    lanes::map(
        out,
        georeferenced.soundings.len(),
        #[inline(always)]
        |_, index| {
            let Sounding { beam, intensity, across, below, .. } = georeferenced.soundings[index];
            let Some(series) = snippets else { return [intensity, across, below] };
            beams = &beams[beams.iter().take_while(|span| span.beam < beam).count()..];
            let span = beams.first().filter(|span| span.beam == beam);
            let Some(span) = span else { return [f32::NAN, across, below] };
            [snippet_mean(samples.get(span.samples.clone()).unwrap_or_default(), series.scale), across, below]
        },
        #[inline(always)]
        |[measured, across, below]| {
            let measured = if is_power { power_level(measured) } else { measured };
            let range = (across * across + below * below + 1e-4).sqrt();
            // Near the vertical the beam is what limits the area, and further out the pulse is.
            let width = (pulse / across.abs()).min(receive * range / (below.abs() + 0.01));
            let area = if pulse > 0.0 { transmit * range * range * width } else { 1.0 };
            let corrected =
                measured - fixed + spreading * log10(range) + absorbed * range - 10.0 * log10(area);
            let level = if calibrated { measured } else { corrected };
            [if level.abs() < 1000.0 { level } else { f32::NAN }]
        },
        #[inline(always)]
        |out, _, [level]| out.push(level),
    );
}

/// The mean level at each angle of view, for one sonar head.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AngleResponse(Vec<BackscatterCell>);

impl Default for AngleResponse {
    fn default() -> Self {
        Self(vec![BackscatterCell::default(); BINS])
    }
}

/// The angle of view in degrees from 90 to port, to 0.1 degree.
#[inline(always)]
fn bin(across: f32, below: f32) -> f32 {
    90.0 + coarse_atan2_degrees(across, below)
}

impl AngleResponse {
    /// Adds the level of one sounding.
    #[inline]
    pub fn add(&mut self, sounding: &Sounding, level: f32) {
        self.0[((bin(sounding.across, sounding.below) + 0.5) as usize).min(BINS - 1)]
            .merge(&BackscatterCell::of(level));
    }

    /// Adds another response.
    pub fn merge(&mut self, other: &Self) {
        crate::tiles::merge(&mut self.0, &other.0);
    }

    /// Its sums, to be stored.
    pub fn to_words(&self) -> Vec<i64> {
        bytemuck::cast_slice(&self.0).to_vec()
    }

    /// From stored sums.
    pub fn from_words(words: &[i64]) -> Option<Self> {
        (words.len() == 2 * BINS).then(|| Self(bytemuck::cast_slice(words).to_vec()))
    }

    /// The mean level from 30 to 60 degrees on both sides, or at all angles if those were not seen.
    pub fn reference(&self) -> Option<f32> {
        let total = |wanted: &dyn Fn(usize) -> bool| {
            let mut all = BackscatterCell::default();
            self.0
                .iter()
                .enumerate()
                .filter(|(bin, _)| wanted(bin.abs_diff(90)))
                .for_each(|(_, c)| all.merge(c));
            (!all.is_empty()).then(|| all.level())
        };
        total(&|angle| (30..=60).contains(&angle)).or_else(|| total(&|_| true))
    }

    /// What brings levels to what they would be where the mean is `reference`.
    ///
    /// Away from the vertical a response changes slowly, so it is smoothed there: what is sharp in it is a
    /// patch of seabed that ran along a line, and would leave a streak on every other line.
    pub fn angle_gain(&self, reference: f32) -> AngleVaryingGain {
        let seen = |bin: usize| self.0.get(bin).is_some_and(|cell| !cell.is_empty());
        let excess = |bin: usize| {
            let Some(bin) = (0..BINS).filter(|&b| seen(b)).min_by_key(|b| b.abs_diff(bin)) else {
                return 0.0;
            };
            let widest = (bin.abs_diff(90) / 4).min(SMOOTHING);
            let half = (1..=widest).take_while(|&by| seen(bin.wrapping_sub(by)) && seen(bin + by)).count();
            let around = &self.0[bin - half..=bin + half];
            around.iter().map(BackscatterCell::level).sum::<f32>() / around.len() as f32 - reference
        };
        AngleVaryingGain(std::array::from_fn(excess))
    }
}

/// How far the mean level at each angle is above a reference, dB.
#[derive(Clone, Debug)]
pub struct AngleVaryingGain([f32; BINS + 1]);

impl AngleVaryingGain {
    /// Sets `out` to the `levels` of `soundings` with the effect of their angles taken out.
    pub fn apply(&self, soundings: &[Sounding], levels: &[f32], out: &mut Vec<f32>) {
        out.clear();
        lanes::map(
            out,
            soundings.len().min(levels.len()),
            #[inline(always)]
            |_, index| [soundings[index].across, soundings[index].below],
            #[inline(always)]
            |[across, below]| [bin(across, below)],
            #[inline(always)]
            |out, index, [place]| {
                let bin = (place as i32).clamp(0, BINS as i32 - 1);
                let lower = self.0[bin as usize];
                let upper = self.0[bin as usize + 1];
                out.push(levels[index] - lower - (upper - lower) * (place - bin as f32));
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decibels_are_averaged_as_power() {
        // (0.01 + 0.001 + 0.0001 + 0.000001) / 4 is -25.567 dB.
        let level_of = |levels: &[f32]| power_level(snippet_mean(&powers(levels), Scale::Decibel));
        let level = level_of(&[-20.0, -30.0, f32::NAN, -40.0, -60.0]);
        assert!((level + 25.567).abs() < 0.002, "{level}");
        assert!(level_of(&[]).is_nan() && level_of(&[f32::NEG_INFINITY]).is_nan());
    }

    #[test]
    fn absorption_has_its_published_size() {
        assert!((absorption(100e3) - 34.0).abs() < 1.5 && (absorption(400e3) - 101.0).abs() < 5.0);
    }
}
