//! The outline of what a sonar has seen.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::IntOverlayOptions;
use i_overlay::core::simplify::Simplify;
use i_overlay::i_float::int::point::IntPoint;

use super::antimeridian::unwrapped;
use super::{Point, Shape};

/// Pings are taken together until an end has advanced by this part of the swath's width.
const STEP: f64 = 0.03;
/// Corners lie on a grid with this many lines to a degree, about a centimetre apart.
const GRID: f64 = 1e7;
/// Holes and islands of fewer squares of that grid are rounding errors.
const SLIVER: u64 = 2500;

/// The area that some strips sweep, as valid polygons however they turn and cross. A strip is a run of
/// pings, each as one end, its middle and its other end.
pub fn coverage(strips: &[Vec<[Point; 3]>]) -> Shape {
    let Some(&[[west, south], ..]) =
        strips.iter().flatten().find(|ends| ends.as_flattened().iter().all(|v| v.is_finite()))
    else {
        return Shape::Areas(Vec::new());
    };
    let squeeze = south.to_radians().cos();
    // How far `point` is from the line through `a` and `b`, as a part of the distance between those.
    let advance = |a: Point, b: Point, point: Point| {
        let [(x, y), (u, v)] = [b, point].map(|to| ((to[0] - a[0]) * squeeze, to[1] - a[1]));
        (x * v - y * u).abs() / (x * x + y * y)
    };
    let origin = [west.round(), south.round()];
    let snap = |point: Point| {
        let [x, y] =
            [0, 1].map(|axis| ((point[axis] - origin[axis]).clamp(-100.0, 100.0) * GRID).round() as i32);
        IntPoint::new(x, y)
    };
    let mut hulls = Vec::new();
    for strip in strips {
        let mut pings =
            strip.iter().filter_map(|ends| <[Point; 3]>::try_from(unwrapped(ends, west)).ok()).peekable();
        let Some(mut first) = pings.next() else { continue };
        let mut points = first.map(snap).to_vec();
        while let Some(ping) = pings.next() {
            points.extend(ping.map(snap));
            let near = ping.iter().all(|&point| {
                advance(first[0], first[2], point) - advance(first[0], first[2], first[1]) < STEP
            });
            if !near || pings.peek().is_none() {
                hulls.push(hull(std::mem::replace(&mut points, ping.map(snap).into())));
                first = ping;
            }
        }
    }
    // United a stretch at a time: a sonar that stays in one place piles up edges that all cross each other.
    // Stretches overlap, so that rounding opens no crack between them.
    let options = IntOverlayOptions { ogc: true, ..IntOverlayOptions::default() };
    let stretch =
        |start: usize| hulls[start..hulls.len().min(start + 34)].simplify(FillRule::NonZero, options);
    let mut areas: Vec<_> = (0..hulls.len()).step_by(32).map(stretch).collect();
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

/// The convex hull, anticlockwise.
fn hull(mut points: Vec<IntPoint<i32>>) -> Vec<IntPoint<i32>> {
    let product = |a: i32, b: i32| i64::from(a) * i64::from(b);
    points.sort_unstable_by_key(|point| (point.x, point.y));
    let mut ring = Vec::<IntPoint<i32>>::new();
    for _lower_then_upper in 0..2 {
        let start = ring.len();
        for &r in &points {
            while let [.., p, q] = ring[start..]
                && product(q.x - p.x, r.y - p.y) <= product(q.y - p.y, r.x - p.x)
            {
                ring.pop();
            }
            ring.push(r);
        }
        ring.pop();
        points.reverse();
    }
    ring
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_turn_leaves_one_ring_with_one_hole() {
        let ping = |step: i32| {
            let (sin, cos) = f64::from(step).to_radians().sin_cos();
            [0.002, 0.0025, 0.003].map(|radius| [4.0 + radius * cos, radius * sin])
        };
        let Shape::Areas(areas) = coverage(&[(0..400).map(ping).collect()]) else { panic!() };
        assert_eq!((areas.len(), areas[0].len()), (1, 2));
        for (ring, radius) in areas[0].iter().zip([0.003, 0.002]) {
            assert!(ring.iter().all(|[x, y]| ((x - 4.0).hypot(*y) / radius - 1.0).abs() < 1e-3));
        }
    }
}
