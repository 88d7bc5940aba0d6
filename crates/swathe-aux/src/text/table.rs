//! Tables with or without headings, under any number of title lines.

use std::borrow::Cow;
use std::io::{Read, Seek};

use super::cells::join_time;
use super::column::unit_in_title;
use super::number::is_missing;
use super::{Column, Line, Lines, Mark, Row, Separator, Stamp, is_number, without_quality_letter};
use crate::error::{Error, Result, quote};

/// A table begins within this many lines.
const MOST_TITLES: usize = 1000;
/// More rows than this with a wrong number of cells are no accident.
const MOST_GARBLED: usize = 100;

/// All that comes before the rows of a table, and how those are written.
#[derive(Debug)]
pub(crate) struct Head {
    pub(crate) titles: Vec<Line>,
    pub(crate) columns: Vec<Column>,
    /// The headings are those that the reader asked for.
    pub(crate) named: bool,
    /// The line of the headings, or else of the first row.
    pub(crate) line: usize,
    first_row: usize,
    separator: Separator,
    /// The time may be spread over several cells that count as one column.
    joins_time: bool,
    mark: Mark,
    last_row: usize,
    is_aside: fn(&str) -> bool,
}

/// What a maker's or an agency's format says of its table, in place of a plain line of headings.
pub(crate) struct Layout {
    /// One for each cell of a row; empty for those of no interest.
    pub(crate) headings: Vec<String>,
    /// Rows may have further cells, which have no heading.
    pub(crate) is_open: bool,
    /// The line that the rows follow.
    pub(crate) after: usize,
    /// The line that follows the rows.
    pub(crate) before: usize,
    /// Whether a line between the rows is something else.
    pub(crate) is_aside: fn(&str) -> bool,
}

impl Layout {
    pub(crate) fn new(after: usize, headings: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let headings = headings.into_iter().map(Into::into).collect();
        Self { headings, is_open: false, after, before: usize::MAX, is_aside: |_| false }
    }

    pub(crate) fn open(self) -> Self {
        Self { is_open: true, ..self }
    }
}

/// A table that is read a row at a time.
pub(crate) struct Table<R> {
    pub(crate) head: Head,
    lines: Lines<R>,
    /// If this is set, rows with a wrong number of cells are passed over, and their errors are put here.
    pub(crate) garbled: Option<Vec<Error>>,
}

fn uncommented(text: &str) -> Option<&str> {
    text.strip_prefix(['#', '%', '*'])
        .or(text.strip_prefix("//"))
        .map(|text| text.trim_start_matches(['#', ' ']))
}

/// Whether a line is a comment or a rule.
fn is_remark(text: &str) -> bool {
    // What a spreadsheet puts in a cell that it cannot work out is not a comment.
    let faults = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"];
    let comment = uncommented(text).is_some() && !faults.iter().any(|fault| text.starts_with(fault));
    comment || text.chars().all(|c| c.is_whitespace() || "-=_+|,;\"".contains(c))
}

fn has_digit(text: &str) -> bool {
    text.bytes().any(|byte| byte.is_ascii_digit())
}

/// The columns that a line of headings names, with the line of units under it.
fn columns(separator: Separator, headings: &str, units: Option<&str>) -> Vec<Column> {
    let mut names: Vec<String> = Vec::new();
    for cell in separator.split(uncommented(headings).unwrap_or(headings)) {
        let unclosed = |name: &str| name.matches(['(', '[']).count() > name.matches([')', ']']).count();
        match names.last_mut().filter(|_| separator == Separator::Spaces) {
            Some(last) if cell.starts_with(['(', '[']) || unclosed(last) => *last += &format!(" {cell}"),
            _ => names.push(cell.into()),
        }
    }
    let units = units.map(|line| separator.split(line)).unwrap_or_default();
    if separator == Separator::Spaces && !units.is_empty() && units.len() != names.len() {
        return Vec::new();
    }
    names.iter_mut().zip(units).for_each(|(name, unit)| *name += &format!(" ({unit})"));
    let mut columns: Vec<Column> = names.iter().map(|name| Column::new(name)).collect();
    if separator == Separator::Spaces {
        columns.dedup_by(|next, last| {
            let both = last.is_time() && next.is_time();
            if both {
                *last = Column::new(&format!("{} {}", last.heading, next.heading));
            }
            both
        });
    }
    columns
}

impl Head {
    fn new(
        titles: &[Line],
        line: &Line,
        first_row: &Line,
        separator: Separator,
        columns: Vec<Column>,
    ) -> Self {
        let joins_time = separator == Separator::Spaces && columns.iter().any(Column::is_time);
        let (titles, line, first_row) = (titles.to_vec(), line.number, first_row.number);
        Self {
            titles,
            columns,
            named: true,
            line,
            first_row,
            separator,
            joins_time,
            mark: Mark::Unknown,
            last_row: usize::MAX,
            is_aside: |_| false,
        }
    }

    fn cells<'a>(&self, text: &'a str) -> Vec<Cow<'a, str>> {
        let mut cells = self.separator.split(text);
        if self.joins_time {
            join_time(&mut cells);
        }
        cells
    }

    /// The table whose headings are in line `at`, if they are `wanted` and a row follows.
    fn with_headings(lines: &[Line], at: usize, wanted: &dyn Fn(&[Column]) -> bool) -> Option<Self> {
        let mut below = lines[at + 1..].iter().filter(|line| !is_remark(&line.text)).peekable();
        let units = below.next_if(|line| !has_digit(&line.text) || line.text.contains("s-1"));
        let row = below.next()?;
        Separator::ALL.into_iter().find_map(|separator| {
            let columns = columns(separator, &lines[at].text, units.map(|line| line.text.as_str()));
            // Of two lines that could both be the headings, the lower is.
            let lower = units.is_some_and(|line| wanted(&self::columns(separator, &line.text, None)));
            (wanted(&columns) && !lower).then_some(())?;
            let head = Self::new(&lines[..at], &lines[at], row, separator, columns);
            let cells = head.cells(&row.text);
            let aligned = separator != Separator::Spaces || cells.len() == head.columns.len();
            let starts = cells.iter().any(|cell| is_number(cell) || Stamp::parse(cell).is_some());
            (aligned && starts && (cells.len() > 1 || row.text.contains([',', ';']))).then_some(head)
        })
    }

    /// The table whose first row is line `at`, if that holds nothing but a time and numbers.
    fn without_headings(lines: &[Line], at: usize, timed: bool) -> Option<Self> {
        Separator::ALL.into_iter().find_map(|separator| {
            let mut cells = separator.split(&lines[at].text);
            let (spread, time) = (cells.len(), if timed { Some(join_time(&mut cells)?) } else { None });
            let values = cells.iter().enumerate().filter(|(index, _)| Some(*index) != time);
            let plain = values.clone().all(|(_, cell)| {
                is_number(cell) || is_missing(cell) || (timed && without_quality_letter(cell).1.is_some())
            });
            (plain && values.filter(|(_, cell)| timed || is_number(cell)).count() + usize::from(timed) >= 2)
                .then_some(())?;
            // Headings in other words still state units.
            let mut above =
                lines[..at].last().map(|line| columns(separator, &line.text, None)).unwrap_or_default();
            if let Some(time) = time.filter(|_| above.len() == spread) {
                above.drain(time..time + spread - cells.len());
            }
            above.truncate(if above.len() == cells.len() { usize::MAX } else { 0 });
            above.resize(cells.len(), Column::default());
            if let Some(time) = time {
                above[time] = Column::new(&format!("time ({})", above[time].heading));
            }
            let head = Self::new(&lines[..at], &lines[at], &lines[at], separator, above);
            Some(Self { named: false, joins_time: timed, ..head })
        })
    }

    /// The first column with one of `names`, trying those in order.
    pub(crate) fn find(columns: &[Column], names: &[&str]) -> Option<usize> {
        names.iter().find_map(|name| columns.iter().position(|column| column.name == *name))
    }

    /// The unit of length, in metres, that a column's heading or else a title states.
    pub(crate) fn length_unit(&self, column: usize) -> Option<f64> {
        let stated = || self.titles.iter().rev().filter_map(|title| unit_in_title(&title.text));
        self.columns[column].length_unit().or_else(|| Some(stated().min_by_key(|(_, labelled)| !labelled)?.0))
    }
}

impl<R: Read + Seek> Table<R> {
    /// Finds a table whose headings are `wanted`, or else one of bare numbers (behind a time, if `timed`).
    pub(crate) fn find(
        mut lines: Lines<R>,
        timed: bool,
        wanted: &dyn Fn(&[Column]) -> bool,
    ) -> Result<Option<Self>> {
        lines.rewind()?;
        let top = lines.by_ref().take(MOST_TITLES).collect::<Result<Vec<_>>>()?;
        if top.is_empty() {
            return Err(Error::new("the file is empty"));
        }
        let head = (0..top.len()).find_map(|at| Head::with_headings(&top, at, wanted));
        let Some(head) =
            head.or_else(|| (0..top.len()).find_map(|at| Head::without_headings(&top, at, timed)))
        else {
            let heads = |line: &&Line| {
                Separator::ALL.iter().any(|&separator| wanted(&columns(separator, &line.text, None)))
            };
            return top
                .last()
                .filter(heads)
                .map_or(Ok(None), |line| Err(Error::at(line.number, "the table has headings, but no rows")));
        };
        // A faulty first row must not pass for a title.
        let like_row = |text: &str| {
            text.starts_with(|c: char| c.is_ascii_digit()) && head.cells(text).len() >= head.columns.len()
        };
        if let Some(line) = head.titles.last().filter(|line| !head.named && like_row(&line.text)) {
            let message = format!(
                "{} is not a row like those below it: correct it, or begin it with #",
                quote(&line.text)
            );
            return Err(Error::at(line.number, message));
        }
        Self::new(head, lines).map(Some)
    }

    /// The table that `layout` describes, with whichever separator parts the most rows into values.
    pub(crate) fn laid_out(mut lines: Lines<R>, layout: Layout) -> Result<Self> {
        /// So many rows show the separator.
        const TRIED: usize = 50;
        let Layout { mut headings, is_open, after, before, is_aside } = layout;
        lines.rewind()?;
        let is_row = |line: &Line| line.number > after && !is_remark(&line.text) && !is_aside(&line.text);
        let rows = lines.by_ref().filter(|line| line.as_ref().map_or(true, is_row)).take(TRIED);
        let mut rows = rows.collect::<Result<Vec<_>>>()?;
        rows.retain(|row| row.number < before);
        let first = rows.first().ok_or_else(|| Error::at(after, "the table has headings, but no rows"))?;
        let is_whole = |cell: &Cow<'_, str>| {
            !cell.contains([' ', '\t']) || is_number(cell) || Stamp::parse(cell).is_some()
        };
        let fit = |separator: &Separator| {
            let splits = rows.iter().map(|row| separator.split(&row.text));
            splits.filter(|cells| cells.len() > 1 && cells.iter().all(is_whole)).count()
        };
        // Of equals this takes the last, which is the first to be tried.
        let separator = Separator::ALL.into_iter().rev().max_by_key(fit).unwrap_or(Separator::Spaces);
        if is_open {
            headings.resize(headings.len().max(separator.split(&first.text).len()), String::new());
        }
        let columns = headings.iter().map(|heading| Column::new(heading)).collect();
        let head = Head::new(&[], first, first, separator, columns);
        Self::new(
            Head { line: after.max(1), joins_time: false, last_row: before - 1, is_aside, ..head },
            lines,
        )
    }

    fn new(head: Head, lines: Lines<R>) -> Result<Self> {
        let (mut table, mut mark) = (Self { head, lines, garbled: None }, Mark::Unknown);
        table.rows_while(|row| {
            mark = Mark::shown_by(&row.cells);
            Ok(mark == Mark::Unknown)
        })?;
        table.head.mark = mark;
        Ok(table)
    }

    /// Goes through the rows from the first, for as long as `take` says so.
    pub(crate) fn rows_while(&mut self, mut take: impl FnMut(&Row<'_>) -> Result<bool>) -> Result<()> {
        self.lines.rewind()?;
        let (head, mut headings, mut prose) = (&self.head, Vec::new(), None);
        for line in &mut self.lines {
            let line = line?;
            if line.number < head.first_row {
                // An instrument's header can hold rows of statistics, which a true row may equal.
                let is_numbers = head.titles.is_empty() && line.text.starts_with(char::is_numeric);
                headings.extend((!is_numbers).then_some(line.text));
                continue;
            }
            if line.number > head.last_row {
                break;
            }
            // Files that were joined repeat their headings.
            if is_remark(&line.text) || (head.is_aside)(&line.text) || headings.contains(&line.text) {
                continue;
            }
            let cells = head.cells(&line.text);
            if !cells.iter().any(|cell| {
                has_digit(cell)
                    && (is_number(cell) || cell.starts_with(char::is_numeric) || Stamp::parse(cell).is_some())
            }) {
                // Words below the last row are a footer; between rows they may change what the rest means.
                prose = prose.or((!cells.iter().all(|cell| is_missing(cell))).then(|| line.clone()));
                continue;
            }
            if let Some(Line { number, text }) = prose {
                return Err(Error::at(
                    number,
                    format!("{} is not a row of the table: begin it with #", quote(&text)),
                ));
            }
            let (found, expected) = (cells.len(), head.columns.len());
            if found > expected || (head.separator == Separator::Spaces && (2..expected).contains(&found)) {
                let cure = match head.separator {
                    Separator::Character(',') => {
                        "if its numbers have decimal commas, part the cells with semicolons"
                    }
                    _ => "correct it, or begin it with #",
                };
                let message = format!(
                    "{} has {found} cells, and the table {expected} columns: {cure}",
                    quote(&line.text)
                );
                match &mut self.garbled {
                    Some(errors) if errors.len() < MOST_GARBLED => {
                        errors.push(Error::at(line.number, message))
                    }
                    Some(errors) => return Err(errors.swap_remove(0)),
                    None => return Err(Error::at(line.number, message)),
                }
                continue;
            }
            if !take(&Row { line: line.number, cells, columns: &head.columns, mark: head.mark })? {
                break;
            }
        }
        Ok(())
    }
}
