//! Samples as the unsigned integers that 7k stores.

use swathe_format::Losses;
use swathe_wire::Samples;

/// The scale of one channel. It is chosen once, so that brightness stays comparable from ping to ping.
#[derive(Default)]
pub(super) struct Levels {
    factor: Option<f32>,
}

impl Levels {
    /// Whole numbers are kept as they are. Anything else is scaled by the power of two that takes the first
    /// echo's peak to 22 bits, which leaves 60 dB for stronger ones.
    pub fn store(&mut self, values: &[f32], lost: &mut Losses) -> Samples<'static> {
        const MOST: f32 = u32::MAX as f32;
        let peak = values.iter().copied().filter(|value| value.is_finite()).fold(0.0, f32::max);
        let whole = || values.iter().all(|&value| value as u32 as f32 == value);
        if self.factor.is_none() && peak > 0.0 {
            let exponent = (22.0 - peak.log2().ceil()).clamp(-120.0, 120.0);
            self.factor = Some(if whole() { 1.0 } else { exponent.exp2() });
        }
        let factor = self.factor.unwrap_or(1.0);
        if factor != 1.0 {
            lost.add("the absolute level of samples: each channel is scaled by a constant");
        } else if !whole() {
            lost.add("the fractions of samples");
        }
        if peak * factor > MOST {
            lost.add("the peaks of samples that are 60 dB above those of the first ping");
        }
        let rounded = values.iter().map(|value| (f64::from(value * factor) + 0.5) as u32);
        if peak * factor < 65535.5 {
            rounded.map(|value| value.min(65535) as u16).collect()
        } else {
            rounded.collect()
        }
    }
}
