//! The water column of one ping, across the track.

use swathe_format::Want;
use swathe_model::{BeamSeries, NOMINAL_SOUND_SPEED, Ping, Quantity, make};
use swathe_process::platform::Missing;
use swathe_process::section::{Aim, Axis, Fan};

use crate::index::{Content, PingData};
use crate::survey::Line;
use crate::{Error, Result};

/// The ping of another head is sought among this many on each side.
const NEAR_PINGS: usize = 8;
/// It belongs to the same wedge if it is this close in time, s.
const NEAR_TIME: f64 = 1.0;

/// The water column of one ping, with that of the other head. It is seen from astern: port is on the left.
pub struct Wedge {
    /// One for each head, with its sonar and its detections as metres to starboard and depths.
    pub fans: Vec<Fan>,
}

impl Wedge {
    /// The span across the track and the span of depth that are worth showing, m.
    pub fn bounds(&self) -> [[f64; 2]; 2] {
        let join = |a: [f64; 2], b: [f64; 2]| [a[0].min(b[0]), a[1].max(b[1])];
        let all = self.fans.iter().map(Fan::bounds).reduce(|a, b| [join(a[0], b[0]), join(a[1], b[1])]);
        let [across, [top, mut bottom]] = all.unwrap_or_default();
        let depths = self.fans.iter().flat_map(|fan| &fan.detections).map(|point| point[1]);
        if let Some(deepest) = depths.reduce(f64::max).filter(|&deepest| deepest > top) {
            bottom = bottom.min(deepest + 0.3 * (deepest - top));
        }
        [[across[0], across[1].max(across[0] + 0.01)], [top, bottom.max(top + 0.01)]]
    }

    /// The amplitude in each pixel, row after row from the top; NaN outside the beams.
    pub fn raster(&self, across: &Axis, depth: &Axis) -> Vec<f32> {
        let mut pixels = vec![[0.0; 2]; across.bins * depth.bins];
        self.fans.iter().for_each(|fan| fan.paint(across, depth, &mut pixels));
        pixels.into_iter().map(|[sum, count]| sum / count).collect()
    }
}

impl Line {
    pub(super) fn speed_at_array(&self, index: usize, ping: &Ping) -> Option<f64> {
        let measured =
            || self.navigation.reading(Quantity::SoundSpeed, ping.time).and_then(swathe_model::sound_speed);
        let depth = || {
            let installation = self.installation(index);
            let pose = self.platform(&installation).tilt(ping.time);
            pose.map_or(0.0, |pose| pose.point(installation.receiver.offset.into()).z)
        };
        ping.sound_speed
            .or_else(measured)
            .or_else(|| Some(self.tracer(index, ping)?.layers().speed_at(depth())))
    }

    pub(crate) fn fan(&self, data: &PingData, series: &BeamSeries, corrected: bool) -> Result<Fan, Missing> {
        let installation = &self.installation(data.index);
        let platform = corrected.then(|| self.platform(installation));
        let aim = Aim {
            platform,
            installation,
            tracer: self.tracer(data.index, &series.ping).filter(|_| corrected),
            sound_speed: self.speed_at_array(data.index, &series.ping).unwrap_or(NOMINAL_SOUND_SPEED),
            water_level: platform
                .map_or(Ok(0.0), |platform| self.water_level(&platform, series.ping.time))?,
            max_angle: self.options().max_angle.map(f64::to_radians),
        };
        Fan::new(series, data.swaths().next(), &aim)
    }

    /// The wedge of the ping at `index`, which needs no positions. Unless it is `corrected` for motion, depth, tide
    /// and refraction, it is as the sonar sees it, turned only by its mounting.
    pub fn wedge(&self, index: usize, corrected: bool) -> Result<Wedge> {
        let pings = &self.index.pings;
        let fail = |cause: String| Error::unusable(&self.index.input, cause);
        let own = pings.get(index).filter(|ping| ping.content.has(Content::WATER_COLUMN));
        let own = own.ok_or_else(|| fail("that ping has no water column".into()))?;
        let apart = |other: &usize| pings[*other].time.since(own.time).abs();
        let near =
            (index.saturating_sub(NEAR_PINGS)..pings.len().min(index + NEAR_PINGS + 1)).filter(|&other| {
                pings[other].id.head != own.id.head && pings[other].content.has(Content::WATER_COLUMN)
            });
        let other =
            near.filter(|other| apart(other) < NEAR_TIME).min_by(|a, b| apart(a).total_cmp(&apart(b)));
        let mut fans = Vec::new();
        for at in [index].into_iter().chain(other) {
            self.index.decode(at..at + 1, make!(Want { soundings: true, water_column: true }), |data| {
                let cause = match data.water_column().map(|series| self.fan(data, series, corrected)) {
                    Some(Ok(fan)) if !fan.is_empty() => {
                        fans.push(fan);
                        return Ok(());
                    }
                    _ if at != index => return Ok(()),
                    Some(Err(_)) => "is in a gap of the motion, the vehicle's depth or the tide",
                    _ => "has no beam with samples, a possible range and an angle that is wanted",
                };
                Err(fail(format!("the water column of ping {} {cause}", own.id.number)))
            })?;
        }
        Ok(Wedge { fans })
    }
}
