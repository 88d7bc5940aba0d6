//! Whose position a towed sonar's pings hold, decided over the whole file.

use std::f64::consts::FRAC_PI_2;

use swathe_model::{Anchor, Origin, Position, Quantity, Time};

use super::{Doubt, Measure, Streams, count_until};
use crate::geodesy::{RADIUS, wrap};
use crate::statistics::median;

/// The streams of [`swathe_model::TowPositions`]. A measurement goes before an estimate.
pub(super) const TOWFISH: Origin = Origin::new("towfish", 197, Anchor::Sonar);
pub(super) const LAYBACK: Origin = Origin::new("layback", 198, Anchor::Sonar);
pub(super) const SHIP: Origin = Origin::new("ship", 199, Anchor::Sensor);

/// How many fixes of a stream are compared.
const COMPARED: usize = 200;
/// The course is taken over this long before and after a fix, s.
const COURSE_REACH: f64 = 3.0;
/// A ship that moves less than this in that time has no course, m.
const LEAST_RUN: f64 = 1.0;
/// An offset that is shorter than this is not worth a finding, m.
const LEAST_OFFSET: f64 = 3.0;
/// An offset up to this long may be a lever arm on the ship, and so may point anywhere, m.
const LONGEST_LEVER: f64 = 10.0;
/// An offset within this of a cardinal point was computed with no heading; the convergence of a grid adds to it.
const CARDINAL: f64 = 3f64.to_radians();
/// How far from astern such an offset must point to be told from a true one.
const ASTERN: f64 = 20f64.to_radians();
/// No current sets a towfish further from astern than this.
const WIDEST_SET: f64 = 60f64.to_radians();
/// A layback that is further than this from the tracked towfish is worth a finding, m.
const LAYBACK_ERROR: f64 = 5.0;
/// A stream that stays this near another, besides the run between two of that one's fixes, is a copy of it, m.
const COPY_ERROR: f64 = 0.1;
/// A towfish cannot stay in one place while the ship goes this far, m.
const LONGEST_SLACK: f64 = 30.0;

type Fixes = [(Time, Position)];

/// How far north and east `to` is of `from`, m.
fn offset(from: Position, to: Position) -> Option<[f64; 2]> {
    use Position::{Geographic, Grid};
    match (from, to) {
        (Geographic { longitude, latitude }, Geographic { longitude: east, latitude: north }) => {
            Some([RADIUS * (north - latitude), RADIUS * wrap(east - longitude) * latitude.cos()])
        }
        (Grid { x, y, .. }, Grid { x: east, y: north, .. }) => Some([north - y, east - x]),
        _ => None,
    }
}

fn length([north, east]: [f64; 2]) -> f64 {
    north.hypot(east)
}

fn bearing([north, east]: [f64; 2]) -> f64 {
    east.atan2(north)
}

/// The last position up to `time`, or the first.
fn held(fixes: &Fixes, time: Time) -> Option<Position> {
    fixes.get(count_until(fixes, time).saturating_sub(1)).map(|(_, position)| *position)
}

/// A sample of the offsets of `fixes` from `reference`.
fn offsets<'a>(reference: &'a Fixes, fixes: &'a Fixes) -> impl Iterator<Item = (Time, [f64; 2])> + 'a {
    let sample = fixes.iter().step_by(fixes.len() / COMPARED + 1);
    sample.filter_map(|&(time, position)| Some((time, offset(held(reference, time)?, position)?)))
}

/// The median distance between two streams, m.
fn separation(reference: &Fixes, fixes: &Fixes) -> Option<f64> {
    median(offsets(reference, fixes).map(|(_, offset)| length(offset)))
}

/// Whether the positions of `copy` are those of `source`, held or interpolated.
pub(super) fn coincide(streams: &Streams, copy: Origin, source: Origin) -> bool {
    let source = streams.fixes(source).0;
    let pairs = source.windows(2).step_by(source.len() / COMPARED + 1);
    let run = median(pairs.filter_map(|pair| offset(pair[0].1, pair[1].1).map(length))).unwrap_or(0.0);
    separation(source, streams.fixes(copy).0).is_some_and(|metres| metres <= run + COPY_ERROR)
}

/// How far the towfish is from where it would be astern, if it lies where no tow could put it, m.
fn misplacement(ship: &Fixes, towfish: &Fixes) -> Option<f64> {
    let distance = separation(ship, towfish).filter(|&distance| distance > LEAST_OFFSET)?;
    let from_astern = median(offsets(ship, towfish).filter_map(|(time, to_towfish)| {
        let wake = offset(held(ship, time.after(COURSE_REACH))?, held(ship, time.after(-COURSE_REACH))?)?;
        (length(wake) > LEAST_RUN).then(|| wrap(bearing(to_towfish) - bearing(wake)).abs())
    }))?;
    let from_cardinal = median(offsets(ship, towfish).map(|(_, to_towfish)| {
        let quarters = bearing(to_towfish) / FRAC_PI_2;
        (quarters - quarters.round()).abs() * FRAC_PI_2
    }))?;
    let without_heading = from_cardinal < CARDINAL && from_astern > ASTERN;
    let not_astern = distance > LONGEST_LEVER && from_astern > WIDEST_SET;
    (without_heading || not_astern).then(|| 2.0 * distance * (from_astern / 2.0).sin())
}

impl Streams {
    /// The median of a recorded length, where that is above zero for most of the file, m.
    fn usual_length(&self, quantity: Quantity) -> Option<f64> {
        let series = self.origins().into_iter().map(|origin| self.values(origin, Measure::Reading(quantity)));
        let lengths = series.flatten().map(|(_, metres)| *metres);
        median(lengths).filter(|&metres| metres > 0.0)
    }

    /// The ship's positions: those in the pings, or else those of a sensor on the ship.
    fn ship_fixes(&self) -> &Fixes {
        let on_ship = |origin: &Origin| origin.anchor != Anchor::Sonar;
        let origins = self.position_origins().into_iter().filter(on_ship);
        origins.min_by_key(|&origin| origin != SHIP).map_or(&[], |origin| self.fixes(origin).0)
    }

    /// Whether the towfish has one position throughout, as when its tracking has failed, while the ship moves on.
    fn towfish_is_frozen(&self) -> bool {
        let ship = self.ship_fixes();
        let run = ship.first().zip(ship.last()).and_then(|(first, last)| offset(first.1, last.1));
        let was_held = matches!(self.fixes(TOWFISH), ([(since, _)], until) if until > *since);
        was_held && run.is_some_and(|run| length(run) > LONGEST_SLACK)
    }

    /// Whether positions that may be the ship's or the towfish's are the ship's.
    fn towfish_is_ship(&self, doubts: &mut Vec<Doubt>) -> bool {
        let ship = self.ship_fixes();
        let towfish = self.fixes(TOWFISH).0;
        let layback = self.usual_length(Quantity::Layback);
        let astern = layback.or_else(|| self.usual_length(Quantity::CableOut));
        let Some(distance) = separation(ship, towfish) else {
            doubts.extend(astern.map(|metres| Doubt::WhosePosition { metres, cable: layback.is_none() }));
            return astern.is_some();
        };
        let is_ship = distance <= astern.unwrap_or(0.0) / 2.0;
        if !is_ship && !self.fixes(SHIP).0.is_empty() {
            doubts.extend(misplacement(ship, towfish).map(|metres| Doubt::NotAstern { metres }));
        }
        is_ship
    }

    /// Settles the streams of the positions in pings. Where only one is left, it is simply `pings`.
    pub(super) fn settle_tow(&mut self, unverified: bool) -> Vec<Doubt> {
        let mut doubts = Vec::new();
        if self.towfish_is_frozen() {
            self.drop_fixes(TOWFISH);
            doubts.push(Doubt::Frozen);
        }
        if unverified && !self.fixes(TOWFISH).0.is_empty() && self.towfish_is_ship(&mut doubts) {
            // Of two copies of the ship's positions, the fuller is kept.
            if self.fixes(TOWFISH).0.len() > 2 * self.fixes(SHIP).0.len() {
                self.move_fixes(TOWFISH, SHIP);
            } else {
                self.drop_fixes(TOWFISH);
            }
        }
        let error = separation(self.fixes(TOWFISH).0, self.fixes(LAYBACK).0);
        doubts.extend(error.filter(|&metres| metres > LAYBACK_ERROR).map(|metres| Doubt::Layback { metres }));
        let held = [TOWFISH, LAYBACK, SHIP].into_iter().filter(|&origin| !self.fixes(origin).0.is_empty());
        if let [origin] = held.collect::<Vec<_>>()[..] {
            let pings = Origin::ping_headers(origin.anchor);
            if self.fixes(pings).0.is_empty() {
                self.move_fixes(origin, pings);
            }
        }
        doubts
    }
}
