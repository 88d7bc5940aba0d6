//! Positions and motion, from ping headers and from packets of their own.

use swathe_format::Batch;
use swathe_model::{
    Anchor, Attitude, Fix, KNOT, Origin, Ping, Pose, Position, Quantity, Reading, Severity, Stamps, Time,
    TowPositions, make,
};
use swathe_wire::DecodeError;

use super::{given, no_date, positive};
use crate::records::{
    self, FileHeader, Gyro, Navigation, NavigationUnits, PacketStart, PingHeader, RawPosition, SourceTime,
};

/// What is known so far about a file's positions and clocks.
#[derive(Clone, Default)]
pub(super) struct Navigator {
    /// What the file header says: positions are in degrees.
    stated_degrees: Option<bool>,
    /// The same, once a position has borne it out.
    degrees: Option<bool>,
    /// The file has side-scan or sub-bottom and no multibeam.
    imagery_alone: bool,
    writer: Writer,
    /// What the position of the first sonar packet seems to describe. Processing decides over the whole file.
    anchor: Option<Anchor>,
    /// The time of the latest ping, and the millisecond timer then.
    clock: Option<(Time, u32)>,
}

/// What is known of the program that wrote the positions of sonar packets.
#[derive(Clone, Copy, Default, PartialEq)]
enum Writer {
    #[default]
    Other,
    /// EdgeTech's Discover applies the layback, and writes the result for the ship as well as for the sensor.
    Discover,
    /// swathe writes the towfish's position alone, and the ship's twice.
    Swathe,
}

/// An angle of at most `limit` degrees, in radians.
fn angle(degrees: f32, limit: f32) -> Option<f64> {
    (degrees.abs() <= limit).then(|| f64::from(degrees).to_radians())
}

fn heading(degrees: f32) -> Option<f64> {
    given(degrees).and(angle(degrees, 720.0))
}

/// Roll, pitch and heave, unless all are zero, as they are where there is no sensor.
fn motion(roll: f32, pitch: f32, heave: f32) -> [Option<f64>; 3] {
    if [roll, pitch, heave] == [0.0; 3] {
        return [None; 3];
    }
    [angle(roll, 360.0), angle(pitch, 360.0), (heave.abs() < 1e3).then_some(heave.into())]
}

/// Roughly how far apart two positions are, m.
fn distance(from: Position, to: Position) -> f64 {
    use Position::{Geographic, Grid};
    match (from, to) {
        (Geographic { longitude, latitude }, Geographic { longitude: east, latitude: north }) => {
            6.371e6 * ((east - longitude) * latitude.cos()).hypot(north - latitude)
        }
        (Grid { x, y, .. }, Grid { x: east, y: north, .. }) => (east - x).hypot(north - y),
        _ => f64::INFINITY,
    }
}

impl Navigator {
    pub(super) fn new(header: &FileHeader<'_>) -> Self {
        let stated_degrees = match header.navigation_units {
            NavigationUnits::DEGREES => Some(true),
            NavigationUnits::METRES => Some(false),
            _ => None,
        };
        let imagery_alone = header.sonar_channels > 0 && header.bathymetry_channels == 0;
        let known = [("DISCOVER", Writer::Discover), ("swathe", Writer::Swathe)];
        let writer = known.into_iter().find(|(name, _)| header.is_written_by(name)).unwrap_or_default().1;
        Self { stated_degrees, imagery_alone, writer, ..Self::default() }
    }

    pub(super) fn set_clock(&mut self, time: Time, tag: u32) {
        self.clock = Some((time, tag));
    }

    /// The time of the latest ping.
    pub(super) fn latest(&self) -> Option<Time> {
        self.clock.map(|(time, _)| time)
    }

    /// The time at which the millisecond timer, which wraps, showed `tag`.
    fn tagged(&self, tag: u32) -> Option<Time> {
        let (time, then) = self.clock.filter(|&(_, then)| then != 0)?;
        Some(time.after(f64::from(tag.wrapping_sub(then) as i32) / 1e3))
    }

    /// Sensor packets describe the vessel. That suits a multibeam, but a towfish is better known from its pings.
    fn origin(&self, name: &'static str, rank: u8, start: &PacketStart) -> Origin {
        let rank = if self.imagery_alone { 210 + rank } else { 100 + rank };
        Origin::new(name, rank, Anchor::Sensor).from_device(start.sub_channel.into(), 0)
    }

    fn position(&mut self, x: f64, y: f64, out: &mut Batch) -> Option<Position> {
        let (on_globe, on_grid) = (Position::from_degrees(x, y), Position::from_grid(x, y, None)?);
        let degrees = *self.degrees.get_or_insert_with(|| {
            let degrees = on_globe.is_some() && self.stated_degrees != Some(false);
            let text = match (self.stated_degrees, degrees) {
                (None, true) => "no file header gives the unit of positions: they were taken as degrees",
                (None, false) => "no file header gives the unit of positions: they were taken as metres",
                (Some(true), false) => {
                    "positions are too large for the degrees that the file header states: \
                                        they were taken as metres"
                }
                _ => return degrees,
            };
            out.notice(Severity::Assumed, text);
            degrees
        });
        if degrees { on_globe } else { Some(on_grid) }
    }

    /// The positions of a sonar packet. `astern` is the layback or, failing that, the cable out.
    fn tow(&mut self, ship: Option<Position>, sensor: Option<Position>, astern: f64) -> TowPositions {
        let mut tow = make!(TowPositions { ship, towfish: sensor, unverified: true });
        let apart = ship.zip(sensor).map(|(ship, sensor)| distance(ship, sensor));
        match self.writer {
            Writer::Discover if apart.is_none_or(|metres| metres == 0.0) => {
                tow = make!(TowPositions { towfish: sensor.or(ship) });
            }
            Writer::Swathe => tow.unverified = ship.is_some(),
            _ => {}
        }
        if self.anchor.is_none() && sensor.or(ship).is_some() {
            let is_towfish = match apart {
                _ if !tow.unverified => true,
                Some(metres) => metres > astern / 2.0,
                None => ship.is_none() && astern == 0.0,
            };
            self.anchor = Some(if is_towfish { Anchor::Sonar } else { Anchor::Sensor });
        }
        tow
    }

    /// The navigation in a ping header. `anchor` is given for a sonar that cannot be towed.
    pub(super) fn pose(&mut self, header: &PingHeader, anchor: Option<Anchor>, out: &mut Batch) -> Pose {
        let sensor = self.position(header.sensor_x, header.sensor_y, out);
        let ship = self.position(header.ship_x, header.ship_y, out);
        let layback = positive(header.layback);
        let cable_out =
            positive(f32::from(header.cable_out) + f32::from(header.cable_out_hundredths) / 100.0);
        let tow = match anchor {
            None => self.tow(ship, sensor, layback.or(cable_out).unwrap_or(0.0)),
            Some(_) => TowPositions::default(),
        };
        let anchor = anchor.or(self.anchor).unwrap_or_default();
        let [roll, pitch, heave] = motion(header.roll, header.pitch, header.heave);
        make!(Pose {
            position: if anchor == Anchor::Sonar {
                sensor.or(ship.filter(|_| tow.ship.is_none()))
            } else {
                ship.or(sensor)
            },
            anchor,
            heading: heading(header.heading).or(heading(header.ship_heading)),
            roll,
            pitch,
            heave,
            depth: given(header.depth),
            altitude: positive(header.altitude),
            speed: positive(header.sensor_speed).or(positive(header.ship_speed)).map(|knots| knots * KNOT),
            cable_out,
            layback,
            tow,
        })
    }

    /// The calendar is on the clock of the pings, so the sensor's own time serves only to refine it.
    pub(super) fn attitude(&self, packet: &records::Attitude<'_>, out: &mut Batch) -> Option<Time> {
        let logged = packet.calendar.time(f64::from(packet.milliseconds) / 1e3);
        let source = epoch(packet.source_epoch, packet.source_microseconds);
        let source = source.filter(|source| logged.is_none_or(|logged| source.since(logged).abs() < 1.0));
        let time = dated(source.or(logged).or_else(|| self.tagged(packet.time_tag)), out)?;
        let [roll, pitch, heave] = motion(packet.roll, packet.pitch, packet.heave);
        let origin = self.origin("sensors", 0, &packet.start);
        out.push(make!(Attitude { time, origin, roll, pitch, heave, heading: heading(packet.heading) }));
        Some(time)
    }

    fn source_time(&self, time: &SourceTime, out: &mut Batch) -> Option<Time> {
        let stated = time.calendar.time(f64::from(time.microseconds) / 1e6);
        dated(stated.or(epoch(time.epoch, time.microseconds)).or_else(|| self.tagged(time.time_tag)), out)
    }

    /// The source's time and that of arrival, where the packet's `flag` says that both hold.
    fn stamps(&self, measured: Time, tag: u32, flag: u8) -> Option<Stamps> {
        const BOTH_TIMES: u8 = 3;
        let logged = self.tagged(tag).filter(|_| flag == BOTH_TIMES && tag != 0)?;
        // Some timers start again at midnight.
        (logged.since(self.latest()?).abs() < 3600.0).then_some(Stamps { measured, logged })
    }

    pub(super) fn navigation(&mut self, packet: &Navigation<'_>, out: &mut Batch) -> Option<Time> {
        let time = self.source_time(&packet.time, out)?;
        if let Some(position) = self.position(packet.x, packet.y, out) {
            let mut fix = Fix::new(time, self.origin("sensors", 0, &packet.start), position);
            fix.stamps = self.stamps(time, packet.time.time_tag, packet.time_flag);
            out.push(fix);
        }
        Some(time)
    }

    pub(super) fn gyro(&self, packet: &Gyro<'_>, out: &mut Batch) -> Option<Time> {
        let time = self.source_time(&packet.time, out)?;
        out.push(make!(Attitude {
            time,
            origin: self.origin("gyro", 1, &packet.start),
            stamps: self.stamps(time, packet.time.time_tag, packet.time_flag),
            heading: angle(packet.heading, 720.0)
        }));
        Some(time)
    }

    pub(super) fn raw_position(
        &mut self,
        packet: &RawPosition<'_>,
        out: &mut Batch,
    ) -> Result<Time, DecodeError> {
        let time = packet.calendar.time(f64::from(packet.fraction) / 1e4);
        let time = time.ok_or_else(|| no_date(14, &packet.calendar).within("RawPosition", "calendar"))?;
        let origin = self.origin("raw", 2, &packet.start);
        if let Some(position) = self.position(packet.x, packet.y, out) {
            out.push(Fix::new(time, origin, position));
        }
        let ([roll, pitch, heave], heading) =
            (motion(packet.roll, packet.pitch, packet.heave), heading(packet.heading));
        if roll.or(heading).is_some() {
            out.push(make!(Attitude { time, origin, roll, pitch, heave, heading }));
        }
        Ok(time)
    }
}

fn epoch(seconds: u32, microseconds: u32) -> Option<Time> {
    (seconds != 0 && microseconds < 1_000_000)
        .then(|| Time::from_unix(seconds.into(), i64::from(microseconds) * 1000))
}

fn dated(time: Option<Time>, out: &mut Batch) -> Option<Time> {
    if time.is_none() {
        out.notice(
            Severity::Skipped,
            "a sensor packet has no date, and no earlier ping relates its timer to one",
        );
    }
    time
}

/// Adds what the other sensors in a ping header measured.
pub(super) fn readings(header: &PingHeader, ping: &Ping, out: &mut Batch) {
    let field = header.magnetic_field.map(f64::from).iter().map(|part| part * part).sum::<f64>().sqrt();
    let values = [
        (Quantity::Temperature, given(header.water_temperature)),
        (Quantity::MagneticField, (field.is_finite() && field > 0.0).then_some(field * 100.0)),
    ];
    for (quantity, value) in values {
        if let Some(value) = value {
            out.push(Reading::new(ping.time, Origin::ping_headers(ping.pose.anchor), quantity, value));
        }
    }
}
