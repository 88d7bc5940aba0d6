//! The files that say what a simulated survey should come out as.

use std::io::Write;
use std::ops::Range;

use serde_json::json;
use swathe_sim::{Seabed, Survey};

use crate::parallel::in_order;
use crate::{Monitor, Result};

/// The version of the GeoJSON file's own members.
const VERSION: u32 = 1;
/// Beyond about this many soundings, only some pings are listed.
const MOST_SOUNDINGS: usize = 1_000_000;

/// Writes the targets as GeoJSON, with `about` as the member `swathe_truth`.
pub(crate) fn write_targets(
    seabed: &Seabed,
    mut about: serde_json::Value,
    out: &mut impl Write,
) -> Result<()> {
    let targets =
        [("wreck", seabed.wreck), ("block", seabed.block)].into_iter().filter_map(|(name, target)| {
            let (longitude, latitude) = seabed.place_of(&target?);
            let target = target?;
            Some(json!({
                "type": "Feature",
                "geometry": { "type": "Point", "coordinates": [longitude, latitude] },
                "properties": {
                    "name": name,
                    "least_depth": seabed.depth_at(longitude, latitude),
                    "height": target.height,
                    "length": target.length,
                    "width": target.width,
                    "heading": target.heading.to_degrees(),
                },
            }))
        });
    about["version"] = VERSION.into();
    let collection = json!({ "type": "FeatureCollection", "swathe_truth": about, "features": targets.collect::<Vec<_>>() });
    Ok(writeln!(out, "{collection:#}")?)
}

/// One ping in this many is listed.
pub(super) fn stride(survey: &Survey) -> usize {
    let beams = survey.multibeam.as_ref().map_or(0, |sonar| sonar.beams);
    (survey.plan.lines * survey.line(0).pings()).saturating_mul(beams).div_ceil(MOST_SOUNDINGS).max(1)
}

/// Writes the true soundings as CSV.
pub(super) fn write_soundings(
    survey: &Survey,
    out: &mut (impl Write + Send),
    monitor: &dyn Monitor,
) -> Result<()> {
    let pings = survey.line(0).pings();
    let stride = stride(survey);
    let total = survey.plan.lines * pings;
    let parts: Vec<_> =
        (0..total).step_by(32 * stride).map(|first| first..total.min(first + 32 * stride)).collect();
    monitor.begin("Truth", parts.len() as u64);
    writeln!(out, "line,ping,beam,time,longitude,latitude,depth,spike")?;
    let rows = |part: &Range<usize>| {
        let mut text = Vec::new();
        for index in part.clone().step_by(stride) {
            let soundings = survey.line(index / pings).step(index % pings).soundings;
            let line = index / pings + 1;
            let time = soundings.first().map(|s| s.time.to_string()).unwrap_or_default();
            for s in &soundings {
                let spike = u8::from(s.spike);
                writeln!(
                    text,
                    "{line},{},{},{time},{:.9},{:.9},{:.4},{spike}",
                    s.ping, s.beam, s.longitude, s.latitude, s.depth
                )?;
            }
        }
        monitor.step(1).map(|()| text)
    };
    in_order(&parts, rows, |text| Ok(out.write_all(&text)?))
}
