//! The files of one job, each with its navigation and its corrections.

mod across_lines;
mod channels;
mod corrections;
mod counts;
mod coverage;
mod crs;
mod datum;
mod duplicates;
mod early;
mod edits;
mod finished;
mod first_pass;
mod gathering;
mod line;
mod overview;
mod partner;
mod plausibility;
mod revision;
mod side_scan;
mod side_scan_counts;
mod side_scan_pass;
mod sonar;
mod sounders;
mod sounding_count;
mod soundings;
mod stored;
mod stream_warnings;
mod supplied_navigation;
mod timing;
mod usage;
mod warnings;
mod zones;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

pub(crate) use across_lines::SoundingId;
pub use channels::channel_name;
use corrections::Corrections;
pub use counts::Counts;
pub(crate) use coverage::Sweep;
pub(crate) use datum::LARGEST_SEPARATION;
pub(crate) use first_pass::FirstPass;
pub use line::Line;
pub use overview::Overview;
pub use partner::main_files;
use rayon::prelude::*;
pub(crate) use side_scan::SMOOTHING;
pub use side_scan::SideScanBand;
pub use side_scan_counts::SideScanCounts;
pub(crate) use side_scan_pass::BandSample;
pub(crate) use sonar::Sonar;
pub use soundings::{Located, Request, SoundingCounts};
use swathe_format::DecodeOptions;
use swathe_model::Time;
use swathe_process::geodesy::Place;
use swathe_process::navigation::Streams;

pub(crate) use crs::projection_warnings;
pub(crate) use usage::Applied;

use crate::index::{Content, Index};
use crate::monitor::Unmetered;
use crate::{Input, Monitor, Outcome, Processing, Result};

/// Lines are kept from one pass to the next until they take this much memory. The rest are read again.
const KEPT_BYTES: usize = 48 << 20;

/// The times of up to 200 pings spread over a file.
pub(crate) fn sample_times(index: &Index) -> Vec<Time> {
    index.pings.iter().step_by(index.pings.len() / 200 + 1).map(|ping| ping.time).collect()
}

/// One usable file of a survey.
pub struct File {
    /// Where it is.
    pub input: Input,
    /// What it holds.
    pub overview: Overview,
    kept: OnceLock<Arc<Line>>,
}

/// The files of one job.
pub struct Survey {
    /// The files that could be read, in the order in which they were given.
    pub files: Vec<File>,
    corrections: Arc<Corrections>,
    kept_bytes: AtomicUsize,
}

impl Survey {
    /// Finds the files and makes the first pass over each. Those that cannot be read go into `outcome`.
    pub fn open(
        inputs: &[Input],
        options: &Processing,
        outcome: &mut Outcome,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        Self::open_chosen(inputs, std::convert::identity, options, outcome, monitor)
    }

    /// As [`Self::open`], for a job that has no use for the water-column files beside the others.
    pub(crate) fn open_main_files(
        inputs: &[Input],
        options: &Processing,
        outcome: &mut Outcome,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        Self::open_chosen(inputs, main_files, options, outcome, monitor)
    }

    fn open_chosen(
        inputs: &[Input],
        choose: fn(Vec<Input>) -> Vec<Input>,
        options: &Processing,
        outcome: &mut Outcome,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let mut survey = Self::begin(options, outcome)?;
        let found = choose(survey.expand(inputs, outcome));
        monitor.begin("Reading", found.iter().map(Input::size).sum());
        let read: Vec<_> =
            found.par_iter().with_max_len(1).map(|input| survey.read(input, monitor)).collect();
        for (input, file) in found.iter().zip(read) {
            survey.add(input, file, outcome)?;
        }
        survey.conclude(inputs, outcome, monitor)?;
        Ok(survey)
    }

    /// A survey with no files yet.
    pub(crate) fn begin(options: &Processing, outcome: &mut Outcome) -> Result<Self> {
        let survey = Self::from_overviews(Vec::new(), options)?;
        outcome.warn(survey.corrections.warnings.clone());
        Ok(survey)
    }

    fn add(&mut self, input: &Input, file: Result<File>, outcome: &mut Outcome) -> Result<()> {
        if file.as_ref().is_err_and(|error| input.excuses(error)) {
            outcome.warn(gathering::passed_over(input));
        } else {
            self.files.extend(outcome.attempt(file)?);
        }
        Ok(())
    }

    /// Adds files whose first pass was made elsewhere, perhaps under another path.
    pub(crate) fn add_overviews<'a>(
        &mut self,
        mut read: impl Iterator<Item = (&'a Input, Result<Overview>)>,
        outcome: &mut Outcome,
    ) -> Result<()> {
        read.try_for_each(|(input, overview)| {
            let file = overview.map(|mut overview| {
                overview.summary.path = input.to_string();
                File { input: input.clone(), overview, kept: OnceLock::new() }
            });
            self.add(input, file, outcome)
        })
    }

    /// How the file `input` is to be decoded.
    fn decoding(&self, input: &Input) -> DecodeOptions {
        self.options().under_tables(&self.options().tables_for(input.path())).decoding()
    }

    /// A survey whose first pass was made elsewhere.
    pub fn from_overviews(files: Vec<(Input, Overview)>, options: &Processing) -> Result<Self> {
        let files =
            files.into_iter().map(|(input, overview)| File { input, overview, kept: OnceLock::new() });
        let corrections = Arc::new(Corrections::load(options)?);
        Ok(Self { files: files.collect(), corrections, kept_bytes: AtomicUsize::new(0) })
    }

    /// Makes the first pass over one file.
    pub fn read(&self, input: &Input, monitor: &dyn Monitor) -> Result<File> {
        monitor.step(0)?;
        self.file_of(input, self.first_pass(input, monitor)?)
    }

    /// The file `input`, whose first pass has been made.
    pub(crate) fn file_of(&self, input: &Input, pass: FirstPass) -> Result<File> {
        let FirstPass { index, streams, .. } = pass;
        let line = Arc::new(Line::new(index, streams, &self.corrections)?);
        let mut file = File { input: input.clone(), overview: Overview::of(&line), kept: OnceLock::new() };
        file.overview.summary.fingerprint = Some(input.fingerprint()?.to_string());
        if line.navigation.track.is_some() {
            self.keep(&file, &line);
        }
        Ok(file)
    }

    fn keep(&self, file: &File, line: &Arc<Line>) {
        // The first is kept whatever its size, since it has to be in memory while it is worked on.
        let room =
            |used: usize| (used == 0 || used + line.memory() <= KEPT_BYTES).then(|| used + line.memory());
        if self.kept_bytes.fetch_update(Ordering::Relaxed, Ordering::Relaxed, room).is_ok() {
            file.kept.get_or_init(|| Arc::clone(line));
        }
    }

    /// The options that it was opened with.
    pub fn options(&self) -> &Processing {
        &self.corrections.options
    }

    /// The size of each file.
    pub fn sizes(&self) -> Vec<u64> {
        self.files.iter().map(|file| file.overview.summary.bytes).collect()
    }

    /// A place in the middle of the survey, which one stray file does not move.
    pub fn centre(&self) -> Option<Place> {
        overview::centre(self.files.iter().map(|file| &file.overview))
    }

    /// What depths are referred to, in words that say what was applied.
    pub fn vertical_reference(&self) -> String {
        let mut groups = Vec::<(Arc<Corrections>, Vec<&Overview>)>::new();
        for file in self.files.iter().filter(|file| file.overview.content.has(Content::SOUNDINGS)) {
            let Ok((own, _)) = self.corrections.for_line(&file.input) else { continue };
            match groups.iter_mut().find(|(corrections, _)| Arc::ptr_eq(corrections, &own)) {
                Some((_, files)) => files.push(&file.overview),
                None => groups.push((own, vec![&file.overview])),
            }
        }
        let mut references: Vec<_> =
            groups.iter().map(|(own, files)| own.vertical_reference(files.iter().copied())).collect();
        references.sort();
        references.dedup();
        let reference = match references.len() {
            0 => self.corrections.vertical_reference(std::iter::empty()),
            1 => references.remove(0),
            _ => format!("a reference that differs between lines: {}", references.join("; ")),
        };
        let files = || groups.iter().flat_map(|(_, files)| files);
        match files().filter(|file| file.lacks_draft).count() {
            0 => reference,
            lacking if lacking == files().count() => format!("{reference}, but with no draft applied"),
            _ => format!("{reference}, but with no draft applied in some files"),
        }
    }

    /// Whether the uncertainties of its soundings rest on accuracies that the user stated.
    pub fn has_accuracies(&self) -> bool {
        let has_navigation_errors = self.options().nav.is_some() && self.options().nav_errors.is_some();
        self.corrections.accuracies != Default::default() || has_navigation_errors
    }

    /// The file at `number`, ready to be decoded and positioned.
    ///
    /// One that has no positions takes the navigation of the files of its format that were recorded at the
    /// same time, as the second head of a dual-head sonar must.
    pub fn line(&self, number: usize, monitor: &dyn Monitor) -> Result<Arc<Line>> {
        let file = &self.files[number];
        if let Some(line) = file.kept.get() {
            return Ok(Arc::clone(line));
        }
        let line = self.line_of(number, self.first_pass(&file.input, &Unmetered(monitor))?, monitor)?;
        self.keep(file, &line);
        Ok(line)
    }

    /// The same from its first pass.
    pub(crate) fn line_of(&self, number: usize, pass: FirstPass, monitor: &dyn Monitor) -> Result<Arc<Line>> {
        let file = &self.files[number];
        let FirstPass { index, mut streams, profiles } = pass;
        let mut lenders: Vec<_> =
            self.files.iter().filter(|other| file.overview.borrows_from(&other.overview)).collect();
        lenders.sort_by_key(|lender| lender.overview.span);
        let mut borrowed = Streams::default();
        for lender in &lenders {
            borrowed.extend(&self.first_pass(&lender.input, &Unmetered(monitor))?.streams);
        }
        streams.complete_from(&borrowed);
        let mut line = Line::new(index, streams, &self.corrections)?;
        line.index.leave_out(&file.overview.repeated);
        line.lender = lenders.first().map(|lender| lender.input.to_string());
        line.side_scan_profiles = profiles;
        Ok(Arc::new(line))
    }
}
