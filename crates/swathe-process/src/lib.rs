//! Navigation, ray tracing, cleaning, side-scan correction and tiles.
