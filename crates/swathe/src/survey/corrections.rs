//! What the user supplies beside the sonar files: the vessel, casts, a tide and a datum's grid.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::atomic::AtomicU32;
use std::sync::{Arc, Mutex, PoisonError};

use swathe_aux::{Edits, Vessel};
use swathe_model::{Installation, Notice, Position, Time};
use swathe_process::bathymetry::Accuracies;
use swathe_process::crs::DatumGrid;
use swathe_process::geodesy::Place;
use swathe_process::navigation::Series;
use swathe_process::ray::{Layers, Tracer};

use super::Overview;
use super::datum::SeparationModel;
use super::zones::ZonedTide;
use crate::index::Content;
use crate::work::Work;
use crate::{Error, Input, Processing, ProfileChoice, Result, Warning, findings, project};

/// A pause in a tide that is longer than this, and than five of its usual intervals, is a gap, s.
pub(super) const TIDE_GAP: f64 = 3600.0;

/// One of the user's sound-speed casts.
pub(super) struct Cast {
    pub time: Option<Time>,
    pub place: Option<Place>,
    pub tracer: Tracer,
}

pub(super) struct Corrections {
    pub options: Processing,
    /// The accuracies that the vessel file states, with typical ones for the rest.
    pub accuracies: Accuracies,
    pub tide: Option<Series<f64>>,
    pub zones: Option<ZonedTide>,
    pub separation: Option<SeparationModel>,
    pub edits: Option<Edits>,
    /// What was assumed in reading these files.
    pub warnings: Vec<Warning>,
    /// The name that the tide file gives its datum.
    pub datum: Option<String>,
    pub datum_grid: Option<DatumGrid>,
    pub vessel: Vessel,
    pub casts: Vec<Cast>,
    /// The bits of the [`Needs`](crate::work::Needs) that the survey's data have turned out to meet.
    pub met: Arc<AtomicU32>,
    /// Those of the lines that the project overrides, by the `[[line]]` tables that match them.
    for_lines: Mutex<BTreeMap<Vec<usize>, Arc<Self>>>,
}

/// The errors of these files name them already.
pub(super) fn unreadable(error: swathe_aux::Error) -> Error {
    Error::new(crate::ErrorKind::Unusable, error)
}

pub(super) fn assumed<'a>(path: &'a Path, notices: &'a [Notice]) -> impl Iterator<Item = Warning> + 'a {
    notices.iter().map(|notice| findings::assumed(&notice.text).in_file(path.display()))
}

fn accuracies(vessel: &Vessel) -> Accuracies {
    let stated = vessel.accuracy();
    let typical = Accuracies::default();
    Accuracies {
        position: stated.position.unwrap_or(typical.position),
        height: stated.height.unwrap_or(typical.height),
        roll: stated.roll.unwrap_or(typical.roll),
        pitch: stated.pitch.unwrap_or(typical.pitch),
        heading: stated.heading.unwrap_or(typical.heading),
        heave: stated.heave.unwrap_or(typical.heave),
        latency: stated.latency.unwrap_or(typical.latency),
        lever_arm: stated.lever_arm.unwrap_or(typical.lever_arm),
        draft: stated.draft.unwrap_or(typical.draft),
        tide: stated.tide.unwrap_or(typical.tide),
        surface_speed: stated.surface_sound_speed.unwrap_or(typical.surface_speed),
        profile_speed: stated.profile_sound_speed.unwrap_or(typical.profile_speed),
        range: stated.range.unwrap_or(typical.range),
        angle: stated.beam_angle.unwrap_or(typical.angle),
    }
}

fn casts(options: &Processing, warnings: &mut Vec<Warning>) -> Result<Vec<Cast>> {
    let mut casts = Vec::new();
    for path in &options.svp {
        let (profiles, notices) = swathe_aux::read_profiles(path).map_err(unreadable)?;
        warnings.extend(assumed(path, &notices));
        for profile in profiles {
            let layers = Layers::new(&profile)
                .ok_or_else(|| Error::unusable(path.display(), "a cast has no usable point"))?;
            let place =
                profile.position.and_then(Position::degrees).map(|(lon, lat)| Place::from_degrees(lon, lat));
            casts.push((path, Cast { time: profile.time, place, tracer: Tracer::new(layers) }));
        }
    }
    let by_distance = options.svp_by == ProfileChoice::Distance;
    let lacks = |cast: &Cast, place: bool| if place { cast.place.is_none() } else { cast.time.is_none() };
    if let (Some((path, _)), 2..) = (casts.iter().find(|(_, cast)| lacks(cast, by_distance)), casts.len()) {
        let (what, line, other) = match by_distance {
            true => ("position", "`latitude: 50.3` and `longitude: -4.2`", "time"),
            false => ("time", "`cast time: 2024-12-31 23:59`", "distance"),
        };
        let mut cause = format!(
            "a cast has no {what}, so the casts cannot be chosen by it: add {line} above its table, or give one cast"
        );
        if !casts.iter().any(|(_, cast)| lacks(cast, !by_distance)) {
            cause += &format!(", or --svp-by {other}");
        }
        return Err(Error::unusable(path.display(), cause));
    }
    casts.sort_by_key(|(_, cast)| cast.time);
    Ok(casts.into_iter().map(|(_, cast)| cast).collect())
}

impl Corrections {
    pub fn load(options: &Processing) -> Result<Self> {
        let options = &project::resolve(options)?;
        options.validate()?;
        let vessel =
            options.vessel.as_ref().map(Vessel::read).transpose().map_err(unreadable)?.unwrap_or_default();
        let mut tide = None;
        let mut datum = None;
        let mut warnings = Vec::new();
        let read_tide = |path: &Path| {
            swathe_aux::read_tide_column(path, options.tide_column.as_deref()).map_err(unreadable)
        };
        let mut zones = None;
        if let Some(path) = &options.tide
            && let Some(file) = swathe_aux::read_tide_zones(path).map_err(unreadable)?
        {
            datum = zones.insert(ZonedTide::new(path, file, read_tide, &mut warnings)?).datum.clone();
        } else if let Some(path) = &options.tide {
            let read = read_tide(path)?;
            warnings.extend(assumed(path, &read.notices));
            tide =
                Series::new(read.points.iter().map(|point| (point.time, point.height)).collect(), TIDE_GAP);
            datum = read.datum;
        }
        let accuracies = accuracies(&vessel);
        let casts = casts(options, &mut warnings)?;
        let separation = options.separation.as_ref().map(SeparationModel::open).transpose()?;
        let edits = options.edits.as_ref().map(Edits::read).transpose().map_err(unreadable)?;
        Ok(Self {
            options: options.clone(),
            accuracies,
            tide,
            zones,
            separation,
            edits,
            warnings,
            datum,
            datum_grid: options.datum_grid.as_deref().map(super::crs::read_datum_grid).transpose()?,
            vessel,
            casts,
            met: Arc::default(),
            for_lines: Mutex::default(),
        })
    }

    /// Those for the file `input`, with the warnings about the files that only its own options name.
    pub fn for_line(self: &Arc<Self>, input: &Input) -> Result<(Arc<Self>, Vec<Warning>)> {
        let tables = self.options.tables_for(input.path());
        if tables.is_empty() {
            return Ok((Arc::clone(self), Vec::new()));
        }
        let mut loaded = self.for_lines.lock().unwrap_or_else(PoisonError::into_inner);
        if !loaded.contains_key(&tables) {
            let own = Self { met: Arc::clone(&self.met), ..Self::load(&self.options.under_tables(&tables))? };
            loaded.insert(tables.clone(), Arc::new(own));
        }
        let own = &loaded[&tables];
        let warnings = own.warnings.iter().filter(|warning| !self.warnings.contains(warning));
        Ok((Arc::clone(own), warnings.cloned().collect()))
    }

    pub fn has_several_casts(&self) -> bool {
        self.casts.len() > 1
    }

    /// Puts what the user states over what a file does.
    pub fn override_installation(&self, installation: &mut Installation, head: u32) {
        self.vessel.apply(installation, head);
        if let (Some(_), Some(point)) = (&self.options.nav, self.vessel.navigation_point()) {
            installation.antenna = point;
            installation.position_latency = 0.0;
        }
        if let Some(draft) = self.options.draft {
            installation.water_line = Some(draft - installation.receiver.offset[2]);
        }
    }

    /// Whether the user states a draft or a water line.
    pub fn is_afloat(&self) -> bool {
        let mut installation = Installation::default();
        self.override_installation(&mut installation, 0);
        installation.water_line.is_some()
    }

    /// The user's cast for a ping.
    pub fn cast(&self, time: Time, place: impl Fn() -> Option<Place>) -> Option<&Cast> {
        let nearest = |far: &dyn Fn(&Cast) -> Option<f64>| {
            let far = |cast| far(cast).unwrap_or(f64::INFINITY);
            self.casts.iter().min_by(|a, b| far(a).total_cmp(&far(b)))
        };
        match self.options.svp_by {
            _ if self.casts.len() < 2 => self.casts.first(),
            ProfileChoice::Time => nearest(&|cast| Some(cast.time?.since(time).abs())),
            ProfileChoice::Previous => {
                self.casts.iter().rfind(|cast| cast.time <= Some(time)).or(self.casts.first())
            }
            ProfileChoice::Distance => {
                let place = place();
                nearest(&|cast| Some(cast.place?.rough_distance(place?)))
            }
        }
    }

    pub fn vertical_reference<'a>(&self, files: impl Iterator<Item = &'a Overview>) -> String {
        const RECORDED: &str = "the datum that the recording software used";
        let separated = self.separation.as_ref().map(SeparationModel::datum);
        let files = files.filter(|file| file.content.has(Content::SOUNDINGS));
        let (referred, finished): (Vec<_>, Vec<_>) = files.partition(|file| file.work.contains(Work::DEPTHS));
        let tides: Vec<_> = referred.iter().map(|file| file.has_tide).collect();
        let mut names = referred.iter().map(|file| file.datum.as_deref());
        let stated = names.next().flatten().filter(|&first| names.all(|name| name == Some(first)));
        let reference = match separated.as_ref().or(self.datum.as_ref()) {
            _ if self.options.ellipsoid && separated.is_none() => "the WGS 84 ellipsoid",
            Some(datum) => datum,
            None if self.zones.is_some() => "the datum of the tide gauges",
            None if self.tide.is_some() => "the datum of the tide file",
            None if let Some(name) = stated => name,
            None if !tides.contains(&true) => "the water surface at the time of each ping",
            None if !tides.contains(&false) => "the datum of the recorded tide",
            None => "the datum of the recorded tide in some files, and the water surface in the others",
        };
        match (referred.is_empty(), finished.is_empty()) {
            (_, true) => reference.into(),
            (true, false) => RECORDED.into(),
            (false, false) => format!("{reference}, but in some files {RECORDED}"),
        }
    }
}
