//! Packets on a serial line, as RFC 1055 marks them.

const END: u8 = 0xc0;
const ESCAPE: u8 = 0xdb;
const ESCAPED_END: u8 = 0xdc;
const ESCAPED_ESCAPE: u8 = 0xdd;
/// A longer packet is handed on in pieces, so that a line with no marks cannot fill the memory.
const LONGEST: usize = 1 << 20;

/// Appends `packet`. The mark in front of it ends any noise on the line.
pub(crate) fn encode(packet: &[u8], out: &mut Vec<u8>) {
    out.push(END);
    for &byte in packet {
        match byte {
            END => out.extend([ESCAPE, ESCAPED_END]),
            ESCAPE => out.extend([ESCAPE, ESCAPED_ESCAPE]),
            _ => out.push(byte),
        }
    }
    out.push(END);
}

#[derive(Default)]
pub(crate) struct Decoder {
    packet: Vec<u8>,
    escaped: bool,
    broken: bool,
}

impl Decoder {
    /// Calls `each` with every packet that `bytes` complete; with `None` for one that breaks the rules.
    pub(crate) fn feed(&mut self, bytes: &[u8], mut each: impl FnMut(Option<&[u8]>)) {
        for &byte in bytes {
            match (std::mem::take(&mut self.escaped), byte) {
                (false, END) => {}
                (false, ESCAPE) => self.escaped = true,
                (false, _) => self.packet.push(byte),
                (true, ESCAPED_END) => self.packet.push(END),
                (true, ESCAPED_ESCAPE) => self.packet.push(ESCAPE),
                (true, _) => self.broken = true,
            }
            if byte == END || self.packet.len() == LONGEST {
                if self.broken || !self.packet.is_empty() {
                    each((!std::mem::take(&mut self.broken)).then_some(&self.packet));
                }
                self.packet.clear();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_both_marks_and_drops_a_bad_escape() {
        let mut line = Vec::new();
        encode(&[1, 0xc0, 0xdb, 0xdc], &mut line);
        assert_eq!(line, [0xc0, 1, 0xdb, 0xdc, 0xdb, 0xdd, 0xdc, 0xc0]);
        line.extend([2, 0xdb, 3, 0xc0, 4, 0xc0]);
        let (mut decoder, mut packets) = (Decoder::default(), Vec::new());
        line.chunks(3).for_each(|bytes| decoder.feed(bytes, |p| packets.push(p.map(<[u8]>::to_vec))));
        assert_eq!(packets, [Some(vec![1, 0xc0, 0xdb, 0xdc]), None, Some(vec![4])]);
    }
}
