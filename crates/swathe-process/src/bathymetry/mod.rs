//! From the detections of a swath to cleaned soundings with their uncertainty, and into a grid.

mod arrays;
mod backscatter;
mod cones;
mod grid;
mod locator;
mod outliers;
mod uncertainty;

pub use backscatter::{AngleResponse, AngleVaryingGain, BackscatterCell, levels};
pub use grid::{DepthCell, fill_holes};
pub use locator::{Conditions, Locator};
pub use outliers::{flag_across_lines, flag_outliers};
use swathe_model::{Ping, approximate};
pub use uncertainty::{Accuracies, ORDERS, Order, within_orders};

use crate::geodesy::{Place, Tangent};

/// Why a sounding is left out of grids. Cleaning sets these and deletes nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flags(pub u8);

impl Flags {
    /// The sonar's own quality checks failed.
    pub const SONAR: Self = Self(1);
    /// It is outside the gate on depth.
    pub const DEPTH: Self = Self(2);
    /// It is outside the gate on angle.
    pub const ANGLE: Self = Self(4);
    /// The pings or the lines around it contradict it, or it is in a school of fish.
    pub const OUTLIER: Self = Self(8);
    /// It is not the sonar's first choice among several detections in its beam.
    pub const SECONDARY: Self = Self(16);
    /// A person rejected it, in the edits file or in the program that wrote its own.
    pub const REJECTED: Self = Self(32);
    /// Each flag with its name.
    pub const NAMES: [(Self, &'static str); 6] = [
        (Self::SONAR, "sonar quality"),
        (Self::DEPTH, "depth gate"),
        (Self::ANGLE, "angle gate"),
        (Self::OUTLIER, "outlier"),
        (Self::SECONDARY, "secondary detection"),
        (Self::REJECTED, "rejected by an edit"),
    ];

    /// Whether none is set.
    #[inline]
    pub fn is_clear(self) -> bool {
        self.0 == 0
    }

    /// Whether `flag` is set.
    #[inline]
    pub fn has(self, flag: Self) -> bool {
        self.0 & flag.0 != 0
    }

    /// Sets `flag` if `condition` holds.
    #[inline]
    pub fn set(&mut self, flag: Self, condition: bool) {
        self.0 |= flag.0 * u8::from(condition);
    }
}

/// How a person vouched for a sounding, in the edits file. No filter may flag one that was vouched for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Review {
    /// Nobody did.
    #[default]
    None,
    /// It is true.
    Restored,
    /// It is true, and a surface must honour it.
    Designated,
}

/// A point on the seabed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Sounding {
    /// Below the vertical reference, m.
    pub depth: f64,
    /// North of the ping's position, m.
    pub north: f32,
    /// East of the ping's position, m.
    pub east: f32,
    /// The file's own beam number.
    pub beam: u32,
    /// Which of the swath's detections it comes from.
    pub detection: u32,
    /// Horizontal distance from the sonar, negative to port, m.
    pub across: f32,
    /// Below the sonar, m.
    pub below: f32,
    /// The sine of the angle from straight down at which its ray left the sonar; NaN if no ray was traced.
    pub launch: f32,
    /// Strength of the echo as the file gives it, dB; NaN if it gives none.
    pub intensity: f32,
    /// Horizontal uncertainty at 95%, m.
    pub horizontal_uncertainty: f32,
    /// Vertical uncertainty at 95%, m.
    pub vertical_uncertainty: f32,
    /// What cleaning found.
    pub flags: Flags,
    /// What a person found.
    pub review: Review,
}

impl Sounding {
    /// Distance from the sonar, m.
    #[inline]
    pub fn range(&self) -> f32 {
        (self.across * self.across + self.below * self.below).sqrt()
    }

    /// Angle from straight down, negative to port, rad.
    #[inline]
    pub fn angle(&self) -> f32 {
        approximate::atan2(self.across, self.below)
    }
}

/// The soundings of one ping.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GeoreferencedSwath {
    /// The ping.
    pub ping: Ping,
    /// The plane at the position that was fixed for the ping.
    pub tangent: Tangent,
    /// The heading, rad.
    pub heading: f64,
    /// The speed over the ground, m/s.
    pub speed: f64,
    /// How far the sonar is below the mean water surface, m.
    pub sonar_depth: f64,
    /// How far the water surface is above the vertical reference, m.
    pub water_level: f64,
    /// The soundings, in the order of the detections.
    pub soundings: Vec<Sounding>,
}

impl GeoreferencedSwath {
    /// Sets `out` to the [angle](Sounding::angle) of each of its soundings, in degrees.
    pub fn angles(&self, out: &mut Vec<f32>) {
        out.resize(self.soundings.len(), 0.0);
        crate::lanes::map(
            &mut out[..],
            self.soundings.len(),
            #[inline(always)]
            |_, index| [self.soundings[index].across, self.soundings[index].below],
            #[inline(always)]
            |[across, below]| [approximate::atan2(across, below).to_degrees()],
            #[inline(always)]
            |out, index, [angle]| out[index] = angle,
        );
    }

    /// Where one of its soundings is.
    #[inline]
    pub fn place(&self, sounding: &Sounding) -> Place {
        self.tangent.place(sounding.north.into(), sounding.east.into())
    }
}

/// Limits outside which a sounding is flagged.
#[derive(Clone, Copy, Debug, Default)]
pub struct Gates {
    /// The least depth, m.
    pub min_depth: Option<f64>,
    /// The greatest depth, m.
    pub max_depth: Option<f64>,
    /// The greatest angle from straight down, rad.
    pub max_angle: Option<f64>,
}

impl Gates {
    /// Flags the soundings outside the gates, and those that no ocean is deep enough for.
    pub fn apply(&self, soundings: &mut [Sounding]) {
        let depths = self.min_depth.unwrap_or(-9000.0)..=self.max_depth.unwrap_or(11_500.0);
        let least_cosine = self.max_angle.map(|angle| angle.cos() as f32);
        for sounding in soundings {
            sounding.flags.set(Flags::DEPTH, !depths.contains(&sounding.depth));
            sounding
                .flags
                .set(Flags::ANGLE, least_cosine.is_some_and(|c| sounding.below < c * sounding.range()));
        }
    }
}
