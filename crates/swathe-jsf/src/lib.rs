//! EdgeTech JSF, read and written.
