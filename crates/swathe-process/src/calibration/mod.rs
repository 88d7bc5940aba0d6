//! The patch test: the mounting angles and the position latency at which overlapping lines agree best.
//!
//! A bounded sample of the soundings in the overlaps is chosen ([`Thinner`], [`Overlaps`]). Wherever two lines
//! both cover a small square, the difference of their depths there is a tie. [`solve`] finds the unknowns that
//! make the ties least, by robust Gauss-Newton steps. A level and an error of refraction for each line are
//! solved for too, so that neither is taken for an angle.

mod equations;
mod matrix;
mod plane;
mod profiles;
mod selection;
mod solve;
mod ties;

pub use profiles::{Profile, ProfilePoint};
pub use selection::{Kept, Overlaps, Pass, Site, StripId, Thinner};
pub use solve::{Determination, Obstacle, Solution, solve};
use swathe_model::{Installation, Mount};

use crate::bathymetry::GeoreferencedSwath;
use crate::geodesy::Tangent;

/// What the patch test looks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unknown {
    /// The roll of a head, rad.
    Roll,
    /// The pitch of a head, rad.
    Pitch,
    /// The yaw of a head, rad.
    Yaw,
    /// How late positions are stamped, s.
    Latency,
}

impl Unknown {
    /// All of them, in the order of [`Adjustment`]'s values.
    pub const ALL: [Self; 4] = [Self::Roll, Self::Pitch, Self::Yaw, Self::Latency];
    /// Those that each head has for itself.
    pub const ANGLES: [Self; 3] = [Self::Roll, Self::Pitch, Self::Yaw];
}

/// What is added to the installation of one head, for each of [`Unknown::ALL`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Adjustment(pub [f64; 4]);

impl Adjustment {
    /// `installation` with both its arrays turned, and its latency changed.
    pub fn applied_to(&self, installation: &Installation) -> Installation {
        let [roll, pitch, yaw, latency] = self.0;
        let turn = |mount: &mut Mount| {
            // An array that is mounted reversed rolls and pitches against the vessel.
            let sense = mount.yaw.cos().signum();
            mount.roll += sense * roll;
            mount.pitch += sense * pitch;
            mount.yaw += yaw;
        };
        let mut adjusted = installation.clone();
        turn(&mut adjusted.transmitter);
        turn(&mut adjusted.receiver);
        adjusted.position_latency += latency;
        adjusted
    }
}

/// The soundings of one head on one pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Strip {
    /// Its place in [`Layout::passes`].
    pub pass: usize,
    /// Its head, counted from 0 among those that are calibrated.
    pub head: usize,
}

/// How the soundings of a patch test came about.
#[derive(Clone, Debug)]
pub struct Layout {
    /// The passes.
    pub passes: Vec<Pass>,
    /// The strips.
    pub strips: Vec<Strip>,
    /// How many heads there are.
    pub heads: usize,
    /// The usual height of the sonar above the seabed, m. All sizes are scaled by it.
    pub altitude: f64,
}

/// The causes that move a sounding: [`Unknown::ALL`], and then refraction.
const CAUSES: usize = 5;
const REFRACTION: usize = 4;

/// How far north, east and down something moves for a unit of each cause.
type Rates = [[f32; 3]; CAUSES];

/// A sounding, and how it moves with the unknowns.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    /// North and east of the survey's origin, and its depth, m.
    position: [f64; 3],
    rates: Rates,
    /// Its place in [`Layout::strips`].
    strip: u32,
}

/// From offsets at one ping to offsets from the survey's origin.
struct Frame {
    start: [f64; 2],
    north: [f64; 2],
    east: [f64; 2],
}

impl Frame {
    fn new(origin: &Tangent, ping: &Tangent) -> Self {
        const STEP: f64 = 100.0;
        let start = origin.offset(ping.origin());
        let rate = |place| {
            let end = origin.offset(place);
            [0, 1].map(|axis| (end[axis] - start[axis]) / STEP)
        };
        Self { start, north: rate(ping.place(STEP, 0.0)), east: rate(ping.place(0.0, STEP)) }
    }

    #[inline]
    fn offset(&self, north: f32, east: f32) -> [f64; 2] {
        let along = |axis: usize| {
            self.start[axis] + self.north[axis] * f64::from(north) + self.east[axis] * f64::from(east)
        };
        [along(0), along(1)]
    }
}

/// Appends the points of one swath of `strip`, which `locate` places with any adjustment. Their rates come from
/// placing it again with each unknown nudged, so they hold for whatever geometry the swath has.
pub fn linearise(
    origin: &Tangent,
    strip: usize,
    adjustment: Adjustment,
    mut locate: impl FnMut(Adjustment) -> Option<GeoreferencedSwath>,
    points: &mut Vec<Point>,
) {
    /// In radians or seconds: well above the rounding of a sounding, and well within a straight line.
    const NUDGES: [f64; 4] = [1e-3, 1e-3, 1e-3, 0.02];
    let Some(swath) = locate(adjustment) else { return };
    let frame = Frame::new(origin, &swath.tangent);
    let (sin, cos) = (swath.heading as f32).sin_cos();
    let first = points.len();
    points.extend(swath.soundings.iter().map(|sounding| {
        let [north, east] = frame.offset(sounding.north, sounding.east);
        // Water that is faster than the profile by a small share lengthens a ray by it, and bends the ray outwards.
        let outwards = 2.0 * sounding.across;
        let down = sounding.below - sounding.across * sounding.across / sounding.below;
        let mut rates = Rates::default();
        rates[REFRACTION] = [-sin * outwards, cos * outwards, down];
        Point { position: [north, east, sounding.depth], rates, strip: strip as u32 }
    }));
    for (cause, nudge) in NUDGES.into_iter().enumerate() {
        let mut nudged = adjustment;
        nudged.0[cause] += nudge;
        let Some(moved) = locate(nudged).filter(|moved| moved.soundings.len() == swath.soundings.len())
        else {
            return points.truncate(first);
        };
        let frame = Frame::new(origin, &moved.tangent);
        for (point, sounding) in points[first..].iter_mut().zip(&moved.soundings) {
            let [north, east] = frame.offset(sounding.north, sounding.east);
            let rate = |moved: f64, axis: usize| ((moved - point.position[axis]) / nudge) as f32;
            point.rates[cause] = [rate(north, 0), rate(east, 1), rate(sounding.depth, 2)];
        }
    }
}
