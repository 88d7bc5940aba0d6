//! CUBE, the Combined Uncertainty and Bathymetry Estimator of Calder and Mayer (2003).
//!
//! A node lies at the centre of each cell. Each sounding is offered to the nodes near it, with a variance that
//! grows with the distance. A node passes what it is offered through a median filter, and keeps a hypothesis
//! for each depth that the soundings agree on.

use bytemuck::{Pod, Zeroable};

use super::hypotheses::{Estimate, Hypotheses};
use super::median_queue::MedianQueue;
use crate::bathymetry::Order;
use crate::bins::{BinnedSounding, Layout};
use crate::tiles::Cell;

/// Standard deviations that hold 95% and 99% of a normal distribution.
const AT_95: f32 = 1.96;
const AT_99: f32 = 2.576;
/// A node captures soundings within this share of the depth of water, or within [`LEAST_CAPTURE`].
const CAPTURE_SHARE: f32 = 0.05;
/// The least capture distance, m.
const LEAST_CAPTURE: f32 = 0.5;
/// Just over half the diagonal of a cell. A node always captures this far, so no sounding goes unused.
const OWN_CELL: f32 = 0.7072;
/// Uncertainties are held within these, so that no weight is infinite or zero, m.
const LEAST_UNCERTAINTY: f32 = 0.001;
const GREATEST_UNCERTAINTY: f32 = 10_000.0;

/// What CUBE makes of one node. All zeros is a node that no sounding reached.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct CubeCell {
    /// The depth of the chosen hypothesis, m.
    pub depth: f32,
    /// At 95%, m: the greater of that of the estimate and the scatter of the soundings in it.
    pub uncertainty: f32,
    /// From 0, where the choice is sure, to 4, where another hypothesis has as many soundings.
    pub strength: f32,
    /// How many hypotheses there are.
    pub hypotheses: u32,
}

impl Cell for CubeCell {
    /// A node belongs to one bin, so one of the two is always empty.
    fn merge(&mut self, other: &Self) {
        if self.is_empty() {
            *self = *other;
        }
    }

    fn is_empty(&self) -> bool {
        self.hypotheses == 0
    }
}

#[derive(Clone, Default)]
struct Node {
    queue: MedianQueue,
    hypotheses: Hypotheses,
}

/// The nodes of one bin.
pub struct Cube {
    layout: Layout,
    order: Order,
    water_level: f32,
    nodes: Vec<Node>,
}

impl Cube {
    /// Nodes that have seen nothing. `water_level` is the usual height of the water above the vertical
    /// reference in metres, since distances scale with the depth of water, whatever the datum.
    pub fn new(layout: Layout, order: Order, water_level: f32) -> Self {
        Self { layout, order, water_level, nodes: vec![Node::default(); layout.side().pow(2)] }
    }

    /// How far from a sounding the nodes are that it informs, in cells.
    #[inline]
    fn reach(&self, depth: f32, vertical: f32, horizontal: f32) -> f32 {
        let per_metre = 1.0 / self.layout.cell() as f32;
        let water = (depth + self.water_level).abs();
        // It is worth carrying until its variance has grown to what the order allows.
        let spare = (self.order.vertical_limit(water) / vertical).powi(2) - 1.0;
        let position_error = AT_99 / AT_95 * horizontal;
        let influence = (spare.max(1.0).sqrt() - position_error).min(position_error).max(1.0);
        let capture = ((CAPTURE_SHARE * water).max(LEAST_CAPTURE) * per_metre).max(OWN_CELL);
        // The nodes at the edge of a bin see no further than its margin, so none may.
        influence.min(capture).min(self.layout.margin() + 0.5)
    }

    /// Offers the unflagged soundings of the bin and its margin to the nodes, in order.
    pub fn add(&mut self, soundings: &[BinnedSounding]) {
        let side = self.layout.side();
        let per_metre = 1.0 / self.layout.cell() as f32;
        // `max` and `min` also replace what is not a number, which `clamp` would keep.
        #[expect(clippy::manual_clamp)]
        let bounded = |uncertainty: f32| uncertainty.max(LEAST_UNCERTAINTY).min(GREATEST_UNCERTAINTY);
        for sounding in soundings.iter().filter(|sounding| sounding.is_accepted()) {
            let vertical = bounded(sounding.vertical_uncertainty);
            let horizontal = bounded(sounding.horizontal_uncertainty) * per_metre;
            let reach = self.reach(sounding.depth, vertical, horizontal);
            let variance = (vertical / AT_95).powi(2);
            // The nodes whose centres may be within reach along one axis.
            let span =
                |place: f32| (place + 0.5 - reach) as usize..((place + 0.5 + reach) as usize).min(side);
            for row in span(sounding.y) {
                let north = row as f32 + 0.5 - sounding.y;
                for column in span(sounding.x) {
                    let east = column as f32 + 0.5 - sounding.x;
                    let squared = east * east + north * north;
                    if squared >= reach * reach {
                        continue;
                    }
                    let furthest = squared.sqrt() + horizontal;
                    let offered =
                        Estimate { depth: sounding.depth, variance: variance * (1.0 + furthest * furthest) };
                    let node = &mut self.nodes[row * side + column];
                    if let Some(median) = node.queue.push(offered) {
                        node.hypotheses.update(median);
                    }
                }
            }
        }
    }

    /// The result at each node, row after row from the south.
    pub fn finish(self) -> impl Iterator<Item = CubeCell> {
        self.nodes.into_iter().map(|Node { queue, mut hypotheses }| {
            queue.drain(|estimate| hypotheses.update(estimate));
            hypotheses.choose().map_or(CubeCell::default(), |choice| CubeCell {
                depth: choice.estimate.depth,
                uncertainty: AT_95 * choice.estimate.variance.sqrt(),
                strength: choice.strength,
                hypotheses: hypotheses.len() as u32,
            })
        })
    }
}
