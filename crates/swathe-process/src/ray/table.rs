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
            start_speed: self.layers.speed_at(start),
            thin_speed: self.layers.mean_speed(depth, start),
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

/// The rays of one ping.
pub struct Fan<'a> {
    tracer: &'a Tracer,
    depth: f64,
    start: f64,
    start_speed: f64,
    thin_speed: f64,
    tables: [Option<Arc<Table>>; OCTAVES],
}

impl Fan<'_> {
    /// As [`Layers::trace`].
    #[inline]
    pub fn trace(&mut self, slowness: f64, upward: bool, time: f64) -> Option<[f64; 2]> {
        if !upward && let Some(found) = self.look_up(slowness, time) {
            return Some(found);
        }
        self.tracer.layers.trace(self.depth, slowness, upward, time)
    }

    #[inline]
    fn look_up(&mut self, slowness: f64, time: f64) -> Option<[f64; 2]> {
        let (thin, sine) = (self.start - self.depth, slowness * self.start_speed);
        let (thin_sine, cosine) = (slowness * self.thin_speed, (1.0 - sine * sine).sqrt());
        let thin_time = thin / (self.thin_speed * (1.0 - thin_sine * thin_sine).sqrt());
        // The exponent of the time is its octave, and the fraction is its place in the octave.
        let bits = (time - thin_time).to_bits();
        let octave = usize::try_from((bits >> 52) as i64 - 1023 - FIRST_OCTAVE).ok()?;
        let table = self.tables.get_mut(octave)?.get_or_insert_with(|| self.tracer.table(self.start, octave));
        let along = (f64::from_bits(bits & ((1 << 52) - 1) | 1f64.to_bits()) - 1.0) * STEPS as f64;
        let across = sine / (1.0 + cosine) * RAYS as f64;
        let (step, ray) = (along as u32, across as u32);
        let (t, u) = (along - f64::from(step), across - f64::from(ray));
        let (outer, inner) = (u * (u - 1.0) * (1.0 / 6.0), (u + 1.0) * (u - 2.0) * 0.5);
        let weights = [-outer * (u - 2.0), inner * (u - 1.0), -inner * u, outer * (u + 1.0)];
        let blend = |step: usize| {
            let [a, b, c, d] = table.get(step)?.get(ray as usize..)?.first_chunk()?;
            Some(std::array::from_fn(|i| {
                a[i] * weights[0] + b[i] * weights[1] + c[i] * weights[2] + d[i] * weights[3]
            }))
        };
        let (from, to): ([f64; 4], [f64; 4]) = (blend(step as usize)?, blend(step as usize + 1)?);
        let curve = |i: usize| {
            let rise = to[i] - from[i];
            from[i] + t * (rise + (1.0 - t) * ((1.0 - t) * (from[i + 2] - rise) - t * (to[i + 2] - rise)))
        };
        let found = [curve(0) + thin_time * self.thin_speed * thin_sine, curve(1) + thin];
        found[0].is_finite().then_some(found)
    }
}
