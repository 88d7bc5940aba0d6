//! The content of a record without its Rust type.

use std::borrow::Cow;

use crate::Samples;

/// A decoded field.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value<'a> {
    /// Not in this record.
    Absent,
    /// An unsigned integer.
    Unsigned(u64),
    /// A signed integer.
    Signed(i64),
    /// A single-precision number.
    F32(f32),
    /// A double-precision number.
    F64(f64),
    /// A code, with its name if it has one.
    Code(i64, Option<&'static str>),
    /// Bits, with the masks that have names.
    Flags(u64, &'static [(u64, &'static str)]),
    /// Text.
    Text(Cow<'a, str>),
    /// Bytes that are not understood.
    Bytes(Cow<'a, [u8]>),
    /// An array of numbers.
    Samples(Samples<'a>),
    /// An array of anything else.
    List(Vec<Value<'a>>),
    /// Named fields, in their order in the file.
    Struct(Vec<(&'static str, Value<'a>)>),
}

impl<'a> Value<'a> {
    /// A struct of those `fields` that are present.
    pub fn of(fields: impl IntoIterator<Item = (&'static str, Self)>) -> Self {
        Self::Struct(fields.into_iter().filter(|(_, value)| !matches!(value, Self::Absent)).collect())
    }

    /// The struct that `declared` describes, from its `values` in order.
    #[doc(hidden)]
    pub fn declared(declared: &crate::Shape, values: Vec<Self>) -> Self {
        Self::of(declared.fields().iter().map(|field| field.name).zip(values))
    }

    /// The field `name` of a struct.
    pub fn get(&self, name: &str) -> Option<&Self> {
        let Self::Struct(fields) = self else { return None };
        fields.iter().find(|(field, _)| *field == name).map(|(_, value)| value)
    }

    /// This struct with one more field, if that is present. Anything else becomes the field `value`.
    #[must_use]
    pub fn with(self, name: &'static str, value: Self) -> Self {
        let fields = match self {
            Self::Struct(fields) => fields,
            other => vec![("value", other)],
        };
        Self::of(fields.into_iter().chain([(name, value)]))
    }

    /// Any kind of single number.
    pub fn as_f64(&self) -> Option<f64> {
        match *self {
            Self::Unsigned(v) | Self::Flags(v, _) => Some(v as f64),
            Self::Signed(v) | Self::Code(v, _) => Some(v as f64),
            Self::F32(v) => Some(v.into()),
            Self::F64(v) => Some(v),
            _ => None,
        }
    }

    /// A copy that borrows nothing.
    pub fn into_owned(self) -> Value<'static> {
        match self {
            Self::Absent => Value::Absent,
            Self::Unsigned(v) => Value::Unsigned(v),
            Self::Signed(v) => Value::Signed(v),
            Self::F32(v) => Value::F32(v),
            Self::F64(v) => Value::F64(v),
            Self::Code(v, name) => Value::Code(v, name),
            Self::Flags(v, names) => Value::Flags(v, names),
            Self::Text(text) => Value::Text(text.into_owned().into()),
            Self::Bytes(bytes) => Value::Bytes(bytes.into_owned().into()),
            Self::Samples(samples) => Value::Samples(samples.into_owned()),
            Self::List(items) => Value::List(items.into_iter().map(Self::into_owned).collect()),
            Self::Struct(fields) => {
                Value::Struct(fields.into_iter().map(|(name, value)| (name, value.into_owned())).collect())
            }
        }
    }
}
