//! A surface as a BAG.

use std::io;

use swathe_export::Output;
use swathe_export::bag::{self, Description, Override, Uncertainty};
use swathe_export::cog::{Raster, TILE};
use swathe_model::Time;
use swathe_process::geodesy;
use swathe_process::tiles::Extent;

use super::Mapped;
use super::report::short_name;
use super::surface::{Band, Surface};
use crate::Monitor;
use crate::survey::Survey;

/// Writes `surface`, which was made from `files` of `survey` with `options`.
pub(super) fn write(
    surface: &Surface<'_>,
    survey: &Survey,
    files: &[Mapped],
    options: Vec<(String, String)>,
    out: &mut Output,
    monitor: &dyn Monitor,
) -> io::Result<()> {
    let raster = surface.footprint.place(Raster::default());
    let squares = surface.squares();
    monitor.begin("Writing", squares.len() as u64);
    let fetch = |column, row| {
        monitor.step(1)?;
        Ok(surface.window(surface.corner(column, row), TILE)?.values)
    };
    bag::write(
        out,
        &raster,
        &describe(surface, survey, files, options)?,
        &overrides(surface)?,
        &squares,
        &fetch,
    )
}

/// What each node that a designated sounding overrides would have held.
fn overrides(surface: &Surface<'_>) -> io::Result<Vec<Override>> {
    let [west, south] = surface.footprint.extent.least;
    let overridden = |&(row, column): &(i64, i64)| {
        let node = surface.estimated([column, row], 1)?;
        Ok(Override {
            column: (column - west) as u32,
            row: (row - south) as u32,
            elevation: node.band(Band::Elevation)[0],
            uncertainty: node.band(Band::Uncertainty)[0],
        })
    };
    surface.designated.keys().map(overridden).collect()
}

fn describe(
    surface: &Surface<'_>,
    survey: &Survey,
    files: &[Mapped],
    options: Vec<(String, String)>,
) -> io::Result<Description> {
    let footprint = &surface.footprint;
    let projection = footprint.projection;
    let unfit = || {
        io::Error::other(format!("a BAG cannot describe EPSG:{} here: give another --crs", projection.epsg()))
    };
    let Extent { least: [west, south], most: [east, north] } = footprint.extent;
    let corners = [[west, south], [east + 1, south], [east + 1, north + 1], [west, north + 1]];
    let places =
        corners.iter().filter_map(|corner| projection.place(corner.map(|v| v as f64 * footprint.cell)));
    let used =
        || files.iter().filter(|file| file.depths.is_some()).map(|file| &survey.files[file.file].overview);
    let span = used().filter_map(|file| file.span).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    let (start, end) = span.unwrap_or_default();
    let (uncertainty, method) = match surface.nodes {
        Some(_) => (Uncertainty::Cube, "Each node is the CUBE hypothesis that has the most soundings."),
        None => (Uncertainty::MeanPropagated, "Each node is the mean of the soundings in its cell."),
    };
    Ok(Description {
        wkt: projection.wkt().ok_or_else(unfit)?,
        unit: projection.unit(),
        vertical_reference: survey.vertical_reference(),
        bounds: geodesy::bounds(places).ok_or_else(unfit)?,
        span: [Time(start), Time(end)],
        uncertainty,
        method: method.into(),
        options,
        sources: used().map(|file| short_name(&file.summary.path).into()).collect(),
    })
}
