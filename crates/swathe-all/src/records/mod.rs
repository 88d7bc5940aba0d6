//! Every datagram, with its fields by name.
//!
//! A list named `things` is counted by the field `thing_count`. Big-endian files are read by that rule.

mod imagery;
mod sensors;
mod setup;
mod soundings;

pub use imagery::*;
pub use sensors::*;
pub use setup::*;
pub use soundings::*;
use swathe_wire::{Field, group, records};

pub(crate) const HEADER_SIZE: usize = Header::SHAPE.size();
pub(crate) const TRAILER_SIZE: usize = Trailer::SHAPE.size();

group! {
    /// What every datagram starts with.
    pub struct Header {
        /// Bytes after this field.
        length: u32,
        /// Always 2.
        start_mark: u8,
        /// The type: a letter or a digit.
        kind: u8,
        /// The sonar's model: 710 for an EM 710, 2045 for an EM 2040C, 3002 for an EM 3000D, 3020 for an EM 3002.
        model: u16,
        /// The year, month and day, as the digits of one number.
        date: u32,
        /// Time since midnight, ms.
        milliseconds: u32,
        /// Counts the pings, or the datagrams of this type. In an installation it is the number of the line.
        counter: u16,
        /// The serial number of the sonar, or of the head.
        serial_number: u16,
    }
}

group! {
    /// What every datagram ends with.
    pub struct Trailer {
        /// Always 3.
        end_mark: u8,
        /// The sum of the bytes between the two marks.
        checksum: u16,
    }
}

records! {
    /// Any datagram whose fields are known. Its number is the ASCII code of its letter.
    pub enum Body<'a> {
        65 => Attitude "A: attitude",
        68 => Depth "D: depth",
        71 => SurfaceSoundSpeed "G: surface sound speed",
        72 => Heading "H: heading",
        73 => InstallationStart "I: installation start",
        78 => RangeAndAngle "N: raw range and angle",
        80 => Position "P: position",
        82 => Runtime "R: runtime parameters",
        85 => Profile "U: sound speed profile",
        86 => OldProfile "V: old sound speed profile",
        88 => Xyz "X: XYZ",
        89 => SeabedImage "Y: seabed image",
        102 => OldRangeAndAngle "f: old raw range and angle",
        104 => Height "h: height",
        105 => InstallationStop "i: installation stop",
        107 => WaterColumn "k: water column",
    }
}

/// The name of a type that is kept but not decoded.
pub(crate) fn undeclared(kind: u32) -> Option<&'static str> {
    Some(match u8::try_from(kind).ok()? {
        b'0' => "0: processing unit identity",
        b'1' => "1: processing unit status",
        b'3' => "3: extra parameters",
        b'B' => "B: built-in test result",
        b'C' => "C: clock",
        b'E' => "E: single-beam depth",
        b'F' => "F: oldest raw range and angle",
        b'J' => "J: transducer tilt",
        b'K' => "K: central beams echogram",
        b'O' => "O: quality factor",
        b'S' => "S: old seabed image",
        b'T' => "T: tide",
        b'W' => "W: sound speed profile input",
        b'l' => "l: extra detections",
        b'n' => "n: network attitude and velocity",
        b'p' => "p: remote installation",
        _ => return None,
    })
}
