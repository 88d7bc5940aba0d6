//! Every packet and section, with its fields by name.

mod contents;
mod sections;
mod sensor;

pub use contents::Contents;
pub use sections::*;
pub use sensor::{Date, Sensor, SensorType};
use swathe_wire::{DecodeError, Reserved, Text, Value, codes, group, record, records};

use crate::frame::kind_of;

/// Steps of a time stamp in a second.
pub(crate) const TICKS: u32 = 100_000;

codes! {
    /// The clock that stamped a packet.
    pub struct Clock(u8) {
        RTA = 0 "real-time appliance",
        PC = 1 "computer",
    }
}

record! {
    /// Opens a file or a stream. Its time is that of the file's making, and says nothing about the data.
    pub struct FileHeader<'a> {
        /// The maker and the version of the format.
        title: Text<48>,
        /// Year.
        year: u16,
        /// Month.
        month: u8,
        /// Day.
        day: u8,
        /// Hour.
        hour: u8,
        /// Minute.
        minute: u8,
        /// Second.
        second: u8,
        /// Millisecond.
        millisecond: u16,
        /// Zeros or spaces.
        reserved: Reserved<4>,
    }
}

group! {
    /// Some or all of the sections of one ping.
    pub struct Sonar<'a> {
        /// `TDYMB01`.
        tag: Text<7>,
        /// Length of the whole packet, bytes.
        size: u32,
        /// Version of the format.
        version: u16,
        /// The sonar head, from 1.
        head: u8,
        /// The head's model.
        model: Text<8>,
        /// The head's serial number.
        serial_number: u16,
        /// Firmware of the signal processor.
        dsp_version: u16,
        /// Firmware of the communications board.
        comm_version: u16,
        /// Firmware of the real-time appliance.
        rta_version: u16,
        /// Software of the topside processor.
        tspu_version: u16,
        /// Shared by all packets of one ping of this head.
        ping_number: u32,
        /// Entries in the table of offsets, counting that of the end mark.
        offset_count: u8,
        /// The table of offsets, the sections and the end mark.
        contents: Contents<'a> = offset_count,
    }
}

records! {
    /// Any packet. The format does not number them; the numbers are this crate's.
    pub enum Body<'a> {
        1 => FileHeader "File header",
        2 => Sonar "TDYMB01",
        3 => Sensor "TDYRTA1",
    }
}

/// One frame with every field decoded.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Packet<'a> {
    /// What it holds.
    pub body: Body<'a>,
}

impl<'a> Packet<'a> {
    /// Decodes all the bytes of one frame.
    pub fn decode(frame: &'a [u8]) -> Result<Self, DecodeError> {
        let body = kind_of(frame).map_or(Ok(None), |kind| Body::decode(kind, frame))?;
        body.map(Self::from).ok_or_else(|| {
            DecodeError::new(
                0,
                "TDYMB01, TDYRTA1 or a file header",
                frame[..frame.len().min(7)].escape_ascii(),
            )
        })
    }

    /// Appends its bytes, with sizes and offsets as they are set; [`Sonar::lay_out`] works those out.
    pub fn encode(&self, out: &mut Vec<u8>) {
        self.body.encode(out);
    }

    /// Its fields by name.
    pub fn value(&self) -> Value<'_> {
        self.body.value()
    }
}

impl<'a> From<Body<'a>> for Packet<'a> {
    fn from(body: Body<'a>) -> Self {
        Self { body }
    }
}
