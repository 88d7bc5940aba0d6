//! The sections of a sonar packet. Where two layouts are possible, a section's length tells which it has.
//!
//! Sample numbers count from 1, at the transmission.

use swathe_wire::{
    Array, Bytes, Decode, DecodeError, Field, If, Reader, Rest, SampleType, Shape, Text, Value, When, codes,
    group, record, records,
};

use super::Clock;

codes! {
    /// The shape of the pulse.
    pub struct Modulation(u16) {
        TONE = 0 "continuous wave",
        LINEAR = 1 "linear sweep",
        HYPERBOLIC = 2 "hyperbolic sweep",
    }
}

codes! {
    /// Whether samples have had the time-varied gain of the processing section.
    pub struct Gain(u8) {
        NONE = 0 "no time-varied gain",
        APPLIED = 1 "time-varied gain applied",
    }
}

codes! {
    /// The unit of the physical offsets.
    pub struct Unit(u8) {
        METRES = 0 "metres",
        FEET = 1 "feet",
    }
}

record! {
    /// The middle of the transmission.
    pub struct Stamp<'a>(length: usize) {
        /// `TDY_TIME`.
        tag: Text<8>,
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
        /// Part of the second, 10 µs.
        ticks: u32,
        /// The upper half of the ticks, where they take eight bytes.
        ticks_high: Option<u32> = If(length == 24),
        /// The clock.
        clock: Clock,
    }
}

/// The power of the transmission.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Power {
    /// In four bytes, dB.
    Decibels(f32),
    /// In two bytes, on a scale that is not known.
    Short(u16),
}

impl Field for Power {
    const SHAPE: Shape = Shape::Number(SampleType::F32);

    fn blank() -> Self {
        Self::Decibels(0.0)
    }

    fn encode(&self, out: &mut Vec<u8>) {
        match self {
            Self::Decibels(level) => level.encode(out),
            Self::Short(code) => code.encode(out),
        }
    }

    fn value(&self) -> Value<'_> {
        match self {
            Self::Decibels(level) => level.value(),
            Self::Short(code) => Value::Code((*code).into(), None),
        }
    }
}

impl Decode<'_, bool> for Power {
    fn read(reader: &mut Reader<'_>, short: bool) -> Result<Self, DecodeError> {
        if short { reader.read().map(Self::Short) } else { reader.read().map(Self::Decibels) }
    }
}

record! {
    /// How the sonar was set.
    pub struct Raw<'a>(length: usize) {
        /// `TDY_RAW`.
        tag: Text<7>,
        /// Samples a second.
        sample_rate: f32,
        /// Samples taken on each channel.
        samples: u32,
        /// The range that the operator chose, samples.
        range: u32,
        /// Power of the transmission.
        power: Power = length == 43,
        /// Length of the pulse, µs.
        pulse_length: u16,
        /// Deep gate, samples; 0 if off.
        max_depth: u16,
        /// Shallow gate, samples; 0 if off.
        min_depth: u16,
        /// Far gate, samples; 0 if off.
        max_range: u16,
        /// Near gate, samples; 0 if off.
        min_range: u16,
        /// Limit on the pings a second.
        max_ping_rate: u16,
        /// Frequency at the start of the pulse, Hz.
        start_frequency: f32,
        /// Frequency at its end, Hz.
        stop_frequency: f32,
        /// Shape of the pulse.
        modulation: Modulation,
    }
}

record! {
    /// Complex samples from each element of the array.
    pub struct Iq<'a>(length: usize) {
        /// `TDY_IQ`.
        tag: Text<6>,
        /// Number of channels.
        channels: u16,
        /// Pairs on each channel.
        samples: u32,
        /// I and Q for each channel of the first sample, then of the second, and so on.
        pairs: Option<Array<'a, i32>> =
            When(length as u64 >= 12 + 8 * pair_count(channels, samples), 2 * pair_count(channels, samples)),
        /// The same in three bytes a number, where the section is too short for four.
        packed_pairs: Option<Bytes<'a>> = When(pairs.is_none(), 6 * pair_count(channels, samples)),
    }
}

fn pair_count(channels: u16, samples: u32) -> u64 {
    u64::from(channels) * u64::from(samples)
}

record! {
    /// How the ping was processed, and the tilt of the head.
    pub struct Processing<'a> {
        /// `TDY_PROC`.
        tag: Text<8>,
        /// Fixed gain, dB.
        gain: f32,
        /// Spreading allowed for, as the factor of log10(range).
        spreading: f32,
        /// Absorption allowed for, dB/km.
        absorption: f32,
        /// Pings averaged; 1 for none.
        stacking: u8,
        /// 1: amplitude and phase, between beam forming and bottom detection.
        stacking_method: u8,
        /// Where the head's axis points, negative to port, degrees.
        tilt: f32,
    }
}

record! {
    /// Angles and ranges of the bottom detections.
    pub struct AnglesRanges<'a> {
        /// `TDY_AR`.
        tag: Text<6>,
        /// Speed of sound used to form the beams, m/s.
        sound_speed: f32,
        /// Number of detections.
        count: u16,
        /// From the head's axis, negative to port, rad.
        across: Array<'a, f32> = count,
        /// Steering along the track, rad.
        along: Array<'a, f32> = count,
        /// Sample number of each detection; 0 for none.
        ranges: Array<'a, f32> = count,
    }
}

record! {
    /// Uncertainty of each detection's range.
    pub struct Quality<'a> {
        /// `TDY_QUAL`.
        tag: Text<8>,
        /// Uncertainties, samples.
        uncertainties: Array<'a, f32> = Rest,
    }
}

record! {
    /// Amplitudes around each detection.
    pub struct Snippets<'a>(bytes: &'a [u8]) {
        /// `TDY_SNIP`.
        tag: Text<8>,
        /// Their gain.
        gain: Gain,
        /// Number of snippets.
        count: u16,
        /// Angle of each, rad; or a single number.
        angles: Array<'a, f32> = snippet_angles(bytes, count.into()),
        /// Sample number at which each starts.
        firsts: Array<'a, u32> = count,
        /// Samples in each.
        lengths: Array<'a, u32> = count,
        /// The samples of one after the other.
        amplitudes: Array<'a, f32> = total(lengths.as_bytes()),
    }
}

/// The sum of an array of `u32`.
fn total(lengths: &[u8]) -> u64 {
    lengths.as_chunks().0.iter().map(|length| u64::from(u32::from_le_bytes(*length))).sum()
}

/// How many angles a snippet section has: one each, unless only a single one makes the lengths add up.
fn snippet_angles(section: &[u8], count: usize) -> usize {
    let fits = |angles: usize| {
        let rest = section.get(11 + 4 * (angles + count)..).and_then(|rest| rest.split_at_checked(4 * count));
        rest.is_some_and(|(lengths, samples)| 4 * total(lengths) == samples.len() as u64)
    };
    if fits(1) && !fits(count) { 1 } else { count }
}

macro_rules! side_scan {
    ($(#[doc = $doc:literal])* $name:ident, $length:literal) => {
        record! {
            $(#[doc = $doc])*
            pub struct $name<'a> {
                /// The section's name.
                tag: Text<$length>,
                /// The samples' gain.
                gain: Gain,
                /// Samples to port.
                port_count: u32,
                /// Samples to starboard.
                starboard_count: u32,
                /// Amplitudes to port, near to far.
                port: Array<'a, f32> = port_count,
                /// Amplitudes to starboard, near to far.
                starboard: Array<'a, f32> = starboard_count,
            }
        }
    };
}
side_scan! {
    /// Side-scan pieced together from the snippets.
    SnippetSideScan, 10
}
side_scan! {
    /// Side-scan from beams of its own.
    SideScan, 6
}

record! {
    /// Amplitude and phase along every beam.
    pub struct WaterColumn<'a>(length: usize) {
        /// `TDY_WC`.
        tag: Text<6>,
        /// The samples' gain.
        gain: Gain,
        /// Number of beams.
        count: u16,
        /// From the head's axis, negative to port, rad.
        angles: Array<'a, f32> = count,
        /// Sample number at which each beam starts.
        firsts: Array<'a, u32> = count,
        /// Samples in each beam.
        lengths: Array<'a, u32> = count,
        /// The samples of one beam after the other.
        amplitudes: Array<'a, f32> = total(lengths.as_bytes()),
        /// Their phases, rad.
        phases: Option<Array<'a, f32>> =
            When(length >= 9 + 12 * angles.len() + 8 * amplitudes.len(), amplitudes.len()),
    }
}

record! {
    /// The detections with the vessel's roll taken out.
    pub struct RollCorrected<'a>(bytes: &'a [u8]) {
        /// `TDY_RCA`.
        tag: Text<7>,
        /// The last letter of `TDY_RCAR`, where the next field does not take its place.
        tag_end: Option<Text<1>> = If(bytes.get(7) == Some(&b'R')),
        /// 0: the correction is subtracted from each angle.
        method: u16,
        /// Speed of sound used to form the beams, m/s.
        sound_speed: f32,
        /// Number of detections.
        count: u16,
        /// Coarse steering against the roll, rad.
        stabilisation: Array<'a, f32> = count,
        /// Correction for roll, rad.
        corrections: Array<'a, f32> = count,
        /// Corrected angle from the head's axis, negative to port, rad.
        across: Array<'a, f32> = count,
        /// Steering along the track, rad.
        along: Array<'a, f32> = count,
        /// Sample number of each detection; 0 for none.
        ranges: Array<'a, f32> = count,
    }
}

record! {
    /// Lever arms and alignment stored in the sonar. Arms run from the acoustic centre: right, forward, down.
    pub struct Offsets<'a> {
        /// `TDY_OFFSET`.
        tag: Text<10>,
        /// Unit of the arms.
        unit: Unit,
        /// To the motion sensor.
        motion: [f32; 3],
        /// To the antenna.
        antenna: [f32; 3],
        /// To the centre of rotation.
        centre: [f32; 3],
        /// Error in pitch, bow up, degrees.
        pitch: f32,
        /// Error in roll, starboard down, degrees.
        roll: f32,
        /// Error in yaw, clockwise, degrees.
        yaw: f32,
    }
}

group! {
    /// Any other section, kept as it is.
    pub struct Future<'a> {
        /// All of it, with its tag.
        bytes: Bytes<'a> = Rest,
    }
}

records! {
    /// A section of a sonar packet, numbered by its usual place in the table of offsets.
    pub enum Section<'a>(whole: &'a [u8]) {
        0 => Stamp(whole.len()) "TDY_TIME",
        1 => Raw(whole.len()) "TDY_RAW",
        2 => Iq(whole.len()) "TDY_IQ",
        3 => Processing "TDY_PROC",
        4 => AnglesRanges "TDY_AR",
        5 => Quality "TDY_QUAL",
        6 => Snippets(whole) "TDY_SNIP",
        7 => SnippetSideScan "TDY_SNIPSS",
        8 => SideScan "TDY_SS",
        9 => WaterColumn(whole.len()) "TDY_WC",
        10 => RollCorrected(whole) "TDY_RCAR",
        11 => Offsets "TDY_OFFSET",
        12 => Future "other",
    }
}

impl<'a> Section<'a> {
    /// Decodes all the bytes of one section, whose tag says what it is.
    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self, DecodeError> {
        let named = Self::TABLE[..Future::KIND as usize].iter().rev().find(|section| {
            // Backwards, so that TDY_SNIPSS is tried before TDY_SNIP.
            let tag = if section.kind == RollCorrected::KIND { "TDY_RCA" } else { section.name };
            bytes.starts_with(tag.as_bytes())
        });
        let known = named.map_or(Ok(None), |section| Self::decode(section.kind, bytes, bytes))?;
        Ok(known.unwrap_or_else(|| Future { bytes: bytes.into() }.into()))
    }
}
