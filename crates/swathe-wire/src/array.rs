//! Arrays that are views of the input.

use std::{borrow::Cow, fmt, marker::PhantomData};

use crate::{Count, Decode, DecodeError, Field, Number, Reader, Samples, Shape, Value};

/// Numbers of one type. Collect an iterator to make one.
#[derive(Clone, PartialEq)]
pub struct Array<'a, T> {
    bytes: Cow<'a, [u8]>,
    item: PhantomData<T>,
}

impl<T: Number> Array<'_, T> {
    /// How many numbers there are.
    pub fn len(&self) -> usize {
        self.bytes.len() / T::SIZE
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    /// The number at `index`.
    #[inline]
    pub fn get(&self, index: usize) -> Option<T> {
        T::at(&self.bytes, index.checked_mul(T::SIZE)?)
    }

    /// The numbers in order.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = T> + DoubleEndedIterator + Clone + '_ {
        T::all(&self.bytes)
    }

    /// The numbers as they are stored.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }
}

impl<T: Number> Default for Array<'_, T> {
    fn default() -> Self {
        Self::blank()
    }
}

impl<T: Number> FromIterator<T> for Array<'_, T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let items = items.into_iter();
        let mut bytes = Vec::with_capacity(items.size_hint().0 * T::SIZE);
        items.for_each(|item| item.encode(&mut bytes));
        Self { bytes: bytes.into(), item: PhantomData }
    }
}

impl<T: Number + fmt::Debug> fmt::Debug for Array<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

impl<T: Number> Field for Array<'_, T> {
    const SHAPE: Shape = Shape::Sequence(&T::SHAPE);
    fn blank() -> Self {
        Self { bytes: Cow::Borrowed(&[]), item: PhantomData }
    }
    fn encode(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.bytes);
    }
    fn value(&self) -> Value<'_> {
        Value::Samples(Samples::new(T::TYPE, &*self.bytes))
    }
}

impl<'a, T: Number, N: Count> Decode<'a, N> for Array<'a, T> {
    #[inline]
    fn read(reader: &mut Reader<'a>, count: N) -> Result<Self, DecodeError> {
        Ok(Self { bytes: reader.take_items(count, T::SIZE)?.into(), item: PhantomData })
    }
}

/// A count, and the size in bytes that the file declares for each entry.
#[derive(Clone, Copy, Debug)]
pub struct Strided<N, S>(pub N, pub S);

impl<N: Count, S: Count> Strided<N, S> {
    /// The count and the stride, if the bytes are at hand and an entry has at least `least` of them.
    #[inline]
    pub(crate) fn resolve(self, least: usize, reader: &Reader<'_>) -> Result<(usize, usize), DecodeError> {
        if self.0.items(1, reader)? == 0 {
            return Ok((0, least.max(1)));
        }
        let stride = self.1.items(1, reader)?;
        if stride < least.max(1) {
            return Err(reader.error(format!("entries of at least {} bytes", least.max(1)), stride));
        }
        Ok((self.0.items(stride, reader)?, stride))
    }
}

/// Entries of one size, each decoded when it is asked for. Collect an iterator to make one.
///
/// An entry holds fixed fields, then optional ones. Bytes past those are kept and encoded again.
#[derive(Clone, PartialEq)]
pub struct List<'a, T> {
    bytes: Cow<'a, [u8]>,
    stride: usize,
    item: PhantomData<T>,
}

impl<T: for<'b> Decode<'b>> List<'_, T> {
    /// How many entries there are.
    pub fn len(&self) -> usize {
        self.bytes.len() / self.stride
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    /// The size of an entry in bytes.
    pub fn stride(&self) -> usize {
        self.stride
    }

    /// The entry at `index`.
    #[inline]
    pub fn get(&self, index: usize) -> Option<T> {
        self.bytes.chunks_exact(self.stride).nth(index).map(Self::entry)
    }

    /// The entries in order.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = T> + DoubleEndedIterator + Clone + '_ {
        self.bytes.chunks_exact(self.stride).map(Self::entry)
    }

    /// The entries as they are stored, for a loop that cannot afford to decode them whole.
    #[inline]
    pub fn stored(&self) -> std::slice::ChunksExact<'_, u8> {
        self.bytes.chunks_exact(self.stride)
    }

    /// The stride was checked against the entry's fixed size, so this cannot run short.
    #[inline(always)]
    fn entry(bytes: &[u8]) -> T {
        // This one test lets the compiler drop that of each field, and the fields that the caller does not use.
        if bytes.len() < const { T::SHAPE.size() } {
            return T::blank();
        }
        Reader::new(bytes).read().unwrap_or_else(|_| T::blank())
    }
}

impl<T: for<'b> Decode<'b>> Default for List<'_, T> {
    fn default() -> Self {
        Self::blank()
    }
}

/// Every entry takes the size of the first.
impl<T: for<'b> Decode<'b>> FromIterator<T> for List<'_, T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let (mut bytes, mut stride) = (Vec::new(), None);
        for (index, item) in items.into_iter().enumerate() {
            item.encode(&mut bytes);
            bytes.resize(*stride.get_or_insert(bytes.len()) * (index + 1), 0);
        }
        Self { bytes: bytes.into(), stride: stride.unwrap_or(T::SHAPE.full_size()).max(1), item: PhantomData }
    }
}

impl<T: for<'b> Decode<'b> + fmt::Debug> fmt::Debug for List<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

impl<T: for<'b> Decode<'b>> Field for List<'_, T> {
    const SHAPE: Shape = Shape::Sequence(&T::SHAPE);
    fn blank() -> Self {
        std::iter::empty().collect()
    }
    fn encode(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.bytes);
    }
    fn value(&self) -> Value<'_> {
        Value::List(self.iter().map(|entry| entry.value().into_owned()).collect())
    }
}

impl<'a, T: for<'b> Decode<'b>, N: Count> Decode<'a, N> for List<'a, T> {
    #[inline]
    fn read(reader: &mut Reader<'a>, count: N) -> Result<Self, DecodeError> {
        let stride = const { T::SHAPE.full_size() }.max(1);
        Ok(Self { bytes: reader.take_items(count, stride)?.into(), stride, item: PhantomData })
    }
}

impl<'a, T: for<'b> Decode<'b>, N: Count, S: Count> Decode<'a, Strided<N, S>> for List<'a, T> {
    #[inline]
    fn read(reader: &mut Reader<'a>, layout: Strided<N, S>) -> Result<Self, DecodeError> {
        let (count, stride) = layout.resolve(const { T::SHAPE.size() }, reader)?;
        Ok(Self { bytes: reader.take(count * stride)?.into(), stride, item: PhantomData })
    }
}
