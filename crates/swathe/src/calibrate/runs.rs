//! Chooses the straight runs of side-scan that overlap most, and reads them for matching.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use rayon::prelude::*;
use swathe_process::geodesy::{Place, Tangent, wrap};
use swathe_process::sidescan::{Layback, Run};
use swathe_process::statistics::median;

use crate::index::Content;
use crate::survey::{Line, Survey};
use crate::{Monitor, Outcome, Result};

/// The track of the sonar is looked at every so many pings.
const STRIDE: usize = 16;
/// A swath has this many cells on each side.
const SIDE_CELLS: usize = 100;
/// Runs are taken within this many ranges of the middle of the overlap, and from at least this far, m.
const WINDOW: f64 = 4.0;
const LEAST_WINDOW: f64 = 150.0;
/// At most this many are matched.
const MOST_RUNS: usize = 6;
/// A run ends where it has turned by this much, rad.
const BEND: f64 = 0.7;

/// Where the sonar was at one ping.
#[derive(Clone, Copy)]
struct Waypoint {
    ping: usize,
    place: Place,
    heading: f64,
}

/// How the side-scan of one file is placed now.
pub(super) struct Tow {
    pub file: usize,
    /// Its usual layback, and the most by which another differs from that, m.
    pub layback: f64,
    pub layback_spread: f64,
    /// Its positions are already those of the sonar.
    pub is_at_sonar: bool,
    /// How far the tow point is ahead of the vessel's reference point, m.
    pub tow_point: f64,
    /// In degrees.
    pub heading_offset: f64,
    waypoints: Vec<Waypoint>,
}

impl Tow {
    fn of(line: &Line, file: usize) -> Option<Self> {
        let pings =
            line.index.pings.iter().enumerate().filter(|(_, ping)| ping.content.has(Content::SIDE_SCAN));
        let placed = pings
            .step_by(STRIDE)
            .filter_map(|(at, ping)| Some((at, line.side_scan_placement(at, ping.time).ok()?)));
        let placed: Vec<_> = placed.collect();
        let laybacks = || placed.iter().map(|(_, placement)| placement.layback);
        let layback = median(laybacks())?;
        let waypoints = placed.iter().map(|(ping, at)| Waypoint {
            ping: *ping,
            place: at.tangent.origin(),
            heading: at.heading,
        });
        Some(Self {
            file,
            layback,
            layback_spread: laybacks().map(|own| (own - layback).abs()).fold(0.0, f64::max),
            is_at_sonar: placed.iter().all(|(_, placement)| placement.layback_source == Layback::Needless),
            tow_point: line.installation(0).tow_point.map_or(0.0, |[forward, ..]| forward),
            heading_offset: line.options().heading_offset.unwrap_or(0.0),
            waypoints: waypoints.collect(),
        })
    }

    /// Of every file with side-scan that can be placed. Why another cannot goes into `outcome`.
    pub fn all(survey: &Survey, outcome: &mut Outcome, monitor: &dyn Monitor) -> Result<Vec<Self>> {
        let mut tows = Vec::new();
        for file in (0..survey.files.len())
            .filter(|file| survey.files[*file].overview.content.has(Content::SIDE_SCAN))
        {
            let line = survey.line(file, monitor).and_then(|line| line.require_positions().map(|()| line));
            if let Some(line) = outcome.attempt(line)? {
                outcome.warn([line.reading_warnings(), line.navigation_warnings()].concat());
                tows.extend(Self::of(&line, file));
            }
        }
        Ok(tows)
    }
}

/// The plane at the place that most lines pass within about a `range`; of several, that nearest to `centre`.
fn busiest(tows: &[Tow], centre: Place, range: f64) -> Option<Tangent> {
    let plane = Tangent::new(centre);
    let mut squares = BTreeMap::<[i64; 2], BTreeSet<(usize, i64)>>::new();
    for tow in tows {
        for waypoint in &tow.waypoints {
            let square = plane.offset(waypoint.place).map(|metres| (metres / range).round() as i64);
            let direction = (wrap(waypoint.heading - tow.waypoints[0].heading) / FRAC_PI_2).round() as i64;
            squares.entry(square).or_default().insert((tow.file, direction.rem_euclid(4)));
        }
    }
    let lines = |[north, east]: [i64; 2]| {
        let around = (0..9).filter_map(|at| squares.get(&[north + at / 3 - 1, east + at % 3 - 1]));
        around.flatten().collect::<BTreeSet<_>>().len()
    };
    let best = squares.keys().max_by_key(|square| (lines(**square), -square[0].abs() - square[1].abs()))?;
    Some(Tangent::new(plane.place(best[0] as f64 * range, best[1] as f64 * range)))
}

/// The pings of one straight run.
struct Stretch {
    file: usize,
    pings: Range<usize>,
    /// How near it comes to the middle of the overlap, m.
    nearest: f64,
}

/// The straight runs near the origin of `plane` that are at least a `range` long.
fn stretches(tow: &Tow, plane: &Tangent, range: f64) -> Vec<Stretch> {
    let apart = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]);
    let at = |waypoint: &Waypoint| plane.offset(waypoint.place);
    let from_middle = |waypoint: &Waypoint| apart(at(waypoint), [0.0; 2]);
    let mut found = Vec::new();
    let mut rest = &tow.waypoints[..];
    while let Some(first) = rest.first() {
        let goes_on = |pair: &&[Waypoint]| {
            pair.iter().all(|waypoint| from_middle(waypoint) <= (WINDOW * range).max(LEAST_WINDOW))
                && wrap(pair[1].heading - first.heading).abs() <= BEND
                && apart(at(&pair[0]), at(&pair[1])) <= range
        };
        let (run, later) = rest.split_at(1 + rest.windows(2).take_while(goes_on).count());
        let last = &run[run.len() - 1];
        if apart(at(first), at(last)) >= range {
            let nearest = run.iter().map(from_middle).fold(f64::MAX, f64::min);
            found.push(Stretch { file: tow.file, pings: first.ping..last.ping + 1, nearest });
        }
        rest = later;
    }
    found
}

/// The band of `line` that is nearest to a frequency.
fn band_near(line: &Line, kilohertz: Option<u32>) -> Option<u8> {
    let bands = line.side_scan_bands().into_iter();
    bands
        .min_by_key(|band| band.kilohertz.unwrap_or(0).abs_diff(kilohertz.unwrap_or(0)))
        .map(|band| band.band)
}

/// The runs that are to be matched, in the frequency of the first band of the first file.
pub(super) fn gather(survey: &Survey, tows: &[Tow], monitor: &dyn Monitor) -> Result<Vec<Run>> {
    let Some(tow) = tows.first() else { return Ok(Vec::new()) };
    let line = survey.line(tow.file, monitor)?;
    let kilohertz = line.side_scan_bands().first().and_then(|band| band.kilohertz);
    let middle = tow.waypoints[tow.waypoints.len() / 2];
    let mut ranges = Vec::new();
    line.side_scan(middle.ping..middle.ping + STRIDE, band_near(&line, kilohertz), |row| {
        ranges.extend(row.echoes.iter().filter(|echo| !echo.rejected).map(|echo| echo.range()));
        Ok(())
    })?;
    let Some(range) = median(ranges) else { return Ok(Vec::new()) };
    let Some(plane) = busiest(tows, survey.centre().unwrap_or(middle.place), range) else {
        return Ok(Vec::new());
    };

    let mut chosen: Vec<_> = tows.iter().flat_map(|tow| stretches(tow, &plane, range)).collect();
    chosen.sort_by(|a, b| a.nearest.total_cmp(&b.nearest));
    chosen.truncate(MOST_RUNS);
    monitor.begin("Sampling", chosen.len() as u64);
    let read = |Stretch { file, pings, .. }: Stretch| {
        let line = survey.line(file, monitor)?;
        let mut run = Run::new(plane, range / SIDE_CELLS as f64, SIDE_CELLS);
        line.side_scan(pings, band_near(&line, kilohertz), |row| {
            run.add(row, range);
            Ok(())
        })?;
        monitor.step(1).map(|()| run)
    };
    let mut runs = chosen.into_par_iter().map(read).collect::<Result<Vec<_>>>()?;
    runs.retain(|run| run.length() >= range / 2.0);
    Ok(runs)
}
