//! The ray along which the transmit cone and the receive cone of a detection meet.

use std::f64::consts::FRAC_PI_2;

use swathe_model::Detection;
use swathe_model::approximate::sin;

use crate::lanes::{self, LANES, Lanes};
use crate::vector::Vector;

/// No echo takes longer, s.
pub(super) const LONGEST: f32 = 32.0;

/// Whether an echo can take `time`.
#[inline(always)]
pub(super) fn is_usable(time: f64) -> bool {
    (time > 0.0) & (time < f64::from(LONGEST))
}

/// An array at one instant.
#[derive(Clone, Copy)]
pub(super) struct Array {
    pub centre: Vector,
    pub axis: Vector,
}

/// The arrays during one ping.
pub(super) struct Aim<'a> {
    pub tx: Array,
    /// The receiver, `rate` times a second from `first` seconds after the transmission: at both ends of `steps`
    /// steps, or as many of them as the motion data cover.
    pub knots: &'a [Array],
    pub first: f64,
    pub rate: f64,
    pub steps: f64,
    /// 1 where the seabed lies along the product of the two axes, else -1.
    pub side: f64,
    /// Of sound at the sonar, m/s.
    pub speed: f64,
}

impl Aim<'_> {
    /// For each detection, the ray that stands for both legs of its echo: where it starts, the level unit vector
    /// along which it runs, the sine and the cosine of its angle from straight down, and its one-way time. The
    /// time is NaN where there is no ray.
    #[inline(always)]
    pub fn rays(&self, detections: &[Detection]) -> [Lanes; 8] {
        let (used, [mut along, mut across, mut time]) = (detections.len().min(LANES), [[0.0; LANES]; 3]);
        for (lane, detection) in detections[..used].iter().enumerate() {
            (along[lane], across[lane]) = (detection.along.into(), detection.across.into());
            time[lane] = detection.travel_time.into();
        }
        let Self { tx, side, speed, .. } = *self;
        let [x, y, z, north, east, down] = &self.receiver(used, &time);
        lanes::each(
            [x, y, z, north, east, down, &along, &across, &time],
            #[inline(always)]
            |[x, y, z, north, east, down, along, across, time]| {
                // One Newton step restores the length that interpolation took from the axis.
                let axis = Vector::new(north, east, down);
                let rx = Array { centre: Vector::new(x, y, z), axis: axis * (1.5 - 0.5 * axis.dot(axis)) };
                let (way, time) = intersect(tx, rx, [along, across, time], side, speed);
                let (start, level) = ((tx.centre + rx.centre) * 0.5, (way.x * way.x + way.y * way.y).sqrt());
                let (scale, time) =
                    (1.0 / (level + 1e-30), if (time > 0.0) & (level < 2.0) { time } else { f64::NAN });
                [start.x, start.y, start.z, way.x * scale, way.y * scale, level, way.z, time]
            },
        )
    }

    /// The centre and the axis of the receiver after each of `times`; NaN where that is not known.
    #[inline(always)]
    #[allow(clippy::needless_range_loop)]
    fn receiver(&self, used: usize, times: &Lanes) -> [Lanes; 6] {
        let Self { first, rate, steps, .. } = *self;
        let [knots, shares] = &lanes::each(
            [times],
            #[inline(always)]
            |[time]| {
                let place = (time - first) * rate;
                let knot = if place < steps - 1.0 { place.floor() } else { steps - 1.0 };
                [if is_usable(time) { knot } else { steps }, place - knot]
            },
        );
        // Neighbouring echoes mostly arrive between the same two knots.
        let (mut out, mut from, used) = ([[f64::NAN; LANES]; 6], 0, used.min(LANES));
        while from < used {
            let mut to = from + 1;
            while to < used && knots[to] == knots[from] {
                to += 1;
            }
            if let Some([a, b]) = self.knots.get(knots[from] as usize..).and_then(<[_]>::first_chunk) {
                let (moved, turned) = (b.centre - a.centre, b.axis - a.axis);
                for lane in from..to.min(LANES) {
                    let (at, axis) = (a.centre + moved * shares[lane], a.axis + turned * shares[lane]);
                    [out[0][lane], out[1][lane], out[2][lane]] = [at.x, at.y, at.z];
                    [out[3][lane], out[4][lane], out[5][lane]] = [axis.x, axis.y, axis.z];
                }
            }
            from = to;
        }
        out
    }
}

/// The unit vector whose products with two axes are `along` and `across`, on the side of `normal`.
#[inline(always)]
fn on_both_cones([a, b, normal]: [Vector; 3], scale: f64, along: f64, across: f64) -> Vector {
    let skew = a.dot(b);
    let (u, v) = ((along - skew * across) * scale, (across - skew * along) * scale);
    // Cones that just miss each other are taken to touch.
    let rest = (1.0 - u * along - v * across) * scale;
    a * u + b * v + normal * (if rest < 0.0 { 0.0 } else { rest }).sqrt()
}

/// The direction and the one-way time of the ray for a detection's two angles and its two-way time. `side`
/// is 1 where the seabed lies along the product of the two axes, else -1.
///
/// For arrays in one place the direction lies on both cones. They are apart, by their mounting and by the
/// vessel's travel, so the ray starts half way between them and the cones are corrected to first order.
#[inline(always)]
fn intersect(tx: Array, rx: Array, [along, across, time]: [f64; 3], side: f64, speed: f64) -> (Vector, f64) {
    let side = if across.abs() > FRAC_PI_2 { -side } else { side };
    let (along, across, skew) = (sin(along), sin(across), tx.axis.dot(rx.axis));
    let (axes, scale) = ([tx.axis, rx.axis, tx.axis.cross(rx.axis) * side], 1.0 / (1.0 - skew * skew));
    let baseline = (rx.centre - tx.centre) * (1.0 / (time * speed));
    let ahead = on_both_cones(axes, scale, along, across).dot(baseline);
    let along = along * (1.0 + ahead) - baseline.dot(tx.axis);
    let across = across * (1.0 - ahead) + baseline.dot(rx.axis);
    (
        on_both_cones(axes, scale, along, across),
        0.5 * time * (1.0 - 0.5 * (baseline.dot(baseline) - ahead * ahead)),
    )
}
