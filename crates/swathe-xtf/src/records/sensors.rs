//! Notes, and the packets of single sensors.

use swathe_wire::{Reserved, Str, Text, group, record};

use super::{Calendar, PacketStart};

record! {
    /// Text from the operator. Its sub-channel is 0 for a remark, 1 for the vessel, 2 for the area and 3 for the
    /// operator's name.
    pub struct Note<'a> {
        /// Its type and length.
        start: PacketStart,
        /// When it was made.
        calendar: Calendar,
        reserved: Reserved<35>,
        /// The text.
        text: Text<200>,
    }
}

record! {
    /// Pitch, roll, heave and heading from a motion sensor.
    pub struct Attitude<'a> {
        /// Its type and length.
        start: PacketStart,
        reserved: Reserved<8>,
        /// Microseconds past `source_epoch`.
        source_microseconds: u32,
        /// The sensor's own time, in seconds since 1970.
        source_epoch: u32,
        /// Bow up.
        pitch: f32,
        /// Port up.
        roll: f32,
        /// Up, m.
        heave: f32,
        /// Turned to starboard.
        yaw: f32,
        /// The recording computer's timer, ms.
        time_tag: u32,
        /// Heading.
        heading: f32,
        /// When it held.
        calendar: Calendar,
        /// Milliseconds.
        milliseconds: u16,
        spare: Reserved<1>,
    }
}

record! {
    /// A line of text as it came from a serial port.
    pub struct Serial<'a> {
        /// Its type and length.
        start: PacketStart,
        /// When it arrived.
        calendar: Calendar,
        /// Hundredths of a second.
        hundredths: u8,
        /// Day of the year.
        day_of_year: u16,
        /// The recording computer's timer, ms.
        time_tag: u32,
        /// Length of the text, bytes.
        size: u16,
        /// The text.
        text: Str<'a> = size,
    }
}

group! {
    /// The time of a sensor that has a clock of its own.
    pub struct SourceTime {
        /// When the measurement held.
        calendar: Calendar,
        /// Microseconds.
        microseconds: u32,
        /// The same second, counted from 1970.
        epoch: u32,
        /// The recording computer's timer, ms.
        time_tag: u32,
    }
}

record! {
    /// A position with the time that its source gave it.
    pub struct Navigation<'a> {
        /// Its type and length.
        start: PacketStart,
        /// When it held.
        time: SourceTime,
        /// Latitude or northing.
        y: f64,
        /// Longitude or easting.
        x: f64,
        /// Height above a datum that is not stated, m.
        altitude: f64,
        /// Which times hold: 0 that of receipt, 1 that of the source, 3 both.
        time_flag: u8,
        reserved: Reserved<6>,
    }
}

record! {
    /// A heading with the time that its source gave it.
    pub struct Gyro<'a> {
        /// Its type and length.
        start: PacketStart,
        /// When it held.
        time: SourceTime,
        /// Heading.
        heading: f32,
        /// Which times hold: 0 that of receipt, 1 that of the source, 3 both.
        time_flag: u8,
        reserved: Reserved<26>,
    }
}

record! {
    /// A position, with motion if the same system measures that.
    pub struct RawPosition<'a> {
        /// Its type and length.
        start: PacketStart,
        /// When it held.
        calendar: Calendar,
        /// Tenths of a millisecond.
        fraction: u16,
        /// Latitude or northing.
        y: f64,
        /// Longitude or easting.
        x: f64,
        /// Height above a datum that is not stated, m.
        altitude: f64,
        /// Bow up.
        pitch: f32,
        /// Port up.
        roll: f32,
        /// Up, m.
        heave: f32,
        /// Heading.
        heading: f32,
        reserved: Reserved<1>,
    }
}
