//! From ties to the unknowns, their standard deviations, and whether the lines determine them at all.

use std::collections::BTreeMap;

use super::equations::{Effects, Equation, Parameters, Step, along, prior_matrix};
use super::matrix::{Factor, Matrix, dot};
use super::profiles::{self, Profile};
use super::ties::{Placed, ties};
use super::{Adjustment, Layout, Point, Unknown};
use crate::statistics::median;

/// The sides of the smallest squares, in altitudes: while the lines may still be metres apart, and afterwards.
const COARSE: f64 = 0.24;
const FINE: f64 = 0.06;
/// Each round locates the soundings anew. It has the side of its squares, and its most steps.
const ROUNDS: [(f64, usize); 3] = [(COARSE, 8), (FINE, 4), (FINE, 4)];
/// A round ends with a step that is within this many standard deviations.
const SETTLED: f64 = 1.0;
/// The longest step in pitch or yaw, rad. A longer one could jump from one sand wave to the next.
const LONGEST_STEP: f64 = 1.5f64.to_radians();

/// An unknown is left alone if its standard deviation is over this, in radians or seconds.
const LARGEST_DEVIATIONS: [f64; 4] = [0.1f64.to_radians(), 0.25f64.to_radians(), 0.5f64.to_radians(), 0.05];
/// Latency is told from pitch only if the fastest pass is this many times as fast as the slowest.
const LEAST_SPEED_RATIO: f64 = 1.25;
/// An unknown is left alone unless this share of the slopes that bear on it is the same in both lines. The rest is
/// noise, which would pass for relief.
const LEAST_AGREEMENT: f64 = 0.4;
/// Pitch, yaw and latency are left alone unless the relief alone gives them to this many of their standard
/// deviations. The rest is known only from the wobble of depths in a seaway, which has other causes too.
const LOOSEST_FROM_RELIEF: f64 = 2.0;
/// A solution that multiplies the misfit by more than this is not used. On few and sparse soundings, a false roll
/// and a false refraction can cancel in the ties, and only the roll would be applied.
const WORST_MISFIT_RATIO: f64 = 2.0;
/// With fewer ties than this, nothing is determined.
const LEAST_TIES: usize = 30;
/// A seabed whose slopes vary by less than this is called flat.
const FLAT: f64 = 0.01;
/// Ties that are near each other share errors, so scatter is also measured between blocks with these sides, in
/// altitudes, and the largest result counts.
const BLOCK_SIDES: [f64; 3] = [0.5, 1.0, 2.0];
/// The mean slope of Cauchy's influence over its mean weight, on normal errors. Reweighted least squares
/// understates standard deviations by this factor.
const CAUCHY_SLOPE: f64 = 0.79;

/// Errors that hold for a whole pass do not show in the scatter of its ties, and pass for a mounting error. These
/// standard deviations are about the least that RTK positions, in metres, and a motion sensor's roll drift by from
/// one line to the next.
const PASS_POSITION_DEVIATION: f64 = 0.01;
const PASS_ROLL_DEVIATION: f64 = 0.003f64.to_radians();

/// Two lines that run opposite ways side by side show roll and refraction as the same tilt. Only the relief tells
/// them apart, and it misleads where soundings are sparse. They count as confounded above this squared correlation.
const CONFOUNDED: f64 = 0.9;
/// The refraction that is then found is in doubt by all of its size, up to this share of the speed of sound: 3 m/s.
const LARGEST_REFRACTION_DOUBT: f64 = 0.002;

/// Why the lines do not determine an unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// Too little of the seabed is covered twice.
    NoOverlap,
    /// It does not move the soundings, which were corrected for it before they were recorded.
    NoEffect,
    /// All passes were run at about one speed.
    OneSpeed,
    /// The seabed has no relief that both lines show.
    Flat,
    /// The directions and the spacing of the lines hide it, or there is too little relief where it shows.
    Pattern,
}

/// What the lines say of one parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Determination {
    /// What is to be added to it.
    pub change: f64,
    /// The standard deviation of that.
    pub deviation: f64,
}

/// The result of a patch test.
#[derive(Clone, Debug)]
pub struct Solution {
    /// For each head, each of [`Unknown::ALL`]. The latency is the same for all.
    pub heads: Vec<[Result<Determination, Obstacle>; 4]>,
    /// By what share the water is faster than its profile.
    pub refraction: Option<Determination>,
    /// What has to be added to the depths of each pass to bring it level with the others, m.
    pub levels: Vec<f64>,
    /// How many ties there are.
    pub ties: usize,
    /// The median size of their differences before and after, with the passes brought level, m.
    pub misfit: Option<[f64; 2]>,
    /// Sections through the places that show most.
    pub profiles: Vec<Profile>,
}

impl Solution {
    /// What is to be added to each head's installation, which is nothing for what is not determined.
    pub fn adjustments(&self) -> Vec<Adjustment> {
        let of =
            |head: &[Result<Determination, _>; 4]| head.map(|found| found.map_or(0.0, |found| found.change));
        self.heads.iter().map(|head| Adjustment(of(head))).collect()
    }
}

/// Runs the patch test. `locate` gives the points for an adjustment of each head.
pub fn solve<E>(
    layout: &Layout,
    mut locate: impl FnMut(&[Adjustment]) -> Result<Vec<Point>, E>,
) -> Result<Solution, E> {
    let speeds = layout.passes.iter().map(|pass| pass.speed);
    let has_two_speeds =
        speeds.clone().fold(0.0, f64::max) > LEAST_SPEED_RATIO * speeds.fold(f64::INFINITY, f64::min);
    let mut fit = Fit::new(layout, (!has_two_speeds).then_some(Obstacle::OneSpeed), &mut locate)?;
    // A latency that is left alone must not take up anything that pitch then lacks.
    if let Some(Err(obstacle)) =
        fit.as_ref().filter(|_| has_two_speeds).map(|fit| fit.judge(Unknown::Latency, 0))
    {
        fit = Fit::new(layout, Some(obstacle), &mut locate)?;
    }
    let mut solution = Solution {
        heads: vec![[Err(Obstacle::NoOverlap); 4]; layout.heads],
        refraction: None,
        levels: vec![0.0; layout.passes.len()],
        ties: 0,
        misfit: None,
        profiles: Vec::new(),
    };
    let Some(fit) = fit else { return Ok(solution) };
    solution.heads =
        (0..layout.heads).map(|head| Unknown::ALL.map(|unknown| fit.judge(unknown, head))).collect();
    solution.refraction = Some(fit.determination(fit.parameters.place_of_refraction()));
    solution.ties = fit.step.equations.len();
    solution.profiles = profiles::choose(&fit.step.equations, &fit.parameters, &solution.heads);

    let mut levelled = Parameters::zero(layout);
    for (pass, level) in solution.levels.iter_mut().enumerate() {
        let place = levelled.place_of_level(pass);
        *level = fit.parameters.values[place];
        levelled.values[place] = *level;
    }
    let unadjusted = levelled.adjustments();
    let mut misfits = [None; 2];
    for (stage, adjustments) in [&unadjusted, &solution.adjustments()].into_iter().enumerate() {
        let points = locate(adjustments)?;
        let placed = levelled.place(&points, &unadjusted);
        misfits[stage] = misfit(&placed, layout);
        solution.profiles.iter_mut().for_each(|profile| profile.cut(stage, &placed, layout));
    }
    solution.misfit = misfits[0].zip(misfits[1]).map(Into::into);
    if solution.misfit.is_some_and(|[before, after]| after > WORST_MISFIT_RATIO * before) {
        for found in solution.heads.as_flattened_mut() {
            *found = found.and(Err(Obstacle::Pattern));
        }
    }
    Ok(solution)
}

fn misfit(placed: &[Placed<'_>], layout: &Layout) -> Option<f64> {
    median(ties(placed, layout.altitude, FINE).iter().map(|tie| tie.difference.abs()))
}

/// The parameters at which the ties are least.
struct Fit<'a> {
    parameters: Parameters<'a>,
    /// The last step.
    step: Step,
    /// Why the latency was held, if it was.
    latency_held: Option<Obstacle>,
    /// The normal equations with [`Effects::OnRelief`].
    on_relief: Factor,
    /// The part of them that comes from the differences between the slopes of two strips.
    from_noise: Matrix,
}

impl<'a> Fit<'a> {
    /// `None` if there are too few ties.
    fn new<E>(
        layout: &'a Layout,
        latency_held: Option<Obstacle>,
        locate: &mut impl FnMut(&[Adjustment]) -> Result<Vec<Point>, E>,
    ) -> Result<Option<Self>, E> {
        let mut parameters = Parameters::zero(layout);
        let priors = parameters.priors(latency_held.map(|_| Unknown::Latency).as_slice());
        // An error in roll tilts the strips, and the tilt would be taken for relief. So roll goes first.
        let mut first_priors = Some(parameters.priors(&Unknown::ALL[1..]));
        let mut last = None;
        for (finest, most_steps) in ROUNDS {
            let located = parameters.adjustments();
            let points = locate(&located)?;
            for _ in 0..most_steps {
                let ties = ties(&parameters.place(&points, &located), layout.altitude, finest);
                let first_priors = first_priors.take();
                let Some(step) = Step::new(ties, &parameters, first_priors.as_ref().unwrap_or(&priors))
                else {
                    return Ok(None);
                };
                let is_settled = take(&step, &mut parameters) && first_priors.is_none();
                last = Some(step);
                if is_settled {
                    break;
                }
            }
        }
        let Some(step) = last.filter(|step| step.equations.len() >= LEAST_TIES) else { return Ok(None) };
        let mut on_relief = prior_matrix(&priors);
        let mut from_noise = Matrix::zero(priors.len());
        for Equation { tie, weight, .. } in &step.equations {
            let mean = parameters.gradient(tie, tie.mean_slope(), Effects::OnRelief);
            let mut own = parameters.gradient(tie, tie.sides[0].slope, Effects::OnRelief);
            own.iter_mut().zip(&mean).for_each(|(own, mean)| own.1 -= mean.1);
            on_relief.add_outer(*weight, &mean);
            from_noise.add_outer(*weight, &own);
        }
        Ok(on_relief.factor().map(|on_relief| Self { parameters, step, latency_held, on_relief, from_noise }))
    }

    /// The share of what is known of a parameter that is not owed to noise in the slopes.
    fn agreement(&self, place: usize) -> f64 {
        let direction = self.on_relief.inverse_column(place);
        1.0 - self.from_noise.quadratic_form(&direction) / direction[place]
    }

    /// The variance that the drift from pass to pass gives a parameter. `direction` is its column of the inverse
    /// of the normal matrix.
    fn variance_from_passes(&self, direction: &[f64]) -> f64 {
        let layout = self.parameters.layout;
        let mut pulls = vec![[0.0; 3]; layout.passes.len()];
        for Equation { tie, gradient, weight, .. } in &self.step.equations {
            let influence = weight * along(gradient, direction);
            let [north_slope, east_slope] = tie.mean_slope();
            for (side, sign) in tie.sides.iter().zip([1.0, -1.0]) {
                let [north, east, down] = side.rates[Unknown::Roll as usize].map(f64::from);
                let changes = [
                    PASS_POSITION_DEVIATION * north_slope,
                    PASS_POSITION_DEVIATION * east_slope,
                    PASS_ROLL_DEVIATION * (down - north_slope * north - east_slope * east),
                ];
                for (pull, change) in pulls[layout.strips[side.strip].pass].iter_mut().zip(changes) {
                    *pull += sign * influence * change;
                }
            }
        }
        pulls.as_flattened().iter().map(|pull| pull * pull).sum()
    }

    /// How far a parameter would be out if a refraction that is confounded with roll were false. `direction` is its
    /// column of the inverse of the normal matrix.
    fn doubt_from_refraction(&self, direction: &[f64]) -> f64 {
        let refraction = self.parameters.mean_refraction();
        let covariances = self.step.factor.solve(&refraction);
        let variance = dot(&refraction, &covariances);
        let is_confounded = |head: usize| {
            let roll = self.parameters.place_of(Unknown::Roll, head);
            let roll_variance = self.step.factor.inverse_column(roll)[roll];
            covariances[roll].powi(2) > CONFOUNDED * roll_variance * variance
        };
        if !(0..self.parameters.layout.heads).any(is_confounded) {
            return 0.0;
        }
        let doubt = dot(&refraction, &self.parameters.values).abs().min(LARGEST_REFRACTION_DOUBT);
        doubt * (dot(&refraction, direction) / variance).abs()
    }

    fn determination(&self, place: usize) -> Determination {
        let direction = self.step.factor.inverse_column(place);
        let between_blocks = |side: f64| {
            let side = side * self.parameters.layout.altitude;
            let mut pulls = BTreeMap::<[i32; 2], f64>::new();
            for Equation { tie, gradient, residual, weight } in &self.step.equations {
                let block = tie.square.centre.map(|metres| (metres / side).floor() as i32);
                *pulls.entry(block).or_default() += weight * residual * along(gradient, &direction);
            }
            let blocks = pulls.len() as f64;
            pulls.values().map(|pull| pull * pull).sum::<f64>() * blocks / (blocks - 1.0).max(1.0)
        };
        let variance = BLOCK_SIDES.map(between_blocks).into_iter().fold(direction[place], f64::max);
        let deviation = variance.sqrt() / (CAUCHY_SLOPE * self.agreement(place).max(LEAST_AGREEMENT));
        let deviation = deviation.hypot(self.variance_from_passes(&direction).sqrt());
        let deviation = deviation.hypot(self.doubt_from_refraction(&direction));
        // What the last step still changed is doubt too.
        Determination {
            change: self.parameters.values[place],
            deviation: deviation.hypot(self.step.change[place]),
        }
    }

    fn judge(&self, unknown: Unknown, head: usize) -> Result<Determination, Obstacle> {
        /// A sounding that moves by less than this for a radian or a second stands still but for rounding, m.
        const STILL: f32 = 0.05;
        let strips = &self.parameters.layout.strips;
        let sides = self.step.equations.iter().flat_map(|equation| &equation.tie.sides);
        let mut sides = sides.filter(|side| unknown == Unknown::Latency || strips[side.strip].head == head);
        if sides.clone().count() < LEAST_TIES {
            return Err(Obstacle::NoOverlap);
        }
        if sides.all(|side| side.rates[unknown as usize].iter().all(|rate| rate.abs() < STILL)) {
            return Err(Obstacle::NoEffect);
        }
        if let (Unknown::Latency, Some(obstacle)) = (unknown, self.latency_held) {
            return Err(obstacle);
        }
        let place = self.parameters.place_of(unknown, head);
        let found = self.determination(place);
        let agreement = self.agreement(place);
        let from_relief = self.on_relief.inverse_column(place)[place].sqrt() / agreement;
        let is_shown = unknown == Unknown::Roll || from_relief <= LOOSEST_FROM_RELIEF * found.deviation;
        if is_shown
            && agreement >= LEAST_AGREEMENT
            && found.deviation.max(from_relief) <= LARGEST_DEVIATIONS[unknown as usize]
        {
            Ok(found)
        } else if unknown != Unknown::Roll && self.relief() < FLAT {
            Err(Obstacle::Flat)
        } else {
            Err(Obstacle::Pattern)
        }
    }

    /// The standard deviation of the slopes that both strips of a tie show.
    fn relief(&self) -> f64 {
        let equations = &self.step.equations;
        let mean = |of: &dyn Fn(&Equation) -> f64| {
            let sum: f64 = equations.iter().map(|equation| equation.weight * of(equation)).sum();
            sum / equations.iter().map(|equation| equation.weight).sum::<f64>()
        };
        let covariance = |axis: usize| {
            let slope = |equation: &Equation, side: usize| equation.tie.sides[side].slope[axis];
            mean(&|own| slope(own, 0) * slope(own, 1))
                - mean(&|own| slope(own, 0)) * mean(&|own| slope(own, 1))
        };
        (covariance(0) + covariance(1)).max(0.0).sqrt()
    }
}

/// Moves the parameters by a step, or by as much of it as is safe. Says whether it was too small to matter.
fn take(step: &Step, parameters: &mut Parameters<'_>) -> bool {
    let places = |unknowns: &'static [Unknown]| {
        let heads = 0..parameters.layout.heads;
        heads
            .flat_map(|head| unknowns.iter().map(move |&unknown| (unknown, head)))
            .map(|(unknown, head)| parameters.place_of(unknown, head))
    };
    let longest =
        places(&[Unknown::Pitch, Unknown::Yaw]).map(|place| step.change[place].abs()).fold(0.0, f64::max);
    let is_settled = places(&Unknown::ALL)
        .all(|place| step.change[place].abs() <= SETTLED * step.factor.inverse_column(place)[place].sqrt());
    let share = (LONGEST_STEP / longest).min(1.0);
    parameters.values.iter_mut().zip(&step.change).for_each(|(value, change)| *value += share * change);
    is_settled
}
