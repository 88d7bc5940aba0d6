//! A user's grid of heights or picture, read by place whatever its coordinate system.

use std::path::Path;

use swathe_aux::{Georeference, Grid, GridCrs, GridSampler};
use swathe_process::crs::{Local, Projection};
use swathe_process::geodesy::{Place, Tangent};

use crate::{Error, ErrorKind, Result};

/// Geographic systems whose coordinates are within about two metres of WGS 84's, which is as well as that is
/// defined: its own realisations, the ITRFs, and the national frames that are tied to them.
const AS_WGS_84: [u32; 66] = [
    4326, 4979, 9053, 9054, 9055, 9056, 9057, 9755, // WGS 84
    7909, 7910, 7911, 7912, 8997, 8998, 8999, 9000, 9989, 9990, // ITRF
    4269, 4152, 4759, 4893, 4957, 6318, 6319, 6321, 6322, 6324, 6325, 6783, // NAD83
    4617, 4955, 8240, 8246, 8251, 8252, 8254, 8255, // NAD83(CSRS)
    4258, 4937, 7931, 9067, 4171, 4965, 9777, 9782, 4619, 4977, 4173, 4943, // ETRS89
    4283, 4939, 7843, 7844, 4167, 4959, // Australia and New Zealand
    4674, 4989, 6667, 6668, 4490, 4737, 4148, 4941, 5324, 8086, // elsewhere
];

/// A GeoTIFF or a GTX grid.
pub struct GeoGrid {
    grid: Grid,
    /// `None` for a grid of longitudes and latitudes.
    projection: Option<Projection>,
}

/// These errors name their file already.
fn unreadable(error: swathe_aux::Error) -> Error {
    Error::new(ErrorKind::Unusable, error)
}

/// The projection of the file at `path`, whose middle is `centre` in `crs`; `None` for longitudes and latitudes.
fn projection_of(path: &Path, crs: GridCrs, centre: [f64; 2]) -> Result<Option<Projection>> {
    match crs {
        GridCrs::Geographic(epsg) if AS_WGS_84.contains(&epsg) => Ok(None),
        GridCrs::Geographic(epsg) => {
            let cause = format!(
                "its longitudes and latitudes are on the datum of EPSG:{epsg}, which is not known to agree with \
                 WGS 84: convert it with `gdalwarp -t_srs EPSG:4326`"
            );
            Err(Error::unusable(path.display(), cause))
        }
        GridCrs::Projected(epsg) => {
            let unusable = |error| Error::unusable(path.display(), format!("its system {error}"));
            let unit = Projection::new(epsg, None).map_err(unusable)?.unit();
            Projection::around(epsg, centre.map(|value| value * unit)).map(Some).map_err(unusable)
        }
    }
}

/// Where the pixels of a GeoTIFF picture lie on the Earth.
pub struct PictureFrame {
    georeference: Georeference,
    projection: Option<Projection>,
}

impl PictureFrame {
    /// Reads that of the GeoTIFF at `path`.
    pub fn read(path: &Path) -> Result<Self> {
        let georeference = Georeference::read(path).map_err(unreadable)?;
        let projection = projection_of(path, georeference.crs(), georeference.centre())?;
        Ok(Self { georeference, projection })
    }

    /// How many pixels `place` is from the picture's left and top edges. It may lie outside.
    pub fn pixel(&self, place: Place) -> Option<[f64; 2]> {
        let [x, y] = match &self.projection {
            None => place.degrees(),
            Some(projection) => projection.project(place)?.map(|metres| metres / projection.unit()),
        };
        Some(self.georeference.pixel(x, y))
    }
}

impl GeoGrid {
    /// Opens the grid at `path`.
    pub fn open(path: &Path) -> Result<Self> {
        let grid = Grid::open(path).map_err(unreadable)?;
        let projection = projection_of(path, grid.crs(), grid.centre())?;
        Ok(Self { grid, projection })
    }

    /// The name of its band, such as `depth`, where the file has one.
    pub fn description(&self) -> Option<&str> {
        self.grid.description()
    }

    /// A reader of values for one thread.
    pub fn sampler(&self) -> GeoSampler<'_> {
        GeoSampler { sampler: self.grid.sampler(), projection: self.projection.as_ref(), near: None }
    }
}

/// How offsets from a place become a grid's coordinates.
enum Near {
    Geographic(Tangent),
    Projected { local: Local, unit: f64 },
}

/// Reads values from a [`GeoGrid`], in metres. They are `None` outside it, and where it has none.
pub struct GeoSampler<'a> {
    sampler: GridSampler<'a>,
    projection: Option<&'a Projection>,
    near: Option<Near>,
}

impl GeoSampler<'_> {
    /// The value at `place`.
    pub fn at(&mut self, place: Place) -> Result<Option<f64>> {
        self.near(&Tangent::new(place));
        self.at_offset(0.0, 0.0)
    }

    /// Sets the place from which [`Self::at_offset`] measures, so that a ping is projected only once.
    pub fn near(&mut self, tangent: &Tangent) {
        self.near = match self.projection {
            None => Some(Near::Geographic(*tangent)),
            Some(projection) => {
                projection.local(tangent).map(|local| Near::Projected { local, unit: projection.unit() })
            }
        };
    }

    /// The value `north` and `east` metres from the place that [`Self::near`] set.
    pub fn at_offset(&mut self, north: f64, east: f64) -> Result<Option<f64>> {
        let [x, y] = match &self.near {
            None => return Ok(None),
            Some(Near::Geographic(tangent)) => tangent.place(north, east).degrees(),
            Some(Near::Projected { local, unit }) => local.project(north, east).map(|metres| metres / unit),
        };
        self.sampler.at(x, y).map_err(unreadable)
    }
}
