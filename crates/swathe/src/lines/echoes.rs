//! The corrected side-scan and the sections of a line.

use std::collections::BTreeMap;
use std::ops::{Range, RangeBounds};
use std::sync::{Arc, Mutex, PoisonError};

use swathe_model::Time;
use swathe_process::geodesy::Tangent;
use swathe_process::section::Axis;
use swathe_process::sidescan::{self, Across, Echo, Gain, Row, Side};
use swathe_process::statistics::round_up;

use super::{Line, Processed};
use crate::index::Content;
use crate::map::{MosaicFit, Seabed};
use crate::monitor::counted;
use crate::survey::{SideScanCounts, channel_name};
use crate::waterfall::{self, SectionGain, SectionSource};
use crate::work::Work;
use crate::{Error, Result, findings};

/// What makes the results for different pings of a line match. Each is found once, from a sample of the whole line.
#[derive(Default)]
pub(super) struct Fits {
    gains: Mutex<BTreeMap<u8, Arc<Gain>>>,
    axes: Mutex<BTreeMap<String, Axis>>,
}

/// The value under `key`, which is found if it is not there yet. The lock is not held meanwhile.
fn kept<K: Ord, V: Clone>(
    all: &Mutex<BTreeMap<K, V>>,
    key: K,
    find: impl FnOnce() -> Result<V>,
) -> Result<V> {
    let lock = || all.lock().unwrap_or_else(PoisonError::into_inner);
    let known = lock().get(&key).cloned();
    let value = known.map_or_else(find, Ok)?;
    lock().insert(key, value.clone());
    Ok(value)
}

/// One ping of one side-scan frequency, corrected for slant range and gain. Where a side has several beams, it is the
/// middle one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SideScanRow {
    /// The place of its ping in the file.
    pub index: usize,
    /// The file's own ping number.
    pub ping: u32,
    /// The sonar head, from 0.
    pub head: u32,
    /// When it was sent.
    pub time: Time,
    /// The altitude that was used, recorded or tracked, m.
    pub altitude: f64,
    /// The width of a sample on the seabed, m. The middle of sample `i` is `(i + 0.5) * spacing` from the nadir.
    pub spacing: f64,
    /// Amplitudes from the nadir outwards, where the usual seabed is 1; NaN where there is no echo.
    pub port: Vec<f32>,
    /// The same to starboard.
    pub starboard: Vec<f32>,
    /// The plane at the nadir, and one metre to starboard in it as north and east.
    frame: Option<(Tangent, [f64; 2])>,
}

impl SideScanRow {
    /// Laid on `seabed`, or on a level one, in at most `most` samples a side.
    fn of(row: &Row, gain: &Gain, seabed: Option<&sidescan::Section>, most: usize) -> Option<Self> {
        let echoes = Side::BOTH.map(|side| row.echo(side).filter(|echo| !echo.rejected));
        let finest = echoes.iter().flatten().map(|echo| echo.spacing).reduce(f64::min)?;
        // On a slope the ground range can be as long as the slant range.
        let height = if seabed.is_some() { 0.0 } else { row.altitude };
        let ground = |echo: &&Echo| echo.ground(echo.range(), height);
        let reach = echoes.iter().flatten().map(ground).fold(0.0, f64::max);
        let spacing = finest.max(reach / most as f64);
        let across = Across { step: spacing, over_ground: true };
        let mut normalised = Vec::new();
        let [port, starboard] = echoes.map(|echo| {
            let mut samples = vec![f32::NAN; (reach / spacing) as usize];
            if let Some(echo) = echo {
                across.draw_on(seabed, row, echo, Some(gain), &mut normalised, &mut samples);
            }
            samples
        });
        let frame = row.place_across(0.0).zip(row.place_across(ABEAM)).map(|(nadir, abeam)| {
            let tangent = Tangent::new(nadir);
            (tangent, tangent.offset(abeam).map(|metres| metres / ABEAM))
        });
        Some(Self {
            index: row.index,
            ping: row.id.number,
            head: row.id.head,
            time: row.time,
            altitude: row.altitude,
            spacing,
            port,
            starboard,
            frame,
        })
    }

    /// Leaves out what is not between the ground ranges `near` and `far`, m.
    fn trim(&mut self, near: f64, far: f64) {
        for samples in [&mut self.port, &mut self.starboard] {
            samples.truncate((far / self.spacing + 0.5) as usize);
            samples
                .iter_mut()
                .take((near / self.spacing + 0.5) as usize)
                .for_each(|sample| *sample = f32::NAN);
        }
    }

    /// The longitude and latitude in degrees of the seabed that is `across` metres to starboard, as the mosaic has
    /// it; `None` if the ping has no position.
    pub fn position(&self, across: f64) -> Option<[f64; 2]> {
        let (tangent, [north, east]) = self.frame?;
        Some(tangent.place(north * across, east * across).degrees())
    }
}

/// A row's direction is taken from the place this far to starboard, m.
const ABEAM: f64 = 100.0;

/// Sub-bottom profiles, echograms or the water column on one axis of depth.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Section {
    /// The depth at which the first sample of each column begins, m.
    pub top: f64,
    /// The height of a sample, m.
    pub spacing: f64,
    /// How many samples each column has.
    pub samples: usize,
    /// One for each ping that has the channel.
    pub columns: Vec<SectionColumn>,
}

/// One ping of a [`Section`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SectionColumn {
    /// The place of its ping in the file.
    pub index: usize,
    /// When it was sent.
    pub time: Time,
    /// The depth of the seabed, as the sonar detected it or else at the first return, m.
    pub seabed: Option<f64>,
    /// Amplitudes as recorded, from the top; NaN where the ping has none.
    pub amplitudes: Vec<f32>,
}

/// As [`Line::side_scan`], with the gain, the seabed and the limits of range of the mosaic that `fit` is for.
pub fn mapped_side_scan(
    line: &Line,
    fit: Option<&MosaicFit>,
    band: u8,
    pings: Range<usize>,
) -> Result<Processed<Vec<SideScanRow>>> {
    let gain = fit.and_then(|fit| fit.gain(line.place, band)).map(Arc::new);
    let seabed = fit.map(|fit| fit.seabed(&line.engine)).transpose()?.flatten();
    let mut made = line.corrected_rows(band, line.range(pings), gain, seabed.as_ref())?;
    let options = line.engine.options();
    let near = options.near_range.unwrap_or(0.0);
    let far = options.far_range.unwrap_or(f64::INFINITY);
    made.data.iter_mut().for_each(|row| row.trim(near, far));
    made.warnings.extend(line.engine.own(seabed.iter().flat_map(Seabed::warnings)));
    Ok(made)
}

/// An axis that covers `axis` and is no coarser, with its edges at multiples of a round step. So the sections of
/// different lines have the same depths.
fn rounded(axis: Axis) -> Axis {
    let step = round_up(axis.step() / 2.0);
    let first = (axis.from / step).floor();
    let end = (axis.to / step).ceil();
    Axis { from: first * step, to: end * step, bins: (end - first) as usize }
}

impl Line {
    /// The side-scan of `pings` in one frequency. `band` counts those from 0, so `port-2` is in band 1.
    ///
    /// The gain is evened out over this line alone. It needs no positions.
    pub fn side_scan(&self, band: u8, pings: impl RangeBounds<usize>) -> Result<Processed<Vec<SideScanRow>>> {
        self.corrected_rows(band, self.range(pings), None, None)
    }

    /// The same on `seabed`, and with `gain` in place of the line's own.
    fn corrected_rows(
        &self,
        band: u8,
        pings: Range<usize>,
        gain: Option<Arc<Gain>>,
        seabed: Option<&Seabed<'_>>,
    ) -> Result<Processed<Vec<SideScanRow>>> {
        self.require(Content::SIDE_SCAN)?;
        let line = &self.engine;
        let Some(longest) = line.side_scan_bands().iter().find(|own| own.band == band).map(|own| own.samples)
        else {
            let cause = format!("it has no side-scan in band {band}, only {}", self.channels().join(", "));
            return Err(Error::unusable(&line.index.input, cause));
        };
        let own_gain = || kept(&self.fits.gains, band, || line.side_scan_gain(band).map(Arc::new));
        let gain = gain.map_or_else(own_gain, Ok)?;
        let parts = self.each_part(pings, |part| {
            let mut rows = Vec::new();
            let mut sections = seabed.map(Seabed::sections);
            let counts = line.side_scan(part, Some(band), |row| {
                let section = sections.as_mut().map(|section_of| section_of(row)).transpose()?.flatten();
                rows.extend(SideScanRow::of(row, &gain, section.as_ref(), longest));
                Ok(())
            })?;
            Ok((rows, counts))
        })?;
        let mut counts = SideScanCounts::default();
        parts.iter().for_each(|(_, part)| counts.merge(part));
        let mut warnings = [line.navigation_warnings(), line.side_scan_warnings(&counts)].concat();
        if line.require_positions().is_err() {
            warnings.retain(|warning| warning.matters_to(Work::ALTITUDE | Work::ECHO_LEVELS));
        }
        Ok(self.processed(parts.into_iter().flat_map(|(rows, _)| rows).collect(), warnings))
    }

    /// The section of `pings` in `channel`: `sub-bottom`, `echogram-2` and the like, or `water-column`, which has the
    /// strongest echo from each depth. Depths are corrected for motion, draft and tide. It needs no positions.
    pub fn section(&self, channel: &str, pings: impl RangeBounds<usize>) -> Result<Processed<Section>> {
        let line = &self.engine;
        let name = |source: SectionSource| source.channel().map_or("water-column".into(), channel_name);
        let Some(source) = line.sections().into_iter().find(|&source| name(source) == channel) else {
            let names: Vec<_> = line.sections().into_iter().map(name).collect();
            let only = if names.is_empty() { String::new() } else { format!(", only {}", names.join(", ")) };
            return Err(Error::unusable(&line.index.input, format!("it has no section \"{channel}\"{only}")));
        };
        line.require_water_level()?;
        let section = waterfall::Section { source, corrected: true, gain: SectionGain::Off };
        let axis = kept(&self.fits.axes, channel.into(), || {
            let sample = line.sample_section(&section, 0..line.index.pings.len())?;
            let cause = "none of its pings has samples, a possible range, and motion at its time";
            sample.map(|sample| rounded(sample.axis)).ok_or_else(|| Error::unusable(&line.index.input, cause))
        })?;
        let parts = self.each_part(self.range(pings), |part| {
            let mut columns = Vec::new();
            let left_out = line.section(&section, part, &axis, |column| {
                let waterfall::Column { index, time, seabed, .. } = *column;
                columns.push(SectionColumn { index, time, seabed, amplitudes: column.amplitudes.clone() });
                Ok(())
            })?;
            Ok((columns, left_out))
        })?;
        let unplaced: u64 = parts.iter().map(|(_, left_out)| left_out.unplaced).sum();
        let wild: u64 = parts.iter().map(|(_, left_out)| left_out.wild).sum();
        let mut warnings = line.section_warnings(source);
        warnings.extend((unplaced > 0).then(|| findings::unplaced_section_pings(counted(unplaced, "ping"))));
        warnings.extend((wild > 0).then(|| findings::wild_section_pings(counted(wild, "ping"))));
        let columns = parts.into_iter().flat_map(|(columns, _)| columns).collect();
        Ok(self.processed(
            Section { top: axis.from, spacing: axis.step(), samples: axis.bins, columns },
            line.own(warnings),
        ))
    }
}
