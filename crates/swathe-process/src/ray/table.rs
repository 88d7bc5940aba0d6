//! Rays looked up in tables, so that their cost does not depend on the number of layers.
//!
//! A table holds exact rays from one whole depth, over one octave of travel time. Between its rays the
//! interpolation is cubic in the tangent of half the angle, and along them it is cubic in time. The thin layer
//! between the sonar and the whole depth is crossed in a straight line. Rays that come near the horizontal
//! are traced exactly instead. A table depends on nothing but its key, so no result depends on which
//! tables happen to be at hand.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::Layers;
use crate::lanes::{self, LANES, Lanes};

/// Rays from the vertical to the horizontal.
const RAYS: usize = 128;
/// Steps in an octave of time.
const STEPS: usize = 32;
/// The bits of a time that say where it lies within its step.
const WITHIN_STEP: u32 = 52 - STEPS.ilog2();
/// The cosine of the flattest ray that is looked up: 80 degrees.
const FLATTEST: f64 = 0.17;
/// The first octave starts at 2^-12 s, and the last ends at 16 s.
const FIRST_OCTAVE: i64 = -12;
const OCTAVES: usize = 16;
const MOST_TABLES: usize = 48;
/// From here on every number is whole: 2^52.
const WHOLE: f64 = (1u64 << 52) as f64;

/// Distance, depth, and how much each changes over a step; for each step, for each ray from the one before
/// the vertical.
type Table = [[[f64; 4]; RAYS + 3]; STEPS + 1];

/// A profile with its tables, shared by all threads.
pub struct Tracer {
    layers: Layers,
    tables: Mutex<HashMap<(i32, usize), Arc<Table>>>,
}

impl Tracer {
    /// A tracer with no tables yet.
    pub fn new(layers: Layers) -> Self {
        Self { layers, tables: Mutex::default() }
    }

    /// The profile.
    pub fn layers(&self) -> &Layers {
        &self.layers
    }

    /// The rays from a sonar at `depth`.
    pub fn fan(&self, depth: f64) -> Fan<'_> {
        let start = depth.round();
        Fan {
            tracer: self,
            depth,
            start,
            top: TopLayer {
                thickness: start - depth,
                mean_speed: self.layers.mean_speed(depth, start),
                last_speed: self.layers.speed_at(start),
            },
            tables: Default::default(),
        }
    }

    #[cold]
    fn table(&self, start: f64, octave: usize) -> Arc<Table> {
        let mut tables = self.tables.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (start as i32, octave);
        if tables.len() >= MOST_TABLES && !tables.contains_key(&key) {
            tables.clear();
        }
        Arc::clone(tables.entry(key).or_insert_with(|| self.build(start, octave)))
    }

    fn build(&self, start: f64, octave: usize) -> Arc<Table> {
        let step = 2f64.powi((FIRST_OCTAVE + octave as i64) as i32) / STEPS as f64;
        let mut table: Table = [[[f64::NAN; 4]; RAYS + 3]; STEPS + 1];
        for index in 0..RAYS {
            let half = index as f64 / RAYS as f64;
            let sine = 2.0 * half / (1.0 + half * half);
            let mut ray = self.layers.launch(start, sine / self.layers.speed_at(start), false);
            for (nodes, count) in table.iter_mut().zip(STEPS..) {
                if self.layers.advance(&mut ray, count as f64 * step).is_none_or(|least| least < FLATTEST) {
                    break;
                }
                let run = ray.speed * step;
                nodes[index + 1] =
                    [ray.distance, ray.depth - start, run * ray.slowness * ray.speed, run * ray.cosine];
            }
        }
        for nodes in &mut table {
            let [distance, depth, across, down] = nodes[2];
            nodes[0] = [-distance, depth, -across, down];
        }
        Arc::new(table)
    }
}

/// The water from a sonar to the whole depth at which its tables start, which can lie above it.
#[derive(Clone, Copy)]
struct TopLayer {
    thickness: f64,
    mean_speed: f64,
    last_speed: f64,
}

impl TopLayer {
    /// Crosses it. Gives the table's ray in the low bits of a number, the time that is left, the distance
    /// covered, and the weights of the four rays around.
    #[inline(always)]
    fn cross(self, slowness: f64, time: f64) -> [f64; 7] {
        let sine = slowness * self.last_speed;
        let mean_sine = slowness * self.mean_speed;
        let taken = self.thickness / (self.mean_speed * (1.0 - mean_sine * mean_sine).sqrt());
        let across = sine / (1.0 + (1.0 - sine * sine).sqrt()) * RAYS as f64;
        // Adding this much rounds to a whole number, without the conversion that would not vectorise.
        let ray = across - 0.5 + 1.5 * WHOLE;
        let u = across - (ray - 1.5 * WHOLE);
        let outer = u * (u - 1.0) * (1.0 / 6.0);
        let inner = (u + 1.0) * (u - 2.0) * 0.5;
        let aside = taken * self.mean_speed * mean_sine;
        [ray, time - taken, aside, -outer * (u - 2.0), inner * (u - 1.0), -inner * u, outer * (u + 1.0)]
    }

    /// Where a ray is that has crossed it, from the shares of its places and of their changes in the table.
    #[inline(always)]
    fn reach(self, aside: f64, [distance, depth, further, deeper]: [f64; 4]) -> [f64; 2] {
        [aside + (distance + further), self.thickness + (depth + deeper)]
    }
}

/// The weights at `time` of a table's values and of their changes: at the step before, and at the step after.
#[inline(always)]
fn step_weights(time: f64) -> [f64; 4] {
    let done =
        f64::from_bits((time.to_bits() % (1 << WITHIN_STEP)) << (52 - WITHIN_STEP) | 1f64.to_bits()) - 1.0;
    let left = 1.0 - done;
    let after = done * done * (3.0 - 2.0 * done);
    [1.0 - after, done * left * left, after, -done * done * left]
}

/// The rays of one ping.
pub struct Fan<'a> {
    tracer: &'a Tracer,
    depth: f64,
    start: f64,
    top: TopLayer,
    tables: [Option<Arc<Table>>; OCTAVES],
}

impl Fan<'_> {
    /// As [`Layers::trace`].
    pub fn trace(&mut self, slowness: f64, upward: bool, time: f64) -> Option<[f64; 2]> {
        let tabulated = self.tabulated(slowness, time).filter(|_| !upward);
        tabulated.or_else(|| self.tracer.layers.trace(self.depth, slowness, upward, time))
    }

    /// How far across and down a ray that leaves downward gets, if the tables hold it.
    pub(super) fn tabulated(&mut self, slowness: f64, time: f64) -> Option<[f64; 2]> {
        let [ray, left, aside, weights @ ..] = self.top.cross(slowness, time);
        let shares = self.look_up(ray, weights, left, step_weights(left));
        Some(self.top.reach(aside, shares)).filter(|at| at[0].is_finite())
    }

    /// The same for the first `used` lanes, with NaN for a ray that the tables do not hold. A launch is the sine of
    /// an angle from straight down, as measured with a speed of sound of `speed`, and a time in seconds.
    #[inline(always)]
    #[allow(clippy::needless_range_loop)]
    pub(super) fn tabulated_lanes(
        &mut self,
        used: usize,
        [sine, time]: [&Lanes; 2],
        speed: f64,
    ) -> [Lanes; 2] {
        let top = self.top;
        let per_speed = 1.0 / speed;
        let used = used.min(LANES);
        let [ray, left, aside, a, b, c, d] = &lanes::each(
            [sine, time],
            #[inline(always)]
            |[sine, time]| top.cross(sine * per_speed, time),
        );
        let [e, f, g, h] = &lanes::each(
            [left],
            #[inline(always)]
            |[left]| step_weights(left),
        );
        let [mut across, mut down] = [[0.0; LANES]; 2];
        for lane in 0..used {
            let of_rays = [a[lane], b[lane], c[lane], d[lane]];
            let of_steps = [e[lane], f[lane], g[lane], h[lane]];
            [across[lane], down[lane]] =
                top.reach(aside[lane], self.look_up(ray[lane], of_rays, left[lane], of_steps));
        }
        [across, down]
    }

    /// The blend by `weights` of the four rays around `ray`, and by [`step_weights`] of the steps before and after
    /// `time`; NaN where the tables do not hold them.
    #[inline(always)]
    fn look_up(&mut self, ray: f64, weights: [f64; 4], time: f64, of_steps: [f64; 4]) -> [f64; 4] {
        const NONE: [f64; 4] = [f64::NAN; 4];
        // The exponent of the time is its octave, and the leading bits of its fraction are its step.
        let ray = ray.to_bits() as u32 as usize;
        let bits = time.to_bits();
        let octave = ((bits >> 52) as i64 - 1023 - FIRST_OCTAVE) as usize;
        let table = match self.tables.get_mut(octave) {
            Some(Some(table)) => table,
            Some(none) => none.insert(self.tracer.table(self.start, octave)),
            None => return NONE,
        };
        if ray >= RAYS {
            return NONE;
        }
        let step = (bits >> WITHIN_STEP) as usize % STEPS;
        let mut blends = [[0.0; 4]; 2];
        for end in 0..2 {
            let nodes = &table[step + end];
            for i in 0..4 {
                blends[end][i] = (nodes[ray][i] * weights[0] + nodes[ray + 1][i] * weights[1])
                    + (nodes[ray + 2][i] * weights[2] + nodes[ray + 3][i] * weights[3]);
            }
        }
        let mut shares = [0.0; 4];
        for i in 0..4 {
            shares[i] = blends[0][i] * of_steps[i / 2] + blends[1][i] * of_steps[2 + i / 2];
        }
        shares
    }
}

#[cfg(test)]
mod tests {
    use swathe_model::{Profile, ProfilePoint, make};

    use super::*;

    #[test]
    fn many_rays_are_traced_as_each_would_be() {
        let points = [(0.0, 1500.0), (20.0, 1520.0), (30.0, 1480.0)]
            .map(|(depth, speed)| ProfilePoint { depth, speed });
        let tracer = Tracer::new(Layers::new(&make!(Profile { points: points.into() })).unwrap());
        let mut random = fastrand::Rng::with_seed(1);
        for widest in [1.0, 2.0, 3.1].repeat(30) {
            let mut fan = tracer.spliced_fan(8.0 * random.f64(), None);
            let used = random.usize(..=LANES);
            let angles: Lanes = std::array::from_fn(|_| widest * random.f64());
            let times: Lanes = std::array::from_fn(|_| 2f64.powf(20.0 * random.f64() - 15.0));
            let [across, down] =
                fan.trace_lanes(used, [&angles.map(f64::sin), &angles.map(f64::cos), &times], 1500.0);
            for lane in 0..used {
                let alone =
                    fan.trace(angles[lane].sin() * (1.0 / 1500.0), angles[lane].cos() < 0.0, times[lane]);
                assert_eq!(Some([across[lane], down[lane]]).filter(|at| !at[0].is_nan()), alone);
            }
        }
    }
}
