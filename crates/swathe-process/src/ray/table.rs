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
use crate::lanes;

/// Rays from the vertical to the horizontal.
const RAYS: usize = 128;
/// Steps in an octave of time.
const STEPS: usize = 32;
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
type Table = Vec<[[f64; 4]; RAYS + 3]>;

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
        Arc::clone(tables.entry(key).or_insert_with(|| Arc::new(self.build(start, octave))))
    }

    fn build(&self, start: f64, octave: usize) -> Table {
        let step = 2f64.powi((FIRST_OCTAVE + octave as i64) as i32) / STEPS as f64;
        let mut table = vec![[[f64::NAN; 4]; RAYS + 3]; STEPS + 1];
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
        table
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
        let (sine, mean_sine) = (slowness * self.last_speed, slowness * self.mean_speed);
        let taken = self.thickness / (self.mean_speed * (1.0 - mean_sine * mean_sine).sqrt());
        let across = sine / (1.0 + (1.0 - sine * sine).sqrt()) * RAYS as f64;
        // Adding this much rounds to a whole number, without the conversion that would not vectorise.
        let ray = across - 0.5 + 1.5 * WHOLE;
        let u = across - (ray - 1.5 * WHOLE);
        let (outer, inner) = (u * (u - 1.0) * (1.0 / 6.0), (u + 1.0) * (u - 2.0) * 0.5);
        let aside = taken * self.mean_speed * mean_sine;
        [ray, time - taken, aside, -outer * (u - 2.0), inner * (u - 1.0), -inner * u, outer * (u + 1.0)]
    }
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
    /// As [`Layers::trace`]. [`Self::trace_all`] is faster for many rays, and gives the same.
    pub fn trace(&mut self, slowness: f64, upward: bool, time: f64) -> Option<[f64; 2]> {
        self.finish(self.top.cross(slowness, time), slowness, upward, time)
    }

    /// Gives `found` the place in `launches` of each ray that can be traced, and how far across and down it
    /// gets, in order. A launch is the sine and the cosine of an angle from straight down, as measured with a
    /// speed of sound of `speed`, and a time in seconds.
    #[inline(always)]
    pub fn trace_all(&mut self, launches: &[[f64; 3]], speed: f64, mut found: impl FnMut(usize, [f64; 2])) {
        let (top, per_speed) = (self.top, 1.0 / speed);
        lanes::map(
            self,
            launches.len(),
            #[inline(always)]
            |_, place| [launches[place][0] * per_speed, launches[place][2]],
            #[inline(always)]
            |[slowness, time]| top.cross(slowness, time),
            #[inline(always)]
            |fan, place, crossed| {
                let [sine, cosine, time] = launches[place];
                if let Some(reached) = fan.finish(crossed, sine * per_speed, cosine < 0.0, time) {
                    found(place, reached);
                }
            },
        );
    }

    /// Takes a ray on from the top of the tables, or traces it exactly where they do not hold it.
    #[inline(always)]
    fn finish(&mut self, crossed: [f64; 7], slowness: f64, upward: bool, time: f64) -> Option<[f64; 2]> {
        let [ray, left, aside, weights @ ..] = crossed;
        match self.look_up(ray.to_bits() as u32 as usize, weights, left) {
            Some([across, down]) if !upward && across.is_finite() => {
                Some([across + aside, down + self.top.thickness])
            }
            _ => self.tracer.layers.trace(self.depth, slowness, upward, time),
        }
    }

    /// The blend by `weights` of the four rays around `ray`, at `time`; NaN where one of them is too flat.
    #[inline(always)]
    fn look_up(&mut self, ray: usize, weights: [f64; 4], time: f64) -> Option<[f64; 2]> {
        // The exponent of the time is its octave, and the leading bits of its fraction are its step.
        const REST: u32 = 52 - STEPS.ilog2();
        let bits = time.to_bits();
        let octave = usize::try_from((bits >> 52) as i64 - 1023 - FIRST_OCTAVE).ok()?;
        let table = match self.tables.get_mut(octave)? {
            Some(table) => table,
            none => none.insert(self.tracer.table(self.start, octave)),
        };
        let step = (bits >> REST) as usize % STEPS;
        let t = (bits % (1 << REST)) as i64 as f64 / (1u64 << REST) as f64;
        let (from, to) = (table[step].get(ray..ray + 4)?, &table[step + 1][ray..ray + 4]);
        let (mut start, mut end) = ([0.0; 4], [0.0; 4]);
        for ray in 0..4 {
            for i in 0..4 {
                start[i] += from[ray][i] * weights[ray];
                end[i] += to[ray][i] * weights[ray];
            }
        }
        let mut reached = [0.0; 2];
        for i in 0..2 {
            let rise = end[i] - start[i];
            reached[i] = start[i]
                + t * (rise + (1.0 - t) * ((1.0 - t) * (start[i + 2] - rise) - t * (end[i + 2] - rise)));
        }
        Some(reached)
    }
}
