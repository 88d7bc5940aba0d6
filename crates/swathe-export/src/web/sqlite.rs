//! Writes a new SQLite 3 database from front to back, which needs no SQLite. Rows can only be added.

use std::io::{self, Seek, SeekFrom, Write};

const PAGE: usize = 4096;
/// The most of a row that stays in its leaf, and the least if some goes to overflow pages. The format sets both.
const MOST_LOCAL: usize = PAGE - 35;
const LEAST_LOCAL: usize = (PAGE - 12) * 32 / 255 - 23;
/// The page that holds the byte at 1 GiB is kept for locks, and must stay unused.
const LOCK_PAGE: u32 = (1 << 30) / PAGE as u32 + 1;
/// The children of an interior page, and the keys in a leaf of an index. Keys of a few integers fit with room over.
const FAN_OUT: usize = 64;
/// The bytes before the cell pointers of a leaf, and before the first page's own header.
const LEAF_HEADER: usize = 8;
const FILE_HEADER: usize = 100;

/// The first byte of each kind of page.
const INDEX_INTERIOR: u8 = 2;
const TABLE_INTERIOR: u8 = 5;
const INDEX_LEAF: u8 = 10;
const TABLE_LEAF: u8 = 13;

#[derive(Clone, Copy)]
pub(super) enum Value<'a> {
    /// Less than 2^31.
    Integer(u64),
    Text(&'a str),
    Blob(&'a [u8]),
}

/// Seven bits a byte, the highest first, for a number below 2^56.
fn varint(value: usize) -> Vec<u8> {
    let groups = value.max(1).ilog2() / 7 + 1;
    (0..groups)
        .rev()
        .map(|group| (value >> (7 * group)) as u8 & 0x7f | if group > 0 { 0x80 } else { 0 })
        .collect()
}

/// The types of a few values, and then the values.
fn record(values: &[Value<'_>]) -> Vec<u8> {
    let mut types = Vec::new();
    let mut body = Vec::new();
    for value in values {
        let (kind, bytes): (_, &[u8]) = match value {
            Value::Integer(number) => (4, &(*number as u32).to_be_bytes()),
            Value::Text(text) => (13 + 2 * text.len(), text.as_bytes()),
            Value::Blob(bytes) => (12 + 2 * bytes.len(), bytes),
        };
        types.extend(varint(kind));
        body.extend_from_slice(bytes);
    }
    [varint(types.len() + 1), types, body].concat()
}

/// A page of a b-tree whose header begins at `start`. An interior page has a `last_child`.
fn tree_page(start: usize, kind: u8, cells: &[Vec<u8>], last_child: Option<u32>) -> Vec<u8> {
    let content = PAGE - cells.iter().map(Vec::len).sum::<usize>();
    let mut page = vec![0; start];
    page.extend([kind, 0, 0]);
    page.extend([cells.len(), content].into_iter().flat_map(|number| (number as u16).to_be_bytes()));
    page.push(0);
    page.extend(last_child.into_iter().flat_map(u32::to_be_bytes));
    let mut offset = content;
    for cell in cells {
        page.extend((offset as u16).to_be_bytes());
        offset += cell.len();
    }
    page.resize(content, 0);
    page.extend(cells.iter().flatten());
    page
}

/// `items` in the fewest groups of at most [`FAN_OUT`], all of about one size.
fn even_groups<T>(items: &[T]) -> impl Iterator<Item = &[T]> {
    let groups = items.len().div_ceil(FAN_OUT).max(1);
    (0..groups).map(move |group| &items[group * items.len() / groups..(group + 1) * items.len() / groups])
}

/// A page of a b-tree, and the key that divides it from the next.
struct Child {
    page: u32,
    divider: Vec<u8>,
}

/// A table whose rows are being added.
#[derive(Default)]
pub(super) struct Table {
    rows: usize,
    /// The cells of the leaf that is not yet full.
    cells: Vec<Vec<u8>>,
    leaves: Vec<Child>,
}

pub(super) struct Database<W> {
    out: W,
    pages: u32,
}

impl<W: Write + Seek> Database<W> {
    /// Leaves room for the first page, which is written last.
    pub fn new(mut out: W) -> io::Result<Self> {
        out.write_all(&[0; PAGE])?;
        Ok(Self { out, pages: 1 })
    }

    /// The number of the page that is written after the page `number`.
    fn after(number: u32) -> u32 {
        if number + 1 == LOCK_PAGE { number + 2 } else { number + 1 }
    }

    fn write_page(&mut self, mut page: Vec<u8>) -> io::Result<u32> {
        if self.pages + 1 == LOCK_PAGE {
            self.out.write_all(&[0; PAGE])?;
        }
        page.resize(PAGE, 0);
        self.out.write_all(&page)?;
        self.pages = Self::after(self.pages);
        Ok(self.pages)
    }

    pub fn insert(&mut self, table: &mut Table, values: &[Value<'_>]) -> io::Result<()> {
        let record = record(values);
        let local = match record.len() {
            length if length <= MOST_LOCAL => length,
            length => Some(LEAST_LOCAL + (length - LEAST_LOCAL) % (PAGE - 4))
                .filter(|local| *local <= MOST_LOCAL)
                .unwrap_or(LEAST_LOCAL),
        };
        let mut cell = [&varint(record.len()), &varint(table.rows + 1), &record[..local]].concat();
        let mut overflow = record[local..].chunks(PAGE - 4).peekable();
        cell.extend(overflow.peek().iter().flat_map(|_| Self::after(self.pages).to_be_bytes()));
        while let Some(part) = overflow.next() {
            let next = overflow.peek().map_or(0, |_| Self::after(Self::after(self.pages)));
            self.write_page([&next.to_be_bytes(), part].concat())?;
        }
        // Each cell has a pointer of two bytes.
        if LEAF_HEADER + table.cells.iter().chain([&cell]).map(|cell| cell.len() + 2).sum::<usize>() > PAGE {
            self.write_leaf(table)?;
        }
        table.cells.push(cell);
        table.rows += 1;
        Ok(())
    }

    fn write_leaf(&mut self, table: &mut Table) -> io::Result<()> {
        let page = self.write_page(tree_page(0, TABLE_LEAF, &std::mem::take(&mut table.cells), None))?;
        table.leaves.push(Child { page, divider: varint(table.rows) });
        Ok(())
    }

    /// Writes the interior pages above `level`, and gives the root.
    fn write_tree(&mut self, kind: u8, mut level: Vec<Child>) -> io::Result<u32> {
        while level.len() > 1 {
            let mut above = Vec::new();
            for (last, others) in even_groups(&level).filter_map(<[Child]>::split_last) {
                let cells: Vec<_> = others
                    .iter()
                    .map(|child| [&child.page.to_be_bytes(), &child.divider[..]].concat())
                    .collect();
                let page = self.write_page(tree_page(0, kind, &cells, Some(last.page)))?;
                above.push(Child { page, divider: last.divider.clone() });
            }
            level = above;
        }
        Ok(level[0].page)
    }

    /// Gives the root page of a table that has all its rows.
    pub fn close_table(&mut self, mut table: Table) -> io::Result<u32> {
        self.write_leaf(&mut table)?;
        self.write_tree(TABLE_INTERIOR, table.leaves)
    }

    /// Writes an index on three columns, given their values in each row of a table, and gives its root page.
    pub fn index(&mut self, keys: impl Iterator<Item = [u64; 3]>) -> io::Result<u32> {
        let mut entries: Vec<_> = keys.zip(1..).map(|([a, b, c], row)| [a, b, c, row]).collect();
        entries.sort_unstable();
        let mut leaves = Vec::new();
        let mut groups = even_groups(&entries).peekable();
        while let Some(group) = groups.next() {
            let records = group.iter().map(|entry| record(&entry.map(Value::Integer)));
            let mut cells: Vec<_> = records.map(|record| [varint(record.len()), record].concat()).collect();
            // In an index, the key that divides two leaves is in neither.
            let divider = groups.peek().and_then(|_| cells.pop()).unwrap_or_default();
            leaves.push(Child { page: self.write_page(tree_page(0, INDEX_LEAF, &cells, None))?, divider });
        }
        self.write_tree(INDEX_INTERIOR, leaves)
    }

    /// Writes the first page. Each entry of `schema` has its type, its name and its table; its root page; and its SQL.
    pub fn finish(&mut self, application: u32, schema: &[([&str; 3], u32, &str)]) -> io::Result<()> {
        let cell = |((names, root, sql), row): (&([&str; 3], u32, &str), usize)| {
            let [kind, name, table] = names.map(Value::Text);
            let record = record(&[kind, name, table, Value::Integer((*root).into()), Value::Text(sql)]);
            [varint(record.len()), varint(row), record].concat()
        };
        let cells: Vec<_> = schema.iter().zip(1..).map(cell).collect();
        let mut page = tree_page(FILE_HEADER, TABLE_LEAF, &cells, None);
        page[..16].copy_from_slice(b"SQLite format 3\0");
        page[16..18].copy_from_slice(&(PAGE as u16).to_be_bytes());
        // The versions for writing and reading, no reserved bytes, and the three payload fractions, which are fixed.
        page[18..24].copy_from_slice(&[1, 1, 0, 64, 32, 32]);
        let numbers = [
            (24, 1),          // the change counter
            (28, self.pages), // the size
            (40, 1),          // the schema's cookie
            (44, 4),          // the schema's format
            (56, 1),          // UTF-8
            (68, application),
            (92, 1), // the change counter for which the size holds
        ];
        for (offset, number) in numbers {
            page[offset..offset + 4].copy_from_slice(&number.to_be_bytes());
        }
        self.out.seek(SeekFrom::Start(0))?;
        self.out.write_all(&page)?;
        self.out.seek(SeekFrom::End(0)).map(drop)
    }
}
