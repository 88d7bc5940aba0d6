//! A line's motion and altitude, thinned for plotting.

use serde_json::{Value, json};
use swathe::engine::Line;
use swathe::model::{Quantity, Time};
use swathe_process::navigation::Measure;

/// A plot has this many steps of time at the most.
const STEPS: usize = 1200;
const DEGREES: f64 = 180.0 / std::f64::consts::PI;
const PLOTS: [(&str, &str, Measure, f64); 8] = [
    ("Altitude", "m", Measure::Reading(Quantity::Altitude), 1.0),
    ("Roll", "°", Measure::Roll, DEGREES),
    ("Pitch", "°", Measure::Pitch, DEGREES),
    ("Heave", "m", Measure::Heave, 1.0),
    ("Heading", "°", Measure::Heading, DEGREES),
    ("Sensor depth", "m", Measure::Reading(Quantity::SensorDepth), 1.0),
    ("Cable out", "m", Measure::Reading(Quantity::CableOut), 1.0),
    ("Magnetic field", "nT", Measure::Reading(Quantity::MagneticField), 1.0),
];

/// A time as the page has it: milliseconds since 1970.
pub(crate) fn milliseconds(time: Time) -> f64 {
    time.0 as f64 / 1e6
}

/// Each series that the line has, as its time, least and greatest value in each step, so that no spike is lost.
pub(crate) fn plots(line: &Line) -> Value {
    let Some((start, end)) = line.index.span() else { return json!({ "start": 0, "end": 0, "series": [] }) };
    let length = end.since(start).max(1e-3);
    let series = PLOTS.iter().filter_map(|&(name, unit, measure, factor)| {
        let mut steps = vec![None::<[f64; 3]>; STEPS + 1];
        for &(time, value) in line.navigation.series(measure)?.values.samples() {
            let value = value * factor;
            let value = if measure == Measure::Heading { value.rem_euclid(360.0) } else { value };
            if (start..=end).contains(&time) {
                let step = &mut steps[((time.since(start) / length * STEPS as f64) as usize).min(STEPS)];
                let [_, least, most] = step.get_or_insert([milliseconds(time), value, value]);
                *least = least.min(value);
                *most = most.max(value);
            }
        }
        let points: Vec<_> = steps.into_iter().flatten().collect();
        (!points.is_empty()).then(|| json!({ "name": name, "unit": unit, "points": points }))
    });
    json!({ "start": milliseconds(start), "end": milliseconds(end), "series": series.collect::<Vec<_>>() })
}
