//! The surface of soundings that the user supplies as a table.

use std::path::Path;

use swathe_export::Output;
use swathe_export::cog::{Raster, TILE};
use swathe_model::make;
use swathe_process::bathymetry::DepthCell;
use swathe_process::crs::{self, Projection};
use swathe_process::geodesy::Place;
use swathe_process::tiles::{Cell, Patch, Tiles, address, cell_index};

use super::MapOptions;
use super::memory::{DenseRaster, require_room};
use super::raster::PIXELS;
use super::surface::{Band, Surface};
use crate::survey::{Survey, projection_warnings};
use crate::{Error, Monitor, Outcome, Result};

/// The memory for the sums of the cells, in bytes.
const SUMS_BYTES: usize = 96 << 20;
/// No sea is deeper than this, and no lake higher, m.
const DEEPEST: f64 = 12_000.0;
/// No projected system has coordinates as large as this, m.
const FURTHEST: f64 = 1e8;

/// Soundings as columns of equal length.
pub struct OwnSoundings<'a> {
    /// Longitudes in degrees, or eastings in the unit of the map's system.
    pub x: &'a [f64],
    /// Latitudes, or northings.
    pub y: &'a [f64],
    /// Whether they are longitudes and latitudes.
    pub is_geographic: bool,
    /// Below the vertical reference, m.
    pub depths: &'a [f64],
    /// Vertical uncertainties, m, if they are known.
    pub uncertainties: Option<&'a [f64]>,
    /// What the depths are below, if that is known.
    pub vertical_reference: Option<String>,
}

impl OwnSoundings<'_> {
    /// The projection of their grid.
    fn projection(&self, options: &MapOptions, outcome: &mut Outcome) -> Result<Projection> {
        let middle = self.x.len() / 2;
        let (Some(&x), Some(&y)) = (self.x.get(middle), self.y.get(middle)) else {
            return Err(Error::usage("the table has no sounding to grid"));
        };
        if !self.is_geographic {
            let crs =
                options.crs.ok_or_else(|| Error::usage("give the crs of the eastings and northings"))?;
            return Projection::new(crs.epsg(), None).map_err(Error::usage);
        }
        let centre = Place::from_degrees(x, y);
        let epsg = options.crs.map_or_else(|| crs::automatic(centre), |crs| crs.epsg());
        let projection = Survey::from_overviews(Vec::new(), &options.processing)?.projection(epsg, centre)?;
        outcome.warn(projection_warnings(&projection, centre)?);
        Ok(projection)
    }

    /// The column and row of each.
    fn cells(&self, projection: &Projection, cell: f64) -> Result<Vec<[i64; 2]>> {
        let locate = |((&x, &y), &depth): ((&f64, &f64), &f64)| {
            if depth.abs() > DEEPEST {
                return Err(Error::usage(format!(
                    "a sounding has the depth {depth}, which cannot be in metres"
                )));
            }
            let metres = if self.is_geographic {
                projection.project(Place::from_degrees(x, y)).filter(|_| x.abs() <= 360.0 && y.abs() <= 90.0)
            } else {
                Some([x, y].map(|units| units * projection.unit()))
            };
            let metres = metres.filter(|metres| metres.iter().all(|metres| metres.abs() < FURTHEST));
            let beyond = || {
                Error::usage(format!(
                    "a sounding at {x}, {y} is beyond the reach of EPSG:{}",
                    projection.epsg()
                ))
            };
            Ok(metres.ok_or_else(beyond)?.map(|metres| cell_index(metres * (1.0 / cell))))
        };
        self.x.iter().zip(self.y).zip(self.depths).map(locate).collect()
    }

    /// Their mean in each cell of `options`, as a map has it. It is also written as a GeoTIFF if there is an `output`.
    pub fn grid(
        &self,
        output: Option<&Path>,
        options: &MapOptions,
        monitor: &dyn Monitor,
    ) -> Result<(DenseRaster, Outcome)> {
        let options = &options.resolved()?;
        let cell = options.resolution.ok_or_else(|| Error::usage("give a resolution"))?;
        let out = output.map(|path| Output::create(path, options.overwrite)).transpose()?;
        let mut outcome = Outcome::default();
        let projection = self.projection(options, &mut outcome)?;
        let cells = self.cells(&projection, cell)?;
        let span = |axis: usize| {
            let all = || cells.iter().map(|cell| cell[axis]);
            all().max().zip(all().min()).map_or(0.0, |(most, least)| (most - least + 1) as f64)
        };
        require_room([span(0), span(1)], 1)?;

        let tiles = Tiles::new(SUMS_BYTES, std::env::temp_dir());
        let mut patch = Patch::<DepthCell>::default();
        let mut order = Vec::from_iter(0..cells.len());
        // Tile by tile, since the rows of a table can be in any order.
        order.sort_by_key(|&row| address(cells[row][0], cells[row][1]).0);
        for row in order {
            let uncertainty =
                self.uncertainties.and_then(|all| all.get(row)).map_or(0.0, |&metres| metres as f32);
            patch.cell(cells[row][0], cells[row][1]).merge(&DepthCell::new(self.depths[row], uncertainty));
            if patch.is_full() {
                monitor.step(0)?;
                tiles.merge(&mut patch)?;
            }
        }
        tiles.merge(&mut patch)?;

        let fill = options.fill.unwrap_or(0);
        let surface = Surface::new(&tiles, None, Vec::new(), fill, cell, &projection)
            .ok_or_else(|| Error::usage("the table has no sounding to grid"))?;
        let fetch = |corner| {
            let mut values = surface.window(corner, TILE)?.values;
            if self.uncertainties.is_none() {
                values[Band::Uncertainty as usize * PIXELS..][..PIXELS].fill(f32::NAN);
            }
            Ok(values)
        };
        let dense = surface.footprint.dense("bathymetry", &surface.bands(), fill, monitor, fetch)?;
        if let Some(mut out) = out {
            let mut metadata = vec![("POSITIVE".into(), "up".into())];
            metadata
                .extend(self.vertical_reference.clone().map(|words| ("VERTICAL_REFERENCE".into(), words)));
            surface.footprint.write(
                &mut out,
                make!(Raster { bands: surface.bands(), metadata }),
                fill,
                monitor,
                fetch,
            )?;
            out.commit()?;
        }
        Ok((DenseRaster { vertical_reference: self.vertical_reference.clone(), ..dense }, outcome))
    }
}
