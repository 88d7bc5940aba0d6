//! Soundings into the grids of depth and backscatter.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use swathe_process::bathymetry::{
    AngleResponse, AngleVaryingGain, BackscatterCell, DepthCell, GeoreferencedSwath, Review, Sounding,
};
use swathe_process::bins::{BinnedSounding, Binner};
use swathe_process::crs::{Local, Projection};
use swathe_process::lanes;
use swathe_process::statistics::{median, quantile, round_up, weighted_median};
use swathe_process::tiles::{Cell, Patch, Tiles, address, near_cell_index};

use super::MapOptions;
use super::binned::Binned;
use super::extents::PingExtents;
use super::overlap::{Central, Probe, Probes};
use super::scales::{self, sonar};
use super::surface::Designated;
use crate::index::{Content, PingEntry};
use crate::monitor::counted;
use crate::survey::{Line, Located, Request, SoundingCounts, Survey};
use crate::{Error, Monitor, Result, Warning, findings};

/// The pings that are sampled in a survey: at least this many, and one in this many.
const SAMPLED: (u64, u64) = (256, 64);
/// A survey smaller than this is sampled whole, since its few patches of mud or rock would mark a sample, bytes.
const SMALL: u64 = 100 << 20;
/// A grid with more cells than this for each sounding is nearly empty, and is refused if it is also large.
const EMPTIEST: f64 = 400.0;

/// What a sample of one file's soundings shows.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct DepthSample {
    /// The size of cell that its soundings would fill, m.
    spacing: Option<f64>,
    /// About how many soundings it has.
    soundings: f64,
    /// About how much seabed they cover, m².
    area: f64,
    /// The usual depth of water, and its usual level above the vertical reference, m.
    water: Option<[f64; 2]>,
    responses: BTreeMap<String, Vec<i64>>,
}

/// The width of a swath, and the distance that nine in ten of its neighbouring soundings are within.
fn spread(georeferenced: &GeoreferencedSwath) -> Option<(f64, f64)> {
    let mut across: Vec<f32> =
        georeferenced.soundings.iter().filter(|s| s.flags.is_clear()).map(|s| s.across).collect();
    across.sort_unstable_by(f32::total_cmp);
    let mut steps: Vec<f32> = across.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let width = across.last()? - across.first()?;
    // A single beam stands for about a tenth of the depth.
    let step = quantile(&mut steps, 0.9).unwrap_or(0.1 * georeferenced.soundings[0].below.abs());
    Some((width.max(step).into(), step.into()))
}

/// The depth of water under the middle of a swath, and its level above the vertical reference, m.
fn water(georeferenced: &GeoreferencedSwath) -> Option<[f64; 2]> {
    let from_middle = georeferenced.soundings.iter().skip(georeferenced.soundings.len() / 2);
    let depth =
        from_middle.filter(|sounding| sounding.flags.is_clear()).map(|sounding| sounding.depth).next()?;
    Some([depth + georeferenced.water_level, georeferenced.water_level])
}

impl DepthSample {
    pub(super) fn at(survey: &Survey, line: &Line) -> Result<Self> {
        let multibeam = survey.files.iter().filter(|file| file.overview.content.has(Content::SOUNDINGS));
        let small = multibeam.clone().map(|file| file.overview.summary.bytes).sum::<u64>() < SMALL;
        let all = multibeam.map(|file| file.overview.summary.pings).sum::<u64>().max(1);
        let sampled = if small { all } else { SAMPLED.0.max(all / SAMPLED.1) };
        let wanted = (sampled * line.index.pings.len() as u64 / all).max(8) as usize;
        let mut responses = BTreeMap::<String, AngleResponse>::new();
        let mut spreads = Vec::new();
        let mut counts = Vec::new();
        let sample = |pings: Range<usize>| {
            let mut found = Vec::new();
            line.soundings(pings, Request { levels: true, swath: false }, |located| {
                let mut response = AngleResponse::default();
                levels(located).for_each(|(sounding, level)| response.add(sounding, level));
                let georeferenced = &located.georeferenced;
                found.push((
                    georeferenced.ping.id,
                    response,
                    spread(georeferenced),
                    georeferenced.speed,
                    georeferenced.soundings.len(),
                    water(georeferenced),
                ));
                Ok(())
            })
            .map(|_| found)
        };
        let found: Vec<_> = line
            .index
            .sample(wanted, Content::SOUNDINGS)
            .into_par_iter()
            .map(sample)
            .collect::<Result<_>>()?;
        let mut waters = Vec::new();
        for (id, response, spread, speed, count, water) in found.into_iter().flatten() {
            responses.entry(sonar(line, id)).or_default().merge(&response);
            spreads.extend(spread.map(|(width, step)| (width, step, speed)));
            counts.push(count as f64);
            waters.extend(water);
        }
        let is_used =
            |ping: &&PingEntry| ping.content.has(Content::SOUNDINGS) && line.uses_soundings_of(ping.id);
        let pings: Vec<_> = line.index.pings.iter().filter(is_used).collect();
        let one_head: Vec<_> =
            pings.iter().filter(|ping| ping.id.head == pings[0].id.head).take(2000).collect();
        let interval =
            median(one_head.windows(2).map(|pair| pair[1].time.since(pair[0].time).abs())).unwrap_or(0.0);
        let along = median(spreads.iter().map(|spread| spread.2)).unwrap_or(0.0) * interval;
        Ok(Self {
            spacing: median(spreads.iter().map(|spread| spread.1)).map(|across| 1.3 * across.max(along)),
            soundings: median(counts).unwrap_or(0.0) * pings.len() as f64,
            area: median(spreads.iter().map(|spread| spread.0)).unwrap_or(0.0) * along * pings.len() as f64,
            water: median(waters.iter().map(|water| water[0]))
                .zip(median(waters.iter().map(|water| water[1])))
                .map(Into::into),
            responses: responses
                .into_iter()
                .filter(|(_, r)| r.reference().is_some())
                .map(|(k, r)| (k, r.to_words()))
                .collect(),
        })
    }
}

/// The unflagged soundings that have a level of backscatter, with it.
fn levels(located: &Located) -> impl Iterator<Item = (&Sounding, f32)> {
    let pairs = located.georeferenced.soundings.iter().zip(located.levels.iter().copied());
    pairs.filter(|(sounding, level)| sounding.flags.is_clear() && !level.is_nan())
}

/// What is decided once for all the soundings of a survey.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct DepthPlan {
    /// The size of a cell, m.
    pub cell: f64,
    /// The size of cell that suits the soundings, m.
    pub spacing: f64,
    /// The usual depth of water, m.
    pub water_depth: f64,
    /// The usual level of the water above the vertical reference, m.
    pub water_level: f64,
    /// Where lines are compared, if there are several.
    probes: Option<Probes>,
    responses: BTreeMap<String, Vec<i64>>,
}

impl DepthPlan {
    pub(super) fn new<'a>(
        samples: impl Iterator<Item = &'a DepthSample> + Clone,
        options: &MapOptions,
    ) -> Result<Option<Self>> {
        if samples.clone().next().is_none() {
            return Ok(None);
        }
        let suited = weighted_median(
            samples.clone().filter_map(|sample| Some((sample.spacing?, sample.area.max(1.0)))),
        );
        let suited = round_up(suited.unwrap_or(1.0).max(0.05));
        let cell = options.resolution.unwrap_or(suited);
        let cells = samples.clone().map(|sample| sample.area).sum::<f64>() / (cell * cell);
        if cell < suited
            && cells > (EMPTIEST * samples.clone().map(|sample| sample.soundings).sum::<f64>()).max(1e8)
        {
            return Err(Error::usage(format!(
                "--resolution {cell} would make {} for soundings that are about {suited} m apart: give {suited}, or leave it out",
                counted(cells as u64, "cell")
            )));
        }
        let [water_depth, water_level] = [0, 1].map(|part| {
            let weighted =
                samples.clone().filter_map(|sample| Some((sample.water?[part], sample.area.max(1.0))));
            weighted_median(weighted).unwrap_or(0.0)
        });
        let is_several = samples.clone().nth(1).is_some();
        let mut responses = BTreeMap::<String, AngleResponse>::new();
        for (sonar, words) in samples.flat_map(|sample| &sample.responses) {
            responses
                .entry(sonar.clone())
                .or_default()
                .merge(&AngleResponse::from_words(words).unwrap_or_default());
        }
        let responses = responses.into_iter().map(|(sonar, response)| (sonar, response.to_words())).collect();
        Ok(Some(Self {
            cell,
            spacing: suited,
            water_depth,
            water_level,
            probes: is_several.then(|| Probes::among(cells)),
            responses,
        }))
    }

    /// The correction for angle of each sonar.
    pub(super) fn angle_gains(&self) -> BTreeMap<String, AngleVaryingGain> {
        let reference = scales::reference(&self.responses).map_or(0.0, |reference| reference.level);
        let gain = |words: &[i64]| Some(AngleResponse::from_words(words)?.angle_gain(reference));
        self.responses.iter().filter_map(|(sonar, words)| Some((sonar.clone(), gain(words)?))).collect()
    }

    pub(super) fn has_backscatter(&self) -> bool {
        !self.responses.is_empty()
    }
}

/// What became of one file's soundings.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct DepthsMapped {
    pub counts: SoundingCounts,
    /// Its own elevations in the cells where lines are compared.
    pub probes: Vec<Probe>,
    pub designated: Vec<Designated>,
    /// Pings that lie where the projection does not reach.
    beyond: u64,
}

impl DepthsMapped {
    fn merge(mut self, other: Self) -> Self {
        self.counts.merge(&other.counts);
        self.probes.extend(other.probes);
        self.designated.extend(other.designated);
        self.beyond += other.beyond;
        self
    }
}

/// The easting and northing of a sounding.
#[inline]
fn position(local: &Local, sounding: &Sounding) -> [f64; 2] {
    local.project(sounding.north.into(), sounding.east.into())
}

/// The probe of `soundings` of one swath, which lie in one cell; `None` if all are flagged. `in_cells` gives their
/// positions in cells.
fn probe(
    swath: &GeoreferencedSwath,
    cell: [i64; 2],
    soundings: &[Sounding],
    in_cells: impl Fn(&Sounding) -> [f64; 2],
) -> Option<Probe> {
    let clear = || soundings.iter().filter(|sounding| sounding.flags.is_clear());
    let from_centre = |sounding| {
        let [east, north] = in_cells(sounding);
        (sounding, (east - cell[0] as f64 - 0.5).powi(2) + (north - cell[1] as f64 - 0.5).powi(2))
    };
    let (nearest, distance) = clear().map(from_centre).min_by(|a, b| a.1.total_cmp(&b.1))?;
    let central = Central::new(
        nearest.depth,
        nearest.depth + swath.water_level,
        distance,
        nearest.angle().to_degrees(),
        swath.heading.to_degrees(),
    );
    Some(Probe::new(cell, clear().map(|sounding| sounding.depth), central))
}

/// The grids of depth and backscatter.
pub(super) struct DepthLayers {
    pub plan: DepthPlan,
    pub depths: Tiles<DepthCell>,
    pub backscatter: Tiles<BackscatterCell>,
    /// Where there are bins, the soundings reach `depths` only through them.
    pub binned: Option<Binned>,
    /// Where its pings lie, if anyone wants to know.
    pub extents: OnceLock<Arc<PingExtents>>,
    angle_gains: BTreeMap<String, AngleVaryingGain>,
}

impl DepthLayers {
    pub(super) fn new(plan: &DepthPlan, options: &MapOptions, budget: usize, scratch: &Path) -> Self {
        let share = if plan.has_backscatter() { budget / 3 } else { 0 };
        let for_bins = if options.is_binned() { (budget - share) / 3 * 2 } else { 0 };
        Self {
            plan: plan.clone(),
            depths: Tiles::new(budget - share - for_bins, scratch.into()),
            binned: options.is_binned().then(|| Binned::new(plan, options, for_bins, scratch)),
            backscatter: Tiles::new(share, scratch.into()),
            extents: OnceLock::new(),
            angle_gains: plan.angle_gains(),
        }
    }

    pub(super) fn add(
        &self,
        line: &Line,
        file: usize,
        projection: &Projection,
        warnings: &mut Vec<Warning>,
        monitor: &dyn Monitor,
    ) -> Result<DepthsMapped> {
        let parts = line.index.parts().into_par_iter().with_max_len(1).map(|pings| {
            let mapped = self.add_part(line, file, projection, pings.clone())?;
            monitor.step(line.index.weight(&pings)).map(|()| mapped)
        });
        let mut mapped = parts.try_reduce(DepthsMapped::default, |a, b| Ok(a.merge(b)))?;
        Probe::combine(&mut mapped.probes);
        warnings.extend(line.sounding_warnings(&mapped.counts));
        warnings.extend(line.own(scales::warning(line, &self.plan.responses)));
        if mapped.beyond > 0 {
            warnings.extend(
                line.own([findings::beyond_projection(counted(mapped.beyond, "ping"), projection.epsg())]),
            );
        }
        Ok(mapped)
    }

    pub(super) fn add_part(
        &self,
        line: &Line,
        file: usize,
        projection: &Projection,
        pings: Range<usize>,
    ) -> Result<DepthsMapped> {
        let mut depths = Patch::<DepthCell>::default();
        let mut echoes = Patch::<BackscatterCell>::default();
        let mut mapped = DepthsMapped::default();
        let per_metre = 1.0 / self.plan.cell;
        let mut flat = Vec::new();
        let mut cells = Vec::new();
        let mut angle_gains = BTreeMap::new();
        let request = Request { levels: self.plan.has_backscatter(), swath: false };
        let mut binner = self.binned.as_ref().map(|binned| Binner::new(&binned.bins));
        // The place of the last ping, and how many of its swaths came before the last.
        let mut last_swath = None;
        let counts = line.soundings(pings, request, |Located { index, georeferenced, levels, .. }| {
            let Some(local) = projection.local(&georeferenced.tangent) else {
                mapped.beyond += 1;
                return Ok(());
            };
            if let Some(binner) = &mut binner {
                let swath = last_swath.filter(|&(ping, _)| ping == *index).map_or(0, |(_, swath)| swath + 1);
                last_swath = Some((*index, swath));
                for sounding in georeferenced.soundings.iter().filter(|sounding| sounding.flags.is_clear()) {
                    let mut binned = BinnedSounding::new(sounding, file as u32, *index as u32, swath as u16);
                    binned.reviewed |= u8::from(line.options().keep_outliers);
                    binner.add(position(&local, sounding), binned)?;
                }
            }
            let id = georeferenced.ping.id;
            match angle_gains
                .entry((id.device, id.head, id.band))
                .or_insert_with(|| self.angle_gains.get(&sonar(line, id)))
            {
                Some(angle_gain) => angle_gain.apply(&georeferenced.soundings, levels, &mut flat),
                None => flat.clear(),
            }
            let in_cells = |sounding: &Sounding| position(&local, sounding).map(|metres| metres * per_metre);
            cells.resize(georeferenced.soundings.len(), [0; 2]);
            lanes::widest(
                #[inline(always)]
                || {
                    for (cell, sounding) in cells.iter_mut().zip(&georeferenced.soundings) {
                        let [east, north] = in_cells(sounding);
                        *cell = [near_cell_index(east), near_cell_index(north)];
                    }
                },
            );
            if let Some(lattice) = self.plan.probes {
                let mut rest = &georeferenced.soundings[..];
                for run in cells.chunk_by(PartialEq::eq) {
                    let (soundings, later) = rest.split_at(run.len());
                    if lattice.holds(run[0]) {
                        mapped.probes.extend(probe(georeferenced, run[0], soundings, in_cells));
                    }
                    rest = later;
                }
            }
            if let Some(extents) = self.extents.get() {
                extents.add_cells(file, *index, &cells, self.plan.cell);
            }
            let mut place = 0;
            // A swath crosses few tiles, so each is looked up once for a run of soundings.
            while let Some(&[x, y]) = cells.get(place) {
                if !georeferenced.soundings[place].flags.is_clear() {
                    place += 1;
                    continue;
                }
                let tile = address(x, y).0;
                let depth_cells = if binner.is_some() { &mut [] } else { depths.tile(tile) };
                let echo_cells = if flat.is_empty() { &mut [] } else { echoes.tile(tile) };
                for (sounding, &[x, y]) in georeferenced.soundings[place..].iter().zip(&cells[place..]) {
                    let (own, within) = address(x, y);
                    if own != tile {
                        break;
                    }
                    if sounding.flags.is_clear() {
                        if let Some(cell) = depth_cells.get_mut(within) {
                            cell.merge(&DepthCell::of(sounding));
                        }
                        if sounding.review == Review::Designated {
                            mapped.designated.push(Designated::new([x, y], sounding));
                        }
                        if let Some(level) = flat.get(place).filter(|level| !level.is_nan()) {
                            echo_cells[within].merge(&BackscatterCell::of(*level));
                        }
                    }
                    place += 1;
                }
                if depths.is_full() || echoes.is_full() {
                    self.depths.merge(&mut depths)?;
                    self.backscatter.merge(&mut echoes)?;
                }
            }
            Ok(())
        })?;
        binner.map_or(Ok(()), Binner::finish)?;
        self.depths.merge(&mut depths)?;
        self.backscatter.merge(&mut echoes)?;
        Probe::combine(&mut mapped.probes);
        Ok(DepthsMapped { counts, ..mapped })
    }
}
