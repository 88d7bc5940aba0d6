//! Findings from values that cannot be right.

use swathe_model::sound_speed;
use swathe_process::bathymetry::Flags;
use swathe_process::geodesy::wrap;
use swathe_process::statistics::median;

use super::{Line, SoundingCounts, sample_times};
use crate::{Warning, findings};

/// No survey is run faster, m/s.
const FASTEST: f64 = 12.0;
/// Below this speed a course says little about the heading, m/s.
const UNDER_WAY: f64 = 0.5;
/// No vessel under way crabs by more, degrees.
const MOST_CRAB: f64 = 45.0;
/// No sonar that works loses more of its detections, per cent.
const MOST_FLAGGED: u64 = 25;

pub(super) fn navigation_findings(line: &Line) -> Vec<Warning> {
    let mut found = Vec::new();
    let poses: Vec<_> = sample_times(&line.index).into_iter().map(|time| line.pose(time)).collect();
    let speed = median(poses.iter().filter_map(|pose| pose.speed));
    found.extend(speed.filter(|&speed| speed > FASTEST).map(findings::implausible_speed));
    let under_way = poses.iter().filter(|pose| pose.speed.is_some_and(|speed| speed > UNDER_WAY));
    let crabs = under_way.filter_map(|pose| Some(wrap(pose.heading? - pose.course?).abs().to_degrees()));
    found.extend(median(crabs).filter(|&crab| crab > MOST_CRAB).map(findings::implausible_heading));
    found
}

pub(super) fn profile_finding(line: &Line) -> Option<Warning> {
    let mut points = line.index.profiles.iter().flat_map(|(_, profile)| &profile.points);
    let point = points.find(|point| sound_speed(point.speed).is_none())?;
    Some(findings::implausible_profile(point.speed, point.depth))
}

pub(super) fn many_flagged(counts: &SoundingCounts) -> Option<Warning> {
    // What a person has rejected is no news.
    let rejected = counts.flagged.iter().zip(Flags::NAMES).find(|(_, (flag, _))| *flag == Flags::REJECTED);
    let detections = counts.soundings + counts.lost - rejected.map_or(0, |(count, _)| *count);
    let useless = detections - counts.accepted;
    let [by_sonar, ..] = counts.flagged;
    if 2 * by_sonar > detections {
        return Some(findings::sonar_flags(100 * by_sonar / detections));
    }
    (100 * useless > MOST_FLAGGED * detections).then(|| findings::many_flagged(100 * useless / detections))
}
