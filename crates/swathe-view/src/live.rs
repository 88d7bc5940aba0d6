//! Following a live source, and mapping it as it goes.

use std::sync::Arc;
use std::time::{Duration, Instant};

use swathe::engine::{FileSample, Layers, Line, Plan, Survey};
use swathe::live::Follower;
use swathe::{Monitor, Outcome, Result};

use crate::map::{Rasters, RawGain};
use crate::session::Session;
use crate::waterfall::OpenLine;

/// A live line and its map are brought up to date this often, unless that would take more than a fifth of the time.
const LIVE_PACE: Duration = Duration::from_millis(200);
const MAP_PACE: Duration = Duration::from_millis(500);
/// A live line begins again when it has taken this much of the temporary folder, bytes.
const MOST_LIVE: u64 = 2 << 30;
/// The newest pings wait for the fixes and the neighbours that come after them: this many, and for this long, s.
const WAITING_PINGS: usize = 24;
const WAITING_TIME: f64 = 2.0;
/// The map is planned and made again each time the line has grown fourfold, until its plan rests on this many pings.
const WELL_PLANNED: usize = 500;

/// Keeps the line at `number` up with its live source.
pub(crate) fn follow(session: &Session, number: usize, follower: Follower) {
    if let Err(error) = keep_up(session, number, follower) {
        session.change(|state| state.entry(number).error = Some(error));
    }
    session.change(|state| state.entry(number).has_ended = true);
}

fn keep_up(session: &Session, number: usize, mut follower: Follower) -> Result<()> {
    let mut pause = LIVE_PACE;
    let mut lost = 0;
    let mut earlier = None::<Arc<OpenLine>>;
    // The survey of the files is locked while one is added, and a live source cannot wait.
    let survey = Survey::from_overviews(Vec::new(), &session.editor.options().processing)?;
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

/// The map of one live line.
#[derive(Default)]
struct LiveMap {
    rasters: Option<Arc<Rasters>>,
    /// How many pings the line had when the map was planned, and how many of them are in the map.
    planned: usize,
    mapped: usize,
    /// How many are in the mosaics with raw gain, which wait until the page asks for them.
    mapped_raw: usize,
    /// The time of the line's first ping, which changes when it begins again.
    start: Option<swathe::model::Time>,
}

impl LiveMap {
    /// Empty layers that suit the line so far, on the page's grid; none while it has no position.
    fn plan(session: &Session, number: usize, line: &Arc<Line>) -> Result<Option<Rasters>> {
        let Some(grid) = session.grid().filter(|_| line.require_positions().is_ok()) else { return Ok(None) };
        let mut options = session.editor.options();
        options.crs = format!("EPSG:{}", grid.projection.epsg()).parse().ok();
        // What compares lines must wait for all of them.
        options.surface = Default::default();
        options.clean_across_lines = false;
        let survey = Survey::of_line(Arc::clone(line));
        let sample = FileSample::at(&survey, 0, &options, &());
        let Some(plan) = Plan::new(&survey, vec![sample], &options, &mut Outcome::default())? else {
            return Ok(None);
        };
        let layers = Layers::new(&survey, &plan, &options, &std::env::temp_dir())?;
        let raw_gain = RawGain::new(&survey, &plan)?;
        Ok(Some(Rasters::new(Arc::new(layers), raw_gain, survey.vertical_reference(), Some(number))))
    }

    fn grow(&mut self, session: &Session, number: usize, line: &Arc<Line>, has_ended: bool) -> Result<()> {
        let pings = &line.index.pings;
        let (Some(first), Some(last)) = (pings.first(), pings.last()) else { return Ok(()) };
        if self.start.replace(first.time) != Some(first.time) {
            self.mapped = 0;
            self.mapped_raw = 0;
        }
        let waiting = pings.iter().rev().take_while(|ping| last.time.since(ping.time).abs() < WAITING_TIME);
        let waiting = if has_ended { 0 } else { waiting.count().max(WAITING_PINGS) };
        let ready = pings.len().saturating_sub(waiting);
        if ready <= self.mapped {
            return Ok(());
        }
        if self.planned < WELL_PLANNED
            && pings.len() >= 4 * self.planned
            && let Some(rasters) = Self::plan(session, number, line)?
        {
            *self = Self {
                rasters: Some(Arc::new(rasters)),
                planned: pings.len(),
                start: self.start,
                ..Self::default()
            };
        }
        let Some(rasters) = &self.rasters else { return Ok(()) };
        rasters.layers.add_pings(line, 0, self.mapped..ready, &session.progress)?;
        self.mapped = ready;
        rasters.refresh()?;
        session.change(|state| state.live_rasters.insert(number, Arc::clone(rasters)));
        Ok(())
    }

    /// Brings the mosaics with raw gain up with the others, if they are wanted.
    fn grow_raw_gain(&mut self, session: &Session, line: &Line) -> Result<()> {
        let is_due = |rasters: &&Arc<Rasters>| rasters.raw_gain.is_wanted() && self.mapped_raw < self.mapped;
        let Some(rasters) = self.rasters.as_ref().filter(is_due) else { return Ok(()) };
        rasters.raw_gain.layers.add_pings(line, 0, self.mapped_raw..self.mapped, &session.progress)?;
        self.mapped_raw = self.mapped;
        Ok(rasters.refresh()?)
    }
}

/// Maps the live line at `number`. It has a thread of its own, since the source cannot wait.
pub(crate) fn map(session: &Session, number: usize) {
    let mut map = LiveMap::default();
    while !session.progress.is_cancelled() {
        let began = Instant::now();
        let has_ended = session.state().entries[number].has_ended;
        let grown = session.line(number).and_then(|open| match open {
            Some(open) => {
                map.grow(session, number, &open.line, has_ended)?;
                map.grow_raw_gain(session, &open.line)
            }
            None => Ok(()),
        });
        if let Err(error) = grown {
            return session.change(|state| state.problems.push(format!("no live map: {error}")));
        }
        std::thread::sleep(MAP_PACE.max(began.elapsed()));
    }
}
