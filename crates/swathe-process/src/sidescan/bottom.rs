//! The edges in one ping at which the seabed may begin.

use std::ops::Range;

use super::{Echo, Side, log2};
use crate::lanes;

/// The strength of pings is compared in this many parts of the range.
pub(super) const SEGMENTS: usize = 8;
/// A trace is searched in about this many steps.
const STEPS: usize = 512;
/// Levels are raised by this share of the mean, so that a silent water column has a logarithm.
const FLOOR: f32 = 0.01;
/// The transmit pulse fills this share of the range.
const BLANK: f64 = 0.012;
/// The seabed begins with a rise of at least this, and stays this far above the water, in factors of two.
const LEAST_RISE: f32 = 0.3;
const LEAST_CONTRAST: f32 = 0.6;
/// The most edges that are kept of one ping.
pub(super) const MOST_EDGES: usize = 4;
/// A rise at the recorded altitude confirms it if it is at least this, in factors of two.
const CONFIRMING_RISE: f32 = 0.5;
/// So does an edge between these shares of it. The seabed's echo starts before an altimeter's on a slope, but an
/// altitude that is short of the echo puts the water column in the mosaic.
const CONFIRMING_SHARES: [f64; 2] = [0.9, 1.01];
/// Either must have this share of the strength of the strongest edge.
const CONFIRMING_STRENGTH: f32 = 0.5;
/// A target is this share of the way from the water's level to the seabed's.
const TARGET_LEVEL: f32 = 1.05;
/// An edge between these shares of the towfish's depth may be the surface, and keeps this share of its strength.
const SURFACE_SHARES: [f64; 2] = [0.8, 1.25];
const SURFACE_STRENGTH: f32 = 0.45;

/// A range at which the seabed may begin.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Edge {
    /// Its slant range, m.
    pub range: f32,
    /// The rise across it plus the contrast between all before it and what follows, in factors of two.
    pub strength: f32,
}

/// What the samples of one ping say about its altitude.
#[derive(Clone, Debug, Default)]
pub(super) struct Edges {
    /// The strongest first.
    pub found: Vec<Edge>,
    /// The step of range in which they were searched for, m.
    pub step: f32,
    /// There is an edge at the recorded altitude.
    pub confirm_recorded: bool,
    /// The nearest range at which either side heard something stronger than the seabed, m.
    pub first_target: Option<f32>,
}

/// What is known of a ping besides its samples, m.
#[derive(Clone, Copy)]
pub(super) struct Hints {
    pub recorded_altitude: Option<f64>,
    pub depth: Option<f64>,
    pub blanking: f64,
}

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
            let mut means = vec![0.0; samples.len() / N];
            lanes::widest(
                #[inline(always)]
                || {
                    for (mean, step) in means.iter_mut().zip(samples.as_chunks::<N>().0) {
                        *mean = step.iter().sum::<f32>() / N as f32;
                    }
                },
            );
            means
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
        lanes::change(&mut levels, |level| log2(level + floor));
        Self { levels, samples }
    }

    /// The mean level of each of [`SEGMENTS`] equal parts of the range, if it is long enough to have them.
    pub fn segments(&self) -> Option<[f32; SEGMENTS]> {
        let length = self.levels.len() / SEGMENTS;
        // The parts are summed side by side, so that no addition waits for the one before.
        let parts: [_; SEGMENTS] = std::array::from_fn(|part| &self.levels[part * length..][..length]);
        let mut sums = [0.0; SEGMENTS];
        for at in 0..length {
            sums.iter_mut().zip(parts).for_each(|(sum, part)| *sum += part[at]);
        }
        (length > 0).then(|| sums.map(|sum| sum / length as f32))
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
        let mut sums = Vec::with_capacity(levels.len() + 1);
        let mut total = 0.0;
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

    /// The steps at which an edge can be.
    fn searched(&self) -> Range<usize> {
        let count = self.sums.len() - 1;
        self.blank + 2..count - count / 8
    }

    /// The steps on either side of `at` over which its rise is measured.
    #[inline]
    fn rise_span(&self, at: usize) -> usize {
        (3 + at / 32).min(self.sums.len() - 1 - at)
    }

    /// The strength of an edge at `at` that rises by at least `least_rise`. The contrast of what follows with all
    /// that came before tells the seabed from a fish or the far edge of a shadow.
    #[inline(always)]
    fn strength(&self, at: usize, least_rise: f32) -> Option<f32> {
        // Speckle has many rises and little contrast, so that is the quicker test.
        let [water, seabed] = self.around(at);
        if seabed - water < LEAST_CONTRAST {
            return None;
        }
        let span = self.rise_span(at);
        let rise = self.mean(at, at + span) - self.mean(at.saturating_sub(span).max(self.blank), at);
        (rise >= least_rise).then_some(rise + seabed - water)
    }

    /// The steepest place near `at`, which is the edge itself.
    fn steepest(&self, at: usize) -> usize {
        let reach = 1 + at / 32;
        let steepness = |at: &usize| self.mean(*at, at + 2) - self.mean(at - 2, *at);
        let nearby = at.saturating_sub(reach).max(self.blank + 2)..(at + reach + 1).min(self.sums.len() - 2);
        nearby.max_by(|a, b| steepness(a).total_cmp(&steepness(b))).unwrap_or(at)
    }

    /// The steps before `end` at which the strength peaks, each with its strength, the strongest first.
    fn peaks(&self, end: usize) -> Vec<(usize, f32)> {
        let mut peaks = Vec::<(usize, f32)>::new();
        for at in self.searched().take_while(|at| *at < end) {
            let Some(strength) = self.strength(at, LEAST_RISE) else { continue };
            match peaks.last_mut().filter(|(last, _)| at - *last <= self.rise_span(at)) {
                Some(last) if strength > last.1 => *last = (at, strength),
                Some(_) => {}
                None => peaks.push((at, strength)),
            }
        }
        peaks.sort_by(|a, b| b.1.total_cmp(&a.1));
        peaks
    }

    /// Whether the level falls back towards the water's after `at`, as it does behind a burst but not on the seabed.
    fn falls_back(&self, at: usize) -> bool {
        let count = self.sums.len() - 1;
        let from = (at + at / 2 + count / 32).min(count - 1);
        let [water, seabed] = self.around(at);
        self.mean(from, (from + at / 2 + count / 32).min(count)) < water + (seabed - water) / 3.0
    }

    /// The first step, from a third of the way to `edge` up to it, at which a target lasts for two steps.
    fn first_target(&self, edge: usize) -> Option<usize> {
        let [water, seabed] = self.around(edge);
        let is_loud = |at: usize| self.mean(at, at + 1) > water + TARGET_LEVEL * (seabed - water);
        ((edge / 3).max(self.blank)..=edge).find(|&at| is_loud(at) && is_loud(at + 1))
    }

    /// How many steps of `span` are more than `share` of the way from the water's level to that of the seabed
    /// behind `edge`.
    fn loud(&self, span: Range<usize>, edge: usize, share: f32) -> usize {
        let [water, seabed] = self.around(edge);
        span.filter(|&at| self.mean(at, at + 1) > water + share * (seabed - water)).count()
    }
}

/// Where one side has heard something stronger than the seabed before `edge`, and the other has seen seabed all
/// the way, `edge` is the end of the shadow of a wreck. This gives the edge of the clear side.
fn before_shadow(sides: &[Sums; 2], edge: usize) -> Option<usize> {
    let sooner = (edge / 3).max(sides[0].blank)..edge - 1;
    let clear =
        [0, 1].into_iter().filter(|side| sides[1 - side].loud(sooner.clone(), edge, TARGET_LEVEL) > 1);
    let unbroken = clear.map(|side| &sides[side]).filter_map(|side| {
        let at = side.steepest(side.peaks(edge - 1).first()?.0);
        (at + 2 < edge && 10 * side.loud(at..edge, at, 0.5) >= 9 * (edge - at)).then_some(at)
    });
    unbroken.max()
}

impl Edges {
    /// Searches one ping. The seabed is under both sides, so the weaker of the two is searched: a wreck or a wake
    /// on one side is passed over.
    pub fn of(echoes: &[Echo], envelopes: &[Envelope], hints: Hints) -> Self {
        // A side that is dead has nothing to say.
        let live = |levels: &[f32]| levels.iter().any(|level| (level - levels[0]).abs() > LEAST_RISE);
        let usable = echoes.iter().zip(envelopes);
        let usable =
            usable.filter(|(echo, envelope)| !echo.rejected && !echo.ground_range && live(&envelope.levels));
        let mut sides =
            Side::BOTH.into_iter().filter_map(|side| usable.clone().find(|(e, _)| e.side == side));
        let Some((echo, envelope)) = sides.next() else { return Self::default() };
        let alike = |(other, _): &(&Echo, _)| {
            other.samples.len() == echo.samples.len() && (other.range() / echo.range() - 1.0).abs() < 0.01
        };
        let one = &envelope.levels;
        let other = &sides.next().filter(alike).map_or(envelope, |(_, other)| other).levels;
        let step = echo.spacing * envelope.samples as f64;
        let place = |range: f64| (((range - echo.first) / step) as usize).min(one.len());
        let range_at = |at: usize| echo.first + (at as f64 + 0.5) * step;
        let blank = place(hints.blanking.max(BLANK * echo.range()));

        let mean = |levels: &[f32]| levels.iter().step_by(4).sum::<f32>() / levels.len().div_ceil(4) as f32;
        let means = [mean(one), mean(other)];
        let weaker = Sums::new(one.iter().zip(other).map(|(a, b)| (a - means[0]).min(b - means[1])), blank);
        let sides = [(one, means[0]), (other, means[1])]
            .map(|(levels, mean)| Sums::new(levels.iter().map(|v| v - mean), blank));
        let lasts = |at: usize| !sides.iter().all(|side| side.falls_back(at));
        let edge = |at: usize, strength: f32| {
            let range = range_at(at);
            let surface =
                |depth: f64| (SURFACE_SHARES[0] * depth..SURFACE_SHARES[1] * depth).contains(&range);
            let share = if hints.depth.is_some_and(surface) { SURFACE_STRENGTH } else { 1.0 };
            Edge { range: range as f32, strength: strength * share }
        };

        let peaks = weaker.peaks(usize::MAX).into_iter().filter(|(at, _)| lasts(*at)).take(MOST_EDGES);
        let mut found = Vec::with_capacity(MOST_EDGES);
        let mut first_target = None;
        for (rank, (at, strength)) in peaks.enumerate() {
            let at = weaker.steepest(at);
            if rank == 0 {
                first_target =
                    sides.iter().filter_map(|side| side.first_target(at)).min().map(|at| range_at(at) as f32);
            }
            let clear = if rank == 0 { before_shadow(&sides, at) } else { None };
            found.push(edge(clear.unwrap_or(at), strength));
        }
        found.retain(|edge| edge.range > 0.0);
        found.sort_by(|a, b| b.strength.total_cmp(&a.strength));

        let confirm_recorded = hints.recorded_altitude.is_some_and(|recorded| {
            let least = CONFIRMING_STRENGTH * found.first().map_or(0.0, |edge| edge.strength);
            let strong =
                || found.iter().filter(|edge| edge.strength >= least).map(|edge| f64::from(edge.range));
            let near = CONFIRMING_SHARES[0] * recorded - step..=CONFIRMING_SHARES[1] * recorded + step;
            let at = place(recorded);
            // The rise of an edge just beyond it shows at the recorded altitude too.
            let rises = weaker.searched().contains(&at)
                && !strong()
                    .any(|range| (*near.end()..range_at(at + weaker.rise_span(at) + 1)).contains(&range))
                && weaker.strength(at, CONFIRMING_RISE).is_some_and(|own| edge(at, own).strength >= least)
                && lasts(at);
            rises || strong().any(|range| near.contains(&range))
        });
        Self { found, step: step as f32, confirm_recorded, first_target }
    }
}
