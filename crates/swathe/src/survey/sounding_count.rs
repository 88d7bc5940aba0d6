//! How many soundings some pings give, without cleaning or projecting them.

use std::ops::Range;

use swathe_format::Want;
use swathe_model::make;
use swathe_process::bathymetry::Locator;

use super::{Line, SoundingCounts};
use crate::Result;

impl Line {
    /// How many [`Self::soundings`] gives for `pings`.
    pub fn count_soundings(&self, pings: Range<usize>) -> Result<usize> {
        let mut locator = Locator::default();
        let mut counts = SoundingCounts::default();
        let mut count = 0;
        self.index.decode(pings, make!(Want { soundings: true }), |data| {
            let installation = self.installation(data.index);
            for swath in data.swaths().filter(|swath| self.uses_soundings_of(swath.ping.id)) {
                if let Ok(mut located) =
                    self.locate(&mut locator, data.index, swath, &installation, &mut counts)
                {
                    self.apply_separation(&mut located, swath, &mut counts)?;
                    count += located.soundings.len();
                }
            }
            Ok(())
        })?;
        Ok(count)
    }
}
