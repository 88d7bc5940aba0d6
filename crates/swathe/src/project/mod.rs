//! The project file: inputs, options, and overrides for the lines that match a pattern. Flags win over it.

mod paths;
mod read;
mod write;

use std::path::{Path, PathBuf};

use paths::Pattern;
pub use paths::relative as relative_path;
use serde::{Deserialize, Serialize};
pub(crate) use write::{is_untouched, is_users, text};

use crate::options::{Declaration, Options};
use crate::{Error, Input, Processing, Result};

/// The version of the format that this release writes, and the latest that it reads.
const VERSION: i64 = 1;

/// What a [`Processing`] holds besides its options.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct State {
    /// The options that the user gave with the value that is also their default.
    given: Vec<String>,
    /// The project file has been read.
    is_resolved: bool,
    /// Options were given besides the project file.
    pub is_overridden: bool,
    /// The project's inputs.
    pub inputs: Vec<PathBuf>,
    pub lines: Vec<LineTable>,
}

/// One `[[line]]` of a project.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct LineTable {
    pub files: Pattern,
    pub leave_out: Option<bool>,
    /// The names of the options that it sets, whose values are in `values`.
    pub names: Vec<String>,
    pub values: Processing,
}

impl LineTable {
    /// A table for the file at `path` alone, which sets the option `name`.
    pub fn for_file(path: &Path, name: &str) -> Self {
        let files = Pattern { text: path.to_string_lossy().into(), paths: paths::spellings(path) };
        Self { files, leave_out: None, names: vec![name.into()], values: Processing::default() }
    }

    pub fn sets(&self, option: &Declaration) -> bool {
        self.names.iter().any(|name| name == option.name)
    }

    /// Puts its options over `options`, and takes away those that they exclude.
    fn apply(&self, options: &mut Processing) {
        let values = self.values.fields();
        for (declared, field) in options.fields_mut() {
            for (own, value) in values.iter().filter(|(own, _)| self.sets(own)) {
                if own.name == declared.name {
                    field.copy_from(*value);
                } else if own.is_rival_of(declared) && !value.is_default() && !self.sets(declared) {
                    field.reset();
                }
            }
        }
    }
}

/// `options` with those of its project file wherever the user gave none. Doing it again changes nothing.
pub(crate) fn resolve<T: Options>(options: &T) -> Result<T> {
    let mut resolved = options.clone();
    let processing = options.processing();
    let Some(path) = processing.project.as_ref().filter(|_| !processing.state.is_resolved) else {
        return Ok(resolved);
    };
    let project = read::Project::read(path)?;
    let fields = options.fields().into_iter();
    let given: Vec<_> = fields
        .filter(|(declared, field)| {
            !field.is_default() || processing.state.given.iter().any(|name| name == declared.name)
        })
        .map(|(declared, _)| declared)
        .collect();
    let is_free =
        |option: &Declaration| !given.iter().any(|own| own.name == option.name || own.is_rival_of(option));
    project.apply(&mut resolved, &is_free)?;
    resolved.processing_mut().state = State {
        given: Vec::new(),
        is_resolved: true,
        is_overridden: given.iter().any(|option| option.scope != crate::options::Scope::Run),
        inputs: project.inputs()?,
        lines: project.lines(&is_free)?,
    };
    Ok(resolved)
}

impl Processing {
    /// Says that the user gave these options, so that they win over a project even where they have their defaults.
    #[doc(hidden)]
    pub fn mark_given<'a>(&mut self, names: impl IntoIterator<Item = &'a str>) {
        self.state.given.extend(names.into_iter().map(String::from));
    }

    /// The inputs that its project file names.
    #[doc(hidden)]
    pub fn project_inputs(&self) -> Result<Vec<PathBuf>> {
        Ok(resolve(self)?.state.inputs)
    }

    /// `inputs`, or the project's if there are none. The project must have been resolved.
    pub(crate) fn inputs_or_own(&self, inputs: &[Input]) -> Vec<Input> {
        if inputs.is_empty() { self.state.inputs.iter().map(Input::from).collect() } else { inputs.to_vec() }
    }

    /// The places of the `[[line]]` tables that match the file at `path`.
    pub(crate) fn tables_for(&self, path: &Path) -> Vec<usize> {
        let tables = &self.state.lines;
        let file = if tables.is_empty() { Vec::new() } else { paths::spellings(path) };
        (0..tables.len()).filter(|&table| tables[table].files.matches(&file)).collect()
    }

    /// The options of a line that `tables` match. A later table wins over an earlier one.
    pub(crate) fn under_tables(&self, tables: &[usize]) -> Self {
        let mut options = self.clone();
        options.state.lines.clear();
        for &table in tables {
            self.state.lines[table].apply(&mut options);
        }
        options
    }

    /// The options of the file at `path`, with no trace of where they came from. The project must have been resolved.
    #[doc(hidden)]
    pub fn for_file(&self, path: &Path) -> Self {
        Self { project: None, state: State::default(), ..self.under_tables(&self.tables_for(path)) }
    }

    /// The same options, with no file left out.
    #[doc(hidden)]
    pub fn with_every_file(&self) -> Self {
        let mut options = self.clone();
        options.state.lines.iter_mut().for_each(|table| table.leave_out = None);
        options
    }

    /// Whether the project leaves out the file at `path`.
    #[doc(hidden)]
    pub fn leaves_out(&self, path: &Path) -> bool {
        let mut tables = self.tables_for(path).into_iter().rev();
        tables.find_map(|table| self.state.lines[table].leave_out).unwrap_or(false)
    }

    /// Every file that its options name, those for single lines too, but not the project itself.
    pub(crate) fn named_files(&mut self) -> Vec<PathBuf> {
        let mut files = Vec::new();
        self.visit_files(&mut |path| files.push(path.clone()));
        files
    }

    /// Fails if `output` is its project or a file that its options name, which no run replaces.
    pub(crate) fn refuse_as_output(&self, output: &Path) -> Result<()> {
        let mut read = self.clone().named_files().into_iter().chain(self.project.clone());
        if read.any(|path| Input::from(path).is(output)) {
            let cause = "this run reads it, so it is never replaced: name another output";
            return Err(Error::usage(cause).in_file(output.display()));
        }
        Ok(())
    }

    /// Calls `visit` on each of [`Self::named_files`], which it may change.
    pub(crate) fn visit_files(&mut self, visit: &mut dyn FnMut(&mut PathBuf)) {
        for (_, field) in self.fields_mut().into_iter().filter(|(declared, _)| declared.name != "project") {
            field.paths().into_iter().for_each(&mut *visit);
        }
        for table in &mut self.state.lines {
            table.values.visit_files(visit);
        }
    }
}
