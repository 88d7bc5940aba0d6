//! Coordinate reference systems. This is the only module that knows the projection library.

mod datum;
mod ntv2;
mod registry;
mod source;
mod wkt;

pub use datum::DatumShift;
use datum::Operation;
pub use ntv2::DatumGrid;
use proj_core::{CrsDef, ProjectionMethod};
pub use registry::Area;
pub use source::{Source, looks_like_degrees};

use crate::geodesy::{Place, Tangent};

const WGS_84_DATUM: u32 = 6326;

/// Why a coordinate reference system cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("EPSG:{epsg} {cause}")]
pub struct CrsError {
    epsg: u32,
    cause: String,
}

/// The EPSG code of the UTM zone of `place`, or of the polar stereographic grid beyond UTM's reach.
pub fn automatic(place: Place) -> u32 {
    let [longitude, latitude] = place.degrees();
    let zone = ((longitude + 180.0) / 6.0).floor().rem_euclid(60.0) as u32 + 1;
    match latitude {
        84.0.. => 5041,
        0.0.. => 32600 + zone,
        -80.0.. => 32700 + zone,
        _ => 5042,
    }
}

/// A projected or geographic system. Of a compound system it is the horizontal part, since swathe does not
/// move heights to the other.
#[derive(Clone, Debug)]
pub struct System {
    horizontal: CrsDef,
    vertical: Option<&'static str>,
    /// Whether its coordinates are those of `horizontal` with the other signs: a westing and a southing.
    is_south_orientated: bool,
}

impl System {
    /// The system with the code `epsg`.
    pub fn new(epsg: u32) -> Result<Self, CrsError> {
        let known = proj_core::lookup_epsg(epsg);
        let is_south_orientated = known.is_none();
        let whole = known.or_else(|| registry::south_orientated(epsg));
        let whole = whole.ok_or_else(|| CrsError { epsg, cause: "is not a known system".into() })?;
        let horizontal = whole.horizontal_crs().filter(|part| !part.is_geocentric()).ok_or_else(|| {
            CrsError { epsg, cause: format!("({}) is neither projected nor geographic", whole.name()) }
        })?;
        let vertical = whole.vertical_crs().map(|part| part.name());
        let system = Self { horizontal, vertical, is_south_orientated };
        let datum = system.horizontal.datum().epsg();
        if let Some(meridian) =
            Some(datum).filter(|&datum| datum != WGS_84_DATUM).and_then(registry::other_meridian)
        {
            return Err(system.error(format!(
                "counts longitude from {meridian}: give a system that counts from Greenwich"
            )));
        }
        Ok(system)
    }

    /// Its EPSG code.
    pub fn epsg(&self) -> u32 {
        self.horizontal.epsg()
    }

    /// Its name.
    pub fn name(&self) -> &str {
        self.horizontal.name()
    }

    /// The name of the vertical part that was left out, if the code was that of a compound system.
    pub fn unused_vertical(&self) -> Option<&str> {
        self.vertical
    }

    /// Metres in its unit of length; `None` if it is geographic.
    pub fn unit(&self) -> Option<f64> {
        self.horizontal.as_projected().map(|projected| projected.linear_unit().meters_per_unit())
    }

    /// As [`Self::unit`], where only a map projection will do.
    pub fn projected_unit(&self) -> Result<f64, CrsError> {
        self.unit().ok_or_else(|| self.error("is not a map projection"))
    }

    /// Where it is meant to be used; of several areas, the nearest to `place`.
    pub fn area_of_use(&self, place: Place) -> Option<Area> {
        registry::area_of_use(self.epsg(), place)
    }

    /// Whether its coordinates grow to the west and the south.
    pub fn is_south_orientated(&self) -> bool {
        self.is_south_orientated
    }

    /// Whether some programs compute it on a sphere, where EPSG defines it on the ellipsoid.
    pub fn is_often_taken_as_spherical(&self) -> bool {
        let method = self.horizontal.as_projected().map(|projected| projected.method());
        matches!(method, Some(ProjectionMethod::EquidistantCylindrical { .. }))
            && self.horizontal.datum().ellipsoid().flattening() > 0.0
    }

    fn error(&self, cause: impl std::fmt::Display) -> CrsError {
        CrsError { epsg: self.epsg(), cause: format!("({}) {cause}", self.name()) }
    }
}

impl std::fmt::Display for System {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "EPSG:{} ({})", self.epsg(), self.name())
    }
}

/// Between WGS 84 and one projected system. Its coordinates are easting and northing in metres, also
/// where the system's own unit is another.
pub struct Projection {
    system: System,
    unit: f64,
    operation: Operation,
}

impl Projection {
    /// The system `epsg`, with the change of datum that suits the region of `near`.
    pub fn new(epsg: u32, near: Option<Place>) -> Result<Self, CrsError> {
        Self::with_datum_grid(epsg, near, None)
    }

    /// As [`Self::new`], but by way of `grid` if that is for the system's datum.
    pub fn with_datum_grid(
        epsg: u32,
        near: Option<Place>,
        grid: Option<&DatumGrid>,
    ) -> Result<Self, CrsError> {
        let system = System::new(epsg)?;
        let unit = system.projected_unit()?;
        let operation = Operation::new(&system, near, grid)?;
        Ok(Self { system, unit, operation })
    }

    /// The system `epsg`, with the change of datum that suits the region of one of its points.
    pub fn around(epsg: u32, point: [f64; 2]) -> Result<Self, CrsError> {
        Self::new(epsg, Self::new(epsg, None)?.place(point))
    }

    /// Its system.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// Its EPSG code.
    pub fn epsg(&self) -> u32 {
        self.system.epsg()
    }

    /// Its name.
    pub fn name(&self) -> &str {
        self.system.name()
    }

    /// Metres in the system's own unit of length.
    pub fn unit(&self) -> f64 {
        self.unit
    }

    /// Its definition as WKT 1.
    pub fn wkt(&self) -> Option<String> {
        wkt::projected(self.system.horizontal.as_projected()?, self.system.is_south_orientated)
    }

    /// The change of datum from WGS 84; `None` if the system is on that.
    pub fn datum_shift(&self) -> Option<&DatumShift> {
        self.operation.shift.as_ref()
    }

    /// The easting and northing of `place`; `None` where the projection does not reach.
    pub fn project(&self, place: Place) -> Option<[f64; 2]> {
        let [x, y] = self.operation.coordinates(place)?;
        (x.abs() < 1e9 && y.abs() < 1e9).then_some([x * self.unit, y * self.unit])
    }

    /// The place at an easting and northing.
    pub fn place(&self, [x, y]: [f64; 2]) -> Option<Place> {
        self.operation.place([x / self.unit, y / self.unit])
    }

    /// The projection around one place, where it is as good as linear: a ping is projected once, and its
    /// beams are placed with the grid's convergence and scale.
    pub fn local(&self, tangent: &Tangent) -> Option<Local> {
        const STEP: f64 = 10.0;
        let origin = self.project(tangent.origin())?;
        let rate = |place| self.project(place).map(|[x, y]| [(x - origin[0]) / STEP, (y - origin[1]) / STEP]);
        let north = rate(tangent.place(STEP, 0.0))?;
        let east = rate(tangent.place(0.0, STEP))?;
        // A step over the projection's seam has no meaningful rate.
        north.iter().chain(&east).all(|rate| rate.abs() < 100.0).then_some(Local { origin, north, east })
    }
}

/// A [`Projection`] near one place.
#[derive(Clone, Copy, Debug)]
pub struct Local {
    origin: [f64; 2],
    north: [f64; 2],
    east: [f64; 2],
}

impl Local {
    /// The easting and northing of the point `north` and `east` metres from the place.
    #[inline]
    pub fn project(&self, north: f64, east: f64) -> [f64; 2] {
        [0, 1].map(|axis| self.origin[axis] + self.north[axis] * north + self.east[axis] * east)
    }
}
