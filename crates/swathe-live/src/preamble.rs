//! What a reader needs who starts in the middle of a stream.

use std::sync::Arc;

use swathe_format::{Format, Role};
use swathe_wire::Frame;

/// How many records are kept, should a stream name ever more devices.
const MOST: usize = 256;

/// A stream's header and the latest of each of its settings.
#[derive(Clone, Debug)]
pub struct Preamble {
    format: &'static dyn Format,
    records: Vec<Kept>,
}

/// The latest record of one type from one device.
#[derive(Clone, Debug)]
struct Kept {
    kind: u32,
    device: u64,
    bytes: Arc<[u8]>,
}

impl Preamble {
    /// The preamble before any record has come.
    pub fn new(format: &'static dyn Format) -> Self {
        Self { format, records: Vec::new() }
    }

    /// Keeps a record if it is one of those. A header starts everything afresh.
    pub fn note(&mut self, kind: u32, bytes: &[u8]) {
        match self.format.role(kind) {
            Role::Header => self.records.clear(),
            Role::Setup => {}
            _ => return,
        }
        let device = self.format.traits(&Frame::new(0, kind, bytes)).device;
        match self.records.iter().position(|kept| kept.kind == kind && kept.device == device) {
            Some(index) => self.records[index].bytes = bytes.into(),
            None if self.records.len() < MOST => {
                self.records.push(Kept { kind, device, bytes: bytes.into() })
            }
            None => {}
        }
    }

    /// The records with their types, the header first.
    pub fn iter(&self) -> impl Iterator<Item = (u32, &Arc<[u8]>)> {
        self.records.iter().map(|kept| (kept.kind, &kept.bytes))
    }
}
