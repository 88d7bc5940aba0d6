//! The beams of a side-scan that forms several a side. Each comes in a packet of its own, under one time.

use swathe_model::Time;

use crate::records::{FileHeader, Sonar};

/// The types of sonar of the Klein 5000 and of its second version.
const KLEIN_5000: [u16; 2] = [14, 60];
/// A Klein 5000 has five beams, so this is how many lie on each side of the middle one.
const BESIDE_MIDDLE: f64 = 2.0;
/// How far apart they are at the usual resolution, m.
pub(super) const SPACING: f64 = 0.2;

#[derive(Clone, Default)]
pub(super) struct Beams {
    /// The sub-channels of packets are beams.
    numbered: bool,
    /// The lowest of them, since programs count from 0 or from 1.
    lowest: Option<u8>,
    /// The time, the first channel and the sub-channel of the last packet.
    latest: Option<(Time, u16, u8)>,
}

impl Beams {
    pub(super) fn new(header: &FileHeader<'_>) -> Self {
        Self { numbered: KLEIN_5000.contains(&header.sonar_type), ..Self::default() }
    }

    /// The beam of a packet from 0 at the back, and how many spacings it lies ahead of the sonar.
    pub(super) fn place(&mut self, sonar: &Sonar<'_>, time: Time) -> Option<(u8, f64)> {
        let number = sonar.start.sub_channel;
        let channel = sonar.channels.first()?.header.number;
        if let Some((then, same_channel, before)) = self.latest.replace((time, channel, number))
            && same_channel == channel
        {
            self.numbered = number != before && (self.numbered || then == time);
        }
        let lowest = self.lowest.map_or(number, |lowest| lowest.min(number));
        self.lowest = Some(lowest);
        // As in Klein's own pages, the foremost beam comes first.
        let beam = (2 * BESIDE_MIDDLE as u8).checked_sub(number - lowest).filter(|_| self.numbered)?;
        Some((beam, f64::from(beam) - BESIDE_MIDDLE))
    }
}
