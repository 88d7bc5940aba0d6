//! From the measurements in a file to position and motion at any instant.

mod agreement;
mod choice;
mod clock;
mod doubt;
mod series;
mod streams;
mod tow;
mod track;

pub use agreement::Agreement;
pub use choice::Choice;
use choice::precedence;
pub use doubt::Doubt;
pub use series::Series;
pub(crate) use series::count_until;
pub use streams::{Measure, Streams};
use swathe_model::{Origin, Quantity, Time};
pub use track::{Track, TrackFaults};

use crate::crs::{CrsError, Source, looks_like_degrees};
use crate::geodesy::Place;

/// A series, and the stream that it came from.
#[derive(Clone, Debug)]
pub struct Chosen<T> {
    /// The stream.
    pub origin: Origin,
    /// Its values.
    pub values: T,
}

/// One series for each quantity.
#[derive(Clone, Debug, Default)]
pub struct Navigation {
    /// The positions.
    pub track: Option<Chosen<Track>>,
    /// Some positions are on a grid that nothing names.
    pub needs_crs: bool,
    /// Those are surely longitudes and latitudes.
    pub looks_like_degrees: bool,
    /// Series that were refused because too many of their values cannot be right, with the largest value.
    pub refused: Vec<(Measure, f64)>,
    /// What is in doubt about the positions in use.
    pub doubts: Vec<Doubt>,
    /// The other streams of positions that are more than copies of those in use.
    pub alternatives: Vec<Origin>,
    /// Each stream in use for heading or motion, with those of its kind from other devices or ports.
    pub second_sensors: Vec<(Origin, Vec<Origin>)>,
    /// The names that the user prefers, and that no stream has.
    pub unmatched: Vec<String>,
    /// Every stream that holds positions, in order of preference.
    pub position_origins: Vec<Origin>,
    series: Vec<(Measure, Chosen<Series<f64>>)>,
}

impl Navigation {
    /// Chooses and cleans the positions alone.
    pub fn of_positions(streams: &Streams, choice: Choice<'_>) -> Result<Self, CrsError> {
        let mut navigation = Self::default();
        let mut failure = None;
        navigation.track = choice.pick(
            choice.position_order(streams),
            |origin| {
                let (fixes, held_until) = streams.fixes(origin);
                match Source::places(fixes, choice.source_crs, choice.datum_grid) {
                    Ok(Some(places)) => return Track::new(places, held_until),
                    Ok(None) => {
                        navigation.needs_crs = true;
                        navigation.looks_like_degrees |= looks_like_degrees(fixes);
                    }
                    Err(error) => failure = Some(error),
                }
                None
            },
            |track, time| track.covers(time),
        );
        navigation.review(streams, choice);
        failure.filter(|_| navigation.track.is_none()).map_or(Ok(navigation), Err)
    }

    /// Lets the user say whose position the pings hold, and keeps the doubts that bear on the positions in use.
    fn review(&mut self, streams: &Streams, choice: Choice<'_>) {
        let origins = streams.position_origins();
        let used = self.track.as_ref().map(|track| track.origin).or(origins.first().copied());
        let Some(used) = used else { return };
        self.position_origins = choice::distinct(origins.iter().copied());
        let undecided = choice::is_in_pings(used) && !choice.names_positions(streams);
        let bears = |doubt: &&Doubt| match doubt {
            Doubt::Clock { .. } | Doubt::Frozen => true,
            Doubt::WhosePosition { .. } => undecided && !choice.layback_given,
            _ => undecided && used == tow::TOWFISH,
        };
        self.doubts = streams.doubts().iter().filter(bears).copied().collect();
        // Ping headers hold copies of the last fix, or positions that have been compared already.
        let is_copied = |origin| choice::is_in_pings(used) && tow::coincide(streams, used, origin);
        let is_choice = |&origin: &Origin| {
            !choice::same_name(origin, used) && !choice::is_in_pings(origin) && !is_copied(origin)
        };
        self.alternatives = choice::distinct(origins.into_iter().filter(is_choice));
        if let Some(track) = &mut self.track {
            track.origin = choice.stated_owner(track.origin);
            let mut known = streams.origins();
            known.push(track.origin);
            self.unmatched = choice.unmatched(&known).into_iter().map(String::from).collect();
        }
    }

    fn find_second_sensors(&mut self, streams: &Streams) {
        for measure in [Measure::Heading, Measure::Roll] {
            let Some(used) = self.series(measure).map(|series| series.origin) else { continue };
            let mut others = streams.origins();
            others.retain(|&other| {
                other != used && other.rank == used.rank && !streams.values(other, measure).is_empty()
            });
            others.sort_by_key(|&other| precedence(other));
            if !others.is_empty() && self.second_sensors.iter().all(|(known, _)| *known != used) {
                self.second_sensors.push((used, others));
            }
        }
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
            match choice
                .pick(choice.order(streams.origins()), build, |series, time| series.at(time).is_some())
            {
                Some(chosen) => navigation.series.push((measure, chosen)),
                None => navigation.refused.extend(refused.map(|largest| (measure, largest))),
            }
        }
        navigation.find_second_sensors(streams);
        Ok(navigation)
    }

    /// The series of `measure`.
    pub fn series(&self, measure: Measure) -> Option<&Chosen<Series<f64>>> {
        self.series.iter().find(|(held, _)| *held == measure).map(|(_, chosen)| chosen)
    }

    /// Whether it has heights above the ellipsoid.
    pub fn has_heights(&self) -> bool {
        self.series(Measure::Height).or(self.series(Measure::Reading(Quantity::MeanHeight))).is_some()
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
