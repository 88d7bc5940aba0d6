//! The parameters of a patch test, and the weighted equations that its ties give for them.

use super::matrix::{Factor, Matrix};
use super::ties::{Placed, Side, Tie};
use super::{Adjustment, CAUSES, Layout, Point, REFRACTION, Unknown};
use crate::statistics::median;

/// How large the parameters are expected to be, as standard deviations. They are loose: they matter only for what
/// the lines leave open.
const ANGLE_PRIOR: f64 = 5f64.to_radians();
const LATENCY_PRIOR: f64 = 0.5;
const LEVEL_PRIOR: f64 = 1.0;
/// As shares of the speed of sound: 15 m/s for the whole survey, and 1.5 m/s more from pass to pass.
const REFRACTION_PRIOR: f64 = 0.01;
const PASS_REFRACTION_PRIOR: f64 = 0.001;
/// The prior of a parameter that is not to move.
const HELD: f64 = 1e-9;

/// The width of Cauchy's weight, in standard deviations, that keeps 95% of the efficiency on normal errors.
const CAUCHY_WIDTH: f64 = 2.385;
/// From the median of absolute values to the standard deviation of normal errors.
const MEDIAN_TO_DEVIATION: f64 = 1.4826;
/// A tie's own variance comes from few soundings, so this share of the usual variance is added to it.
const SHARE_OF_USUAL_VARIANCE: f64 = 0.5;
/// No tie is better than this, m.
const LEAST_DEVIATION: f64 = 1e-4;

/// The values of all parameters: three angles for each head, the latency, the survey's refraction, and for each
/// pass a level and its own refraction.
#[derive(Clone, Debug)]
pub(super) struct Parameters<'a> {
    pub layout: &'a Layout,
    pub values: Vec<f64>,
}

impl<'a> Parameters<'a> {
    pub fn zero(layout: &'a Layout) -> Self {
        Self { layout, values: vec![0.0; 3 * layout.heads + 2 + 2 * layout.passes.len()] }
    }

    pub fn place_of(&self, unknown: Unknown, head: usize) -> usize {
        match unknown {
            Unknown::Latency => 3 * self.layout.heads,
            angle => 3 * head + angle as usize,
        }
    }

    pub fn place_of_refraction(&self) -> usize {
        3 * self.layout.heads + 1
    }

    /// The place of what is added to the depths of a pass. That of its own refraction is the next.
    pub fn place_of_level(&self, pass: usize) -> usize {
        3 * self.layout.heads + 2 + 2 * pass
    }

    /// The weights of the values that add up to the mean refraction of the passes: the survey's, and their own.
    pub fn mean_refraction(&self) -> Vec<f64> {
        let passes = self.layout.passes.len();
        let mut weights = vec![0.0; self.values.len()];
        weights[self.place_of_refraction()] = 1.0;
        for pass in 0..passes {
            weights[self.place_of_level(pass) + 1] = 1.0 / passes as f64;
        }
        weights
    }

    pub fn adjustments(&self) -> Vec<Adjustment> {
        let of = |head| Adjustment(Unknown::ALL.map(|unknown| self.values[self.place_of(unknown, head)]));
        (0..self.layout.heads).map(of).collect()
    }

    /// The standard deviation that each has before the ties are looked at.
    pub fn priors(&self, held: &[Unknown]) -> Vec<f64> {
        let prior = |unknown, free| if held.contains(&unknown) { HELD } else { free };
        let mut priors = Unknown::ANGLES.map(|angle| prior(angle, ANGLE_PRIOR)).repeat(self.layout.heads);
        priors.extend([prior(Unknown::Latency, LATENCY_PRIOR), REFRACTION_PRIOR]);
        priors.extend([LEVEL_PRIOR, PASS_REFRACTION_PRIOR].repeat(self.layout.passes.len()));
        priors
    }

    /// Where these values put `points`, which were located with the adjustments `located`.
    pub fn place<'p>(&self, points: &'p [Point], located: &[Adjustment]) -> Vec<Placed<'p>> {
        let adjustments = self.adjustments();
        let of_strips: Vec<([f64; CAUSES], f64)> = (self.layout.strips.iter())
            .map(|strip| {
                let level = self.place_of_level(strip.pass);
                let change = |cause: usize| match cause {
                    REFRACTION => self.values[self.place_of_refraction()] + self.values[level + 1],
                    _ => adjustments[strip.head].0[cause] - located[strip.head].0[cause],
                };
                (std::array::from_fn(change), self.values[level])
            })
            .collect();
        let place = |point: &'p Point| {
            let (changes, level) = &of_strips[point.strip as usize];
            let [mut north, mut east, mut depth] = point.position;
            for (change, rate) in changes.iter().zip(&point.rates) {
                north += change * f64::from(rate[0]);
                east += change * f64::from(rate[1]);
                depth += change * f64::from(rate[2]);
            }
            Placed { position: [north, east, depth + level], point }
        };
        points.iter().map(place).collect()
    }

    /// How a tie's difference changes with the parameters, on a seabed with `slope`.
    pub fn gradient(&self, tie: &Tie, slope: [f64; 2], effects: Effects) -> Gradient {
        let of_side = |side: &Side, sign: f64| {
            let strip = self.layout.strips[side.strip];
            let rate = |cause: usize| {
                let [north, east, down] = side.rates[cause].map(f64::from);
                let is_counted =
                    effects == Effects::All || cause == Unknown::Roll as usize || cause == REFRACTION;
                // A sounding that moves down a slope makes its strip shoaler there.
                sign * (if is_counted { down } else { 0.0 } - slope[0] * north - slope[1] * east)
            };
            let [roll, pitch, yaw, latency] =
                Unknown::ALL.map(|unknown| (self.place_of(unknown, strip.head), rate(unknown as usize)));
            let level = self.place_of_level(strip.pass);
            let refraction = rate(REFRACTION);
            [
                roll,
                pitch,
                yaw,
                latency,
                (self.place_of_refraction(), refraction),
                (level + 1, refraction),
                (level, sign),
            ]
        };
        let mut terms: Gradient = Vec::with_capacity(16);
        for (place, rate) in of_side(&tie.sides[0], 1.0).into_iter().chain(of_side(&tie.sides[1], -1.0)) {
            match terms.iter_mut().find(|(own, _)| *own == place) {
                Some((_, sum)) => *sum += rate,
                None => terms.push((place, rate)),
            }
        }
        terms
    }
}

/// The parameters that bear on a tie, each with its rate.
pub(super) type Gradient = Vec<(usize, f64)>;

pub(super) fn along(gradient: &Gradient, direction: &[f64]) -> f64 {
    gradient.iter().map(|&(place, rate)| rate * direction[place]).sum()
}

/// Which effects of pitch, yaw and latency are counted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effects {
    /// All of them.
    All,
    /// Only that they move the seabed's relief. In a seaway they also make depths wobble, but so do faults of the
    /// lever arms and the motion sensor, so that alone is no proof of them.
    OnRelief,
}

impl Tie {
    pub fn mean_slope(&self) -> [f64; 2] {
        [0, 1].map(|axis| (self.sides[0].slope[axis] + self.sides[1].slope[axis]) / 2.0)
    }
}

/// The equation of one tie.
pub(super) struct Equation {
    pub tie: Tie,
    pub gradient: Gradient,
    /// Its difference after the step.
    pub residual: f64,
    pub weight: f64,
}

/// One robust least-squares step.
pub(super) struct Step {
    pub equations: Vec<Equation>,
    /// What is to be added to the parameters.
    pub change: Vec<f64>,
    pub factor: Factor,
}

/// The normal matrix of the priors alone.
pub(super) fn prior_matrix(priors: &[f64]) -> Matrix {
    let mut normal = Matrix::zero(priors.len());
    priors.iter().enumerate().for_each(|(place, prior)| normal[[place, place]] = prior.powi(-2));
    normal
}

impl Step {
    /// `None` if there are no ties.
    pub fn new(ties: Vec<Tie>, parameters: &Parameters<'_>, priors: &[f64]) -> Option<Self> {
        const REWEIGHTINGS: usize = 3;
        let usual = median(ties.iter().map(|tie| tie.variance))?;
        let deviation =
            |tie: &Tie| (tie.variance + SHARE_OF_USUAL_VARIANCE * usual).sqrt().max(LEAST_DEVIATION);
        let equation = |tie: Tie| Equation {
            gradient: parameters.gradient(&tie, tie.mean_slope(), Effects::All),
            residual: tie.difference,
            weight: 0.0,
            tie,
        };
        let mut equations: Vec<_> = ties.into_iter().map(equation).collect();
        let mut solved = None;
        for _ in 0..REWEIGHTINGS {
            let sizes = equations.iter().map(|equation| equation.residual.abs() / deviation(&equation.tie));
            // Ties are never better than the scatter of their own soundings suggests, by much.
            let scale = (MEDIAN_TO_DEVIATION * median(sizes)?).max(0.5);
            let mut normal = prior_matrix(priors);
            let mut right: Vec<f64> =
                parameters.values.iter().zip(priors).map(|(value, prior)| -value / (prior * prior)).collect();
            for equation in &mut equations {
                let deviation = scale * deviation(&equation.tie);
                equation.weight = 1.0 / (deviation.powi(2) + (equation.residual / CAUCHY_WIDTH).powi(2));
                normal.add_outer(equation.weight, &equation.gradient);
                for &(place, rate) in &equation.gradient {
                    right[place] -= equation.weight * rate * equation.tie.difference;
                }
            }
            let factor = normal.factor()?;
            let change = factor.solve(&right);
            for equation in &mut equations {
                equation.residual = equation.tie.difference + along(&equation.gradient, &change);
            }
            solved = Some((change, factor));
        }
        solved.map(|(change, factor)| Self { equations, change, factor })
    }
}
