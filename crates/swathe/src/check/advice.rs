//! How much each kind of finding matters, and what to do about it.

use super::Level::{Note, Warning as Warn};
use super::{Finding, Level};
use crate::{Error, Warning};

const NAV: &str = "give post-processed navigation with --nav, or run that part of the line again";

const KINDS: &[(&str, Level, &str)] = &[
    (
        "damage",
        Warn,
        "copy it again from the recorder if you can; the rest is read as it is, and `swathe copy` writes a clean file",
    ),
    ("checksums", Note, "nothing, unless the values of those records look wrong in `swathe dump`"),
    ("sonar-fault", Warn, "look at those pings, and have the sonar seen to if it goes on"),
    (
        "skipped",
        Warn,
        "export those data again from the recording software, in a form that is not compressed or private",
    ),
    ("assumed", Note, "hold the result against a feature that you know"),
    ("no-pings", Warn, "see what it does hold with `swathe info`"),
    ("dropped-pings", Warn, "look for holes in the coverage, and at the recorder's disk and network"),
    (
        "incomplete-pings",
        Note,
        "nothing if the channels ping at different rates; else look at the recorder's disk and network",
    ),
    ("time-gaps", Warn, "look for a hole in the coverage there"),
    (
        "time-jumps",
        Warn,
        "cut the file at the jump with `swathe copy --pings`, and synchronise the recorder's clock",
    ),
    (
        "implausible-date",
        Warn,
        "set the recorder's clock; a tide, casts and --nav are matched by time and will not fit",
    ),
    ("clock-set-back", Warn, "cut the file at the jump with `swathe copy --pings`, and process the parts"),
    ("borrowed-navigation", Note, "keep these files together"),
    ("navigation-source", Note, "choose another with --nav-source if it is the better one"),
    ("wild-fixes", Note, "nothing: they are left out"),
    ("wild-ranges", Note, "nothing: they are left out"),
    ("position-jumps", Warn, NAV),
    ("navigation-gaps", Warn, NAV),
    ("motion-gaps", Warn, NAV),
    ("unplaced-pings", Warn, NAV),
    ("stationary", Warn, "if the sonar did move, give its positions with --nav"),
    ("implausible-speed", Warn, "check the unit and the grid of the positions (--source-crs), and the clock"),
    ("implausible-heading", Warn, "check the compass; correct it with the motion sensor's yaw in --vessel"),
    ("implausible-profile", Warn, "check the unit of the cast, and give a good one with --svp"),
    ("stray-file", Warn, "map it separately, or check its grid (--source-crs)"),
    ("no-heading", Warn, "give a heading with --nav; the course is wrong by the angle of any crabbing"),
    ("no-motion", Warn, "give the motion with --nav"),
    (
        "no-altitude",
        Note,
        "nothing: the seabed is tracked in the echoes; see how well with `swathe waterfall`",
    ),
    ("no-profile", Warn, "give a cast with --svp"),
    ("no-sound-speed", Warn, "give a cast with --svp"),
    ("shallow-profile", Warn, "give a deeper cast with --svp"),
    ("old-profile", Warn, "give a cast from the time of the survey with --svp"),
    ("no-draft", Warn, "give the depth of the transducer with --draft or --vessel"),
    ("no-tide", Warn, "give a tide with --tide, or use GNSS heights with --ellipsoid"),
    ("recorded-tide", Note, "give --tide if you have a better one"),
    ("vehicle-depth", Note, "give --draft if the sonar was on a hull"),
    ("corrected-soundings", Note, "nothing, if the recording software's corrections were right"),
    ("many-flagged", Warn, "look at the flags with `swathe convert`, and at the sonar's gates and power"),
];

impl Finding {
    pub(super) fn new(code: &str, message: impl Into<String>) -> Self {
        let (level, advice) = KINDS
            .iter()
            .find(|kind| kind.0 == code)
            .map_or((Warn, "see the message"), |kind| (kind.1, kind.2));
        Self { level, code: code.into(), message: message.into(), advice: advice.into() }
    }

    /// A warning ends with the option that would change it, for which a finding has its advice.
    pub(super) fn from_warning(warning: &Warning) -> Self {
        let remedy = ["; --", "; give ", "; cut "].iter().find_map(|start| warning.message.find(start));
        let is_notice = ["assumed", "skipped", "sonar-fault"].contains(&&*warning.code);
        Self::new(
            &warning.code,
            &warning.message[..remedy.filter(|_| !is_notice).unwrap_or(warning.message.len())],
        )
    }

    /// The reason why a line cannot be positioned, which ends with its remedy after a colon.
    pub(super) fn unusable(error: &Error) -> Self {
        let cause = error.cause();
        let (message, advice) = match cause.rsplit_once(": ") {
            Some((message, advice)) if advice.contains("--") => (message, advice),
            _ => (cause, "give a file that covers the whole survey"),
        };
        Self {
            level: Level::Error,
            code: "cannot-position".into(),
            message: message.into(),
            advice: advice.into(),
        }
    }
}
