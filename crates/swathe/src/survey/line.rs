//! One file with everything that is needed to position its pings.

use std::sync::{Arc, OnceLock};

use swathe_aux::Deviations;
use swathe_model::{Anchor, Installation, Ping, Pose, Position, Quantity, Time, make};
use swathe_process::bathymetry::Accuracies;
use swathe_process::crs::Source;
use swathe_process::geodesy::{Place, wrap};
use swathe_process::navigation::{Choice, Measure, Navigation, Streams};
use swathe_process::platform::Platform;
use swathe_process::ray::{Layers, Tracer};

use super::edits::LineEdits;
use super::{Corrections, crs, sample_times};
use crate::index::{Index, Timeline};
use crate::{Processing, Result, Warning, findings};

/// One file with everything that is needed to position its pings.
pub struct Line {
    /// What it holds, and where.
    pub index: Index,
    /// Its navigation, chosen and cleaned.
    pub navigation: Navigation,
    pub(super) corrections: Arc<Corrections>,
    pub(super) edits: LineEdits,
    /// The soundings that other lines contradict, in order, once a job has looked for them.
    pub(super) contradicted: std::sync::OnceLock<Vec<super::SoundingId>>,
    /// The usable profiles in the file.
    pub(super) tracers: Timeline<Tracer>,
    /// Which of the channels that the user chose it has.
    pub(super) chosen: Option<super::channels::Chosen>,
    /// Some of its positions are not longitudes and latitudes.
    pub(super) has_foreign_positions: bool,
    /// The file whose navigation stands in for its own.
    pub(super) lender: Option<String>,
    /// What was assumed in reading the post-processed navigation.
    pub(super) supplied_warnings: Vec<Warning>,
    /// The system in which its positions were recorded, unless that is WGS 84.
    pub(super) source: Option<Source>,
    /// How good the post-processed navigation is, in order of time.
    deviations: Vec<Deviations>,
    /// The bottom track and the gain of its side-scan, once they have been followed.
    pub(super) side_scan_profiles: OnceLock<Result<super::side_scan_pass::Profiles>>,
}

/// The last entry from before the ping at `index`, or the first if all come later.
pub(super) fn current<'a, T: 'a>(
    entries: impl Iterator<Item = &'a (usize, T)> + Clone,
    index: usize,
) -> Option<&'a T> {
    entries
        .clone()
        .take_while(|(from, _)| *from <= index)
        .last()
        .or(entries.into_iter().next())
        .map(|(_, entry)| entry)
}

impl Line {
    pub(super) fn new(
        mut index: Index,
        mut streams: Streams,
        corrections: &Arc<Corrections>,
    ) -> Result<Self> {
        let (corrections, mut supplied_warnings) = corrections.for_line(&index.input)?;
        let options = &corrections.options;
        let chosen = index.choose_channels(&options.channels)?;
        let supplied = corrections.add_navigation(&index, &mut streams, &mut supplied_warnings)?;
        let on_grid = |origin| matches!(streams.fixes(origin).0.first(), Some((_, Position::Grid { .. })));
        let choice = Choice {
            needed: &sample_times(&index),
            prefer: supplied.name.or(options.nav_source.as_deref()),
            layback_given: options.layback.or(options.cable_out).is_some_and(|metres| metres > 0.0),
            ..corrections.choice()
        };
        let navigation = Navigation::new(&streams, choice)
            .map_err(|error| findings::wrong_source_crs(error).refusal(&index.input))?;
        let source = crs::source(&navigation, &streams, choice);
        let has_foreign_positions = source.is_some() || streams.origins().into_iter().any(on_grid);
        let source_warnings = source.iter().flat_map(|source| crs::source_warnings(source, &navigation));
        supplied_warnings.extend(source_warnings.map(|warning| warning.in_file(&index.input)));
        let tracers = index
            .profiles
            .iter()
            .filter_map(|(from, profile)| Some((*from, Tracer::new(Layers::new(profile)?))));
        let tracers = tracers.collect();
        let edits = LineEdits::new(corrections.edits.as_ref(), &mut index)?;
        Ok(Self {
            index,
            edits,
            contradicted: Default::default(),
            navigation,
            corrections,
            tracers,
            has_foreign_positions,
            chosen,
            lender: None,
            supplied_warnings,
            source,
            deviations: supplied.deviations,
            side_scan_profiles: OnceLock::new(),
        })
    }

    /// Its options: those of its survey, under those that the project gives it.
    pub fn options(&self) -> &Processing {
        &self.corrections.options
    }

    /// What its vessel file states.
    pub(crate) fn vessel(&self) -> &swathe_aux::Vessel {
        &self.corrections.vessel
    }

    /// Fails, saying what would help, unless it has positions.
    pub fn require_positions(&self) -> Result<()> {
        let finding = match &self.navigation {
            Navigation { track: Some(_), .. } => return Ok(()),
            Navigation { needs_crs: true, .. } => crs::unnamed(&self.navigation),
            _ => findings::no_positions(),
        };
        Err(finding.refusal(&self.index.input))
    }

    /// Where a position that it holds is, such as a mark's.
    pub(crate) fn place_of(&self, position: Position) -> Option<Place> {
        let choice = self.corrections.choice();
        let places = Source::places(&[(Time(0), position)], choice.source_crs, choice.datum_grid).ok()??;
        places.first().map(|(_, place)| Place { longitude: wrap(place.longitude), ..*place })
    }

    /// The accuracies at `time`: the vessel's, under those that the post-processed navigation states.
    pub(super) fn accuracies(&self, time: Time) -> Accuracies {
        let next = self.deviations.partition_point(|deviations| deviations.time < time);
        let around = &self.deviations[next.saturating_sub(1)..self.deviations.len().min(next + 1)];
        let nearest = around.iter().min_by_key(|deviations| deviations.time.0.abs_diff(time.0));
        nearest.map_or(self.corrections.accuracies, |&Deviations { position, height, angles, .. }| {
            let [roll, pitch, heading] = angles;
            Accuracies { position, height, roll, pitch, heading, ..self.corrections.accuracies }
        })
    }

    /// The installation for the ping at `index`: the file's own, under the vessel file and `--draft`.
    pub fn installation(&self, index: usize) -> Installation {
        let head = self.index.pings.get(index).map_or(0, |ping| ping.id.head);
        let mut installation = self.index.stated_installation(index).installation;
        self.corrections.override_installation(&mut installation, head);
        installation
    }

    /// Whether its sonar is on a vehicle whose depth was recorded. A draft that the user gives says otherwise.
    pub fn is_submerged(&self) -> bool {
        self.navigation.series(Measure::Reading(Quantity::SensorDepth)).is_some()
            && !self.corrections.is_afloat()
    }

    /// The vessel or vehicle, with `installation`.
    pub fn platform(&self, installation: &Installation) -> Platform<'_> {
        Platform::new(&self.navigation, installation, self.is_submerged())
    }

    /// The navigation at `time` as it was recorded, with no lever arm or layback applied.
    pub fn pose(&self, time: Time) -> Pose {
        let navigation = &self.navigation;
        let track = self.navigation.track.as_ref();
        make!(Pose {
            position: navigation.place(time).map(Into::into),
            anchor: track.map_or(Anchor::default(), |track| track.origin.anchor),
            heading: navigation.value(Measure::Heading, time).map(|h| h.rem_euclid(std::f64::consts::TAU)),
            roll: navigation.value(Measure::Roll, time),
            pitch: navigation.value(Measure::Pitch, time),
            heave: navigation.value(Measure::Heave, time),
            depth: navigation.reading(Quantity::SensorDepth, time),
            altitude: navigation.reading(Quantity::Altitude, time),
            speed: track
                .and_then(|track| track.values.velocity(time, 2.0))
                .map(|[north, east]| north.hypot(east)),
            course: track
                .and_then(|track| track.values.course(time))
                .map(|c| c.rem_euclid(std::f64::consts::TAU)),
            cable_out: navigation.reading(Quantity::CableOut, time),
            layback: navigation.reading(Quantity::Layback, time),
        })
    }

    /// The profile for `ping`, which is at `index`: one of the user's if there are any, else the file's.
    pub fn tracer(&self, index: usize, ping: &Ping) -> Option<&Tracer> {
        self.corrections
            .cast(ping.time, || self.navigation.place(ping.time))
            .map(|cast| &cast.tracer)
            .or_else(|| current(self.tracers.iter(), index))
    }

    /// The user's cast whose tracer has these very `points`.
    pub(crate) fn supplied_cast(
        &self,
        points: &[swathe_model::ProfilePoint],
    ) -> Option<swathe_model::Profile> {
        let cast =
            self.corrections.casts.iter().find(|cast| std::ptr::eq(cast.tracer.layers().points(), points))?;
        Some(make!(swathe_model::Profile {
            time: cast.time,
            position: cast.place.map(Into::into),
            points: points.into()
        }))
    }

    pub(super) fn memory(&self) -> usize {
        // A profile in use comes with a few tables of rays.
        self.index.memory()
            + self.navigation.memory()
            + size_of_val(&self.deviations[..])
            + (512 << 10) * self.tracers.len()
    }
}
