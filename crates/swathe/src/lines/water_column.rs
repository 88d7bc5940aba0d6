//! Where each sample of the water column is.

use std::ops::Range;

use swathe_format::Want;
use swathe_model::{BeamSeries, make};
use swathe_process::platform::Missing;

use crate::index::PingData;
use crate::monitor::counted;
use crate::survey::Line;
use crate::waterfall::SectionSource;
use crate::{Result, Warning, findings};

/// One sample of the water column.
pub struct PlacedSample {
    /// The place of its ping in the file.
    pub ping: usize,
    /// The place of its beam among those of the ping.
    pub beam: usize,
    /// Its place among the samples that the beam holds.
    pub sample: usize,
    /// To starboard of the position of the vessel, m.
    pub across: f64,
    /// Below the vertical reference, m.
    pub depth: f64,
    /// Longitude and latitude in degrees, if its ping has a position.
    pub position: Option<[f64; 2]>,
}

fn place_ping(
    line: &Line,
    data: &PingData,
    series: &BeamSeries,
    visit: &mut impl FnMut(PlacedSample),
) -> Result<(), Missing> {
    let fan = line.fan(data, series, true)?;
    let time = series.ping.time;
    let platform = line.platform(&line.installation(data.index));
    // A fan is laid out as if the bow pointed north.
    let turn = platform
        .pose(time)
        .and_then(|pose| Ok(pose.rotation.heading() - platform.tilt(time)?.rotation.heading()));
    let frame = platform.fix(time).ok().zip(turn.ok().map(f64::sin_cos));
    fan.each_sample(|beam, sample, [ahead, across, depth]| {
        let position = frame.map(|(tangent, (sin, cos))| {
            let north = ahead * cos - across * sin;
            let east = ahead * sin + across * cos;
            tangent.place(north, east).degrees()
        });
        visit(PlacedSample { ping: data.index, beam, sample, across, depth, position });
    });
    Ok(())
}

/// Gives `visit` each sample of `pings` whose ray can be followed, as `swathe waterfall` follows it, and says what
/// was assumed or left out.
pub fn place_water_column(
    line: &Line,
    pings: Range<usize>,
    mut visit: impl FnMut(PlacedSample),
) -> Result<Vec<Warning>> {
    line.require_water_level()?;
    let mut unplaced = 0u64;
    line.index.decode(pings, make!(Want { soundings: true, water_column: true }), |data| {
        if let Some(series) = data.water_column() {
            unplaced += u64::from(place_ping(line, data, series, &mut visit).is_err());
        }
        Ok(())
    })?;
    let mut warnings = line.section_warnings(SectionSource::Stack);
    warnings.extend((unplaced > 0).then(|| findings::unplaced_section_pings(counted(unplaced, "ping"))));
    Ok([line.navigation_warnings(), line.own(warnings)].concat())
}
