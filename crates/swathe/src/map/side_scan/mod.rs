//! Side-scan into one mosaic for each frequency.

mod coverage;
mod drape;
mod fit;
mod outputs;
mod paint;
mod recorded;
mod terrain;
mod web;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Arc, OnceLock};

pub(super) use coverage::Coverage;
pub use fit::MosaicFit;
pub(crate) use fit::Seabed;
use paint::Painting;
use serde::{Deserialize, Serialize};
use swathe_process::crs::Projection;
use swathe_process::sidescan::{CoverageCell, Curves, Gain, Levels, MosaicCell};
use swathe_process::statistics::{round_up, weighted_median};
use swathe_process::tiles::Tiles;
use terrain::Terrain;

use super::extents::{PingExtents, PingRange};
use super::{MapOptions, Mapped, Plan};
use crate::grid::GeoGrid;
use crate::index::Content;
use crate::monitor::counted;
use crate::survey::{BandSample, Line, Survey};
use crate::{Error, Monitor, Normalisation, Result};

/// The pings that are sampled in a survey, and the fewest and the most in one file.
const SAMPLED: u64 = 1536;
const FEWEST_SAMPLED: u64 = 24;
const MOST_SAMPLED: u64 = 768;
/// Frequencies within this share of each other are one.
const SAME_FREQUENCY: f64 = 0.03;
/// A mosaic with more cells than this for each sample shows nothing more, and is refused if it is also large.
const FINEST: f64 = 25.0;
/// The usual range is about this many cells of a raster of coverage.
const COVERAGE_CELLS: f64 = 100.0;

/// What a sample of one file's side-scan shows.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct SideScanSample {
    format: String,
    pings: u64,
    bands: Vec<BandSample>,
    /// It is to be laid on the survey's own soundings.
    is_draped: bool,
}

impl SideScanSample {
    pub(super) fn at(survey: &Survey, line: &Line) -> Result<Self> {
        let scanned = survey.files.iter().filter(|file| file.overview.content.has(Content::SIDE_SCAN));
        let all = scanned.map(|file| file.overview.summary.pings).sum::<u64>().max(1);
        let pings =
            line.index.pings.iter().filter(|ping| ping.content.has(Content::SIDE_SCAN)).count() as u64;
        let wanted = (SAMPLED * pings / all).clamp(FEWEST_SAMPLED, MOST_SAMPLED);
        let bands = line.sample_side_scan(wanted as usize)?;
        Ok(Self { format: line.index.format.name().into(), pings, bands, is_draped: line.options().drape })
    }
}

/// One band of one file, on its way into a plan.
struct Member<'a> {
    file: usize,
    file_sample: &'a SideScanSample,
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

/// The mosaic of one frequency.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Mosaic {
    /// The end of the name of its file.
    band: String,
    /// The size of its cells, and of those of its coverage, m.
    cell: f64,
    coverage_cell: f64,
}

/// What is decided once for all the side-scan of a survey.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct SideScanPlan {
    mosaics: Vec<Mosaic>,
    curves: Vec<Curves>,
    /// Where the gain is to stay as it was recorded, the one factor that takes the place of each of `curves`.
    uniform_gains: Vec<f32>,
    /// The bands of each file, by its number.
    routes: BTreeMap<usize, Vec<Route>>,
    /// Some line is to be laid on the survey's own soundings, which are then in `terrain`.
    is_draped: bool,
    terrain: Terrain,
}

impl SideScanPlan {
    /// From the number of each file and the sample of it.
    pub(super) fn new<'a>(
        file_samples: impl Iterator<Item = (usize, &'a SideScanSample)>,
        options: &MapOptions,
    ) -> Result<Self> {
        let mut members: Vec<_> = file_samples
            .flat_map(|(file, file_sample)| {
                file_sample.bands.iter().map(move |sample| Member { file, file_sample, sample })
            })
            .collect();
        let key = |member: &Member<'_>| member.sample.band.kilohertz.ok_or(member.sample.band.band);
        members.sort_by_key(key);
        let mut plan =
            Self { is_draped: members.iter().any(|member| member.file_sample.is_draped), ..Self::default() };
        for members in members.chunk_by_mut(|a, b| match (key(a), key(b)) {
            (Ok(a), Ok(b)) => f64::from(b - a) <= SAME_FREQUENCY * f64::from(a),
            (a, b) => a == b,
        }) {
            let name = match key(&members[members.len() / 2]) {
                Ok(kilohertz) => format!("{kilohertz}khz"),
                Err(band) => format!("channel{}", u32::from(band) + 1),
            };
            // Files of different formats come from different sonars, each with curves of its own.
            members.sort_by_key(|member| &member.file_sample.format);
            let sonars = members.chunk_by(|a, b| a.file_sample.format == b.file_sample.format).enumerate();
            let samples: Vec<_> =
                sonars.flat_map(|(sonar, all)| all.iter().map(move |m| (sonar, &m.sample.gain))).collect();
            let (curves, levels) =
                Curves::fit(&samples, options.processing.normalise == Normalisation::Lines);
            for ((Member { file, sample, .. }, (sonar, _)), levels) in
                members.iter().zip(&samples).zip(levels)
            {
                let band = sample.band.band;
                let mosaic = plan.mosaics.len();
                let curves = plan.curves.len() + sonar;
                let route = Route { band, mosaic, curves, levels, range: sample.sizes[0] };
                plan.routes.entry(*file).or_default().push(route);
            }
            plan.curves.extend(curves);
            let ranges = members.iter().map(|member| (member.sizes()[0], member.file_sample.pings as f64));
            let range = weighted_median(ranges.filter(|(range, _)| *range > 0.0)).unwrap_or(COVERAGE_CELLS);
            plan.mosaics.push(Mosaic {
                band: name,
                cell: cell_size(members, options.resolution)?,
                coverage_cell: round_up(range / COVERAGE_CELLS).max(cell_size(members, None)?),
            });
        }
        Ok(plan)
    }

    /// The names of the mosaics' files, without an extension.
    pub(super) fn names(&self) -> impl Iterator<Item = String> {
        self.mosaics.iter().map(|mosaic| format!("sidescan_{}", mosaic.band))
    }

    /// An empty grid for each mosaic. They share `budget` bytes, and spill into the folder `scratch`.
    fn grids(&self, budget: usize, scratch: &Path) -> Vec<Tiles<MosaicCell>> {
        self.mosaics.iter().map(|_| Tiles::new(budget / self.mosaics.len(), scratch.into())).collect()
    }

    /// The gain of one band of the file at `number`.
    pub(super) fn gain(&self, number: usize, band: u8) -> Option<Gain> {
        let route = self.routes.get(&number)?.iter().find(|route| route.band == band)?;
        Some(match self.uniform_gains.get(route.curves) {
            Some(&factor) => Gain::uniform(factor),
            None => Gain::new(self.curves.get(route.curves)?, &route.levels),
        })
    }
}

impl Plan {
    /// Grids the soundings of `survey`, if side-scan is to be laid on them. It fails on a grid that cannot be read.
    pub(super) fn add_terrain(&mut self, survey: &Survey, monitor: &dyn Monitor) -> Result<()> {
        survey.options().drape_on.as_deref().map(GeoGrid::open).transpose()?;
        if let Some(depths) = self.depths.as_ref().filter(|_| self.side_scan.is_draped) {
            self.side_scan.terrain =
                Terrain::of(survey, &self.files, &self.projection(survey)?, depths.cell, monitor)?;
        }
        Ok(())
    }
}

/// The size of cell that was `asked` for unless it is absurd, or else one that suits the data.
fn cell_size(members: &[Member<'_>], asked: Option<f64>) -> Result<f64> {
    // Samples are closer than pings, and a cell between the two keeps most of the detail across the track.
    let suits = members.iter().filter(|member| member.sizes()[0] > 0.0).map(|member| {
        let [range, sample, along] = member.sizes();
        (sample.max(along / 2.5).max(range / 2000.0), member.file_sample.pings as f64)
    });
    let suited = round_up(weighted_median(suits).unwrap_or(1.0).max(0.01));
    let cell = asked.unwrap_or(suited);
    let mut cells = 0.0;
    let mut samples = 0.0;
    for member in members {
        let [range, _, along] = member.sizes();
        let sides = 2.0 * member.file_sample.pings as f64;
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

/// The mosaics.
pub(super) struct SideScanLayers {
    plan: SideScanPlan,
    tiles: Vec<Tiles<MosaicCell>>,
    /// Where its pings lie, if anyone wants to know.
    pub extents: OnceLock<Arc<PingExtents>>,
}

impl SideScanLayers {
    pub(super) fn new(plan: &SideScanPlan, budget: usize, scratch: &Path) -> Self {
        Self { plan: plan.clone(), tiles: plan.grids(budget, scratch), extents: OnceLock::new() }
    }

    /// The size of the cells of each mosaic's coverage, m.
    pub(super) fn coverage_cells(&self) -> impl Iterator<Item = f64> {
        self.plan.mosaics.iter().map(|mosaic| mosaic.coverage_cell)
    }

    /// How many of the lines in `files` saw each cell of the mosaic at `number`.
    pub(super) fn coverage(
        &self,
        number: usize,
        files: &[Mapped],
        scratch: &Path,
        monitor: &dyn Monitor,
    ) -> Result<Tiles<CoverageCell>> {
        let all = files.iter().flat_map(|file| &file.footprints);
        let own: Vec<_> = all.filter(|(mosaic, _)| *mosaic == number).map(|(_, own)| own).collect();
        Ok(coverage::coverage_grid(&own, self.plan.mosaics[number].coverage_cell, scratch, monitor)?.0)
    }

    /// Empty mosaics of the same plan, which note their extents with these.
    pub(super) fn emptied(&self, budget: usize, scratch: &Path) -> Self {
        Self { extents: self.extents.clone(), ..Self::new(&self.plan, budget, scratch) }
    }

    fn painting<'a>(
        &'a self,
        line: &'a Line,
        file: usize,
        projection: &'a Projection,
    ) -> Result<Painting<'a>> {
        let mut painting = Painting::new(line, file, &self.plan, projection)?;
        painting.extents = self.extents.get().map(Arc::as_ref);
        Ok(painting)
    }

    pub(super) fn add_pings(
        &self,
        line: &Line,
        range: PingRange,
        projection: &Projection,
        monitor: &dyn Monitor,
    ) -> Result<()> {
        self.painting(line, range.file, projection)?.paint(&self.tiles, range.pings, monitor).map(drop)
    }

    pub(super) fn mosaics(&self) -> impl Iterator<Item = (String, f64, &Tiles<MosaicCell>)> {
        let named = self.plan.names().zip(&self.plan.mosaics).zip(&self.tiles);
        named.map(|((name, mosaic), tiles)| (name, mosaic.cell, tiles))
    }

    /// Adds the file of `mapped`, and puts what became of it there.
    pub(super) fn add(
        &self,
        line: &Line,
        mapped: &mut Mapped,
        projection: &Projection,
        monitor: &dyn Monitor,
    ) -> Result<()> {
        let painting = self.painting(line, mapped.file, projection)?;
        let painted = painting.run(&self.tiles, monitor)?;
        mapped.warnings.extend(painting.warnings(&painted));
        mapped.footprints = painted.footprints.into_iter().map(|((mosaic, _), own)| (mosaic, own)).collect();
        Ok(())
    }
}
