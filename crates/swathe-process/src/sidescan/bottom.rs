//! Finds the first return of the seabed in one ping.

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
pub(super) struct Outline {
    pub levels: Vec<f32>,
    /// The samples in one step.
    pub samples: usize,
}

impl Outline {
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

/// The slant range at which the seabed begins, if it can be seen.
///
/// The seabed is under both sides, so the weaker of the two is searched: a wreck or a wake on one side is
/// passed over. Each step is scored by the rise across it, and by how far what follows it stands above all
/// that came before, which a fish or the far edge of a shadow does not.
pub(super) fn first_return(echoes: &[Echo], outlines: &[Outline], expected: Option<f64>) -> Option<f64> {
    let usable = echoes.iter().zip(outlines).filter(|(echo, _)| !echo.wild && !echo.ground_range);
    let mut sides = Side::BOTH.into_iter().filter_map(|side| usable.clone().find(|(e, _)| e.side == side));
    let (echo, outline) = sides.next()?;
    let alike = |(other, _): &(&Echo, _)| {
        other.samples.len() == echo.samples.len() && (other.range() / echo.range() - 1.0).abs() < 0.01
    };
    let (one, mut other) = (&outline.levels, &outline.levels);
    let mean = |levels: &[f32]| levels.iter().step_by(4).sum::<f32>() / levels.len().div_ceil(4) as f32;
    // A side that is dead, or far weaker, has nothing to say.
    let live = |levels: &[f32]| levels.iter().any(|level| (level - levels[0]).abs() > LEAST_RISE);
    let one = match sides.next().filter(alike) {
        Some((_, second)) if live(&second.levels) => {
            other = &second.levels;
            if live(one) { one } else { other }
        }
        _ => one,
    };
    let (balance, count) = (mean(one) - mean(other), one.len());
    let (mut sums, mut total) = (Vec::with_capacity(count + 1), 0.0);
    sums.push(0.0);
    sums.extend(one.iter().zip(other).map(|(a, b)| {
        total += a.min(b + balance) - one[count / 2];
        total
    }));
    let step = echo.spacing * outline.samples as f64;
    let place = |range: f64| ((range - echo.first) / step) as usize;
    let between = |from: usize, to: usize| (sums[to] - sums[from]) / (to - from) as i32 as f32;
    let blank = place(BLANK * echo.range()).min(count);
    let near = expected.map_or(0..0, |range| place(0.9 * range)..place(1.1 * range).saturating_add(2));
    let (mut best, mut found) = (f32::MIN, None);
    for at in blank + 2..count - count / 8 {
        let short = (3 + at / 32).min(count - at);
        let rise = between(at, at + short) - between(at.saturating_sub(short).max(blank), at);
        if rise < LEAST_RISE {
            continue;
        }
        let contrast = between(at, (at + at / 2 + count / 32).min(count)) - between(blank, at);
        let score = rise + contrast + if near.contains(&at) { EXPECTED } else { 0.0 };
        if contrast >= LEAST_CONTRAST && score > best {
            (best, found) = (score, Some(at));
        }
    }
    // The edge itself is the steepest place nearby.
    let (at, reach) = found.map(|at| (at, 1 + at / 32))?;
    let steepness = |at: &usize| between(*at, at + 2) - between(at - 2, *at);
    let nearby = at.saturating_sub(reach).max(blank + 2)..(at + reach + 1).min(count.saturating_sub(1));
    let edge = nearby.max_by(|a, b| steepness(a).total_cmp(&steepness(b)))?;
    Some(echo.first + (edge as f64 + 0.5) * step).filter(|range| *range > 0.0)
}
