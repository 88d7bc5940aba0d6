//! Pings that come before their sonar's first settings, as when a recording starts in the middle of a ping.
//!
//! They wait for the next settings, whose speed of sound, sample rate and gains are far nearer to their own than any
//! default is.

use std::sync::Arc;

use swathe_format::{Batch, Want};
use swathe_model::Time;
use swathe_wire::DecodeError;

use super::sonar::Sonar;
use crate::packet::Sections;

/// After this many records of one type, the sonar is taken to send no settings. It is a whole multi-ping sequence.
const MOST_PINGS: usize = 4;
/// Likewise after this many bytes.
const MOST_BYTES: usize = 16 << 20;

#[derive(Clone)]
struct Waiting {
    kind: u32,
    time: Time,
    record: Arc<[u8]>,
}

#[derive(Clone, Default)]
pub(super) struct EarlyPings {
    waiting: Vec<Waiting>,
    /// Settings have come, or are no longer expected.
    pub over: bool,
}

impl EarlyPings {
    fn is_for(&self, kind: u32) -> bool {
        match kind {
            _ if self.over => false,
            7006..=7008 | 7018 | 7027 | 7028 | 7041 | 7042 | 7047 | 7048 | 7057 | 7058 => true,
            // These keep their place among the records that they belong to.
            5836 | 7004 => !self.waiting.is_empty(),
            _ => false,
        }
    }

    fn has_room_for(&self, record: &Sections<'_>) -> bool {
        let pings = self.waiting.iter().filter(|waiting| waiting.kind == record.header.kind).count();
        let bytes: usize = self.waiting.iter().map(|waiting| waiting.record.len()).sum();
        pings < MOST_PINGS && bytes + record.whole.len() <= MOST_BYTES
    }
}

impl Sonar {
    /// Takes any of its records, now or once there are settings.
    #[inline]
    pub fn take(&mut self, record: &Sections<'_>, time: Time, out: &mut Batch) -> Result<(), DecodeError> {
        let kind = record.header.kind;
        if self.early.is_for(kind) && record.header.time.time().is_some() {
            if self.early.has_room_for(record) {
                // A fault must be reported with the record that has it.
                self.clone().decode(record, time, &mut Batch::new(Want::HEADERS))?;
                self.early.waiting.push(Waiting { kind, time, record: record.whole.into() });
                return Ok(());
            }
            self.release_early_pings(out);
        }
        self.decode(record, time, out)
    }

    /// Decodes the records that have waited, with whatever settings there are by now.
    pub fn release_early_pings(&mut self, out: &mut Batch) {
        self.early.over = true;
        for waiting in std::mem::take(&mut self.early.waiting) {
            // Each has been decoded without a fault before.
            let _ = Sections::of(&waiting.record).and_then(|record| self.decode(&record, waiting.time, out));
        }
    }
}
