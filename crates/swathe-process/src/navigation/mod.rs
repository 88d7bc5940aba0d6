//! From the measurements in a file to position and motion at any instant.

mod series;
mod streams;
mod track;

pub use series::Series;
pub(crate) use series::count_until;
pub use streams::{Measure, Streams};
use swathe_model::{Origin, Position, Quantity, Time};
pub use track::{Track, TrackFaults};

use crate::crs::{CrsError, Projection};
use crate::geodesy::Place;

/// A series, and the stream that it came from.
#[derive(Clone, Debug)]
pub struct Chosen<T> {
    /// The stream.
    pub origin: Origin,
    /// Its values.
    pub values: T,
}

/// How to choose among the streams of a file.
#[derive(Clone, Copy, Debug, Default)]
pub struct Choice<'a> {
    /// Instants at which values will be needed. A stream that covers few of them gives way to the next.
    pub needed: &'a [Time],
    /// The streams to prefer, between commas: each by its name, or by its full name with device and port.
    pub prefer: Option<&'a str>,
    /// The grid of positions that are not geographic, in place of the one that the file names.
    pub source_crs: Option<u32>,
}

impl Choice<'_> {
    /// Where `origin` stands among the streams that the user prefers; a full name goes before a shared one.
    fn preference(&self, origin: Origin) -> Option<(usize, bool)> {
        let mut names = self.prefer?.split(',').map(str::trim).enumerate();
        let full_name = origin.to_string();
        let (place, name) = names.find(|&(_, name)| name == origin.name || name == full_name)?;
        Some((place, name != full_name))
    }

    /// The first candidate, by name and then rank, that covers nearly as much as any.
    fn pick<T>(
        &self,
        mut origins: Vec<Origin>,
        mut build: impl FnMut(Origin) -> Option<T>,
        covers: impl Fn(&T, Time) -> bool,
    ) -> Option<Chosen<T>> {
        origins.sort_by_key(|origin| (self.preference(*origin).unwrap_or((usize::MAX, true)), *origin));
        let mut best: Option<(usize, Chosen<T>)> = None;
        for origin in origins {
            let Some(values) = build(origin) else { continue };
            let covered = self.needed.iter().filter(|&&time| covers(&values, time)).count();
            if best.as_ref().is_none_or(|(most, _)| covered * 4 > most * 5) {
                best = Some((covered, Chosen { origin, values }));
            }
            if covered * 5 >= self.needed.len() * 4 || self.preference(origin).is_some() {
                break;
            }
        }
        best.map(|(_, chosen)| chosen)
    }
}

/// One series for each quantity.
#[derive(Clone, Debug, Default)]
pub struct Navigation {
    /// The positions.
    pub track: Option<Chosen<Track>>,
    /// Some positions are on a grid that nothing names.
    pub needs_crs: bool,
    /// Series that were refused because too many of their values cannot be right, with the largest value.
    pub refused: Vec<(Measure, f64)>,
    series: Vec<(Measure, Chosen<Series<f64>>)>,
}

impl Navigation {
    /// Chooses and cleans the positions alone.
    pub fn of_positions(streams: &Streams, choice: Choice<'_>) -> Result<Self, CrsError> {
        let (mut navigation, mut failure) = (Self::default(), None);
        navigation.track = choice.pick(
            streams.origins(),
            |origin| {
                let (fixes, held_until) = streams.fixes(origin);
                match geographic(fixes, choice.source_crs) {
                    Ok(Some(places)) => return Track::new(places, held_until),
                    Ok(None) => navigation.needs_crs = true,
                    Err(error) => failure = Some(error),
                }
                None
            },
            |track, time| track.covers(time),
        );
        failure.filter(|_| navigation.track.is_none()).map_or(Ok(navigation), Err)
    }

    /// Chooses and cleans the streams.
    pub fn new(streams: &Streams, choice: Choice<'_>) -> Result<Self, CrsError> {
        let mut navigation = Self::of_positions(streams, choice)?;
        let stationary = navigation.track.as_ref().is_some_and(|track| track.values.faults().stationary);
        for measure in streams.measures() {
            let mut refused = None;
            // Ping headers have a place for every sensor, which holds zero where none is fitted. A sonar that
            // stands still has no course to use instead, so there a heading of zero is taken to be north.
            let believed = measure == Measure::Heading && stationary;
            let unfitted = |origin: Origin| {
                origin == Origin::ping_headers(origin.anchor)
                    && !believed
                    && streams.values(origin, measure).iter().all(|(_, value)| *value == 0.0)
            };
            let build = |origin| match plausible(measure, streams.values(origin, measure)) {
                _ if unfitted(origin) => None,
                Ok(values) => Series::new(values, measure.gap()),
                Err(largest) => refused.replace(largest).and(None),
            };
            match choice.pick(streams.origins(), build, |series, time| series.at(time).is_some()) {
                Some(chosen) => navigation.series.push((measure, chosen)),
                None => navigation.refused.extend(refused.map(|largest| (measure, largest))),
            }
        }
        Ok(navigation)
    }

    /// The series of `measure`.
    pub fn series(&self, measure: Measure) -> Option<&Chosen<Series<f64>>> {
        self.series.iter().find(|(held, _)| *held == measure).map(|(_, chosen)| chosen)
    }

    /// Every series.
    pub fn all_series(&self) -> impl Iterator<Item = (Measure, &Chosen<Series<f64>>)> {
        self.series.iter().map(|(measure, chosen)| (*measure, chosen))
    }

    /// The value of `measure` at `time`. Headings are interpolated across north.
    pub fn value(&self, measure: Measure, time: Time) -> Option<f64> {
        let series = &self.series(measure)?.values;
        if measure == Measure::Heading { series.angle_at(time) } else { series.at(time) }
    }

    /// The value of a sensor's `quantity` at `time`.
    pub fn reading(&self, quantity: Quantity, time: Time) -> Option<f64> {
        self.value(Measure::Reading(quantity), time)
    }

    /// Roughly how much memory it takes, in bytes.
    pub fn memory(&self) -> usize {
        let fixes =
            self.track.iter().flat_map(|track| track.values.stretches()).map(|fixes| 32 * fixes.len());
        fixes.chain(self.all_series().map(|(_, series)| size_of_val(series.values.samples()))).sum()
    }

    /// The position at `time`.
    pub fn place(&self, time: Time) -> Option<Place> {
        self.track.as_ref()?.values.at(time)
    }
}

/// Fixes as places; `None` if they are on a grid that is not known.
fn geographic(
    fixes: &[(Time, Position)],
    source_crs: Option<u32>,
) -> Result<Option<Vec<(Time, Place)>>, CrsError> {
    let (mut places, mut unknown, mut grids) = (Vec::with_capacity(fixes.len()), 0, Vec::<Projection>::new());
    for &(time, position) in fixes {
        match position {
            Position::Geographic { longitude, latitude } => {
                places.push((time, Place { longitude, latitude }))
            }
            Position::Grid { x, y, epsg } => {
                let Some(epsg) = source_crs.or(epsg) else {
                    unknown += 1;
                    continue;
                };
                if grids.iter().all(|grid| grid.epsg() != epsg) {
                    grids.push(Projection::around(epsg, [x, y])?);
                }
                let grid = grids.iter().find(|grid| grid.epsg() == epsg);
                places.extend(grid.and_then(|grid| grid.place([x, y])).map(|place| (time, place)));
            }
        }
    }
    Ok((unknown <= places.len()).then_some(places))
}

/// The values that can be right; the largest value instead, if more than one in twenty of an angle cannot.
fn plausible(measure: Measure, values: &[(Time, f64)]) -> Result<Vec<(Time, f64)>, f64> {
    let kept: Vec<_> = values.iter().filter(|(_, value)| value.abs() <= measure.limit()).copied().collect();
    let lost = values.len() - kept.len();
    if matches!(measure, Measure::Roll | Measure::Pitch | Measure::Heading)
        && lost > 1
        && lost * 20 > values.len()
    {
        return Err(values.iter().fold(0.0, |largest, (_, value)| value.abs().max(largest)));
    }
    Ok(kept)
}
