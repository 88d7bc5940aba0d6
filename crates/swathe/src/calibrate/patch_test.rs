//! The patch test of a survey: from its solution to estimates, findings, the vessel file and the page.

use std::io::Write;
use std::path::Path;

use swathe_aux::{MountAngle, Vessel};
use swathe_export::Output;
use swathe_model::{Installation, NOMINAL_SOUND_SPEED};
use swathe_process::calibration::{Obstacle, Solution, Unknown, solve};
use swathe_process::geodesy::wrap;

use super::page::Page;
use super::sample::Sample;
use super::{CalibrateOptions, Calibration, Estimate, Parameter, advice};
use crate::survey::Survey;
use crate::{Error, ErrorKind, Monitor, Result, findings};

/// An error of the speed of sound is reported if it is known to this, m/s.
const LARGEST_SPEED_DEVIATION: f64 = 3.0;
/// It is a finding if it is over this, m/s, and over three standard deviations. At 60 degrees, 2 m/s is a quarter
/// of a percent of the depth.
const NOTABLE_SPEED_ERROR: f64 = 2.0;
/// Levels of lines are a finding if they are further apart than this, m, and than this share of the altitude.
const NOTABLE_LEVEL: f64 = 0.05;
const NOTABLE_SHARE_OF_ALTITUDE: f64 = 0.002;

pub(super) fn calibrate(
    survey: &Survey,
    output: &Path,
    options: &CalibrateOptions,
    result: &mut Calibration,
    monitor: &dyn Monitor,
) -> Result<()> {
    let page_path = output.with_extension("html");
    if output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("html")) {
        return Err(Error::usage(
            "-o names the vessel file, such as vessel.toml; the page is written beside it",
        ));
    }
    let mut vessel_file = Output::create(output, options.overwrite)?;
    let mut page_file = Output::create(&page_path, options.overwrite)?;
    let fail = |result: &mut Calibration, cause: &str| {
        result
            .outcome
            .failures
            .push(Error::new(ErrorKind::Unusable, format!("nothing can be calibrated: {cause}")));
        Ok(())
    };
    let Some(sample) = Sample::gather(survey, &mut result.outcome, monitor)? else {
        return fail(result, "no input has multibeam soundings that can be placed");
    };
    monitor.begin("Solving", 0);
    let solution = solve(&sample.layout, |adjustments| sample.locate(adjustments, monitor))?;

    let mut vessel = sample.vessel.clone();
    estimate(&sample, &solution, &mut vessel, result);
    if result.estimates.iter().all(|estimate| estimate.value.is_none()) {
        let cause = result.estimates.first().and_then(|roll| roll.note.clone()).unwrap_or_default();
        return fail(result, &cause);
    }
    report(&sample, &solution, result);

    write!(vessel_file, "{}\n{vessel}", heading(result))?;
    write!(page_file, "{}", Page { survey, sample: &sample, solution: &solution, result })?;
    let closed = [vessel_file.close()?, page_file.close()?];
    closed.into_iter().try_for_each(|file| file.commit())?;
    result.outcome.outputs.extend([output.into(), page_path]);
    Ok(())
}

/// To the four decimals that are written, which is finer than any patch test.
fn rounded(value: f64) -> f64 {
    // Adding zero takes the sign off a negative zero.
    (value * 1e4).round() / 1e4 + 0.0
}

/// An unknown in the units of the vessel file, for the transmitter and for the receiver.
fn stated(unknown: Unknown, installation: &Installation) -> [f64; 2] {
    [&installation.transmitter, &installation.receiver].map(|mount| {
        rounded(match unknown {
            Unknown::Roll => wrap(mount.roll).to_degrees(),
            Unknown::Pitch => mount.pitch.to_degrees(),
            Unknown::Yaw => wrap(mount.yaw).to_degrees(),
            Unknown::Latency => installation.position_latency,
        })
    })
}

/// Adds the estimates to `result`, and those that are determined to `vessel`.
fn estimate(sample: &Sample<'_>, solution: &Solution, vessel: &mut Vessel, result: &mut Calibration) {
    let adjustments = solution.adjustments();
    let is_only_head = matches!(&sample.heads[..], [only] if only.number == 0);
    let angles = (0..sample.heads.len()).flat_map(|head| Unknown::ANGLES.map(|angle| (angle, head)));
    for (unknown, place) in angles.chain([(Unknown::Latency, 0)]).filter(|_| !sample.heads.is_empty()) {
        let head = &sample.heads[place];
        let found = solution.heads[place][unknown as usize];
        let before = stated(unknown, &head.installation);
        let after = stated(unknown, &adjustments[place].applied_to(&head.installation));
        // The receiver's roll steers the beams across the track, and the transmitter's pitch and yaw aim the fan.
        let (parameter, angle, array) = match unknown {
            Unknown::Roll => (Parameter::Roll, Some(MountAngle::Roll), 1),
            Unknown::Pitch => (Parameter::Pitch, Some(MountAngle::Pitch), 0),
            Unknown::Yaw => (Parameter::Yaw, Some(MountAngle::Yaw), 0),
            Unknown::Latency => (Parameter::Latency, None, 0),
        };
        match angle {
            _ if found.is_err() => {}
            Some(angle) => vessel.set_angle((!is_only_head).then_some(head.number), angle, after),
            None => vessel.set_position_latency(after[array]),
        }
        let latency = solution.heads[place][Unknown::Latency as usize];
        let note = match found {
            Err(obstacle) => Some(advice::left_alone(unknown, obstacle, &sample.layout)),
            Ok(_) if unknown == Unknown::Pitch && latency.is_err_and(|why| why != Obstacle::NoEffect) => {
                Some(advice::pitch_rests_on_latency(&sample.layout))
            }
            Ok(_) => None,
        };
        let in_unit = |value: f64| if angle.is_some() { value.to_degrees() } else { value };
        result.estimates.push(Estimate {
            parameter,
            head: angle.map(|_| head.number + 1),
            line: None,
            before: before[array],
            value: found.ok().map(|_| after[array]),
            // Upwards, so that it covers the rounding of the value too.
            deviation: found.ok().map(|found| (in_unit(found.deviation) * 1e4).ceil() / 1e4),
            note,
        });
    }
}

/// Adds what else the solution shows.
fn report(sample: &Sample<'_>, solution: &Solution, result: &mut Calibration) {
    result.misfit_before = solution.misfit.map(|[before, _]| rounded(before));
    result.misfit_after = solution.misfit.map(|[_, after]| rounded(after));
    let mut warnings = Vec::new();
    if let Some(refraction) = solution.refraction {
        let error = refraction.change * NOMINAL_SOUND_SPEED;
        let deviation = refraction.deviation * NOMINAL_SOUND_SPEED;
        result.sound_speed_error = (deviation <= LARGEST_SPEED_DEVIATION).then(|| rounded(error));
        if error.abs() > NOTABLE_SPEED_ERROR.max(3.0 * deviation) {
            let (curve, sense) = if error > 0.0 { ("down", "faster") } else { ("up", "slower") };
            warnings.push(findings::refraction(curve, error.abs(), sense));
        }
    }
    let levels = solution.levels.iter().copied();
    let spread = levels.clone().fold(f64::MIN, f64::max) - levels.fold(f64::MAX, f64::min);
    if spread > NOTABLE_LEVEL.max(NOTABLE_SHARE_OF_ALTITUDE * sample.layout.altitude) {
        warnings.push(findings::line_levels(spread));
    }
    result.outcome.warn(warnings);
}

/// The comment that begins the vessel file.
fn heading(result: &Calibration) -> String {
    let mut text =
        String::from("# A vessel file for swathe, from `swathe calibrate`: give it with --vessel.\n");
    text += "# What it does not state is taken from the sonar's files.\n#\n";
    for estimate in &result.estimates {
        let found = match estimate.value.zip(estimate.deviation) {
            Some((value, deviation)) => format!("{value}, with a standard deviation of {deviation}"),
            None => "left alone".into(),
        };
        let label = estimate.label(&result.estimates);
        text += &format!("# {label} was {} {}, and is {found}\n", estimate.before, estimate.parameter.unit());
    }
    text
}
