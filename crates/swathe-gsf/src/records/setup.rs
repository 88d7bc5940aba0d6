//! The records that describe a file and how its soundings were made.

use swathe_wire::{Be, List, Str, Text, group, record};

use super::{LonLat, PingLayout, Stamp};

/// What the text of every version starts with.
pub(crate) const VERSION_PREFIX: &str = "GSF-v";

record! {
    /// Opens a file, and gives its version.
    pub struct Header<'a> {
        /// Such as `GSF-v03.06`.
        version: Text<12>,
    }
}

impl Header<'_> {
    /// The layout of the file's pings; `None` if its version is no number.
    pub(crate) fn layout(&self) -> Option<PingLayout> {
        let major: u8 = self.version.text().strip_prefix(VERSION_PREFIX)?.split('.').next()?.parse().ok()?;
        Some(if major < 3 { PingLayout::Short } else { PingLayout::Long })
    }
}

record! {
    /// The time, area and depths that the whole file spans.
    pub struct Summary<'a> {
        /// Time of the first ping.
        start: Stamp,
        /// Time of the last ping.
        end: Stamp,
        /// Least latitude, 1e-7 degree.
        south: Be<i32>,
        /// Least longitude, 1e-7 degree.
        west: Be<i32>,
        /// Greatest latitude, 1e-7 degree.
        north: Be<i32>,
        /// Greatest longitude, 1e-7 degree.
        east: Be<i32>,
        /// Least depth, cm.
        least_depth: Be<i32>,
        /// Greatest depth, cm.
        greatest_depth: Be<i32>,
    }
}

group! {
    /// One point of a profile.
    pub struct SoundSpeed {
        /// Below the surface, cm.
        depth: Be<i32>,
        /// Speed of sound, cm/s.
        speed: Be<i32>,
    }
}

record! {
    /// A cast that was used for the soundings behind it.
    pub struct SoundSpeedProfile<'a> {
        /// When it was taken.
        observed: Stamp,
        /// When it came into use.
        applied: Stamp,
        /// Where it was taken.
        position: LonLat,
        /// Number of points.
        count: Be<u32>,
        /// The points.
        points: List<'a, SoundSpeed> = count.0,
    }
}

group! {
    /// Text behind its length.
    pub struct Phrase<'a> {
        /// Length, bytes.
        length: Be<u16>,
        /// The text, which may end with a NUL.
        text: Str<'a> = length.0,
    }
}

record! {
    /// What has been applied to the soundings, the installation, and the datums.
    pub struct ProcessingParameters<'a> {
        /// When they came into force.
        time: Stamp,
        /// Number of parameters.
        count: Be<u16>,
        /// Each as `KEY=VALUE`.
        parameters: Vec<Phrase<'a>> = count.0,
    }
}

record! {
    /// Settings of the sonar, under keys of its own.
    pub struct SensorParameters<'a> {
        /// When they came into force.
        time: Stamp,
        /// Number of parameters.
        count: Be<u16>,
        /// Each as `KEY=VALUE`.
        parameters: Vec<Phrase<'a>> = count.0,
    }
}

record! {
    /// Free text.
    pub struct Comment<'a> {
        /// When it was made.
        time: Stamp,
        /// Length of the text, bytes.
        length: Be<u32>,
        /// The text.
        text: Str<'a> = length.0,
    }
}

record! {
    /// One run of a program over the file.
    pub struct History<'a> {
        /// When it ran.
        time: Stamp,
        /// The computer.
        host: Phrase<'a>,
        /// The user.
        operator: Phrase<'a>,
        /// The command line.
        command: Phrase<'a>,
        /// A remark.
        comment: Phrase<'a>,
    }
}
