//! Writes a project file.

use std::fmt::Write;
use std::path::Path;

use toml::Value;

use super::VERSION;
use super::paths::relative;
use super::read::{Project, decode};
use crate::Input;
use crate::options::{Declaration, Options, Scope};

const HEADER: &str =
    "# A swathe project: `swathe map --project project.toml` makes its maps. Paths count from this file.\n";
/// Starts the last line, which ends with the checksum of all before it.
const SEAL: &str = "# Once you change this file, swathe no longer replaces it. Checksum: ";

fn sealed(body: &str) -> String {
    let mut checksum = flate2::Crc::new();
    checksum.update(body.as_bytes());
    format!("{body}{SEAL}{:08x}\n", checksum.sum())
}

fn read(path: &Path) -> String {
    std::fs::read(path).ok().and_then(|bytes| decode(&bytes)).unwrap_or_default()
}

/// What follows the checksum of `text`, if that is right.
fn after_seal(text: &str) -> Option<&str> {
    text.strip_prefix(&sealed(&text[..text.rfind(SEAL)?]))
}

/// Whether the file at `path` is a project as swathe wrote it.
pub(crate) fn is_untouched(path: &Path) -> bool {
    after_seal(&read(path)) == Some("")
}

/// Whether the file at `path` is a project that the user wrote or changed. Lines after the checksum that hold `note`
/// are swathe's own.
pub(crate) fn is_users(path: &Path, note: &str) -> bool {
    let text = read(path);
    match after_seal(&text) {
        Some(rest) => !rest.lines().all(|line| line.contains(note)),
        None => text.contains(SEAL) || Project::read(path).is_ok(),
    }
}

fn quoted(path: &Path) -> Value {
    path.to_string_lossy().into_owned().into()
}

/// Writes those of `options` that are `wanted`, given each with whether it has its default.
fn write_options(
    text: &mut String,
    options: &impl Options,
    folder: &Path,
    wanted: impl Fn(&Declaration, bool) -> bool,
) {
    for (declared, field) in options.clone().fields_mut() {
        if !wanted(declared, field.is_default()) {
            continue;
        }
        for path in field.paths() {
            *path = relative(folder, path).to_string_lossy().into_owned().into();
        }
        if let Some(value) = field.to_toml() {
            let _ = writeln!(text, "{} = {value}", declared.key());
        }
    }
}

/// The project that gives the same results as `inputs` with `options`, for a file in `folder`.
pub(crate) fn text(inputs: &[Input], options: &impl Options, folder: &Path) -> String {
    let mut text = format!("{HEADER}version = {VERSION}\ninputs = [\n");
    for input in inputs {
        let _ = writeln!(text, "    {},", quoted(&relative(folder, input.path())));
    }
    text += "]\n";
    write_options(&mut text, options, folder, |option, is_default| !is_default && option.scope != Scope::Run);
    let lines = &options.processing().state.lines;
    for table in lines {
        let files =
            table.files.paths.last().map_or((&table.files.text).into(), |path| relative(folder, path));
        // With no folder in it, it would match its name in every folder.
        let files = if !table.files.paths.is_empty() && files.iter().count() == 1 {
            format!("./{}", files.display()).into()
        } else {
            files
        };
        let _ = writeln!(text, "\n[[line]]\nfiles = {}", quoted(&files));
        if let Some(leave_out) = table.leave_out {
            let _ = writeln!(text, "leave-out = {leave_out}");
        }
        write_options(&mut text, &table.values, folder, |option, _| table.sets(option));
    }
    if lines.is_empty() {
        text += "\n# Options for some lines alone, or leave-out = true, go in tables like this one:\n";
        text += "# [[line]]\n# files = \"line_03*\"\n# layback = 42.5\n";
    }
    sealed(&(text + "\n"))
}
