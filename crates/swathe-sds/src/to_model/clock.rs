//! From the stamps in packet headers to UTC.

use swathe_model::Time;

pub(crate) const DAY_MS: i64 = 86_400_000;
pub(crate) const MILLISECOND: i64 = 1_000_000;
/// Stamps that have run further ahead of a reference than this show a clock that was set, s.
const MOST_DRIFT: f64 = 0.5;

/// A stamp whose time is known.
#[derive(Clone, Copy, Default)]
pub(super) struct Clock {
    stamp: u32,
    time: Time,
}

impl Clock {
    /// The clock from a SYNC packet on.
    ///
    /// Its reference is cut to whole seconds. If the `previous` clock already puts the packet within that
    /// second, it is the more exact of the two, and following the reference would make time step back. If it has
    /// drifted just outside that second, it is moved by no more than it takes to bring it back.
    pub(super) fn synchronised(previous: Option<Self>, stamp: u32, reference: u32) -> Self {
        let start = Time::from_unix(reference.into(), 0);
        let end = Time(start.0 + 999 * MILLISECOND);
        let running = previous.map(|clock| clock.time(stamp)).filter(|time| time.since(end) < MOST_DRIFT);
        Self { stamp, time: running.map_or(start, |time| time.clamp(start, end)) }
    }

    /// The time of a stamp, which may lie on either side of the clock's, across midnight or across 2³² ms.
    pub(super) fn time(self, stamp: u32) -> Time {
        let mut offset = i64::from(stamp.wrapping_sub(self.stamp) as i32);
        if i64::from(stamp.max(self.stamp)) < DAY_MS + 1000 && offset.abs() > DAY_MS / 2 {
            offset -= offset.signum() * DAY_MS;
        }
        Time(self.time.0.saturating_add(offset * MILLISECOND))
    }

    /// The same clock, read at a later stamp.
    pub(super) fn moved(self, stamp: u32) -> Self {
        Self { stamp, time: self.time(stamp) }
    }

    /// For a stream without SYNC packets: stamps count from the start of 1970.
    pub(super) fn undated(stamp: u32) -> Self {
        Self { stamp, time: Time(i64::from(stamp) * MILLISECOND) }
    }
}
