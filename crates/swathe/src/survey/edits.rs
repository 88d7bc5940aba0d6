//! The edits of one line, matched to its pings.

use std::collections::BTreeMap;
use std::ops::Range;

use swathe_aux::{BeamName, Change, Edits, PingName, Verdict};
use swathe_model::{Item, PingId, Time};
use swathe_process::bathymetry::{Flags, Review, Sounding};

use super::{File, Line};
use crate::index::{Index, PingEntry};
use crate::monitor::counted;
use crate::{Result, Warning, findings};

/// An edit's time may be this far from that of the only ping with its numbers, s. The items of a ping can be
/// stamped apart, and a time that is typed can lack its fraction.
const NEAR_TIME: f64 = 1.0;
/// Where a recorder repeats its numbers, the time alone tells pings apart, and has to be within this, s.
const SAME_TIME: f64 = 1e-3;

/// A stretch of the bottom track that a person drew.
struct BottomStretch {
    pings: Range<usize>,
    times: [Time; 2],
    altitudes: [f64; 2],
}

/// What the edits file says of one line.
#[derive(Default)]
pub(super) struct LineEdits {
    /// By the place of their ping in the index.
    verdicts: BTreeMap<usize, BTreeMap<BeamName, Verdict>>,
    /// In the order of the file.
    bottom: Vec<BottomStretch>,
    /// The rows of the file that name pings which the line lacks.
    unmatched: Vec<usize>,
}

/// Finds pings by their names.
struct Finder<'a> {
    pings: &'a [PingEntry],
    /// Their places, in order of ping number and then of time.
    sorted: Vec<usize>,
}

/// Tables have no column for the device or the sequence, so a name that leaves them at 0 fits any.
fn fits(named: PingId, own: PingId) -> bool {
    named.head == own.head
        && named.swath == own.swath
        && named.band == own.band
        && (named.device == 0 || named.device == own.device)
        && (named.sequence == 0 || named.sequence == own.sequence)
}

impl<'a> Finder<'a> {
    fn new(pings: &'a [PingEntry]) -> Self {
        let mut sorted: Vec<_> = (0..pings.len()).collect();
        sorted.sort_by_key(|&place| (pings[place].id.number, pings[place].time));
        Self { pings, sorted }
    }

    fn ping(&self, name: &PingName) -> Option<usize> {
        let before = |seconds: f64| {
            let key = (name.id.number, name.time.after(seconds));
            self.sorted.partition_point(|&place| (self.pings[place].id.number, self.pings[place].time) < key)
        };
        let near = self.sorted[before(-NEAR_TIME)..before(NEAR_TIME)].iter().copied();
        let candidates = near.filter(|&place| fits(name.id, self.pings[place].id));
        let apart = |place: usize| self.pings[place].time.since(name.time).abs();
        let rank = |place: usize| (apart(place) > SAME_TIME, self.pings[place].id != name.id);
        let best =
            candidates.clone().min_by(|&a, &b| rank(a).cmp(&rank(b)).then(apart(a).total_cmp(&apart(b))))?;
        (apart(best) <= SAME_TIME || candidates.count() == 1).then_some(best)
    }

    /// The pings from one to another, with the other heads of both. Where the file lacks an end, as when it was
    /// cut short, the times decide.
    fn range(&self, ends: &[PingName; 2]) -> Option<Range<usize>> {
        let (Some(first), Some(last)) = (self.ping(&ends[0]), self.ping(&ends[1])) else {
            let mut times = ends.map(|end| end.time);
            times.sort_unstable();
            let times = times[0].after(-SAME_TIME)..=times[1].after(SAME_TIME);
            let is_within = |ping: &PingEntry| times.contains(&ping.time);
            return Some(self.pings.iter().position(is_within)?..self.pings.iter().rposition(is_within)? + 1);
        };
        let start = first.min(last);
        let end = first.max(last);
        let is_twin = |own: usize, other: &PingEntry| {
            let own = &self.pings[own];
            other.id.number == own.id.number
                && other.id.head != own.id.head
                && other.time.since(own.time).abs() <= SAME_TIME
        };
        let earlier = self.pings[..start].iter().rev().take_while(|other| is_twin(start, other)).count();
        let later = self.pings[end + 1..].iter().take_while(|other| is_twin(end, other)).count();
        Some(start - earlier..end + later + 1)
    }
}

impl LineEdits {
    /// Takes those of `edits` that are for the file of `index`, and leaves its pings out where they say so.
    pub fn new(edits: Option<&Edits>, index: &mut Index) -> Result<Self> {
        let mut own = Self::default();
        let Some(edits) = edits else { return Ok(own) };
        let line = index.input.fingerprint()?;
        let finder = Finder::new(&index.pings);
        let mut left_out = Vec::new();
        for (row, edit) in edits.iter().filter(|(_, edit)| edit.line == line) {
            let matched = match &edit.change {
                Change::Soundings { verdict, ping, beams } => finder.ping(ping).map(|place| {
                    own.verdicts.entry(place).or_default().extend(beams.iter().map(|&beam| (beam, *verdict)));
                }),
                Change::LeaveOut { pings } => finder.range(pings).map(|range| left_out.push(range)),
                Change::Bottom { pings: ends, altitudes } => finder.range(ends).map(|pings| {
                    let times =
                        ends.map(|end| finder.ping(&end).map_or(end.time, |at| finder.pings[at].time));
                    own.bottom.push(BottomStretch { pings, times, altitudes: *altitudes });
                }),
            };
            if matched.is_none() {
                own.unmatched.push(row);
            }
        }
        index.leave_out(&left_out);
        Ok(own)
    }

    /// Gives `apply` each of the soundings or detections of the ping at `index` that has a verdict.
    fn judge<T>(&self, index: usize, all: &mut [T], beam: fn(&T) -> u32, apply: fn(&mut T, Verdict)) {
        let Some(verdicts) = self.verdicts.get(&index) else { return };
        let mut ranks = BTreeMap::<u32, u32>::new();
        for one in all {
            let beam = beam(one);
            let rank = ranks.entry(beam).or_default();
            if let Some(&verdict) = verdicts.get(&BeamName { beam, rank: *rank }) {
                apply(one, verdict);
            }
            *rank += 1;
        }
    }

    /// Applies the verdicts to the cleaned soundings of the ping at `index`. They come after the filters, so that
    /// an edit changes only the soundings that it names.
    pub fn review(&self, index: usize, soundings: &mut [Sounding]) {
        let apply = |sounding: &mut Sounding, verdict| match verdict {
            Verdict::Reject => sounding.flags.set(Flags::REJECTED, true),
            Verdict::Restore | Verdict::Designate => {
                sounding.flags = Flags::default();
                sounding.review =
                    if verdict == Verdict::Restore { Review::Restored } else { Review::Designated };
            }
        };
        self.judge(index, soundings, |sounding| sounding.beam, apply);
    }
}

impl Line {
    /// The altitude that the edits file gives the side-scan at the ping at `index`, m.
    pub fn edited_altitude(&self, index: usize) -> Option<f64> {
        let stretch = self.edits.bottom.iter().rfind(|stretch| stretch.pings.contains(&index))?;
        let BottomStretch { times: [start, end], altitudes: [first, last], .. } = *stretch;
        let share = self.index.pings[index].time.since(start) / end.since(start);
        Some(if share.is_finite() { first + (last - first) * share.clamp(0.0, 1.0) } else { first })
    }

    /// Puts the verdicts on the ping at `index` into the quality flags of its detections, for a vendor's format.
    pub(crate) fn flag_edited_detections(&self, index: usize, items: &mut [Item]) {
        for item in items {
            if let Item::Swath(swath) = item {
                self.edits.judge(
                    index,
                    &mut swath.detections,
                    |detection| detection.beam,
                    |detection, verdict| detection.rejected = verdict == Verdict::Reject,
                );
            }
        }
    }

    /// The warnings about edits that name pings which it lacks, or that leave it none.
    pub(super) fn edit_warnings(&self) -> Vec<Warning> {
        let unmatched = &self.edits.unmatched;
        let pings = &self.index.pings;
        let is_emptied = !pings.is_empty() && pings.iter().all(PingEntry::is_left_out);
        let unmatched =
            unmatched.first().map(|row| findings::unmatched_edits(counted(unmatched.len(), "edit"), row));
        unmatched.into_iter().chain(is_emptied.then(findings::all_pings_left_out)).collect()
    }
}

/// The warning that none of `edits` is for any of `files`. Edits of other lines beside theirs are usual.
pub(super) fn foreign_warning(edits: &Edits, files: &[File]) -> Option<Warning> {
    let is_input =
        |line: String| files.iter().any(|file| file.overview.summary.fingerprint.as_ref() == Some(&line));
    let lines: std::collections::BTreeSet<_> = edits.iter().map(|(_, edit)| edit.line).collect();
    let is_foreign =
        !lines.is_empty() && !files.is_empty() && !lines.iter().any(|line| is_input(line.to_string()));
    is_foreign.then(findings::foreign_edits)
}
