//! Navigation as the sentences that sensors would have sent.

use swathe_format::Losses;
use swathe_format::sentence::{write_gga, write_hdt, write_tss1};
use swathe_model::{Anchor, Attitude, Fix, Item, Origin, Ping, Quantity, Time, make};
use swathe_wire::Field;

use super::stamp;
use crate::records::{Date, Sensor, SensorType};

/// After this many seconds without a measurement, the poses of the pings stand in for a stream.
const SILENCE: f64 = 10.0;

/// When each stream last had a measurement of its own, and what one TSS1 string takes over from the last.
#[derive(Default)]
pub(super) struct Sensors {
    fix: Option<(Time, Anchor)>,
    heading: Option<Time>,
    motion: Option<Time>,
    roll: Option<f64>,
    pitch: Option<f64>,
    heave: Option<f64>,
    /// The last ping whose pose was looked at; two heads can share a time.
    ping: Option<Time>,
}

fn packet(sensor: SensorType, time: Time, text: &[u8], out: &mut Vec<u8>) {
    let (at, ticks) = stamp(time);
    let packet = make!(Sensor {
        tag: "TDYRTA1".into(),
        sensor,
        date: make!(Date { year: at.year, month: at.month.into(), day: at.day.into() }),
        hour: at.hour.into(),
        minute: at.minute.into(),
        second: at.second.into(),
        ticks,
        length: text.len() as u32,
        text: text.into(),
    });
    packet.encode(out);
}

fn position(fix: &Fix, out: &mut Vec<u8>, lost: &mut Losses) {
    let mut text = Vec::new();
    match write_gga(fix, &mut text) {
        true => packet(SensorType::POSITION, fix.time, &text, out),
        false => lost.add("positions on a map grid"),
    }
    if fix.speed.or(fix.course).or(fix.accuracy).is_some() {
        lost.add("the speed, course and accuracy of positions");
    }
}

impl Sensors {
    /// Writes an item that belongs to no ping.
    pub(super) fn write(&mut self, item: &Item, out: &mut Vec<u8>, lost: &mut Losses) {
        match item {
            Item::Fix(fix) => {
                self.fix = Some((fix.time, fix.origin.anchor));
                position(fix, out, lost);
            }
            Item::Attitude(attitude) => {
                self.heading = attitude.heading.map(|_| attitude.time).or(self.heading);
                self.motion = attitude.roll.or(attitude.pitch).map(|_| attitude.time).or(self.motion);
                self.attitude(attitude, out, lost);
            }
            Item::Reading(reading) if reading.quantity == Quantity::SoundSpeed => {
                packet(
                    SensorType::SOUND_SPEED,
                    reading.time,
                    format!("{:.2}\r\n", reading.value).as_bytes(),
                    out,
                );
            }
            _ => lost.add_item(item),
        }
    }

    fn attitude(&mut self, attitude: &Attitude, out: &mut Vec<u8>, lost: &mut Losses) {
        let &Attitude { time, roll, pitch, heave, heading, .. } = attitude;
        let mut text = Vec::new();
        (self.roll, self.pitch, self.heave) =
            (roll.or(self.roll), pitch.or(self.pitch), heave.or(self.heave));
        // Heave from a sensor of its own waits for the next roll, so that roll is never written stale.
        if roll.or(pitch).is_some() || (heave.is_some() && self.roll.or(self.pitch).is_none()) {
            let [roll, pitch, heave] = [self.roll, self.pitch, self.heave].map(|value| value.unwrap_or(0.0));
            write_tss1(roll, pitch, heave, &mut text);
            packet(SensorType::MOTION, time, &text, out);
            let fine =
                |value: f64| ((value * 100.0).round() - value * 100.0).abs() > 1e-3 || value.abs() >= 100.0;
            if [roll.to_degrees(), pitch.to_degrees(), heave].into_iter().any(fine) {
                lost.add("motion finer than 0.01 degrees and 1 cm");
            }
        }
        if let Some(heading) = heading {
            text.clear();
            write_hdt(heading, &mut text);
            packet(SensorType::HEADING, time, &text, out);
        }
    }

    /// Writes those parts of a ping's pose that no stream supplies.
    pub(super) fn pose(&mut self, ping: &Ping, out: &mut Vec<u8>, lost: &mut Losses) {
        let (time, pose) = (ping.time, &ping.pose);
        if self.ping.replace(time) == Some(time) {
            return;
        }
        let silent = |last: Option<Time>| last.is_none_or(|last| time.since(last).abs() > SILENCE);
        let mut anchor = self.fix.map_or(pose.anchor, |(_, anchor)| anchor);
        if let Some(at) = pose.position.filter(|_| silent(self.fix.map(|(time, _)| time))) {
            position(&Fix::new(time, Origin::default(), at), out, lost);
            anchor = pose.anchor;
        }
        let mut attitude = make!(Attitude { time, heading: pose.heading.filter(|_| silent(self.heading)) });
        if silent(self.motion) {
            (attitude.roll, attitude.pitch, attitude.heave) = (pose.roll, pose.pitch, pose.heave);
        }
        self.attitude(&attitude, out, lost);
        if anchor != Anchor::Sonar
            && (pose.anchor == Anchor::Sonar || pose.layback.or(pose.cable_out).is_some())
        {
            lost.add("the layback of a towed sonar");
        }
        if pose.depth.or(pose.altitude).is_some() {
            lost.add("the depth and altitude of a towfish or vehicle");
        }
    }
}
