//! What a user must be told about a line: what was damaged, assumed or left out.

use swathe_model::{Quantity, Severity};
use swathe_process::navigation::Measure;

use super::{Line, SoundingCounts, plausibility, timing};
use crate::monitor::counted;
use crate::{Warning, findings};

/// A cast that was taken longer than this before or after a line is old.
const OLD_PROFILE_DAYS: f64 = 2.0;

impl Line {
    /// `warnings`, each as one about this file.
    pub(crate) fn own(&self, warnings: impl IntoIterator<Item = Warning>) -> Vec<Warning> {
        warnings.into_iter().map(|warning| warning.in_file(&self.index.input)).collect()
    }

    /// The warnings about its bytes: damage, checksums, and the remarks of its format's reader.
    pub fn reading_warnings(&self) -> Vec<Warning> {
        let mut out = Vec::from_iter(self.chosen.as_ref().and_then(|chosen| chosen.warning()));
        let damage = self.index.damage();
        if let Some(first) = damage.first() {
            let spans = counted(damage.len(), "damaged span");
            let bytes = counted(damage.iter().map(|span| span.length).sum::<u64>(), "byte");
            out.push(findings::damage(spans, bytes, first.offset, &first.reason));
        }
        for (kind, [_, bad]) in &self.index.records {
            out.extend((*bad > 0).then(|| findings::checksums(kind)));
        }
        out.extend(self.index.notices.keys().map(|notice| match notice.severity {
            Severity::SonarFault => findings::sonar_fault(&notice.text),
            Severity::Skipped => findings::skipped(&notice.text),
            _ => findings::assumed(&notice.text),
        }));
        out.extend(self.edit_warnings());
        self.own(out)
    }

    /// The warnings about its positions, its heading and its clock.
    pub fn navigation_warnings(&self) -> Vec<Warning> {
        let mut out = Vec::new();
        if let Some(track) = &self.navigation.track {
            out.extend(self.lender.as_ref().map(findings::borrowed_navigation));
            out.extend(self.stream_warnings(track.origin));
            let faults = track.values.faults();
            if let Some(first) = faults.wild.first() {
                out.push(findings::wild_fixes(counted(faults.wild.len(), "wild fix"), first));
            }
            if let Some((time, distance)) = faults.jumps.first() {
                out.push(findings::position_jumps(counted(faults.jumps.len(), "time"), distance, time));
            }
            if let Some((from, to)) = faults.gaps.first() {
                out.push(findings::navigation_gaps(counted(faults.gaps.len(), "gap"), to.since(*from), from));
            }
            let twice = faults.ambiguous > 0
                || self.navigation.all_series().any(|(_, series)| series.values.ambiguous() > 0);
            out.extend(twice.then(findings::clock_set_back));
            out.extend(faults.stationary.then(findings::stationary));
            out.extend(self.navigation.series(Measure::Heading).is_none().then(findings::no_heading));
        }
        out.extend(timing::clock_findings(self));
        out.extend(plausibility::navigation_findings(self));
        [self.supplied_warnings.clone(), self.own(out)].concat()
    }

    /// The warnings about soundings that were counted in `counts`.
    pub fn sounding_warnings(&self, counts: &SoundingCounts) -> Vec<Warning> {
        let mut out = self.datum_warnings(counts);
        let lacks =
            ["position", "heading or course", "motion", "depth of the vehicle", "tide or GNSS height"];
        for (&count, lack) in counts.unplaced.iter().zip(lacks).filter(|(count, _)| **count > 0) {
            out.push(findings::unplaced_soundings(counted(count, "ping"), lack));
        }
        out.extend((counts.lost > 0).then(|| findings::lost_detections(counted(counts.lost, "detection"))));
        out.extend((counts.wild > 0).then(|| findings::wild_swaths(counted(counts.wild, "ping"))));
        out.extend(plausibility::many_flagged(counts));
        out.extend(self.sounder_warnings());
        out.extend(counts.stored.warning());
        if counts.corrected > 0 {
            out.push(findings::corrected_soundings());
        } else if counts.sonars_own > 0 && counts.worked_out == 0 {
            out.extend(self.stored_soundings_are_news().then(|| findings::sonars_own_soundings("all pings")));
            out.extend(self.tide_warning());
        } else {
            let own = counts.sonars_own;
            out.extend((own > 0).then(|| findings::sonars_own_soundings(counted(own, "ping"))));
            out.extend(self.motion_warning());
            out.extend(self.profile_warnings(counts));
            out.extend(self.vertical_warnings());
        }
        self.own(out)
    }

    fn motion_warning(&self) -> Option<Warning> {
        let mut needed = vec![(Measure::Roll, "roll"), (Measure::Pitch, "pitch")];
        needed.extend((!self.is_submerged()).then_some((Measure::Heave, "heave")));
        needed.retain(|(measure, _)| self.navigation.series(*measure).is_none());
        let lacking: Vec<_> = needed.into_iter().map(|(_, name)| name).collect();
        (!lacking.is_empty()).then(|| findings::no_motion(lacking.join(" or ")))
    }

    fn profile_warnings(&self, counts: &SoundingCounts) -> Vec<Warning> {
        let mut out = Vec::new();
        out.extend((counts.straight > 0).then(findings::no_profile));
        out.extend((counts.nominal_speed > 0).then(findings::no_sound_speed));
        out.extend((counts.below_profile > 0).then(findings::shallow_profile));
        if counts.speed_apart > 0 {
            out.push(findings::surface_sound_speed(
                counts.most_speed_apart,
                counted(counts.speed_apart, "ping"),
            ));
        }
        out.extend(plausibility::profile_finding(self));
        if let Some((start, _)) = self.index.span() {
            let cast = self.corrections.cast(start, || self.navigation.place(start));
            let days = cast.and_then(|cast| cast.time).map_or(0.0, |cast| cast.since(start).abs() / 86_400.0);
            out.extend((days > OLD_PROFILE_DAYS).then(|| findings::old_profile(days)));
        }
        out
    }

    fn vertical_warnings(&self) -> Vec<Warning> {
        let mut out = Vec::new();
        let options = self.options();
        if self.is_submerged() {
            out.push(findings::vehicle_depth());
        } else if self.lacks_draft() {
            out.push(findings::no_draft());
        }
        out.extend(options.draft.filter(|draft| *draft < 0.0).map(|draft| findings::negative_draft(-draft)));
        out.extend(self.tide_warning());
        out
    }

    fn tide_warning(&self) -> Option<Warning> {
        let options = self.options();
        let is_recorded =
            self.navigation.series(Measure::Reading(Quantity::Tide)).is_some() || self.index.datum.is_some();
        (options.tide.is_none() && !options.uses_gnss_height()).then(if is_recorded {
            findings::recorded_tide
        } else {
            findings::no_tide
        })
    }

    /// Whether its depths count from the transducer, since nothing says how deep that is.
    pub(super) fn lacks_draft(&self) -> bool {
        !self.is_submerged()
            && !self.options().uses_gnss_height()
            && self.installation(0).water_line.is_none()
    }
}
