//! The outlines of sets of cells of a grid.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::IntOverlayOptions;
use i_overlay::core::simplify::Simplify;
use i_overlay::i_float::int::point::IntPoint;

/// Cells that hang together.
pub struct CellArea {
    /// The corners of its outer ring and then of its holes, as columns and rows.
    pub rings: Vec<Vec<[i32; 2]>>,
    /// How many cells it has.
    pub cells: u64,
}

/// The areas that the cells of a grid form, given whether each belongs, in rows of `width`.
pub fn cell_areas(belongs: &[bool], width: usize) -> Vec<CellArea> {
    let mut runs = Vec::new();
    for (cells, row) in belongs.chunks(width).zip(0..) {
        let mut column = 0;
        for run in cells.chunk_by(|a, b| a == b) {
            let end = column + run.len() as i32;
            let corners = [[column, row], [end, row], [end, row + 1], [column, row + 1]];
            runs.extend(run[0].then(|| corners.map(|[x, y]| IntPoint::new(x, y)).to_vec()));
            column = end;
        }
    }
    let area = |shape: &Vec<Vec<IntPoint<i32>>>| {
        let rings: Vec<Vec<_>> =
            shape.iter().map(|ring| ring.iter().map(|at| [at.x, at.y]).collect()).collect();
        // Holes run the other way, and so count against the outer ring.
        let edges = rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
        let cells = edges.map(|(from, to)| i64::from(from[0]) * i64::from(to[1] - from[1])).sum::<i64>();
        CellArea { cells: cells.unsigned_abs(), rings }
    };
    let options = IntOverlayOptions { ogc: true, ..IntOverlayOptions::default() };
    runs.simplify(FillRule::NonZero, options).iter().map(area).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ring_of_cells_has_a_hole() {
        let belongs: Vec<_> = "###.##.#..###..".chars().map(|cell| cell == '#').collect();
        let mut areas: Vec<_> =
            cell_areas(&belongs, 5).iter().map(|area| (area.cells, area.rings.len())).collect();
        areas.sort_unstable();
        assert_eq!(areas, [(1, 1), (8, 2)]);
    }
}
