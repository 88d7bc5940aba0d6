//! Text and bytes with no structure. All of them keep every byte, also those after a NUL.

use std::{borrow::Cow, fmt};

use crate::{Count, Decode, DecodeError, Field, Reader, Shape, Value};

/// The text before the first NUL: UTF-8 where it is valid, else Latin-1.
fn text(bytes: &[u8]) -> Cow<'_, str> {
    let bytes = &bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())];
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(char::from).collect(), Cow::Borrowed)
}

/// Text in a field of `N` bytes, which need not end with a NUL.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Text<const N: usize>(pub [u8; N]);

impl<const N: usize> Text<N> {
    /// The text before the first NUL.
    pub fn text(&self) -> Cow<'_, str> {
        text(&self.0)
    }
}

/// Pads with NULs, or cuts at the last character that fits.
impl<const N: usize> From<&str> for Text<N> {
    fn from(text: &str) -> Self {
        let (mut bytes, length) = ([0; N], text.floor_char_boundary(N));
        bytes[..length].copy_from_slice(&text.as_bytes()[..length]);
        Self(bytes)
    }
}

impl<const N: usize> fmt::Debug for Text<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text().fmt(f)
    }
}

/// `N` bytes with no stated meaning. Dumps show them only if one is not zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reserved<const N: usize>(pub [u8; N]);

macro_rules! fixed {
    ($name:ident, $this:ident => $value:expr) => {
        impl<const N: usize> Default for $name<N> {
            fn default() -> Self {
                Self([0; N])
            }
        }

        impl<const N: usize> Field for $name<N> {
            const SHAPE: Shape = Shape::$name(N);
            fn blank() -> Self {
                Self::default()
            }
            #[inline]
            fn encode(&self, out: &mut Vec<u8>) {
                out.extend_from_slice(&self.0);
            }
            fn value(&self) -> Value<'_> {
                let $this = &self.0;
                $value
            }
        }

        impl<const N: usize> Decode<'_> for $name<N> {
            #[inline]
            fn read(reader: &mut Reader<'_>, (): ()) -> Result<Self, DecodeError> {
                let mut bytes = [0; N];
                bytes.copy_from_slice(reader.take(N)?);
                Ok(Self(bytes))
            }
        }
    };
}
fixed!(Text, bytes => Value::Text(text(bytes)));
fixed!(Reserved, bytes => if *bytes == [0; N] { Value::Absent } else { Value::Bytes(bytes[..].into()) });

/// Text whose length the record states.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Str<'a>(pub Cow<'a, [u8]>);

impl Str<'_> {
    /// The text before the first NUL.
    pub fn text(&self) -> Cow<'_, str> {
        text(&self.0)
    }
}

impl<'a> From<&'a str> for Str<'a> {
    fn from(text: &'a str) -> Self {
        Self(text.as_bytes().into())
    }
}

impl From<String> for Str<'_> {
    fn from(text: String) -> Self {
        Self(text.into_bytes().into())
    }
}

/// Bytes that are kept but not understood. Dumps show them only if there are any.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Bytes<'a>(pub Cow<'a, [u8]>);

macro_rules! variable {
    ($name:ident, $this:ident => $value:expr) => {
        impl<'a> From<&'a [u8]> for $name<'a> {
            fn from(bytes: &'a [u8]) -> Self {
                Self(bytes.into())
            }
        }

        impl From<Vec<u8>> for $name<'_> {
            fn from(bytes: Vec<u8>) -> Self {
                Self(bytes.into())
            }
        }

        impl std::ops::Deref for $name<'_> {
            type Target = [u8];
            fn deref(&self) -> &[u8] {
                &self.0
            }
        }

        impl Field for $name<'_> {
            const SHAPE: Shape = Shape::$name;
            fn blank() -> Self {
                Self::default()
            }
            fn encode(&self, out: &mut Vec<u8>) {
                out.extend_from_slice(&self.0);
            }
            fn value(&self) -> Value<'_> {
                let $this = &*self.0;
                $value
            }
        }

        impl<'a, N: Count> Decode<'a, N> for $name<'a> {
            #[inline]
            fn read(reader: &mut Reader<'a>, count: N) -> Result<Self, DecodeError> {
                Ok(reader.take_items(count, 1)?.into())
            }
        }
    };
}
variable!(Str, bytes => Value::Text(text(bytes)));
variable!(Bytes, bytes => if bytes.is_empty() { Value::Absent } else { Value::Bytes(bytes.into()) });
