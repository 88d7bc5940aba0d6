//! What the Discover II recorder adds: the situation of each platform, and the stage of a ping's samples.

use swathe_format::Batch;
use swathe_model::{Fix, Position, Quantity, Severity, Time};

use super::{
    JsfDecoder,
    streams::{self, Sink, angle, gauge, when},
};
use crate::records::{Measurement, Platform, PlatformSituation, Subject, ValueFormat};

fn position(measurement: &Measurement<'_>) -> Option<Position> {
    let (first, second) = (measurement.values.get(0)?, measurement.values.get(1)?);
    match measurement.format {
        ValueFormat::GEOGRAPHIC => Position::from_degrees(first, second),
        ValueFormat::XY => Position::from_grid(first, second, None),
        ValueFormat::UTM => Position::from_grid(second, first, None),
        _ => None,
    }
}

impl JsfDecoder {
    pub(super) fn platform(&mut self, message: &PlatformSituation<'_>, out: &mut Batch) -> Option<Time> {
        let time = message.prefix.time()?;
        let first = self.platforms.get_mut(usize::from(message.platform.0));
        if first.is_none_or(|first| *first.get_or_insert(message.number) != message.number) {
            out.notice(
                Severity::Skipped,
                "the situations of platforms past one boat and one towfish were left out",
            );
            return Some(time);
        }
        let find = |subject| {
            message.situation.entries.iter().find(|entry| entry.subject == subject)?.measurement.as_ref()
        };
        let number =
            |subject| when(true, find(subject).filter(|found| found.values.len() == 1)?.values.get(0)?);
        let turn = |subject| angle(true, number(subject)?);
        let towed = message.platform == Platform::TOWFISH;
        let origin = if towed { streams::TOWFISH } else { streams::BOAT };
        let mut sink = Sink { time, origin, stamps: None, sound_speed: &mut self.sound_speed, out };
        if let Some(position) =
            find(Subject::POSITION).or_else(|| find(Subject::GRID_POSITION)).and_then(position)
        {
            let mut fix = Fix::new(time, origin, position);
            (fix.speed, fix.course) = (number(Subject::SPEED), turn(Subject::COURSE));
            sink.out.push(fix);
        }
        sink.attitude(
            turn(Subject::ROLL),
            turn(Subject::PITCH),
            number(Subject::HEAVE),
            turn(Subject::HEADING),
        );
        // The depth and the altitude of the boat say nothing about a towfish.
        sink.reading(Quantity::SensorDepth, number(Subject::DEPTH).filter(|_| towed));
        sink.reading(Quantity::Altitude, number(Subject::ALTITUDE).filter(|_| towed));
        sink.reading(Quantity::CableOut, number(Subject::CABLE_OUT));
        sink.reading(Quantity::Layback, number(Subject::LAYBACK));
        sink.reading(Quantity::Pressure, number(Subject::PRESSURE).map(gauge));
        sink.reading(Quantity::Salinity, number(Subject::SALINITY).map(|ppm| ppm / 1e3));
        sink.reading(Quantity::SoundSpeed, number(Subject::SOUND_SPEED));
        sink.reading(Quantity::Temperature, number(Subject::TEMPERATURE));
        Some(time)
    }

    /// Whether the prefix of this ping shows it to be a less processed copy of what its subsystem also gives.
    pub(super) fn is_earlier_stage(&mut self, subsystem: u8, ping: u32) -> bool {
        let Some((_, stage)) = self.announced.take().filter(|(announced, _)| *announced == ping) else {
            return false;
        };
        let Some((_, furthest)) = self.stages.iter_mut().find(|(known, _)| *known == subsystem) else {
            self.stages.push((subsystem, stage));
            return false;
        };
        furthest.0 = furthest.0.max(stage.0);
        stage != *furthest
    }
}
