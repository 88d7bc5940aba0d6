//! Findings from values that are missing or cannot be right.

use swathe_model::{Quantity, sound_speed};
use swathe_process::geodesy::wrap;
use swathe_process::navigation::Measure;
use swathe_process::statistics::median;

use super::Finding;
use crate::Result;
use crate::index::Content;
use crate::survey::{Line, Request, SoundingCounts, sample_times};

/// No survey is run faster, m/s.
const FASTEST: f64 = 12.0;
/// Below this speed a course says little about the heading, m/s.
const UNDER_WAY: f64 = 0.5;
/// No vessel under way crabs by more, degrees.
const MOST_CRAB: f64 = 45.0;
const SAMPLED_PINGS: usize = 32;

pub(super) fn findings(line: &Line) -> Vec<Finding> {
    let mut found = Vec::new();
    let poses: Vec<_> = sample_times(&line.index).into_iter().map(|time| line.pose(time)).collect();
    if let Some(speed) = median(poses.iter().filter_map(|pose| pose.speed)).filter(|&speed| speed > FASTEST) {
        found
            .push(Finding::new("implausible-speed", format!("the positions give a speed of {speed:.0} m/s")));
    }
    let under_way = poses.iter().filter(|pose| pose.speed.is_some_and(|speed| speed > UNDER_WAY));
    let crabs = under_way.filter_map(|pose| Some(wrap(pose.heading? - pose.course?).abs().to_degrees()));
    if let Some(crab) = median(crabs).filter(|&crab| crab > MOST_CRAB) {
        found.push(Finding::new(
            "implausible-heading",
            format!("the heading is {crab:.0} degrees from the course over the ground"),
        ));
    }
    let points = line.index.profiles.iter().flat_map(|(_, profile)| &profile.points);
    if let Some(point) = points.into_iter().find(|point| sound_speed(point.speed).is_none()) {
        let message = format!(
            "a cast has speeds that water cannot, such as {:.1} m/s at {:.1} m, which are left out",
            point.speed, point.depth
        );
        found.push(Finding::new("implausible-profile", message));
    }
    if line.index.content.has(Content::SIDE_SCAN)
        && line.navigation.series(Measure::Reading(Quantity::Altitude)).is_none()
    {
        found.push(Finding::new("no-altitude", "no altitude was recorded"));
    }
    found
}

/// Adds what a sample of the soundings shows, and says whether they have backscatter.
pub(super) fn sample_soundings(line: &Line, found: &mut Vec<Finding>) -> Result<bool> {
    let (mut counts, mut backscatter) = (SoundingCounts::default(), false);
    for pings in line.index.sample(SAMPLED_PINGS, Content::SOUNDINGS) {
        counts.merge(&line.soundings(pings, Request { levels: true, swath: false }, |located| {
            backscatter |= located.levels.iter().any(|level| !level.is_nan());
            Ok(())
        })?);
    }
    let useless = counts.soundings - counts.accepted + counts.lost;
    if useless * 4 > counts.soundings + counts.lost {
        let share = 100 * useless / (counts.soundings + counts.lost);
        found.push(Finding::new(
            "many-flagged",
            format!("{share}% of a sample of its detections are flagged or give no sounding"),
        ));
    }
    // Counts from a sample would mislead, and pings that cannot be placed have been counted in full.
    (counts.unplaced, counts.lost) = Default::default();
    found.extend(line.sounding_warnings(&counts).iter().map(Finding::from_warning));
    Ok(backscatter)
}
