//! Findings from the times and numbers of pings.

use std::collections::BTreeMap;

use swathe_model::Time;
use swathe_process::navigation::Measure;
use swathe_process::statistics::median;

use super::Line;
use crate::index::{Content, Index, PingEntry};
use crate::monitor::{counted, grouped};
use crate::{Warning, findings};

/// A pause between pings is a gap when it is longer than this many usual intervals.
const GAP_INTERVALS: f64 = 10.0;
/// No shorter pause is a gap, s.
const SHORTEST_GAP: f64 = 2.0;
/// No digital survey is older.
const FIRST_YEAR: u16 = 1980;

/// A sonar that works on several pings at once logs none more than this many late.
const MOST_LATE: usize = 8;

/// Consecutive pings of one sonar.
#[derive(Clone, Copy)]
struct Pair<'a> {
    first: &'a PingEntry,
    second: &'a PingEntry,
}

impl Pair<'_> {
    fn seconds(self) -> f64 {
        self.second.time.since(self.first.time)
    }

    fn step(self) -> u32 {
        self.second.id.number.wrapping_sub(self.first.id.number)
    }
}

/// The places where the pings of a line do not follow each other as usual.
#[derive(Default)]
struct Breaks<'a> {
    gaps: Vec<Pair<'a>>,
    jumps: Vec<Pair<'a>>,
    /// With the number of pings that are lost there.
    dropped: Vec<(Pair<'a>, u32)>,
}

/// For each ping, which counter numbered it. Side-scan frequencies that never share a ping count for themselves.
fn counters(index: &Index) -> Vec<Option<u8>> {
    let mut counters = vec![None; index.pings.len()];
    for (channel, about) in index.channels.iter().filter(|(channel, _)| channel.kind.is_side_scan()) {
        let places = || about.pings.iter().map(|&place| place as usize);
        let counter = places().find_map(|place| counters[place]).unwrap_or(channel.band);
        places().for_each(|place| _ = counters[place].get_or_insert(counter));
    }
    // The first frequency counts with the pings that have no side-scan.
    let first = counters.iter().flatten().min().copied();
    counters.into_iter().map(|counter| counter.or(first)).collect()
}

/// Moves each ping that was logged late to where both its number and its time put it.
fn put_in_turn(pings: &mut [&PingEntry]) {
    for place in 1..pings.len() {
        let late = pings[place];
        let before = || pings[..place].iter().rev().take(MOST_LATE + 1);
        let overtook = |other: &&&PingEntry| other.time > late.time && other.id.number > late.id.number;
        let count = before().take_while(overtook).count();
        if (1..=MOST_LATE).contains(&count) && before().all(|other| other.id != late.id) {
            pings[place - count..=place].rotate_right(1);
        }
    }
}

/// The usual time between pings, s. It is taken over two, since those of a dual-swath sonar come in close pairs.
fn usual_interval(pings: &[&PingEntry]) -> f64 {
    let steps = if pings.len() > 3 { 2 } else { 1 };
    let spans = pings.windows(steps + 1).map(|run| run[steps].time.since(run[0].time) / steps as f64);
    median(spans.filter(|&seconds| seconds > 0.0)).unwrap_or(0.0)
}

fn breaks(line: &Line) -> Breaks<'_> {
    // Sonars in one file count and ping on their own.
    let mut sonars = BTreeMap::<_, Vec<&PingEntry>>::new();
    let mut stretch = 0;
    for (ping, counter) in line.index.pings.iter().zip(counters(&line.index)) {
        // Pings on the two sides of those that an edit leaves out are no neighbours.
        if ping.is_left_out() {
            stretch += 1;
            continue;
        }
        let down = [Content::SUB_BOTTOM, Content::ECHOGRAM].map(|only| ping.content == only);
        sonars
            .entry((ping.id.device, ping.id.head, ping.id.band, down, counter, stretch))
            .or_default()
            .push(ping);
    }
    let mut breaks = Breaks::default();
    for pings in sonars.values_mut() {
        put_in_turn(pings);
        let pairs = || pings.windows(2).map(|pair| Pair { first: pair[0], second: pair[1] });
        let interval = usual_interval(pings);
        let usual =
            median(pairs().map(Pair::step).filter(|&step| step > 0).map(f64::from)).unwrap_or(1.0) as u32;
        for pair in pairs() {
            let pause = pair.seconds();
            // A number that leaps much further than the time allows was set anew, and no pings are lost.
            let lost = (pair.step() / usual).saturating_sub(1);
            if lost > 0 && f64::from(lost) * interval < 4.0 * pause {
                breaks.dropped.push((pair, lost));
            }
            if pause < -0.5 * interval {
                breaks.jumps.push(pair);
            } else if pause > (GAP_INTERVALS * interval).max(SHORTEST_GAP) {
                breaks.gaps.push(pair);
            }
        }
    }
    breaks
}

/// What is wrong with the clock, and so puts data in the wrong place.
pub(super) fn clock_findings(line: &Line) -> Vec<Warning> {
    let mut found = Vec::new();
    let jumps = breaks(line).jumps;
    if let Some(pair) = jumps.first() {
        let times = counted(jumps.len(), "time");
        found.push(findings::time_jumps(times, -pair.seconds(), pair.first.id.number, pair.first.time));
    }
    let mut early = line.index.pings.iter().filter(|ping| ping.time.civil().year < FIRST_YEAR);
    if let Some(first) = early.next() {
        found.push(findings::implausible_date(FIRST_YEAR, counted(early.count() + 1, "ping"), first.time));
    }
    found
}

impl Line {
    /// What the recording lacks. None of it moves the data that are there, so `check` alone gives it.
    pub(crate) fn gap_warnings(&self) -> Vec<Warning> {
        let mut found = Vec::new();
        let Breaks { gaps, dropped, .. } = breaks(self);
        if let Some((pair, _)) = dropped.first() {
            let lost = counted(dropped.iter().map(|(_, lost)| u64::from(*lost)).sum::<u64>(), "ping");
            found.push(findings::dropped_pings(lost, counted(dropped.len(), "place"), pair.first.id.number));
        }
        if let Some(pair) = gaps.first() {
            let times = counted(gaps.len(), "time");
            found.push(findings::time_gaps(times, pair.seconds(), pair.first.id.number, pair.first.time));
        }
        found.extend(coverage(self));
        found.extend(completeness(self));
        self.own(found)
    }
}

/// Pings for whose times there is no position, or no motion.
fn coverage(line: &Line) -> Vec<Warning> {
    let pings = &line.index.pings;
    let mut found = Vec::new();
    let mut report = |finding: fn(String, String, Time) -> Warning, lacks: &dyn Fn(&PingEntry) -> bool| {
        let mut lacking = pings.iter().filter(|ping| lacks(ping));
        if let Some(first) = lacking.next() {
            found.push(finding(
                grouped(lacking.count() as u64 + 1),
                counted(pings.len(), "ping"),
                first.time,
            ));
        }
    };
    if let Some(track) = &line.navigation.track {
        report(findings::pings_without_position, &|ping| !track.values.covers(ping.time));
    }
    let measures = [Measure::Heading, Measure::Roll, Measure::Heave];
    let fitted: Vec<_> = measures.into_iter().filter_map(|measure| line.navigation.series(measure)).collect();
    report(findings::motion_gaps, &|ping| {
        fitted.iter().any(|series| series.values.around(ping.time).is_none())
    });
    found
}

/// Records that most pings have and some lack.
fn completeness(line: &Line) -> Vec<Warning> {
    let index = &line.index;
    let mut lacks = Vec::new();
    let with = |content| index.pings.iter().filter(|ping| ping.content.has(content)).count() as u64;
    if index.content.has(Content::SOUNDINGS) && index.content.has(Content::SNIPPETS) {
        let soundings = with(Content::SOUNDINGS);
        let snippets = with(Content::SNIPPETS);
        lacks.push((
            soundings.abs_diff(snippets),
            if soundings < snippets { "soundings" } else { "snippets" }.into(),
        ));
    }
    let sides = || index.channels.iter().filter(|(channel, _)| channel.kind.is_side_scan());
    for (channel, own) in sides() {
        let most = sides().filter(|(other, _)| other.band == channel.band).map(|(_, side)| side.traces).max();
        lacks.push((most.unwrap_or(0) - own.traces, format!("the {:?} side", channel.kind).to_lowercase()));
    }
    let lacks = lacks.into_iter().filter(|(count, _): &(u64, String)| *count > 0);
    lacks.map(|(count, part)| findings::incomplete_pings(part, counted(count, "ping"))).collect()
}
