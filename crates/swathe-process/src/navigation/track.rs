//! Positions in order of time, without the wild ones.

use swathe_model::Time;

use super::Series;
use crate::geodesy::{Place, RADIUS, Tangent};
use crate::statistics::median;
use crate::vector::Vector;

/// The shortest pause between fixes that is too long to interpolate across, s.
const GAP: f64 = 10.0;
/// How far noise alone can move a fix, m.
const NOISE: f64 = 5.0;
/// A jump of more than this is no change of receiver or of correction, m.
const FAR: f64 = 2000.0;
/// A stretch of fewer fixes than this, which does not join its neighbours, is wild.
const LEAST_STRETCH: usize = 4;

/// What was wrong with the fixes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TrackFaults {
    /// The times of the fixes that were left out as wild.
    pub wild: Vec<Time>,
    /// Where the track jumps and stays there, with the distance in metres.
    pub jumps: Vec<(Time, f64)>,
    /// Pauses that are too long to interpolate across.
    pub gaps: Vec<(Time, Time)>,
    /// How many fixes were dropped because the clock passed their times twice.
    pub ambiguous: usize,
    /// The position never changes.
    pub stationary: bool,
}

/// Positions in order of time.
#[derive(Clone, Debug)]
pub struct Track {
    /// Unbroken stretches of upward normals.
    stretches: Vec<Vec<(Time, Vector)>>,
    /// How far a stretch is continued past its ends, s.
    reach: f64,
    faults: TrackFaults,
}

impl Track {
    /// From fixes in their order of arrival, none of which repeats the one before. The last one was still
    /// being repeated at `held_until`.
    pub fn new(fixes: Vec<(Time, Place)>, held_until: Time) -> Option<Self> {
        let series =
            Series::new(fixes.into_iter().map(|(time, place)| (time, place.normal())).collect(), GAP)?;
        let mut faults = TrackFaults { ambiguous: series.ambiguous(), ..TrackFaults::default() };
        if let [(time, normal)] = *series.samples() {
            faults.stationary = true;
            let stretch = vec![(time, normal), (held_until.max(Time(time.0.saturating_add(1))), normal)];
            return Some(Self { stretches: vec![stretch], reach: series.reach(), faults });
        }
        type Sample = (Time, Vector);
        let distance = |a: &Sample, b: &Sample| (b.1 - a.1).length() * RADIUS;
        let speeds =
            series.samples().windows(2).map(|pair| distance(&pair[0], &pair[1]) / pair[1].0.since(pair[0].0));
        // With very few fixes a wild one sets the median, so there is a ceiling too.
        let fastest = (3.0 * median(speeds).unwrap_or(0.0)).clamp(8.0, 300.0);
        let joins = |a: &Sample, b: &Sample| {
            !series.is_gap(a.0, b.0) && distance(a, b) <= NOISE + fastest * b.0.since(a.0)
        };
        let least = series.samples().chunk_by(joins).map(<[_]>::len).max()?.min(LEAST_STRETCH);
        let mut stretches: Vec<Vec<Sample>> = Vec::new();
        for piece in series.samples().chunk_by(joins) {
            match stretches.last_mut() {
                Some(last) if last.last().is_some_and(|end| joins(end, &piece[0])) => last.extend(piece),
                _ if piece.len() < least => faults.wild.extend(piece.iter().map(|(time, _)| *time)),
                _ => stretches.push(piece.to_vec()),
            }
        }
        // A longer run of wild fixes shows itself by lying far beyond where the platform could have got to.
        let anchor = stretches.iter().max_by_key(|fixes| fixes.len())?[0];
        stretches.retain(|fixes| {
            let reachable = distance(&anchor, &fixes[0]) <= FAR + fastest * fixes[0].0.since(anchor.0).abs();
            faults.wild.extend(fixes.iter().filter(|_| !reachable).map(|(time, _)| *time));
            reachable
        });
        faults.wild.sort_unstable();
        for pair in stretches.windows(2) {
            let end = pair[0].last()?;
            let start = pair[1].first()?;
            if series.is_gap(end.0, start.0) {
                faults.gaps.push((end.0, start.0));
            } else {
                faults.jumps.push((start.0, distance(end, start)));
            }
        }
        Some(Self { stretches, reach: series.reach(), faults })
    }

    /// What was wrong with the fixes.
    pub fn faults(&self) -> &TrackFaults {
        &self.faults
    }

    /// The unbroken stretches.
    pub fn stretches(&self) -> impl Iterator<Item = impl ExactSizeIterator<Item = (Time, Place)>> {
        self.stretches
            .iter()
            .map(|fixes| fixes.iter().map(|&(time, normal)| (time, Place::from_normal(normal))))
    }

    /// The stretch that holds `time`, or else ends or starts within reach of it.
    fn stretch(&self, time: Time) -> Option<&[(Time, Vector)]> {
        let next = self.stretches.partition_point(|fixes| fixes[0].0 <= time);
        let outside =
            |fixes: &&Vec<(Time, Vector)>| fixes[0].0.since(time).max(time.since(fixes[fixes.len() - 1].0));
        let near = self.stretches[next.saturating_sub(1)..].iter().take(2);
        near.min_by(|a, b| outside(a).total_cmp(&outside(b)))
            .filter(|f| outside(f) <= self.reach)
            .map(|f| &f[..])
    }

    /// Whether there is a position at `time`.
    pub fn covers(&self, time: Time) -> bool {
        self.stretch(time).is_some()
    }

    /// The position at `time`.
    pub fn at(&self, time: Time) -> Option<Place> {
        self.stretch(time).map(|fixes| Place::from_normal(along(fixes, time)))
    }

    /// How far north and east of `origin` the position at `time` is, m.
    pub(crate) fn offset_at(&self, origin: &Tangent, time: Time) -> Option<[f64; 2]> {
        self.stretch(time).map(|fixes| origin.offset_of_normal(along(fixes, time)))
    }

    /// The mean velocity north and east, m/s, over `window` seconds around `time`, moved inside the stretch.
    pub fn velocity(&self, time: Time, window: f64) -> Option<[f64; 2]> {
        let fixes = self.stretch(time)?;
        let first = fixes[0].0;
        let last = fixes[fixes.len() - 1].0;
        let to = time.after(window / 2.0).max(first.after(window)).min(last);
        let from = to.after(-window).max(first);
        let moved = Tangent::new(Place::from_normal(along(fixes, from))).offset_of_normal(along(fixes, to));
        Some(moved.map(|metres| metres / to.since(from).max(1e-9)))
    }

    /// The course over the ground around `time`; `None` at a standstill.
    pub fn course(&self, time: Time) -> Option<f64> {
        let [north, east] = self.velocity(time, 6.0)?;
        (north.hypot(east) > 0.02).then(|| east.atan2(north))
    }
}

/// The normal at `time`, interpolated within a stretch. Past an end it goes on at the mean velocity of the last second or more.
fn along(fixes: &[(Time, Vector)], time: Time) -> Vector {
    let next = super::count_until(fixes, time);
    let last = fixes.len() - 1;
    let (a, b) = match next {
        0 => (0, fixes.partition_point(|(at, _)| at.since(fixes[0].0) < 1.0).min(last)),
        _ if next > last => {
            (last, fixes.partition_point(|(at, _)| fixes[last].0.since(*at) >= 1.0).saturating_sub(1))
        }
        _ => (next - 1, next),
    };
    let (from, start) = fixes[a];
    let (to, end) = fixes[b];
    if a == b { start } else { start + (end - start) * (time.since(from) / to.since(from)) }
}
