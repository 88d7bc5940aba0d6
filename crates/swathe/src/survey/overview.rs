//! The little that a job keeps about each file for as long as it runs.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use swathe_model::Quantity;
use swathe_process::geodesy::{Place, Tangent};
use swathe_process::navigation::Measure;
use swathe_process::statistics::weighted_median;
use swathe_process::vector::Vector;

use super::Line;
use crate::Summary;
use crate::index::Content;
use crate::work::{Needs, Work};

/// A track keeps about this many points at the most.
const TRACK_POINTS: usize = 400;
/// A point nearer than this to the line between its neighbours is left out of a track, m.
const TRACK_TOLERANCE: f64 = 0.05;

/// The little that a job keeps about each file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Overview {
    /// What `info` says of it.
    pub summary: Summary,
    /// What its pings hold.
    pub content: Content,
    /// Its first and last times in Unix nanoseconds.
    pub span: Option<(i64, i64)>,
    /// Its track as unbroken stretches of longitude and latitude in degrees, thinned.
    pub track: Vec<Vec<[f64; 2]>>,
    /// The heads that its pings are from.
    pub heads: BTreeSet<u32>,
    /// It holds a tide of its own.
    pub has_tide: bool,
    /// The name of the datum of its depths.
    pub(crate) datum: Option<String>,
    /// All its pings are in another file too.
    pub is_duplicate: bool,
    /// Those of its pings that another file holds too.
    pub(crate) repeated: Vec<std::ops::Range<usize>>,
    /// Which of the channels that the user chose it has.
    pub(crate) chosen: Option<super::channels::Chosen>,
    /// Its depths count from the transducer.
    pub(crate) lacks_draft: bool,
    /// The kinds of work that its data allow.
    pub(crate) work: Work,
    /// What its data have that an option may need.
    pub(crate) needs: Needs,
    /// It has positions, but on a grid that nothing names.
    needs_crs: bool,
}

impl Overview {
    pub(super) fn of(line: &Line) -> Self {
        let stretches = || line.navigation.track.iter().flat_map(|track| track.values.stretches());
        let every = stretches().map(|fixes| fixes.len()).sum::<usize>() / TRACK_POINTS + 1;
        let thinned = stretches().map(|fixes| {
            let last = fixes.len() - 1;
            let kept =
                fixes.enumerate().filter(|(i, _)| i % every == 0 || *i == last).map(|(_, (_, place))| place);
            straightened(kept).into_iter().map(Place::degrees).collect()
        });
        let (work, needs) = line.possible_work();
        Self {
            is_duplicate: false,
            repeated: Vec::new(),
            chosen: line.chosen.clone(),
            work,
            needs,
            lacks_draft: work.contains(Work::DRAFT) && line.lacks_draft(),
            summary: Summary::new(&line.index, &line.navigation),
            content: line.index.content,
            span: line.index.span().map(|(start, end)| (start.0, end.0)),
            track: thinned.take(TRACK_POINTS).collect(),
            heads: line.index.pings.iter().map(|ping| ping.id.head).collect(),
            has_tide: line.navigation.series(Measure::Reading(Quantity::Tide)).is_some()
                || line.index.datum.is_some(),
            datum: line.datum_name(),
            needs_crs: line.navigation.needs_crs,
        }
    }

    /// Whether the two files are of one format, and were being recorded at one time.
    pub(super) fn is_beside(&self, other: &Self) -> bool {
        let together = self.span.zip(other.span).is_some_and(|(a, b)| a.0 <= b.1 && b.0 <= a.1);
        together && self.summary.format == other.summary.format
    }

    /// Whether this file lacks positions that `other` can supply.
    pub(super) fn borrows_from(&self, other: &Self) -> bool {
        let lacking = self.track.is_empty() && !self.needs_crs;
        lacking && !other.track.is_empty() && self.is_beside(other)
    }

    /// The middle of the longest stretch of its track.
    pub fn middle(&self) -> Option<Place> {
        let longest = self.track.iter().max_by_key(|stretch| stretch.len())?;
        longest.get(longest.len() / 2).map(|&[longitude, latitude]| Place::from_degrees(longitude, latitude))
    }
}

/// Leaves out the points of a straight run, by holding each against the direction in which the run began.
fn straightened(places: impl Iterator<Item = Place>) -> Vec<Place> {
    let mut kept = Vec::<Place>::new();
    let mut run = None::<(Tangent, [f64; 2])>;
    for place in places {
        let straight = run.is_some_and(|(start, [north, east])| {
            let [n, e] = start.offset(place);
            (n * east - e * north).abs() < TRACK_TOLERANCE * north.hypot(east) && n * north + e * east > 0.0
        });
        if straight {
            kept.pop();
        } else {
            run = kept.last().map(|&last| Tangent::new(last)).map(|start| (start, start.offset(place)));
        }
        kept.push(place);
    }
    kept
}

/// The middle of the file that is nearest to the median of them all.
pub(super) fn centre<'a>(files: impl Iterator<Item = &'a Overview>) -> Option<Place> {
    let middles: Vec<_> =
        files.filter_map(|file| Some((file.middle()?, file.summary.pings as f64 + 1.0))).collect();
    let median = |axis: fn(Vector) -> f64| {
        weighted_median(middles.iter().map(|(place, pings)| (axis(place.normal()), *pings)))
    };
    let median = Vector::new(median(|v| v.x)?, median(|v| v.y)?, median(|v| v.z)?);
    let distance = |place: &Place| (place.normal() - median).length();
    middles.iter().map(|(place, _)| *place).min_by(|a, b| distance(a).total_cmp(&distance(b)))
}
