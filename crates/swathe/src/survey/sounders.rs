//! Which frequency of an echosounder is used, and what is in doubt about its heads.

use std::collections::BTreeSet;

use swathe_model::PingId;

use super::{Line, Survey};
use crate::index::{BackscatterSource, Content, Sounder};
use crate::{Result, Warning, findings};

/// A patch test does not move a head further than this from the tilt that was set in the sonar, degrees.
const MOST_ALIGNMENT: f64 = 5.0;

/// The frequencies of some sounders in words, the highest first.
fn frequencies<'a>(sounders: impl Iterator<Item = &'a Sounder>) -> String {
    let kilohertz: BTreeSet<_> =
        sounders.filter_map(|sounder| Some((sounder.frequency? / 1000.0).round() as u32)).collect();
    let words: Vec<_> = kilohertz.iter().rev().map(u32::to_string).collect();
    if words.is_empty() { "no stated frequency".into() } else { format!("{} kHz", words.join(" and ")) }
}

impl Line {
    pub(super) fn uses(&self, sounder: &Sounder) -> bool {
        match self.options().frequency {
            Some(kilohertz) => sounder.has_frequency((kilohertz * 1000.0) as f32),
            None => !sounder.is_lower_frequency,
        }
    }

    /// Whether the soundings of a ping are used. Two frequencies see two seabeds, so they are never joined.
    pub fn uses_soundings_of(&self, id: PingId) -> bool {
        self.index.sounder(id).is_none_or(|sounder| self.uses(sounder))
    }

    /// Where the backscatter of a ping comes from.
    pub fn backscatter_source(&self, id: PingId) -> BackscatterSource {
        self.index.sounder(id).map_or(BackscatterSource::Intensities, Sounder::backscatter_source)
    }

    /// Fails if it has no soundings at the frequency that the user asks for.
    pub(super) fn require_frequency(&self) -> Result<()> {
        let sounders = &self.index.sounders;
        match self.options().frequency {
            Some(kilohertz) if !sounders.is_empty() && !sounders.iter().any(|sounder| self.uses(sounder)) => {
                Err(findings::lacks_frequency(kilohertz, frequencies(sounders.iter()))
                    .refusal(&self.index.input))
            }
            _ => Ok(()),
        }
    }

    /// The warnings about its frequencies and the mountings of its heads.
    pub(super) fn sounder_warnings(&self) -> Vec<Warning> {
        let mut warnings = Vec::new();
        let (used, unused): (Vec<_>, Vec<_>) =
            self.index.first_pings(Content::SOUNDINGS).partition(|(_, sounder)| self.uses(sounder));
        if !unused.is_empty() && self.options().frequency.is_none() {
            let [used, unused] =
                [&used, &unused].map(|list| frequencies(list.iter().map(|(_, sounder)| *sounder)));
            warnings.push(findings::other_frequencies(used, unused));
        }
        let has_several_heads = used.iter().any(|(_, sounder)| sounder.id.head != used[0].1.id.head);
        for &(place, sounder) in &used {
            let head = u64::from(sounder.id.head) + 1;
            let stated = self.index.stated_installation(place);
            let in_use = self.installation(place);
            let is_as_stated = in_use.receiver == stated.installation.receiver;
            if has_several_heads && stated.is_another_heads && is_as_stated {
                warnings.push(findings::borrowed_mounting(head));
            }
            let Some(tilt) = stated.tilt.map(f64::to_degrees) else { continue };
            let roll = in_use.receiver.roll.to_degrees();
            if (roll - tilt).abs() > MOST_ALIGNMENT {
                warnings.push(findings::tilt_disagrees(head, roll, tilt));
            } else if roll == tilt && self.options().vessel.is_none() {
                warnings.push(findings::head_tilt(head, tilt));
            }
        }
        warnings
    }
}

impl Survey {
    /// The warnings about tables of the vessel file that apply to nothing.
    pub(super) fn vessel_warnings(&self) -> Vec<Warning> {
        let Some(path) = self.options().vessel.as_ref().filter(|_| !self.files.is_empty()) else {
            return Vec::new();
        };
        let vessel = &self.corrections.vessel;
        let is_unused = |head: &u32| self.files.iter().all(|file| !file.overview.heads.contains(head));
        let unused = vessel.heads().into_iter().filter(is_unused);
        let mut warnings: Vec<_> =
            unused.map(|head| findings::unused_head_table(u64::from(head) + 1)).collect();
        if vessel.navigation_point().is_some() && self.options().nav.is_none() {
            warnings.push(findings::unused_navigation_table());
        }
        warnings.into_iter().map(|warning| warning.in_file(path.display())).collect()
    }
}
