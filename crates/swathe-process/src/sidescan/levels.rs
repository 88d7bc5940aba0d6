//! Matches the levels of lines where they see the same seabed.
//!
//! Giving every line the same median would make a line over mud as bright as one over gravel. So each is then
//! shifted until it agrees with the others in the squares of seabed that they share.

use std::collections::BTreeMap;

/// Metres in 1e-7 degrees of latitude.
const METRES: f64 = 0.011_13;
/// The side of a square, as a share of the range.
const SQUARE: f64 = 0.16;
const ROUNDS: usize = 60;

/// A level of one line at a known place.
pub(super) struct TiePoint {
    pub line: usize,
    /// Longitude and latitude in 1e-7 degrees.
    pub at: [i32; 2],
    /// Its place among the levels.
    pub level: usize,
}

/// The squares of seabed that several lines saw: in each, those lines, each with the places of its levels.
pub(super) struct Overlaps(Vec<Vec<(usize, Vec<usize>)>>);

impl Overlaps {
    /// For lines whose range is about `reach` metres.
    pub fn new(tie_points: Vec<TiePoint>, reach: f64) -> Self {
        let latitude = tie_points.first().map_or(0.0, |tie_point| f64::from(tie_point.at[1]) * 1e-7);
        // Rounded, so that the squares do not hang on the last bit of a cosine.
        let narrowing = (latitude.to_radians().cos() * 1024.0).round() / 1024.0;
        let mut squares = BTreeMap::<[i64; 2], BTreeMap<usize, Vec<usize>>>::new();
        for TiePoint { line, at: [x, y], level } in tie_points {
            let square = [f64::from(x) * narrowing, f64::from(y)]
                .map(|v| (v * METRES / (SQUARE * reach)).floor() as i64);
            squares.entry(square).or_default().entry(line).or_default().push(level);
        }
        Self(squares.into_values().filter(|seen| seen.len() > 1).map(Vec::from_iter).collect())
    }

    /// The shift of each line that makes the lines agree, given the value of each `level`. Each is also drawn to
    /// its `expected` shift, with `inertia` times the weight of all its squares.
    pub fn reconcile(&self, level: impl Fn(usize) -> f32, expected: &[f32], inertia: f32) -> Vec<f32> {
        let usual = |(line, places): &(usize, Vec<usize>)| {
            Some((*line, super::middle(&mut places.iter().map(|place| level(*place)).collect::<Vec<_>>())?))
        };
        let shared: Vec<Vec<_>> = self.0.iter().map(|seen| seen.iter().filter_map(usual).collect()).collect();
        let mut shifts = expected.to_vec();
        for _ in 0..ROUNDS {
            let mut sums = vec![0.0; expected.len()];
            let mut counts = vec![0.0; expected.len()];
            for seen in &shared {
                let seabed =
                    seen.iter().map(|(line, excess)| excess - shifts[*line]).sum::<f32>() / seen.len() as f32;
                for (line, excess) in seen {
                    sums[*line] += excess - seabed;
                    counts[*line] += 1.0;
                }
            }
            for (line, shift) in shifts.iter_mut().enumerate() {
                // One square more, so that a line with next to no overlap stays near what is expected.
                let pull = inertia * counts[line] + 1.0;
                *shift = (sums[line] + pull * expected[line]) / (counts[line] + pull);
            }
        }
        shifts
    }
}
