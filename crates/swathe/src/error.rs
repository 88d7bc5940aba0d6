//! What can go wrong, and where.

use std::borrow::Cow;
use std::{fmt, io};

use serde::{Deserialize, Serialize};

use crate::{Warning, findings};

/// The result of anything in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The kind of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file does not exist.
    NotFound,
    /// Reading or writing failed.
    Io,
    /// A file is in none of the sonar formats.
    NotSonar,
    /// An input cannot give what was asked for.
    Unusable,
    /// Part of a file cannot be read. Reading goes on behind it.
    Damage,
    /// The options make no sense.
    Usage,
    /// The [`Monitor`](crate::Monitor) asked for the work to stop.
    Cancelled,
}

/// A failure, with the file and the byte that it concerns.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Error {
    kind: ErrorKind,
    file: Option<String>,
    offset: Option<u64>,
    cause: String,
    /// The finding that `check` gives for it.
    #[serde(skip)]
    finding: Reason,
}

/// The finding behind an error. It says nothing that the error's cause does not, so it is not compared.
#[derive(Clone, Debug, Default, Eq)]
struct Reason(Option<Box<Warning>>);

impl PartialEq for Reason {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Error {
    #[doc(hidden)]
    pub fn new(kind: ErrorKind, cause: impl fmt::Display) -> Self {
        Self { kind, file: None, offset: None, cause: cause.to_string(), finding: Reason(None) }
    }

    pub(crate) fn usage(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Usage, cause)
    }

    pub(crate) fn unusable(file: impl fmt::Display, cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Unusable, cause).in_file(file)
    }

    /// Names the file, unless one is named already.
    #[doc(hidden)]
    #[must_use]
    pub fn in_file(mut self, file: impl fmt::Display) -> Self {
        if self.kind != ErrorKind::Cancelled {
            self.file.get_or_insert_with(|| file.to_string());
        }
        self
    }

    pub(crate) fn at(self, offset: u64) -> Self {
        Self { offset: Some(offset), ..self }
    }

    pub(crate) fn because_of(self, finding: Warning) -> Self {
        Self { finding: Reason(Some(Box::new(finding))), ..self }
    }

    /// As the finding that a line cannot be positioned.
    pub(crate) fn finding(&self) -> Warning {
        self.finding.0.as_deref().cloned().unwrap_or_else(|| findings::cannot_position(&self.cause))
    }

    /// Its kind.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The file that it concerns.
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    /// The byte in that file.
    pub fn offset(&self) -> Option<u64> {
        self.offset
    }

    /// What is wrong, without the file and the byte.
    pub fn cause(&self) -> &str {
        &self.cause
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{}: ", printable(file))?;
        }
        if let Some(offset) = self.offset {
            write!(f, "at byte {offset}: ")?;
        }
        f.write_str(&printable(&self.cause))
    }
}

impl std::error::Error for Error {}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        match error.downcast::<Self>() {
            Ok(error) => error,
            Err(error) if error.kind() == io::ErrorKind::NotFound => Self::new(ErrorKind::NotFound, error),
            Err(error) => Self::new(ErrorKind::Io, error),
        }
    }
}

/// For passing through code that speaks `io::Error`; the conversion back restores it.
impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        Self::other(error)
    }
}

/// `text` with its control characters escaped, so that text from a file cannot steer a terminal.
pub fn printable(text: &str) -> Cow<'_, str> {
    let steers = |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(steers) {
        return text.into();
    }
    text.chars().map(|c| if steers(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}
