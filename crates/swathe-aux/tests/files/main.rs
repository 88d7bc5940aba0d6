//! The readers, on files as people save them.

mod agencies;
mod edits;
mod grids;
mod instruments;
mod navigation;
mod profiles;
mod robustness;
mod tide;
mod tide_zones;
mod vessel;

use swathe_aux::Error;
use swathe_model::Time;

/// A time on 14 March 2024.
fn at(hour: i64, minute: i64, second: f64) -> Time {
    Time::from_civil(2024, 3, 14, hour, minute, second).unwrap()
}

/// A text in each encoding and with each kind of line end.
fn as_saved(text: &str) -> Vec<Vec<u8>> {
    let wide = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<_>>();
    let (windows, marked) = (text.replace('\n', "\r\n"), format!("\u{feff}{text}"));
    vec![
        text.into(),
        text.trim_end().into(),
        text.replace('\n', "\r").into(),
        format!("\n \n{}\n\n", text.replace('\n', " \n\n")).into(),
        format!("{windows}\x1a").into(),
        windows.chars().map(|c| c as u8).collect(),
        text.to_uppercase().into(),
        text.to_lowercase().into(),
        text.replace(" -", " \u{2212}").replace(' ', "\u{a0}").into(),
        wide(&windows, u16::to_le_bytes),
        wide(&marked, u16::to_le_bytes),
        wide(&marked, u16::to_be_bytes),
        marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        marked.into(),
    ]
}

/// Asserts an error in `line` (0 for none) whose message has all the `parts`.
#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, Error>, line: usize, parts: &[&str]) {
    let error = result.unwrap_err();
    assert!(
        error.line().unwrap_or(0) == line && parts.iter().all(|part| error.to_string().contains(part)),
        "{error}"
    );
}
