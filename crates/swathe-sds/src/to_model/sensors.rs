//! Navigation, motion and the other packets that hold no samples.

use swathe_format::{Batch, sentence::Interpreter};
use swathe_model::{
    Anchor, Attitude, Fix, Installation, Origin, Position, Quantity, Reading, Severity, Time, make,
};

use crate::records::{Body, Fathometer, INVALID, Layback, Mark, Navigation, Orientation, Source};

/// A source's own packets, and the sentences that it logged, which are what those packets were made from.
/// The sonar comes first either way, since its position needs no layback.
const SOURCES: [[Origin; 2]; 6] = [
    [Origin::new("ship", 30, Anchor::Sensor), Origin::new("ship-nmea", 40, Anchor::Sensor)],
    [Origin::new("sonar", 10, Anchor::Sonar), Origin::new("sonar-nmea", 20, Anchor::Sonar)],
    [Origin::new("sensor1", 50, Anchor::Sensor), Origin::new("sensor1-nmea", 60, Anchor::Sensor)],
    [Origin::new("sensor2", 51, Anchor::Sensor), Origin::new("sensor2-nmea", 64, Anchor::Sensor)],
    [Origin::new("sensor3", 52, Anchor::Sensor), Origin::new("sensor3-nmea", 68, Anchor::Sensor)],
    [Origin::new("sensor4", 53, Anchor::Sensor), Origin::new("sensor4-nmea", 72, Anchor::Sensor)],
];
const TOW: Origin = Origin::new("tow", 80, Anchor::Sensor);
const OFFSETS: Origin = Origin::new("offsets", 90, Anchor::Sensor);

/// The place of a source in [`SOURCES`].
fn index(source: Source, out: &mut Batch) -> Option<usize> {
    let index = usize::from(source.0).checked_sub(1).filter(|&index| index < SOURCES.len());
    if index.is_none() {
        out.notice(Severity::Skipped, "sensor packets name a source that is not defined");
    }
    index
}

/// `value`, unless it is the mark for none. That is a single-precision number, also in wider fields.
fn valid(value: impl Into<f64>) -> Option<f64> {
    Some(value.into()).filter(|value| value.is_finite() && (value - f64::from(INVALID)).abs() > 0.005)
}

fn angle(degrees: f32) -> Option<f64> {
    valid(degrees).filter(|degrees| degrees.abs() <= 720.0).map(f64::to_radians)
}

fn length(metres: impl Into<f64>) -> Option<f64> {
    valid(metres).filter(|metres| metres.abs() < 50_000.0)
}

fn reading(time: Time, origin: Origin, quantity: Quantity, value: Option<f64>, out: &mut Batch) {
    if let Some(value) = value {
        out.push(Reading::new(time, origin, quantity, value));
    }
}

#[derive(Clone, Default)]
pub(super) struct Sensors {
    sentences: [Interpreter; SOURCES.len()],
    tow_point: Option<[f64; 3]>,
    /// A LAY1 packet has come, which says more about the tow than ORNT can.
    layback_stated: bool,
}

impl Sensors {
    pub(super) fn feed(&mut self, body: &Body<'_>, time: Time, out: &mut Batch) -> Option<()> {
        let mut origin = |source| Some(SOURCES[index(source, out)?][0]);
        match body {
            Body::Navigation(packet) => navigation(packet, time, origin(packet.source)?, out),
            Body::Orientation(packet) => self.orientation(packet, time, origin(packet.source)?, out),
            Body::Fathometer(packet) => fathometer(packet, time, origin(packet.source)?, out),
            Body::Magnetometer(packet) => {
                let field = match packet.third.and_then(valid) {
                    Some(z) => valid(packet.first)?.hypot(valid(packet.second)?).hypot(z),
                    None => valid(packet.first)?,
                };
                reading(time, origin(packet.source)?, Quantity::MagneticField, Some(field), out);
            }
            Body::Nmea(packet) => {
                let index = index(packet.source, out)?;
                self.sentences[index].feed(&packet.text, time, SOURCES[index][1], out);
            }
            Body::Mark(packet) => mark(packet, time, out),
            Body::Cable(packet) => {
                reading(time, TOW, Quantity::CableOut, length(packet.length).filter(|&m| m >= 0.0), out);
            }
            Body::Layback(packet) => self.layback(packet, time, out),
            Body::Cube(packet) => {
                for (bits, text) in [
                    (packet.warnings, "the sonar reports a warning"),
                    (packet.alarms, "the sonar reports an alarm"),
                ] {
                    if bits != 0 {
                        out.notice(Severity::SonarFault, text);
                    }
                }
            }
            _ => {}
        }
        Some(())
    }

    fn tow_from(&mut self, point: [f64; 3], out: &mut Batch) {
        if self.tow_point.replace(point).unwrap_or_default() != point {
            out.push(make!(Installation { tow_point: Some(point) }));
        }
    }

    fn orientation(&mut self, packet: &Orientation<'_>, time: Time, origin: Origin, out: &mut Batch) {
        let (roll, pitch, heave) =
            (angle(packet.roll), angle(packet.pitch), length(packet.heave).map(|cm| cm / 100.0));
        if roll.or(pitch).or(heave).is_some() {
            out.push(make!(Attitude { time, origin, roll, pitch, heave }));
        }
        let (x, y) = (length(packet.x).unwrap_or(0.0), length(packet.y).unwrap_or(0.0));
        if packet.source == Source::SONAR
            && !self.layback_stated
            && ((x, y) != (0.0, 0.0) || self.tow_point.is_some())
        {
            out.notice(
                Severity::Assumed,
                "the sonar's offset from the ship is taken as X to starboard and Y forward",
            );
            self.tow_from([y.max(0.0), x, 0.0], out);
            out.push(Reading::new(time, OFFSETS, Quantity::Layback, (-y).max(0.0)));
        }
    }

    fn layback(&mut self, packet: &Layback<'_>, time: Time, out: &mut Batch) {
        self.layback_stated = true;
        if packet.source == Source::SONAR {
            out.notice(
                Severity::Assumed,
                "layback that names the sonar is applied to the ship's position, not the sonar's own",
            );
        }
        let [forward, starboard, up] =
            [packet.forward, packet.starboard, packet.up].map(|v| length(v).unwrap_or(0.0));
        self.tow_from([forward, starboard, -up], out);
        let (cable, depth) = (length(packet.cable_out).filter(|&m| m >= 0.0), length(packet.depth));
        reading(time, TOW, Quantity::CableOut, cable, out);
        reading(time, TOW, Quantity::SensorDepth, depth.filter(|&m| m > 0.0), out);
        let share = match valid(packet.catenary) {
            Some(share) if share > 0.0 && share <= 1.0 => share,
            Some(percent) if percent > 1.0 && percent <= 100.0 => percent / 100.0,
            _ => return,
        };
        let drop = depth.unwrap_or(0.0) + length(packet.water_offset).unwrap_or(0.0);
        let layback = cable.map(|cable| ((cable * share).powi(2) - drop * drop).max(0.0).sqrt());
        reading(time, TOW, Quantity::Layback, layback, out);
    }
}

fn navigation(packet: &Navigation<'_>, time: Time, origin: Origin, out: &mut Batch) {
    if let Some(position) = Position::from_degrees(packet.longitude, packet.latitude) {
        let mut fix = Fix::new(time, origin, position);
        (fix.course, fix.speed) = (angle(packet.course), length(packet.speed));
        out.push(fix);
    }
    if let heading @ Some(_) = angle(packet.heading) {
        out.push(make!(Attitude { time, origin, heading }));
    }
}

fn fathometer(packet: &Fathometer<'_>, time: Time, origin: Origin, out: &mut Batch) {
    let (depth, altitude) = (length(packet.depth), length(packet.altitude).filter(|&m| m > 0.0));
    match packet.source {
        Source::SONAR => {
            reading(time, origin, Quantity::SensorDepth, depth, out);
            reading(time, origin, Quantity::Altitude, altitude, out);
        }
        // A ship gives either the depth of the water, or its draft and the water below that.
        Source::SHIP => {
            let water = depth.unwrap_or(0.0) + altitude.unwrap_or(0.0);
            reading(time, origin, Quantity::WaterDepth, Some(water).filter(|&m| m > 0.0), out);
        }
        _ => {}
    }
}

fn mark(packet: &Mark<'_>, time: Time, out: &mut Batch) {
    if packet.offset[..2].iter().any(|&offset| valid(offset).is_some_and(|metres| metres != 0.0)) {
        out.notice(
            Severity::Assumed,
            "marks are put at their origins, since the axes of their offsets are not specified",
        );
    }
    let position = Position::from_degrees(packet.longitude, packet.latitude);
    out.push(make!(swathe_model::Mark { time, position, text: packet.text.text().into_owned() }));
}
