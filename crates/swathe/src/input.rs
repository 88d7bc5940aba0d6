//! What a job reads: files, folders, patterns, or bytes from elsewhere.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::fmt;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use swathe_aux::Fingerprint;
use swathe_s7k::frame::Blocks;
use swathe_wire::{FileSource, Source};

use crate::{Error, ErrorKind, Result, formats};

/// A file, a folder to search with all that is below it, or a pattern such as `day1/*.jsf`.
#[derive(Clone)]
pub struct Input {
    path: PathBuf,
    source: Option<Arc<dyn Source>>,
    /// It was found in a folder, so it need not be a sonar file.
    incidental: bool,
    /// Where a recorder has cut it into blocks, once that has been found.
    blocks: Arc<Mutex<Option<Arc<Blocks>>>>,
}

impl Input {
    /// Bytes that are not in a local file. `name` stands for them in messages.
    pub fn from_source(name: impl Into<PathBuf>, source: Arc<dyn Source>) -> Self {
        Self { source: Some(source), ..Self::from(name.into()) }
    }

    /// Says whether it was found in a folder, so that it need not be a sonar file.
    #[doc(hidden)]
    #[must_use]
    pub fn found_in_folder(self, incidental: bool) -> Self {
        Self { incidental, ..self }
    }

    /// Its name, or its path in a form that does not depend on the working directory.
    pub(crate) fn path_from_anywhere(&self) -> Result<PathBuf> {
        let path =
            if self.source.is_some() { Ok(self.path.clone()) } else { std::path::absolute(&self.path) };
        path.map_err(|error| Error::from(error).in_file(self))
    }

    /// Its path or name.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn open(&self) -> Result<Arc<dyn Source>> {
        let named = |error| Error::from(error).in_file(self);
        let file: Arc<dyn Source> = match &self.source {
            Some(source) => Arc::clone(source),
            None => Arc::new(FileSource::open(&self.path).map_err(named)?),
        };
        let mut blocks = self.blocks.lock().unwrap_or_else(PoisonError::into_inner);
        if blocks.as_ref().is_none_or(|blocks| !blocks.fit(&*file)) {
            *blocks = Blocks::of(&*file).map_err(named)?.map(Arc::new);
        }
        Ok(match blocks.clone() {
            Some(blocks) => blocks.stream(file),
            None => file,
        })
    }

    /// What names it in an edits file.
    pub(crate) fn fingerprint(&self) -> Result<Fingerprint> {
        let source = self.open()?;
        let mut start = vec![0; source.size().min(Fingerprint::BYTES as u64) as usize];
        source.read_exact_at(0, &mut start).map_err(|error| Error::from(error).in_file(self))?;
        Ok(Fingerprint::of(&start))
    }

    /// Its size in bytes; 0 if that cannot be told.
    pub(crate) fn size(&self) -> u64 {
        self.source
            .as_ref()
            .map_or_else(|| self.path.metadata().map_or(0, |m| m.len()), |source| source.size())
    }

    /// Whether it is read from this computer's file system.
    pub(crate) fn is_local(&self) -> bool {
        self.source.is_none()
    }

    /// Whether it was found in a folder rather than named.
    #[doc(hidden)]
    pub fn is_incidental(&self) -> bool {
        self.incidental
    }

    /// Whether `error` only says that a file which lay in a folder, and claims nothing by its name, is no
    /// sonar file.
    #[doc(hidden)]
    pub fn excuses(&self, error: &Error) -> bool {
        let extension = self.path.extension().unwrap_or_default().to_string_lossy();
        self.incidental && error.kind() == ErrorKind::NotSonar && formats::by_extension(&extension).is_none()
    }

    /// Whether `path` is this very file, which an output must never replace.
    pub(crate) fn is(&self, path: &Path) -> bool {
        self.source.is_none() && is_same_file(path, &self.path)
    }
}

/// Whether both paths lead to one file that exists.
pub(crate) fn is_same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

impl<P: AsRef<Path>> From<P> for Input {
    fn from(path: P) -> Self {
        Self { path: path.as_ref().into(), source: None, incidental: false, blocks: Arc::default() }
    }
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path.display().fmt(f)
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path.fmt(f)
    }
}

/// The files that `inputs` stand for, each once, and the inputs that could not be searched.
pub fn expand(inputs: &[Input]) -> (Vec<Input>, Vec<Error>) {
    let mut search = Search::default();
    for input in inputs {
        let pattern = Some(&input.path).filter(|path| has_wildcard(path) && !path.exists());
        match pattern {
            _ if input.source.is_some() => search.files.push(input.clone()),
            None => search.visit(input.path.clone(), input.incidental),
            Some(pattern) => {
                let matches = matching(PathBuf::new(), pattern);
                if matches.is_empty() {
                    search.failures.push(Error::new(ErrorKind::NotFound, "no file matches").in_file(input));
                }
                matches.into_iter().for_each(|path| search.visit(path, false));
            }
        }
    }
    (search.files, search.failures)
}

/// The `?` with which Windows starts a long path is none.
fn has_wildcard(path: &Path) -> bool {
    let is_wild =
        |part| matches!(part, Component::Normal(name) if name.to_string_lossy().contains(['*', '?', '[']));
    path.components().any(is_wild)
}

/// Whether a search passes over the file or folder `name`. macOS puts a `._line.s7k` beside each `line.s7k` on a
/// portable disk, and Windows keeps deleted lines in the recycle bin at its root.
fn is_hidden(name: &OsStr) -> bool {
    const OF_THE_SYSTEM: [&str; 3] = ["$RECYCLE.BIN", "System Volume Information", "lost+found"];
    name.as_encoded_bytes().starts_with(b".")
        || OF_THE_SYSTEM.iter().any(|own| name.eq_ignore_ascii_case(own))
}

/// The paths below `base` that match `pattern`, in order. Unlike `glob::glob`, it also finds names that are not
/// UTF-8, and takes a part that names a folder as it stands.
fn matching(base: PathBuf, pattern: &Path) -> Vec<PathBuf> {
    let mut parts = pattern.components();
    let Some(part) = parts.next() else { return Vec::from_iter(base.exists().then_some(base)) };
    let rest = parts.as_path();
    let literal = base.join(part);
    if !has_wildcard(part.as_ref()) || literal.is_dir() {
        return matching(literal, rest);
    }
    let entries = Path::new(".").join(&base).read_dir().into_iter().flatten().flatten();
    let mut entries: Vec<_> = entries.collect();
    entries.sort_by_key(std::fs::DirEntry::file_name);
    let part = part.as_os_str().to_string_lossy();
    entries.retain(|entry| part.starts_with('.') || !is_hidden(&entry.file_name()));
    if part == "**" {
        let folders = entries.iter().filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()));
        let below = folders.flat_map(|folder| matching(base.join(folder.file_name()), pattern));
        return matching(base.clone(), rest).into_iter().chain(below).collect();
    }
    let Ok(part) = glob::Pattern::new(&part) else { return Vec::new() };
    // Recorders on Windows write LINE.S7K as readily as line.s7k.
    let any_case = glob::MatchOptions { case_sensitive: false, ..glob::MatchOptions::new() };
    entries.retain(|entry| part.matches_with(&entry.file_name().to_string_lossy(), any_case));
    entries.iter().flat_map(|entry| matching(base.join(entry.file_name()), rest)).collect()
}

#[derive(Default)]
struct Search {
    files: Vec<Input>,
    failures: Vec<Error>,
    /// Resolved paths, so that neither a file named twice nor a loop of links is followed twice.
    seen: HashSet<PathBuf>,
}

impl Search {
    fn visit(&mut self, path: PathBuf, incidental: bool) {
        if !self.seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())) {
            return;
        }
        if !path.is_dir() {
            if !incidental || path.is_file() {
                self.files.push(Input::from(path).found_in_folder(incidental));
            }
            return;
        }
        match path.read_dir().and_then(|entries| entries.collect::<Result<Vec<_>, _>>()) {
            Ok(mut entries) => {
                entries.sort_by_key(std::fs::DirEntry::file_name);
                let shown = entries.iter().filter(|entry| !is_hidden(&entry.file_name()));
                shown.for_each(|entry| self.visit(entry.path(), true));
            }
            Err(error) => self.failures.push(Error::from(error).in_file(path.display())),
        }
    }
}
