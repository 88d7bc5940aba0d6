//! The speed of sound against depth.

use crate::{Position, Time};

/// One point of a cast.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ProfilePoint {
    /// Below the surface, m.
    pub depth: f64,
    /// Speed of sound, m/s.
    pub speed: f64,
}

/// One cast.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Profile {
    /// When it was taken.
    pub time: Option<Time>,
    /// When it came into use, in a format where its place in the file does not say so.
    pub applied: Option<Time>,
    /// Where it was taken.
    pub position: Option<Position>,
    /// Its points as they were recorded, which need not be in order of depth.
    pub points: Vec<ProfilePoint>,
}
