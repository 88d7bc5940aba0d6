//! What the fuzz targets share. The tests of the `swathe` crate include `exercise` and `samples` too.

pub mod exercise;
pub mod samples;
pub mod seeds;
