//! What is decided once for a whole survey: the projection, the sizes of cells, the curves of gain.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use swathe_process::crs::{self, Projection};
use swathe_process::geodesy::Place;
use swathe_process::sidescan::Gain;

use super::MapOptions;
use super::depths::{DepthPlan, DepthSample};
use super::side_scan::{SideScanPlan, SideScanSample};
use crate::index::Content;
use crate::survey::{Line, Survey};
use crate::{Error, Monitor, Outcome, Result, findings};

/// What a sample of one file shows.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct FileSample {
    depths: Option<DepthSample>,
    side_scan: Option<SideScanSample>,
    /// A place on its track, as longitude and latitude in degrees.
    place: Option<[f64; 2]>,
    /// Why some of its data cannot be mapped, though the rest can.
    failure: Option<Error>,
}

impl FileSample {
    /// Samples the file at `number`. It fails if the file can give nothing for a map.
    pub fn at(survey: &Survey, number: usize, _options: &MapOptions, monitor: &dyn Monitor) -> Result<Self> {
        Self::of(survey, number, || survey.line(number, monitor), monitor)
    }

    /// The same, where `line` gives its line if that is needed.
    pub(super) fn of(
        survey: &Survey,
        number: usize,
        line: impl FnOnce() -> Result<Arc<Line>>,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let file = &survey.files[number];
        let content = file.overview.content;
        if file.overview.is_duplicate {
            return Ok(Self::default());
        }
        if !content.has(Content::MAPPABLE) {
            if let Some(finding) = file.overview.chosen.as_ref().and_then(|chosen| chosen.warning()) {
                return Err(Error::unusable(&file.input, finding.message));
            }
            let cause = match content.names().join(" and ") {
                held if held.is_empty() => "it holds no pings, so there is nothing to map".into(),
                _ if content == Content::SNIPPETS => {
                    "it holds snippets but not the soundings that place them: record those too, or see the samples with `swathe dump`".into()
                }
                held => format!(
                    "it holds {held} data but no soundings or side-scan, so there is nothing to map: `swathe waterfall` draws it"
                ),
            };
            return Err(Error::unusable(&file.input, cause));
        }
        let line = line()?;
        line.require_positions()?;
        let first = line.navigation.track.iter().flat_map(|track| track.values.stretches()).flatten().next();
        let mut sample = Self { place: first.map(|(_, place)| place.degrees()), ..Self::default() };
        if content.has(Content::SOUNDINGS) {
            match line.require_soundings() {
                Ok(()) => sample.depths = Some(DepthSample::at(survey, &line)?),
                Err(error) if content.has(Content::SIDE_SCAN) => sample.failure = Some(error),
                Err(error) => return Err(error),
            }
        }
        if content.has(Content::SIDE_SCAN) {
            sample.side_scan = Some(SideScanSample::at(survey, &line)?);
        }
        monitor.step(line.index.bytes)?;
        Ok(sample)
    }
}

/// What is decided once for a whole survey.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    /// The numbers of the files to map.
    pub files: Vec<usize>,
    pub(super) epsg: u32,
    /// Where the survey is, as longitude and latitude in degrees.
    centre: [f64; 2],
    pub(super) depths: Option<DepthPlan>,
    pub(super) side_scan: SideScanPlan,
}

impl Plan {
    /// From the sample of each file of `survey`; `None` if no file can be mapped. Failures go into `outcome`.
    pub fn new(
        survey: &Survey,
        samples: Vec<Result<FileSample>>,
        options: &MapOptions,
        outcome: &mut Outcome,
    ) -> Result<Option<Self>> {
        let any_usable = samples.iter().any(Result::is_ok);
        let mut files = Vec::new();
        let mut usable = Vec::new();
        for (number, sample) in samples.into_iter().enumerate() {
            let mappable = survey.files[number].overview.content.has(Content::MAPPABLE);
            match sample {
                // A folder of lines often has a sub-bottom or navigation file among them.
                Err(error) if any_usable && !mappable && survey.files[number].input.is_incidental() => {
                    outcome
                        .warn([findings::nothing_to_map(error.cause()).in_file(&survey.files[number].input)]);
                }
                sample => {
                    let Some(mut sample) = outcome.attempt(sample)? else { continue };
                    outcome.failures.extend(sample.failure.take());
                    files.push(number);
                    usable.push(sample);
                }
            }
        }
        let Some([longitude, latitude]) = usable.iter().find_map(|sample| sample.place) else {
            return Ok(None);
        };
        let centre = survey.centre().unwrap_or(Place::from_degrees(longitude, latitude));
        let scans =
            files.iter().zip(&usable).filter_map(|(&file, sample)| Some((file, sample.side_scan.as_ref()?)));
        let mut plan = Self {
            side_scan: SideScanPlan::new(scans, options)?,
            files,
            epsg: options.crs.map_or(crs::automatic(centre), |crs| crs.epsg()),
            centre: centre.degrees(),
            depths: DepthPlan::new(usable.iter().filter_map(|sample| sample.depths.as_ref()), options)?,
        };
        plan.add_terrain(survey, &())?;
        let projection = plan.projection(survey)?;
        outcome.warn(crate::survey::projection_warnings(&projection, centre)?);
        Ok(Some(plan))
    }

    /// The gain that the mosaic gives one side-scan band of the file at `number`.
    pub fn side_scan_gain(&self, number: usize, band: u8) -> Option<Gain> {
        self.side_scan.gain(number, band)
    }

    /// The projection of the rasters.
    pub fn projection(&self, survey: &Survey) -> Result<Projection> {
        survey.projection(self.epsg, Place::from_degrees(self.centre[0], self.centre[1]))
    }
}
