//! Why a file could not be used.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::{fmt, io};

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// A file that could not be used: which, where in it, why and what to do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    path: Option<PathBuf>,
    line: Option<usize>,
    message: String,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { path: None, line: None, message: message.into() }
    }

    pub(crate) fn at(line: usize, message: impl Into<String>) -> Self {
        Self { line: Some(line), ..Self::new(message) }
    }

    pub(crate) fn in_file(self, path: &Path) -> Self {
        Self { path: Some(path.into()), ..self }
    }

    /// The line at fault, from 1, if it is one line.
    pub fn line(&self) -> Option<usize> {
        self.line
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = &self.path {
            write!(f, "{}: ", path.display())?;
        }
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::new(error.to_string())
    }
}

/// Opens a file for `read`, and names it in any error.
pub(crate) fn with_file<T>(path: &Path, read: impl FnOnce(File) -> Result<T>) -> Result<T> {
    let result = match path.metadata() {
        Ok(found) if !found.is_file() => Err(Error::new("this is not a file")),
        _ => File::open(path).map_err(Error::from).and_then(read),
    };
    result.map_err(|error| error.in_file(path))
}

/// Text from a file, made short and harmless for a message.
pub(crate) fn quote(text: &str) -> String {
    const LONGEST: usize = 60;
    let plain = |c: char| c == '"' || c == '\'' || c == '\\' || c.escape_debug().len() == 1;
    let shown: String = text.chars().take(LONGEST).map(|c| if plain(c) { c } else { ' ' }).collect();
    format!("\"{shown}{}\"", if text.chars().nth(LONGEST).is_some() { "..." } else { "" })
}
