//! Klein SDF and SDFX, read and written.
