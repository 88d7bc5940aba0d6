//! How samples are stored.

use swathe_format::Losses;
use swathe_model::{ChannelKind, Scale, Signal, Trace};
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

/// The samples as XTF means them: in proportion to pressure, with no imaginary part, and for side-scan without
/// a sign.
fn amplitudes(trace: &Trace, lost: &mut Losses) -> Vec<f32> {
    let mut values = trace.samples.clone();
    if trace.signal == Signal::Analytic {
        lost.add("the phase of analytic samples");
        values.iter_mut().zip(&trace.imaginary).for_each(|(real, imaginary)| *real = real.hypot(*imaginary));
    } else if trace.signal == Signal::Bipolar && trace.channel.kind.is_side_scan() {
        lost.add("the sign of side-scan samples");
        values.iter_mut().for_each(|value| *value = value.abs());
    }
    match trace.scale {
        Scale::Linear => {}
        Scale::Decibel => values.iter_mut().for_each(|level| *level = 10f32.powf(*level / 20.0)),
        _ => lost.add("that samples are compressed"),
    }
    values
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
        let mut weight = 0;
        if !values.iter().fold(true, |all, &value| all & is_word(value)) {
            let peak = values.iter().copied().filter(|value| value.is_finite()).fold(0.0, f32::max);
            weight = (f32::from(u16::MAX) / peak).log2().floor().clamp(-64.0, 64.0) as i16;
            let scale = 2f32.powi(weight.into());
            values.iter_mut().for_each(|value| *value *= scale);
            if !values.iter().all(|&value| is_word(value)) {
                lost.add("the precision of samples beyond 16 bits");
            }
        }
        (values.into_iter().map(|value| (value + 0.5) as u16).collect(), weight)
    }
}
