//! What became of some pings, whatever they hold.

use super::{SideScanCounts, SoundingCounts};

/// What became of some pings. The warnings about them are made from it.
#[derive(Clone, Debug, Default)]
pub struct Counts {
    /// Of their soundings.
    pub soundings: SoundingCounts,
    /// Of their side-scan.
    pub side_scan: SideScanCounts,
}

impl Counts {
    /// Adds the counts of other pings.
    pub fn merge(&mut self, other: &Self) {
        self.soundings.merge(&other.soundings);
        self.side_scan.merge(&other.side_scan);
    }
}

impl From<SoundingCounts> for Counts {
    fn from(soundings: SoundingCounts) -> Self {
        Self { soundings, ..Self::default() }
    }
}

impl From<SideScanCounts> for Counts {
    fn from(side_scan: SideScanCounts) -> Self {
        Self { side_scan, ..Self::default() }
    }
}
