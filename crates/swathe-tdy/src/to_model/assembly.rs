//! Gathers the packets of a ping.
//!
//! Nothing marks a ping's last packet. So a ping is held back until it has the sections that the one before
//! it had, or until the next begins; a file with one packet a ping is never copied after its first.

use std::sync::Arc;

use swathe_format::Batch;
use swathe_model::{Installation, Mount, Ping, Severity, Time, make, sound_speed};
use swathe_wire::Record;

use super::{Calendar, items, note_clock};
use crate::records::{
    AnglesRanges, Power, Processing, Quality, Raw, RollCorrected, Section, Snippets, Sonar, Stamp,
};

/// One bit for each kind of section that another depends on, or that depends on a detection.
const AWAITED: u32 = 1 << Stamp::KIND
    | 1 << Raw::KIND
    | 1 << Processing::KIND
    | 1 << AnglesRanges::KIND
    | 1 << Quality::KIND
    | 1 << Snippets::KIND
    | 1 << RollCorrected::KIND;
/// The most packets that are held for one ping.
const MOST_HELD: usize = 16;

/// What the packets of one ping have said so far. Settings start out as those of the ping before.
#[derive(Clone, Debug, Default)]
struct Context {
    /// Which soundings to give where a ping has both kinds.
    prefer_corrected: bool,
    ping: Ping,
    time: Option<Time>,
    /// One bit for each kind of section that has come.
    seen: u32,
    /// Its soundings have been given out.
    sounded: bool,
    /// Degrees, negative to port.
    tilt: f32,
}

impl Context {
    fn takes(&self, number: u32, time: Option<Time>) -> bool {
        self.seen != 0 && self.ping.id.number == number && self.time.zip(time).is_none_or(|(a, b)| a == b)
    }

    fn absorb(&mut self, sections: &[Section<'_>], time: Option<Time>) {
        self.time = self.time.or(time);
        self.ping.time = self.time.unwrap_or_default();
        let finite = |value: f32| Some(value).filter(|value| value.is_finite());
        let positive = |value: f32| finite(value).filter(|&value| value > 0.0);
        let settings = &mut self.ping.settings;
        for section in sections {
            self.seen |= 1 << section.kind();
            match section {
                Section::Raw(raw) => {
                    settings.sample_rate = finite(raw.sample_rate).filter(|&rate| rate >= 1.0);
                    settings.pulse_length = positive(f32::from(raw.pulse_length) / 1e6);
                    settings.power =
                        if let Power::Decibels(level) = raw.power { positive(level) } else { None };
                    let start = positive(raw.start_frequency);
                    let sweep = start.zip(positive(raw.stop_frequency).or(start));
                    settings.frequency = sweep.map(|(start, stop)| start.midpoint(stop));
                    settings.bandwidth = sweep.and_then(|(start, stop)| positive((stop - start).abs()));
                }
                Section::Processing(processing) => {
                    settings.gain = finite(processing.gain);
                    settings.spreading = finite(processing.spreading);
                    settings.absorption = finite(processing.absorption);
                    self.tilt = processing.tilt;
                }
                Section::AnglesRanges(AnglesRanges { sound_speed: speed, .. })
                | Section::RollCorrected(RollCorrected { sound_speed: speed, .. }) => {
                    let chosen = if self.prefer_corrected { RollCorrected::KIND } else { AnglesRanges::KIND };
                    if section.kind() == chosen || self.seen & 1 << chosen == 0 {
                        self.ping.sound_speed = sound_speed(*speed);
                    }
                }
                _ => {}
            }
        }
    }

    /// Whether the ping can be placed in time and range; if not, a notice says why.
    fn is_usable(&self, out: &mut Batch) -> bool {
        let fault = match self {
            Self { time: None, .. } => "pings with no valid TDY_TIME section were skipped",
            _ if self.ping.settings.sample_rate.is_none() => {
                "pings with no sample rate in a TDY_RAW section were skipped"
            }
            _ if !(-180.0..=180.0).contains(&self.tilt) => "pings with an impossible head tilt were skipped",
            _ => {
                if self.seen & 1 << Raw::KIND == 0 {
                    out.notice(Severity::Assumed, "pings with no TDY_RAW section take the last sample rate");
                }
                return true;
            }
        };
        out.notice(Severity::Skipped, fault);
        false
    }
}

/// The pings of one head, which come independently of the other's.
#[derive(Clone, Debug, Default)]
pub(super) struct Head {
    pub(super) number: u8,
    pub(super) serial_number: u16,
    current: Context,
    /// For packets that the first of the next ping overtook.
    previous: Context,
    held: Vec<Arc<[u8]>>,
    /// The tilt of the last installation that was given out. Even none is stated, lest another head's be taken for it.
    tilt: Option<f32>,
}

impl Head {
    /// The head that sent `packet`. If one of the `others` has its place already, it is of a further sonar.
    pub(super) fn new(packet: &Sonar<'_>, others: &[Self], prefer_corrected: bool) -> Self {
        let mut head = Self { number: packet.head, serial_number: packet.serial_number, ..Self::default() };
        head.current.prefer_corrected = prefer_corrected;
        let id = &mut head.current.ping.id;
        id.head = packet.head.saturating_sub(1).into();
        id.device = others.iter().filter(|other| other.current.ping.id.head == id.head).count() as u32;
        head
    }

    /// Takes in a packet, and gives the time of its ping if that is known yet.
    pub(super) fn add(
        &mut self,
        packet: &Sonar<'_>,
        bytes: &[u8],
        calendar: &mut Calendar,
        out: &mut Batch,
    ) -> Option<Time> {
        let sections = &packet.contents.sections[..];
        if sections.is_empty() {
            return None;
        }
        let time = sections.iter().find_map(|section| {
            let Section::Stamp(at) = section else { return None };
            note_clock(at.clock, out);
            let date = [at.year, at.month.into(), at.day.into()];
            calendar.time(date, [at.hour, at.minute, at.second].map(u16::from), at.ticks)
        });
        if !self.current.takes(packet.ping_number, time) {
            if self.previous.takes(packet.ping_number, time) {
                self.previous.absorb(sections, time);
                give(&mut self.previous, sections, &mut self.tilt, out);
                return self.previous.time;
            }
            self.release(&[], out);
            self.previous = self.current.clone();
            (self.current.time, self.current.seen, self.current.sounded) = (None, 0, false);
            self.current.ping.id.number = packet.ping_number;
        }
        self.current.absorb(sections, time);
        let expected = if self.previous.seen == 0 { AWAITED } else { self.previous.seen | 1 << Stamp::KIND };
        if expected & AWAITED & !self.current.seen == 0 || self.held.len() == MOST_HELD {
            self.release(sections, out);
        } else {
            self.held.push(bytes.into());
        }
        self.current.time
    }

    /// Gives out the packets that were held, together with the `last` sections.
    pub(super) fn release(&mut self, last: &[Section<'_>], out: &mut Batch) {
        let held = std::mem::take(&mut self.held);
        let mut all = Vec::new();
        if !held.is_empty() {
            let packets = held.iter().filter_map(|bytes| Sonar::decode(bytes).ok());
            all.extend(packets.flat_map(|packet| packet.contents.sections).chain(last.iter().cloned()));
        }
        let sections = if all.is_empty() { last } else { &all };
        give(&mut self.current, sections, &mut self.tilt, out);
    }
}

fn give(context: &mut Context, sections: &[Section<'_>], tilt: &mut Option<f32>, out: &mut Batch) {
    if !sections.iter().any(|section| section.kind() >= AnglesRanges::KIND) || !context.is_usable(out) {
        return;
    }
    if tilt.replace(context.tilt) != Some(context.tilt) {
        // Lifting the port side turns the head's axis to port.
        let mount = make!(Mount { roll: 0.0 - f64::from(context.tilt).to_radians() });
        out.push(make!(Installation {
            head: Some(context.ping.id.head),
            device: Some(context.ping.id.device).filter(|&device| device > 0),
            transmitter: mount,
            receiver: mount
        }));
    }
    let soundings = items::Soundings::among(sections, context.prefer_corrected);
    if let Some(soundings) = soundings.as_ref().filter(|_| !context.sounded) {
        context.sounded = true;
        items::swath(&context.ping, soundings, sections, out);
    }
    items::samples(&context.ping, soundings.as_ref(), sections, out);
}
