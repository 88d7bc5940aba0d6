//! The seabed in one trace of amplitudes, and the gain below it.

use crate::statistics::quantile;

/// The seabed is the first echo that reaches this share of the strongest.
const THRESHOLD: f32 = 0.35;
/// The strongest echo must be this many times the level of the quietest quarter of the trace.
const PROMINENCE: f32 = 6.0;
/// The most that a gain adds to one part of a trace over another, dB.
const MOST_GAIN: f64 = 40.0;

/// The mean of the samples within `reach` of each.
fn smoothed(samples: &[f32], reach: usize) -> Vec<f32> {
    let mut sums = Vec::with_capacity(samples.len() + 1);
    sums.push(0.0);
    samples.iter().for_each(|&sample| sums.push(sums[sums.len() - 1] + f64::from(sample)));
    let mean = |at: usize| {
        let from = at.saturating_sub(reach);
        let to = (at + reach + 1).min(samples.len());
        ((sums[to] - sums[from]) / (to - from) as f64) as f32
    };
    (0..samples.len()).map(mean).collect()
}

/// How many samples into the trace the echo of the seabed rises, if one stands out. A trace that begins `at_sonar`
/// begins with the ringing of the transducer, which is passed over.
pub fn first_return(amplitudes: &[f32], at_sonar: bool) -> Option<f64> {
    let level = smoothed(amplitudes, 1 + amplitudes.len() / 2000);
    let quiet = quantile(&mut level.iter().copied().step_by(4).collect::<Vec<_>>(), 0.25)?;
    let peak = |from: usize| level[from..].iter().copied().fold(0.0, f32::max);
    let mut start = 0;
    if at_sonar {
        // The ringing has ended where the trace falls well under all that follows its very beginning.
        start = level.len() / 100;
        let ended = THRESHOLD / 2.0 * peak(level.len() / 16);
        start += level[start..].iter().position(|&value| value < ended)?;
    }
    let peak = Some(peak(start)).filter(|&peak| peak > PROMINENCE * quiet)?;
    Some((start + level[start..].iter().position(|&value| value >= THRESHOLD * peak)?) as f64 + 0.5)
}

/// How many decibels the background of a trace falls in one sample, below the `seabed`.
pub fn decay(amplitudes: &[f32], seabed: f64) -> Option<f64> {
    let below = amplitudes.get(seabed as usize..).filter(|below| below.len() >= 32)?;
    let quarter = below.len() / 4;
    let level = |part: usize| quantile(&mut below[part * quarter..][..quarter].to_vec(), 0.5).map(f64::from);
    Some(20.0 * (level(0)? / level(3)?).log10() / (3 * quarter) as f64).filter(|rate| rate.is_finite())
}

/// Adds `rate` decibels for each sample below the `seabed`.
pub fn gain_from_seabed(amplitudes: &mut [f32], seabed: f64, rate: f64) {
    let step = 10f64.powf(rate / 20.0);
    let most = 10f64.powf(MOST_GAIN / 20.0);
    let mut gain = 1.0;
    for amplitude in amplitudes.iter_mut().skip(seabed.ceil() as usize) {
        gain = (gain * step).min(most);
        *amplitude *= gain as f32;
    }
}

/// Divides each sample by the mean of the eighth of the trace around it. The water above the `seabed` has the
/// seabed's gain, so that it stays quiet.
pub fn automatic_gain(amplitudes: &mut [f32], seabed: Option<f64>) {
    let level = smoothed(amplitudes, (amplitudes.len() / 16).max(8));
    let strongest = level.iter().copied().fold(0.0, f32::max);
    let least = (strongest / 10f32.powf(MOST_GAIN as f32 / 20.0)).max(f32::MIN_POSITIVE);
    let seabed = seabed.map_or(0, |seabed| seabed as usize).min(level.len().saturating_sub(1));
    for (at, amplitude) in amplitudes.iter_mut().enumerate() {
        *amplitude /= level[at.max(seabed)].max(least);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Ringing that is louder than the seabed at sample 400, and sediment that takes 0.05 dB a sample.
    fn trace() -> Vec<f32> {
        let at = |at: f32| match at {
            ..400.0 => 1.0 + 9000.0 * (-at / 10.0).exp(),
            _ => 1000.0 * 10f32.powf(-0.05 * (at - 400.0) / 20.0),
        };
        (0..1000).map(|sample| at(sample as f32)).collect()
    }

    #[test]
    fn the_seabed_is_found_behind_the_ringing_and_not_in_noise() {
        assert!((first_return(&trace(), true).unwrap() - 400.0).abs() <= 0.5);
        let mut random = fastrand::Rng::with_seed(1);
        let noise: Vec<_> = (0..1000).map(|_| (-random.f32().ln()).sqrt()).collect();
        for nothing in [&noise[..], &[0.0; 50], &[]] {
            assert_eq!([first_return(nothing, true), first_return(nothing, false)], [None; 2]);
        }
    }

    #[test]
    fn the_measured_decay_undoes_itself() {
        let mut trace = trace();
        let rate = decay(&trace, 400.0).unwrap();
        assert!((rate - 0.05).abs() < 1e-4);
        gain_from_seabed(&mut trace, 400.0, rate);
        assert!(trace[400..].iter().all(|value| (value - 1000.0).abs() < 10.0));
        assert_eq!(trace[399], 1.0);
    }

    #[test]
    fn automatic_gain_levels_the_sediment_and_leaves_the_water_quiet() {
        let mut trace = trace();
        automatic_gain(&mut trace, Some(400.0));
        assert!(trace[470..930].iter().all(|value| (value - 1.0).abs() < 0.05));
        assert!(trace[200..400].iter().all(|&value| value < 0.01));
    }
}
