//! The clock of the pings against that of the receiver.
//!
//! A fix has its own time, which is exact, and the time at which it was logged, by the clock that also stamps the
//! pings. Where latency explains the difference, the fix's own time is the better. Where it does not, the pings'
//! clock is wrong, and the fixes are moved onto it.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use swathe_model::{Stamps, Time};

use crate::statistics::median;

/// How long after its own time a fix can be logged by a clock that is right, s. A receiver that sends several
/// sentences at 4,800 baud takes most of a second. Below zero there is room for rounding alone.
const LATENCY: RangeInclusive<f64> = -0.1..=1.0;
/// The same for a fix that is first seen in the header of a ping. Its time can be cut to whole seconds, and it
/// waits for the next ping.
const HEADER_LATENCY: RangeInclusive<f64> = -1.0..=3.0;
/// A delay that changes by more than this between two fixes is not jitter, s.
const STEP: f64 = 1.5;
/// Fewer fixes than this between two steps were held up on their way; more show a clock that was set.
const LEAST_RUN: usize = 5;

/// The measurements of one sensor that have two times.
#[derive(Clone, Debug, Default)]
pub(super) struct Arrivals(Vec<Arrival>);

#[derive(Clone, Copy, Debug)]
struct Arrival {
    /// The time that the format's reader gave it.
    given: Time,
    stamps: Stamps,
}

impl Arrival {
    fn delay(&self) -> f64 {
        self.stamps.logged.since(self.stamps.measured)
    }
}

/// What puts one sensor's measurements on the clock of the pings.
pub(super) struct Retiming {
    /// The median delay, or zero if latency explains it, s.
    pub offset: f64,
    /// The largest correction, which is more than `offset` where the clock was set during the file, s.
    pub largest: f64,
    times: HashMap<Time, Time>,
}

impl Retiming {
    pub fn apply(&self, time: &mut Time) {
        *time = self.times.get(time).copied().unwrap_or(*time);
    }
}

fn clock_error(delay: f64) -> f64 {
    if LATENCY.contains(&delay) { 0.0 } else { delay }
}

/// The times of the fixes that ping headers hold.
#[derive(Clone, Debug, Default)]
pub(super) struct HeaderFixes {
    latest: Option<Time>,
    /// For each new fix, how long after its own time a ping first held it, s.
    delays: Vec<f64>,
}

impl HeaderFixes {
    pub fn add(&mut self, ping: Time, fix: Time) {
        // The first is as old as the pause before the file began.
        if self.latest.replace(fix).is_some_and(|latest| latest < fix) {
            self.delays.push(ping.since(fix));
        }
    }

    /// How far the clock of the pings is ahead, s; `None` if latency explains it or the fixes are too few.
    pub fn clock_error(self) -> Option<f64> {
        let enough = self.delays.len() >= LEAST_RUN;
        median(self.delays).filter(|delay| enough && !HEADER_LATENCY.contains(delay))
    }
}

impl Arrivals {
    pub fn add(&mut self, given: Time, stamps: Option<Stamps>) {
        self.0.extend(stamps.map(|stamps| Arrival { given, stamps }));
    }

    /// `None` if there are no measurements with two times.
    pub fn retiming(&self) -> Option<Retiming> {
        let usual = median(self.0.iter().map(Arrival::delay))?;
        let mut retiming = Retiming { offset: clock_error(usual), largest: 0.0, times: HashMap::new() };
        for run in self.0.chunk_by(|a, b| (a.delay() - b.delay()).abs() <= STEP) {
            let own = median(run.iter().map(Arrival::delay))?;
            let was_set = run.len() >= LEAST_RUN && (own - usual).abs() > STEP;
            let error = clock_error(if was_set { own } else { usual });
            if error.abs() > retiming.largest.abs() {
                retiming.largest = error;
            }
            let moves = run.iter().map(|arrival| (arrival.given, arrival.stamps.measured.after(error)));
            retiming.times.extend(moves.filter(|(from, to)| from != to));
        }
        Some(retiming)
    }
}
