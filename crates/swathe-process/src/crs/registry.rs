//! What the EPSG dataset says and the projection library leaves out: areas of use, names of datums, and
//! the grids that count west and south.

use std::fmt;

use proj_core::{CrsDef, LinearUnit, ProjectedCrsDef, ProjectionMethod};

use crate::geodesy::Place;

const TABLE: &str = include_str!("epsg.txt");

/// The code or bounds, and the rest, of each line of one `kind`.
fn lines(kind: &'static str) -> impl Iterator<Item = (&'static str, &'static str)> {
    TABLE.lines().filter_map(move |line| line.strip_prefix(kind)?.strip_prefix('|')?.split_once('|'))
}

fn name(kind: &'static str, code: u32) -> Option<&'static str> {
    let code = code.to_string();
    lines(kind).find(|(own, _)| *own == code).map(|(_, name)| name)
}

pub(super) fn datum_name(code: u32) -> Option<&'static str> {
    name("datum", code)
}

/// The prime meridian of a datum, unless it is Greenwich.
pub(super) fn other_meridian(datum: u32) -> Option<&'static str> {
    name("meridian", datum)
}

pub(super) fn ellipsoid_name(code: u32) -> Option<&'static str> {
    name("ellipsoid", code)
}

fn four_numbers(text: &str) -> Option<[f64; 4]> {
    let mut numbers = text.split(' ').map(|number| number.parse().ok());
    Some([numbers.next()??, numbers.next()??, numbers.next()??, numbers.next()??])
}

/// A south-orientated Transverse Mercator grid, as the plain one whose coordinates have the other signs.
pub(super) fn south_orientated(epsg: u32) -> Option<CrsDef> {
    let (numbers, name) = name("south", epsg)?.split_once('|')?;
    let [base, lat0, lon0, unit] = four_numbers(numbers)?;
    let base = proj_core::lookup_epsg(base as u32)?;
    Some(CrsDef::Projected(ProjectedCrsDef::new_with_base_geographic_crs(
        epsg,
        base.epsg(),
        base.datum().clone(),
        ProjectionMethod::TransverseMercator { lon0, lat0, k0: 1.0, false_easting: 0.0, false_northing: 0.0 },
        LinearUnit::from_meters_per_unit(unit).ok()?,
        name,
    )))
}

/// The area of use of a system; of one that has several, the nearest to `place`.
pub(super) fn area_of_use(epsg: u32, place: Place) -> Option<Area> {
    let code = epsg.to_string();
    let own = lines("area").filter(|(_, codes)| codes.split(' ').any(|own| own == code));
    own.filter_map(|(bounds, _)| four_numbers(bounds))
        .map(|[west, south, east, north]| Area { west, south, east, north })
        .min_by(|a, b| a.distance(place).total_cmp(&b.distance(place)))
}

/// Bounds in degrees. West is the greater where they cross 180 degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Area {
    west: f64,
    south: f64,
    east: f64,
    north: f64,
}

impl Area {
    /// How far outside a system's area of use a survey can be before the system is surely the wrong one, m.
    /// Surveys often run offshore of a national grid, or into the next zone.
    pub const FAR: f64 = 1_000_000.0;

    /// Roughly how far `place` is outside, m; 0 inside.
    pub fn distance(&self, place: Place) -> f64 {
        let [longitude, latitude] = place.degrees();
        let width = self.east - self.west + if self.east < self.west { 360.0 } else { 0.0 };
        let inside = (longitude - self.west).rem_euclid(360.0) <= width;
        let meridians = if inside { [longitude; 2] } else { [self.west, self.east] };
        let nearest = |meridian| Place::from_degrees(meridian, latitude.clamp(self.south, self.north));
        let [first, second] = meridians.map(|meridian| nearest(meridian).rough_distance(place));
        first.min(second)
    }
}

impl fmt::Display for Area {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "longitudes {} to {} and latitudes {} to {}", self.west, self.east, self.south, self.north)
    }
}
