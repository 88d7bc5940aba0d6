//! From the survey model to messages.

mod mounting;
mod sensors;
mod soundings;
mod traces;

use std::collections::VecDeque;

use swathe_format::{Encoder, Losses, Outline, adapt::single_beam_ping};
use swathe_model::{
    Anchor, Attitude, Fix, Installation, Item, Mark, Ping, Position, Swath, Time, Trace, make,
};

use crate::{Packet, records::Body};

/// The subsystem of sensor messages.
const PARSED_SERIAL: u8 = 101;
/// The subsystem of soundings from the first head.
const BATHYMETRY: u8 = 40;
/// More heads than JSF has subsystems for.
const MOST_HEADS: u32 = 3;

#[derive(Default)]
pub(crate) struct JsfEncoder {
    /// The installation of each head that has one, and with no head that of all others.
    installations: Vec<Installation>,
    /// The marks that wait for a ping to carry them, oldest first.
    marks: VecDeque<Mark>,
    /// How many marks have been written.
    marked: u32,
    /// Positions, roll and heading come as streams of their own, so those of pings need no messages.
    has_fixes: bool,
    has_motion: bool,
    has_heading: bool,
    /// The file has traces, whose headers can carry marks.
    has_traces: bool,
    /// The latest ping whose position was written as a message.
    placed: Option<Time>,
}

fn sensor<'a>(record: impl Into<Body<'a>>, out: &mut Vec<u8>) {
    Packet::new(PARSED_SERIAL, 0, record).encode(out);
}

impl JsfEncoder {
    pub(crate) fn new(outline: &Outline) -> Self {
        Self { has_traces: !outline.channels.is_empty(), ..Self::default() }
    }

    fn installation(&self, head: u32) -> Installation {
        let find = |head| self.installations.iter().find(|installation| installation.head == head);
        find(Some(head)).or(find(None)).cloned().unwrap_or_default()
    }

    fn install(&mut self, installation: &Installation, lost: &mut Losses) {
        if installation.head.is_some_and(|head| head >= MOST_HEADS) {
            return;
        }
        mounting::list_losses(installation, lost);
        self.installations.retain(|known| known.head != installation.head);
        self.installations.push(installation.clone());
    }

    fn fix(&mut self, fix: &Fix, out: &mut Vec<u8>, lost: &mut Losses) {
        // JSF has no lever arms, so where there are some, only the sonar's position at each ping is right.
        let displaced = fix.origin.anchor != Anchor::Sonar && mounting::is_displaced(&self.installation(0));
        match (fix.origin.anchor, fix.position) {
            (Anchor::Sonar, Position::Geographic { .. }) => sensor(sensors::sonar_fix(fix), out),
            (anchor, _) if displaced || anchor == Anchor::Sonar => return lost.add_item(&fix.clone().into()),
            _ => sensor(sensors::vessel_fix(fix, lost), out),
        }
        self.has_fixes = true;
    }

    fn attitude(&mut self, attitude: &Attitude, out: &mut Vec<u8>) {
        self.has_motion |= attitude.roll.is_some();
        self.has_heading |= attitude.heading.is_some();
        sensor(sensors::attitude(&mounting::aligned(attitude, &self.installation(0))), out);
    }

    /// The position in a ping's header is coarse and soundings have none, so it is also given a message.
    fn place(&mut self, ping: &Ping, needed: bool, out: &mut Vec<u8>, lost: &mut Losses) {
        let Some(position) = ping.pose.position.filter(|_| !self.has_fixes && self.placed != Some(ping.time))
        else {
            return;
        };
        let mut fix = Fix::new(ping.time, Default::default(), position);
        (fix.speed, fix.course) = (ping.pose.speed, ping.pose.course);
        match (ping.pose.anchor, position) {
            (Anchor::Sonar, Position::Geographic { .. }) => sensor(sensors::ping_fix(&fix), out),
            (Anchor::Sonar, _) if !needed => return,
            _ => sensor(sensors::vessel_fix(&fix, lost), out),
        }
        self.placed = Some(ping.time);
    }

    fn swath(&mut self, swath: &Swath, out: &mut Vec<u8>, lost: &mut Losses) {
        let head = swath.ping.id.head;
        let installation = self.installation(head);
        if head > 0 {
            lost.add("which head made a sounding");
            if installation.transmitter.offset != self.installation(0).transmitter.offset {
                lost.add("the distance between sonar heads");
            }
        }
        let Some(sides) = soundings::messages(swath, installation.receiver.roll, lost) else { return };
        let ping = mounting::at_sonar(&swath.ping, &self.installation(0));
        self.place(&ping, true, out, lost);
        let (pose, motion) = (&ping.pose, !self.has_motion);
        let attitude = make!(Attitude {
            time: ping.time,
            roll: pose.roll.filter(|_| motion),
            pitch: pose.pitch.filter(|_| motion),
            heave: pose.heave.filter(|_| motion),
            heading: pose.heading.filter(|_| !self.has_heading),
        });
        if attitude != make!(Attitude { time: ping.time }) {
            sensor(sensors::attitude(&attitude), out);
        }
        sensor(sensors::water(&ping), out);
        for side in sides {
            Packet::new(BATHYMETRY + head.min(MOST_HEADS - 1) as u8, side.side, side).encode(out);
        }
    }

    fn traces(&mut self, mut traces: Vec<&Trace>, out: &mut Vec<u8>, lost: &mut Losses) {
        let Some(first) = traces.first() else { return };
        let mark = self.marks.pop_front().map(|mark| {
            if mark.position.is_some() || mark.text.len() > 24 || mark.time != first.ping.time {
                lost.add("the exact times and the positions of marks, and their text beyond 24 bytes");
            }
            self.marked = self.marked % 0xf_ffff + 1;
            (self.marked, mark.text)
        });
        traces.sort_by_key(|trace| (trace.beam, trace.channel));
        for trace in traces {
            let installation = self.installation(trace.ping.id.head);
            let ping = mounting::at_sonar(&single_beam_ping(trace, lost), &installation);
            self.place(&ping, false, out, lost);
            let mut header = traces::header(&ping, lost);
            [header.tow_point_aft, header.tow_point_starboard] = mounting::tow_point(&installation);
            if let Some((number, text)) = &mark {
                traces::mark(&mut header, *number, text);
            }
            traces::write(header, trace, out, lost);
        }
    }
}

impl Encoder for JsfEncoder {
    fn applies_installation(&self) -> bool {
        true
    }

    fn write(&mut self, items: &[Item], out: &mut Vec<u8>, lost: &mut Losses) {
        let mut traces = Vec::new();
        for item in items {
            match item {
                Item::Trace(trace) => traces.extend((!trace.samples.is_empty()).then_some(trace)),
                Item::Swath(swath) => self.swath(swath, out, lost),
                Item::Fix(fix) => self.fix(fix, out, lost),
                Item::Attitude(attitude) => self.attitude(attitude, out),
                Item::Reading(reading) => match sensors::reading(reading) {
                    Some(body) => sensor(body, out),
                    None => lost.add_item(item),
                },
                Item::Installation(installation) => self.install(installation, lost),
                Item::Mark(mark) if self.has_traces && self.marks.len() < 1000 => {
                    lost.add("any marks after the last ping");
                    self.marks.push_back(mark.clone());
                }
                _ => lost.add_item(item),
            }
        }
        self.traces(traces, out, lost);
    }
}
