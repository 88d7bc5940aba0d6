//! Rays through water whose speed of sound changes linearly between the points of a profile.

use swathe_model::{NOMINAL_SOUND_SPEED, ProfilePoint};

/// A layer, which reaches from its top to that of the next.
#[derive(Clone, Copy, Debug)]
struct Layer {
    top: f64,
    bottom: f64,
    speed: f64,
    gradient: f64,
}

/// The water. Its speed is constant above the first point and below the last.
#[derive(Clone, Debug)]
pub(crate) struct Water(Vec<Layer>);

/// The way of a ray between two depths.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Path {
    /// Level distance, m.
    pub reach: f64,
    /// One-way time, s.
    pub time: f64,
    /// The derivative of the reach by the slowness.
    pub spread: f64,
}

impl Water {
    pub fn new(profile: &[ProfilePoint]) -> Self {
        let mut points = profile.to_vec();
        points.sort_by(|a, b| a.depth.total_cmp(&b.depth));
        points.dedup_by_key(|point| point.depth);
        let mut above =
            ProfilePoint { depth: -1e5, speed: points.first().map_or(NOMINAL_SOUND_SPEED, |p| p.speed) };
        points.push(ProfilePoint { depth: 1e5, speed: points.last().unwrap_or(&above).speed });
        let layers = points.into_iter().map(|below| {
            let ProfilePoint { depth: top, speed } = std::mem::replace(&mut above, below);
            Layer { top, bottom: below.depth, speed, gradient: (below.speed - speed) / (below.depth - top) }
        });
        Self(layers.collect())
    }

    #[inline]
    fn below(&self, depth: f64) -> &[Layer] {
        &self.0[self.0.partition_point(|layer| layer.bottom <= depth).min(self.0.len() - 1)..]
    }

    #[inline]
    pub fn speed(&self, depth: f64) -> f64 {
        let layer = &self.below(depth)[0];
        layer.speed + layer.gradient * (depth - layer.top)
    }

    /// Follows the ray of a level `slowness` (the sine of its angle from the vertical over the speed) down from
    /// one depth to another. `None` if it turns up first.
    #[inline]
    pub fn descend(&self, slowness: f64, from: f64, to: f64) -> Option<Path> {
        let squared = slowness * slowness;
        let mut path = Path::default();
        let (mut depth, mut c0) = (from, self.speed(from));
        let mut cos0 = (1.0 - squared * c0 * c0).sqrt();
        for layer in self.below(from) {
            let bottom = layer.bottom.min(to);
            let c1 = layer.speed + layer.gradient * (bottom - layer.top);
            let cos1 = (1.0 - squared * c1 * c1).sqrt();
            // The arc of a circle, written so that neither a vertical ray nor a gradient of zero divides by zero.
            let run = (bottom - depth) * (c0 + c1) / (cos0 + cos1);
            let chord = run * (1.0 + cos0 * cos1) / (c0 * c0 + c1 * c1 * cos0 * cos0);
            let bend = chord * layer.gradient;
            path.time += chord
                * if bend.abs() < 0.03 {
                    1.0 + bend * bend * (1.0 / 3.0 + 0.2 * bend * bend)
                } else {
                    bend.atanh() / bend
                };
            path.reach += run * slowness;
            path.spread += run / (cos0 * cos1);
            if to <= layer.bottom {
                break;
            }
            (depth, c0, cos0) = (bottom, c1, cos1);
        }
        path.time.is_finite().then_some(path)
    }

    /// The slowness and time of the ray that covers `reach` between two depths, from a guess of the slowness.
    #[inline]
    pub fn connect(&self, reach: f64, from: f64, to: f64, mut slowness: f64) -> Option<(f64, f64)> {
        for _ in 0..30 {
            let Some(path) = self.descend(slowness, from, to) else {
                slowness *= 0.99;
                continue;
            };
            let miss = reach - path.reach;
            let better = slowness + miss / path.spread;
            if miss.abs() < 2e-4 * (to - from) {
                // Time grows with reach at the rate of the slowness.
                return Some((better, path.time + miss * (slowness + better) / 2.0));
            }
            slowness = better;
        }
        None
    }
}
