//! From a line to its cells.

use std::borrow::Cow;

use super::date::Stamp;

/// What stands between the cells of a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Separator {
    Character(char),
    Spaces,
}

impl Separator {
    /// In the order in which they are tried: commas and spaces also occur inside cells.
    pub(crate) const ALL: [Self; 5] = [
        Self::Character(';'),
        Self::Character('\t'),
        Self::Character('|'),
        Self::Character(','),
        Self::Spaces,
    ];

    /// The cells, without their quotes and without the empty ones at the end.
    pub(crate) fn split(self, line: &str) -> Vec<Cow<'_, str>> {
        let separates = |c: char| if let Self::Character(own) = self { c == own } else { c.is_whitespace() };
        let (mut cells, mut rest) = (Vec::with_capacity(12), line);
        while !rest.is_empty() {
            rest = rest
                .trim_start_matches(|c: char| c.is_whitespace() && (self == Self::Spaces || !separates(c)));
            // A spreadsheet keeps a cell as text by writing ="..." for it.
            let quoted =
                rest.strip_prefix('"').or(rest.strip_prefix("=\"")).map(|inner| rest.len() - inner.len());
            let closed = quoted.and_then(|open| Some((open, open + closing_quote(&rest[open..])?)));
            let from = closed.map_or(0, |(_, close)| close + 1);
            let (after, next) = rest[from..].split_once(separates).unwrap_or((&rest[from..], ""));
            cells.push(match closed {
                Some((open, close)) if after.trim().is_empty() => rest[open..close].trim().into(),
                _ => rest[..from + after.len()].trim().into(),
            });
            rest = next;
        }
        while cells.last().is_some_and(|cell: &Cow<'_, str>| cell.is_empty()) {
            cells.pop();
        }
        cells
    }
}

fn closing_quote(text: &str) -> Option<usize> {
    let mut at = 0;
    loop {
        at += text[at..].find('"')?;
        if !text[at + 1..].starts_with('"') {
            return Some(at);
        }
        at += 2;
    }
}

/// Makes one cell of the first run of cells that spell a date and time, and gives its place.
pub(super) fn join_time(cells: &mut Vec<Cow<'_, str>>) -> Option<usize> {
    /// A weekday, three parts of a date, the time, AM or PM, and a zone.
    const LONGEST_RUN: usize = 7;
    for start in 0..cells.len().min(LONGEST_RUN) {
        for end in (start + 1..=cells.len().min(start + LONGEST_RUN)).rev() {
            let run = &cells[start..end];
            // A whole number with a sign could be a zone, but at the end of a row it is the value.
            let takes_value =
                end == cells.len() && start == 0 && run.len() > 1 && super::is_number(&cells[end - 1]);
            if takes_value || run.iter().any(|cell| cell.is_empty()) {
                continue;
            }
            let joined = run.join(" ");
            let timed = |stamp: Stamp| stamp.has_clock || (run.len() == 1 && !super::is_number(&joined));
            if Stamp::parse(&joined).is_some_and(timed) {
                cells.splice(start..end, [joined.into()]);
                return Some(start);
            }
        }
    }
    None
}
