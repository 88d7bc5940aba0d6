//! The navigation of `--nav`, held against what a file itself recorded before it is used.

use std::path::Path;

use swathe_aux::{Deviations, Navigation as Supplied, TimeScale};
use swathe_model::{Anchor, Position, Quantity, Time};
use swathe_process::crs::{Source, System};
use swathe_process::navigation::{Agreement, Choice, Measure, Navigation, Streams};
use swathe_process::vector::{Rotation, Vector};

use super::corrections::{Corrections, assumed, unreadable};
use super::sample_times;
use crate::index::{Content, Index};
use crate::{Error, NavigationTime, Result, Warning, findings};

/// How far two good sources of positions can be apart, m: the distance that is a finding, and that which is an
/// error. On a vessel they differ by their noise and by lever arms that nobody stated.
const ON_A_VESSEL: [f64; 2] = [5.0, 50.0];
/// Under water one may be the ship's and the other the towfish's, or have drifted.
const UNDER_WATER: [f64; 2] = [100.0, 1000.0];
/// A grid whose unit is this close to the international foot, m, has its own kind of foot.
const KINDS_OF_FOOT: f64 = 1e-5;
const FOOT: f64 = 0.3048;

/// What a line keeps of its supplied navigation, beside the streams.
#[derive(Default)]
pub(super) struct SuppliedNavigation {
    /// The name of its stream.
    pub name: Option<&'static str>,
    /// How good it is, in order of time.
    pub deviations: Vec<Deviations>,
}

/// One file's navigation while it is being judged.
struct Trial<'a> {
    corrections: &'a Corrections,
    index: &'a Index,
    path: &'a Path,
    /// How far the clock of the pings is ahead of UTC, s.
    ahead: f64,
}

impl Corrections {
    /// Adds the post-processed navigation for the times of `index` to its `streams`.
    pub(super) fn add_navigation(
        &self,
        index: &Index,
        streams: &mut Streams,
        warnings: &mut Vec<Warning>,
    ) -> Result<SuppliedNavigation> {
        let (Some(path), Some((start, end))) = (&self.options.nav, index.span()) else {
            return Ok(SuppliedNavigation::default());
        };
        let trial = Trial { corrections: self, index, path, ahead: streams.clock_offset() };
        let span = (start.after(-trial.ahead), end.after(-trial.ahead));
        let mut read = swathe_aux::read_navigation(path, span).map_err(unreadable)?;
        warnings.extend(assumed(path, &read.notices));
        trial.convert_units(&mut read)?;
        if let Some(stated) = self.options.nav_time {
            read.set_scale(if stated == NavigationTime::Gps { TimeScale::Gps } else { TimeScale::Utc });
            read.time_notice = None;
        }
        let findings = trial.compare(&mut read, streams)?;
        trial.require_cover(&read, span)?;
        warnings.extend(findings.into_iter().map(|finding| finding.in_file(&index.input)));
        warnings.extend(assumed(path, read.time_notice.as_slice()));
        let mut deviations = trial.deviations(&mut read, span)?;
        deviations.iter_mut().for_each(|deviations| deviations.time = deviations.time.after(trial.ahead));
        trial.add(&read, streams);
        Ok(SuppliedNavigation { name: Some(Supplied::ORIGIN.name), deviations })
    }
}

impl Trial<'_> {
    /// Puts grid positions whose file states their unit into the unit of their system.
    fn convert_units(&self, read: &mut Supplied) -> Result<()> {
        let Some((stated, crs)) = read.grid_unit.zip(self.corrections.options.source_crs) else {
            return Ok(());
        };
        let unit =
            System::new(crs.epsg()).and_then(|system| system.projected_unit()).map_err(Error::usage)?;
        let is_its_foot = stated == FOOT && (unit - FOOT).abs() < KINDS_OF_FOOT;
        let scale = if is_its_foot { 1.0 } else { stated / unit };
        for fix in &mut read.fixes {
            if let Position::Grid { x, y, .. } = &mut fix.position {
                *x *= scale;
                *y *= scale;
            }
        }
        Ok(())
    }

    fn require_cover(&self, read: &Supplied, (start, end): (Time, Time)) -> Result<()> {
        let times = || {
            read.fixes.iter().map(|fix| fix.time).chain(read.attitudes.iter().map(|attitude| attitude.time))
        };
        if times().any(|time| time >= start) && times().any(|time| time <= end) {
            return Ok(());
        }
        let (first, last) = read.extent;
        let cause = format!(
            "{} does not cover its pings, from {start:.0} to {end:.0}: it runs from {first:.0} to {last:.0}",
            self.path.display()
        );
        Err(Error::unusable(&self.index.input, cause))
    }

    /// Those of `--nav-errors`, which is on the clock of the navigation, or else the navigation's own.
    fn deviations(&self, read: &mut Supplied, span: (Time, Time)) -> Result<Vec<Deviations>> {
        let Some(path) = &self.corrections.options.nav_errors else {
            return Ok(std::mem::take(&mut read.deviations));
        };
        let mut found = swathe_aux::read_deviations(path, span).map_err(unreadable)?;
        if found.is_empty() {
            return Err(Error::unusable(
                &self.index.input,
                format!("{} does not cover its pings", path.display()),
            ));
        }
        let seconds = -read.shift_to(TimeScale::Gps);
        found.iter_mut().for_each(|deviations| deviations.time = deviations.time.after(seconds));
        Ok(found)
    }

    /// Adds it on the clock of the pings. Its positions are as an antenna's, at the point that the vessel file names.
    fn add(&self, read: &Supplied, streams: &mut Streams) {
        let point = self.corrections.vessel.navigation_point().map(Vector::from);
        for mut fix in read.fixes.iter().cloned() {
            fix.time = fix.time.after(self.ahead);
            fix.origin.anchor = if point.is_some() { Anchor::Sensor } else { Anchor::Reference };
            streams.add(&fix.into());
        }
        for mut attitude in read.attitudes.iter().cloned() {
            attitude.time = attitude.time.after(self.ahead);
            let tilt = Rotation::new(attitude.roll.unwrap_or(0.0), attitude.pitch.unwrap_or(0.0), 0.0);
            attitude.heave =
                attitude.heave.map(|heave| heave + point.map_or(0.0, |point| (tilt * point).z - point.z));
            streams.add(&attitude.into());
        }
    }

    /// The supplied navigation alone. Its faults must not leave the file's own in use unsaid.
    fn alone(&self, read: &Supplied, choice: Choice<'_>) -> Result<Navigation> {
        let mut streams = Streams::default();
        self.add(read, &mut streams);
        let navigation = Navigation::new(&streams, Choice { prefer: None, ..choice });
        let navigation =
            navigation.map_err(|error| findings::wrong_source_crs(error).refusal(self.path.display()))?;
        match navigation.needs_crs {
            true => Err(super::crs::unnamed(&navigation).refusal(self.path.display())),
            false => Ok(navigation),
        }
    }

    /// Settles the time scale of `read` by the file's `streams`, and fails if their positions are far from it.
    fn compare(&self, read: &mut Supplied, streams: &Streams) -> Result<Vec<Warning>> {
        let options = &self.corrections.options;
        let times = sample_times(self.index);
        let choice =
            Choice { needed: &times, prefer: options.nav_source.as_deref(), ..self.corrections.choice() };
        let supplied = self.alone(read, choice)?;
        // `--source-crs` may be meant for the supplied positions alone.
        let is_meant_for_own = |origin| {
            let first = streams.fixes(origin).0.first();
            first.is_some_and(|&(_, position)| {
                !matches!(Source::of(position, choice.source_crs, None), Ok(None))
            })
        };
        let mut readings = vec![Choice { source_crs: None, ..choice }];
        readings.extend(streams.origins().into_iter().any(is_meant_for_own).then_some(choice));
        let own = readings.into_iter().filter_map(|choice| Navigation::new(streams, choice).ok());
        let own = own.map(|own| (Agreement::between(&own, &supplied, &times, 0.0), own));
        let apart = |agreement: &Agreement| agreement.distance.unwrap_or(f64::INFINITY);
        let Some((mut agreement, own)) = own.min_by(|a, b| apart(&a.0).total_cmp(&apart(&b.0))) else {
            return Ok(Vec::new());
        };

        let mut found = Vec::new();
        let (other_scale, other_name) = match read.scale {
            TimeScale::Gps => (TimeScale::Utc, "UTC"),
            TimeScale::Utc => (TimeScale::Gps, "GPS time"),
        };
        let otherwise = Agreement::between(&own, &supplied, &times, read.shift_to(other_scale));
        let name = self.path.file_name().unwrap_or_default().display();
        let [usual, tolerance] = self.limits(&own);
        let is_near = |agreement: &Agreement| agreement.distance.is_none_or(|metres| metres <= tolerance);
        // A line shorter than the difference between the scales can be covered on one of them alone.
        let is_only_cover =
            agreement.distance.is_none() && otherwise.distance.is_some_and(|metres| metres <= usual);
        if is_near(&otherwise) && (is_only_cover || otherwise.is_clearly_better_than(&agreement)) {
            if options.nav_time.is_some() {
                found.push(findings::navigation_time_doubted(&name, other_name));
            } else {
                found.push(findings::navigation_time(&name, other_name));
                read.set_scale(other_scale);
                read.time_notice = None;
                agreement = otherwise;
            }
        } else if agreement.is_clearly_better_than(&otherwise) {
            read.time_notice = None;
        }
        // A position that never changes is a common stand-in for none.
        let is_frozen = own.track.as_ref().is_some_and(|track| track.values.faults().stationary);
        match agreement.distance {
            Some(metres) if metres > tolerance && !is_frozen => {
                return Err(findings::navigation_far_off(&name, distance(metres)).refusal(&self.index.input));
            }
            Some(metres) if metres > usual => {
                found.push(findings::navigation_differs(&name, distance(metres)))
            }
            _ => {}
        }
        let unlike = agreement.unlike_motion();
        found.extend((!unlike.is_empty()).then(|| findings::motion_differs(&name, unlike.join(" and "))));
        Ok(found)
    }

    /// The distances from the file's `own` positions beyond which the supplied ones are a finding, and an error.
    fn limits(&self, own: &Navigation) -> [f64; 2] {
        let largest = |quantity| {
            let samples = own.series(Measure::Reading(quantity)).map(|series| series.values.samples());
            samples.map(|samples| samples.iter().fold(0.0, |most, (_, value)| value.abs().max(most)))
        };
        let is_submerged = largest(Quantity::SensorDepth).is_some() && !self.corrections.is_afloat();
        let is_on_vessel = self.index.content.has(Content::SOUNDINGS) && !is_submerged;
        let mut installation =
            self.index.installations.first().map(|(_, own)| own.clone()).unwrap_or_default();
        let recorded_antenna = installation.antenna;
        self.corrections.override_installation(&mut installation, 0);
        let arms =
            [recorded_antenna, installation.antenna].map(|[forward, starboard, _]| forward.hypot(starboard));
        let cable =
            [Quantity::CableOut, Quantity::Layback].into_iter().filter_map(largest).fold(0.0, f64::max);
        let [usual, tolerance] = if is_on_vessel { ON_A_VESSEL } else { UNDER_WATER }
            .map(|metres| metres + arms[0] + arms[1] + cable);
        match self.corrections.options.nav_tolerance {
            Some(stated) => [stated; 2],
            None => [usual, tolerance],
        }
    }
}

fn distance(metres: f64) -> String {
    if metres < 10_000.0 { format!("{metres:.0} m") } else { format!("{:.0} km", metres / 1000.0) }
}
