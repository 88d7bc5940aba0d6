//! What a map's folder keeps from one run to the next: the project file, and the list of the last run's outputs.

use std::path::{Component, Path, PathBuf};

use super::MapOptions;
use crate::input::is_same_file;
use crate::options::Options;
use crate::survey::Survey;
use crate::{Input, Warning, findings, project};

const PROJECT: &str = "project.toml";
/// The list of outputs is a comment at the end of the report, between these.
const LIST: [&str; 2] = ["<!-- outputs: ", " -->\n"];

/// The project file of a run.
pub(super) struct ProjectFile {
    pub name: String,
    pub text: String,
    /// That the usual name was taken.
    pub warning: Option<Warning>,
}

impl ProjectFile {
    /// It has the first name that is free, or that is held by a project which swathe wrote and may replace. There is
    /// none if the folder holds the very project that was run.
    pub fn of(folder: &Path, inputs: &[Input], survey: &Survey, options: &MapOptions) -> Option<Self> {
        let processing = &options.processing;
        let mut inputs = processing.inputs_or_own(inputs);
        // The folder of a URL comes as its files. Those that were passed over would be errors if a project named them.
        inputs.retain(|input| {
            let is_used = || survey.files.iter().any(|file| file.input.path() == input.path());
            !input.is_incidental() || is_used() || processing.leaves_out(input.path())
        });
        let is_given =
            |path: &Path| processing.project.as_ref().is_some_and(|given| is_same_file(given, path));
        let has_own_inputs = inputs.iter().map(Input::path).eq(&processing.state.inputs);
        let is_in_folder = processing.project.as_ref().and_then(|given| given.file_name());
        let is_in_folder = is_in_folder.is_some_and(|name| is_given(&folder.join(name)));
        if is_in_folder && has_own_inputs && !processing.state.is_overridden {
            return None;
        }
        let is_free = |name: &String| {
            let path = folder.join(name);
            path.symlink_metadata().is_err()
                || options.overwrite && !is_given(&path) && project::is_untouched(&path)
        };
        let numbered = (2..).map(|number| format!("project-{number}.toml"));
        let name = [PROJECT.to_owned()].into_iter().chain(numbered).find(is_free)?;
        let warning = (name != PROJECT).then(|| findings::project_kept(PROJECT, &name));
        Some(Self { name, text: project::text(&inputs, options, folder), warning })
    }
}

/// The end of a report that lists the outputs `names`.
pub(super) fn listing(names: &[String]) -> String {
    let list = serde_json::json!(names).to_string().replace('<', "\\u003c").replace('>', "\\u003e");
    format!("{}{list}{}", LIST[0], LIST[1])
}

/// The outputs that the report at `path` lists.
fn listed(report: &Path) -> Option<Vec<String>> {
    let page = std::fs::read_to_string(report).ok()?;
    serde_json::from_str(page.rsplit_once(LIST[0])?.1.split_once(LIST[1].trim_end())?.0).ok()
}

/// The files that the `report` in `folder` lists and that are not among `made`. A file that this run reads is never
/// one of them, and nor is a project.
pub(super) fn stale(
    folder: &Path,
    report: &str,
    made: &[String],
    survey: &Survey,
    options: &MapOptions,
) -> Vec<PathBuf> {
    let mut given = options.clone();
    let mut read = given.processing.named_files();
    for (_, field) in given.fields_mut() {
        read.extend(field.paths().into_iter().map(|path| path.clone()));
    }
    read.extend(survey.files.iter().map(|file| file.input.path().to_owned()));
    let is_below =
        |name: &String| Path::new(name).components().all(|part| matches!(part, Component::Normal(_)));
    let names = listed(&folder.join(report)).unwrap_or_default().into_iter();
    let names = names.filter(|name| is_below(name) && !name.ends_with(".toml") && !made.contains(name));
    let paths = names.map(|name| folder.join(name));
    paths.filter(|path| path.is_file() && !read.iter().any(|own| is_same_file(own, path))).collect()
}
