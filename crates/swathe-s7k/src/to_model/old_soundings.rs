//! Soundings from the bathymetry record (7006) of older sonars and of BlueView.
//!
//! That record may be followed by its own beam geometry, by the angles of a pan and tilt unit, or by raw
//! detections that supersede it. So it waits for the next ping, until a ping has shown that nothing follows.

use std::{collections::VecDeque, sync::Arc};

use swathe_format::Batch;
use swathe_model::approximate::decibels;
use swathe_model::{Detection, Geometry, Severity, Swath, Time, make, sound_speed};
use swathe_wire::{DecodeError, Record};

use super::{
    scanner::Scanner,
    sonar::{BeamAngles, MOST_SEQUENCES, Sonar},
    soundings::is_echo,
};
use crate::{
    packet::Sections,
    records::{
        Bathymetry, Compensation, Device, OlderBody, OptionalData, PanTiltConfiguration, PanTiltPosition,
        PingKey,
    },
};

/// The bits of a beam's quality that say whether it is good, and what they are when it is.
const CHECKS: (u8, u8) = (0b10_0011, 0b00_0011);

#[derive(Clone)]
struct Waiting {
    key: PingKey,
    time: Time,
    body: Arc<[u8]>,
    optional: Arc<[u8]>,
    angles: Option<Arc<BeamAngles>>,
    /// The angles came with this ping, and were not carried forward.
    has_own_angles: bool,
}

#[derive(Clone, Default)]
pub(super) struct OldSoundings {
    /// The records of one ping number: one for each place in its multi-ping sequence.
    waiting: Vec<Waiting>,
    /// Nothing followed the last record that waited, so the next need not.
    stands_alone: bool,
    /// Something has followed the records that are waiting, or is likely to.
    followed: bool,
    /// The last few pings whose soundings were given, and whether those came from the bathymetry record.
    given: VecDeque<(PingKey, Time, bool)>,
    /// The time of a beam geometry that has come before its bathymetry record.
    unclaimed: Option<Time>,
    scanner: Option<Scanner>,
    /// The ping number, pan and tilt of the latest pointing.
    pointing: Option<(u32, f32, f32)>,
}

impl OldSoundings {
    pub fn waits_for_other_than(&self, number: u32) -> bool {
        self.waiting.first().is_some_and(|waiting| waiting.key.number != number)
    }

    /// A beam geometry has no ping number. It belongs to a waiting record of its time that had none before it.
    pub fn geometry(&mut self, time: Time, angles: &Arc<BeamAngles>) {
        match self.waiting.last_mut() {
            Some(last) if last.angles.is_none() || (last.time == time && !last.has_own_angles) => {
                (last.angles, last.has_own_angles, self.followed) = (Some(angles.clone()), true, true);
            }
            _ => self.unclaimed = Some(time),
        }
    }

    fn give(&mut self, key: &PingKey, time: Time, old: bool) {
        self.given.truncate(MOST_SEQUENCES - 1);
        self.given.push_front((key.clone(), time, old));
    }

    fn has_given(&self, key: &PingKey, time: Time, old: bool) -> bool {
        self.given.iter().any(|(given, then, was_old)| {
            (given.number, given.sequence, *was_old) == (key.number, key.sequence, old)
                && time.since(*then).abs() < 1.0
        })
    }
}

impl Sonar {
    pub fn scanner(&mut self, record: &Sections<'_>, out: &mut Batch) -> Result<(), DecodeError> {
        let configuration = match OlderBody::of(record.header.kind, record.body) {
            Some(OlderBody::FirstPanTiltConfiguration(first)) => {
                let text = "version 1 of the pan and tilt configuration (5835) gives no head roll, pan arm or \
                            height of the tilt axis: they were taken as zero";
                out.notice(Severity::Assumed, text);
                make!(PanTiltConfiguration { tilt_elbow: first.tilt_elbow })
            }
            _ => record.read()?,
        };
        self.old.scanner = Some(Scanner::new(&configuration));
        Ok(())
    }

    pub fn pointing(&mut self, time: Time, record: &PanTiltPosition<'_>, out: &mut Batch) {
        self.reach(record.ping_number, time, None, out);
        self.old.pointing = Some((record.ping_number, record.pan, record.tilt));
        (self.old.followed, self.old.stands_alone) = (true, false);
    }

    /// Puts raw detections in the place of their ping's bathymetry record. False if it is too late for that.
    pub fn supersede(&mut self, key: &PingKey, time: Time, out: &mut Batch) -> bool {
        self.reach(key.number, time, None, out);
        self.old.waiting.retain(|waiting| waiting.key.sequence != key.sequence);
        (self.old.followed, self.old.stands_alone) = (true, false);
        let late = self.old.has_given(key, time, true);
        self.old.give(key, time, false);
        !late
    }

    pub fn bathymetry(
        &mut self,
        time: Time,
        sections: &Sections<'_>,
        out: &mut Batch,
    ) -> Result<(), DecodeError> {
        let record: Bathymetry = sections.read()?;
        self.reach(record.ping.number, time, None, out);
        let waiting = &self.old.waiting;
        if waiting.len() == MOST_SEQUENCES
            || waiting.iter().any(|waiting| waiting.key.sequence == record.ping.sequence)
        {
            self.release_bathymetry(out);
        }
        let (angles, has_own_angles) = (self.angles.clone(), self.old.unclaimed.take() == Some(time));
        if self.old.has_given(&record.ping, time, false) {
            return Ok(());
        }
        if self.old.stands_alone && self.old.scanner.is_none() {
            self.push_bathymetry(time, &record, angles.as_deref(), &sections.optional_data(), out);
            return Ok(());
        }
        if self.old.waiting.is_empty() {
            self.old.followed = self.old.given.front().is_some_and(|(_, _, old)| !old);
        }
        let (body, optional) = (sections.body.into(), sections.optional.into());
        self.old.waiting.push(Waiting { key: record.ping, time, body, optional, angles, has_own_angles });
        Ok(())
    }

    pub fn release_bathymetry(&mut self, out: &mut Batch) {
        for waiting in std::mem::take(&mut self.old.waiting) {
            self.old.stands_alone = !self.old.followed;
            if let Ok(record) = Bathymetry::decode(&waiting.body) {
                let optional = OptionalData::decode(Bathymetry::KIND, &waiting.optional);
                self.push_bathymetry(waiting.time, &record, waiting.angles.as_deref(), &optional, out);
            }
        }
    }

    fn push_bathymetry(
        &mut self,
        time: Time,
        record: &Bathymetry<'_>,
        angles: Option<&BeamAngles>,
        optional: &Option<OptionalData<'_>>,
        out: &mut Batch,
    ) {
        self.old.give(&record.ping, time, true);
        let (count, setup) = (record.travel_time.len(), self.setup(&record.ping));
        let finished =
            self.finished(optional, count, || record.travel_time.iter().any(|time| time > 0.0), out);
        let angles = angles.filter(|angles| angles.count() == count);
        let is_raw = !finished.is_some_and(|finished| finished.replace_raw);
        if angles.is_none() && is_raw {
            let text =
                "bathymetry (7006) was left out: no beam geometry (7004) with as many beams gives its angles";
            return out.notice(Severity::Skipped, text);
        }
        let mut swath = make!(Swath {
            ping: self.ping(&record.ping, time, optional.as_ref()),
            geometry: if setup.roll_compensated { Geometry::RollCompensated } else { Geometry::Beams },
            transmitter_offset: self
                .transmitter_offset
                .filter(|_| !record.compensation.has(Compensation::TRANSMITTER_OFFSET)),
        });
        swath.ping.sound_speed = sound_speed(record.sound_velocity).or(swath.ping.sound_speed);
        let blueview = self.unit.device == Device::PROSCAN || self.old.scanner.is_some();
        let beams = record.travel_time.iter().zip(record.quality.iter()).zip(record.intensity.iter());
        let raw = beams.enumerate().map(|(beam, ((travel_time, quality), amplitude))| {
            let rejected = quality & CHECKS.0 != CHECKS.1;
            make!(Detection {
                beam: beam as u32,
                // BlueView marks a beam with no echo by its quality alone.
                travel_time: if blueview && rejected { 0.0 } else { travel_time },
                across: angles.and_then(|angles| angles.across(beam)).unwrap_or(f32::NAN),
                along: angles.filter(|_| !blueview).map_or(0.0, |angles| setup.steering + angles.along(beam)),
                intensity: decibels(amplitude).filter(|_| !blueview),
                quality: quality.into(),
                rejected,
            })
        });
        let Some(scanner) = self.old.scanner.filter(|_| is_raw) else {
            return Self::push_swath(swath, |all| all.extend(raw), finished, out);
        };
        let Some((_, pan, tilt)) = self.old.pointing.filter(|pointing| pointing.0 == record.ping.number)
        else {
            return out.notice(
                Severity::Skipped,
                "pings of a scan were left out: they have no pan and tilt angles (5836)",
            );
        };
        let (locate, half_speed) = (scanner.locator(pan, tilt), swath.ping.range(1.0) as f32);
        let points = raw.filter(is_echo).filter_map(|mut detection| {
            detection.offset = locate(detection.travel_time * half_speed, detection.across);
            detection.offset.iter().all(|axis| axis.is_finite()).then_some(detection)
        });
        swath.geometry = Geometry::SonarFrame;
        Self::push_swath(swath, |all| all.extend(points), None, out);
    }
}
