//! Navigation, ray tracing, cleaning, side-scan correction and tiles. Nothing here names a vendor or reads
//! a survey file. This crate is the engine of `swathe`, which is the interface that programs should use.

pub mod bathymetry;
pub mod bins;
pub mod calibration;
pub mod crs;
pub mod geodesy;
pub mod lanes;
pub mod navigation;
pub mod platform;
pub mod ray;
pub mod section;
pub mod sidescan;
pub mod statistics;
pub mod surface;
pub mod tiles;
pub mod vector;
