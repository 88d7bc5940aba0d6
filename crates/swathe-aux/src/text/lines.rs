//! From bytes to lines: encodings, line ends and the look-alikes that word processors put in.

use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};

use crate::error::{Error, Result};

/// The longest line, in code units.
const LONGEST: usize = 1 << 16;

/// One line, trimmed of spaces.
#[derive(Clone, Debug)]
pub(crate) struct Line {
    /// From 1.
    pub(crate) number: usize,
    pub(crate) text: String,
}

/// The lines of a file that hold something, read one at a time.
pub(crate) struct Lines<R> {
    input: BufReader<R>,
    /// Bytes in a code unit.
    width: usize,
    big_endian: bool,
    number: usize,
    after_return: bool,
}

impl<R: Read + Seek> Lines<R> {
    /// Starts at the top of `input`, which may have up to `limit` bytes.
    pub(crate) fn new(mut input: R, limit: u64) -> Result<Self> {
        let size = input.seek(SeekFrom::End(0))?;
        if size > limit {
            return Err(Error::new(format!(
                "the file has {size} bytes, and one of its kind at most {limit}"
            )));
        }
        input.rewind()?;
        let mut input = BufReader::with_capacity(1 << 16, input);
        let (width, big_endian) = match input.fill_buf()? {
            [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                return Err(Error::new("this is a workbook or an archive: save the table as CSV"));
            }
            [b'C', b'D', b'F', 1 | 2 | 5, ..] | [0x89, b'H', b'D', b'F', ..] => {
                return Err(Error::new("this is a NetCDF file, which is not read: export the table as CSV"));
            }
            [b'{', b'"', ..] => {
                return Err(Error::new("this is JSON, which is not read: export the table as CSV"));
            }
            [0x1f, 0x8b, ..] => return Err(Error::new("the file is compressed with gzip: unpack it first")),
            [0xff, 0xfe, 0, 0, ..] | [1..=0xff, 0, 0, 0, ..] => (4, false),
            [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=0xff, ..] => (4, true),
            [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => (2, false),
            [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => (2, true),
            _ => (1, false),
        };
        Ok(Self { input, width, big_endian, number: 0, after_return: false })
    }

    pub(crate) fn rewind(&mut self) -> Result<()> {
        (self.number, self.after_return) = (0, false);
        Ok(self.input.rewind()?)
    }

    /// The next line as it stands, and the character that ends it.
    fn raw(&mut self) -> Result<(String, Option<u8>)> {
        let (text, end, length) = if self.width == 1 { self.narrow()? } else { self.wide()? };
        if length > LONGEST {
            return Err(Error::at(
                self.number + 1,
                format!("over {LONGEST} characters long: is this a text file?"),
            ));
        }
        Ok((text, end))
    }

    /// UTF-8 where it is valid, else the Western code page of Windows.
    fn narrow(&mut self) -> Result<(String, Option<u8>, usize)> {
        let (mut bytes, mut end) = (Vec::new(), None);
        while end.is_none() && bytes.len() <= LONGEST {
            let at_hand = self.input.fill_buf()?;
            if at_hand.is_empty() {
                break;
            }
            let length =
                at_hand.iter().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(at_hand.len());
            bytes.extend_from_slice(&at_hand[..length]);
            end = at_hand.get(length).copied();
            self.input.consume(length + usize::from(end.is_some()));
        }
        let western = |&byte: &u8| match byte {
            0x91 | 0x92 => '\'',
            0x93 | 0x94 => '"',
            0x96 => '-',
            0x80..0xa0 => '?',
            _ => byte.into(),
        };
        let length = bytes.len();
        Ok((
            String::from_utf8(bytes).unwrap_or_else(|bad| bad.as_bytes().iter().map(western).collect()),
            end,
            length,
        ))
    }

    /// UTF-16 or UTF-32. Nothing that is read lies beyond the basic plane, so surrogates are not paired.
    fn wide(&mut self) -> Result<(String, Option<u8>, usize)> {
        let (mut text, mut unit) = (String::new(), [0; 4]);
        for length in 0..=LONGEST {
            let unit = &mut unit[..self.width];
            match self.input.read_exact(unit) {
                Err(error) if error.kind() == std::io::ErrorKind::UnexpectedEof => {
                    return Ok((text, None, length));
                }
                other => other?,
            }
            if !self.big_endian {
                unit.reverse();
            }
            match unit.iter().fold(0, |code, &byte| code << 8 | u32::from(byte)) {
                end @ (0x0a | 0x0d) => return Ok((text, Some(end as u8), length)),
                code => text.push(char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)),
            }
        }
        Ok((text, None, LONGEST + 1))
    }

    fn read(&mut self) -> Result<Option<Line>> {
        loop {
            let (mut text, end) = self.raw()?;
            let second_half = self.after_return && text.is_empty() && end == Some(b'\n');
            self.after_return = end == Some(b'\r');
            self.number += usize::from(!second_half);
            if !text.is_ascii() {
                text = text.chars().filter_map(plain).collect();
            }
            // Tabs at the start stand for empty cells. Old editors end a file with Ctrl-Z, loggers with NULs.
            let kept = text.trim_start_matches(' ').trim_end_matches([' ', '\t', '\x0c', '\x1a', '\0']);
            if kept.contains('\0') {
                return Err(Error::at(self.number, "this is binary data, not text"));
            }
            if !kept.chars().all(|c| c.is_whitespace() || matches!(c, ',' | ';' | '|' | '"')) {
                let text = if kept.len() == text.len() { text } else { kept.into() };
                return Ok(Some(Line { number: self.number, text }));
            }
            if end.is_none() {
                return Ok(None);
            }
        }
    }
}

impl<R: Read + Seek> Iterator for Lines<R> {
    type Item = Result<Line>;

    fn next(&mut self) -> Option<Result<Line>> {
        self.read().transpose()
    }
}

/// The ASCII character that `c` stands for, if any; `None` for one that cannot be seen.
fn plain(c: char) -> Option<char> {
    Some(match c {
        '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}' => return None,
        '\u{2010}'..='\u{2013}' | '\u{2212}' => '-',
        '\u{2018}' | '\u{2019}' | '\u{2032}' => '\'',
        '\u{201c}'..='\u{201e}' | '\u{2033}' => '"',
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(c) - 0xfee0) as u8),
        _ if !c.is_ascii() && c.is_whitespace() => ' ',
        _ => c,
    })
}
