//! Tables as columns that NumPy owns, without a copy.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use numpy::IntoPyArray;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rayon::prelude::*;
use swathe::engine::{self, Counts, Line, Survey};
use swathe::{Crs, TableKind, Warning};
use swathe_export::table::{Column, Table};

use crate::run::{lock, run, to_python};

/// The name, unit, description, type and values of each column.
type Columns<'py> = Vec<(&'static str, &'static str, &'static str, &'static str, Bound<'py, PyAny>)>;

pub fn kind(name: &str) -> PyResult<TableKind> {
    serde_json::from_value(name.into()).map_err(|error| PyValueError::new_err(format!("table: {error}")))
}

fn columns(py: Python<'_>, table: Table) -> PyResult<Columns<'_>> {
    let columns = table.into_columns().map(|(field, column)| {
        let (kind, values) = match column {
            Column::Time(times) => {
                ("time", Vec::from_iter(times.into_iter().map(|time| time.0)).into_pyarray(py).into_any())
            }
            Column::U8(values) => ("uint8", values.into_pyarray(py).into_any()),
            Column::U32(values) => ("uint32", values.into_pyarray(py).into_any()),
            Column::F32(values) => ("float32", values.into_pyarray(py).into_any()),
            Column::F64(values) => ("float64", values.into_pyarray(py).into_any()),
            Column::Text(values) => ("string", values.into_pyobject(py)?),
        };
        Ok((field.name, field.unit, field.description, kind, values))
    });
    columns.collect()
}

/// The columns of a table with no rows.
#[pyfunction]
pub fn empty_table<'py>(py: Python<'py>, table: &str) -> PyResult<Columns<'py>> {
    columns(py, kind(table)?.empty())
}

/// One table of one file.
#[pyclass(frozen, module = "swathe._swathe")]
pub struct Tabulator {
    inner: engine::Tabulator,
    /// What is assumed in moving positions to the grid.
    grid_warnings: Vec<Warning>,
    counts: Mutex<Counts>,
    /// What holds for the whole table.
    #[pyo3(get)]
    metadata: Vec<(&'static str, String)>,
}

impl Tabulator {
    pub fn new(
        survey: &Survey,
        line: &Arc<Line>,
        kind: TableKind,
        crs: Option<Crs>,
        place: usize,
        recorded: bool,
    ) -> swathe::Result<Self> {
        let (mut grid, mut metadata) = (None, Vec::new());
        if kind == TableKind::Soundings {
            grid = engine::grid(survey, crs)?.map(Arc::new);
            metadata.extend(grid.as_ref().map(|grid| ("grid", format!("EPSG:{}", grid.epsg()))));
            metadata.push(("vertical_reference", survey.vertical_reference()));
        }
        let grid_warnings =
            grid.as_ref().map(|grid| survey.projection_warnings(grid)).transpose()?.unwrap_or_default();
        let mut inner = engine::Tabulator::new(Arc::clone(line), place, kind, grid)?;
        inner.tracks_bottom = !recorded;
        Ok(Self { inner, grid_warnings, counts: Mutex::default(), metadata })
    }
}

#[pymethods]
impl Tabulator {
    /// The spans of pings or rows that suit one thread.
    fn parts(&self) -> Vec<(usize, usize)> {
        self.inner.parts().into_iter().map(|Range { start, end }| (start, end)).collect()
    }

    /// The rows of each of `parts`, made in parallel.
    fn batches<'py>(&self, py: Python<'py>, parts: Vec<(usize, usize)>) -> PyResult<Vec<Columns<'py>>> {
        let tables: Vec<_> = run(py, |interrupt| {
            let batch = |(start, end)| {
                let (table, counts) = interrupt.check().and_then(|()| self.inner.batch(start..end))?;
                lock(&self.counts).merge(&counts);
                Ok(table)
            };
            parts.into_par_iter().with_max_len(1).map(batch).collect()
        })?;
        tables.into_iter().map(|table| columns(py, table)).collect()
    }

    /// What was assumed in making the batches so far.
    fn warnings<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        to_python(py, &[self.grid_warnings.clone(), self.inner.warnings(&lock(&self.counts))].concat())
    }
}
