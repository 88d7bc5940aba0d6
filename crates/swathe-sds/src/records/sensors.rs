//! The packets that hold no samples.

use swathe_wire::{Str, codes, group, record};

/// What a field holds when it has no value.
pub const INVALID: f32 = 99_999.99;

codes! {
    /// What a measurement was made on.
    pub struct Source(u16) {
        SHIP = 1 "ship",
        SONAR = 2 "sonar",
        SENSOR_1 = 3 "sensor 1",
        SENSOR_2 = 4 "sensor 2",
        SENSOR_3 = 5 "sensor 3",
        SENSOR_4 = 6 "sensor 4",
    }
}

record! {
    /// The date and time that belong to the stamp in its header.
    pub struct Synchronisation<'a> {
        /// Whole seconds since 1970, UTC.
        reference: u32,
        /// Time to the next such packet, ms.
        interval: u16,
    }
}

record! {
    /// Position, course, heading and speed.
    pub struct Navigation<'a> {
        /// Whose they are.
        source: Source,
        /// Latitude, degrees.
        latitude: f64,
        /// Longitude, degrees.
        longitude: f64,
        /// True course over the ground, degrees.
        course: f32,
        /// True heading, degrees.
        heading: f32,
        /// Speed over the ground, m/s.
        speed: f32,
    }
}

record! {
    /// Offset from the navigated point, and attitude. The axes and signs are not specified.
    pub struct Orientation<'a> {
        /// Whose they are.
        source: Source,
        /// X offset, m.
        x: f32,
        /// Y offset, m.
        y: f32,
        /// Z offset, m.
        z: f32,
        /// Roll, degrees.
        roll: f32,
        /// Pitch, degrees.
        pitch: f32,
        /// Yaw, degrees.
        yaw: f32,
        /// Heave, cm.
        heave: f32,
    }
}

record! {
    /// Depth and altitude.
    pub struct Fathometer<'a> {
        /// Whose they are.
        source: Source,
        /// Depth below the surface, m.
        depth: f32,
        /// Height above the seabed, m.
        altitude: f32,
    }
}

record! {
    /// Two readings of a magnetometer, or the three components of the field.
    pub struct Magnetometer<'a> {
        /// Where the magnetometer is.
        source: Source,
        /// The field, or its X component, nT.
        first: f32,
        /// A second reading, or the Y component, nT.
        second: f32,
        /// The Z component, nT.
        third: Option<f32>,
    }
}

record! {
    /// A place with a note.
    pub struct Mark<'a> {
        /// Latitude of the origin, degrees.
        latitude: f64,
        /// Its longitude, degrees.
        longitude: f64,
        /// X, Y and Z of the mark from there, m.
        offset: [f32; 3],
        /// Size of the text, with its NUL.
        length: u16,
        /// The note.
        text: Str<'a> = length,
    }
}

record! {
    /// A sentence that the sonar received or sent.
    pub struct Nmea<'a> {
        /// Where it came from.
        source: Source,
        /// Size of the text, with its NUL.
        length: u16,
        /// The sentence.
        text: Str<'a> = length,
    }
}

record! {
    /// Tow cable paid out from the ship.
    pub struct Cable<'a> {
        /// Length, m.
        length: f64,
    }
}

record! {
    /// The tow point and the cable, from which layback follows.
    pub struct Layback<'a> {
        /// The navigation that it applies to.
        source: Source,
        /// Tow point to starboard of the navigated point, m.
        starboard: f64,
        /// Ahead of it, m.
        forward: f64,
        /// Above it, m.
        up: f64,
        /// Cable paid out, m.
        cable_out: f64,
        /// The share of the cable that counts as straight, from 0 to 1.
        catenary: f64,
        /// Height of the tow point above the water, m.
        water_offset: f64,
        /// Depth of the sonar, m.
        depth: f64,
    }
}

group! {
    /// The transmitter of one channel.
    pub struct CubeChannel {
        /// Mode.
        mode: u16,
        /// Centre frequency.
        frequency: f32,
        /// Bandwidth, kHz.
        bandwidth: f32,
        /// Length of the pulse, µs.
        pulse_length: f32,
        /// Duty cycle.
        duty: f32,
        /// Number of cycles.
        cycles: i32,
    }
}

record! {
    /// The state of the sonar's electronics. It is not in the specification.
    pub struct Cube<'a> {
        /// Revision.
        revision: u8,
        /// Temperature, °C.
        temperature: f32,
        /// Supply, V.
        voltage: f32,
        /// Current, A.
        current: f32,
        /// The transmitters.
        channels: [CubeChannel; 4],
        /// Warnings; 0 for none.
        warnings: u8,
        /// Alarms; 0 for none.
        alarms: u8,
    }
}
