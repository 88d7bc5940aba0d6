//! The bottom track of a whole line, as the one path through its pings that costs least.
//!
//! At each ping the path takes the recorded altitude, takes an edge in the samples, or coasts. It pays for an edge
//! that is weaker than the strongest, for a recorded altitude that the samples do not confirm, and for every leap.

use std::ops::Range;

use super::bottom::MOST_EDGES;
use super::{AltitudeSource, Conditioning, PingSummary, REACH, middle, obstacles};

/// Altitudes that differ by less than this share are the same seabed.
pub(super) const AGREEMENT: f32 = 0.1;
/// The cost of a recorded altitude that the samples contradict, in one ping. The other costs are in this unit.
const CONTRADICTED: f32 = 1.0;
/// They contradict it in full with an edge of this strength.
const CLEAR_EDGE: f32 = 3.0;
/// The cost of an edge where there is a recorded altitude: more than this share of pings must speak against that.
const DEPARTING: f32 = 0.4;
/// The cost of passing over the edges of a ping, and the most that a weak one costs.
const COASTING: f32 = 1.0;
const WEAK_EDGE: f32 = 0.9;
/// The cost of a change between the recorded altitude and the edges.
const SWITCHING: f32 = 2.0;
/// From one ping to the next, the altitude can change by one step of range and this share of itself at no cost.
pub(super) const FREE_CHANGE: f32 = 0.01;
/// Beyond that, each such share of itself costs one, up to the cost of a leap.
const COSTLY_CHANGE: f32 = 0.05;
const LEAPING: f32 = 6.0;
/// The paths that are kept coasting, besides those that take an edge or the recorded altitude.
const COASTING_PATHS: usize = 3;
const PATHS: usize = 1 + MOST_EDGES + COASTING_PATHS;
/// An edge counts only if this share of the pings around have one that agrees with it.
const QUORUM: f32 = 0.45;
/// Tracked altitudes are averaged under a triangle that reaches this many pings each way.
const SMOOTHING: usize = 4;
/// The longest obstacle, and the longest stretch with no altitude, that is bridged, s.
pub(super) const LONGEST_BRIDGE: f64 = 40.0;
/// The track begins afresh after a pause that is longer than both of these: in seconds, and in usual intervals.
const LEAST_PAUSE: f64 = 2.0;
const LEAST_PINGS_MISSED: f32 = 10.0;

/// The altitude of one ping, m.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Pick {
    pub altitude: f32,
    pub source: AltitudeSource,
}

impl Pick {
    pub(super) fn recorded(altitude: f32) -> Self {
        Self { altitude, source: AltitudeSource::Recorded }
    }

    pub(super) fn tracked(altitude: f32) -> Self {
        Self { altitude, source: AltitudeSource::Tracked }
    }
}

/// The altitude of each ping, where one can be had.
pub(super) fn follow(pings: &[PingSummary], conditioning: &Conditioning) -> Vec<Option<Pick>> {
    let recorded = despiked(pings);
    if !conditioning.track {
        return recorded.into_iter().map(|altitude| altitude.map(Pick::recorded)).collect();
    }
    let stretches = stretches(pings);
    let mut picks = Vec::with_capacity(pings.len());
    for stretch in &stretches {
        let pings = &pings[stretch.clone()];
        let recorded = &recorded[stretch.clone()];
        let mut own = without_strays(&cheapest_path(pings, recorded));
        obstacles::bridge(pings, recorded, &mut own);
        picks.append(&mut own);
    }
    fill_gaps(pings, &recorded, &mut picks);
    let mut picks: Vec<_> = stretches.into_iter().flat_map(|stretch| smoothed(&picks[stretch])).collect();
    obstacles::excuse_altimeter(pings, &mut picks);
    picks
}

/// The pings between pauses, such as where some were left out. The leap across a pause is not an obstacle's edge.
fn stretches(pings: &[PingSummary]) -> Vec<Range<usize>> {
    let interval = |at: usize| pings[at].time.since(pings[at - 1].time).abs();
    let mut intervals: Vec<_> = (1..pings.len()).map(|at| interval(at) as f32).collect();
    let pause = LEAST_PAUSE.max((LEAST_PINGS_MISSED * middle(&mut intervals).unwrap_or(0.0)).into());
    let resumptions = (1..pings.len()).filter(|&at| interval(at) > pause);
    let cuts: Vec<_> = [0].into_iter().chain(resumptions).chain([pings.len()]).collect();
    cuts.windows(2).map(|cut| cut[0]..cut[1]).collect()
}

fn around(at: usize, count: usize) -> Range<usize> {
    at.saturating_sub(REACH)..count.min(at + REACH + 1)
}

/// The recorded altitudes, with the median of those around in place of one that is missing or far from it.
fn despiked(pings: &[PingSummary]) -> Vec<Option<f32>> {
    let mut near = Vec::new();
    let altitude = |at: usize| {
        near.clear();
        near.extend(pings[around(at, pings.len())].iter().filter_map(|ping| ping.recorded));
        let usual = middle(&mut near)?;
        Some(pings[at].recorded.filter(|own| (own - usual).abs() <= AGREEMENT * usual).unwrap_or(usual))
    };
    (0..pings.len()).map(altitude).collect()
}

/// What a path does at one ping.
#[derive(Clone, Copy, Default)]
enum Choice {
    #[default]
    Coast,
    Recorded,
    Edge(u8),
}

/// The cheapest path that ends in one way at the ping in hand.
#[derive(Clone, Copy, Default)]
struct Path {
    cost: f32,
    /// Its last pick, and the ping of that.
    last: Option<(Pick, usize)>,
    choice: Choice,
    /// The path at the ping before from which it comes.
    from: u8,
}

impl Path {
    /// What it costs to go on to `pick` at the ping `at`.
    fn cost_to(&self, pick: Pick, at: usize, pings: &[PingSummary]) -> f32 {
        let Some((last, then)) = self.last else { return self.cost };
        let change = pick.altitude - last.altitude;
        // A sonar that dives comes nearer to the same seabed.
        let dive = pings[at].depth.zip(pings[then].depth).map_or(0.0, |(now, then)| now - then);
        let free = pings[at].edges.step + FREE_CHANGE * last.altitude * (at - then).min(REACH) as f32;
        let excess = (change.abs().min((change + dive).abs()) - free).max(0.0);
        let switching = if pick.source == last.source { 0.0 } else { SWITCHING };
        self.cost + switching + (excess / (COSTLY_CHANGE * last.altitude)).min(LEAPING)
    }
}

/// The picks of the path that costs least, by Viterbi's method.
fn cheapest_path(pings: &[PingSummary], recorded: &[Option<f32>]) -> Vec<Option<Pick>> {
    let mut paths = vec![Path::default()];
    let mut next = Vec::new();
    let mut history = Vec::<[(Choice, u8); PATHS]>::with_capacity(pings.len());
    for (at, ping) in pings.iter().enumerate() {
        let strongest = ping.edges.found.first().map_or(0.0, |edge| edge.strength);
        let clarity = (strongest / CLEAR_EDGE).min(1.0);
        let departing = if recorded[at].is_some() { DEPARTING } else { 0.0 };
        let coast = |(path, from): (&Path, u8)| {
            let cost = path.cost + departing + COASTING * clarity;
            Path { cost, last: path.last, choice: Choice::Coast, from }
        };
        next.extend(paths.iter().zip(0..).map(coast));
        next.sort_by(|a: &Path, b| a.cost.total_cmp(&b.cost));
        next.truncate(COASTING_PATHS);

        let doubt = if ping.edges.confirm_recorded { 0.0 } else { CONTRADICTED * clarity };
        let as_recorded = recorded[at].map(|altitude| (Choice::Recorded, Pick::recorded(altitude), doubt));
        let at_edges = ping.edges.found.iter().zip(0..).map(|(edge, rank)| {
            let weakness = ((strongest - edge.strength) / CLEAR_EDGE).min(WEAK_EDGE * clarity);
            (Choice::Edge(rank), Pick::tracked(edge.range), departing + weakness)
        });
        for (choice, pick, own) in as_recorded.into_iter().chain(at_edges) {
            let costs = paths.iter().zip(0..).map(|(path, from)| (path.cost_to(pick, at, pings), from));
            let cheapest = costs.min_by(|a, b| a.0.total_cmp(&b.0));
            next.extend(cheapest.map(|(cost, from)| Path {
                cost: cost + own,
                last: Some((pick, at)),
                choice,
                from,
            }));
        }
        next.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let least = next[0].cost;
        next.iter_mut().for_each(|path| path.cost -= least);
        history
            .push(std::array::from_fn(|i| next.get(i).map_or_else(Default::default, |p| (p.choice, p.from))));
        paths.clear();
        paths.append(&mut next);
    }

    let mut picks = vec![None; pings.len()];
    let mut path = 0;
    for (at, choices) in history.iter().enumerate().rev() {
        let (choice, from) = choices[path];
        picks[at] = match choice {
            Choice::Coast => None,
            Choice::Recorded => recorded[at].map(Pick::recorded),
            Choice::Edge(rank) => Some(Pick::tracked(pings[at].edges.found[usize::from(rank)].range)),
        };
        path = from.into();
    }
    picks
}

/// Drops the edges that too few pings around share, which are noise.
fn without_strays(picks: &[Option<Pick>]) -> Vec<Option<Pick>> {
    let shared = |at: usize, own: &Pick| {
        let near = &picks[around(at, picks.len())];
        let agrees = |other: &&Pick| (other.altitude - own.altitude).abs() <= AGREEMENT * own.altitude;
        near.iter().flatten().filter(agrees).count() as f32 >= QUORUM * near.len() as f32
    };
    let kept = |at: usize| picks[at].filter(|own| own.source == AltitudeSource::Recorded || shared(at, own));
    (0..picks.len()).map(kept).collect()
}

/// How far `at` is from the start of `span` to its end.
pub(super) fn share(at: usize, span: &Range<usize>) -> f32 {
    (at - span.start) as f32 / span.len() as f32
}

/// Gives an altitude to pings at which the path coasted: between the picks on either side if those are near, else
/// the recorded one, else that of a pick nearby.
fn fill_gaps(pings: &[PingSummary], recorded: &[Option<f32>], picks: &mut [Option<Pick>]) {
    let mut start = 0;
    while let Some(first) = (start..picks.len()).find(|at| picks[*at].is_none()) {
        let end = (first..picks.len()).find(|at| picks[*at].is_some()).unwrap_or(picks.len());
        let before = first.checked_sub(1).and_then(|at| picks[at]);
        let after = picks.get(end).copied().flatten();
        let ends =
            before.zip(after).filter(|_| pings[end].time.since(pings[first].time).abs() <= LONGEST_BRIDGE);
        let tracked = [before, after].iter().flatten().any(|pick| pick.source == AltitudeSource::Tracked);
        for at in first..end {
            let between =
                ends.map(|(a, b)| a.altitude + (b.altitude - a.altitude) * share(at, &(first - 1..end)));
            let nearby = before.filter(|_| at - first < REACH).or(after.filter(|_| end - at <= REACH));
            let from_path = between.or(nearby.map(|pick| pick.altitude)).map(Pick::tracked);
            let from_file = recorded[at].map(Pick::recorded);
            picks[at] = if tracked { from_path.or(from_file) } else { from_file.or(from_path) };
        }
        start = end;
    }
}

/// Tracked altitudes without their jitter. A recorded one is left as it is.
fn smoothed(picks: &[Option<Pick>]) -> Vec<Option<Pick>> {
    let altitude = |at: usize| picks.get(at).copied().flatten().map(|pick| pick.altitude);
    // The middle of three drops a lone stray.
    let steady = |at: usize| match (altitude(at.wrapping_sub(1)), altitude(at)?, altitude(at + 1)) {
        (Some(before), own, Some(after)) => Some(own.max(before.min(after)).min(before.max(after))),
        (_, own, _) => Some(own),
    };
    let steady: Vec<_> = (0..picks.len()).map(steady).collect();
    let mean = |at: usize| {
        let reach = at.min(picks.len() - 1 - at).min(SMOOTHING);
        let terms =
            (at - reach..=at + reach).filter_map(|i| Some((steady[i]?, (reach + 1 - i.abs_diff(at)) as f32)));
        terms.clone().map(|(value, weight)| value * weight).sum::<f32>()
            / terms.map(|term| term.1).sum::<f32>()
    };
    let smooth = |at: usize, pick: Pick| {
        if pick.source == AltitudeSource::Tracked { Pick::tracked(mean(at)) } else { pick }
    };
    picks.iter().enumerate().map(|(at, pick)| pick.map(|pick| smooth(at, pick))).collect()
}
