//! The gain and the seabed of a survey's mosaics, for those who want its rows and not its cells.

use std::sync::atomic::{AtomicU64, Ordering};

use swathe_process::crs::Projection;
use swathe_process::sidescan::{Gain, Row, Section};

use super::drape::Drape;
use crate::map::{MapOptions, Plan, Threads, Workers};
use crate::monitor::counted;
use crate::survey::{Line, Survey};
use crate::{Monitor, Outcome, Result, Warning, findings};

/// What a map of a survey, at its own resolution, fits to the side-scan.
pub struct MosaicFit {
    plan: Plan,
    projection: Projection,
}

impl MosaicFit {
    /// Samples every file of `survey`. There is none if no file can be mapped.
    pub fn of(survey: &Survey, monitor: &dyn Monitor) -> Result<Option<Self>> {
        let options = &MapOptions { processing: survey.options().clone(), ..MapOptions::default() };
        let samples = Threads { options, monitor }.sample(survey)?;
        let plan = Plan::new(survey, samples, options, &mut Outcome::default())?;
        plan.map(|plan| Ok(Self { projection: plan.projection(survey)?, plan })).transpose()
    }

    /// That of one band of the file at `number`, if that is mapped.
    pub(crate) fn gain(&self, number: usize, band: u8) -> Option<Gain> {
        self.plan.side_scan_gain(number, band)
    }

    /// The seabed that `line` is laid on, unless that is level.
    pub(crate) fn seabed(&self, line: &Line) -> Result<Option<Seabed<'_>>> {
        let drape = Drape::new(line.options(), &self.plan.side_scan.terrain)?;
        Ok(drape.map(|drape| Seabed { drape, projection: &self.projection, level: AtomicU64::new(0) }))
    }
}

/// The bathymetry under one line.
pub(crate) struct Seabed<'a> {
    drape: Drape<'a>,
    projection: &'a Projection,
    /// The rows that it did not reach.
    level: AtomicU64,
}

impl Seabed<'_> {
    /// Gives the seabed across each row, on one thread.
    pub(crate) fn sections(&self) -> impl FnMut(&Row) -> Result<Option<Section>> + '_ {
        let mut reader = self.drape.reader();
        move |row| {
            let Ok(placement) = &row.placement else { return Ok(None) };
            let Some(local) = self.projection.local(&placement.tangent) else { return Ok(None) };
            let section = reader.section(row, &placement.tangent, &local)?;
            self.level.fetch_add(u64::from(section.is_none()), Ordering::Relaxed);
            Ok(section)
        }
    }

    /// What was assumed for the rows so far.
    pub(crate) fn warnings(&self) -> impl Iterator<Item = Warning> {
        let level = self.level.load(Ordering::Relaxed);
        let not_draped = (level > 0).then(|| findings::not_draped(counted(level, "side-scan ping")));
        not_draped.into_iter().chain(self.drape.has_guessed_depths().then(findings::drape_taken_as_depths))
    }
}
