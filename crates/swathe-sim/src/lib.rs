//! A forward model of a known seabed.
