//! Klein SDF against bytes laid out by offset, and against recorded pings.

mod build;
mod extension;
mod framing;
mod navigation;
mod pages;
mod recorded;
mod writing;
