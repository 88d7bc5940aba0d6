//! Spacing a file's records out in time, as they once came.

use std::time::{Duration, Instant};

use swathe_format::Role;
use swathe_model::Time;

use crate::Stop;

/// The longest gap in a file that is sat through, s.
const LONGEST_GAP: f64 = 5.0;
/// A replay that is this far behind, because it was paused, goes on from where it is.
const MOST_LAG: Duration = Duration::from_secs(1);

/// The clock of a replay. Pings drive it. A sensor's record waits only if its time is just ahead, because
/// sensors can be logged late or run on another clock.
#[derive(Clone, Debug)]
pub struct Pace {
    speed: f64,
    /// The latest time in the file, and when it was due.
    reached: Option<(Time, Instant)>,
    pinged: bool,
}

impl Pace {
    /// A clock that runs `speed` times as fast as the file's did. An infinite speed never waits.
    pub fn new(speed: f64) -> Self {
        Self { speed, reached: None, pinged: false }
    }

    /// Waits until a record of this role and time is due.
    pub fn wait(&mut self, role: Role, time: Option<Time>, stop: &Stop) {
        let now = Instant::now();
        if let Some(left) = self.due(role, time, now).and_then(|due| due.checked_duration_since(now)) {
            stop.sleep(left);
        }
    }

    fn due(&mut self, role: Role, time: Option<Time>, now: Instant) -> Option<Instant> {
        let time = time.filter(|_| matches!(role, Role::Ping | Role::Navigation))?;
        let leads = role == Role::Ping || !self.pinged;
        self.pinged |= role == Role::Ping;
        let (reached, due) = self.reached.get_or_insert((time, now));
        let gap = time.since(*reached);
        if gap > 0.0 && (leads || gap <= 1.0) {
            let wait = Duration::try_from_secs_f64(gap.min(LONGEST_GAP) / self.speed).ok()?;
            let from = if now.saturating_duration_since(*due) > MOST_LAG { now } else { *due };
            (*reached, *due) = (time, from.checked_add(wait)?);
        } else if gap < -LONGEST_GAP && leads {
            *reached = time;
        }
        Some(*due)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn follows_pings_and_shrugs_off_jumps() {
        let (mut pace, start) = (Pace::new(2.0), Instant::now());
        for (role, seconds, expected) in [
            (Role::Ping, 100.0, 0.0),
            (Role::Navigation, 100.5, 0.25),
            (Role::Navigation, 4000.0, 0.25),
            (Role::Navigation, 3.0, 0.25),
            (Role::Ping, 101.0, 0.5),
            (Role::Ping, 9000.0, 3.0),
            (Role::Ping, 50.0, 3.0),
            (Role::Ping, 51.0, 3.5),
        ] {
            let due = pace.due(role, Some(Time(0).after(seconds)), start).unwrap();
            assert_eq!((due - start).as_secs_f64(), expected, "at {seconds}");
        }
    }
}
