//! The description of a survey.

use std::f64::consts::TAU;

use swathe_model::{Installation, Mount, ProfilePoint, Time, make};

use crate::{Line, Multibeam, Profiler, Seabed, SideScan};

/// Where the lines are. They lie side by side around the middle of the seabed, from port to starboard as seen
/// along the first, and every other one is run the opposite way.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// How many lines.
    pub lines: usize,
    /// The length of each, m.
    pub length: f64,
    /// From one to the next, m.
    pub spacing: f64,
    /// The direction of the first, rad.
    pub heading: f64,
    /// How far the middle of the lines is north and east of that of the seabed, m.
    pub centre: [f64; 2],
    /// How far each line turns to starboard in its middle third, rad.
    pub turn: f64,
    /// Speed over the ground, m/s.
    pub speed: f64,
    /// Pings a second. Their times are rounded to milliseconds.
    pub ping_rate: f64,
}

impl Default for Plan {
    fn default() -> Self {
        Self {
            lines: 2,
            length: 120.0,
            spacing: 40.0,
            heading: 0.0,
            centre: [0.0; 2],
            turn: 0.0,
            speed: 2.0,
            ping_rate: 10.0,
        }
    }
}

/// The largest excursions of what carries the sonars, with periods of 4 to 20 s.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Motion {
    /// Roll, rad.
    pub roll: f64,
    /// Pitch, rad.
    pub pitch: f64,
    /// Heave, m. Under water it shows in the sensor's depth, and no heave is recorded.
    pub heave: f64,
    /// Yaw about the course, rad.
    pub yaw: f64,
    /// A steady angle of the bow to starboard of the course, rad.
    pub crab: f64,
}

impl Motion {
    /// None at all.
    pub const STILL: Self = Self { roll: 0.0, pitch: 0.0, heave: 0.0, yaw: 0.0, crab: 0.0 };
    /// That of a towfish or a vehicle.
    pub const SUBMERGED: Self = Self { roll: 0.015, pitch: 0.005, heave: 0.15, yaw: 0.005, crab: 0.0 };
    /// That of a launch in a moderate sea.
    pub const SEAWAY: Self = Self { roll: 0.07, pitch: 0.035, heave: 0.4, yaw: 0.025, crab: 0.0 };
}

impl Default for Motion {
    fn default() -> Self {
        Self::SEAWAY
    }
}

/// What carries the sonars.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Platform {
    /// A vessel. Fixes are those of its antenna, and motion is that of its motion sensor.
    #[default]
    Vessel,
    /// A vehicle or towfish that records the position, attitude and depth of its own reference point. Of the
    /// installation only the transducers count.
    Vehicle {
        /// Its mean depth below the surface, m.
        depth: f64,
    },
    /// A towfish. Fixes are those of the antenna of a steady ship, and attitude and depth are the fish's. It
    /// follows the track of the tow point, as far behind as a straight cable reaches.
    Towed {
        /// Its mean depth below the surface, m.
        depth: f64,
        /// The length of the cable, m.
        cable_out: f64,
    },
}

/// A tide with a period of 12.42 hours, which rises through its mean at the start of the survey.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Tide {
    /// Mean height of the water above chart datum, m.
    pub mean: f64,
    /// From the mean to high water, m.
    pub amplitude: f64,
    /// The lines hold it as readings.
    pub recorded: bool,
}

/// Everything that decides what is recorded. The default has a seabed, a seaway and a thermocline, but no sonar.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Survey {
    /// Chooses the noise and the phases of the motion.
    pub seed: u64,
    /// The time of the first ping. Navigation begins a little earlier.
    pub start: Time,
    /// The seabed.
    pub seabed: Seabed,
    /// The lines.
    pub plan: Plan,
    /// What carries the sonars.
    pub platform: Platform,
    /// How it moves.
    pub motion: Motion,
    /// The true lever arms, mounting angles, latencies and draft. Sonars other than the multibeam are at the
    /// transmitter's place, and square to the platform.
    pub installation: Installation,
    /// The lines hold the installation.
    pub record_installation: bool,
    /// The true speed of sound, which is linear between the points and constant beyond them.
    pub profile: Vec<ProfilePoint>,
    /// The lines hold the profile.
    pub record_profile: bool,
    /// The lines hold headings.
    pub record_heading: bool,
    /// Pings hold their height above the seabed.
    pub record_altitude: bool,
    /// The tide.
    pub tide: Tide,
    /// The height of chart datum above the ellipsoid, m. With it, fixes have heights.
    pub datum_height: Option<f64>,
    /// A multibeam.
    pub multibeam: Option<Multibeam>,
    /// A side-scan.
    pub side_scan: Option<SideScan>,
    /// A sub-bottom profiler.
    pub sub_bottom: Option<Profiler>,
    /// A single-beam sounder that records echograms.
    pub echo_sounder: Option<Profiler>,
    /// A magnetometer, which senses the wreck.
    pub magnetometer: bool,
    /// Marks at the start of each line and abeam of each target.
    pub marks: bool,
}

impl Default for Survey {
    fn default() -> Self {
        let thermocline =
            [(0.0, 1512.0), (5.0, 1511.0), (9.0, 1497.0), (14.0, 1489.0), (60.0, 1487.0), (6000.0, 1560.0)];
        Self {
            seed: 1,
            // 2024-06-12 09:00 UTC
            start: Time::from_unix(1_718_182_800, 0),
            seabed: Seabed::default(),
            plan: Plan::default(),
            platform: Platform::Vessel,
            motion: Motion::SEAWAY,
            installation: make!(Installation { water_line: Some(1.0) }),
            record_installation: true,
            profile: thermocline.map(|(depth, speed)| ProfilePoint { depth, speed }).to_vec(),
            record_profile: true,
            record_heading: true,
            record_altitude: true,
            tide: Tide::default(),
            datum_height: None,
            multibeam: None,
            side_scan: None,
            sub_bottom: None,
            echo_sounder: None,
            magnetometer: false,
            marks: false,
        }
    }
}

impl Survey {
    /// One line, counted from 0.
    pub fn line(&self, index: usize) -> Line<'_> {
        Line::new(self, index)
    }

    /// All lines in the order in which they are run.
    pub fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        (0..self.plan.lines).map(|index| self.line(index))
    }

    /// The height of the water above chart datum, m.
    pub fn tide_at(&self, time: Time) -> f64 {
        self.tide.mean + self.tide.amplitude * (TAU * time.since(self.start) / 44_712.0).sin()
    }

    /// What processing needs to know of the installation: one for all heads, then one for a second head.
    pub fn installations(&self) -> Vec<Installation> {
        let mut first = self.installation.clone();
        first.head = None;
        if self.platform != Platform::Vessel {
            (first.motion, first.motion_latency) = (Mount::default(), 0.0);
        }
        if let Platform::Vehicle { .. } = self.platform {
            first = make!(Installation { transmitter: first.transmitter, receiver: first.receiver });
        }
        let second =
            self.multibeam.as_ref().and_then(|sonar| sonar.second_head).map(|(transmitter, receiver)| {
                let mut second = first.clone();
                (second.head, second.transmitter, second.receiver) = (Some(1), transmitter, receiver);
                second
            });
        [first].into_iter().chain(second).collect()
    }
}

/// A mount from its offset (forward, starboard and down, m) and its roll, pitch and yaw in degrees.
pub fn mount(offset: [f64; 3], degrees: [f64; 3]) -> Mount {
    let [roll, pitch, yaw] = degrees.map(f64::to_radians);
    make!(Mount { offset, roll, pitch, yaw })
}
