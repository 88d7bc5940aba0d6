//! How devices and enumerators stand for the model's heads and bands.

use swathe_model::{PingId, make};

use crate::{frame::Header, records::Device};

/// One head or channel, as frames name it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Unit {
    pub device: Device,
    pub enumerator: u16,
}

impl Unit {
    pub fn of(header: &Header) -> Self {
        Self { device: header.device, enumerator: header.enumerator }
    }

    /// The unit that [`Self::head`] and [`Self::band`] take back to `head` and `band`.
    pub fn new(device: Device, head: u32, band: u8) -> Self {
        let enumerator = match device {
            Device::SIDE_SCAN => (head as u16) << 8 | u16::from(band),
            _ => (head as u16).saturating_add(device.counts_from_one().into()),
        };
        Self { device, enumerator }
    }

    /// The head, from 0. `from_one` says that enumerator 0 stands for the whole system on any device.
    pub fn head(self, from_one: bool) -> u32 {
        u32::from(match self.device {
            Device::SIDE_SCAN => self.enumerator >> 8,
            device => self.enumerator.saturating_sub((from_one || device.counts_from_one()).into()),
        })
    }

    /// The side-scan band. A plain side-scan has an enumerator for each frequency.
    pub fn band(self) -> u8 {
        match self.device {
            Device::SIDE_SCAN => self.enumerator as u8,
            device => (device == Device::FS_DW_HIGH_FREQUENCY).into(),
        }
    }

    /// The generic devices are parts of one unnamed sonar, so they share its pings.
    pub fn ping_id(self, from_one: bool, number: u32, sequence: u16) -> PingId {
        let device = if self.device.is_generic_sonar() { 0 } else { self.device.0 };
        make!(PingId { head: self.head(from_one), device, number, sequence })
    }
}

impl Device {
    /// Enumerator 0 is the whole system, and its heads or channels are 1 and 2.
    fn counts_from_one(self) -> bool {
        matches!(self, Self::T20_DUAL | Self::T50_DUAL | Self::ECHOTRAC_E20)
    }

    pub(crate) fn is_generic_sonar(self) -> bool {
        matches!(self, Self::MULTIBEAM | Self::SIDE_SCAN)
    }
}
