//! The path of soundings that must meet those of other lines before they are gridded: into bins, and then
//! bin by bin into the cells of depth and the nodes of CUBE.

use std::io;
use std::path::Path;

use rayon::prelude::*;
use swathe_process::bathymetry::{DepthCell, Order, flag_across_lines};
use swathe_process::bins::{Bins, Layout};
use swathe_process::surface::{Cube, CubeCell};
use swathe_process::tiles::{Cell, Key, Patch, Tiles};

use super::depths::DepthPlan;
use super::{MapOptions, SurfaceMethod};
use crate::{Monitor, Result};

impl MapOptions {
    /// Whether soundings wait in bins until every line has been read.
    pub(super) fn is_binned(&self) -> bool {
        self.surface == SurfaceMethod::Cube || self.clean_across_lines
    }
}

/// The unflagged soundings of a survey by place, and the nodes of CUBE if they are wanted.
pub(super) struct Binned {
    pub bins: Bins,
    pub nodes: Option<Tiles<CubeCell>>,
    order: Order,
    water_level: f32,
}

impl Binned {
    /// Empty bins and nodes, which share `budget` bytes and spill into the folder `scratch`.
    pub(super) fn new(plan: &DepthPlan, options: &MapOptions, budget: usize, scratch: &Path) -> Self {
        let for_nodes = budget / 4;
        Self {
            bins: Bins::new(Layout::new(plan.cell, plan.spacing), budget - for_nodes, scratch.into()),
            nodes: (options.surface == SurfaceMethod::Cube).then(|| Tiles::new(for_nodes, scratch.into())),
            order: options.iho_order.unwrap_or_default().limits(),
            water_level: plan.water_level as f32,
        }
    }

    /// Cleans every bin, and grids it into `depths` and the nodes. It says how many soundings it flagged.
    pub(super) fn grid(&self, depths: &Tiles<DepthCell>, monitor: &dyn Monitor) -> Result<usize> {
        let keys = self.bins.keys();
        monitor.begin("Gridding", keys.len() as u64);
        let flagged = keys.into_par_iter().with_max_len(1).map(|key| {
            let flagged = self.grid_bin(key, depths)?;
            monitor.step(1).map(|()| flagged)
        });
        flagged.sum()
    }

    fn grid_bin(&self, key: Key, depths: &Tiles<DepthCell>) -> io::Result<usize> {
        let layout = self.bins.layout();
        let [west, south] = layout.corner(key);
        let mut cells = Patch::<DepthCell>::default();
        let mut cube = self.nodes.is_some().then(|| Cube::new(layout, self.order, self.water_level));
        let mut flagged = 0;
        self.bins.read(key, |soundings| {
            flag_across_lines(soundings, &layout);
            flagged +=
                soundings.iter().filter(|sounding| !sounding.is_accepted() && layout.owns(sounding)).count();
            for own in soundings.iter().filter(|sounding| sounding.is_accepted() && layout.owns(sounding)) {
                let cell = cells.cell(west + own.x as i64, south + own.y as i64);
                cell.merge(&DepthCell::new(own.depth.into(), own.vertical_uncertainty));
            }
            cube.iter_mut().for_each(|cube| cube.add(soundings));
            Ok(())
        })?;
        if let Some((cube, nodes)) = cube.zip(self.nodes.as_ref()) {
            let side = layout.side() as i64;
            let mut patch = Patch::default();
            for (place, node) in (0..).zip(cube.finish()) {
                *patch.cell(west + place % side, south + place / side) = node;
            }
            nodes.merge(&mut patch)?;
        }
        depths.merge(&mut cells).map(|()| flagged)
    }
}
