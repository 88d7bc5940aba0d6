//! The rasters of a map in memory.

use std::io;

use serde::Serialize;
use swathe_export::cog::{Band, Raster, Reduce, TILE};
use swathe_process::bathymetry::BackscatterCell;
use swathe_process::sidescan::MosaicCell;
use swathe_process::tiles::Extent;

use super::raster::{Footprint, Grid, PIXELS};
use super::surface::Surface;
use super::{Gridded, Layers, MapOptions, Mapped, Threads, make_grids};
use crate::parallel::on_threads;
use crate::survey::Survey;
use crate::work::Work;
use crate::{Error, Input, Monitor, Outcome, Result};

/// The most values in all the bands of one raster, which then takes 4 GB.
const MOST_VALUES: f64 = 1e9;

/// A north-up raster with every cell in memory.
#[derive(Serialize)]
pub struct DenseRaster {
    /// That of its GeoTIFF, less the extension.
    pub name: String,
    /// Its columns and rows.
    pub size: [u32; 2],
    /// Its outer north-west corner, in the unit of its system.
    pub corner: [f64; 2],
    /// The side of a cell, in that unit.
    pub cell: f64,
    /// Metres in that unit.
    pub unit: f64,
    /// Its system.
    pub epsg: u32,
    /// The same as WKT.
    pub wkt: Option<String>,
    /// The name and the unit of each band.
    pub bands: Vec<[String; 2]>,
    /// What its depths are below, if that is known.
    pub vertical_reference: Option<String>,
    /// Band after band, row after row, with NaN for nothing.
    #[serde(skip)]
    pub values: Vec<f32>,
}

/// Fails if a raster of this size is too large for memory.
pub(super) fn require_room([columns, rows]: [f64; 2], bands: usize) -> Result<()> {
    if columns * rows * bands as f64 <= MOST_VALUES {
        return Ok(());
    }
    Err(Error::usage(format!(
        "a raster of {columns} by {rows} cells is too large to hold in memory: give a coarser resolution, look for \
         positions far from the rest, or write files with `map`"
    )))
}

impl Footprint<'_> {
    /// As [`Self::write`], into memory.
    pub(super) fn dense(
        &self,
        name: &str,
        bands: &[Band],
        margin: usize,
        monitor: &dyn Monitor,
        fetch: impl Fn([i64; 2]) -> io::Result<Vec<f32>>,
    ) -> Result<DenseRaster> {
        require_room(self.size().map(f64::from), bands.len())?;
        let [width, height] = self.size().map(|cells| cells as usize);
        let mut values = vec![f32::NAN; bands.len() * width * height];
        let Extent { least: [west, _], most: [_, north] } = self.extent;
        for (column, row) in self.tiles(margin, |[column, row]| [column - west, north - row]) {
            monitor.step(0)?;
            let [left, top] = [column, row].map(|tiles| tiles as usize * TILE);
            let tile = fetch([west + left as i64, north - top as i64])?;
            let length = TILE.min(width - left);
            for (band, pixels) in values.chunks_mut(width * height).zip(tile.chunks(PIXELS)) {
                for (to, from) in band[top * width..].chunks_mut(width).zip(pixels.chunks(TILE)) {
                    to[left..left + length].copy_from_slice(&from[..length]);
                }
            }
        }
        let placed = self.place(Raster::default());
        Ok(DenseRaster {
            name: name.into(),
            size: self.size(),
            corner: [placed.west, placed.north],
            cell: placed.cell,
            unit: self.projection.unit(),
            epsg: placed.epsg,
            wkt: self.projection.wkt(),
            bands: bands.iter().map(|band| [band.name.clone(), band.unit.clone()]).collect(),
            vertical_reference: None,
            values,
        })
    }
}

/// The surface, with the backscatter as a further band if there is any.
fn bathymetry(
    layers: &Layers,
    files: &[Mapped],
    fill: usize,
    monitor: &dyn Monitor,
) -> Result<Option<DenseRaster>> {
    let Some(depths) = &layers.depths else { return Ok(None) };
    let Some(surface) = Surface::of_map(depths, files, fill, &layers.projection) else { return Ok(None) };
    let echoes = Grid { tiles: &depths.backscatter, cell: depths.plan.cell, projection: &layers.projection };
    let mut bands = surface.bands();
    bands.extend(depths.plan.has_backscatter().then(|| Band::new("backscatter", "dB", Reduce::Mean)));
    let fetch = |corner| {
        Ok([surface.window(corner, TILE)?.values, echoes.band(corner, BackscatterCell::level)?].concat())
    };
    surface.footprint.dense("bathymetry", &bands, fill, monitor, fetch).map(Some)
}

fn mosaics(layers: &Layers, monitor: &dyn Monitor) -> Result<Vec<DenseRaster>> {
    let mut rasters = Vec::new();
    for (name, cell, tiles) in layers.mosaics() {
        let Some(footprint) = Footprint::of(tiles, cell, &layers.projection) else { continue };
        let grid = Grid { tiles, cell, projection: &layers.projection };
        let bands = [Band::new("echo strength", "", Reduce::Mean)];
        rasters
            .push(footprint.dense(&name, &bands, 0, monitor, |corner| grid.band(corner, MosaicCell::grey))?);
    }
    Ok(rasters)
}

/// The mosaics that [`map`](super::map()) would write if `side_scan`, or else its bathymetry and backscatter.
pub fn rasters(
    inputs: &[Input],
    side_scan: bool,
    options: &MapOptions,
    monitor: &dyn Monitor,
) -> Result<(Vec<DenseRaster>, Outcome)> {
    let options = &options.resolved()?;
    on_threads(options.processing.jobs, || {
        let mut outcome = Outcome::default();
        let survey = Survey::open_main_files(inputs, &options.processing, &mut outcome, monitor)?;
        let mut threads = Threads { options, monitor };
        let scratch = std::env::temp_dir();
        let made =
            make_grids(&survey, options, &scratch, &mut threads, &mut outcome, monitor, |_, _| Ok(()))?;
        let Some(Gridded { layers, files, .. }) = made else { return Ok((Vec::new(), outcome)) };
        let work = if side_scan { Work::SIDE_SCAN_MOSAIC } else { Work::BATHYMETRY };
        outcome.warnings.retain(|warning| warning.matters_to(work));
        if side_scan {
            return Ok((mosaics(&layers, monitor)?, outcome));
        }
        let surface = bathymetry(&layers, &files, options.fill.unwrap_or(0), monitor)?;
        let vertical_reference = Some(survey.vertical_reference());
        Ok((Vec::from_iter(surface.map(|raster| DenseRaster { vertical_reference, ..raster })), outcome))
    })
}
