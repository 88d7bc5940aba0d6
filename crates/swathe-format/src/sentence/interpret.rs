//! From logged text to model items.

use swathe_model::{Anchor, Attitude, Fix, Origin, Quantity, Reading, Severity, Stamps, Time, make};

use super::parse::trim;
use super::{Kind, Sentence};
use crate::Batch;

/// A sentence that seems to have taken longer than this to arrive, in seconds, is on another clock than its
/// stamp. It is less than the lead of GPS time over UTC.
const LONGEST_DELAY: f64 = 10.0;
/// For how many seconds a VTG sentence lends its speed and course to fixes.
const TRACK_LIFE: f64 = 2.5;

/// Turns the sentences of one source into model items.
///
/// A sentence that has a time of its own is placed at that time, on the date that puts it nearest to its
/// stamp. If the two are over 10 s apart, the recorder's clock is not UTC; since the pings are on that clock
/// too, the stamp is used. Items keep both times, so that processing can decide over a whole file.
///
/// Types that measure the same thing become separate streams under the one name, so a source takes up four
/// ranks from that of its [`Origin`]: GGA, GGK, RMC, GLL for position; HDT and TSS1, PASHR, HDG for attitude.
#[derive(Clone, Debug, Default)]
pub struct Interpreter {
    /// The stamp, speed and course of the last VTG.
    track: Option<(Time, Option<f64>, Option<f64>)>,
}

impl Interpreter {
    /// Adds the items of each line of `text`, which arrived at `received`, and a notice for what is faulty.
    pub fn feed(&mut self, text: &[u8], received: Time, origin: Origin, out: &mut Batch) {
        // Nearly always there is one line, which a pass without branches can tell.
        let whole = trim(text);
        if text.first() > Some(&0) && whole.iter().fold(true, |plain, &byte| plain & (byte >= b' ')) {
            return self.line(whole, received, origin, out);
        }
        let text = text.split(|&byte| byte == 0).next().unwrap_or_default();
        for line in text.split(|byte| matches!(byte, b'\r' | b'\n')) {
            self.line(trim(line), received, origin, out);
        }
    }

    fn line(&mut self, line: &[u8], received: Time, origin: Origin, out: &mut Batch) {
        match &Sentence::parse(line) {
            Ok(sentence) => self.add(sentence, received, origin, out),
            Err(_) if line.is_empty() => {}
            Err(fault) => out.notice(Severity::Skipped, fault.text()),
        }
    }

    /// As [`Self::feed`], for a sentence that is already parsed.
    pub fn add(&mut self, sentence: &Sentence, received: Time, mut origin: Origin, out: &mut Batch) {
        let &Sentence { kind, roll, pitch, heave, heading, .. } = sentence;
        origin.rank = origin.rank.saturating_add(match kind {
            Kind::Ggk | Kind::Pashr | Kind::Dbt => 1,
            Kind::Rmc | Kind::Hdg => 2,
            Kind::Gll => 3,
            _ => 0,
        });
        if kind == Kind::Vtg {
            self.track = Some((received, sentence.speed, sentence.course));
        }
        let measured = sentence.time_of_day.map(|seconds| received.nearest_time_of_day(seconds));
        let stamps = measured.map(|measured| Stamps { measured, logged: received });
        if let Some(position) = sentence.position {
            let mut fix = Fix::new(time_of(stamps, received), origin, position);
            fix.stamps = stamps;
            let track = self.track.filter(|(stamp, ..)| received.since(*stamp).abs() <= TRACK_LIFE);
            fix.height = sentence.height;
            fix.speed = sentence.speed.or(track.and_then(|(_, speed, _)| speed));
            fix.course = sentence.course.or(track.and_then(|(.., course)| course));
            out.push(fix);
        }
        if roll.or(pitch).or(heave).or(heading).is_some() {
            let time = time_of(stamps, received);
            out.push(make!(Attitude { time, origin, roll, pitch, heave, heading, stamps }));
        }
        if let Some(depth) = sentence.depth {
            out.push(match origin.anchor {
                Anchor::Sonar => Reading::new(received, origin, Quantity::Altitude, depth),
                _ => Reading::new(
                    received,
                    origin,
                    Quantity::WaterDepth,
                    depth + sentence.draft.unwrap_or(0.0),
                ),
            });
        }
        if let Some(speed) = sentence.sound_speed {
            out.push(Reading::new(received, origin, Quantity::SoundSpeed, speed));
        }
        if sentence.magnetic {
            out.notice(
                Severity::Assumed,
                "a compass states no variation: its magnetic heading is taken as true",
            );
        }
        if sentence.settling {
            out.notice(Severity::SonarFault, "the motion sensor was still settling: expect errors in heave");
        }
        if kind == Kind::Pashr && heave.is_some_and(|heave| heave != 0.0) {
            out.notice(
                Severity::Assumed,
                "heave in PASHR is taken as positive up; makers differ on its sign",
            );
        }
    }
}

fn time_of(stamps: Option<Stamps>, received: Time) -> Time {
    let own = stamps.map(|stamps| stamps.measured);
    own.filter(|own| own.since(received).abs() <= LONGEST_DELAY).unwrap_or(received)
}
