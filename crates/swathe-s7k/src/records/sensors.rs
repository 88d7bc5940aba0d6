//! Tide, depth and the properties of the water.

use swathe_wire::{List, Reserved, codes, flags, group, record};

use super::Location;

codes! {
    /// Where a height of tide comes from.
    pub struct TideSource(u16) {
        UNSPECIFIED = 0 "unspecified",
        PREDICTED = 1 "predicted",
        GAUGE = 2 "measured by a gauge",
    }
}

flags! {
    /// The fields of a tide record that are filled in.
    pub struct TideFields(u8) {
        GAUGE = 0x01 "gauge",
        LOCATION = 0x02 "location",
    }
}

record! {
    /// A predicted or measured height of tide.
    pub struct Tide<'a> {
        /// Height of the water, m.
        tide: f32,
        /// Where it comes from.
        source: TideSource,
        /// Which of the later fields are filled in.
        valid: Option<TideFields>,
        /// Number of the gauge.
        gauge: Option<u16>,
        /// Where it holds.
        location: Option<Location>,
    }
}

record! {
    /// Height above the seabed.
    pub struct Altitude<'a> {
        /// Altitude, m.
        altitude: f32,
    }
}

codes! {
    /// What a depth is the depth of.
    pub struct DepthOf(u8) {
        SENSOR = 0 "the sensor",
        WATER = 1 "the water",
    }
}

record! {
    /// Depth of the vehicle or of the water.
    pub struct Depth<'a> {
        /// What it is the depth of.
        of: DepthOf,
        /// 0 if it is as measured, 1 if it is reduced to mean sea level.
        corrected: u8,
        reserved: Reserved<2>,
        /// Depth, positive down, m.
        depth: f32,
    }
}

group! {
    /// One point of a cast.
    pub struct VelocitySample {
        /// Depth, m.
        depth: f32,
        /// Speed of sound, m/s.
        velocity: f32,
    }
}

record! {
    /// A cast of sound speed against depth.
    pub struct SoundVelocityProfile<'a> {
        /// 1 if the position is filled in.
        has_position: u8,
        reserved: Reserved<3>,
        /// Latitude, rad.
        latitude: f64,
        /// Longitude, rad.
        longitude: f64,
        /// Number of samples.
        count: u32,
        /// The samples.
        samples: List<'a, VelocitySample> = count,
    }
}

codes! {
    /// Who worked out a CTD's speed of sound.
    pub struct CtdVelocitySource(u8) {
        NONE = 0 "not computed",
        CTD = 1 "the CTD",
        USER = 2 "the user",
    }
}

codes! {
    /// The equation behind a CTD's speed of sound.
    pub struct CtdVelocityEquation(u8) {
        NONE = 0 "not computed",
        CHEN_MILLERO = 1 "Chen and Millero",
        DEL_GROSSO = 2 "Del Grosso",
    }
}

flags! {
    /// The fields of CTD samples that hold a measurement.
    pub struct CtdFields(u8) {
        SALINITY = 0x01 "conductivity or salinity",
        TEMPERATURE = 0x02 "temperature",
        DEPTH = 0x04 "pressure or depth",
        VELOCITY = 0x08 "sound velocity",
        ABSORPTION = 0x10 "absorption",
    }
}

group! {
    /// One sample of a CTD.
    pub struct CtdSample {
        /// Conductivity in S/m or salinity in parts per thousand.
        salinity: f32,
        /// Temperature, °C.
        temperature: f32,
        /// Pressure in pascals or depth in metres.
        depth: f32,
        /// Speed of sound, m/s.
        velocity: f32,
        /// Absorption, dB/km.
        absorption: f32,
    }
}

record! {
    /// Samples of conductivity, temperature and depth.
    pub struct Ctd<'a> {
        /// The frequency that the absorption is for, Hz.
        frequency: f32,
        /// Who worked out the speed of sound.
        velocity_source: CtdVelocitySource,
        /// By which equation.
        velocity_equation: CtdVelocityEquation,
        /// 0 if samples hold conductivity, 1 if salinity.
        is_salinity: u8,
        /// 0 if samples hold pressure, 1 if depth.
        is_depth: u8,
        /// 1 if the position is filled in.
        has_position: u8,
        /// The fields that hold a measurement.
        valid: CtdFields,
        reserved: Reserved<2>,
        /// Latitude, rad.
        latitude: f64,
        /// Longitude, rad.
        longitude: f64,
        /// Samples a second.
        sample_rate: f32,
        /// Number of samples.
        count: u32,
        /// The samples.
        samples: List<'a, CtdSample> = count,
    }
}

record! {
    /// The speed of sound at the sonar.
    pub struct SoundVelocity<'a> {
        /// Speed of sound, m/s.
        velocity: f32,
        /// Temperature, K; 0 if not measured.
        temperature: Option<f32>,
        /// Pressure, Pa; 0 if not measured.
        pressure: Option<f32>,
    }
}

record! {
    /// The absorption that the time-varied gain allows for.
    pub struct AbsorptionLoss<'a> {
        /// Absorption, dB/km.
        absorption: f32,
    }
}

record! {
    /// The spreading that the time-varied gain allows for.
    pub struct SpreadingLoss<'a> {
        /// Spreading, dB.
        spreading: f32,
    }
}

record! {
    /// The salinity from which the sonar works out absorption.
    pub struct AverageSalinity<'a> {
        /// Salinity, parts per thousand.
        salinity: f32,
    }
}

record! {
    /// The temperature from which the sonar works out absorption.
    pub struct AverageTemperature<'a> {
        /// Mean temperature of the water below the sonar, °C.
        temperature: f32,
    }
}
