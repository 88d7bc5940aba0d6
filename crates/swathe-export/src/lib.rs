//! Writers of open formats.
