//! Inputs from Python: paths, and objects that fetch ranges of bytes.

use std::collections::VecDeque;
use std::io;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use swathe::{Input, Source};

use crate::run::{lock, run};

/// Bytes in one request. Object stores charge by the request, in time and in money.
const BLOCK: u64 = 8 << 20;
/// The blocks that a process keeps, besides two for each thread.
const KEPT: usize = 8;

/// Empty until it has been fetched. Threads that want the same block wait for one request.
type Block = Arc<Mutex<Vec<u8>>>;

/// The blocks of all sources by source and offset, the most recently used first.
static BLOCKS: Mutex<VecDeque<([u64; 2], Block)>> = Mutex::new(VecDeque::new());

/// A `swathe._inputs.Remote`.
struct Remote {
    object: Py<PyAny>,
    id: u64,
    size: u64,
}

impl Remote {
    fn block(&self, start: u64) -> Block {
        let (mut blocks, key) = (lock(&BLOCKS), [self.id, start]);
        let held = blocks.iter().position(|(held, _)| *held == key).and_then(|place| blocks.remove(place));
        let block = held.map_or_else(Block::default, |(_, block)| block);
        blocks.push_front((key, Arc::clone(&block)));
        blocks.truncate(KEPT + 2 * rayon::current_num_threads());
        block
    }

    fn fetch(&self, start: u64) -> io::Result<Vec<u8>> {
        Python::attach(|py| {
            let read = self.object.bind(py).call_method1("read", (start, self.size.min(start + BLOCK)));
            let bytes = read.and_then(|bytes| Ok(bytes.extract::<PyBackedBytes>()?.to_vec()));
            bytes.map_err(|error| {
                let cause = error.value(py).to_string();
                io::Error::new(io::Error::from(error).kind(), cause)
            })
        })
    }
}

impl Source for Remote {
    fn size(&self) -> u64 {
        self.size
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        if offset >= self.size {
            return Ok(0);
        }
        let block = self.block(offset - offset % BLOCK);
        let mut bytes = lock(&block);
        if bytes.is_empty() {
            *bytes = self.fetch(offset - offset % BLOCK)?;
        }
        bytes.read_at(offset % BLOCK, buffer)
    }
}

impl Drop for Remote {
    fn drop(&mut self) {
        lock(&BLOCKS).retain(|([id, _], _)| *id != self.id);
    }
}

/// A path, or a `swathe._inputs.Remote`.
pub fn input(object: &Bound<'_, PyAny>) -> PyResult<Input> {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    if let Ok(path) = object.extract::<PathBuf>() {
        return Ok(path.into());
    }
    let (id, size) = (NEXT.fetch_add(1, Ordering::Relaxed), object.getattr("size")?.extract()?);
    let source = Arc::new(Remote { object: object.clone().unbind(), id, size });
    let input = Input::from_source(object.getattr("name")?.extract::<PathBuf>()?, source);
    Ok(input.found_in_folder(object.getattr("incidental")?.extract()?))
}

pub fn inputs(objects: &Bound<'_, PyAny>) -> PyResult<Vec<Input>> {
    objects.try_iter()?.map(|object| input(&object?)).collect()
}

/// The sonar files that paths, folders and patterns stand for, as a job with `options` numbers them, each with
/// whether it was found in a folder. Only files whose names say nothing are looked into.
#[pyfunction]
pub fn expand(py: Python<'_>, paths: Vec<PathBuf>, options: &str) -> PyResult<Vec<(PathBuf, bool)>> {
    let options = crate::jobs::parse(options)?;
    run(py, |_| {
        let survey = swathe::engine::Survey::from_overviews(Vec::new(), &options)?;
        let files = survey.list(&Vec::from_iter(paths.iter().map(Input::from)))?;
        Ok(files.iter().map(|file| (file.path().into(), file.is_incidental())).collect())
    })
}
