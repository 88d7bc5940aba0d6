//! Conversions that write rows: CSV, XYZ, Parquet and LAS.

use std::io::Write;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use swathe_export::Output;
use swathe_export::csv::Dialect;
use swathe_export::table::Table;
use swathe_process::crs::Projection;

use super::{ConvertOptions, Job, TableKind, Tabulator};
use crate::index::Content;
use crate::monitor::counted;
use crate::parallel::in_order;
use crate::survey::Counts;
use crate::{Error, Result, Warning, findings};

/// The columns that `options` ask for, with no rows.
pub(super) fn layout(options: &ConvertOptions) -> Result<Table> {
    select(options.table.unwrap_or_default().empty(), options)
}

fn select(table: Table, options: &ConvertOptions) -> Result<Table> {
    if options.columns.is_empty() { Ok(table) } else { table.select(&options.columns).map_err(Error::usage) }
}

/// The grid, if `layout` has coordinates on one.
fn grid_for(job: &mut Job<'_>, layout: &Table) -> Result<Option<Arc<Projection>>> {
    let needed = layout.column("easting").or(layout.column("northing")).is_some();
    let grid = if needed { job.grid()? } else { None };
    Ok(grid.map(Arc::new))
}

/// The note that the Z of a point cloud is in the unit of `grid`, unless that is the metre.
fn unit_of_heights(grid: &Projection) -> Option<Warning> {
    (grid.unit() != 1.0).then(|| findings::unit_of_heights(grid.system(), grid.unit()))
}

/// Makes something of each part of each line's table in parallel, and gives it to `take` in order. `make`
/// also says how many rows it made.
fn each_part<T: Send>(
    job: &mut Job<'_>,
    grid: Option<Arc<Projection>>,
    make: impl Fn(&Tabulator, Range<usize>) -> Result<(T, usize, Counts)> + Sync,
    mut take: impl FnMut(T) -> Result<()> + Send,
) -> Result<Counts> {
    let kind = job.options.table.unwrap_or_default();
    let monitor = job.monitor;
    let soundings = kind == TableKind::Soundings;
    let files =
        if soundings { job.holding(Content::SOUNDINGS)? } else { (0..job.survey.files.len()).collect() };
    let mut rows = 0;
    let mut total = Counts::default();
    for number in files {
        let Some(line) = job.line(number, |line| kind.admit(line))? else { continue };
        let mut tabulator = Tabulator::new(Arc::clone(&line), number, kind, grid.clone())?;
        tabulator.tracks_bottom = layout(job.options)?.column("applied_altitude").is_some();
        let parts = tabulator.parts();
        let mut counts = Counts::default();
        let share = line.index.bytes / parts.len().max(1) as u64;
        in_order(
            &parts,
            |part| make(&tabulator, part.clone()),
            |(made, count, more)| {
                rows += count;
                counts.merge(&more);
                take(made)?;
                monitor.step(share)
            },
        )?;
        job.outcome.warn(tabulator.warnings(&counts));
        total.merge(&counts);
    }
    if rows == 0 && job.used > 0 {
        let name = format!("{kind:?}").to_lowercase();
        job.outcome.warn([findings::empty_table(name)]);
    }
    Ok(total)
}

pub(super) fn text(job: &mut Job<'_>, dialect: Dialect, out: &mut Output) -> Result<()> {
    let mut options = job.options.clone();
    if dialect == Dialect::Csv && options.columns.is_empty() && options.crs.is_none() {
        // The file cannot name a grid, so it has coordinates only on one that was asked for.
        let names = layout(&options)?.into_columns().map(|(field, _)| field.name);
        options.columns =
            names.filter(|name| !["easting", "northing"].contains(name)).map(String::from).collect();
    }
    let (options, layout) = (&options, layout(&options)?);
    // What programs expect of the extension: the good points alone, in three bare columns.
    let points = dialect == Dialect::Xyz && options.columns.is_empty() && layout.column("depth").is_some();
    let grid = grid_for(job, &layout)?;
    if !points {
        out.write_all(dialect.header(&layout).as_bytes())?;
    }
    // Fresh memory costs more than formatting does, so buffers go round.
    let spare = Mutex::new(Vec::<Vec<u8>>::new());
    let spare = || spare.lock().unwrap_or_else(PoisonError::into_inner);
    let make = |tabulator: &Tabulator, part| {
        let mut text = spare().pop().unwrap_or_default();
        let mut count = 0;
        let counts = tabulator.pieces(part, points, |table| {
            let table = if points {
                table.select(&["easting", "northing", "depth"])?
            } else {
                select(table, options)?
            };
            count += table.len();
            dialect.rows(&table, &mut text);
            Ok(())
        })?;
        Ok((text, count, counts))
    };
    let counts = each_part(job, grid.clone(), make, |mut text| {
        out.write_all(&text)?;
        text.clear();
        spare().push(text);
        Ok(())
    })?
    .soundings;
    job.outcome.warn(grid.as_deref().filter(|_| points).and_then(unit_of_heights));
    if let Some(grid) = grid.filter(|_| options.crs.is_none() && job.used > 0) {
        job.outcome.warn([findings::automatic_crs(grid.epsg(), grid.name())]);
    }
    if points && counts.soundings > counts.accepted {
        let flagged = counted(counts.soundings - counts.accepted, "flagged sounding");
        job.outcome.warn([findings::flagged_left_out(flagged)]);
    }
    Ok(())
}

#[cfg(feature = "parquet")]
pub(super) fn parquet(job: &mut Job<'_>, out: &mut Output) -> Result<()> {
    let options = job.options;
    let layout = layout(job.options)?;
    let grid = grid_for(job, &layout)?;
    let files: Vec<_> = job.survey.files.iter().map(|file| file.input.to_string()).collect();
    let mut metadata = vec![("lines", serde_json::json!(files).to_string())];
    metadata.extend(grid.as_ref().map(|grid| ("grid", format!("EPSG:{}", grid.epsg()))));
    metadata.extend(layout.column("depth").map(|_| ("vertical_reference", job.survey.vertical_reference())));
    let mut writer = swathe_export::parquet::Writer::new(out, layout, &metadata)?;
    let make = |tabulator: &Tabulator, part| {
        let (table, counts) = tabulator.batch(part)?;
        let count = table.len();
        Ok((select(table, options)?, count, counts))
    };
    each_part(job, grid, make, |table| Ok(writer.write(table)?))?;
    Ok(writer.finish()?)
}

#[cfg(feature = "las")]
pub(super) fn las(job: &mut Job<'_>, compressed: bool, out: &mut Output) -> Result<()> {
    let grid = grid_for(job, &Table::empty::<crate::Sounding>())?;
    let wkt = grid.as_ref().and_then(|grid| grid.wkt());
    if grid.is_some() && wkt.is_none() {
        job.lost.insert("the name of the map grid");
    }
    if job.survey.files.len() > usize::from(u16::MAX) {
        job.lost.insert("line numbers above 65,535");
    }
    job.lost.insert("ping and beam numbers");
    // Readers take all three axes to be in the grid's unit.
    let scale = 1.0 / grid.as_ref().map_or(1.0, |grid| grid.unit());
    job.outcome.warn(grid.as_deref().and_then(unit_of_heights));
    let mut writer = swathe_export::las::Writer::new(out, wkt.as_deref(), compressed)?;
    let make = |tabulator: &Tabulator, part| {
        let mut rows = Vec::new();
        let counts = tabulator.soundings(part, |ping| {
            ping.iter_mut().for_each(|row| row.depth *= scale);
            rows.append(ping);
            Ok(())
        })?;
        let count = rows.len();
        Ok((rows, count, counts.into()))
    };
    each_part(job, grid, make, |rows| Ok(writer.write(&rows)?))?;
    Ok(writer.finish()?)
}
