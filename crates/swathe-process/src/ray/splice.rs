//! Rays through a profile into which the speed of sound at the sonar has been spliced.
//!
//! From the sonar the speed runs linearly to the next point of the profile. That layer changes with every ping, so
//! it is crossed in closed form, and the profile's tables serve from its foot.

use swathe_model::ProfilePoint;

use super::layers::Arc;
use super::{Fan, Layers, Tracer};
use crate::lanes::{self, LANES, Lanes};

/// A speed that is this near the profile's moves no sounding by more than 0.001% of its range, m/s.
const SAME_SPEED: f64 = 0.005;
/// The series hold to a part in ten million while the gradient times the time is smaller than this.
const MOST_BEND: f64 = 0.25;
/// The depth to which the speed at a sonar holds, if the sonar is below the whole profile, m.
const BOTTOMLESS: f64 = 1e6;

/// The water from the sonar to the next point of the profile.
#[derive(Clone, Copy)]
struct FirstLayer {
    top: ProfilePoint,
    foot: ProfilePoint,
}

impl FirstLayer {
    #[inline(always)]
    fn thickness(self) -> f64 {
        self.foot.depth - self.top.depth
    }

    /// The distance that a ray covers in crossing it, and what is then left of `time`. That is NaN if the ray does
    /// not get across in time, or bends too far for the series.
    #[inline(always)]
    fn cross(self, slowness: f64, cosine: f64, time: f64) -> [f64; 2] {
        let top = self.top.speed;
        let foot = self.foot.speed;
        let exit_cosine = (1.0 - (slowness * foot) * (slowness * foot)).sqrt();
        let cosines = cosine + exit_cosine;
        let mixed = foot * cosine + top * exit_cosine;
        // One division serves both reciprocals.
        let per_both = 1.0 / (cosines * mixed);
        let distance = slowness * (top + foot) * self.thickness() * (per_both * mixed);
        // The time is 2 artanh(y) over the gradient.
        let y = (foot - top) * (per_both * cosines);
        let series = 1.0 + y * y * (1.0 / 3.0 + y * y * (1.0 / 5.0 + y * y * (1.0 / 7.0)));
        let left = time - 2.0 * self.thickness() * (per_both * cosines) * series;
        [distance, if (cosine >= 0.0) & (left > 0.0) & (y.abs() < MOST_BEND / 2.0) { left } else { f64::NAN }]
    }

    /// How far across and down a ray gets in `time`; NaN unless it is then still on its way down within the layer.
    #[inline(always)]
    fn within(self, slowness: f64, cosine: f64, time: f64) -> [f64; 2] {
        let gradient = (self.foot.speed - self.top.speed) / self.thickness();
        let x = gradient * time;
        // (exp(x) - 1) / x
        let series = 1.0
            + x * (1.0 / 2.0 + x * (1.0 / 6.0 + x * (1.0 / 24.0 + x * (1.0 / 120.0 + x * (1.0 / 720.0)))));
        let arc = Arc::new(slowness, self.top.speed, cosine, x * series, time * series);
        let holds =
            (cosine >= 0.0) & (arc.cosine >= 0.0) & (arc.down <= self.thickness()) & (x.abs() < MOST_BEND);
        [if holds { arc.distance } else { f64::NAN }, arc.down]
    }
}

/// The rays of one ping, with the speed of sound that was measured at its sonar.
pub struct SplicedFan<'a> {
    layers: &'a Layers,
    /// Of the sonar, m.
    depth: f64,
    /// `None` if there is nothing to splice in.
    first: Option<FirstLayer>,
    /// The rays from the foot of the first layer, or else from the sonar.
    fan: Fan<'a>,
    /// The whole spliced profile, once a ray has needed it.
    spliced: Option<Layers>,
}

impl Tracer {
    /// The rays from a sonar at `depth`. A `speed` that was measured there takes the place of the profile's.
    pub fn spliced_fan(&self, depth: f64, speed: Option<f64>) -> SplicedFan<'_> {
        let layers = self.layers();
        let first = speed.filter(|speed| (speed - layers.speed_at(depth)).abs() > SAME_SPEED).map(|speed| {
            let foot = layers.point_below(depth).unwrap_or(ProfilePoint { depth: BOTTOMLESS, speed });
            FirstLayer { top: ProfilePoint { depth, speed }, foot }
        });
        let fan = self.fan(first.map_or(depth, |first| first.foot.depth));
        SplicedFan { layers, depth, first, fan, spliced: None }
    }
}

impl SplicedFan<'_> {
    /// As [`Layers::trace`].
    pub fn trace(&mut self, slowness: f64, upward: bool, time: f64) -> Option<[f64; 2]> {
        let Some(first) = self.first else { return self.fan.trace(slowness, upward, time) };
        let cosine = (1.0 - (slowness * first.top.speed).powi(2)).sqrt() * if upward { -1.0 } else { 1.0 };
        let [aside, left] = first.cross(slowness, cosine, time);
        let quick = if left.is_nan() {
            Some(first.within(slowness, cosine, time)).filter(|reached| !reached[0].is_nan())
        } else {
            self.fan
                .tabulated(slowness, left)
                .map(|[distance, down]| [aside + distance, first.thickness() + down])
        };
        quick.or_else(|| self.exact(slowness, upward, time))
    }

    /// As [`Self::trace`] for the first `used` lanes, with NaN for a ray that cannot be traced or has no time. A
    /// launch is the sine and the cosine of an angle from straight down, and a time in seconds. The angles were
    /// measured with a speed of sound of `speed`, which is the one that was spliced in if any was.
    #[inline(always)]
    #[allow(clippy::needless_range_loop)]
    pub(crate) fn trace_lanes(&mut self, used: usize, launches: [&Lanes; 3], speed: f64) -> [Lanes; 2] {
        let [sine, cosine, time] = launches;
        let used = used.min(LANES);
        let per_speed = 1.0 / speed;
        let [mut across, mut down] = match self.first {
            Some(first) => self.quick_lanes(first, used, launches),
            None => self.fan.tabulated_lanes(used, [sine, time], speed),
        };
        let mut all_found = true;
        for lane in 0..used {
            all_found &= across[lane].is_finite() & (cosine[lane] >= 0.0);
        }
        for lane in 0..if all_found { 0 } else { used } {
            let upward = cosine[lane] < 0.0;
            if time[lane] > 0.0 && (upward || !across[lane].is_finite()) {
                let reached = self.exact(sine[lane] * per_speed, upward, time[lane]);
                [across[lane], down[lane]] = reached.unwrap_or([f64::NAN; 2]);
            }
        }
        [across, down]
    }

    /// The rays that end within the first layer, or cross it and are in the tables; NaN for the others.
    #[inline(always)]
    #[allow(clippy::needless_range_loop)]
    fn quick_lanes(&mut self, first: FirstLayer, used: usize, launches: [&Lanes; 3]) -> [Lanes; 2] {
        let per_speed = 1.0 / first.top.speed;
        let [aside, left] = &lanes::each(
            launches,
            #[inline(always)]
            |[sine, cosine, time]| first.cross(sine * per_speed, cosine, time),
        );
        let [mut across, mut down] = self.fan.tabulated_lanes(used, [launches[0], left], first.top.speed);
        let mut all_crossed = true;
        for lane in 0..used {
            across[lane] += aside[lane];
            down[lane] += first.thickness();
            all_crossed &= !left[lane].is_nan();
        }
        if !all_crossed {
            let [inner_across, inner_down] = lanes::each(
                launches,
                #[inline(always)]
                |[sine, cosine, time]| first.within(sine * per_speed, cosine, time),
            );
            for lane in (0..used).filter(|&lane| left[lane].is_nan()) {
                across[lane] = inner_across[lane];
                down[lane] = inner_down[lane];
            }
        }
        [across, down]
    }

    fn exact(&mut self, slowness: f64, upward: bool, time: f64) -> Option<[f64; 2]> {
        let layers = match self.first {
            Some(first) => self.spliced.get_or_insert_with(|| self.layers.spliced(first.top)),
            None => self.layers,
        };
        layers.trace(self.depth, slowness, upward, time)
    }
}

#[cfg(test)]
mod tests {
    use swathe_model::{Profile, make};

    use super::*;

    #[test]
    fn rays_go_as_through_a_profile_that_has_the_point() {
        let coarse = [(0.0, 1500.0), (12_000.0, 1670.0)];
        let fine = [(0.0, 1500.0), (2.0, 1501.0), (4.5, 1503.0), (20.0, 1520.0), (30.0, 1480.0)];
        let mut random = fastrand::Rng::with_seed(1);
        for points in [&coarse[..], &fine, &fine[..2]] {
            let points = points.iter().map(|&(depth, speed)| ProfilePoint { depth, speed }).collect();
            let tracer = Tracer::new(Layers::new(&make!(Profile { points })).unwrap());
            for widest in [1.3, 2.0].repeat(10) {
                let point = ProfilePoint { depth: 6.0 * random.f64(), speed: 1470.0 + 60.0 * random.f64() };
                let mut fan = tracer.spliced_fan(point.depth, Some(point.speed));
                let angles: Lanes = std::array::from_fn(|_| widest * random.f64());
                let times: Lanes = std::array::from_fn(|_| 2f64.powf(10.0 * random.f64() - 12.0));
                let launches = [&angles.map(f64::sin), &angles.map(f64::cos), &times];
                let [across, down] = fan.trace_lanes(LANES, launches, point.speed);
                for lane in 0..LANES {
                    let slowness = angles[lane].sin() / point.speed;
                    let upward = angles[lane].cos() < 0.0;
                    let exact =
                        tracer.layers().spliced(point).trace(point.depth, slowness, upward, times[lane]);
                    let exact = exact.unwrap();
                    for found in
                        [[across[lane], down[lane]], fan.trace(slowness, upward, times[lane]).unwrap()]
                    {
                        let missed = (found[0] - exact[0]).hypot(found[1] - exact[1]);
                        assert!(
                            missed < 0.001 + 0.03 * times[lane],
                            "{found:?} for {exact:?} from {point:?}"
                        );
                    }
                }
            }
        }
    }
}
