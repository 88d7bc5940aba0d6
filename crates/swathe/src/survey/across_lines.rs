//! The soundings of a line that other lines contradict, for jobs that go through it ping by ping.

use swathe_process::bathymetry::Flags;
use swathe_process::bins::BinnedSounding;

use super::{Line, Located};

/// One sounding of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct SoundingId {
    /// The place of its ping in the file's index.
    ping: u32,
    /// Which of the ping's swaths it is in.
    swath: u16,
    detection: u32,
}

impl From<&BinnedSounding> for SoundingId {
    fn from(sounding: &BinnedSounding) -> Self {
        Self { ping: sounding.ping, swath: sounding.swath, detection: sounding.detection }
    }
}

impl Line {
    /// Has these soundings flagged as outliers from now on.
    pub(crate) fn contradict(&self, soundings: &[SoundingId]) {
        self.contradicted.get_or_init(|| {
            let mut soundings = soundings.to_vec();
            soundings.sort_unstable();
            soundings
        });
    }

    /// Flags them among the swaths of some pings, which are in order.
    pub(super) fn flag_contradicted(&self, swaths: &mut [Located]) {
        let Some(all) = self.contradicted.get() else { return };
        for ping in swaths.chunk_by_mut(|a, b| a.index == b.index) {
            let index = ping[0].index as u32;
            let from_here = &all[all.partition_point(|id| id.ping < index)..];
            for id in from_here.iter().take_while(|id| id.ping == index) {
                let Some(Located { georeferenced, .. }) = ping.get_mut(usize::from(id.swath)) else {
                    continue;
                };
                let soundings = &mut georeferenced.soundings;
                if let Ok(place) =
                    soundings.binary_search_by_key(&id.detection, |sounding| sounding.detection)
                {
                    soundings[place].flags.set(Flags::OUTLIER, true);
                }
            }
        }
    }
}
