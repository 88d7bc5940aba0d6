//! Each finding once: its code, level, message and remedy. Warnings, `check`, Python's warnings, the report and
//! docs/findings.md all come from here.

mod navigation;
mod outputs;
mod reading;
mod side_scan;
mod soundings;
mod survey;
mod warning;

use std::fmt::Write;

pub(crate) use navigation::*;
pub(crate) use outputs::*;
pub(crate) use reading::*;
pub(crate) use side_scan::*;
pub(crate) use soundings::*;
pub(crate) use survey::*;
pub use warning::{Level, Warning};

/// What is said of a finding, with `{name}` for each value that goes into it.
pub(crate) struct Declaration {
    code: &'static str,
    level: Level,
    message: &'static str,
    advice: &'static str,
}

/// Declares findings, each as a function that makes its [`Warning`] from values that can be displayed:
///
/// `name(values) = "code", Level, "what happened", remedy "what to do";`
///
/// A `remedy` ends the warning's message. With `advice` in its place, only `check` and the docs give it. A finding
/// that matters to some kinds of [`Work`](crate::work::Work) alone ends with `concerns A | B`.
macro_rules! findings {
    ($(
        $name:ident($($value:ident),*) = $code:literal, $level:ident, $message:literal, $kind:ident $advice:literal
        $(, concerns $($work:ident)|+)?;
    )*) => {
        $(
            pub(crate) fn $name($($value: impl std::fmt::Display),*) -> $crate::Warning {
                let is_counted = ["{pings}", "{detections}", "{share}"].iter().any(|count| $message.contains(count));
                let warning = $crate::Warning::of($code, $crate::Level::$level, format!($message), is_counted);
                warning.$kind(format!($advice)) $(.concerning($($crate::work::Work::$work)|+))?
            }
        )*

        pub(super) const DECLARED: &[super::Declaration] = &[$(
            super::Declaration { code: $code, level: $crate::Level::$level, message: $message, advice: $advice }
        ),*];
    };
}

use findings;

/// `template` with the names of its values in italics, for Markdown.
fn with_named_values(template: &str) -> String {
    let mut parts = template.split('{');
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (value, rest) = part.split_once('}').unwrap_or((part, ""));
        let name = value.split(':').next().unwrap_or(value).replace('_', " ");
        let _ = write!(text, "*{name}*{rest}");
    }
    text.replace('|', "\\|")
}

/// The tables of docs/findings.md.
pub fn findings_page() -> String {
    let subjects = [
        ("Files and pings", reading::DECLARED),
        ("Navigation and coordinates", navigation::DECLARED),
        ("Soundings and depths", soundings::DECLARED),
        ("Vertical datum, edits and calibration", survey::DECLARED),
        ("Side-scan", side_scan::DECLARED),
        ("Options and outputs", outputs::DECLARED),
    ];
    let mut page = String::new();
    for (subject, declared) in subjects {
        let _ =
            writeln!(page, "\n## {subject}\n\n| Code | Level | Message | What to do |\n|---|---|---|---|");
        let mut declared: Vec<_> = declared.iter().collect();
        declared.sort_by_key(|finding| finding.code);
        for Declaration { code, level, message, advice } in declared {
            let message = with_named_values(message);
            let _ = writeln!(page, "| `{code}` | {level} | {message} | {} |", with_named_values(advice));
        }
    }
    page + "\n"
}
