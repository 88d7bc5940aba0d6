//! Side-scan traces.

use swathe_format::Batch;
use swathe_model::{Channel, ChannelKind, Scale, Severity, Time, Trace, make};
use swathe_wire::{DecodeError, Samples};

use super::{finite, sonar::Sonar};
use crate::{
    packet::Sections,
    records::{BackscatterFault, CalibratedSideScan, SideScan, SideScanFields, samples::has_negatives},
};

/// Adds both sides, each as a copy of `trace`.
fn push_sides(trace: &Trace, band: u8, sides: [&Samples<'_>; 2], out: &mut Batch) {
    for (kind, stored) in [ChannelKind::Port, ChannelKind::Starboard].into_iter().zip(sides) {
        let mut side = trace.clone();
        (side.channel, side.count) = (Channel::new(kind, band), stored.len());
        if out.want.traces {
            side.samples = out.samples();
            stored.append_scaled(1.0, &mut side.samples);
        }
        out.push(side);
    }
}

/// Says so if the sonar could not calibrate its samples.
pub(super) fn is_calibrated(fault: BackscatterFault, out: &mut Batch) -> bool {
    if fault != BackscatterFault::NONE {
        let cause = fault.name().unwrap_or("an internal error");
        out.notice(Severity::SonarFault, format!("the sonar could not calibrate its backscatter: {cause}"));
    }
    fault == BackscatterFault::NONE
}

impl Sonar {
    /// The scale of calibrated samples, which the format does not state.
    pub fn calibrated_scale(&mut self, samples: &Samples<'_>, out: &mut Batch) -> Scale {
        self.decibels |= has_negatives(samples);
        if self.decibels {
            out.notice(
                Severity::Assumed,
                "calibrated samples were taken to be in decibels, as some are negative",
            );
        }
        if self.decibels { Scale::Decibel } else { Scale::Linear }
    }

    pub fn side_scan(
        &mut self,
        time: Time,
        sections: &Sections<'_>,
        out: &mut Batch,
    ) -> Result<(), DecodeError> {
        let record: SideScan = sections.read()?;
        let Some(interval) = self.interval(&record.ping, None, out) else { return Ok(()) };
        let mut ping = self.ping(&record.ping, time, sections.optional_data().as_ref());
        if record.valid.has(SideScanFields::NADIR) && record.nadir > 0 && ping.pose.altitude.is_none() {
            ping.pose.altitude = Some(ping.range(2.0 * f64::from(record.nadir) * interval));
        }
        let forward = finite(record.forward).unwrap_or(0.0);
        let trace = make!(Trace { ping, beam: record.beam as u8, forward, interval });
        push_sides(&trace, self.unit.band(self.context.dual_head), [&record.port, &record.starboard], out);
        Ok(())
    }

    /// A file may have both kinds of side-scan, so this one is the next band.
    pub fn calibrated_side_scan(
        &mut self,
        time: Time,
        sections: &Sections<'_>,
        out: &mut Batch,
    ) -> Result<(), DecodeError> {
        let record: CalibratedSideScan = sections.read()?;
        let Some(interval) = self.interval(&record.ping, None, out) else { return Ok(()) };
        let scale = if is_calibrated(record.fault, out) {
            self.calibrated_scale(&record.port, out)
        } else {
            Scale::Linear
        };
        let ping = self.ping(&record.ping, time, sections.optional_data().as_ref());
        let forward = finite(record.forward).unwrap_or(0.0);
        let trace = make!(Trace { ping, beam: record.beam as u8, forward, interval, scale });
        push_sides(
            &trace,
            self.unit.band(self.context.dual_head).saturating_add(1),
            [&record.port, &record.starboard],
            out,
        );
        Ok(())
    }
}
