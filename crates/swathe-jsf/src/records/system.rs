//! Messages about the sonar and the file.

use swathe_wire::{Reserved, Text, codes, flags, record};

use super::{CoordinateUnits, Stamp};

flags! {
    /// The self-tests that failed.
    pub struct SelfTest(u8) {
        AMPLIFIER_1 = 0x01 "first sub-bottom amplifier",
        AMPLIFIER_2 = 0x02 "second sub-bottom amplifier",
        INTERFACE = 0x04 "interface card",
        HEALTH_SENSORS = 0x08 "health sensors",
        CONFIGURATION = 0x20 "configuration",
    }
}

flags! {
    /// The state of the sonar's own recording.
    pub struct Storage(u8) {
        ON = 0x01 "recording",
        DRIVE_ERROR = 0x02 "drive error",
        WRITE_ERROR = 0x04 "write error",
        PLAYBACK = 0x80 "playback",
    }
}

flags! {
    /// How the sonar's clock is kept.
    pub struct TimeSync(u8) {
        SOURCE = 0x0f "source",
        STATE = 0x70 "state",
        PULSE_FAULT = 0x80 "fault in the pulse per second",
    }
}

record! {
    /// The sonar's health.
    pub struct Status<'a> {
        /// How often its buffers overflowed.
        overflows: u32,
        /// How many errors it has had.
        errors: u32,
        /// The identifiers of the latest ones.
        latest_errors: [i16; 10],
        /// Free space on its disk, kB.
        free_disk: u32,
        /// A counter that shows that it runs.
        activity: u32,
        /// The self-tests that failed.
        self_test: SelfTest,
        reserved_37: Reserved<2>,
        /// Its own recording.
        storage: Storage,
        /// The state of its temperature.
        temperature_state: u8,
        /// Its clock.
        time_sync: TimeSync,
        reserved_42: Reserved<2>,
        /// Inside the pressure housing, in thousandths of a °C.
        bottle_temperature: i32,
        /// Outside it.
        ambient_temperature: i32,
        /// The 48 V supply, mV.
        supply: i32,
        reserved_56: Reserved<4>,
        /// Slow analog inputs.
        analog: [i16; 4],
        /// Four bits for each of 16 serial ports.
        serial_ports: [u8; 8],
        /// Alerts, as bits.
        alerts: i32,
        reserved_80: Option<Reserved<20>>,
    }
}

record! {
    /// Corrections that the operator entered for navigation.
    pub struct NavigationOffsets<'a> {
        /// East, m.
        x: f32,
        /// North, m.
        y: f32,
        /// Latitude.
        latitude: f32,
        /// Longitude.
        longitude: f32,
        /// Aft, m.
        aft: f32,
        /// To starboard, m.
        starboard: f32,
        /// Down, m.
        depth: f32,
        /// Up, m.
        altitude: f32,
        /// Heading.
        heading: f32,
        /// Pitch.
        pitch: f32,
        /// Roll.
        roll: f32,
        /// Turned to starboard.
        yaw: f32,
        /// Height of the tow point, m.
        tow_point_height: f32,
        reserved: Reserved<12>,
    }
}

codes! {
    /// A family of sonars.
    pub struct SystemType(i32) {
        COMBINED_SIB = 1 "2000 series, combined, SIB",
        COMBINED_FSIC = 2 "2000 series, combined, FSIC",
        MPX_4300 = 4 "4300-MPX",
        XS_3200_AIC = 5 "3200-XS, AIC",
        SAS_4400 = 6 "4400-SAS",
        XS_3200_SIB = 7 "3200-XS, SIB",
        LIMITED_MULTIPULSE_4200 = 11 "4200, limited multipulse",
        P_3100 = 14 "3100-P",
        DUAL_SIB = 16 "2000 series, dual side-scan, SIB",
        MULTIPULSE_4200 = 17 "4200, multipulse",
        FOCUSED_4700 = 18 "4700",
        DUAL_4200 = 19 "4200, dual frequency",
        ALTERNATING_4200 = 20 "4200, one frequency at a time",
        MP_2200 = 21 "2200-MP",
        MULTIPULSE_4600 = 23 "4600, multipulse",
        FOCUSED_4200 = 24 "4200, dynamically focused",
        DUAL_4125 = 25 "4125",
        MONOPULSE_4600 = 27 "4600, monopulse",
        COUPLED_4200 = 30 "4200 MPX, coupled",
        SUB_BOTTOM_2205 = 31 "2205, sub-bottom",
        DUAL_2205 = 32 "2205, dual side-scan",
        SIDE_SCAN_2205 = 33 "2205, side-scan",
        COMBINED_2205 = 34 "2205, combined",
        SECOND_COMBINED_2205 = 35 "2205, combined, second type",
        COMBINED_LOW_BATHYMETRY_2205 = 36 "2205, combined, low-frequency bathymetry",
        COMBINED_HIGH_BATHYMETRY_2205 = 37 "2205, combined, high-frequency bathymetry",
        LOW_BATHYMETRY_2205 = 38 "2205, side-scan, low-frequency bathymetry",
        HIGH_BATHYMETRY_2205 = 39 "2205, side-scan, high-frequency bathymetry",
        TRIPLE_4205 = 51 "4205, three frequencies",
        ANALOG_4100 = 128 "4100, 272 or 560A",
    }
}

record! {
    /// Which sonar made the file.
    pub struct SystemInformation<'a> {
        /// Its family.
        system: SystemType,
        /// Not zero if it works over a slow link.
        low_rate: i32,
        /// Version of its software.
        software: i32,
        /// Number of subsystems that the tail describes.
        subsystems: i32,
        /// Number of serial devices that the tail describes.
        serial_devices: i32,
        /// Serial number of the towfish.
        serial_number: i32,
    }
}

record! {
    /// When a file was opened or closed.
    pub struct FileTimestamp<'a> {
        /// The time.
        stamp: Stamp,
    }
}

record! {
    /// A target that the operator saved. Its picture, a JPEG file, is in the tail.
    pub struct Target<'a> {
        /// Its time.
        stamp: Stamp,
        /// The ping at its middle.
        ping: u32,
        /// The subsystem that saw it.
        subsystem: u8,
        /// 0 port, 1 starboard.
        channel: u8,
        /// The unit of its position.
        units: CoordinateUnits,
        /// Longitude or easting.
        x: f32,
        /// Latitude or northing.
        y: f32,
        /// The sonar above the seabed, m.
        altitude: f32,
        /// Course over the ground.
        course: f32,
        /// Heading.
        heading: f32,
        /// Its slant range, m.
        slant_range: f32,
        /// Its length, width and height, m.
        size: [f32; 3],
        /// The version of the target file.
        version: u16,
        reserved_54: Reserved<2>,
        /// The navigation offsets: x, y, latitude, longitude, depth, heading, pitch, roll, aft and starboard.
        offsets: [f32; 10],
        /// Its name.
        name: Text<40>,
        /// Its tag.
        tag: Text<40>,
        /// What the operator wrote about it.
        description: Text<128>,
        /// The path of its file.
        path: Text<512>,
        /// Size of its picture, bytes.
        picture_size: Option<u32>,
        reserved_820: Option<Reserved<4>>,
    }
}

record! {
    /// Bytes that fill a file up.
    pub struct Padding<'a> {}
}

record! {
    /// When the next message, which came from another system, arrived.
    pub struct ContainerTimestamp<'a> {
        /// The time.
        stamp: Stamp,
        reserved: Reserved<4>,
    }
}
