//! Why a record could not be decoded, and where.

use std::fmt;

/// A record whose bytes do not fit its declaration.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DecodeError(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    offset: u64,
    record: Option<&'static str>,
    /// Innermost first.
    fields: Vec<&'static str>,
    expected: String,
    found: String,
}

impl DecodeError {
    /// An error `offset` bytes into what was being decoded.
    #[cold]
    pub fn new(offset: usize, expected: impl fmt::Display, found: impl fmt::Display) -> Self {
        Self(Box::new(Details {
            offset: offset as u64,
            record: None,
            fields: Vec::new(),
            expected: expected.to_string(),
            found: found.to_string(),
        }))
    }

    /// Names the record and the field that hold what has been named so far.
    #[cold]
    #[must_use]
    pub fn within(mut self, record: &'static str, field: &'static str) -> Self {
        self.0.record = Some(record);
        self.0.fields.push(field);
        self
    }

    /// Counts the offset from `bytes` earlier: from the frame's start rather than the body's, say.
    #[must_use]
    pub fn shifted(mut self, bytes: u64) -> Self {
        self.0.offset = self.0.offset.saturating_add(bytes);
        self
    }

    /// Where decoding stopped, in bytes.
    pub fn offset(&self) -> u64 {
        self.0.offset
    }

    /// The field, with dots between nested names; empty if none is known.
    pub fn field(&self) -> String {
        self.0.fields.iter().rev().copied().collect::<Vec<_>>().join(".")
    }
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(record) = self.0.record {
            write!(f, "{record}.{} ", self.field())?;
        }
        write!(f, "at byte {}: expected {}, found {}", self.0.offset, self.0.expected, self.0.found)
    }
}

impl std::error::Error for DecodeError {}
