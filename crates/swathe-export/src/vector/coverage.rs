//! The outline of what a sonar has seen.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::IntOverlayOptions;
use i_overlay::core::simplify::Simplify;
use i_overlay::i_float::int::point::IntPoint;

use super::antimeridian::unwrapped;
use super::{Point, Shape};

/// Pings count once an end has moved by this part of the swath's width.
const STEP: f64 = 0.03;
/// Corners lie on a grid with this many lines to a degree, about a centimetre apart.
const GRID: f64 = 1e7;
/// Holes and islands of fewer squares of that grid are rounding errors.
const SLIVER: u64 = 2500;

/// The area that some strips sweep, as valid polygons however they turn and cross. A strip is the two ends
/// of each of a run of pings.
pub fn coverage(strips: &[Vec<[Point; 2]>]) -> Shape {
    let Some(&[[west, south], _]) =
        strips.iter().flatten().find(|ends| ends.as_flattened().iter().all(|v| v.is_finite()))
    else {
        return Shape::Areas(Vec::new());
    };
    let squeeze = south.to_radians().cos();
    let distance = |a: Point, b: Point| ((a[0] - b[0]) * squeeze).hypot(a[1] - b[1]);
    let origin = [west.round(), south.round()];
    let snap = |point: Point| {
        let [x, y] =
            [0, 1].map(|axis| ((point[axis] - origin[axis]).clamp(-100.0, 100.0) * GRID).round() as i32);
        IntPoint::new(x, y)
    };
    let mut triangles = Vec::new();
    for strip in strips {
        let mut pings =
            strip.iter().filter_map(|ends| <[Point; 2]>::try_from(unwrapped(ends, west)).ok()).peekable();
        let Some([mut a, mut b]) = pings.next() else { continue };
        while let Some([c, d]) = pings.next() {
            if pings.peek().is_some() && distance(a, c).max(distance(b, d)) < STEP * distance(a, b) {
                continue;
            }
            // All four triangles make up the hull of the two pings, even where those cross in a turn.
            for [p, q, r] in [[a, b, c], [a, b, d], [a, c, d], [b, c, d]].map(|corners| corners.map(snap)) {
                let product = |a: i32, b: i32| i64::from(a) * i64::from(b);
                let anticlockwise = product(q.x - p.x, r.y - p.y) > product(q.y - p.y, r.x - p.x);
                triangles.push(if anticlockwise { vec![p, q, r] } else { vec![p, r, q] });
            }
            [a, b] = [c, d];
        }
    }
    // United a stretch at a time: a sonar that stays in one place piles up edges that all cross each other.
    // Stretches overlap, so that rounding opens no crack between them.
    let options = IntOverlayOptions { ogc: true, ..IntOverlayOptions::default() };
    let stretch =
        |start: usize| triangles[start..triangles.len().min(start + 72)].simplify(FillRule::NonZero, options);
    let mut areas: Vec<_> = (0..triangles.len()).step_by(64).map(stretch).collect();
    while areas.len() > 1 {
        areas = areas.chunks(4).map(|group| group.concat().simplify(FillRule::NonZero, options)).collect();
    }
    let areas =
        areas.concat().simplify(FillRule::NonZero, IntOverlayOptions { min_output_area: SLIVER, ..options });
    let degrees = |point: &IntPoint<i32>| {
        [origin[0] + f64::from(point.x) / GRID, origin[1] + f64::from(point.y) / GRID]
    };
    Shape::Areas(
        areas
            .iter()
            .map(|area| area.iter().map(|ring| ring.iter().map(degrees).collect()).collect())
            .collect(),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_turn_leaves_one_ring_with_one_hole() {
        let ping = |step: i32| {
            let (sin, cos) = f64::from(step).to_radians().sin_cos();
            [0.002, 0.003].map(|radius| [4.0 + radius * cos, radius * sin])
        };
        let Shape::Areas(areas) = coverage(&[(0..400).map(ping).collect()]) else { panic!() };
        assert_eq!((areas.len(), areas[0].len()), (1, 2));
        for (ring, radius) in areas[0].iter().zip([0.003, 0.002]) {
            assert!(ring.iter().all(|[x, y]| ((x - 4.0).hypot(*y) / radius - 1.0).abs() < 1e-3));
        }
    }
}
