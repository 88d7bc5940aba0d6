//! Navigation, motion, readings and marks as packets.

use swathe_format::Losses;
use swathe_model::{Anchor, Installation, Item, Pose, Position, Quantity, Time, make};

use crate::records::{
    Body, Cable, Fathometer, INVALID, Layback, Magnetometer, Mark, Navigation, Orientation, Source,
};

/// For this many seconds after a sensor's own value, the copy of it in a ping's pose is not written. The two
/// would end up in one stream, where a held value between fresh ones is a zigzag.
const FRESH: f64 = 5.0;
/// The most bytes of a mark's text, before its NUL.
const LONGEST_TEXT: usize = 1023;

fn single(value: Option<f64>) -> f32 {
    value.map_or(INVALID, |value| value as f32)
}

fn degrees(radians: Option<f64>) -> f32 {
    single(radians.map(f64::to_degrees))
}

/// Longitude and latitude.
fn coordinates(position: Option<Position>, lost: &mut Losses) -> Option<(f64, f64)> {
    let degrees = position?.degrees();
    if degrees.is_none() {
        lost.add("positions on a grid");
    }
    degrees
}

#[derive(Default)]
pub(super) struct Sensors {
    /// When each field of a pose last came from a sensor, in the order of [`fields`], then the position: for the
    /// ship, and for the sonar.
    streamed: [[Option<Time>; 9]; 2],
    tow_point: Option<[f64; 3]>,
    /// The last values, which a LAY1 packet needs together.
    depth: Option<f64>,
    cable_out: Option<f64>,
}

fn fields(pose: &mut Pose) -> [&mut Option<f64>; 8] {
    let Pose { heading, roll, pitch, heave, depth, altitude, cable_out, layback, .. } = pose;
    [heading, roll, pitch, heave, depth, altitude, cable_out, layback]
}

impl Sensors {
    /// The packets for an item that is not a side-scan or sub-bottom trace.
    pub(super) fn item(&mut self, item: &Item, lost: &mut Losses) -> Vec<Body<'static>> {
        let mut pose = match item {
            Item::Fix(fix) => {
                if fix.height.is_some() {
                    lost.add("heights above the ellipsoid");
                }
                make!(Pose {
                    anchor: fix.origin.anchor,
                    position: Some(fix.position),
                    course: fix.course,
                    speed: fix.speed
                })
            }
            Item::Attitude(a) => {
                make!(Pose {
                    anchor: a.origin.anchor,
                    heading: a.heading,
                    roll: a.roll,
                    pitch: a.pitch,
                    heave: a.heave
                })
            }
            Item::Reading(reading) => match (reading.quantity, Some(reading.value)) {
                (Quantity::SensorDepth, depth) => make!(Pose { depth }),
                (Quantity::Altitude, altitude) => make!(Pose { altitude }),
                (Quantity::CableOut, cable_out) => make!(Pose { cable_out }),
                (Quantity::Layback, layback) => make!(Pose { layback }),
                (Quantity::WaterDepth, depth) => {
                    return vec![
                        make!(Fathometer { source: Source::SHIP, depth: single(depth), altitude: INVALID })
                            .into(),
                    ];
                }
                (Quantity::MagneticField, field) => {
                    return vec![
                        make!(Magnetometer {
                            source: Source::SENSOR_1,
                            first: single(field),
                            second: INVALID
                        })
                        .into(),
                    ];
                }
                _ => return left_out(item, lost),
            },
            Item::Mark(mark) => return vec![self::mark(mark, lost).into()],
            Item::Installation(installation) => {
                self.tow_point = installation.tow_point;
                let plain = *installation == make!(Installation { tow_point: self.tow_point });
                return if plain { Vec::new() } else { left_out(item, lost) };
            }
            _ => return left_out(item, lost),
        };
        let position = pose.position.is_some();
        let present = fields(&mut pose).map(|field| field.is_some());
        for (anchor, streamed) in self.streamed.iter_mut().enumerate() {
            // Readings are written under one source whatever they describe.
            if matches!(item, Item::Reading(_)) || anchor == usize::from(pose.anchor == Anchor::Sonar) {
                let given = streamed.iter_mut().zip(present.into_iter().chain([position]));
                given.filter(|(_, present)| *present).for_each(|(last, _)| *last = item.time());
            }
        }
        self.packets(&pose, lost)
    }

    /// The packets for what no sensor has just given of a ping's pose.
    pub(super) fn pose(&mut self, pose: &Pose, time: Time, lost: &mut Losses) -> Vec<Body<'static>> {
        let mut pose = pose.clone();
        let [others @ .., position] = self.streamed[usize::from(pose.anchor == Anchor::Sonar)]
            .map(|last| last.is_some_and(|last| time.since(last).abs() < FRESH));
        fields(&mut pose)
            .into_iter()
            .zip(others)
            .filter(|(_, fresh)| *fresh)
            .for_each(|(field, _)| *field = None);
        pose.position = pose.position.filter(|_| !position);
        self.packets(&pose, lost)
    }

    fn packets(&mut self, pose: &Pose, lost: &mut Losses) -> Vec<Body<'static>> {
        let source = if pose.anchor == Anchor::Sonar { Source::SONAR } else { Source::SHIP };
        let (mut bodies, position) = (Vec::new(), coordinates(pose.position, lost));
        if position.is_some() || pose.heading.is_some() {
            let (longitude, latitude) = position.unwrap_or((INVALID.into(), INVALID.into()));
            let (course, heading, speed) = (degrees(pose.course), degrees(pose.heading), single(pose.speed));
            bodies.push(make!(Navigation { source, latitude, longitude, course, heading, speed }).into());
        }
        if pose.roll.or(pose.pitch).or(pose.heave).is_some() {
            let (roll, pitch, heave) =
                (degrees(pose.roll), degrees(pose.pitch), single(pose.heave.map(|m| m * 100.0)));
            bodies.push(make!(Orientation { source, roll, pitch, heave }).into());
        }
        if pose.depth.or(pose.altitude).is_some() {
            let (depth, altitude) = (single(pose.depth), single(pose.altitude));
            bodies.push(make!(Fathometer { source: Source::SONAR, depth, altitude }).into());
        }
        (self.depth, self.cable_out) = (pose.depth.or(self.depth), pose.cable_out.or(self.cable_out));
        match (pose.layback, pose.cable_out) {
            (None, None) => {}
            (None, Some(length)) if self.tow_point.is_none() => bodies.push(make!(Cable { length }).into()),
            (layback, _) => bodies.push(self.layback(layback).into()),
        }
        bodies
    }

    /// A packet whose catenary is the one that gives `layback`; without one, it has no catenary.
    fn layback(&self, layback: Option<f64>) -> Layback<'static> {
        let [forward, starboard, down] = self.tow_point.unwrap_or_default();
        let depth = self.depth.unwrap_or(0.0);
        let straight = layback.map(|layback| layback.hypot(depth));
        let cable_out = self.cable_out.unwrap_or(0.0).max(straight.unwrap_or(0.0));
        let catenary = straight
            .map_or(INVALID.into(), |straight| if straight > 0.0 { straight / cable_out } else { 1e-9 });
        make!(Layback { source: Source::SHIP, starboard, forward, up: -down, cable_out, catenary, depth })
    }
}

fn left_out(item: &Item, lost: &mut Losses) -> Vec<Body<'static>> {
    lost.add_item(item);
    Vec::new()
}

fn mark(mark: &swathe_model::Mark, lost: &mut Losses) -> Mark<'static> {
    let (longitude, latitude) = coordinates(mark.position, lost).unwrap_or((INVALID.into(), INVALID.into()));
    let kept = &mark.text[..mark.text.floor_char_boundary(LONGEST_TEXT)];
    if kept.len() < mark.text.len() {
        lost.add("the text of a mark beyond 1,023 bytes");
    }
    make!(Mark { latitude, longitude, length: kept.len() as u16 + 1, text: format!("{kept}\0").into() })
}
