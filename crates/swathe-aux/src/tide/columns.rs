//! Which column of a table holds the tide, and above which datum.

use swathe_model::{Notice, Severity};

use crate::error::{Error, Result, quote};
use crate::text::{Column, Head, words};

/// How headings of measured heights begin, the most trusted first.
const MEASURED: [&str; 10] = [
    "verified",
    "preliminary",
    "observ",
    "waterlevel",
    "sealevel",
    "tide",
    "tidal",
    "height",
    "level",
    "elevation",
];
const DATUMS: [&str; 15] = [
    "MLLW", "MLW", "MSL", "MTL", "MHW", "MHHW", "NAVD88", "NAVD", "IGLD", "LWD", "STND", "AHD", "ODN", "NAP",
    "NGVD29",
];

/// Names of datums that have other meanings in a title.
const SHORT_DATUMS: [&str; 3] = ["LAT", "CD", "OD"];
/// How British headings write "metres above" a datum.
const SPELLINGS: [(&str, &[&str]); 2] = [("CD", &["acd", "macd", "mcd"]), ("OD", &["aod", "maod", "modn"])];
/// The datums to which charts reduce depths.
const CHART_DATUMS: [&str; 5] = ["CD", "LAT", "MLLW", "LWD", "chart datum"];

fn holds_values(column: &Column) -> bool {
    !column
        .says(&["time", "date", "sigma", "flag", "quality", "station", "gauge", "type", "error", "residual"])
}

fn is_predicted(column: &Column) -> bool {
    column.words.iter().any(|word| word.starts_with("pred"))
}

/// The datum that a heading names.
fn own_datum(column: &Column) -> Option<&'static str> {
    let short = SHORT_DATUMS
        .into_iter()
        .filter(|datum| *datum != "LAT" || column.name != "lat" || column.length_unit().is_some());
    let named = short.chain(DATUMS).find(|datum| column.says(&[&datum.to_lowercase()]));
    let spelt = || SPELLINGS.into_iter().find(|(_, words)| column.says(words)).map(|(datum, _)| datum);
    named.or_else(spelt).or((column.says(&["chart"]) && column.says(&["datum"])).then_some("chart datum"))
}

/// The columns of measured heights, the most trusted first.
fn measured(columns: &[Column]) -> Vec<usize> {
    let trust = |column: &Column| {
        let by_name = MEASURED.iter().position(|name| column.name.starts_with(name));
        let by_letter =
            ["wl", "h", "v", "value"].contains(&column.name.as_str()) || own_datum(column).is_some();
        by_name
            .or(by_letter.then_some(MEASURED.len()))
            .filter(|_| holds_values(column) && !is_predicted(column))
    };
    let mut found: Vec<_> = (0..columns.len()).filter(|&at| trust(&columns[at]).is_some()).collect();
    found.sort_by_key(|&at| trust(&columns[at]));
    found
}

pub(super) fn predicted(columns: &[Column]) -> Option<usize> {
    columns.iter().position(|column| holds_values(column) && is_predicted(column))
}

pub(super) fn has_heights(columns: &[Column]) -> bool {
    !measured(columns).is_empty() || predicted(columns).is_some()
}

/// Whether `column` is the one that the user calls `name`: by its heading, with or without the unit, or its datum.
pub(super) fn is_called(column: &Column, name: &str) -> bool {
    let called = words(name).concat();
    let is_its_datum = own_datum(column).is_some_and(|datum| datum.eq_ignore_ascii_case(name));
    !called.is_empty() && (column.words.concat() == called || column.name == called || is_its_datum)
}

fn listed(head: &Head, columns: impl IntoIterator<Item = usize>) -> String {
    columns.into_iter().map(|at| quote(&head.columns[at].heading)).collect::<Vec<_>>().join(", ")
}

/// The column that the user calls `name`.
pub(super) fn called(head: &Head, name: &str) -> Result<usize> {
    let values = (0..head.columns.len())
        .filter(|&at| !head.columns[at].is_time() && !head.columns[at].heading.is_empty());
    let mut matching = values.clone().filter(|&at| is_called(&head.columns[at], name));
    match (matching.next(), matching.next()) {
        (Some(column), None) => Ok(column),
        (first, _) => {
            let count = if first.is_some() { "several columns" } else { "no column" };
            Err(Error::at(
                head.line,
                format!("the table has {count} called {}: it has {}", quote(name), listed(head, values)),
            ))
        }
    }
}

/// The columns of measured heights to read, of which a row's first height counts. Of several datums, that of
/// charts is taken; the notice names what was passed over.
pub(super) fn choose(head: &Head) -> Result<(Vec<usize>, Option<Notice>)> {
    let all = measured(&head.columns);
    let datum = |at: usize| own_datum(&head.columns[at]);
    let mut taken = all.clone();
    let mut datums = all.iter().filter_map(|&at| datum(at));
    if datums.next().is_some_and(|first| datums.any(|other| other != first)) {
        taken.retain(|&at| datum(at).is_some_and(|datum| CHART_DATUMS.contains(&datum)));
        if taken.is_empty() || taken.iter().any(|&at| datum(at) != datum(taken[0])) {
            let message = format!(
                "the heights are above several datums: choose one of {} with --tide-column",
                listed(head, all)
            );
            return Err(Error::at(head.line, message));
        }
    }
    // NOAA gives each height as verified or else as preliminary.
    let is_noaa = |at: &usize| MEASURED[..2].iter().any(|name| head.columns[*at].name.starts_with(name));
    taken.truncate(taken.iter().take_while(|at| is_noaa(at)).count().max(1));
    let others: Vec<_> = all.into_iter().filter(|at| !taken.contains(at)).collect();
    let notice = (!others.is_empty()).then(|| {
        let text = format!(
            "the tide is read from the column {}; --tide-column would choose {}",
            listed(head, taken.clone()),
            listed(head, others)
        );
        Notice::new(Severity::Assumed, text)
    });
    Ok((taken, notice))
}

/// A datum's name as a file gives it, made short and plain.
pub(super) fn datum_name(text: &str) -> Option<String> {
    let name: String = text.trim_matches([' ', '"']).chars().filter(|c| !c.is_control()).take(60).collect();
    let known = DATUMS.iter().find(|datum| datum.eq_ignore_ascii_case(&name));
    Some(known.map_or(name, |datum| (*datum).into())).filter(|name| !name.is_empty())
}

/// The datum that the heading names, or else that a title labels as such, or a well-known one in a title.
pub(super) fn datum(head: &Head, column: usize) -> Option<String> {
    let titles = || head.titles.iter().map(|title| title.text.as_str());
    let labelled = |title: &str| {
        let lower = title.to_ascii_lowercase();
        let rest = &title[lower.find("datum").filter(|_| !lower.contains("horizontal"))? + "datum".len()..];
        let value = rest.trim_start_matches([' ', '"']).strip_prefix([':', '=', ',', ';', '\t'])?;
        datum_name(value.split([',', ';', '\t']).find(|cell| !cell.trim().is_empty())?)
    };
    let well_known = |word: String| DATUMS.into_iter().find(|datum| datum.eq_ignore_ascii_case(&word));
    (own_datum(&head.columns[column]).map(String::from))
        .or_else(|| titles().find_map(labelled))
        .or_else(|| titles().flat_map(words).find_map(well_known).map(String::from))
}
