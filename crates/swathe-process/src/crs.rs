//! Map projections. This is the only module that knows the projection library.

use proj_core::{AreaOfInterest, Coord, CrsDef, SelectionOptions, Transform};

use crate::geodesy::{Place, Tangent};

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

/// Between WGS 84 and one projected system. Its coordinates are easting and northing in metres, also
/// where the system's own unit is another.
pub struct Projection {
    epsg: u32,
    crs: CrsDef,
    unit: f64,
    forward: Transform,
    inverse: Transform,
}

impl Projection {
    /// The system `epsg`, with the change of datum that suits the region of `near`.
    pub fn new(epsg: u32, near: Option<Place>) -> Result<Self, CrsError> {
        let fail = |cause: String| CrsError { epsg, cause };
        let crs = proj_core::lookup_epsg(epsg).ok_or_else(|| fail("is not a known system".into()))?;
        let unit = crs.as_projected().map(|projected| projected.linear_unit().meters_per_unit());
        let unit = unit.ok_or_else(|| fail(format!("({}) is not a map projection", crs.name())))?;
        let mut options = SelectionOptions::default();
        if let Some([x, y]) = near.map(Place::degrees) {
            options = options.with_area_of_interest(AreaOfInterest::geographic_point(Coord::new(x, y)));
        }
        let unreachable = |error| fail(format!("cannot be reached from WGS 84: {error}"));
        let forward =
            Transform::new_horizontal_with_selection_options("EPSG:4326", &format!("EPSG:{epsg}"), options)
                .map_err(unreachable)?;
        Ok(Self { epsg, crs, unit, inverse: forward.inverse().map_err(unreachable)?, forward })
    }

    /// The system `epsg`, with the change of datum that suits the region of one of its points.
    pub fn around(epsg: u32, point: [f64; 2]) -> Result<Self, CrsError> {
        Self::new(epsg, Self::new(epsg, None)?.place(point))
    }

    /// Its EPSG code.
    pub fn epsg(&self) -> u32 {
        self.epsg
    }

    /// Its name.
    pub fn name(&self) -> &str {
        self.crs.name()
    }

    /// Metres in the system's own unit of length.
    pub fn unit(&self) -> f64 {
        self.unit
    }

    /// Its definition as WKT 1.
    pub fn wkt(&self) -> Option<String> {
        proj_wkt::to_wkt(&self.crs).ok()
    }

    /// The change of datum from WGS 84 and its stated accuracy in metres; `None` if there is no change.
    pub fn datum_shift(&self) -> Option<(&str, Option<f64>)> {
        let operation = self.forward.selected_operation();
        (self.crs.base_geographic_crs_epsg() != Some(4326))
            .then(|| (operation.name.as_str(), operation.accuracy.map(|accuracy| accuracy.meters)))
    }

    /// The easting and northing of `place`; `None` where the projection does not reach.
    pub fn project(&self, place: Place) -> Option<[f64; 2]> {
        let (x, y) = self.forward.convert(<(f64, f64)>::from(place.degrees())).ok()?;
        (x.abs() < 1e9 && y.abs() < 1e9).then_some([x * self.unit, y * self.unit])
    }

    /// The place at an easting and northing.
    pub fn place(&self, [x, y]: [f64; 2]) -> Option<Place> {
        let (longitude, latitude) = self.inverse.convert((x / self.unit, y / self.unit)).ok()?;
        (longitude.is_finite() && latitude.abs() <= 90.0).then(|| Place::from_degrees(longitude, latitude))
    }

    /// The projection around one place, where it is as good as linear: a ping is projected once, and its
    /// beams are placed with the grid's convergence and scale.
    pub fn local(&self, tangent: &Tangent) -> Option<Local> {
        const STEP: f64 = 10.0;
        let origin = self.project(tangent.origin())?;
        let rate = |place| self.project(place).map(|[x, y]| [(x - origin[0]) / STEP, (y - origin[1]) / STEP]);
        let (north, east) = (rate(tangent.place(STEP, 0.0))?, rate(tangent.place(0.0, STEP))?);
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
