//! The tests that take each ping as one number: for whole pings, and for sounders of one beam.

use std::ops::Range;

use super::{FEWEST_SOUNDINGS, PINGS, Tolerance};
use crate::bathymetry::GeoreferencedSwath;
use crate::statistics::quantile;

/// Soundings spread over a swath whose median range stands for it.
const RANGE_SAMPLES: usize = 9;
/// A ping is wild unless its range is within these multiples of that of the pings around.
const USUAL_RANGES: Range<f32> = 0.6..1.6;
/// A depth of one beam is a spike beyond this many times the least change between the pings around.
const TIMES_STEP: f32 = 4.0;
/// How much the seabed may rise and fall for each metre between such pings.
const RELIEF: f32 = 0.02;

/// The ping at `index` and those around it, among `count`. At the ends they are all on one side.
fn window(index: usize, count: usize) -> Range<usize> {
    let length = 2 * PINGS + 1;
    let first = index.saturating_sub(PINGS).min(count.saturating_sub(length));
    first..count.min(first + length)
}

fn usual_range(swath: &GeoreferencedSwath) -> Option<f32> {
    let count = swath.soundings.len();
    let sample = |sample: usize| swath.soundings[count * (2 * sample + 1) / (2 * RANGE_SAMPLES)].range();
    quantile(
        &mut (count >= FEWEST_SOUNDINGS).then(|| std::array::from_fn::<_, RANGE_SAMPLES, _>(sample))?,
        0.5,
    )
}

/// The pings whose usual range is far from that of most pings around them.
pub(super) fn wild_pings(swaths: &[&mut GeoreferencedSwath]) -> Vec<usize> {
    let ranges: Vec<_> = swaths.iter().map(|swath| usual_range(swath)).collect();
    let ratio = |ping: usize| {
        let mut around: Vec<f32> = ranges[window(ping, ranges.len())].iter().flatten().copied().collect();
        Some(ranges[ping].filter(|_| around.len() > PINGS)? / quantile(&mut around, 0.5)?)
    };
    (0..ranges.len())
        .filter(|&ping| ratio(ping).is_some_and(|ratio| !USUAL_RANGES.contains(&ratio)))
        .collect()
}

/// The ping and the sounding of each spike among the swaths that have one sounding.
pub(super) fn spikes_of_one_beam(
    swaths: &[&mut GeoreferencedSwath],
    tolerance: Tolerance,
) -> Vec<(usize, usize)> {
    let pings: Vec<_> = (0..swaths.len()).filter(|&ping| swaths[ping].soundings.len() == 1).collect();
    let sounding =
        |index: usize| Some(&swaths[pings[index]].soundings[0]).filter(|only| only.flags.is_clear());
    let is_spike = |index: usize| {
        let own = sounding(index)?;
        let others = window(index, pings.len()).filter(|&other| other != index).filter_map(sounding);
        let apart: Vec<_> = others.map(|other| (other.depth - own.depth) as f32).collect();
        let steps = apart.array_windows().map(|[before, after]| (after - before).abs());
        let slope = steps.reduce(f32::min).filter(|_| apart.len() > PINGS)?;
        // Two depths that agree are taken to be true.
        let nearest = apart.iter().map(|apart| apart.abs()).reduce(f32::min)?;
        let place = |index: usize| swaths[pings[index]].tangent.origin();
        let relief =
            RELIEF * place(index).rough_distance(place(if index > 0 { index - 1 } else { 1 })) as f32;
        Some(nearest > (tolerance.squared(own).sqrt() + relief).max(TIMES_STEP * slope))
    };
    (0..pings.len()).filter(|&index| is_spike(index) == Some(true)).map(|index| (pings[index], 0)).collect()
}
