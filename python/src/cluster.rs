//! Both ends of a map on Dask.

use std::path::PathBuf;
use std::sync::Mutex;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyString;
use swathe::engine::{self, Cluster, Reply, Scratch};
use swathe::{Error, ErrorKind};

use crate::inputs::inputs;
use crate::run::{lock, run};

/// A `swathe._cluster.Cluster`.
pub struct Dask {
    object: Py<PyAny>,
    raised: Mutex<Option<PyErr>>,
}

impl Dask {
    pub fn new(object: Py<PyAny>) -> Self {
        Self { object, raised: Mutex::new(None) }
    }

    /// The exception that ended the job, if one did.
    pub fn raised(self) -> Option<PyErr> {
        lock(&self.raised).take()
    }

    fn attach<T>(&self, work: impl FnOnce(Python<'_>) -> PyResult<T>) -> swathe::Result<T> {
        Python::attach(|py| {
            work(py).map_err(|raised| {
                let error = Error::new(ErrorKind::Io, format!("the cluster failed: {raised}"));
                *lock(&self.raised) = Some(raised);
                error
            })
        })
    }
}

/// Buckets are arrays, which reach Python and cross the network without being copied.
type Bucket<'py> = Bound<'py, PyArray1<u8>>;

/// Gives `take` what `object` stands for.
fn give(object: &Bound<'_, PyAny>, take: &mut Take<'_>) -> PyResult<swathe::Result<()>> {
    Ok(match object.extract::<(usize, Bound<'_, PyAny>)>() {
        Ok((file, cause)) if cause.is_instance_of::<PyString>() => {
            take(Reply::Answer(file, Err(cause.extract()?)))
        }
        Ok((file, answer)) => take(Reply::Answer(file, Ok(answer.extract::<PyBackedBytes>()?.to_vec()))),
        Err(_) if object.is_none() => take(Reply::Waiting),
        Err(_) => take(Reply::Bucket(object.extract::<PyReadonlyArray1<'_, u8>>()?.as_slice()?)),
    })
}

type Take<'a> = dyn FnMut(Reply<'_>) -> swathe::Result<()> + 'a;

impl Cluster for Dask {
    fn run(
        &self,
        step: &[u8],
        files: &[(usize, String)],
        has_buckets: bool,
        take: &mut Take<'_>,
    ) -> swathe::Result<()> {
        let replies = self.attach(|py| self.object.call_method1(py, "run", (step, files, has_buckets)))?;
        let mut next =
            |py: Python<'_>| replies.bind(py).try_iter()?.next().map(|next| give(&next?, take)).transpose();
        let taken = std::iter::from_fn(|| self.attach(&mut next).transpose()).try_for_each(|taken| taken?);
        // Closing the generator gives up the tasks that are left.
        taken.and(self.attach(|py| replies.call_method0(py, "close").map(drop)))
    }
}

/// Does one step of a map for any of its files.
#[pyclass(frozen, module = "swathe._swathe")]
pub struct Worker(engine::Worker);

type Buckets<'py> = Vec<(String, Bucket<'py>)>;

/// What one step leaves of a file for the next.
#[pyclass(frozen, module = "swathe._swathe")]
pub struct FirstPass(pub engine::Kept);

#[pymethods]
impl FirstPass {
    /// Roughly how many bytes it takes.
    fn memory(&self) -> usize {
        self.0.memory()
    }
}

#[pymethods]
impl Worker {
    #[new]
    fn new(step: &[u8], remotes: &Bound<'_, PyAny>, folder: PathBuf, room: u64) -> PyResult<Self> {
        let sources = inputs(remotes)?;
        run(remotes.py(), |_| engine::Worker::new(step, sources, Scratch { folder, room }).map(Self))
    }

    /// The answer for one file, its buckets with their names, and what the next step can start from.
    fn run<'py>(
        &self,
        py: Python<'py>,
        file: usize,
        kept: Option<Py<FirstPass>>,
    ) -> PyResult<(Vec<u8>, Buckets<'py>, Option<FirstPass>)> {
        let kept = kept.as_ref().map(|kept| &kept.get().0);
        let made = run(py, |monitor| self.0.run(file, kept, monitor))?;
        let buckets =
            made.buckets.into_iter().map(|(bucket, bytes)| (format!("{bucket:?}"), bytes.into_pyarray(py)));
        Ok((made.answer, buckets.collect(), made.kept.map(FirstPass)))
    }
}

/// Merges buckets that have the same name.
#[pyfunction]
pub fn merge<'py>(py: Python<'py>, buckets: Vec<PyReadonlyArray1<'py, u8>>) -> PyResult<Bucket<'py>> {
    let buckets = buckets.iter().map(PyReadonlyArray1::as_slice).collect::<Result<Vec<_>, _>>()?;
    Ok(run(py, |_| engine::merge_buckets(&buckets))?.into_pyarray(py))
}
