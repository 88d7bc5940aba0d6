//! What a user must be told about the choice among a line's streams of navigation.

use swathe_model::Origin;
use swathe_process::navigation::Doubt;

use super::Line;
use crate::{Warning, findings};

fn finding(doubt: &Doubt) -> Warning {
    match doubt {
        Doubt::Clock { .. } => findings::clock_offset(doubt),
        Doubt::WhosePosition { .. } => findings::whose_position(doubt),
        Doubt::NotAstern { .. } => findings::towfish_not_astern(doubt),
        Doubt::Frozen => findings::assumed(doubt),
        Doubt::Layback { .. } => findings::towfish_off_layback(doubt),
    }
}

/// The names of `origins`, to go between quotation marks.
fn either(origins: &[Origin]) -> String {
    origins.iter().map(Origin::to_string).collect::<Vec<_>>().join("\" or \"")
}

impl Line {
    /// The warnings that it lacks a stream that the user chose, for a job that says nothing else of its navigation.
    pub(crate) fn absent_sources(&self) -> Vec<Warning> {
        let Some(track) = &self.navigation.track else { return Vec::new() };
        self.own(
            self.navigation
                .unmatched
                .iter()
                .map(|asked| findings::navigation_source_absent(asked, track.origin)),
        )
    }

    /// The warnings about the choice of streams, and what comparing them has shown. `used` gives the positions.
    pub(super) fn stream_warnings(&self, used: Origin) -> Vec<Warning> {
        let navigation = &self.navigation;
        let options = self.options();
        let mut out = Vec::new();
        out.extend(navigation.unmatched.iter().map(|asked| findings::navigation_source_absent(asked, used)));
        if options.nav_source.is_none() && options.nav.is_none() {
            if !navigation.alternatives.is_empty() && used.rank != Origin::ACTIVE_RANK {
                out.push(findings::navigation_source(used, either(&navigation.alternatives)));
            }
            for (used, others) in &navigation.second_sensors {
                out.push(findings::motion_source(used, either(others)));
            }
        }
        out.extend(navigation.doubts.iter().map(finding));
        out
    }
}
