//! Angles and lengths without their spikes, and means over time.

use swathe_model::{Anchor, Time};

use crate::geodesy::wrap;
use crate::navigation::{Measure, Navigation, count_until};

/// Smoothing takes this many values on either side.
const TAPS: u32 = 6;
/// One angle that is further than this from both its neighbours, which agree, is a spike, rad.
const ANGLE_SPIKE: f64 = 0.1;
/// And so is one length, m.
const LENGTH_SPIKE: f64 = 3.0;

/// Reads a line's series past their spikes.
pub(super) struct Sensors<'a> {
    pub navigation: &'a Navigation,
    /// Of motion that comes straight from its sensor, s.
    pub latency: f64,
    /// A spike was passed over.
    pub despiked: bool,
}

impl Sensors<'_> {
    /// The value at `time`, and whether a spike was passed over for it.
    fn read(&self, measure: Measure, time: Time) -> Option<(f64, bool)> {
        let chosen = self.navigation.series(measure)?;
        let angle = !matches!(measure, Measure::Reading(_));
        let time =
            if angle && chosen.origin.anchor == Anchor::Sensor { time.after(self.latency) } else { time };
        let samples = chosen.values.samples();
        let next = count_until(samples, time);
        let before = next.saturating_sub(1);
        let from = samples[before].0;
        let to = samples[(before + 1).min(samples.len() - 1)].0;
        // Lengths change slowly and are often logged only when they do, so the last one holds.
        let (first, second, share) = match chosen.values.around_before(next, time) {
            Some(([a, b], share)) if a.0 != b.0 => (before, before + 1, share),
            Some(([a, _], _)) if a.0 == to && from != to => (before + 1, before + 1, 0.0),
            None if angle => return None,
            _ => (before, before, 0.0),
        };
        let apart = |a: f64, b: f64| if angle { wrap(b - a) } else { b - a };
        let sound = |at: usize| match samples.get(at.wrapping_sub(1)..at + 2) {
            Some(&[(_, a), (_, own), (_, b)]) => {
                let least = if angle { ANGLE_SPIKE } else { LENGTH_SPIKE };
                let between = apart(a, b);
                let spike = apart(a, own).abs().min(apart(b, own).abs()) > least + 2.0 * between.abs();
                (if spike { a + between / 2.0 } else { own }, spike)
            }
            _ => (samples[at].1, false),
        };
        let (a, spike_a) = sound(first);
        let (b, spike_b) = sound(second);
        Some((a + apart(a, b) * share, spike_a || spike_b && share > 0.0))
    }

    pub fn at(&mut self, measure: Measure, time: Time) -> Option<f64> {
        let (value, spike) = self.read(measure, time)?;
        self.despiked |= spike;
        Some(value)
    }

    /// How far the mean of an angle over `window` seconds around `time` is above `own`.
    pub fn excess(&self, measure: Measure, time: Time, own: f64, window: f64) -> f64 {
        let above = |time| self.read(measure, time).map(|(angle, _)| wrap(angle - own));
        balanced_mean(window, |step| Some([(above(time.after(-step))? + above(time.after(step))?) / 2.0]))[0]
    }
}

/// The mean, under a triangle `window` seconds wide, of something that is zero in the middle. `pair` gives the
/// mean of its values so many seconds before and after: taken in pairs, they leave steady motion as it is.
pub(super) fn balanced_mean<const N: usize>(window: f64, pair: impl Fn(f64) -> Option<[f64; N]>) -> [f64; N] {
    let mut sum = [0.0; N];
    let mut weights = 0.5;
    for share in (1..=TAPS).filter(|_| window > 0.0).map(|tap| f64::from(tap) / f64::from(TAPS + 1)) {
        let Some(values) = pair(share * window / 2.0) else { break };
        sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += (1.0 - share) * value);
        weights += 1.0 - share;
    }
    sum.map(|sum| sum / weights)
}
