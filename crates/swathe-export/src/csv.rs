//! Tables as text. Batches are formatted into buffers, so callers can format many at once and write them
//! in order.

use std::borrow::Cow;
use std::io::Write;

use crate::table::{Column, Table};

/// Room for any cell but one of text, with its length in the last byte.
const CELL: usize = 32;
/// The length that marks a cell of text.
const TEXT: u8 = u8::MAX;
/// Rows that are formatted together.
const BLOCK: usize = 32;

/// What lies between cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// A comma. A missing value is an empty cell.
    Csv,
    /// A space. A missing value is `NaN`, and text is always quoted.
    Xyz,
}

impl Dialect {
    fn separator(self) -> u8 {
        if self == Self::Csv { b',' } else { b' ' }
    }

    /// The line that names the columns.
    pub fn header(self, table: &Table) -> String {
        let names: Vec<_> = table.fields().iter().map(|field| field.name).collect();
        names.join(&char::from(self.separator()).to_string()) + "\n"
    }

    /// Appends a line for each row.
    pub fn rows(self, table: &Table, out: &mut Vec<u8>) {
        // A few rows at a time are formatted column by column, in loops that branch the same way throughout,
        // and then dealt into lines with copies of a fixed size.
        let columns = table.columns();
        let mut cells = vec![[[0; CELL]; BLOCK]; columns.len()];
        let mut lines = vec![0; BLOCK * columns.len() * CELL];
        for start in (0..table.len()).step_by(BLOCK) {
            let rows = start..table.len().min(start + BLOCK);
            for ((column, field), cells) in columns.iter().zip(table.fields()).zip(&mut cells) {
                let (rows, decimals) = (rows.clone(), field.decimals);
                match column {
                    Column::U8(all) => fill(&all[rows], cells, |value, cell| integer(value.into(), cell)),
                    Column::U32(all) => fill(&all[rows], cells, integer),
                    Column::F32(all) => {
                        fill(&all[rows], cells, |value, cell| self.number(value.into(), decimals, cell))
                    }
                    Column::F64(all) => {
                        fill(&all[rows], cells, |value, cell| self.number(value, decimals, cell))
                    }
                    Column::Time(all) => {
                        fill(&all[rows], cells, |time, cell| formatted(format_args!("{time}"), cell))
                    }
                    Column::Text(_) => cells.iter_mut().for_each(|cell| cell[CELL - 1] = TEXT),
                }
            }
            let (mut at, separator) = (0, self.separator());
            for (place, row) in (0..BLOCK).zip(rows) {
                for (index, cells) in cells.iter().enumerate() {
                    let cell = &cells[place];
                    if cell[CELL - 1] != TEXT {
                        lines[at..at + CELL].copy_from_slice(cell);
                        at += usize::from(cell[CELL - 1]);
                    } else if let Column::Text(all) = &columns[index] {
                        out.extend_from_slice(&lines[..std::mem::take(&mut at)]);
                        out.extend_from_slice(self.text(&all[row]).as_bytes());
                    }
                    lines[at] = separator;
                    at += 1;
                }
                lines[at - 1] = b'\n';
            }
            out.extend_from_slice(&lines[..at]);
        }
    }

    /// `text` as one cell that no spreadsheet takes for a formula: what could start one gets an apostrophe
    /// before it. Control characters become spaces, so a row is always one line.
    pub fn text(self, text: &str) -> Cow<'_, str> {
        let plain = text.chars().all(|c| c.is_alphanumeric() || "_.".contains(c));
        if plain && self == Self::Csv {
            return text.into();
        }
        let mut cell = String::from('"');
        // Some locales split a line at semicolons, quoted or not, so a cell may start behind one too.
        let mut at_start = true;
        for character in text.chars().map(|c| if c.is_control() { ' ' } else { c }) {
            if at_start && "=+-@\u{ff1d}\u{ff0b}\u{ff0d}\u{ff20}".contains(character) {
                cell.push('\'');
            }
            at_start = character == ';' || at_start && (character.is_whitespace() || character == '"');
            cell.extend(std::iter::repeat_n(character, if character == '"' { 2 } else { 1 }));
        }
        (cell + "\"").into()
    }

    #[inline(always)]
    fn number(self, value: f64, decimals: u8, cell: &mut [u8; CELL]) -> usize {
        const SCALES: [u32; 9] = [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];
        let (size, decimals) = (value.abs(), usize::from(decimals.min(8)));
        if size >= 99_999_999.0 || size.is_nan() {
            return self.unusual(value, cell);
        }
        let mut whole = size as u32;
        let mut fraction = ((size - f64::from(whole)) * f64::from(SCALES[decimals]) + 0.5) as u32;
        if fraction == SCALES[decimals] {
            (whole, fraction) = (whole + 1, 0);
        }
        cell[0] = b'-';
        let start = usize::from(value < 0.0 && whole | fraction != 0);
        let point = start + short_integer(whole, &mut cell[start..]);
        if decimals == 0 {
            return point;
        }
        cell[point] = b'.';
        cell[point + 1..point + 9]
            .copy_from_slice(&((digits(fraction) | ZEROS) >> (64 - 8 * decimals)).to_le_bytes());
        point + 1 + decimals
    }

    #[cold]
    fn unusual(self, value: f64, cell: &mut [u8; CELL]) -> usize {
        match (value.is_finite(), self) {
            (true, _) => formatted(format_args!("{value:e}"), cell),
            (false, Self::Csv) => 0,
            (false, Self::Xyz) => formatted(format_args!("NaN"), cell),
        }
    }
}

const ZEROS: u64 = u64::from_le_bytes(*b"00000000");

fn formatted(text: std::fmt::Arguments<'_>, cell: &mut [u8]) -> usize {
    let mut cursor = std::io::Cursor::new(cell);
    let _ = cursor.write_fmt(text);
    cursor.position() as usize
}

/// Formats the first values of a column into `cells`; only once, if they are all the same.
#[inline]
fn fill<T: Copy + PartialEq>(
    values: &[T],
    cells: &mut [[u8; CELL]; BLOCK],
    format: impl Fn(T, &mut [u8; CELL]) -> usize,
) {
    let same = values.iter().all(|value| *value == values[0]);
    for (&value, cell) in values.iter().zip(&mut *cells).take(if same { 1 } else { BLOCK }) {
        cell[CELL - 1] = format(value, cell) as u8;
    }
    if same {
        let first = cells[0];
        cells.fill(first);
    }
}

/// The eight decimal digits of `value`, one in each byte, the first in the lowest. The number is halved
/// three times, with the divisions of all its parts done by one multiplication.
#[inline]
fn digits(value: u32) -> u64 {
    let fours = u64::from(value / 10_000) | u64::from(value % 10_000) << 32;
    let high = ((fours * 10_486) >> 20) & 0x7f_0000_007f;
    let twos = high | (fours - high * 100) << 16;
    let high = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
    high | (twos - high * 10) << 8
}

/// Writes a number of at most eight digits.
#[inline]
fn short_integer(value: u32, cell: &mut [u8]) -> usize {
    let digits = digits(value);
    let zeros = (digits | 1 << 56).trailing_zeros() as usize / 8;
    cell[..8].copy_from_slice(&((digits | ZEROS) >> (8 * zeros)).to_le_bytes());
    8 - zeros
}

#[inline]
fn integer(value: u32, cell: &mut [u8; CELL]) -> usize {
    if value < 100_000_000 { short_integer(value, cell) } else { formatted(format_args!("{value}"), cell) }
}

#[cfg(test)]
mod tests {
    use swathe_model::make;

    use super::*;
    use crate::table::MarkRow;

    fn number(value: f64, decimals: u8) -> String {
        let mut cell = [0; CELL];
        let length = Dialect::Csv.number(value, decimals, &mut cell);
        String::from_utf8(cell[..length].into()).unwrap()
    }

    #[test]
    fn numbers_are_as_the_standard_library_writes_them() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..100_000 {
            let value = (random.f64() + 1.0) * 10f64.powi(random.i32(0..8)) * [1.0, -1.0][random.usize(..2)];
            let decimals = random.usize(0..=8);
            let (ours, theirs) = (number(value, decimals as u8), format!("{value:.decimals$}"));
            // An exact half goes away from zero here, and to the even digit there.
            let half =
                format!("{value:.30}").trim_end_matches('0').split_once('.').unwrap().1.len() == decimals + 1;
            assert!(ours == theirs || half, "{ours} {theirs}");
            let (whole, mut cell) = (random.u32(..) >> random.u32(..32), [0; CELL]);
            let length = integer(whole, &mut cell);
            assert_eq!(cell[..length], *whole.to_string().as_bytes());
        }
    }

    #[test]
    fn edge_values() {
        let cases = [
            (-0.0004, "0.000"),
            (-0.0006, "-0.001"),
            (9.9996, "10.000"),
            (f64::MIN, "-1.7976931348623157e308"),
        ];
        for (value, text) in cases.into_iter().chain([(f64::NAN, ""), (f64::INFINITY, "")]) {
            assert_eq!(number(value, 3), text);
        }
    }

    #[test]
    fn text_cannot_become_a_formula() {
        for (text, cell) in [
            ("wreck", "wreck"),
            ("=1+1", "\"'=1+1\""),
            ("\t@A1", "\" '@A1\""),
            ("a;-2,\"b\"\r\n", "\"a;'-2,\"\"b\"\"  \""),
        ] {
            assert_eq!(Dialect::Csv.text(text), cell);
        }
    }

    #[test]
    fn rows_in_both_dialects() {
        let table: Table =
            [make!(MarkRow { longitude: -8.75, text: "a".into(), line: 2 })].into_iter().collect();
        let mut out = Dialect::Csv.header(&table).into_bytes();
        Dialect::Csv.rows(&table, &mut out);
        Dialect::Xyz.rows(&table, &mut out);
        let expected = "time,longitude,latitude,text,line\n1970-01-01T00:00:00.000000Z,-8.75000000,,a,2\n\
                        1970-01-01T00:00:00.000000Z -8.75000000 NaN \"a\" 2\n";
        assert_eq!(String::from_utf8(out).unwrap(), expected);
    }
}
