//! swathe's soundings against those that the sonar or its recorder stored with the same detections, and
//! swathe's own for storing.

use serde::{Deserialize, Serialize};
use swathe_model::{Geometry, Item, Position, Solution, Swath, make};
use swathe_process::bathymetry::{Conditions, GeoreferencedSwath, Locator};
use swathe_process::geodesy::Place;
use swathe_process::statistics::{median, quantile};

use super::Line;
use crate::{Warning, findings};

/// About this many soundings of each swath are compared.
const SAMPLED: usize = 16;
/// A swath's difference is the one that this share of its soundings are within.
const SHARE_WITHIN: f64 = 0.75;
/// Two right solutions agree in depth within this constant, m, and this share of the depth, added in quadrature.
/// They are the limits of the IHO's Special Order.
const VERTICAL: [f64; 2] = [0.25, 0.0075];
/// They agree across the track within this constant, m, plus this share of the depth.
const HORIZONTAL: [f64; 2] = [1.0, 0.02];
/// The user's corrections are meant to move soundings, so with them the limits are this many times as wide.
const WITH_CORRECTIONS: f64 = 4.0;
/// There is a finding when more than one in this many swaths disagree.
const TOLERATED: u64 = 4;
const MILLIMETRES: f64 = 1000.0;

/// How some swaths compare with the file's own soundings.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct StoredComparison {
    compared: u64,
    differing: u64,
    /// The sum of the differences of those that differ, mm.
    millimetres: u64,
}

impl StoredComparison {
    pub(super) fn merge(&mut self, other: &Self) {
        self.compared += other.compared;
        self.differing += other.differing;
        self.millimetres += other.millimetres;
    }

    /// The warning that the file's own soundings disagree, if they do.
    pub(super) fn warning(&self) -> Option<Warning> {
        (self.differing * TOLERATED > self.compared).then(|| {
            let metres = self.millimetres as f64 / self.differing as f64 / MILLIMETRES;
            findings::soundings_disagree(100 * self.differing / self.compared, metres)
        })
    }
}

/// The size that most of `differences` are within, about their median if they share an unknown `offset`.
fn typical(differences: &mut [f64], offset: bool) -> Option<f64> {
    let centre = if offset { median(differences.iter().copied())? } else { 0.0 };
    differences.iter_mut().for_each(|difference| *difference = (*difference - centre).abs());
    quantile(differences, SHARE_WITHIN)
}

impl Line {
    /// Whether the user gives something that the file's own soundings were made without.
    fn has_corrections(&self) -> bool {
        let options = self.options();
        options.vessel.is_some()
            || options.draft.is_some()
            || options.nav.is_some()
            || !options.svp.is_empty()
    }

    /// Whether the soundings that came with `swath`, and the pose that they count from, stay with it in a conversion.
    pub(crate) fn keeps_solution(&self, swath: &Swath) -> bool {
        let is_wanted = !self.has_corrections() && self.options().tide.is_none();
        is_wanted && swath.solution.is_some() && swath.ping.pose.position.is_some()
    }

    /// Gives its soundings to each raw swath of the ping at `index` that has no solution. They count from its pose.
    pub(crate) fn add_solutions(&self, index: usize, items: &mut [Item], locator: &mut Locator) {
        for item in items {
            let Item::Swath(swath) = item else { continue };
            let pose = &swath.ping.pose;
            // A solution is stored with an attitude, and must not pass off a missing one as level.
            let (Some(Position::Geographic { longitude, latitude }), Some(heading), Some(_)) =
                (pose.position, pose.heading, pose.roll)
            else {
                continue;
            };
            if swath.geometry != Geometry::Beams || swath.solution.is_some() {
                continue;
            }
            // Raw data carry a tide but no other datum, and the solution must go with them.
            let Ok(water_level) = self.tide(swath.ping.time) else { continue };
            let installation = &self.installation(index);
            let conditions = Conditions {
                platform: self.platform(installation),
                installation,
                tracer: self.tracer(index, &swath.ping),
                sound_speed: self.probed_sound_speed(swath.ping.time),
                water_level,
            };
            let Ok(located) = locator.locate(swath, &conditions) else { continue };
            let [from_north, from_east] = located.tangent.offset(Place { longitude, latitude });
            let (sine, cosine) = heading.sin_cos();
            swath.detections.iter_mut().for_each(|detection| detection.offset = [0.0; 3]);
            for sounding in &located.soundings {
                let north = f64::from(sounding.north) - from_north;
                let east = f64::from(sounding.east) - from_east;
                let offset = [north * cosine + east * sine, east * cosine - north * sine, sounding.depth];
                swath.detections[sounding.detection as usize].offset = offset.map(|axis| axis as f32);
            }
            swath.solution = Some(make!(Solution { water_level: Some(water_level) }));
        }
    }

    /// Compares the soundings of `swath` with the file's own, if it has those.
    pub(super) fn compare_stored(
        &self,
        swath: &Swath,
        ours: &GeoreferencedSwath,
        out: &mut StoredComparison,
    ) {
        let Some(solution) = swath.solution else { return };
        let (sine, cosine) = ours.heading.sin_cos();
        let mut vertical = Vec::with_capacity(2 * SAMPLED);
        let mut horizontal = Vec::with_capacity(2 * SAMPLED);
        let mut deepest = 0f64;
        for sounding in ours.soundings.iter().step_by((ours.soundings.len() / SAMPLED).max(1)) {
            let stored = swath.detections[sounding.detection as usize].offset;
            if stored != [0.0; 3] && (sounding.flags.is_clear() || self.options().ignore_sonar_flags) {
                let [_, starboard, depth] = stored.map(f64::from);
                vertical
                    .push(sounding.depth + ours.water_level - depth - solution.water_level.unwrap_or(0.0));
                horizontal
                    .push(f64::from(sounding.east) * cosine - f64::from(sounding.north) * sine - starboard);
                deepest = deepest.max(sounding.below.into());
            }
        }
        let has_draft = self.options().vessel.is_some() || self.options().draft.is_some();
        let width = if self.has_corrections() { WITH_CORRECTIONS } else { 1.0 };
        let Some(vertical) = typical(&mut vertical, has_draft || solution.water_level.is_none()) else {
            return;
        };
        // The two may count from different points of the vessel.
        let horizontal = typical(&mut horizontal, true).unwrap_or(0.0);
        out.compared += 1;
        if vertical > width * VERTICAL[0].hypot(VERTICAL[1] * deepest)
            || horizontal > width * (HORIZONTAL[0] + HORIZONTAL[1] * deepest)
        {
            out.differing += 1;
            out.millimetres += u64::from((vertical.hypot(horizontal) * MILLIMETRES) as u32);
        }
    }
}
