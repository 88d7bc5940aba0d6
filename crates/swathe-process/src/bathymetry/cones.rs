//! The ray along which the transmit cone and the receive cone of a detection meet.

use std::f64::consts::FRAC_PI_2;

use swathe_model::Detection;
use swathe_model::approximate::sin;

use crate::lanes::{self, LANES, Lanes};
use crate::vector::Vector;

/// No echo takes longer, s.
pub(super) const LONGEST: f32 = 32.0;

/// Cones whose planes meet further out than this, in units of half the path, are too far apart to be an echo.
const WIDEST_MISS: f64 = 2.0;
/// Keeps a vertical ray from a division by zero.
const TINY: f64 = 1e-30;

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

impl Array {
    #[inline(always)]
    fn components(self) -> [f64; 6] {
        [self.centre.x, self.centre.y, self.centre.z, self.axis.x, self.axis.y, self.axis.z]
    }
}

/// The transmitter as it sent one sector.
#[derive(Clone, Copy)]
pub(super) struct Pulse {
    pub array: Array,
    /// Since the ping's time, s; NaN if the place of the array is not known.
    pub delay: f64,
}

/// The arrays during one ping.
pub(super) struct Aim<'a> {
    /// One for each sector. A single one serves every detection.
    pub pulses: &'a [Pulse],
    /// The receiver, `rate` times a second from `first` seconds after the ping's time: at both ends of `steps`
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

/// The pulse of each lane: the components of its array, and its delay.
pub(super) struct PulseLanes {
    array: [Lanes; 6],
    delay: Lanes,
}

impl Aim<'_> {
    /// The first pulse in every lane.
    #[inline(always)]
    pub fn pulse_lanes(&self) -> PulseLanes {
        let Pulse { array, delay } = self.pulses[0];
        PulseLanes { array: array.components().map(|value| [value; LANES]), delay: [delay; LANES] }
    }

    /// For each detection, the ray that stands for both legs of its echo: where it starts, the level unit vector
    /// along which it runs, the sine and the cosine of its angle from straight down, and its one-way time. The
    /// time is NaN where there is no ray. `pulses` is kept from one call to the next.
    #[inline(always)]
    pub fn rays(&self, detections: &[Detection], pulses: &mut PulseLanes) -> [Lanes; 8] {
        let used = detections.len().min(LANES);
        if self.pulses.len() > 1 {
            for (lane, detection) in detections[..used].iter().enumerate() {
                let pulse = self.pulses.get(usize::from(detection.sector));
                pulses.delay[lane] = pulse.map_or(f64::NAN, |pulse| pulse.delay);
                let components = pulse.unwrap_or(&self.pulses[0]).array.components();
                for (lanes, value) in pulses.array.iter_mut().zip(components) {
                    lanes[lane] = value;
                }
            }
        }
        let [mut along, mut across, mut time] = [[0.0; LANES]; 3];
        for (lane, detection) in detections[..used].iter().enumerate() {
            along[lane] = detection.along.into();
            across[lane] = detection.across.into();
            time[lane] = detection.travel_time.into();
        }
        let Self { side, speed, .. } = *self;
        let [x, y, z, north, east, down] = &self.receiver(used, &time, &pulses.delay);
        let [tx_x, tx_y, tx_z, tx_north, tx_east, tx_down] = &pulses.array;
        lanes::each(
            [
                x, y, z, north, east, down, tx_x, tx_y, tx_z, tx_north, tx_east, tx_down, &along, &across,
                &time,
            ],
            #[inline(always)]
            |[
                x,
                y,
                z,
                north,
                east,
                down,
                tx_x,
                tx_y,
                tx_z,
                tx_north,
                tx_east,
                tx_down,
                along,
                across,
                time,
            ]| {
                let tx = Array {
                    centre: Vector::new(tx_x, tx_y, tx_z),
                    axis: Vector::new(tx_north, tx_east, tx_down),
                };
                // One Newton step restores the length that interpolation took from the axis.
                let axis = Vector::new(north, east, down);
                let rx = Array { centre: Vector::new(x, y, z), axis: axis * (1.5 - 0.5 * axis.dot(axis)) };
                let way = intersect(tx, rx, [along, across], time * speed, side);
                let start = (tx.centre + rx.centre) * 0.5;
                let level = (way.x * way.x + way.y * way.y).sqrt() + TINY;
                let length = way.length();
                // One division serves both reciprocals.
                let per_both = 1.0 / (level * length);
                let per_level = per_both * length;
                let per_length = per_both * level;
                // Only cones that miss each other give a length above 1.
                let share = if length < 1.0 { length } else { 1.0 };
                let time = if (time > 0.0) & (length < WIDEST_MISS) { 0.5 * time * share } else { f64::NAN };
                let [north, east] = [way.x * per_level, way.y * per_level];
                [start.x, start.y, start.z, north, east, level * per_length, way.z * per_length, time]
            },
        )
    }

    /// The centre and the axis of the receiver `times` after the `delays` of the pulses; NaN where that is not known.
    #[inline(always)]
    #[allow(clippy::needless_range_loop)]
    fn receiver(&self, used: usize, times: &Lanes, delays: &Lanes) -> [Lanes; 6] {
        let Self { first, rate, steps, .. } = *self;
        let [knots, shares] = &lanes::each(
            [times, delays],
            #[inline(always)]
            |[time, delay]| {
                let place = (time + delay - first) * rate;
                let knot = if place < steps - 1.0 { place.floor() } else { steps - 1.0 };
                [if is_usable(time) & !delay.is_nan() { knot } else { steps }, place - knot]
            },
        );
        // Neighbouring echoes mostly arrive between the same two knots.
        let mut out = [[f64::NAN; LANES]; 6];
        let mut from = 0;
        let used = used.min(LANES);
        while from < used {
            let mut to = from + 1;
            while to < used && knots[to] == knots[from] {
                to += 1;
            }
            if let Some([a, b]) = self.knots.get(knots[from] as usize..).and_then(<[_]>::first_chunk) {
                let moved = b.centre - a.centre;
                let turned = b.axis - a.axis;
                for lane in from..to.min(LANES) {
                    let at = a.centre + moved * shares[lane];
                    let axis = a.axis + turned * shares[lane];
                    [out[0][lane], out[1][lane], out[2][lane]] = [at.x, at.y, at.z];
                    [out[3][lane], out[4][lane], out[5][lane]] = [axis.x, axis.y, axis.z];
                }
            }
            from = to;
        }
        out
    }
}

/// The point that the transmitter sees at the angle `along` and the receiver at the angle `across`, and whose
/// distances from the two add up to `path` metres. It is given from half way between them, in units of half the
/// path. `side` is 1 where the seabed lies along the product of the two axes, else -1.
///
/// The solution is exact however far apart the arrays are. The path puts the point on an ellipsoid with the arrays
/// as its foci, on which the distance to either focus is linear in the point. So each cone meets the ellipsoid in
/// a plane, and the point is where the line that the two planes share pierces it.
#[inline(always)]
fn intersect(tx: Array, rx: Array, [along, across]: [f64; 2], path: f64, side: f64) -> Vector {
    let side = if across.abs() > FRAC_PI_2 { -side } else { side };
    let [along, across] = [sin(along), sin(across)];
    // The receiver is at `focus`, and the transmitter opposite. The ellipsoid is p·p - (p·focus)² = `minor`.
    let focus = (rx.centre - tx.centre) * (1.0 / path);
    let minor = 1.0 - focus.dot(focus);
    let tx_normal = tx.axis - focus * along;
    let rx_normal = rx.axis + focus * across;
    let tx_distance = along - focus.dot(tx.axis);
    let rx_distance = across + focus.dot(rx.axis);

    let line = tx_normal.cross(rx_normal);
    let line_squared = line.dot(line);
    let line_lean = line.dot(focus);
    let quadratic = line_squared - line_lean * line_lean;
    // One division serves both reciprocals.
    let per_both = 1.0 / (line_squared * quadratic);
    let nearest = (rx_normal * tx_distance - tx_normal * rx_distance).cross(line) * (per_both * quadratic);
    let nearest_lean = nearest.dot(focus);
    let linear = nearest_lean * line_lean;
    let discriminant =
        linear * linear + quadratic * (minor + nearest_lean * nearest_lean - nearest.dot(nearest));
    // Cones that just miss each other are taken to touch.
    let root = (if discriminant < 0.0 { 0.0 } else { discriminant }).sqrt();
    // No echo takes a path that is shorter than the distance between the arrays.
    let step = if minor > 0.0 { (linear + side * root) * (per_both * line_squared) } else { f64::NAN };
    nearest + line * step
}
