//! A trace as message 80.

use std::f64::consts::{PI, TAU};

use swathe_format::{
    Losses,
    adapt::{Block, amplitudes},
};
use swathe_model::{Anchor, ChannelKind, KNOT, NOMINAL_SOUND_SPEED, Ping, Position, Scale, Signal, Trace};

use crate::{
    Packet,
    records::{CoordinateUnits, DataFormat, Fractions, HighBits, PingValid, SonarData, Stamp},
    units::{ARC, CENTIDEGREE, TILT},
};

/// The most that a field of 20 bits holds.
const MOST: u32 = 0xf_ffff;
/// The first channel of the sub-bottom subsystem that echograms take.
const ECHOGRAM_CHANNELS: u8 = 8;

/// The low word of `value`, whose bits 16 to 19 go under `mask`.
fn split(value: u32, mask: HighBits, high: &mut HighBits) -> u16 {
    let value = value.min(MOST);
    high.0 = high.0 & !mask.0 | ((value >> 16) as u16) << mask.0.trailing_zeros();
    value as u16
}

fn coordinates(position: Position, lost: &mut Losses) -> Option<(i32, i32, CoordinateUnits)> {
    let (x, y, units) = match position {
        Position::Geographic { longitude, latitude } => {
            (((longitude + PI).rem_euclid(TAU) - PI) / ARC, latitude / ARC, CoordinateUnits::ARC)
        }
        Position::Grid { x, y, epsg } => {
            if epsg.is_some() {
                lost.add("the name of the map grid");
            }
            match x.abs().max(y.abs()) < 2e7 {
                true => (x * 100.0, y * 100.0, CoordinateUnits::CENTIMETRES),
                false => (x * 10.0, y * 10.0, CoordinateUnits::DECIMETRES),
            }
        }
    };
    (x + y).is_finite().then(|| (x.round() as i32, y.round() as i32, units))
}

/// Everything in the message that comes from the ping.
pub(super) fn header(ping: &Ping, lost: &mut Losses) -> SonarData<'static> {
    let (stamp, pose, settings) = (Stamp::of(ping.time), &ping.pose, &ping.settings);
    if stamp.time() != ping.time {
        lost.add("fractions of a millisecond in the times of pings");
    }
    if pose.cable_out.is_some_and(|cable| cable > 6553.5) {
        lost.add("cable beyond 6,553 m in ping headers");
    }
    let counts = |value: Option<f64>, unit: f64| (value.unwrap_or(0.0) / unit).round();
    let bearing = |radians: Option<f64>| counts(radians, CENTIDEGREE).rem_euclid(36000.0) as u16;
    let position = pose.position.and_then(|position| coordinates(position, lost));
    let (x, y, units) = position.unwrap_or((0, 0, CoordinateUnits::ARC));
    let valid = [
        (PingValid::POSITION, position.is_some()),
        (PingValid::INTERPOLATED, pose.anchor == Anchor::Sonar),
        (PingValid::COURSE, pose.course.is_some()),
        (PingValid::SPEED, pose.speed.is_some()),
        (PingValid::HEADING, pose.heading.is_some()),
        (PingValid::PITCH_ROLL, pose.pitch.or(pose.roll).is_some()),
        (PingValid::ALTITUDE, pose.altitude.is_some()),
        (PingValid::HEAVE, pose.heave.is_some()),
        (PingValid::DEPTH, pose.depth.is_some()),
        (PingValid::CABLE, pose.cable_out.is_some()),
    ];
    let (centre, half) = (settings.frequency.unwrap_or(0.0), settings.bandwidth.unwrap_or(0.0) / 2.0);
    let (mut high_bits, decahertz) = (HighBits::default(), |hertz: f32| (hertz / 10.0).round() as u32);
    let sweep = (settings.pulse_length.unwrap_or(0.0) * 1e6).round() as u32;
    let speed = counts(pose.speed, KNOT / 100.0) as u16;
    let civil = stamp.time().civil();
    let clock = [civil.hour, civil.minute, civil.second].map(i16::from);
    SonarData {
        seconds: stamp.seconds,
        ping: ping.id.number,
        start_frequency: split(decahertz(centre - half), HighBits::START_FREQUENCY, &mut high_bits),
        end_frequency: split(decahertz(centre + half), HighBits::END_FREQUENCY, &mut high_bits),
        high_bits,
        course_hundredths: (bearing(pose.course) % 100) as u8,
        fractions: Fractions(((sweep % 1000) as u16) << 4 | (speed % 10)),
        id_code: 1,
        valid: valid.into_iter().fold(PingValid::SOUND_SPEED, |all, (field, set)| all.with(field, set)),
        heave: pose.heave.map_or(0.0, |up| -up as f32),
        x,
        y,
        units,
        sweep: (sweep / 1000) as u16,
        depth: counts(pose.depth, 1e-3) as i32,
        altitude: counts(pose.altitude, 1e-3) as i32,
        sound_speed: ping.sound_speed.unwrap_or(NOMINAL_SOUND_SPEED) as f32,
        mixer_frequency: centre,
        year: civil.year as i16,
        day: civil.day_of_year as i16,
        clock,
        time_basis: 3,
        pulses: 1,
        heading: bearing(pose.heading),
        pitch: counts(pose.pitch, TILT) as i16,
        roll: counts(pose.roll, TILT) as i16,
        fix_clock: clock,
        course: (bearing(pose.course) / 100) as i16,
        speed: (speed / 10) as i16,
        fix_day: civil.day_of_year as i16,
        fix_year: civil.year as i16,
        milliseconds: (stamp.time().0 / 1_000_000 % 86_400_000) as u32,
        spherical_correction: -1,
        layback: pose.layback.unwrap_or(0.0) as f32,
        cable_out: counts(pose.cable_out, 0.1) as u16,
        ..SonarData::default()
    }
}

pub(super) fn mark(header: &mut SonarData<'_>, number: u32, text: &str) {
    header.mark = split(number, HighBits::MARK, &mut header.high_bits);
    header.annotation = text.into();
    header.valid = header.valid | PingValid::ANNOTATION;
}

/// The format of a trace's samples, and the numbers to store.
fn values(trace: &Trace, lost: &mut Losses) -> (DataFormat, Vec<f32>) {
    match (trace.signal, trace.scale) {
        (Signal::Analytic, Scale::Linear) if trace.imaginary.len() == trace.samples.len() => {
            let pairs = trace.samples.iter().zip(&trace.imaginary);
            (DataFormat::ANALYTIC, pairs.flat_map(|(real, imaginary)| [*real, *imaginary]).collect())
        }
        (Signal::Bipolar, _) if !trace.channel.kind.is_side_scan() => {
            (DataFormat::REAL, amplitudes(trace, lost))
        }
        _ => (DataFormat::ENVELOPE, amplitudes(trace, lost)),
    }
}

/// Writes `trace` under `header`, in as many messages as it takes.
pub(super) fn write(mut header: SonarData<'_>, trace: &Trace, out: &mut Vec<u8>, lost: &mut Losses) {
    let (subsystem, channel) = match trace.channel.kind {
        ChannelKind::Port => (trace.channel.band.wrapping_add(20), 0),
        ChannelKind::Starboard => (trace.channel.band.wrapping_add(20), 1),
        ChannelKind::SubBottom => (0, trace.channel.band),
        _ => {
            lost.add("that echograms are not sub-bottom traces");
            (0, trace.channel.band.wrapping_add(ECHOGRAM_CHANNELS))
        }
    };
    header.interval = (trace.interval * 1e9).round() as u32;
    if trace.ground_range || header.interval == 0 {
        return lost.add("traces in ground range, or without a sample interval");
    }
    let interval = f64::from(header.interval) / 1e9;
    header.window_offset = (trace.start / interval).round() as u32;
    if (f64::from(header.window_offset) - trace.start / interval).abs() > 0.05 {
        lost.add("delays of a fraction of a sample, or before the transmission");
    }
    header.sample_rate = (1.0 / interval).round() as u32 as u16;
    let (format, values) = values(trace, lost);
    let block = Block::new(&values, format != DataFormat::ENVELOPE, lost);
    (header.format, header.weight) = (format, block.weight);
    let width = format.words().unwrap_or(1);
    for (packet, words) in (1..).zip(block.words.chunks(MOST as usize * width)) {
        let mut message = SonarData { packet, samples: words.iter().copied().collect(), ..header.clone() };
        message.count = split((words.len() / width) as u32, HighBits::COUNT, &mut message.high_bits);
        Packet::new(subsystem, channel, message).encode(out);
    }
}
