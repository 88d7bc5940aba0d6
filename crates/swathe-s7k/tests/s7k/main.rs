//! The 7k format, against bytes laid out by hand and against shared files.

#[macro_use]
mod bytes;

mod commands;
mod framing;
mod habits;
mod imagery;
mod layouts;
mod navigation;
mod shared_files;
mod single_beam;
mod soundings;
mod water_column;
mod writing;
