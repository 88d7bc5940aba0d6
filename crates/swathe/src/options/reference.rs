//! The declared options as the tables of docs/options.md, and as Python's keywords.

use std::fmt::Write;

use super::{Declaration, Field, Kind, Options, Scope, command_line};
use crate::{CalibrateOptions, ConvertOptions, MapOptions, Processing, WaterfallOptions};

/// The width of the Python source.
const PYTHON_WIDTH: usize = 110;

type Fields<'a> = Vec<(&'static Declaration, &'a dyn Field)>;

/// Calls `visit` with the name of each set of options, and the options that it adds to those of processing.
fn each_set(mut visit: impl FnMut(&str, Fields<'_>)) {
    let shared = Processing::default();
    visit("Processing", shared.fields());
    let shared = shared.fields().len();
    let mut command = |name, mut fields: Fields<'_>| {
        fields.truncate(fields.len() - shared);
        visit(name, fields);
    };
    command("Map", MapOptions::default().fields());
    command("Convert", ConvertOptions::default().fields());
    command("Calibrate", CalibrateOptions::default().fields());
    command("Waterfall", WaterfallOptions::default().fields());
}

/// The name and help of each value that an option can choose from.
fn choices(declared: &Declaration, field: &dyn Field) -> Vec<(String, String)> {
    let values = command_line::flag(declared, field).get_possible_values();
    let described = values.iter().filter(|_| field.kind() == Kind::Choice).map(|value| {
        (value.get_name().to_owned(), value.get_help().map(ToString::to_string).unwrap_or_default())
    });
    described.collect()
}

/// The tables of docs/options.md.
pub fn options_page() -> String {
    let mut page = String::new();
    each_set(|name, fields| {
        let title = match name {
            "Processing" => "Every command that processes data".to_owned(),
            command => format!("`swathe {}`", command.to_lowercase()),
        };
        let _ = writeln!(page, "\n## {title}\n\n| Option | What it does | Values |\n|---|---|---|");
        for (declared, field) in fields {
            let mut values = Vec::new();
            values
                .extend(declared.range.as_ref().map(|range| format!("{} to {}", range.start(), range.end())));
            for (choice, help) in choices(declared, field) {
                let is_default = field.to_toml() == Some(choice.as_str().into());
                values.push(format!("`{choice}`{}: {help}", if is_default { " (default)" } else { "" }));
            }
            values.extend(
                declared.excludes.iter().map(|name| format!("not with `--{}`", name.replace('_', "-"))),
            );
            if name == "Processing" && declared.scope != Scope::Line {
                values.push("not for one line".into());
            }
            let flag = format!("{} {}", declared.flag(), declared.value_name).replace('|', "\\|");
            let _ = writeln!(page, "| `{}` | {} | {} |", flag.trim(), declared.help(), values.join("<br>"));
        }
    });
    page + "\n"
}

fn python_type(declared: &Declaration, field: &dyn Field) -> String {
    let one = match field.kind() {
        Kind::Switch => "bool".into(),
        Kind::Number => "float".into(),
        Kind::Count => "int".into(),
        Kind::Text if declared.commas => "str | float".into(),
        Kind::Text => "str".into(),
        Kind::Path if declared.value_name.contains("METRES") => "StrPath | float".into(),
        Kind::Path if ["tide", "svp", "nav"].contains(&declared.name) => "PathOrTable".into(),
        Kind::Path => "StrPath".into(),
        Kind::Crs => "CrsLike".into(),
        Kind::Choice => {
            let names: Vec<_> =
                choices(declared, field).iter().map(|(name, _)| format!("\"{name}\"")).collect();
            format!("Literal[{}]", names.join(", "))
        }
    };
    if field.is_list() { format!("{one} | Iterable[{one}] | None") } else { format!("{one} | None") }
}

/// `text` in lines that start with `indent` spaces.
fn wrapped(text: &str, indent: usize) -> String {
    let mut lines = vec![String::new()];
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if indent + line.len() + word.len() < PYTHON_WIDTH => *line += &format!(" {word}"),
            _ => lines.push(format!(" {word}")),
        }
    }
    lines.iter().map(|line| format!("{:indent$}{}\n", "", line.trim_start())).collect()
}

/// The source of python/swathe/_keywords.py.
pub fn python_keywords() -> String {
    let mut source = String::from(concat!(
        "\"\"\"The options as typed keywords. Generated from their declarations in Rust: do not edit.\"\"\"\n\n",
        "from __future__ import annotations\n\n",
        "from collections.abc import Iterable\n",
        "from typing import Literal, TypedDict\n\n",
        "from ._inputs import StrPath\n",
        "from ._options import CrsLike, PathOrTable\n",
    ));
    each_set(|name, fields| {
        let base = if name == "Processing" { "TypedDict" } else { "ProcessingKeywords" };
        let _ = writeln!(source, "\n\nclass {name}Keywords({base}, total=False):\n    \"\"\"");
        for (declared, _) in &fields {
            let _ = write!(source, "    {}\n{}", declared.name, wrapped(declared.help(), 8));
        }
        source += "    \"\"\"\n\n";
        for (declared, field) in fields {
            let _ = writeln!(source, "    {}: {}", declared.name, python_type(declared, field));
        }
    });
    source
}
