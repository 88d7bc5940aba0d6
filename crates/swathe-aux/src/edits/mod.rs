//! The edits file: what a person decided about soundings, pings and the bottom track.
//!
//! Each row is one edit and names its own line, so rows can be added, taken out and merged one by one. Where
//! two rows speak of the same thing, the later counts.

mod row;

use std::fmt;
use std::io::{Cursor, Read, Seek};
use std::path::Path;

use swathe_model::{PingId, Time};

use crate::error::{Error, Result, quote, with_file};
use crate::text::Lines;

const LARGEST_FILE: u64 = 64 << 20;
const SIGNATURE: &str = "swathe edits";
const VERSION: u32 = 1;

/// Names a survey line by the first bytes of its file, so that it can be moved, renamed or still growing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fingerprint(pub u64);

impl Fingerprint {
    /// How many of a file's first bytes count. Stored edits depend on this, and on the hash.
    pub const BYTES: usize = 64 << 10;

    /// The fingerprint of a file that begins with `bytes`: their 64-bit FNV-1a hash.
    pub fn of(bytes: &[u8]) -> Self {
        const BASIS: u64 = 0xcbf2_9ce4_8422_2325;
        const PRIME: u64 = 0x100_0000_01b3;
        let counted = bytes.iter().take(Self::BYTES);
        Self(counted.fold(BASIS, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(PRIME)))
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

/// Names a ping by the file's own numbers and its time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PingName {
    /// Its numbers. A `device` of 0 stands for any.
    pub id: PingId,
    /// When it was sent.
    pub time: Time,
}

/// Names a detection of a ping.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BeamName {
    /// The file's own beam number.
    pub beam: u32,
    /// How many detections of the same beam come before it in the ping.
    pub rank: u32,
}

/// What was decided about a sounding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It is false.
    Reject,
    /// It is true, whatever the sonar and the filters say.
    Restore,
    /// It is true, and a surface must honour it.
    Designate,
}

/// What an edit does to its line.
#[derive(Clone, Debug, PartialEq)]
pub enum Change {
    /// A verdict on some soundings of one ping.
    Soundings {
        /// What was decided.
        verdict: Verdict,
        /// The ping.
        ping: PingName,
        /// Its detections, in order.
        beams: Vec<BeamName>,
    },
    /// The pings of every head and channel from one to another, both included, are left out.
    LeaveOut {
        /// The first and the last.
        pings: [PingName; 2],
    },
    /// The bottom track of side-scan runs straight from one ping to another.
    Bottom {
        /// The first and the last.
        pings: [PingName; 2],
        /// The altitude of the sonar at each, m.
        altitudes: [f64; 2],
    },
}

/// One row of an edits file.
#[derive(Clone, Debug, PartialEq)]
pub struct Edit {
    /// The line that it applies to.
    pub line: Fingerprint,
    /// The name that the line's file had, which serves only to tell a reader.
    pub file: Option<String>,
    /// What it does.
    pub change: Change,
}

#[derive(Clone, Debug)]
struct Row {
    text: String,
    /// `None` for the signature, a comment or a blank row.
    edit: Option<Edit>,
}

/// The contents of an edits file. It displays as the file, with the comments that it was read with.
#[derive(Clone, Debug)]
pub struct Edits {
    rows: Vec<Row>,
}

impl Default for Edits {
    fn default() -> Self {
        Self { rows: vec![Row { text: format!("{SIGNATURE} {VERSION}"), edit: None }] }
    }
}

impl Edits {
    /// Reads an edits file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        with_file(path.as_ref(), Self::parse)
    }

    /// As [`Self::read`], from the bytes of a file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::parse(Cursor::new(bytes))
    }

    fn parse(input: impl Read + Seek) -> Result<Self> {
        let mut rows = Vec::new();
        let mut is_signed = false;
        for line in Lines::new(input, LARGEST_FILE)? {
            let line = line?;
            let code = line.text.split('#').next().unwrap_or_default().trim();
            let edit = if code.is_empty() {
                None
            } else if is_signed {
                Some(row::parse(code).map_err(|message| Error::at(line.number, message))?)
            } else {
                check_signature(code).map_err(|message| Error::at(line.number, message))?;
                is_signed = true;
                None
            };
            rows.resize(line.number - 1, Row { text: String::new(), edit: None });
            rows.push(Row { text: line.text, edit });
        }
        if !is_signed {
            rows.append(&mut Self::default().rows);
        }
        Ok(Self { rows })
    }

    /// The edits in order, each with its row in the file, from 1.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &Edit)> {
        self.rows.iter().zip(1..).filter_map(|(row, number)| Some((number, row.edit.as_ref()?)))
    }

    /// Adds an edit at the end. It fails, and adds nothing, for one that could not be read back.
    pub fn push(&mut self, edit: &Edit) -> Result<()> {
        let mut rows = Vec::new();
        for text in row::format(edit) {
            let edit = row::parse(&text).map_err(Error::new)?;
            rows.push(Row { text, edit: Some(edit) });
        }
        self.rows.append(&mut rows);
        Ok(())
    }

    /// Takes out the latest edit that does the same as `edit`, which undoes it. Says whether there was one.
    pub fn remove(&mut self, edit: &Edit) -> bool {
        let mut is_found = false;
        // As they would be read back, with their times and altitudes rounded.
        for wanted in row::format(edit).iter().filter_map(|text| row::parse(text).ok()) {
            let is_same = |own: &Edit| own.line == wanted.line && own.change == wanted.change;
            if let Some(place) = self.rows.iter().rposition(|row| row.edit.as_ref().is_some_and(is_same)) {
                self.rows.remove(place);
                is_found = true;
            }
        }
        is_found
    }
}

fn check_signature(code: &str) -> std::result::Result<(), String> {
    let words = code.to_lowercase().split_whitespace().collect::<Vec<_>>().join(" ");
    match words.strip_prefix(SIGNATURE).and_then(|rest| rest.trim().parse::<u32>().ok()) {
        Some(VERSION) => Ok(()),
        Some(version) => Err(format!(
            "this is an edits file of version {version}, and only version {VERSION} is known: update swathe"
        )),
        None => Err(format!("an edits file begins with `{SIGNATURE} {VERSION}`, not {}", quote(code))),
    }
}

impl fmt::Display for Edits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rows.iter().try_for_each(|row| writeln!(f, "{}", row.text))
    }
}
