//! From all that a probe logged to one descent for each time that it was lowered.

use super::samples::Sample;

/// A pause longer than this between rows may part two casts, s.
const SHORTEST_PAUSE: f64 = 59.0;
/// A pause longer than this does so wherever the probe is not in mid-water, s.
const LONGEST_PAUSE: f64 = 1800.0;
/// A probe that went down less than this was soaking, if the file has a [`REAL_DESCENT`], m.
const SOAK: f64 = 1.0;
const REAL_DESCENT: f64 = 5.0;
/// A spike leaves both of its neighbours by this many times the steps around it.
const SPIKE_RATIO: f64 = 5.0;
/// The least spike in depth, m, and in speed, m/s.
const DEPTH_SPIKE: f64 = 5.0;
const SPEED_SPIKE: f64 = 5.0;
/// A burst of up to so many speeds, which all leap by this much, m/s, within [`REAL_DESCENT`], is no layer of water.
const LONGEST_BURST: usize = 3;
const SPEED_BURST: f64 = 20.0;
/// A first sample that differs by this much, m/s, from one within [`SOAK`] of it was taken on the way in.
const ENTRY_STEP: f64 = 20.0;

fn depths(samples: &[Sample]) -> impl Iterator<Item = f64> + Clone {
    samples.iter().map(|sample| sample.point.depth)
}

/// The least and the greatest depth.
fn extent(samples: &[Sample]) -> [f64; 2] {
    depths(samples)
        .fold([f64::INFINITY, f64::NEG_INFINITY], |[top, bottom], depth| [top.min(depth), bottom.max(depth)])
}

fn span(samples: &[Sample]) -> f64 {
    let [top, bottom] = extent(samples);
    bottom - top
}

/// The most that the probe went down from any earlier depth, m.
fn descent(samples: &[Sample]) -> f64 {
    let mut top = f64::INFINITY;
    depths(samples).fold(0.0, |most, depth| {
        top = top.min(depth);
        f64::max(most, depth - top)
    })
}

/// The seconds between two samples; 0 if either has no time.
fn pause(before: &Sample, after: &Sample) -> f64 {
    before.time.zip(after.time).map_or(0.0, |(before, after)| after.since(before).abs())
}

/// Whether two samples are deep and close together, so that a leap in their times is a fault of the clock.
fn is_in_mid_water(before: &Sample, after: &Sample) -> bool {
    let [before, after] = [before, after].map(|sample| sample.point.depth);
    before.min(after) > REAL_DESCENT.max(0.9 * before.max(after))
}

/// Parts the samples where the probe was lowered anew. After a pause it may instead go on down, come up or soak.
pub(super) fn lowerings(samples: &[Sample]) -> Vec<Vec<Sample>> {
    let mut casts: Vec<Vec<Sample>> = Vec::new();
    for station in samples.chunk_by(|a, b| pause(a, b) <= LONGEST_PAUSE || is_in_mid_water(a, b)) {
        let pieces = station.chunk_by(|a, b| pause(a, b) <= SHORTEST_PAUSE);
        let least_descent = descent(station) / 2.0;
        let mut current: Vec<Sample> = Vec::new();
        // The top and the bottom of `current`.
        let mut reach = extent(&[]);
        for piece in pieces {
            let [top, bottom] = extent(piece);
            let is_anew = top < reach[0].midpoint(reach[1]) && descent(piece) > least_descent;
            if is_anew && reach[1] - reach[0] > least_descent {
                casts.push(std::mem::take(&mut current));
                reach = extent(&[]);
            }
            current.extend(piece);
            reach = [reach[0].min(top), reach[1].max(bottom)];
        }
        casts.push(current);
    }
    if casts.iter().any(|cast| span(cast) >= REAL_DESCENT) {
        casts.retain(|cast| span(cast) >= SOAK);
    }
    casts
}

/// Leaves out each sample whose `value` leaps away by over `least` and comes straight back, and notes its line.
fn despike(samples: &mut Vec<Sample>, value: fn(&Sample) -> f64, least: f64, lines: &mut Vec<usize>) {
    let values: Vec<f64> = samples.iter().map(value).collect();
    let is_spike = |at: usize| {
        let near = |offset: isize| values.get(at.checked_add_signed(offset)?);
        let (before, after) = (near(-1)?, near(1)?);
        let outer = [near(-2).map(|far| far - before), near(2).map(|far| far - after)];
        let usual = outer.into_iter().flatten().map(f64::abs).reduce(f64::max)?.max((after - before).abs());
        let leap = (values[at] - before).abs().min((values[at] - after).abs());
        Some(leap > least.max(SPIKE_RATIO * usual))
    };
    let mut at = 0;
    samples.retain(|sample| {
        let spike = is_spike(at) == Some(true);
        at += 1;
        lines.extend(spike.then_some(sample.line));
        !spike
    });
}

/// Leaves out each short run of samples whose speeds leap away and come straight back, and notes their lines.
fn remove_bursts(samples: &mut Vec<Sample>, lines: &mut Vec<usize>) {
    let is_burst = |window: &[Sample]| {
        let [far_above, above, burst @ .., below, far_below] = window else { return false };
        let step = |a: &Sample, b: &Sample| (a.point.speed - b.point.speed).abs();
        let usual = step(far_above, above).max(step(above, below)).max(step(below, far_below));
        let least = SPEED_BURST.max(SPIKE_RATIO * usual);
        below.point.depth - above.point.depth < REAL_DESCENT
            && burst.iter().all(|sample| step(sample, above).min(step(sample, below)) > least)
    };
    for length in 2..=LONGEST_BURST {
        let mut from = 0;
        while let Some(found) = samples[from..].windows(length + 4).position(is_burst) {
            from += found + 2;
            lines.extend(samples.drain(from..from + length).map(|sample| sample.line));
        }
    }
}

/// Whether the depths go back and forth in large steps, as in a table that was sorted by something else.
fn is_unordered(samples: &[Sample]) -> bool {
    let large = span(samples) / 10.0;
    let turns = samples.windows(3).filter(|run| {
        let [first, second] = [1, 2].map(|at| run[at].point.depth - run[at - 1].point.depth);
        first * second < 0.0 && first.abs().min(second.abs()) > large
    });
    turns.count() > (samples.len() / 4).max(1)
}

/// Each sample that goes beyond all before it in the direction of `sign`, with any that repeat its depth.
fn advancing<'a>(samples: impl Iterator<Item = &'a Sample>, sign: f64) -> Vec<Sample> {
    let mut furthest = f64::NEG_INFINITY;
    let mut follows = false;
    let advances = |sample: &&Sample| {
        let reach = sample.point.depth * sign;
        follows = reach > furthest || (follows && reach == furthest);
        furthest = furthest.max(reach);
        follows
    };
    samples.filter(advances).copied().collect()
}

/// The descent in samples that end at their deepest, from the top down.
///
/// Of several passages through a depth the last is taken, which leaves out the soak at the start. The first is
/// taken instead where that leaves a far smaller gap, as when the pressure dropped out.
fn descent_of(samples: &[Sample]) -> Vec<Sample> {
    let mut last_passage = advancing(samples.iter().rev(), -1.0);
    last_passage.reverse();
    let first_passage = advancing(samples.iter(), 1.0);
    let top = last_passage.first().map_or(0.0, |sample| sample.point.depth);
    let largest_gap = |samples: &[Sample]| {
        let steps = depths(samples).zip([top].into_iter().chain(depths(samples)));
        steps.fold(0.0, |gap, (below, above)| f64::max(gap, below - above))
    };
    let is_broken = largest_gap(&last_passage) > DEPTH_SPIKE.max(2.0 * largest_gap(&first_passage));
    if is_broken { first_passage } else { last_passage }
}

/// One lowering's downcast without its spikes, whose lines go to `spikes`; its upcast if that alone was logged.
pub(super) fn downcast(mut samples: Vec<Sample>, spikes: &mut Vec<usize>) -> Vec<Sample> {
    if is_unordered(&samples) {
        samples.sort_by(|a, b| a.point.depth.total_cmp(&b.point.depth));
    }
    despike(&mut samples, |sample| sample.point.depth, DEPTH_SPIKE, spikes);
    let [_, bottom] = extent(&samples);
    let Some(first) = depths(&samples).position(|depth| depth == bottom) else { return samples };
    let last = first + depths(&samples[first..]).take_while(|&depth| depth == bottom).count() - 1;
    let mut taken = descent_of(&samples[..=last]);
    if span(&taken) < span(&samples[first..]) / 2.0 {
        samples[first..].reverse();
        taken = descent_of(&samples[first..]);
    }
    despike(&mut taken, |sample| sample.point.speed, SPEED_SPIKE, spikes);
    remove_bursts(&mut taken, spikes);
    let is_entering = |pair: &&[Sample]| {
        pair[1].point.depth < SOAK && (pair[1].point.speed - pair[0].point.speed).abs() > ENTRY_STEP
    };
    let entered =
        taken.windows(2).enumerate().rfind(|(_, pair)| is_entering(pair)).map_or(0, |(at, _)| at + 1);
    taken.split_off(entered)
}
