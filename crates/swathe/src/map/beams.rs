//! The backscatter of each sounding as a map grids it, and its travel time.

use std::collections::BTreeMap;
use std::ops::Range;

use swathe_process::bathymetry::AngleVaryingGain;

use super::MapOptions;
use super::depths::{DepthPlan, DepthSample};
use super::scales::sonar;
use crate::index::Content;
use crate::survey::{Line, Request, Survey};
use crate::{Monitor, Result};

/// Columns that go with the table of soundings, row for row. What a sounding lacks is NaN.
#[derive(Default)]
pub struct BeamEchoes {
    /// Two-way, s.
    pub travel_times: Vec<f32>,
    /// Corrected for the sonar's settings, dB.
    pub levels: Vec<f32>,
    /// Also corrected for angle, dB.
    pub backscatter: Vec<f32>,
}

/// The corrections for angle that a map of a survey would apply.
pub struct BeamGains(BTreeMap<String, AngleVaryingGain>);

impl BeamGains {
    /// Samples each file of `survey` whose soundings can be mapped.
    pub fn of(survey: &Survey, monitor: &dyn Monitor) -> Result<Self> {
        let mut samples = Vec::new();
        for (number, file) in survey.files.iter().enumerate() {
            monitor.step(0)?;
            if file.overview.content.has(Content::SOUNDINGS) {
                let line = survey.line(number, monitor)?;
                if line.require_soundings().is_ok() {
                    samples.push(DepthSample::at(survey, &line)?);
                }
            }
        }
        let plan = DepthPlan::new(samples.iter(), &MapOptions::default())?;
        Ok(Self(plan.map(|plan| plan.angle_gains()).unwrap_or_default()))
    }

    /// Those of the soundings of `pings`.
    pub fn echoes(&self, line: &Line, pings: Range<usize>) -> Result<BeamEchoes> {
        let mut echoes = BeamEchoes::default();
        let mut corrected = Vec::new();
        line.soundings(pings, Request { levels: true, swath: true }, |located| {
            let soundings = &located.georeferenced.soundings;
            let detections = located.swath.as_ref().map_or(&[][..], |swath| &swath.detections);
            echoes.travel_times.extend(soundings.iter().map(|sounding| {
                let time = detections.get(sounding.detection as usize).map(|found| found.travel_time);
                time.filter(|&time| time > 0.0).unwrap_or(f32::NAN)
            }));
            match self.0.get(&sonar(line, located.georeferenced.ping.id)) {
                Some(gain) => gain.apply(soundings, &located.levels, &mut corrected),
                None => corrected.clear(),
            }
            for (column, values) in
                [(&mut echoes.levels, &located.levels), (&mut echoes.backscatter, &corrected)]
            {
                column.extend_from_slice(values);
                column.resize(echoes.travel_times.len(), f32::NAN);
            }
            Ok(())
        })?;
        Ok(echoes)
    }
}
