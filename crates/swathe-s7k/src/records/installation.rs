//! Where things are on the vessel.

use swathe_wire::{Reserved, Text, flags, group, record};

group! {
    /// A displacement along the vessel's axes.
    pub struct Offset {
        /// To starboard, m.
        x: f32,
        /// Forward, m.
        y: f32,
        /// Up, m.
        z: f32,
    }
}

impl Offset {
    /// Forward, starboard and down, if all are numbers.
    pub(crate) fn to_model(&self) -> Option<[f64; 3]> {
        Some([self.y, self.x, 0.0 - self.z].map(f64::from)).filter(|axes| axes.iter().all(|v| v.is_finite()))
    }

    pub(crate) fn from_model([forward, starboard, down]: [f64; 3]) -> Self {
        Self { x: starboard as f32, y: forward as f32, z: 0.0 - down as f32 }
    }
}

group! {
    /// Where something is fixed and how it is turned.
    pub struct Placement {
        /// From the reference point.
        offset: Offset,
        /// Roll, rad.
        roll: f32,
        /// Pitch, rad.
        pitch: f32,
        /// Yaw, rad.
        yaw: f32,
    }
}

record! {
    /// The vehicle's reference point and water line against its centre of gravity.
    pub struct ReferencePoint<'a> {
        /// From the reference point to the centre of gravity.
        centre_of_gravity: Offset,
        /// From the water line to the centre of gravity, m.
        water_level: f32,
    }
}

record! {
    /// Where a sensor is, as built.
    pub struct SensorOffset<'a> {
        /// Its place and angles.
        sensor: Placement,
    }
}

record! {
    /// Where a sensor is, as calibrated.
    pub struct CalibratedSensorOffset<'a> {
        /// Its place and angles.
        sensor: Placement,
    }
}

flags! {
    /// The offsets that a standard configuration fixes, each with a bit for X, Y and Z.
    pub struct FixedOffsets(u32) {
        TRANSMITTER_TO_RECEIVER = 0x007 "transmitter to receiver",
        TRANSMITTER_TO_REFERENCE = 0x038 "transmitter to reference point",
        ANGLES = 0x1c0 "angles between the arrays",
    }
}

group! {
    /// The size and the place of an array.
    pub struct ArrayLayout {
        /// Along Y, m.
        length: f32,
        /// Along X, m.
        width: f32,
        /// Along Z, m.
        height: f32,
        /// Radius, m; 0 for a flat array.
        radius: f32,
        /// Its acoustic centre from the sonar's reference point, and its angles.
        placement: Placement,
    }
}

record! {
    /// The wet end: its units, their sizes and their places.
    pub struct InstallationIdentifiers<'a> {
        /// Number of the system.
        system_id: u32,
        /// Number of the transmitter.
        transmitter_id: u32,
        /// Number of the receiver.
        receiver_id: u32,
        /// Number of a standard configuration; 0 for a custom one.
        configuration: u32,
        /// The offsets that the configuration fixes.
        fixed: FixedOffsets,
        /// The transmit array.
        transmitter: ArrayLayout,
        /// The receive array.
        receiver: ArrayLayout,
        /// Frequency, Hz.
        frequency: f32,
        /// The sonar's reference point from the vessel's.
        sonar_reference: Offset,
        /// Length of the cable, m; 0 if not set.
        cable_length: u32,
        reserved: Reserved<44>,
    }
}

group! {
    /// A version, in a field of fixed size.
    pub struct VersionText {
        /// Bytes that are used.
        length: u16,
        /// The version.
        text: Text<128>,
    }
}

record! {
    /// Lever arms, mounting angles and the water line, from the recording software.
    pub struct InstallationParameters<'a> {
        /// Frequency, Hz.
        frequency: f32,
        /// Version of the firmware.
        firmware: VersionText,
        /// Version of the recording software.
        software: VersionText,
        /// Version of the sonar's software.
        sonar_software: VersionText,
        /// Version of the protocol.
        protocol: VersionText,
        /// The transmit array.
        transmitter: Placement,
        /// The receive array.
        receiver: Placement,
        /// The motion sensor.
        motion_sensor: Placement,
        /// Its delay, ms, which time stamps already allow for.
        motion_delay: u16,
        /// The antenna.
        position_sensor: Offset,
        /// Its delay, ms, which time stamps already allow for.
        position_delay: u16,
        /// Height of the water line above the reference point, m.
        water_line: f32,
    }
}
