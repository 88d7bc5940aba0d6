//! What reading a file has shown, before any option has been applied to its navigation.

use std::sync::OnceLock;

use swathe_process::navigation::Streams;

use super::side_scan_pass::Profiles;
use super::{Line, Survey, partner};
use crate::index::Index;
use crate::{Input, Monitor, Result};

/// All that a [`Line`] is made from without reading its file again. It holds for one job.
#[derive(Clone)]
pub struct FirstPass {
    pub(super) index: Index,
    pub(super) streams: Streams,
    /// The bottom track and the gain of its side-scan, if they have been followed.
    pub(super) profiles: OnceLock<Result<Profiles>>,
}

impl FirstPass {
    /// Takes over the bottom track and the gain that `line`, which was made from it, has followed.
    pub(crate) fn learn_from(&mut self, line: &Line) {
        self.profiles = line.side_scan_profiles.clone();
    }

    /// What its pings are decoded from. Only the same bytes may be put in its place.
    pub(crate) fn input_mut(&mut self) -> &mut Input {
        &mut self.index.input
    }

    /// Roughly how much memory it takes, in bytes. Navigation is taken to need as much as the index.
    pub fn memory(&self) -> usize {
        2 * self.index.memory()
    }
}

impl Survey {
    /// Reads `input` from end to end.
    pub(crate) fn first_pass(&self, input: &Input, monitor: &dyn Monitor) -> Result<FirstPass> {
        let (index, streams) = partner::scan(input, &self.decoding(input), monitor)?;
        Ok(FirstPass { index, streams, profiles: OnceLock::new() })
    }
}
