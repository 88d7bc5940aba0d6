//! Makes shapes fit for a map: within 180 degrees of Greenwich, rounded to about a millimetre, with closed
//! rings that run the right way.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::single::SingleFloatOverlay;

use super::{Point, Shape};

/// `None` if nothing is left to draw.
pub(super) fn tidy(shape: Shape) -> Option<Shape> {
    match shape {
        Shape::Point(point) => unwrapped(&[point], 0.0).pop().map(|point| Shape::Point(rounded(point))),
        Shape::Lines(lines) => {
            let lines: Vec<_> = lines.iter().flat_map(|line| cut_line(line)).collect();
            (!lines.is_empty()).then_some(Shape::Lines(lines))
        }
        Shape::Areas(areas) => {
            let areas: Vec<_> = areas.iter().flat_map(|area| cut_area(area)).filter_map(closed).collect();
            (!areas.is_empty()).then_some(Shape::Areas(areas))
        }
    }
}

fn rounded(point: Point) -> Point {
    point.map(|degrees| (degrees * 1e8).round() / 1e8)
}

/// The finite points, each within half a turn of the one before it, and the first of `longitude`.
pub(super) fn unwrapped(points: &[Point], mut longitude: f64) -> Vec<Point> {
    let finite = points.iter().filter(|[x, y]| (x + y).is_finite());
    finite
        .map(|&[x, y]| {
            longitude = x - ((x - longitude) / 360.0).round_ties_even() * 360.0;
            [longitude, y]
        })
        .collect()
}

fn cut_line(line: &[Point]) -> Vec<Vec<Point>> {
    let (mut parts, mut part, mut turn) = (Vec::new(), Vec::<Point>::new(), 0.0);
    for [x, y] in unwrapped(line, 0.0) {
        if let Some(&[last_x, last_y]) = part.last().filter(|_| (x - turn).abs() > 180.0) {
            let edge = 180f64.copysign(x - turn);
            let crossing = last_y + (y - last_y) * (edge - last_x) / (x - turn - last_x);
            part.push([edge, crossing]);
            parts.push(std::mem::replace(&mut part, vec![[-edge, crossing]]));
            turn += 2.0 * edge;
        }
        part.push([x - turn, y]);
    }
    parts.push(part);
    parts.into_iter().map(distinct).filter(|part| part.len() > 1).collect()
}

fn distinct(mut points: Vec<Point>) -> Vec<Point> {
    points.iter_mut().for_each(|point| *point = rounded(*point));
    points.dedup();
    points
}

fn cut_area(area: &[Vec<Point>]) -> Vec<Vec<Vec<Point>>> {
    let start = area.first().and_then(|ring| unwrapped(ring, 0.0).first().copied()).unwrap_or_default();
    let area: Vec<_> = area.iter().map(|ring| unwrapped(ring, start[0])).collect();
    if area.iter().flatten().all(|[x, _]| x.abs() <= 180.0) {
        return vec![area];
    }
    let latitudes = area.iter().flatten().map(|point| point[1]);
    let (south, north) = latitudes.fold((90.0, -90.0), |(low, high), y| (y.min(low), y.max(high)));
    let pieces = [-360.0, 0.0, 360.0].into_iter().flat_map(|turn| {
        let moved: Vec<Vec<_>> =
            area.iter().map(|ring| ring.iter().map(|[x, y]| [x + turn, *y]).collect()).collect();
        // The window is no larger than the area, since the clipper's precision follows its extent.
        let longitudes = moved.iter().flatten().map(|point| point[0]);
        let (west, east) = longitudes.fold((f64::MAX, f64::MIN), |(low, high), x| (x.min(low), x.max(high)));
        let (west, east) = (west.max(-180.0), east.min(180.0));
        let window = vec![[west, south], [east, south], [east, north], [west, north]];
        if west < east {
            moved.overlay(&window, OverlayRule::Intersect, FillRule::EvenOdd)
        } else {
            Vec::new()
        }
    });
    pieces.collect()
}

/// The rings that enclose something, closed: the outer one anticlockwise and holes clockwise.
fn closed(area: Vec<Vec<Point>>) -> Option<Vec<Vec<Point>>> {
    let mut rings = Vec::new();
    for mut ring in area {
        ring.extend(ring.first().copied());
        let mut ring = distinct(ring);
        let from_first = |point: Point| [point[0] - ring[0][0], point[1] - ring[0][1]];
        let pairs = ring.windows(2).map(|pair| (from_first(pair[0]), from_first(pair[1])));
        let twice_area: f64 = pairs.map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum();
        if (twice_area > 0.0) != rings.is_empty() {
            ring.reverse();
        }
        if twice_area != 0.0 {
            rings.push(ring);
        } else if rings.is_empty() {
            return None;
        }
    }
    (!rings.is_empty()).then_some(rings)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_cut_where_it_crosses() {
        let line = vec![[179.0, 0.0], [f64::NAN, 0.0], [-177.0, 4.0]];
        let parts = vec![vec![[179.0, 0.0], [180.0, 1.0]], vec![[-180.0, 1.0], [-177.0, 4.0]]];
        assert_eq!(tidy(Shape::Lines(vec![line])), Some(Shape::Lines(parts)));
        assert_eq!(tidy(Shape::Lines(vec![vec![[1.0, 1.0]; 2]])), None);
    }

    #[test]
    fn an_area_is_cut_and_runs_anticlockwise() {
        let ring = vec![[179.0, 0.0], [179.0, 1.0], [-178.0, 1.0], [-178.0, 0.0]];
        let Some(Shape::Areas(areas)) = tidy(Shape::Areas(vec![vec![ring]])) else { panic!() };
        let area =
            |ring: &[Point]| ring.windows(2).map(|p| (p[0][0] - p[1][0]) * (p[0][1] + p[1][1]) / 2.0).sum();
        assert_eq!(areas.iter().map(|rings| area(&rings[0])).collect::<Vec<f64>>(), [2.0, 1.0]);
    }
}
