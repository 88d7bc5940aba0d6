//! What a patch test says of the things that it could not determine.

use swathe_process::calibration::{Layout, Obstacle, Unknown};

/// Why an unknown is left alone, and the line that would determine it.
pub(super) fn left_alone(unknown: Unknown, obstacle: Obstacle, layout: &Layout) -> String {
    let cause = match obstacle {
        Obstacle::NoEffect if unknown == Unknown::Latency => {
            return "the positions were corrected for it before swathe read them".into();
        }
        Obstacle::NoEffect => {
            return "the soundings were corrected for it before they were recorded; use the raw files".into();
        }
        Obstacle::NoOverlap => "too little of the seabed is covered by two swaths",
        Obstacle::OneSpeed => "all lines were run at one speed",
        Obstacle::Flat => "the seabed is flat",
        Obstacle::Pattern => "these lines do not show it well enough",
    };
    format!("{cause}; {}", line_to_run(unknown, layout))
}

fn line_to_run(unknown: Unknown, layout: &Layout) -> String {
    /// The spacing that makes the outer halves of two swaths overlap, in altitudes.
    const SPACING_FOR_YAW: f64 = 2.0;
    const RELIEF: &str = "over a steep slope or a distinct object";
    match unknown {
        Unknown::Roll => "run one line both ways, over a flat seabed".into(),
        Unknown::Pitch => format!("run one line both ways at one speed, {RELIEF}"),
        Unknown::Yaw => format!(
            "run two lines the same way about {:.0} m apart, with a steep slope or a distinct object between them",
            (SPACING_FOR_YAW * layout.altitude).max(1.0)
        ),
        Unknown::Latency => {
            format!("run one line twice the same way, at least twice as fast the second time, {RELIEF}")
        }
    }
}

/// What a pitch rests on when the latency is not determined, since both move the seabed along the track.
pub(super) fn pitch_rests_on_latency(layout: &Layout) -> String {
    const LATENCY: f64 = 0.1;
    let speed = layout.passes.iter().map(|pass| pass.speed).sum::<f64>() / layout.passes.len() as f64;
    let pitch = (speed * LATENCY / layout.altitude).to_degrees();
    format!(
        "this takes the latency to be right: an error of {LATENCY} s there would be {pitch:.2} degrees here"
    )
}
