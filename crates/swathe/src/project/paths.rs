//! Paths and patterns that are relative to a project's folder.

use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};

use glob::MatchOptions;
use serde::{Deserialize, Serialize};

pub(super) fn is_url(path: &Path) -> bool {
    path.to_str().is_some_and(|text| text.contains("://"))
}

/// The folder of the file at `path`.
pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// The path that a `file://` URL stands for. Anything else stays as it is.
fn without_file_scheme(path: &Path) -> &Path {
    let Some(rest) = path.to_str().and_then(|text| text.strip_prefix("file://")) else { return path };
    // A drive letter may come after a third slash.
    let from_drive = rest.strip_prefix('/').map(Path::new).filter(|path| path.has_root() && cfg!(windows));
    from_drive.unwrap_or(Path::new(rest))
}

/// `path` without the `\\?\` that Windows puts before a resolved path, as people and other programs write it.
fn without_verbatim_prefix(path: PathBuf) -> PathBuf {
    let Some(rest) = path.to_str().and_then(|text| text.strip_prefix(r"\\?\")) else { return path };
    match rest.strip_prefix(r"UNC\") {
        Some(share) => format!(r"\\{share}").into(),
        None if rest.get(1..3) == Some(r":\") => rest.into(),
        None => path,
    }
}

/// The ways to name `path` from the root, of which there is at least one. The first follows all the links among its
/// folders, and each further one follows fewer.
pub(super) fn spellings(path: &Path) -> Vec<PathBuf> {
    let path = without_file_scheme(path);
    if is_url(path) {
        return vec![path.into()];
    }
    let path = std::path::absolute(Path::new(".").join(path)).unwrap_or_else(|_| path.into());
    let mut spellings = Vec::new();
    for folder in path.ancestors().skip(usize::from(!path.is_dir())) {
        let Ok(rest) = path.strip_prefix(folder) else { continue };
        if !spellings.is_empty() && rest.components().any(|part| part == Component::ParentDir) {
            break;
        }
        spellings.extend(folder.canonicalize().map(|folder| without_verbatim_prefix(folder).join(rest)));
    }
    spellings.dedup();
    if spellings.is_empty() { vec![path] } else { spellings }
}

/// What `text` names in a project in `folder`. Backslashes part folders on every system.
pub(super) fn within(folder: &Path, text: &Path) -> PathBuf {
    match text.to_str() {
        _ if is_url(text) => text.into(),
        Some(text) if text.contains('\\') && !cfg!(windows) => folder.join(text.replace('\\', "/")),
        _ => folder.join(text),
    }
}

/// How a project in `folder` names `path`: from there if the two share a folder, and otherwise from the root. A link
/// in the job's folder is named, and not its target, so that the folder can move.
pub fn relative(folder: &Path, path: &Path) -> PathBuf {
    if is_url(without_file_scheme(path)) {
        return path.into();
    }
    let folder = spellings(folder).swap_remove(0);
    let shared = |path: &Path| folder.components().zip(path.components()).take_while(|(a, b)| a == b).count();
    let nearest = spellings(path).into_iter().min_by_key(|path| std::cmp::Reverse(shared(path)));
    let path = nearest.unwrap_or_default();
    let shared = shared(&path);
    if !folder.components().take(shared).any(|part| matches!(part, Component::Normal(_))) {
        return path;
    }
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    let parts: Vec<_> = up.chain(path.components().skip(shared)).map(Component::as_os_str).collect();
    if parts.is_empty() { ".".into() } else { parts.join("/".as_ref()).into() }
}

/// Whether the name of one file or folder fits `pattern`. Case does not count.
fn name_fits(pattern: &OsStr, name: &OsStr) -> bool {
    let options = MatchOptions { case_sensitive: false, ..MatchOptions::new() };
    let pattern_fits = |pattern: glob::Pattern| pattern.matches_with(&name.to_string_lossy(), options);
    pattern == name || glob::Pattern::new(&pattern.to_string_lossy()).is_ok_and(pattern_fits)
}

/// Whether `pattern` fits `file` or one of its folders. `**` stands for any number of folders.
fn path_fits(pattern: &Path, file: &Path) -> bool {
    let mut patterns = pattern.iter();
    let mut names = file.iter();
    match (patterns.next(), names.next()) {
        (None, _) => true,
        (_, None) => false,
        (Some(part), _) if part == "**" => {
            path_fits(patterns.as_path(), file) || path_fits(pattern, names.as_path())
        }
        (Some(part), Some(name)) => name_fits(part, name) && path_fits(patterns.as_path(), names.as_path()),
    }
}

/// The files that a `[[line]]` is for: a name such as `line_*.jsf`, or a path such as `day2/*`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Pattern {
    /// As the project gives it.
    pub text: String,
    /// Its [`spellings`], if it is a path.
    pub(super) paths: Vec<PathBuf>,
}

impl Pattern {
    pub(super) fn new(folder: &Path, text: &str) -> Self {
        let path = within(folder, text.as_ref());
        let is_path = text.contains(['/', '\\']) || !text.is_empty() && path.is_dir();
        Self { text: text.into(), paths: if is_path { spellings(&path) } else { Vec::new() } }
    }

    /// Whether it matches the file with these [`spellings`]. One that matches a folder matches all that is below it.
    pub(super) fn matches(&self, file: &[PathBuf]) -> bool {
        file.iter().any(|file| match &self.paths[..] {
            [] => name_fits(self.text.as_ref(), file.file_name().unwrap_or_default()),
            paths => paths.iter().any(|pattern| path_fits(pattern, file)),
        })
    }

    /// What a reader knows its files by, wherever the project lies: its name, or the last name in its path. A path
    /// that ends in wildcards has none.
    pub fn name(&self) -> Option<String> {
        let Some(path) = self.paths.last() else { return Some(self.text.clone()) };
        let name = path.file_name()?.to_string_lossy();
        (!name.contains(['*', '?'])).then(|| name.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_matches_a_name_or_a_path_from_the_project() {
        let root = tempfile::tempdir().unwrap();
        let maps = root.path().join("maps [1]");
        std::fs::create_dir(&maps).unwrap();
        let matches =
            |text, file: &str| Pattern::new(&maps, text).matches(&spellings(&root.path().join(file)));
        assert!(matches("line_*.jsf", "raw/day1/LINE_01.JSF"));
        assert!(matches("line [2].jsf", "raw/line [2].jsf"));
        assert!(matches("../raw/day1/*.jsf", "raw/day1/a.jsf"));
        assert!(matches("..\\raw\\day1", "raw/day1/a.jsf"));
        assert!(matches("../**/*.jsf", "raw/day1/a.jsf") && matches("../raw/**/a.jsf", "raw/a.jsf"));
        assert!(!matches("../**/*.xtf", "raw/day1/a.jsf"));
        assert!(!matches("../raw/day1/*.jsf", "raw/day2/a.jsf"));
        assert!(!matches("line_*.jsf", "line_1.jsf/other.xtf"));
    }

    #[test]
    fn a_resolved_windows_path_is_written_as_people_write_it() {
        let plain = |path: &str| without_verbatim_prefix(path.into()).into_os_string();
        assert_eq!(plain(r"\\?\D:\raw"), r"D:\raw");
        assert_eq!(plain(r"\\?\UNC\ship\data\raw"), r"\\ship\data\raw");
        assert_eq!(plain(r"\\?\Volume{1}\raw"), r"\\?\Volume{1}\raw");
    }

    #[test]
    fn a_path_is_named_from_the_project() {
        let root = tempfile::tempdir().unwrap();
        let maps = root.path().join("job/maps");
        std::fs::create_dir_all(&maps).unwrap();
        assert_eq!(relative(&maps, &root.path().join("job/raw/*.jsf")), Path::new("../raw/*.jsf"));
        assert_eq!(relative(&maps, &maps), Path::new("."));
        assert_eq!(relative(&maps, "s3://bucket/a.jsf".as_ref()), Path::new("s3://bucket/a.jsf"));
    }
}
