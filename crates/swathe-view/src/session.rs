//! What the workers find and the requests read.

use std::collections::{BTreeMap, VecDeque};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, RwLock, RwLockReadGuard};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use serde_json::{Value, json};
use swathe::engine::{Overview, Survey};
use swathe::{Error, Input, Monitor, Result, Warning};

use crate::chart::Chart;
use crate::contacts::{Placed, Store};
use crate::editing::{self, Editor, Mend};
use crate::map::{Grid, Rasters};
use crate::waterfall::OpenLine;
use crate::{lock, no_such, refused, work};

/// This much of a file is shown until its first pass has ended, bytes.
const BEGINNING: u64 = 24 << 20;
/// This many files are held open for their waterfalls.
const OPEN_FILES: usize = 4;

/// Where a line comes from.
pub(crate) enum Origin {
    File(Input),
    Live(String),
}

impl Origin {
    /// What the page and the contacts call it.
    pub fn name(&self) -> String {
        match self {
            Self::File(input) => input.path().file_name().unwrap_or_default().to_string_lossy().into(),
            Self::Live(url) => url.clone(),
        }
    }
}

/// How one line stands.
#[derive(Default)]
pub(crate) struct Entry {
    /// The revision of the state at which it last changed.
    pub revision: u64,
    /// Goes up whenever pictures of it that the page holds are out of date.
    pub edition: u64,
    /// Its place in the survey, once it can be had from there.
    pub file: Option<usize>,
    pub overview: Option<Overview>,
    pub error: Option<Error>,
    /// How its connection stands, if it is live.
    pub news: Option<String>,
    pub has_ended: bool,
    /// What the page can set of it.
    pub settings: Value,
}

/// All that the page is told as it happens.
#[derive(Default)]
pub(crate) struct State {
    /// Goes up with every change.
    pub revision: u64,
    pub entries: Vec<Entry>,
    pub grid: Option<Arc<Grid>>,
    pub rasters: Option<Arc<Rasters>>,
    /// Those of each live line, by its number.
    pub live_rasters: BTreeMap<usize, Arc<Rasters>>,
    /// Every file has had its first pass.
    pub is_read: bool,
    /// Every line that is on is in `rasters`.
    pub is_mapped: bool,
    /// The map has to be made in full, or else to follow these edits.
    pub remap: bool,
    pub mends: Vec<Mend>,
    /// Goes up whenever the contacts may have changed.
    pub contacts_edition: u64,
    /// What was assumed in reading, and in the latest mapping.
    pub warnings: Vec<Warning>,
    pub map_warnings: Vec<Warning>,
    /// What could not be opened, and what could not be mapped.
    pub problems: Vec<String>,
    pub map_problems: Vec<String>,
    /// Why the project or the edits file, as it now is, could not be applied.
    pub unfollowed: Option<String>,
}

impl State {
    /// One entry, to change it.
    pub fn entry(&mut self, number: usize) -> &mut Entry {
        self.entries[number].revision = self.revision;
        &mut self.entries[number]
    }

    /// Whether the map has yet to be made, or to follow a change.
    pub fn is_behind(&self) -> bool {
        self.remap || !self.mends.is_empty()
    }

    /// The finished layers, if the page has asked for their mosaics with raw gain and those are yet to be made.
    pub fn awaited_raw_gain(&self) -> Option<Arc<Rasters>> {
        let is_awaited = |rasters: &Arc<Rasters>| rasters.raw_gain.is_wanted() && !rasters.raw_gain.is_made();
        self.rasters.clone().filter(|rasters| self.is_mapped && is_awaited(rasters))
    }

    /// Puts everything on another grid.
    pub fn set_grid(&mut self, grid: Grid) {
        if self.grid.replace(Arc::new(grid)).is_some() {
            (0..self.entries.len()).for_each(|number| self.entry(number).edition += 1);
        }
    }
}

/// The stage that the work is at, and the switch that ends it.
#[derive(Default)]
pub(crate) struct Progress {
    stage: Mutex<(String, u64)>,
    done: AtomicU64,
    cancelled: AtomicBool,
    /// Has another owner for each request that the work gives way to.
    urgent: Arc<()>,
}

impl Progress {
    /// Until the result is dropped, the work leaves the processor to what the user is waiting for.
    pub fn give_way(&self) -> Arc<()> {
        Arc::clone(&self.urgent)
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }
}

impl Monitor for Progress {
    fn begin(&self, stage: &str, total: u64) {
        *lock(&self.stage) = (stage.into(), total);
        self.done.store(0, Ordering::Relaxed);
    }

    fn advance(&self, units: u64) {
        self.done.fetch_add(units, Ordering::Relaxed);
        // The wait is bounded, so that the work goes on however many requests come.
        for _ in (0..25).take_while(|_| Arc::strong_count(&self.urgent) > 1) {
            std::thread::sleep(Duration::from_millis(2));
        }
    }

    fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }
}

/// One run of the viewer.
pub(crate) struct Session {
    pub editor: Editor,
    pub origins: Vec<Origin>,
    /// The files that have been read so far.
    pub survey: RwLock<Survey>,
    pub contacts: Store,
    pub placed: Placed,
    pub chart: Option<Chart>,
    pub progress: Progress,
    /// The projection that the user asked for.
    crs: Option<swathe::Crs>,
    /// Tells this run from an earlier one on the same port.
    started: u64,
    state: Mutex<State>,
    /// Each line that is open, and the files among them from the one that was opened first.
    open: Vec<Mutex<Option<Arc<OpenLine>>>>,
    opened: Mutex<VecDeque<usize>>,
}

impl Session {
    pub fn new(
        survey: Survey,
        origins: Vec<Origin>,
        editor: Editor,
        contacts: Store,
        chart: Option<Chart>,
    ) -> Self {
        let options = editor.options();
        let entry =
            |origin| Entry { revision: 1, settings: editing::settings(&options, origin), ..Entry::default() };
        let entries = origins.iter().map(entry).collect();
        let progress = Progress::default();
        progress.begin("Reading", 0);
        Self {
            editor,
            chart,
            placed: Placed::default(),
            open: origins.iter().map(|_| Mutex::default()).collect(),
            origins,
            survey: RwLock::new(survey),
            contacts,
            progress,
            crs: options.crs,
            started: SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |time| time.as_millis() as u64),
            state: Mutex::new(State { revision: 1, entries, remap: true, ..State::default() }),
            opened: Mutex::default(),
        }
    }

    pub fn survey(&self) -> RwLockReadGuard<'_, Survey> {
        self.survey.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// The survey as it is to be mapped. A line that is off keeps its number, and is passed over as a duplicate is.
    pub fn survey_to_map(&self) -> Survey {
        let options = self.editor.options().processing;
        let mut survey = self.survey().snapshot();
        for file in &mut survey.files {
            file.overview.is_duplicate |= options.leaves_out(file.input.path());
        }
        survey
    }

    pub fn change<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        let mut state = lock(&self.state);
        state.revision += 1;
        change(&mut state)
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    /// Fails while files are still being read.
    pub fn require_read(&self) -> Result<()> {
        if self.state().is_read {
            Ok(())
        } else {
            Err(refused("the files are still being read: try again in a moment"))
        }
    }

    /// The number of the line whose place in the survey is `file`.
    pub fn line_of(&self, file: usize) -> Option<usize> {
        self.state().entries.iter().position(|entry| entry.file == Some(file))
    }

    pub fn grid(&self) -> Option<Arc<Grid>> {
        lock(&self.state).grid.clone()
    }

    /// The layers of the files, and then those of each live line.
    pub fn rasters(&self) -> Vec<Arc<Rasters>> {
        let state = self.state();
        state.rasters.iter().chain(state.live_rasters.values()).cloned().collect()
    }

    /// The layers of the files, once all are in them.
    pub fn finished_rasters(&self) -> Option<Arc<Rasters>> {
        let state = self.state();
        state.rasters.clone().filter(|_| state.is_mapped)
    }

    /// Chooses the grid of the map from the first track that is seen.
    pub fn find_grid(&self, overview: &Overview) {
        let Some(middle) = overview.middle().filter(|_| self.grid().is_none()) else { return };
        if let Some(grid) = Grid::around(middle, self.crs) {
            self.change(|state| _ = state.grid.get_or_insert(Arc::new(grid)));
        }
    }

    /// Replaces what is held open of the line at `number`, and gives what was.
    pub fn hold(&self, number: usize, line: Option<Arc<OpenLine>>) -> Option<Arc<OpenLine>> {
        std::mem::replace(&mut lock(&self.open[number]), line)
    }

    /// The line at `number`: all of it, or its beginning while it is being read. A live one is `None` until
    /// something has arrived.
    pub fn line(&self, number: usize) -> Result<Option<Arc<OpenLine>>> {
        let mut held = lock(self.open.get(number).ok_or_else(|| no_such("line"))?);
        let (None, Origin::File(input)) = (&*held, &self.origins[number]) else { return Ok(held.clone()) };
        let file = {
            let entry = &lock(&self.state).entries[number];
            entry.error.clone().map_or(Ok(entry.file), Err)?
        };
        let survey = self.survey();
        let line = Arc::new(match file {
            Some(file) => OpenLine::new(survey.line(file, &())?, &survey.files[file].overview, true),
            None => {
                let (line, overview) = survey.beginning(input, BEGINNING)?;
                self.find_grid(&overview);
                OpenLine::new(Arc::new(line), &overview, false)
            }
        });
        *held = Some(Arc::clone(&line));
        drop((held, survey));
        let oldest = {
            let mut opened = lock(&self.opened);
            opened.retain(|other| *other != number);
            opened.push_back(number);
            if opened.len() > OPEN_FILES { opened.pop_front() } else { None }
        };
        oldest.map(|oldest| self.hold(oldest, None));
        Ok(Some(line))
    }

    /// As [`Self::line`], for a request that needs pings.
    pub fn line_with_pings(&self, number: usize) -> Result<Arc<OpenLine>> {
        self.line(number)?.ok_or_else(|| no_such("ping"))
    }

    /// The lines that may hold a ping from the file `name` at `time`: those of that name, and then those of
    /// that time, such as a renamed file or the recording of a live source.
    pub fn lines_with(&self, name: &str, time: &str) -> Vec<usize> {
        let state = lock(&self.state);
        let (named, others): (Vec<_>, Vec<_>) =
            (0..self.origins.len()).partition(|&number| self.origins[number].name() == name);
        let covers = |number: &usize| {
            let summary = state.entries[*number].overview.as_ref().map(|overview| &overview.summary);
            let span = summary.and_then(|summary| summary.start.as_deref().zip(summary.end.as_deref()));
            span.is_some_and(|(start, end)| (start..=end).contains(&time))
        };
        named.into_iter().chain(others.into_iter().filter(covers)).collect()
    }

    /// The state for the page, with those lines that have changed since the revision `since`.
    pub fn describe(&self, since: u64) -> Value {
        let layers: Vec<_> = self.rasters().iter().flat_map(|rasters| rasters.describe()).collect();
        let state = lock(&self.state);
        let changed = state.entries.iter().enumerate().filter(|(_, entry)| entry.revision > since);
        let lines = changed.map(|(number, entry)| {
            let origin = &self.origins[number];
            let overview = entry.overview.as_ref();
            json!({
                "number": number,
                "name": origin.name(),
                "live": matches!(origin, Origin::Live(_)),
                "edition": entry.edition,
                "pings": overview.map(|overview| overview.summary.pings),
                "data": overview.map(|overview| &overview.summary.data),
                "error": entry.error.as_ref().map(Error::cause),
                "news": entry.news,
                "settings": entry.settings,
                "track": overview.zip(state.grid.as_ref()).map(|(overview, grid)| grid.track(overview)),
            })
        });
        let (stage, total) = lock(&self.progress.stage).clone();
        let is_due = state.is_behind() || state.awaited_raw_gain().is_some();
        let stage = if stage.is_empty() && is_due && state.is_read { "Updating".into() } else { stage };
        let warnings = work::merged(state.warnings.clone(), state.map_warnings.clone());
        let problems = state.problems.iter().chain(&state.map_problems).chain(&state.unfollowed);
        let problems = problems.chain(self.chart.as_ref().and_then(Chart::problem));
        json!({
            "run": self.started,
            "revision": state.revision,
            "stage": stage,
            "done": (self.progress.done.load(Ordering::Relaxed) as f64 / total.max(1) as f64).min(1.0),
            "grid": state.grid.as_ref().map(|grid| grid.describe()),
            "lines": lines.collect::<Vec<_>>(),
            "layers": layers,
            "mapped": state.is_mapped,
            "contacts": state.contacts_edition,
            "chart": self.chart.is_some(),
            "warnings": warnings.iter().map(Warning::to_string).collect::<Vec<_>>(),
            "problems": problems.collect::<Vec<_>>(),
        })
    }
}
