//! The vertical datum of a line: its tide, or its GNSS heights and a separation model.

use swathe_model::{Quantity, Swath, Time};
use swathe_process::bathymetry::GeoreferencedSwath;
use swathe_process::geodesy::Place;
use swathe_process::navigation::{Measure, Series};
use swathe_process::platform::{Missing, Platform};

use super::zones::{ZoneLevel, ZonedTide};
use super::{Line, SoundingCounts, sample_times};
use crate::grid::GeoGrid;
use crate::map::report::short_name;
use crate::monitor::counted;
use crate::{Error, Result, Separation, Warning, findings};

/// No geoid or chart datum is further than this from the ellipsoid, m. A grid with more has a null that it does not
/// declare, or is in another unit.
pub(crate) const LARGEST_SEPARATION: f64 = 200.0;

/// A [`Separation`], ready to be asked.
pub(super) enum SeparationModel {
    Constant(f64),
    Grid { grid: Box<GeoGrid>, path: String },
}

impl SeparationModel {
    pub fn open(separation: &Separation) -> Result<Self> {
        Ok(match separation {
            Separation::Constant(metres) => Self::Constant(*metres),
            Separation::Grid(path) => {
                Self::Grid { grid: Box::new(GeoGrid::open(path)?), path: path.display().to_string() }
            }
        })
    }

    /// The datum that it gives, in words.
    pub fn datum(&self) -> String {
        match self {
            Self::Constant(metres) => {
                let side = if *metres < 0.0 { "below" } else { "above" };
                format!("the datum {} m {side} the WGS 84 ellipsoid", metres.abs())
            }
            Self::Grid { path, .. } => format!("the datum of the separation model {}", short_name(path)),
        }
    }

    /// The height of the datum above the ellipsoid. Only a grid asks for the `place`.
    fn at(&self, place: impl FnOnce() -> Option<Place>) -> Result<Option<f64>> {
        match self {
            Self::Constant(metres) => Ok(Some(*metres)),
            Self::Grid { grid, path } => {
                let Some(place) = place() else { return Ok(None) };
                plausible(grid.sampler().at(place)?, path)
            }
        }
    }

    /// Moves a swath from the ellipsoid to the datum, each sounding by the separation at its own place. Those
    /// that have none are taken out.
    fn shift(&self, swath: &mut GeoreferencedSwath) -> Result<()> {
        let (grid, path) = match self {
            Self::Grid { grid, path } => (grid, path),
            Self::Constant(metres) => {
                swath.soundings.iter_mut().for_each(|sounding| sounding.depth += metres);
                swath.water_level -= metres;
                return Ok(());
            }
        };
        let mut sampler = grid.sampler();
        sampler.near(&swath.tangent);
        let mut at_vessel = plausible(sampler.at_offset(0.0, 0.0)?, path)?;
        for sounding in &mut swath.soundings {
            let separation =
                plausible(sampler.at_offset(sounding.north.into(), sounding.east.into())?, path)?;
            sounding.depth += separation.unwrap_or(f64::NAN);
            at_vessel = at_vessel.or(separation);
        }
        swath.soundings.retain(|sounding| !sounding.depth.is_nan());
        swath.water_level -= at_vessel.unwrap_or(0.0);
        Ok(())
    }
}

fn plausible(separation: Option<f64>, path: &str) -> Result<Option<f64>> {
    match separation {
        Some(metres) if metres.abs() > LARGEST_SEPARATION => Err(Error::unusable(
            path,
            format!(
                "it puts the datum {metres:.0} m from the ellipsoid: check its unit and its nodata value"
            ),
        )),
        _ => Ok(separation),
    }
}

/// Why a tide does not cover the time from `start` to `end`.
fn lack_of_tide(tide: &Series<f64>, (start, end): (Time, Time)) -> Option<String> {
    let (first, _) = *tide.samples().first()?;
    let (last, _) = *tide.samples().last()?;
    let cause = if start < first || last < end {
        format!("runs from {first:.0} to {last:.0}")
    } else {
        let (from, to) = tide.gaps().find(|&(from, to)| from < end && start < to)?;
        format!("has a gap from {from:.0} to {to:.0}")
    };
    Some(format!("the tide does not cover its pings, from {start:.0} to {end:.0}: it {cause}"))
}

impl Line {
    /// Fails if the tide, the heights or the separation that the user asks for do not cover its pings.
    pub(crate) fn require_water_level(&self) -> Result<()> {
        let corrections = &self.corrections;
        if self.options().uses_gnss_height() && !self.navigation.has_heights() {
            let finding = if self.options().ellipsoid {
                findings::no_heights()
            } else {
                findings::no_heights_for_separation()
            };
            return Err(finding.refusal(&self.index.input));
        }
        let lack = if let Some(model) = &corrections.separation {
            self.lack_of_separation(model)?
        } else if let Some(zones) = &corrections.zones {
            self.lack_of_zones(zones)
        } else {
            corrections.tide.as_ref().zip(self.index.span()).and_then(|(tide, span)| lack_of_tide(tide, span))
        };
        lack.map_or(Ok(()), |cause| Err(Error::unusable(&self.index.input, cause)))
    }

    /// Says that its whole track lies outside `what`.
    fn outside(&self, what: &str) -> String {
        match sample_times(&self.index).into_iter().find_map(|time| self.navigation.place(time)) {
            Some(place) => {
                let [longitude, latitude] = place.degrees();
                format!(
                    "its track, from longitude {longitude:.5} and latitude {latitude:.5}, lies outside {what}"
                )
            }
            None => format!("it holds no positions by which to look in {what}: supply them with --nav"),
        }
    }

    fn lack_of_separation(&self, model: &SeparationModel) -> Result<Option<String>> {
        let SeparationModel::Grid { path, .. } = model else { return Ok(None) };
        for ping in &self.index.pings {
            if model.at(|| self.navigation.place(ping.time))?.is_some() {
                return Ok(None);
            }
        }
        Ok(Some(self.outside(&format!("the separation model {path}"))))
    }

    /// The time of each ping that is in use and has a position, with its tide.
    fn zone_levels<'a>(&'a self, zones: &'a ZonedTide) -> impl Iterator<Item = (Time, ZoneLevel<'a>)> {
        let times = self.index.pings.iter().filter(|ping| !ping.is_left_out()).map(|ping| ping.time);
        times.filter_map(|time| Some((time, zones.level(self.navigation.place(time)?, time))))
    }

    fn lack_of_zones(&self, zones: &ZonedTide) -> Option<String> {
        let mut is_in_a_zone = false;
        for (time, level) in self.zone_levels(zones) {
            match level {
                ZoneLevel::Known { .. } => is_in_a_zone = true,
                ZoneLevel::Unrecorded(zone) => return Some(zones.explain(zone, time)),
                ZoneLevel::Outside => {}
            }
        }
        let has_pings = self.index.pings.iter().any(|ping| !ping.is_left_out());
        (has_pings && !is_in_a_zone).then(|| self.outside("every tide zone"))
    }

    /// How far the water surface is above the vertical reference at `time`, where the vessel is, m.
    pub fn water_level(&self, platform: &Platform<'_>, time: Time) -> Result<f64, Missing> {
        let level = self.water_level_before_separation(platform, time)?;
        let Some(model) = &self.corrections.separation else { return Ok(level) };
        let separation = model.at(|| self.navigation.place(time)).ok().flatten();
        separation.map(|separation| level - separation).ok_or(Missing::WaterLevel)
    }

    /// As [`Self::water_level`], but above the ellipsoid where there is a separation model. Soundings that are
    /// located with this go to [`Self::apply_separation`].
    pub(super) fn water_level_before_separation(
        &self,
        platform: &Platform<'_>,
        time: Time,
    ) -> Result<f64, Missing> {
        if self.options().uses_gnss_height() {
            return platform.water_level(time);
        }
        self.tide(time)
    }

    /// The user's tide at `time`, or else the recorded one; zero if there is neither.
    pub(super) fn tide(&self, time: Time) -> Result<f64, Missing> {
        if let Some(zones) = &self.corrections.zones {
            return match zones.level(self.navigation.place(time).ok_or(Missing::Position)?, time) {
                ZoneLevel::Known { height, .. } => Ok(height),
                ZoneLevel::Unrecorded(_) | ZoneLevel::Outside => Err(Missing::WaterLevel),
            };
        }
        let recorded = self.navigation.series(Measure::Reading(Quantity::Tide)).map(|tide| &tide.values);
        match self.corrections.tide.as_ref().or(recorded) {
            Some(tide) => tide.at(time).ok_or(Missing::WaterLevel),
            None => Ok(0.0),
        }
    }

    /// Moves a swath to the datum of the separation model, if there is one. No sounding is left unshifted.
    pub(super) fn apply_separation(
        &self,
        swath: &mut GeoreferencedSwath,
        recorded: &Swath,
        counts: &mut SoundingCounts,
    ) -> Result<()> {
        let Some(model) = &self.corrections.separation else { return Ok(()) };
        if recorded.is_on_datum() {
            let cause = "its soundings are already on the recording software's datum, so --separation cannot move them";
            return Err(Error::unusable(&self.index.input, cause));
        }
        let before = swath.soundings.len();
        model.shift(swath)?;
        counts.outside_separation += (before - swath.soundings.len()) as u64;
        Ok(())
    }

    /// The warnings about what its separation model or its tide zones do not cover.
    pub(super) fn datum_warnings(&self, counts: &SoundingCounts) -> Vec<Warning> {
        let mut outside_zones = 0;
        let mut from_other_gauge = 0;
        for (_, level) in self.corrections.zones.iter().flat_map(|zones| self.zone_levels(zones)) {
            outside_zones += u64::from(matches!(level, ZoneLevel::Outside));
            from_other_gauge += u64::from(matches!(level, ZoneLevel::Known { is_from_primary: false, .. }));
        }
        let outside = counts.outside_separation;
        let mut warnings = Vec::new();
        warnings.extend((outside > 0).then(|| findings::outside_separation(counted(outside, "sounding"))));
        warnings.extend(
            (outside_zones > 0).then(|| findings::outside_tide_zones(counted(outside_zones, "ping"))),
        );
        warnings.extend(
            (from_other_gauge > 0).then(|| findings::secondary_gauge(counted(from_other_gauge, "ping"))),
        );
        warnings
    }
}
