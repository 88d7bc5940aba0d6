//! Finds the first return of the seabed in one ping.

use std::ops::Range;

use super::{Echo, Side, log2};

/// A trace is searched in about this many steps.
const STEPS: usize = 512;
/// Levels are raised by this share of the mean, so that a silent water column has a logarithm.
const FLOOR: f32 = 0.01;
/// The transmit pulse fills this share of the range.
const BLANK: f64 = 0.012;
/// The seabed begins with a rise of at least this, and stays this far above the water, in factors of two.
const LEAST_RISE: f32 = 0.3;
const LEAST_CONTRAST: f32 = 0.6;
/// What an edge gains by lying within a tenth of the recorded altitude.
const EXPECTED: f32 = 1.0;

/// The logarithms of an echo's mean amplitude in steps of range.
#[derive(Clone, Debug, Default)]
pub(super) struct Envelope {
    pub levels: Vec<f32>,
    /// The samples in one step.
    pub samples: usize,
}

impl Envelope {
    pub fn of(echo: &Echo) -> Self {
        fn means<const N: usize>(samples: &[f32]) -> Vec<f32> {
            samples.as_chunks::<N>().0.iter().map(|step| step.iter().sum::<f32>() / N as f32).collect()
        }
        let samples = (echo.samples.len() / STEPS).max(1);
        let mut levels = match samples {
            2 => means::<2>(&echo.samples),
            4 => means::<4>(&echo.samples),
            8 => means::<8>(&echo.samples),
            n => echo.samples.chunks_exact(n).map(|step| step.iter().sum::<f32>() / n as f32).collect(),
        };
        let some = levels.iter().skip(levels.len() / 16).step_by(8);
        let floor = (FLOOR * some.clone().sum::<f32>() / some.count().max(1) as f32).max(1e-30);
        levels.iter_mut().for_each(|level| *level = log2(*level + floor));
        Self { levels, samples }
    }
}

/// Running sums of levels, which give the mean of any span at once.
struct Sums {
    sums: Vec<f32>,
    /// The first step behind the transmit pulse.
    blank: usize,
}

impl Sums {
    fn new(levels: impl ExactSizeIterator<Item = f32>, blank: usize) -> Self {
        let (mut sums, mut total) = (Vec::with_capacity(levels.len() + 1), 0.0);
        sums.push(0.0);
        sums.extend(levels.map(|level| {
            total += level;
            total
        }));
        Self { sums, blank }
    }

    #[inline]
    fn mean(&self, from: usize, to: usize) -> f32 {
        (self.sums[to] - self.sums[from]) / (to - from) as i32 as f32
    }

    /// The mean levels of all that lies before `at`, and of what follows it for half as far again.
    #[inline]
    fn around(&self, at: usize) -> [f32; 2] {
        let count = self.sums.len() - 1;
        [self.mean(self.blank, at), self.mean(at, (at + at / 2 + count / 32).min(count))]
    }

    /// The step before `end` at which the seabed begins. Each is scored by the rise across it, and by how far what
    /// follows stands above all that came before, which a fish or the far edge of a shadow does not.
    fn edge(&self, end: usize, expected: &Range<usize>) -> Option<usize> {
        let (count, blank) = (self.sums.len() - 1, self.blank);
        let (mut best, mut found) = (f32::MIN, None);
        for at in blank + 2..end.min(count - count / 8) {
            let short = (3 + at / 32).min(count - at);
            let rise = self.mean(at, at + short) - self.mean(at.saturating_sub(short).max(blank), at);
            if rise < LEAST_RISE {
                continue;
            }
            let [water, seabed] = self.around(at);
            let score = rise + seabed - water + if expected.contains(&at) { EXPECTED } else { 0.0 };
            if seabed - water >= LEAST_CONTRAST && score > best {
                (best, found) = (score, Some(at));
            }
        }
        // The edge itself is the steepest place nearby.
        let (at, reach) = found.map(|at| (at, 1 + at / 32))?;
        let steepness = |at: &usize| self.mean(*at, at + 2) - self.mean(at - 2, *at);
        let nearby = at.saturating_sub(reach).max(blank + 2)..(at + reach + 1).min(count - 1);
        nearby.max_by(|a, b| steepness(a).total_cmp(&steepness(b)))
    }

    /// How many steps of `span` are more than `share` of the way from the water's level to that of the seabed
    /// behind `edge`.
    fn loud(&self, span: Range<usize>, edge: usize, share: f32) -> usize {
        let [water, seabed] = self.around(edge);
        span.filter(|&at| self.mean(at, at + 1) > water + share * (seabed - water)).count()
    }
}

/// The slant range at which the seabed begins, if it can be seen.
///
/// The seabed is under both sides, so the weaker of the two is searched: a wreck or a wake on one side is
/// passed over.
pub(super) fn first_return(echoes: &[Echo], envelopes: &[Envelope], expected: Option<f64>) -> Option<f64> {
    // A side that is dead has nothing to say.
    let live = |levels: &[f32]| levels.iter().any(|level| (level - levels[0]).abs() > LEAST_RISE);
    let usable =
        echoes.iter().zip(envelopes).filter(|(e, o)| !e.rejected && !e.ground_range && live(&o.levels));
    let mut sides = Side::BOTH.into_iter().filter_map(|side| usable.clone().find(|(e, _)| e.side == side));
    let (echo, envelope) = sides.next()?;
    let alike = |(other, _): &(&Echo, _)| {
        other.samples.len() == echo.samples.len() && (other.range() / echo.range() - 1.0).abs() < 0.01
    };
    let (one, other) = (&envelope.levels, &sides.next().filter(alike).map_or(envelope, |(_, o)| o).levels);
    let step = echo.spacing * envelope.samples as f64;
    let place = |range: f64| (((range - echo.first) / step) as usize).min(one.len());
    let blank = place(BLANK * echo.range());
    let expected = expected.map_or(0..0, |range| place(0.9 * range)..place(1.1 * range) + 2);

    let mean = |levels: &[f32]| levels.iter().step_by(4).sum::<f32>() / levels.len().div_ceil(4) as f32;
    let means = [mean(one), mean(other)];
    let weaker = one.iter().zip(other).map(|(a, b)| (a - means[0]).min(b - means[1]));
    let mut edge = Sums::new(weaker, blank).edge(usize::MAX, &expected)?;

    // Where one side has heard something stronger than the seabed sooner, and the other has seen seabed all the
    // way, that was the end of the shadow of a wreck.
    let sides = [(one, means[0]), (other, means[1])]
        .map(|(levels, mean)| Sums::new(levels.iter().map(|v| v - mean), blank));
    let sooner = (edge / 3).max(blank)..edge - 1;
    let clear = [0, 1].into_iter().filter(|side| sides[1 - side].loud(sooner.clone(), edge, 1.05) > 1);
    let unbroken = clear.map(|side| &sides[side]).filter_map(|side| {
        let at = side.edge(edge - 1, &expected)?;
        (at + 2 < edge && 10 * side.loud(at..edge, at, 0.5) >= 9 * (edge - at)).then_some(at)
    });
    edge = unbroken.max().unwrap_or(edge);
    Some(echo.first + (edge as f64 + 0.5) * step).filter(|range| *range > 0.0)
}
