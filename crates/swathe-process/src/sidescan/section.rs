//! The seabed across the swath of one ping, from a model of its depth.

use super::{AltitudeSource, Row, Side};
use crate::statistics::median;

/// The depth is read at this many steps on each side.
const STEPS: usize = 64;
/// The seabed under the sonar is an obstacle, such as a wreck, if it is this share of the altitude from that around.
const OBSTACLE: f64 = 0.1;

/// How far the seabed is below the sonar, across the swath of one ping.
pub struct Section {
    /// The ground range from one value to the next, m.
    step: f64,
    /// For each side, from the nadir outwards, m.
    drops: [[f64; STEPS + 1]; 2],
}

impl Section {
    /// From `depth`, which gives that of the seabed some metres north and east of the sonar, where it is known.
    ///
    /// The sonar is put at its altitude above that seabed, so the datum of the depths does not matter. There is no
    /// section without a depth on both sides of the nadir, or at it.
    pub fn new<E>(
        row: &Row,
        mut depth: impl FnMut([f64; 2]) -> Result<Option<f64>, E>,
    ) -> Result<Option<Self>, E> {
        let reach = row.echoes.iter().filter(|echo| !echo.rejected).map(|echo| echo.range()).reduce(f64::max);
        let (Ok(placement), Some(reach)) = (&row.placement, reach) else { return Ok(None) };
        let step = reach / STEPS as f64;
        let across = |at: usize| (at as f64 - STEPS as f64) * step;
        let lead = row.lead(placement);
        let mut known = Vec::with_capacity(2 * STEPS + 1);
        for at in 0..=2 * STEPS {
            known.extend(depth(placement.offset(lead, across(at)))?.map(|depth| (at, depth)));
        }
        if !known.first().zip(known.last()).is_some_and(|(first, last)| (first.0..=last.0).contains(&STEPS)) {
            return Ok(None);
        }
        // Holes are bridged, and beyond the last depth the seabed is level.
        let depths: [f64; 2 * STEPS + 1] = std::array::from_fn(|at| {
            let after = known.partition_point(|(own, _)| *own < at);
            let (from, near) = known[after.saturating_sub(1)];
            let (to, far) = known[after.min(known.len() - 1)];
            if to > from { near + (far - near) * (at - from) as f64 / (to - from) as f64 } else { near }
        });

        // The bottom track runs under a wreck, so the altitude counts from the seabed around it.
        let beside = ((row.altitude / step) as usize).clamp(1, STEPS);
        let around = median(depths[STEPS - beside..=STEPS + beside].iter().copied()).unwrap_or(depths[STEPS]);
        let below =
            if (depths[STEPS] - around).abs() > OBSTACLE * row.altitude { around } else { depths[STEPS] };
        // A first return comes from the nearest seabed, which on a slope is not straight down.
        let slope = (depths[STEPS + beside] - depths[STEPS - beside]) / (2.0 * beside as f64 * step);
        let height = match row.altitude_source {
            AltitudeSource::Tracked => row.altitude * slope.hypot(1.0),
            _ => row.altitude,
        };
        let drop = |at: usize| depths[at] - below + height;
        let drops = [std::array::from_fn(|at| drop(STEPS - at)), std::array::from_fn(|at| drop(STEPS + at))];
        Ok(Some(Self { step, drops }))
    }

    /// The distance from the sonar to the seabed at a `ground` range on one side, m.
    #[inline]
    pub(super) fn slant_range(&self, side: Side, ground: f64) -> f64 {
        let drops = &self.drops[side as usize];
        let place = (ground / self.step).min(STEPS as f64);
        let at = (place as usize).min(STEPS - 1);
        let drop = drops[at] + (drops[at + 1] - drops[at]) * (place - at as f64);
        (ground * ground + drop * drop).sqrt()
    }
}
