//! The output of an inertial navigation system.

use swathe_wire::{Reserved, codes, flags, record};

use super::Receipt;

flags! {
    /// Which fields of [`Situation`] hold a measurement.
    pub struct SituationValid(u32) {
        TIME = 0x0000_0001 "time",
        POSITION = 0x0000_0006 "latitude and longitude",
        DEPTH = 0x0000_0008 "depth",
        HEADING = 0x0000_0010 "heading",
        PITCH = 0x0000_0020 "pitch",
        ROLL = 0x0000_0040 "roll",
        SURGE = 0x0000_0080 "surge",
        SWAY = 0x0000_0100 "sway",
        HEAVE = 0x0000_0200 "heave",
        VELOCITY = 0x0000_1c00 "velocity along the vehicle's axes",
        GROUND_VELOCITY = 0x0000_6000 "velocity north and east",
        DOWN_VELOCITY = 0x0000_8000 "velocity down",
        RATE = 0x0007_0000 "rate of turn",
        ACCELERATION = 0x0038_0000 "acceleration",
        POSITION_DEVIATION = 0x00c0_0000 "deviation of the position",
        DEPTH_DEVIATION = 0x0100_0000 "deviation of the depth",
        ANGLE_DEVIATION = 0x0e00_0000 "deviation of heading, pitch and roll",
    }
}

record! {
    /// A vehicle's position and motion, with their uncertainties.
    pub struct Situation<'a> {
        /// Its arrival.
        receipt: Receipt,
        /// Which fields hold a measurement.
        valid: SituationValid,
        reserved: Reserved<4>,
        /// When it held, in microseconds since 1970.
        microseconds: u64,
        /// North.
        latitude: f64,
        /// East.
        longitude: f64,
        /// Below the surface, m.
        depth: f64,
        /// Heading.
        heading: f64,
        /// Pitch.
        pitch: f64,
        /// Roll.
        roll: f64,
        /// Surge, sway and heave: forward, to starboard and down, m.
        displacement: [f64; 3],
        /// Forward, to starboard and down, m/s.
        velocity: [f64; 3],
        /// North, east and down, m/s.
        ground_velocity: [f64; 3],
        /// Of roll, pitch and heading, degrees a second.
        rate: [f64; 3],
        /// Forward, to starboard and down, m/s².
        acceleration: [f64; 3],
        /// Standard deviations north, east and down, m.
        position_deviation: [f64; 3],
        /// Standard deviations of heading, pitch and roll.
        angle_deviation: [f64; 3],
        spare: Option<Reserved<32>>,
    }
}

flags! {
    /// Which fields of [`CompactSituation`] hold a measurement.
    pub struct CompactValid(u32) {
        TIME = 0x0001 "time",
        POSITION = 0x0006 "longitude and latitude",
        DEPTH = 0x0008 "depth",
        ALTITUDE = 0x0010 "altitude",
        HEAVE = 0x0020 "heave",
        VELOCITY = 0x0040 "horizontal velocity",
        DOWN_VELOCITY = 0x0080 "velocity down",
        PITCH = 0x0100 "pitch",
        ROLL = 0x0200 "roll",
        HEADING = 0x0400 "heading",
        SOUND_SPEED = 0x0800 "sound speed",
        TEMPERATURE = 0x1000 "temperature",
    }
}

codes! {
    /// The axes of a horizontal velocity.
    pub struct VelocityAxes(u8) {
        EARTH = 0 "north and east",
        VEHICLE = 1 "forward and starboard",
        DIAGONAL = 2 "turned by 45 degrees",
    }
}

record! {
    /// A vehicle's position and motion, and the water around it.
    pub struct CompactSituation<'a> {
        /// Its arrival.
        receipt: Receipt,
        /// Which fields hold a measurement.
        valid: CompactValid,
        /// The axes of the velocity.
        axes: VelocityAxes,
        reserved: Reserved<3>,
        /// When it held, in a unit on which the specifications disagree.
        timestamp: i64,
        /// North.
        latitude: f64,
        /// East.
        longitude: f64,
        /// Below the surface, m.
        depth: f32,
        /// Above the seabed, m.
        altitude: f32,
        /// Down, m.
        heave: f32,
        /// Along the two axes, and down, m/s.
        velocity: [f32; 3],
        /// Pitch.
        pitch: f32,
        /// Roll.
        roll: f32,
        /// Heading.
        heading: f32,
        /// m/s.
        sound_speed: f32,
        /// Of the water, °C.
        temperature: f32,
        spare: Reserved<12>,
    }
}
