//! What was assumed or left out in a line's side-scan, counted and put into words.

use serde::{Deserialize, Serialize};
use swathe_model::Anchor;
use swathe_process::navigation::Measure;
use swathe_process::platform::Missing;
use swathe_process::sidescan::{AltitudeSource, Layback, Row};

use super::Line;
use crate::index::Content;
use crate::monitor::counted;
use crate::work::Needs;
use crate::{AltitudeChoice, Warning, findings};

/// A recorded altitude that is further than this share from the one that is used is wrong.
const WRONG_ALTITUDE: f64 = 0.1;
/// A steady pitch that would move the seabed by less than this is not worth a word, m.
const TRIM: f64 = 0.5;

/// What can be said of a row.
#[derive(Clone, Copy)]
pub(super) enum Remark {
    Seen,
    NoPosition,
    NoHeading,
    WildTime,
    WildRange,
    WildReading,
    BeyondRange,
    ByCourse,
    NoAltitude,
    WrongAltitude,
    NoBottom,
    NoLayback,
    RecordedLayback,
    Cable,
    LevelCable,
    Trim,
    NominalSpeed,
    Compressed,
}

/// Counts of what was assumed or left out in a range of side-scan pings.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct SideScanCounts {
    pings: [u64; Remark::Compressed as usize + 1],
    /// One more than the last ping that each was said of, so that the bands of a ping count once.
    #[serde(skip)]
    last: [usize; Remark::Compressed as usize + 1],
}

impl SideScanCounts {
    /// Adds the counts of other pings.
    pub fn merge(&mut self, other: &Self) {
        self.pings.iter_mut().zip(other.pings).for_each(|(count, more)| *count += more);
    }

    pub(super) fn note(&mut self, remark: Remark, index: usize, holds: bool) {
        if holds && self.last[remark as usize] <= index {
            self.last[remark as usize] = index + 1;
            self.pings[remark as usize] += 1;
        }
    }

    pub(super) fn add(&mut self, row: &Row) {
        let placement = row.placement.as_ref();
        let towed = |source| placement.is_ok_and(|placement| placement.layback_source == source);
        let slant = row.echoes.iter().any(|echo| !echo.ground_range);
        let tracked = row.altitude_source == AltitudeSource::Tracked;
        let wrong = |recorded: f64| (recorded - row.altitude).abs() > WRONG_ALTITUDE * row.altitude;
        let in_water =
            row.echoes.iter().any(|echo| !echo.rejected && echo.ground(echo.range(), row.altitude) <= 0.0);
        for (remark, holds) in [
            (Remark::Seen, true),
            (Remark::NoPosition, !row.bad_time && matches!(placement, Err(Missing::Position))),
            (Remark::NoHeading, matches!(placement, Err(Missing::Heading))),
            (Remark::WildTime, row.bad_time),
            (Remark::WildRange, row.echoes.iter().any(|echo| echo.rejected)),
            (Remark::WildReading, placement.is_ok_and(|placement| placement.despiked)),
            (Remark::BeyondRange, in_water),
            (Remark::ByCourse, placement.is_ok_and(|placement| placement.by_course)),
            (
                Remark::Trim,
                placement.is_ok_and(|placement| (placement.trim.sin() * row.altitude).abs() > TRIM),
            ),
            (Remark::NoAltitude, tracked && row.recorded_altitude.is_none()),
            (
                Remark::WrongAltitude,
                !matches!(row.altitude_source, AltitudeSource::Edited | AltitudeSource::Bridged)
                    && row.recorded_altitude.is_some_and(wrong),
            ),
            (Remark::NoBottom, slant && row.altitude_source == AltitudeSource::Assumed),
            (Remark::NoLayback, towed(Layback::Unknown)),
            (Remark::RecordedLayback, towed(Layback::Recorded)),
            (Remark::Cable, towed(Layback::Cable)),
            (Remark::LevelCable, towed(Layback::LevelCable)),
        ] {
            self.note(remark, row.index, holds);
        }
    }
}

impl Line {
    /// The warnings about side-scan pings that were counted in `counts`.
    pub fn side_scan_warnings(&self, counts: &SideScanCounts) -> Vec<Warning> {
        use Remark::*;
        let options = self.options();
        let auto = options.altitude == AltitudeChoice::Auto;
        let has_heading = self.navigation.series(Measure::Heading).is_some();
        let on_hull = self.index.content.has(Content::SOUNDINGS) && !self.is_submerged();
        let towed =
            [RecordedLayback, Cable, LevelCable].iter().any(|remark| counts.pings[*remark as usize] > 0);
        let given = options.layback.or(options.cable_out).is_some_and(|metres| metres > 0.0);
        let at_sonar =
            self.navigation.track.as_ref().is_some_and(|track| track.origin.anchor == Anchor::Sonar);
        let mut out = Vec::new();
        let mut say = |remark: Remark, matters: bool, finding: fn(String) -> Warning| {
            let count = counts.pings[remark as usize];
            // Where it holds for every ping the words have no number, and so are shared by all such files.
            let all = count == counts.pings[Seen as usize];
            let pings = if all { "every side-scan ping".into() } else { counted(count, "side-scan ping") };
            out.extend((matters && count > 0).then(|| finding(pings)));
        };
        say(NoPosition, true, findings::side_scan_without_position);
        say(NoHeading, true, findings::side_scan_without_heading);
        say(WildTime, true, findings::wild_times);
        say(WildRange, true, findings::wild_side_scan_ranges);
        say(WildReading, true, findings::wild_readings);
        say(BeyondRange, true, findings::no_seabed);
        say(ByCourse, has_heading, findings::heading_gaps);
        say(Trim, true, findings::steady_pitch);
        say(NoAltitude, auto, findings::tracked_altitude);
        say(WrongAltitude, auto, findings::wrong_altitude);
        say(WrongAltitude, !auto, findings::wild_altitude);
        say(NoBottom, options.default_altitude.is_none(), findings::no_altitude);
        say(NoLayback, !on_hull, findings::no_layback);
        say(RecordedLayback, true, findings::recorded_layback);
        say(Cable, true, findings::cable_layback);
        say(LevelCable, true, findings::level_cable_layback);
        say(Seen, (towed || given) && self.installation(0).tow_point.is_none(), |_| findings::no_tow_point());
        say(Seen, given && at_sonar, |_| findings::layback_twice());
        say(NominalSpeed, options.sound_speed.is_none(), findings::side_scan_without_sound_speed);
        say(Compressed, options.db_per_count.is_none(), findings::compressed_samples);
        if counts.pings[NoBottom as usize] > 0 {
            self.meets(Needs::NO_ALTITUDE);
        }
        self.own(out)
    }
}
