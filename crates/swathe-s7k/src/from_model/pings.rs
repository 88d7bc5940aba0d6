//! The records of one ping.

use std::collections::BTreeMap;

use swathe_model::{ChannelKind, Geometry, Item, Ping, Swath, Trace, make};

use swathe_wire::Field;

use super::{Sink, beams, levels::Levels, sensors::Vessel, soundings, traces};
use crate::{
    heads::Unit,
    records::{
        Acquisition, Body, ControlFlags, Device, Offset, OptionalData, PingKey, PulseMode, PulseType,
        ReceiveFlags, RemoteSettings, SonarSettings,
    },
};

/// Writes the records of one ping under one head's name, each behind settings that suit it.
pub(super) struct PingSink<'a, 'b> {
    pub sink: &'a mut Sink<'b>,
    pub ping: &'a Ping,
    unit: Unit,
    /// The transmit angle, and whether roll has been taken out of the receive angles.
    steering: (f32, bool),
    /// The sample rate in the settings that have been written.
    stated: Option<f32>,
}

impl<'a, 'b> PingSink<'a, 'b> {
    fn new(sink: &'a mut Sink<'b>, ping: &'a Ping, unit: Unit) -> Self {
        Self { sink, ping, unit, steering: (0.0, false), stated: None }
    }

    pub fn key(&self) -> PingKey {
        make!(PingKey { number: self.ping.id.number, sequence: self.ping.id.sequence })
    }

    fn acquisition(&self, sample_rate: f32) -> Acquisition {
        let settings = &self.ping.settings;
        make!(Acquisition {
            frequency: settings.frequency.unwrap_or(0.0),
            sample_rate,
            receiver_bandwidth: settings.bandwidth.unwrap_or(0.0),
            pulse_length: settings.pulse_length.unwrap_or(0.0),
            pulse_type: settings.bandwidth.map_or(PulseType::TONE, |_| PulseType::CHIRP),
            pulse_mode: PulseMode::SINGLE,
            power: settings.power.unwrap_or(0.0),
            gain: settings.gain.unwrap_or(0.0),
            control: ControlFlags::ACTIVE,
            steering_along: self.steering.0,
            transmit_width_along: settings.transmit_width.unwrap_or(0.0),
            receive_flags: ReceiveFlags::default().with(ReceiveFlags::ROLL_COMPENSATED, self.steering.1),
        })
    }

    /// Writes the settings, unless they are there and have the sample rate that is `needed`.
    pub fn settings(&mut self, needed: Option<f32>) {
        if self.stated.is_some_and(|stated| needed.is_none_or(|needed| needed == stated)) {
            return;
        }
        let settings = &self.ping.settings;
        let rate = *self.stated.insert(needed.or(settings.sample_rate).unwrap_or(soundings::NOMINAL_RATE));
        let record = make!(SonarSettings {
            ping: self.key(),
            acquisition: self.acquisition(rate),
            receive_width: settings.receive_width.unwrap_or(0.0),
            absorption: settings.absorption.unwrap_or(0.0),
            sound_velocity: self.ping.sound_speed.unwrap_or(0.0) as f32,
            spreading: settings.spreading.unwrap_or(0.0),
            reserved: Some(Default::default()),
        });
        self.sink.record(self.ping.time, self.unit, record);
    }

    pub fn record<'c>(&mut self, body: impl Into<Body<'c>>, optional: Option<OptionalData<'_>>) {
        self.settings(None);
        self.sink.with_optional(self.ping.time, self.unit, body.into(), optional);
    }

    /// A beam number as 7k has them.
    pub fn beam(&mut self, beam: u32) -> u16 {
        u16::try_from(beam).unwrap_or_else(|_| {
            self.sink.lost.add("beam numbers above 65535");
            u16::MAX
        })
    }

    fn transmitter_offset(&mut self, offset: [f64; 3]) {
        let (settings, shape) = (&self.ping.settings, RemoteSettings::SHAPE);
        let later = shape.offset_of("head_tilt").map_or(0, |start| shape.full_size() - start);
        let record = make!(RemoteSettings {
            ping_number: self.ping.id.number,
            acquisition: self.acquisition(settings.sample_rate.unwrap_or(0.0)),
            absorption: settings.absorption.unwrap_or(0.0),
            sound_velocity: self.ping.sound_speed.unwrap_or(0.0) as f32,
            spreading: settings.spreading.unwrap_or(0.0),
            vernier_mode: Some(0),
            filter_window: Some(0),
            transmitter_offset: Some(Offset::from_model(offset)),
            // Other readers expect the later fields too.
            tail: vec![0; later].into(),
        });
        self.record(record, None);
    }
}

/// What has been written for each head.
#[derive(Default)]
pub(super) struct Sonars {
    transmitter_offsets: BTreeMap<(u32, u16), [f64; 3]>,
    beam_angles: BTreeMap<(u32, u16), Vec<f32>>,
    side_scan: BTreeMap<u8, Levels>,
    echograms: BTreeMap<u8, Levels>,
    snippets: Levels,
    water_column: Levels,
}

/// The device of a ping, if that is a sonar of the format's own; else `generic`.
fn device(ping: &Ping, generic: Device) -> Device {
    match ping.id.device {
        20..=52 | 1000 | 1002 | 7012..=9002 | 13000..=14049 if Device(ping.id.device).name().is_some() => {
            Device(ping.id.device)
        }
        _ => generic,
    }
}

impl Sonars {
    pub fn ping(&mut self, items: &[Item], vessel: &Vessel, sink: &mut Sink<'_>) {
        let is_trace = |item: &&Item| matches!(item, Item::Trace(_));
        if let Some(ping) = items.iter().filter(|item| !is_trace(item)).find_map(Item::ping) {
            let unit = Unit::new(device(ping, Device::MULTIBEAM), ping.id.head, ping.id.band);
            self.multibeam(items, vessel, &mut PingSink::new(sink, ping, unit));
        }
        let mut sides: BTreeMap<_, [Option<&Trace>; 2]> = BTreeMap::new();
        for item in items {
            let Item::Trace(trace) = item else { continue };
            let band = trace.channel.band;
            match trace.channel.kind {
                kind if kind.is_side_scan() => {
                    sides.entry((band, trace.beam)).or_default()
                        [usize::from(kind == ChannelKind::Starboard)] = Some(trace);
                }
                ChannelKind::Echogram => {
                    let unit = Unit {
                        device: device(&trace.ping, Device::MULTIBEAM),
                        enumerator: u16::from(band) + 1,
                    };
                    traces::echogram(trace, unit, vessel, self.echograms.entry(band).or_default(), sink);
                }
                _ => sink.lost.add_item(item),
            }
        }
        for (&(band, _), &pair) in &sides {
            let Some(ping) = pair.into_iter().flatten().next().map(|trace| &trace.ping) else { continue };
            let device = if band == 0 { device(ping, Device::SIDE_SCAN) } else { Device::SIDE_SCAN };
            let beams = sides.keys().filter(|key| key.0 == band).count();
            let out = &mut PingSink::new(sink, ping, Unit::new(device, ping.id.head, band));
            traces::side_scan(pair, beams as u16, self.side_scan.entry(band).or_default(), out);
        }
    }

    fn multibeam(&mut self, items: &[Item], vessel: &Vessel, out: &mut PingSink<'_, '_>) {
        let swath = merged(items);
        let stabilised = swath.as_ref().is_some_and(|swath| swath.geometry == Geometry::RollCompensated);
        let steering =
            swath.as_ref().and_then(|swath| swath.detections.first()).map_or(0.0, |first| first.along);
        out.steering = (steering, stabilised);
        let series = || {
            items.iter().filter_map(|item| match item {
                Item::Snippets(series) | Item::WaterColumn(series) => Some(series),
                _ => None,
            })
        };
        out.settings(series().find(|series| series.calibrated).map(|series| series.interval.recip() as f32));
        let angles = self.beam_angles.entry((out.unit.device.0, out.unit.enumerator)).or_default();
        if stabilised {
            // Such soundings come with a beam geometry of their own.
            angles.clear();
        } else {
            beams::geometry(swath.as_deref(), series(), angles, out);
        }
        if let Some(swath) = &swath {
            let offset = swath.transmitter_offset.unwrap_or_default();
            if self
                .transmitter_offsets
                .insert((out.unit.device.0, out.unit.enumerator), offset)
                .unwrap_or_default()
                != offset
            {
                out.transmitter_offset(offset);
            }
            soundings::write(swath, vessel, out);
        }
        for item in items {
            match item {
                Item::Snippets(series) => beams::snippets(series, &mut self.snippets, out),
                Item::WaterColumn(series) => beams::water_column(series, &mut self.water_column, out),
                Item::Swath(other)
                    if swath.as_ref().is_some_and(|swath| swath.geometry != other.geometry) =>
                {
                    out.sink.lost.add("soundings of a second kind in one ping");
                }
                _ => {}
            }
        }
    }
}

/// The swaths of a ping as one: a sonar with a swath for each side has a single record here.
fn merged(items: &[Item]) -> Option<std::borrow::Cow<'_, Swath>> {
    let mut swaths =
        items.iter().filter_map(|item| if let Item::Swath(swath) = item { Some(swath) } else { None });
    let mut whole = std::borrow::Cow::Borrowed(swaths.next()?);
    for swath in swaths {
        if swath.geometry == whole.geometry {
            whole.to_mut().detections.extend_from_slice(&swath.detections);
        }
    }
    Some(whole)
}
