//! Changes to the project file, which keep its comments and its order.

use std::io;
use std::path::Path;

use serde::Deserialize;
use swathe::engine::relative_path;
use swathe::{Error, ErrorKind, Result};
use toml_edit::{Array, ArrayOfTables, DocumentMut, Item, Table, Value, value};

use super::{Editor, catch_up};
use crate::session::{Origin, Session};
use crate::{no_such, refused, saving};

const HEADER: &str =
    "# Made by `swathe view`. `swathe map --project` with this file makes its maps.\nversion = 1\n";

/// One setting of a line. With no number, the line has the survey's again.
#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Setting {
    On(bool),
    Layback(Option<f64>),
    HeadingOffset(Option<f64>),
}

/// How `table` spells `key`, if it has it. The project's reader takes `heading_offset` for `heading-offset`.
fn spelling(table: &Table, key: &str) -> Option<String> {
    table.iter().map(|(own, _)| own).find(|own| own.to_lowercase().replace('_', "-") == key).map(String::from)
}

impl Editor {
    /// How the project names the file at `path`.
    fn name_of(&self, path: &Path) -> String {
        relative_path(self.project.parent().unwrap_or(Path::new("")), path).to_string_lossy().into()
    }

    /// Changes the project as it stands on the disk. A new one has the viewer's inputs.
    fn change_project(&self, change: impl FnOnce(&mut DocumentMut) -> Result<()>) -> Result<()> {
        let unusable = |cause: String| Error::new(ErrorKind::Unusable, cause).in_file(self.project.display());
        saving::rewrite(&self.project, || {
            let text = match std::fs::read_to_string(&self.project) {
                Ok(text) => text,
                Err(error) if error.kind() == io::ErrorKind::NotFound => {
                    let inputs: Array = self.inputs.iter().map(|input| self.name_of(input)).collect();
                    format!("{HEADER}inputs = {inputs}\n")
                }
                Err(error) => return Err(unusable(format!("it cannot be changed ({error})"))),
            };
            let parsed = text.trim_start_matches('\u{feff}').parse::<DocumentMut>();
            let mut project = parsed.map_err(|error| unusable(error.message().into()))?;
            change(&mut project)?;
            let changed = project.to_string().replace("\r\n", "\n");
            Ok((if text.contains("\r\n") { changed.replace('\n', "\r\n") } else { changed }, ()))
        })
    }
}

/// Has the project name the edits file, unless it does, or the user named one beside it.
pub(super) fn name_edits(editor: &Editor) -> Result<()> {
    if super::under_project(&editor.given, &editor.project)?.processing.edits.is_some() {
        return Ok(());
    }
    // A project that names a file which is not there cannot be used.
    saving::rewrite(&editor.edits, || Ok((super::read_edits(&editor.edits)?.to_string(), ())))?;
    editor.change_project(|project| {
        project["edits"] = value(editor.name_of(&editor.edits));
        Ok(())
    })
}

/// Gives `key` the value `new`, or none, in the `[[line]]` of `files`, so that no other table wins over it.
fn set_key(tables: &mut ArrayOfTables, files: &str, key: &str, new: Option<Value>) {
    let is_own = |table: &Table| table.get("files").and_then(Item::as_str) == Some(files);
    let Some(mut new) = new else {
        for table in tables.iter_mut().filter(|table| is_own(table)) {
            spelling(table, key).and_then(|key| table.remove(&key));
        }
        tables.retain(|table| !is_own(table) || table.len() > 1 || has_comment(table));
        return;
    };
    let decides =
        |table: &Table| is_own(table) || [key, "cable-out"].iter().any(|key| spelling(table, key).is_some());
    let last = tables.iter_mut().filter(|table| decides(table)).last();
    let is_free = |table: &Table| key != "layback" || spelling(table, "cable-out").is_none();
    match last.filter(|table| is_own(table) && is_free(table)) {
        Some(table) => {
            let key = spelling(table, key).unwrap_or(key.into());
            let item = &mut table[&key];
            if let Some(old) = item.as_value() {
                *new.decor_mut() = old.decor().clone();
            }
            *item = Item::Value(new);
        }
        None => tables.push(Table::from_iter([("files", files.into()), (key, new)])),
    }
}

fn has_comment(table: &Table) -> bool {
    let above = table.decor().prefix().and_then(|text| text.as_str()).unwrap_or_default();
    above.contains('#') || table.to_string().contains('#')
}

/// Saves a setting of the line at `number` in the project, and applies it.
pub(crate) fn set(session: &Session, number: usize, setting: Setting) -> Result<()> {
    session.require_read()?;
    let editor = &session.editor;
    let Origin::File(input) = session.origins.get(number).ok_or_else(|| no_such("line"))? else {
        return Err(refused("a live line has no settings of its own: give them as flags"));
    };
    let flags = &editor.given.processing;
    let checked = |key: &'static str, new: Option<f64>, [least, most]: [f64; 2], is_flag: bool| match new {
        _ if is_flag => Err(refused(format!(
            "the {key} was given on the command line, which wins over the project: start the viewer without it"
        ))),
        Some(new) if !(least..=most).contains(&new) => {
            Err(refused(format!("the {key} must be from {least} to {most}, not {new}")))
        }
        _ => Ok((key, new.map(Value::from))),
    };
    let (key, new) = match setting {
        Setting::On(on) => ("leave-out", Some(Value::from(!on))),
        Setting::Layback(new) => {
            checked("layback", new, [0.0, 20_000.0], flags.layback.or(flags.cable_out).is_some())?
        }
        Setting::HeadingOffset(new) => {
            checked("heading-offset", new, [-360.0, 360.0], flags.heading_offset.is_some())?
        }
    };
    // A bare name outlasts a move, but would match a namesake in another folder.
    let name = session.origins[number].name();
    let namesakes = session.origins.iter().filter(|other| other.name().eq_ignore_ascii_case(&name)).count();
    let files = if namesakes == 1 { name } else { format!("./{}", editor.name_of(input.path())) };
    let files = files.strip_prefix("./").filter(|rest| Path::new(rest).is_absolute()).unwrap_or(&files);
    editor.change_project(|project| {
        let line = spelling(project, "line").unwrap_or("line".into());
        let tables = project.entry(&line).or_insert(ArrayOfTables::new().into()).as_array_of_tables_mut();
        set_key(
            tables.ok_or_else(|| refused("the project's lines must be headed [[line]]"))?,
            files,
            key,
            new,
        );
        Ok(())
    })?;
    catch_up(session)
}
