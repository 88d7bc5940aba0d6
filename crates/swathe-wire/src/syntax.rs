//! What the framer needs to know about a format.

/// What starts at some byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Probe {
    /// A frame, of which only the header need be at hand.
    Frame {
        /// Its whole length in bytes.
        length: usize,
        /// Its type of record.
        kind: u32,
    },
    /// It takes this many bytes, counted from the same start, to tell.
    Need(usize),
    /// No frame, for this reason.
    Invalid(&'static str),
}

/// What a whole frame's own bytes say about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Integrity {
    /// A checksum holds that is strong enough to vouch for its length.
    Verified,
    /// The counts in its body, or an end mark, agree with its length.
    Consistent,
    /// Nothing in it bears out its length, so the framer looks inside for frames that it would swallow.
    Unchecked,
    /// Its checksum fails. That is damage only where the checksums of its type otherwise hold.
    BadChecksum,
    /// It is damaged, for this reason.
    Broken(&'static str),
}

/// How one format marks its frames.
pub trait Syntax: Send + Sync {
    /// The longest frame that is believed, in bytes.
    fn max_length(&self) -> usize {
        128 << 20
    }

    /// The first offset in `bytes` at which a frame may start, going by its sync pattern alone. The pattern
    /// must lie within the first 256 bytes of a frame.
    fn find(&self, bytes: &[u8]) -> Option<usize>;

    /// Reads the header at the start of `bytes`, strictly and in a time that does not depend on their length.
    fn probe(&self, bytes: &[u8]) -> Probe;

    /// Checks a whole frame of type `kind`.
    fn verify(&self, kind: u32, frame: &[u8]) -> Integrity;

    /// How many bytes of a whole frame lie before the record that it wraps, where that record would pass for
    /// a frame by itself.
    fn wrapping(&self, _frame: &[u8]) -> usize {
        0
    }
}

/// The sum of `bytes`, modulo 2^32.
pub fn byte_sum(bytes: &[u8]) -> u32 {
    // Even and odd bytes go into 16-bit lanes, which the compiler vectorises and which 256 rows cannot fill.
    let (rows, rest) = bytes.as_chunks::<64>();
    let blocks = rows.chunks(256).map(|block| {
        let (mut even, mut odd) = ([0u16; 32], [0u16; 32]);
        for row in block {
            for (lane, pair) in row.as_chunks().0.iter().enumerate() {
                let pair = u16::from_le_bytes(*pair);
                even[lane] += pair & 0xff;
                odd[lane] += pair >> 8;
            }
        }
        even.iter().chain(&odd).map(|&lane| u32::from(lane)).sum::<u32>()
    });
    blocks.fold(rest.iter().map(|&byte| u32::from(byte)).sum(), u32::wrapping_add)
}
