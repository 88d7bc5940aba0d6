//! How samples are stored.

use swathe_format::{
    Losses,
    adapt::{Block, amplitudes},
};
use swathe_model::{ChannelKind, Trace};
use swathe_wire::Samples;

use super::header::Channels;

/// The type of every sample in a file. Some readers cannot follow a file that mixes types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Storage {
    /// Unsigned 16-bit integers, which every reader knows.
    Words,
    /// IEEE floats, which hold any sample exactly.
    Floats,
}

fn is_word(value: f32) -> bool {
    f32::from(value as u16) == value
}

impl Storage {
    /// Words if the file is side-scan alone and they hold its first ping exactly.
    pub(super) fn choose(channels: &Channels, first: &[&Trace]) -> Self {
        let values = || first.iter().flat_map(|trace| amplitudes(trace, &mut Losses::default()));
        let side_scan = channels.0.iter().all(|block| block.channel.kind.is_side_scan());
        if side_scan && values().all(is_word) && values().any(|value| value > 0.0) {
            Self::Words
        } else {
            Self::Floats
        }
    }

    /// The samples of `trace` behind so many `zeros`, in the order of the file, and their weight.
    pub(super) fn store(self, trace: &Trace, zeros: usize, lost: &mut Losses) -> (Samples<'static>, i16) {
        let mut values = amplitudes(trace, lost);
        values.splice(..0, std::iter::repeat_n(0.0, zeros));
        if trace.channel.kind == ChannelKind::Port {
            values.reverse();
        }
        if self == Self::Floats {
            return (values.into_iter().collect(), 0);
        }
        let block = Block::new(&values, false, lost);
        (block.words.into_iter().collect(), block.weight)
    }
}
