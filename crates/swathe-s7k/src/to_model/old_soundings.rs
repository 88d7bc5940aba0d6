//! Soundings from the bathymetry record (7006) of older sonars and of BlueView.
//!
//! That record may be followed by its own beam geometry, by the angles of a pan and tilt unit, or by raw
//! detections that supersede it. So it waits for the next ping, until a ping has shown that nothing follows.

use std::sync::Arc;

use swathe_format::Batch;
use swathe_model::{Detection, Geometry, Severity, Swath, Time, make, sound_speed};
use swathe_wire::{DecodeError, Record};

use super::{
    sonar::Sonar,
    soundings::{is_echo, level},
};
use crate::{
    packet::Sections,
    records::{
        Bathymetry, Compensation, Device, OptionalData, PanTiltConfiguration, PanTiltPosition, PingKey,
    },
};

/// The bits of a beam's quality that say whether it is good, and what they are when it is.
const CHECKS: (u8, u8) = (0b10_0011, 0b00_0011);

struct Waiting {
    key: PingKey,
    time: Time,
    body: Vec<u8>,
    optional: Vec<u8>,
}

/// How a head sits on its pan and tilt unit.
#[derive(Clone, Copy)]
struct Scanner {
    /// From the tilt axis to the acoustic centre: along the head's axis, and above it, m.
    arm: [f32; 2],
    /// Height of the tilt axis above the base, m.
    height: f32,
    roll: f32,
}

impl Scanner {
    /// The function from a range and a bearing to a point forward of, to starboard of and below the base.
    ///
    /// With every angle zero the head looks forward, and its fan is upright with positive bearings downward.
    /// The head rolls about its own axis, then tilts, then pans, each by the right-hand rule in a frame with
    /// X to starboard, Y forward and Z up.
    fn locator(self, pan: f32, tilt: f32) -> impl Fn(f32, f32) -> [f32; 3] {
        let [roll, tilt, pan] = [self.roll, tilt, pan].map(|degrees| degrees.to_radians().sin_cos());
        let turn = |(sin, cos): (f32, f32), a: f32, b: f32| (a * cos - b * sin, a * sin + b * cos);
        move |range, bearing| {
            let (sin, cos) = bearing.sin_cos();
            let (z, x) = turn(roll, -range * sin, 0.0);
            let (y, z) = turn(tilt, range * cos + self.arm[0], z + self.arm[1]);
            let (x, y) = turn(pan, x, y);
            [y, x, -(z + self.height)]
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct OldSoundings {
    waiting: Option<Arc<Waiting>>,
    /// Nothing followed the last record that waited, so the next need not.
    stands_alone: bool,
    /// Something has followed the record that is waiting.
    followed: bool,
    /// The last ping whose soundings were given, and whether they came from the bathymetry record.
    given: Option<(PingKey, Time, bool)>,
    scanner: Option<Scanner>,
    /// The ping number, pan and tilt of the latest pointing.
    pointing: Option<(u32, f32, f32)>,
}

impl OldSoundings {
    pub fn waits_for_other_than(&self, number: u32) -> bool {
        self.waiting.as_ref().is_some_and(|waiting| waiting.key.number != number)
    }

    fn has_given(&self, key: &PingKey, time: Time, old: bool) -> bool {
        let same = |(given, then, was_old): &(PingKey, Time, bool)| {
            (given.number, given.sequence, *was_old) == (key.number, key.sequence, old)
                && time.since(*then).abs() < 1.0
        };
        self.given.as_ref().is_some_and(same)
    }
}

impl Sonar {
    pub fn scanner(&mut self, record: &PanTiltConfiguration<'_>) {
        let (arm, height, roll) = ([record.pan_arm, record.tilt_elbow], record.tilt_axis, record.head_roll);
        self.old.scanner = Some(Scanner { arm, height, roll });
    }

    pub fn pointing(&mut self, time: Time, record: &PanTiltPosition<'_>, out: &mut Batch) {
        self.reach(record.ping_number, time, None, out);
        self.old.pointing = Some((record.ping_number, record.pan, record.tilt));
        (self.old.followed, self.old.stands_alone) = (true, false);
    }

    /// A beam geometry has no ping number: it belongs to the waiting record if it has its time.
    pub fn before_geometry(&mut self, time: Time, out: &mut Batch) {
        match &self.old.waiting {
            Some(waiting) if waiting.time == time || self.angles.is_none() => self.old.followed = true,
            _ => self.release_bathymetry(out),
        }
    }

    /// Puts raw detections in the place of their ping's bathymetry record. False if it is too late for that.
    pub fn supersede(&mut self, key: &PingKey, time: Time, out: &mut Batch) -> bool {
        self.reach(key.number, time, None, out);
        self.old.waiting.take_if(|waiting| waiting.key.sequence == key.sequence);
        self.old.stands_alone = false;
        let late = self.old.has_given(key, time, true);
        self.old.given = Some((key.clone(), time, false));
        !late
    }

    pub fn bathymetry(
        &mut self,
        time: Time,
        sections: &Sections<'_>,
        out: &mut Batch,
    ) -> Result<(), DecodeError> {
        let record: Bathymetry = sections.read()?;
        self.release_bathymetry(out);
        self.reach(record.ping.number, time, None, out);
        if self.old.has_given(&record.ping, time, false) {
            return Ok(());
        }
        if self.old.stands_alone && self.old.scanner.is_none() {
            self.push_bathymetry(time, &record, &sections.optional_data(), out);
        } else {
            let (body, optional) = (sections.body.to_vec(), sections.optional.to_vec());
            self.old.waiting = Some(Arc::new(Waiting { key: record.ping, time, body, optional }));
            // A file that has had raw detections will have them again.
            self.old.followed = self.old.given.as_ref().is_some_and(|(_, _, old)| !old);
        }
        Ok(())
    }

    pub fn release_bathymetry(&mut self, out: &mut Batch) {
        let Some(waiting) = self.old.waiting.take() else { return };
        self.old.stands_alone = !self.old.followed;
        if let Ok(record) = Bathymetry::decode(&waiting.body) {
            self.push_bathymetry(
                waiting.time,
                &record,
                &OptionalData::decode(Bathymetry::KIND, &waiting.optional),
                out,
            );
        }
    }

    fn push_bathymetry(
        &mut self,
        time: Time,
        record: &Bathymetry<'_>,
        optional: &Option<OptionalData<'_>>,
        out: &mut Batch,
    ) {
        self.old.given = Some((record.ping.clone(), time, true));
        let (count, setup) = (record.travel_time.len(), self.setup(&record.ping));
        let finished =
            self.finished(optional, count, || record.travel_time.iter().any(|time| time > 0.0), out);
        let angles = self.angles.as_deref().filter(|angles| angles.count() == count);
        if angles.is_none() && finished.is_none() {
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
                intensity: level(amplitude).filter(|_| !blueview),
                quality: quality.into(),
                rejected,
            })
        });
        let Some(scanner) = self.old.scanner.filter(|_| finished.is_none()) else {
            return Self::push_swath(swath, raw, finished, out);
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
        Self::push_swath(swath, points, None, out);
    }
}
