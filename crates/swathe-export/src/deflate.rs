//! Zlib streams for the tiles of rasters.
//!
//! In speckle and in the low bytes of measurements nothing repeats but runs of one byte. So this looks for no other
//! match, and writes one block with a Huffman code of its own (RFC 1950 and 1951).

use std::ops::Range;

/// Deflate with the largest window, and no dictionary.
const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];
/// The symbols: the bytes, the end of the block, and then the lengths of matches.
const END: usize = 256;
const SYMBOLS: usize = 286;
const SHORTEST_MATCH: usize = 3;
const LONGEST_MATCH: usize = 258;
/// Four codes of this many bits fit in a word behind an unfinished byte.
const LONGEST_CODE: u8 = 14;
/// Runs are looked for this many bytes at a time.
const WORD: usize = 8;

/// `bytes` as a zlib stream.
pub(crate) fn deflate(bytes: &[u8]) -> Vec<u8> {
    let runs = runs(bytes);
    let starts = [0].into_iter().chain(runs.iter().map(|run| run.end));
    let ends = runs.iter().map(|run| run.start).chain([bytes.len()]);
    let literals = starts.zip(ends).map(|(start, end)| &bytes[start..end]);

    let mut counts = count_bytes(literals.clone());
    runs.iter().for_each(|run| counts[length_symbol(run.len()).0] += 1);
    let codes = codes(&lengths(counts));

    let mut out = Bits::with_room(2 * bytes.len() + SYMBOLS);
    ZLIB_HEADER.into_iter().for_each(|byte| out.put(Code::new(byte.into(), 8)));
    out.block_header(&codes);
    for (number, literals) in literals.enumerate() {
        let (fours, rest) = literals.as_chunks::<4>();
        for four in fours {
            let [a, b, c, d] = four.map(|byte| codes[usize::from(byte)]);
            out.put(a.then(b).then(c.then(d)));
        }
        rest.iter().for_each(|&byte| out.put(codes[usize::from(byte)]));
        if let Some(run) = runs.get(number) {
            let (symbol, extra) = length_symbol(run.len());
            let one_byte_back = Code::new(0, 1);
            out.put(codes[symbol].then(extra).then(one_byte_back));
        }
    }
    out.put(codes[END]);
    let mut stream = out.finish();
    stream.extend(zlib_rs::adler32::adler32(1, bytes).to_be_bytes());
    stream
}

/// The spans that repeat the byte before them, each no longer than a match. One that fills no word may be missed.
fn runs(bytes: &[u8]) -> Vec<Range<usize>> {
    let mut runs = Vec::<Range<usize>>::new();
    let mut at = 1;
    while let Some(word) = bytes.get(at..).and_then(<[u8]>::first_chunk::<WORD>) {
        let byte = bytes[at - 1];
        if *word != [byte; WORD] {
            at += WORD;
            continue;
        }
        let free = &bytes[runs.last().map_or(0, |last| last.end - 1)..at - 1];
        let start = at - free.iter().rev().take(WORD).take_while(|&&earlier| earlier == byte).count();
        let most = &bytes[start..bytes.len().min(start + LONGEST_MATCH)];
        let whole = WORD * most.as_chunks().0.iter().take_while(|&&word| word == [byte; WORD]).count();
        at = start + whole + most[whole..].iter().take_while(|&&later| later == byte).count();
        runs.push(start..at);
    }
    runs
}

/// How often each symbol occurs in `spans`.
fn count_bytes<'a>(spans: impl Iterator<Item = &'a [u8]>) -> [u64; SYMBOLS] {
    // With four tallies, a byte need not wait for an equal one before it.
    let mut tallies = [[0; SYMBOLS]; 4];
    for span in spans {
        let (fours, rest) = span.as_chunks::<4>();
        for four in fours {
            tallies.iter_mut().zip(four).for_each(|(tally, &byte)| tally[usize::from(byte)] += 1);
        }
        rest.iter().for_each(|&byte| tallies[0][usize::from(byte)] += 1);
    }
    std::array::from_fn(|symbol| tallies.iter().map(|tally| tally[symbol]).sum())
}

/// The symbol of a match of `length` bytes, and the bits that follow it.
fn length_symbol(length: usize) -> (usize, Code) {
    if length == LONGEST_MATCH {
        return (SYMBOLS - 1, Code::new(0, 0));
    }
    let above = length - SHORTEST_MATCH;
    let extra = (above | 1).ilog2().saturating_sub(2);
    (END + 1 + 4 * extra as usize + (above >> extra), Code::new(above as u64 % (1 << extra), extra))
}

/// The length of each symbol's Huffman code. Rare symbols count for more until no code is too long.
fn lengths(counts: [u64; SYMBOLS]) -> [u8; SYMBOLS] {
    let mut rarest_first: [_; SYMBOLS] = std::array::from_fn(|symbol| symbol);
    rarest_first.sort_by_key(|&symbol| counts[symbol]);
    let mut least = (counts.iter().sum::<u64>() >> LONGEST_CODE).max(1);
    loop {
        // The leaves in order of weight, and behind them the nodes that join the two lightest, which are in order too.
        let mut weights: Vec<_> = rarest_first.iter().map(|&symbol| counts[symbol].max(least)).collect();
        let mut parents = [0; 2 * SYMBOLS - 2];
        let mut next_leaf = 0;
        let mut next_node = SYMBOLS;
        for parent in SYMBOLS..2 * SYMBOLS - 1 {
            let mut sum = 0;
            for _ in 0..2 {
                let is_leaf = next_leaf < SYMBOLS
                    && weights.get(next_node).is_none_or(|&node| weights[next_leaf] <= node);
                let lightest = if is_leaf { &mut next_leaf } else { &mut next_node };
                parents[*lightest] = parent;
                sum += weights[*lightest];
                *lightest += 1;
            }
            weights.push(sum);
        }
        let mut depths = [0; 2 * SYMBOLS - 1];
        for (node, &parent) in parents.iter().enumerate().rev() {
            depths[node] = depths[parent] + 1;
        }
        if depths.iter().all(|&depth| depth <= LONGEST_CODE) {
            let mut lengths = [0; SYMBOLS];
            rarest_first.into_iter().zip(depths).for_each(|(symbol, depth)| lengths[symbol] = depth);
            return lengths;
        }
        least *= 2;
    }
}

/// The canonical codes of these lengths.
fn codes(lengths: &[u8; SYMBOLS]) -> [Code; SYMBOLS] {
    let mut codes = [Code::new(0, 0); SYMBOLS];
    let mut next = 0;
    for length in 1..=LONGEST_CODE {
        next <<= 1;
        for (code, _) in codes.iter_mut().zip(lengths).filter(|(_, own)| **own == length) {
            *code = Code::highest_first(next, length.into());
            next += 1;
        }
    }
    codes
}

/// Some bits, of which the lowest is written first.
#[derive(Clone, Copy)]
struct Code {
    bits: u64,
    length: u32,
}

impl Code {
    fn new(bits: u64, length: u32) -> Self {
        Self { bits, length }
    }

    fn highest_first(bits: u64, length: u32) -> Self {
        Self::new(bits.reverse_bits() >> (u64::BITS - length), length)
    }

    #[inline]
    fn then(self, next: Self) -> Self {
        Self::new(self.bits | next.bits << self.length, self.length + next.length)
    }
}

/// Bytes that are written a few bits at a time.
struct Bits {
    bytes: Vec<u8>,
    whole: usize,
    unfinished: Code,
}

impl Bits {
    fn with_room(bytes: usize) -> Self {
        Self { bytes: vec![0; bytes + WORD], whole: 0, unfinished: Code::new(0, 0) }
    }

    /// Adds at most 56 bits.
    #[inline]
    fn put(&mut self, code: Code) {
        let Code { bits, length } = self.unfinished.then(code);
        self.bytes[self.whole..self.whole + WORD].copy_from_slice(&bits.to_le_bytes());
        self.whole += length as usize / 8;
        self.unfinished = Code::new(bits >> (length & !7), length % 8);
    }

    /// Begins the last block, which has `codes` and two codes of one bit for distances.
    fn block_header(&mut self, codes: &[Code; SYMBOLS]) {
        const DISTANCES: [u32; 2] = [1, 1];
        /// The lengths of the codes in which the other lengths are given: none for the three kinds of repeat, which
        /// come first, and four bits for each plain length.
        const REPEATS: [u64; 3] = [0; 3];
        const PLAIN: [u64; 16] = [4; 16];
        let is_last = Code::new(1, 1);
        let has_own_codes = Code::new(2, 2);
        self.put(is_last.then(has_own_codes));
        self.put(Code::new((SYMBOLS - (END + 1)) as u64, 5));
        self.put(Code::new(DISTANCES.len() as u64 - 1, 5));
        self.put(Code::new((REPEATS.len() + PLAIN.len()) as u64 - 4, 4));
        REPEATS.into_iter().chain(PLAIN).for_each(|length| self.put(Code::new(length, 3)));
        for length in codes.iter().map(|code| code.length).chain(DISTANCES) {
            self.put(Code::highest_first(length.into(), 4));
        }
    }

    fn finish(mut self) -> Vec<u8> {
        self.bytes.truncate(self.whole + usize::from(self.unfinished.length > 0));
        self.bytes
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::*;

    fn inflated(stream: &[u8]) -> Vec<u8> {
        let mut bytes = Vec::new();
        flate2::read::ZlibDecoder::new(stream).read_to_end(&mut bytes).unwrap();
        bytes
    }

    #[test]
    fn zlib_reads_runs_of_every_length_among_bytes_of_any_frequency() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in 0..600 {
            let mut bytes = Vec::new();
            for _ in 0..length % 4 {
                // Each byte is half as frequent as the one before, which asks for the longest codes.
                let literals = random.usize(..1 << (length % 17));
                bytes.extend((0..literals).map(|_| random.u32(..).leading_zeros() as u8));
                bytes.extend(std::iter::repeat_n(random.u8(..3), length));
            }
            bytes.extend(std::iter::repeat_with(|| random.u8(..)).take(length % 11));
            assert_eq!(inflated(&deflate(&bytes)), bytes, "{length}");
        }
    }

    #[test]
    fn noise_takes_its_entropy_and_a_run_next_to_nothing() {
        let mut random = fastrand::Rng::with_seed(1);
        let six_bits: Vec<_> = (0..1 << 16).map(|_| random.u8(..64)).collect();
        assert!((deflate(&six_bits).len() as f64 / six_bits.len() as f64 - 0.75).abs() < 0.01);
        assert!(deflate(&[0; 1 << 16]).len() < 400);
    }
}
