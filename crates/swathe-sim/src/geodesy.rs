//! Between WGS 84 and the plane that touches it at the middle of the survey.
//!
//! A point of the plane stands for the point of the ellipsoid straight below it along the plane's normal. A
//! length of 100 m is then true to 0.2 mm at 10 km from the middle.

use crate::vector::{Vector, vector};

const EQUATORIAL_RADIUS: f64 = 6_378_137.0;
const FLATTENING: f64 = 1.0 / 298.257_223_563;
/// The square of the polar radius over that of the equatorial one.
const SQUASH: f64 = (1.0 - FLATTENING) * (1.0 - FLATTENING);

/// The plane, in Earth-centred coordinates.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plane {
    origin: Vector,
    north: Vector,
    east: Vector,
    up: Vector,
}

impl Plane {
    /// The plane that touches at a longitude and latitude in degrees.
    pub fn at(longitude: f64, latitude: f64) -> Self {
        let (sin_lon, cos_lon) = longitude.to_radians().sin_cos();
        let (sin_lat, cos_lat) = latitude.to_radians().sin_cos();
        let up = vector(cos_lat * cos_lon, cos_lat * sin_lon, sin_lat);
        let normal = EQUATORIAL_RADIUS / (cos_lat * cos_lat + SQUASH * sin_lat * sin_lat).sqrt();
        Self {
            origin: vector(up.x, up.y, up.z * SQUASH) * normal,
            north: vector(-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat),
            east: vector(-sin_lon, cos_lon, 0.0),
            up,
        }
    }

    /// Longitude and latitude in degrees of a point `north` and `east` metres from the middle.
    pub fn degrees(&self, north: f64, east: f64) -> (f64, f64) {
        let stretched = |a: Vector, b: Vector| a.x * b.x + a.y * b.y + a.z * b.z / SQUASH;
        let level = self.north * north + self.east * east;
        let above = self.origin + level;
        // The nearer root of the ellipsoid's equation along the normal.
        let (a, b, c) = (stretched(self.up, self.up), stretched(above, self.up), stretched(level, level));
        let on = above - self.up * (c / (b + (b * b - a * c).sqrt()));
        (on.y.atan2(on.x).to_degrees(), on.z.atan2(SQUASH * on.reach()).to_degrees())
    }

    /// The inverse of [`Self::degrees`].
    pub fn metres(&self, longitude: f64, latitude: f64) -> (f64, f64) {
        let offset = Self::at(longitude, latitude).origin - self.origin;
        (offset.dot(self.north), offset.dot(self.east))
    }

    /// What to add to a bearing on the plane at a point to get the bearing from true north there.
    pub fn convergence(&self, north: f64, east: f64) -> f64 {
        let (longitude, latitude) = self.degrees(north, east);
        let meridian = Self::at(longitude, latitude).north;
        -meridian.dot(self.east).atan2(meridian.dot(self.north))
    }
}
