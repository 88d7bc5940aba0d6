//! The simulator against answers that are known in closed form.

mod multibeam;
mod navigation;
mod traces;

use swathe_model::{Item, ProfilePoint, Swath, Trace, make};
use swathe_sim::{Motion, Seabed, Step, Survey};

const SPEED: f64 = 1500.0;

/// One line northwards through the middle of a flat seabed, with its sonars at the surface of calm, even water.
fn calm(depth: f64) -> Survey {
    let mut survey = make!(Survey {
        seabed: Seabed::flat(depth),
        motion: Motion::STILL,
        profile: vec![ProfilePoint { depth: 0.0, speed: SPEED }],
    });
    survey.plan.lines = 1;
    survey.installation.water_line = Some(0.0);
    survey
}

fn swaths(step: &Step) -> impl Iterator<Item = &Swath> {
    step.items.iter().filter_map(|item| if let Item::Swath(swath) = item { Some(swath) } else { None })
}

fn traces(step: &Step) -> impl Iterator<Item = &Trace> {
    step.items.iter().filter_map(|item| if let Item::Trace(trace) = item { Some(trace) } else { None })
}

#[track_caller]
fn assert_near(found: impl Into<f64>, expected: f64, tolerance: f64) {
    let found = found.into();
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
}
