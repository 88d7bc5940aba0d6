//! The pass over all the side-scan of a line that follows its bottom and its gain, and samples its levels.

use std::collections::BTreeMap;
use std::ops::Range;
use std::panic::resume_unwind;

use serde::{Deserialize, Serialize};
use swathe_format::Want;
use swathe_model::Quantity;
use swathe_process::sidescan::{GainSample, LineProfile, PingSummary, Row};
use swathe_process::statistics::median;

use super::{Line, SideScanBand};
use crate::Result;
use crate::index::Content;
use crate::parallel::{in_order, on_threads};

/// A sampled row keeps at most this many samples a side.
const SAMPLED_LENGTH: usize = 1024;

/// One band of one head.
pub(super) type Sonar = (u32, u8);
/// The profile of each sonar of a line.
pub(super) type Profiles = BTreeMap<Sonar, LineProfile>;

/// What a sample of one band of one line shows.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct BandSample {
    pub band: SideScanBand,
    pub gain: GainSample,
    /// Its usual range, length of a sample, and distance from one beam to the next along the track, µm.
    pub sizes: [u64; 3],
}

/// A row that is kept until its altitude is known.
struct SampledRow {
    row: Row,
    /// The range and the length of a sample before it was thinned, m.
    range: f64,
    spacing: f64,
    /// Its beams on one side.
    beams: usize,
}

impl SampledRow {
    fn of(row: &Row) -> Option<Self> {
        let echo = row.echoes.iter().find(|echo| !echo.rejected)?;
        let beams = row.echoes.iter().filter(|other| other.side == echo.side).count();
        Some(Self { row: row.thinned(SAMPLED_LENGTH), range: echo.range(), spacing: echo.spacing, beams })
    }
}

/// What the pass keeps of one sonar.
#[derive(Default)]
struct Kept {
    summaries: Vec<PingSummary>,
    rows: Vec<SampledRow>,
}

impl Line {
    /// Summarises `pings`, and keeps the rows of the `sampled` ones.
    fn summarise(&self, pings: Range<usize>, sampled: &[usize]) -> Result<BTreeMap<Sonar, Kept>> {
        let conditioning = self.conditioning();
        let mut all = BTreeMap::<Sonar, Kept>::new();
        let mut spare = Vec::new();
        self.index.decode(pings, Want::TRACES, |data| {
            let time = self.index.pings[data.index].time;
            let depth = self.navigation.reading(Quantity::SensorDepth, time);
            for row in self.take_rows(data, None, &conditioning, &mut spare) {
                let kept = all.entry((row.id.head, row.band)).or_default();
                kept.summaries.push(PingSummary::of(&row, depth, &conditioning));
                if sampled.binary_search(&row.index).is_ok() {
                    kept.rows.extend(SampledRow::of(&row));
                }
                spare.extend(row.echoes.into_iter().map(|echo| echo.samples));
            }
            Ok(())
        })?;
        Ok(all)
    }

    /// The same for the whole line, on all threads.
    fn summarise_all(&self, sampled: &[usize]) -> Result<BTreeMap<Sonar, Kept>> {
        let mut all = BTreeMap::<Sonar, Kept>::new();
        let summarise = |part: &Range<usize>| self.summarise(part.clone(), sampled);
        in_order(&self.index.parts(), summarise, |part| {
            for (sonar, more) in part {
                let kept = all.entry(sonar).or_default();
                kept.summaries.extend(more.summaries);
                kept.rows.extend(more.rows);
            }
            Ok(())
        })?;
        Ok(all)
    }

    fn profiles_of(&self, kept: &BTreeMap<Sonar, Kept>) -> Profiles {
        let conditioning = self.conditioning();
        kept.iter().map(|(sonar, kept)| (*sonar, LineProfile::new(&kept.summaries, &conditioning))).collect()
    }

    /// The profiles, which the first caller makes while the others wait.
    pub(super) fn side_scan_profiles(&self) -> Result<&Profiles> {
        let make = || {
            let threads = rayon::current_num_threads().min(self.index.parts().len());
            if threads <= 1 {
                return Ok(self.profiles_of(&self.summarise(0..self.index.pings.len(), &[])?));
            }
            // On threads of its own: while it waited for the job's, this one could be handed a caller that waits for it.
            let pass = || on_threads(Some(threads), || Ok(self.profiles_of(&self.summarise_all(&[])?)));
            std::thread::scope(|scope| scope.spawn(pass).join()).unwrap_or_else(|panic| resume_unwind(panic))
        };
        self.side_scan_profiles.get_or_init(make).as_ref().map_err(Clone::clone)
    }

    /// Samples each band in about `count` pings, which are spread evenly over the line.
    pub(crate) fn sample_side_scan(&self, count: usize) -> Result<Vec<BandSample>> {
        let holds = |ping: &usize| self.index.pings[*ping].content.has(Content::SIDE_SCAN);
        let pings: Vec<_> = (0..self.index.pings.len()).filter(holds).collect();
        // Pings are taken in pairs, since the bands of some sonars take turns.
        let pairs = pings.chunks(2).step_by(pings.len().div_ceil(count.max(1)).max(1));
        let kept = self.summarise_all(&pairs.flatten().copied().collect::<Vec<_>>())?;
        self.side_scan_profiles.get_or_init(|| Ok(self.profiles_of(&kept)));
        let profiles = self.side_scan_profiles()?;

        let bands = self.side_scan_bands();
        let mut samples = vec![(GainSample::default(), Vec::new()); bands.len()];
        for ((_, band), Kept { summaries, rows }) in kept {
            let Some(at) = bands.iter().position(|known| known.band == band) else { continue };
            let (gain, sizes) = &mut samples[at];
            let intervals = summaries.windows(2).map(|pair| pair[1].time().since(pair[0].time()).abs());
            let interval = median(intervals).unwrap_or(0.0);
            for SampledRow { mut row, range, spacing, beams } in rows {
                row.placement = self.side_scan_placement(row.index, self.index.pings[row.index].time);
                self.apply_profile(profiles, &mut row);
                gain.add(&row);
                let speed =
                    row.placement.map_or(0.0, |placement| placement.velocity[0].hypot(placement.velocity[1]));
                sizes.push([range, spacing, speed * interval / beams as f64]);
            }
        }
        let samples = bands.into_iter().zip(samples).map(|(band, (gain, sizes))| BandSample {
            band,
            gain,
            sizes: [0, 1, 2].map(|i| (median(sizes.iter().map(|size| size[i])).unwrap_or(0.0) * 1e6) as u64),
        });
        Ok(samples.collect())
    }
}
