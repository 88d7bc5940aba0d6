//! Findings from the times and numbers of pings.

use std::collections::BTreeMap;

use swathe_process::navigation::Measure;
use swathe_process::statistics::median;

use super::Finding;
use crate::index::{Content, PingEntry};
use crate::monitor::{counted, grouped};
use crate::survey::Line;

/// A pause between pings is a gap when it is longer than this many usual intervals, and this many seconds.
const GAP: (f64, f64) = (10.0, 2.0);
/// No digital survey is older.
const FIRST_YEAR: u16 = 1980;

/// Consecutive pings of one sonar, between which something is amiss.
type Pair<'a> = (&'a PingEntry, &'a PingEntry);

pub(super) fn findings(line: &Line) -> Vec<Finding> {
    let (pings, mut found) = (&line.index.pings, Vec::new());
    // Sonars in one file count and ping on their own.
    let mut sonars = BTreeMap::<_, Vec<&PingEntry>>::new();
    for ping in pings {
        let down = [Content::SUB_BOTTOM, Content::ECHOGRAM].map(|only| ping.content == only);
        sonars.entry((ping.id.device, ping.id.head, down)).or_default().push(ping);
    }
    let (mut gaps, mut jumps, mut dropped) =
        (Vec::<Pair>::new(), Vec::<Pair>::new(), Vec::<(Pair, u32)>::new());
    for pings in sonars.values() {
        let pairs = || pings.windows(2).map(|pair| (pair[0], pair[1]));
        let step = |(a, b): Pair| b.id.number.wrapping_sub(a.id.number);
        let interval = median(pairs().map(|(a, b)| b.time.since(a.time)).filter(|&s| s > 0.0)).unwrap_or(0.0);
        let usual = median(pairs().map(step).filter(|&step| step > 0).map(f64::from)).unwrap_or(1.0) as u32;
        for pair in pairs() {
            let pause = pair.1.time.since(pair.0.time);
            // A number that leaps much further than the time allows was set anew, and no pings are lost.
            let lost = (step(pair) / usual).saturating_sub(1);
            if lost > 0 && f64::from(lost) * interval < 4.0 * pause {
                dropped.push((pair, lost));
            }
            if pause < -0.5 * interval {
                jumps.push(pair);
            } else if pause > (GAP.0 * interval).max(GAP.1) {
                gaps.push(pair);
            }
        }
    }
    if let Some(((first, _), _)) = dropped.first() {
        let (lost, places) =
            (dropped.iter().map(|(_, lost)| u64::from(*lost)).sum::<u64>(), counted(dropped.len(), "place"));
        found.push(Finding::new(
            "dropped-pings",
            format!(
                "the numbers skip {} in {places}, first after ping {}",
                counted(lost, "ping"),
                first.id.number
            ),
        ));
    }
    for (code, what, pairs) in
        [("time-gaps", "the pings pause", gaps), ("time-jumps", "the clock steps back", jumps)]
    {
        if let Some((a, b)) = pairs.first() {
            let (times, seconds) = (counted(pairs.len(), "time"), b.time.since(a.time).abs());
            found.push(Finding::new(
                code,
                format!(
                    "{what} {times}, first by {seconds:.1} s after ping {} at {:.1}",
                    a.id.number, a.time
                ),
            ));
        }
    }
    let mut early = pings.iter().filter(|ping| ping.time.civil().year < FIRST_YEAR);
    if let Some(first) = early.next() {
        found.push(Finding::new(
            "implausible-date",
            format!(
                "the date is before {FIRST_YEAR} in {}, such as {:.0}",
                counted(early.count() + 1, "ping"),
                first.time
            ),
        ));
    }
    found.extend(coverage(line));
    found.extend(completeness(line));
    found
}

/// Pings for whose times there is no position, or no motion.
fn coverage(line: &Line) -> Vec<Finding> {
    let (pings, navigation, mut found) = (&line.index.pings, &line.navigation, Vec::new());
    let mut report = |code, what: &str, lacks: &dyn Fn(&PingEntry) -> bool| {
        let mut lacking = pings.iter().filter(|ping| lacks(ping));
        if let Some(first) = lacking.next() {
            let (count, all) = (grouped(lacking.count() as u64 + 1), counted(pings.len(), "ping"));
            found.push(Finding::new(
                code,
                format!("there is no {what} for {count} of {all}, first at {:.1}", first.time),
            ));
        }
    };
    if let Some(track) = &navigation.track {
        report("unplaced-pings", "position", &|ping| !track.values.covers(ping.time));
    }
    let fitted: Vec<_> = [Measure::Heading, Measure::Roll, Measure::Heave]
        .into_iter()
        .filter_map(|m| navigation.series(m))
        .collect();
    report("motion-gaps", "heading or motion", &|ping| {
        fitted.iter().any(|series| series.values.around(ping.time).is_none())
    });
    found
}

/// Records that most pings have and some lack.
fn completeness(line: &Line) -> Vec<Finding> {
    let (index, mut lacks) = (&line.index, Vec::new());
    let with = |content| index.pings.iter().filter(|ping| ping.content.has(content)).count() as u64;
    if index.content.has(Content::SOUNDINGS) && index.content.has(Content::SNIPPETS) {
        let (soundings, snippets) = (with(Content::SOUNDINGS), with(Content::SNIPPETS));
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
    lacks
        .map(|(count, what)| {
            Finding::new("incomplete-pings", format!("it lacks {what} in {}", counted(count, "ping")))
        })
        .collect()
}
