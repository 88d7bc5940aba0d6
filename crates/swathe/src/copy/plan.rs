//! Which records go into which output.

use std::ops::Range;

use swathe_format::{Format, Role};
use swathe_model::Time;

use super::inventory::{Entry, Inventory};
use super::options::Split;

/// All navigation this near to a kept ping is kept, s. It covers the ping's travel time, the latency of
/// sensors, and the span over which a course is taken.
const MARGIN: f64 = 5.0;
/// Every time.
const ALWAYS: Range<Time> = Time(i64::MIN)..Time(i64::MAX);

/// The records of one file, and which of them were asked for.
pub(super) struct Choice {
    pub inventory: Inventory,
    /// For each entry, whether it was asked for.
    pub wanted: Vec<bool>,
    /// For each series, whether it is left out even where an output needs it.
    pub banned: Vec<bool>,
    /// Whether water column is to be taken out of records that hold more than that.
    pub strip: bool,
    /// Stretches of entries whose navigation is not for the wanted pings, whatever its time.
    pub foreign: Vec<Range<usize>>,
    /// Whether any of its pings has the time, number and place that were asked for.
    pub selects_pings: bool,
}

impl Choice {
    /// Whether `places` are the whole of an undamaged file, but for its catalogue.
    pub fn is_whole(&self, places: &[u32]) -> bool {
        let others = self.inventory.series.iter().filter(|series| series.role != Role::Catalogue);
        !self.strip
            && self.inventory.damage.is_empty()
            && others.map(|series| series.entries.len()).sum::<usize>() == places.len()
    }

    /// Those of `places`, which are in order of time, that `key` puts within `window`.
    fn within<'a>(&self, places: &'a [u32], window: &Range<Time>, key: impl Fn(Time) -> Time) -> &'a [u32] {
        let before = |end| places.partition_point(|&place| key(self.inventory.entry(place).time) < end);
        &places[before(window.start)..before(window.end)]
    }

    /// The entries whose nearest ping is within `window`, in order of time.
    fn around_pings(&self, window: &Range<Time>) -> &[u32] {
        self.within(&self.inventory.by_time, window, |time| self.inventory.nearest_ping(time))
    }

    fn is_ping(&self, place: u32) -> bool {
        self.inventory.series_of(self.inventory.entry(place)).role == Role::Ping
    }

    /// The first and the last time of each unbroken run of wanted pings within `window`.
    fn runs(&self, window: &Range<Time>) -> Vec<(Time, Time)> {
        let pings: Vec<u32> =
            self.around_pings(window).iter().copied().filter(|&place| self.is_ping(place)).collect();
        let time = |place: &u32| self.inventory.entry(*place).time;
        let mut runs = Vec::<(Time, Time)>::new();
        let mut running = false;
        for ping in pings.chunk_by(|a, b| time(a) == time(b)) {
            let wanted = ping.iter().any(|&place| self.wanted[place as usize]);
            match runs.last_mut() {
                Some(run) if wanted && running => run.1 = time(&ping[0]),
                _ if wanted => runs.push((time(&ping[0]), time(&ping[0]))),
                _ => {}
            }
            running = wanted;
        }
        runs
    }

    /// The wanted entries of `window`, the navigation around `runs`, and what those need to be read: in the
    /// order of the file.
    fn members(&self, window: &Range<Time>, runs: &[(Time, Time)]) -> Vec<u32> {
        let inventory = &self.inventory;
        let Some((start, end)) = inventory.span() else { return Vec::new() };
        let allowed = || inventory.series.iter().zip(&self.banned).filter(|pair| !pair.1).map(|pair| pair.0);
        let mut members = self.around_pings(window).to_vec();
        members.retain(|&place| self.wanted[place as usize]);
        for &(first, last) in runs {
            let near = first.after(-MARGIN)..last.after(MARGIN);
            for series in allowed()
                .filter(|series| series.role == Role::Navigation && near.start <= end && start < near.end)
            {
                members.extend(self.within(&series.entries, &near, |time| time));
                // A slow sensor has nothing so near.
                let before = |end| series.entries.partition_point(|&place| inventory.entry(place).time < end);
                members.extend(series.entries[..before(first)].last());
                members.extend(series.entries.get(before(last.after(1e-9))));
            }
        }
        members.retain(|&place| !self.foreign.iter().any(|stretch| stretch.contains(&(place as usize))));
        members.sort_unstable();
        members.dedup();

        let latest = |places: &[u32], before: u32| {
            places[..places.partition_point(|&place| place < before)].last().copied()
        };
        let setups: Vec<_> =
            allowed().filter(|series| matches!(series.role, Role::Header | Role::Setup)).collect();
        let givers: Vec<_> = inventory.series.iter().filter(|series| series.traits.gives_settings).collect();
        let needy = members
            .iter()
            .filter(|&&place| inventory.series_of(inventory.entry(place)).traits.needs_settings);
        let mut needed: Vec<u32> = needy
            .filter_map(|&place| givers.iter().filter_map(|series| latest(&series.entries, place + 1)).max())
            .collect();
        let mut next = 0;
        for &place in &members {
            if place != next {
                let skipped = setups.iter().filter_map(|series| latest(&series.entries, place));
                needed.extend(skipped.filter(|&setup| setup >= next));
            }
            next = place + 1;
        }
        members.extend(needed);
        members.sort_unstable();
        members.dedup();
        members
    }
}

/// The records of one output: for each input, the places of its entries in the order of the file.
pub(super) struct Part(pub Vec<Vec<u32>>);

impl Part {
    /// The output that holds the pings of `window`.
    pub fn new(choices: &[Choice], window: &Range<Time>) -> Self {
        let runs: Vec<_> = choices.iter().flat_map(|choice| choice.runs(window)).collect();
        Self(choices.iter().map(|choice| choice.members(window, &runs)).collect())
    }

    fn entries<'a>(&'a self, choices: &'a [Choice]) -> impl Iterator<Item = (&'a Inventory, &'a Entry)> {
        let inputs = self.0.iter().zip(choices.iter().map(|choice| &choice.inventory));
        inputs.flat_map(|(places, inventory)| {
            places.iter().map(move |&place| (inventory, inventory.entry(place)))
        })
    }

    /// The bytes of its file, unless records turn out to be there twice or a setup must be repeated.
    fn size(&self, choices: &[Choice], format: &dyn Format) -> u64 {
        let records = self.0.iter().map(|places| places.len() as u64).sum();
        let bytes: u64 = self.entries(choices).map(|(_, entry)| u64::from(entry.length)).sum();
        bytes + format.binder().map_or(0, |binder| binder.overhead(records))
    }
}

/// The window of each output, in order. They cover all time, and each holds something that is wanted.
pub(super) fn windows(choices: &[Choice], split: Option<Split>, format: &dyn Format) -> Vec<Range<Time>> {
    let Some(split) = split else { return vec![ALWAYS] };
    let times = |pings_only: bool| {
        let mut times = Vec::new();
        for choice in choices {
            let places = choice.inventory.by_time.iter().copied();
            let places = places
                .filter(|&place| choice.wanted[place as usize] && (!pings_only || choice.is_ping(place)));
            times.extend(
                places.map(|place| choice.inventory.nearest_ping(choice.inventory.entry(place).time)),
            );
            times.dedup();
        }
        times.sort_unstable();
        times.dedup();
        times
    };
    // An output may start at any of these.
    let cuts = Some(times(true)).filter(|cuts| !cuts.is_empty()).unwrap_or_else(|| times(false));
    let window = |from: usize, to: usize| {
        (if from == 0 { ALWAYS.start } else { cuts[from] })..cuts.get(to).copied().unwrap_or(ALWAYS.end)
    };
    let mut windows = Vec::new();
    let mut from = 0;
    while from < cuts.len() {
        let fits = |to: usize| {
            to <= cuts.len()
                && split.seconds.is_none_or(|most| cuts[to - 1].since(cuts[from]) < most)
                && split
                    .bytes
                    .is_none_or(|most| Part::new(choices, &window(from, to)).size(choices, format) <= most)
        };
        // Steps that double and then halve, so that the work follows the size of the output.
        let mut to = from + 1;
        let mut step = 1;
        let mut growing = true;
        while step > 0 {
            let fit = fits(to + step);
            to += if fit { step } else { 0 };
            growing &= fit;
            step = if growing { step * 2 } else { step / 2 };
        }
        windows.push(window(from, to));
        from = to;
    }
    windows
}
