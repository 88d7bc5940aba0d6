//! Sharing work among threads so that memory stays bounded and results keep their order.

use std::ops::Range;

use rayon::prelude::*;

use crate::{Error, ErrorKind, Result};

/// Files are worked on side by side until together they are this large.
const BATCH_BYTES: u64 = 256 << 20;

/// Runs `job` on `jobs` threads, or on one for each core.
pub(crate) fn on_threads<T: Send>(jobs: Option<usize>, job: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let Some(jobs) = jobs else { return job() };
    crate::options::require("jobs", Some(jobs as f64), 1.0..=1024.0)?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs).build();
    pool.map_err(|error| Error::new(ErrorKind::Io, format!("cannot start {jobs} threads: {error}")))?
        .install(job)
}

/// Does `work` on every item in parallel, and gives the results to `take` in order. Only a few results for
/// each thread exist at once, and the next few are made while `take` runs.
pub(crate) fn in_order<I: Sync, T: Send>(
    items: &[I],
    work: impl Fn(&I) -> Result<T> + Sync,
    mut take: impl FnMut(T) -> Result<()> + Send,
) -> Result<()> {
    let mut ready = Vec::new();
    for window in items.chunks(2 * rayon::current_num_threads()) {
        let (taken, made) = rayon::join(
            || ready.drain(..).try_for_each(&mut take),
            || window.par_iter().with_max_len(1).map(&work).collect::<Result<Vec<_>>>(),
        );
        taken?;
        ready = made?;
    }
    ready.into_iter().try_for_each(take)
}

/// Does `work` for each file, given their sizes, and gives the results in order. Small files are worked on
/// side by side. A large one is alone, since its own parts keep the threads busy.
pub(crate) fn each_file<T: Send>(sizes: &[u64], work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let (mut results, mut batch): (_, Range<usize>) = (Vec::with_capacity(sizes.len()), 0..0);
    while batch.end < sizes.len() {
        let mut total = 0;
        let fitting = sizes[batch.end..].iter().take_while(|&&size| {
            total += size.max(1 << 20);
            total <= BATCH_BYTES
        });
        batch = batch.end..batch.end + fitting.count().max(1);
        results.par_extend(batch.clone().into_par_iter().with_max_len(1).map(&work));
    }
    results
}
