//! The part of a sonar packet that is found through its table of offsets.

use swathe_wire::{Array, Bytes, Decode, DecodeError, Field, Reader, Shape, Str, Value};

use super::{Future, Section, Sonar};
use crate::frame::{END_MARKS, TABLE_START, end_mark};

/// All that follows the fixed header of a sonar packet.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Contents<'a> {
    /// Where each section and the end mark start in the packet; 0 for a section that is absent.
    pub offsets: Array<'a, u32>,
    /// Bytes between the table and the first section.
    pub gap: Bytes<'a>,
    /// The sections, in the order in which they lie. Each reaches to the next.
    pub sections: Vec<Section<'a>>,
    /// The end mark.
    pub end: Str<'a>,
}

impl Field for Contents<'_> {
    const SHAPE: Shape = Shape::Variable;

    fn blank() -> Self {
        Self::default()
    }

    fn encode(&self, out: &mut Vec<u8>) {
        self.offsets.encode(out);
        self.gap.encode(out);
        self.sections.iter().for_each(|section| section.encode(out));
        self.end.encode(out);
    }

    fn value(&self) -> Value<'_> {
        Value::of([
            ("offsets", Value::List(self.offsets.iter().map(|at| Value::Unsigned(at.into())).collect())),
            ("gap", self.gap.value()),
            ("sections", Value::List(self.sections.iter().map(Section::value).collect())),
            ("end", self.end.value()),
        ])
    }
}

/// The number of entries in the table at the start of `body`, and where in `body` the sections start.
///
/// The table ends where the first section begins, whatever the `stated` count. Past that count, it also
/// ends at the first entry that points to no tag.
fn scan_table(body: &[u8], stated: usize) -> Result<(usize, Vec<usize>), DecodeError> {
    let (mut count, mut first, mut starts) = (0, body.len(), Vec::with_capacity(8));
    while let Some(entry) = body[4 * count..first].first_chunk().filter(|_| count <= u8::MAX.into()) {
        let offset = u32::from_le_bytes(*entry) as usize;
        let start =
            offset.checked_sub(TABLE_START).filter(|start| (4 * count + 4..=body.len()).contains(start));
        match start {
            _ if offset == 0 || start == Some(body.len()) => {}
            Some(start) if count < stated || body[start..].starts_with(b"TDY_") => {
                first = first.min(start);
                starts.push(start);
            }
            _ if count >= stated => break,
            _ => {
                let expected = format!("an offset up to the end mark at {}", TABLE_START + body.len());
                return Err(DecodeError::new(TABLE_START + 4 * count, expected, offset));
            }
        }
        count += 1;
    }
    starts.sort_unstable();
    starts.dedup();
    Ok((count, starts))
}

impl<'a> Decode<'a, u8> for Contents<'a> {
    fn read(reader: &mut Reader<'a>, stated: u8) -> Result<Self, DecodeError> {
        let mark =
            end_mark(reader.peek()).ok_or_else(|| reader.error("an end mark to close the packet", "none"))?;
        let body = &reader.peek()[..reader.remaining() - mark.len()];
        let (count, starts) = scan_table(body, stated.into())?;
        let offsets = Array::read(reader, count)?;
        let gap = Bytes::read(reader, starts.first().unwrap_or(&body.len()) - 4 * count)?;
        let mut sections = Vec::with_capacity(starts.len());
        for (index, &start) in starts.iter().enumerate() {
            let position = reader.position() as u64;
            let bytes = reader.take(starts.get(index + 1).unwrap_or(&body.len()) - start)?;
            sections.push(Section::from_bytes(bytes).map_err(|error| error.shifted(position))?);
        }
        Ok(Self { offsets, gap, sections, end: Str::read(reader, mark.len())? })
    }
}

impl Sonar<'_> {
    /// Sets the tag, the size, the table of offsets and the end mark to suit the sections. The table has
    /// the twelve standard entries, one for each further section, and that of the end mark.
    pub fn lay_out(&mut self) {
        let (mut table, mut length, mut bytes) = (vec![None; Future::KIND as usize], 0, Vec::new());
        for section in &self.contents.sections {
            match table[..Future::KIND as usize].get_mut(section.kind() as usize) {
                Some(entry @ None) => *entry = Some(length),
                _ => table.push(Some(length)),
            }
            bytes.clear();
            section.encode(&mut bytes);
            length += bytes.len();
        }
        table.push(Some(length));
        let first = TABLE_START + 4 * table.len();
        self.tag = "TDYMB01".into();
        self.size = (first + length + END_MARKS[0].len()) as u32;
        self.offset_count = table.len().min(u8::MAX.into()) as u8;
        self.contents.offsets = table.iter().map(|start| start.map_or(0, |at| (first + at) as u32)).collect();
        self.contents.gap = Bytes::default();
        self.contents.end = END_MARKS[0].into();
    }
}
