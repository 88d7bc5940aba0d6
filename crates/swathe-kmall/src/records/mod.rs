//! Every datagram, with its fields by name.
//!
//! Structures state their own sizes, which grow with the version. What a later version adds is kept in `extension`.

mod sensors;
mod soundings;
mod water_column;

pub use sensors::*;
pub use soundings::*;
use swathe_wire::{Bytes, Field, Record, Rest, Str, Text, group, record, records};
pub use water_column::*;

pub(crate) const HEADER_SIZE: usize = Header::SHAPE.size();
/// The length stands at both ends of a datagram.
pub(crate) const LENGTH_SIZE: usize = 4;

group! {
    /// What every datagram starts with.
    pub struct Header {
        /// Bytes in the whole datagram.
        length: u32,
        /// `#` and three letters.
        kind: Text<4>,
        /// The version of this type.
        version: u8,
        /// Tells apart the sonars of one vessel.
        system: u8,
        /// The sonar's model: 2040 for an EM 2040.
        model: u16,
        /// Time since 1970, s.
        seconds: u32,
        /// Time past that second, ns.
        nanoseconds: u32,
    }
}

group! {
    /// How a multibeam datagram was split for the network. In files it is whole.
    pub struct Partition {
        /// Number of parts.
        parts: u16,
        /// Which one this is, from 1.
        part: u16,
    }
}

impl Partition {
    /// That of the `content` of a datagram, if it is one of several parts.
    pub(crate) fn of(kind: u32, content: &[u8]) -> Option<Self> {
        let multibeam = matches!(kind, Soundings::KIND | WaterColumn::KIND);
        Self::decode(content).ok().filter(|partition| multibeam && partition.parts > 1)
    }
}

group! {
    /// Which receive fan of which ping a multibeam datagram holds.
    pub struct Fan<'a> {
        /// Bytes in this structure.
        size: u16,
        /// Counts the pings.
        ping_counter: u16,
        /// Number of fans in the ping.
        fans: u8,
        /// Which one this is, from 0.
        fan: u8,
        /// Number of swaths in the ping.
        swaths: u8,
        /// Which one this is, from 0 for the aftmost.
        swath: u8,
        /// The transmit array, from 0.
        transmitter: u8,
        /// The receive array, from 0.
        receiver: u8,
        /// Number of receive arrays.
        receivers: u8,
        /// For future use.
        algorithm: u8,
        /// What later versions add.
        extension: Bytes<'a> = size.saturating_sub(12),
    }
}

record! {
    /// The installation.
    pub struct Installation<'a> {
        /// Bytes from this field to the end of the text.
        size: u16,
        /// For future use.
        info: u16,
        /// For future use.
        status: u16,
        /// Sections of the form `NAME:KEY=value;KEY=value` between commas.
        text: Str<'a> = Rest,
    }
}

record! {
    /// The operator's settings, in words.
    pub struct Runtime<'a> {
        /// Bytes from this field to the end of the text.
        size: u16,
        /// For future use.
        info: u16,
        /// For future use.
        status: u16,
        /// The settings.
        text: Str<'a> = Rest,
    }
}

records! {
    /// Any datagram whose fields are known. Its number is the ASCII codes of its three letters, read big-endian.
    pub enum Body<'a> {
        0x49_49_50 => Installation "IIP: installation",
        0x49_4f_50 => Runtime "IOP: runtime parameters",
        0x4d_52_5a => Soundings "MRZ: ranges and depths",
        0x4d_57_43 => WaterColumn "MWC: water column",
        0x53_4b_4d => Attitude "SKM: attitude",
        0x53_50_4f => Position "SPO: position",
        0x53_56_50 => Profile "SVP: sound speed profile",
        0x53_56_54 => SurfaceSoundSpeed "SVT: surface sound speed",
    }
}

/// The number of the type with these letters.
pub(crate) fn kind([first, second, third]: [u8; 3]) -> u32 {
    u32::from_be_bytes([0, first, second, third])
}

/// The letters that the number of a type stands for.
pub(crate) fn letters(kind: u32) -> [u8; 3] {
    let [_, letters @ ..] = kind.to_be_bytes();
    letters
}

/// The name of a type that is kept but not decoded.
pub(crate) fn undeclared(kind: u32) -> Option<&'static str> {
    Some(match &letters(kind) {
        b"CHE" => "CHE: heave as in .all",
        b"CPO" => "CPO: position as in .all",
        b"FCF" => "FCF: backscatter calibration file",
        b"IBE" => "IBE: built-in test error",
        b"IBR" => "IBR: built-in test reply",
        b"IBS" => "IBS: built-in test short reply",
        b"SCL" => "SCL: clock",
        b"SDE" => "SDE: depth sensor",
        b"SHA" => "SHA: heading",
        b"SHI" => "SHI: height",
        b"SPD" => "SPD: position datum",
        b"SPE" => "SPE: position error",
        _ => return None,
    })
}
