//! What a program that cuts and joins files needs to be told by their format.

use crate::Patch;
use swathe_model::Time;

/// What one frame is, beyond its type and its [`Role`](crate::Role).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Traits {
    /// Tells apart the devices that write one type of record: each has a setup of its own.
    pub device: u64,
    /// Its data are water column, and nothing else.
    pub water_column: bool,
    /// It has water column beside other data.
    pub some_water_column: bool,
    /// It is part of a ping, but also holds settings for later frames.
    pub gives_settings: bool,
    /// It cannot be read without such settings.
    pub needs_settings: bool,
    /// Those settings scale its numbers, so behind the settings of another file it would give wrong ones.
    pub scaled_by_settings: bool,
}

/// Makes a file out of frames of other files, for a format whose files list their own records.
pub trait Binder: Send {
    /// Appends the header of a file that starts at `time` and has none among its frames.
    fn open(&mut self, time: Time, out: &mut Vec<u8>);

    /// Appends a frame. The caller may empty `out` between calls.
    fn add(&mut self, frame: &[u8], out: &mut Vec<u8>);

    /// Appends what ends the file, and gives what must change in its earlier bytes.
    fn finish(self: Box<Self>, out: &mut Vec<u8>) -> Option<Patch>;

    /// The most bytes that it adds to a file of `frames` frames.
    fn overhead(&self, frames: u64) -> u64;
}
