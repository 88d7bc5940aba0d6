//! A line's navigation as the items of one stream for each quantity.

use std::ops::Range;

use swathe_model::{Attitude, Fix, Item, Origin, Quantity, Reading, Time, make};
use swathe_process::geodesy::Place;
use swathe_process::navigation::{Measure, Series};

use crate::survey::Line;

/// The samples of `series` within `window`.
pub(super) fn samples<'a>(series: &'a Series<f64>, window: &Range<Time>) -> &'a [(Time, f64)] {
    within(series.samples(), window)
}

fn within<'a, T>(samples: &'a [(Time, T)], window: &Range<Time>) -> &'a [(Time, T)] {
    let before = |end| samples.partition_point(|sample| sample.0 < end);
    &samples[before(window.start)..before(window.end.max(window.start))]
}

/// Times that cut all of time into one window for each of `starts`, which are in order.
pub(super) fn windows(starts: impl Iterator<Item = Time>) -> Vec<Range<Time>> {
    let cuts: Vec<_> = [Time(i64::MIN)].into_iter().chain(starts.skip(1)).chain([Time(i64::MAX)]).collect();
    cuts.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

/// The navigation of one line.
pub(super) struct Sensors<'a> {
    line: &'a Line,
    fixes: Vec<(Time, Place)>,
}

impl<'a> Sensors<'a> {
    pub fn new(line: &'a Line) -> Self {
        let fixes = line.navigation.track.iter().flat_map(|track| track.values.stretches().flatten());
        Self { line, fixes: fixes.collect() }
    }

    /// The first and the last time of its fixes and its motion.
    pub fn span(&self) -> Option<(Time, Time)> {
        let ends = self.fixes.first().zip(self.fixes.last()).map(|(first, last)| (first.0, last.0));
        let roll = self.line.navigation.series(Measure::Roll).map(|series| series.values.samples());
        let roll = roll.and_then(|samples| Some((samples.first()?.0, samples.last()?.0)));
        ends.into_iter().chain(roll).reduce(|a, b| (a.0.max(b.0), a.1.min(b.1)))
    }

    /// The items within `window`, in no order.
    pub fn items(&self, window: &Range<Time>) -> Vec<Item> {
        let navigation = &self.line.navigation;
        let mut items = Vec::new();
        if let Some(track) = &navigation.track {
            items.extend(within(&self.fixes, window).iter().map(|&(time, place)| {
                let mut fix = Fix::new(time, track.origin, place.into());
                let pose = self.line.pose(time);
                fix.height = navigation.value(Measure::Height, time);
                fix.speed = pose.speed;
                fix.course = pose.course;
                Item::Fix(fix)
            }));
        }
        let mut motion: Vec<(Time, Origin, Measure, f64)> = Vec::new();
        for (measure, series) in navigation.all_series() {
            let samples = samples(&series.values, window).iter();
            match measure {
                Measure::Height => {}
                Measure::Reading(Quantity::Tide) if self.line.options().tide.is_some() => {}
                Measure::Reading(quantity) => {
                    items.extend(
                        samples
                            .map(|&(time, value)| Reading::new(time, series.origin, quantity, value).into()),
                    );
                }
                _ => motion.extend(samples.map(|&(time, value)| (time, series.origin, measure, value))),
            }
        }
        motion.sort_by_key(|&(time, origin, ..)| (time, origin));
        items.extend(motion.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).map(|parts| {
            let part = |measure| parts.iter().find(|part| part.2 == measure).map(|part| part.3);
            let [roll, pitch, heave, heading] =
                [Measure::Roll, Measure::Pitch, Measure::Heave, Measure::Heading].map(part);
            Item::from(make!(Attitude { time: parts[0].0, origin: parts[0].1, roll, pitch, heave, heading }))
        }));
        items
    }
}
