//! Depth contours by marching squares, a window at a time. Pieces are joined by the names of the edges on
//! which they end, so a contour is the same however the surface was cut.

use std::collections::HashMap;

/// The line between two neighbouring nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Edge {
    /// The column and row of its western or southern node.
    node: [i64; 2],
    runs_north: bool,
}

/// A contour, or a piece of one. It runs with the shoaler water on its left.
#[derive(Clone, Debug)]
pub struct Contour {
    /// Its depth, in intervals.
    pub level: i64,
    /// Its points, in cells east and north of the origin of the projection.
    pub points: Vec<[f64; 2]>,
    from: Edge,
    to: Edge,
}

impl Contour {
    /// Whether it has a loose end on the nodes of `row`, where the next window to the north may continue it.
    pub fn ends_on(&self, row: i64) -> bool {
        self.from != self.to && [self.from, self.to].iter().any(|end| end.node[1] == row && !end.runs_north)
    }
}

/// The contours at every multiple of `interval` metres in a square window of `elevations`, which has `side`
/// rows from the north and its north-west cell at `corner`. They pass only between four nodes that have values.
pub fn trace(elevations: &[f32], side: usize, corner: [i64; 2], interval: f64) -> Vec<Contour> {
    let mut pieces = Vec::new();
    for row in 1..side {
        for column in 0..side - 1 {
            let at = row * side + column;
            let around =
                [at, at + 1, at + 1 - side, at - side].map(|at| -f64::from(elevations[at]) / interval);
            if around.iter().all(|depth| depth.is_finite()) {
                cross_square([corner[0] + column as i64, corner[1] - row as i64], around, &mut pieces);
            }
        }
    }
    join(pieces)
}

/// Adds the pieces between four nodes, whose `depths` are in intervals and anticlockwise from the south-west.
fn cross_square([column, row]: [i64; 2], depths: [f64; 4], pieces: &mut Vec<Contour>) {
    let crossing = |side: usize, level: f64| {
        let (node, runs_north, [first, second]) = match side {
            0 => ([column, row], false, [0, 1]),
            1 => ([column + 1, row], true, [1, 2]),
            2 => ([column, row + 1], false, [3, 2]),
            _ => ([column, row], true, [0, 3]),
        };
        let mut point = node.map(|index| index as f64 + 0.5);
        point[usize::from(runs_north)] += (level - depths[first]) / (depths[second] - depths[first]);
        (Edge { node, runs_north }, point)
    };
    let least = depths.into_iter().fold(f64::INFINITY, f64::min);
    let greatest = depths.into_iter().fold(f64::NEG_INFINITY, f64::max);
    for level in least.ceil() as i64..greatest.ceil() as i64 {
        let depth = level as f64;
        // As on a chart, a node at the depth of a contour lies on its shoal side.
        let is_shoal = |node: usize| depths[node % 4] <= depth;
        // At a saddle, the middle decides which two nodes are joined.
        let turns = if depths.iter().sum::<f64>() / 4.0 <= depth { [1, 2, 3] } else { [3, 2, 1] };
        for entry in (0..4).filter(|&side| is_shoal(side) && !is_shoal(side + 1)) {
            let mut sides = turns.into_iter().map(|turn| (entry + turn) % 4);
            if let Some(exit) = sides.find(|&side| !is_shoal(side) && is_shoal(side + 1)) {
                let (from, start) = crossing(entry, depth);
                let (to, end) = crossing(exit, depth);
                pieces.push(Contour { level, points: vec![start, end], from, to });
            }
        }
    }
}

/// Joins the pieces that continue each other.
pub fn join(pieces: Vec<Contour>) -> Vec<Contour> {
    let starts: HashMap<_, _> =
        pieces.iter().enumerate().map(|(number, piece)| ((piece.level, piece.from), number)).collect();
    let next: Vec<_> = pieces.iter().map(|piece| starts.get(&(piece.level, piece.to)).copied()).collect();
    let mut is_first = vec![true; pieces.len()];
    next.iter().flatten().for_each(|&number| is_first[number] = false);
    let mut left: Vec<_> = pieces.into_iter().map(Some).collect();
    let mut joined = Vec::new();
    // Open contours must start at their first piece. What remains after them are rings.
    for first in (0..left.len()).filter(|&number| is_first[number]).chain(0..left.len()) {
        let Some(mut contour) = left[first].take() else { continue };
        let mut last = first;
        while let Some((number, piece)) = next[last].and_then(|number| Some((number, left[number].take()?))) {
            contour.points.extend(&piece.points[1..]);
            contour.to = piece.to;
            last = number;
        }
        joined.push(contour);
    }
    joined
}
