//! What goes on behind the page: reading the files, mapping them, and following live sources.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, PoisonError};
use std::time::{Duration, Instant};

use swathe::engine::{Content, FileSample, Layers, Plan};
use swathe::live::Follower;
use swathe::{Error, ErrorKind, Monitor, Outcome, Result, Warning};

use crate::map::{Grid, Rasters};
use crate::session::{Origin, Session, State};
use crate::waterfall::OpenLine;

/// The map and a live line are brought up to date this often, unless that would take more than a fifth of the time.
const MAP_PACE: Duration = Duration::from_millis(800);
const LIVE_PACE: Duration = Duration::from_millis(200);
/// A live line begins again when it has taken this much of the temporary folder, bytes.
const MOST_LIVE: u64 = 2 << 30;

/// Reads every file and then maps them, on threads of its own so that requests do not wait behind it.
pub(crate) fn read_and_map(session: &Session) {
    let threads = session.options.processing.jobs.unwrap_or(0);
    let done = match rayon::ThreadPoolBuilder::new().num_threads(threads).build() {
        Ok(pool) => pool.install(|| {
            read(session);
            map(session)
        }),
        Err(error) => Err(Error::new(ErrorKind::Io, format!("cannot start threads: {error}"))),
    };
    session.change(|state| state.problems.extend(done.err().map(|error| format!("no map: {error}"))));
    session.progress.begin("", 0);
}

fn read(session: &Session) {
    let files = session.origins.iter().enumerate().filter_map(|(number, origin)| match origin {
        Origin::File(input) => Some((number, input)),
        Origin::Live(_) => None,
    });
    let sizes = files.clone().filter_map(|(_, input)| input.path().metadata().ok()).map(|found| found.len());
    session.progress.begin("Reading", sizes.sum());
    let release = |number: usize, file: Option<usize>| {
        session.change(|state| state.entry(number).file = file);
        session.hold(number, None);
        session.change(|state| state.entry(number).edition += 1);
    };
    // A file without positions may take them from one that is yet to be read.
    let mut unplaced = Vec::new();
    for (number, input) in files.take_while(|_| !session.progress.is_cancelled()) {
        let read = session.survey().read(input, &session.progress);
        match read {
            Ok(file) => {
                let overview = file.overview.clone();
                let place = {
                    let mut survey = session.survey.write().unwrap_or_else(PoisonError::into_inner);
                    survey.files.push(file);
                    survey.files.len() - 1
                };
                session.find_grid(&overview);
                let placed = !overview.track.is_empty();
                session.change(|state| state.entry(number).overview = Some(overview));
                if placed { release(number, Some(place)) } else { unplaced.push((number, place)) }
            }
            Err(error) => {
                session.change(|state| state.entry(number).error = Some(error));
                release(number, None);
            }
        }
    }
    unplaced.into_iter().for_each(|(number, place)| release(number, Some(place)));
}

fn map(session: &Session) -> Result<()> {
    let (survey, options, progress) = (&*session.survey(), &session.options, &session.progress);
    let sizes = survey.sizes();
    progress.begin("Sampling", sizes.iter().sum());
    let looks = (0..sizes.len()).map(|file| FileSample::at(survey, file, options, progress)).collect();
    let mut outcome = Outcome::default();
    let plan = Plan::new(survey, looks, options, &mut outcome)?;
    // That a profiler's line cannot be mapped is no news.
    let mappable = |failure: &&Error| {
        let named = survey.files.iter().find(|file| Some(&*file.overview.summary.path) == failure.file());
        named.is_none_or(|file| file.overview.content.has(Content::SOUNDINGS.and(Content::SIDE_SCAN)))
    };
    session.change(|state| {
        state
            .problems
            .extend(outcome.failures.iter().filter(mappable).map(|error| format!("not mapped: {error}")));
        warn(state, outcome.warnings.into_iter().filter(|warning| warning.code != "nothing-to-map"));
    });
    let Some(plan) = plan else { return Ok(()) };
    let projection = plan.projection()?;
    if session.grid().is_none_or(|grid| !grid.is_like(&projection)) {
        let grid = Grid::new(projection, survey.centre());
        session.change(|state| state.set_grid(grid));
    }
    let layers = Layers::new(&plan, options, &std::env::temp_dir())?;
    let rasters = Arc::new(Rasters::new(layers, survey.vertical_reference()));
    session.change(|state| state.rasters = Some(Arc::clone(&rasters)));
    progress.begin("Mapping", plan.files.iter().map(|&file| sizes[file]).sum());
    std::thread::scope(|scope| {
        let (_mapping, ended) = channel::<()>();
        let rasters = &rasters;
        scope.spawn(move || {
            let mut pause = MAP_PACE;
            while ended.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                let began = Instant::now();
                // A fault of the disk comes again in the last refresh, and is reported there.
                let _ = rasters.refresh();
                pause = MAP_PACE.max(4 * began.elapsed());
            }
        });
        for &file in plan.files.iter().take_while(|_| !progress.is_cancelled()) {
            let mapped = rasters.layers.add(survey, file, progress);
            session.change(|state| match mapped {
                Ok(mapped) => warn(state, mapped.warnings),
                Err(error) => state.problems.push(format!("not mapped: {error}")),
            });
        }
    });
    Ok(rasters.refresh()?)
}

fn warn(state: &mut State, warnings: impl IntoIterator<Item = Warning>) {
    let mut all = Outcome::default();
    all.warnings = std::mem::take(&mut state.warnings);
    all.warn(warnings);
    state.warnings = all.warnings;
}

/// Keeps the line at `number` up with its live source.
pub(crate) fn follow(session: &Session, number: usize, follower: Follower) {
    if let Err(error) = keep_up(session, number, follower) {
        session.change(|state| state.entry(number).error = Some(error));
    }
}

fn keep_up(session: &Session, number: usize, mut follower: Follower) -> Result<()> {
    let (mut pause, mut lost, mut earlier) = (LIVE_PACE, 0, None::<Arc<OpenLine>>);
    // The survey of the files is locked while one is added, and a live source cannot wait.
    let survey = swathe::engine::Survey::from_overviews(Vec::new(), &session.options.processing)?;
    let tell = |news: String| session.change(|state| state.entry(number).news = Some(news));
    while !session.progress.is_cancelled() {
        let progress = follower.wait(&survey, Instant::now() + pause)?;
        let began = Instant::now();
        lost += progress.lost;
        if progress.lost > 0 {
            tell(format!("records lost: {lost}"));
        }
        progress.news.map(tell);
        if progress.records > 0
            && let Some((line, overview)) = follower.line(&survey)?
        {
            let mut line = OpenLine::new(Arc::new(line), &overview, true);
            let had_grid = session.grid().is_some();
            session.find_grid(&overview);
            let same = earlier.is_some_and(|earlier| line.continue_from(&earlier));
            earlier = Some(Arc::new(line));
            session.hold(number, earlier.clone());
            let renewed = !same || had_grid != session.grid().is_some();
            session.change(|state| {
                let entry = state.entry(number);
                (entry.overview, entry.edition) = (Some(overview), entry.edition + u64::from(renewed));
            });
        }
        if progress.ended {
            tell("the stream has ended".into());
            break;
        }
        if follower.bytes() > MOST_LIVE {
            follower.forget();
            earlier = None;
        }
        pause = LIVE_PACE.max(4 * began.elapsed());
    }
    Ok(())
}
