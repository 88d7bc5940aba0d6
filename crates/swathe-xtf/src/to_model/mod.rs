//! From packets to the survey model.

mod beams;
mod embedded;
mod installation;
mod lever_unit;
mod navigation;
mod r2sonic;
mod soundings;
mod traces;

use std::sync::Arc;

use beams::Beams;
use embedded::Embedded;
use lever_unit::LeverUnit;
use navigation::Navigator;
use soundings::Preference;
use swathe_format::{Batch, DecodeOptions, Decoder, Description, Role};
use swathe_model::{Anchor, Mark, Ping, PingId, Severity, Time, make, sound_speed};
use swathe_wire::{Decode, DecodeError, Frame, Reader, Record};

use crate::{
    Layout, Packet,
    records::{
        self, Bathymetry, Body, Calendar, FileHeader, Note, PING_HEADER_SIZE, PacketStart, PingHeader,
        QinsyR2Sonic, ResonBathymetry, ResonSnippets, ResonWaterColumn, Sonar, TritonR2Sonic, Xyza,
    },
};

/// The type of packet whose content its writer chooses. RESON's programs put 7k records in it.
const VENDOR_DATA: u32 = 199;
/// A sonar whose time is further than this from that of its packet is on another clock, s.
const SAME_CLOCK: f64 = 0.5;
const OTHER_CLOCK: &str =
    "the sonar's clock differs from the recorder's: pings were given the recorder's time";

#[derive(Clone)]
pub(crate) struct XtfDecoder {
    layout: Arc<Layout>,
    /// The sub-channel and the frequency of each bathymetry block of the file header.
    heads: Arc<[(u8, f32)]>,
    beams: Beams,
    preference: Preference,
    /// How many packets of single-beam soundings there have been.
    single_beams: u32,
    navigator: Navigator,
    embedded: Embedded,
    lever_unit: Option<LeverUnit>,
    /// The time of the frame that was fed last.
    time: Option<Time>,
}

/// `value`, unless it is the zero of a field that was not filled in, or no number.
fn given(value: f32) -> Option<f64> {
    Some(f64::from(value)).filter(|value| value.is_finite() && *value != 0.0)
}

/// `value`, if it is a number above zero.
fn positive(value: f32) -> Option<f64> {
    given(value).filter(|value| *value > 0.0)
}

/// The error for a packet whose calendar, `offset` bytes in, names no instant.
#[cold]
fn no_date(offset: usize, calendar: &Calendar) -> DecodeError {
    let Calendar { year, month, day, hour, minute, second } = calendar;
    let found = format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}");
    DecodeError::new(offset, "a date and a time of day", found)
}

/// The time of a ping. Where the attitude timer counts the milliseconds of the day, it supplies the third digit.
fn ping_time(header: &PingHeader) -> Result<Time, DecodeError> {
    let time = header.calendar.time(f64::from(header.hundredths) / 100.0);
    let time = time.ok_or_else(|| no_date(14, &header.calendar).within("PingHeader", "calendar"))?;
    let beyond = i64::from(header.attitude_time_tag) - (time.0 / 1_000_000).rem_euclid(86_400_000);
    Ok(if (0..10).contains(&beyond) { Time(time.0 + beyond * 1_000_000) } else { time })
}

impl XtfDecoder {
    pub(crate) fn new(options: &DecodeOptions) -> Self {
        Self {
            layout: Arc::default(),
            heads: Arc::default(),
            beams: Beams::default(),
            preference: Preference::new(options.corrected_soundings),
            single_beams: 0,
            navigator: Navigator::default(),
            embedded: Embedded::new(options),
            lever_unit: None,
            time: None,
        }
    }

    fn file_header(&mut self, header: &FileHeader<'_>, out: &mut Batch) {
        let heads = header.bathymetry_blocks();
        self.beams = Beams::new(header);
        self.layout = Arc::new(Layout::new(header));
        self.heads = heads.iter().map(|head| (head.sub_channel, head.frequency)).collect();
        self.navigator = Navigator::new(header);
        self.release_installations(out);
        let installations = installation::installations(header, &heads);
        if header.is_written_by("QINSy")
            && installations.iter().any(|vessel| vessel.receiver.offset != [0.0; 3])
        {
            self.lever_unit = Some(LeverUnit::new(installations));
        } else {
            installations.into_iter().for_each(|vessel| out.push(vessel));
        }
    }

    fn release_installations(&mut self, out: &mut Batch) {
        if let Some(lever_unit) = self.lever_unit.take() {
            lever_unit.release(out);
        }
    }

    fn release_settled_installations(&mut self, out: &mut Batch) {
        if self.lever_unit.as_ref().is_some_and(LeverUnit::is_settled) {
            self.release_installations(out);
        }
    }

    /// Gives `ping` the head that a packet names by its block's number or by its place, and its frequency.
    fn name_head(&self, sub_channel: u8, ping: &mut Ping) {
        let place = match self.heads.iter().position(|&(number, _)| number == sub_channel) {
            None if self.heads.len() == 1 => 0,
            place => place.unwrap_or(sub_channel.into()),
        };
        ping.id.head = place as u32;
        let stated = self.heads.get(place).and_then(|&(_, frequency)| positive(frequency));
        ping.settings.frequency =
            stated.map(|value| if value < 10_000.0 { value * 1e3 } else { value } as f32);
    }

    /// What every kind of ping takes from its header, which is all but its pose.
    fn ping(&mut self, header: &PingHeader) -> Result<Ping, DecodeError> {
        let time = ping_time(header)?;
        self.time = Some(time);
        self.navigator.set_clock(time, header.attitude_time_tag);
        let speed = sound_speed(header.sound_speed).or(sound_speed(2.0 * header.sound_speed));
        let speed = speed.or(sound_speed(header.computed_sound_speed));
        Ok(make!(Ping { id: make!(PingId { number: header.number }), time, sound_speed: speed }))
    }

    /// A ping of a sonar on the hull.
    fn multibeam_ping(
        &mut self,
        start: &PacketStart,
        header: &PingHeader,
        out: &mut Batch,
    ) -> Result<Ping, DecodeError> {
        let mut ping = self.ping(header)?;
        self.name_head(start.sub_channel, &mut ping);
        ping.pose = self.navigator.pose(header, Some(Anchor::Sensor), out);
        Ok(ping)
    }

    fn sonar(&mut self, frame: &[u8], out: &mut Batch) -> Result<(), DecodeError> {
        let plan = self.layout.plan(frame)?;
        let sonar = Sonar::read(&mut Reader::new(frame), &plan.channels)?;
        let mut ping = self.ping(&sonar.ping)?;
        ping.pose = self.navigator.pose(&sonar.ping, None, out);
        let [hour, minute, second, hundredths] = sonar.ping.fix_time;
        let second = f64::from(second) + f64::from(hundredths) / 100.0;
        ping.pose.fix_time = ping.time.nearest_clock_time(hour.into(), minute.into(), second);
        navigation::readings(&sonar.ping, &ping, out);
        traces::emit(&sonar, &plan, &ping, self.beams.place(&sonar, ping.time), out);
        Ok(())
    }

    fn note(&mut self, note: &Note<'_>, out: &mut Batch) {
        // Notes about the whole survey often have no date.
        self.time = note.calendar.time(0.0);
        let (time, text) = (self.time.or(self.navigator.latest()), note.text.text());
        let subject = match note.start.sub_channel {
            1 => "Vessel: ",
            2 => "Area: ",
            3 => "Operator: ",
            _ => "",
        };
        match (time, text.trim()) {
            (_, "") => {}
            (Some(time), text) => out.push(make!(Mark { time, text: format!("{subject}{text}") })),
            (None, _) => out.notice(Severity::Skipped, "a note has no date, so it is not among the marks"),
        }
    }

    fn undeclared(&mut self, frame: &Frame<'_>, out: &mut Batch) {
        if let Some((name, Role::Ping)) = records::undeclared(frame.kind) {
            let header = frame.bytes.get(14..).and_then(|bytes| PingHeader::decode(bytes).ok());
            self.time = header.and_then(|header| ping_time(&header).ok());
            let text = format!("packets of type {} ({name}) are kept, but not decoded", frame.kind);
            out.notice(Severity::Skipped, text);
        }
    }
}

impl Decoder for XtfDecoder {
    fn feed(&mut self, frame: &Frame<'_>, out: &mut Batch) -> Result<(), DecodeError> {
        self.time = None;
        if frame.kind == Sonar::KIND {
            return self.sonar(frame.bytes, out);
        }
        if frame.kind == Xyza::KIND {
            return self.finished(frame.bytes, out);
        }
        match Body::decode(frame.kind, frame.bytes, &[])? {
            Some(Body::FileHeader(header)) => self.file_header(&header, out),
            Some(Body::Note(note)) => self.note(&note, out),
            Some(Body::Serial(line)) => self.time = line.calendar.time(f64::from(line.hundredths) / 100.0),
            Some(Body::SingleBeam(packet)) => self.single_beam(&packet, out)?,
            Some(Body::MultiTransducer(packet)) => self.sweep(&packet, out)?,
            Some(Body::Multibeam(packet)) => self.multibeam(&packet, out)?,
            Some(Body::Attitude(packet)) => self.time = self.navigator.attitude(&packet, out),
            Some(Body::Navigation(packet)) => self.time = self.navigator.navigation(&packet, out),
            Some(Body::Gyro(packet)) => self.time = self.navigator.gyro(&packet, out),
            Some(Body::RawPosition(packet)) => self.time = Some(self.navigator.raw_position(&packet, out)?),
            Some(
                Body::QinsyR2Sonic(QinsyR2Sonic { start, ping, data, .. })
                | Body::TritonR2Sonic(TritonR2Sonic { start, ping, data, .. }),
            ) => {
                let ping = self.multibeam_ping(&start, &ping, out)?;
                if self.preference.takes_raw() {
                    self.time = Some(r2sonic::emit(&data, ping, self.lever_unit.as_mut(), out)?);
                    self.release_settled_installations(out);
                }
            }
            Some(
                Body::Bathymetry(Bathymetry { start, ping, data, .. })
                | Body::ResonBathymetry(ResonBathymetry { start, ping, data, .. })
                | Body::ResonSnippets(ResonSnippets { start, ping, data, .. })
                | Body::ResonWaterColumn(ResonWaterColumn { start, ping, data, .. }),
            ) => {
                let ping = self.multibeam_ping(&start, &ping, out)?;
                let before = out.items.len();
                let holds_7k = self.embedded.feed(&data, Some(ping), out);
                if holds_7k.map_err(|e| e.shifted(PING_HEADER_SIZE as u64))? {
                    self.preference.filter_raw(before, out);
                } else {
                    out.notice(
                        Severity::Skipped,
                        "raw multibeam packets that hold no 7k records are kept, but not decoded",
                    );
                }
            }
            None if frame.kind == VENDOR_DATA => {
                self.embedded.feed(frame.bytes, None, out)?;
            }
            _ => self.undeclared(frame, out),
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut Batch) {
        self.release_first_finished(out);
        self.embedded.finish(out);
        self.release_installations(out);
    }

    fn fork(&self) -> Box<dyn Decoder> {
        Box::new(self.clone())
    }

    fn time(&self, _frame: &Frame<'_>) -> Option<Time> {
        self.time
    }

    fn describe(&self, frame: &Frame<'_>) -> Result<Description, DecodeError> {
        Ok(Description::new(self.time, Packet::decode_with(frame.bytes, &self.layout)?.value()))
    }
}
