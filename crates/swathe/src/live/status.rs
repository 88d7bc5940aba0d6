//! How a recording stands.

use std::collections::VecDeque;
use std::fmt;
use std::time::Duration;

use swathe_model::{Item, PingId, Position, Time};

use crate::monitor::{counted, grouped};

/// How many other pings can come between the parts of one.
const REMEMBERED: usize = 16;

/// The figures of a recording. Displayed, they make one line.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Status {
    /// How long it has run.
    pub elapsed: Duration,
    /// Bytes received.
    pub bytes: u64,
    /// Bytes a second: over the last second, and at the end over the whole recording.
    pub rate: f64,
    /// Records received.
    pub records: u64,
    /// Pings among them.
    pub pings: u64,
    /// Records that came in part or damaged. One of which nothing came cannot be counted.
    pub lost: u64,
    /// The latest position.
    pub position: Option<Position>,
    recent: VecDeque<(PingId, Time)>,
}

impl Status {
    pub(super) fn add(&mut self, item: &Item) {
        if let Item::Fix(fix) = item {
            self.position = Some(fix.position);
        }
        let Some(ping) = item.ping() else { return };
        self.position = ping.pose.position.or(self.position);
        if !self.recent.iter().any(|(id, time)| *id == ping.id && ping.time.since(*time).abs() <= 1.0) {
            self.recent.truncate(REMEMBERED - 1);
            self.recent.push_front((ping.id, ping.time));
            self.pings += 1;
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let seconds = self.elapsed.as_secs();
        let size = self.bytes as f64 / 1e6;
        let rate = self.rate / 1e6;
        write!(
            f,
            "{}:{:02}:{:02}  {size:.1} MB  {rate:.2} MB/s",
            seconds / 3600,
            seconds / 60 % 60,
            seconds % 60
        )?;
        write!(f, "  {}  ", counted(self.pings, "ping"))?;
        match self.position.map(|position| (position, position.degrees())) {
            Some((_, Some((longitude, latitude)))) => {
                let north = if latitude < 0.0 { 'S' } else { 'N' };
                let east = if longitude < 0.0 { 'W' } else { 'E' };
                write!(f, "{:.6} {north} {:.6} {east}", latitude.abs(), longitude.abs())?;
            }
            Some((Position::Grid { x, y, .. }, _)) => write!(f, "x {x:.1} y {y:.1}")?,
            _ => f.write_str("no position")?,
        }
        write!(f, "  {} lost", grouped(self.lost))
    }
}
