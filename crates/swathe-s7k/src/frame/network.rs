//! What sockets and HYPACK wrap around a record.

use std::borrow::Cow;

use swathe_wire::{Field, Number, Probe, Record, group};

use super::{CHECKSUM, SYNC, SYNC_AT, VERSION, probe_record};

/// The size of the length that HYPACK puts first.
const PREFIX: usize = 4;

group! {
    /// What opens each packet of a record on TCP and UDP. BlueView fills in only the version, the offset and
    /// the two sizes.
    pub struct NetworkFrame {
        /// Version of the protocol.
        version: u16,
        /// Bytes from the packet's start to its data.
        offset: u16,
        /// Number of packets that carry the record.
        total_packets: u32,
        /// Always 1.
        total_records: u16,
        /// Shared by the packets of one record, and different for the next.
        transmission: u16,
        /// Bytes in this packet, this frame included.
        packet_size: u32,
        /// Bytes in the record.
        total_size: u32,
        /// The place of this packet, from 0.
        sequence: u32,
        /// The device that it is for; 0 for any.
        destination_device: u32,
        /// The enumerator that it is for.
        destination_enumerator: u16,
        /// The enumerator that sent it.
        source_enumerator: u16,
        /// The device that sent it; 0 if it does not say.
        source_device: u32,
    }
}

impl NetworkFrame {
    /// Its size in bytes.
    pub const SIZE: usize = 36;

    /// The size of the packet that `bytes` open, if they open one.
    pub(super) fn packet_size(bytes: &[u8]) -> Option<u32> {
        Self::decode(bytes)
            .ok()
            .filter(|frame| usize::from(frame.offset) == Self::SIZE)
            .map(|frame| frame.packet_size)
    }

    /// Cuts a record into packets of at most `packet_size` bytes, each with its frame. They take their
    /// transmission number and their addresses from this one.
    pub fn packets<'a>(
        &self,
        record: &'a [u8],
        packet_size: usize,
    ) -> impl Iterator<Item = Vec<u8>> + use<'a> {
        let parts = record.chunks(packet_size.saturating_sub(Self::SIZE).max(1));
        let mut frame = Self {
            version: VERSION,
            offset: Self::SIZE as u16,
            total_packets: parts.len() as u32,
            total_records: 1,
            total_size: record.len() as u32,
            ..self.clone()
        };
        parts.zip(0..).map(move |(part, sequence)| {
            (frame.sequence, frame.packet_size) = (sequence, (Self::SIZE + part.len()) as u32);
            let mut packet = Vec::with_capacity(Self::SIZE + part.len());
            frame.encode(&mut packet);
            packet.extend_from_slice(part);
            packet
        })
    }
}

/// Where the pieces of one wrapped record lie. All packets but the last have one size.
pub(super) struct Wrapping {
    pub kind: u32,
    /// Bytes of length prefix before the first packet, and before each later one.
    prefixes: (usize, usize),
    /// Bytes of network frame in each packet.
    frame: usize,
    /// Bytes of the record in a full packet.
    part: usize,
    /// Bytes in the record.
    size: usize,
}

impl Wrapping {
    /// How far a record can lie behind the start of its wrapping, the furthest first.
    pub const LEADS: [usize; 3] = [PREFIX + NetworkFrame::SIZE, NetworkFrame::SIZE, PREFIX];

    /// Reads the wrapping at the start of `bytes`. A bare record has none.
    pub fn of(bytes: &[u8]) -> Result<Self, Probe> {
        const NONE: Probe = Probe::Invalid("no 7k sync pattern");
        let word = |at: usize| u32::at(bytes, at).ok_or(Probe::Need(at + 4));
        let opens_packet = |word: u32| word >> 16 == NetworkFrame::SIZE as u32 && word & 0xffff <= 15;
        let (first, second) = (word(0)?, word(SYNC_AT)?);
        if second == SYNC {
            return Err(NONE);
        }
        if opens_packet(second) {
            return Self::packets(bytes, Some(first as usize));
        }
        if word(PREFIX + SYNC_AT)? == SYNC && second >> 16 >= 60 {
            let (size, kind) = probe_record(bytes, PREFIX)?;
            let wrapping = Self { kind, prefixes: (PREFIX, 0), frame: 0, part: size, size };
            return if first as usize == size { Ok(wrapping) } else { Err(NONE) };
        }
        if opens_packet(first) { Self::packets(bytes, None) } else { Err(NONE) }
    }

    fn packets(bytes: &[u8], prefix: Option<usize>) -> Result<Self, Probe> {
        let start = prefix.map_or(0, |_| PREFIX);
        let (stated, kind) = probe_record(bytes, start + NetworkFrame::SIZE)?;
        let first = NetworkFrame::decode(&bytes[start..]).unwrap_or_default();
        let (packet, size) = (first.packet_size as usize, first.total_size as usize);
        let part = packet.saturating_sub(NetworkFrame::SIZE);
        // BlueView's description of the record's size can be read as leaving out the checksum.
        if (size != stated && size != stated.saturating_add(CHECKSUM))
            || !(super::Header::SIZE..=size).contains(&part)
        {
            return Err(Probe::Invalid("a network frame disagrees with the size of its record"));
        }
        let mut wrapping = Self { kind, prefixes: (start, 0), frame: NetworkFrame::SIZE, part, size };
        match prefix {
            None => {}
            Some(length) if length == packet => wrapping.prefixes.1 = PREFIX,
            Some(length) if [wrapping.length() - PREFIX, wrapping.length(), size].contains(&length) => {}
            Some(_) => return Err(Probe::Invalid("a length prefix disagrees with its network frame")),
        }
        Ok(wrapping)
    }

    /// Where the record starts.
    pub fn lead(&self) -> usize {
        self.prefixes.0 + self.frame
    }

    /// The bytes that it spans.
    pub fn length(&self) -> usize {
        let between = (self.size.div_ceil(self.part) - 1).saturating_mul(self.prefixes.1 + self.frame);
        self.size.saturating_add(self.lead()).saturating_add(between)
    }

    /// Puts the record together, if its packets follow one another.
    pub fn record<'a>(&self, bytes: &'a [u8]) -> Result<Cow<'a, [u8]>, &'static str> {
        let wrapped = bytes.get(self.lead()..self.length()).ok_or("a network packet is cut short")?;
        let (first, later) = wrapped.split_at(self.part);
        let opening = NetworkFrame::decode(&bytes[self.prefixes.0..]).unwrap_or_default();
        let mut record = Cow::Borrowed(first);
        let gap = self.prefixes.1 + self.frame;
        for (packet, sequence) in later.chunks(gap + self.part).zip(1..) {
            let frame = NetworkFrame::decode(&packet[self.prefixes.1..]).unwrap_or_default();
            if (frame.total_size, frame.transmission) != (opening.total_size, opening.transmission)
                || frame.packet_size as usize != packet.len() - self.prefixes.1
                || (frame.sequence != sequence && opening.total_packets > 1)
            {
                return Err("a record's network packets are missing or out of order");
            }
            record.to_mut().extend_from_slice(&packet[gap..]);
        }
        Ok(record)
    }
}
