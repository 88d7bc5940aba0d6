//! One swath seen from astern, cut into runs at its jumps in depth.

use std::ops::Range;

use super::{FEWEST_SOUNDINGS, Tolerance};
use crate::bathymetry::Sounding;

/// Beams are taken to be at least this far apart, rad. Closer ones overlap.
const LEAST_BEAM_ANGLE: f32 = 0.004;
/// The steepest slope that goes on without a jump, in depth for each beam spacing.
const STEEPEST: f32 = 2.0;
/// The bends of a swath that show how noisy it is.
const NOISE_SAMPLES: usize = 48;
/// The tolerance is at least this many times the bend that a third of a swath stays within: five standard
/// deviations of white noise. The lowest third is the seabed's, even where a school fills half of the swath.
const TIMES_LOW_BEND: f32 = 4.7;
/// Bends on each side of a sounding that show the noise around it.
const LOCAL_BENDS: usize = 16;
/// The tolerance there is at least this many times their median: four standard deviations.
const TIMES_MEDIAN_BEND: f32 = 2.4;
/// How many tolerances a sounding must stand out by for its own swath alone to condemn it.
const SPIKE: f32 = 2.0;
/// A run of this many soundings is a surface.
const SURFACE: usize = 12;

/// An unflagged sounding.
#[derive(Clone, Copy)]
pub(super) struct Point {
    /// Its place in the swath.
    pub sounding: u32,
    pub depth: f32,
    pub across: f32,
    pub below: f32,
    /// The least difference in depth that counts here, m.
    pub tolerance: f32,
    /// It is the first of a run, but not of the swath.
    pub follows_jump: bool,
}

impl Point {
    pub fn range(&self) -> f32 {
        (self.across.powi(2) + self.below.powi(2)).sqrt()
    }

    /// The sine of the angle from its ray to starboard to the point at `across` and `below`, times both ranges.
    #[inline]
    pub fn turn_to(&self, across: f32, below: f32) -> f32 {
        across * self.below - self.across * below
    }
}

/// The unflagged soundings of a swath, from port to starboard.
pub(super) struct Profile {
    pub points: Vec<Point>,
    /// The stretches between jumps, in order.
    pub runs: Vec<Range<usize>>,
}

/// The value that `share` of `values`, which have no sign, stay within.
fn within(values: &mut [f32], share: f32) -> f32 {
    let rank = (values.len() as f32 * share) as usize;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by_key(rank, |value| value.to_bits()).1 }
}

impl Profile {
    pub fn new(soundings: &[Sounding], tolerance: Tolerance) -> Self {
        let mut points = Vec::with_capacity(soundings.len());
        let clear = soundings.iter().zip(0..).filter(|(sounding, _)| sounding.flags.is_clear());
        points.extend(clear.map(|(sounding, place)| Point {
            sounding: place,
            depth: sounding.depth as f32,
            across: sounding.across,
            below: sounding.below,
            tolerance: tolerance.squared(sounding).sqrt(),
            follows_jump: false,
        }));
        if points.len() < FEWEST_SOUNDINGS {
            return Self { points: Vec::new(), runs: Vec::new() };
        }
        if points[0].across > points[points.len() - 1].across {
            points.reverse();
        }
        let mut profile = Self { points, runs: Vec::new() };
        profile.allow_for_noise();
        profile.cut();
        profile
    }

    /// The second difference of depth at a point that has two neighbours, without its sign.
    fn bend(&self, place: usize) -> f32 {
        let [before, own, after] = [place - 1, place, place + 1].map(|place| self.points[place].depth);
        ((before - own) + (after - own)).abs()
    }

    /// Widens the tolerances of a swath that is noisier than its uncertainties say.
    fn allow_for_noise(&mut self) {
        let inner = self.points.len() - 2;
        let count = inner.min(NOISE_SAMPLES);
        let mut bends = [0.0; NOISE_SAMPLES];
        for (sample, bend) in bends[..count].iter_mut().enumerate() {
            let place = 1 + sample * inner / count;
            *bend = self.bend(place) / self.points[place].tolerance;
        }
        // One spike bends three points, so fewer than this cannot tell it from noise.
        let factor = if count >= 5 { TIMES_LOW_BEND * within(&mut bends[..count], 1.0 / 3.0) } else { 0.0 };
        if factor > 1.0 {
            self.points.iter_mut().for_each(|point| point.tolerance *= factor);
        }
    }

    /// The change in depth from the point before `place`.
    fn step(&self, place: usize) -> f32 {
        self.points[place].depth - self.points[place - 1].depth
    }

    /// Whether the step to `place` is more than the slope around it explains.
    fn is_jump(&self, place: usize) -> bool {
        let first = place.saturating_sub(2).clamp(1, self.points.len().saturating_sub(5).max(1));
        let mut steps = [0, 1, 2, 3, 4].map(|more| self.step((first + more).min(self.points.len() - 1)));
        steps.sort_unstable_by(f32::total_cmp);
        let steepest = STEEPEST * self.spacing(place);
        (self.step(place) - steps[2].max(-steepest).min(steepest)).abs() > self.points[place].tolerance
    }

    fn cut(&mut self) {
        let mut start = 0;
        for place in 1..self.points.len() {
            if self.step(place).abs() > self.points[place].tolerance && self.is_jump(place) {
                self.points[place].follows_jump = true;
                self.runs.push(start..place);
                start = place;
            }
        }
        self.runs.push(start..self.points.len());
    }

    /// The change in depth into the run that starts at `place`, if one does.
    pub fn jump_into(&self, place: usize) -> Option<f32> {
        self.points.get(place).filter(|point| point.follows_jump).map(|_| self.step(place))
    }

    /// Whether a run is one or two soundings, far shoaler or deeper than all that it borders on.
    pub fn is_spike(&self, run: &Range<usize>) -> bool {
        let is_far = |jump: f32| jump.abs() > SPIKE * self.local_tolerance(run.start);
        match (self.jump_into(run.start), self.jump_into(run.end)) {
            _ if run.len() > 2 => false,
            (Some(into), Some(out)) => into * out < 0.0 && is_far(into) && is_far(out),
            (into, out) => into.or(out).is_some_and(is_far),
        }
    }

    /// Whether the point at `place` is in a run that is long enough to be a surface.
    pub fn is_on_surface(&self, place: usize) -> bool {
        self.runs[self.runs.partition_point(|run| run.end <= place)].len() >= SURFACE
    }

    /// The depth of the nearest surface on each side of `place`, or its own if it is on one.
    pub fn surfaces_beside(&self, place: usize) -> impl Iterator<Item = f32> {
        let (port, starboard) = self.runs.split_at(self.runs.partition_point(|run| run.start <= place));
        let before = port.iter().rfind(|run| run.len() >= SURFACE).map(|run| place.min(run.end - 1));
        let after = starboard.iter().find(|run| run.len() >= SURFACE).map(|run| run.start);
        [before, after].into_iter().flatten().map(|place| self.points[place].depth)
    }

    /// Whether the point at `place` is no deeper than the surface to one side of it, but not on that.
    pub fn is_among_surfaces(&self, place: usize) -> bool {
        let own = &self.points[place];
        !self.is_on_surface(place)
            && self.surfaces_beside(place).any(|depth| own.depth <= depth + own.tolerance)
    }

    /// The points within `reach` places of `place`.
    pub fn near(&self, place: usize, reach: usize) -> Range<usize> {
        place.saturating_sub(reach)..self.points.len().min(place + reach + 1)
    }

    /// How far apart the beams are at the range of the point at `place`, m.
    pub fn spacing(&self, place: usize) -> f32 {
        let near = self.near(place, 2);
        let first = &self.points[near.start];
        let last = &self.points[near.end - 1];
        let sine = first.turn_to(last.across, last.below).abs() / (first.range() * last.range());
        (sine / (near.len() - 1) as f32).max(LEAST_BEAM_ANGLE) * self.points[place].range()
    }

    /// The tolerance at `place`, widened if that part of the swath is noisy.
    pub fn local_tolerance(&self, place: usize) -> f32 {
        let near = self.near(place, LOCAL_BENDS + 1);
        let inner = near.start + 1..near.end - 1;
        let mut bends = [0.0; 2 * LOCAL_BENDS + 1];
        let bends = &mut bends[..inner.len()];
        bends.iter_mut().zip(inner).for_each(|(bend, place)| *bend = self.bend(place));
        let noise = if bends.len() > LOCAL_BENDS { TIMES_MEDIAN_BEND * within(bends, 0.5) } else { 0.0 };
        self.points[place].tolerance.max(noise)
    }

    /// The place of the ray that passes nearest to the point at `across` and `below`; `None` if there are no rays.
    /// The search starts around the place `likely`.
    pub fn ray_towards(&self, across: f32, below: f32, likely: usize) -> Option<usize> {
        const AROUND: usize = 4;
        let is_to_port = |point: &Point| point.turn_to(across, below) > 0.0;
        let near = self.near(likely.min(self.points.len()), AROUND);
        let after = match self.points[near.clone()].iter().filter(|point| is_to_port(point)).count() {
            to_port if (1..near.len()).contains(&to_port) => near.start + to_port,
            _ => self.points.partition_point(is_to_port),
        };
        let miss =
            |place: &usize| self.points[*place].turn_to(across, below).abs() / self.points[*place].range();
        (after.saturating_sub(1)..self.points.len().min(after + 1)).min_by(|a, b| miss(a).total_cmp(&miss(b)))
    }
}
