//! How a job reports on itself: progress while it runs, and warnings and failures when it ends.

use std::path::PathBuf;

use serde::Serialize;

use crate::{Error, ErrorKind, Result, Warning};

/// Follows a job. Its methods are called from any thread. `&()` is a monitor that does nothing.
pub trait Monitor: Sync {
    /// A stage begins that has `total` units of work.
    fn begin(&self, _stage: &str, _total: u64) {}

    /// That many more units are done.
    fn advance(&self, _units: u64) {}

    /// Whether the job should stop, which it then does soon, with [`ErrorKind::Cancelled`].
    fn is_cancelled(&self) -> bool {
        false
    }
}

impl Monitor for () {}

impl dyn Monitor + '_ {
    /// Reports progress, and fails if the job is to stop.
    pub(crate) fn step(&self, units: u64) -> Result<()> {
        self.advance(units);
        if self.is_cancelled() { Err(Error::new(ErrorKind::Cancelled, "interrupted")) } else { Ok(()) }
    }
}

/// Passes on cancellation but not progress, for work that is no part of the stage under way.
pub(crate) struct Unmetered<'a>(pub &'a dyn Monitor);

impl Monitor for Unmetered<'_> {
    fn is_cancelled(&self) -> bool {
        self.0.is_cancelled()
    }
}

/// What a job did.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The files that it wrote.
    #[serde(serialize_with = "as_text")]
    pub outputs: Vec<PathBuf>,
    /// What it assumed, repaired or left out. A warning that holds for several files is there once.
    pub warnings: Vec<Warning>,
    /// The inputs that it could not use. The others were still processed.
    pub failures: Vec<Error>,
}

fn as_text<S: serde::Serializer>(paths: &[PathBuf], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(paths.iter().map(|path| path.to_string_lossy()))
}

impl Outcome {
    /// Adds warnings, joining each to an earlier one that says the same.
    #[doc(hidden)]
    pub fn warn(&mut self, warnings: impl IntoIterator<Item = Warning>) {
        for warning in warnings {
            match self.warnings.iter_mut().find(|earlier| earlier.message == warning.message) {
                Some(earlier) if earlier.files.ends_with(&warning.files) => {}
                Some(earlier) => earlier.files.extend(warning.files),
                None => self.warnings.push(warning),
            }
        }
    }

    /// The value of what was tried on one input; a failure is noted, unless it must end the whole job.
    pub(crate) fn attempt<T>(&mut self, result: Result<T>) -> Result<Option<T>> {
        match result {
            Ok(value) => Ok(Some(value)),
            Err(error) if matches!(error.kind(), ErrorKind::Cancelled | ErrorKind::Usage) => Err(error),
            Err(error) => {
                if !self.failures.contains(&error) {
                    self.failures.push(error);
                }
                Ok(None)
            }
        }
    }
}

/// A number with the noun that it counts, such as "1 ping" and "1,200 pings".
pub(crate) fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    let plural = if count == 1 {
        ""
    } else if noun.ends_with('x') {
        "es"
    } else {
        "s"
    };
    format!("{} {noun}{plural}", grouped(count))
}

/// A length or an area, with decimals only where it is small.
pub(crate) fn amount(value: f64) -> String {
    if value < 100.0 { format!("{}", (value * 100.0).round() / 100.0) } else { grouped(value.round() as u64) }
}

/// A number with commas between its thousands.
pub(crate) fn grouped(number: u64) -> String {
    if number < 1000 {
        number.to_string()
    } else {
        format!("{},{:03}", grouped(number / 1000), number % 1000)
    }
}
