//! One finding about one job.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::work::Work;
use crate::{Error, printable};

/// How much a finding matters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Level {
    /// A product cannot be made until it is mended.
    Error,
    /// Data are lost, or a product will be less true than it could be.
    #[default]
    Warning,
    /// Worth knowing.
    Note,
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        })
    }
}

/// Something that was assumed, repaired or left out.
#[derive(Clone, Debug, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Warning {
    /// A short name for its kind, such as `no-tide`, which stays the same from release to release.
    pub code: String,
    /// What happened and, where there is one, the option that would change it.
    pub message: String,
    /// The files that it holds for; none if it is about the whole job.
    pub files: Vec<String>,
    /// How much it matters.
    #[serde(default)]
    pub level: Level,
    /// What happened, with no remedy.
    #[serde(default)]
    pub fact: String,
    /// What to do about it.
    #[serde(default)]
    pub advice: String,
    /// The only kinds of work that it matters to, if there are such. It is asked where the warning is made.
    #[serde(skip)]
    concerns: Work,
    /// Its message counts pings or detections.
    #[serde(skip)]
    pub(crate) is_counted: bool,
}

impl PartialEq for Warning {
    fn eq(&self, other: &Self) -> bool {
        self.code == other.code && self.message == other.message && self.files == other.files
    }
}

impl Warning {
    pub(super) fn of(code: &str, level: Level, fact: String, is_counted: bool) -> Self {
        Self {
            code: code.into(),
            message: fact.clone(),
            files: Vec::new(),
            level,
            fact,
            advice: String::new(),
            concerns: Work::empty(),
            is_counted,
        }
    }

    pub(super) fn remedy(self, remedy: String) -> Self {
        Self { message: format!("{}; {remedy}", self.fact), advice: remedy, ..self }
    }

    pub(super) fn advice(self, advice: String) -> Self {
        Self { advice, ..self }
    }

    pub(super) fn concerning(self, concerns: Work) -> Self {
        Self { concerns, ..self }
    }

    pub(crate) fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.files.push(file.to_string());
        self
    }

    /// Whether it is worth saying of a job that does `work`.
    pub(crate) fn matters_to(&self, work: Work) -> bool {
        self.concerns.is_empty() || self.concerns.intersects(work)
    }

    /// The error for `file`, which cannot be used because of it.
    pub(crate) fn refusal(self, file: impl fmt::Display) -> Error {
        Error::unusable(file, format!("{}: {}", self.fact, self.advice)).because_of(self)
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.files[..] {
            [] => {}
            [file] => write!(f, "{}: ", printable(file))?,
            [file, rest @ ..] => write!(f, "{} and {} more: ", printable(file), rest.len())?,
        }
        f.write_str(&printable(&self.message))
    }
}
