//! The thirteen types of sample.

use swathe_wire::{
    Bytes, Decode, DecodeError, Field, Number, Reader, SampleType, Samples, Shape, Value, codes, flags,
};

codes! {
    /// A type of sample.
    pub struct DataType(u16) {
        U8 = 1 "unsigned 8-bit",
        I8 = 2 "signed 8-bit",
        U12_PACKED = 3 "unsigned 12-bit, packed",
        I12_PACKED = 4 "signed 12-bit, packed",
        U16 = 5 "unsigned 16-bit",
        I16 = 6 "signed 16-bit",
        F32 = 7 "float",
        COMPLEX_I16 = 8 "complex integer",
        COMPLEX_F32 = 9 "complex float",
        U12 = 10 "unsigned 12-bit",
        I12 = 11 "signed 12-bit",
        U32 = 12 "unsigned 32-bit",
        I32 = 13 "signed 32-bit",
    }
}

flags! {
    /// What was done to a channel's samples.
    pub struct DataFlags(u16) {
        RAW = 0x01 "raw",
        LOG_COMPRESSED = 0x02 "log-compressed",
        TVG = 0x04 "time-varied gain",
        EVEN = 0x08 "even samples",
        ODD = 0x10 "odd samples",
    }
}

impl DataFlags {
    /// The index of the first sample, 0 or 1, if only every second one is here.
    pub(crate) fn half(self) -> Option<usize> {
        (self.has(Self::EVEN) != self.has(Self::ODD)).then_some(self.has(Self::ODD).into())
    }
}

impl DataType {
    /// The type of number that it is stored as, unless it is packed or not known.
    fn number(self) -> Option<SampleType> {
        Some(match self {
            Self::U8 => SampleType::U8,
            Self::I8 => SampleType::I8,
            Self::U12 | Self::U16 => SampleType::U16,
            Self::I12 | Self::I16 | Self::COMPLEX_I16 => SampleType::I16,
            Self::U32 => SampleType::U32,
            Self::I32 => SampleType::I32,
            Self::F32 | Self::COMPLEX_F32 => SampleType::F32,
            _ => return None,
        })
    }

    pub(crate) fn is_complex(self) -> bool {
        matches!(self, Self::COMPLEX_I16 | Self::COMPLEX_F32)
    }

    /// The bytes that `count` samples take, if the type is known.
    pub(super) fn size_of(self, count: usize) -> Option<u64> {
        let count = count as u64;
        match self {
            Self::U12_PACKED | Self::I12_PACKED => Some((3 * count).div_ceil(2)),
            _ => Some((self.number()?.size() as u64 * count) << u8::from(self.is_complex())),
        }
    }
}

/// The samples of one channel, as they are stored.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ChannelData<'a> {
    data_type: DataType,
    count: usize,
    bytes: Bytes<'a>,
}

impl<'a> ChannelData<'a> {
    /// `count` samples from their bytes; `None` if the type is not known or the bytes are too many or too few.
    pub fn new(data_type: DataType, count: usize, bytes: impl Into<Bytes<'a>>) -> Option<Self> {
        let bytes = bytes.into();
        (count <= bytes.len() && data_type.size_of(count)? == bytes.len() as u64).then_some(Self {
            data_type,
            count,
            bytes,
        })
    }

    /// The type that they are read as.
    pub fn data_type(&self) -> DataType {
        self.data_type
    }

    /// How many there are; 0 if their type is not known.
    pub fn len(&self) -> usize {
        self.count
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// Appends the samples to `real`, and their imaginary parts, if they are complex, to `imaginary`.
    ///
    /// Of the three bytes of two packed samples, the first and the low nibble of the second are the first
    /// sample. The high nibble is the lowest of the second sample, or its highest with `alternate_packing`.
    pub fn append(&self, alternate_packing: bool, real: &mut Vec<f32>, imaginary: &mut Vec<f32>) {
        // Shifting up and back down extends the sign, or clears the spare nibble.
        let signed = |word: u16| f32::from((word << 4) as i16 >> 4);
        let unsigned = |word: u16| f32::from(word & 0xfff);
        match self.data_type {
            DataType::U12_PACKED => self.unpack(alternate_packing, unsigned, real),
            DataType::I12_PACKED => self.unpack(alternate_packing, signed, real),
            DataType::U12 => real.extend(u16::all(&self.bytes).map(unsigned)),
            DataType::I12 => real.extend(u16::all(&self.bytes).map(signed)),
            DataType::COMPLEX_I16 => self.split::<i16>(real, imaginary),
            DataType::COMPLEX_F32 => self.split::<f32>(real, imaginary),
            other => {
                if let Some(number) = other.number() {
                    Samples::new(number, &*self.bytes).append_scaled(1.0, real);
                }
            }
        }
    }

    fn split<T: Number + Into<f32>>(&self, real: &mut Vec<f32>, imaginary: &mut Vec<f32>) {
        real.extend(T::all(&self.bytes).step_by(2).map(T::into));
        imaginary.extend(T::all(&self.bytes).skip(1).step_by(2).map(T::into));
    }

    fn unpack(&self, alternate: bool, value: impl Fn(u16) -> f32, out: &mut Vec<f32>) {
        let (triples, rest) = self.bytes.as_chunks::<3>();
        out.extend(triples.iter().flat_map(|&[a, b, c]| {
            let second =
                if alternate { u16::from_le_bytes([c, b >> 4]) } else { u16::from_le_bytes([b, c]) >> 4 };
            [value(u16::from_le_bytes([a, b])), value(second)]
        }));
        out.extend(u16::at(rest, 0).map(value));
    }

    /// The samples by value, or in pairs if they are complex.
    pub(crate) fn unpacked(&self, alternate_packing: bool) -> Value<'_> {
        match (self.data_type, self.data_type.number()) {
            (DataType::U12_PACKED | DataType::I12_PACKED | DataType::U12 | DataType::I12, _) => {
                let mut values = Vec::new();
                self.append(alternate_packing, &mut values, &mut Vec::new());
                Value::Samples(values.into_iter().map(|value| value as i16).collect())
            }
            (_, Some(number)) => Value::Samples(Samples::new(number, &*self.bytes)),
            (_, None) => Value::Bytes((*self.bytes).into()),
        }
    }
}

impl Field for ChannelData<'_> {
    const SHAPE: Shape = Shape::Variable;
    fn blank() -> Self {
        Self::default()
    }
    fn encode(&self, out: &mut Vec<u8>) {
        self.bytes.encode(out);
    }
    fn value(&self) -> Value<'_> {
        self.unpacked(false)
    }
}

/// Samples of a type that is not known take up the rest of the packet, since their size is not known either.
impl<'a> Decode<'a, (DataType, usize)> for ChannelData<'a> {
    #[inline]
    fn read(reader: &mut Reader<'a>, (data_type, count): (DataType, usize)) -> Result<Self, DecodeError> {
        let (count, size) = match data_type.size_of(count) {
            Some(size) => (count, size),
            None if count == 0 => (0, 0),
            None => (0, reader.remaining() as u64),
        };
        Ok(Self { data_type, count, bytes: Bytes::read(reader, size)? })
    }
}
