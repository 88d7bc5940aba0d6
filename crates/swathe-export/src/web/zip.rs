//! Writes a ZIP file whose entries are stored as they are.

use std::io::{self, Write};

use crate::unfit;

/// The version of the format that a reader needs: 1.0, and 4.5 for the 64-bit end.
const VERSION: u16 = 10;
const VERSION_64: u16 = 45;
/// Every entry is dated 1 January 1980, so that the bytes depend on nothing but the content.
const DATE: u16 = 1 << 5 | 1;

pub(super) struct Zip<W> {
    out: W,
    written: u64,
    entries: u64,
    directory: Vec<u8>,
}

impl<W: Write> Zip<W> {
    pub fn new(out: W) -> Self {
        Self { out, written: 0, entries: 0, directory: Vec::new() }
    }

    /// Where the next byte goes.
    fn offset(&self) -> io::Result<[u8; 4]> {
        let too_large = |_| unfit("a KMZ holds at most 4 GB: give a coarser --resolution, or use --mbtiles");
        u32::try_from(self.written).map(u32::to_le_bytes).map_err(too_large)
    }

    pub fn add(&mut self, name: &str, bytes: &[u8]) -> io::Result<()> {
        // The version, the flags, the method, the time and the date; the checksum and both sizes; the lengths of the
        // name and of the extra field.
        let mut header = [VERSION, 0, 0, 0, DATE].map(u16::to_le_bytes).concat();
        let size = bytes.len() as u32;
        header.extend([zlib_rs::crc32::crc32(0, bytes), size, size].map(u32::to_le_bytes).concat());
        header.extend([name.len() as u16, 0].map(u16::to_le_bytes).concat());
        // The directory adds no comment, the first disk and no attributes.
        let entry =
            [&b"PK\x01\x02"[..], &VERSION.to_le_bytes(), &header, &[0; 10], &self.offset()?, name.as_bytes()];
        self.directory.extend(entry.concat());
        self.entries += 1;
        for part in [b"PK\x03\x04", &header[..], name.as_bytes(), bytes] {
            self.out.write_all(part)?;
            self.written += part.len() as u64;
        }
        Ok(())
    }

    pub fn finish(&mut self) -> io::Result<()> {
        let size = self.directory.len() as u64;
        let mut end = Vec::new();
        let entries = u16::try_from(self.entries).unwrap_or(u16::MAX);
        if entries == u16::MAX {
            const REST_OF_RECORD: u64 = 44;
            let versions = [VERSION_64; 2].map(u16::to_le_bytes).concat();
            let counts = [self.entries, self.entries, size, self.written].map(u64::to_le_bytes).concat();
            end.extend(
                [&b"PK\x06\x06"[..], &REST_OF_RECORD.to_le_bytes(), &versions, &[0; 8], &counts].concat(),
            );
            // Where that record is, on the first of one disk.
            end.extend(
                [&b"PK\x06\x07"[..], &[0; 4], &(self.written + size).to_le_bytes(), &1u32.to_le_bytes()]
                    .concat(),
            );
        }
        let counts = [0, 0, entries, entries].map(u16::to_le_bytes).concat();
        end.extend(
            [&b"PK\x05\x06"[..], &counts, &(size as u32).to_le_bytes(), &self.offset()?, &[0; 2]].concat(),
        );
        self.out.write_all(&self.directory)?;
        self.out.write_all(&end)
    }
}
