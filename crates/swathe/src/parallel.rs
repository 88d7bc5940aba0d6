//! Sharing work among threads so that memory stays bounded and results keep their order.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::ScopeFifo;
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
/// each thread exist at once. The error is the first in the order of the items.
pub(crate) fn in_order<I: Sync, T: Send>(
    items: &[I],
    work: impl Fn(&I) -> Result<T> + Sync,
    mut take: impl FnMut(T) -> Result<()> + Send,
) -> Result<()> {
    let queue = Queue { next: 0, waiting: BTreeMap::new(), take: Some(&mut take), failure: None };
    let ahead = 2 * rayon::current_num_threads() + 1;
    let line = Pipeline { count: items.len(), ahead, work: &|at| work(&items[at]), queue: Mutex::new(queue) };
    rayon::scope_fifo(|scope| (0..ahead).for_each(|at| line.start(scope, at)));
    line.queue().failure.take().map_or(Ok(()), Err)
}

/// No thread ever waits in it, so `work` and `take` are free to share out work of their own: the thread that
/// makes the result that is next in order takes it, and starts another item in its place.
struct Pipeline<'a, T> {
    count: usize,
    ahead: usize,
    work: &'a (dyn Fn(usize) -> Result<T> + Sync),
    queue: Mutex<Queue<'a, T>>,
}

struct Queue<'a, T> {
    next: usize,
    waiting: BTreeMap<usize, Result<T>>,
    /// It is gone while a thread runs it, and after a failure.
    take: Option<&'a mut (dyn FnMut(T) -> Result<()> + Send)>,
    failure: Option<Error>,
}

impl<'a, T: Send> Pipeline<'a, T> {
    fn queue(&self) -> MutexGuard<'_, Queue<'a, T>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn start<'s>(&'s self, scope: &ScopeFifo<'s>, at: usize) {
        if at < self.count {
            scope.spawn_fifo(move |scope| self.run(scope, at));
        }
    }

    fn run<'s>(&'s self, scope: &ScopeFifo<'s>, at: usize) {
        if self.queue().failure.is_some() {
            return;
        }
        let made = (self.work)(at);
        let mut queue = self.queue();
        queue.waiting.insert(at, made);
        let Some(take) = queue.take.take() else { return };
        loop {
            let next = queue.next;
            let Some(made) = queue.waiting.remove(&next) else { break };
            queue.next += 1;
            drop(queue);
            if let Err(error) = made.and_then(&mut *take) {
                return self.queue().failure = Some(error);
            }
            self.start(scope, next + self.ahead);
            queue = self.queue();
        }
        queue.take = Some(take);
    }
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

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    use super::*;

    #[test]
    fn results_keep_their_order_and_few_exist_at_once() {
        for threads in [1, 2, 7] {
            let items = Vec::from_iter(0..500usize);
            let started = AtomicUsize::new(0);
            let mut taken = Vec::new();
            let work = |&item: &usize| {
                started.fetch_add(1, SeqCst);
                Ok((0..item * 7919 % 300).into_par_iter().map(|_| item).max().unwrap_or(item))
            };
            let take = |item| {
                assert!(started.load(SeqCst) <= taken.len() + 2 * threads + 1);
                taken.par_extend([item]);
                Ok(())
            };
            on_threads(Some(threads), || in_order(&items, work, take)).unwrap();
            assert_eq!(taken, items);
        }
    }

    #[test]
    fn the_first_failure_ends_the_work() {
        let items = Vec::from_iter(0..500);
        let started = AtomicUsize::new(0);
        let work = |&item: &i32| {
            started.fetch_add(1, SeqCst);
            if item < 20 { Ok(item) } else { Err(Error::usage(format!("{item}"))) }
        };
        let failure = on_threads(Some(4), || in_order(&items, work, |_| Ok(()))).unwrap_err();
        assert_eq!(failure.cause(), "20");
        assert!(started.load(SeqCst) < 30);
    }
}
