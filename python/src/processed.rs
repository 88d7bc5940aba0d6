//! What the engine works out from the samples, as NumPy arrays.

use numpy::{Element, IntoPyArray, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use rayon::prelude::*;
use swathe::engine::{self, MosaicFit, mapped_side_scan, place_water_column};
use swathe::{Line, Outcome, SideScanRow, Warning};

use crate::arrays::{Selection, empty};
use crate::run::run;

/// Arrays by name, and what was assumed in making them.
pub type Arrays<'py> = PyResult<(Bound<'py, PyDict>, Vec<Warning>)>;

fn put<T: Element>(out: &Bound<'_, PyDict>, name: &str, values: impl Iterator<Item = T>) -> PyResult<()> {
    out.set_item(name, Vec::from_iter(values).into_pyarray(out.py()))
}

/// Puts an array with a row for each of `items`, which `fill` is given full of `missing`.
fn put_rows<I: Sync, T: Element + Copy>(
    out: &Bound<'_, PyDict>,
    name: &str,
    items: &[I],
    width: usize,
    missing: T,
    fill: impl Fn(&I, &mut [T]) + Send + Sync,
) -> PyResult<()> {
    let array = empty::<T>(out.py(), &[items.len(), width])?;
    let mut writable = array.readwrite();
    let values = writable.as_slice_mut()?;
    run(out.py(), |interrupt| {
        values.par_chunks_mut(width.max(1)).zip(items).try_for_each(|(row, item)| {
            row.fill(missing);
            fill(item, row);
            interrupt.check()
        })
    })?;
    out.set_item(name, &array)
}

/// Corrected side-scan, with each row from far to port to far to starboard, and `side` samples before its nadir.
/// Places without an echo have positions too, since plots need them all.
pub fn side_scan<'py>(
    py: Python<'py>,
    line: &Line,
    fit: Option<&MosaicFit>,
    band: u8,
    side: usize,
    pings: Selection,
) -> Arrays<'py> {
    let (mut rows, warnings) = if pings.is_empty() {
        (Vec::new(), Vec::new())
    } else {
        let made = run(py, |_| mapped_side_scan(line, fit, band, pings.start..pings.stop))?;
        (made.data, made.warnings)
    };
    rows.retain(|row| pings.holds(row.index));
    let out = PyDict::new(py);
    put(&out, "pings", rows.iter().map(|row| row.index as i64))?;
    put(&out, "altitude", rows.iter().map(|row| row.altitude))?;
    put(&out, "spacing", rows.iter().map(|row| row.spacing))?;
    put_rows(&out, "amplitude", &rows, 2 * side, f32::NAN, |row, values| {
        let (port, starboard) = values.split_at_mut(side);
        port.iter_mut().rev().zip(&row.port).for_each(|(to, from)| *to = *from);
        starboard[..row.starboard.len()].copy_from_slice(&row.starboard);
    })?;
    for (axis, name) in ["longitude", "latitude"].into_iter().enumerate() {
        put_rows(&out, name, &rows, 2 * side, f64::NAN, |row: &SideScanRow, values| {
            for (sample, value) in values.iter_mut().enumerate() {
                let across = (sample as f64 - side as f64 + 0.5) * row.spacing;
                *value = row.position(across).map_or(f64::NAN, |position| position[axis]);
            }
        })?;
    }
    Ok((out, warnings))
}

/// A section on its axis of depth.
pub fn section<'py>(py: Python<'py>, line: &Line, channel: &str, pings: Selection) -> Arrays<'py> {
    let made = run(py, |_| line.section(channel, pings.start..pings.stop))?;
    let mut section = made.data;
    section.columns.retain(|column| pings.holds(column.index));
    let columns = &section.columns;
    let bins = section.samples;
    let out = PyDict::new(py);
    put(&out, "pings", columns.iter().map(|column| column.index as i64))?;
    put(&out, "seabed", columns.iter().map(|column| column.seabed.unwrap_or(f64::NAN)))?;
    put(&out, "depth", (0..bins).map(|bin| section.top + (bin as f64 + 0.5) * section.spacing))?;
    put_rows(&out, "amplitude", columns, bins, f32::NAN, |column, values| {
        values.copy_from_slice(&column.amplitudes)
    })?;
    Ok((out, made.warnings))
}

/// The distance to starboard, depth, longitude and latitude of each sample, for the water column that `pings`, in
/// ascending order, have in an array of `beams` by `samples` for each.
pub fn water_column<'py>(
    py: Python<'py>,
    line: &engine::Line,
    pings: &[usize],
    [beams, samples]: [usize; 2],
) -> Arrays<'py> {
    let array = empty::<f64>(py, &[pings.len(), beams, samples, 4])?;
    let mut writable = array.readwrite();
    let mut rest = writable.as_slice_mut()?.as_chunks_mut::<4>().0;
    let mut shares = Vec::new();
    for part in line.index.parts() {
        let [first, end] = [part.start, part.end].map(|at| pings.partition_point(|&ping| ping < at));
        shares.extend(
            rest.split_off_mut(..(end - first) * beams * samples).map(|share| (&pings[first..end], share)),
        );
    }
    let found: Vec<_> = run(py, |interrupt| {
        let place = |(pings, share): (&[usize], &mut [[f64; 4]])| {
            interrupt.check()?;
            share.fill([f64::NAN; 4]);
            let (Some(&first), Some(&last)) = (pings.first(), pings.last()) else { return Ok(Vec::new()) };
            place_water_column(line, first..last + 1, |placed| {
                if let Ok(row) = pings.binary_search(&placed.ping)
                    && placed.beam < beams
                    && placed.sample < samples
                {
                    let [longitude, latitude] = placed.position.unwrap_or([f64::NAN; 2]);
                    share[(row * beams + placed.beam) * samples + placed.sample] =
                        [placed.across, placed.depth, longitude, latitude];
                }
            })
        };
        shares.into_par_iter().with_max_len(1).map(place).collect()
    })?;
    let mut outcome = Outcome::default();
    outcome.warn(found.into_iter().flatten());
    let out = PyDict::new(py);
    out.set_item("places", &array)?;
    Ok((out, outcome.warnings))
}
