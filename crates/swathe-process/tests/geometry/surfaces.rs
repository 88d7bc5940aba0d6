//! CUBE, contours, holidays and shoals, against answers worked out by hand or in closed form.

use swathe_process::bathymetry::ORDERS;
use swathe_process::bins::{BinnedSounding, Binner, Bins, Layout};
use swathe_process::surface::contours::{Contour, join, trace};
use swathe_process::surface::{Block, Coverage, Cube, CubeCell, Holiday, shoals};

/// With a standard deviation of 0.1 m, and next to no error in position.
fn sounding(depth: f32) -> BinnedSounding {
    BinnedSounding { x: 2.5, y: 2.5, depth, vertical_uncertainty: 0.196, ..BinnedSounding::default() }
}

/// The node at (2.5, 2.5) in cells of 1 m.
fn node(soundings: impl IntoIterator<Item = BinnedSounding>) -> CubeCell {
    let layout = Layout::new(1.0, 1.0);
    let mut cube = Cube::new(layout, ORDERS[2], 0.0);
    cube.add(&Vec::from_iter(soundings));
    cube.finish().nth(2 * layout.side() + 2).unwrap()
}

#[test]
fn a_node_is_the_mean_weighted_by_variance_and_distance() {
    // At 0.6 cells the variance is 1.36 times as great.
    let found = node([sounding(20.0), BinnedSounding { x: 3.1, ..sounding(20.1) }]);
    let weights = [1.0 / 0.01, 1.0 / 0.0136];
    let sum: f32 = weights.iter().sum();
    assert!((found.depth - (20.0 + 0.1 * weights[1] / sum)).abs() < 2e-4, "{found:?}");
    assert!((found.uncertainty - 1.96 / sum.sqrt()).abs() < 2e-4, "{found:?}");
    assert_eq!((found.hypotheses, found.strength), (1, 0.0));
}

#[test]
fn the_uncertainty_is_never_less_than_the_scatter() {
    let found = node((0..1000).map(|ping| sounding(if ping % 2 == 0 { 19.95 } else { 20.05 })));
    assert!((found.depth - 20.0).abs() < 1e-3 && (found.uncertainty - 1.96 * 0.05).abs() < 1e-3, "{found:?}");
}

#[test]
fn the_depth_with_the_most_soundings_wins_and_of_equals_the_shoalest() {
    let both = |seabed: usize, fish: usize| {
        node([vec![sounding(17.0); fish], vec![sounding(20.0); seabed]].concat())
    };
    let summary = |cell: CubeCell| (cell.depth, cell.hypotheses, cell.strength);
    assert_eq!(summary(both(30, 10)), (20.0, 2, 2.0));
    assert_eq!(summary(both(60, 10)), (20.0, 2, 0.0));
    assert_eq!(summary(both(10, 10)), (17.0, 2, 4.0));
    assert_eq!(summary(both(30, 1)), (20.0, 1, 0.0));
}

#[test]
fn flagged_and_distant_soundings_and_wild_uncertainties_do_no_harm() {
    let flagged = BinnedSounding { flags: 8, ..sounding(5.0) };
    assert_eq!(node([flagged, BinnedSounding { x: 3.6, ..sounding(20.0) }]), CubeCell::default());
    for wild in [0.0, f32::NAN, f32::INFINITY] {
        let odd =
            BinnedSounding { vertical_uncertainty: wild, horizontal_uncertainty: wild, ..sounding(20.0) };
        let found = node([odd; 15]);
        assert!(found.depth == 20.0 && found.uncertainty.is_finite(), "{wild}: {found:?}");
    }
}

/// The nodes of 40 by 40 cells of a noisy slope, moved `shift` cells north-east and `datum` metres down.
fn noisy_slope(shift: i64, datum: f32) -> Vec<([i64; 2], f32)> {
    let mut random = fastrand::Rng::with_seed(5);
    let layout = Layout::new(1.0, 0.2);
    let bins = Bins::new(layout, usize::MAX, std::env::temp_dir());
    let mut binner = Binner::new(&bins);
    for ping in 0..20_000 {
        let [x, y] = [0, 1].map(|_| f64::from(random.u16(..40 << 8)) / 256.0);
        let depth = 30.0 + datum + 0.02 * x as f32 + 0.1 * random.f32();
        let sounding = BinnedSounding { ping, horizontal_uncertainty: 1.3, ..sounding(depth) };
        binner.add([x, y].map(|metres| metres + shift as f64), sounding).unwrap();
    }
    binner.finish().unwrap();
    let mut nodes = Vec::new();
    for key in bins.keys() {
        let mut cube = Cube::new(layout, ORDERS[2], -datum);
        let add = |soundings: &mut [BinnedSounding]| {
            cube.add(soundings);
            Ok(())
        };
        bins.read(key, add).unwrap();
        let [west, south] = layout.corner(key).map(|cells| cells - shift);
        let side = layout.side() as i64;
        let reached = (0..).zip(cube.finish()).filter(|(_, node)| node.hypotheses > 0);
        nodes.extend(reached.map(|(at, node)| ([west + at % side, south + at / side], node.depth - datum)));
    }
    nodes.sort_by_key(|(cell, _)| *cell);
    nodes
}

#[test]
fn neither_the_edges_of_bins_nor_the_datum_show() {
    let expected = noisy_slope(0, 0.0);
    assert_eq!(noisy_slope(-13, 0.0), expected);
    let on_ellipsoid = noisy_slope(0, -48.0);
    assert_eq!(on_ellipsoid.len(), expected.len());
    assert!(on_ellipsoid.iter().zip(&expected).all(|(a, b)| (a.1 - b.1).abs() < 2e-4));
}

/// The contours every metre of a cone whose top, 10.25 m deep, is at the origin, in one window.
fn cone(corner: [i64; 2], side: usize) -> Vec<Contour> {
    let elevation = |at: usize| {
        let x = (corner[0] + (at % side) as i64) as f32 + 0.5;
        let y = (corner[1] - (at / side) as i64) as f32 + 0.5;
        if x.hypot(y) < 30.0 { -10.25 - 0.1 * x.hypot(y) } else { f32::NAN }
    };
    trace(&Vec::from_iter((0..side * side).map(elevation)), side, corner, 1.0)
}

#[test]
fn a_cone_has_circles_that_run_anticlockwise_however_it_is_cut() {
    let quarters = [[-32, 32], [0, 32], [-32, 0], [0, 0]].map(|corner| cone(corner, 33));
    assert!(quarters[2].iter().all(|piece| piece.ends_on(0)));
    for mut contours in [cone([-32, 32], 65), join(quarters.concat())] {
        contours.sort_by_key(|contour| contour.level);
        assert_eq!(Vec::from_iter(contours.iter().map(|contour| contour.level)), [11, 12, 13]);
        for contour in contours {
            let radius = (contour.level as f64 - 10.25) / 0.1;
            let points = &contour.points;
            assert!(points.iter().all(|[x, y]| (x.hypot(*y) - radius).abs() < 0.02));
            assert!(points.first() == points.last() && !contour.ends_on(0));
            let area: f64 = points.windows(2).map(|p| (p[0][0] * p[1][1] - p[1][0] * p[0][1]) / 2.0).sum();
            assert!((area / (std::f64::consts::PI * radius * radius) - 1.0).abs() < 0.01);
        }
    }
}

#[test]
fn the_middle_of_a_saddle_decides_which_nodes_are_joined() {
    // The shoal nodes are in the north-west and south-east. The piece that starts in the east turns north if
    // they are joined, and south if they are not.
    let from_east = |deep: f32| {
        let pieces = trace(&[-9.5, deep, deep, -9.5], 2, [0, 1], 10.0);
        pieces.iter().find(|piece| piece.points[0][0] == 1.5).unwrap().points[1][1]
    };
    assert_eq!([from_east(-10.2), from_east(-11.0)], [1.5, 0.5]);
}

/// The holidays of a survey of 60 by 60 cells with some rectangles left out, seen through four windows.
fn holidays(gaps: &[[std::ops::Range<i32>; 2]]) -> Vec<Holiday> {
    let side = 32 + 2 * Coverage::MARGIN;
    let mut all = Coverage::default();
    for corner in [[32, 32], [0, 0], [32, 0], [0, 32]] {
        let count = |at: usize| {
            let cell = [corner[0] + (at % side) as i32 - 2, corner[1] + (at / side) as i32 - 2];
            let is_in = |[columns, rows]: &[std::ops::Range<i32>; 2]| {
                columns.contains(&cell[0]) && rows.contains(&cell[1])
            };
            if is_in(&[0..60, 0..60]) && !gaps.iter().any(is_in) { 1.0 } else { f32::NAN }
        };
        all.merge(Coverage::of(&Vec::from_iter((0..side * side).map(count)), side, corner));
    }
    all.holidays().unwrap()
}

#[test]
fn a_holiday_is_enclosed_and_three_cells_wide() {
    let across_windows = Holiday { cells: 70, inside: [32, 33], size: [7, 10] };
    let least = Holiday { cells: 9, inside: [6, 6], size: [3, 3] };
    assert_eq!(
        holidays(&[[5..8, 5..8], [29..36, 28..38], [10..12, 40..55]]),
        [across_windows.clone(), least]
    );
    // A crack to the outside does not open it, and a channel does, in each direction.
    assert_eq!(holidays(&[[29..36, 28..38], [30..32, 38..60]]), [across_windows]);
    for channel in [[30..33, 38..60], [30..33, 0..28], [0..29, 30..33], [36..60, 30..33]] {
        assert_eq!(holidays(&[[29..36, 28..38], channel]), []);
    }
    // The two arms of a U are one holiday.
    let arms = holidays(&[[10..13, 10..20], [20..23, 10..20], [10..23, 20..23]]);
    assert_eq!(Vec::from_iter(arms.iter().map(|holiday| (holiday.cells, holiday.size))), [(99, [13, 13])]);
}

#[test]
fn shoals_are_the_tops_of_rocks_and_not_of_slopes() {
    let rocks = [([10, 10], 3.0), ([11, 10], 2.5), ([30, 12], 1.5), ([20, 30], 0.9)];
    let block = |at: i32| {
        let place = [at % 40, at / 40];
        let mean = -20.0 + 0.125 * place[0] as f32;
        let rise = rocks.iter().find(|rock| rock.0 == place).map_or(0.0, |rock| rock.1);
        Block { place, mean, shoalest: mean + rise, cell: place, surface: mean }
    };
    let found = shoals(&Vec::from_iter((0..1600).map(block)), |_| 1.0);
    let found: Vec<_> =
        found.iter().map(|shoal| (shoal.top.cell, shoal.top.shoalest, shoal.height)).collect();
    assert_eq!(found, [([30, 12], -14.75, 1.5), ([10, 10], -15.75, 3.0)]);
}
