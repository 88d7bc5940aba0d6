//! Position, motion and the speed of sound.

use swathe_wire::{Bytes, List, Reserved, Rest, Str, Strided, Text, flags, group, record};

flags! {
    /// The state of a sensor.
    pub struct SensorStatus(u8) {
        ACTIVE = 0x01 "active",
        REDUCED = 0x04 "reduced performance",
        INVALID = 0x10 "invalid",
    }
}

record! {
    /// A fix of one positioning system, moved to the vessel's reference point.
    pub struct Position<'a> {
        /// Bytes before `seconds`.
        size: u16,
        /// The system, from 0.
        system: u16,
        /// Its state.
        status: SensorStatus,
        /// How it is timed, corrected and checked.
        options: u8,
        /// Padding.
        padding: Reserved<2>,
        /// What later versions add.
        extension: Bytes<'a> = size.saturating_sub(8),
        /// When it held: time since 1970, s.
        seconds: u32,
        /// Time past that second, ns.
        nanoseconds: u32,
        /// Its quality, m.
        quality: f32,
        /// North of the equator, degrees; 200 if there is none.
        latitude: f64,
        /// East of Greenwich, degrees; 200 if there is none.
        longitude: f64,
        /// Over the ground, m/s; negative if there is none.
        speed: f32,
        /// Over the ground, degrees; negative if there is none.
        course: f32,
        /// Above the ellipsoid, m; -999 if there is none.
        height: f32,
        /// The message as the system sent it.
        message: Str<'a> = Rest,
    }
}

flags! {
    /// What is wrong with a [`Motion`].
    pub struct MotionStatus(u32) {
        POSITION_INVALID = 0x01 "position invalid",
        TILT_INVALID = 0x02 "roll and pitch invalid",
        HEADING_INVALID = 0x04 "heading invalid",
        HEAVE_INVALID = 0x08 "heave invalid",
        ACCELERATION_INVALID = 0x10 "acceleration invalid",
        REDUCED = 0x7f_0000 "reduced performance",
    }
}

group! {
    /// Heave that was filtered with hindsight.
    pub struct DelayedHeave {
        /// When it held: time since 1970, s.
        seconds: u32,
        /// Time past that second, ns.
        nanoseconds: u32,
        /// Positive down, m.
        heave: f32,
    }
}

group! {
    /// One measurement of motion, as the sensor gave it.
    pub struct Motion {
        /// `#KMB`.
        tag: Text<4>,
        /// Bytes in the sample.
        size: u16,
        /// Its version.
        version: u16,
        /// When it held: time since 1970, s.
        seconds: u32,
        /// Time past that second, ns.
        nanoseconds: u32,
        /// What is wrong with it.
        status: MotionStatus,
        /// North of the equator, degrees.
        latitude: f64,
        /// East of Greenwich, degrees.
        longitude: f64,
        /// Above the ellipsoid, m.
        height: f32,
        /// Port up, degrees.
        roll: f32,
        /// Bow up, degrees.
        pitch: f32,
        /// Clockwise from north, degrees.
        heading: f32,
        /// Positive down, m.
        heave: f32,
        /// Of roll, pitch and yaw, degrees a second.
        rates: [f32; 3],
        /// North, east and down, m/s.
        velocity: [f32; 3],
        /// Of latitude, longitude and height, m.
        position_errors: [f32; 3],
        /// Of roll, pitch and heading, degrees.
        angle_errors: [f32; 3],
        /// Of heave, m.
        heave_error: f32,
        /// North, east and down, m/s².
        acceleration: [f32; 3],
        /// An earlier heave.
        delayed: Option<DelayedHeave>,
    }
}

record! {
    /// Roll, pitch, heave and heading from one motion sensor.
    pub struct Attitude<'a> {
        /// Bytes before the samples.
        size: u16,
        /// The sensor, from 0.
        system: u8,
        /// Its state.
        status: SensorStatus,
        /// The format in which it sends.
        input_format: u16,
        /// Number of samples.
        count: u16,
        /// Bytes in each.
        stride: u16,
        /// What the sensor measures.
        contents: u16,
        /// What later versions add.
        extension: Bytes<'a> = size.saturating_sub(12),
        /// The samples.
        samples: List<'a, Motion> = Strided(count, stride),
    }
}

group! {
    /// One point of a [`Profile`].
    pub struct ProfilePoint {
        /// Below the surface, m.
        depth: f32,
        /// Speed of sound, m/s.
        speed: f32,
        /// Padding.
        padding: Reserved<4>,
        /// Temperature, °C.
        temperature: f32,
        /// Salinity, PSU.
        salinity: f32,
    }
}

record! {
    /// The profile that the sonar uses from here on.
    pub struct Profile<'a> {
        /// Bytes before the points.
        size: u16,
        /// Number of points.
        count: u16,
        /// `S00` for a cast of sound speed, `S01` for one of a CTD.
        input_format: Text<4>,
        /// When the cast was made: time since 1970, s; 0 if that is not known.
        seconds: u32,
        /// Where, north of the equator, degrees.
        latitude: f64,
        /// Where, east of Greenwich, degrees.
        longitude: f64,
        /// What later versions add.
        extension: Bytes<'a> = size.saturating_sub(28),
        /// The points.
        points: List<'a, ProfilePoint> = count,
    }
}

group! {
    /// One reading of the probe.
    pub struct SpeedSample {
        /// When it held: time since 1970, s.
        seconds: u32,
        /// Time past that second, ns.
        nanoseconds: u32,
        /// Speed of sound, m/s.
        speed: f32,
        /// Temperature, °C.
        temperature: f32,
        /// Pressure, Pa.
        pressure: f32,
        /// Salinity, PSU.
        salinity: f32,
    }
}

record! {
    /// The speed of sound at the transducer.
    pub struct SurfaceSoundSpeed<'a> {
        /// Bytes before the samples.
        size: u16,
        /// The state of the probe.
        status: SensorStatus,
        /// Padding.
        padding: Reserved<1>,
        /// The format in which it sends.
        input_format: u16,
        /// Number of samples.
        count: u16,
        /// Bytes in each.
        stride: u16,
        /// What the probe measures.
        contents: u16,
        /// Length of the sonar's filter, s.
        filter_time: f32,
        /// What the sonar adds to the speed, m/s.
        speed_offset: f32,
        /// What later versions add.
        extension: Bytes<'a> = size.saturating_sub(20),
        /// The samples.
        samples: List<'a, SpeedSample> = Strided(count, stride),
    }
}
