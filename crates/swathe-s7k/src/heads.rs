//! How devices and enumerators stand for the model's heads and bands.

use swathe_model::{Installation, PingId, make};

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

    /// The sensor of a record. It stays the same when a sonar that passes it on changes its frequency.
    pub fn of_sensor(header: &Header) -> Self {
        let enumerator = if header.device.numbers_frequencies() { 0 } else { header.enumerator };
        Self { device: header.device, enumerator }
    }

    /// The unit that [`Self::head`] and [`Self::band`] take back to `head` and `band`.
    pub fn new(device: Device, head: u32, band: u8) -> Self {
        let enumerator = match device {
            Device::SIDE_SCAN => (head as u16) << 8 | u16::from(band),
            _ if device.numbers_frequencies() => (head as u16).saturating_add(band.into()),
            _ => (head as u16).saturating_add(device.counts_from_one().into()),
        };
        Self { device, enumerator }
    }

    /// The head, from 0. `from_one` says that enumerator 0 stands for the whole system on any device.
    pub fn head(self, from_one: bool) -> u32 {
        u32::from(match self.device {
            Device::SIDE_SCAN => self.enumerator >> 8,
            device if device.numbers_frequencies() && !from_one => 0,
            device => self.enumerator.saturating_sub((from_one || device.counts_from_one()).into()),
        })
    }

    /// Which of its device's frequencies it is, from 0.
    pub fn frequency_band(self, from_one: bool) -> u8 {
        let band = match self.device {
            Device::ECHOTRAC_E20 => self.enumerator.saturating_sub(1),
            device if device.numbers_frequencies() && !from_one => self.enumerator,
            _ => 0,
        };
        u8::try_from(band).unwrap_or(u8::MAX)
    }

    /// Whether it stands for a whole system, so that its settings are those of each head.
    pub fn is_whole_system(self, from_one: bool) -> bool {
        self.enumerator == 0 && (from_one || self.device.counts_from_one())
    }

    /// The side-scan band. A plain side-scan has an enumerator for each frequency. A multibeam has two bands for
    /// each, the second for its calibrated samples.
    pub fn band(self, from_one: bool) -> u8 {
        match self.device {
            Device::SIDE_SCAN => self.enumerator as u8,
            Device::FS_DW_HIGH_FREQUENCY => 1,
            _ => self.frequency_band(from_one).saturating_mul(2),
        }
    }

    /// The generic devices are parts of one unnamed sonar, so they share its pings.
    pub fn ping_id(self, from_one: bool, number: u32, sequence: u16) -> PingId {
        let device = if self.device.is_generic_sonar() { 0 } else { self.device.0 };
        make!(PingId {
            head: self.head(from_one),
            device,
            number,
            sequence,
            band: self.frequency_band(from_one)
        })
    }

    /// An installation that says only what it is for. Enumerator 0 stands for every head that has none of its own.
    pub fn installation(self, from_one: bool) -> Installation {
        let id = self.ping_id(from_one, 0, 0);
        make!(Installation {
            device: (!self.device.is_generic_sonar()).then_some(id.device),
            head: (self.enumerator > 0).then_some(id.head),
            band: (id.band > 0).then_some(id.band),
        })
    }
}

impl Device {
    /// Enumerator 0 is the whole system, and its heads or channels are 1 and 2.
    fn counts_from_one(self) -> bool {
        matches!(self, Self::T20_DUAL | Self::T50_DUAL | Self::ECHOTRAC_E20)
    }

    /// It has one head with several frequencies, and an enumerator for each.
    fn numbers_frequencies(self) -> bool {
        matches!(
            self,
            Self::SEABAT_7123
                | Self::SEABAT_7125
                | Self::SEABAT_7128
                | Self::SEABAT_7130
                | Self::SEABAT_7150
                | Self::HYDROSWEEP_DS
                | Self::HYDROSWEEP_MD50
                | Self::HYDROSWEEP_MD30
        )
    }

    /// EdgeTech's FS-DW sonars give their own meanings to some types of record.
    pub(crate) fn is_edgetech(self) -> bool {
        matches!(self, Self::FS_DW_SUB_BOTTOM | Self::FS_DW_LOW_FREQUENCY | Self::FS_DW_HIGH_FREQUENCY)
    }

    pub(crate) fn is_generic_sonar(self) -> bool {
        matches!(self, Self::MULTIBEAM | Self::SIDE_SCAN)
    }
}
