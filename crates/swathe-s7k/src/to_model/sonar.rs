//! What is carried from record to record for one head or channel.

use swathe_format::Batch;
use swathe_model::{Ping, Settings, Time, make, sound_speed};
use swathe_wire::DecodeError;

use super::positive;
use crate::{
    heads::Unit,
    packet::Sections,
    records::{PingKey, SonarSettings},
};

#[derive(Clone)]
pub(super) struct Sonar {
    pub unit: Unit,
    pub from_one: bool,
    pub corrected: bool,
    settings: Settings,
    sound_speed: Option<f64>,
}

impl Sonar {
    pub fn new(unit: Unit, corrected: bool) -> Self {
        Self { unit, from_one: false, corrected, settings: Settings::default(), sound_speed: None }
    }

    pub fn settings(&mut self, record: &SonarSettings<'_>, _out: &mut Batch) {
        self.sound_speed = sound_speed(record.sound_velocity);
        self.settings = make!(Settings {
            frequency: positive(record.acquisition.frequency),
            sample_rate: positive(record.acquisition.sample_rate)
        });
    }

    pub fn geometry(
        &mut self,
        _record: &Sections<'_>,
        _time: Time,
        _out: &mut Batch,
    ) -> Result<(), DecodeError> {
        Ok(())
    }

    pub fn release(&mut self, _out: &mut Batch) {}

    pub fn ping(&self, key: &PingKey, time: Time) -> Ping {
        let id = self.unit.ping_id(self.from_one, key.number, key.sequence);
        make!(Ping { id, time, sound_speed: self.sound_speed, settings: self.settings.clone() })
    }
}
