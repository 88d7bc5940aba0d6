//! The messages, field by field. Offsets count from the end of the 16-byte [`Header`].
//!
//! Angles are in degrees, pitch is positive bow up, roll port up, and heave down.

mod bathymetry;
mod discover;
mod sensors;
mod situation;
mod sonar;
mod system;

pub use bathymetry::*;
pub use discover::*;
pub use sensors::*;
pub use situation::*;
pub use sonar::*;
use swathe_model::Time;
use swathe_wire::{Reserved, group, records};
pub use system::*;

/// The first word of a message.
pub(crate) const MARKER: u16 = 0x1601;
pub(crate) const HEADER_SIZE: usize = 16;

group! {
    /// What every message starts with.
    pub struct Header {
        /// Always 0x1601.
        marker: u16,
        /// The level of the protocol.
        protocol: u8,
        /// Used for routing inside the sonar.
        session: u8,
        /// The type of message.
        kind: u16,
        /// 2 for data.
        command: u8,
        /// 0 sub-bottom, from 20 side-scan, from 40 bathymetry, from 100 sensors.
        subsystem: u8,
        /// 0 port and 1 starboard, or the number of a serial port.
        channel: u8,
        /// A counter.
        sequence: u8,
        reserved: Reserved<2>,
        /// Size of what follows, bytes.
        size: u32,
    }
}

group! {
    /// When a sensor's reading arrived.
    pub struct Stamp {
        /// Seconds since 1970.
        seconds: i32,
        /// Milliseconds.
        milliseconds: i32,
    }
}

impl Stamp {
    /// Some writers count the milliseconds from midnight. Seconds go on past 2038 as an unsigned number.
    pub(crate) fn time(&self) -> Time {
        Time::from_unix(self.seconds.cast_unsigned().into(), i64::from(self.milliseconds % 1000) * 1_000_000)
    }

    /// To the nearest millisecond.
    pub(crate) fn of(time: Time) -> Self {
        let time = time.after(0.0005);
        Self { seconds: time.unix_seconds() as i32, milliseconds: (time.nanosecond() / 1_000_000) as i32 }
    }
}

records! {
    /// The content of a message whose fields are known.
    pub enum Body<'a> {
        40 => Status "Sonar status",
        80 => SonarData "Sonar data",
        82 => SideScanData "Side-scan data",
        181 => NavigationOffsets "Navigation offsets",
        182 => SystemInformation "System information",
        426 => FileTimestamp "File timestamp",
        428 => Padding "Padding",
        1260 => Target "Target",
        2000 => RawSerial "Raw serial data",
        2002 => Nmea "NMEA sentence",
        2020 => PitchRoll "Pitch and roll",
        2060 => Pressure "Pressure sensor",
        2071 => Reflection "Reflection coefficient",
        2080 => Doppler "Doppler velocity log",
        2090 => Situation "Situation",
        2091 => CompactSituation "Situation, version 2",
        2100 => CableCounter "Cable counter",
        2101 => KilometrePoint "Kilometre point",
        2111 => ContainerTimestamp "Container timestamp",
        3000 => Soundings "Soundings",
        3001 => BathymetryAttitude "Bathymetry attitude",
        3002 => BathymetryPressure "Bathymetry pressure",
        3003 => BathymetryAltitude "Bathymetry altitude",
        3004 => BathymetryPosition "Bathymetry position",
        3005 => GnssStatus "GNSS status",
        3041 => BathymetryParameters "Bathymetry parameters",
        9001 => GeneralPrefix "Discover II prefix",
        9002 => PlatformSituation "Discover II situation",
        9003 => AcousticPrefix "Discover II acoustic prefix",
    }
}

/// The name of a type of message that has no declaration.
pub(crate) fn undeclared(kind: u32) -> Option<&'static str> {
    Some(match kind {
        86 => "Synthetic-aperture image",
        2040 => "Analog sensors",
        2043 => "Analog input and output",
        4000 => "Beamformed volume",
        17229 => "MB-System comment",
        _ => return None,
    })
}
