//! Flags spikes and keeps structures.
//!
//! A sounding is in doubt when it lies further from the median of its neighbours in the swath than their
//! scatter explains. It is kept all the same if other soundings nearby, in its own ping or those around it,
//! lie close to it in three dimensions. A mast is hit by several beams or pings; a spike is alone.

use super::{Flags, GeoreferencedSwath, Sounding};
use crate::statistics::quantile;

/// Pings on each side that can bear a sounding out.
const PINGS: usize = 2;
/// Soundings on each side, in each of those pings, that can.
const BEAMS: usize = 6;
/// How many of them it takes.
const WITNESSES: usize = 2;
/// Soundings that share one estimate of scatter.
const BLOCK: usize = 32;
/// A sounding is in doubt beyond this many times the mean scatter, and this fraction of its range.
const DOUBT: (f32, f32) = (8.0, 0.004);

#[inline]
fn median_of_five([a, b, c, d, e]: [f32; 5]) -> f32 {
    // Plain comparisons, which compile to single instructions; `f32::min` must also handle NaN.
    let (min, max) = (|a: f32, b: f32| if a < b { a } else { b }, |a: f32, b: f32| if a > b { a } else { b });
    let (low, high) = (max(min(a, b), min(c, d)), min(max(a, b), max(c, d)));
    max(min(e, low), min(high, max(e, low)))
}

/// Sets [`Flags::OUTLIER`] in consecutive pings of one head.
pub fn flag_outliers(pings: &mut [&mut GeoreferencedSwath]) {
    flag_wild_pings(pings);
    let (mut work, mut doubtful, mut found) = (Work::default(), Vec::new(), Vec::new());
    for (index, ping) in pings.iter().enumerate() {
        if ping.soundings.len() >= 5 {
            work.doubts(ping.soundings.iter(), &mut doubtful);
            let alone = doubtful.iter().filter(|&&(at, residual)| !is_borne_out(pings, index, at, residual));
            found.extend(alone.map(|&(at, _)| (index, at)));
        }
    }
    // A single beam has its neighbours along the track.
    let single: Vec<_> = (0..pings.len()).filter(|&index| pings[index].soundings.len() == 1).collect();
    work.doubts(single.iter().map(|&index| &pings[index].soundings[0]), &mut doubtful);
    found.extend(doubtful.iter().map(|&(at, _)| (single[at], 0)));
    for (index, at) in found {
        pings[index].soundings[at].flags.set(Flags::OUTLIER, true);
    }
}

/// Flags whole pings whose usual range is far from that of most pings around them.
fn flag_wild_pings(pings: &mut [&mut GeoreferencedSwath]) {
    let usual = |ping: &&mut GeoreferencedSwath| {
        let (count, mut ranges) = (ping.soundings.len(), [0.0; 9]);
        for (k, range) in ranges.iter_mut().enumerate() {
            *range = ping.soundings.get(count * (2 * k + 1) / 18).filter(|_| count >= 5)?.range();
        }
        quantile(&mut ranges, 0.5)
    };
    let ranges: Vec<_> = pings.iter().map(usual).collect();
    for (index, ping) in pings.iter_mut().enumerate() {
        let first = index.saturating_sub(PINGS).min(ranges.len().saturating_sub(2 * PINGS + 1));
        let mut around: Vec<f32> = ranges[first..].iter().take(2 * PINGS + 1).flatten().copied().collect();
        if let (Some(own), true, Some(usual)) = (ranges[index], around.len() >= 3, quantile(&mut around, 0.5))
            && !(0.6..1.6).contains(&(own / usual))
        {
            ping.soundings.iter_mut().for_each(|sounding| sounding.flags.set(Flags::OUTLIER, true));
        }
    }
}

#[derive(Default)]
struct Work {
    /// The unflagged soundings: their places in the row, their depths and their squared ranges.
    places: Vec<u32>,
    depths: Vec<f32>,
    ranges: Vec<f32>,
    residuals: Vec<f32>,
}

impl Work {
    /// The places in `row` of the soundings that are in doubt, with how far each is below the median.
    fn doubts<'a>(&mut self, row: impl ExactSizeIterator<Item = &'a Sounding>, out: &mut Vec<(usize, f32)>) {
        let Self { places, depths, ranges, residuals } = self;
        out.clear();
        residuals.clear();
        places.resize(row.len(), 0);
        [&mut *depths, ranges].into_iter().for_each(|values| values.resize(row.len(), 0.0));
        let (mut count, (places, depths, ranges)) = (0, (&mut places[..], &mut depths[..], &mut ranges[..]));
        for (place, sounding) in row.enumerate() {
            (places[count], depths[count]) = (place as u32, sounding.depth as f32);
            ranges[count] = sounding.across.powi(2) + sounding.below.powi(2);
            count += usize::from(sounding.flags.is_clear());
        }
        let depths = &depths[..count];
        let (Some(&head), Some(&tail)) = (depths.first_chunk::<5>(), depths.last_chunk::<5>()) else {
            return;
        };
        // At each end the median is continued along the slope of the five soundings there.
        let end = |five: [f32; 5], own: usize| {
            let slope = median_of_five(
                [0, 1, 2, 3, 4]
                    .map(|i| if i < 4 { five[i + 1] - five[i] } else { (five[4] - five[0]) / 4.0 }),
            );
            five[own] - median_of_five([0, 1, 2, 3, 4].map(|i| five[i] + slope * (own as f32 - i as f32)))
        };
        residuals.extend([end(head, 0), end(head, 1)]);
        residuals.extend(depths.array_windows().map(|&five| five[2] - median_of_five(five)));
        residuals.extend([end(tail, 3), end(tail, 4)]);
        let past_floor = |residual: f32, range: f32| residual.powi(2) > DOUBT.1.powi(2) * range;
        for start in (0..residuals.len()).step_by(BLOCK) {
            let block = start..residuals.len().min(start + BLOCK);
            let pairs = residuals[block.clone()].iter().zip(&ranges[block.clone()]);
            if !pairs.fold(false, |any, (&residual, &range)| any | past_floor(residual, range)) {
                continue;
            }
            // The mean of the smaller residuals, so that the spikes themselves do not count as scatter.
            let wide = &residuals[block.end.saturating_sub(BLOCK)..block.end];
            let (mut sorted, count) = ([0f32; BLOCK], wide.len());
            sorted.iter_mut().zip(wide).for_each(|(size, residual)| *size = residual.abs());
            let kept = count * 7 / 8 - usize::from(count < 8);
            sorted[..count].select_nth_unstable_by_key(kept, |residual| residual.to_bits());
            let scatter = 1.4 * sorted[..kept].iter().sum::<f32>() / kept as f32;
            let doubtful = block
                .filter(|&i| past_floor(residuals[i], ranges[i]) && residuals[i].abs() > DOUBT.0 * scatter);
            out.extend(doubtful.map(|i| (places[i] as usize, residuals[i])));
        }
    }
}

/// Whether enough soundings lie near the one at `at` in ping `index`, which is `residual` below its neighbours.
fn is_borne_out(pings: &[&mut GeoreferencedSwath], index: usize, at: usize, residual: f32) -> bool {
    let (ping, own) = (&pings[index], &pings[index].soundings[at]);
    // The angle between beams, times the range, is how far apart their hits are.
    let (first, last) = (at.saturating_sub(2), (at + 2).min(ping.soundings.len() - 1));
    let beam = (ping.soundings[last].angle() - ping.soundings[first].angle()).abs() / (last - first) as f32;
    let spacing = beam.max(0.004) * own.range();
    // Hits on an upright face lie far apart in depth. A hollow is no danger, so it gets no such allowance.
    let (beams, rise) = if residual < 0.0 { (BEAMS, 5.0 * spacing) } else { (1, spacing) };
    let rise = rise.min(0.5 * residual.abs());
    let (sine, cosine) = (ping.heading as f32).sin_cos();
    let mut witnesses = 0;
    for (place, other) in pings.iter().enumerate().take(index + PINGS + 1).skip(index.saturating_sub(PINGS)) {
        let [north, east] = ping.tangent.offset(other.tangent.origin()).map(|metres| metres as f32);
        let middle = match other.soundings.get(at) {
            Some(same) if same.beam == own.beam => at,
            _ => other.soundings.partition_point(|sounding| sounding.beam < own.beam),
        };
        let near = |&(other_at, sounding): &(usize, &Sounding)| {
            let aside =
                (sounding.east + east - own.east) * cosine - (sounding.north + north - own.north) * sine;
            let close = aside.abs() <= 1.5 * spacing && ((sounding.depth - own.depth) as f32).abs() <= rise;
            close && sounding.flags.is_clear() && (place, other_at) != (index, at)
        };
        let around =
            other.soundings.iter().enumerate().take(middle + beams + 1).skip(middle.saturating_sub(beams));
        witnesses += around.filter(near).count();
    }
    witnesses >= WITNESSES
}
