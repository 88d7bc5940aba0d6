//! The strength of a multibeam's echoes: intensities, snippets and the water column.

use fastrand::Rng;
use swathe_model::{BeamSeries, BeamSpan, Detection, NOMINAL_SOUND_SPEED, Ping, Settings, Swath, make};

use crate::noise::{amplitude, digitise, field, speckle};

const SAMPLE_RATE: f64 = 40_000.0;
const PULSE_LENGTH: f64 = 60e-6;
const TRANSMIT_WIDTH: f64 = 1f64.to_radians();
const RECEIVE_WIDTH: f64 = 0.5f64.to_radians();
/// What the water absorbs each way, which the sonar's time-varied gain allows for exactly, dB/km.
const ABSORPTION: f32 = 90.0;
/// From dB re 1 µPa to dB re one count.
const SENSITIVITY: f64 = -100.0;

/// The settings of the sonar, before and after its operator has `changed` them.
pub(crate) fn settings(changed: bool) -> Settings {
    make!(Settings {
        frequency: Some(400e3),
        pulse_length: Some(PULSE_LENGTH as f32),
        sample_rate: Some(SAMPLE_RATE as f32),
        power: Some(if changed { 196.0 } else { 205.0 }),
        gain: Some(if changed { 23.0 } else { 20.0 }),
        absorption: Some(ABSORPTION),
        spreading: Some(30.0),
        transmit_width: Some(TRANSMIT_WIDTH as f32),
        receive_width: Some(RECEIVE_WIDTH as f32),
    })
}

/// The sonar equation for a level seabed that follows Lambert's law, met at an angle whose sine is `sin`, dB.
#[inline]
pub(crate) fn level(ping: &Ping, reflectivity: f64, range: f64, sin: f64) -> f64 {
    let cos_squared = 1.0 - sin * sin;
    let across = (range * RECEIVE_WIDTH / cos_squared.sqrt()).min(ping.range(PULSE_LENGTH) / sin);
    let area = range * TRANSMIT_WIDTH * across;
    // Of the 40 log R of spreading, the time-varied gain gives back 30.
    let echo = (reflectivity * reflectivity * cos_squared * area / range) as f32;
    let setting = ping.settings.power.unwrap_or(0.0) + ping.settings.gain.unwrap_or(0.0);
    f64::from(setting + 10.0 / std::f32::consts::LN_10 * echo.ln()) + SENSITIVITY
}

fn strength(detection: &Detection) -> f32 {
    amplitude(detection.intensity.unwrap_or(0.0).into()) as f32
}

/// Gives each beam `count` speckled samples. `fill` gets the sample of the detection, and says which is the first.
fn series(
    swath: &Swath,
    count: usize,
    interval: f64,
    rng: &mut Rng,
    mut fill: impl FnMut(&Detection, u32, &mut [f32]) -> u32,
) -> BeamSeries {
    let mut samples = vec![0.0; count * swath.detections.len()];
    let beams = swath.detections.iter().enumerate().map(|(index, detection)| {
        let bottom = (f64::from(detection.travel_time) / interval).round() as u32;
        let span = index * count..(index + 1) * count;
        make!(BeamSpan {
            beam: detection.beam,
            across: Some(detection.across),
            first: fill(detection, bottom, &mut samples[span.clone()]),
            detection: Some(bottom),
            samples: span,
        })
    });
    let beams = beams.collect();
    speckle(&mut samples, 1.0, rng);
    digitise(&mut samples);
    make!(BeamSeries { ping: swath.ping.clone(), interval, beams, samples })
}

/// Samples around each detection, whose mean square is its intensity.
pub(crate) fn snippets(swath: &Swath, count: usize, rng: &mut Rng) -> BeamSeries {
    series(swath, count, 1.0 / SAMPLE_RATE, rng, |detection, bottom, samples| {
        samples.fill(strength(detection));
        bottom.saturating_sub(count as u32 / 2)
    })
}

/// Whole beams out to three times the `depth`: noise, shoals of fish, the seabed and the ring of its side lobes.
pub(crate) fn water_column(swath: &Swath, count: usize, depth: f64, time: f64, rng: &mut Rng) -> BeamSeries {
    let interval = (6.0 * depth / NOMINAL_SOUND_SPEED * SAMPLE_RATE / count as f64).ceil() / SAMPLE_RATE;
    let spacing = swath.ping.range(interval) as f32;
    let nearest = swath.detections.iter().map(|d| d.travel_time).fold(f32::MAX, f32::min) / interval as f32;
    let shoal = (60.0 * field(7, time / 9.0, 0.5).max(0.0) + 15.0) as f32;
    let (depth, aside) = (depth as f32, (0.5 * depth * field(8, time / 30.0, 0.5)) as f32);
    series(swath, count, interval, rng, |detection, bottom, samples| {
        let (sin, cos) = detection.across.sin_cos();
        let (peak, width) =
            (strength(detection), 1.0 + bottom as f32 * RECEIVE_WIDTH as f32 * (sin / cos).abs());
        let bump = |x: f32| (1.0 + x * x).powi(-2);
        for (index, sample) in samples.iter_mut().enumerate() {
            let (at, range) = (index as f32, index as f32 * spacing);
            let (y, z) =
                ((range * sin - aside) / (0.2 * depth), (range * cos - 0.5 * depth) / (0.08 * depth));
            let lobes = if at >= nearest { 6.0 + 60.0 * bump((at - nearest) / 2.0) } else { 0.0 };
            *sample = 4.0 + lobes + shoal * bump(y * y + z * z) + peak * bump((at - bottom as f32) / width);
        }
        0
    })
}
