//! The layouts in which agencies publish the records of their gauges.

use swathe_model::{Notice, Severity};

use super::columns::datum_name;
use crate::text::{Header, Layout, Row, Separator, Stamp};

/// BODC's letters for a value that is improbable, and for none.
pub(super) const IMPROBABLE: char = 'M';
const NULL: char = 'N';

/// How a file says which of its heights are good.
#[derive(Clone, Copy, Default)]
pub(super) enum Grading {
    #[default]
    Plain,
    Bodc,
    Gesla,
    Shom,
}

impl Grading {
    /// How much a row's height is trusted, the lowest most; `None` if the file says that it is bad.
    pub fn rank(self, row: &Row<'_>, letter: Option<char>) -> Option<u8> {
        /// Doubtful, a spike and missing.
        const GESLA_BAD: [&str; 3] = ["3", "4", "5"];
        /// Validated, validated hourly, raw but delayed, raw, raw hourly, and high and low waters.
        const SHOM_SOURCES: [&str; 6] = ["3", "4", "2", "1", "5", "6"];
        match (self, letter.map(|letter| letter.to_ascii_uppercase())) {
            (_, Some(NULL)) | (Self::Bodc, Some(IMPROBABLE)) => None,
            // A quality flag follows the height, and then whether to use it.
            (Self::Gesla, _) if GESLA_BAD.contains(&row.text(3)) || row.text(4) == "0" => None,
            (Self::Shom, _) => {
                Some(SHOM_SOURCES.into_iter().take_while(|&source| !row.text(2).starts_with(source)).count()
                    as u8)
            }
            _ => Some(0),
        }
    }
}

/// What is known of a file before its rows are read.
#[derive(Default)]
pub(super) struct Agency {
    /// `None` for a plain table.
    pub layout: Option<Layout>,
    /// What its header says of units and times, in the words of a plain table's titles.
    pub titles: Vec<String>,
    pub datum: Option<String>,
    pub grading: Grading,
    pub notice: Option<Notice>,
}

impl Agency {
    pub fn of(header: &Header) -> Self {
        [bodc, gesla, shom, linz].into_iter().find_map(|agency| agency(header)).unwrap_or_default()
    }

    fn new(layout: Layout, unit: &str, zone: &str) -> Self {
        let titles = vec![format!("units: {unit}"), format!("time zone: {zone}")];
        Self { layout: Some(layout), titles, ..Self::default() }
    }
}

/// What follows `Datum information`, in its own letter case.
fn datum_information(header: &Header) -> Option<String> {
    let after = |text: &'_ str, words: &str| Some(text.to_ascii_lowercase().find(words)? + words.len());
    header.lines.iter().find_map(|line| {
        let start = after(&line.text, "datum information")?;
        let name = &line.text[after(&line.text, "refer to").unwrap_or(start)..];
        datum_name(name.trim_matches([':', ' ', '\t', ',', ';']))
    })
}

/// The UK's network: numbered rows, in metres and UTC, with a column for each channel whose code begins `ASLV`.
fn bodc(header: &Header) -> Option<Agency> {
    let (_, names) = header.starting("cycle")?;
    let (line, _) = header.starting("number")?;
    let headings = names.split([' ', '\t', ',', ';']).filter(|name| !name.is_empty());
    let headings =
        headings.map(|name| if name.starts_with("aslv") { format!("level {name}") } else { name.into() });
    let layout = Layout::new(line, [String::new()].into_iter().chain(headings));
    let agency = Agency {
        datum: datum_information(header),
        grading: Grading::Bodc,
        ..Agency::new(layout, "m", "UTC")
    };
    names.contains("aslv").then_some(agency)
}

/// Global Extreme Sea Level Analysis: date, time, height in metres and two flags.
fn gesla(header: &Header) -> Option<Agency> {
    let (line, _) = header.starting("null value")?;
    let hours = header.number("timezonehours")?;
    let layout = Layout::new(header.before_rows(line), ["date", "time", "level"]).open();
    let agency = Agency::new(layout, "m", &format!("UTC{hours:+}"));
    Some(Agency { datum: datum_information(header), grading: Grading::Gesla, ..agency })
}

/// France's REFMAR: `Date;Valeur;Source`, with the day first. One time can have a height from each source.
fn shom(header: &Header) -> Option<Agency> {
    let (line, _) =
        header.plain_lines().find(|(_, line)| line.starts_with("date") && line.contains("valeur"))?;
    let value = |names: [&str; 2]| names.into_iter().find_map(|name| header.value(name));
    let layout = Layout::new(line, ["date time (dd/mm/yyyy)", "level", ""]).open();
    let agency = Agency::new(
        layout,
        value(["unité", "unite"]).unwrap_or("m"),
        header.value("fuseauhoraire").unwrap_or("UTC"),
    );
    let datum = value(["référenceverticale", "referenceverticale"]).and_then(|name| {
        datum_name(if name.eq_ignore_ascii_case("zero_hydrographique") {
            "chart datum (zéro hydrographique)"
        } else {
            name
        })
    });
    Some(Agency { datum, grading: Grading::Shom, ..agency })
}

/// New Zealand's gauges: no header, and rows of a site's four letters, a time in UTC and a height in metres.
fn linz(header: &Header) -> Option<Agency> {
    let is_row = |text: &str| {
        Separator::ALL.into_iter().any(|separator| match &separator.split(text)[..] {
            [site, time] | [site, time, _] => {
                site.len() == 4
                    && site.chars().all(|c| c.is_ascii_alphabetic())
                    && Stamp::parse(time).is_some()
            }
            _ => false,
        })
    };
    let first = header.lines.iter().position(|line| is_row(&line.text))?;
    // A table under headings is not LINZ's, and nor is one with rows of another kind.
    let (titles, rows) = header.lines.split_at(first);
    let has_headings = titles.iter().any(|line| line.text.to_lowercase().contains("time"));
    let first = rows
        .first()
        .filter(|_| !has_headings && rows.iter().filter(|row| is_row(&row.text)).count() * 2 > rows.len())?;
    let text =
        "the tide file is read as LINZ's, whose heights are above the zero of the gauge and not chart datum";
    Some(Agency {
        datum: Some("the zero of the gauge".into()),
        notice: Some(Notice::new(Severity::Assumed, text)),
        ..Agency::new(Layout::new(first.number - 1, ["", "date time", "level"]), "m", "UTC")
    })
}
