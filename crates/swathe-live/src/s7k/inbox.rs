//! Records from 7k network packets, whatever order those come in.
//!
//! Memory is taken only for bytes that have arrived, never for what a frame claims.

use std::{
    collections::{BTreeMap, HashSet, VecDeque},
    hash::{BuildHasher, RandomState},
    time::{Duration, Instant},
};

use swathe_format::Format;
use swathe_s7k::{S7k, frame::NetworkFrame};
use swathe_wire::{Integrity, Probe, Record};

use crate::{Arrival, Error, Received};

const INCOMPLETE: &str = "part of a record did not arrive";
const NO_RECORD: &str = "a transmission held no 7k record";
/// How long a transmission waits for its next datagram, and how long a datagram's double is known as one.
const PATIENCE: Duration = Duration::from_secs(2);
/// How many transmissions may be under way, and how many datagrams are remembered.
const MOST_OPEN: usize = 256;
const MOST_REMEMBERED: usize = 1 << 16;
/// What a packet that waits for earlier ones costs beside its bytes.
const OVERHEAD: usize = 96;

/// What the packets of one transmission share: its number, its source, its size and its count of packets.
type Key = (u16, u32, u16, u32, u32);

/// A transmission that is under way.
struct Open {
    key: Key,
    /// The data of packets `0..next`.
    front: Vec<u8>,
    next: u32,
    /// Packets that came before their turn.
    early: BTreeMap<u32, Vec<u8>>,
    reordered: bool,
    size: usize,
    cost: usize,
    heard: Instant,
}

impl Open {
    fn has(&self, sequence: u32) -> bool {
        sequence < self.next || self.early.contains_key(&sequence)
    }

    fn add(&mut self, sequence: u32, data: &[u8], now: Instant) {
        (self.size, self.cost, self.heard) = (self.size + data.len(), self.cost + data.len(), now);
        if sequence != self.next {
            self.early.insert(sequence, data.to_vec());
            (self.reordered, self.cost) = (true, self.cost + OVERHEAD);
            return;
        }
        self.front.extend_from_slice(data);
        self.next += 1;
        while let Some(data) = self.early.remove(&self.next) {
            self.front.extend(data);
            (self.next, self.cost) = (self.next + 1, self.cost - OVERHEAD);
        }
    }
}

/// Takes the packets of one peer, from a stream or from datagrams.
pub(crate) struct Inbox {
    /// The longest record that is believed. Open transmissions may hold a quarter more than this in all.
    limit: usize,
    /// The start of a packet that a stream has not finished.
    unread: Vec<u8>,
    /// Oldest first.
    open: Vec<Open>,
    /// Numbers of transmissions may come round quickly, so a double is known by its content.
    seen: (HashSet<u64>, VecDeque<(u64, Instant)>, RandomState),
    pub(crate) arrivals: VecDeque<Arrival>,
}

impl Inbox {
    fn new(limit: usize) -> Self {
        Self {
            limit,
            unread: Vec::new(),
            open: Vec::new(),
            seen: Default::default(),
            arrivals: VecDeque::new(),
        }
    }

    /// For what a sonar sends.
    pub(crate) fn for_records() -> Self {
        Self::new(S7k.syntax().max_length())
    }

    /// For what a client sends.
    pub(crate) fn for_commands() -> Self {
        Self::new(1 << 20)
    }

    /// The network frame at the start of `bytes`, if it can be believed.
    fn frame(&self, bytes: &[u8]) -> Result<NetworkFrame, &'static str> {
        let frame = NetworkFrame::decode(bytes).map_err(|_| "a packet is shorter than a network frame")?;
        let (offset, size) = (u32::from(frame.offset), frame.packet_size);
        if !(1..=15).contains(&frame.version) || !(NetworkFrame::SIZE as u32..=256).contains(&offset) {
            Err("a packet does not start with a 7k network frame")
        } else if frame.total_size as usize > self.limit {
            Err("a network frame claims more bytes than any record has")
        } else if size <= offset || size - offset > frame.total_size {
            Err("the sizes in a network frame disagree")
        } else {
            Ok(frame)
        }
    }

    /// Takes the next bytes of a TCP stream. Network frames have no sync pattern, so after an error the
    /// stream cannot be followed any further.
    pub(crate) fn stream(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let (mut unread, mut at, now) = (std::mem::take(&mut self.unread), 0, Instant::now());
        unread.extend_from_slice(bytes);
        while unread.len() - at >= NetworkFrame::SIZE {
            let frame = self.frame(&unread[at..]).map_err(|reason| {
                self.arrivals.push_back(Arrival::Lost(reason));
                Error::Protocol(reason.into())
            })?;
            let Some(packet) = unread[at..].get(..frame.packet_size as usize) else { break };
            self.packet(&frame, &packet[frame.offset.into()..], now);
            at += packet.len();
        }
        unread.drain(..at);
        self.unread = unread;
        Ok(())
    }

    /// Takes one datagram.
    pub(crate) fn datagram(&mut self, bytes: &[u8], now: Instant) {
        self.expire(now);
        let hash = self.seen.2.hash_one(bytes);
        if !self.seen.0.insert(hash) {
            return;
        }
        self.seen.1.push_back((hash, now));
        match self.frame(bytes) {
            Ok(frame) if frame.packet_size as usize == bytes.len() => {
                self.packet(&frame, &bytes[frame.offset.into()..], now);
            }
            Ok(_) => self.arrivals.push_back(Arrival::Lost("a datagram is not as long as its frame says")),
            Err(reason) => self.arrivals.push_back(Arrival::Lost(reason)),
        }
    }

    /// Gives up the transmissions whose datagrams have stopped coming.
    pub(crate) fn expire(&mut self, now: Instant) {
        self.give_up(now, PATIENCE);
        let (hashes, order, _) = &mut self.seen;
        while order.len() > MOST_REMEMBERED || order.front().is_some_and(|(_, at)| now - *at > PATIENCE) {
            order.pop_front().map(|(hash, _)| hashes.remove(&hash));
        }
    }

    /// Counts as lost every transmission that has been silent for `silence`.
    pub(crate) fn give_up(&mut self, now: Instant, silence: Duration) {
        let before = self.open.len();
        self.open.retain(|open| now - open.heard < silence);
        self.arrivals.extend((self.open.len()..before).map(|_| Arrival::Lost(INCOMPLETE)));
    }

    /// The connection is gone: counts what it had begun, and starts afresh.
    pub(crate) fn cut(&mut self) {
        if self.open.is_empty() && !self.unread.is_empty() {
            self.arrivals.push_back(Arrival::Lost(INCOMPLETE));
        }
        self.give_up(Instant::now(), Duration::ZERO);
        (self.unread, self.seen) = Default::default();
    }

    fn abandon(&mut self, index: usize) {
        self.open.remove(index);
        self.arrivals.push_back(Arrival::Lost(INCOMPLETE));
    }

    fn packet(&mut self, frame: &NetworkFrame, data: &[u8], now: Instant) {
        let total = frame.total_size as usize;
        if data.len() == total {
            return self.deliver(data.to_vec());
        }
        let key = (
            frame.transmission,
            frame.source_device,
            frame.source_enumerator,
            frame.total_size,
            frame.total_packets,
        );
        // BlueView does not number its packets; they come over TCP, and so in order.
        let sequence = |open: &Open| if frame.total_packets > 1 { frame.sequence } else { open.next };
        let found = self.open.iter().rposition(|open| open.key == key);
        let index = match found {
            Some(at)
                if !self.open[at].has(sequence(&self.open[at]))
                    && self.open[at].size + data.len() <= total =>
            {
                at
            }
            _ => {
                // A place that is already filled shows that the number has come round again.
                found.into_iter().for_each(|index| self.abandon(index));
                let (front, early) = Default::default();
                self.open.push(Open {
                    key,
                    front,
                    next: 0,
                    early,
                    reordered: false,
                    size: 0,
                    cost: 0,
                    heard: now,
                });
                self.open.len() - 1
            }
        };
        let open = &mut self.open[index];
        open.add(sequence(open), data, now);
        if open.size == total {
            let open = self.open.remove(index);
            // Where a number has come round again, the pieces of two records can fit; only the sum can tell.
            let spliced = || open.reordered && S7k.syntax().verify(0, &open.front) == Integrity::BadChecksum;
            if open.early.is_empty() && !spliced() {
                return self.deliver(open.front);
            }
            self.arrivals.push_back(Arrival::Lost(INCOMPLETE));
            if open.early.is_empty() && frame.sequence == 0 {
                self.packet(frame, data, now);
            }
        }
        let budget = self.limit + self.limit / 4;
        while self.open.len() > MOST_OPEN || self.open.iter().map(|open| open.cost).sum::<usize>() > budget {
            self.abandon(0);
        }
    }

    /// Hands on the records of a whole transmission: one, unless its sender packs several.
    fn deliver(&mut self, mut bytes: Vec<u8>) {
        let (mut at, record) = (0, |kind, bytes| Arrival::Record(Received { sender: 0, kind, bytes }));
        while at < bytes.len() {
            let left = bytes.len() - at;
            match S7k.syntax().probe(&bytes[at..]) {
                // BlueView may leave the checksum out of a record's size, which a file must not.
                Probe::Frame { length, kind } if at == 0 && (length == left || length + 4 == left) => {
                    if length < left {
                        count_checksum_in(&mut bytes);
                    }
                    return self.arrivals.push_back(record(kind, bytes));
                }
                Probe::Frame { length, kind } if length <= left => {
                    self.arrivals.push_back(record(kind, bytes[at..at + length].to_vec()));
                    at += length;
                }
                _ => return self.arrivals.push_back(Arrival::Lost(NO_RECORD)),
            }
        }
    }
}

/// Sets a record's size to its whole length, and moves its checksum by as much as that changes the sum.
fn count_checksum_in(record: &mut [u8]) {
    let (size, flagged) = ((record.len() as u32).to_le_bytes(), record[48] & 1 == 1);
    let change = swathe_wire::byte_sum(&size).wrapping_sub(swathe_wire::byte_sum(&record[8..12]));
    record[8..12].copy_from_slice(&size);
    if let Some(sum) = record.last_chunk_mut().filter(|_| flagged) {
        *sum = u32::from_le_bytes(*sum).wrapping_add(change).to_le_bytes();
    }
}

#[cfg(test)]
#[path = "inbox_tests.rs"]
mod tests;
