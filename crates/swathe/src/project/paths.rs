//! Paths and patterns that are relative to a project's folder.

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

/// `path` from the root, with the links among its folders followed as far as they exist.
pub(super) fn from_root(path: &Path) -> PathBuf {
    let path = std::path::absolute(Path::new(".").join(path)).unwrap_or_else(|_| path.into());
    let resolved = path
        .ancestors()
        .skip(usize::from(!path.is_dir()))
        .find_map(|folder| Some(folder.canonicalize().ok()?.join(path.strip_prefix(folder).ok()?)));
    resolved.unwrap_or(path)
}

/// What `text` names in a project in `folder`. Backslashes part folders on every system.
pub(super) fn within(folder: &Path, text: &Path) -> PathBuf {
    match text.to_str() {
        _ if is_url(text) => text.into(),
        Some(text) if text.contains('\\') && !cfg!(windows) => folder.join(text.replace('\\', "/")),
        _ => folder.join(text),
    }
}

/// How a project in `folder` names `path`: from there if the two share a folder, and otherwise from the root.
pub fn relative(folder: &Path, path: &Path) -> PathBuf {
    if is_url(path) {
        return path.into();
    }
    let folder = from_root(folder);
    let path = from_root(path);
    let shared: Vec<_> = folder.components().zip(path.components()).take_while(|(a, b)| a == b).collect();
    if !shared.iter().any(|(part, _)| matches!(part, Component::Normal(_))) {
        return path;
    }
    let up = folder.components().skip(shared.len()).map(|_| Component::ParentDir);
    let parts: Vec<_> = up.chain(path.components().skip(shared.len())).map(Component::as_os_str).collect();
    if parts.is_empty() { ".".into() } else { parts.join("/".as_ref()).into() }
}

/// The files that a `[[line]]` is for: a name such as `line_*.jsf`, or a path such as `day2/*`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Pattern {
    /// As the project gives it.
    pub text: String,
    /// From the root, if it has folders.
    pub(super) path: Option<PathBuf>,
}

impl Pattern {
    pub(super) fn new(folder: &Path, text: &str) -> Self {
        let given = Path::new(text);
        let path = if is_url(given) { given.into() } else { from_root(&within(folder, given)) };
        Self { text: text.into(), path: text.contains(['/', '\\']).then_some(path) }
    }

    /// Case does not count. A pattern that matches a folder matches all that is below it.
    pub(super) fn matches(&self, file: &Path) -> bool {
        let fits = |pattern: &std::ffi::OsStr, name: &std::ffi::OsStr| {
            let options = MatchOptions { case_sensitive: false, ..MatchOptions::new() };
            let pattern_fits =
                |pattern: glob::Pattern| pattern.matches_with(&name.to_string_lossy(), options);
            pattern == name || glob::Pattern::new(&pattern.to_string_lossy()).is_ok_and(pattern_fits)
        };
        let Some(pattern) = &self.path else {
            return fits(self.text.as_ref(), file.file_name().unwrap_or_default());
        };
        let file = if is_url(file) { file.into() } else { from_root(file) };
        let mut parts = file.iter();
        pattern.iter().all(|pattern| parts.next().is_some_and(|part| fits(pattern, part)))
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
        let matches = |text, file: &str| Pattern::new(&maps, text).matches(&root.path().join(file));
        assert!(matches("line_*.jsf", "raw/day1/LINE_01.JSF"));
        assert!(matches("line [2].jsf", "raw/line [2].jsf"));
        assert!(matches("../raw/day1/*.jsf", "raw/day1/a.jsf"));
        assert!(matches("..\\raw\\day1", "raw/day1/a.jsf"));
        assert!(!matches("../raw/day1/*.jsf", "raw/day2/a.jsf"));
        assert!(!matches("line_*.jsf", "line_1.jsf/other.xtf"));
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
