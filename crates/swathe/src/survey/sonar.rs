//! The place of a line's sonar, for tables, traces and marks.

use swathe_model::Time;
use swathe_process::geodesy::Tangent;
use swathe_process::platform::Missing;

use super::Line;
use crate::index::Content;

/// Where a sonar is.
pub(crate) struct Sonar {
    pub tangent: Tangent,
    /// Below the mean water surface, m.
    pub depth: Option<f64>,
}

impl Sonar {
    /// At `time`, with the installation of the ping at `index`. The sonar of a line with side-scan or
    /// sub-bottom may be towed, and is where a mosaic has it; any other is on the vessel or vehicle.
    pub fn at(line: &Line, index: usize, time: Time) -> Option<Self> {
        let installation = line.installation(index);
        let platform = line.platform(&installation);
        let point = platform.pose(time).ok().map(|pose| pose.point(installation.receiver.offset.into()));
        let content = line.index.content;
        let traces = content.has(Content::SIDE_SCAN | Content::SUB_BOTTOM);
        match traces.then(|| line.side_scan_placement(index, time)) {
            Some(Ok(placed)) if placed.layback > 0.0 || !content.has(Content::SOUNDINGS) => {
                let afloat = placed.layback == 0.0 || line.is_submerged();
                let depth = point.filter(|_| afloat).map(|point| point.z);
                Some(Self { tangent: placed.tangent, depth })
            }
            Some(Err(missing)) if missing != Missing::Heading => None,
            _ => {
                let fix = platform.fix(time).ok()?;
                let tangent = point.map_or(fix, |point| Tangent::new(fix.place(point.x, point.y)));
                Some(Self { tangent, depth: point.map(|point| point.z) })
            }
        }
    }
}

impl Line {
    /// The recorded heading at `time`, with the user's offset if its sonar is a side-scan or a profiler, rad.
    pub(crate) fn sonar_heading(&self, time: Time) -> Option<f64> {
        let is_offset = self.index.content.has(Content::SIDE_SCAN | Content::SUB_BOTTOM);
        let offset = self.options().heading_offset.filter(|_| is_offset).unwrap_or(0.0);
        Some((self.pose(time).heading? + offset.to_radians()).rem_euclid(std::f64::consts::TAU))
    }
}
