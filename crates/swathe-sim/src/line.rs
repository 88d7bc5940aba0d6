//! One line of a survey, as a row of steps that do not depend on each other.

use fastrand::Rng;
use swathe_model::{Channel, ChannelKind, Installation, Item, Ping, PingId, Profile, Time, make};

use crate::carrier::Carrier;
use crate::geodesy::Plane;
use crate::multibeam::Head;
use crate::noise::mix;
use crate::ray::Water;
use crate::seabed::Terrain;
use crate::vector::Vector;
use crate::{Sounding, Survey};

/// Seconds from the end of one line's navigation to the start of the next one's.
const TURN_TIME: f64 = 90.0;

/// One transmission of every sonar, and what the sensors recorded since the one before.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Step {
    /// The items in order of time. A line's first step begins with its installation and profile, and its last
    /// ends with the navigation that follows the last ping.
    pub items: Vec<Item>,
    /// The truth of each detection, in the order of the detections in `items`.
    pub soundings: Vec<Sounding>,
}

impl Step {
    /// The items as an encoder takes them: alone, or all those of one ping.
    pub fn groups(&self) -> impl Iterator<Item = &[Item]> {
        self.items.chunk_by(|a, b| a.ping().zip(b.ping()).is_some_and(|(a, b)| a.id == b.id))
    }
}

/// What the sonars share in one step.
pub(crate) struct Shot {
    /// The ping, without the settings of any sonar.
    pub ping: Ping,
    /// Seconds since the line's first ping.
    pub time: f64,
    /// The height of the water above chart datum, m.
    pub tide: f64,
    /// It is in the second half of its line.
    pub late: bool,
    seed: u64,
}

impl Shot {
    /// Random numbers for one `purpose`, which stay the same whatever else is simulated.
    pub fn rng(&self, purpose: u64) -> Rng {
        Rng::with_seed(mix(self.seed, purpose))
    }
}

/// One line of a [`Survey`].
#[derive(Clone, Debug)]
pub struct Line<'a> {
    pub(crate) survey: &'a Survey,
    pub(crate) index: usize,
    pub(crate) plane: Plane,
    pub(crate) terrain: Terrain,
    pub(crate) water: Water,
    pub(crate) carrier: Carrier<'a>,
    pub(crate) installations: Vec<Installation>,
    heads: Vec<Head>,
    first_ping: Time,
    /// Milliseconds of navigation before the first ping and after the last.
    margin: i64,
}

impl<'a> Line<'a> {
    pub(crate) fn new(survey: &'a Survey, index: usize) -> Self {
        let installations = survey.installations();
        // Long enough for the echo of the outermost beam.
        let margin = (2.0 + survey.seabed.depth / 100.0).round();
        let period = (survey.plan.length / survey.plan.speed + 2.0 * margin + TURN_TIME).ceil();
        let heads =
            survey.multibeam.iter().flat_map(|sonar| installations.iter().map(|at| Head::new(sonar, at)));
        Self {
            survey,
            index,
            plane: survey.seabed.plane(),
            terrain: Terrain::new(&survey.seabed),
            water: Water::new(&survey.profile),
            carrier: Carrier::new(survey, index),
            heads: heads.collect(),
            installations,
            first_ping: survey.start.after(index as f64 * period),
            margin: (margin * 1e3) as i64,
        }
    }

    /// How many steps it has.
    pub fn pings(&self) -> usize {
        let plan = &self.survey.plan;
        ((plan.length / plan.speed * plan.ping_rate).round() as usize).max(1)
    }

    /// The time of its first item.
    pub fn start(&self) -> Time {
        self.time(-self.margin as f64 / 1e3)
    }

    /// The time of its last item, to within 20 ms.
    pub fn end(&self) -> Time {
        self.time((self.millisecond(self.pings() - 1) + self.margin) as f64 / 1e3)
    }

    /// The channels of its traces in order, each with its frequency in Hz.
    pub fn channels(&self) -> Vec<(Channel, Option<f32>)> {
        let survey = self.survey;
        let bands = survey.side_scan.iter().flat_map(|sonar| sonar.frequencies.iter().zip(0..));
        let sides = bands.flat_map(|(&frequency, band)| {
            [ChannelKind::Port, ChannelKind::Starboard]
                .map(|side| (Channel::new(side, band), Some(frequency)))
        });
        let down = self.profilers().map(|(kind, sonar)| (Channel::new(kind, 0), Some(sonar.frequency)));
        sides.chain(down).collect()
    }

    /// Longitude and latitude in degrees, and depth below the surface, of the transmitter at an instant.
    pub fn sonar_at(&self, time: Time) -> (f64, f64, f64) {
        let place = self.transducer(time.since(self.first_ping));
        let (longitude, latitude) = self.plane.degrees(place.x, place.y);
        (longitude, latitude, place.z)
    }

    /// The step whose pings have the number `index + 1`. Steps can be made in any order, on any thread.
    pub fn step(&self, index: usize) -> Step {
        self.make(index, true)
    }

    /// The items of [`Self::step`], without the cost of their truth.
    pub fn step_without_truth(&self, index: usize) -> Step {
        self.make(index, false)
    }

    /// All steps in order.
    pub fn steps(&self) -> impl Iterator<Item = Step> + '_ {
        (0..self.pings()).map(|index| self.step(index))
    }

    /// All items in order of time.
    pub fn items(&self) -> impl Iterator<Item = Item> + '_ {
        (0..self.pings()).flat_map(|index| self.step_without_truth(index).items)
    }

    fn make(&self, index: usize, with_truth: bool) -> Step {
        let mut step = Step::default();
        let now = self.millisecond(index);
        if index == 0 {
            self.set_up(&mut step.items);
        }
        let previous = index.checked_sub(1).map_or(-self.margin - 1, |previous| self.millisecond(previous));
        self.log(previous, now, &mut step.items);

        let time = now as f64 / 1e3;
        let ping = make!(Ping {
            id: make!(PingId { number: (index as u32).wrapping_add(1) }),
            time: self.time(time),
            sound_speed: Some(self.water.speed(self.transducer(time).z)),
            pose: self.pose(time),
        });
        let seed = mix(mix(self.survey.seed, self.index as u64), index as u64);
        let shot = Shot { ping, time, tide: self.tide(time), late: index >= self.pings() / 2, seed };
        // The traces come first, so that they stand beside the items of the first head.
        if let Some(sonar) = &self.survey.side_scan {
            sonar.ping(self, &shot, &mut step.items);
        }
        step.items.extend(self.profilers().map(|(kind, sonar)| sonar.ping(kind, self, &shot).into()));
        for head in &self.heads {
            head.ping(self, &shot, with_truth, &mut step);
        }

        if index + 1 == self.pings() {
            self.log(now, now + self.margin, &mut step.items);
        }
        step
    }

    fn set_up(&self, items: &mut Vec<Item>) {
        if self.survey.record_installation {
            items.extend(self.installations.iter().cloned().map(Item::from));
        }
        if self.survey.record_profile && !self.survey.profile.is_empty() {
            let position = Some(self.position(Vector::default()));
            items.push(
                make!(Profile { time: Some(self.start()), position, points: self.survey.profile.clone() })
                    .into(),
            );
        }
    }

    fn millisecond(&self, index: usize) -> i64 {
        (index as f64 * 1e3 / self.survey.plan.ping_rate).round() as i64
    }

    pub(crate) fn time(&self, seconds: f64) -> Time {
        self.first_ping.after(seconds)
    }

    pub(crate) fn tide(&self, seconds: f64) -> f64 {
        self.survey.tide_at(self.time(seconds))
    }

    pub(crate) fn transducer(&self, seconds: f64) -> Vector {
        self.carrier.at(seconds).point(self.installations[0].transmitter.offset)
    }
}
