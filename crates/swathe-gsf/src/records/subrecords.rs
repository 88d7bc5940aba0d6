//! The parts of a ping behind its header.

use swathe_wire::{
    Be, Bytes, Decode, DecodeError, Field, List, Reader, Reserved, Shape, Value, codes, group, record,
};

codes! {
    /// What a subrecord holds. Types above 100 have the settings of one model of sonar.
    pub struct SubrecordKind(u8) {
        NO_SENSOR = 0 "unnamed sensor",
        DEPTH = 1 "depth",
        ACROSS = 2 "across track",
        ALONG = 3 "along track",
        TRAVEL_TIME = 4 "travel time",
        BEAM_ANGLE = 5 "beam angle",
        CALIBRATED_AMPLITUDE = 6 "mean calibrated amplitude",
        RELATIVE_AMPLITUDE = 7 "mean relative amplitude",
        ECHO_WIDTH = 8 "echo width",
        QUALITY_FACTOR = 9 "quality factor",
        RECEIVE_HEAVE = 10 "receive heave",
        DEPTH_ERROR = 11 "depth error",
        ACROSS_ERROR = 12 "across-track error",
        ALONG_ERROR = 13 "along-track error",
        NOMINAL_DEPTH = 14 "nominal depth",
        QUALITY_FLAGS = 15 "quality flags",
        BEAM_FLAGS = 16 "beam flags",
        SIGNAL_TO_NOISE = 17 "signal to noise",
        FORWARD_ANGLE = 18 "beam angle forward",
        VERTICAL_ERROR = 19 "vertical error",
        HORIZONTAL_ERROR = 20 "horizontal error",
        INTENSITY_SERIES = 21 "intensity series",
        SECTOR = 22 "sector number",
        DETECTION = 23 "detection information",
        INCIDENCE_ADJUSTMENT = 24 "incident beam adjustment",
        SYSTEM_CLEANING = 25 "system cleaning",
        DOPPLER_CORRECTION = 26 "Doppler correction",
        SONAR_VERTICAL_ERROR = 27 "sonar's vertical uncertainty",
        SONAR_HORIZONTAL_ERROR = 28 "sonar's horizontal uncertainty",
        DETECTION_WINDOW = 29 "detection window",
        ABSORPTION = 30 "mean absorption",
        TVG = 31 "time-varied gain",
        SCALE_FACTORS = 100 "scale factors",
    }
}

impl SubrecordKind {
    /// The highest type of an array.
    pub(crate) const LAST_ARRAY: Self = Self::TVG;

    /// Whether it has something for each beam.
    pub(crate) fn is_array(self) -> bool {
        (Self::DEPTH.0..=Self::LAST_ARRAY.0).contains(&self.0)
    }

    /// Whether it has one number for each beam.
    pub(crate) fn is_numbers(self) -> bool {
        self.is_array() && self != Self::QUALITY_FLAGS && self != Self::INTENSITY_SERIES
    }

    /// Whether it has the settings of a sonar, which come behind the arrays.
    pub(crate) fn is_sensor(self) -> bool {
        self == Self::NO_SENSOR || self.0 > Self::SCALE_FACTORS.0
    }

    /// Whether its numbers are stored with a sign.
    fn is_signed(self) -> bool {
        matches!(
            self,
            Self::ACROSS
                | Self::ALONG
                | Self::BEAM_ANGLE
                | Self::CALIBRATED_AMPLITUDE
                | Self::RECEIVE_HEAVE
                | Self::SIGNAL_TO_NOISE
                | Self::INCIDENCE_ADJUSTMENT
                | Self::DOPPLER_CORRECTION
        )
    }
}

/// The bytes before the content of a subrecord: one for its type, and three for its length.
const PREFIX: usize = 4;

/// One part of a ping.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Subrecord<'a> {
    /// What it holds.
    pub kind: SubrecordKind,
    /// Its content.
    pub bytes: Bytes<'a>,
    /// The length that it states. For an intensity series, libgsf counts the type and the length in.
    pub length: usize,
    /// Where its content starts in the record's body.
    pub(crate) offset: usize,
}

impl Subrecord<'_> {
    pub(crate) fn new(kind: SubrecordKind, bytes: Vec<u8>) -> Self {
        Self { kind, length: bytes.len(), bytes: bytes.into(), offset: 0 }
    }
}

/// The subrecords of a ping, as far as their lengths fit into it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Subrecords<'a>(pub Vec<Subrecord<'a>>);

impl<'a> Subrecords<'a> {
    /// The first of a type.
    pub fn find(&self, kind: SubrecordKind) -> Option<&Subrecord<'a>> {
        self.0.iter().find(|part| part.kind == kind)
    }
}

impl Field for Subrecords<'_> {
    const SHAPE: Shape = Shape::Variable;

    fn blank() -> Self {
        Self::default()
    }

    fn encode(&self, out: &mut Vec<u8>) {
        for part in &self.0 {
            let [_, length @ ..] = (part.length as u32).to_be_bytes();
            out.push(part.kind.0);
            out.extend(length);
            part.bytes.encode(out);
        }
    }

    fn value(&self) -> Value<'_> {
        let parts = self.0.iter();
        Value::List(
            parts
                .map(|part| Value::of([("type", part.kind.value()), ("bytes", part.bytes.value())]))
                .collect(),
        )
    }
}

impl<'a> Decode<'a> for Subrecords<'a> {
    fn read(reader: &mut Reader<'a>, (): ()) -> Result<Self, DecodeError> {
        let mut parts = Vec::new();
        while let Some((&[kind, high, middle, low], rest)) = reader.peek().split_first_chunk::<PREFIX>() {
            let length = u32::from_be_bytes([0, high, middle, low]) as usize;
            // Zeros would otherwise make a list many times their size.
            let padding =
                length == 0 && parts.last().is_some_and(|last: &Subrecord<'_>| last.bytes.is_empty());
            let excess = if SubrecordKind(kind) == SubrecordKind::INTENSITY_SERIES { PREFIX } else { 0 };
            if length > rest.len() + excess || padding {
                break;
            }
            reader.take(PREFIX)?;
            let offset = reader.position();
            let bytes = reader.take(length.min(rest.len()))?.into();
            parts.push(Subrecord { kind: SubrecordKind(kind), bytes, length, offset });
        }
        Ok(Self(parts))
    }
}

group! {
    /// How one array is stored: a value is the stored number divided by the multiplier, less the offset.
    pub struct ScaleFactor {
        /// The array.
        array: SubrecordKind,
        /// The bytes of a number in the high half, or 0 for the usual. The low half is 0 unless it is compressed.
        storage: u8,
        /// Spare.
        reserved: Reserved<2>,
        /// The multiplier.
        multiplier: Be<u32>,
        /// The offset.
        offset: Be<i32>,
    }
}

impl ScaleFactor {
    pub(crate) fn is_compressed(&self) -> bool {
        self.storage & 0x0f != 0
    }
}

record! {
    /// The content of subrecord 100, which holds until a later ping has another.
    pub struct ScaleFactors<'a> {
        /// Number of arrays.
        count: Be<u32>,
        /// One for each.
        factors: List<'a, ScaleFactor> = count.0,
    }
}

/// An array of one number for each beam, with its scale.
#[derive(Clone, Copy)]
pub(crate) struct BeamArray<'a> {
    bytes: &'a [u8],
    /// Bytes of one number.
    width: usize,
    signed: bool,
    multiplier: f64,
    offset: f64,
}

impl<'a> BeamArray<'a> {
    /// The array in `part`. Its length gives the width of its numbers, since writers often misstate that.
    pub fn new(part: &'a Subrecord<'_>, beams: usize, scale: &ScaleFactor) -> Result<Self, DecodeError> {
        let length = part.bytes.len();
        let Some(width) = [1, 2, 4].into_iter().find(|width| width * beams == length) else {
            let expected = format!("1, 2 or 4 bytes for each of {beams} beams in subrecord {}", part.kind.0);
            let error = DecodeError::new(part.offset, expected, format!("{length} bytes"));
            return Err(error.within("SwathPing", "subrecords"));
        };
        Ok(Self {
            bytes: &part.bytes,
            width,
            signed: part.kind.is_signed(),
            multiplier: scale.multiplier.0.into(),
            offset: scale.offset.0.into(),
        })
    }

    /// The value for a beam; NaN past the last.
    #[inline]
    pub fn get(&self, beam: usize) -> f64 {
        let stored = match (self.bytes.get(beam * self.width..(beam + 1) * self.width), self.signed) {
            (Some(&[a]), false) => a.into(),
            (Some(&[a]), true) => a.cast_signed().into(),
            (Some(&[a, b]), false) => u16::from_be_bytes([a, b]).into(),
            (Some(&[a, b]), true) => i16::from_be_bytes([a, b]).into(),
            (Some(&[a, b, c, d]), false) => u32::from_be_bytes([a, b, c, d]).into(),
            (Some(&[a, b, c, d]), true) => i32::from_be_bytes([a, b, c, d]).into(),
            _ => f64::NAN,
        };
        stored / self.multiplier - self.offset
    }

    /// Whether every stored number is zero, as in an array that its writer never filled.
    pub fn is_blank(&self) -> bool {
        self.bytes.iter().all(|&byte| byte == 0)
    }

    /// The subrecord that holds `values` as `scale` says. A value beyond its reach becomes the nearest within it.
    pub fn store(scale: &ScaleFactor, width: u8, values: impl Iterator<Item = f64>) -> Subrecord<'static> {
        let span = 2f64.powi(8 * i32::from(width));
        let least = if scale.array.is_signed() { -span / 2.0 } else { 0.0 };
        let mut bytes = Vec::with_capacity(values.size_hint().0 * usize::from(width));
        for value in values {
            let scaled = (value + f64::from(scale.offset.0)) * f64::from(scale.multiplier.0);
            let stored = (scaled + 0.5f64.copysign(scaled)).clamp(least, least + span - 1.0) as i64;
            match width {
                1 => bytes.push(stored as u8),
                2 => bytes.extend((stored as u16).to_be_bytes()),
                _ => bytes.extend((stored as u32).to_be_bytes()),
            }
        }
        Subrecord::new(scale.array, bytes)
    }
}
