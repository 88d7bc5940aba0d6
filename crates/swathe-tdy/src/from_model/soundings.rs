//! Detections as angles and ranges.

use swathe_format::Losses;
use swathe_model::{Detection, Geometry, Ping, Swath, make};
use swathe_wire::Array;

use crate::records::{AnglesRanges, Quality, RollCorrected, Section};

/// The most beams that a section can count.
pub(super) const MOST_BEAMS: usize = u16::MAX as usize;

/// What the other sections need to know about the soundings that were written.
#[derive(Default)]
pub(super) struct Beams {
    /// The angle in each place, rad.
    pub(super) across: Vec<f32>,
    /// The sample number of the farthest.
    pub(super) farthest: u32,
}

/// `[y, z]` in a frame that is turned by `angle` from the first axis towards the second.
fn turn([y, z]: [f64; 2], angle: f64) -> [f64; 2] {
    let (sin, cos) = angle.sin_cos();
    [y * cos + z * sin, z * cos - y * sin]
}

/// The across and along angles and the travel time that put a detection where it is, for a head that is
/// mounted with `mount_roll`.
fn ray(swath: &Swath, detection: &Detection, mount_roll: f64) -> (f32, f32, f64) {
    let pose = &swath.ping.pose;
    let [mut forward, mut starboard, mut down] = detection.offset.map(f64::from);
    match swath.geometry {
        Geometry::Beams | Geometry::RollCompensated => {
            return (detection.across, detection.along, detection.travel_time.into());
        }
        Geometry::SonarFrame => {}
        geometry => {
            down += pose.heave.filter(|_| geometry == Geometry::Corrected).unwrap_or(0.0);
            [down, forward] = turn([down, forward], pose.pitch.unwrap_or(0.0));
            [starboard, down] = turn([starboard, down], pose.roll.unwrap_or(0.0) + mount_roll);
        }
    }
    let range = forward.hypot(starboard).hypot(down);
    ((starboard / range).asin() as f32, (forward / range).asin() as f32, swath.ping.travel_time(range))
}

/// The detections that the format can hold, each with its place in the arrays. That place is the beam's
/// number unless the numbers repeat or are too large.
fn placed<'s>(swath: &'s Swath, lost: &mut Losses) -> Vec<(usize, &'s Detection)> {
    let mut kept = Vec::with_capacity(swath.detections.len());
    for detection in &swath.detections {
        match detection {
            Detection { rejected: true, .. } => lost.add("soundings that the sonar rejected"),
            Detection { priority: 1.., .. } => lost.add("further detections in one beam"),
            _ => kept.push((detection.beam as usize, detection)),
        }
    }
    if kept.iter().any(|(_, detection)| detection.intensity.is_some() || detection.quality != 0) {
        lost.add("the intensities and quality words of soundings");
    }
    kept.sort_by_key(|(place, _)| *place);
    if kept.windows(2).any(|pair| pair[0].0 == pair[1].0)
        || kept.last().is_some_and(|last| last.0 >= MOST_BEAMS)
    {
        lost.add("beam numbers");
        if kept.len() > MOST_BEAMS {
            lost.add("soundings past the 65,535th of a ping");
            kept.truncate(MOST_BEAMS);
        }
        kept.iter_mut().enumerate().for_each(|(index, (place, _))| *place = index);
    }
    kept
}

/// Adds the sections of a swath. Without one, an empty section carries the ping's speed of sound.
pub(super) fn add(
    swath: Option<&Swath>,
    ping: &Ping,
    rate: f32,
    mount_roll: f64,
    sections: &mut Vec<Section<'static>>,
    lost: &mut Losses,
) -> Beams {
    let sound_speed = ping.sound_speed.unwrap_or(0.0) as f32;
    let Some(swath) = swath else {
        sections.push(make!(AnglesRanges { tag: "TDY_AR".into(), sound_speed }).into());
        return Beams::default();
    };
    if swath.transmitter_offset.is_some_and(|offset| offset != [0.0; 3]) {
        lost.add("the offset between transmitter and receiver");
    }
    if !matches!(swath.geometry, Geometry::Beams | Geometry::RollCompensated) {
        lost.add("the offsets of soundings, which become straight rays at the sonar's speed of sound");
    }
    if swath.has_delays() {
        lost.add("the delays of transmit sectors");
    }
    let detections = placed(swath, lost);
    let count = detections.last().map_or(0, |(place, _)| place + 1);
    let [mut across, mut along, mut ranges, mut uncertainties] = [(); 4].map(|()| vec![0f32; count]);
    for &(place, detection) in &detections {
        let (sideways, forwards, travel_time) = ray(swath, detection, mount_roll);
        let samples = travel_time * f64::from(rate);
        if samples > 0.0 && samples.is_finite() {
            (across[place], along[place], ranges[place]) = (sideways, forwards, (samples + 1.0) as f32);
            uncertainties[place] = detection.uncertainty.unwrap_or(0.0) * samples as f32;
        }
    }
    let farthest = ranges.iter().copied().fold(0.0, f32::max).ceil() as u32;
    let array = |values: &[f32]| values.iter().copied().collect::<Array<'_, f32>>();
    let (count, along, ranges) = (count as u16, array(&along), array(&ranges));
    sections.push(if swath.geometry == Geometry::RollCompensated {
        let each = |value: f32| array(&vec![value; count.into()]);
        let section = make!(RollCorrected {
            tag: "TDY_RCA".into(),
            tag_end: Some("R".into()),
            sound_speed,
            count,
            stabilisation: each(0.0),
            corrections: each(ping.pose.roll.unwrap_or(0.0) as f32),
            across: array(&across),
            along,
            ranges,
        });
        section.into()
    } else {
        make!(AnglesRanges {
            tag: "TDY_AR".into(),
            sound_speed,
            count,
            across: array(&across),
            along,
            ranges
        })
        .into()
    });
    if uncertainties.iter().any(|&samples| samples > 0.0) {
        sections.push(make!(Quality { tag: "TDY_QUAL".into(), uncertainties: array(&uncertainties) }).into());
    }
    Beams { across, farthest }
}
