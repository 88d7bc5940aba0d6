//! From the survey model to packets.

mod header;
mod history;
mod samples;
mod sonar;

use header::Channels;
use history::History;
use samples::Storage;
use swathe_format::{Encoder, Losses, Outline, Patch};
use swathe_model::{Anchor, Attitude, Channel, Fix, Installation, Item, Mark, Position, Time, Trace};

use crate::{
    Packet,
    records::{self, Calendar, Navigation, Note, SourceTime},
};

/// How many bytes of sensor packets may wait for the first ping, whose samples decide the file header.
const MOST_WAITING: usize = 4 << 20;

/// Frequencies that count their pings apart share a packet if they were sent this close together, s.
const SAME_TRANSMISSION: f64 = 0.02;

pub(crate) struct XtfEncoder {
    channels: Channels,
    grid: bool,
    installation: Installation,
    /// How samples are stored, once the file header is written.
    storage: Option<Storage>,
    /// The packets that came before the file header could be written.
    waiting: Vec<u8>,
    history: History,
    /// Traces that wait for those of other frequencies from the same transmission.
    held: Vec<Trace>,
}

/// Milliseconds since midnight, for the timer that relates packets to each other.
fn time_tag(time: Time) -> u32 {
    time.0.div_euclid(1_000_000).rem_euclid(86_400_000) as u32
}

/// Stands for a true zero where a zero would mean that nothing was measured.
const TRUE_ZERO: f32 = f32::MIN_POSITIVE;

/// Roll and pitch in degrees, and heave.
fn motion(roll: Option<f64>, pitch: Option<f64>, heave: Option<f64>) -> [f32; 3] {
    let parts = [roll.map(f64::to_degrees), pitch.map(f64::to_degrees), heave];
    match parts.map(|part| part.unwrap_or(0.0) as f32) {
        [0.0, 0.0, 0.0] if parts != [None; 3] => [TRUE_ZERO, 0.0, 0.0],
        values => values,
    }
}

/// A heading in degrees.
fn compass(radians: Option<f64>) -> f32 {
    radians.map_or(0.0, |radians| (radians.to_degrees().rem_euclid(360.0) as f32).max(TRUE_ZERO))
}

/// The x and y of a position, if it is of the kind that the file holds.
fn coordinates(position: Position, grid: bool, lost: &mut Losses) -> Option<(f64, f64)> {
    match position {
        Position::Geographic { .. } if !grid => position.degrees(),
        Position::Grid { x, y, epsg } if grid => {
            if epsg.is_some() {
                lost.add("the name of the map grid");
            }
            Some((x, y))
        }
        _ => {
            lost.add("positions in a second coordinate system");
            None
        }
    }
}

fn epoch(time: Time) -> u32 {
    time.unix_seconds().try_into().unwrap_or(0)
}

/// The epoch is left out, because pyxtf drops the microseconds of a packet that has one.
fn source_time(time: Time) -> SourceTime {
    SourceTime {
        calendar: Calendar::of(time),
        microseconds: time.nanosecond() / 1000,
        epoch: 0,
        time_tag: time_tag(time),
    }
}

fn navigation(fix: &Fix, grid: bool, lost: &mut Losses) -> Option<Packet<'static>> {
    let ((x, y), time) = (coordinates(fix.position, grid, lost)?, source_time(fix.time));
    let altitude = fix.height.unwrap_or(0.0);
    Some(Packet::new(Navigation { time, x, y, altitude, ..Navigation::default() }))
}

fn attitude(attitude: &Attitude) -> Packet<'static> {
    let (time, [roll, pitch, heave]) = (attitude.time, motion(attitude.roll, attitude.pitch, attitude.heave));
    Packet::new(records::Attitude {
        source_microseconds: time.nanosecond() / 1000,
        source_epoch: epoch(time),
        pitch,
        roll,
        heave,
        time_tag: time_tag(time),
        heading: compass(attitude.heading),
        calendar: Calendar::of(time),
        milliseconds: (time.nanosecond() / 1_000_000) as u16,
        ..records::Attitude::default()
    })
}

fn gyro(time: Time, heading: f32) -> Packet<'static> {
    Packet::new(records::Gyro { time: source_time(time), heading, ..records::Gyro::default() })
}

fn note(mark: &Mark, lost: &mut Losses) -> Packet<'static> {
    let text = &mark.text[..mark.text.floor_char_boundary(199)];
    if text.len() < mark.text.len() {
        lost.add("the text of marks beyond 199 bytes");
    }
    if mark.position.is_some() {
        lost.add("the positions of marks");
    }
    if mark.time.nanosecond() != 0 {
        lost.add("fractions of a second in the times of marks");
    }
    Packet::new(Note { calendar: Calendar::of(mark.time), text: text.into(), ..Note::default() })
}

impl XtfEncoder {
    pub(crate) fn new(outline: &Outline) -> Self {
        Self {
            channels: Channels::new(outline),
            grid: outline.grid_positions,
            installation: Installation::default(),
            storage: None,
            waiting: Vec::new(),
            history: History::default(),
            held: Vec::new(),
        }
    }

    /// Writes the file header, if that is still to do, to suit the traces of the first ping.
    fn begin(&mut self, traces: &[&Trace], out: &mut Vec<u8>) -> Storage {
        *self.storage.get_or_insert_with(|| {
            let storage = Storage::choose(&mut self.channels, traces);
            self.channels.learn(traces);
            let mut vessel = self.installation.clone();
            // XTF cannot say that the sensors' own lever arms have been applied, so they are left out.
            if traces.first().is_some_and(|trace| trace.ping.pose.anchor == Anchor::Reference) {
                (vessel.antenna, vessel.motion, vessel.position_latency) = Default::default();
            }
            Packet::new(self.channels.file_header(storage, self.grid, &vessel)).encode(out);
            out.extend(std::mem::take(&mut self.waiting));
            storage
        })
    }

    fn write_traces(&mut self, traces: Vec<&Trace>, out: &mut Vec<u8>, lost: &mut Losses) {
        let storage = self.begin(&traces, out);
        traces.iter().for_each(|trace| self.history.add(trace));
        let mut writer =
            sonar::Writer { channels: &self.channels, storage, grid: self.grid, history: &mut self.history };
        writer.write(traces, out, lost);
    }

    fn release(&mut self, out: &mut Vec<u8>, lost: &mut Losses) {
        let held = std::mem::take(&mut self.held);
        if !held.is_empty() {
            self.write_traces(held.iter().collect(), out, lost);
        }
    }

    /// Whether `item` shows that the traces which are held will get no more company.
    fn ends_held(&self, item: &Item) -> bool {
        let Some(first) = self.held.first() else { return false };
        let is_late = item.time().is_some_and(|time| time.since(first.ping.time).abs() > SAME_TRANSMISSION);
        let repeats = |trace: &Trace| self.held.iter().any(|held| held.channel == trace.channel);
        is_late || matches!(item, Item::Trace(trace) if repeats(trace))
    }

    /// Whether `traces` leave out a frequency that shares their packet.
    fn lacks_band(&self, traces: &[&Trace]) -> bool {
        let blocks = &self.channels.0[..self.channels.shared()];
        let band = |channel: Channel| (channel.band, (!channel.kind.is_side_scan()).then_some(channel.kind));
        blocks.iter().any(|block| traces.iter().all(|trace| band(trace.channel) != band(block.channel)))
    }

    fn install(&mut self, installation: &Installation, lost: &mut Losses) {
        if self.storage.is_none() && installation.head.unwrap_or(0) == 0 {
            self.installation = installation.clone();
        } else if *installation != self.installation {
            lost.add("installations after the first");
        }
        let sonar = &installation.transmitter;
        if [sonar.roll, sonar.pitch, sonar.yaw, installation.motion_latency] != [0.0; 4] {
            lost.add("the sonar's mounting angles and the latency of motion");
        }
        if installation.tow_point.is_some() {
            lost.add("the tow point");
        }
    }

    fn sensor(&mut self, item: &Item, lost: &mut Losses) -> Option<Packet<'static>> {
        match item {
            Item::Fix(fix) => {
                if fix.origin.anchor != Anchor::Sensor && self.installation != Installation::default() {
                    lost.add("that positions between pings already include lever arms");
                }
                return navigation(fix, self.grid, lost);
            }
            // A heading alone in an attitude packet would tell other readers that the vessel is level.
            Item::Attitude(motion) if motion.roll.or(motion.pitch).or(motion.heave).is_none() => {
                return motion.heading.map(|_| gyro(motion.time, compass(motion.heading)));
            }
            Item::Attitude(motion) => return Some(attitude(motion)),
            Item::Mark(mark) => return Some(note(mark, lost)),
            Item::Installation(installation) => self.install(installation, lost),
            _ => lost.add_item(item),
        }
        None
    }
}

impl Encoder for XtfEncoder {
    fn write(&mut self, items: &[Item], out: &mut Vec<u8>, lost: &mut Losses) {
        if items.iter().any(|item| self.ends_held(item)) {
            self.release(out, lost);
        }
        let mut traces = Vec::new();
        for item in items {
            if let Item::Trace(trace) = item {
                traces.extend((!trace.samples.is_empty()).then_some(trace));
            } else if let Some(packet) = self.sensor(item, lost) {
                packet.encode(if self.storage.is_some() { out } else { &mut self.waiting });
            }
        }
        if traces.is_empty() && self.waiting.len() < MOST_WAITING {
            return;
        }
        self.begin(&traces, out);
        let shares =
            |trace: &&Trace| self.channels.index(trace.channel).is_some_and(|at| at < self.channels.shared());
        let (sharing, others): (Vec<_>, Vec<_>) = traces.into_iter().partition(shares);
        if self.held.is_empty() && !self.lacks_band(&sharing) {
            self.write_traces(sharing, out, lost);
        } else {
            self.held.extend(sharing.into_iter().cloned());
            if !self.lacks_band(&self.held.iter().collect::<Vec<_>>()) {
                self.release(out, lost);
            }
        }
        self.write_traces(others, out, lost);
    }

    fn finish(&mut self, out: &mut Vec<u8>) -> Vec<Patch> {
        self.release(out, &mut Losses::default());
        self.begin(&[], out);
        Vec::new()
    }
}
