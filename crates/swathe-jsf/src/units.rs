//! The size of one count of JSF's scaled integers, in the model's units.

use std::f64::consts::PI;

/// Pitch and roll, rad.
pub(crate) const TILT: f64 = PI / 32768.0;
/// Headings, rad.
pub(crate) const CENTIDEGREE: f64 = PI / 18000.0;
/// Longitude and latitude: a ten-thousandth of a minute of arc, rad.
pub(crate) const ARC: f64 = PI / 180.0 / 600_000.0;
/// One pound on a square inch, Pa.
pub(crate) const PSI: f64 = 6894.757;
/// The standard atmosphere, which absolute pressures include, Pa.
pub(crate) const ATMOSPHERE: f64 = 101_325.0;
