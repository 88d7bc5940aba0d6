//! The installation, casts and the readings of other sensors.

use std::collections::{BTreeMap, BTreeSet};

use swathe_model::{
    Anchor, Installation, Item, Mark, Mount, Origin, Ping, Position, Profile, Quantity, Reading, Time, make,
};

use super::Sink;
use crate::{
    heads::Unit,
    records::{
        self, AnnotationFields, CtdFields, CtdSample, DepthOf, Device, Location, Offset, Placement,
        VelocitySample,
    },
};

/// What has been written about the vessel.
#[derive(Default)]
pub(super) struct Vessel {
    /// The installation of every head that has none of its own.
    shared: Installation,
    own: BTreeMap<u32, Installation>,
    /// The quantities that have a stream of their own, so that the pings' values are not needed.
    streamed: BTreeSet<Quantity>,
    pub tide: Option<f64>,
}

fn placement(mount: &Mount) -> Placement {
    let [roll, pitch, yaw] =
        [mount.roll, mount.pitch, mount.yaw].map(|angle| (angle % std::f64::consts::TAU) as f32);
    make!(Placement { offset: Offset::from_model(mount.offset), roll, pitch, yaw })
}

impl Vessel {
    pub fn of(&self, head: u32) -> &Installation {
        self.own.get(&head).unwrap_or(&self.shared)
    }

    /// Enumerator 0 stands both for the first head and for all that have no record of their own, so once the
    /// first head has its own, the second is given one too.
    pub fn install(&mut self, installation: &Installation, time: Time, sink: &mut Sink<'_>) {
        let had_second = self.own.contains_key(&1) || self.own.contains_key(&0);
        match installation.head {
            Some(head) => drop(self.own.insert(head, installation.clone())),
            None => self.shared = installation.clone(),
        }
        if installation.tow_point.is_some() {
            sink.lost.add("the tow point");
        }
        let apart = self.own.contains_key(&0) && !self.own.contains_key(&1);
        let heads = match installation.head {
            Some(0) => [Some(0), (!had_second && self.shared != Installation::default()).then_some(1)],
            Some(head) => [Some(head), None],
            None => [(!self.own.contains_key(&0)).then_some(0), apart.then_some(1)],
        };
        for head in heads.into_iter().flatten() {
            let installation = self.of(head);
            let record = make!(records::InstallationParameters {
                transmitter: placement(&installation.transmitter),
                receiver: placement(&installation.receiver),
                motion_sensor: placement(&installation.motion),
                position_sensor: Offset::from_model(installation.antenna),
                water_line: installation.water_line.unwrap_or(0.0) as f32,
            });
            sink.record(time, Unit::new(Device::MULTIBEAM, head, 0), record);
        }
    }

    pub fn reading(&mut self, reading: &Reading, sink: &mut Sink<'_>) {
        self.streamed.insert(reading.quantity);
        if reading.quantity == Quantity::Tide {
            self.tide = Some(reading.value);
        }
        write_reading(reading, sink);
    }

    /// Writes the readings that only the ping has.
    pub fn pose(&self, ping: &Ping, sink: &mut Sink<'_>) {
        let pose = &ping.pose;
        let towed =
            |length: Option<f64>| length.filter(|&length| length != 0.0 && pose.anchor != Anchor::Sonar);
        for (quantity, value) in [
            (Quantity::SensorDepth, pose.depth),
            (Quantity::Altitude, pose.altitude),
            (Quantity::CableOut, towed(pose.cable_out)),
            (Quantity::Layback, towed(pose.layback)),
        ] {
            if let Some(value) = value.filter(|_| !self.streamed.contains(&quantity)) {
                write_reading(&Reading::new(ping.time, Origin::default(), quantity, value), sink);
            }
        }
    }
}

fn write_reading(reading: &Reading, sink: &mut Sink<'_>) {
    let value = reading.value as f32;
    let ctd = |valid, sample| {
        let samples = [sample].into_iter().collect();
        make!(records::Ctd { is_salinity: 1, valid, count: 1, samples }).into()
    };
    let body: records::Body = match reading.quantity {
        Quantity::SensorDepth => make!(records::Depth { of: DepthOf::SENSOR, depth: value }).into(),
        Quantity::WaterDepth => make!(records::Depth { of: DepthOf::WATER, depth: value }).into(),
        Quantity::Altitude => make!(records::Altitude { altitude: value }).into(),
        Quantity::Tide => {
            let (valid, location) = (Some(Default::default()), Some(Location::default()));
            make!(records::Tide { tide: value, valid, gauge: Some(0), location }).into()
        }
        Quantity::SoundSpeed => {
            make!(records::SoundVelocity { velocity: value, temperature: Some(0.0), pressure: Some(0.0) })
                .into()
        }
        Quantity::Temperature => ctd(CtdFields::TEMPERATURE, make!(CtdSample { temperature: value })),
        Quantity::Salinity => ctd(CtdFields::SALINITY, make!(CtdSample { salinity: value })),
        Quantity::Pressure => ctd(CtdFields::DEPTH, make!(CtdSample { depth: value })),
        Quantity::CableOut | Quantity::Layback => return sink.lost.add("cable out and layback"),
        _ => return sink.lost.add_item(&Item::Reading(reading.clone())),
    };
    sink.sensor(reading.time, Device::SONAR_SOURCE, body);
}

pub(super) fn profile(profile: &Profile, now: Time, sink: &mut Sink<'_>) {
    let sample = |point: &swathe_model::ProfilePoint| {
        make!(VelocitySample { depth: point.depth as f32, velocity: point.speed as f32 })
    };
    let samples = profile.points.iter().map(sample).collect();
    let mut record = make!(records::SoundVelocityProfile { count: profile.points.len() as u32, samples });
    if let Some(place) = geographic(profile.position, sink) {
        (record.has_position, (record.longitude, record.latitude)) = (1, place);
    }
    sink.sensor(profile.applied.or(profile.time).unwrap_or(now), Device::SONAR_SOURCE, record);
}

pub(super) fn mark(mark: &Mark, number: u32, sink: &mut Sink<'_>) {
    let text = &mark.text[..mark.text.floor_char_boundary(79)];
    if text.len() < mark.text.len() {
        sink.lost.add("the text of marks beyond 79 bytes");
    }
    let valid = AnnotationFields::TEXT | AnnotationFields::TIME;
    let mut record = make!(records::Annotation { number, time: mark.time.into(), valid, text: text.into() });
    if let Some(place) = geographic(mark.position, sink) {
        (record.longitude, record.latitude) = place;
        record.valid = valid | AnnotationFields::LATITUDE | AnnotationFields::LONGITUDE;
    }
    sink.sensor(mark.time, Device::SONAR_SOURCE, record);
}

/// Longitude and latitude, for the records that have no grid coordinates.
fn geographic(position: Option<Position>, sink: &mut Sink<'_>) -> Option<(f64, f64)> {
    match position? {
        Position::Geographic { longitude, latitude } => Some((longitude, latitude)),
        Position::Grid { .. } => {
            sink.lost.add("the grid positions of casts and marks");
            None
        }
    }
}
