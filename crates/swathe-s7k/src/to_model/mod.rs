//! From records to the survey model.

mod beams;
mod early_pings;
mod marks;
mod navigation;
mod old_soundings;
mod scanner;
mod segments;
mod sensors;
mod side_scan;
mod single_beam;
mod sonar;
mod soundings;

use navigation::Sensor;
use swathe_format::{Batch, DecodeOptions, Decoder, Description};
use swathe_model::{Severity, Time};
use swathe_wire::{DecodeError, Frame};

use crate::{
    Packet,
    frame::{Header, Timestamp, record_bytes},
    heads::Unit,
    packet::Sections,
    records::{CommonSettings, Device, HeadRole},
};

/// More heads and channels than any vessel has; it bounds the state that a damaged file can build up.
const MOST_SONARS: usize = 16;

/// What holds for all the sonars of a file.
#[derive(Clone, Copy, Default)]
struct Context {
    /// The user wants PDS's soundings.
    corrected: bool,
    /// The configuration says that the sonar is an integrated dual head.
    dual_head: bool,
    /// The file has stated its installation.
    installed: bool,
    /// The latest roll.
    roll: Option<(Time, f64)>,
}

#[derive(Clone, Default)]
pub(crate) struct Reader {
    context: Context,
    /// The last minute that was looked up in the calendar.
    minute: Option<(Timestamp, Time)>,
    streams: navigation::Streams,
    sonars: Vec<sonar::Sonar>,
}

/// A number from a file, if it is one.
#[inline]
fn finite(value: impl Into<f64>) -> Option<f64> {
    Some(value.into()).filter(|value| value.is_finite())
}

/// A setting for which zero means that it was not filled in.
#[inline]
fn positive(value: f32) -> Option<f32> {
    Some(value).filter(|value| value.is_finite() && *value > 0.0)
}

/// Whether the XML of a configuration (7001) has `IDH="yes"`, in any letter case and with either quote.
fn is_dual_head(configuration: &[u8]) -> bool {
    let spellings = [b"IDH=\"yes\"", b"IDH='yes'"];
    configuration
        .windows(spellings[0].len())
        .any(|text| spellings.iter().any(|word| text.eq_ignore_ascii_case(*word)))
}

impl Reader {
    pub fn new(options: &DecodeOptions) -> Self {
        let context = Context { corrected: options.corrected_soundings, ..Context::default() };
        Self { context, ..Self::default() }
    }

    /// As [`Timestamp::time`], with the calendar consulted once a minute.
    #[inline]
    fn time_of(&mut self, stamp: &Timestamp) -> Option<Time> {
        let mut minute = stamp.clone();
        minute.seconds = 0.0;
        if self.minute.as_ref().is_none_or(|(known, _)| *known != minute) {
            self.minute = minute.time().map(|time| (minute, time));
        }
        let (_, start) = self.minute.as_ref()?;
        (0.0..61.0).contains(&stamp.seconds).then(|| start.after(stamp.seconds.into()))
    }

    fn sonar(&mut self, unit: Unit, out: &mut Batch) -> &mut sonar::Sonar {
        let index = self.sonars.iter().position(|sonar| sonar.unit == unit).unwrap_or_else(|| {
            if self.sonars.len() == MOST_SONARS {
                self.sonars.remove(0).release(out);
            }
            let mut sonar = sonar::Sonar::new(unit);
            if let Some(system) = self.sonars.iter().find(|other| other.is_system_of(unit)) {
                sonar.inherit(system);
            }
            self.sonars.push(sonar);
            self.sonars.len() - 1
        });
        let sonar = &mut self.sonars[index];
        sonar.context = Context { roll: self.streams.roll, ..self.context };
        sonar
    }

    /// Gives settings to the sonar that they name and, if that is a whole system, to each of its heads.
    fn share(&mut self, record: &Sections<'_>, time: Time, out: &mut Batch) -> Result<(), DecodeError> {
        let unit = Unit::of(&record.header);
        self.sonar(unit, out).take(record, time, out)?;
        if unit.is_whole_system(self.context.dual_head) {
            let is_head = |sonar: &&mut sonar::Sonar| sonar.unit.device == unit.device && sonar.unit != unit;
            for head in self.sonars.iter_mut().filter(is_head) {
                head.take(record, time, out)?;
            }
        }
        Ok(())
    }

    fn record(&mut self, record: &Sections<'_>, time: Time, out: &mut Batch) -> Result<(), DecodeError> {
        let header = &record.header;
        match header.kind {
            1003 => self.streams.position(header, time, &record.read()?, out),
            1004 => self.streams.custom_attitude(header, time, &record.read()?, out),
            1005 => sensors::tide(time, self.streams.gauge(Sensor::Tide, header), &record.read()?, out),
            1006 => {
                sensors::altitude(time, self.streams.gauge(Sensor::Altitude, header), &record.read()?, out)
            }
            1008 => sensors::depth(time, self.streams.gauge(Sensor::Depth, header), &record.read()?, out),
            1009 => sensors::profile(time, &record.read()?, out),
            1010 => sensors::ctd(time, &record.read()?, out),
            1011 => self.streams.geodesy(&record.read()?),
            1012 => self.streams.motion(header, time, &record.read()?, out),
            1013 => self.streams.heading(header, time, &record.read()?, out),
            1015 => self.streams.navigation(header, time, &record.read()?, out),
            1016 => self.streams.attitude(header, time, &record.read()?, out),
            3000 | 3001 if header.device.is_edgetech() => {
                let text = "EdgeTech side-scan and sub-bottom records (3000, 3001) are not decoded";
                out.notice(Severity::Skipped, text);
            }
            3001 => marks::contact(time, &record.read()?, out),
            7000 | 7004 => self.share(record, time, out)?,
            7001 => self.context.dual_head |= is_dual_head(record.body),
            7012 => self.streams.ping_motion(time, &record.read()?, out),
            7030 => {
                let scope = Unit::of(header).installation(self.context.dual_head);
                self.context.installed |= sensors::installation(&scope, &record.read()?, out);
            }
            7031 => marks::self_tests(&record.read()?, out),
            7503 => {
                self.share(record, time, out)?;
                self.sonar(Unit::of(header), out).head_tilt(&record.read()?, out);
            }
            7504 => {
                let settings: CommonSettings = record.read()?;
                if settings.role == Some(HeadRole::SLAVE) {
                    let active =
                        Unit { device: settings.active_device, enumerator: settings.active_enumerator };
                    let names_sonar = header.device != Device::SONAR_SOURCE;
                    self.sonar(if names_sonar { Unit::of(header) } else { active }, out).enslave();
                }
            }
            7610 => sensors::sound_velocity(
                time,
                self.streams.gauge(Sensor::SoundSpeed, header),
                &record.read()?,
                out,
            ),
            10025 => marks::annotation(time, &record.read()?, out),
            5835
            | 5836
            | 7006..=7008
            | 7018
            | 7027
            | 7028
            | 7041
            | 7042
            | 7047
            | 7048
            | 7057
            | 7058
            | 10000
            | 10018
            | 10027
            | 10038
            | 10049 => self.sonar(Unit::of(header), out).take(record, time, out)?,
            _ => {}
        }
        Ok(())
    }
}

impl Decoder for Reader {
    fn feed(&mut self, frame: &Frame<'_>, out: &mut Batch) -> Result<(), DecodeError> {
        let bytes = record_bytes(frame.bytes)?;
        let record = Sections::of(&bytes)?;
        let time = self.time_of(&record.header.time);
        let before = out.items.len();
        let result = self.record(&record, time.unwrap_or_default(), out);
        if time.is_none() {
            undated(before, out);
        }
        result.map_err(|error| error.shifted(crate::frame::lead(frame.bytes) as u64))
    }

    fn finish(&mut self, out: &mut Batch) {
        self.sonars.iter_mut().for_each(|sonar| sonar.release(out));
    }

    fn fork(&self) -> Box<dyn Decoder> {
        Box::new(self.clone())
    }

    fn time(&self, frame: &Frame<'_>) -> Option<Time> {
        Header::of(frame.bytes).ok()?.time.time()
    }

    fn describe(&self, frame: &Frame<'_>) -> Result<Description, DecodeError> {
        let bytes = record_bytes(frame.bytes)?;
        let packet = Packet::decode(&bytes).map_err(|e| e.shifted(crate::frame::lead(frame.bytes) as u64))?;
        Ok(Description::new(packet.header.time.time(), packet.value()))
    }
}

/// Takes back what a record with no valid time has added from `start` on, as far as that needs a time.
#[cold]
fn undated(start: usize, out: &mut Batch) {
    let mut added = out.items.split_off(start);
    let count = added.len();
    added.retain_mut(|item| match item {
        swathe_model::Item::Profile(profile) => {
            profile.time = None;
            profile.applied = None;
            true
        }
        // A ping that was held back has its own time.
        item => item.time().is_none_or(|time| time.unix_seconds().abs() > 86_400),
    });
    if added.len() < count {
        out.notice(Severity::Skipped, "records whose time stamp is missing or impossible were left out");
    }
    out.items.append(&mut added);
}
