//! The median filter before each node of CUBE. It holds extreme depths back until the others have formed a
//! hypothesis, and drops those that stand far apart.

use super::hypotheses::Estimate;

const LENGTH: usize = 11;
/// An estimate is dropped when its squared residual is this many times the variance of the others. It is
/// about the 0.1% point of the F distribution.
const QUOTIENT_LIMIT: f64 = 30.0;
/// Outliers are looked for when the intervals of this many deviations around the two ends do not meet.
const DEVIATIONS_APART: f32 = 2.56;

/// An estimate as a positive float that sorts by depth, so that the queue needs only minima and maxima, and
/// no branches. The high half counts tenths of a millimetre, and the low half has the bits of the variance.
#[derive(Clone, Copy)]
struct Entry(f64);

impl Entry {
    const NONE: Self = Self(f64::INFINITY);
    const PER_METRE: f64 = 1e4;
    const ZERO_DEPTH: f64 = (1 << 30) as f64;
    /// Depths within this keep the high half among the exponents of normal floats, m.
    const DEEPEST: f64 = 1e5;

    #[inline]
    fn new(estimate: Estimate) -> Self {
        let depth = f64::from(estimate.depth).clamp(-Self::DEEPEST, Self::DEEPEST);
        let units = (depth * Self::PER_METRE + (Self::ZERO_DEPTH + 0.5)) as u32;
        Self(f64::from_bits(u64::from(units) << 32 | u64::from(estimate.variance.to_bits())))
    }

    #[inline]
    fn depth(self) -> f64 {
        (f64::from((self.0.to_bits() >> 32) as u32) - Self::ZERO_DEPTH) * (1.0 / Self::PER_METRE)
    }

    #[inline]
    fn estimate(self) -> Estimate {
        Estimate { depth: self.depth() as f32, variance: f32::from_bits(self.0.to_bits() as u32) }
    }
}

/// The estimates that wait at a node, from the shoalest.
#[derive(Clone)]
pub(super) struct MedianQueue {
    entries: [Entry; LENGTH],
    count: usize,
}

impl Default for MedianQueue {
    fn default() -> Self {
        Self { entries: [Entry::NONE; LENGTH], count: 0 }
    }
}

impl MedianQueue {
    /// Adds an estimate. If the queue is full, its median makes room and is given back.
    #[inline]
    pub(super) fn push(&mut self, estimate: Estimate) -> Option<Estimate> {
        let entry = Entry::new(estimate);
        if self.count < LENGTH {
            self.entries = inserted(self.entries, entry);
            self.count += 1;
            return None;
        }
        let [a, b, c, d, e, median, f, g, h, i, j] = self.entries;
        self.entries = inserted([a, b, c, d, e, f, g, h, i, j, Entry::NONE], entry);
        if self.ends_disagree() {
            self.drop_outliers();
        }
        Some(median.estimate())
    }

    #[inline]
    fn ends_disagree(&self) -> bool {
        let shoalest = self.entries[0].estimate();
        let deepest = self.entries[LENGTH - 1].estimate();
        let gap = (deepest.depth - shoalest.depth) * (1.0 / DEVIATIONS_APART);
        // The first test follows from the second, and nearly always saves its roots.
        gap * gap >= shoalest.variance + deepest.variance
            && gap >= shoalest.variance.sqrt() + deepest.variance.sqrt()
    }

    fn drop_outliers(&mut self) {
        if self.count < 3 {
            return;
        }
        let held = std::mem::take(self);
        let entries = &held.entries[..held.count];
        let others = (held.count - 1) as f64;
        let mean = entries.iter().map(|entry| entry.depth()).sum::<f64>() / held.count as f64;
        let squared_residual = |entry: &Entry| (entry.depth() - mean).powi(2);
        let spread = entries.iter().map(squared_residual).sum::<f64>() * others / (others * others - 1.0);
        for entry in entries {
            let own = squared_residual(entry);
            if own <= QUOTIENT_LIMIT * (spread - own / (others - 1.0)) {
                self.entries[self.count] = *entry;
                self.count += 1;
            }
        }
    }

    /// Gives up what is left, less outliers, from the median outwards.
    pub(super) fn drain(mut self, mut take: impl FnMut(Estimate)) {
        self.drop_outliers();
        let Some(last) = self.count.checked_sub(1) else { return };
        for step in (0..=last / 2).rev() {
            take(self.entries[step].estimate());
            if last - step != step {
                take(self.entries[last - step].estimate());
            }
        }
    }
}

/// `sorted`, whose last place is free, with `entry` in its place.
#[inline]
fn inserted(sorted: [Entry; LENGTH], entry: Entry) -> [Entry; LENGTH] {
    let mut out = sorted;
    for place in 0..LENGTH {
        let before = if place == 0 { 0.0 } else { sorted[place - 1].0 };
        let lesser = if sorted[place].0 < entry.0 { sorted[place].0 } else { entry.0 };
        out[place] = Entry(if before > lesser { before } else { lesser });
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    fn filtered(depths: &[f32]) -> Vec<f32> {
        let mut queue = MedianQueue::default();
        let mut out: Vec<_> =
            depths.iter().filter_map(|&depth| queue.push(Estimate { depth, variance: 1.0 })).collect();
        queue.drain(|estimate| out.push(estimate));
        out.iter().map(|estimate| estimate.depth).collect()
    }

    #[test]
    fn medians_come_first_and_extremes_last() {
        assert_eq!(filtered(&[2.0, -1.0, 1.0, 0.0]), [0.0, 1.0, -1.0, 2.0]);
        let rising: Vec<_> = (0..13).map(|depth| depth as f32).collect();
        assert_eq!(filtered(&rising), [5.0, 6.0, 7.0, 4.0, 8.0, 3.0, 9.0, 2.0, 10.0, 1.0, 11.0, 0.0, 12.0]);
    }

    #[test]
    fn a_lone_spike_is_dropped_and_equal_depths_are_kept() {
        assert_eq!(filtered(&[20.0, 20.5, 9.0, 20.25, 19.75]), [20.0, 20.25, 19.75, 20.5]);
        assert_eq!(filtered(&[4321.1; 30]).len(), 30);
    }
}
