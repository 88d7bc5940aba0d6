//! What a sample of one line's rows says about the gain of its sonar.

use serde::{Deserialize, Serialize};

use super::gain::{angle_axis, range_axis, setting_of};
use super::{OCTAVE_DB, Row, log2, middle};

/// An echo is sampled in this many strips of ground range.
const STRIPS: usize = 192;
/// One row in this many gives tie points, at these shares of the ground range, each of this many strips.
const TIE_ROWS: usize = 4;
const TIE_PLACES: [f32; 4] = [0.3, 0.5, 0.7, 0.9];
const TIE_STRIPS: usize = 16;

/// The range setting, the side, and the steps of angle and of slant range at which a level was heard.
pub(super) type FanCell = [u8; 4];

/// Levels are whole numbers of this many to a decibel, so that they are the same wherever they are sent.
pub(super) const PER_DB: f32 = 32.0;

/// The levels in a sample of one band of one line.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct GainSample {
    /// The mean of the middle half of the levels at each place in the fan, with the number of levels that it stands for.
    pub(super) levels: Vec<(FanCell, i16, u32)>,
    /// Levels at known places, as longitude and latitude in 1e-7 degrees, for comparing lines.
    pub(super) tie_points: Vec<(FanCell, i16, [i32; 2])>,
}

/// Gathers a [`GainSample`].
#[derive(Default)]
pub struct Sampler {
    levels: Vec<(u32, i16)>,
    tie_points: Vec<(FanCell, i16, [i32; 2])>,
    sums: Vec<f64>,
    bins: Vec<f32>,
}

impl Sampler {
    /// Adds the levels of one row.
    pub fn add(&mut self, row: &Row) {
        for echo in
            super::Side::BOTH.into_iter().filter_map(|side| row.echo(side)).filter(|echo| !echo.rejected)
        {
            let width = echo.ground(echo.range(), row.altitude) / STRIPS as f64;
            if width <= 0.0 {
                continue;
            }
            let lacking = echo.bins(row.altitude, width, &mut self.sums, &mut self.bins);
            let (height, setting) = (row.altitude as f32, setting_of(echo.range()));
            let place = |strip: f32| {
                let ground = strip * width as f32;
                let slant = (ground * ground + height * height).sqrt();
                [setting, echo.side as u8, angle_axis(ground, height) as u8, range_axis(slant) as u8]
            };
            let level = |amplitude: f32| (log2(amplitude * echo.destripe) * OCTAVE_DB * PER_DB) as i16;
            let heard = self.bins.iter().enumerate().skip(lacking).filter(|(_, amplitude)| **amplitude > 0.0);
            self.levels
                .extend(heard.map(|(strip, &v)| (u32::from_be_bytes(place(strip as f32 + 0.5)), level(v))));
            for share in TIE_PLACES.into_iter().filter(|_| row.index.is_multiple_of(TIE_ROWS)) {
                let centre = (share * STRIPS as f32) as usize;
                let strips = centre - TIE_STRIPS / 2..centre + TIE_STRIPS / 2;
                let amplitude = self.bins.get_mut(strips.clone()).filter(|_| strips.start >= lacking);
                let amplitude = amplitude.and_then(middle).filter(|amplitude| *amplitude > 0.0);
                if let Some((amplitude, at)) =
                    amplitude.zip(row.place_across(echo.side.sign() * centre as f64 * width))
                {
                    self.tie_points.push((
                        place(centre as f32),
                        level(amplitude),
                        at.degrees().map(|d| (d * 1e7) as i32),
                    ));
                }
            }
        }
    }

    /// Adds what another has gathered.
    pub fn merge(&mut self, other: Self) {
        self.levels.extend(other.levels);
        self.tie_points.extend(other.tie_points);
    }

    /// The sample.
    pub fn finish(mut self) -> GainSample {
        self.levels.sort_unstable();
        let usual = self.levels.chunk_by(|a, b| a.0 == b.0).map(|same| {
            let half = &same[same.len() / 4..same.len() - same.len() / 4];
            let level = half.iter().map(|(_, level)| i64::from(*level)).sum::<i64>() / half.len() as i64;
            (same[0].0.to_be_bytes(), level as i16, same.len() as u32)
        });
        GainSample { levels: usual.collect(), tie_points: self.tie_points }
    }
}
