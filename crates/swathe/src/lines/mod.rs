//! Positioned data for Rust programs: a [`Survey`] of files, each a [`Line`] that gives any range of its pings.

mod echoes;
mod table;
mod water_column;

use std::ops::{Bound, Range, RangeBounds};
use std::sync::Arc;

pub use echoes::{Section, SectionColumn, SideScanRow, mapped_side_scan};
use rayon::prelude::*;
pub use swathe_export::table::SoundingRow as Sounding;
use swathe_process::crs::Projection;
pub use table::Table;
pub use water_column::{PlacedSample, place_water_column};

use crate::convert::{Tabulator, grid};
use crate::index::Content;
use crate::parallel::on_threads;
use crate::survey::{self, Counts};
use crate::{
    Crs, Error, FileCheck, Input, Monitor, Outcome, Processing, Result, Summary, TableKind, Warning,
};

/// What was made of some pings, with what was assumed or left out in making it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Processed<T> {
    /// What was asked for.
    pub data: T,
    /// The same that `map`, `convert` and `check` give for these pings.
    pub warnings: Vec<Warning>,
}

/// The files of one job, read once and ready to give positioned data.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let mut small = swathe::SimulateOptions::default();
/// # (small.length, small.beams) = (Some(10.0), Some(32));
/// # swathe::simulate("s7k", folder.path(), &small, &())?;
/// let mut options = swathe::Processing::default();
/// options.max_angle = Some(60.0);
/// let survey = swathe::Survey::open(&[folder.path().into()], &options, &())?;
/// for line in survey.lines() {
///     let soundings = line?.soundings(..)?.data;
///     let good = soundings.iter().filter(|sounding| sounding.flag == 0);
///     let least = good.map(|sounding| sounding.depth).fold(f64::INFINITY, f64::min);
///     assert!((10.0..30.0).contains(&least));
/// }
/// # Ok::<(), swathe::Error>(())
/// ```
pub struct Survey {
    engine: survey::Survey,
    grid: Option<Arc<Projection>>,
    outcome: Outcome,
    grid_warnings: Vec<Warning>,
}

impl Survey {
    /// Reads `inputs` from end to end, or those of the project that `options` name if there are none.
    ///
    /// An input that cannot be read is among the [`failures`](Self::failures). If none can, the first is the error.
    pub fn open(inputs: &[Input], options: &Processing, monitor: &dyn Monitor) -> Result<Self> {
        let mut outcome = Outcome::default();
        let engine =
            on_threads(options.jobs, || survey::Survey::open(inputs, options, &mut outcome, monitor))?;
        if engine.files.is_empty() {
            return Err(outcome.failures.swap_remove(0));
        }
        outcome.warn(engine.unused_by_any_job());
        let mut survey = Self { engine, grid: None, outcome, grid_warnings: Vec::new() };
        survey.project_on(None)?;
        Ok(survey)
    }

    /// Gives eastings and northings on `crs`, in place of the survey's UTM zone or polar grid.
    pub fn with_crs(mut self, crs: Crs) -> Result<Self> {
        self.project_on(Some(crs)).map(|()| self)
    }

    fn project_on(&mut self, crs: Option<Crs>) -> Result<()> {
        self.grid = grid(&self.engine, crs)?.map(Arc::new);
        if let Some(grid) = &self.grid {
            self.grid_warnings = self.engine.projection_warnings(grid)?;
        }
        Ok(())
    }

    /// The system of its eastings and northings; `None` if nothing in it has a position.
    pub fn crs(&self) -> Option<Crs> {
        self.grid.as_ref().and_then(|grid| Crs::from_epsg(grid.epsg()).ok())
    }

    /// What its depths are below, in words.
    pub fn vertical_reference(&self) -> String {
        self.engine.vertical_reference()
    }

    /// What was found about the survey as a whole: its options, and files that do not fit the rest.
    pub fn warnings(&self) -> &[Warning] {
        &self.outcome.warnings
    }

    /// The inputs that could not be read.
    pub fn failures(&self) -> &[Error] {
        &self.outcome.failures
    }

    /// Its lines, in the order of the inputs. Each is made ready when it is reached.
    pub fn lines(&self) -> impl ExactSizeIterator<Item = Result<Line>> + '_ {
        self.engine.files.iter().enumerate().map(|(place, file)| {
            Ok(Line {
                engine: self.engine.line(place, &())?,
                place,
                summary: file.overview.summary.clone(),
                grid: self.grid.clone(),
                grid_warnings: self.grid_warnings.clone(),
                survey_warnings: Vec::new(),
                fits: Arc::default(),
            })
        })
    }
}

/// One file of a [`Survey`]. Any number of threads can ask it at once.
///
/// Pings are given by their places in the file, from 0, and `..` is all of them. A ping gives the same result in
/// whatever range it is asked for.
#[derive(Clone)]
pub struct Line {
    engine: Arc<survey::Line>,
    place: usize,
    summary: Summary,
    grid: Option<Arc<Projection>>,
    grid_warnings: Vec<Warning>,
    /// Those of its survey, if it was opened alone.
    survey_warnings: Vec<Warning>,
    fits: Arc<echoes::Fits>,
}

/// The public form of the line at `place` in a survey of the engine, with no map grid.
pub fn line_of(engine: Arc<survey::Line>, place: usize, summary: Summary) -> Line {
    Line {
        engine,
        place,
        summary,
        grid: None,
        grid_warnings: Vec::new(),
        survey_warnings: Vec::new(),
        fits: Arc::default(),
    }
}

impl Line {
    /// Opens one file, as a survey of its own. What was found about that survey comes with each result.
    pub fn open(input: impl Into<Input>, options: &Processing) -> Result<Self> {
        let input = input.into();
        let survey = Survey::open(std::slice::from_ref(&input), options, &())?;
        let mut lines = survey.lines();
        match (lines.next(), lines.len() + survey.failures().len()) {
            (Some(line), 0) => line.map(|line| Self { survey_warnings: survey.warnings().into(), ..line }),
            _ => Err(Error::usage("it stands for several files: open them as a Survey").in_file(input)),
        }
    }

    /// What `info` says of it.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// What `check` says of it, from a sample of its pings.
    pub fn check(&self) -> Result<FileCheck> {
        FileCheck::of(&self.engine)
    }

    /// The names of its channels of traces, such as `port`, `starboard-2` and `sub-bottom`.
    pub fn channels(&self) -> Vec<String> {
        self.engine.index.channels.keys().map(|&channel| survey::channel_name(channel)).collect()
    }

    /// Its pings in ranges of a few megabytes, for working through a file that does not fit in memory.
    pub fn parts(&self) -> Vec<Range<usize>> {
        self.engine.index.parts()
    }

    /// Those of `pings` that it has.
    fn range(&self, pings: impl RangeBounds<usize>) -> Range<usize> {
        let count = self.engine.index.pings.len();
        let start = match pings.start_bound() {
            Bound::Included(&first) => first,
            Bound::Excluded(&before) => before.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let end = match pings.end_bound() {
            Bound::Included(&last) => last.saturating_add(1),
            Bound::Excluded(&end) => end,
            Bound::Unbounded => count,
        };
        start.min(count)..end.clamp(start.min(count), count)
    }

    /// Does `work` on the parts of `pings` in parallel, and gives the results in order.
    fn each_part<T: Send>(
        &self,
        pings: Range<usize>,
        work: impl Fn(Range<usize>) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let parts = self.parts().into_iter().map(|part| part.start.max(pings.start)..part.end.min(pings.end));
        let parts: Vec<_> = parts.filter(|part| !part.is_empty()).collect();
        on_threads(self.engine.options().jobs, || parts.into_par_iter().map(&work).collect())
    }

    /// Fails, saying what it does hold, unless it holds `content`.
    fn require(&self, content: Content) -> Result<()> {
        if self.engine.index.content.has(content) {
            return Ok(());
        }
        let held =
            if self.summary.data.is_empty() { "no pings".into() } else { self.summary.data.join(" and ") };
        let cause = format!("it holds no {}, but {held}", content.names().join(" or "));
        Err(Error::unusable(&self.summary.path, cause))
    }

    /// `data`, with `own` warnings after those that hold for all that the line gives.
    fn processed<T>(&self, data: T, own: Vec<Warning>) -> Processed<T> {
        Processed {
            data,
            warnings: [self.survey_warnings.clone(), self.engine.reading_warnings(), own].concat(),
        }
    }

    fn tabulator(&self, kind: TableKind) -> Result<Tabulator> {
        if kind == TableKind::Soundings {
            self.require(Content::SOUNDINGS)?;
        }
        Tabulator::new(Arc::clone(&self.engine), self.place, kind, self.grid.clone())
    }

    /// Every detection of `pings`, positioned and flagged as `swathe convert` writes it. A good one has `flag` 0.
    pub fn soundings(&self, pings: impl RangeBounds<usize>) -> Result<Processed<Vec<Sounding>>> {
        let tabulator = self.tabulator(TableKind::Soundings)?;
        let parts = self.each_part(self.range(pings), |part| {
            let mut soundings = Vec::new();
            let counts = tabulator.soundings(part, |swath| {
                soundings.append(swath);
                Ok(())
            })?;
            Ok((soundings, counts))
        })?;
        let mut counts = Counts::default();
        parts.iter().for_each(|(_, part)| counts.soundings.merge(part));
        let soundings = parts.into_iter().flat_map(|(soundings, _)| soundings).collect();
        Ok(self.processed(soundings, [self.grid_warnings.clone(), tabulator.warnings(&counts)].concat()))
    }

    /// One of the tables that `swathe convert` writes. Those of sensors and marks have the rows from the time of the
    /// first of `pings` until that of the ping after the last.
    pub fn table(&self, kind: TableKind, pings: impl RangeBounds<usize>) -> Result<Processed<Table>> {
        let tabulator = self.tabulator(kind)?;
        let pings = self.range(pings);
        let batches = match kind {
            TableKind::Soundings | TableKind::Pings => self.each_part(pings, |part| tabulator.batch(part))?,
            _ => vec![tabulator.batch(tabulator.rows_during(pings))?],
        };
        let mut table = kind.empty();
        let mut counts = Counts::default();
        for (batch, more) in batches {
            table.append(batch)?;
            counts.merge(&more);
        }
        let of_grid = if kind == TableKind::Soundings { self.grid_warnings.clone() } else { Vec::new() };
        Ok(self.processed(Table(table), [of_grid, tabulator.warnings(&counts)].concat()))
    }
}
