//! The soundings of a line: decoded, located, cleaned and counted.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use swathe_format::Want;
use swathe_model::{Geometry, Installation, Quantity, Swath, make};
use swathe_process::bathymetry::{
    Conditions, Flags, Gates, GeoreferencedSwath, Locator, flag_outliers, levels, within_orders,
};
use swathe_process::platform::Missing;

use super::stored::StoredComparison;
use super::{Line, finished};
use crate::index::{BackscatterSource, Content, MARGIN};
use crate::work::Needs;
use crate::{Result, findings};

/// A speed of sound at the sonar that is further than this from the profile's means that one of them is wrong, m/s.
const MOST_SPEED_APART: f64 = 3.0;

/// What is wanted with the soundings.
#[derive(Clone, Copy, Debug, Default)]
pub struct Request {
    /// [`Located::levels`].
    pub levels: bool,
    /// [`Located::swath`].
    pub swath: bool,
}

/// The soundings of one swath.
pub struct Located {
    /// The place of its ping in the file's index.
    pub index: usize,
    /// The soundings.
    pub georeferenced: GeoreferencedSwath,
    /// The backscatter of each sounding before the correction for angle, dB, if it was asked for.
    pub levels: Vec<f32>,
    /// The detections that the soundings come from, if they were asked for.
    pub swath: Option<Swath>,
}

/// Counts of what became of some pings.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SoundingCounts {
    /// Soundings, flagged or not.
    pub soundings: u64,
    /// Soundings with no flag.
    pub accepted: u64,
    /// Soundings with each of [`Flags::NAMES`].
    pub flagged: [u64; Flags::NAMES.len()],
    /// Accepted soundings within each of the IHO orders.
    pub orders: [u64; 4],
    /// Pings that could not be placed, for each kind of [`Missing`].
    pub unplaced: [u64; 5],
    /// Detections that gave no sounding.
    pub lost: u64,
    /// Soundings that were left out because the separation model does not reach them.
    pub outside_separation: u64,
    /// Swaths that are outliers as a whole, since their ranges are far from those around them.
    pub wild: u64,
    /// Swaths that needed the nominal speed of sound.
    pub nominal_speed: u64,
    /// Swaths that had travel times but no profile.
    pub straight: u64,
    /// Swaths that the recording software had finished.
    pub corrected: u64,
    /// Swaths that the sonar had worked out, down from the water line.
    pub sonars_own: u64,
    /// Swaths that were worked out here.
    pub worked_out: u64,
    /// Swaths whose speed of sound at the sonar is far from the profile's.
    pub speed_apart: u64,
    /// The greatest such difference, m/s.
    pub most_speed_apart: f64,
    /// Swaths that reach well below the end of their profile.
    pub below_profile: u64,
    /// How they compare with the soundings that the file holds.
    pub stored: StoredComparison,
}

impl SoundingCounts {
    /// Adds the counts of other pings.
    pub fn merge(&mut self, other: &Self) {
        let add = |ours: &mut [u64], theirs: &[u64]| ours.iter_mut().zip(theirs).for_each(|(a, b)| *a += b);
        add(&mut self.flagged, &other.flagged);
        add(&mut self.orders, &other.orders);
        add(&mut self.unplaced, &other.unplaced);
        self.soundings += other.soundings;
        self.accepted += other.accepted;
        self.lost += other.lost;
        self.outside_separation += other.outside_separation;
        self.wild += other.wild;
        self.nominal_speed += other.nominal_speed;
        self.straight += other.straight;
        self.corrected += other.corrected;
        self.sonars_own += other.sonars_own;
        self.worked_out += other.worked_out;
        self.speed_apart += other.speed_apart;
        self.most_speed_apart = self.most_speed_apart.max(other.most_speed_apart);
        self.below_profile += other.below_profile;
        self.stored.merge(&other.stored);
    }

    /// Takes the speed of sound that was measured at the sonar for one swath, and that of the profile there.
    fn compare_speeds(&mut self, measured: f64, profile: f64) {
        let apart = (measured - profile).abs();
        if apart > MOST_SPEED_APART {
            self.speed_apart += 1;
            self.most_speed_apart = self.most_speed_apart.max(apart);
        }
    }

    fn count(&mut self, georeferenced: &GeoreferencedSwath) {
        self.soundings += georeferenced.soundings.len() as u64;
        let whole = georeferenced.soundings.iter().all(|sounding| sounding.flags.has(Flags::OUTLIER));
        self.wild += u64::from(whole && !georeferenced.soundings.is_empty());
        self.orders
            .iter_mut()
            .zip(within_orders(georeferenced))
            .for_each(|(all, own)| *all += u64::from(own));
        self.accepted += georeferenced.soundings.len() as u64;
        for sounding in georeferenced.soundings.iter().filter(|sounding| !sounding.flags.is_clear()) {
            self.accepted -= 1;
            let counts = self.flagged.iter_mut().zip(Flags::NAMES);
            counts.for_each(|(count, (flag, _))| *count += u64::from(sounding.flags.has(flag)));
        }
    }
}

impl Line {
    /// Fails, saying what would help, if its soundings cannot be put in their right places.
    pub fn require_soundings(&self) -> Result<()> {
        self.require_positions()?;
        self.require_frequency()?;
        if let Some((measure, largest)) = self.navigation.refused.first() {
            let name = format!("{measure:?}").to_lowercase();
            return Err(findings::motion_in_degrees(name, largest.to_degrees()).refusal(&self.index.input));
        }
        self.require_water_level()
    }

    /// Gives `visit` the soundings of each swath in `pings`, in order. They are the same however the pings
    /// are cut into ranges, since the neighbours that cleaning looks at are decoded too.
    pub fn soundings(
        &self,
        pings: Range<usize>,
        request: Request,
        mut visit: impl FnMut(&Located) -> Result<()>,
    ) -> Result<SoundingCounts> {
        let options = self.options();
        let mut counts = SoundingCounts::default();
        let gates = Gates {
            min_depth: options.min_depth,
            max_depth: options.max_depth,
            max_angle: options.max_angle.map(f64::to_radians),
        };
        let mut disregarded = Vec::new();
        disregarded.extend(options.all_detections.then_some((Flags::SECONDARY, Needs::MULTI_DETECT)));
        disregarded.extend(options.ignore_sonar_flags.then_some((Flags::SONAR, Needs::SONAR_FLAGS)));
        let snippets = request.levels && self.index.content.has(Content::SNIPPETS);
        let mut locator = Locator::default();
        let mut all = Vec::new();
        let wider = pings.start.saturating_sub(MARGIN)..pings.end + MARGIN;
        self.index.decode(wider, make!(Want { soundings: true, snippets }), |data| {
            let mut ignored = SoundingCounts::default();
            let counts = if pings.contains(&data.index) { &mut counts } else { &mut ignored };
            for swath in data.swaths().filter(|swath| self.uses_soundings_of(swath.ping.id)) {
                let installation = self.installation(data.index);
                let mut georeferenced =
                    match self.locate(&mut locator, data.index, swath, &installation, counts) {
                        Ok(georeferenced) => georeferenced,
                        Err(missing) => {
                            counts.unplaced[missing as usize] += 1;
                            continue;
                        }
                    };
                self.compare_stored(swath, &georeferenced, &mut counts.stored);
                self.apply_separation(&mut georeferenced, swath, counts)?;
                for &(flag, needs) in &disregarded {
                    if georeferenced.soundings.iter().any(|sounding| sounding.flags.has(flag)) {
                        self.meets(needs);
                    }
                    georeferenced.soundings.iter_mut().for_each(|sounding| sounding.flags.0 &= !flag.0);
                }
                gates.apply(&mut georeferenced.soundings);
                self.accuracies(swath.ping.time).propagate(
                    &mut georeferenced,
                    &swath.detections,
                    options.uses_gnss_height(),
                );
                if swath.geometry == Geometry::Corrected {
                    finished::take_stated(&mut georeferenced, swath);
                }
                let mut located = Located {
                    index: data.index,
                    georeferenced,
                    levels: Vec::new(),
                    swath: request.swath.then(|| swath.clone()),
                };
                if request.levels {
                    let source = self.backscatter_source(swath.ping.id);
                    if source == BackscatterSource::Intensities {
                        levels(&located.georeferenced, None, &mut located.levels);
                    } else if let Some(series) =
                        data.snippets(source == BackscatterSource::CalibratedSnippets)
                    {
                        levels(&located.georeferenced, Some(series), &mut located.levels);
                    }
                }
                all.push(located);
            }
            Ok(())
        })?;
        if !options.keep_outliers {
            let head = |georeferenced: &GeoreferencedSwath| {
                (georeferenced.ping.id.device, georeferenced.ping.id.head)
            };
            let mut by_head: Vec<_> = all.iter_mut().map(|located| &mut located.georeferenced).collect();
            by_head.sort_by_key(|georeferenced| head(georeferenced));
            let shared = self.corrections.accuracies.shared_uncertainty(options.uses_gnss_height());
            by_head.chunk_by_mut(|a, b| head(a) == head(b)).for_each(|swaths| flag_outliers(swaths, shared));
        }
        self.flag_contradicted(&mut all);
        for located in all.iter_mut().filter(|located| pings.contains(&located.index)) {
            self.edits.review(located.index, &mut located.georeferenced.soundings);
            counts.count(&located.georeferenced);
            visit(located)?;
        }
        Ok(counts)
    }

    /// The speed of sound that a probe at the sonar measured at `time`.
    pub(crate) fn probed_sound_speed(&self, time: swathe_model::Time) -> Option<f64> {
        self.navigation.reading(Quantity::SoundSpeed, time).and_then(swathe_model::sound_speed)
    }

    /// The soundings of a swath of the ping at `index`, with `installation`, before any separation or cleaning.
    pub(crate) fn locate(
        &self,
        locator: &mut Locator,
        index: usize,
        swath: &Swath,
        installation: &Installation,
        counts: &mut SoundingCounts,
    ) -> Result<GeoreferencedSwath, Missing> {
        let ping = &swath.ping;
        let platform = self.platform(installation);
        let tracer = self.tracer(index, ping);
        let sound_speed = self.probed_sound_speed(ping.time);
        let corrected = swath.geometry == Geometry::Corrected;
        let on_datum = swath.is_on_datum();
        let water_level = match &swath.datum {
            Some(datum) if !self.has_supplied_level() => datum.water_level,
            _ if on_datum => 0.0,
            _ => self.water_level_before_separation(&platform, ping.time)?,
        };
        let georeferenced = locator
            .locate(swath, &Conditions { platform, installation, tracer, sound_speed, water_level })?;
        counts.lost += (swath.detections.len() - georeferenced.soundings.len()) as u64;
        counts.corrected += u64::from(on_datum);
        counts.sonars_own += u64::from(corrected && !on_datum);
        counts.worked_out += u64::from(!corrected);
        if matches!(swath.geometry, Geometry::Beams | Geometry::RollCompensated) {
            if let (Some(measured), Some(tracer)) = (ping.sound_speed.or(sound_speed), tracer) {
                counts.compare_speeds(measured, tracer.layers().speed_at(georeferenced.sonar_depth));
            }
            counts.straight += u64::from(tracer.is_none());
            counts.nominal_speed += u64::from(tracer.is_none() && ping.sound_speed.or(sound_speed).is_none());
            let end =
                tracer.map_or(f64::INFINITY, |tracer| 1.1 * tracer.layers().deepest() + 1.0) - water_level;
            let below =
                georeferenced.soundings.iter().step_by(8).filter(|sounding| sounding.depth > end).count();
            counts.below_profile += u64::from(below * 32 > georeferenced.soundings.len());
        }
        Ok(georeferenced)
    }
}
