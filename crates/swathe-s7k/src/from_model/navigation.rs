//! Positions and motion.

use swathe_model::{Anchor, Attitude, Fix, Installation, Origin, Ping, Position, Time, make};

use super::Sink;
use crate::records::{
    self, AngleUnit, AttitudeFields, AttitudeSample, CoordinateKind, CustomAttitudeSample, Device, Location,
    Projection, VerticalReference,
};

/// What has been written of the navigation.
#[derive(Default)]
pub(super) struct Streams {
    /// Position, roll, pitch, heave and heading have a stream of their own, so the pings' values are not needed.
    streamed: [bool; 5],
    /// The time of the last ping whose values were written.
    posed: Option<Time>,
    /// The grid of the last geodesy record.
    grid: Option<u32>,
    /// The latest heading of the reference point, which its fixes repeat.
    heading: Option<f64>,
}

/// An absent value, in a record that has no other way to say so.
fn or_nan(value: Option<f64>) -> f32 {
    value.map_or(f32::NAN, |value| value as f32)
}

/// 7k time stamps allow for the sensors' delays.
fn held_at(time: Time, origin: Origin, latency: f64) -> Time {
    if origin.anchor == Anchor::Sensor { time.after(-latency) } else { time }
}

impl Streams {
    pub fn fix(&mut self, fix: &Fix, installation: &Installation, sink: &mut Sink<'_>) {
        self.streamed[0] = true;
        self.write_fix(fix, Device::SONAR_SOURCE, installation, sink);
    }

    pub fn attitude(&mut self, sample: &Attitude, installation: &Installation, sink: &mut Sink<'_>) {
        let parts = [sample.roll, sample.pitch, sample.heave, sample.heading];
        self.streamed[1..].iter_mut().zip(parts).for_each(|(streamed, part)| *streamed |= part.is_some());
        self.write_attitude(sample, Device::SONAR_SOURCE, installation, sink);
    }

    /// Writes what only the ping says. It goes under the generic sonar's name, which ranks it last on reading.
    pub fn pose(&mut self, ping: &Ping, installation: &Installation, sink: &mut Sink<'_>) {
        if self.posed.replace(ping.time) == Some(ping.time) {
            return;
        }
        let (pose, origin) = (&ping.pose, Origin::ping_headers(ping.pose.anchor));
        let own = |index: usize, value: Option<f64>| value.filter(|_| !self.streamed[index]);
        let (roll, pitch, heave, heading) =
            (own(1, pose.roll), own(2, pose.pitch), own(3, pose.heave), own(4, pose.heading));
        let sample = make!(Attitude { time: ping.time, origin, roll, pitch, heave, heading });
        self.write_attitude(&sample, Device::MULTIBEAM, installation, sink);
        if let Some(position) = pose.position.filter(|_| !self.streamed[0]) {
            let mut fix = Fix::new(ping.time, origin, position);
            (fix.speed, fix.course) = (pose.speed, pose.course);
            self.write_fix(&fix, Device::MULTIBEAM, installation, sink);
        }
    }

    fn write_fix(&mut self, fix: &Fix, device: Device, installation: &Installation, sink: &mut Sink<'_>) {
        let time = held_at(fix.time, fix.origin, installation.position_latency);
        let of_antenna = fix.origin.anchor == Anchor::Sensor;
        let mut location = match fix.position {
            Position::Geographic { longitude, latitude } if !of_antenna => {
                let record = make!(records::Navigation {
                    vertical_reference: fix
                        .height
                        .map_or(VerticalReference::GEOID, |_| VerticalReference::ELLIPSOID),
                    latitude,
                    longitude,
                    horizontal_accuracy: fix.accuracy.unwrap_or(0.0) as f32,
                    height: fix.height.unwrap_or(0.0) as f32,
                    speed: or_nan(fix.speed),
                    course: or_nan(fix.course),

                    heading: or_nan(self.heading),
                });
                return sink.sensor(time, device, record);
            }
            Position::Geographic { longitude, latitude } => {
                make!(Location { north: latitude, east: longitude })
            }
            Position::Grid { x, y, epsg } => {
                let utm_zone = self.geodesy(epsg, time, sink);
                make!(Location { north: y, east: x, coordinates: CoordinateKind::GRID, utm_zone })
            }
        };
        location.height = fix.height.unwrap_or(0.0);
        if fix.speed.or(fix.course).or(fix.accuracy).is_some() {
            sink.lost.add("the speed, course and accuracy of fixes");
        }
        // Only PDS's position records are of the reference point.
        let device = if of_antenna { device } else { Device::PDS };
        let record =
            make!(records::Position { location, method: Some(Default::default()), satellites: Some(0) });
        sink.sensor(time, device, record);
    }

    /// Names the grid if it is new, and gives its UTM zone or 0.
    fn geodesy(&mut self, epsg: Option<u32>, time: Time, sink: &mut Sink<'_>) -> u8 {
        let Some(code @ (32601..=32660 | 32701..=32760)) = epsg else {
            if epsg.is_some() {
                sink.lost.add("the name of a grid other than UTM on WGS 84");
            }
            if self.grid.take().is_some() {
                sink.sensor(
                    time,
                    Device::SONAR_SOURCE,
                    make!(records::Geodesy { projection: Projection::UNUSED }),
                );
            }
            return 0;
        };
        if self.grid.replace(code) != epsg {
            let record = make!(records::Geodesy {
                spheroid: "WGS84".into(),
                semi_major_axis: 6_378_137.0,
                inverse_flattening: 298.257_223_563,
                datum: "WGS84".into(),
                shift_parameters: 3,
                grid: "UTM".into(),
                angle_unit: AngleUnit::RADIANS,
                central_meridian: (f64::from(code % 100) * 6.0 - 183.0).to_radians(),
                false_easting: 500_000.0,
                false_northing: if code > 32700 { 10_000_000.0 } else { 0.0 },
                central_scale: 0.9996,
                projection: Projection::UTM,
            });
            sink.sensor(time, Device::SONAR_SOURCE, record);
        }
        (code % 100) as u8
    }

    fn write_attitude(
        &mut self,
        sample: &Attitude,
        device: Device,
        installation: &Installation,
        sink: &mut Sink<'_>,
    ) {
        let time = held_at(sample.time, sample.origin, installation.motion_latency);
        let heading = sample.heading.map(|heading| heading.rem_euclid(std::f64::consts::TAU));
        let [roll, pitch, heave] = [sample.roll, sample.pitch, sample.heave].map(|v| v.map(|v| v as f32));
        let moves = roll.or(pitch).or(heave).is_some();
        if sample.origin.anchor != Anchor::Sensor {
            if heading.is_some() {
                self.heading = heading.filter(|_| device == Device::SONAR_SOURCE || !self.streamed[0]);
            }
            if moves || heading.is_some() {
                let [roll, pitch, heave, heading] =
                    [sample.roll, sample.pitch, sample.heave, heading].map(or_nan);
                let samples = [make!(AttitudeSample { roll, pitch, heave, heading })].into_iter().collect();
                sink.sensor(time, device, make!(records::Attitude { count: 1, samples }));
            }
            return;
        }
        if let (Some(roll), Some(pitch), Some(heave)) = (roll, pitch, heave) {
            sink.sensor(time, device, make!(records::RollPitchHeave { roll, pitch, heave }));
        } else if moves {
            let fields = AttitudeFields::default()
                .with(AttitudeFields::ROLL, roll.is_some())
                .with(AttitudeFields::PITCH, pitch.is_some())
                .with(AttitudeFields::HEAVE, heave.is_some());
            let samples = vec![make!(CustomAttitudeSample { roll, pitch, heave })];
            sink.sensor(time, device, make!(records::CustomAttitude { fields, count: 1, samples }));
        }
        if let Some(heading) = heading {
            self.heading = None;
            sink.sensor(time, device, make!(records::Heading { heading: heading as f32 }));
        }
    }
}
