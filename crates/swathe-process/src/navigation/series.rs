//! Values in order of time, interpolated but never across a gap.

use std::ops::{Add, Mul, Sub};

use swathe_model::Time;

use crate::geodesy::wrap;
use crate::statistics::median;

/// A clock that steps back by more than this has been set, rather than read out of turn, s.
pub(super) const CLOCK_STEP: f64 = 1.0;

/// Values in order of time.
#[derive(Clone, Debug)]
pub struct Series<T> {
    samples: Vec<(Time, T)>,
    interval: f64,
    gap: f64,
    ambiguous: usize,
}

impl<T: Copy + PartialEq> Series<T> {
    /// From samples in their order of arrival; `None` if none is usable. A pause is a gap when it is longer
    /// than both `gap` seconds and five usual intervals.
    pub fn new(mut samples: Vec<(Time, T)>, gap: f64) -> Option<Self> {
        let every = samples.len() / 1000 + 1;
        let steps = samples.windows(2).step_by(every).map(|pair| pair[1].0.since(pair[0].0));
        let interval = median(steps.filter(|&step| step > 0.0)).unwrap_or(0.0).min(12.0 * gap);
        let gap = gap.max(5.0 * interval);
        let mut ambiguous = 0;
        if !samples.is_sorted_by_key(|(time, _)| *time) {
            (samples, ambiguous) = untangle(&samples, gap);
        }
        samples.dedup_by_key(|(time, _)| *time);
        (!samples.is_empty()).then_some(Self { samples, interval, gap, ambiguous })
    }

    /// The samples.
    pub fn samples(&self) -> &[(Time, T)] {
        &self.samples
    }

    /// The usual time between samples, s.
    pub fn interval(&self) -> f64 {
        self.interval
    }

    /// How many samples were dropped because the clock was set back and passed their times twice.
    pub fn ambiguous(&self) -> usize {
        self.ambiguous
    }

    /// The pauses that are too long to interpolate across.
    pub fn gaps(&self) -> impl Iterator<Item = (Time, Time)> + '_ {
        self.samples.windows(2).map(|pair| (pair[0].0, pair[1].0)).filter(|&(a, b)| self.is_gap(a, b))
    }

    pub(super) fn is_gap(&self, from: Time, to: Time) -> bool {
        to.since(from) > self.gap
    }

    /// How long a value may stand in for its missing neighbour, at either end and beside a gap, s.
    pub(super) fn reach(&self) -> f64 {
        (1.5 * self.interval).max(self.gap / 10.0)
    }

    /// The samples on both sides of `time` and how far it lies from the first to the second. Just outside
    /// the samples or just inside a gap, both are the nearest one.
    #[inline]
    pub fn around(&self, time: Time) -> Option<([(Time, T); 2], f64)> {
        self.around_before(count_until(&self.samples, time), time)
    }

    /// The same, where `next` is the place of the first sample after `time`.
    #[inline]
    pub(crate) fn around_before(&self, next: usize, time: Time) -> Option<([(Time, T); 2], f64)> {
        let before = self.samples.get(next.wrapping_sub(1));
        let after = self.samples.get(next);
        if let (Some(&a), Some(&b)) = (before, after)
            && !self.is_gap(a.0, b.0)
        {
            return Some(([a, b], time.since(a.0) / b.0.since(a.0)));
        }
        let near = before.into_iter().chain(after).find(|(at, _)| time.since(*at).abs() <= self.reach())?;
        Some(([*near; 2], 0.0))
    }

    /// The value at `time`.
    #[inline]
    pub fn at(&self, time: Time) -> Option<T>
    where
        T: Add<Output = T> + Sub<Output = T> + Mul<f64, Output = T>,
    {
        self.around(time).map(|([(_, a), (_, b)], share)| a + (b - a) * share)
    }
}

impl Series<f64> {
    /// The angle at `time`, interpolated the short way round.
    #[inline]
    pub fn angle_at(&self, time: Time) -> Option<f64> {
        self.around(time).map(|([(_, a), (_, b)], share)| a + wrap(b - a) * share)
    }
}

/// How many of `samples`, which are in order, are not later than `time`. Sensors keep a steady rate, so the
/// search starts where that would put it.
#[inline]
pub(crate) fn count_until<T>(samples: &[(Time, T)], time: Time) -> usize {
    let (Some((first, _)), Some((last, _))) = (samples.first(), samples.last()) else { return 0 };
    let share = time.0.saturating_sub(first.0) as f64 / last.0.saturating_sub(first.0) as f64;
    let guess = ((share * (samples.len() - 1) as f64) as usize).min(samples.len() - 1);
    let mut from = guess;
    let mut to = guess + 1;
    let mut step = 1;
    while from > 0 && samples[from].0 > time {
        (from, to, step) = (from.saturating_sub(step), from, 4 * step);
    }
    while to < samples.len() && samples[to].0 <= time {
        from = to;
        to = samples.len().min(to + step);
        step *= 4;
    }
    from + samples[from..to].partition_point(|(at, _)| *at <= time)
}

/// Sorts samples by time. Where the clock was set back, two different stretches claim the same times and
/// nothing says which a ping belongs to: both are dropped and counted. A block that is only repeated is kept.
fn untangle<T: Copy + PartialEq>(samples: &[(Time, T)], gap: f64) -> (Vec<(Time, T)>, usize) {
    let mut run = vec![0u32; samples.len()];
    for i in 1..samples.len() {
        run[i] = run[i - 1] + u32::from(samples[i - 1].0.since(samples[i].0) > CLOCK_STEP);
    }
    let mut order: Vec<usize> = (0..samples.len()).collect();
    order.sort_by_key(|&i| samples[i].0);
    order.dedup_by_key(|i| samples[*i]);
    let mut rank = vec![None; samples.len()];
    order.iter().enumerate().for_each(|(place, &i)| rank[i] = Some(place));
    // The rank up to which samples are dropped, from each rank at which another run cuts in.
    let mut until = vec![0; order.len()];
    for (i, pair) in rank.windows(2).enumerate() {
        if let [Some(from), Some(to)] = *pair
            && to > from + 1
            && run[order[from + 1]] != run[i]
            && samples[i + 1].0.since(samples[i].0) <= gap
        {
            until[from] = to + 1;
        }
    }
    let mut kept = Vec::with_capacity(order.len());
    let mut dropping = 0;
    for (place, &i) in order.iter().enumerate() {
        dropping = dropping.max(until[place]);
        if place >= dropping {
            kept.push(samples[i]);
        }
    }
    let dropped = order.len() - kept.len();
    (kept, dropped)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_counts_as_a_plain_one_does() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let mut now = random.i64(-1000..1000);
            let count = random.usize(..400) >> random.u32(..8);
            let pause = |_| {
                now += random.i64(0..10) << if random.u8(..) < 8 { random.u32(..40) } else { 0 };
                (Time(now), ())
            };
            let samples: Vec<_> = (0..count).map(pause).collect();
            let near = samples.iter().flat_map(|(at, ())| [at.0 - 1, at.0, at.0 + 1]);
            for time in near.chain([i64::MIN, 0, i64::MAX]).map(Time) {
                assert_eq!(
                    count_until(&samples, time),
                    samples.iter().filter(|(at, ())| *at <= time).count()
                );
            }
        }
    }
}
