//! Carries the bottom track under whatever it leaps onto and soon off again, such as a wreck or the end of its shadow.
//!
//! The swath lies on the seabed around an obstacle, and would be displaced by the altitude above it.

use std::ops::Range;

use super::bottom_track::{AGREEMENT, FREE_CHANGE, LONGEST_BRIDGE, Pick, share};
use super::{AltitudeSource, PingSummary, REACH, middle};

/// A change of [`AGREEMENT`], and of this many metres, within this many pings is the side of an obstacle.
const LEAST_OBSTACLE: f32 = 0.75;
const SIDE_PINGS: usize = 3;
/// Next to a hull the track can follow the end of its shadow, which sinks from the seabed by at least this share of the
/// altitude in this many pings, for up to this many seconds.
const SHADOW_SLOPE: f32 = 0.008;
const SHADOW_PINGS: usize = 5;
const LONGEST_SHADOW: f64 = 8.0;
/// A target screens the seabed if it is nearer by this share of the altitude, and misleads the track if that strays as far.
const SCREENING: f32 = 0.05;

/// The height of the least obstacle at an altitude, m.
fn least_height(altitude: f32) -> f32 {
    (AGREEMENT * altitude).max(LEAST_OBSTACLE)
}

fn bridged(altitude: f32, recorded: Option<f32>) -> Pick {
    Pick {
        altitude,
        source: if recorded.is_some() { AltitudeSource::Bridged } else { AltitudeSource::Tracked },
    }
}

/// Whether `altitudes` leap between `at` and a few pings on.
fn leaps(altitudes: &[Option<f32>], at: usize) -> bool {
    let ends = altitudes[at].zip(altitudes.get(at + SIDE_PINGS).copied().flatten());
    ends.is_some_and(|(from, to)| (to - from).abs() > least_height(from.min(to)))
}

/// The track with its leaps kept sharp and its jitter gone.
struct Outline<'a> {
    pings: &'a [PingSummary],
    /// Where the path coasts, the last pick holds.
    altitudes: Vec<Option<f32>>,
    has_depths: bool,
}

impl<'a> Outline<'a> {
    fn new(pings: &'a [PingSummary], picks: &[Option<Pick>]) -> Self {
        let mut last = None;
        let hold = |pick: &Option<Pick>| {
            last = pick.map(|pick| pick.altitude).or(last);
            last
        };
        let held: Vec<_> = picks.iter().map(hold).collect();
        let mut near = Vec::new();
        let usual = |at: usize| {
            near.clear();
            near.extend(held[at.saturating_sub(2)..held.len().min(at + 3)].iter().flatten());
            middle(&mut near)
        };
        let altitudes = (0..held.len()).map(usual).collect();
        Self { pings, altitudes, has_depths: pings.iter().all(|ping| ping.depth.is_some()) }
    }

    /// The depth of the sonar, or 0 unless every ping has one, m.
    fn depth(&self, at: usize) -> f32 {
        self.pings[at].depth.filter(|_| self.has_depths).unwrap_or(0.0)
    }

    /// The depth of what the track follows, m.
    fn seabed(&self, at: usize) -> Option<f32> {
        Some((*self.altitudes.get(at)?)? + self.depth(at))
    }

    fn seconds_between(&self, a: usize, b: usize) -> f64 {
        self.pings[a].time.since(self.pings[b].time).abs()
    }

    /// Where the end of a shadow that the track follows at `start` meets the seabed, in a `direction` of -1 or 1.
    fn foot(&self, start: usize, direction: isize) -> usize {
        let least = SHADOW_SLOPE * self.altitudes[start].unwrap_or(0.0);
        let mut at = start;
        loop {
            let ahead = at.wrapping_add_signed(direction * SHADOW_PINGS as isize);
            let rise = self.seabed(at).zip(self.seabed(ahead)).map(|(own, ahead)| own - ahead);
            let is_shadow =
                rise.is_some_and(|rise| rise > least && rise < least_height(least / SHADOW_SLOPE));
            if !is_shadow || self.seconds_between(start, at) > LONGEST_SHADOW {
                return at;
            }
            at = at.wrapping_add_signed(direction);
        }
    }

    /// The pings from the last one on the seabed before the leap at `leap` to the first after the obstacle. `end` may
    /// move each of the two away from the obstacle.
    fn obstacle(&self, leap: usize, end: impl Fn(usize, isize) -> usize) -> Option<Range<usize>> {
        let first = end(leap, -1);
        let before = self.seabed(first)?;
        let least = least_height(self.altitudes[first]?);
        // How far the seabed is from where it was, at worst over a few pings from `at`.
        let miss = |at: &usize| {
            let off = |at: usize| self.seabed(at).map_or(f32::MAX, |own| (own - before).abs());
            (*at..self.pings.len().min(at + SIDE_PINGS)).map(off).fold(0.0, f32::max)
        };
        let soon =
            (leap + 1..self.pings.len()).take_while(|at| self.seconds_between(*at, leap) <= LONGEST_BRIDGE);
        let landings = soon.filter(|at| leaps(&self.altitudes, *at)).map(|at| end(at + SIDE_PINGS, 1));
        let level = landings.clone().find(|at| miss(at) < least / 2.0);
        let nearest = || landings.min_by(|a, b| miss(a).total_cmp(&miss(b))).filter(|at| miss(at) < least);
        let landing = level.or_else(nearest)?;
        // The last of an obstacle, such as the floor of a hold, can be too low to leap from.
        let beyond =
            (landing..self.pings.len()).take_while(|at| self.seconds_between(*at, landing) <= LONGEST_SHADOW);
        let settled = beyond.filter(|_| miss(&landing) >= least / 2.0).find(|at| miss(at) < least / 4.0);
        Some(first..settled.unwrap_or(landing))
    }

    fn is_screened(&self, at: usize) -> bool {
        let ranges = self.pings[at].edges.first_target.zip(self.altitudes[at]);
        ranges.is_some_and(|(target, altitude)| target < (1.0 - SCREENING) * altitude)
    }

    /// Whether tracked picks within `span` stray from a straight seabed.
    fn strays(&self, span: &Range<usize>, picks: &[Option<Pick>]) -> bool {
        let Some((first, last)) = self.seabed(span.start).zip(self.seabed(span.end)) else { return false };
        let tracked =
            span.clone().filter(|at| picks[*at].is_some_and(|pick| pick.source == AltitudeSource::Tracked));
        tracked.filter_map(|at| Some((at, self.altitudes[at]?))).any(|(at, altitude)| {
            let straight = first + (last - first) * share(at, span) - self.depth(at);
            (altitude - straight).abs() > (SCREENING * altitude).max(LEAST_OBSTACLE / 2.0)
        })
    }

    /// Replaces the picks within `span`. The seabed has the shape of the `recorded` altitude if that does not leap
    /// too, and is else straight.
    fn bridge(&self, span: &Range<usize>, recorded: &[Option<f32>], picks: &mut [Option<Pick>]) {
        let is_guided = (span.start..=span.end).all(|at| recorded[at].is_some())
            && !span.clone().any(|at| leaps(recorded, at));
        let guide = |at: usize| recorded[at].filter(|_| is_guided).unwrap_or(-self.depth(at));
        let [first, last] = [span.start, span.end].map(|at| self.altitudes[at].unwrap_or(0.0) - guide(at));
        let is_as_recorded = is_guided && first.abs().max(last.abs()) <= FREE_CHANGE * guide(span.start);
        for (at, pick) in picks.iter_mut().enumerate().take(span.end).skip(span.start + 1) {
            let altitude = (guide(at) + first + (last - first) * share(at, span)).max(0.0);
            *pick = Some(if is_as_recorded {
                Pick::recorded(guide(at))
            } else {
                bridged(altitude, recorded[at])
            });
        }
    }
}

/// Goes back to the recorded altitude wherever the path left it for an obstacle that it does not show itself. Unlike a
/// bridge, this needs the seabed on one side only, so it serves under the end of a line.
fn restore_recorded(outline: &Outline<'_>, recorded: &[Option<f32>], picks: &mut [Option<Pick>]) {
    let is_recorded = |pick: &Option<Pick>| pick.is_some_and(|pick| pick.source == AltitudeSource::Recorded);
    let count = picks.len();
    let mut end = 0;
    for run in picks.chunk_by_mut(|a, b| is_recorded(a) == is_recorded(b)) {
        let start = end;
        end += run.len();
        let around = start.saturating_sub(SIDE_PINGS)..end;
        if is_recorded(&run[0])
            || run.len() == count
            || outline.seconds_between(start, end - 1) > LONGEST_BRIDGE
            || around.clone().any(|at| recorded[at].is_none() || leaps(recorded, at))
        {
            continue;
        }
        let screened = around.clone().filter(|at| outline.is_screened(*at)).count();
        if screened >= REACH || around.clone().any(|at| leaps(&outline.altitudes, at)) {
            run.iter_mut().zip(&recorded[start..]).for_each(|(pick, own)| *pick = own.map(Pick::recorded));
        }
    }
}

/// Holds the seabed level under an obstacle at one end of a line, onto which both the track and the recorded altitude
/// leap. `order` lists the pings from the middle of the line to that end.
fn hold_to_end(outline: &Outline<'_>, order: &[usize], recorded: &[Option<f32>], picks: &mut [Option<Pick>]) {
    let Some(&end) = order.last() else { return };
    let seabed = |at: usize| Some(recorded[at]? + outline.depth(at));
    for (place, side) in order.windows(SIDE_PINGS + 1).enumerate() {
        let first = side[0].min(side[SIDE_PINGS]);
        if !leaps(recorded, first)
            || !leaps(&outline.altitudes, first)
            || outline.seconds_between(first, end) > LONGEST_BRIDGE
        {
            continue;
        }
        let Some((altitude, level)) = recorded[side[0]].zip(seabed(side[0])) else { continue };
        let is_above = |at: &usize| seabed(*at).is_some_and(|own| own < level - least_height(altitude) / 2.0);
        if order[place + SIDE_PINGS..].iter().all(is_above) {
            for &at in &order[place..] {
                picks[at] = Some(bridged((level - outline.depth(at)).max(0.0), recorded[at]));
            }
            return;
        }
    }
}

/// Marks as bridged the short runs of picks that differ from the recorded altitude next to an obstacle. An altimeter
/// that sees the top of a wreck is not at fault.
pub(super) fn excuse_altimeter(pings: &[PingSummary], picks: &mut [Option<Pick>]) {
    let outline = Outline::new(pings, picks);
    let differs = |at: &usize| {
        let both = pings[*at].recorded.zip(picks[*at]);
        both.is_some_and(|(recorded, pick)| (recorded - pick.altitude).abs() > AGREEMENT * pick.altitude)
    };
    let differing: Vec<_> = (0..pings.len()).filter(differs).collect();
    for run in differing.chunk_by(|a, b| b - a <= REACH) {
        let [first, last] = [run[0], run[run.len() - 1]];
        let around = first.saturating_sub(2 * REACH)..pings.len().min(last + 2 * REACH);
        let is_short = outline.seconds_between(first, last) <= LONGEST_SHADOW && 2 * run.len() < pings.len();
        if is_short && around.filter(|at| outline.is_screened(*at)).count() >= REACH {
            for &at in run {
                picks[at] = picks[at].map(|pick| bridged(pick.altitude, pings[at].recorded));
            }
        }
    }
}

/// Bridges every obstacle in `picks`.
pub(super) fn bridge(pings: &[PingSummary], recorded: &[Option<f32>], picks: &mut [Option<Pick>]) {
    let outline = Outline::new(pings, picks);
    restore_recorded(&outline, recorded, picks);
    let middle = pings.len() / 2;
    hold_to_end(&outline, &Vec::from_iter(middle..pings.len()), recorded, picks);
    hold_to_end(&outline, &Vec::from_iter((0..middle).rev()), recorded, picks);

    let outline = Outline::new(pings, picks);
    let mut start = 0;
    while let Some(leap) = (start..pings.len()).find(|at| leaps(&outline.altitudes, *at)) {
        let with_shadows = outline.obstacle(leap, |at, direction| outline.foot(at, direction));
        start = leap + 1;
        if let Some(span) = with_shadows.or_else(|| outline.obstacle(leap, |at, _| at)) {
            outline.bridge(&span, recorded, picks);
            start = span.end;
        }
    }

    // Under a hull the track can follow the end of its shadow all the way, with no leap.
    let outline = Outline::new(pings, picks);
    let screened: Vec<_> = (0..pings.len()).filter(|at| outline.is_screened(*at)).collect();
    for run in screened.chunk_by(|a, b| b - a <= REACH).filter(|run| run.len() >= REACH) {
        let span = outline.foot(run[0], -1)..outline.foot(run[run.len() - 1], 1);
        if outline.seconds_between(span.start, span.end) <= LONGEST_BRIDGE && outline.strays(&span, picks) {
            outline.bridge(&span, recorded, picks);
        }
    }
}
