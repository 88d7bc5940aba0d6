//! A ping's time, navigation and settings in a page's header.

use swathe_format::{Losses, adapt::moved};
use swathe_model::{Anchor, NOMINAL_SOUND_SPEED, Ping, Pose, Position, Settings, Time, make};

use super::samples::Timing;
use crate::records::{Capabilities, Header, Version3, Version4};

/// The pressure sensor that a towfish's depth is written for: gauge, from 0 to 5 V.
const SENSOR_PSI: f32 = 10_000.0;
const SENSOR_VOLTS: f32 = 5.0;

/// Degrees, with north as 360 because zero means that a field is not in use.
fn bearing(radians: Option<f64>) -> f32 {
    radians.map_or(0.0, |angle| match angle.to_degrees().rem_euclid(360.0) as f32 {
        0.0 => 360.0,
        degrees => degrees,
    })
}

fn time(header: &mut Header<'_>, v3: &mut Version3, time: Time) {
    // Rounded first, so that the fraction cannot become a whole second in single precision.
    let civil = Time(time.0.saturating_add(500).div_euclid(1000).saturating_mul(1000)).civil();
    (header.year, header.month, header.day) = (civil.year.into(), civil.month.into(), civil.day.into());
    (header.hour, header.minute, header.second) =
        (civil.hour.into(), civil.minute.into(), civil.second.into());
    header.h_second = civil.nanosecond / 10_000_000;
    v3.fseconds = (f64::from(civil.nanosecond) / 1e9) as f32;
}

fn position(header: &mut Header<'_>, v4: &mut Version4, pose: &Pose, lost: &mut Losses) {
    let (latitude, longitude) = match pose.position {
        Some(Position::Geographic { longitude, latitude }) => (latitude, longitude),
        Some(Position::Grid { .. }) => return lost.add("positions on a grid"),
        None => return,
    };
    (header.ship_lat, header.ship_lon) = (latitude, longitude);
    if pose.anchor == Anchor::Sonar {
        (header.fish_lat, header.fish_lon) = (latitude, longitude);
    } else if let Some(layback) = pose.layback.filter(|&metres| metres != 0.0) {
        let Some(direction) = pose.course.or(pose.heading) else { return lost.add("layback") };
        lost.add("layback along the track (the towfish is put straight astern)");
        let fish = moved(Position::Geographic { longitude, latitude }, direction, -layback, 0.0);
        if let Position::Geographic { longitude, latitude } = fish {
            (v4.layback_fish_lat, v4.layback_fish_lon) = (latitude, longitude);
        }
    }
}

fn motion(header: &mut Header<'_>, v3: &mut Version3, v4: &mut Version4, pose: &Pose, lost: &mut Losses) {
    let single = |value: Option<f64>| value.unwrap_or(0.0) as f32;
    header.heading = bearing(pose.heading);
    (header.roll, header.pitch) =
        (single(pose.roll.map(f64::to_degrees)), single(pose.pitch.map(f64::to_degrees)));
    (header.altitude, v3.altimeter) = (single(pose.altitude), pose.altitude.is_some().into());
    (header.speed, header.speed_fish) = (single(pose.speed), (single(pose.speed) * 100.0).round() as u32);
    v3.cable_out = single(pose.cable_out);
    if pose.heading.is_none() && (header.roll, header.pitch) != (0.0, 0.0) {
        // With a tilt, a heading of zero would read as north.
        header.heading = f32::NAN;
    }
    if pose.heave.is_some_and(|heave| heave != 0.0) {
        lost.add("heave");
    }
    if (3500..3600).contains(&header.page_version) {
        // Readers of these pages look for a vehicle's heading where the others have the course.
        header.ship_heading = bearing(pose.heading.or(pose.course));
        if pose.heading.is_some() && pose.course.is_some() {
            lost.add("course over the ground");
        }
        (v3.aux_roll, v3.aux_pitch) = (header.roll, header.pitch);
        // These two mark a vehicle, to which a ship's lever arms do not apply.
        if pose.anchor == Anchor::Sonar || pose.depth.is_some() {
            (v3.aux_depth, v3.aux_alt) = (single(pose.depth), header.altitude);
        }
        return;
    }
    header.ship_heading = bearing(pose.course);
    if let Some(depth) = pose.depth {
        v4.capability_mask =
            v4.capability_mask | Capabilities::PRESSURE_PARAMETERS | Capabilities::GAUGE_PRESSURE;
        (v4.pressure_sensor_max, v4.pressure_sensor_voltage_max) = (SENSOR_PSI, SENSOR_VOLTS);
        header.depth_volts = (depth / Header::METRES_PER_PSI) as f32 / SENSOR_PSI * SENSOR_VOLTS;
    }
}

/// Fills in a header that [`Packet::new`](crate::Packet::new) made.
pub(super) fn fill(header: &mut Header<'_>, ping: &Ping, timing: Timing, lost: &mut Losses) {
    let (mut v3, mut v4) =
        (header.version3.take().unwrap_or_default(), header.version4.take().unwrap_or_default());
    header.ping_number = ping.id.number;
    header.num_samples = timing.count as u32;
    header.range = (ping.range(timing.count as f64 / f64::from(timing.rate)).round() as u32).max(1);
    header.speed_sound = (ping.sound_speed.unwrap_or(NOMINAL_SOUND_SPEED) * 100.0).round() as u32;
    v3.sample_freq = timing.rate;
    v4.capability_mask = Capabilities::HEADER_4;
    v4.sonar_freq = ping.settings.frequency.map_or(0, |hertz| (hertz / 1e3).round() as u32);
    time(header, &mut v3, ping.time);
    position(header, &mut v4, &ping.pose, lost);
    motion(header, &mut v3, &mut v4, &ping.pose, lost);

    let Settings { frequency, sample_rate, .. } = ping.settings;
    if ping.settings != make!(Settings { frequency, sample_rate }) {
        lost.add("pulse, gain and beam settings");
    }
    if frequency.is_some_and(|hertz| hertz != v4.sonar_freq as f32 * 1e3) {
        lost.add("frequencies finer than a kilohertz");
    }
    if ping.sound_speed.is_none() {
        lost.add("that the speed of sound is unknown (1500 m/s is written)");
    }
    if ping.id.head > 0 {
        lost.add("which head made a ping");
    }
    (header.version3, header.version4) = (Some(v3), Some(v4));
}

/// Marks a filled header as that of a page with a sub-bottom trace alone.
pub(super) fn sub_bottom(header: &mut Header<'_>, timing: Timing, raw: bool) {
    (header.configuration, header.num_samples) = (1 << 4, 0);
    if let Some(v4) = &mut header.version4 {
        (v4.sbp_num_samples, v4.sbp_sample_freq, v4.sbp_data_raw) =
            (timing.count as u32, timing.rate, raw.into());
        v4.capability_mask = v4.capability_mask | Capabilities::SUB_BOTTOM;
    }
}
