//! Marine Sonic SDS against bytes laid out by offset, and against recorded pings.

mod build;
mod framing;
mod recorded;
mod sensors;
mod sonar;
mod writing;
