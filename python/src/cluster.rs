//! Both ends of a map on Dask.

use std::sync::Mutex;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyString;
use swathe::engine::{self, Cluster, Reply};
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

fn reply(object: &Bound<'_, PyAny>) -> PyResult<Reply> {
    let bytes = |object: &Bound<'_, PyAny>| PyResult::Ok(object.extract::<PyBackedBytes>()?.to_vec());
    Ok(match object.extract::<(usize, Bound<'_, PyAny>)>() {
        Ok((file, cause)) if cause.is_instance_of::<PyString>() => Reply::Answer(file, Err(cause.extract()?)),
        Ok((file, answer)) => Reply::Answer(file, Ok(bytes(&answer)?)),
        Err(_) if object.is_none() => Reply::Waiting,
        Err(_) => Reply::Bucket(bytes(object)?),
    })
}

impl Cluster for Dask {
    fn run(
        &self,
        step: &[u8],
        files: &[(usize, String)],
        has_buckets: bool,
        take: &mut dyn FnMut(Reply) -> swathe::Result<()>,
    ) -> swathe::Result<()> {
        let replies = self.attach(|py| self.object.call_method1(py, "run", (step, files, has_buckets)))?;
        let next = |py: Python<'_>| replies.bind(py).try_iter()?.next().map(|next| reply(&next?)).transpose();
        let taken = std::iter::from_fn(|| self.attach(next).transpose()).try_for_each(|reply| take(reply?));
        // Closing the generator gives up the tasks that are left.
        taken.and(self.attach(|py| replies.call_method0(py, "close").map(drop)))
    }
}

/// Does one step of a map for any of its files.
#[pyclass(frozen, module = "swathe._swathe")]
pub struct Worker(engine::Worker);

type Buckets = Vec<(String, Vec<u8>)>;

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
    fn new(step: &[u8], remotes: &Bound<'_, PyAny>) -> PyResult<Self> {
        let sources = inputs(remotes)?;
        run(remotes.py(), |_| engine::Worker::new(step, sources).map(Self))
    }

    /// The answer for one file, its buckets with their names, and what the next step can start from.
    fn run(
        &self,
        py: Python<'_>,
        file: usize,
        kept: Option<Py<FirstPass>>,
    ) -> PyResult<(Vec<u8>, Buckets, Option<FirstPass>)> {
        let kept = kept.as_ref().map(|kept| &kept.get().0);
        let made = run(py, |monitor| self.0.run(file, kept, monitor))?;
        let buckets = made.buckets.into_iter().map(|(bucket, bytes)| (format!("{bucket:?}"), bytes));
        Ok((made.answer, buckets.collect(), made.kept.map(FirstPass)))
    }
}

/// Merges buckets that have the same name.
#[pyfunction]
pub fn merge(py: Python<'_>, buckets: Vec<PyBackedBytes>) -> PyResult<Vec<u8>> {
    let buckets: Vec<&[u8]> = buckets.iter().map(|bucket| &**bucket).collect();
    run(py, |_| engine::merge_buckets(&buckets))
}
