//! The coordinate systems of a survey, and what a user must be told about them.

use std::path::Path;

use swathe_process::crs::{Area, DatumGrid, DatumShift, Projection, Source, System};
use swathe_process::geodesy::{Place, Tangent};
use swathe_process::navigation::{Choice, Navigation, Streams};

use super::{Corrections, Survey};
use crate::work::Needs;
use crate::{Error, Result, Warning, findings};

/// Areas of use are rounded to a hundredth of a degree, m.
const AREA_ROUNDING: f64 = 1000.0;
/// A scale that differs from 1 by more than this is worth a word.
const LARGEST_DISTORTION: f64 = 0.01;
/// The largest national grids are a third of this, bytes.
const LARGEST_DATUM_GRID: u64 = 256 << 20;

pub(super) fn read_datum_grid(path: &Path) -> Result<DatumGrid> {
    let unusable = |cause: String| Error::unusable(path.display(), cause);
    let metadata = path.metadata().map_err(|error| unusable(error.to_string()))?;
    if !metadata.is_file() || metadata.len() > LARGEST_DATUM_GRID {
        return Err(unusable("this is not an NTv2 file of up to 256 MiB".into()));
    }
    let bytes = std::fs::read(path).map_err(|error| unusable(error.to_string()))?;
    DatumGrid::from_bytes(&path.file_name().unwrap_or_default().to_string_lossy(), &bytes).map_err(unusable)
}

impl Corrections {
    /// How the user wants positions to be read.
    pub(super) fn choice(&self) -> Choice<'_> {
        let source_crs = self.options.source_crs.map(|crs| crs.epsg());
        Choice { source_crs, datum_grid: self.datum_grid.as_ref(), ..Choice::default() }
    }
}

impl Survey {
    /// The warnings about using `projection` for it. It fails if that does not reach it.
    pub fn projection_warnings(&self, projection: &Projection) -> Result<Vec<Warning>> {
        self.centre().map_or(Ok(Vec::new()), |centre| projection_warnings(projection, centre))
    }

    /// The grid `epsg`, with the change of datum that suits `centre`.
    pub(crate) fn projection(&self, epsg: u32, centre: Place) -> Result<Projection> {
        let projection =
            Projection::with_datum_grid(epsg, Some(centre), self.corrections.datum_grid.as_ref());
        let projection = projection.map_err(|error| Error::usage(format!("--crs {error}")))?;
        if let Some(DatumShift::Grid { .. }) = projection.datum_shift() {
            self.meets(Needs::OLDER_DATUM);
        }
        Ok(projection)
    }
}

/// Why positions on a grid that nothing names cannot be used.
pub(super) fn unnamed(navigation: &Navigation) -> Warning {
    if navigation.looks_like_degrees { findings::degrees_called_metres() } else { findings::unnamed_grid() }
}

/// The way between WGS 84 and a datum, and how good it is.
fn described(shift: &DatumShift) -> String {
    match shift {
        DatumShift::Equal { accuracy } => {
            format!("taking its datum as equal to WGS 84, which is good to {accuracy} m")
        }
        DatumShift::Registered { name, accuracy: Some(metres) } => {
            format!("\"{name}\", which is good to {metres} m")
        }
        DatumShift::Registered { name, accuracy: None } => format!("\"{name}\", of unknown accuracy here"),
        DatumShift::Grid { name, disagreement: None } => {
            format!("the grid {name}, whose modern datum was taken as equal to WGS 84")
        }
        DatumShift::Grid { name, disagreement: Some(metres) } => {
            format!(
                "the grid {name}, which is {metres:.0} m from the registered shift and may be for another datum"
            )
        }
    }
}

/// The area of use of `system`, and how many metres outside it `place` is, if it is outside.
fn outside(system: &System, place: Place) -> Option<(Area, f64)> {
    let area = system.area_of_use(place)?;
    Some((area, area.distance(place))).filter(|(_, metres)| *metres > AREA_ROUNDING)
}

fn spherical_elsewhere(system: &System) -> Option<Warning> {
    system.is_often_taken_as_spherical().then(|| findings::spherical_elsewhere(system))
}

/// The system of the positions that `navigation` chose from `streams`, unless they are on WGS 84.
pub(super) fn source(navigation: &Navigation, streams: &Streams, choice: Choice<'_>) -> Option<Source> {
    let mut origins =
        [navigation.track.as_ref()?.origin].into_iter().chain(navigation.position_origins.clone());
    let fixes = origins.find_map(|origin| Some(streams.fixes(origin).0).filter(|fixes| !fixes.is_empty()))?;
    Source::of_kind(fixes, fixes[0].1, choice.source_crs, choice.datum_grid).ok()?
}

/// The warnings about positions that were recorded in `source`.
pub(super) fn source_warnings(source: &Source, navigation: &Navigation) -> Vec<Warning> {
    let system = source.system();
    let first = navigation.track.iter().flat_map(|track| track.values.stretches().flatten()).next();
    let outside = first.and_then(|(_, place)| outside(system, place));
    let outside = outside.map(|(area, metres)| findings::outside_source_area(metres / 1000.0, system, area));
    let shift = source.datum_shift().map(|shift| match shift {
        DatumShift::Registered { .. } | DatumShift::Grid { disagreement: Some(_), .. } => {
            findings::source_datum_shift(system, described(shift))
        }
        _ => findings::source_datum(system, described(shift)),
    });
    outside.into_iter().chain(shift).chain(spherical_elsewhere(system)).collect()
}

/// The warnings about using `projection` for a survey at `centre`. It fails if that is out of its reach.
pub(crate) fn projection_warnings(projection: &Projection, centre: Place) -> Result<Vec<Warning>> {
    let system = projection.system();
    let [longitude, latitude] = centre.degrees();
    let survey = format!("the survey, at longitude {longitude:.2} and latitude {latitude:.2}");
    let unsuited = |cause: String| {
        Error::usage(format!("{system} does not reach {survey}{cause}: give another --crs, or none"))
    };
    let mut warnings = Vec::new();
    if let Some((area, metres)) = outside(system, centre) {
        if metres > Area::FAR {
            return Err(unsuited(format!(
                ", which is {:.0} km outside its area of use, {area}",
                metres / 1000.0
            )));
        }
        warnings.push(findings::outside_area(metres / 1000.0, system, area));
    }
    let local = projection.local(&Tangent::new(centre)).ok_or_else(|| unsuited(String::new()))?;
    let [x, y] = local.project(0.0, 0.0);
    let [east, north] = local.project(0.0, 1.0);
    let scale = (east - x).hypot(north - y);
    if (scale - 1.0).abs() > LARGEST_DISTORTION {
        warnings.push(findings::distortion(system, scale, &survey));
    }
    warnings.extend(projection.datum_shift().map(|shift| findings::datum_shift(system, described(shift))));
    warnings.extend(system.unused_vertical().map(|vertical| findings::vertical_crs(vertical, system)));
    warnings.extend(system.is_south_orientated().then(|| findings::south_orientated(system)));
    warnings.extend(spherical_elsewhere(system));
    Ok(warnings)
}
