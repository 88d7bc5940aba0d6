//! The list of records that closes a file.

use swathe_format::{Binder, Patch};
use swathe_model::{Time, make};
use swathe_wire::Field;

use crate::{
    Packet,
    frame::{FrameFlags, Header, record_bytes},
    records::{CatalogueEntry, CataloguePointer, Device, FileCatalogue, FileHeader, OptionalData},
};

/// Beyond this a catalogue would outgrow what readers take for a record, and the memory that it is worth.
const MOST_ENTRIES: usize = 2 << 20;

/// Builds the catalogue (7300) of a file that is being written, and points the file's header (7200) at it.
///
/// Leave any old catalogue out of the file. A file of more than two million records gets none.
#[derive(Clone, Debug, Default)]
pub struct Catalogue {
    /// The entries, encoded.
    entries: Vec<u8>,
    count: usize,
    /// The length of the file so far.
    length: u64,
    /// The record that opens the file, if that is a file header.
    opening: Option<Vec<u8>>,
    /// The time of the last record.
    last: Option<Time>,
    /// The latest time of any.
    latest: Option<Time>,
}

impl Catalogue {
    /// The catalogue of an empty file.
    pub fn new() -> Self {
        Self::default()
    }

    /// A file header with room for the pointer to the catalogue, for a file that has none of its own.
    pub fn file_header(time: Time) -> Vec<u8> {
        let header = make!(FileHeader {
            // The mark by which the sonar's own software knows its files.
            file_id: [0xf330_2f43_cfb0_4d6f, 0xa93e_2aec_33df_577d],
            version: 1,
            recording_program_version: env!("CARGO_PKG_VERSION").into(),
            notes: "Written by swathe".into(),
        });
        let mut packet = Packet::new(time, Device::SONAR_SOURCE, header);
        (packet.header.flags, packet.header.optional_id) = (RECORDED, FileCatalogue::KIND);
        packet.optional = Some(OptionalData::Catalogue(CataloguePointer::default()));
        packet.to_bytes()
    }

    /// Notes the next frame of the file. Every byte of the file must pass through here, in order.
    pub fn add(&mut self, frame: &[u8]) {
        let offset = self.length;
        self.length += frame.len() as u64;
        let Ok(header) = Header::of(frame) else { return };
        if offset == 0 && header.kind == FileHeader::KIND {
            self.opening = Some(frame.to_vec());
        }
        self.count += 1;
        if self.count > MOST_ENTRIES {
            self.entries = Vec::new();
            return;
        }
        self.last = header.time.time().or(self.last);
        self.latest = self.latest.max(self.last);
        let entry = make!(CatalogueEntry {
            size: frame.len() as u32,
            offset,
            kind: header.kind as u16,
            device: header.device.0 as u16,
            enumerator: header.enumerator,
            time: header.time,
        });
        entry.encode(&mut self.entries);
    }

    /// MB-System reads the entries in order of time, and then reads on from the last of them. Unless that is at the
    /// end of the file, it would give the pings behind it twice.
    fn list_itself(&mut self, latest: Time) {
        /// Enough to show in a time stamp, s.
        const LATER: f64 = 0.001;
        let time = latest.after(LATER);
        let empty = Packet::new(time, Device::SONAR_SOURCE, FileCatalogue::default());
        let entry = make!(CatalogueEntry {
            size: (empty.to_bytes().len() + self.entries.len() + CatalogueEntry::SHAPE.size()) as u32,
            offset: self.length,
            kind: FileCatalogue::KIND as u16,
            device: Device::SONAR_SOURCE.0 as u16,
            time: empty.header.time,
        });
        entry.encode(&mut self.entries);
        self.count += 1;
        self.last = Some(time);
    }

    /// Appends the catalogue, and gives the change to the file header if that has a pointer to set.
    pub fn finish(mut self, out: &mut Vec<u8>) -> Option<Patch> {
        let start = out.len();
        if self.count <= MOST_ENTRIES {
            if let Some(latest) = self.latest.filter(|_| self.latest > self.last) {
                self.list_itself(latest);
            }
            let catalogue = make!(FileCatalogue {
                header_size: FileCatalogue::SHAPE.size() as u32,
                version: 1,
                count: self.count as u32,
                // The entries are already in their final form.
                tail: self.entries.into(),
            });
            let mut packet = Packet::new(self.last.unwrap_or_default(), Device::SONAR_SOURCE, catalogue);
            packet.header.flags = RECORDED;
            packet.encode(out);
        }
        let opening = self.opening?;
        let mut packet = Packet::decode(&opening).ok()?;
        let Some(OptionalData::Catalogue(pointer)) = &mut packet.optional else { return None };
        pointer.size = (out.len() - start) as u32;
        pointer.offset = if pointer.size == 0 { 0 } else { self.length };
        packet.odd_checksum = None;
        Some(Patch { offset: 0, bytes: packet.to_bytes() })
    }
}

impl Binder for Catalogue {
    fn open(&mut self, time: Time, out: &mut Vec<u8>) {
        Binder::add(self, &Self::file_header(time), out);
    }

    fn add(&mut self, frame: &[u8], out: &mut Vec<u8>) {
        // A catalogue points at bare records, so network frames and length prefixes go.
        let record = record_bytes(frame).unwrap_or(frame.into());
        Self::add(self, &record);
        out.extend_from_slice(&record);
    }

    fn finish(self: Box<Self>, out: &mut Vec<u8>) -> Option<Patch> {
        Self::finish(*self, out)
    }

    fn overhead(&self, frames: u64) -> u64 {
        // A file header and the frame of the catalogue take less than a kilobyte.
        1024 + (frames + 1) * CatalogueEntry::SHAPE.size() as u64
    }
}

/// The flags of a record in a file.
pub(crate) const RECORDED: FrameFlags = FrameFlags::CHECKSUM.with(FrameFlags::RECORDED, true);
