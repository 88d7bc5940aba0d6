//! Tables as text. Batches are formatted into buffers, so callers can format many at once and write them
//! in order.

mod block;
mod digits;

use std::borrow::Cow;
use std::io::Write;
use std::ops::Range;

use block::{Block, ROWS};
use digits::{MOST_DECIMALS, TOO_LARGE, Word};
use fearless_simd::{Level, Simd, dispatch};

use crate::table::{Column, Table};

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
        let mut block = Block::default();
        dispatch!(Level::new(), simd => simd.vectorize(
            #[inline(always)]
            || {
                for start in (0..table.len()).step_by(ROWS) {
                    let rows = start..table.len().min(start + ROWS);
                    if !block.format(self, table, rows.clone(), out) {
                        self.one_by_one(table, rows, out);
                    }
                }
            }
        ));
    }

    fn one_by_one(self, table: &Table, rows: Range<usize>, out: &mut Vec<u8>) {
        for row in rows {
            for (column, field) in table.columns().iter().zip(table.fields()) {
                self.cell(column, row, field.decimals, out);
                out.push(self.separator());
            }
            out.pop();
            out.push(b'\n');
        }
    }

    fn cell(self, column: &Column, row: usize, decimals: u8, out: &mut Vec<u8>) {
        match column {
            Column::U8(all) => self.number(all[row].into(), 0, out),
            Column::U32(all) if f64::from(all[row]) < TOO_LARGE => self.number(all[row].into(), 0, out),
            Column::U32(all) => formatted(format_args!("{}", all[row]), out),
            Column::F32(all) => self.number(all[row].into(), decimals, out),
            Column::F64(all) => self.number(all[row], decimals, out),
            Column::Time(all) => formatted(format_args!("{}", all[row]), out),
            Column::Text(all) => out.extend_from_slice(self.text(&all[row]).as_bytes()),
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

    fn number(self, value: f64, decimals: u8, out: &mut Vec<u8>) {
        if !value.is_finite() {
            return out.extend_from_slice(if self == Self::Xyz { b"NaN" } else { b"" });
        }
        if value.abs() >= TOO_LARGE {
            return formatted(format_args!("{value:e}"), out);
        }
        let decimals = decimals.min(MOST_DECIMALS);
        let [whole, fraction] = digits::split(value.abs(), 10u32.pow(decimals.into()).into());
        let mut put = |(text, length): Word| out.extend_from_slice(&text.to_le_bytes()[..length as usize]);
        if value < 0.0 && whole | fraction != 0 {
            put((b'-'.into(), 1));
        }
        put(digits::whole(whole));
        if decimals > 0 {
            put((b'.'.into(), 1));
            put(digits::fraction(fraction, decimals));
        }
    }
}

fn formatted(text: std::fmt::Arguments<'_>, out: &mut Vec<u8>) {
    // A vector takes any write.
    let _ = out.write_fmt(text);
}

#[cfg(test)]
mod tests {
    use swathe_model::make;

    use super::*;
    use crate::table::{MarkRow, SoundingRow};

    fn number(value: f64, decimals: u8) -> String {
        let mut cell = Vec::new();
        Dialect::Csv.number(value, decimals, &mut cell);
        String::from_utf8(cell).unwrap()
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
            let (whole, mut cell) = (random.u32(..) >> random.u32(..32), Vec::new());
            Dialect::Csv.cell(&Column::U32(vec![whole]), 0, 0, &mut cell);
            assert_eq!(cell, whole.to_string().as_bytes());
        }
    }

    #[test]
    fn a_block_is_written_as_its_cells_would_be() {
        let (mut random, mut whole_blocks) = (fastrand::Rng::with_seed(2), 0);
        for _ in 0..2000 {
            // Each column has a size of its own, and now and then one that no word holds.
            let sizes: [f64; 8] = std::array::from_fn(|_| 10f64.powf(random.f64() * 13.0 - 4.7));
            let (count, gap) = (random.usize(1..=ROWS), random.usize(..4 * ROWS));
            let row = |row| {
                let [a, b, c, d, e, f, g, h] = sizes.map(|size| size * (random.f64() - 0.2));
                make!(SoundingRow {
                    ping: 4_000_000_000,
                    beam: a as u32,
                    longitude: b,
                    latitude: c,
                    depth: (d * 1e3).round() / 1e3 - 0.0005,
                    easting: e,
                    intensity: if row == gap { f32::NAN } else { f as f32 },
                    angle: g as f32,
                    flag: h as u8,
                })
            };
            let table: Table = (0..count).map(row).collect();
            for dialect in [Dialect::Csv, Dialect::Xyz] {
                let (mut fast, mut plain) = (Vec::new(), Vec::new());
                dialect.rows(&table, &mut fast);
                dialect.one_by_one(&table, 0..count, &mut plain);
                assert_eq!(String::from_utf8(fast), String::from_utf8(plain));
            }
            whole_blocks +=
                usize::from(Block::default().format(Dialect::Csv, &table, 0..count, &mut Vec::new()));
        }
        assert!((1000..1900).contains(&whole_blocks), "{whole_blocks}");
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
