//! A queue between two threads that is bounded in bytes.

use std::{
    collections::VecDeque,
    sync::{Condvar, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

/// What a queue holds before it is full. One item may exceed it.
const CAPACITY: usize = 64 << 20;
/// What an item costs beside its own bytes.
const OVERHEAD: usize = 128;

/// Locks a mutex whose data stay sound if a holder panics.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) struct Queue<T> {
    state: Mutex<State<T>>,
    changed: Condvar,
}

struct State<T> {
    items: VecDeque<(T, usize)>,
    bytes: usize,
    closed: bool,
    /// Threads that wait; while there are none, a change costs no system call.
    waiting: usize,
}

/// The queue is closed and empty.
pub(crate) struct Drained;

impl<T> Queue<T> {
    pub(crate) fn new() -> Self {
        let state = State { items: VecDeque::new(), bytes: 0, closed: false, waiting: 0 };
        Self { state: Mutex::new(state), changed: Condvar::new() }
    }

    fn wait(&self, timeout: Duration, blocked: impl Fn(&State<T>) -> bool) -> MutexGuard<'_, State<T>> {
        let mut state = lock(&self.state);
        if !state.closed && blocked(&state) && !timeout.is_zero() {
            state.waiting += 1;
            let waited = self.changed.wait_timeout_while(state, timeout, |s| !s.closed && blocked(s));
            state = waited.unwrap_or_else(PoisonError::into_inner).0;
            state.waiting -= 1;
        }
        state
    }

    fn wake(&self, state: &State<T>) {
        if state.waiting > 0 {
            self.changed.notify_all();
        }
    }

    /// Whether there is room within `timeout`.
    pub(crate) fn has_room(&self, timeout: Duration) -> bool {
        self.wait(timeout, |state| state.bytes >= CAPACITY).bytes < CAPACITY
    }

    /// Adds an item of `size` bytes, full or not. A closed queue drops it.
    pub(crate) fn push(&self, item: T, size: usize) {
        let mut state = lock(&self.state);
        if !state.closed {
            state.bytes += size + OVERHEAD;
            state.items.push_back((item, size + OVERHEAD));
            self.wake(&state);
        }
    }

    /// The next item, if one comes within `timeout`.
    pub(crate) fn pop(&self, timeout: Duration) -> Result<Option<T>, Drained> {
        let mut state = self.wait(timeout, |state| state.items.is_empty());
        let Some((item, size)) = state.items.pop_front() else {
            return if state.closed { Err(Drained) } else { Ok(None) };
        };
        state.bytes -= size;
        self.wake(&state);
        Ok(Some(item))
    }

    /// Takes no more items. Those that it holds can still be popped.
    pub(crate) fn close(&self) {
        lock(&self.state).closed = true;
        self.changed.notify_all();
    }

    pub(crate) fn is_closed(&self) -> bool {
        lock(&self.state).closed
    }
}
