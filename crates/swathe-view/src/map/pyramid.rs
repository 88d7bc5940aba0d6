//! A grid at every coarser scale, made as it is looked at and mended as the grid grows.

use std::collections::{HashMap, HashSet};
use std::io;
use std::sync::Arc;

use swathe_process::tiles::{Cell, Extent, Key, SIDE, Tiles};

/// A node at each level covers four of the one below.
const LEVELS: usize = 24;
/// Nodes are kept from this level up, which takes a twelfth of a byte for each cell of the grid.
const KEPT_FROM: usize = 3;
/// The colours are fitted to the finest level that has no more nodes than this.
const SAMPLED_NODES: usize = 48;

/// The values of one tile, with rows that count northward; NaN for nothing.
type Node = Arc<Vec<f32>>;

/// A grid of any kind of cell, as numbers.
pub(super) trait Cells {
    fn values(&self, key: Key) -> io::Result<Option<Vec<f32>>>;
    fn take_changed(&self) -> Vec<Key>;
    fn extent(&self) -> Option<Extent>;
}

impl<C: Cell, F: Fn(&C) -> f32> Cells for (&Tiles<C>, F) {
    fn values(&self, key: Key) -> io::Result<Option<Vec<f32>>> {
        let value = |cell: &C| if cell.is_empty() { f32::NAN } else { self.1(cell) };
        Ok(self.0.tile(key)?.map(|cells| cells.iter().map(value).collect()))
    }

    fn take_changed(&self) -> Vec<Key> {
        self.0.take_changed()
    }

    fn extent(&self) -> Option<Extent> {
        self.0.extent()
    }
}

#[derive(Default)]
pub(super) struct Pyramid {
    /// A coarser value is the greatest of those below it, and not their mean.
    pub keeps_greatest: bool,
    /// At each level, the nodes that hold anything.
    occupied: [HashSet<Key>; LEVELS],
    kept: HashMap<(usize, Key), Node>,
}

impl Pyramid {
    /// Forgets what lies above the tiles that have changed.
    pub fn refresh(&mut self, changed: &[Key]) {
        for key in changed {
            for (level, occupied) in self.occupied.iter_mut().enumerate() {
                let above = key.map(|index| index >> level);
                occupied.insert(above);
                self.kept.remove(&(level, above));
            }
        }
    }

    fn node(&mut self, cells: &dyn Cells, level: usize, key: Key) -> io::Result<Option<Node>> {
        if !self.occupied.get(level).is_some_and(|occupied| occupied.contains(&key)) {
            return Ok(None);
        } else if level == 0 {
            return Ok(cells.values(key)?.map(Arc::new));
        } else if let Some(node) = self.kept.get(&(level, key)) {
            return Ok(Some(Arc::clone(node)));
        }
        let mut values = vec![f32::NAN; SIDE * SIDE];
        for [east, north] in [[0, 0], [1, 0], [0, 1], [1, 1]] {
            let below = [2 * key[0] + east as i32, 2 * key[1] + north as i32];
            if let Some(below) = self.node(cells, level - 1, below)? {
                halve(&below, &mut values[(north * SIDE + east) * SIDE / 2..], self.keeps_greatest);
            }
        }
        let node = Arc::new(values);
        if level >= KEPT_FROM {
            self.kept.insert((level, key), Arc::clone(&node));
        }
        Ok(Some(node))
    }

    /// Values from all over the grid.
    pub fn sample(&mut self, cells: &dyn Cells) -> io::Result<Vec<f32>> {
        let level = self.occupied.iter().position(|keys| keys.len() <= SAMPLED_NODES).unwrap_or(LEVELS - 1);
        let mut values = Vec::new();
        for key in self.occupied[level].clone() {
            values.extend(self.node(cells, level, key)?.iter().flat_map(|node| node.iter()));
        }
        Ok(values)
    }

    /// A square of `size` values of one level, in rows from the north, whose north-west one is `corner`.
    pub fn window(
        &mut self,
        cells: &dyn Cells,
        level: u8,
        corner: [i64; 2],
        size: usize,
    ) -> io::Result<Vec<f32>> {
        let mut values = vec![f32::NAN; size * size];
        let side = SIDE as i64;
        let [west, north] = corner;
        let east = west + size as i64 - 1;
        let south = north - size as i64 + 1;
        for y in south.div_euclid(side)..=north.div_euclid(side) {
            for x in west.div_euclid(side)..=east.div_euclid(side) {
                let (Ok(column), Ok(row)) = (x.try_into(), y.try_into()) else { continue };
                let Some(node) = self.node(cells, level.into(), [column, row])? else { continue };
                let first = west.max(x * side);
                let last = east.min(x * side + side - 1);
                for row in south.max(y * side)..=north.min(y * side + side - 1) {
                    let from = &node[((row - y * side) * side + first - x * side) as usize..];
                    let to = &mut values[(north - row) as usize * size + (first - west) as usize..];
                    to[..=(last - first) as usize].copy_from_slice(&from[..=(last - first) as usize]);
                }
            }
        }
        Ok(values)
    }
}

/// Puts the mean or the greatest of each four values of `node` into the quarter of another that starts at `quarter`.
fn halve(node: &[f32], quarter: &mut [f32], greatest: bool) {
    for row in 0..SIDE / 2 {
        for column in 0..SIDE / 2 {
            let at = 2 * (row * SIDE + column);
            let mut sum = 0.0;
            let mut count = 0.0;
            let four = [node[at], node[at + 1], node[at + SIDE], node[at + SIDE + 1]];
            for value in four {
                if !value.is_nan() {
                    sum += value;
                    count += 1.0;
                }
            }
            quarter[row * SIDE + column] =
                if greatest { four.into_iter().fold(f32::NAN, f32::max) } else { sum / count };
        }
    }
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;

    use super::*;

    /// Single cells, and the tiles that have not been asked about.
    #[derive(Default)]
    struct Points(RefCell<Vec<([i64; 2], f32)>>, RefCell<Vec<Key>>);

    impl Points {
        fn add(&self, cell: [i64; 2], value: f32) {
            self.0.borrow_mut().push((cell, value));
            self.1.borrow_mut().push(cell.map(|index| index.div_euclid(64) as i32));
        }
    }

    impl Cells for Points {
        fn values(&self, key: Key) -> io::Result<Option<Vec<f32>>> {
            let mut values = vec![f32::NAN; SIDE * SIDE];
            for &(cell, value) in &*self.0.borrow() {
                if cell.map(|index| index.div_euclid(64) as i32) == key {
                    values[(cell[1].rem_euclid(64) * 64 + cell[0].rem_euclid(64)) as usize] = value;
                }
            }
            Ok(Some(values))
        }

        fn take_changed(&self) -> Vec<Key> {
            self.1.take()
        }

        fn extent(&self) -> Option<Extent> {
            None
        }
    }

    #[test]
    fn a_cell_keeps_its_place_at_every_level_and_later_cells_join_it() {
        let points = Points::default();
        let mut pyramid = Pyramid::default();
        let found = |pyramid: &mut Pyramid, level: u8| {
            pyramid.refresh(&points.take_changed());
            let window =
                pyramid.window(&points, level, [(-1000 >> level) - 70, (777 >> level) + 3], 100).unwrap();
            window.into_iter().enumerate().filter(|(_, value)| !value.is_nan()).collect::<Vec<_>>()
        };
        points.add([-1000, 777], 4.0);
        (0..12).for_each(|level| assert_eq!(found(&mut pyramid, level), [(370, 4.0)], "{level}"));
        points.add([-999, 776], 6.0);
        (1..12).for_each(|level| assert_eq!(found(&mut pyramid, level), [(370, 5.0)], "{level}"));
        assert!(pyramid.window(&points, 255, [i64::from(i32::MAX) << 8; 2], 9).unwrap()[0].is_nan());
    }
}
