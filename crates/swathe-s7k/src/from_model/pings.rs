//! The records of one ping.

use swathe_model::{Item, Ping, make};

use super::{Sink, sensors::Vessel, soundings};
use crate::{
    heads::Unit,
    records::{Acquisition, Device, PingKey, SonarSettings},
};

#[derive(Default)]
pub(super) struct Sonars {}

impl Sonars {
    pub fn ping(&mut self, ping: &Ping, items: &[Item], vessel: &Vessel, sink: &mut Sink<'_>) {
        let _ = vessel.tide;
        let unit = Unit::new(Device::MULTIBEAM, ping.id.head, 0);
        let key = make!(PingKey { number: ping.id.number, sequence: ping.id.sequence });
        let acquisition = make!(Acquisition { frequency: ping.settings.frequency.unwrap_or(0.0) });
        let sound_velocity = ping.sound_speed.unwrap_or(0.0) as f32;
        sink.record(
            ping.time,
            unit,
            make!(SonarSettings {
                ping: key.clone(),
                acquisition,
                sound_velocity,
                reserved: Some(Default::default())
            }),
        );
        for item in items {
            match item {
                Item::Swath(swath) if swath.geometry == swathe_model::Geometry::Beams => {
                    sink.record(ping.time, unit, soundings::raw(swath, key.clone()))
                }
                _ => sink.lost.add_item(item),
            }
        }
    }
}
