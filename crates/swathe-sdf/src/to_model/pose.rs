//! The navigation in a page's header.

use swathe_format::Batch;
use swathe_model::{Anchor, Pose, Position, Severity, Time, TowPositions, make};

use crate::records::Header;

/// A field that is in use, and no larger than `limit`.
fn used(value: f32, limit: f32) -> Option<f64> {
    (value != 0.0 && value.abs() <= limit).then_some(value.into())
}

/// A length that is more than zero.
fn length(value: f32) -> Option<f64> {
    used(value, 20_000.0).filter(|&metres| metres > 0.0)
}

/// Roll and pitch, if either is in use.
fn tilt(roll: f32, pitch: f32) -> Option<[f64; 2]> {
    let angles = [roll, pitch];
    (angles != [0.0; 2] && angles.iter().all(|angle| angle.abs() <= 360.0))
        .then(|| angles.map(|angle| f64::from(angle).to_radians()))
}

fn bearing(degrees: f64) -> f64 {
    degrees.rem_euclid(360.0).to_radians()
}

pub(super) fn pose(header: &Header<'_>, time: Time, out: &mut Batch) -> Pose {
    let (v3, v4) = (header.version3.as_ref(), header.version4.as_ref());
    let ship_position = Position::from_radians(header.ship_lon, header.ship_lat);
    let layback = v4.and_then(|v| Position::from_radians(v.layback_fish_lon, v.layback_fish_lat));
    // A towfish that is where the ship is, or where the layback puts it, has not been measured.
    let is_copy =
        |towfish: &Position| layback.is_some() && [layback, ship_position].contains(&Some(*towfish));
    let towfish =
        Position::from_radians(header.fish_lon, header.fish_lat).filter(|towfish| !is_copy(towfish));
    let sonar = towfish.or(layback);
    let cable_out = v3.and_then(|v| length(v.cable_out));

    // The 3500 series is built into vehicles, which put their own navigation in the ship and auxiliary fields.
    let series_3500 = (3500..3600).contains(&header.page_version);
    let auxiliary = v3.filter(|_| series_3500);
    let vehicle_depth = auxiliary.and_then(|v| used(v.aux_depth, 20_000.0));
    let vehicle_altitude = auxiliary.and_then(|v| length(v.aux_alt));
    let vehicle = cable_out.is_none() && vehicle_depth.or(vehicle_altitude).is_some();

    let compass_tilt = tilt(header.roll, header.pitch);
    let tilt = auxiliary.and_then(|v| tilt(v.aux_roll, v.aux_pitch)).or(compass_tilt);
    // Zero is north only from a compass that shows other signs of life.
    let level_north = (header.heading == 0.0 && compass_tilt.is_some()).then_some(0.0);
    let (compass, ship) = (used(header.heading, 720.0).or(level_north), used(header.ship_heading, 720.0));
    let heading = if vehicle { ship.or(compass) } else { compass };
    let corrections = [header.magnetic_variation, v4.map_or(0.0, |v| v.fish_heading_offset)];
    if heading.is_some() && heading != ship && corrections != [0.0; 2] {
        out.notice(
            Severity::Assumed,
            "the compass heading is taken as true: the header's magnetic variation and heading offset are not added",
        );
    }

    let typed_in = header.manual_speed_switch != 0;
    make!(Pose {
        position: sonar.or(ship_position),
        tow: make!(TowPositions { ship: ship_position.filter(|_| !vehicle), towfish, layback }),
        fix_time: time.nearest_clock_time(
            header.fix_time_hour.into(),
            header.fix_time_minute.into(),
            header.fix_time_second.into()
        ),
        anchor: if sonar.is_some() || vehicle { Anchor::Sonar } else { Anchor::Sensor },
        heading: heading.map(bearing),
        course: ship.filter(|_| ship != heading).map(bearing),
        roll: tilt.map(|[roll, _]| roll),
        pitch: tilt.map(|[_, pitch]| pitch),
        depth: vehicle_depth.or_else(|| pressure_depth(header, out)),
        altitude: vehicle_altitude.or(length(header.altitude)),
        speed: used(header.speed, 100.0)
            .or(used(header.speed_fish as f32, 1e4).filter(|_| !typed_in).map(|v| v / 100.0)),
        cable_out,
    })
}

fn pressure_depth(header: &Header<'_>, out: &mut Batch) -> Option<f64> {
    let depth = header.derived_depth();
    if depth.is_some() {
        out.notice(Severity::Assumed, "the towfish's depth is derived from the volts of its pressure sensor");
    } else if header.depth_volts != 0.0 {
        out.notice(
            Severity::Skipped,
            "the towfish's depth is in volts, and the header does not describe a pressure sensor that gives them",
        );
    }
    depth
}
