//! Parts of a record that may be absent or repeated.

use crate::{Count, Decode, DecodeError, Field, Reader, Shape, Strided, Value};

/// An option that is present when the condition holds.
#[derive(Clone, Copy, Debug)]
pub struct If(pub bool);

/// An option that is present when the condition holds, and is then read with these arguments.
#[derive(Clone, Copy, Debug)]
pub struct When<A>(pub bool, pub A);

/// An option that is present when the record goes on, and is then read with these arguments.
#[derive(Clone, Copy, Debug)]
pub struct Later<A>(pub A);

/// A count of parts, each read with the same arguments.
#[derive(Clone, Copy, Debug)]
pub struct Repeat<N, A>(pub N, pub A);

/// One part for each set of arguments that the iterator gives.
#[derive(Clone, Copy, Debug)]
pub struct Each<I>(pub I);

impl<T: Field> Field for Option<T> {
    const SHAPE: Shape = Shape::Optional(&T::SHAPE);
    fn blank() -> Self {
        None
    }
    #[inline]
    fn encode(&self, out: &mut Vec<u8>) {
        if let Some(field) = self {
            field.encode(out);
        }
    }
    fn value(&self) -> Value<'_> {
        self.as_ref().map_or(Value::Absent, T::value)
    }
}

impl<'a, T: Decode<'a>> Decode<'a> for Option<T> {
    #[inline]
    fn read(reader: &mut Reader<'a>, (): ()) -> Result<Self, DecodeError> {
        Self::read(reader, Later(()))
    }
}

impl<'a, A, T: Decode<'a, A>> Decode<'a, Later<A>> for Option<T> {
    #[inline]
    fn read(reader: &mut Reader<'a>, Later(args): Later<A>) -> Result<Self, DecodeError> {
        reader.ended |= reader.remaining() < const { T::SHAPE.size() }.max(1);
        Self::read(reader, When(!reader.ended, args))
    }
}

impl<'a, T: Decode<'a>> Decode<'a, If> for Option<T> {
    #[inline]
    fn read(reader: &mut Reader<'a>, If(present): If) -> Result<Self, DecodeError> {
        Self::read(reader, When(present, ()))
    }
}

impl<'a, A, T: Decode<'a, A>> Decode<'a, When<A>> for Option<T> {
    #[inline]
    fn read(reader: &mut Reader<'a>, When(present, args): When<A>) -> Result<Self, DecodeError> {
        if present { T::read(reader, args).map(Some) } else { Ok(None) }
    }
}

impl<T: Field> Field for Vec<T> {
    const SHAPE: Shape = Shape::Sequence(&T::SHAPE);
    fn blank() -> Self {
        Self::new()
    }
    fn encode(&self, out: &mut Vec<u8>) {
        self.iter().for_each(|part| part.encode(out));
    }
    fn value(&self) -> Value<'_> {
        Value::List(self.iter().map(T::value).collect())
    }
}

impl<'a, T: Decode<'a>, N: Count> Decode<'a, N> for Vec<T> {
    fn read(reader: &mut Reader<'a>, count: N) -> Result<Self, DecodeError> {
        Self::read(reader, Repeat(count, ()))
    }
}

impl<'a, A: Clone, T: Decode<'a, A>, N: Count> Decode<'a, Repeat<N, A>> for Vec<T> {
    fn read(reader: &mut Reader<'a>, Repeat(count, args): Repeat<N, A>) -> Result<Self, DecodeError> {
        let least = const { T::SHAPE.size() };
        let mut parts = Self::new();
        for _ in 0..count.items(least, reader)? {
            if N::OPEN && reader.remaining() < least.max(1) {
                break;
            }
            parts.push(T::read(reader, args.clone())?);
        }
        Ok(parts)
    }
}

impl<'a, I: IntoIterator, T: Decode<'a, I::Item>> Decode<'a, Each<I>> for Vec<T> {
    fn read(reader: &mut Reader<'a>, Each(args): Each<I>) -> Result<Self, DecodeError> {
        args.into_iter().map(|args| T::read(reader, args)).collect()
    }
}

/// Each part must use its whole stride, as a [`record!`](crate::record) does with its tail.
impl<'a, T: Decode<'a>, N: Count, S: Count> Decode<'a, Strided<N, S>> for Vec<T> {
    fn read(reader: &mut Reader<'a>, layout: Strided<N, S>) -> Result<Self, DecodeError> {
        let (count, stride) = layout.resolve(const { T::SHAPE.size() }, reader)?;
        let part = |_| {
            let mut section = reader.section(stride)?;
            let part = section.read()?;
            match section.remaining() {
                0 => Ok(part),
                left => Err(section.error("the end of the entry", format!("{left} more bytes"))),
            }
        };
        (0..count).map(part).collect()
    }
}
