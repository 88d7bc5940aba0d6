//! Short distances on the WGS 84 ellipsoid.

use std::f64::consts::{PI, TAU};

use swathe_model::Position;

use crate::vector::Vector;

/// The equatorial radius, m.
pub(crate) const RADIUS: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 6.694_379_990_141_317e-3;

/// The same angle, from -π to π.
#[inline]
pub fn wrap(angle: f64) -> f64 {
    if angle.abs() <= PI { angle } else { (angle + PI).rem_euclid(TAU) - PI }
}

/// A place on WGS 84.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Place {
    /// East of Greenwich, rad.
    pub longitude: f64,
    /// North of the equator, rad.
    pub latitude: f64,
}

impl Place {
    /// From degrees.
    pub fn from_degrees(longitude: f64, latitude: f64) -> Self {
        Self { longitude: wrap(longitude.to_radians()), latitude: latitude.to_radians() }
    }

    /// Longitude and latitude in degrees.
    #[inline]
    pub fn degrees(self) -> [f64; 2] {
        [self.longitude.to_degrees(), self.latitude.to_degrees()]
    }

    /// The upward unit normal, which can be averaged across 180 degrees and over a pole.
    pub fn normal(self) -> Vector {
        let (sin_lon, cos_lon) = self.longitude.sin_cos();
        let (sin_lat, cos_lat) = self.latitude.sin_cos();
        Vector::new(cos_lat * cos_lon, cos_lat * sin_lon, sin_lat)
    }

    /// The place whose normal points along `normal`.
    pub fn from_normal(normal: Vector) -> Self {
        let across = (normal.x * normal.x + normal.y * normal.y).sqrt();
        Self { longitude: normal.y.atan2(normal.x), latitude: normal.z.atan2(across) }
    }

    /// The distance to `other` on a sphere, m; good to half a percent.
    pub fn rough_distance(self, other: Self) -> f64 {
        2.0 * RADIUS * ((self.normal() - other.normal()).length() / 2.0).min(1.0).asin()
    }
}

impl From<Place> for Position {
    fn from(Place { longitude, latitude }: Place) -> Self {
        Self::Geographic { longitude, latitude }
    }
}

/// Metres north and east of one place.
#[derive(Clone, Copy, Debug)]
pub struct Tangent {
    origin: Place,
    up: Vector,
    north: Vector,
    east: Vector,
    /// The curvatures of the meridian and of the prime vertical, 1/m.
    curvature: [f64; 2],
    secant: f64,
}

impl Tangent {
    /// The plane that touches the ellipsoid at `origin`.
    pub fn new(origin: Place) -> Self {
        let (sin_lon, cos_lon) = origin.longitude.sin_cos();
        let (sin_lat, cos_lat) = origin.latitude.sin_cos();
        let w = 1.0 - ECCENTRICITY_SQUARED * sin_lat * sin_lat;
        Self {
            origin,
            up: Vector::new(cos_lat * cos_lon, cos_lat * sin_lon, sin_lat),
            north: Vector::new(-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat),
            east: Vector::new(-sin_lon, cos_lon, 0.0),
            curvature: [w * w.sqrt() / (RADIUS * (1.0 - ECCENTRICITY_SQUARED)), w.sqrt() / RADIUS],
            secant: 1.0 / cos_lat,
        }
    }

    /// Where it touches.
    pub fn origin(&self) -> Place {
        self.origin
    }

    /// The place `north` and `east` metres away.
    #[inline]
    pub fn place(&self, north: f64, east: f64) -> Place {
        let n = north * self.curvature[0];
        let e = east * self.curvature[1];
        if (n.abs() + e.abs()) * self.secant > 4e-4 {
            return Place::from_normal(self.up + self.north * n + self.east * e);
        }
        // The same to second order, which leaves less than a millimetre and needs no trigonometry.
        let tangent = self.up.z * self.secant;
        Place {
            longitude: wrap(self.origin.longitude + e * self.secant * (1.0 + n * tangent)),
            latitude: self.origin.latitude + n - 0.5 * e * e * tangent,
        }
    }

    /// How far north and east `place` is, m. It must be within some tens of kilometres.
    pub fn offset(&self, place: Place) -> [f64; 2] {
        self.offset_of_normal(place.normal())
    }

    /// The same for the place whose normal points along `normal`.
    pub(crate) fn offset_of_normal(&self, normal: Vector) -> [f64; 2] {
        let scale = 1.0 / normal.dot(self.up);
        [
            normal.dot(self.north) * scale / self.curvature[0],
            normal.dot(self.east) * scale / self.curvature[1],
        ]
    }
}

/// West, south, east and north in degrees. West is the greater where the box crosses 180 degrees.
pub fn bounds(places: impl IntoIterator<Item = Place>) -> Option<[f64; 4]> {
    let mut places = places.into_iter();
    let first = places.next()?;
    let mut west = 0.0;
    let mut east = 0.0;
    let mut south = first.latitude;
    let mut north = first.latitude;
    for place in places {
        let along = wrap(place.longitude - first.longitude);
        west = along.min(west);
        east = along.max(east);
        south = south.min(place.latitude);
        north = north.max(place.latitude);
    }
    Some([wrap(first.longitude + west), south, wrap(first.longitude + east), north].map(f64::to_degrees))
}
