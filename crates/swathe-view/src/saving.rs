//! Changing a file that other viewers may change too.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use swathe::{Error, ErrorKind, Result};
use swathe_export::Output;

/// The file by which the viewers that write in one folder take turns. The system lets go of it when one is killed.
const TURNS: &str = ".swathe-lock";

fn not_saved(path: &Path, error: io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("not saved: {error}")).in_file(path.display())
}

/// `path` from the root. A link is followed, since a rename would replace it.
pub(crate) fn target(path: &Path) -> Result<PathBuf> {
    let linked = path.is_symlink().then(|| path.canonicalize().ok()).flatten();
    Ok(linked.map_or_else(|| std::path::absolute(path), Ok)?)
}

/// When the file at `path` was last written, and its length. It tells that another program has changed it.
pub(crate) fn stamp(path: &Path) -> Option<(SystemTime, u64)> {
    let found = path.metadata().ok()?;
    Some((found.modified().ok()?, found.len()))
}

/// Calls `change`, which reads the file at `path`, and puts the text that it gives in the file's place. No other
/// viewer writes in between, and the file is whole at every moment.
pub(crate) fn rewrite<T>(path: &Path, change: impl FnOnce() -> Result<(String, T)>) -> Result<T> {
    // Windows does not lock a file that is open only for appending.
    let turn = File::options().write(true).create(true).truncate(false).open(path.with_file_name(TURNS));
    let turn = turn.map_err(|error| not_saved(path, error))?;
    match turn.lock() {
        Err(error) if error.kind() != io::ErrorKind::Unsupported => return Err(not_saved(path, error)),
        _ => {}
    }
    let (text, result) = change()?;
    let write = || {
        let mut out = Output::create(path, true)?;
        out.write_all(text.as_bytes())?;
        out.sync()?;
        out.commit()
    };
    write().map(|()| result).map_err(|error| not_saved(path, error))
}
