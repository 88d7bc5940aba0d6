//! Positions and motion, sorted into streams.

use swathe_format::Batch;
use swathe_model::{Anchor, Attitude, Fix, Origin, Position, Severity, Time, make};

use super::{finite, positive};
use crate::{
    frame::Header,
    heads::Unit,
    records::{self, AngleUnit, CoordinateKind, Device, MotionErrors, Projection, VerticalReference},
};

/// The recording software's values for the reference point come first: it has chosen among the sensors, and
/// the lever arms that it writes are meant for them.
const VESSEL: u8 = 50;
const SENSORS: u8 = 100;
const STABILISER: Origin = Origin::new("stabiliser", 150, Anchor::Sensor);
/// How many sensors of one kind get a stream of their own.
const MOST_SENSORS: usize = 8;

/// What a sensor measures. Each has its own order of devices.
#[derive(Clone, Copy)]
pub(super) enum Sensor {
    Position,
    Motion,
    Heading,
    Vessel,
    Tide,
    Altitude,
    Depth,
    SoundSpeed,
}

#[derive(Clone, Default)]
pub(super) struct Streams {
    /// For each [`Sensor`], its units in the order in which they appeared.
    units: [Vec<Unit>; Sensor::SoundSpeed as usize + 1],
    /// The EPSG code of UTM zone 0 in the geodesy record's hemisphere, and that record's zone.
    utm: Option<(u32, Option<u8>)>,
    /// The latest roll.
    pub roll: Option<(Time, f64)>,
}

impl Streams {
    /// The place of a record's device among those of its kind, and the device and the port that name its stream.
    /// Enumerator 0 of the first device has the plain name.
    fn identify(&mut self, sensor: Sensor, header: &Header) -> (u8, u32, u16) {
        let unit = Unit::of_sensor(header);
        let units = &mut self.units[sensor as usize];
        if !units.contains(&unit) {
            if units.len() == MOST_SENSORS {
                return (MOST_SENSORS as u8, u32::MAX, 0);
            }
            units.push(unit);
        }
        match units.iter().take_while(|known| known.device != unit.device).count() {
            0 if unit.enumerator == 0 => (0, 0, 0),
            place => (place as u8, unit.device.0, unit.enumerator),
        }
    }

    /// The stream of a sensor that gives readings.
    pub fn gauge(&mut self, sensor: Sensor, header: &Header) -> Origin {
        if header.device.is_generic_sonar() {
            return Origin::default();
        }
        let (place, device, port) = self.identify(sensor, header);
        Origin::new("sensors", SENSORS + place, Anchor::Sensor).from_device(device, port)
    }

    /// A generic sonar's own navigation is what it held for each ping.
    fn vessel(&mut self, header: &Header) -> Origin {
        if header.device.is_generic_sonar() {
            return Origin::ping_headers(Anchor::Reference);
        }
        let (_, device, port) = self.identify(Sensor::Vessel, header);
        Origin::new("vessel", VESSEL, Anchor::Reference).from_device(device, port)
    }

    fn sensor(&mut self, sensor: Sensor, header: &Header) -> Origin {
        if header.device.is_generic_sonar() {
            return Origin::ping_headers(Anchor::Sensor);
        }
        let (place, device, port) = self.identify(sensor, header);
        let anchor = if header.device == Device::PDS { Anchor::Reference } else { Anchor::Sensor };
        Origin::new("sensors", SENSORS + place, anchor).from_device(device, port)
    }

    pub fn geodesy(&mut self, geodesy: &records::Geodesy<'_>) {
        let named = |name: &str, word: &str| {
            name.chars().filter(char::is_ascii_alphanumeric).collect::<String>().to_uppercase().contains(word)
        };
        let is_utm = geodesy.projection == Projection::UTM && geodesy.false_easting == 500_000.0
            || named(&geodesy.grid.text(), "UTM");
        let base = match geodesy.false_northing {
            0.0 => Some(32600),
            10_000_000.0 => Some(32700),
            _ => None,
        };
        let meridian = match geodesy.angle_unit {
            AngleUnit::RADIANS => geodesy.central_meridian.to_degrees(),
            AngleUnit::DEGREES => geodesy.central_meridian,
            AngleUnit::GRADIANS => geodesy.central_meridian * 0.9,
            AngleUnit::ARC_SECONDS => geodesy.central_meridian / 3600.0,
            _ => f64::NAN,
        };
        let zone = (meridian + 183.0) / 6.0;
        let zone = ((zone - zone.round()).abs() < 1e-4).then_some(zone.round() as u8);
        self.utm = base.filter(|_| is_utm && named(&geodesy.datum.text(), "WGS84")).map(|base| (base, zone));
    }

    pub fn position(&mut self, header: &Header, time: Time, record: &records::Position<'_>, out: &mut Batch) {
        let at = &record.location;
        let position = if at.coordinates == CoordinateKind::GRID {
            let epsg = self.utm.and_then(|(base, zone)| {
                let zone =
                    [Some(at.utm_zone), zone].into_iter().flatten().find(|zone| (1..=60).contains(zone))?;
                Some(base + u32::from(zone))
            });
            if epsg.is_none() && (1..=60).contains(&at.utm_zone) {
                let zone = at.utm_zone;
                let text = format!(
                    "positions are in UTM zone {zone}, but the file does not give the hemisphere: on WGS 84 \
                     that is EPSG:326{zone:02} in the north and EPSG:327{zone:02} in the south"
                );
                out.notice(Severity::Assumed, text);
            }
            Position::from_grid(at.east, at.north, epsg)
        } else {
            geographic(at.east, at.north, out)
        };
        let Some(position) = position else { return };
        if at.datum != 0 {
            out.notice(Severity::Assumed, "positions on a datum that has no name were taken as WGS 84");
        }
        let time = time.after(-finite(at.latency).unwrap_or(0.0).clamp(-3600.0, 3600.0));
        let mut fix = Fix::new(time, self.sensor(Sensor::Position, header), position);
        fix.height = finite(at.height).filter(|&height| height != 0.0);
        out.push(fix);
    }

    pub fn navigation(
        &mut self,
        header: &Header,
        time: Time,
        record: &records::Navigation<'_>,
        out: &mut Batch,
    ) {
        let Some(position) = geographic(record.longitude, record.latitude, out) else { return };
        let mut fix = Fix::new(time, self.vessel(header), position);
        fix.height =
            finite(record.height).filter(|_| record.vertical_reference == VerticalReference::ELLIPSOID);
        (fix.speed, fix.course) = (finite(record.speed), finite(record.course));
        fix.accuracy = positive(record.horizontal_accuracy).map(f64::from);
        // The attitude record has the same heading more often.
        let mut origin = fix.origin;
        origin.rank += 1;
        out.push(fix);
        self.push(make!(Attitude { time, origin, heading: finite(record.heading) }), out);
    }

    pub fn motion(
        &mut self,
        header: &Header,
        time: Time,
        record: &records::RollPitchHeave<'_>,
        out: &mut Batch,
    ) {
        let origin = self.sensor(Sensor::Motion, header);
        let (roll, pitch, heave) = (finite(record.roll), finite(record.pitch), finite(record.heave));
        self.push(make!(Attitude { time, origin, roll, pitch, heave }), out);
    }

    pub fn heading(&mut self, header: &Header, time: Time, record: &records::Heading<'_>, out: &mut Batch) {
        let origin = self.sensor(Sensor::Heading, header);
        self.push(make!(Attitude { time, origin, heading: finite(record.heading) }), out);
    }

    pub fn custom_attitude(
        &mut self,
        header: &Header,
        start: Time,
        record: &records::CustomAttitude<'_>,
        out: &mut Batch,
    ) {
        let Some(interval) = interval(record.rate, record.samples.len(), out) else { return };
        for (index, sample) in record.samples.iter().enumerate() {
            let time = start.after(index as f64 * interval);
            let [roll, pitch, heave, heading] =
                [sample.roll, sample.pitch, sample.heave, sample.heading].map(|value| value.and_then(finite));
            if roll.or(pitch).or(heave).is_some() {
                let origin = self.sensor(Sensor::Motion, header);
                self.push(make!(Attitude { time, origin, roll, pitch, heave }), out);
            }
            if heading.is_some() {
                let origin = self.sensor(Sensor::Heading, header);
                self.push(make!(Attitude { time, origin, heading }), out);
            }
        }
    }

    pub fn attitude(&mut self, header: &Header, time: Time, record: &records::Attitude<'_>, out: &mut Batch) {
        let origin = self.vessel(header);
        for sample in record.samples.iter() {
            let attitude = make!(Attitude {
                time: time.after(f64::from(sample.delay) / 1e3),
                origin,
                roll: finite(sample.roll),
                pitch: finite(sample.pitch),
                heave: finite(sample.heave),
                heading: finite(sample.heading),
            });
            self.push(attitude, out);
        }
    }

    /// The series have a value for each acoustic sample, of which one in 20 ms is plenty.
    pub fn ping_motion(&mut self, start: Time, record: &records::PingMotion<'_>, out: &mut Batch) {
        if record.errors.0 & (MotionErrors::NO_MOTION | MotionErrors::PHINS_INVALID).0 != 0 {
            return out
                .notice(Severity::SonarFault, "the sonar had no valid motion to stabilise its beams with");
        }
        let series = [&record.roll, &record.heading, &record.heave];
        let rate = positive(record.sample_rate).map(f64::from);
        let count = rate.and(series.into_iter().flatten().next()).map_or(1, |series| series.len().max(1));
        let rate = rate.unwrap_or(1.0);
        for index in (0..count).step_by(((rate * 0.02) as usize).max(1)) {
            let [roll, heading, heave] = series.map(|series| series.as_ref()?.get(index).and_then(finite));
            let pitch = record.pitch.and_then(finite).filter(|_| index == 0);
            let time = start.after(index as f64 / rate);
            self.push(make!(Attitude { time, origin: STABILISER, roll, pitch, heave, heading }), out);
        }
    }

    /// Adds a sample as it is stored. Whether its angles can be radians is judged on the whole series, later.
    #[inline]
    fn push(&mut self, sample: Attitude, out: &mut Batch) {
        self.roll = sample.roll.map(|roll| (sample.time, roll)).or(self.roll);
        if sample.roll.or(sample.pitch).or(sample.heave).or(sample.heading).is_some() {
            out.push(sample);
        }
    }
}

fn geographic(longitude: f64, latitude: f64, out: &mut Batch) -> Option<Position> {
    let position = Position::from_radians(longitude, latitude);
    if position.is_none() && (longitude, latitude) != (0.0, 0.0) {
        out.notice(
            Severity::Skipped,
            "positions were refused: in radians, as 7k has them, they are off the globe",
        );
    }
    position
}

/// The time between `count` samples at `rate`, if it can be known.
pub(super) fn interval(rate: f32, count: usize, out: &mut Batch) -> Option<f64> {
    let interval = positive(rate).map(|rate| 1.0 / f64::from(rate)).or((count <= 1).then_some(0.0));
    if interval.is_none() {
        out.notice(Severity::Skipped, "sensor records with several samples and no sample rate were left out");
    }
    interval
}
