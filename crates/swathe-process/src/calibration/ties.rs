//! The differences in depth between strips, wherever two of them cover the same small square.
//!
//! Each pair of strips is compared in the smallest squares that both cover, so dense soundings give fine ties and
//! sparse ones coarse. One curved surface is fitted to both, with a step between them, so that neither the slope
//! nor the curve of the seabed shows as a difference when the two sample it in different places.

use super::matrix::{Matrix, dot};
use super::plane::{Moments, Plane};
use super::selection::SITE_SIDE;
use super::{Point, Rates};

/// The side of the largest square, in sites.
const LARGEST_SIDE: f64 = 0.25;
/// A strip covers a square with this many soundings in it,
const LEAST_POINTS: usize = 8;
/// if they are spread by this share of its side in every direction. An even spread has 0.29.
const LEAST_SPREAD: f64 = 0.17;
/// The terms of the surface: a constant, two slopes and three of curvature.
const TERMS: usize = 6;
/// Holds the curvature to zero where the soundings leave it open, with the weight of this many of them.
const STIFFNESS: f64 = 1e-3;

/// What one strip shows in the square of a tie.
#[derive(Clone, Copy, Debug)]
pub(super) struct Side {
    pub strip: usize,
    /// Depth gained for each metre north and east.
    pub slope: [f64; 2],
    /// The mean of its soundings' rates.
    pub rates: Rates,
}

/// Two strips in one square.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tie {
    pub sides: [Side; 2],
    /// How much deeper the first is than the second, m.
    pub difference: f64,
    /// Of the difference, from the scatter of the soundings, m².
    pub variance: f64,
    pub square: Square,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Square {
    /// North and east, m.
    pub centre: [f64; 2],
    pub side: f64,
}

/// A point where the present values of the unknowns put it.
#[derive(Clone, Copy)]
pub(super) struct Placed<'a> {
    pub position: [f64; 3],
    pub point: &'a Point,
}

/// The ties among `placed`, in squares with sides of no less than `finest` altitudes.
pub(super) fn ties(placed: &[Placed<'_>], altitude: f64, finest: f64) -> Vec<Tie> {
    let side = LARGEST_SIDE * SITE_SIDE * altitude;
    let cell = |placed: &Placed<'_>| [0, 1].map(|axis| (placed.position[axis] / side).floor() as i32);
    let mut squares = std::collections::BTreeMap::<[i32; 2], Vec<Placed<'_>>>::new();
    for run in placed.chunk_by(|a, b| cell(a) == cell(b)) {
        squares.entry(cell(&run[0])).or_default().extend(run);
    }
    let mut ties = Vec::new();
    for (cell, mut placed) in squares {
        placed.sort_by_key(|placed| placed.point.strip);
        let square = Square { centre: cell.map(|index| (f64::from(index) + 0.5) * side), side };
        descend(&placed, square, finest * altitude, &mut ties);
    }
    ties
}

/// Appends the ties in `square`, whose soundings are in order of strip. Gives the pairs of strips that are tied
/// over at least half of it.
fn descend(placed: &[Placed<'_>], square: Square, finest: f64, ties: &mut Vec<Tie>) -> Vec<[usize; 2]> {
    let strips: Vec<_> = placed
        .chunk_by(|a, b| a.point.strip == b.point.strip)
        .filter(|own| own.len() >= LEAST_POINTS)
        .collect();
    if strips.len() < 2 {
        return Vec::new();
    }
    let mut tied_in_quarters = Vec::new();
    if square.side / 2.0 >= finest {
        let mut quarters: [Vec<Placed<'_>>; 4] = Default::default();
        for placed in strips.iter().copied().flatten() {
            let is_beyond = |axis: usize| usize::from(placed.position[axis] >= square.centre[axis]);
            quarters[2 * is_beyond(0) + is_beyond(1)].push(*placed);
        }
        for (quarter, way) in quarters.iter().zip([[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]]) {
            let centre = [0, 1].map(|axis| square.centre[axis] + way[axis] * square.side / 4.0);
            tied_in_quarters.extend(descend(
                quarter,
                Square { centre, side: square.side / 2.0 },
                finest,
                ties,
            ));
        }
    }
    // Depths are taken from one of them, to keep the precision of their squares.
    let level = placed[0].position[2];
    let mut fits: Vec<Option<Option<Fit>>> = strips.iter().map(|_| None).collect();
    let mut tied = Vec::new();
    for second in 1..strips.len() {
        for first in 0..second {
            let pair = [first, second].map(|place| strips[place][0].point.strip as usize);
            if tied_in_quarters.iter().filter(|tied| **tied == pair).count() >= 2 {
                tied.push(pair);
                continue;
            }
            for place in [first, second] {
                fits[place].get_or_insert_with(|| Fit::new(strips[place], square, level));
            }
            if let (Some(Some(first)), Some(Some(second))) = (&fits[first], &fits[second])
                && let Some(tie) = tie(first, second, square)
            {
                ties.push(tie);
                tied.push(pair);
            }
        }
    }
    tied
}

/// The sums over one strip's soundings in a square, from which a surface is fitted.
struct Fit {
    side: Side,
    count: usize,
    /// The lower triangle of the products of the terms.
    products: [[f64; TERMS]; TERMS],
    /// Each term times the depth.
    depths: [f64; TERMS],
    squared_depths: f64,
}

impl Fit {
    /// `None` unless the soundings cover the square.
    fn new(placed: &[Placed<'_>], square: Square, level: f64) -> Option<Self> {
        let relative = |placed: &Placed<'_>| {
            let [north, east, depth] = placed.position;
            [north - square.centre[0], east - square.centre[1], depth - level]
        };
        let mut moments = Moments::default();
        placed.iter().for_each(|placed| moments.add(relative(placed)));
        let Plane { slope, .. } =
            moments.plane().filter(|plane| plane.least_spread >= LEAST_SPREAD * square.side)?;
        let mut fit = Self {
            side: Side { strip: placed[0].point.strip as usize, slope, rates: Rates::default() },
            count: placed.len(),
            products: [[0.0; TERMS]; TERMS],
            depths: [0.0; TERMS],
            squared_depths: 0.0,
        };
        for placed in placed {
            let [north, east, depth] = relative(placed);
            let north = 2.0 * north / square.side;
            let east = 2.0 * east / square.side;
            let terms = [1.0, north, east, north * north, north * east, east * east];
            for row in 0..TERMS {
                for column in 0..=row {
                    fit.products[row][column] += terms[row] * terms[column];
                }
                fit.depths[row] += terms[row] * depth;
            }
            fit.squared_depths += depth * depth;
            for (sum, rate) in
                fit.side.rates.as_flattened_mut().iter_mut().zip(placed.point.rates.as_flattened())
            {
                *sum += rate;
            }
        }
        fit.side.rates.as_flattened_mut().iter_mut().for_each(|sum| *sum /= fit.count as f32);
        Some(fit)
    }
}

/// Fits one surface to both strips. Its last term is the step from the second to the first.
fn tie(first: &Fit, second: &Fit, square: Square) -> Option<Tie> {
    const STEP: usize = TERMS;
    const FIRST_OF_CURVATURE: usize = 3;
    let mut normal = Matrix::zero(TERMS + 1);
    let mut right = [0.0; TERMS + 1];
    for row in 0..TERMS {
        for column in 0..=row {
            normal[[row, column]] = first.products[row][column] + second.products[row][column];
        }
        normal[[STEP, row]] = first.products[row][0];
        right[row] = first.depths[row] + second.depths[row];
    }
    (FIRST_OF_CURVATURE..TERMS).for_each(|term| normal[[term, term]] += STIFFNESS);
    normal[[STEP, STEP]] = first.count as f64;
    right[STEP] = first.depths[0];
    let factor = normal.factor()?;
    let surface = factor.solve(&right);
    let unexplained = (first.squared_depths + second.squared_depths - dot(&surface, &right)).max(0.0);
    let scatter = unexplained / (first.count + second.count - right.len()) as f64;
    let variance = scatter * factor.inverse_column(STEP)[STEP];
    let tie = Tie { sides: [first.side, second.side], difference: surface[STEP], variance, square };
    (tie.difference.is_finite() && variance.is_finite()).then_some(tie)
}
