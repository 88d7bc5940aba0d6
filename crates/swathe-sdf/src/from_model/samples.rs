//! Traces as a page needs them: integers that start at the transmission, at a whole number a second.

use swathe_format::{
    Losses,
    adapt::{amplitudes, most_resampled},
};
use swathe_model::Trace;

/// The sampling that all vectors of a page share.
#[derive(Clone, Copy)]
pub(super) struct Timing {
    /// Samples a second.
    pub(super) rate: u32,
    pub(super) count: usize,
}

/// The two-way time to the seabed below a trace that is in ground range; 0 for one in slant range.
fn nadir(trace: &Trace) -> f64 {
    trace
        .ping
        .pose
        .altitude
        .filter(|_| trace.ground_range)
        .map_or(0.0, |metres| trace.ping.travel_time(metres))
}

fn end(trace: &Trace) -> f64 {
    (trace.start + trace.interval * trace.samples.len() as f64).hypot(nadir(trace))
}

impl Timing {
    pub(super) fn can_hold(trace: &Trace) -> bool {
        !trace.samples.is_empty() && trace.interval > 0.0 && end(trace) < 1000.0
    }

    /// The finest sampling of `traces` that reaches the end of the longest in `most` samples.
    pub(super) fn common(traces: &[&Trace], most: usize) -> Self {
        let most = most.min(most_resampled(traces.iter().map(|trace| trace.samples.len()).sum()));
        let finest = traces.iter().map(|trace| 1.0 / trace.interval).fold(0.0, f64::max);
        let end = traces.iter().map(|trace| end(trace)).fold(0.0, f64::max);
        let rate = finest.round().min(((most as f64 + 0.4) / end).floor()).max(1.0) as u32;
        Self { rate, count: ((end * f64::from(rate)).round() as usize).clamp(1, most) }
    }

    /// The amplitudes of `trace` at this sampling.
    pub(super) fn levels(self, trace: &Trace, lost: &mut Losses) -> Vec<f32> {
        let values = amplitudes(trace, lost);
        let level = |index: usize| values.get(index).copied().filter(|value| value.is_finite());
        let (rate, nadir) = (f64::from(self.rate), nadir(trace));
        let (first, step) = (trace.start * rate, trace.interval * rate);
        if trace.ground_range && nadir == 0.0 {
            lost.add("that side-scan is in ground range");
        }
        let drift = (step - 1.0).abs() * trace.samples.len() as f64;
        if nadir == 0.0 && first == 0.0 && drift < 0.5 {
            return (0..self.count).map(|index| level(index).unwrap_or(0.0)).collect();
        }
        if nadir != 0.0 || drift >= 0.5 || (first - first.round()).abs() > 0.01 || first < 0.0 {
            lost.add("the exact times of samples (they are resampled)");
        }
        // Where in the trace, in samples, a place on the page is.
        let source = |place: f64| {
            (((place / rate).powi(2) - nadir * nadir).max(0.0).sqrt() - trace.start) / trace.interval
        };
        let resampled = |index: usize| {
            let [from, middle, to] = [0.0, 0.5, 1.0].map(|part| source(index as f64 + part));
            let covered = from.round() as usize..(to.round() as usize).min(trace.samples.len());
            match covered.len() {
                0 if middle > 0.0 => level(middle as usize).unwrap_or(0.0),
                0 => 0.0,
                many => covered.filter_map(level).sum::<f32>() / many as f32,
            }
        };
        (0..self.count).map(resampled).collect()
    }
}

/// The factor from amplitudes to integers. The first echo sets it for the whole file, so that pings stay
/// comparable.
#[derive(Default)]
pub(super) struct Gain(Option<f64>);

impl Gain {
    /// What turns each of `levels` into a whole number from `least` to `most`.
    pub(super) fn settle(
        &mut self,
        levels: &[Vec<f32>],
        least: f64,
        most: f64,
        lost: &mut Losses,
    ) -> impl Fn(f32) -> f64 + use<> {
        let (mut low, mut high, mut whole) = (0f32, 0f32, true);
        for &level in levels.iter().flatten() {
            (low, high) = (low.min(level), high.max(level));
            whole &= level.abs() >= 8_388_608.0 || level == level as i32 as f32;
        }
        let peak = f64::from(high.max(-low).min(f32::MAX));
        if self.0.is_none() && peak > 0.0 {
            // A quarter of the bits are left for brighter pings.
            let scaled = || (most.powf(0.75) / peak).log2().round().exp2();
            self.0 = Some(if whole && peak <= most { 1.0 } else { scaled() });
        }
        let gain = self.0.unwrap_or(1.0);
        if gain != 1.0 || !whole {
            lost.add("the scale of samples (they are scaled and rounded to integers)");
        }
        if f64::from(high) * gain > most + 1.0 || f64::from(low) * gain < least - 1.0 {
            lost.add("samples beyond the range of the integers (they are clipped)");
        }
        // Casting to an integer cuts towards zero, which this turns into rounding.
        move |level| {
            let scaled = (f64::from(level) * gain).clamp(least, most);
            scaled + 0.5f64.copysign(scaled)
        }
    }
}
