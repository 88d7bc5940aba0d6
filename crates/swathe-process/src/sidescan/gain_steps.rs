//! Finds where the gain of a sonar was changed within a line.
//!
//! A change of gain comes between two pings, is the same on both sides and at every range, and lasts. A change of
//! seabed reaches one part of the swath after another.

use super::bottom::SEGMENTS;
use super::{OCTAVE_DB, PingSummary, middle};

/// The pings on each side of a step whose levels are compared.
const COMPARED: usize = 5;
/// The least step that is followed, and the greatest, in factors of two.
const LEAST_STEP: f32 = 1.0 / OCTAVE_DB;
const GREATEST_STEP: f32 = 30.0 / OCTAVE_DB;
/// This share of the parts of the range must be within this share of the step.
const UNANIMITY: f32 = 0.8;
const TOLERANCE: f32 = 0.4;
/// There must be this many parts with seabed in them.
const FEWEST_SEGMENTS: usize = 4;
/// This share of the step must come between two neighbouring pings.
const SUDDEN: f32 = 0.5;
/// Pings whose ranges differ by more than this share have different settings, each with a level of its own.
const SAME_RANGE: f32 = 0.1;

/// The gain of each ping over the median of the line, in factors of two.
pub(super) fn follow(pings: &[PingSummary], altitudes: &[f32]) -> Vec<f32> {
    let overall = |ping: &PingSummary| {
        let levels = ping.segments.iter().flatten().flatten();
        levels.clone().sum::<f32>() / levels.count().max(1) as f32
    };
    let overall: Vec<_> = pings.iter().map(overall).collect();
    let jump = |at: usize| overall[at] - overall[at - 1];
    let mut gains = vec![0.0; pings.len()];
    let mut resume = 0;
    for at in 1..pings.len() {
        gains[at] = gains[at - 1];
        if at >= resume
            && jump(at).abs() >= SUDDEN * LEAST_STEP
            && let Some(step) = step_at(pings, at, altitudes[at]).filter(|step| jump(at) / step >= SUDDEN)
        {
            gains[at] += step;
            // The next few pings would show the same step again.
            resume = at + COMPARED;
        }
    }
    let usual = middle(&mut gains.clone()).unwrap_or(0.0);
    gains.into_iter().map(|gain| (gain - usual).clamp(-GREATEST_STEP, GREATEST_STEP)).collect()
}

/// The step from the pings before `at` to those from it on, if all parts of the range agree on one.
fn step_at(pings: &[PingSummary], at: usize, altitude: f32) -> Option<f32> {
    let near = pings.get(at.checked_sub(COMPARED)?..at + COMPARED)?;
    let range = pings[at].range;
    if near.iter().any(|ping| (ping.range - range).abs() > SAME_RANGE * range) {
        return None;
    }
    let water = (altitude / range * SEGMENTS as f32).ceil() as usize;
    let level = |pings: &[PingSummary], side: usize, part: usize| {
        let mut levels = [0.0; COMPARED];
        for (level, ping) in levels.iter_mut().zip(pings) {
            *level = ping.segments[side]?[part];
        }
        middle(&mut levels)
    };
    let parts = [0, 1].into_iter().flat_map(|side| (water..SEGMENTS).map(move |part| (side, part)));
    let (before, after) = near.split_at(COMPARED);
    let mut steps: Vec<_> = parts
        .filter_map(|(side, part)| Some(level(after, side, part)? - level(before, side, part)?))
        .collect();
    let step = middle(&mut steps).filter(|step| (LEAST_STEP..GREATEST_STEP).contains(&step.abs()))?;
    let agreeing = steps.iter().filter(|own| (*own - step).abs() <= TOLERANCE * step.abs()).count();
    (steps.len() >= FEWEST_SEGMENTS && agreeing as f32 >= UNANIMITY * steps.len() as f32).then_some(step)
}
