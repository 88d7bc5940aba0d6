//! Motion, and the errors of positions.

use swathe_wire::{Be, List, Reserved, group, record};

use super::{Phrase, Stamp, Tilt};

group! {
    /// One measurement of motion.
    pub struct MotionSample {
        /// After the record's time, ms.
        delay: Be<u16>,
        /// Pitch, roll and heave.
        tilt: Tilt,
        /// Clockwise from true north, 0.01 degree; 361 degrees for none.
        heading: Be<u16>,
    }
}

record! {
    /// Up to a minute of pitch, roll, heave and heading.
    pub struct Motion<'a> {
        /// Time of the first measurement.
        time: Stamp,
        /// Number of measurements.
        count: Be<u16>,
        /// The measurements.
        samples: List<'a, MotionSample> = count.0,
    }
}

record! {
    /// The error of a position, in the form that type 11 replaced.
    pub struct NavigationError<'a> {
        /// When it held.
        time: Stamp,
        /// Type of the record that has the position.
        record: Be<u32>,
        /// Eastward error at 90%, 0.1 m.
        longitude_error: Be<i32>,
        /// Northward error at 90%, 0.1 m.
        latitude_error: Be<i32>,
    }
}

record! {
    /// The horizontal and vertical errors of a position.
    pub struct PositionError<'a> {
        /// When they held.
        time: Stamp,
        /// Type of the record that has the position.
        record: Be<u32>,
        /// Horizontal root-mean-square error, mm.
        horizontal_error: Be<i32>,
        /// Vertical root-mean-square error, mm.
        vertical_error: Be<i32>,
        /// Root-mean-square error of the separation of datum and ellipsoid, cm.
        separation_error: Be<u16>,
        /// Spare.
        reserved: Reserved<2>,
        /// Four letters for the kind of positioning system.
        system: Phrase<'a>,
    }
}
