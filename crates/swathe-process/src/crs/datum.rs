//! The way from WGS 84 to a system: which change of datum is made before the projection.

use proj_core::{
    AreaOfInterest, Coord, CoordinateOperationMetadata, CrsDef, GeographicCrsDef, HelmertParams,
    OperationMethod, SelectionOptions, Transform, ellipsoid,
};

use super::{CrsError, DatumGrid, System, WGS_84_DATUM};
use crate::geodesy::Place;

const WGS_84: u32 = 4326;
/// Some of Europe's datums have a transformation from this alone, which is within so many metres of WGS 84.
const ETRS89: u32 = 4258;
const ETRS89_ACCURACY: f64 = 1.0;
/// WGS 84 itself is defined no better than this, so the frames that are tied to the ITRF agree with it, m.
const MODERN_ACCURACY: f64 = 2.0;
/// A grid disagrees with the registered transformation if they are further apart than this, m, and than so many
/// times the accuracy of that.
const GRID_DISAGREEMENT: f64 = 10.0;
const ACCURACIES_APART: f64 = 3.0;

/// How positions on WGS 84 get to another datum.
#[derive(Clone, Debug, PartialEq)]
pub enum DatumShift {
    /// They do not move: the datum is taken as equal to WGS 84.
    Equal {
        /// How well that holds, m.
        accuracy: f64,
    },
    /// By a transformation of the EPSG dataset.
    Registered {
        /// Its name.
        name: String,
        /// Its stated accuracy, m, if it has one and is meant for this place.
        accuracy: Option<f64>,
    },
    /// By the user's NTv2 file.
    Grid {
        /// Its name.
        name: String,
        /// How far it is from the registered transformation, m, if that is so far that it may be another datum's.
        disagreement: Option<f64>,
    },
}

/// Whether the semi-axes of an ellipsoid are those of GRS 80 and WGS 84, as a satellite-age datum's are.
pub(super) fn is_modern([major, minor]: [f64; 2]) -> bool {
    (major - ellipsoid::WGS84.semi_major_axis()).abs().max((minor - ellipsoid::WGS84.b()).abs()) < 0.01
}

/// Between places on WGS 84 and the coordinates of a system, in its own unit.
pub(super) struct Operation {
    pub shift: Option<DatumShift>,
    /// What moves places to the system's datum, where `forward` does not.
    grid: Option<DatumGrid>,
    forward: Transform,
    inverse: Transform,
    /// What the coordinates of those are multiplied by.
    sign: f64,
}

impl Operation {
    /// The operation that suits the region of `near`: by `grid` if that is for the system's datum.
    pub fn new(system: &System, near: Option<Place>, grid: Option<&DatumGrid>) -> Result<Self, CrsError> {
        let ellipsoid = system.horizontal.datum().ellipsoid();
        let registered = Self::registered(system, near);
        let Some(grid) = grid.filter(|grid| is_older(system) && grid.is_for(ellipsoid)) else {
            return registered;
        };
        let shift = DatumShift::Grid { name: grid.name().into(), disagreement: None };
        let operation = Self { grid: Some(grid.clone()), shift: Some(shift), ..Self::unshifted(system)? };
        let Some(near) = near else { return Ok(operation) };
        let [longitude, latitude] = near.degrees();
        let coordinates = operation.coordinates(near).ok_or_else(|| {
            system.error(format!(
                "cannot be reached by {}, which does not cover longitude {longitude:.2} and latitude {latitude:.2}",
                grid.name()
            ))
        })?;
        let disagreement = registered.ok().and_then(|registered| {
            let Some(DatumShift::Registered { accuracy: Some(accuracy), .. }) = registered.shift else {
                return None;
            };
            let apart = registered.place(coordinates)?.rough_distance(near);
            (apart > GRID_DISAGREEMENT.max(ACCURACIES_APART * accuracy)).then_some(apart)
        });
        Ok(Self { shift: Some(DatumShift::Grid { name: grid.name().into(), disagreement }), ..operation })
    }

    /// The projection alone, from longitudes and latitudes on the system's own datum.
    pub fn unshifted(system: &System) -> Result<Self, CrsError> {
        let crs = &system.horizontal;
        let base =
            GeographicCrsDef::new(crs.base_geographic_crs_epsg().unwrap_or(0), crs.datum().clone(), "");
        Self::from(system, &CrsDef::Geographic(base), SelectionOptions::default())
    }

    fn from(system: &System, source: &CrsDef, options: SelectionOptions) -> Result<Self, CrsError> {
        let unreachable = |error| system.error(format!("cannot be reached from WGS 84: {error}"));
        let forward = Transform::from_crs_defs_with_selection_options(source, &system.horizontal, options)
            .map_err(unreachable)?;
        let sign = if system.is_south_orientated { -1.0 } else { 1.0 };
        Ok(Self { shift: None, grid: None, inverse: forward.inverse().map_err(unreachable)?, forward, sign })
    }

    /// By the most accurate transformation for the place that needs no grid. Among equals, one that moves
    /// nothing goes first, as in PROJ.
    fn registered(system: &System, near: Option<Place>) -> Result<Self, CrsError> {
        if system.horizontal.datum().epsg() == WGS_84_DATUM {
            return Self::unshifted(system);
        }
        let point = near.map(|place| place.degrees()).map(|[x, y]| Coord::new(x, y));
        let options = SelectionOptions {
            area_of_interest: point.map(AreaOfInterest::geographic_point),
            ..SelectionOptions::default()
        };
        let candidates = |source: &CrsDef| {
            let found = proj_core::operation_candidates_between_with_selection_options(
                source,
                &system.horizontal,
                &options,
            );
            let mut found = found.unwrap_or_default();
            found.retain(is_usable);
            found
        };
        let mut source = System::new(WGS_84)?.horizontal;
        let mut ranked = candidates(&source);
        let mut detour = 0.0;
        if ranked.is_empty() && is_older(system) {
            source = System::new(ETRS89)?.horizontal;
            ranked = candidates(&source);
            detour = ETRS89_ACCURACY;
        }
        let covers = |candidate: &CoordinateOperationMetadata| {
            point.zip(candidate.area_of_use.as_ref()).is_none_or(|(point, area)| area.contains_point(point))
        };
        let best = ranked.iter().find(|candidate| covers(candidate)).or(ranked.first());
        let Some((best, id)) = best.and_then(|best| Some((best, best.id?))) else {
            if is_older(system) {
                return Err(
                    system.error("has no registered shift from WGS 84: give an NTv2 file with --datum-grid")
                );
            }
            return Self::equal(system, MODERN_ACCURACY);
        };
        let accuracy = best.accuracy.map(|accuracy| accuracy.meters);
        let as_good = |other: &&CoordinateOperationMetadata| {
            covers(other) == covers(best) && other.accuracy.map(|accuracy| accuracy.meters) == accuracy
        };
        if !is_older(system) && ranked.iter().filter(as_good).any(moves_nothing) {
            return Self::equal(system, accuracy.filter(|&metres| metres > 0.0).unwrap_or(MODERN_ACCURACY));
        }
        let shift = DatumShift::Registered {
            name: best.name.clone(),
            accuracy: accuracy.filter(|_| covers(best)).map(|metres| metres + detour),
        };
        Ok(Self { shift: Some(shift), ..Self::from(system, &source, options.with_operation(id))? })
    }

    fn equal(system: &System, accuracy: f64) -> Result<Self, CrsError> {
        Ok(Self { shift: Some(DatumShift::Equal { accuracy }), ..Self::unshifted(system)? })
    }

    pub fn coordinates(&self, place: Place) -> Option<[f64; 2]> {
        let place = self.grid.as_ref().map_or(Some(place), |grid| grid.on_older_datum(place))?;
        let (x, y) = self.forward.convert(<(f64, f64)>::from(place.degrees())).ok()?;
        Some([self.sign * x, self.sign * y])
    }

    pub fn place(&self, [x, y]: [f64; 2]) -> Option<Place> {
        let (longitude, latitude) = self.inverse.convert((self.sign * x, self.sign * y)).ok()?;
        let place = (longitude.is_finite() && latitude.abs() <= 90.0)
            .then(|| Place::from_degrees(longitude, latitude))?;
        self.grid.as_ref().map_or(Some(place), |grid| grid.on_modern_datum(place))
    }
}

fn is_usable(candidate: &CoordinateOperationMetadata) -> bool {
    /// "CH1903 to WGS 84 (1)" is in centesimal seconds, which the library misreads by over 100 km.
    const MISREAD: u32 = 1753;
    !candidate.uses_grids && !candidate.deprecated && candidate.id.is_some_and(|id| id.0 != MISREAD)
}

fn is_older(system: &System) -> bool {
    let ellipsoid = system.horizontal.datum().ellipsoid();
    !is_modern([ellipsoid.semi_major_axis(), ellipsoid.b()])
}

fn moves_nothing(candidate: &CoordinateOperationMetadata) -> bool {
    match candidate.id.and_then(proj_core::lookup_operation).map(|operation| operation.method) {
        Some(OperationMethod::Identity) => true,
        Some(OperationMethod::Helmert { params }) => params == HelmertParams::identity(),
        _ => false,
    }
}
