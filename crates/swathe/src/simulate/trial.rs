//! Finds out what a format can hold, and in how many bytes, by writing a few pings and reading them back.

use std::io::Cursor;

use swathe_format::Format;
use swathe_model::{ChannelKind, Installation, Item, Mount, Quantity};
use swathe_sim::{Platform, Survey, Tide};
use swathe_wire::Framer;

use super::{SimulatedData, write_line};
use crate::{Error, Reader, Result};

/// A file of one line with that many pings.
fn sample(format: &dyn Format, survey: &Survey, pings: usize) -> Result<Vec<u8>> {
    let mut short = survey.clone();
    short.plan.length = pings as f64 * survey.plan.speed / survey.plan.ping_rate;
    let mut file = Cursor::new(Vec::new());
    write_line(format, &short.line(0), &mut file, &())?;
    Ok(file.into_inner())
}

/// The bytes that a line takes besides its pings, and those of each ping.
pub(super) fn sizes(format: &dyn Format, survey: &Survey) -> Result<(f64, f64)> {
    let short = sample(format, survey, 2)?.len() as f64;
    let long = sample(format, survey, 12)?.len() as f64;
    let ping = (long - short) / 10.0;
    Ok((short - 2.0 * ping, ping))
}

/// What is read from a short line of a survey.
pub(super) struct TrialEncoding(Vec<Item>);

impl TrialEncoding {
    pub fn of(format: &'static dyn Format, survey: &Survey) -> Result<Self> {
        let file = Box::new(Cursor::new(sample(format, survey, 2)?));
        let reader = Reader::new("a simulated line".into(), format, Framer::new(format.syntax()), file);
        reader.collect::<Result<_>>().map(Self)
    }

    pub fn holds(&self, data: SimulatedData) -> bool {
        use SimulatedData::*;
        self.0.iter().any(|item| match (data, item) {
            (Soundings, Item::Swath(_)) | (Snippets, Item::Snippets(_)) => true,
            (WaterColumn, Item::WaterColumn(_)) | (Marks, Item::Mark(_)) => true,
            (SideScan, Item::Trace(trace)) => trace.channel.kind.is_side_scan(),
            (DualSideScan, Item::Trace(trace)) => {
                trace.channel.kind.is_side_scan() && self.has_other_band(trace.channel.band)
            }
            (SubBottom, Item::Trace(trace)) => trace.channel.kind == ChannelKind::SubBottom,
            (Echograms, Item::Trace(trace)) => trace.channel.kind == ChannelKind::Echogram,
            (Magnetometer, Item::Reading(reading)) => reading.quantity == Quantity::MagneticField,
            _ => false,
        })
    }

    fn has_other_band(&self, band: u8) -> bool {
        self.0.iter().any(
            |item| matches!(item, Item::Trace(t) if t.channel.kind.is_side_scan() && t.channel.band != band),
        )
    }

    /// Whether a quantity is there, as a reading or in the pose of a ping.
    fn measures(&self, quantity: Quantity) -> bool {
        self.0.iter().any(|item| match (item, quantity) {
            (Item::Reading(reading), _) => reading.quantity == quantity,
            (_, Quantity::CableOut) => item.ping().is_some_and(|ping| ping.pose.cable_out.is_some()),
            (_, Quantity::SensorDepth) => item.ping().is_some_and(|ping| ping.pose.depth.is_some()),
            _ => false,
        })
    }

    fn has_heave(&self) -> bool {
        self.0.iter().any(|item| match item {
            Item::Attitude(attitude) => attitude.heave.is_some(),
            _ => item.ping().is_some_and(|ping| ping.pose.heave.is_some()),
        })
    }

    fn has_installation(&self, installation: &Installation) -> bool {
        let numbers = |rig: &Installation| {
            let of = |mount: Mount| mount.offset.into_iter().chain([mount.roll, mount.pitch, mount.yaw]);
            let mounts = [rig.transmitter, rig.receiver, rig.motion].into_iter().flat_map(of);
            mounts.chain(rig.antenna).chain([rig.water_line.unwrap_or(0.0)])
        };
        let same = |read| numbers(read).zip(numbers(installation)).all(|(a, b)| (a - b).abs() < 1e-4);
        self.0.iter().any(|item| matches!(item, Item::Installation(read) if same(read)))
    }

    /// Takes out of `survey` every effect that the format gives no means to correct, so that its files map
    /// right with no option.
    pub fn simplify(&self, format: &dyn Format, survey: &mut Survey) -> Result<()> {
        if matches!(survey.platform, Platform::Towed { .. }) && !self.measures(Quantity::CableOut) {
            return Err(Error::usage(format!(
                "{} cannot hold the cable out: leave out --towed",
                format.title()
            )));
        }
        if !self.measures(Quantity::SensorDepth) {
            survey.platform = Platform::Vessel;
        }
        if survey.platform == Platform::Vessel && !self.has_heave() {
            survey.motion.heave = 0.0;
        }
        if !self.has_installation(&survey.installation) {
            survey.installation = Installation::default();
        }
        if !self.measures(Quantity::Tide) {
            survey.tide = Tide::default();
        }
        if !self.0.iter().any(|item| matches!(item, Item::Profile(_))) {
            survey.profile.truncate(1);
        }
        Ok(())
    }
}
