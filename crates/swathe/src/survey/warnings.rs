//! What a user must be told about a line: what was damaged, assumed or left out.

use swathe_model::{Quantity, Severity};
use swathe_process::crs::Projection;
use swathe_process::geodesy::{Place, Tangent};
use swathe_process::navigation::Measure;

use super::{Line, SoundingCounts};
use crate::monitor::counted;
use crate::{Error, Result, Warning};

/// The warnings about using `projection` for a survey at `centre`. It fails if that is out of its reach.
pub(crate) fn projection_warnings(projection: &Projection, centre: Place) -> Result<Vec<Warning>> {
    let (name, [longitude, latitude]) =
        (format!("EPSG:{} ({})", projection.epsg(), projection.name()), centre.degrees());
    let survey = format!("the survey, at longitude {longitude:.2} and latitude {latitude:.2}");
    let local = projection.local(&Tangent::new(centre));
    let local = local.ok_or_else(|| {
        Error::usage(format!("{name} does not reach {survey}: give another --crs, or none"))
    })?;
    let ([x, y], [east, north]) = (local.project(0.0, 0.0), local.project(0.0, 1.0));
    let (scale, mut warnings) = ((east - x).hypot(north - y), Vec::new());
    if (scale - 1.0).abs() > 0.01 {
        warnings.push(Warning::new(
            "distortion",
            format!("{name} has a scale of {scale:.3} at {survey}; --crs would choose another"),
        ));
    }
    if let Some((shift, accuracy)) = projection.datum_shift() {
        let accuracy =
            accuracy.map_or("of unknown accuracy".into(), |metres| format!("which is good to {metres} m"));
        warnings.push(Warning::new(
            "datum-shift",
            format!("positions were taken to be on WGS 84, and moved to {name} by \"{shift}\", {accuracy}"),
        ));
    }
    Ok(warnings)
}

/// Gathers the warnings about one file.
struct Warnings<'a>(&'a Line, Vec<Warning>);

impl Warnings<'_> {
    fn add(&mut self, code: &str, message: impl Into<String>) {
        self.1.push(Warning::new(code, message).in_file(&self.0.index.input));
    }

    fn add_if(&mut self, condition: bool, code: &str, message: impl Into<String>) {
        if condition {
            self.add(code, message);
        }
    }
}

impl Line {
    /// The warnings about its bytes: damage, checksums, and the remarks of its format's reader.
    pub fn reading_warnings(&self) -> Vec<Warning> {
        let (mut out, damage) = (Warnings(self, Vec::new()), self.index.damage());
        if let Some(first) = damage.first() {
            let (spans, bytes) =
                (counted(damage.len(), "damaged span"), damage.iter().map(|d| d.length).sum::<u64>());
            out.add(
                "damage",
                format!(
                    "skipped {spans} of {} in all; the first is at byte {}: {}",
                    counted(bytes, "byte"),
                    first.offset,
                    first.reason
                ),
            );
        }
        for (kind, [_, bad]) in &self.index.records {
            out.add_if(*bad > 0, "checksums", format!("records of type {kind} have wrong checksums, as some recorders write them, and were used all the same"));
        }
        for notice in self.index.notices.keys() {
            let code = match notice.severity {
                Severity::SonarFault => "sonar-fault",
                Severity::Skipped => "skipped",
                _ => "assumed",
            };
            out.add(code, &*notice.text);
        }
        out.1
    }

    /// The warnings about its positions and heading.
    pub fn navigation_warnings(&self) -> Vec<Warning> {
        let mut out = Warnings(self, self.supplied_warnings.clone());
        let Some(track) = &self.navigation.track else { return out.1 };
        let (faults, used, options) = (track.values.faults(), track.origin.name, self.options());
        if let Some(lender) = &self.lender {
            out.add(
                "borrowed-navigation",
                format!("it holds no positions, so those of {lender} were used; --nav would replace them"),
            );
        }
        let others: Vec<_> = self.position_sources.iter().copied().filter(|&name| name != used).collect();
        match &options.nav_source {
            Some(asked) if asked != used => {
                out.add(
                    "navigation-source",
                    format!("it has no positions from \"{asked}\", so those from \"{used}\" were used"),
                );
            }
            // Positions in ping headers are only held copies of the others, so they are no real choice.
            None if options.nav.is_none() && others.iter().any(|&name| name != "pings") => {
                out.add(
                    "navigation-source",
                    format!(
                        "the navigation from \"{used}\" was used; --nav-source can choose \"{}\"",
                        others.join("\" or \"")
                    ),
                );
            }
            _ => {}
        }
        if let Some(first) = faults.wild.first() {
            out.add(
                "wild-fixes",
                format!("left out {}, the first at {first:.1}", counted(faults.wild.len(), "wild fix")),
            );
        }
        if let Some((time, distance)) = faults.jumps.first() {
            let jumps = counted(faults.jumps.len(), "time");
            out.add("position-jumps", format!("the position jumps {jumps}, first by {distance:.0} m at {time:.1}; --nav would replace it"));
        }
        if let Some((from, to)) = faults.gaps.first() {
            let gaps = counted(faults.gaps.len(), "gap");
            out.add(
                "navigation-gaps",
                format!(
                    "the positions have {gaps}, the first of {:.0} s from {from:.1}; --nav would fill them",
                    to.since(*from)
                ),
            );
        }
        let twice = faults.ambiguous > 0
            || self.navigation.all_series().any(|(_, series)| series.values.ambiguous() > 0);
        out.add_if(twice, "clock-set-back", "the clock was set back, and the navigation for the times that it passed twice was left out; cut the file there with `swathe copy`");
        out.add_if(
            faults.stationary,
            "stationary",
            "the position never changes, so the sonar was taken to stand still; --nav would replace it",
        );
        let no_heading = self.navigation.series(Measure::Heading).is_none();
        out.add_if(
            no_heading,
            "no-heading",
            "no heading was recorded, so the course over the ground was used; --nav would supply one",
        );
        out.1
    }

    /// The warnings about soundings that were counted in `counts`.
    pub fn sounding_warnings(&self, counts: &SoundingCounts) -> Vec<Warning> {
        let mut out = Warnings(self, Vec::new());
        let (options, has) = (self.options(), |measure| self.navigation.series(measure).is_some());
        let causes =
            ["position", "heading or course", "motion", "depth of the vehicle", "tide or GNSS height"];
        for (&count, cause) in counts.unplaced.iter().zip(causes) {
            out.add_if(
                count > 0,
                "unplaced-pings",
                format!(
                    "left out the soundings of {}, for lack of {cause} at their times",
                    counted(count, "ping")
                ),
            );
        }
        out.add_if(
            counts.lost > 0,
            "lost-detections",
            format!(
                "left out {} whose travel time or angles give no point",
                counted(counts.lost, "detection")
            ),
        );
        let wild = counted(counts.wild, "ping");
        out.add_if(
            counts.wild > 0,
            "wild-ranges",
            format!("flagged the soundings of {wild} whose ranges are far from those of the pings around"),
        );
        if counts.corrected > 0 {
            out.add("corrected-soundings", "the soundings are as the recording software corrected them; no draft, profile or tide was applied");
            return out.1;
        }
        let lacking = [(Measure::Roll, "roll"), (Measure::Pitch, "pitch"), (Measure::Heave, "heave")];
        let lacking = lacking
            .iter()
            .filter(|(measure, _)| !(has(*measure) || *measure == Measure::Heave && self.is_submerged()));
        let lacking: Vec<_> = lacking.map(|(_, name)| *name).collect();
        out.add_if(
            !lacking.is_empty(),
            "no-motion",
            format!(
                "no {} was recorded, so it was taken as zero; --nav would supply it",
                lacking.join(" or ")
            ),
        );
        out.add_if(
            counts.straight > 0,
            "no-profile",
            "no sound-speed profile, so rays were taken as straight; --svp would supply one",
        );
        out.add_if(
            counts.nominal_speed > 0,
            "no-sound-speed",
            "no speed of sound was recorded, so 1500 m/s was assumed; --svp would supply it",
        );
        out.add_if(counts.below_profile > 0, "shallow-profile", "the seabed is deeper than the sound-speed profile, which was extended with its last speed; give a deeper cast with --svp");
        if let Some((start, _)) = self.index.span() {
            let cast =
                self.corrections.cast(start, || self.navigation.place(start)).and_then(|cast| cast.time);
            let days = cast.map_or(0.0, |cast| cast.since(start).abs() / 86_400.0);
            out.add_if(
                days > 2.0,
                "old-profile",
                format!(
                    "the cast in use was taken {days:.0} days from the survey; give a nearer one with --svp"
                ),
            );
        }
        if self.is_submerged() {
            out.add("vehicle-depth", "depths include the recorded depth of the vehicle, and no heave; --draft would treat it as afloat");
        } else if !options.ellipsoid && self.installation(0).water_line.is_none() {
            out.add(
                "no-draft",
                "no draft, so depths are below the transducer; --draft or --vessel would supply it",
            );
        }
        if options.tide.is_none() && !options.ellipsoid {
            if has(Measure::Reading(Quantity::Tide)) {
                out.add(
                    "recorded-tide",
                    "the tide that was recorded in the file was applied; --tide would replace it",
                );
            } else {
                out.add("no-tide", "no tide, so depths are below the water surface at the time; --tide or --ellipsoid would refer them to a datum");
            }
        }
        out.1
    }
}
