//! Arrays whose layout other fields choose.

use std::borrow::Cow;

use swathe_wire::{Count, Decode, DecodeError, Field, Number, Reader, SampleType, Samples, Shape, Value};

/// The count of an array that is either all there or left out; what is shorter belongs to the tail.
#[derive(Clone, Copy)]
pub(super) struct IfWhole(pub u32);

impl Count for IfWhole {
    fn items(self, size: usize, reader: &Reader<'_>) -> Result<usize, DecodeError> {
        Ok(self.0.items(size, reader).unwrap_or(0))
    }
}

/// A count of samples, with the code for their type if that is not known.
#[derive(Clone, Copy)]
pub(super) struct Typed(u64, Option<u32>);

impl Count for Typed {
    fn items(self, size: usize, reader: &Reader<'_>) -> Result<usize, DecodeError> {
        match self {
            Self(1.., Some(code)) => Err(reader.error("a known type of sample", format!("type {code}"))),
            Self(count, _) => count.items(size, reader),
        }
    }
}

/// `count` samples in the layout that `code` stands for, if it stands for one.
pub(super) fn typed<T>(layout: Option<T>, or: T, code: u32, count: impl Into<u64>) -> (T, Typed) {
    let count = Typed(count.into(), layout.is_none().then_some(code));
    (layout.unwrap_or(or), count)
}

/// `count` unsigned samples, whose size is stated in units of which `per_byte` make a byte.
pub(super) fn unsigned(size: impl Into<u32>, per_byte: u32, count: impl Into<u64>) -> (SampleType, Typed) {
    let size = size.into();
    let kinds = [SampleType::U8, SampleType::U16, SampleType::U32];
    typed(kinds.into_iter().find(|kind| kind.size() as u32 * per_byte == size), SampleType::U8, size, count)
}

/// The cells of a table.
pub(super) fn cells(rows: u32, columns: impl Into<u64>) -> u64 {
    u64::from(rows).saturating_mul(columns.into())
}

/// The types of a sample's amplitude, phase, I and Q, in their order in the file.
pub(crate) type Parts = [Option<SampleType>; 4];

/// Samples of several parts each, which the file stores side by side.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Interleaved<'a> {
    parts: Parts,
    bytes: Cow<'a, [u8]>,
}

fn size(parts: &[Option<SampleType>]) -> usize {
    parts.iter().flatten().map(|kind| kind.size()).sum()
}

impl<'a> Interleaved<'a> {
    /// Samples that have an amplitude alone.
    pub fn from_amplitudes(amplitudes: &Samples<'_>) -> Self {
        Self {
            parts: [Some(amplitudes.kind()), None, None, None],
            bytes: amplitudes.as_bytes().to_vec().into(),
        }
    }

    /// How many samples there are.
    pub fn len(&self) -> usize {
        self.bytes.len().checked_div(size(&self.parts)).unwrap_or(0)
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    /// The amplitudes, if the samples have them.
    pub fn amplitude(&self) -> Option<Samples<'_>> {
        self.part(0)
    }

    /// The phases, if the samples have them. Their type's range spans a full turn.
    pub fn phase(&self) -> Option<Samples<'_>> {
        self.part(1)
    }

    /// The real parts, if the samples have them.
    pub fn in_phase(&self) -> Option<Samples<'_>> {
        self.part(2)
    }

    /// The imaginary parts, if the samples have them.
    pub fn quadrature(&self) -> Option<Samples<'_>> {
        self.part(3)
    }

    fn part(&self, index: usize) -> Option<Samples<'_>> {
        let (kind, offset, stride) = (self.parts[index]?, size(&self.parts[..index]), size(&self.parts));
        fn gather<const N: usize>(bytes: &[u8], offset: usize, stride: usize) -> Vec<u8> {
            let part = |sample: &[u8]| sample[offset..].first_chunk().copied().unwrap_or([0; N]);
            bytes.chunks_exact(stride).map(part).collect::<Vec<_>>().into_flattened()
        }
        let bytes: Cow<[u8]> = match kind.size() {
            whole if whole == stride => Cow::Borrowed(&self.bytes),
            1 => gather::<1>(&self.bytes, offset, stride).into(),
            2 => gather::<2>(&self.bytes, offset, stride).into(),
            _ => gather::<4>(&self.bytes, offset, stride).into(),
        };
        Some(Samples::new(kind, bytes))
    }

    /// Whether the samples say how strong the echo was.
    pub(crate) fn has_strength(&self) -> bool {
        self.parts[0].or(self.parts[2]).is_some()
    }

    /// Appends the amplitudes, or else the magnitudes of I and Q.
    pub(crate) fn append_strength(&self, out: &mut Vec<f32>) {
        if let Some(amplitude) = self.amplitude() {
            amplitude.append_scaled(1.0, out);
        } else if let (Some(real), Some(imaginary)) = (self.in_phase(), self.quadrature()) {
            out.extend(real.iter().zip(imaginary.iter()).map(|(i, q)| (i * i + q * q).sqrt() as f32));
        }
    }
}

impl Field for Interleaved<'_> {
    const SHAPE: Shape = Shape::Variable;
    fn blank() -> Self {
        Self::default()
    }
    fn encode(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.bytes);
    }
    fn value(&self) -> Value<'_> {
        let names = ["amplitude", "phase", "in_phase", "quadrature"].into_iter().enumerate();
        Value::of(names.map(|(index, name)| (name, self.part(index).map_or(Value::Absent, Value::Samples))))
    }
}

impl<'a, N: Count> Decode<'a, (Parts, N)> for Interleaved<'a> {
    fn read(reader: &mut Reader<'a>, (parts, count): (Parts, N)) -> Result<Self, DecodeError> {
        let bytes = match size(&parts) {
            0 => &[],
            size => reader.take_items(count, size)?,
        };
        Ok(Self { parts, bytes: bytes.into() })
    }
}

/// The number of samples from `first` to `last`. A beam with none has its last before its first.
#[inline]
pub(super) fn span(first: u32, last: u32) -> u64 {
    (u64::from(last) + 1).saturating_sub(first.into())
}

/// Whether any of a few evenly spread samples is negative, as amplitudes never are and decibels mostly are.
pub(crate) fn has_negatives(samples: &Samples<'_>) -> bool {
    (1..16).filter_map(|part| samples.get(samples.len() * part / 16)).any(|sample| sample < 0.0)
}

/// The same numbers, with their type left to run time.
pub(crate) fn as_samples<'a>(array: &'a swathe_wire::Array<'_, f32>) -> Samples<'a> {
    Samples::new(f32::TYPE, array.as_bytes())
}
