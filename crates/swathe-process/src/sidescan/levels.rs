//! Matches the levels of lines where they see the same seabed.
//!
//! Giving every line the same median would make a line over mud as bright as one over gravel. So each is then
//! shifted until it agrees with the others in the squares of seabed that they share.

use std::collections::BTreeMap;

/// Metres in 1e-7 degrees of latitude.
const METRES: f64 = 0.011_13;
/// The side of a square, as a share of the range.
const SQUARE: f64 = 0.3;
/// How many squares of evidence it takes to move a line half way from its own median.
const INERTIA: f32 = 0.25;
const ROUNDS: usize = 60;

/// The level of one line at one place, above that line's median.
pub(super) struct TiePoint {
    pub line: usize,
    /// Longitude and latitude in 1e-7 degrees.
    pub at: [i32; 2],
    pub excess: f32,
}

/// What to add to the level of each of `lines`, whose range is about `reach` metres.
pub(super) fn reconcile(tie_points: Vec<TiePoint>, lines: usize, reach: f64) -> Vec<f32> {
    let latitude = tie_points.first().map_or(0.0, |tie_point| f64::from(tie_point.at[1]) * 1e-7);
    // Rounded, so that the squares do not hang on the last bit of a cosine.
    let narrowing = (latitude.to_radians().cos() * 1024.0).round() / 1024.0;
    let mut squares = BTreeMap::<[i64; 2], BTreeMap<usize, Vec<f32>>>::new();
    for TiePoint { line, at: [x, y], excess } in tie_points {
        let square =
            [f64::from(x) * narrowing, f64::from(y)].map(|v| (v * METRES / (SQUARE * reach)).floor() as i64);
        squares.entry(square).or_default().entry(line).or_default().push(excess);
    }
    let shared: Vec<Vec<(usize, f32)>> = (squares.into_values().filter(|seen| seen.len() > 1))
        .map(|seen| {
            seen.into_iter().filter_map(|(line, mut all)| Some((line, super::middle(&mut all)?))).collect()
        })
        .collect();
    let mut shifts = vec![0.0; lines];
    for _ in 0..ROUNDS {
        let mut votes = vec![(0.0, INERTIA); lines];
        for seen in &shared {
            let seabed =
                seen.iter().map(|(line, excess)| excess - shifts[*line]).sum::<f32>() / seen.len() as f32;
            for (line, excess) in seen {
                votes[*line] = (votes[*line].0 + excess - seabed, votes[*line].1 + 1.0);
            }
        }
        shifts = votes.into_iter().map(|(sum, count)| sum / count).collect();
    }
    shifts
}
