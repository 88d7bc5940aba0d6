//! Where the platform truly is, at any instant of a line.

use std::f64::consts::{PI, TAU};

use crate::noise::{fraction, mix};
use crate::vector::{Axes, Vector, vector};
use crate::{Motion, Platform, Survey};

/// A body in the water. Depths are below the mean surface of the moment, and bearings those of the plane.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Body {
    /// Its reference point.
    pub place: Vector,
    pub axes: Axes,
    pub course: f64,
}

impl Body {
    /// The place of something that is fixed to it.
    pub fn point(&self, offset: [f64; 3]) -> Vector {
        self.place + self.axes.outward(offset.into())
    }
}

/// The platform on one line. Times are seconds since the line's first ping.
#[derive(Clone, Debug)]
pub(crate) struct Carrier<'a> {
    survey: &'a Survey,
    middle: Vector,
    heading: f64,
    phases: [f64; 8],
}

impl<'a> Carrier<'a> {
    pub fn new(survey: &'a Survey, line: usize) -> Self {
        let plan = &survey.plan;
        let aside = (line as f64 - (plan.lines as f64 - 1.0) / 2.0) * plan.spacing;
        let (sin, cos) = plan.heading.sin_cos();
        Self {
            survey,
            middle: vector(plan.centre[0] - aside * sin, plan.centre[1] + aside * cos, 0.0),
            heading: plan.heading + PI * (line % 2) as f64,
            phases: std::array::from_fn(|i| TAU * fraction(mix(survey.seed, line as u64), i as u64)),
        }
    }

    /// The place and course at a distance from the start of the line.
    fn track(&self, distance: f64) -> (Vector, f64) {
        let plan = &self.survey.plan;
        let distance = distance - plan.length / 2.0;
        let half_bend = plan.length.abs() / 6.0;
        let curved = distance.max(-half_bend).min(half_bend);
        let swing = if plan.turn == 0.0 { 0.0 } else { plan.turn / 2.0 * curved / half_bend };
        let chord = if swing == 0.0 { curved } else { curved * (swing / 2.0).sin() / (swing / 2.0) };
        let towards = |bearing: f64| vector(bearing.cos(), bearing.sin(), 0.0);
        let course = self.heading + swing;
        (
            self.middle + towards(self.heading + swing / 2.0) * chord + towards(course) * (distance - curved),
            course,
        )
    }

    /// The time at which a point is abeam, were the line straight.
    pub fn abeam(&self, point: Vector) -> f64 {
        let ahead = (point - self.middle).dot(vector(self.heading.cos(), self.heading.sin(), 0.0));
        (ahead + self.survey.plan.length / 2.0) / self.survey.plan.speed
    }

    /// The depth of the reference point in calm water.
    pub fn rest_depth(&self) -> f64 {
        match self.survey.platform {
            Platform::Vessel => self.survey.installation.water_line.unwrap_or(0.0),
            Platform::Vehicle { depth } | Platform::Towed { depth, .. } => depth,
        }
    }

    /// What carries the sonars.
    pub fn at(&self, time: f64) -> Body {
        let swell = |first: usize, period: f64| {
            let part = |period: f64, phase: f64| (TAU * time / period + phase).sin();
            0.7 * part(period, self.phases[first]) + 0.3 * part(period * 0.73, self.phases[first + 1])
        };
        let Motion { roll, pitch, heave, yaw, crab } = self.survey.motion;
        let (mut place, course) = self.track(time * self.survey.plan.speed);
        place.z = self.rest_depth() - heave * swell(0, 8.3);
        let axes =
            Axes::turned(course + crab + yaw * swell(2, 19.0), pitch * swell(4, 5.7), roll * swell(6, 7.1));
        Body { place, axes, course }
    }

    /// What carries the antenna: the ship, where the sonars are towed.
    pub fn ship_at(&self, time: f64) -> Body {
        let body = self.at(time);
        let Platform::Towed { cable_out, .. } = self.survey.platform else { return body };
        let installation = &self.survey.installation;
        let tow_point = Vector::from(installation.tow_point.unwrap_or_default());
        let water_line = installation.water_line.unwrap_or(0.0);
        let drop = body.place.z - water_line - tow_point.z;
        let layback = (cable_out * cable_out - drop * drop).max(0.0).sqrt();
        let (above, course) = self.track(time * self.survey.plan.speed + layback);
        let axes = Axes::turned(course, 0.0, 0.0);
        Body { place: Vector { z: water_line, ..above - axes.outward(tow_point) }, axes, course }
    }
}
