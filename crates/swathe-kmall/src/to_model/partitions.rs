//! Joins the parts into which the network splits a datagram of more than 64 kB.

use std::sync::Arc;

use swathe_format::Batch;
use swathe_model::Severity;
use swathe_wire::{DecodeError, Field, Record};

use crate::records::{Fan, Header, Partition};

const PARTITION_SIZE: usize = Partition::SHAPE.size();
/// No fan takes more bytes than this.
const LONGEST: usize = 128 << 20;

/// The error of joined parts. Its place in them is no place in the file.
pub(super) fn unjoinable(error: DecodeError) -> DecodeError {
    DecodeError::new(0, "parts that join into a datagram", format!("that {} does not fit", error.field()))
}

#[derive(Clone, Debug)]
struct Unfinished {
    /// That of the first part, with no length.
    header: Header,
    /// The bytes of the fan in the first part.
    fan: Vec<u8>,
    parts: Vec<Arc<[u8]>>,
    length: usize,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Joiner(Option<Unfinished>);

impl Joiner {
    /// Takes the `content` of one part, and gives that of the whole datagram after the last.
    pub(super) fn add(
        &mut self,
        header: &Header,
        partition: &Partition,
        content: &[u8],
        out: &mut Batch,
    ) -> Option<Vec<u8>> {
        let header = Header { length: 0, ..header.clone() };
        let mut piece = &content[PARTITION_SIZE..];
        if partition.part == 1 {
            self.abandon(out);
            let fan = Fan::decode(piece).map(|fan| fan.to_bytes()).unwrap_or_default();
            self.0 = Some(Unfinished { header: header.clone(), fan, parts: Vec::new(), length: 0 });
        }
        let follows = |open: &&mut Unfinished| {
            open.header == header
                && open.parts.len() + 1 == usize::from(partition.part)
                && open.length < LONGEST
        };
        let Some(open) = self.0.as_mut().filter(follows) else {
            self.0 = None;
            note_loss(out);
            return None;
        };
        if partition.part > 1 {
            // Since version 3 of MRZ and version 2 of MWC, every part repeats the fan.
            piece = piece.strip_prefix(&open.fan[..]).unwrap_or(piece);
        }
        open.parts.push(piece.into());
        open.length += piece.len();
        let whole = self.0.take_if(|_| partition.part == partition.parts)?;
        let mut bytes = Partition { parts: 1, part: 1 }.to_bytes();
        whole.parts.iter().for_each(|part| bytes.extend_from_slice(part));
        Some(bytes)
    }

    /// Drops a datagram whose later parts have not come.
    pub(super) fn abandon(&mut self, out: &mut Batch) {
        if self.0.take().is_some() {
            note_loss(out);
        }
    }
}

fn note_loss(out: &mut Batch) {
    out.notice(Severity::Skipped, "datagrams that were split for the network and lack a part were skipped");
}
