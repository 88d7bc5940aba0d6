//! A swath as the soundings of an interferometric sonar: a time and an angle across the track for each.

use swathe_format::Losses;
use swathe_model::{Detection, Geometry, Swath};

use crate::records::{FineStamp, Rejected, Sounding, Soundings};

/// One count of angle, degrees. It reaches a little past the horizontal.
const ANGLE_SCALE: f32 = 1.0 / 320.0;

/// The two-way time of a detection, and its angle to starboard of the vessel's own vertical.
fn ray(swath: &Swath, detection: &Detection, mount_roll: f64, lost: &mut Losses) -> (f64, f64) {
    let (time, across) = (f64::from(detection.travel_time), f64::from(detection.across));
    let [forward, starboard, down] = detection.offset.map(f64::from);
    let (roll, pitch) = (swath.ping.pose.roll.unwrap_or(0.0), swath.ping.pose.pitch.unwrap_or(0.0));
    let mut in_plane = |forward: f64, down: f64, turn: f64| {
        let range = starboard.hypot(down);
        if forward.abs() > 1e-3 * range {
            lost.add("the angles of soundings along the track");
        }
        (swath.ping.travel_time(range), starboard.atan2(down) + turn)
    };
    match swath.geometry {
        Geometry::SonarFrame => in_plane(forward, down, -mount_roll),
        Geometry::Levelled => {
            let (sin, cos) = pitch.sin_cos();
            in_plane(forward * cos - down * sin, down * cos + forward * sin, roll)
        }
        geometry => {
            if detection.along != 0.0 {
                lost.add("the angles of soundings along the track");
            }
            (time, across - mount_roll + if geometry == Geometry::RollCompensated { roll } else { 0.0 })
        }
    }
}

/// The message of one side, from its rays in order outward.
fn side(swath: &Swath, side: u8, rays: &[(f64, f64, &Detection)], lost: &mut Losses) -> Soundings<'static> {
    let times = || rays.iter().map(|(time, ..)| *time);
    let first_sample = (times().fold(f64::INFINITY, f64::min).min(4.0) * 1e9) as u32;
    let first = f64::from(first_sample) / 1e9;
    let delay_scale = ((times().fold(first, f64::max) - first) / 65534.0).max(1e-9) as f32;
    let sounding = |&(time, angle, detection): &(f64, f64, &Detection)| {
        let level = detection.intensity.unwrap_or(0.0);
        if !(0.0..=127.5).contains(&level) {
            lost.add("intensities outside 0 to 127.5 dB");
        }
        Sounding {
            delay: ((time - first) / f64::from(delay_scale) + 0.5) as u16,
            angle: (angle.abs().to_degrees() / f64::from(ANGLE_SCALE) + 0.5) as i16,
            amplitude: (level * 2.0 + 0.5) as u8,
            angle_uncertainty: 0,
            rejected: Rejected::default().with(Rejected::QUALITY, detection.rejected),
            // The best class and signal, so that no reader's threshold discards what the sonar accepted.
            quality: if detection.rejected { 0 } else { 0xff },
        }
    };
    let settings = &swath.ping.settings;
    let (centre, half) = (settings.frequency.unwrap_or(0.0), settings.bandwidth.unwrap_or(0.0) / 2.0);
    Soundings {
        stamp: FineStamp::of(swath.ping.time),
        ping: swath.ping.id.number,
        count: rays.len() as u16,
        side,
        pulses: 1,
        pulse_length: (settings.pulse_length.unwrap_or(0.0) * 1e6).round() as u16,
        start_frequency: centre - half,
        end_frequency: centre + half,
        mixer_frequency: centre,
        sample_rate: settings.sample_rate.unwrap_or(0.0),
        first_sample,
        delay_scale,
        angle_scale: ANGLE_SCALE,
        first_return: first_sample,
        revision: 5,
        soundings: rays.iter().map(sounding).collect(),
        ..Soundings::default()
    }
}

/// The messages of both sides; `None` for finished soundings, from which no angles can be had.
pub(super) fn messages(swath: &Swath, mount_roll: f64, lost: &mut Losses) -> Option<Vec<Soundings<'static>>> {
    if swath.geometry == Geometry::Corrected {
        lost.add("soundings that are already corrected");
        return None;
    }
    if swath.transmitter_offset.is_some_and(|offset| offset != [0.0; 3]) {
        lost.add("the distance between the sonar's arrays");
    }
    if swath.has_delays() {
        lost.add("the delays of transmit sectors");
    }
    lost.add("the beam numbers and quality words of soundings");
    let mut sides = [Vec::new(), Vec::new()];
    for detection in &swath.detections {
        let (time, angle) = ray(swath, detection, mount_roll, lost);
        if time > 0.0 && time < 1e3 && angle.abs().to_degrees() < f64::from(ANGLE_SCALE) * 32767.0 {
            sides[usize::from(angle >= 0.0)].push((time, angle, detection));
        } else {
            lost.add("soundings from more than 102 degrees off the vertical");
        }
    }
    let mut messages = Vec::new();
    for (number, rays) in (0..).zip(&mut sides) {
        rays.sort_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
        let mut parts = rays.chunks(u16::MAX.into());
        messages.push(side(swath, number, parts.next().unwrap_or_default(), lost));
        messages.extend(parts.map(|part| side(swath, number, part, lost)));
    }
    Some(messages)
}
