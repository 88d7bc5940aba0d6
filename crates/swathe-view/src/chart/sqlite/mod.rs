//! Reads the rows of an SQLite 3 database, which needs no SQLite. Nothing in the file is trusted: no more pages are
//! read for a table than the file has, and no length is taken beyond what its pages hold.

mod schema;

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

pub(super) use schema::Table;

use super::invalid;

pub(super) const SIGNATURE: &[u8] = b"SQLite format 3\0";
/// The bytes before the first page's own header.
const FILE_HEADER: usize = 100;
/// The format allows no fewer usable bytes in a page.
const LEAST_USABLE: usize = 480;
/// The most bytes in a row.
const LARGEST_ROW: u64 = 64 << 20;
/// The table that lists all others. Its root is the first page.
const SCHEMA: &str = "create table schema (type, name, tbl_name, rootpage, sql)";

/// The first byte of each kind of page. A table without row ids is stored as an index is.
mod kind {
    pub const INDEX_INTERIOR: u8 = 2;
    pub const TABLE_INTERIOR: u8 = 5;
    pub const INDEX_LEAF: u8 = 10;
    pub const TABLE_LEAF: u8 = 13;
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value {
    Null,
    Integer(i64),
    /// Text or a blob.
    Bytes(Vec<u8>),
}

impl Value {
    /// It as a whole number, which a column without a type may hold as text.
    pub fn integer(&self) -> Option<i64> {
        match self {
            Self::Integer(number) => Some(*number),
            _ => str::from_utf8(self.bytes()).ok()?.parse().ok(),
        }
    }

    pub fn bytes(&self) -> &[u8] {
        if let Self::Bytes(bytes) = self { bytes } else { &[] }
    }

    /// The value that is stored as `bytes` with the serial type `serial`.
    fn new(serial: u64, bytes: &[u8]) -> Self {
        let sign = -i64::from(bytes.first().is_some_and(|first| first.cast_signed() < 0));
        let number = || bytes.iter().fold(sign, |number, &byte| number << 8 | i64::from(byte));
        match serial {
            1..=6 => Self::Integer(number()),
            7 => Self::Integer(f64::from_bits(number().cast_unsigned()) as i64),
            8 | 9 => Self::Integer(i64::from(serial == 9)),
            12.. => Self::Bytes(bytes.into()),
            _ => Self::Null,
        }
    }
}

/// The bytes that a value of the serial type `serial` takes.
fn stored_length(serial: u64) -> u64 {
    match serial {
        0..=4 => serial,
        5 => 6,
        6 | 7 => 8,
        8..=11 => 0,
        12.. => (serial - 12) / 2,
    }
}

/// Takes a number from the front of `bytes`: seven bits a byte, the highest first, and all eight of a ninth.
fn take_varint(bytes: &mut &[u8]) -> Option<u64> {
    let mut number = 0;
    for _ in 0..8 {
        let byte = *bytes.split_off_first()?;
        number = number << 7 | u64::from(byte & 0x7f);
        if byte < 0x80 {
            return Some(number);
        }
    }
    Some(number << 8 | u64::from(*bytes.split_off_first()?))
}

fn u16_at(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u16::from_be_bytes(*bytes.get(at..)?.first_chunk()?).into())
}

fn u32_at(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?))
}

fn damaged(page: u32) -> io::Error {
    invalid(format!("the database is damaged at page {page}"))
}

/// Where a row is: its page, and the offset of its cell in that.
#[derive(Clone, Copy)]
pub(super) struct Row {
    page: u32,
    cell: u16,
}

/// The usable bytes of a page of a b-tree.
struct Page {
    number: u32,
    bytes: Vec<u8>,
}

impl Page {
    fn header(&self) -> usize {
        if self.number == 1 { FILE_HEADER } else { 0 }
    }

    fn kind(&self) -> u8 {
        self.bytes[self.header()]
    }

    fn is_interior(&self) -> bool {
        matches!(self.kind(), kind::INDEX_INTERIOR | kind::TABLE_INTERIOR)
    }

    /// The offset of each cell.
    fn cells(&self) -> Option<Vec<usize>> {
        let pointers = match self.kind() {
            kind::INDEX_INTERIOR | kind::TABLE_INTERIOR => self.header() + 12,
            kind::INDEX_LEAF | kind::TABLE_LEAF => self.header() + 8,
            _ => return None,
        };
        let count = u16_at(&self.bytes, self.header() + 3)?;
        (0..count).map(|cell| u16_at(&self.bytes, pointers + 2 * cell)).collect()
    }

    /// The pages below an interior one that has `cells`. The last is named in its header.
    fn children(&self, cells: &[usize]) -> Option<Vec<u32>> {
        cells.iter().chain([&(self.header() + 8)]).map(|&at| u32_at(&self.bytes, at)).collect()
    }

    /// The part of a row that is in its cell.
    fn record(&self, cell: usize) -> Option<Record> {
        let mut bytes = self.bytes.get(cell + if self.is_interior() { size_of::<u32>() } else { 0 }..)?;
        let length = take_varint(&mut bytes).filter(|&length| length <= LARGEST_ROW)? as usize;
        // The format sets how much stays in the cell, and how much goes to overflow pages.
        let usable = self.bytes.len();
        let least = (usable - 12) * 32 / 255 - 23;
        let (id, most) = match self.kind() {
            kind::TABLE_LEAF => (take_varint(&mut bytes)?, usable - 35),
            _ => (0, (usable - 12) * 64 / 255 - 23),
        };
        let local = match length {
            length if length <= most => length,
            length => {
                Some(least + (length - least) % (usable - 4)).filter(|&local| local <= most).unwrap_or(least)
            }
        };
        let overflow = if local < length { u32_at(bytes, local)? } else { 0 };
        Some(Record {
            page: self.number,
            id: id.cast_signed(),
            length,
            bytes: bytes.get(..local)?.into(),
            overflow,
        })
    }
}

/// A row, as far as it has been read.
struct Record {
    page: u32,
    id: i64,
    length: usize,
    bytes: Vec<u8>,
    /// The page on which it goes on.
    overflow: u32,
}

pub(super) struct Database {
    file: File,
    page_size: usize,
    /// The bytes of a page that are not reserved.
    usable: usize,
    pages: u64,
    /// How many more pages may be read. It bounds the time where rows or pages name each other in circles.
    allowance: std::cell::Cell<u64>,
}

impl Database {
    pub fn open(path: &Path) -> io::Result<Self> {
        let mut log = path.as_os_str().to_owned();
        log.push("-wal");
        if std::fs::metadata(log).is_ok_and(|log| log.len() > 0) {
            return Err(invalid(
                "some of it is still in the -wal file beside it: open it in the program that wrote it, and close that",
            ));
        }
        let mut file = File::open(path)?;
        let mut header = [0; FILE_HEADER];
        file.read_exact(&mut header).map_err(|_| invalid("the database is cut short within its header"))?;
        let page_size = u16_at(&header, 16).filter(|&size| size != 1).unwrap_or(1 << 16);
        let usable = page_size.saturating_sub(header[20].into());
        if !page_size.is_power_of_two() || usable < LEAST_USABLE {
            return Err(damaged(1));
        }
        if matches!(u32_at(&header, 56), Some(2 | 3)) {
            return Err(invalid("its text is UTF-16, and that of MBTiles must be UTF-8"));
        }
        let pages = file.metadata()?.len() / page_size as u64;
        // The stated size holds if the count of changes is the one that it was written at.
        let stated = u32_at(&header, 28).filter(|_| u32_at(&header, 24) == u32_at(&header, 92)).unwrap_or(0);
        if pages < stated.into() {
            return Err(invalid(format!("the database is cut short: it has {pages} of its {stated} pages")));
        }
        Ok(Self { file, page_size, usable, pages, allowance: 0.into() })
    }

    fn page(&self, number: u32) -> io::Result<Page> {
        if !(1..=self.pages).contains(&number.into()) {
            return Err(invalid(format!("the database is damaged or cut short: it has no page {number}")));
        }
        self.allowance.set(self.allowance.get().checked_sub(1).ok_or_else(|| damaged(number))?);
        let mut bytes = vec![0; self.usable];
        (&self.file).seek(SeekFrom::Start(u64::from(number - 1) * self.page_size as u64))?;
        (&self.file).read_exact(&mut bytes)?;
        Ok(Page { number, bytes })
    }

    /// The first `wanted` bytes of a row.
    fn read_to<'a>(&self, record: &'a mut Record, wanted: u64) -> io::Result<&'a [u8]> {
        if wanted > record.length as u64 {
            return Err(damaged(record.page));
        }
        while record.bytes.len() < wanted as usize {
            let page = self.page(record.overflow)?;
            record.overflow = u32_at(&page.bytes, 0).unwrap_or(0);
            record.bytes.extend_from_slice(&page.bytes[size_of::<u32>()..]);
        }
        Ok(&record.bytes[..wanted as usize])
    }

    /// One value of a row, which begins with the length of its header and the serial type of each value.
    fn value_in(&self, record: &mut Record, column: usize) -> io::Result<Value> {
        let page = record.page;
        let mut start = take_varint(&mut &record.bytes[..]).ok_or_else(|| damaged(page))?;
        let mut header = self.read_to(record, start)?;
        take_varint(&mut header);
        let serials: Vec<_> = std::iter::from_fn(|| take_varint(&mut header)).take(column + 1).collect();
        // A row that is older than a column lacks it.
        let Some(&serial) = serials.get(column) else { return Ok(Value::Null) };
        start = serials[..column]
            .iter()
            .fold(start, |start, &serial| start.saturating_add(stored_length(serial)));
        let bytes = self.read_to(record, start.saturating_add(stored_length(serial)))?;
        Ok(Value::new(serial, &bytes[start as usize..]))
    }

    /// One value of a row that [`Self::scan`] found.
    pub fn value(&self, row: Row, column: usize) -> io::Result<Value> {
        self.allowance.set(self.pages);
        let mut record = self.page(row.page)?.record(row.cell.into()).ok_or_else(|| damaged(row.page))?;
        self.value_in(&mut record, column)
    }

    /// Calls `visit` with every row of `table`, and its values in the columns `names`.
    pub fn scan(
        &self,
        table: &Table,
        names: &[&str],
        mut visit: impl FnMut(Row, &[Value]) -> io::Result<()>,
    ) -> io::Result<()> {
        let columns: Vec<_> = names.iter().map(|name| table.column(name)).collect();
        self.allowance.set(self.pages);
        let mut waiting = vec![table.root];
        while let Some(number) = waiting.pop() {
            let page = self.page(number)?;
            let cells = page.cells().ok_or_else(|| damaged(number))?;
            if page.is_interior() {
                waiting.extend(page.children(&cells).ok_or_else(|| damaged(number))?.into_iter().rev());
            }
            if waiting.len() as u64 > self.pages {
                return Err(damaged(number));
            }
            for cell in cells.into_iter().filter(|_| page.kind() != kind::TABLE_INTERIOR) {
                let mut record = page.record(cell).ok_or_else(|| damaged(number))?;
                let value = |&column: &Option<usize>| {
                    Ok(match column.map_or(Ok(Value::Null), |column| self.value_in(&mut record, column))? {
                        Value::Null if column == table.id_column => Value::Integer(record.id),
                        value => value,
                    })
                };
                let values = columns.iter().map(value).collect::<io::Result<Vec<_>>>()?;
                visit(Row { page: number, cell: cell as u16 }, &values)?;
            }
        }
        Ok(())
    }

    /// Its tables and views.
    pub fn schema(&self) -> io::Result<Vec<Table>> {
        let mut tables = Vec::new();
        self.scan(&Table::new("schema", 1, SCHEMA), &["type", "name", "rootpage", "sql"], |_, values| {
            let [kind, name, _, sql] = [0, 1, 2, 3].map(|at| String::from_utf8_lossy(values[at].bytes()));
            if kind == "table" || kind == "view" {
                tables.push(Table::new(&name, values[2].integer().unwrap_or(0) as u32, &sql));
            }
            Ok(())
        })?;
        Ok(tables)
    }
}
