//! What was assumed or left out in a line's side-scan, counted and put into words.

use serde::{Deserialize, Serialize};
use swathe_model::Anchor;
use swathe_process::navigation::Measure;
use swathe_process::platform::Missing;
use swathe_process::sidescan::{AltitudeSource, Layback, Row};

use super::Line;
use crate::index::Content;
use crate::monitor::counted;
use crate::{AltitudeChoice, Warning};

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
            (Remark::WrongAltitude, row.recorded_altitude.is_some_and(wrong)),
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
        let (auto, has_heading) =
            (options.altitude == AltitudeChoice::Auto, self.navigation.series(Measure::Heading).is_some());
        let on_hull = self.index.content.has(Content::SOUNDINGS) && !self.is_submerged();
        let towed =
            [RecordedLayback, Cable, LevelCable].iter().any(|remark| counts.pings[*remark as usize] > 0);
        let given = options.layback.or(options.cable_out).is_some_and(|metres| metres > 0.0);
        let at_sonar =
            self.navigation.track.as_ref().is_some_and(|track| track.origin.anchor == Anchor::Sonar);
        #[rustfmt::skip]
        let words = [
            (NoPosition, true, "unplaced-pings",
                "left out {}, for lack of a position at the time; --nav would supply it"),
            (NoHeading, true, "unplaced-pings",
                "left out {}, for lack of a heading or a course; --nav would supply it"),
            (WildTime, true, "wild-times", "left out {} with a time that does not fit those around it"),
            (WildRange, true, "wild-ranges", "left out {} with a range that does not fit those around it"),
            (WildReading, true, "wild-readings",
                "a wild heading, pitch, depth, cable out or layback was passed over in {}"),
            (BeyondRange, true, "no-seabed",
                "left out {} with an altitude beyond the range; --altitude tracked would ignore a recorded one"),
            (ByCourse, has_heading, "heading-gaps",
                "the course stood in for the heading of {}; --nav would supply it"),
            (Trim, true, "steady-pitch",
                "the steady part of the pitch was not applied, which moves {} more than 0.5 m along the track; \
                 --steady-pitch would apply it"),
            (NoAltitude, auto, "tracked-altitude",
                "the altitude is missing from {}, so the first return was tracked; --altitude recorded with \
                 --default-altitude would set one"),
            (WrongAltitude, auto, "wrong-altitude",
                "the recorded altitude of {} is more than 10% from the first return or from those around it, and \
                 was replaced; --altitude recorded would not track the seabed"),
            (WrongAltitude, !auto, "wrong-altitude",
                "the recorded altitude of {} does not fit those around it, and was replaced by theirs"),
            (NoBottom, options.default_altitude.is_none(), "no-altitude",
                "the altitude of {} could not be found, so slant range was taken as ground range; \
                 --default-altitude would supply one"),
            (NoLayback, !on_hull, "no-layback",
                "layback and cable out are missing from {}, so the sonar was taken not to be towed; --layback or \
                 --cable-out would put it astern"),
            (RecordedLayback, true, "recorded-layback",
                "the recorded layback was applied to {}; --layback would replace it"),
            (Cable, true, "cable-layback",
                "the layback of {} is that of a straight cable down to the towfish; --layback would replace it"),
            (LevelCable, true, "cable-layback",
                "the depth of the towfish was not recorded, so the layback of {} is the whole length of the \
                 cable; --layback would replace it"),
            (Seen, (towed || given) && self.installation(0).tow_point.is_none(), "no-tow-point",
                "no tow point, so layback counts from the vessel's reference point; --vessel would supply it"),
            (Seen, given && at_sonar, "layback-twice",
                "the file says that its positions are already the sonar's, and layback was applied all the same; \
                 leave out --layback and --cable-out if that is so"),
            (NominalSpeed, options.sound_speed.is_none(), "no-sound-speed",
                "the speed of sound is missing from {}, so ranges stand for 1500 m/s; --sound-speed would supply it"),
            (Compressed, options.db_per_count.is_none(), "compressed-samples",
                "the samples of {} are compressed by a law that is not known, and were taken as amplitudes; \
                 --db-per-count would expand them"),
        ];
        let said = words.into_iter().filter_map(|(remark, matters, code, message)| {
            let count = counts.pings[remark as usize];
            // Where it holds for every ping the words have no number, and so are shared by all such files.
            let all = count == counts.pings[Seen as usize];
            let pings = if all { "every side-scan ping".into() } else { counted(count, "side-scan ping") };
            (matters && count > 0)
                .then(|| Warning::new(code, message.replace("{}", &pings)).in_file(&self.index.input))
        });
        said.collect()
    }
}
