//! Sections through the soundings before and after a patch test, where each unknown shows most.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_2;

use super::equations::{Equation, Parameters};
use super::ties::{Placed, Square};
use super::{Determination, Layout, Obstacle, Unknown};

/// Half the length of a section, in altitudes: a whole swath across the track, and less along it.
const REACH_ACROSS: f64 = 3.0;
const REACH_ALONG: f64 = 1.25;
/// A section goes through the block of this side, in altitudes, whose ties say most.
const BLOCK_SIDE: f64 = 0.5;

/// A sounding in a section.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ProfilePoint {
    /// Its place in [`Layout::passes`].
    pub pass: usize,
    /// From the middle of the section, m.
    pub distance: f64,
    /// Its depth, m.
    pub depth: f64,
}

/// A section through the soundings.
#[derive(Clone, Debug)]
pub struct Profile {
    /// What it shows best.
    pub unknown: Unknown,
    /// The head, where the unknown is an angle.
    pub head: usize,
    /// Its middle, north and east of the survey's origin, m.
    pub centre: [f64; 2],
    /// The direction in which its distances grow, rad.
    pub bearing: f64,
    /// Its width, m.
    pub width: f64,
    /// Its soundings before and after.
    pub points: [Vec<ProfilePoint>; 2],
}

/// A section, still empty, for each unknown that was determined.
pub(super) fn choose(
    equations: &[Equation],
    parameters: &Parameters<'_>,
    heads: &[[Result<Determination, Obstacle>; 4]],
) -> Vec<Profile> {
    let angles = (0..heads.len()).flat_map(|head| Unknown::ANGLES.map(|angle| (angle, head)));
    let all = angles.chain([(Unknown::Latency, 0)]);
    let determined = all.filter(|&(unknown, head)| heads[head][unknown as usize].is_ok());
    determined.filter_map(|(unknown, head)| best(equations, parameters, unknown, head)).collect()
}

fn best(
    equations: &[Equation],
    parameters: &Parameters<'_>,
    unknown: Unknown,
    head: usize,
) -> Option<Profile> {
    let layout = parameters.layout;
    let place = parameters.place_of(unknown, head);
    let information = |equation: &Equation| {
        let rate = equation.gradient.iter().find(|(own, _)| *own == place).map_or(0.0, |(_, rate)| *rate);
        equation.weight * rate * rate
    };
    let block = |equation: &Equation| {
        equation.tie.square.centre.map(|metres| (metres / (BLOCK_SIDE * layout.altitude)).floor() as i32)
    };
    let mut blocks = BTreeMap::<[i32; 2], f64>::new();
    equations
        .iter()
        .for_each(|equation| *blocks.entry(block(equation)).or_default() += information(equation));
    let (best, _) = blocks.into_iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
    let in_block = equations.iter().filter(|equation| block(equation) == best);
    let tie = &in_block.max_by(|a, b| information(a).total_cmp(&information(b)))?.tie;
    let heading = layout.passes[layout.strips[tie.sides[0].strip].pass].heading;
    let bearing = if unknown == Unknown::Roll { heading + FRAC_PI_2 } else { heading };
    let Square { centre, side } = tie.square;
    Some(Profile { unknown, head, centre, bearing, width: side / 2.0, points: Default::default() })
}

impl Profile {
    /// Takes its soundings for a `stage`: 0 before, and 1 after.
    pub(super) fn cut(&mut self, stage: usize, placed: &[Placed<'_>], layout: &Layout) {
        let reach = layout.altitude * if self.unknown == Unknown::Roll { REACH_ACROSS } else { REACH_ALONG };
        let (sin, cos) = self.bearing.sin_cos();
        let inside = placed.iter().filter_map(|placed| {
            let north = placed.position[0] - self.centre[0];
            let east = placed.position[1] - self.centre[1];
            let distance = north * cos + east * sin;
            let aside = east * cos - north * sin;
            (distance.abs() <= reach && aside.abs() <= self.width / 2.0).then(|| ProfilePoint {
                pass: layout.strips[placed.point.strip as usize].pass,
                distance,
                depth: placed.position[2],
            })
        });
        self.points[stage] = inside.collect();
    }
}
