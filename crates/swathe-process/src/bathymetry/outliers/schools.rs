//! Schools of fish, which last for many pings and so seem to confirm themselves.
//!
//! The hits on a solid thing form a surface or an upright line, and it stops every ray that meets it. Those on a
//! school fill a volume above the seabed, and some rays go through.

use std::ops::Range;

use super::evidence::{Suspect, View};

/// Soundings on each side of the nearest ray, in each ping, that are looked at.
const BEAMS: usize = 12;
/// How far above and below a sounding they are looked at, in tolerances.
const REACH: f32 = 6.0;
/// How far above the seabed a school is, in tolerances.
const CLEARANCE: f32 = 2.0;
/// The fewest steps between hits that go neither along a surface nor up a line.
const FEWEST_SCATTERED: usize = 3;
/// What is narrower than this many beam spacings could be a mast with its fittings.
const NARROWEST: f32 = 3.0;
/// Two hits are one above the other if they are within this many beam spacings across the track.
const PLUMB: f32 = 0.5;

/// Two hits are on one level face if they are within this many tolerances in depth.
const LEVEL: f32 = 0.15;
/// And within this many beam spacings across the track.
const FACE: f32 = 2.5;
/// The hits in line with a sounding that show a solid thing amid fish: this many, and this share of all the hits.
const SOLID: usize = 5;
const SOLID_SHARE: f32 = 0.12;

/// The hits around a sounding.
#[derive(Default)]
struct Census {
    hits: usize,
    /// Those that are straight above or below it, and those that are level with it and near.
    plumb: usize,
    level: usize,
    /// Steps from one hit to the next that go along a surface or up a line, and those that do neither.
    orderly: usize,
    scattered: usize,
    /// How far the scattered hits reach to port and to starboard of it, m.
    port: f32,
    starboard: f32,
    /// Some ray goes on below them.
    is_pierced: bool,
}

impl Census {
    /// Counts the hits of one ping that are within `band`.
    fn add(&mut self, suspect: &Suspect<'_>, view: &View<'_>, band: &Range<f32>) {
        let tolerance = suspect.point.tolerance;
        let near = &view.profile.points[view.profile.near(view.ray, BEAMS)];
        self.is_pierced |= near.iter().any(|point| point.depth > band.end);
        let mut last = None;
        for hit in near.iter().filter(|point| band.contains(&point.depth)) {
            let aside = hit.across - view.across;
            let is_level = (hit.depth - suspect.point.depth).abs() <= LEVEL * tolerance;
            self.hits += 1;
            self.plumb += usize::from(aside.abs() <= PLUMB * suspect.spacing);
            self.level += usize::from(is_level && aside.abs() <= FACE * suspect.spacing);
            let Some(last) = last.replace(hit) else { continue };
            let is_next = hit.sounding.abs_diff(last.sounding) == 1 && !hit.follows_jump;
            if is_next
                || (hit.depth - last.depth).abs() <= tolerance / 2.0
                || (hit.across - last.across).abs() <= PLUMB * suspect.spacing
            {
                self.orderly += 1;
            } else {
                self.scattered += 1;
                self.port = self.port.max(-aside);
                self.starboard = self.starboard.max(aside);
            }
        }
    }
}

/// Whether `suspect` is in a school, and not on something solid that stands in one.
pub(super) fn holds(suspect: &Suspect<'_>) -> bool {
    let own = suspect.point;
    if suspect.scene.profile.is_on_surface(suspect.place) {
        return false;
    }
    let Some(seabed) = suspect.scene.profile.surfaces_beside(suspect.place).reduce(f32::min) else {
        return false;
    };
    let floor = seabed - CLEARANCE * own.tolerance;
    if own.depth > floor {
        return false;
    }
    let reach = REACH * own.tolerance;
    let band = own.depth - reach..floor.min(own.depth + reach);
    let mut census = Census::default();
    suspect.views().chain([suspect.own_view()]).for_each(|view| census.add(suspect, &view, &band));
    let is_solid = census.level.max(census.plumb) >= SOLID + (SOLID_SHARE * census.hits as f32) as usize;
    census.is_pierced
        && !is_solid
        && census.scattered >= FEWEST_SCATTERED.max(census.orderly / 2)
        && census.port + census.starboard > NARROWEST * suspect.spacing
}
