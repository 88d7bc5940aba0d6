//! The header and the payloads of packets.

mod samples;
mod sensors;
mod sonar;

pub use samples::{ChannelData, DataFlags, DataType};
pub use sensors::{
    Cable, Cube, CubeChannel, Fathometer, INVALID, Layback, Magnetometer, Mark, Navigation, Nmea,
    Orientation, Source, Synchronisation,
};
pub use sonar::{Descriptor, Fragment, Sonar1, Sonar2, Sonar2Channel, SonarType};
use swathe_wire::{group, records};

group! {
    /// The 16 bytes that start every packet.
    pub struct Header {
        /// Size of the payload.
        size: u32,
        /// Milliseconds, usually since midnight. Only its difference from that of a SYNC packet has a meaning.
        time: u32,
        /// Type of the payload.
        tag: u32,
        /// Three times 0xAA in a SYNC packet. In others the last is the sum of the payload's bytes, or 0 for none.
        misc: [u8; 3],
        /// Sum of the 15 bytes before it, or 0 for none.
        checksum: u8,
    }
}

records! {
    /// The payload of a packet.
    pub enum Body<'a> {
        0x5359_4e43 => Synchronisation "SYNC",
        0x534e_5200 => Sonar1 "SNR",
        0x3252_4e52 => Sonar2 "SNR2",
        0x3252_4e53 => Fragment "SNR3",
        0x4e41_5600 => Navigation "NAV",
        0x4f52_4e54 => Orientation "ORNT",
        0x4641_5400 => Fathometer "FAT",
        0x4d41_4700 => Magnetometer "MAG",
        0x4d41_524b => Mark "MARK",
        0x4e4d_4541 => Nmea "NMEA",
        0x434f_5431 => Cable "COT1",
        0x4c41_5931 => Layback "LAY1",
        0x4355_4245 => Cube "CUBE",
    }
}
