//! The file header and the packets, field by field. Each record starts at the first byte of its frame.
//!
//! Angles are in degrees. XTF has no validity flags: a field that was not measured is zero.

mod file;
mod ping;
pub mod r2sonic;
mod sensors;
mod soundings;

pub use file::*;
pub use ping::*;
pub use sensors::*;
pub use soundings::*;
use swathe_format::Role;
use swathe_model::Time;
use swathe_wire::{Reserved, group, record, records};

pub use crate::layout::ChannelLayout;

/// The first byte of a file.
pub(crate) const FILE_MARK: u8 = 123;
/// The first word of a packet.
pub(crate) const MAGIC: u16 = 0xface;
pub(crate) const CHANNEL_INFO_SIZE: usize = 128;
/// The size of [`PacketStart`] and [`PingHeader`] together.
pub(crate) const PING_HEADER_SIZE: usize = 256;
pub(crate) const CHANNEL_HEADER_SIZE: usize = 64;

group! {
    /// What every packet starts with.
    pub struct PacketStart {
        /// Always 0xFACE.
        magic: u16,
        /// The type of packet.
        kind: u8,
        /// The head of a multibeam, the beam of a side-scan, a serial port or the subject of a note.
        sub_channel: u8,
        /// Number of channels in a sonar packet.
        channels: u16,
        reserved: Reserved<4>,
        /// Size of the packet with its padding, bytes.
        length: u32,
    }
}

group! {
    /// A date and a time of day, to the second.
    pub struct Calendar {
        /// Year.
        year: u16,
        /// Month, from 1.
        month: u8,
        /// Day of the month, from 1.
        day: u8,
        /// Hour.
        hour: u8,
        /// Minute.
        minute: u8,
        /// Second.
        second: u8,
    }
}

impl Calendar {
    /// The instant `fraction` of a second later, if there is one. Years of two digits run from 1980 to 2079.
    pub(crate) fn time(&self, fraction: f64) -> Option<Time> {
        let Self { year, month, day, hour, minute, second } = *self;
        let year = match year {
            0..80 => year + 2000,
            80..100 => year + 1900,
            _ => year,
        };
        let whole = Time::from_civil(
            year.into(),
            month.into(),
            day.into(),
            hour.into(),
            minute.into(),
            second.into(),
        )?;
        (fraction <= 1.0).then(|| whole.after(fraction))
    }

    pub(crate) fn of(time: Time) -> Self {
        let swathe_model::Civil { year, month, day, hour, minute, second, .. } = time.civil();
        Self { year, month, day, hour, minute, second }
    }
}

record! {
    /// A packet of a type whose fields are not known.
    pub struct Opaque<'a> {
        /// Its type and length.
        start: PacketStart,
    }
}

records! {
    /// The file header, or a packet of a type whose fields are known.
    pub enum Body<'a>(channels: &[ChannelLayout]) {
        0 => Sonar(channels) "Sonar",
        1 => Note "Note",
        2 => Bathymetry "Raw bathymetry",
        3 => Attitude "Attitude",
        6 => Serial "Serial text",
        17 => Xyza "Processed bathymetry",
        26 => SingleBeam "Single-beam sounding",
        27 => MultiTransducer "Multi-transducer soundings",
        28 => Multibeam "Generic multibeam",
        42 => Navigation "Navigation",
        61 => ResonBathymetry "RESON 7k bathymetry",
        62 => ResonSnippets "RESON 7k snippets",
        65 => QinsyR2Sonic "R2Sonic bathymetry (QINSy)",
        68 => TritonR2Sonic "R2Sonic bathymetry (Triton)",
        78 => ResonWaterColumn "RESON 7k water column",
        84 => Gyro "Gyro",
        107 => RawPosition "Raw position",
        256 => FileHeader "File header",
    }
}

impl Body<'_> {
    pub(crate) fn start_mut(&mut self) -> Option<&mut PacketStart> {
        match self {
            Self::Sonar(Sonar { start, .. })
            | Self::Note(Note { start, .. })
            | Self::Bathymetry(Bathymetry { start, .. })
            | Self::Attitude(Attitude { start, .. })
            | Self::Serial(Serial { start, .. })
            | Self::Xyza(Xyza { start, .. })
            | Self::SingleBeam(SingleBeam { start, .. })
            | Self::MultiTransducer(MultiTransducer { start, .. })
            | Self::Multibeam(Multibeam { start, .. })
            | Self::Navigation(Navigation { start, .. })
            | Self::ResonBathymetry(ResonBathymetry { start, .. })
            | Self::ResonSnippets(ResonSnippets { start, .. })
            | Self::QinsyR2Sonic(QinsyR2Sonic { start, .. })
            | Self::TritonR2Sonic(TritonR2Sonic { start, .. })
            | Self::ResonWaterColumn(ResonWaterColumn { start, .. })
            | Self::Gyro(Gyro { start, .. })
            | Self::RawPosition(RawPosition { start, .. }) => Some(start),
            Self::FileHeader(_) => None,
        }
    }
}

/// The name and the role of a type of packet that has a number but no declaration.
pub(crate) fn undeclared(kind: u32) -> Option<(&'static str, Role)> {
    use Role::{Navigation, Other, Ping};
    Some(match kind {
        4 => ("Forward-looking sonar", Ping),
        5 | 12 | 16 => ("Elac multibeam", Ping),
        7 => ("Embedded header", Other),
        8 => ("Hidden sonar", Ping),
        9 | 10 => ("Seaview bathymetry", Ping),
        11 | 15 => ("Klein high-speed sensor", Navigation),
        13 => ("Mosaic parameters", Other),
        14 | 18 | 75 => ("Klein bathymetry", Ping),
        102 => ("Processed bathymetry", Ping),
        19 => ("RESON 8k snippets", Ping),
        20 | 21 => ("GPS", Navigation),
        22 | 104 => ("Single-beam soundings", Ping),
        23 => ("Heading and speed", Navigation),
        24 => ("Trackpoint", Navigation),
        25 => ("Generic multibeam", Ping),
        43 => ("Extended navigation", Navigation),
        50 => ("Time", Other),
        60 => ("Benthos bathymetry", Ping),
        63 => ("SWATHplus bathymetry", Ping),
        66 | 69 => ("R2Sonic snippets", Ping),
        67 => ("R2Sonic TruePix", Ping),
        70..=72 => ("Coda Echoscope", Ping),
        73 => ("EdgeTech 4600 bathymetry", Ping),
        74 | 77 => ("Simrad beam angles", Ping),
        76 => ("Solstice bathymetry", Ping),
        79 => ("R2Sonic water column", Ping),
        100 => ("RESON position", Navigation),
        103 => ("Processed attitude", Navigation),
        105 => ("Auxiliary sensors", Navigation),
        106 | 108 => ("Klein data page", Ping),
        199 => ("Vendor data", Other),
        _ => return None,
    })
}
