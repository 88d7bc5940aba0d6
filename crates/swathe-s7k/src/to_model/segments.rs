//! The transmit segments of a 7047, as the model's sectors.

use swathe_model::{Sector, make};

use super::positive;
use crate::records::SegmentedDetections;

/// A detection names its sector in one byte.
const MOST_SECTORS: usize = 256;

/// What the detections of one segment share.
#[derive(Clone, Copy)]
pub(super) struct Pulse {
    number: u16,
    pub sample_rate: f32,
    pub along: f32,
    pub sector: u8,
}

impl Pulse {
    /// Makes a detection no echo.
    pub const MISSING: Self = Self { number: 0, sample_rate: f32::NAN, along: 0.0, sector: 0 };
}

/// The segments that have a sample rate. Those that were sent at one time are one sector.
pub(super) struct Segments {
    /// In order of number.
    pulses: Vec<Pulse>,
    /// Of each sector since the record's time, in order, s.
    delays: Vec<f32>,
}

impl Segments {
    pub fn of(record: &SegmentedDetections<'_>) -> Self {
        let usable = || record.segments.iter().filter(|segment| positive(segment.sample_rate).is_some());
        // The record is stamped at the first sample, which comes this long after the first pulse.
        let listening = usable().next().and_then(|first| positive(record.receive_delay / first.sample_rate));
        let since_stamp =
            |delay: f32| if delay.is_finite() { delay - listening.unwrap_or(0.0) } else { f32::MAX };
        let mut delays: Vec<_> = usable().map(|segment| since_stamp(segment.delay)).collect();
        delays.sort_by(f32::total_cmp);
        delays.dedup();
        if delays.len() > MOST_SECTORS {
            delays = delays.iter().copied().step_by(delays.len().div_ceil(MOST_SECTORS)).collect();
        }
        let pulses = usable().map(|segment| Pulse {
            number: segment.number,
            sample_rate: segment.sample_rate,
            along: segment.along,
            sector: delays.partition_point(|&delay| delay <= since_stamp(segment.delay)).saturating_sub(1)
                as u8,
        });
        let mut pulses: Vec<_> = pulses.collect();
        pulses.sort_by_key(|pulse| pulse.number);
        Self { pulses, delays }
    }

    pub fn get(&self, number: u16) -> Option<Pulse> {
        self.pulses.binary_search_by_key(&number, |pulse| pulse.number).ok().map(|place| self.pulses[place])
    }

    /// None, if all were sent at the record's time.
    pub fn sectors(&self) -> Vec<Sector> {
        if self.delays == [0.0] {
            return Vec::new();
        }
        self.delays.iter().map(|&delay| make!(Sector { delay: delay.into() })).collect()
    }
}
