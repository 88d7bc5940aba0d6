//! The `swathe` command, with URLs and Dask.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use swathe::{Error, ErrorKind, Input, MapOptions, Monitor, Outcome};

use crate::cluster::Dask;

/// A `swathe.__main__.Host`.
struct Host(Py<PyAny>);

impl swathe_cli::Host for Host {
    fn inputs(&self, paths: &[PathBuf]) -> Vec<Input> {
        // As text, since a `pathlib.Path` would drop a slash of a URL.
        let texts: Vec<_> = paths.iter().map(|path| path.as_os_str()).collect();
        let found =
            Python::attach(|py| crate::inputs::inputs(&self.0.bind(py).call_method1("inputs", (texts,))?));
        found.unwrap_or_else(|_| paths.iter().map(Input::from).collect())
    }

    fn map(
        &self,
        address: &str,
        inputs: &[Input],
        output: &Path,
        options: &MapOptions,
        monitor: &dyn Monitor,
    ) -> swathe::Result<Outcome> {
        let cluster = Python::attach(|py| {
            let cluster = self.0.call_method1(py, "connect", (address,));
            cluster.map_err(|error| Error::new(ErrorKind::Io, error.value(py)).in_file(address))
        })?;
        swathe::engine::map_on(&Dask::new(cluster), inputs, output, options, monitor)
    }
}

/// Runs the command, and gives its exit status.
#[pyfunction]
pub fn command(py: Python<'_>, arguments: Vec<OsString>, host: Py<PyAny>) -> u8 {
    swathe_cli::set_host(Box::new(Host(host)));
    py.detach(|| swathe_cli::run(arguments))
}
