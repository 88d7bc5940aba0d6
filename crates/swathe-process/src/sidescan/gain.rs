//! Empirical gain normalisation.
//!
//! The level of an echo, in decibels, is taken as the sum of a curve of angle (the beam's pattern and the
//! seabed's response), a curve of slant range (what the time-varied gain has left), and an offset and a tilt for each
//! line and range setting. [`Curves::fit`] finds them, and a [`Gain`] undoes them.

use serde::{Deserialize, Serialize};

use super::echo::RISE;
use super::sample::PER_DB;
use super::{Echo, OCTAVE_DB, Row, Side, exp2, log2};
use crate::section::mean_between;

/// The steps of the curves.
pub(super) const ANGLES: usize = 96;
pub(super) const RANGES: usize = 255;
/// The nadir reaches to this step of angle, which is two thirds of the altitude.
pub(super) const NADIR_ANGLES: usize = 2 * ANGLES / 5;
/// The curve of range has this many steps in each doubling, counted from this range in metres.
const RANGE_STEPS_PER_OCTAVE: f32 = 16.0;
const NEAREST_RANGE: f32 = 0.5;
/// Range settings are numbered with this many in each doubling, and this number for 1 m.
const SETTINGS_PER_OCTAVE: f32 = 4.0;
const ONE_METRE_SETTING: f32 = 16.0;
/// Keeps ranges that are powers of two off the boundary between two settings.
const SETTING_MARGIN: f32 = 0.3;

/// From 0 straight down to [`ANGLES`] at the horizon.
#[inline]
pub(super) fn angle_axis(ground: f32, height: f32) -> f32 {
    (ANGLES as f32 - 0.01) * ground / (ground + height + 1e-6)
}

/// From 1 straight down to 0 where the nadir ends.
#[inline]
pub(super) fn nadir_share(angle: f32) -> f32 {
    (1.0 - angle / NADIR_ANGLES as f32).max(0.0)
}

/// From 0 at the sonar to [`RANGES`], in equal ratios.
#[inline]
pub(super) fn range_axis(slant: f32) -> f32 {
    (RANGE_STEPS_PER_OCTAVE * log2(slant + NEAREST_RANGE) + RANGE_STEPS_PER_OCTAVE)
        .clamp(0.0, RANGES as f32 - 0.01)
}

/// The number of a range setting.
pub(super) fn setting_of(range: f64) -> u8 {
    (SETTINGS_PER_OCTAVE * log2(range as f32) + (ONE_METRE_SETTING + SETTING_MARGIN)) as u8
}

/// How the level of one sonar changes with angle and with range, on each side.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Curves {
    pub(super) angle: [Vec<i16>; 2],
    pub(super) range: [Vec<i16>; 2],
    /// What the nadir has besides, by altitude. The echo's rise and the start of the time-varied gain both show there.
    pub(super) nadir: [Vec<i16>; 2],
}

/// The level of one line at each of its range settings.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Levels(pub(super) Vec<Level>);

/// The level of one line at one range setting.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Level {
    pub setting: u8,
    pub offset: i16,
    /// What a steady roll or slope adds at the starboard end of the swath and takes from the port end. It grows with
    /// the square of the ground range.
    pub tilt: i16,
}

/// What makes the usual seabed 1, at any angle and range, in one band of one line.
#[derive(Clone, Debug)]
pub struct Gain {
    /// For each side, the factor at the middle of each step, with the first and last repeated.
    angle: [[f32; ANGLES + 2]; 2],
    range: [[f32; RANGES + 2]; 2],
    nadir: [[f32; RANGES + 2]; 2],
    levels: Levels,
    /// It takes out stripes, and the steps of gain within a line.
    destripes: bool,
}

fn factor(level: i16) -> f32 {
    exp2(-f32::from(level) / (PER_DB * OCTAVE_DB))
}

/// The factor at the place `at` on the axis of a curve.
#[inline(always)]
fn between<const N: usize>(factors: &[f32; N], at: f32) -> f32 {
    let whole = ((at + 0.5) as i32 as usize).min(N - 2);
    factors[whole] + (factors[whole + 1] - factors[whole]) * (at + 0.5 - whole as f32)
}

/// The gain of one echo.
#[derive(Clone, Copy)]
pub(super) struct EchoGain<'a> {
    /// The factor for all of it.
    common: f32,
    /// The share that is added for each unit of the ground range squared, and the share that is added straight down.
    tilt: f32,
    nadir: f32,
    /// The altitude, m.
    height: f32,
    angle: &'a [f32; ANGLES + 2],
    range: &'a [f32; RANGES + 2],
}

impl EchoGain<'_> {
    /// The factor at a ground range and a slant range.
    fn at(&self, ground: f32, slant: f32) -> f32 {
        self.of_terms(self.terms(ground, slant))
    }

    /// The half of [`Self::at`] that vectorises: the factor without the curves, and the places on their axes.
    #[inline(always)]
    pub fn terms(&self, ground: f32, slant: f32) -> [f32; 3] {
        let angle = angle_axis(ground, self.height);
        let of_line = self.common * (1.0 + self.tilt * ground * ground);
        [of_line * (1.0 + self.nadir * nadir_share(angle)), angle, range_axis(slant)]
    }

    /// The other half.
    #[inline(always)]
    pub fn of_terms(&self, [plain, angle, range]: [f32; 3]) -> f32 {
        plain * between(self.angle, angle) * between(self.range, range)
    }
}

impl Gain {
    /// From the curves of a sonar and the levels of one of its lines.
    pub fn new(curves: &Curves, levels: &Levels) -> Self {
        fn factors<const N: usize>(curve: &[i16]) -> [f32; N] {
            std::array::from_fn(|at| curve.get(at.clamp(1, N - 2) - 1).map_or(1.0, |level| factor(*level)))
        }
        Self {
            angle: [0, 1].map(|side| factors(&curves.angle[side])),
            range: [0, 1].map(|side| factors(&curves.range[side])),
            nadir: [0, 1].map(|side| factors(&curves.nadir[side])),
            levels: levels.clone(),
            destripes: true,
        }
    }

    /// The gain that multiplies every sample by `factor`, and does nothing else.
    pub fn uniform(factor: f32) -> Self {
        let neutral = Self::new(&Curves::default(), &Levels::default());
        Self { angle: [[factor; ANGLES + 2]; 2], destripes: false, ..neutral }
    }

    /// The level at the range setting that is nearest to `range` metres.
    fn level(&self, range: f64) -> Level {
        let own = setting_of(range);
        self.levels.0.iter().min_by_key(|level| level.setting.abs_diff(own)).copied().unwrap_or_default()
    }

    /// The factor at half of `range` metres and a usual altitude, as the geometric mean of the two sides.
    pub fn at_half_range(&self, range: f64) -> f32 {
        /// A towfish is flown at about this share of its range.
        const USUAL_ALTITUDE: f32 = 0.15;
        let angle_step = angle_axis(0.5, USUAL_ALTITUDE) as usize + 1;
        let range_step = range_axis(range as f32 / 2.0) as usize + 1;
        let [port, starboard] =
            [0, 1].map(|side| self.angle[side][angle_step] * self.range[side][range_step]);
        factor(self.level(range).offset) * (port * starboard).sqrt()
    }

    /// The gain of `echo`.
    pub(super) fn of(&self, echo: &Echo, altitude: f64) -> EchoGain<'_> {
        let level = self.level(echo.range());
        let destripe = if self.destripes { echo.destripe } else { 1.0 };
        let common = destripe * factor(level.offset);
        let height = altitude as f32;
        let far_tilt = factor(if echo.side == Side::Port { level.tilt.saturating_neg() } else { level.tilt });
        let tilt = (far_tilt - 1.0) / (echo.ground(echo.range(), altitude) as f32).powi(2).max(f32::EPSILON);
        let angle = &self.angle[echo.side as usize];
        let range = &self.range[echo.side as usize];
        let nadir = between(&self.nadir[echo.side as usize], range_axis(height)) - 1.0;
        EchoGain { common, tilt, nadir, height, angle, range }
    }

    /// Fills `out` with the samples of one echo of `row`, normalised and without their stripe. The water column
    /// has the gain of the seabed at 45 degrees, so it stays dark.
    pub fn normalise(&self, row: &Row, echo: &Echo, out: &mut Vec<f32>) {
        let gain = self.of(echo, row.altitude);
        let height = row.altitude as f32;
        let water = gain.at(height, height * std::f32::consts::SQRT_2);
        out.clear();
        out.extend(echo.samples.iter().enumerate().map(|(at, sample)| {
            let range = (echo.first + (at as f64 + 0.5) * echo.spacing) as f32;
            sample
                * match echo.ground_range {
                    true => gain.at(range.abs(), (range * range + height * height).sqrt()),
                    false if range > height => gain.at((range * range - height * height).sqrt(), range),
                    false => water,
                }
        }));
        // The echo takes a few samples to rise. As in the mosaic, the nadir is drawn from just behind that.
        if !echo.ground_range && row.altitude > echo.first.max(0.0) {
            let place = |range: f32| (f64::from(range) - echo.first) / echo.spacing;
            let risen = place(height * (1.0 + RISE));
            let nadir = (place(height) - 0.5) as usize..place(height * (1.0 + 2.0 * RISE)).ceil() as usize;
            for (at, value) in out.iter_mut().enumerate().take(nadir.end).skip(nadir.start) {
                let range = ((echo.first + (at as f64 + 0.5) * echo.spacing) as f32).max(height);
                let middle = (risen + (place(range) - place(height)) / 2.0).max(risen + 0.5);
                let amplitude = mean_between(&echo.samples, middle, middle);
                if !amplitude.is_nan() {
                    *value = amplitude * gain.at((range * range - height * height).sqrt(), range);
                }
            }
        }
    }
}
