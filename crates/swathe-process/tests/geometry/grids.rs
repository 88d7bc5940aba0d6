//! Cells and tiles.

use std::collections::BTreeMap;

use swathe_model::make;
use swathe_process::bathymetry::{DepthCell, Sounding, fill_holes};
use swathe_process::tiles::{Cell, Patch, Tiles, cell_index};

fn cell(depth: f64) -> DepthCell {
    DepthCell::of(&make!(Sounding { depth, vertical_uncertainty: 0.25 }))
}

#[test]
fn a_cell_is_exact_in_the_deepest_water_though_its_sums_wrap() {
    let mut all = DepthCell::default();
    (0..1_000_000).for_each(|i| all.merge(&cell([10_900.001, 10_900.003][i % 2])));
    assert_eq!(
        (all.elevation(), all.shoalest(), all.uncertainty(), all.count()),
        (-10_900.002, -10_900.001, 0.25, 1_000_000)
    );
    assert!((all.deviation() - 0.001).abs() < 1e-9);
    assert!(cell(-2.0).deviation().is_nan() && cell(-2.0).shoalest() == 2.0);
}

#[test]
fn cells_are_numbered_down_through_zero() {
    assert_eq!(
        [-1.5, -1.0, -0.1, 0.0, 0.9, 2.5, 3.0, 4e12].map(cell_index),
        [-2, -1, -1, 0, 0, 2, 3, 4_000_000_000_000]
    );
}

#[test]
fn spilled_tiles_give_the_same_cells() {
    let (tiles, mut patch) = (Tiles::new(0, std::env::temp_dir()), Patch::<DepthCell>::default());
    let (mut random, mut plain) = (fastrand::Rng::with_seed(5), BTreeMap::<_, DepthCell>::new());
    for round in 0..3000 {
        let (x, y, sounding) = (random.i64(-150..150), random.i64(-90..90), cell(random.f64()));
        patch.cell(x, y).merge(&sounding);
        plain.entry(((89 - y) * 300 + x + 150) as usize).or_default().merge(&sounding);
        if round % 100 == 99 {
            tiles.merge(&mut patch).unwrap();
        }
    }
    let mut found = BTreeMap::new();
    let keep = |at, cells: &[DepthCell]| {
        found.extend((at..).zip(cells.iter().copied()).filter(|(_, c)| !c.is_empty()))
    };
    tiles.window([-150, 89], [300, 180], keep).unwrap();
    assert!(found == plain);
    assert_eq!(tiles.extent().map(|extent| (extent.least, extent.most)), Some(([-150, -90], [149, 89])));
}

#[test]
fn a_small_hole_is_filled_on_the_slope_and_an_edge_does_not_grow() {
    let slope = |at: usize| (at % 12) as f32 + 2.0 * (at / 12) as f32;
    let empty = |at: usize| at % 12 >= 8 || (4..6).contains(&(at % 12)) && (4..6).contains(&(at / 12));
    let values: Vec<_> = (0..144).map(|at| if empty(at) { f32::NAN } else { slope(at) }).collect();
    assert!((fill_holes(&values, 12, 52, 2).unwrap() - slope(52)).abs() < 1e-5);
    assert_eq!((fill_holes(&values, 12, 52, 1), fill_holes(&values, 12, 68, 2)), (None, None));
}
