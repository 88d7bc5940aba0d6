//! The exact path of a ray, layer by layer. In each layer it is an arc of a circle.

use swathe_model::{Profile, ProfilePoint, sound_speed};

/// Rays that cross more boundaries than this for each layer are trapped in a sound channel, and given up.
const CROSSINGS: usize = 64;
/// A gradient below this bends no ray measurably, 1/s.
const FLAT: f64 = 1e-9;

/// A point that is spliced into a profile replaces those that are nearer to it than this, m.
const THINNEST: f64 = 1e-3;

/// A profile in order of depth. Above its first point and below its last, the speed is constant.
#[derive(Clone, Debug, PartialEq)]
pub struct Layers(Vec<ProfilePoint>);

/// A ray at one instant.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ray {
    /// Snell's constant: the sine of the angle from straight down over the speed, s/m.
    pub slowness: f64,
    /// The cosine of that angle; negative on the way up.
    pub cosine: f64,
    pub speed: f64,
    pub distance: f64,
    pub depth: f64,
    time: f64,
    /// How many points are above it.
    layer: usize,
    crossings: usize,
}

impl Layers {
    /// The usable points of `profile`, with the speeds at a repeated depth averaged; `None` if there is none.
    pub fn new(profile: &Profile) -> Option<Self> {
        let usable =
            |p: &&ProfilePoint| (-10.0..=12_000.0).contains(&p.depth) && sound_speed(p.speed).is_some();
        let mut points: Vec<_> = profile.points.iter().filter(usable).copied().collect();
        points.sort_by(|a, b| a.depth.total_cmp(&b.depth));
        let mean = |same: &[ProfilePoint]| ProfilePoint {
            depth: same[0].depth,
            speed: same.iter().map(|point| point.speed).sum::<f64>() / same.len() as f64,
        };
        let points: Vec<_> = points.chunk_by(|a, b| b.depth - a.depth < 1e-6).map(mean).collect();
        (!points.is_empty()).then_some(Self(points))
    }

    /// Its points, in order of depth.
    pub fn points(&self) -> &[ProfilePoint] {
        &self.0
    }

    /// The depth of the last point, m.
    pub fn deepest(&self) -> f64 {
        self.0.last().map_or(0.0, |point| point.depth)
    }

    fn bounds(&self, layer: usize) -> (Option<&ProfilePoint>, Option<&ProfilePoint>, f64) {
        let top = self.0.get(layer.wrapping_sub(1));
        let bottom = self.0.get(layer);
        let gradient = top.zip(bottom).map_or(0.0, |(a, b)| (b.speed - a.speed) / (b.depth - a.depth));
        (top, bottom, gradient)
    }

    fn layer_at(&self, depth: f64) -> usize {
        self.0.partition_point(|point| point.depth <= depth)
    }

    /// The speed at `depth`, m/s.
    pub fn speed_at(&self, depth: f64) -> f64 {
        let (top, bottom, gradient) = self.bounds(self.layer_at(depth));
        top.or(bottom).map_or(f64::NAN, |point| point.speed + gradient * (depth - point.depth))
    }

    /// The first point that is clearly below `depth`.
    pub(super) fn point_below(&self, depth: f64) -> Option<ProfilePoint> {
        self.0.get(self.layer_at(depth + THINNEST)).copied()
    }

    /// The profile with `point` put into it, in place of any at its depth.
    #[must_use]
    pub(super) fn spliced(&self, point: ProfilePoint) -> Self {
        let above = &self.0[..self.layer_at(point.depth - THINNEST)];
        let below = &self.0[self.layer_at(point.depth + THINNEST)..];
        Self([above, &[point], below].concat())
    }

    /// The mean speed between two depths, m/s.
    pub(super) fn mean_speed(&self, a: f64, b: f64) -> f64 {
        let top = a.min(b);
        let bottom = a.max(b);
        let inner = self.0[self.layer_at(top)..self.layer_at(bottom)].iter().map(|p| (p.depth, p.speed));
        let mut last = (top, self.speed_at(top));
        let mut area = 0.0;
        for point in inner.chain([(bottom, self.speed_at(bottom))]) {
            area += (point.0 - last.0) * (point.1 + last.1) / 2.0;
            last = point;
        }
        if bottom - top > 1e-6 { area / (bottom - top) } else { last.1 }
    }

    /// A ray that leaves `depth`. One too flat for the speed there leaves horizontally.
    pub(super) fn launch(&self, depth: f64, slowness: f64, upward: bool) -> Ray {
        let speed = self.speed_at(depth);
        let slowness = slowness.min(1.0 / speed);
        let cosine = (1.0 - (slowness * speed).powi(2)).max(0.0).sqrt() * if upward { -1.0 } else { 1.0 };
        Ray {
            slowness,
            cosine,
            speed,
            distance: 0.0,
            depth,
            time: 0.0,
            layer: self.layer_at(depth),
            crossings: 0,
        }
    }

    /// Moves `ray` on to `time` after its launch, and gives the least cosine on the way.
    pub(super) fn advance(&self, ray: &mut Ray, time: f64) -> Option<f64> {
        let mut flattest = ray.cosine;
        loop {
            let (top, bottom, gradient) = self.bounds(ray.layer);
            let passes = |point: &&ProfilePoint| ray.slowness * point.speed < 1.0;
            // It leaves by the side that it is heading for, unless it turns before it gets there.
            let (ahead, behind, sign) =
                if ray.cosine > 0.0 { (bottom, top, 1.0) } else { (top, bottom, -1.0) };
            let exit = match ahead {
                Some(point) if passes(&point) => Some((point, sign)),
                _ if gradient.abs() < FLAT => None,
                _ => behind.map(|point| (point, -sign)),
            };
            let crossing = exit.map(|(point, sign)| {
                let cosine = sign * (1.0 - (ray.slowness * point.speed).powi(2)).max(0.0).sqrt();
                (point, sign, cosine, ray.time_to(point, cosine, gradient))
            });
            let Some((point, sign, cosine, duration)) = crossing.filter(|c| ray.time + c.3 < time) else {
                ray.travel(time - ray.time, gradient);
                return Some(flattest.min(ray.cosine));
            };
            ray.travel(duration, gradient);
            ray.depth = point.depth;
            ray.speed = point.speed;
            ray.cosine = cosine;
            ray.layer = if sign > 0.0 { ray.layer + 1 } else { ray.layer - 1 };
            ray.crossings += 1;
            flattest = flattest.min(cosine);
            if ray.crossings > CROSSINGS * self.0.len() {
                return None;
            }
        }
    }

    /// How far across and down a ray from `depth` gets in `time` seconds, m. `slowness` is the sine of its
    /// angle from the vertical over the speed at which that angle was measured.
    pub fn trace(&self, depth: f64, slowness: f64, upward: bool, time: f64) -> Option<[f64; 2]> {
        let mut ray = self.launch(depth, slowness, upward);
        self.advance(&mut ray, time)?;
        Some([ray.distance, ray.depth - depth])
    }
}

impl Ray {
    /// The time that it takes to reach `point`, where it will have `cosine`. The tangent of half its angle
    /// grows as the exponential of gradient times time.
    fn time_to(&self, point: &ProfilePoint, cosine: f64, gradient: f64) -> f64 {
        if gradient.abs() < FLAT {
            return (point.depth - self.depth) / (self.speed * self.cosine);
        }
        let from = self.speed / (1.0 + self.cosine.abs());
        let to = point.speed / (1.0 + cosine.abs());
        let squared = self.slowness * self.slowness;
        let ratio = match (self.cosine >= 0.0, cosine >= 0.0) {
            (true, true) => to / from,
            (false, false) => from / to,
            (true, false) => 1.0 / (squared * from * to),
            (false, true) => squared * from * to,
        };
        (ratio.ln() / gradient).max(0.0)
    }

    /// Moves along the arc.
    fn travel(&mut self, duration: f64, gradient: f64) {
        let grown = (gradient * duration).exp_m1();
        let stretched = if gradient.abs() < FLAT { duration } else { grown / gradient };
        let arc = Arc::new(self.slowness, self.speed, self.cosine, grown, stretched);
        self.distance += arc.distance;
        self.depth += arc.down;
        self.speed = arc.speed;
        self.cosine = arc.cosine;
        self.time += duration;
    }
}

/// How far a ray gets within one layer, and its speed and cosine there.
pub(super) struct Arc {
    pub distance: f64,
    pub down: f64,
    pub speed: f64,
    pub cosine: f64,
}

impl Arc {
    /// `grown` is the exponential of the gradient times the duration, less 1, and `stretched` is that over the
    /// gradient. This form stays exact as the gradient or the angle goes to zero.
    #[inline(always)]
    pub fn new(slowness: f64, speed: f64, cosine: f64, grown: f64, stretched: f64) -> Self {
        let turned = (1.0 - cosine) * (grown + 2.0);
        let scale = 1.0 / (2.0 + turned * grown);
        Self {
            distance: slowness * speed * speed * stretched * (grown + 2.0) * scale,
            down: speed * stretched * (2.0 - turned) * scale,
            speed: speed * (2.0 * (grown + 1.0) * scale),
            cosine: (2.0 * cosine - turned * grown) * scale,
        }
    }
}
