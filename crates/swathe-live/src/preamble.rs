//! What a reader needs who starts in the middle of a stream.

use std::sync::Arc;

use swathe_format::{Format, Role};

use crate::s7k::Target;

/// How many records are kept, should a stream name ever more devices.
const MOST: usize = 256;

/// A stream's header and the latest of each of its settings.
#[derive(Clone, Debug)]
pub struct Preamble {
    format: &'static dyn Format,
    records: Vec<(u32, Option<Target>, Arc<[u8]>)>,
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
        let device = (self.format.name() == "s7k").then(|| Target::of(bytes)).flatten();
        match self.records.iter().position(|known| (known.0, known.1) == (kind, device)) {
            Some(index) => self.records[index].2 = bytes.into(),
            None if self.records.len() < MOST => self.records.push((kind, device, bytes.into())),
            None => {}
        }
    }

    /// The records with their types, the header first.
    pub fn iter(&self) -> impl Iterator<Item = (u32, &Arc<[u8]>)> {
        self.records.iter().map(|(kind, _, bytes)| (*kind, bytes))
    }
}
