//! R2Sonic's bathymetry datagram, BTH0. Unlike the packet around it, it is big-endian and in radians.

use swathe_wire::{
    Be, Bytes, Decode, DecodeError, Field, If, List, Reader, Rest, Shape, Text, Value, group, record,
};

group! {
    /// A datagram from the sonar.
    pub struct Datagram<'a> {
        /// Its type.
        name: Text<4>,
        /// Its content, if the type is BTH0.
        bathymetry: Option<Bathymetry<'a>> = If(name.0 == *b"BTH0"),
    }
}

group! {
    /// The detections of one ping.
    pub struct Bathymetry<'a> {
        /// Size of the whole datagram, bytes.
        size: Be<u32>,
        /// Not used.
        stream: Be<u32>,
        /// Its sections.
        sections: Sections<'a> = size.0.saturating_sub(12),
    }
}

group! {
    /// One section of a datagram.
    pub struct Section<'a> {
        /// Its type.
        name: Text<2>,
        /// Its size with these two fields, bytes.
        size: Be<u16>,
        /// Its fields.
        content: Content<'a> = (name.0, size.0),
    }
}

record! {
    /// The time of a ping and the sonar's settings.
    pub struct Header<'a> {
        /// The model.
        model: Text<12>,
        /// Its serial number.
        serial: Text<12>,
        /// Seconds since 1970.
        seconds: Be<u32>,
        /// Nanoseconds.
        nanoseconds: Be<u32>,
        /// Ping number.
        ping: Be<u32>,
        /// Time since the ping before, s.
        ping_interval: Be<f32>,
        /// Speed of sound, m/s.
        sound_speed: Be<f32>,
        /// Centre frequency, Hz.
        frequency: Be<f32>,
        /// Source level, dB re 1 µPa at 1 m.
        power: Be<f32>,
        /// Length of the pulse, s.
        pulse_length: Be<f32>,
        /// Width of the transmit beam along the track.
        transmit_width_along: Be<f32>,
        /// Width of the transmit beam across the track.
        transmit_width_across: Be<f32>,
        /// Steering of the transmit beam along the track.
        steering_along: Be<f32>,
        /// Steering of the transmit beam across the track.
        steering_across: Be<f32>,
        /// Temperature of the projector of a 2026, in hundredths of a kelvin.
        projector_temperature: Be<u16>,
        /// Error of the transmit voltage, in hundredths of a dB.
        voltage_offset: Be<i16>,
        /// Bandwidth of the receiver, Hz.
        bandwidth: Be<f32>,
        /// Samples a second.
        sample_rate: Be<f32>,
        /// Range setting, m.
        range: Be<f32>,
        /// Gain, in steps of 2 dB.
        gain: Be<f32>,
        /// Spreading in the time-varied gain, the factor of log10(range).
        spreading: Be<f32>,
        /// Absorption in the time-varied gain, dB/km.
        absorption: Be<f32>,
        /// Tilt of the head, as the operator entered it.
        mount_tilt: Be<f32>,
        /// Not used.
        receiver_info: Be<u32>,
        /// Not used.
        spare: Be<u16>,
        /// Number of beams.
        points: Be<u16>,
    }
}

record! {
    /// A number for each beam: two-way times in seconds, or intensities in µPa.
    pub struct Scaled<'a> {
        /// The value of one count.
        scale: Be<f32>,
        /// The counts, padded to an even number.
        counts: List<'a, Be<u16>> = Rest,
    }
}

record! {
    /// Beams at equal angles.
    pub struct EqualAngles<'a> {
        /// The first beam, positive to starboard of the array's axis.
        first: Be<f32>,
        /// The last beam.
        last: Be<f32>,
        /// Further values whose meaning depends on the firmware.
        more: [Be<f32>; 6],
    }
}

record! {
    /// Beams at any angles.
    pub struct AngleSteps<'a> {
        /// The angle from which the steps are summed, positive to starboard of the array's axis.
        first: Be<f32>,
        /// The angle of one count.
        scale: Be<f32>,
        /// Further values whose meaning depends on the firmware.
        more: [Be<f32>; 6],
        /// The step that leads to each beam.
        steps: List<'a, Be<u16>> = Rest,
    }
}

record! {
    /// The straight gates within which the bottom was sought.
    pub struct Gates<'a> {
        /// The nearer, as a two-way time, s.
        near: Be<f32>,
        /// The farther, s.
        far: Be<f32>,
        /// Their slope.
        slope: Be<f32>,
    }
}

macro_rules! contents {
    ($($(#[doc = $doc:literal])* $name:pat => $variant:ident($type:ident) $needs:expr,)*) => {
        /// The fields of a section.
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub enum Content<'a> {
            $($(#[doc = $doc])* $variant($type<'a>),)*
        }

        impl Field for Content<'_> {
            const SHAPE: Shape = Shape::Variable;
            fn blank() -> Self {
                Self::Other(Bytes::default())
            }
            fn encode(&self, out: &mut Vec<u8>) {
                match self { $(Self::$variant(content) => content.encode(out),)* }
            }
            fn value(&self) -> Value<'_> {
                match self { $(Self::$variant(content) => content.value(),)* }
            }
        }

        impl<'a> Decode<'a, ([u8; 2], u16)> for Content<'a> {
            fn read(reader: &mut Reader<'a>, (name, size): ([u8; 2], u16)) -> Result<Self, DecodeError> {
                let rest = size.checked_sub(4).ok_or_else(|| reader.error("a size of 4 or more", size))?;
                let section = &mut reader.section(rest.into())?;
                match &name { $($name => Decode::read(section, $needs).map(Self::$variant),)* }
            }
        }
    };
}

contents! {
    /// H0.
    b"H0" => Header(Header) (),
    /// R0: two-way travel times.
    b"R0" => Ranges(Scaled) (),
    /// A0.
    b"A0" => EqualAngles(EqualAngles) (),
    /// A2.
    b"A2" => AngleSteps(AngleSteps) (),
    /// I1: intensities.
    b"I1" => Intensities(Scaled) (),
    /// G0.
    b"G0" => Gates(Gates) (),
    /// Q0: four bits a beam, the high half of a byte first. 8 marks a detection by phase, 4 one by magnitude.
    b"Q0" => Quality(Bytes) Rest,
    /// Any other section.
    _ => Other(Bytes) Rest,
}

/// The sections that fill a datagram.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sections<'a>(pub Vec<Section<'a>>);

impl Field for Sections<'_> {
    const SHAPE: Shape = Shape::Variable;
    fn blank() -> Self {
        Self::default()
    }
    fn encode(&self, out: &mut Vec<u8>) {
        self.0.encode(out);
    }
    fn value(&self) -> Value<'_> {
        self.0.value()
    }
}

impl<'a> Decode<'a, u32> for Sections<'a> {
    fn read(reader: &mut Reader<'a>, size: u32) -> Result<Self, DecodeError> {
        let (mut reader, mut sections) = (reader.section(size as usize)?, Vec::with_capacity(6));
        while reader.remaining() > 0 {
            sections.push(reader.read()?);
        }
        Ok(Self(sections))
    }
}
