//! What goes on behind the page: reading the files, mapping them, and following the user's changes.

use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, PoisonError};
use std::time::{Duration, Instant};

use swathe::engine::{Content, Layers, Plan, Threads, make_grids};
use swathe::{Error, ErrorKind, Monitor, Outcome, Result, Warning};

use crate::map::{Grid, Rasters, RawGain};
use crate::session::{Origin, Session};
use crate::{contacts, editing, lock, mending, saving};

/// The map is brought up to date this often, unless that would take more than a fifth of the time.
const MAP_PACE: Duration = Duration::from_millis(800);
/// The user's files are looked at this often.
const WATCH_PACE: Duration = Duration::from_millis(100);

/// Reads every file, maps them, and keeps the map up with the user's changes until the viewer ends. It has threads
/// of its own, so that requests do not wait behind it.
pub(crate) fn read_and_map(session: &Session) {
    let threads = session.editor.options().processing.jobs.unwrap_or(0);
    match rayon::ThreadPoolBuilder::new().num_threads(threads).build() {
        Ok(pool) => pool.install(|| {
            read(session);
            session.change(|state| state.is_read = true);
            follow_changes(session);
        }),
        Err(error) => {
            let error = Error::new(ErrorKind::Io, format!("cannot start threads: {error}"));
            session.change(|state| state.problems.push(error.to_string()));
            session.progress.begin("", 0);
        }
    }
}

fn follow_changes(session: &Session) {
    let mut contacts_seen = None;
    let place_contacts = || {
        // What is wrong with the file, the page learns when it asks for them.
        let _ = contacts::current(session);
        session.change(|state| state.contacts_edition += 1);
        saving::stamp(session.contacts.path())
    };
    while !session.progress.is_cancelled() {
        if session.editor.is_behind() {
            let failure = editing::catch_up(session).err();
            session.state().unfollowed = failure.map(|error| format!("a change was not applied: {error}"));
        }
        let work = {
            let state = &mut *session.state();
            state.is_behind().then(|| {
                session.progress.begin("Updating", 0);
                (std::mem::take(&mut state.remap), std::mem::take(&mut state.mends))
            })
        };
        let raw_gain = session.state().awaited_raw_gain();
        if let Some((remap, mends)) = work {
            place_contacts();
            let survey = session.survey_to_map();
            let can_mend = |rasters: &Arc<Rasters>| !remap && mending::is_enough(&survey, rasters, &mends);
            let done = match session.finished_rasters().filter(can_mend) {
                Some(rasters) => mending::mend(session, &survey, &rasters, &mends),
                None => map(session),
            };
            session.change(|state| {
                state.map_problems.extend(done.err().map(|error| format!("no map: {error}")))
            });
            contacts_seen = place_contacts();
            session.progress.begin("", 0);
        } else if let Some(rasters) = raw_gain {
            let failure = map_raw_gain(session, &rasters).err();
            session.change(|state| {
                state.map_problems.extend(failure.map(|error| format!("no mosaic with raw gain: {error}")))
            });
            session.progress.begin("", 0);
        } else if saving::stamp(session.contacts.path()) != contacts_seen {
            contacts_seen = place_contacts();
        }
        std::thread::sleep(WATCH_PACE);
    }
}

/// Makes the mosaics of `rasters` whose gain is as it was recorded.
fn map_raw_gain(session: &Session, rasters: &Rasters) -> Result<()> {
    let survey = session.survey_to_map();
    let mut files: Vec<_> = lock(&rasters.files).iter().map(|mapped| mapped.file).collect();
    let overview = |file: usize| &survey.files[file].overview;
    files.retain(|&file| overview(file).content.has(Content::SIDE_SCAN) && !overview(file).is_duplicate);
    session.progress.begin("Mapping raw gain", files.iter().map(|&file| overview(file).summary.bytes).sum());
    rasters.raw_gain.set_made();
    std::thread::scope(|scope| {
        let (_mapping, ended) = channel::<()>();
        scope.spawn(move || keep_fresh(rasters, &ended));
        let add = |&file: &usize| rasters.raw_gain.layers.add(&survey, file, &session.progress).map(drop);
        files.iter().try_for_each(add)
    })?;
    Ok(rasters.refresh()?)
}

/// Makes the layers of coverage, and shows all that is new.
pub(crate) fn cover(session: &Session, rasters: &Rasters) -> Result<()> {
    rasters.layers.cover(
        &rasters.coverage,
        &lock(&rasters.files),
        &std::env::temp_dir(),
        &session.progress,
    )?;
    Ok(rasters.refresh()?)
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
        Ok(warnings) => state.warnings = merged(std::mem::take(&mut state.warnings), warnings),
        Err(error) => state.problems.push(error.to_string()),
    });
    unplaced.into_iter().for_each(|(number, place)| release(number, Some(place)));
}

fn map(session: &Session) -> Result<()> {
    let options = &session.editor.options();
    let survey = &session.survey_to_map();
    session.change(|state| state.is_mapped = false);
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
            layers.note_extents();
            let raw_gain = RawGain::new(survey, plan)?;
            raw_gain.layers.note_extents();
            let rasters =
                Arc::new(Rasters::new(Arc::clone(layers), raw_gain, survey.vertical_reference(), None));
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
    let warnings = warnings.filter(|warning| is_mappable(warning.files.first().map(String::as_str)));
    session.change(|state| {
        state.map_problems = failures.map(|error| format!("not mapped: {error}")).collect();
        state.map_warnings = warnings.collect();
    });
    let rasters = rasters?.map(|gridded| {
        *lock(&gridded.prepared.files) = gridded.files;
        gridded.prepared
    });
    rasters.as_ref().map(|rasters| cover(session, rasters)).transpose()?;
    session.change(|state| {
        state.rasters = rasters;
        state.is_mapped = true;
    });
    Ok(())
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

/// `earlier` and `later`, with those that say the same of several files made one.
pub(crate) fn merged(earlier: Vec<Warning>, later: Vec<Warning>) -> Vec<Warning> {
    let mut all = Outcome::default();
    all.warnings = earlier;
    all.warn(later);
    all.warnings
}
