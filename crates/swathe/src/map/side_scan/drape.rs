//! The bathymetry on which side-scan is laid: the survey's own, or a user's grid.

use std::sync::atomic::{AtomicBool, Ordering};

use swathe_process::crs::Local;
use swathe_process::geodesy::Tangent;
use swathe_process::sidescan::{Row, Section};

use super::terrain::Terrain;
use crate::grid::{GeoGrid, GeoSampler};
use crate::{Processing, Result};

/// The bathymetry for one line.
pub(super) enum Drape<'a> {
    Own(&'a Terrain),
    Grid {
        grid: Box<GeoGrid>,
        /// Whether its values are depths rather than elevations, if its band's name says.
        is_depth: Option<bool>,
        /// It does not say, and had positive values.
        guessed_depths: AtomicBool,
    },
}

impl<'a> Drape<'a> {
    /// What `options` ask for, if anything.
    pub fn new(options: &Processing, own: &'a Terrain) -> Result<Option<Self>> {
        let Some(path) = &options.drape_on else { return Ok(options.drape.then_some(Self::Own(own))) };
        let grid = Box::new(GeoGrid::open(path)?);
        let name = grid.description().unwrap_or_default().to_lowercase();
        let says = |word: &str| name.contains(word);
        let is_depth = (says("depth") || says("elevation") || says("height")).then(|| says("depth"));
        Ok(Some(Self::Grid { grid, is_depth, guessed_depths: AtomicBool::new(false) }))
    }

    pub fn has_guessed_depths(&self) -> bool {
        matches!(self, Self::Grid { guessed_depths, .. } if guessed_depths.load(Ordering::Relaxed))
    }

    pub fn reader(&self) -> Reader<'_> {
        match self {
            Self::Own(terrain) => Reader::Own(terrain),
            Self::Grid { grid, is_depth, guessed_depths } => {
                Reader::Grid { sampler: Box::new(grid.sampler()), is_depth: *is_depth, guessed_depths }
            }
        }
    }
}

/// Reads a [`Drape`] on one thread.
pub(super) enum Reader<'a> {
    Own(&'a Terrain),
    Grid { sampler: Box<GeoSampler<'a>>, is_depth: Option<bool>, guessed_depths: &'a AtomicBool },
}

impl Reader<'_> {
    /// The seabed under `row`, whose sonar is at the origin of `tangent` and of `local`.
    pub fn section(&mut self, row: &Row, tangent: &Tangent, local: &Local) -> Result<Option<Section>> {
        match self {
            Self::Own(terrain) => {
                Section::new(row, |[north, east]| Ok(terrain.depth(local.project(north, east))))
            }
            Self::Grid { sampler, is_depth, guessed_depths } => {
                sampler.near(tangent);
                // A sonar is over water, so the sign under it tells which way is down.
                let under = sampler.at_offset(0.0, 0.0)?;
                let Some(down) = is_depth.or(under.map(|value| value > 0.0)) else { return Ok(None) };
                if down && is_depth.is_none() {
                    guessed_depths.store(true, Ordering::Relaxed);
                }
                let sign = if down { 1.0 } else { -1.0 };
                Section::new(row, |[north, east]| {
                    Ok(sampler.at_offset(north, east)?.map(|value| sign * value))
                })
            }
        }
    }
}
