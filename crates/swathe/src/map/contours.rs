//! The contours of a surface, as GeoJSON.

use std::io::{self, Write};

use rayon::prelude::*;
use swathe_export::cog::TILE;
use swathe_export::vector::{Dialect, Feature, Shape, Writer};
use swathe_process::surface::contours::{Contour, join, trace};

use super::surface::{Band, Surface};
use crate::monitor::grouped;
use crate::{Error, Monitor, Result};

/// An interval that gives more levels than this is taken for a slip.
const MOST_LEVELS: f64 = 10_000.0;

/// Fails if contours every `interval` metres are too many for a surface whose depths span `relief` metres.
pub(super) fn check(interval: f64, relief: f64) -> Result<()> {
    let levels = relief / interval;
    if levels <= MOST_LEVELS {
        return Ok(());
    }
    Err(Error::usage(format!(
        "--contours {interval} would draw {} levels in {relief:.0} m of relief: give a wider interval",
        grouped(levels as u64)
    )))
}

/// Writes a feature for each contour. The surface is traced a row of squares at a time, from the south, and only
/// the contours that run on into the next row are held.
pub(super) fn write(
    surface: &Surface<'_>,
    interval: f64,
    out: impl Write,
    monitor: &dyn Monitor,
) -> io::Result<()> {
    let mut writer = Writer::new(out, Dialect::GeoJson)?;
    let squares = surface.squares();
    monitor.begin("Contouring", squares.len() as u64);
    // A square is traced up to the first nodes of its neighbours to the north and east.
    let wider_corner = |&(column, row): &(u32, u32)| {
        let [west, north] = surface.corner(column, row);
        [west, north + 1]
    };
    let trace_square = |square: &(u32, u32)| -> io::Result<Vec<Contour>> {
        monitor.step(1)?;
        let window = surface.window(wider_corner(square), TILE + 1)?;
        Ok(trace(window.band(Band::Elevation), window.side, wider_corner(square), interval))
    };
    let mut open = Vec::new();
    for row in squares.chunk_by(|a, b| a.1 == b.1) {
        let [_, north] = wider_corner(&row[0]);
        open.extend(row.par_iter().map(trace_square).collect::<io::Result<Vec<_>>>()?.into_iter().flatten());
        let finished: Vec<_>;
        (open, finished) = join(open).into_iter().partition(|contour| contour.ends_on(north));
        write_contours(surface, interval, finished, &mut writer)?;
    }
    write_contours(surface, interval, open, &mut writer)?;
    writer.finish().map(drop)
}

fn write_contours(
    surface: &Surface<'_>,
    interval: f64,
    contours: Vec<Contour>,
    writer: &mut Writer<impl Write>,
) -> io::Result<()> {
    let footprint = &surface.footprint;
    for Contour { level, mut points, .. } in contours {
        // A contour through a node reaches it from two edges.
        points.dedup();
        let places =
            points.iter().filter_map(|point| footprint.projection.place(point.map(|v| v * footprint.cell)));
        let line: Vec<_> = places.map(|place| place.degrees()).collect();
        if line.len() > 1 {
            let depth = (level as f64 * interval * 1e6).round() / 1e6;
            writer
                .write(Feature::new(format!("{depth} m"), Shape::Lines(vec![line])).with("depth", depth))?;
        }
    }
    Ok(())
}
