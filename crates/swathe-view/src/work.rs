//! What goes on behind the page: reading the files, mapping them, and following live sources.

use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, PoisonError};
use std::time::{Duration, Instant};

use swathe::engine::{Content, Layers, Plan, Threads, make_grids};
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
    let compared =
        session.survey.write().unwrap_or_else(PoisonError::into_inner).compare_files(&session.progress);
    session.change(|state| match compared {
        Ok(warnings) => warn(state, warnings),
        Err(error) => state.problems.push(error.to_string()),
    });
    unplaced.into_iter().for_each(|(number, place)| release(number, Some(place)));
}

fn map(session: &Session) -> Result<()> {
    let (survey, options) = (&*session.survey(), &session.options);
    let mut outcome = Outcome::default();
    let mut workers = Threads { options, monitor: &session.progress };
    let rasters = std::thread::scope(|scope| {
        let (_mapping, ended) = channel::<()>();
        let show = |plan: &Plan, layers: &Arc<Layers>| {
            let projection = plan.projection(survey)?;
            if session.grid().is_none_or(|grid| !grid.is_like(&projection)) {
                let grid = Grid::new(projection, survey.centre());
                session.change(|state| state.set_grid(grid));
            }
            let rasters = Arc::new(Rasters::new(Arc::clone(layers), survey.vertical_reference()));
            session.change(|state| state.rasters = Some(Arc::clone(&rasters)));
            let shown = Arc::clone(&rasters);
            scope.spawn(move || keep_fresh(&shown, &ended));
            Ok(rasters)
        };
        make_grids(
            survey,
            options,
            &std::env::temp_dir(),
            &mut workers,
            &mut outcome,
            &session.progress,
            show,
        )
    });
    // That a profiler's line cannot be mapped is no news.
    let is_mappable = |path: Option<&str>| {
        let named = survey.files.iter().find(|file| Some(&*file.overview.summary.path) == path);
        named.is_none_or(|file| file.overview.content.has(Content::MAPPABLE))
    };
    let failures = outcome.failures.iter().filter(|failure| is_mappable(failure.file()));
    let warnings = outcome.warnings.into_iter();
    session.change(|state| {
        state.problems.extend(failures.map(|error| format!("not mapped: {error}")));
        warn(state, warnings.filter(|warning| is_mappable(warning.files.first().map(String::as_str))));
    });
    rasters?.map_or(Ok(()), |gridded| Ok(gridded.prepared.refresh()?))
}

/// Shows the map as it grows, until the channel closes.
fn keep_fresh(rasters: &Rasters, ended: &Receiver<()>) {
    let mut pause = MAP_PACE;
    while ended.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
        let began = Instant::now();
        // A fault of the disk comes again in the last refresh, and is reported there.
        let _ = rasters.refresh();
        pause = MAP_PACE.max(4 * began.elapsed());
    }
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
