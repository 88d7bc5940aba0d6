//! One file's side-scan, laid into the mosaics.

use std::collections::BTreeMap;
use std::ops::Range;

use rayon::prelude::*;
use swathe_process::crs::Projection;
use swathe_process::geodesy::wrap;
use swathe_process::sidescan::{Brush, Footprints, Gain, MosaicCell, Overlap, Painter, REACH, Row, Stroke};
use swathe_process::tiles::Tiles;

use super::drape::Drape;
use super::{Route, SideScanPlan};
use crate::map::extents::PingExtents;
use crate::monitor::counted;
use crate::survey::{Line, SideScanCounts};
use crate::{Monitor, OverlapChoice, Result, Warning, findings};

/// A range of more than this many times the usual one in its file is wild.
const WIDEST: f64 = 12.0;
/// The weight of a file fades over this many pings at its ends.
const FADE: usize = 24;
/// One thread takes this many parts of a file at a time.
const PARTS: usize = 3;
/// The rate of turn is measured over this long before and after a ping, which evens out a towfish's yaw, s.
const TURN_REACH: f64 = 4.0;
/// A row paints nothing further than this beyond its range, in reaching for its neighbours, m.
const OVERREACH: f64 = 10.0;
/// The low bits of a line's rank hold the number of its file, and those above its priority.
const FILE_BITS: u32 = 22;

/// What became of some pings.
#[derive(Default)]
pub(super) struct Painted {
    counts: SideScanCounts,
    /// The rows that were left out: where the projection does not reach, far wider than the rest, and in turns.
    beyond: u64,
    wide: u64,
    turning: u64,
    /// The rows that were to be draped, and had no bathymetry.
    level: u64,
    /// What each head covers in each mosaic.
    pub footprints: BTreeMap<(usize, u32), Footprints>,
}

impl Painted {
    fn then(mut self, later: Self) -> Self {
        self.counts.merge(&later.counts);
        self.beyond += later.beyond;
        self.wide += later.wide;
        self.turning += later.turning;
        self.level += later.level;
        for (sonar, footprints) in later.footprints {
            self.footprints.entry(sonar).or_default().append(footprints);
        }
        self
    }
}

/// The painting of one file.
pub(super) struct Painting<'a> {
    line: &'a Line,
    number: usize,
    plan: &'a SideScanPlan,
    projection: &'a Projection,
    routes: Vec<(&'a Route, Gain)>,
    drape: Option<Drape<'a>>,
    /// Is told where each ping lies.
    pub extents: Option<&'a PingExtents>,
}

impl<'a> Painting<'a> {
    /// For the file at `number`.
    pub fn new(
        line: &'a Line,
        number: usize,
        plan: &'a SideScanPlan,
        projection: &'a Projection,
    ) -> Result<Self> {
        let routes = plan.routes.get(&number).into_iter().flatten();
        let routes = routes.filter_map(|route| Some((route, plan.gain(number, route.band)?))).collect();
        let drape = Drape::new(line.options(), &plan.terrain)?;
        Ok(Self { line, number, plan, projection, routes, drape, extents: None })
    }

    /// Paints the whole file into `mosaics`.
    pub fn run(&self, mosaics: &[Tiles<MosaicCell>], monitor: &dyn Monitor) -> Result<Painted> {
        let index = &self.line.index;
        // Each cut is moved on, so that the pings before it can be decoded from the same place in the file.
        let count = index.pings.len();
        let inner =
            index.parts().into_iter().step_by(PARTS).skip(1).map(|part| count.min(part.start + 2 * REACH));
        let cuts: Vec<_> = [0].into_iter().chain(inner).chain([count]).collect();
        let painted = cuts.par_windows(2).with_max_len(1).map(|cut| {
            let painted = self.paint(mosaics, cut[0]..cut[1], monitor)?;
            monitor.step(index.weight(&(cut[0]..cut[1]))).map(|()| painted)
        });
        painted.try_reduce(Painted::default, |earlier, later| Ok(earlier.then(later)))
    }

    /// The warnings about what was `painted`.
    pub fn warnings(&self, painted: &Painted) -> Vec<Warning> {
        let pings = |count: u64| (count > 0).then(|| counted(count, "side-scan ping"));
        let own = [
            pings(painted.beyond).map(|pings| findings::beyond_projection(pings, self.projection.epsg())),
            pings(painted.wide).map(|pings| findings::too_wide(pings, WIDEST)),
            pings(painted.turning).map(findings::turns_left_out),
            pings(painted.level).map(findings::not_draped),
            self.drape
                .as_ref()
                .filter(|drape| drape.has_guessed_depths())
                .map(|_| findings::drape_taken_as_depths()),
        ];
        let mut warnings = self.line.side_scan_warnings(&painted.counts);
        warnings.extend(self.line.own(own.into_iter().flatten()));
        warnings
    }

    fn brush(&self, route: &Route) -> Brush {
        let options = self.line.options();
        Brush {
            cell: self.plan.mosaics[route.mosaic].cell,
            near: options.near_range.unwrap_or(0.0),
            far: options.far_range.unwrap_or(f64::INFINITY),
            overlap: match options.overlap {
                OverlapChoice::Blend => Overlap::Blend,
                OverlapChoice::Best => Overlap::Best,
                OverlapChoice::Order => Overlap::Order,
                OverlapChoice::Brightest => Overlap::Brightest,
            },
            rank: options.priority.filter(|_| options.overlap == OverlapChoice::Order).unwrap_or(0)
                << FILE_BITS
                | self.number as u32,
        }
    }

    /// Whether the sonar turns faster at `row` than the user allows.
    fn is_turning(&self, row: &Row) -> bool {
        let Some(fastest) = self.line.options().max_turn_rate else { return false };
        let heading = |seconds: f64| {
            let placement = self.line.side_scan_placement(row.index, row.time.after(seconds));
            placement.ok().map(|placement| (seconds, placement.heading))
        };
        // At the ends of a line it is measured on one side.
        let [before, after] =
            [-TURN_REACH, TURN_REACH].map(|seconds| heading(seconds).or_else(|| heading(0.0)));
        before
            .zip(after)
            .is_some_and(|(from, to)| wrap(to.1 - from.1).abs().to_degrees() > fastest * (to.0 - from.0))
    }

    /// Paints some of its pings.
    pub fn paint(
        &self,
        mosaics: &[Tiles<MosaicCell>],
        pings: Range<usize>,
        monitor: &dyn Monitor,
    ) -> Result<Painted> {
        let mut painters = BTreeMap::new();
        let mut painted = Painted::default();
        let mut seabed = self.drape.as_ref().map(Drape::reader);
        painted.counts = self.line.side_scan_after(REACH, pings.clone(), None, |row| {
            let route = self.routes.iter().find(|(route, _)| route.band == row.band);
            let (Some((route, gain)), Ok(placement)) = (route, &row.placement) else { return Ok(()) };
            let draw = pings.contains(&row.index);
            let widest = WIDEST * route.range as f64 / 1e6;
            if route.range > 0 && row.echoes.iter().any(|echo| !echo.rejected && echo.range() > widest) {
                painted.wide += u64::from(draw);
                return Ok(());
            }
            let Some(local) = self.projection.local(&placement.tangent) else {
                painted.beyond += u64::from(draw);
                return Ok(());
            };
            if self.is_turning(row) {
                painted.turning += u64::from(draw);
                return Ok(());
            }
            let section =
                seabed.as_mut().map(|seabed| seabed.section(row, &placement.tangent, &local)).transpose()?;
            painted.level += u64::from(draw && matches!(section, Some(None)));

            if let Some(extents) = self.extents.filter(|_| draw) {
                let ranges = row.echoes.iter().filter(|echo| !echo.rejected).map(|echo| echo.range());
                let radius = ranges.fold(0.0, f64::max) + OVERREACH;
                extents.add_circle(self.number, row.index, local.project(0.0, 0.0), radius);
            }
            let from_end = (row.index + 1).min(self.line.index.pings.len() - row.index);
            let weight = (from_end.min(FADE) as f32 / FADE as f32).powi(2);
            let stroke =
                Stroke { local: &local, section: section.as_ref().and_then(Option::as_ref), weight, draw };
            let new = || Painter::new(&mosaics[route.mosaic], gain, self.brush(route));
            let footprint = painters.entry((row.id.head, row.band)).or_insert_with(new).add(row, stroke)?;
            if let Some(footprint) = footprint.filter(|_| draw) {
                painted.footprints.entry((route.mosaic, row.id.head)).or_default().push(footprint);
            }
            monitor.step(0)
        })?;
        painters.into_values().try_for_each(Painter::finish)?;
        Ok(painted)
    }
}
