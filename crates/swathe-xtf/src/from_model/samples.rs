//! How samples are stored.
//!
//! Readers differ on weights: some apply them always, some only for EdgeTech's sonars, and some never. Where the
//! levels of the whole file are known, no ping has one. Each frequency has one scale instead.

use swathe_format::{
    Levels, Losses,
    adapt::{self, amplitudes},
};
use swathe_model::{ChannelKind, Trace};
use swathe_wire::Samples;

use super::header::{Block, Channels};

/// The type of every sample in a file. Some readers cannot follow a file that mixes types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Storage {
    /// 16-bit integers, which every reader knows.
    Words,
    /// IEEE floats, which hold any sample exactly.
    Floats,
}

/// The greatest power of two that a count can stand for, or be a part of.
const MOST_EXPONENT: f32 = 100.0;

fn is_word(value: f32) -> bool {
    f32::from(value as u16) == value
}

/// The power of two that one count must stand for. Whole numbers that fit are kept as they are.
fn step(levels: Levels, channels: usize) -> f32 {
    let full_scale = if levels.signed { i16::MAX.into() } else { f32::from(u16::MAX) };
    if levels.peak == 0.0 || !levels.fractional && levels.peak <= full_scale {
        return 1.0;
    }
    // MB-System reads two channels and then searches the rest for a packet's signature, which no 15 bits spell.
    let room = if channels > 2 { i16::MAX.into() } else { full_scale };
    (levels.peak / room).log2().ceil().clamp(-MOST_EXPONENT, MOST_EXPONENT).exp2()
}

/// Gives the channels their scales. The two sides of a frequency share one.
fn set_steps(channels: &mut Channels) {
    let count = channels.0.len();
    let pair = |a: &Block, b: &Block| a.channel.kind == ChannelKind::Port && b.channel.kind.is_side_scan();
    for blocks in channels.0.chunk_by_mut(pair) {
        let levels = blocks.iter().filter_map(|block| block.levels).fold(Levels::default(), Levels::union);
        blocks.iter_mut().for_each(|block| block.step = Some(step(levels, count)));
    }
}

/// `values` in counts of `step`.
fn words(values: &[f32], step: f32, signed: bool, lost: &mut Losses) -> Samples<'static> {
    let [least, most]: [f32; 2] =
        if signed { [i16::MIN, i16::MAX].map(f32::from) } else { [0, u16::MAX].map(f32::from) };
    let scale = step.recip();
    let mut rounded = false;
    let mut clipped = false;
    let word = |value: &f32| {
        let counts = value * scale;
        let word = (counts + 0.5f32.copysign(counts)).clamp(least, most) as i32;
        rounded |= word as f32 != counts;
        clipped |= counts > most || counts < least;
        word as u16
    };
    let words = values.iter().map(word).collect();
    if clipped {
        lost.add("the peaks of pings that are far stronger than the rest, which were clipped");
    } else if rounded {
        lost.add("the precision of samples beyond 16 bits with one scale for the file");
    }
    words
}

impl Storage {
    /// Words for a file with side-scan whose levels are known. Without them, words if it is side-scan alone and
    /// they hold its first ping exactly.
    pub(super) fn choose(channels: &mut Channels, first: &[&Trace]) -> Self {
        if channels.side_scan() > 0 && channels.0.iter().any(|block| block.levels.is_some()) {
            set_steps(channels);
            return Self::Words;
        }
        let values = || first.iter().flat_map(|trace| amplitudes(trace, &mut Losses::default()));
        let side_scan = channels.side_scan() == channels.0.len();
        if side_scan && values().all(is_word) && values().any(|value| value > 0.0) {
            Self::Words
        } else {
            Self::Floats
        }
    }

    pub(super) fn zeros(self, count: usize) -> Samples<'static> {
        match self {
            Self::Words => std::iter::repeat_n(0u16, count).collect(),
            Self::Floats => std::iter::repeat_n(0f32, count).collect(),
        }
    }

    /// The samples of `trace` behind so many `zeros`, in the order of the file, and their weight.
    pub(super) fn store(
        self,
        trace: &Trace,
        block: &Block,
        zeros: usize,
        lost: &mut Losses,
    ) -> (Samples<'static>, i16) {
        let mut values = amplitudes(trace, lost);
        values.splice(..0, std::iter::repeat_n(0.0, zeros));
        if trace.channel.kind == ChannelKind::Port {
            values.reverse();
        }
        match (self, block.step) {
            (Self::Floats, _) => (values.into_iter().collect(), 0),
            (Self::Words, Some(step)) => (words(&values, step, !block.unipolar, lost), 0),
            (Self::Words, None) => {
                let weighted = adapt::Block::new(&values, false, lost);
                (weighted.words.into_iter().collect(), weighted.weight)
            }
        }
    }
}
