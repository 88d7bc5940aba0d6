//! The headers of messages 80 and 82.

use swathe_format::Batch;
use swathe_model::{
    Anchor, Channel, ChannelKind, Fix, Installation, KNOT, Mark, Ping, PingId, Pose, Position, Settings,
    Severity, Signal, Time, Trace, make, sound_speed,
};
use swathe_wire::{DecodeError, Samples};

use super::{
    JsfDecoder,
    assembly::Part,
    streams::{self, angle, when},
};
use crate::{
    records::{
        CoordinateUnits, DataFormat, Fractions, HEADER_SIZE, Header, HighBits, PingValid, SideScanData,
        SonarData, Target,
    },
    units::{ARC, TILT},
};

/// What messages 80 and 82 both say about their samples.
struct Recording<'s, 'a> {
    packet: u16,
    format: DataFormat,
    window_offset: u32,
    /// ns.
    interval: u32,
    weight: i16,
    samples: &'s Samples<'a>,
}

/// The time from the calendar fields, which lie `offset` bytes into their message.
fn calendar_time(
    year: i16,
    day: i16,
    clock: [i16; 3],
    milliseconds: u32,
    offset: usize,
) -> Result<Time, DecodeError> {
    let [hour, minute, second] = if milliseconds == 0 { clock } else { [0; 3] };
    let time = Time::from_ordinal(year.into(), day.into(), hour.into(), minute.into(), second.into());
    time.filter(|_| milliseconds < 86_401_000)
        .map(|time| time.after(f64::from(milliseconds) / 1e3))
        .ok_or_else(|| {
            DecodeError::new(
                HEADER_SIZE + offset,
                "a date",
                format!("{milliseconds} ms into day {day} of {year}"),
            )
        })
}

fn position(x: f64, y: f64, units: CoordinateUnits, out: &mut Batch) -> Option<Position> {
    let per_metre = match units {
        CoordinateUnits::ARC => return Position::from_radians(x * ARC, y * ARC),
        CoordinateUnits::MILLIMETRES => 1000.0,
        CoordinateUnits::CENTIMETRES => 100.0,
        CoordinateUnits::DECIMETRES => 10.0,
        _ => {
            out.notice(Severity::Skipped, "positions in pings or targets have a unit that is not known");
            return None;
        }
    };
    Position::from_grid(x / per_metre, y / per_metre, None)
}

/// Adds the mark of a target, and gives its time.
pub(super) fn target(target: &Target<'_>, out: &mut Batch) -> Time {
    let [x, y] = [target.x, target.y].map(f64::from);
    // As minutes of arc, such small numbers would lie within 40 m of 0 N, 0 E.
    let in_degrees = Position::from_degrees(x, y).filter(|_| target.units == CoordinateUnits::ARC);
    let position = in_degrees.or_else(|| position(x, y, target.units, out));
    let words = [target.name.text(), target.tag.text(), target.description.text()];
    let words: Vec<_> = words.iter().map(|text| text.trim()).filter(|text| !text.is_empty()).collect();
    let text = if words.is_empty() { "Target".into() } else { words.join(": ") };
    let time = target.stamp.time();
    out.push(make!(Mark { time, position, text }));
    time
}

/// The flags of the fields that are not zero, for a writer that sets none.
fn filled_fields(data: &SonarData<'_>) -> PingValid {
    let fields = [
        (PingValid::POSITION, data.x != 0 || data.y != 0),
        (PingValid::HEADING, data.heading != 0),
        (PingValid::PITCH_ROLL, data.pitch != 0 || data.roll != 0),
        (PingValid::HEAVE, data.heave != 0.0),
        (PingValid::DEPTH, data.depth != 0),
        (PingValid::ALTITUDE, data.altitude != 0),
        (PingValid::SPEED, data.speed != 0),
        (PingValid::COURSE, data.course != 0),
    ];
    PingValid(fields.into_iter().filter(|(_, filled)| *filled).map(|(flag, _)| flag.0).sum())
}

fn pose(data: &SonarData<'_>, valid: PingValid, out: &mut Batch) -> Pose {
    let has = |field| valid.has(field);
    let knots = f64::from(data.speed) / 10.0 + f64::from(data.fractions.get(Fractions::SPEED)) / 100.0;
    make!(Pose {
        position: if has(PingValid::POSITION) {
            position(data.x.into(), data.y.into(), data.units, out)
        } else {
            None
        },
        anchor: if has(PingValid::INTERPOLATED) { Anchor::Sonar } else { Anchor::Sensor },
        heading: angle(has(PingValid::HEADING), f64::from(data.heading) / 100.0),
        roll: when(has(PingValid::PITCH_ROLL), f64::from(data.roll) * TILT),
        pitch: when(has(PingValid::PITCH_ROLL), f64::from(data.pitch) * TILT),
        heave: when(has(PingValid::HEAVE), -data.heave),
        depth: when(has(PingValid::DEPTH), f64::from(data.depth) / 1e3),
        altitude: when(has(PingValid::ALTITUDE) && data.altitude > 0, f64::from(data.altitude) / 1e3),
        speed: when(has(PingValid::SPEED), knots * KNOT),
        course: angle(
            has(PingValid::COURSE),
            f64::from(data.course) + f64::from(data.course_hundredths) / 100.0
        ),
        // Recorders fill in the cable without setting its flag.
        cable_out: when(has(PingValid::CABLE) || data.cable_out > 0, f64::from(data.cable_out) / 10.0),
        layback: when(data.layback > 0.0, data.layback),
    })
}

fn settings(data: &SonarData<'_>) -> Settings {
    let start = data.high_bits.extend(HighBits::START_FREQUENCY, data.start_frequency) as f32 * 10.0;
    let end = data.high_bits.extend(HighBits::END_FREQUENCY, data.end_frequency) as f32 * 10.0;
    let sweep = u32::from(data.sweep) * 1000 + u32::from(data.fractions.get(Fractions::SWEEP));
    let set = |value: f32| Some(value).filter(|value| value.is_finite() && *value > 0.0);
    make!(Settings {
        frequency: set((start + end) / 2.0).or(set(data.mixer_frequency)),
        bandwidth: set((end - start).abs()),
        pulse_length: set(sweep as f32 / 1e6),
        gain: set(data.gain.into()).map(|factor| 20.0 * factor.log10()),
    })
}

/// The channel that a message comes from, or why it has none.
fn channel(header: &Header, out: &mut Batch) -> Result<Channel, &'static str> {
    let side = match (header.subsystem, header.channel) {
        (0, band) => return Ok(Channel::new(ChannelKind::SubBottom, band)),
        (120, _) => {
            return Err("the gap filler's samples were left out, because their geometry is not published");
        }
        (_, 0) => ChannelKind::Port,
        (_, 1) => ChannelKind::Starboard,
        _ => return Err("samples from channels that are neither port nor starboard were left out"),
    };
    if (20..40).contains(&header.subsystem) {
        return Ok(Channel::new(side, header.subsystem - 20));
    }
    out.notice(Severity::Assumed, "samples from a subsystem outside 0 and 20 to 39 were taken as side-scan");
    Ok(Channel::new(side, header.subsystem.wrapping_sub(20)))
}

/// A trace without its samples, or why there can be none.
fn blank_trace(
    header: &Header,
    ping: Ping,
    data: &Recording<'_, '_>,
    out: &mut Batch,
) -> Result<Trace, &'static str> {
    let signal = match data.format {
        DataFormat::ENVELOPE | DataFormat::PIXELS => Signal::Envelope,
        DataFormat::ANALYTIC | DataFormat::RAW_ANALYTIC => Signal::Analytic,
        DataFormat::RAW | DataFormat::REAL => Signal::Bipolar,
        DataFormat(0..=255) => return Err("samples in a format that is not known were left out"),
        _ => return Err("compressed samples were left out: EdgeTech does not publish its compression"),
    };
    if data.interval == 0 || data.weight.unsigned_abs() > 110 {
        return Err("samples with no interval or an impossible weight were left out");
    }
    let channel = channel(header, out)?;
    if matches!(data.format, DataFormat::RAW | DataFormat::RAW_ANALYTIC) {
        out.notice(
            Severity::Assumed,
            "samples from before the matched filter are shown as they are, unfocused",
        );
    }
    let interval = f64::from(data.interval) / 1e9;
    let mut trace =
        make!(Trace { ping, channel, signal, interval, start: f64::from(data.window_offset) * interval });
    trace.ping.settings.sample_rate = Some((1.0 / interval) as f32);
    Ok(trace)
}

impl JsfDecoder {
    /// A ping with the latest speed of sound. The messages of one transmission share a number, but their times
    /// differ in precision, so all take that of the first.
    pub(super) fn ping(&mut self, number: u32, time: Time) -> Ping {
        let same = self.ping.filter(|&(latest, then)| latest == number && time.since(then).abs() <= 1e-3);
        let (_, time) = *self.ping.insert(same.unwrap_or((number, time)));
        make!(Ping { id: make!(PingId { number }), time, sound_speed: self.sound_speed })
    }

    fn samples(&mut self, header: &Header, ping: Ping, data: &Recording<'_, '_>, out: &mut Batch) {
        if self.is_earlier_stage(header.subsystem, ping.id.number) {
            return out.notice(
                Severity::Skipped,
                "copies of pings from an earlier stage of processing were left out",
            );
        }
        match blank_trace(header, ping, data, out) {
            Ok(_) if data.samples.is_empty() => {}
            Ok(trace) => {
                let part = Part { samples: data.samples.as_bytes(), weight: data.weight };
                self.assembler.add(header.subsystem, trace, data.packet, part, out);
            }
            Err(reason) => out.notice(Severity::Skipped, reason),
        }
    }

    /// Adds a mark where its number or its text changes. Every channel repeats it, and so do later pings.
    fn mark(&mut self, time: Time, number: u32, annotation: Option<&swathe_wire::Text<24>>, out: &mut Batch) {
        let mark = (number, annotation.map_or([0; 24], |text| text.0));
        if mark == self.mark || (number == 0 && mark.1[0] == 0) {
            return;
        }
        self.mark = mark;
        let text = annotation.map(|text| text.text().trim().to_owned()).filter(|text| !text.is_empty());
        if let Some(text) = text.or_else(|| (number != 0).then(|| format!("Mark {number}"))) {
            out.push(make!(Mark { time, text }));
        }
    }

    pub(super) fn sonar_data(
        &mut self,
        header: &Header,
        data: &SonarData<'_>,
        out: &mut Batch,
    ) -> Result<Time, DecodeError> {
        let time = if header.protocol >= 8 && data.seconds != 0 {
            Time::from_unix(
                data.seconds.cast_unsigned().into(),
                i64::from(data.milliseconds % 1000) * 1_000_000,
            )
        } else {
            calendar_time(data.year, data.day, data.clock, data.milliseconds, 156)
                .map_err(|e| e.within("SonarData", "year"))?
        };
        let mut ping = self.ping(data.ping, time);
        let time = ping.time;
        ping.sound_speed = sound_speed(data.sound_speed).or(ping.sound_speed);
        self.flagged |= data.valid.0 != 0;
        let valid = if self.flagged { data.valid } else { filled_fields(data) };
        if !self.flagged && valid.has(PingValid::POSITION) {
            let text = "pings have no validity flags set, as MB-System writes them: the positions and other values \
                        that are not zero were used";
            out.notice(Severity::Assumed, text);
        }
        ping.pose = pose(data, valid, out);
        let [hour, minute, second] = data.fix_clock;
        ping.pose.fix_time = time.nearest_clock_time(hour.into(), minute.into(), second.into());
        ping.settings = settings(data);

        let tow_point = [data.tow_point_aft, data.tow_point_starboard];
        if tow_point != [0; 2] && std::mem::replace(&mut self.tow_point, tow_point) != tow_point {
            let [aft, starboard] = tow_point.map(|centimetres| f64::from(centimetres) / 100.0);
            out.push(make!(Installation { tow_point: Some([-aft, starboard, 0.0]) }));
        }
        // A gap filler's position is moved to one side.
        if let (Some(position), Anchor::Sonar, false) =
            (ping.pose.position, ping.pose.anchor, header.subsystem == 120)
            && !self.ports.is_empty()
            && self.interpolated.replace(time) != Some(time)
        {
            let mut fix = Fix::new(time, streams::INTERPOLATED, position);
            (fix.speed, fix.course) = (ping.pose.speed, ping.pose.course);
            out.push(fix);
        }
        let annotation = data.valid.has(PingValid::ANNOTATION).then_some(&data.annotation);
        self.mark(time, data.high_bits.extend(HighBits::MARK, data.mark), annotation, out);

        let SonarData { packet, format, window_offset, interval, weight, ref samples, .. } = *data;
        self.samples(
            header,
            ping,
            &Recording { packet, format, window_offset, interval, weight, samples },
            out,
        );
        Ok(time)
    }

    /// This message has no validity flags, so a zero stands for no value.
    pub(super) fn side_scan_data(
        &mut self,
        header: &Header,
        data: &SideScanData<'_>,
        out: &mut Batch,
    ) -> Result<Time, DecodeError> {
        let time = calendar_time(data.year, data.day, data.clock, data.milliseconds, 44);
        let mut ping = self.ping(data.ping, time.map_err(|e| e.within("SideScanData", "year"))?);
        let (time, tilted) = (ping.time, data.pitch != 0 || data.roll != 0);
        ping.pose = make!(Pose {
            heading: angle(data.heading != 0, f64::from(data.heading) / 60.0),
            roll: when(tilted, f64::from(data.roll) * TILT),
            pitch: when(tilted, f64::from(data.pitch) * TILT),
            heave: when(data.heave != 0, f64::from(data.heave) / -100.0),
            altitude: when(data.altitude > 0, f64::from(data.altitude) / 1e3),
        });
        self.mark(time, data.mark.into(), None, out);
        let SideScanData { packet, format, window_offset, interval, weight, ref samples, .. } = *data;
        self.samples(
            header,
            ping,
            &Recording { packet, format, window_offset, interval, weight, samples },
            out,
        );
        Ok(time)
    }
}
