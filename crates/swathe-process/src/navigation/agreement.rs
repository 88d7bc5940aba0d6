//! How well two accounts of one vessel's navigation agree.

use std::f64::consts::{PI, TAU};

use swathe_model::Time;

use super::{Measure, Navigation};
use crate::statistics::median;

/// One account is clearly better if it is this many times closer.
const CLEAR_RATIO: f64 = 2.0;
/// Smaller differences than these prove nothing: of positions, m, and of roll and pitch, rad.
const POSITION_NOISE: f64 = 2.0;
const ANGLE_NOISE: f64 = 0.1 * PI / 180.0;
/// Headings that are further apart than this are not of one vessel in one unit, rad.
const HEADINGS_APART: f64 = 10.0 * PI / 180.0;
/// A smaller heave than this proves nothing, m.
const HEAVE_NOISE: f64 = 0.05;
/// Two accounts of an angle are unlike if they differ by this share of its swing. Radians for degrees give 1.
const UNLIKE_ANGLES: f64 = 0.75;
/// They match if they differ by less than this share.
const MATCH: f64 = 0.25;
/// Heave differs from point to point of a vessel, so only the other sign, which gives 2, is told.
const UNLIKE_HEAVES: f64 = 1.5;

/// How a quantity varies in one account, and its difference from the other. Both leave aside a steady part.
#[derive(Clone, Copy, Debug)]
struct Swings {
    own: f64,
    difference: f64,
}

impl Swings {
    fn of(pairs: &[[f64; 2]]) -> Option<Self> {
        let swing = |value: fn(&[f64; 2]) -> f64| {
            let steady = median(pairs.iter().map(value))?;
            median(pairs.iter().map(|pair| (value(pair) - steady).abs()))
        };
        Some(Self { own: swing(|[own, _]| *own)?, difference: swing(|[own, other]| own - other)? })
    }

    fn are_unlike(self, noise: f64, share: f64) -> bool {
        self.own > noise && self.difference > share * self.own
    }
}

/// The typical differences between two accounts, where both have the quantity.
#[derive(Clone, Copy, Debug)]
pub struct Agreement {
    /// Between their positions, m.
    pub distance: Option<f64>,
    roll: Option<Swings>,
    pitch: Option<Swings>,
    heave: Option<Swings>,
    /// Between their headings, rad, unless the first account's never changes.
    heading: Option<f64>,
}

impl Agreement {
    /// At `times`, with the times of `other` taken as `later` seconds later than they are.
    pub fn between(own: &Navigation, other: &Navigation, times: &[Time], later: f64) -> Self {
        let distance = |&time: &Time| Some(own.place(time)?.rough_distance(other.place(time.after(-later))?));
        let pairs = |measure| -> Vec<_> {
            let pair =
                |&time: &Time| Some([own.value(measure, time)?, other.value(measure, time.after(-later))?]);
            times.iter().filter_map(pair).collect()
        };
        let headings = pairs(Measure::Heading);
        let turns = headings.iter().map(|[own, other]| ((own - other + PI).rem_euclid(TAU) - PI).abs());
        Self {
            distance: median(times.iter().filter_map(distance)),
            roll: Swings::of(&pairs(Measure::Roll)),
            pitch: Swings::of(&pairs(Measure::Pitch)),
            heave: Swings::of(&pairs(Measure::Heave)),
            heading: median(turns).filter(|_| headings.iter().any(|[own, _]| *own != headings[0][0])),
        }
    }

    /// The names of the quantities that cannot be the same motion in both, as when a sign or a unit is wrong.
    pub fn unlike_motion(&self) -> Vec<&'static str> {
        let is_unlike =
            |angle: Option<Swings>| angle.is_some_and(|angle| angle.are_unlike(ANGLE_NOISE, UNLIKE_ANGLES));
        let verdicts = [
            ("roll", is_unlike(self.roll)),
            ("pitch", is_unlike(self.pitch)),
            ("heave", self.heave.is_some_and(|heave| heave.are_unlike(HEAVE_NOISE, UNLIKE_HEAVES))),
            ("heading", self.heading.is_some_and(|apart| apart > HEADINGS_APART)),
        ];
        verdicts.into_iter().filter_map(|(name, is_unlike)| is_unlike.then_some(name)).collect()
    }

    /// Whether it is the closer beyond doubt. Roll decides first, since no lever arm can pass for a delay in that.
    pub fn is_clearly_better_than(&self, other: &Self) -> bool {
        let verdict = |ours: Option<f64>, theirs: Option<f64>, noise: f64| {
            let (ours, theirs) = ours.zip(theirs)?;
            (ours.max(theirs) > noise.max(CLEAR_RATIO * ours.min(theirs))).then_some(ours < theirs)
        };
        let difference = |agreement: &Self| agreement.roll.map(|roll| roll.difference);
        // A roll of the other sign can match half a period away, but the pitch then does not.
        let is_match = |agreement: &Self| {
            agreement.roll.is_some_and(|roll| roll.difference < MATCH * roll.own)
                && !agreement.pitch.is_some_and(|pitch| pitch.are_unlike(ANGLE_NOISE, UNLIKE_ANGLES))
        };
        let has_match = is_match(self) || is_match(other);
        let by_roll = verdict(difference(self), difference(other), ANGLE_NOISE).filter(|_| has_match);
        by_roll.or_else(|| verdict(self.distance, other.distance, POSITION_NOISE)) == Some(true)
    }
}
