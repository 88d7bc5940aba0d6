//! Schools of fish, which stop some of the rays that pass through them.

use fastrand::Rng;

use crate::noise::{fraction, mix, split};
use crate::vector::{Vector, vector};

/// The radius of a school, as a share of the depth of the water.
const RADIUS: [f64; 2] = [0.05, 0.18];
/// Its height as a share of its width.
const FLATNESS: [f64; 2] = [0.4, 0.9];
/// The depth of its middle, as a share of that of the water.
const DEPTH: [f64; 2] = [0.4, 0.75];
/// How far a ray goes in it on average before a fish stops it, as a share of its radius.
const FREE_PATH: [f64; 2] = [0.5, 3.0];
/// Where its middle is within its square, along each axis. It then lies wholly inside.
const PLACE: [f64; 2] = [RADIUS[1], 1.0 - RADIUS[1]];

/// The schools while one line is run. The sea is divided into squares as wide as it is deep, each with one or none.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Schools {
    pub seed: u64,
    /// The share of the squares that have one.
    pub share: f64,
    /// The depth of the water, m.
    pub depth: f64,
}

/// An ellipsoid of fish.
struct School {
    middle: Vector,
    radius: f64,
    half_height: f64,
    free_path: f64,
}

impl School {
    /// The shares of the way from `start` to `end` at which a ray enters and leaves it.
    fn crossing(&self, start: Vector, end: Vector) -> Option<(f64, f64)> {
        let rounded = |v: Vector| vector(v.x / self.radius, v.y / self.radius, v.z / self.half_height);
        let from = rounded(start - self.middle);
        let way = rounded(end - start);
        let nearest = -from.dot(way) / way.dot(way);
        let half_squared = nearest * nearest + (1.0 - from.dot(from)) / way.dot(way);
        let half = (half_squared > 0.0).then(|| half_squared.sqrt())?;
        Some(((nearest - half).max(0.0), (nearest + half).min(1.0)))
    }
}

impl Schools {
    fn in_square(&self, row: i64, column: i64) -> Option<School> {
        let square = mix(mix(self.seed, row as u64), column as u64);
        let pick = |which: u64, [least, most]: [f64; 2]| least + (most - least) * fraction(square, which);
        let radius = pick(1, RADIUS) * self.depth;
        (fraction(square, 0) < self.share).then(|| School {
            middle: vector(row as f64 + pick(2, PLACE), column as f64 + pick(3, PLACE), pick(4, DEPTH))
                * self.depth,
            radius,
            half_height: radius * pick(5, FLATNESS),
            free_path: radius * pick(6, FREE_PATH),
        })
    }

    /// The share of the way from `start` to `end` at which a fish stops a ray, if one does.
    pub fn stop(&self, start: Vector, end: Vector, rng: &mut Rng) -> Option<f64> {
        if self.share <= 0.0 {
            return None;
        }
        let squares = |a: f64, b: f64| split(a.min(b) / self.depth).0..=split(a.max(b) / self.depth).0;
        let squares =
            squares(start.x, end.x).flat_map(|row| squares(start.y, end.y).map(move |column| (row, column)));
        let stops = squares.filter_map(|(row, column)| {
            let school = self.in_square(row, column)?;
            let (enters, leaves) = school.crossing(start, end)?;
            let stop = enters - school.free_path * rng.f64().ln() / (end - start).length();
            (stop < leaves).then_some(stop)
        });
        stops.reduce(f64::min)
    }
}
