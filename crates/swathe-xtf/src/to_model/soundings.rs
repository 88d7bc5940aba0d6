//! Swaths from packets 17, 26, 27 and 28.

use swathe_format::Batch;
use swathe_model::{
    Anchor, Detection, Geometry, Item, Ping, PingId, Sector, Severity, Swath, make, sound_speed,
};
use swathe_wire::{DecodeError, Record};

use super::{XtfDecoder, no_date, positive};
use crate::records::{MultiTransducer, Multibeam, SingleBeam, Xyza};

/// No beam is sent further than this from the time of its ping, s.
const LONGEST_DELAY: f64 = 60.0;

/// Which soundings are given where a file holds both raw and finished ones.
#[derive(Clone, Default)]
pub(super) struct Preference {
    finished: bool,
    has_raw: bool,
    has_finished: bool,
    /// The first packet of finished soundings, until it is known whether raw ones follow.
    first: Option<std::sync::Arc<[u8]>>,
}

impl Preference {
    pub(super) fn new(finished: bool) -> Self {
        Self { finished, ..Self::default() }
    }

    /// Notes a packet of raw soundings, and says whether they are to be given.
    pub(super) fn takes_raw(&mut self) -> bool {
        self.has_raw = true;
        self.first = None;
        !(self.finished && self.has_finished)
    }

    /// As [`Self::takes_raw`], for the swaths that are among the items of `out` from `first` on.
    pub(super) fn filter_raw(&mut self, first: usize, out: &mut Batch) {
        if !self.takes_raw() {
            out.items.extract_if(first.., |item| matches!(item, Item::Swath(_))).for_each(drop);
        }
    }
}

/// A strength, unless it is the zero of a field that was not filled in.
fn intensity(value: impl Into<f64>) -> Option<f32> {
    Some(value.into() as f32).filter(|value| value.is_finite() && *value != 0.0)
}

/// The detections that `append` gives, if they are wanted.
fn detections(out: &mut Batch, append: impl FnOnce(&mut Vec<Detection>)) -> Vec<Detection> {
    let mut detections = Vec::new();
    if out.want.soundings {
        detections = out.detections();
        append(&mut detections);
    }
    detections
}

/// The sectors of a multibeam's ping; none if every beam was sent at its time.
fn delays(packet: &Multibeam<'_>) -> Vec<Sector> {
    let mut delays: Vec<_> = packet.beams.iter().map(|beam| beam.delay).collect();
    delays.retain(|delay| delay.abs() <= LONGEST_DELAY);
    delays.sort_by(f64::total_cmp);
    delays.dedup();
    if delays.iter().all(|&delay| delay == 0.0) {
        return Vec::new();
    }
    // A scanning profiler has a delay for each beam, which can be more than a swath has room for.
    let every = delays.len().div_ceil(usize::from(u8::MAX));
    delays.into_iter().step_by(every).map(|delay| make!(Sector { delay })).collect()
}

fn append_beams(packet: &Multibeam<'_>, sectors: &[Sector], out: &mut Vec<Detection>) {
    let numbered = packet.beams.iter().any(|beam| beam.id != 0);
    for (place, beam) in (0..).zip(packet.beams.iter()) {
        let travel_time = beam.travel_time as f32;
        if positive(travel_time).is_none() || !(beam.angle.abs() <= 180.0 && beam.tilt.abs() <= 90.0) {
            continue;
        }
        let nearest = (0..sectors.len()).min_by_key(|&at| (sectors[at].delay - beam.delay).abs().to_bits());
        out.push(make!(Detection {
            beam: if numbered { beam.id.cast_unsigned() } else { place },
            travel_time,
            across: beam.angle.to_radians() as f32,
            along: beam.tilt.to_radians() as f32,
            intensity: intensity(beam.intensity),
            quality: beam.quality.cast_unsigned(),
            sector: nearest.unwrap_or(0) as u8,
        }));
    }
}

impl XtfDecoder {
    pub(super) fn multibeam(&mut self, packet: &Multibeam<'_>, out: &mut Batch) -> Result<(), DecodeError> {
        let ping = self.multibeam_ping(&packet.start, &packet.ping, out)?;
        if !self.preference.takes_raw() {
            return Ok(());
        }
        if packet.beams.len() < packet.start.channels.into() {
            out.notice(Severity::Skipped, "multibeam packets hold fewer beams than they announce");
        }
        let sectors = delays(packet);
        if let Some(lever_unit) = self.lever_unit.as_mut().filter(|lever_unit| lever_unit.wants(&ping)) {
            let mut detections = Vec::new();
            append_beams(packet, &sectors, &mut detections);
            lever_unit.add(&ping, &detections);
        }
        let detections = detections(out, |detections| append_beams(packet, &sectors, detections));
        out.push(make!(Swath { ping, sectors, detections }));
        self.release_settled_installations(out);
        Ok(())
    }

    /// A transducer that sounds before or after the ping is moved by the way that the vessel makes meanwhile.
    pub(super) fn sweep(&mut self, packet: &MultiTransducer<'_>, out: &mut Batch) -> Result<(), DecodeError> {
        let ping = self.multibeam_ping(&packet.start, &packet.ping, out)?;
        if !self.preference.takes_raw() {
            return Ok(());
        }
        if packet.transducers.iter().any(|entry| entry.vertical != 0.0) {
            let text = "the transducers of a sweep system were taken to lie below the reference point";
            out.notice(Severity::Assumed, text);
        }
        let detections = detections(out, |detections| {
            let speed = ping.pose.speed.unwrap_or(0.0) as f32;
            for entry in packet.transducers.iter().filter(|entry| positive(entry.travel_time).is_some()) {
                let range = ping.range(entry.travel_time.into()) as f32;
                let offset =
                    [entry.forward + speed * entry.delay, entry.starboard, entry.vertical.abs() + range];
                detections.extend(offset.iter().all(|metres| metres.is_finite()).then(|| {
                    make!(Detection {
                        beam: entry.id.cast_unsigned(),
                        travel_time: entry.travel_time,
                        offset,
                        intensity: intensity(entry.intensity),
                        quality: entry.quality.cast_unsigned(),
                    })
                }));
            }
        });
        out.push(make!(Swath { ping, geometry: Geometry::SonarFrame, detections }));
        Ok(())
    }

    pub(super) fn single_beam(
        &mut self,
        packet: &SingleBeam<'_>,
        out: &mut Batch,
    ) -> Result<(), DecodeError> {
        let time = packet.calendar.time(f64::from(packet.milliseconds) / 1e3);
        let time = time.ok_or_else(|| no_date(38, &packet.calendar).within("SingleBeam", "calendar"))?;
        self.time = Some(time);
        self.navigator.set_clock(time, packet.time_tag);
        // The packet has no ping number.
        self.single_beams = self.single_beams.wrapping_add(1);
        let id = make!(PingId { number: self.single_beams });
        let speed = sound_speed(packet.sound_speed).or(sound_speed(2.0 * packet.sound_speed));
        let mut ping = make!(Ping { id, time, sound_speed: speed });
        self.name_head(packet.start.sub_channel, &mut ping);
        // The channels of a single-beam sounder are its frequencies.
        ping.id.band = u8::try_from(ping.id.head).unwrap_or(u8::MAX);
        let detections = detections(out, |detections| {
            detections.extend(positive(packet.travel_time).map(|_| {
                make!(Detection {
                    travel_time: packet.travel_time,
                    intensity: intensity(packet.intensity),
                    quality: packet.quality.cast_unsigned(),
                })
            }));
        });
        out.push(make!(Swath { ping, detections }));
        Ok(())
    }

    /// Finished soundings are given if the user asks for them, or if the file has no others.
    pub(super) fn finished(&mut self, frame: &[u8], out: &mut Batch) -> Result<(), DecodeError> {
        let is_first = !std::mem::replace(&mut self.preference.has_finished, true);
        self.release_first_finished(out);
        let packet = Xyza::decode(frame)?;
        if self.preference.finished || !(is_first || self.preference.has_raw) {
            return self.give_finished(&packet, out);
        }
        self.ping(&packet.ping)?;
        self.preference.first = (!self.preference.has_raw).then(|| frame.into());
        Ok(())
    }

    pub(super) fn release_first_finished(&mut self, out: &mut Batch) {
        // It was decoded and dated when it came, so it cannot fail now.
        if let Some(frame) = self.preference.first.take() {
            _ = Xyza::decode(&frame).and_then(|packet| self.give_finished(&packet, out));
        }
    }

    fn give_finished(&mut self, packet: &Xyza<'_>, out: &mut Batch) -> Result<(), DecodeError> {
        let mut ping = self.ping(&packet.ping)?;
        self.name_head(packet.start.sub_channel, &mut ping);
        ping.pose = self.navigator.pose(&packet.ping, Some(Anchor::Sonar), out);
        let (sin, cos) = ping.pose.heading.get_or_insert(0.0).sin_cos();
        let detections = detections(out, |detections| {
            for (beam, sounding) in (0..).zip(packet.beams.iter()) {
                let forward = sounding.north * cos + sounding.east * sin;
                let starboard = sounding.east * cos - sounding.north * sin;
                let offset = [forward as f32, starboard as f32, sounding.depth];
                if sounding.depth != 0.0 && offset.iter().all(|metres| metres.is_finite()) {
                    detections.push(make!(Detection {
                        beam,
                        travel_time: positive(sounding.travel_time as f32).unwrap_or(0.0) as f32,
                        offset,
                        intensity: intensity(sounding.amplitude),
                        quality: sounding.quality.into(),
                    }));
                }
            }
        });
        out.push(make!(Swath { ping, geometry: Geometry::Corrected, below_water_line: true, detections }));
        Ok(())
    }
}
