//! Empirical gain normalisation.
//!
//! The level of an echo, in decibels, is taken as the sum of a curve of angle (the beam's pattern and the
//! seabed's response), a curve of slant range (what the time-varied gain has left), and one number for each
//! line and range setting. The three are fitted to samples of all lines by medians, so targets do not count.

use serde::{Deserialize, Serialize};

use super::sample::{PER_DB, Where};
use super::{Echo, GainSample, OCTAVE_DB, Row, exp2, levels, log2};
use crate::statistics::weighted_median;

/// The steps of the curves.
const ANGLES: usize = 96;
const RANGES: usize = 255;
const ROUNDS: usize = 8;

/// From 0 straight down to [`ANGLES`] at the horizon.
#[inline]
pub(super) fn angle_axis(ground: f32, height: f32) -> f32 {
    (ANGLES as f32 - 0.01) * ground / (ground + height + 1e-6)
}

/// Sixteen steps for each doubling from half a metre.
#[inline]
pub(super) fn range_axis(slant: f32) -> f32 {
    (16.0 * log2(slant + 0.5) + 16.0).clamp(0.0, RANGES as f32 - 0.01)
}

/// Names a range setting: there are four for each doubling.
pub(super) fn setting_of(range: f64) -> u8 {
    (4.0 * log2(range as f32) + 16.3) as u8
}

/// How the level of one sonar changes with angle and with range, on each side.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Curves {
    angle: [Vec<i16>; 2],
    range: [Vec<i16>; 2],
}

/// The level of one line at each of its range settings.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Levels(Vec<(u8, i16)>);

/// The median level at one place in the fan of one line, less all that has been fitted.
struct Residual {
    /// Its step in each of the three terms: the line and setting, the angle, and the range.
    steps: [usize; 3],
    level: f32,
    weight: f32,
}

/// Moves the median of the residuals at each step of one term into `values`, which is a curve for each `side`
/// steps if that is given. It says which steps have any.
fn polish(residuals: &mut [Residual], term: usize, values: &mut [f32], side: Option<usize>) -> Vec<bool> {
    let mut groups = vec![Vec::new(); values.len()];
    residuals.iter().for_each(|r| groups[r.steps[term]].push((f64::from(r.level), f64::from(r.weight))));
    let weights: Vec<_> =
        groups.iter().map(|group| group.iter().map(|(_, w)| *w as f32).sum::<f32>()).collect();
    let mut changes: Vec<_> = groups.into_iter().map(|g| weighted_median(g).unwrap_or(0.0) as f32).collect();
    if let Some(side) = side {
        let smooth = |at: usize| {
            let near =
                (at.saturating_sub(1)..values.len().min(at + 2)).filter(|other| other / side == at / side);
            let near =
                near.map(|other| (changes[other], weights[other] * if other == at { 2.0 } else { 1.0 }));
            let (sum, total) = near.fold((0.0, 0.0), |(s, t), (change, w)| (s + change * w, t + w));
            if total > 0.0 { sum / total } else { 0.0 }
        };
        changes = (0..values.len()).map(smooth).collect();
    }
    values.iter_mut().zip(&changes).for_each(|(value, change)| *value += change);
    residuals.iter_mut().for_each(|r| r.level -= changes[r.steps[term]]);
    weights.into_iter().map(|weight| weight > 0.0).collect()
}

/// The curves of both sides. A step that was not sampled takes the nearest that was.
fn completed(values: &[f32], known: &[bool]) -> [Vec<i16>; 2] {
    let steps = values.len() / 2;
    [0, steps].map(|start| {
        let nearest = |at: usize| (start..start + steps).filter(|&i| known[i]).min_by_key(|i| i.abs_diff(at));
        (start..start + steps).map(|at| nearest(at).map_or(0, |i| values[i].round() as i16)).collect()
    })
}

impl Curves {
    /// The curves of a sonar from samples of its lines, and the levels of each of those. Unless `level_lines`,
    /// they all have the same.
    pub fn fit(samples: &[&GainSample], level_lines: bool) -> (Self, Vec<Levels>) {
        let mut settings: Vec<_> = (samples.iter().enumerate())
            .flat_map(|(line, sample)| sample.medians.iter().map(move |([setting, ..], ..)| (line, *setting)))
            .collect();
        settings.sort_unstable();
        settings.dedup();
        let steps = |line: usize, [setting, side, angle, range]: Where| {
            let (side, angle, range) = (usize::from(side & 1), usize::from(angle), usize::from(range));
            let setting = settings.binary_search(&(line, setting)).ok()?;
            Some([setting, side * ANGLES + angle.min(ANGLES - 1), side * RANGES + range.min(RANGES - 1)])
        };
        let mut residuals = Vec::new();
        for (line, sample) in samples.iter().enumerate() {
            residuals.extend(sample.medians.iter().filter_map(|&(place, level, count)| {
                Some(Residual { steps: steps(line, place)?, level: level.into(), weight: count as f32 })
            }));
        }
        let (mut lines, mut angle, mut range) =
            (vec![0.0; settings.len()], [0.0; 2 * ANGLES], [0.0; 2 * RANGES]);
        let mut curves = Self::default();
        polish(&mut residuals, 0, &mut lines, None);
        for round in 1..=ROUNDS {
            let angles = polish(&mut residuals, 1, &mut angle, Some(ANGLES));
            let ranges = polish(&mut residuals, 2, &mut range, Some(RANGES));
            polish(&mut residuals, 0, &mut lines, None);
            if round == ROUNDS {
                curves = Self { angle: completed(&angle, &angles), range: completed(&range, &ranges) };
            }
        }
        if level_lines {
            let spots =
                samples.iter().enumerate().flat_map(|(line, s)| s.spots.iter().map(move |spot| (line, spot)));
            let spots = spots.filter_map(|(line, &(place, level, at))| {
                let [l, a, r] = steps(line, place)?;
                Some(levels::Spot { line: l, at, excess: f32::from(level) - lines[l] - angle[a] - range[r] })
            });
            let usual = weighted_median(settings.iter().map(|(_, setting)| (f64::from(*setting), 1.0)));
            let reach = exp2((usual.unwrap_or(0.0) as f32 - 16.0) / 4.0);
            let shifts = levels::reconcile(spots.collect(), lines.len(), reach.into());
            lines.iter_mut().zip(shifts).for_each(|(level, shift)| *level += shift);
        } else {
            let common = weighted_median(lines.iter().map(|level| (f64::from(*level), 1.0)));
            lines.fill(common.unwrap_or(0.0) as f32);
        }
        let mut levels = vec![Levels::default(); samples.len()];
        for ((line, setting), level) in settings.into_iter().zip(lines) {
            levels[line].0.push((setting, level.round() as i16));
        }
        (curves, levels)
    }
}

/// What makes the usual seabed 1, at any angle and range, in one band of one line.
#[derive(Clone, Debug)]
pub struct Gain {
    /// For each side, the factor at the middle of each step, with the first and last repeated.
    angle: [[f32; ANGLES + 2]; 2],
    range: [[f32; RANGES + 2]; 2],
    levels: Levels,
}

fn factor(level: i16) -> f32 {
    exp2(-f32::from(level) / (PER_DB * OCTAVE_DB))
}

impl Gain {
    /// From the curves of a sonar and the levels of one of its lines.
    pub fn new(curves: &Curves, levels: &Levels) -> Self {
        fn factors<const N: usize>(curve: &[i16]) -> [f32; N] {
            std::array::from_fn(|at| curve.get(at.clamp(1, N - 2) - 1).map_or(1.0, |level| factor(*level)))
        }
        Self {
            angle: [0, 1].map(|side| factors(&curves.angle[side])),
            range: [0, 1].map(|side| factors(&curves.range[side])),
            levels: levels.clone(),
        }
    }

    /// The factor for `echo` at a ground range and a slant range.
    pub(super) fn of(&self, echo: &Echo, altitude: f64) -> impl Fn(f32, f32) -> f32 {
        #[inline]
        fn between<const N: usize>(factors: &[f32; N], at: f32) -> f32 {
            let whole = ((at + 0.5) as i32 as usize).min(N - 2);
            factors[whole] + (factors[whole + 1] - factors[whole]) * (at + 0.5 - whole as f32)
        }
        let own = setting_of(echo.range());
        let level = self.levels.0.iter().min_by_key(|(setting, _)| setting.abs_diff(own));
        let (common, height) =
            (echo.destripe * level.map_or(1.0, |(_, level)| factor(*level)), altitude as f32);
        let (angle, range) = (&self.angle[echo.side as usize], &self.range[echo.side as usize]);
        move |ground, slant| {
            common * between(angle, angle_axis(ground, height)) * between(range, range_axis(slant))
        }
    }

    /// Fills `out` with the samples of one echo of `row`, normalised and without their stripe. The water column
    /// has the gain of the seabed at 45 degrees, so it stays dark.
    pub fn normalise(&self, row: &Row, echo: &Echo, out: &mut Vec<f32>) {
        let (gain, height) = (self.of(echo, row.altitude), row.altitude as f32);
        let water = gain(height, height * std::f32::consts::SQRT_2);
        out.clear();
        out.extend(echo.samples.iter().enumerate().map(|(at, sample)| {
            let range = (echo.first + (at as f64 + 0.5) * echo.spacing) as f32;
            sample
                * match echo.ground_range {
                    true => gain(range.abs(), (range * range + height * height).sqrt()),
                    false if range > height => gain((range * range - height * height).sqrt(), range),
                    false => water,
                }
        }));
    }
}
