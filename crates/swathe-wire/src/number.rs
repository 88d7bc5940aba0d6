//! Numbers, and arrays of a fixed length.

use crate::{Decode, DecodeError, Field, Reader, SampleType, Shape, Value};

/// A primitive number, stored little-endian.
pub trait Number: Field + Copy + 'static {
    /// Which one.
    const TYPE: SampleType;
    /// Its size in bytes.
    const SIZE: usize = size_of::<Self>();
    /// The numbers in `bytes`; a partial one at the end is left out.
    fn all(bytes: &[u8]) -> impl ExactSizeIterator<Item = Self> + DoubleEndedIterator + Clone + '_;

    /// The number at byte `offset`, if it is all there.
    #[inline]
    fn at(bytes: &[u8], offset: usize) -> Option<Self> {
        Self::all(bytes.get(offset..)?).next()
    }

    /// The same bytes in the opposite order.
    #[must_use]
    fn swapped(self) -> Self;
}

macro_rules! numbers {
    ($($t:ident $kind:ident $value:ident),*) => {$(
        impl Number for $t {
            const TYPE: SampleType = SampleType::$kind;
            #[inline]
            fn all(bytes: &[u8]) -> impl ExactSizeIterator<Item = Self> + DoubleEndedIterator + Clone + '_ {
                bytes.as_chunks().0.iter().map(|b| $t::from_le_bytes(*b))
            }
            #[inline]
            fn swapped(self) -> Self {
                $t::from_be_bytes(self.to_le_bytes())
            }
        }

        impl Field for $t {
            const SHAPE: Shape = Shape::Number(SampleType::$kind);
            #[inline]
            fn blank() -> Self {
                Self::default()
            }
            #[inline]
            fn encode(&self, out: &mut Vec<u8>) {
                out.extend_from_slice(&self.to_le_bytes());
            }
            fn value(&self) -> Value<'_> {
                Value::$value((*self).into())
            }
        }

        impl Decode<'_> for $t {
            #[inline]
            fn read(reader: &mut Reader<'_>, (): ()) -> Result<Self, DecodeError> {
                let mut bytes = [0; size_of::<$t>()];
                bytes.copy_from_slice(reader.take(size_of::<$t>())?);
                Ok($t::from_le_bytes(bytes))
            }
        }
    )*};
}
numbers!(u8 U8 Unsigned, u16 U16 Unsigned, u32 U32 Unsigned, u64 U64 Unsigned, i8 I8 Signed, i16 I16 Signed,
    i32 I32 Signed, i64 I64 Signed, f32 F32 F32, f64 F64 F64);

/// A number stored big-endian.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Be<T>(pub T);

impl<T: Number> Field for Be<T> {
    const SHAPE: Shape = Shape::BigEndian(T::TYPE);
    fn blank() -> Self {
        Self(T::blank())
    }
    #[inline]
    fn encode(&self, out: &mut Vec<u8>) {
        self.0.swapped().encode(out);
    }
    fn value(&self) -> Value<'_> {
        self.0.value()
    }
}

impl<'a, T: Number + Decode<'a>> Decode<'a> for Be<T> {
    #[inline]
    fn read(reader: &mut Reader<'a>, (): ()) -> Result<Self, DecodeError> {
        Ok(Self(reader.read::<T>()?.swapped()))
    }
}

impl<T: Field, const N: usize> Field for [T; N] {
    const SHAPE: Shape = Shape::Repeated(&T::SHAPE, N);
    fn blank() -> Self {
        std::array::from_fn(|_| T::blank())
    }
    fn encode(&self, out: &mut Vec<u8>) {
        self.iter().for_each(|item| item.encode(out));
    }
    fn value(&self) -> Value<'_> {
        Value::List(self.iter().map(T::value).collect())
    }
}

impl<'a, T: Decode<'a>, const N: usize> Decode<'a> for [T; N] {
    #[inline]
    fn read(reader: &mut Reader<'a>, (): ()) -> Result<Self, DecodeError> {
        let mut items = Self::blank();
        for item in &mut items {
            *item = reader.read()?;
        }
        Ok(items)
    }
}
