//! Shoals: the tops of what stands above the seabed around it.

use std::collections::HashMap;

/// A shoal is the highest point within this many blocks.
const REACH: i32 = 4;
/// The seabed around it is looked at this many blocks away: near for a rock, further for a wreck or a bank.
const DISTANCES: [i32; 2] = [REACH, 2 * REACH];
/// Half of the directions around a block, in quarters of the distance. Each is paired with its opposite, so
/// that a slope cancels.
const DIRECTIONS: [[i32; 2]; 8] = [[4, 0], [4, 2], [3, 3], [2, 4], [0, 4], [-2, 4], [-3, 3], [-4, 2]];
/// Fewer pairs than this say too little of the seabed, as at the edge of a survey.
const LEAST_PAIRS: usize = 3;

/// A square of cells that holds soundings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Block {
    /// Its column and row among the blocks.
    pub place: [i32; 2],
    /// The mean elevation of the surface in it, m.
    pub mean: f32,
    /// The elevation of its shoalest sounding, m.
    pub shoalest: f32,
    /// The column and row of the cell that holds that sounding.
    pub cell: [i32; 2],
    /// The elevation of the surface in that cell, m.
    pub surface: f32,
}

/// Something that stands above the seabed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shoal {
    /// The block that holds its top.
    pub top: Block,
    /// How far that is above the seabed around it, m.
    pub height: f32,
}

/// The shoals that are higher than `least_height` of the seabed's elevation, the shoalest first.
pub fn shoals(blocks: &[Block], least_height: impl Fn(f32) -> f32) -> Vec<Shoal> {
    let by_place: HashMap<_, _> = blocks.iter().map(|block| (block.place, block)).collect();
    let beside = |block: &Block, [columns, rows]: [i32; 2]| {
        by_place.get(&[block.place[0] + columns, block.place[1] + rows]).copied()
    };
    let shoalest_first = |a: &Block, b: &Block| b.shoalest.total_cmp(&a.shoalest).then(a.place.cmp(&b.place));
    let is_top = |block: &&Block| {
        // Most blocks have a higher one right beside them.
        [1, REACH].into_iter().all(|reach| {
            let steps = (-reach..=reach).flat_map(|row| (-reach..=reach).map(move |column| [column, row]));
            steps.filter_map(|step| beside(block, step)).all(|other| shoalest_first(block, other).is_le())
        })
    };
    let seabed = |block: &Block, distance: i32| {
        let pair = |direction: &[i32; 2]| {
            let step = direction.map(|quarters| quarters * distance / 4);
            Some((beside(block, step)?.mean + beside(block, step.map(|part| -part))?.mean) / 2.0)
        };
        let mut pairs: Vec<_> = DIRECTIONS.iter().filter_map(pair).collect();
        crate::statistics::quantile(&mut pairs, 0.5).filter(|_| pairs.len() >= LEAST_PAIRS)
    };
    let shoal = |top: &Block| {
        let seabed = DISTANCES.iter().filter_map(|&distance| seabed(top, distance)).reduce(f32::min)?;
        let height = top.shoalest - seabed;
        (height > least_height(seabed)).then_some(Shoal { top: *top, height })
    };
    let mut found: Vec<_> = blocks.iter().filter(is_top).filter_map(shoal).collect();
    found.sort_by(|a, b| shoalest_first(&a.top, &b.top));
    found
}
