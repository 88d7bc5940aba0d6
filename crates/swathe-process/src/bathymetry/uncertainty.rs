//! The uncertainty of each sounding, propagated from that of the sensors, and the orders of IHO S-44.

use swathe_model::{Detection, NOMINAL_SOUND_SPEED};

use super::{GeoreferencedSwath, Sounding};
use crate::lanes::{self, LANES};

/// The standard deviation of each measurement.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Accuracies {
    /// Position along each axis, m.
    pub position: f64,
    /// Height above the ellipsoid, m.
    pub height: f64,
    /// Roll, rad.
    pub roll: f64,
    /// Pitch, rad.
    pub pitch: f64,
    /// Heading, rad.
    pub heading: f64,
    /// Heave, m.
    pub heave: f64,
    /// Time stamps of positions, s.
    pub latency: f64,
    /// Each lever arm along each axis, m.
    pub lever_arm: f64,
    /// Draft, or the depth of a vehicle, m.
    pub draft: f64,
    /// Tide, m.
    pub tide: f64,
    /// Speed of sound at the sonar, m/s.
    pub surface_speed: f64,
    /// Mean speed of sound in the profile, m/s.
    pub profile_speed: f64,
    /// Range, where the sonar gives no figure of its own, m.
    pub range: f64,
    /// Beam angle, rad.
    pub angle: f64,
}

/// A small survey launch with differential GNSS and an inertial motion sensor.
impl Default for Accuracies {
    fn default() -> Self {
        Self {
            position: 0.5,
            height: 0.05,
            roll: 0.02f64.to_radians(),
            pitch: 0.02f64.to_radians(),
            heading: 0.1f64.to_radians(),
            heave: 0.05,
            latency: 0.005,
            lever_arm: 0.01,
            draft: 0.02,
            tide: 0.05,
            surface_speed: 0.5,
            profile_speed: 1.0,
            range: 0.02,
            angle: 0.05f64.to_radians(),
        }
    }
}

impl Accuracies {
    /// The variance of the level that depths count from, m².
    fn level_variance(&self, on_ellipsoid: bool) -> f64 {
        if on_ellipsoid { self.height.powi(2) } else { self.draft.powi(2) + self.tide.powi(2) }
    }

    /// The part of the vertical uncertainty at 95% that is the same from one ping to the next, m.
    pub fn shared_uncertainty(&self, on_ellipsoid: bool) -> f32 {
        1.96 * self.level_variance(on_ellipsoid).sqrt() as f32
    }

    /// Sets the uncertainties of `georeferenced`, whose detections are `detections`. The errors are taken to be
    /// independent. On the ellipsoid, the error of the height replaces those of draft and tide.
    pub fn propagate(
        &self,
        georeferenced: &mut GeoreferencedSwath,
        detections: &[Detection],
        on_ellipsoid: bool,
    ) {
        let square = |value: f64| (value * value) as f32;
        let level = self.level_variance(on_ellipsoid) as f32;
        let vertical = level + square(self.heave) + square(self.lever_arm);
        let horizontal = 2.0 * (square(self.position) + square(self.lever_arm))
            + square(georeferenced.speed * self.latency);
        let across_angle = square(self.roll) + square(self.angle);
        let pitch = square(self.pitch);
        let heading = square(self.heading);
        let surface = square(self.surface_speed / NOMINAL_SOUND_SPEED);
        let profile = square(self.profile_speed / NOMINAL_SOUND_SPEED);
        let count = georeferenced.soundings.len();
        let range_error = square(self.range);
        lanes::map(
            &mut georeferenced.soundings[..],
            count,
            #[inline(always)]
            |soundings, index| {
                let Sounding { across, below, detection, .. } = soundings[index];
                [across, below, detections.get(detection as usize).and_then(|d| d.uncertainty).unwrap_or(0.0)]
            },
            #[inline(always)]
            |[across, below, stated]| {
                let y2 = across * across;
                let z2 = below * below + 1e-6;
                // The error of the range as a fraction of it, squared.
                let range =
                    if (stated > 0.0) & (stated < 1.0) { stated * stated } else { range_error / (y2 + z2) };
                // An error in speed turns a ray by the tangent of its angle; one in the profile stretches it too.
                let tangent2 = (y2 / z2).min(400.0);
                let refraction =
                    z2 * (surface * tangent2 * tangent2 + profile * (1.0 - tangent2) * (1.0 - tangent2));
                let spread = horizontal
                    + y2 * (range + heading + surface + 4.0 * profile)
                    + z2 * (across_angle + pitch);
                // The circle that holds 95% has 2.45 times the deviation along one axis.
                [
                    1.96 * (vertical + z2 * range + y2 * across_angle + refraction).sqrt(),
                    2.45 * (spread * 0.5).sqrt(),
                ]
            },
            #[inline(always)]
            |soundings, index, [vertical, horizontal]| {
                let sounding = &mut soundings[index];
                sounding.vertical_uncertainty = vertical;
                sounding.horizontal_uncertainty = horizontal;
            },
        );
    }
}

/// An order of survey in IHO S-44, edition 6.
#[derive(Clone, Copy, Debug)]
pub struct Order {
    /// Its name.
    pub name: &'static str,
    /// The greatest vertical uncertainty: a constant in metres and a fraction of depth, added in quadrature.
    vertical: [f32; 2],
    /// The greatest horizontal uncertainty: a constant in metres plus a fraction of depth.
    horizontal: [f32; 2],
}

impl Order {
    /// The greatest vertical uncertainty that it allows in `depth` metres of water, at 95%, m.
    #[inline]
    pub fn vertical_limit(&self, depth: f32) -> f32 {
        let [constant, fraction] = self.vertical;
        (constant * constant + (fraction * depth).powi(2)).sqrt()
    }

    /// Whether both uncertainties of a sounding in `depth` metres of water are within its limits.
    #[inline(always)]
    fn admits(&self, horizontal: f32, vertical: f32, depth: f32) -> bool {
        let [constant, fraction] = self.vertical;
        (horizontal <= self.horizontal[0] + self.horizontal[1] * depth)
            & (vertical * vertical <= constant * constant + (fraction * fraction) * (depth * depth))
    }
}

/// The orders, from the strictest. 1a and 1b ask the same of a sounding.
pub const ORDERS: [Order; 4] = [
    Order { name: "Exclusive", vertical: [0.15, 0.0075], horizontal: [1.0, 0.0] },
    Order { name: "Special", vertical: [0.25, 0.0075], horizontal: [2.0, 0.0] },
    Order { name: "1a and 1b", vertical: [0.5, 0.013], horizontal: [5.0, 0.05] },
    Order { name: "2", vertical: [1.0, 0.023], horizontal: [20.0, 0.1] },
];

/// How many unflagged soundings have both uncertainties within the limits of each of [`ORDERS`].
pub fn within_orders(georeferenced: &GeoreferencedSwath) -> [u32; 4] {
    let mut counts = [0; ORDERS.len()];
    lanes::widest(
        #[inline(always)]
        || {
            for soundings in georeferenced.soundings.chunks(LANES) {
                let [mut horizontal, mut vertical, mut depth] = [[f32::NAN; LANES]; 3];
                for (lane, sounding) in (0..LANES).zip(soundings).filter(|(_, own)| own.flags.is_clear()) {
                    horizontal[lane] = sounding.horizontal_uncertainty;
                    vertical[lane] = sounding.vertical_uncertainty;
                    depth[lane] = (sounding.depth + georeferenced.water_level) as f32;
                }
                for (count, order) in counts.iter_mut().zip(&ORDERS) {
                    for lane in 0..LANES {
                        *count +=
                            u32::from(order.admits(horizontal[lane], vertical[lane], depth[lane].abs()));
                    }
                }
            }
        },
    );
    counts
}
