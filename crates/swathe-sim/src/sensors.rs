//! What the sensors around the sonars record. Times are seconds since the line's first ping.

use std::f64::consts::TAU;

use swathe_model::{Anchor, Attitude, Fix, Item, Mark, Origin, Pose, Position, Quantity, Reading, make};

use crate::vector::{Axes, Vector};
use crate::{Line, Platform};

/// Milliseconds from one record to the next. The first divides the others.
const ATTITUDE_PERIOD: i64 = 20;
const FIX_PERIOD: i64 = 100;
const SLOW_PERIOD: i64 = 1000;

impl Line<'_> {
    /// The point that fixes describe.
    fn anchor(&self) -> Anchor {
        if matches!(self.survey.platform, Platform::Vehicle { .. }) { Anchor::Sonar } else { Anchor::Sensor }
    }

    pub(crate) fn position(&self, place: Vector) -> Position {
        let (longitude, latitude) = self.plane.degrees(place.x, place.y);
        Position::Geographic { longitude: longitude.to_radians(), latitude: latitude.to_radians() }
    }

    fn true_bearing(&self, place: Vector, bearing: f64) -> f64 {
        // Twice, because the remainder of a tiny negative number rounds to a whole turn.
        (bearing + self.plane.convergence(place.x, place.y)).rem_euclid(TAU) % TAU
    }

    /// The fix that is stamped with `time`.
    fn fix(&self, time: f64) -> Fix {
        let held = time - self.installations[0].position_latency;
        let ship = self.carrier.ship_at(held);
        let antenna = ship.point(self.installations[0].antenna);
        let mut fix =
            Fix::new(self.time(time), Origin::new("sensors", 100, self.anchor()), self.position(antenna));
        fix.height = self.survey.datum_height.map(|datum| datum + self.tide(held) - antenna.z);
        fix.speed = Some(self.survey.plan.speed);
        fix.course = Some(self.true_bearing(antenna, ship.course));
        fix
    }

    /// The motion that is stamped with `time`.
    fn attitude(&self, time: f64) -> Attitude {
        let installation = &self.installations[0];
        let body = self.carrier.at(time - installation.motion_latency);
        let (yaw, pitch, roll) = body.axes.carry(&Axes::of(&installation.motion)).angles();
        let offset = installation.motion.offset;
        let afloat = self.survey.platform == Platform::Vessel;
        make!(Attitude {
            time: self.time(time),
            origin: Origin::new("sensors", 100, if afloat { Anchor::Sensor } else { Anchor::Sonar }),
            roll: Some(roll),
            pitch: Some(pitch),
            heave: afloat.then(|| self.carrier.rest_depth() + offset[2] - body.point(offset).z),
            heading: self.survey.record_heading.then(|| self.true_bearing(body.place, yaw)),
        })
    }

    fn sensor_depth(&self, time: f64) -> Option<f64> {
        (self.survey.platform != Platform::Vessel).then(|| self.carrier.at(time).place.z)
    }

    fn cable_out(&self) -> Option<f64> {
        match self.survey.platform {
            Platform::Towed { cable_out, .. } => Some(cable_out),
            _ => None,
        }
    }

    /// The total field, with the wreck as a dipole that points down, nT.
    fn magnetic_field(&self, time: f64) -> f64 {
        let mut place = self.carrier.at(time).place;
        place.z -= self.tide(time);
        let wrecks = self.terrain.solids.iter().filter(|solid| solid.is_wreck);
        wrecks.fold(48_700.0, |field, wreck| {
            let offset = place - wreck.foot;
            let distance = offset.length().max(1.0);
            field + 3e6 * (3.0 * (offset.z / distance).powi(2) - 1.0) / distance.powi(3)
        })
    }

    /// What the sensors say at the time of a ping.
    pub(crate) fn pose(&self, time: f64) -> Pose {
        let (fix, attitude) = (self.fix(time), self.attitude(time));
        let sonar = self.transducer(time);
        let altitude = self.terrain.depth(sonar.x, sonar.y) + self.tide(time) - sonar.z;
        make!(Pose {
            position: Some(fix.position),
            anchor: self.anchor(),
            heading: attitude.heading,
            roll: attitude.roll,
            pitch: attitude.pitch,
            heave: attitude.heave,
            depth: self.sensor_depth(time),
            altitude: self.survey.record_altitude.then_some(altitude),
            speed: fix.speed,
            course: fix.course,
            cable_out: self.cable_out(),
        })
    }

    /// Appends what is recorded later than the millisecond `after`, up to and including `until`.
    pub(crate) fn log(&self, after: i64, until: i64, items: &mut Vec<Item>) {
        for tick in after.div_euclid(ATTITUDE_PERIOD) + 1..=until.div_euclid(ATTITUDE_PERIOD) {
            let millisecond = tick * ATTITUDE_PERIOD;
            let time = millisecond as f64 / 1e3;
            items.push(self.attitude(time).into());
            if millisecond % FIX_PERIOD != 0 {
                continue;
            }
            items.push(self.fix(time).into());
            let slow = millisecond % SLOW_PERIOD == 0;
            let readings = [
                (Quantity::SensorDepth, Anchor::Sonar, self.sensor_depth(time)),
                (
                    Quantity::MagneticField,
                    Anchor::Sonar,
                    self.survey.magnetometer.then(|| self.magnetic_field(time)),
                ),
                (Quantity::CableOut, Anchor::Sensor, self.cable_out().filter(|_| slow)),
                (
                    Quantity::Tide,
                    Anchor::Sensor,
                    (slow && self.survey.tide.recorded).then(|| self.tide(time)),
                ),
            ];
            for (quantity, anchor, value) in readings {
                let origin = Origin::new("sensors", 100, anchor);
                items
                    .extend(value.map(|value| Reading::new(self.time(time), origin, quantity, value).into()));
            }
            if slow && self.survey.marks {
                self.mark(time, items);
            }
        }
    }

    /// Appends the marks of a whole second.
    fn mark(&self, second: f64, items: &mut Vec<Item>) {
        let mut mark = |place, text| {
            items.push(
                make!(Mark { time: self.time(second), position: Some(self.position(place)), text }).into(),
            );
        };
        if second == 0.0 {
            mark(self.carrier.at(0.0).place, format!("Start of line {}", self.index + 1));
        }
        for solid in
            self.terrain.solids.iter().filter(|solid| self.carrier.abeam(solid.foot).round() == second)
        {
            mark(solid.foot, if solid.is_wreck { "Wreck" } else { "Block" }.to_owned());
        }
    }
}
