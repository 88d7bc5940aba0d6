//! The messages of single sensors.

use swathe_wire::{Bytes, Reserved, Rest, Str, codes, flags, group, record};

use super::Stamp;

codes! {
    /// The program that received a reading.
    pub struct Receiver(u8) {
        SONAR = 1 "sonar",
        DISCOVER = 2 "Discover",
        ETSI = 3 "ETSI",
    }
}

group! {
    /// When and where a reading arrived.
    pub struct Receipt {
        /// When.
        stamp: Stamp,
        /// Where; zero in the types that do not say.
        receiver: Receiver,
        reserved: Reserved<3>,
    }
}

record! {
    /// Bytes as they came from a serial port.
    pub struct RawSerial<'a> {
        /// Their arrival.
        receipt: Receipt,
        /// The bytes.
        data: Bytes<'a> = Rest,
    }
}

record! {
    /// One sentence from a navigation system.
    pub struct Nmea<'a> {
        /// Its arrival.
        receipt: Receipt,
        /// The sentence.
        text: Str<'a> = Rest,
    }
}

flags! {
    /// Which fields of [`PitchRoll`] hold a measurement.
    pub struct MotionValid(u32) {
        ACCELERATION = 0x0007 "acceleration",
        RATE = 0x0038 "rate of turn",
        PITCH = 0x0040 "pitch",
        ROLL = 0x0080 "roll",
        HEAVE = 0x0100 "heave",
        HEADING = 0x0200 "heading",
        TEMPERATURE = 0x0400 "temperature",
        DEVICE = 0x0800 "device information",
        YAW = 0x1000 "yaw",
    }
}

record! {
    /// A reading from a motion sensor or a compass.
    pub struct PitchRoll<'a> {
        /// Its arrival.
        receipt: Receipt,
        /// Along x, y and z, in 32,768ths of 30 g.
        acceleration: [i16; 3],
        /// About x, y and z, in 32,768ths of 750 degrees a second.
        rate: [i16; 3],
        /// In 32,768ths of half a turn.
        pitch: i16,
        /// In 32,768ths of half a turn.
        roll: i16,
        /// In tenths of a °C.
        temperature: i16,
        /// The device's own diagnostics.
        device: u16,
        /// Down, mm.
        heave: i16,
        /// In hundredths of a degree.
        heading: u16,
        /// Which fields hold a measurement.
        valid: MotionValid,
        /// In hundredths of a degree.
        yaw: Option<u16>,
        reserved: Option<Reserved<2>>,
    }
}

flags! {
    /// Which fields of a pressure message hold a measurement.
    pub struct WaterValid(u32) {
        PRESSURE = 0x01 "pressure",
        TEMPERATURE = 0x02 "temperature",
        SALINITY = 0x04 "salinity",
        CONDUCTIVITY = 0x08 "conductivity",
        SOUND_SPEED = 0x10 "sound speed",
        DEPTH = 0x20 "depth",
    }
}

record! {
    /// A reading from a pressure sensor or a CTD.
    pub struct Pressure<'a> {
        /// Its arrival.
        receipt: Receipt,
        /// In thousandths of a psi; absolute unless the sensor is set otherwise.
        pressure: i32,
        /// In thousandths of a °C.
        temperature: i32,
        /// Parts per million.
        salinity: i32,
        /// Which fields hold a measurement.
        valid: WaterValid,
        /// µS/cm.
        conductivity: i32,
        /// mm/s.
        sound_speed: i32,
        /// Whole metres.
        depth: Option<i32>,
        reserved: Option<Reserved<36>>,
    }
}

record! {
    /// How strongly the seabed reflected one sub-bottom ping.
    pub struct Reflection<'a> {
        /// When it was worked out.
        receipt: Receipt,
        /// Ping number.
        ping: u32,
        /// The coefficient, dB.
        coefficient: f32,
        /// Altitude as a time, ms.
        altitude: f32,
        /// Gain found by calibration, dB.
        calibration_gain: f32,
        /// The reference of that calibration, already subtracted, dB.
        calibration_reference: f32,
    }
}

flags! {
    /// Which fields of [`Doppler`] hold a measurement.
    pub struct DopplerValid(u32) {
        VELOCITY = 0x0001 "horizontal velocity",
        VESSEL_FRAME = 0x0002 "velocities are along the vehicle's axes",
        VERTICAL_VELOCITY = 0x0004 "vertical velocity",
        WATER_VELOCITY = 0x0008 "horizontal velocity through the water",
        VERTICAL_WATER_VELOCITY = 0x0010 "vertical velocity through the water",
        BOTTOM = 0x0020 "distance to the bottom",
        HEADING = 0x0040 "heading",
        PITCH = 0x0080 "pitch",
        ROLL = 0x0100 "roll",
        TEMPERATURE = 0x0200 "temperature",
        DEPTH = 0x0400 "depth",
        SALINITY = 0x0800 "salinity",
        SOUND_SPEED = 0x1000 "sound speed",
        ERROR = 0x8000_0000 "error",
    }
}

record! {
    /// A reading from a Doppler velocity log.
    pub struct Doppler<'a> {
        /// Its arrival.
        receipt: Receipt,
        /// Which fields hold a measurement.
        valid: DopplerValid,
        /// Distance to the bottom in each beam, cm; 0 for none.
        bottom: [i32; 4],
        /// Over the ground: to starboard or east, forward or north, and up, mm/s; -32,768 for none.
        velocity: [i16; 3],
        /// The same through the water.
        water_velocity: [i16; 3],
        /// Below the surface, dm.
        depth: u16,
        /// In hundredths of a degree.
        pitch: i16,
        /// In hundredths of a degree.
        roll: i16,
        /// In hundredths of a degree.
        heading: u16,
        /// Parts per thousand.
        salinity: u16,
        /// In hundredths of a °C.
        temperature: i16,
        /// m/s.
        sound_speed: i16,
        reserved: Option<Reserved<14>>,
    }
}

record! {
    /// A reading from the counter on the tow cable.
    pub struct CableCounter<'a> {
        /// Its arrival.
        receipt: Receipt,
        /// Cable paid out, m.
        length: f32,
        /// How fast it runs, m/s.
        speed: f32,
        /// Not zero if the length holds.
        length_valid: i16,
        /// Not zero if the speed holds.
        speed_valid: i16,
        /// Not zero if the counter has a fault.
        error: i16,
        /// Not zero if the tension holds.
        tension_valid: Option<i16>,
        /// Tension, kg.
        tension: Option<f32>,
    }
}

record! {
    /// The distance along a pipe or another route.
    pub struct KilometrePoint<'a> {
        /// Its arrival.
        receipt: Receipt,
        /// The distance, km.
        distance: f32,
        /// Not zero if it holds.
        valid: i16,
        /// Not zero if its source has a fault.
        error: i16,
    }
}
