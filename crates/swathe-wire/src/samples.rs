//! Arrays whose type of number the file chooses.

use std::borrow::Cow;

use crate::{Count, Decode, DecodeError, Field, Number, Reader, Shape, Value};

macro_rules! sample_types {
    ($($kind:ident $t:ident),*) => {
        /// A type of little-endian number.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum SampleType {
            $(#[doc = concat!("`", stringify!($t), "`.")] $kind,)*
        }

        impl SampleType {
            /// Its size in bytes.
            pub const fn size(self) -> usize {
                match self { $(Self::$kind => size_of::<$t>(),)* }
            }

            /// Its name in Rust.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$kind => stringify!($t),)* }
            }
        }

        #[allow(clippy::unnecessary_cast)]
        impl Samples<'_> {
            /// Appends every number, multiplied by `scale`.
            pub fn append_scaled(&self, scale: f32, out: &mut Vec<f32>) {
                match self.kind {
                    $(SampleType::$kind => out.extend($t::all(&self.bytes).map(|v| v as f32 * scale)),)*
                }
            }

            /// The number at `index`.
            #[inline]
            pub fn get(&self, index: usize) -> Option<f64> {
                let offset = index.checked_mul(self.kind.size())?;
                match self.kind { $(SampleType::$kind => $t::at(&self.bytes, offset).map(|v| v as f64),)* }
            }

            pub(crate) fn exact(&self, index: usize) -> Option<Value<'static>> {
                let offset = index.checked_mul(self.kind.size())?;
                match self.kind {
                    $(SampleType::$kind => $t::at(&self.bytes, offset).map(|v| v.value().into_owned()),)*
                }
            }
        }
    };
}
sample_types!(U8 u8, I8 i8, U16 u16, I16 i16, U32 u32, I32 i32, U64 u64, I64 i64, F32 f32, F64 f64);

/// Numbers of a type that is known only once the record is read.
#[derive(Clone, Debug, PartialEq)]
pub struct Samples<'a> {
    kind: SampleType,
    bytes: Cow<'a, [u8]>,
}

impl<'a> Samples<'a> {
    /// Numbers of type `kind`, as they are stored.
    pub fn new(kind: SampleType, bytes: impl Into<Cow<'a, [u8]>>) -> Self {
        Self { kind, bytes: bytes.into() }
    }

    /// Their type.
    pub fn kind(&self) -> SampleType {
        self.kind
    }

    /// How many there are.
    pub fn len(&self) -> usize {
        self.bytes.len() / self.kind.size()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The numbers in order. [`Self::append_scaled`] is faster.
    pub fn iter(&self) -> impl Iterator<Item = f64> + '_ {
        (0..self.len()).filter_map(|index| self.get(index))
    }

    /// The numbers as they are stored.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// A copy that borrows nothing.
    pub fn into_owned(self) -> Samples<'static> {
        Samples::new(self.kind, self.bytes.into_owned())
    }
}

impl Default for Samples<'_> {
    fn default() -> Self {
        Self::new(SampleType::U8, &[][..])
    }
}

impl<T: Number> FromIterator<T> for Samples<'_> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let items = items.into_iter();
        let mut bytes = Vec::with_capacity(items.size_hint().0 * T::SIZE);
        items.for_each(|item| item.encode(&mut bytes));
        Self::new(T::TYPE, bytes)
    }
}

impl Field for Samples<'_> {
    const SHAPE: Shape = Shape::Variable;
    fn blank() -> Self {
        Self::default()
    }
    fn encode(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.bytes);
    }
    fn value(&self) -> Value<'_> {
        Value::Samples(Samples::new(self.kind, &*self.bytes))
    }
}

impl<'a, N: Count> Decode<'a, (SampleType, N)> for Samples<'a> {
    #[inline]
    fn read(reader: &mut Reader<'a>, (kind, count): (SampleType, N)) -> Result<Self, DecodeError> {
        Ok(Self::new(kind, reader.take_items(count, kind.size())?))
    }
}
