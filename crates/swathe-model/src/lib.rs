//! The vendor-free vocabulary of a seabed survey.
