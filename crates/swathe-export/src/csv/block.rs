//! Formats many rows at once: column by column into words, with vector instructions, and then deals the
//! words into lines with copies of a fixed size.

use std::ops::Range;

use super::Dialect;
use super::digits::{self, MOST_DECIMALS, TOO_LARGE, Word};
use crate::table::{Column, Table};

/// Rows that are formatted together.
pub(super) const ROWS: usize = 64;
/// Text that all rows share is no longer than this, bytes.
const MOST_SHARED: usize = 256;

/// One word of each row.
struct Words {
    texts: [u64; ROWS],
    lengths: [u64; ROWS],
    longest: u64,
}

/// The words of some rows. It keeps its buffers from one block to the next.
#[derive(Default)]
pub(super) struct Block {
    words: Vec<Words>,
    /// Text that comes next in every row.
    shared: Vec<u8>,
    lines: Vec<u8>,
}

impl Block {
    /// Appends the lines of `rows`; or nothing, giving `false`, if a cell has to be formatted on its own.
    #[inline(always)]
    pub(super) fn format(
        &mut self,
        dialect: Dialect,
        table: &Table,
        rows: Range<usize>,
        out: &mut Vec<u8>,
    ) -> bool {
        self.words.clear();
        self.shared.clear();
        for (index, (column, field)) in table.columns().iter().zip(table.fields()).enumerate() {
            let numbers = match column {
                Column::U8(all) => widen(&all[rows.clone()]),
                Column::U32(all) => widen(&all[rows.clone()]),
                Column::F32(all) => widen(&all[rows.clone()]),
                Column::F64(all) => widen(&all[rows.clone()]),
                Column::Time(all) if is_constant(&all[rows.clone()]) => None,
                Column::Text(all) if is_constant(&all[rows.clone()]) => None,
                Column::Time(_) | Column::Text(_) => return false,
            };
            match &numbers {
                Some(numbers) if self.numbers(numbers, field.decimals.min(MOST_DECIMALS)) => {}
                Some(_) => return false,
                None => dialect.cell(column, rows.start, field.decimals, &mut self.shared),
            }
            self.shared.push(if index + 1 < table.columns().len() { dialect.separator() } else { b'\n' });
            if self.shared.len() > MOST_SHARED {
                return false;
            }
        }
        self.push_shared();
        self.deal(rows.len(), out);
        true
    }

    /// Adds a column of numbers, unless one of them is missing or too long for a word.
    #[inline(always)]
    #[allow(clippy::needless_range_loop)]
    fn numbers(&mut self, values: &[f64; ROWS], decimals: u8) -> bool {
        let mut fit = true;
        for value in values {
            fit &= (*value < TOO_LARGE) & (*value > -9_999_999.0);
        }
        if !fit {
            return false;
        }
        let (scale, mut words, mut fractions) = (10u32.pow(decimals.into()).into(), Words::EMPTY, [0; ROWS]);
        for row in 0..ROWS {
            let [whole, fraction] = digits::split(values[row].abs(), scale);
            let (text, length) = digits::whole(whole);
            let negative = (values[row] < 0.0) & (whole | fraction != 0);
            words.set(row, if negative { (text << 8 | u64::from(b'-'), length + 1) } else { (text, length) });
            fractions[row] = fraction;
        }
        for length in words.lengths {
            words.longest = words.longest.max(length);
        }
        self.push_shared();
        self.push(&words);
        if decimals > 0 {
            for row in 0..ROWS {
                words.set(row, digits::fraction(fractions[row], decimals));
            }
            words.longest = decimals.into();
            self.shared.push(b'.');
            self.push_shared();
            self.push(&words);
        }
        true
    }

    #[inline(always)]
    fn push_shared(&mut self) {
        let mut done = 0;
        while done < self.shared.len() {
            let room = self.words.last().map_or(0, |last| 8 - last.longest as usize);
            let length = (self.shared.len() - done).min(if room == 0 { 8 } else { room });
            let text =
                self.shared[done..done + length].iter().rfold(0, |text, &byte| text << 8 | u64::from(byte));
            self.push(&Words { texts: [text; ROWS], lengths: [length as u64; ROWS], longest: length as u64 });
            done += length;
        }
        self.shared.clear();
    }

    /// Adds a word to each row, inside the one before if every row has room there.
    #[inline(always)]
    fn push(&mut self, words: &Words) {
        match self.words.last_mut() {
            Some(last) if last.longest + words.longest <= 8 => {
                for row in 0..ROWS {
                    last.texts[row] |= words.texts[row] << ((8 * last.lengths[row]) % 64);
                    last.lengths[row] += words.lengths[row];
                }
                last.longest += words.longest;
            }
            _ => self.words.push(Words { ..*words }),
        }
    }

    #[inline(always)]
    fn deal(&mut self, rows: usize, out: &mut Vec<u8>) {
        self.lines.resize(self.lines.len().max(8 * ROWS * self.words.len()), 0);
        let (lines, mut at) = (&mut self.lines[..], 0);
        for row in 0..rows.min(ROWS) {
            for words in &self.words {
                lines[at..at + 8].copy_from_slice(&words.texts[row].to_le_bytes());
                at += usize::from(words.lengths[row] as u8);
            }
        }
        out.extend_from_slice(&lines[..at]);
    }
}

impl Words {
    const EMPTY: Self = Self { texts: [0; ROWS], lengths: [0; ROWS], longest: 0 };

    #[inline(always)]
    fn set(&mut self, row: usize, word: Word) {
        (self.texts[row], self.lengths[row]) = word;
    }
}

fn is_constant<T: PartialEq>(values: &[T]) -> bool {
    values.iter().all(|value| *value == values[0])
}

/// The values, padded with the first; `None` if they are all the same.
#[inline(always)]
fn widen<T: Copy + Into<f64>>(values: &[T]) -> Option<[f64; ROWS]> {
    let first: f64 = values[0].into();
    let (mut wide, mut differing) = ([first; ROWS], 0);
    for (wide, &value) in wide.iter_mut().zip(values) {
        *wide = value.into();
        differing |= wide.to_bits() ^ first.to_bits();
    }
    if differing == 0 { None } else { Some(wide) }
}
