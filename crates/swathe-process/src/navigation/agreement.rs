//! How well two accounts of one vessel's navigation agree.

use swathe_model::Time;

use super::{Measure, Navigation};
use crate::statistics::median;

/// One account is clearly better if it is this many times closer.
const CLEAR_RATIO: f64 = 2.0;
/// Smaller differences than these prove nothing: of positions, m, and of roll, rad.
const POSITION_NOISE: f64 = 2.0;
const ROLL_NOISE: f64 = 0.1 * std::f64::consts::PI / 180.0;

/// The typical differences between two accounts, where both have the quantity.
#[derive(Clone, Copy, Debug)]
pub struct Agreement {
    /// Between their positions, m.
    pub distance: Option<f64>,
    /// Between their rolls, leaving aside a steady difference, rad.
    roll: Option<f64>,
}

impl Agreement {
    /// At `times`, with the times of `other` taken as `later` seconds later than they are.
    pub fn between(own: &Navigation, other: &Navigation, times: &[Time], later: f64) -> Self {
        let distance = |&time: &Time| Some(own.place(time)?.rough_distance(other.place(time.after(-later))?));
        let roll = |&time: &Time| {
            Some(own.value(Measure::Roll, time)? - other.value(Measure::Roll, time.after(-later))?)
        };
        let rolls: Vec<_> = times.iter().filter_map(roll).collect();
        let steady = median(rolls.iter().copied());
        Self {
            distance: median(times.iter().filter_map(distance)),
            roll: steady.and_then(|steady| median(rolls.iter().map(|roll| (roll - steady).abs()))),
        }
    }

    /// Whether it is the closer beyond doubt. Roll decides first, since no lever arm can pass for a delay in that.
    pub fn is_clearly_better_than(&self, other: &Self) -> bool {
        let verdict = |ours: Option<f64>, theirs: Option<f64>, noise: f64| {
            let (ours, theirs) = ours.zip(theirs)?;
            (ours.max(theirs) > noise.max(CLEAR_RATIO * ours.min(theirs))).then_some(ours < theirs)
        };
        let by_roll = verdict(self.roll, other.roll, ROLL_NOISE);
        by_roll.or_else(|| verdict(self.distance, other.distance, POSITION_NOISE)) == Some(true)
    }
}
