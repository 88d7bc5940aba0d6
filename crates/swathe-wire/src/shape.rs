//! What a declaration says about itself, for documentation and for building records from text.

use crate::SampleType;

/// The layout of a field.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// A little-endian number.
    Number(SampleType),
    /// A big-endian number.
    BigEndian(SampleType),
    /// An integer, some of whose values have names.
    Code(SampleType, &'static [(i64, &'static str)]),
    /// An integer, some of whose masks have names.
    Flags(SampleType, &'static [(u64, &'static str)]),
    /// Text in this many bytes.
    Text(usize),
    /// This many bytes with no meaning.
    Reserved(usize),
    /// Text of a stated length.
    Str,
    /// Bytes that are not understood.
    Bytes,
    /// A fixed number of items.
    Repeated(&'static Shape, usize),
    /// A stated number of items.
    Sequence(&'static Shape),
    /// Something that may be absent.
    Optional(&'static Shape),
    /// Named fields.
    Struct(&'static [FieldInfo]),
    /// A layout that depends on other fields.
    Variable,
}

impl Shape {
    /// The bytes that are always there.
    pub const fn size(&self) -> usize {
        self.measure(false)
    }

    /// The size with every optional field present and every sequence empty.
    pub const fn full_size(&self) -> usize {
        self.measure(true)
    }

    const fn measure(&self, optional: bool) -> usize {
        match *self {
            Self::Number(kind) | Self::BigEndian(kind) | Self::Code(kind, _) | Self::Flags(kind, _) => {
                kind.size()
            }
            Self::Text(size) | Self::Reserved(size) => size,
            Self::Repeated(item, count) => item.measure(optional) * count,
            Self::Optional(item) if optional => item.measure(optional),
            Self::Struct(fields) => {
                let (mut size, mut index) = (0, 0);
                while index < fields.len() {
                    size += fields[index].shape.measure(optional);
                    index += 1;
                }
                size
            }
            _ => 0,
        }
    }

    /// The fields of a struct; none for anything else.
    pub const fn fields(&self) -> &'static [FieldInfo] {
        match self {
            Self::Struct(fields) => fields,
            _ => &[],
        }
    }

    /// Where the field `name` starts, with every optional field before it present and every sequence empty.
    pub fn offset_of(&self, name: &str) -> Option<usize> {
        let index = self.fields().iter().position(|field| field.name == name)?;
        Some(self.fields()[..index].iter().map(|field| field.shape.full_size()).sum())
    }
}

/// One declared field.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FieldInfo {
    /// Its name.
    pub name: &'static str,
    /// Its doc comment, on one line.
    pub doc: &'static str,
    /// Its layout.
    pub shape: Shape,
}

impl FieldInfo {
    /// Describes a field.
    pub const fn new(name: &'static str, doc: &'static str, shape: Shape) -> Self {
        Self { name, doc: doc.trim_ascii(), shape }
    }
}

/// One type of record in a format's table.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RecordInfo {
    /// The number that identifies it in a file.
    pub kind: u32,
    /// Its name.
    pub name: &'static str,
    /// The doc comment of its declaration, on one line.
    pub doc: &'static str,
    /// Its layout.
    pub shape: Shape,
}

impl RecordInfo {
    /// Describes a type of record.
    pub const fn new(kind: u32, name: &'static str, doc: &'static str, shape: Shape) -> Self {
        Self { kind, name, doc: doc.trim_ascii(), shape }
    }
}
