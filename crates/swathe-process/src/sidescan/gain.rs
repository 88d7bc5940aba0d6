//! Empirical gain normalisation.
//!
//! The level of an echo, in decibels, is taken as the sum of a curve of angle (the beam's pattern and the
//! seabed's response), a curve of slant range (what the time-varied gain has left), and one number for each
//! line and range setting. The three are fitted to samples of all lines, robustly, so targets do not count.

use serde::{Deserialize, Serialize};

use super::sample::{FanCell, PER_DB};
use super::{Echo, GainSample, OCTAVE_DB, Row, exp2, levels, log2};
use crate::statistics::{median, weighted_median};

/// The steps of the curves.
const ANGLES: usize = 96;
const RANGES: usize = 255;
const ROUNDS: usize = 8;
/// The most that one level can differ from the fit and still count in full.
const CLIP: f32 = 3.0 * PER_DB;

/// The first passes over the three terms take medians, which need no good start.
const MEDIAN_PASSES: usize = 7;
/// The curve of range has this many steps in each doubling, counted from this range in metres.
const RANGE_STEPS_PER_OCTAVE: f32 = 16.0;
const NEAREST_RANGE: f32 = 0.5;
/// Range settings are numbered with this many in each doubling, and this number for 1 m.
const SETTINGS_PER_OCTAVE: f32 = 4.0;
const ONE_METRE_SETTING: f32 = 16.0;
/// Keeps ranges that are powers of two off the boundary between two settings.
const SETTING_MARGIN: f32 = 0.3;

/// From 0 straight down to [`ANGLES`] at the horizon.
#[inline]
pub(super) fn angle_axis(ground: f32, height: f32) -> f32 {
    (ANGLES as f32 - 0.01) * ground / (ground + height + 1e-6)
}

/// From 0 at the sonar to [`RANGES`], in equal ratios.
#[inline]
pub(super) fn range_axis(slant: f32) -> f32 {
    (RANGE_STEPS_PER_OCTAVE * log2(slant + NEAREST_RANGE) + RANGE_STEPS_PER_OCTAVE)
        .clamp(0.0, RANGES as f32 - 0.01)
}

/// The number of a range setting.
pub(super) fn setting_of(range: f64) -> u8 {
    (SETTINGS_PER_OCTAVE * log2(range as f32) + (ONE_METRE_SETTING + SETTING_MARGIN)) as u8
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

/// The usual level at one place in the fan of one line, less all that has been fitted.
struct Residual {
    /// Its step in each of the three terms: the line and setting, the angle, and the range.
    steps: [usize; 3],
    level: f32,
    weight: f32,
}

/// Moves the centre of the residuals at each step of one term into `values`, and says which steps have any. An
/// early round takes the median; a later one takes a mean in which no residual counts for more than [`CLIP`],
/// since a median leaps from one kind of seabed to another and would draw streaks.
fn median_polish(residuals: &mut [Residual], term: usize, values: &mut [f32], early: bool) -> Vec<bool> {
    let (mut sums, mut weights) = (vec![0.0; values.len()], vec![0.0; values.len()]);
    for Residual { steps, level, weight } in residuals.iter() {
        sums[steps[term]] += level.clamp(-CLIP, CLIP) * weight;
        weights[steps[term]] += weight;
    }
    if early {
        let mut groups = vec![Vec::new(); values.len()];
        residuals.iter().for_each(|r| groups[r.steps[term]].push((f64::from(r.level), f64::from(r.weight))));
        let medians = groups.into_iter().map(|group| weighted_median(group).unwrap_or(0.0) as f32);
        sums = medians.zip(&weights).map(|(median, weight)| median * weight).collect();
    }
    let side = [1, ANGLES, RANGES][term];
    let change = |at: usize| {
        // The beam's pattern is sharp near the nadir. Whatever is sharp elsewhere is the seabed.
        let reach = if term == 1 { 1 + (at % side / 10).min(5) } else { 4 };
        let near =
            (at.saturating_sub(reach)..values.len().min(at + reach + 1)).filter(|i| i / side == at / side);
        let share = |other: usize| (reach + 1 - other.abs_diff(at)) as f32;
        let (sum, total) =
            near.fold((0.0, 0.0), |(s, t), i| (s + sums[i] * share(i), t + weights[i] * share(i)));
        if total > 0.0 { sum / total } else { 0.0 }
    };
    let changes: Vec<_> = (0..values.len()).map(change).collect();
    values.iter_mut().zip(&changes).for_each(|(value, change)| *value += change);
    residuals.iter_mut().for_each(|r| r.level -= changes[r.steps[term]]);
    weights.into_iter().map(|weight| weight > 0.0).collect()
}

/// The curves of both sides of one sonar. A step that was not sampled takes the nearest that was.
fn completed(values: &[f32], known: &[bool], sonar: usize, steps: usize) -> [Vec<i16>; 2] {
    [2 * sonar * steps, (2 * sonar + 1) * steps].map(|start| {
        let nearest = |at: usize| (start..start + steps).filter(|&i| known[i]).min_by_key(|i| i.abs_diff(at));
        (start..start + steps).map(|at| nearest(at).map_or(0, |i| values[i].round() as i16)).collect()
    })
}

impl Curves {
    /// From samples of lines, each with the number of its sonar: the curves of each sonar, and the levels of each
    /// line. Unless `level_lines`, the lines of one sonar all have the same.
    pub fn fit(samples: &[(usize, &GainSample)], level_lines: bool) -> (Vec<Self>, Vec<Levels>) {
        let sonars = samples.iter().map(|(sonar, _)| sonar + 1).max().unwrap_or(0);
        let lines = || samples.iter().map(|(_, sample)| sample).enumerate();
        let mut settings: Vec<_> = lines()
            .flat_map(|(line, sample)| sample.levels.iter().map(move |([setting, ..], ..)| (line, *setting)))
            .collect();
        settings.sort_unstable();
        settings.dedup();
        let steps = |line: usize, place: FanCell| {
            let setting = settings.binary_search(&(line, place[0])).ok()?;
            let [_, side, angle, range] = place.map(usize::from);
            let curve = 2 * samples[line].0 + side % 2;
            Some([setting, curve * ANGLES + angle.min(ANGLES - 1), curve * RANGES + range.min(RANGES - 1)])
        };
        let mut residuals = Vec::new();
        for (line, sample) in lines() {
            residuals.extend(sample.levels.iter().filter_map(|&(place, level, count)| {
                Some(Residual { steps: steps(line, place)?, level: level.into(), weight: count as f32 })
            }));
        }
        let mut terms = [settings.len(), 2 * sonars * ANGLES, 2 * sonars * RANGES].map(|n| vec![0.0; n]);
        let mut known = [const { Vec::new() }; 3];
        for turn in 0..=3 * ROUNDS {
            known[turn % 3] =
                median_polish(&mut residuals, turn % 3, &mut terms[turn % 3], turn < MEDIAN_PASSES);
        }
        let [mut offsets, angle, range] = terms;
        if level_lines {
            let tie_points = lines()
                .flat_map(|(line, sample)| sample.tie_points.iter().map(move |tie_point| (line, tie_point)));
            let tie_points = tie_points.filter_map(|(line, &(place, level, at))| {
                let [l, a, r] = steps(line, place)?;
                Some(levels::TiePoint {
                    line: l,
                    at,
                    excess: f32::from(level) - offsets[l] - angle[a] - range[r],
                })
            });
            let usual = median(settings.iter().map(|(_, setting)| f64::from(*setting)));
            let reach = exp2((usual.unwrap_or(0.0) as f32 - ONE_METRE_SETTING) / SETTINGS_PER_OCTAVE);
            let shifts = levels::reconcile(tie_points.collect(), offsets.len(), reach.into());
            offsets.iter_mut().zip(shifts).for_each(|(offset, shift)| *offset += shift);
        } else {
            let sonar_of = |at: usize| samples[settings[at].0].0;
            let own = |sonar| (0..offsets.len()).filter(move |&at| sonar_of(at) == sonar);
            let common: Vec<_> =
                (0..sonars).map(|sonar| median(own(sonar).map(|at| offsets[at].into()))).collect();
            offsets = (0..offsets.len()).map(|at| common[sonar_of(at)].unwrap_or(0.0) as f32).collect();
        }
        let mut levels = vec![Levels::default(); samples.len()];
        for ((line, setting), offset) in settings.into_iter().zip(offsets) {
            levels[line].0.push((setting, offset.round() as i16));
        }
        let curves = (0..sonars).map(|sonar| Self {
            angle: completed(&angle, &known[1], sonar, ANGLES),
            range: completed(&range, &known[2], sonar, RANGES),
        });
        (curves.collect(), levels)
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
