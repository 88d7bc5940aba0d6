//! From points that the user picks in a waterfall to places, lengths and heights.

use serde::{Deserialize, Serialize};
use swathe::Result;
use swathe::engine::Line;
use swathe_process::geodesy::{Place, Tangent};

use super::block::{Drawing, RowInfo};
use super::channel::{Channel, Kind};
use super::side_scan::ground;
use crate::session::Session;
use crate::{no_such, refused};

/// A point in a waterfall.
#[derive(Clone, Copy, Deserialize)]
pub(crate) struct Pick {
    /// The middle of the first row is at a half.
    pub row: f64,
    /// On the axis across the rows, m.
    pub x: f64,
}

/// One point, or two.
#[derive(Deserialize)]
pub(crate) struct Picks {
    pub line: usize,
    pub channel: String,
    /// The picture was corrected.
    corrected: bool,
    pub from: Pick,
    to: Option<Pick>,
}

/// What a [`Pick`] points at.
pub(crate) struct Spot {
    pub row: RowInfo,
    /// Its place in a corrected row: over the ground to starboard, or its depth in a section, m.
    pub across: f64,
    /// The altitude of a side-scan, m.
    pub altitude: Option<f64>,
    /// Its range from a side-scan, negative to port, m. In the water column it is less than the altitude.
    pub slant_range: Option<f64>,
    pub place: Option<Place>,
    /// Its depth in a section, m.
    depth: Option<f64>,
    /// How far it is ahead of the middle of its row, m.
    ahead: f64,
}

/// What lies between two points, m.
#[derive(Serialize)]
pub(crate) struct Measurement {
    /// `None` along a line that has no positions.
    length: Option<f64>,
    /// Of what casts a shadow from the one to the other.
    height: Option<f64>,
    shadow: Option<f64>,
}

/// The height of what casts a shadow between two ground ranges, on a level seabed `altitude` below the sonar.
///
/// The top of the target and the end of its shadow lie on one ray, so the target's share of the altitude is
/// the shadow's share of the slant range.
fn height(altitude: f64, ranges: [f64; 2]) -> f64 {
    let [a, b] = ranges.map(|range| range.hypot(altitude));
    altitude * (a - b).abs() / a.max(b)
}

impl Spot {
    /// What a pick points at in a picture of `channel` that was `corrected`, or was not.
    pub fn at(line: &Line, channel: &Channel, Pick { row, x }: Pick, corrected: bool) -> Result<Self> {
        if !(row >= 0.0 && x.abs() < 1e5) {
            return Err(refused("that point is outside the waterfall"));
        }
        let at = row as usize;
        let block = channel.draw(
            line,
            at..at.saturating_add(1),
            Drawing { columns: 0, corrected: true, recorded: false },
        )?;
        let info = *block.rows.first().ok_or_else(|| no_such("ping"))?;
        let altitude = info.bottom.filter(|_| matches!(channel.kind, Kind::SideScan { .. }));
        let across = match channel.kind {
            _ if corrected => x,
            Kind::Section(_) => x + info.sonar,
            _ => ground(x, altitude.unwrap_or(0.0)).copysign(x),
        };
        let depth = channel.kind.is_section().then_some(across);
        let place = info.place(if depth.is_some() { 0.0 } else { across });
        let slant_range = altitude.map(|altitude| if corrected { x.hypot(altitude).copysign(x) } else { x });
        Ok(Self {
            slant_range,
            row: info,
            across,
            altitude,
            place,
            depth,
            ahead: (row.fract() - 0.5) * channel.step.unwrap_or(0.0),
        })
    }
}

impl Picks {
    pub fn spot(&self, session: &Session, pick: Pick) -> Result<Spot> {
        let open = session.line_with_pings(self.line)?;
        Spot::at(&open.line, open.channel(&self.channel)?, pick, self.corrected)
    }

    pub fn measure(&self, session: &Session) -> Result<Measurement> {
        let to = self.to.ok_or_else(|| refused("a measurement needs two points"))?;
        let from = self.spot(session, self.from)?;
        let to = self.spot(session, to)?;
        let one_row = from.row.ping == to.row.ping;
        let across = (to.across - from.across).abs();
        let length = match (from.place, to.place, from.row.place(1.0).zip(from.row.place(0.0))) {
            (Some(start), Some(end), Some((abeam, nadir))) => {
                let [north, east] = Tangent::new(start).offset(end);
                let [right_north, right_east] = Tangent::new(nadir).offset(abeam);
                let ahead = to.ahead - from.ahead;
                let down = from.depth.map_or(0.0, |_| across);
                Some((north + ahead * right_east).hypot(east - ahead * right_north).hypot(down))
            }
            _ => one_row.then_some(across),
        };
        let shadowed = from.altitude.filter(|_| one_row && from.across * to.across > 0.0);
        let height = shadowed.map(|altitude| height(altitude, [from.across, to.across]));
        Ok(Measurement { length, height, shadow: height.map(|_| across) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shadow_gives_the_height_of_its_post() {
        // From 10 m up, a post of 2 m that stands 24 m out shades the seabed as far as 30 m. Its top is heard
        // at a slant range that the corrected picture shows nearer than its foot.
        let top = ground(24f64.hypot(8.0), 10.0);
        assert!((height(10.0, [top, 30.0]) - 2.0).abs() < 1e-12);
        assert!((height(10.0, [-30.0, -top]) - 2.0).abs() < 1e-12);
    }
}
