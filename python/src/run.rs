//! Running the engine without the GIL, and what comes back from it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use serde::Serialize;
use swathe::{Error, ErrorKind, Monitor};

/// How often a waiting call lets Python handle its signals.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// Tells a job that a signal handler has raised an exception.
#[derive(Default)]
pub struct Interrupt(AtomicBool);

impl Monitor for Interrupt {
    fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

impl Interrupt {
    /// Fails if the job is to stop.
    pub fn check(&self) -> swathe::Result<()> {
        if self.is_cancelled() { Err(Error::new(ErrorKind::Cancelled, "interrupted")) } else { Ok(()) }
    }
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The threads of this process. A child of `fork` has none of its parent's, and so starts its own.
fn threads(_: Python<'_>) -> PyResult<&'static ThreadPool> {
    static POOL: Mutex<Option<(u32, &'static ThreadPool)>> = Mutex::new(None);
    let (mut held, process) = (lock(&POOL), std::process::id());
    if let Some((_, pool)) = held.filter(|(owner, _)| *owner == process) {
        return Ok(pool);
    }
    let pool = ThreadPoolBuilder::new().build().map_err(|e| PyRuntimeError::new_err(e.to_string()))?;
    Ok(held.insert((process, Box::leak(Box::new(pool)))).1)
}

/// Does `work` on the engine's threads. Meanwhile other Python threads run, and Ctrl-C stops it.
pub fn run<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&Interrupt) -> swathe::Result<T> + Send,
) -> PyResult<T> {
    let (pool, interrupt, mut raised) = (threads(py)?, &Interrupt::default(), None);
    let result = py.detach(|| {
        let (sender, receiver) = mpsc::channel();
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(work(interrupt))));
            loop {
                match receiver.recv_timeout(SIGNAL_INTERVAL) {
                    Err(RecvTimeoutError::Timeout) if raised.is_none() => {
                        raised = Python::attach(|py| py.check_signals()).err();
                        interrupt.0.store(raised.is_some(), Ordering::Relaxed);
                    }
                    Err(RecvTimeoutError::Timeout) => {}
                    // Nothing is sent only after a panic, which the scope passes on.
                    ended => break ended.ok(),
                }
            }
        })
    });
    match (raised, result) {
        (Some(error), _) => Err(error),
        (None, Some(result)) => result.map_err(|error| exception(py, &error)),
        (None, None) => Err(PyRuntimeError::new_err("the work ended with no result")),
    }
}

/// `value` as lists and dictionaries.
pub fn to_python<'py>(py: Python<'py>, value: &impl Serialize) -> PyResult<Bound<'py, PyAny>> {
    let text = serde_json::to_string(value).map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
    py.import("json")?.call_method1("loads", (text,))
}

/// The Python exception for `error`.
pub fn exception(py: Python<'_>, error: &Error) -> PyErr {
    let build = || py.import("swathe._errors")?.call_method1("error_from", (to_python(py, error)?,));
    build().map_or_else(|failure| failure, PyErr::from_value)
}
