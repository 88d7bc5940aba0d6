//! Side-scan into one mosaic for each frequency.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use swathe_export::cog::{Band, Raster, Reduce, Storage};
use swathe_export::picture;
use swathe_model::make;
use swathe_process::crs::Projection;
use swathe_process::sidescan::{Curves, Gain, Levels, MosaicCell, Painter, REACH};
use swathe_process::statistics::{round_up, weighted_median};
use swathe_process::tiles::Tiles;

use super::raster::Grid;
use super::{MapOptions, Products};
use crate::index::Content;
use crate::monitor::counted;
use crate::survey::{BandSample, Line, SideScanCounts, Survey};
use crate::{Error, Monitor, Normalisation, Result, Warning, findings};

/// The pings that are sampled in a survey: at least this many, and one in this many.
const SAMPLED: (u64, u64) = (1024, 48);
/// And in one file: from this many to this many.
const SAMPLED_IN_FILE: (u64, u64) = (24, 2048);
/// Frequencies within this share of each other are one.
const SAME_FREQUENCY: f64 = 0.03;
/// A mosaic with more cells than this for each sample shows nothing more, and is refused if it is also large.
const FINEST: f64 = 25.0;
/// A range of more than this many times the usual one in its file is wild.
const WIDEST: f64 = 12.0;
/// The weight of a file fades over this many pings at its ends.
const FADE: usize = 24;
/// One thread takes this many parts of a file at a time.
const PARTS: usize = 3;

/// What a sample of one file's side-scan shows.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct SideScanSample {
    format: String,
    pings: u64,
    bands: Vec<BandSample>,
}

impl SideScanSample {
    pub(super) fn at(survey: &Survey, line: &Line) -> Result<Self> {
        let scanned = survey.files.iter().filter(|file| file.overview.content.has(Content::SIDE_SCAN));
        let all = scanned.map(|file| file.overview.summary.pings).sum::<u64>().max(1);
        let pings =
            line.index.pings.iter().filter(|ping| ping.content.has(Content::SIDE_SCAN)).count() as u64;
        let wanted =
            (SAMPLED.0.max(all / SAMPLED.1) * pings / all).clamp(SAMPLED_IN_FILE.0, SAMPLED_IN_FILE.1);
        let bands = line.sample_side_scan(wanted as usize, None)?;
        Ok(Self { format: line.index.format.name().into(), pings, bands })
    }
}

/// One band of one file, on its way into a plan.
struct Member<'a> {
    file: usize,
    look: &'a SideScanSample,
    sample: &'a BandSample,
}

impl Member<'_> {
    /// Its range, the length of a sample, and the distance between beams along the track, m.
    fn sizes(&self) -> [f64; 3] {
        self.sample.sizes.map(|micrometres| micrometres as f64 / 1e6)
    }
}

/// Where one band of one file goes, and with what gain.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Route {
    band: u8,
    mosaic: usize,
    curves: usize,
    levels: Levels,
    /// Its usual range, µm; 0 if the sample did not show one.
    range: u64,
}

/// What is decided once for all the side-scan of a survey.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct SideScanPlan {
    /// The end of the name of each mosaic's file, and the size of its cells in metres.
    mosaics: Vec<(String, f64)>,
    curves: Vec<Curves>,
    /// The bands of each file, by its number.
    routes: BTreeMap<usize, Vec<Route>>,
}

impl SideScanPlan {
    /// From the number of each file and the look at it.
    pub(super) fn new<'a>(
        looks: impl Iterator<Item = (usize, &'a SideScanSample)>,
        options: &MapOptions,
    ) -> Result<Self> {
        let mut members: Vec<_> = looks
            .flat_map(|(file, look)| look.bands.iter().map(move |sample| Member { file, look, sample }))
            .collect();
        let key = |member: &Member<'_>| member.sample.band.kilohertz.ok_or(member.sample.band.band);
        members.sort_by_key(key);
        let mut plan = Self::default();
        for members in members.chunk_by_mut(|a, b| match (key(a), key(b)) {
            (Ok(a), Ok(b)) => f64::from(b - a) <= SAME_FREQUENCY * f64::from(a),
            (a, b) => a == b,
        }) {
            let name = match key(&members[members.len() / 2]) {
                Ok(kilohertz) => format!("{kilohertz}khz"),
                Err(band) => format!("channel{}", u32::from(band) + 1),
            };
            // Files of different formats come from different sonars, each with curves of its own.
            members.sort_by_key(|member| &member.look.format);
            let sonars = members.chunk_by(|a, b| a.look.format == b.look.format).enumerate();
            let samples: Vec<_> =
                sonars.flat_map(|(sonar, all)| all.iter().map(move |m| (sonar, &m.sample.gain))).collect();
            let (curves, levels) =
                Curves::fit(&samples, options.processing.normalise == Normalisation::Lines);
            for ((Member { file, sample, .. }, (sonar, _)), levels) in
                members.iter().zip(&samples).zip(levels)
            {
                let (band, mosaic, curves) =
                    (sample.band.band, plan.mosaics.len(), plan.curves.len() + sonar);
                let route = Route { band, mosaic, curves, levels, range: sample.sizes[0] };
                plan.routes.entry(*file).or_default().push(route);
            }
            plan.curves.extend(curves);
            plan.mosaics.push((name, cell_size(members, options.resolution)?));
        }
        Ok(plan)
    }

    /// The names of the mosaics' files, without an extension.
    pub(super) fn names(&self) -> impl Iterator<Item = String> {
        self.mosaics.iter().map(|(name, _)| format!("sidescan_{name}"))
    }

    /// The gain of one band of the file at `number`.
    pub(super) fn gain(&self, number: usize, band: u8) -> Option<Gain> {
        let route = self.routes.get(&number)?.iter().find(|route| route.band == band)?;
        Some(Gain::new(self.curves.get(route.curves)?, &route.levels))
    }
}

/// The size of cell that was `asked` for unless it is absurd, or else one that suits the data.
fn cell_size(members: &[Member<'_>], asked: Option<f64>) -> Result<f64> {
    // Samples are closer than pings, and a cell between the two keeps most of the detail across the track.
    let suits = members.iter().filter(|member| member.sizes()[0] > 0.0).map(|member| {
        let [range, sample, along] = member.sizes();
        (sample.max(along / 2.5).max(range / 2000.0), member.look.pings as f64)
    });
    let suited = round_up(weighted_median(suits).unwrap_or(1.0).max(0.01));
    let cell = asked.unwrap_or(suited);
    let (mut cells, mut samples) = (0.0, 0.0);
    for member in members {
        let ([range, _, along], sides) = (member.sizes(), 2.0 * member.look.pings as f64);
        cells += sides * range / cell * (along / cell).max(1.0);
        samples += sides * member.sample.band.samples as f64;
    }
    if cell < suited && cells > (FINEST * samples).max(1e8) {
        return Err(Error::usage(format!(
            "--resolution {cell} would make {} of side-scan that has detail of about {suited} m: give {suited}, or leave it out",
            counted(cells as u64, "cell")
        )));
    }
    Ok(cell)
}

/// What became of the pings in a part of a file.
#[derive(Default)]
struct Painted {
    counts: SideScanCounts,
    /// Rows that lie where the projection does not reach, and rows that are far wider than the rest.
    beyond: u64,
    wide: u64,
}

/// The mosaics.
pub(super) struct SideScanLayers {
    plan: SideScanPlan,
    tiles: Vec<Tiles<MosaicCell>>,
}

impl SideScanLayers {
    pub(super) fn new(plan: &SideScanPlan, budget: usize, scratch: &Path) -> Self {
        let tiles = plan.mosaics.iter().map(|_| Tiles::new(budget / plan.mosaics.len(), scratch.into()));
        Self { plan: plan.clone(), tiles: tiles.collect() }
    }

    pub(super) fn mosaics(&self) -> impl Iterator<Item = (String, f64, &Tiles<MosaicCell>)> {
        let named = self.plan.names().zip(&self.plan.mosaics).zip(&self.tiles);
        named.map(|((name, (_, cell)), tiles)| (name, *cell, tiles))
    }

    /// Adds the file at `number`, and gives the warnings about it.
    pub(super) fn add(
        &self,
        line: &Line,
        number: usize,
        projection: &Projection,
        monitor: &dyn Monitor,
    ) -> Result<Vec<Warning>> {
        let routes = self.plan.routes.get(&number).into_iter().flatten();
        let routes: Vec<_> = routes.filter_map(|r| Some((r, self.plan.gain(number, r.band)?))).collect();
        // Each cut is moved on, so that the pings before it can be decoded from the same place in the file.
        let (count, parts) = (line.index.pings.len(), line.index.parts());
        let inner = parts.iter().step_by(PARTS).skip(1).map(|part| count.min(part.start + 2 * REACH));
        let cuts: Vec<_> = [0].into_iter().chain(inner).chain([count]).collect();
        let painted = cuts.par_windows(2).with_max_len(1).map(|cut| {
            let painted = self.paint(line, &routes, projection, cut[0]..cut[1], monitor)?;
            monitor.step(line.index.weight(&(cut[0]..cut[1]))).map(|()| painted)
        });
        let painted = painted.try_reduce(Painted::default, |mut a, b| {
            a.counts.merge(&b.counts);
            Ok(Painted { beyond: a.beyond + b.beyond, wide: a.wide + b.wide, ..a })
        })?;
        let mut warnings = line.side_scan_warnings(&painted.counts);
        let pings = |count| counted(count, "side-scan ping");
        let beyond = (painted.beyond > 0)
            .then(|| findings::beyond_projection(pings(painted.beyond), projection.epsg()));
        let wide = (painted.wide > 0).then(|| findings::too_wide(pings(painted.wide), WIDEST));
        warnings.extend(line.own(beyond.into_iter().chain(wide)));
        Ok(warnings)
    }

    fn paint(
        &self,
        line: &Line,
        routes: &[(&Route, Gain)],
        projection: &Projection,
        pings: Range<usize>,
        monitor: &dyn Monitor,
    ) -> Result<Painted> {
        let (mut painters, mut painted) = (BTreeMap::new(), Painted::default());
        painted.counts = line.side_scan_after(REACH, pings.clone(), None, |row| {
            let route = routes.iter().find(|(route, _)| route.band == row.band);
            let (Some((route, gain)), Ok(placement)) = (route, &row.placement) else { return Ok(()) };
            let own = pings.contains(&row.index);
            let widest = WIDEST * route.range as f64 / 1e6;
            if route.range > 0 && row.echoes.iter().any(|echo| !echo.rejected && echo.range() > widest) {
                painted.wide += u64::from(own);
                return Ok(());
            }
            let Some(local) = projection.local(&placement.tangent) else {
                painted.beyond += u64::from(own);
                return Ok(());
            };
            let new = || Painter::new(&self.tiles[route.mosaic], gain, self.plan.mosaics[route.mosaic].1);
            let from_end = (row.index + 1).min(line.index.pings.len() - row.index);
            let weight = (from_end.min(FADE) as f32 / FADE as f32).powi(2);
            painters.entry((row.id.head, row.band)).or_insert_with(new).add(row, &local, weight, own)?;
            monitor.step(0)
        })?;
        painters.into_values().try_for_each(Painter::finish)?;
        Ok(painted)
    }

    /// Writes each mosaic that holds anything, and its picture.
    pub(super) fn write(
        &self,
        products: &mut Products<'_>,
        projection: &Projection,
        monitor: &dyn Monitor,
    ) -> Result<()> {
        for (file, cell, tiles) in self.mosaics() {
            let name = file.trim_start_matches("sidescan_");
            let title = format!("Side-scan, {}", name.replace("khz", " kHz").replace("channel", "channel "));
            let caption =
                format!("cells of {cell} m. Bright is a strong return, and the usual seabed is 114.");
            let bands = vec![Band::new("echo strength", "", Reduce::Mean)];
            let (raster, grid) =
                (make!(Raster { bands, storage: Storage::Byte }), Grid { tiles, cell, projection });
            products.raster(&file, [title, caption], picture::mosaic, |out| {
                grid.write(out, raster, 0, monitor, |corner| grid.band(corner, MosaicCell::grey))
            })?;
        }
        Ok(())
    }
}
