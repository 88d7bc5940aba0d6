//! An echo as evenly spaced values across the track, for waterfalls and arrays.

use super::echo::RISE;
use super::{Echo, Gain, Row, Section};
use crate::section::mean_between;

/// An axis from the middle of a side-scan outwards.
#[derive(Clone, Copy, Debug)]
pub struct Across {
    /// The width of a bin, m.
    pub step: f64,
    /// It measures distance over a level seabed, and not slant range.
    pub over_ground: bool,
}

impl Across {
    /// Fills `bins` with the mean amplitude of `echo` in each, after `gain` if there is one. A bin outside the echo
    /// gets NaN. `normalised` is working space.
    pub fn draw(
        self,
        row: &Row,
        echo: &Echo,
        gain: Option<&Gain>,
        normalised: &mut Vec<f32>,
        bins: &mut [f32],
    ) {
        self.draw_on(None, row, echo, gain, normalised, bins);
    }

    /// As [`Self::draw`], with distances over the ground on `seabed` if there is one.
    pub fn draw_on(
        self,
        seabed: Option<&Section>,
        row: &Row,
        echo: &Echo,
        gain: Option<&Gain>,
        normalised: &mut Vec<f32>,
        bins: &mut [f32],
    ) {
        let samples = match gain {
            Some(gain) => {
                gain.normalise(row, echo, normalised);
                &*normalised
            }
            None => &echo.samples,
        };
        let altitude = row.altitude;
        let per_metre = echo.spacing.recip();
        let sample_at = |edge: usize| {
            let shown = edge as f64 * self.step;
            let range = match (self.over_ground, echo.ground_range) {
                (true, false) => match seabed {
                    // As in the mosaic, a slope that is nearer than the altitude shows the first of the echo.
                    Some(seabed) => {
                        seabed.slant_range(echo.side, shown).max(altitude * f64::from(1.0 + RISE))
                    }
                    None => (shown * shown + altitude * altitude).sqrt(),
                },
                // In the water column this is NaN.
                (false, true) => (shown * shown - altitude * altitude).sqrt(),
                _ => shown,
            };
            (range - echo.first) * per_metre
        };
        let mut near = sample_at(0);
        for (at, bin) in bins.iter_mut().enumerate() {
            let far = sample_at(at + 1);
            *bin = mean_between(samples, near, far);
            near = far;
        }
    }
}
