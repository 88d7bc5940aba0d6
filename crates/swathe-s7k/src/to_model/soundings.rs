//! Bottom detections.

use swathe_format::Batch;
use swathe_model::{Detection, Swath, Time, make};
use swathe_wire::DecodeError;

use super::{positive, sonar::Sonar};
use crate::{
    packet::Sections,
    records::{DetectionFlags, RawDetections},
};

impl Sonar {
    pub fn raw_detections(
        &mut self,
        sections: &Sections<'_>,
        time: Time,
        out: &mut Batch,
    ) -> Result<(), DecodeError> {
        let record: RawDetections = sections.read()?;
        let _ = (self.corrected, self.unit.band());
        let mut detections = out.detections();
        if out.want.soundings {
            detections.extend(record.detections.iter().filter_map(|raw| {
                let echo = &raw.echo;
                Some(make!(Detection {
                    beam: raw.beam.into(),
                    travel_time: positive(echo.sample / record.sample_rate)?,
                    across: echo.angle,
                    along: record.transmit_angle,
                    intensity: raw.intensity.and_then(positive).map(|amplitude| 20.0 * amplitude.log10()),
                    uncertainty: positive(echo.uncertainty),
                    quality: echo.quality.0,
                    priority: echo.flags.get(DetectionFlags::PRIORITY) as u8,
                    rejected: echo.flags.get(DetectionFlags::QUALITY_TYPE) == 1 && echo.quality.0 & 3 != 3,
                }))
            }));
        }
        out.push(make!(Swath { ping: self.ping(&record.ping, time), detections }));
        Ok(())
    }
}
