//! The projection that the page draws in. Its coordinates are metres east and north.

use serde_json::{Value, json};
use swathe::Crs;
use swathe::engine::Overview;
use swathe_process::crs::{self, Projection};
use swathe_process::geodesy::{Place, Tangent};

pub(crate) struct Grid {
    pub projection: Projection,
    /// A place in the survey.
    middle: Option<Place>,
}

impl Grid {
    pub fn new(projection: Projection, middle: Option<Place>) -> Self {
        Self { projection, middle }
    }

    /// The grid that the user `asked` for, or else the one that suits `middle`.
    pub fn around(middle: Place, asked: Option<Crs>) -> Option<Self> {
        let epsg = asked.map_or(crs::automatic(middle), Crs::epsg);
        Some(Self::new(Projection::new(epsg, Some(middle)).ok()?, Some(middle)))
    }

    /// Whether `other` puts the survey in the same place.
    pub fn is_like(&self, other: &Projection) -> bool {
        let same = |place| self.projection.project(place) == other.project(place);
        self.projection.epsg() == other.epsg() && self.middle.is_some_and(same)
    }

    /// Its name, its unit, and the metres on the ground in one of its own.
    pub fn describe(&self) -> Value {
        let local = self.middle.and_then(|middle| self.projection.local(&Tangent::new(middle)));
        let scale = local.map(|local| (local.project(0.0, 0.0), local.project(0.0, 1.0)));
        json!({
            "epsg": self.projection.epsg(),
            "name": self.projection.name(),
            "unit": self.projection.unit(),
            "scale": scale.map_or(1.0, |(from, to)| 1.0 / (to[0] - from[0]).hypot(to[1] - from[1])),
        })
    }

    /// The easting and northing of a longitude and latitude in degrees.
    pub fn point(&self, [longitude, latitude]: [f64; 2]) -> Option<[f64; 2]> {
        self.projection.project(Place::from_degrees(longitude, latitude))
    }

    pub fn track(&self, overview: &Overview) -> Vec<Vec<[f64; 2]>> {
        let stretch = |points: &Vec<_>| points.iter().filter_map(|&point| self.point(point)).collect();
        overview.track.iter().map(stretch).filter(|points: &Vec<_>| !points.is_empty()).collect()
    }
}
