//! From the model to packets.

mod samples;
mod sensors;
mod soundings;

use std::collections::BTreeMap;

use samples::Bulk;
use sensors::Sensors;
use swathe_format::{Encoder, Losses, Outline};
use swathe_model::{Civil, Installation, Item, Mount, Ping, Time, make};
use swathe_wire::Field;

use crate::records::{FileHeader, Modulation, Power, Processing, Raw, Section, Sonar, Stamp};

pub(crate) struct FromModel {
    /// The time for the file header, until that is written.
    start: Option<Time>,
    /// The side-scan band that is written: the first.
    band: Option<u8>,
    /// The roll of each head's mounting, rad.
    mount_rolls: BTreeMap<Option<u32>, f64>,
    sensors: Sensors,
}

/// A time rounded to the format's step, and its ticks.
fn stamp(time: Time) -> (Civil, u32) {
    let civil = Time(time.0.saturating_add(5_000)).civil();
    (civil, civil.nanosecond / 10_000)
}

impl FromModel {
    pub(crate) fn new(outline: &Outline) -> Self {
        let side_scan = outline.channels.iter().filter(|(channel, _)| channel.kind.is_side_scan());
        Self {
            start: Some(outline.start),
            band: side_scan.map(|(channel, _)| channel.band).min(),
            mount_rolls: BTreeMap::new(),
            sensors: Sensors::default(),
        }
    }

    fn open(&mut self, out: &mut Vec<u8>) {
        let Some(start) = self.start.take() else { return };
        let Civil { year, month, day, hour, minute, second, nanosecond, .. } = start.civil();
        let (title, millisecond) =
            ("Teledyne Hydrographic direct logging version 3.0".into(), nanosecond / 1_000_000);
        make!(FileHeader { title, year, month, day, hour, minute, second, millisecond: millisecond as u16 })
            .encode(out);
    }

    /// The roll of a head's mounting is all of an installation that the format applies.
    fn install(&mut self, installation: &Installation, lost: &mut Losses) {
        let (head, roll) = (installation.head, installation.receiver.roll);
        let mut kept = make!(Installation { head, receiver: make!(Mount { roll }) });
        // Turning a transmit array about its own length changes nothing.
        kept.transmitter.roll = installation.transmitter.roll;
        kept.water_line = installation.water_line.filter(|&depth| depth == 0.0);
        if *installation != kept {
            lost.add("lever arms, latencies, the water line and mounting angles other than a head's tilt");
        }
        let reversed = installation.receiver.yaw.cos() < 0.0;
        if reversed {
            lost.add("the reversed mounting of a head, which swaps port and starboard");
        }
        self.mount_rolls.insert(head, roll);
    }

    fn ping(&mut self, items: &[Item], out: &mut Vec<u8>, lost: &mut Losses) {
        let swath =
            items.iter().find_map(|item| if let Item::Swath(swath) = item { Some(swath) } else { None });
        let bulk = Bulk::among(items, &mut self.band, lost);
        let Some(ping) = swath.map(|swath| &swath.ping).or(bulk.ping()) else { return };
        if items.iter().filter(|item| matches!(item, Item::Swath(_))).count() > 1 {
            lost.add("further swaths of one ping");
        }
        if ping.id.sequence != 0 || ping.id.device != 0 || ping.id.head >= u8::MAX.into() {
            lost.add("device numbers and multi-ping sequence numbers");
        }
        self.sensors.pose(ping, out, lost);

        let rate = bulk.rate().or(ping.settings.sample_rate).filter(|rate| (1.0..1e9).contains(rate));
        let rate = rate.unwrap_or(50_000.0);
        let roll =
            self.mount_rolls.get(&Some(ping.id.head)).or(self.mount_rolls.get(&None)).copied().unwrap_or(0.0);
        let mut sections = Vec::new();
        let beams = soundings::add(swath, ping, rate, roll, &mut sections, lost);
        let longest = bulk.add(rate, &beams, &mut sections, lost).max(beams.farthest);
        sections.extend(settings(ping, rate, longest, roll, lost));
        sections.sort_by_key(Section::kind);

        let head = ping.id.head.saturating_add(1).min(u8::MAX.into()) as u8;
        let mut packet = make!(Sonar { version: 3, head, model: "MB1".into(), ping_number: ping.id.number });
        packet.contents.sections = sections;
        packet.lay_out();
        packet.encode(out);
    }
}

/// The sections that say when and how a ping of `samples` samples was made.
fn settings(
    ping: &Ping,
    sample_rate: f32,
    samples: u32,
    roll: f64,
    lost: &mut Losses,
) -> [Section<'static>; 3] {
    let (Civil { year, month, day, hour, minute, second, .. }, ticks) = stamp(ping.time);
    let set = &ping.settings;
    let (centre, sweep) = (set.frequency.unwrap_or(0.0), set.frequency.and(set.bandwidth).unwrap_or(0.0));
    let pulse_length = (set.pulse_length.unwrap_or(0.0) * 1e6).round();
    if set.transmit_width.or(set.receive_width).is_some() {
        lost.add("beam widths");
    }
    if pulse_length > u16::MAX.into() {
        lost.add("pulse lengths over 65 ms");
    }
    let raw = make!(Raw {
        tag: "TDY_RAW".into(),
        sample_rate,
        samples,
        range: samples,
        power: Power::Decibels(set.power.unwrap_or(0.0)),
        pulse_length: pulse_length as u16,
        start_frequency: centre - sweep / 2.0,
        stop_frequency: centre + sweep / 2.0,
        modulation: if sweep > 0.0 { Modulation::LINEAR } else { Modulation::TONE },
    });
    let processing = make!(Processing {
        tag: "TDY_PROC".into(),
        gain: set.gain.unwrap_or(0.0),
        spreading: set.spreading.unwrap_or(0.0),
        absorption: set.absorption.unwrap_or(0.0),
        stacking: 1,
        stacking_method: 1,
        tilt: (0.0 - roll.sin().atan2(roll.cos())).to_degrees() as f32,
    });
    let time = make!(Stamp { tag: "TDY_TIME".into(), year, month, day, hour, minute, second, ticks });
    [time.into(), raw.into(), processing.into()]
}

impl Encoder for FromModel {
    fn applies_installation(&self) -> bool {
        true
    }

    fn write(&mut self, items: &[Item], out: &mut Vec<u8>, lost: &mut Losses) {
        self.open(out);
        for item in items.iter().filter(|item| item.ping().is_none()) {
            match item {
                Item::Installation(installation) => self.install(installation, lost),
                _ => self.sensors.write(item, out, lost),
            }
        }
        self.ping(items, out, lost);
    }

    fn finish(&mut self, out: &mut Vec<u8>) -> Vec<swathe_format::Patch> {
        self.open(out);
        Vec::new()
    }
}
