//! Records from datagrams that carry no numbers, as those of TDY and SDS do not.
//!
//! A record starts a datagram and runs on through the next ones. All that can show a missing piece is the
//! length in its header: the next record starts too early, or the pieces do not end where it says.

use std::time::{Duration, Instant};

use swathe_format::Format;
use swathe_wire::{Integrity, Probe};

use crate::{Arrival, Received};

const INCOMPLETE: &str = "part of a record did not arrive";
/// How long the rest of a record may take. A slow serial line needs seconds for one packet.
const PATIENCE: Duration = Duration::from_secs(20);

/// Joins the datagrams of one sender.
pub(crate) struct Joiner {
    format: &'static dyn Format,
    sender: u32,
    /// The start of a record whose rest is awaited.
    pending: Vec<u8>,
    /// What comes until the next header belongs to a record that has been counted as lost.
    skipping: bool,
    pub(crate) heard: Instant,
}

impl Joiner {
    pub(crate) fn new(format: &'static dyn Format, sender: u32) -> Self {
        Self { format, sender, pending: Vec::new(), skipping: false, heard: Instant::now() }
    }

    pub(crate) fn push(&mut self, datagram: &[u8], out: &mut impl FnMut(Arrival)) {
        self.heard = Instant::now();
        // Inside a record, samples may look like a header; only a known type counts as one there.
        let inside = !self.pending.is_empty() || self.skipping;
        let length = match self.format.syntax().probe(datagram) {
            Probe::Frame { length, kind }
                if !inside || length == datagram.len() || self.format.record_name(kind).is_some() =>
            {
                Some(length)
            }
            _ => None,
        };
        match length {
            // A small record may overtake the pieces of a large one.
            Some(length) if inside && length == datagram.len() => {
                let interrupted = std::mem::replace(&mut self.pending, datagram.to_vec());
                self.drain(false, out);
                (self.pending, self.skipping) = (interrupted, false);
                return;
            }
            Some(_) => {
                self.abandon(out);
                self.skipping = false;
            }
            None if self.skipping => return,
            None => {}
        }
        let joined = !self.pending.is_empty();
        self.pending.extend_from_slice(datagram);
        self.drain(joined, out);
    }

    /// Hands on the whole records at the start of `pending`.
    fn drain(&mut self, joined: bool, out: &mut impl FnMut(Arrival)) {
        let (syntax, mut at) = (self.format.syntax(), 0);
        let sound = loop {
            let rest = &self.pending[at..];
            let (length, kind) = match syntax.probe(rest) {
                _ if rest.is_empty() => break true,
                Probe::Frame { length, kind } if (1..=rest.len()).contains(&length) => (length, kind),
                Probe::Frame { length, .. } | Probe::Need(length) => {
                    break (1..=syntax.max_length()).contains(&length);
                }
                Probe::Invalid(_) => break false,
            };
            let (bytes, behind) = rest.split_at(length);
            let ends_well = || behind.is_empty() || matches!(syntax.probe(behind), Probe::Frame { .. });
            let intact =
                || !matches!(syntax.verify(kind, bytes), Integrity::Broken(_) | Integrity::BadChecksum);
            if joined && at == 0 && !(ends_well() && intact()) {
                break false;
            }
            out(Arrival::Record(Received { sender: self.sender, kind, bytes: bytes.to_vec() }));
            at += length;
        };
        self.pending.drain(..at);
        if !sound {
            self.abandon(out);
        }
    }

    /// Counts the record that is under way as lost.
    pub(crate) fn abandon(&mut self, out: &mut impl FnMut(Arrival)) {
        if !self.pending.is_empty() {
            out(Arrival::Lost(INCOMPLETE));
            (self.pending, self.skipping) = (Vec::new(), true);
        }
    }

    /// A packet arrived that could not be read.
    pub(crate) fn garbled(&mut self, out: &mut impl FnMut(Arrival)) {
        if !std::mem::replace(&mut self.skipping, true) {
            out(Arrival::Lost("a packet was garbled on the line"));
        }
        self.pending.clear();
    }

    pub(crate) fn expire(&mut self, out: &mut impl FnMut(Arrival)) {
        if self.heard.elapsed() > PATIENCE {
            self.abandon(out);
        }
    }
}
