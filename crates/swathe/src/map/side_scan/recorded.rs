//! The plan of mosaics whose gain is as it was recorded.

use swathe_process::sidescan::Gain;
use swathe_process::statistics::median;

use crate::map::Plan;

impl Plan {
    /// The plan of the same mosaics and of nothing else, with no gain evened out. All the echoes of one sonar are
    /// multiplied by one factor, which gives its usual line the usual grey at half its range.
    pub fn as_recorded(&self) -> Self {
        let mut plan = self.clone();
        plan.depths = None;
        let evened = &self.side_scan;
        let factor = |(sonar, curves)| {
            let own = evened.routes.values().flatten().filter(|route| route.curves == sonar);
            let factors =
                own.map(|route| Gain::new(curves, &route.levels).at_half_range(route.range as f64 / 1e6));
            median(factors.map(f64::from)).unwrap_or(1.0) as f32
        };
        plan.side_scan.uniform_gains = evened.curves.iter().enumerate().map(factor).collect();
        plan
    }
}
