//! Rasters as NumPy arrays.

use std::path::PathBuf;

use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;
use swathe::engine::{self, DenseRaster, OwnSoundings};

use crate::jobs::parse;
use crate::run::{run, to_python};

type Object<'py> = Bound<'py, PyAny>;

/// A dictionary of its fields.
fn described(py: Python<'_>, raster: DenseRaster) -> PyResult<Object<'_>> {
    let fields = to_python(py, &raster)?;
    fields.set_item("values", raster.values.into_pyarray(py))?;
    Ok(fields)
}

/// The mosaics or the bathymetry of a survey, and the outcome.
#[pyfunction]
pub fn rasters<'py>(
    inputs: &Object<'py>,
    side_scan: bool,
    options: &str,
) -> PyResult<(Vec<Object<'py>>, Object<'py>)> {
    let py = inputs.py();
    let inputs = crate::inputs::inputs(inputs)?;
    let options = parse(options)?;
    let (rasters, outcome) = run(py, |monitor| engine::rasters(&inputs, side_scan, &options, monitor))?;
    let rasters = rasters.into_iter().map(|raster| described(py, raster)).collect::<PyResult<_>>()?;
    Ok((rasters, to_python(py, &outcome)?))
}

/// The surface of `columns`, which are x, y, depth and perhaps uncertainty, and the outcome.
#[pyfunction]
pub fn grid_soundings<'py>(
    py: Python<'py>,
    columns: Vec<PyReadonlyArray1<'py, f64>>,
    is_geographic: bool,
    vertical_reference: Option<String>,
    output: Option<PathBuf>,
    options: &str,
) -> PyResult<(Object<'py>, Object<'py>)> {
    let options = parse(options)?;
    let columns = columns.iter().map(|column| column.as_slice()).collect::<Result<Vec<_>, _>>()?;
    let [x, y, depths] = [0, 1, 2].map(|place| columns.get(place).copied().unwrap_or_default());
    let uncertainties = columns.get(3).copied();
    let soundings = OwnSoundings { x, y, is_geographic, depths, uncertainties, vertical_reference };
    let (raster, outcome) = run(py, |monitor| soundings.grid(output.as_deref(), &options, monitor))?;
    Ok((described(py, raster)?, to_python(py, &outcome)?))
}
