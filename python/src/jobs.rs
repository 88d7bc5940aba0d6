//! The jobs, with their options as JSON.

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};
use swathe::engine::{PackedOptions, map_on, pack};
use swathe::{
    CalibrateOptions, ConvertOptions, CopyOptions, MapOptions, Processing, SimulateOptions, WaterfallOptions,
};

use crate::cluster::Dask;
use crate::run::{run, to_python};

type Object<'py> = Bound<'py, PyAny>;

/// Options from a JSON object. Each is first tried alone, so that an error can name it. Their names come with them.
fn parse_plain<T: DeserializeOwned>(options: &str) -> PyResult<(T, Vec<String>)> {
    let wrong = |error: serde_json::Error| PyValueError::new_err(error.to_string());
    let all: Map<String, Value> = serde_json::from_str(options).map_err(wrong)?;
    for (name, value) in &all {
        if let Err(error) = serde_json::from_value::<T>(json!({ name: value })) {
            let (message, of_type) =
                (format!("{name}: {error}"), error.to_string().starts_with("invalid type"));
            return Err(if of_type { PyTypeError::new_err(message) } else { PyValueError::new_err(message) });
        }
    }
    let names = all.keys().cloned().collect();
    Ok((serde_json::from_value(all.into()).map_err(wrong)?, names))
}

/// The same for options that a project can also give.
pub fn parse<T: DeserializeOwned + WithProcessing>(options: &str) -> PyResult<T> {
    let (mut parsed, names) = parse_plain::<T>(options)?;
    parsed.processing().mark_given(names.iter().map(String::as_str));
    Ok(parsed)
}

/// The options of a job.
pub trait WithProcessing {
    fn processing(&mut self) -> &mut Processing;
}

impl WithProcessing for Processing {
    fn processing(&mut self) -> &mut Processing {
        self
    }
}

macro_rules! with_processing {
    ($($options:ty),*) => {$(
        impl WithProcessing for $options {
            fn processing(&mut self) -> &mut Processing {
                &mut self.processing
            }
        }
    )*};
}

with_processing!(MapOptions, ConvertOptions, CalibrateOptions, WaterfallOptions);

/// The inputs that a project file names.
#[pyfunction]
pub fn project_inputs(py: Python<'_>, project: PathBuf) -> PyResult<Vec<OsString>> {
    let mut options = Processing::default();
    options.project = Some(project);
    // As text, since a `pathlib.Path` would drop a slash of a URL.
    Ok(run(py, |_| options.project_inputs())?.into_iter().map(PathBuf::into_os_string).collect())
}

/// The options of a job, or of anything else that positions data, with their defaults.
#[pyfunction]
pub fn defaults<'py>(py: Python<'py>, job: &str) -> PyResult<Object<'py>> {
    match job {
        "map" | "grid" | "mosaic" => to_python(py, &MapOptions::default()),
        "calibrate" => to_python(py, &CalibrateOptions::default()),
        "convert" => to_python(py, &ConvertOptions::default()),
        "copy" => to_python(py, &CopyOptions::default()),
        "simulate" => to_python(py, &SimulateOptions::default()),
        "waterfall" => to_python(py, &WaterfallOptions::default()),
        _ => to_python(py, &Processing::default()),
    }
}

/// Options together with the files that they name, for another machine.
#[pyfunction]
pub fn pack_options(py: Python<'_>, options: &str) -> PyResult<Vec<u8>> {
    let options: Processing = parse(options)?;
    run(py, |_| pack(&PackedOptions::new(&options)?))
}

#[pyfunction]
pub fn map<'py>(
    inputs: &Object<'py>,
    output: PathBuf,
    options: &str,
    cluster: Option<Py<PyAny>>,
) -> PyResult<Object<'py>> {
    let (py, inputs, options) = (inputs.py(), crate::inputs::inputs(inputs)?, parse(options)?);
    let cluster = cluster.map(Dask::new);
    let outcome = run(py, |monitor| match &cluster {
        Some(cluster) => map_on(cluster, &inputs, &output, &options, monitor),
        None => swathe::map(&inputs, &output, &options, monitor),
    });
    to_python(py, &outcome.map_err(|error| cluster.and_then(Dask::raised).unwrap_or(error))?)
}

#[pyfunction]
pub fn convert<'py>(inputs: &Object<'py>, output: PathBuf, options: &str) -> PyResult<Object<'py>> {
    let (py, inputs, options) = (inputs.py(), crate::inputs::inputs(inputs)?, parse(options)?);
    to_python(py, &run(py, |monitor| swathe::convert(&inputs, output, &options, monitor))?)
}

#[pyfunction]
pub fn calibrate<'py>(inputs: &Object<'py>, output: PathBuf, options: &str) -> PyResult<Object<'py>> {
    let py = inputs.py();
    let inputs = crate::inputs::inputs(inputs)?;
    let options = parse(options)?;
    to_python(py, &run(py, |monitor| swathe::calibrate(&inputs, &output, &options, monitor))?)
}

#[pyfunction]
pub fn check<'py>(inputs: &Object<'py>, options: &str) -> PyResult<Object<'py>> {
    let (py, inputs, options) = (inputs.py(), crate::inputs::inputs(inputs)?, parse(options)?);
    to_python(py, &run(py, |monitor| swathe::check(&inputs, &options, monitor))?)
}

/// The summaries of the files that can be read, and the failures of the rest.
#[pyfunction]
pub fn info<'py>(inputs: &Object<'py>) -> PyResult<Object<'py>> {
    let py = inputs.py();
    let inputs = crate::inputs::inputs(inputs)?;
    let results = run(py, |monitor| Ok(swathe::info(&inputs, monitor)))?;
    let files: Vec<_> = results.iter().flatten().collect();
    let failures: Vec<_> = results.iter().filter_map(|result| result.as_ref().err()).collect();
    to_python(py, &(files, failures))
}

#[pyfunction]
pub fn copy<'py>(inputs: &Object<'py>, output: PathBuf, options: &str) -> PyResult<Object<'py>> {
    let py = inputs.py();
    let inputs = crate::inputs::inputs(inputs)?;
    let (options, _) = parse_plain(options)?;
    to_python(py, &run(py, |monitor| swathe::copy(&inputs, output, &options, monitor))?)
}

#[pyfunction]
pub fn waterfall<'py>(source: &Object<'py>, output: PathBuf, options: &str) -> PyResult<Object<'py>> {
    let py = source.py();
    let input = crate::inputs::input(source)?;
    let options = parse(options)?;
    to_python(py, &run(py, |monitor| swathe::waterfall(&input, output, &options, monitor))?)
}

#[pyfunction]
pub fn simulate<'py>(py: Python<'py>, format: &str, output: PathBuf, options: &str) -> PyResult<Object<'py>> {
    let (options, _) = parse_plain(options)?;
    to_python(py, &run(py, |monitor| swathe::simulate(format, &output, &options, monitor))?)
}
