//! Processed bathymetry as a swath.

use swathe_format::Batch;
use swathe_model::{Detection, Geometry, Ping, Severity, Swath, make};
use swathe_wire::Value;

use crate::records::{Bathymetry, BathymetrySide, ProcessingSettings};

const NO_SOUNDING: i16 = i16::MIN;

/// The index of each sounding of one side, with its X, Y and Z in metres.
fn points<'s>(side: &'s BathymetrySide<'_>, scale: f32) -> impl Iterator<Item = (usize, [f32; 3])> + 's {
    let found = side.z.iter().enumerate().filter(|&(_, z)| z != NO_SOUNDING);
    found
        .filter_map(move |(i, z)| {
            Some((i, [side.x.get(i)?, side.y.get(i)?, z].map(|v| f32::from(v) / scale)))
        })
        .filter(|(_, point)| point.iter().all(|v| v.is_finite()))
}

/// The coordinates in metres, for a dump.
pub(super) fn in_metres(body: &Bathymetry<'_>, settings: &ProcessingSettings) -> Value<'static> {
    let side = |side| {
        let axis =
            |axis: usize| Value::Samples(points(side, settings.xyz_scale).map(|(_, p)| p[axis]).collect());
        Value::of([("x", axis(0)), ("y", axis(1)), ("z", axis(2))])
    };
    Value::of([("port", side(&body.port)), ("starboard", side(&body.starboard))])
}

pub(super) fn swath(body: &Bathymetry<'_>, settings: &ProcessingSettings, ping: Ping, out: &mut Batch) {
    out.notice(
        Severity::Assumed,
        "the axes of Klein bathymetry are not established: X is taken as forward, Y as outward and Z as down, all level",
    );
    let mut swath = make!(Swath { ping, geometry: Geometry::Levelled });
    if out.want.soundings {
        swath.detections = out.detections();
        for (side, sign, first) in [(&body.port, -1.0, 0), (&body.starboard, 1.0, body.port.z.len())] {
            swath.detections.extend(points(side, settings.xyz_scale).map(|(i, [x, y, z])| {
                let offset = [x, sign * y.abs(), z.abs()];
                make!(Detection {
                    beam: (first + i) as u32,
                    offset,
                    across: offset[1].atan2(offset[2]),
                    travel_time: swath.ping.travel_time(x.hypot(y).hypot(z).into()) as f32,
                    quality: side.quality.get(i).map_or(0, |quality| quality.max(0) as u32),
                })
            }));
        }
    }
    out.push(swath);
}
