//! A count followed by that many samples.

use std::marker::PhantomData;

use swathe_wire::{
    Array, Count, Decode, DecodeError, Field, FieldInfo, Number, Reader, Samples, Shape, Value,
};

/// Samples of type `T` behind a count of type `C`. Collect an iterator to make one; it takes no more samples
/// than the count can state.
#[derive(Clone, Debug, PartialEq)]
pub struct Vector<'a, C, T: Number> {
    samples: Array<'a, T>,
    count: PhantomData<C>,
}

impl<C, T: Number> Vector<'_, C, T> {
    /// The same numbers, with their type as a value.
    pub(crate) fn untyped(&self) -> Samples<'_> {
        Samples::new(T::TYPE, self.samples.as_bytes())
    }
}

impl<'a, C, T: Number> std::ops::Deref for Vector<'a, C, T> {
    type Target = Array<'a, T>;
    fn deref(&self) -> &Self::Target {
        &self.samples
    }
}

impl<C: Number, T: Number> FromIterator<T> for Vector<'_, C, T> {
    fn from_iter<I: IntoIterator<Item = T>>(samples: I) -> Self {
        let most = u32::MAX >> (8 * 4usize.saturating_sub(C::SIZE));
        Self { samples: samples.into_iter().take(most as usize).collect(), count: PhantomData }
    }
}

impl<C: Number, T: Number> Field for Vector<'_, C, T> {
    const SHAPE: Shape = Shape::Struct(&[
        FieldInfo::new("count", "Number of samples.", C::SHAPE),
        FieldInfo::new("samples", "The samples.", Shape::Sequence(&T::SHAPE)),
    ]);
    fn blank() -> Self {
        Self { samples: Array::default(), count: PhantomData }
    }
    fn encode(&self, out: &mut Vec<u8>) {
        out.extend(&(self.samples.len() as u64).to_le_bytes()[..C::SIZE]);
        self.samples.encode(out);
    }
    fn value(&self) -> Value<'_> {
        self.samples.value()
    }
}

impl<'a, C: Number + Count + Decode<'a>, T: Number> Decode<'a> for Vector<'a, C, T> {
    #[inline]
    fn read(reader: &mut Reader<'a>, (): ()) -> Result<Self, DecodeError> {
        let count: C = reader.read()?;
        Ok(Self { samples: Array::read(reader, count)?, count: PhantomData })
    }
}
