//! The traits behind a declaration, and the cursor that they read from.

use std::fmt::Display;

use crate::{DecodeError, Shape, Value};

/// Something that can be a field of a record.
pub trait Field {
    /// Its layout.
    const SHAPE: Shape;
    /// The value whose bytes are all zero, with every array empty and every option absent.
    fn blank() -> Self;
    /// Appends its bytes. Counts are fields like any other: they are written as they are set.
    fn encode(&self, out: &mut Vec<u8>);
    /// Its content without its Rust type.
    fn value(&self) -> Value<'_>;

    /// Its bytes.
    fn to_vec(&self) -> Vec<u8> {
        let mut out = Vec::new();
        self.encode(&mut out);
        out
    }
}

/// A field that can be read, given `Args` from the fields before it.
pub trait Decode<'a, Args = ()>: Field + Sized {
    /// Reads the field and moves the reader past it.
    fn read(reader: &mut Reader<'a>, args: Args) -> Result<Self, DecodeError>;
}

/// The short way to decode and encode anything that needs no arguments.
pub trait Record<'a>: Decode<'a> {
    /// Decodes from the start of `bytes`.
    #[inline]
    fn decode(bytes: &'a [u8]) -> Result<Self, DecodeError> {
        Self::read(&mut Reader::new(bytes), ())
    }

    /// Encodes into a new buffer.
    fn to_bytes(&self) -> Vec<u8> {
        self.to_vec()
    }
}

impl<'a, T: Decode<'a>> Record<'a> for T {}

/// In place of a count: as many as fit in what is left of the record.
#[derive(Clone, Copy, Debug)]
pub struct Rest;

/// A number of items, as a file states it.
pub trait Count: Copy {
    /// The number is only an upper bound: reading stops where the bytes do.
    const OPEN: bool = false;
    /// The number, if that many items of `size` bytes are at hand.
    fn items(self, size: usize, reader: &Reader<'_>) -> Result<usize, DecodeError>;
}

impl Count for Rest {
    const OPEN: bool = true;
    #[inline]
    fn items(self, size: usize, reader: &Reader<'_>) -> Result<usize, DecodeError> {
        Ok(reader.remaining() / size.max(1))
    }
}

macro_rules! counts {
    ($($t:ty)*) => {$(
        impl Count for $t {
            #[inline]
            fn items(self, size: usize, reader: &Reader<'_>) -> Result<usize, DecodeError> {
                match usize::try_from(self) {
                    Ok(n) if n.checked_mul(size.max(1)).is_some_and(|b| b <= reader.remaining()) => Ok(n),
                    _ => Err(reader.overrun(self as i128, size)),
                }
            }
        }
    )*};
}
counts!(u8 u16 u32 u64 usize i8 i16 i32 i64);

/// A cursor over the bytes of one record.
#[derive(Clone, Debug)]
pub struct Reader<'a> {
    rest: &'a [u8],
    /// The position at which `rest` ends.
    end: usize,
    /// An optional field did not fit, so none after it is present either.
    pub(crate) ended: bool,
}

impl<'a> Reader<'a> {
    /// A cursor at the start of `bytes`.
    #[inline]
    pub fn new(bytes: &'a [u8]) -> Self {
        Self::at(bytes, 0)
    }

    /// A cursor over bytes that lie at `position` in something larger; errors count from there.
    #[inline]
    pub fn at(bytes: &'a [u8], position: usize) -> Self {
        Self { rest: bytes, end: position.saturating_add(bytes.len()), ended: false }
    }

    /// The offset of the next byte.
    #[inline]
    pub fn position(&self) -> usize {
        self.end - self.rest.len()
    }

    /// How many bytes are left.
    #[inline]
    pub fn remaining(&self) -> usize {
        self.rest.len()
    }

    /// The bytes that are left, without moving.
    #[inline]
    pub fn peek(&self) -> &'a [u8] {
        self.rest
    }

    /// Reads a field that needs no arguments.
    #[inline]
    pub fn read<T: Decode<'a>>(&mut self) -> Result<T, DecodeError> {
        T::read(self, ())
    }

    /// The next `count` bytes.
    #[inline]
    pub fn take(&mut self, count: usize) -> Result<&'a [u8], DecodeError> {
        let Some((head, rest)) = self.rest.split_at_checked(count) else {
            return Err(self.overrun(count as i128, 1));
        };
        self.rest = rest;
        Ok(head)
    }

    /// The bytes of the next `count` items of `size` bytes.
    #[inline]
    pub fn take_items(&mut self, count: impl Count, size: usize) -> Result<&'a [u8], DecodeError> {
        self.take(count.items(size, self)? * size)
    }

    /// A cursor over the next `count` bytes alone.
    #[inline]
    pub fn section(&mut self, count: usize) -> Result<Self, DecodeError> {
        let position = self.position();
        Ok(Self::at(self.take(count)?, position))
    }

    /// An error at the cursor.
    #[cold]
    pub fn error(&self, expected: impl Display, found: impl Display) -> DecodeError {
        DecodeError::new(self.position(), expected, found)
    }

    #[cold]
    fn overrun(&self, count: i128, size: usize) -> DecodeError {
        let found = format!("{} bytes left in the record", self.remaining());
        match size {
            _ if count < 0 => self.error("a count of zero or more", count),
            1 => self.error(format!("{count} bytes"), found),
            _ => self.error(format!("{count} items of {size} bytes"), found),
        }
    }
}
