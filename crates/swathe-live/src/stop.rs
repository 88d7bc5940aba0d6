//! Ending a stream from another thread.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::{Duration, Instant},
};

/// The longest that any thread waits before it looks at its [`Stop`].
pub(crate) const TICK: Duration = Duration::from_millis(50);

/// A switch that ends a stream, a recording or a replay. Its clones share it, and any thread may throw it.
#[derive(Clone, Debug, Default)]
pub struct Stop {
    thrown: Arc<AtomicBool>,
    parent: Option<Arc<Stop>>,
}

impl Stop {
    /// Asks for the end. What has already arrived is still delivered.
    pub fn stop(&self) {
        self.thrown.store(true, Ordering::Relaxed);
    }

    /// Whether the end has been asked for.
    pub fn is_stopped(&self) -> bool {
        self.thrown.load(Ordering::Relaxed) || self.parent.as_ref().is_some_and(|parent| parent.is_stopped())
    }

    /// A switch that this one throws too, but that can be thrown alone.
    #[must_use]
    pub fn child(&self) -> Self {
        Self { thrown: Arc::default(), parent: Some(Arc::new(self.clone())) }
    }

    /// Sleeps for `duration`, or until the switch is thrown.
    pub(crate) fn sleep(&self, duration: Duration) {
        let start = Instant::now();
        while let Some(left) = duration.checked_sub(start.elapsed()).filter(|_| !self.is_stopped()) {
            std::thread::sleep(left.min(TICK));
        }
    }
}
