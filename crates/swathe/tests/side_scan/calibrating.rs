//! The layback and the heading offset are found from lines that overlap.

use swathe::{CalibrateOptions, Calibration};
use swathe_process::geodesy::Tangent;
use swathe_xtf::Xtf;

use super::*;

/// That of 40 m of cable and a towfish 12 m deep.
const LAYBACK: f64 = 38.16;

fn towed(lines: usize) -> swathe_sim::Survey {
    make!(swathe_sim::Survey {
        plan: make!(swathe_sim::Plan { lines, length: 150.0, spacing: 55.0, ping_rate: 4.0 }),
        platform: Platform::Towed { depth: 12.0, cable_out: 40.0 },
        motion: Motion::SUBMERGED,
        side_scan: Some(make!(SideScan { samples: 512 })),
        installation: Default::default(),
    })
}

/// What is found from a wrong start, and the options of the project that is written.
fn calibrated(lines: &[Input], layback: f64, heading_offset: f64) -> (Calibration, Option<Processing>) {
    let folder = tempfile::tempdir().unwrap();
    let project = folder.path().join("project.toml");
    let processing = make!(Processing { layback: Some(layback), heading_offset: Some(heading_offset) });
    let found = swathe::calibrate(lines, &project, &make!(CalibrateOptions { processing }), &()).unwrap();
    println!("{:?}", found.estimates);
    let written = project
        .exists()
        .then(|| open(&lines[0], &make!(Processing { project: Some(project) })).options().clone());
    (found, written.map(|own| make!(Processing { layback: own.layback, heading_offset: own.heading_offset })))
}

/// How far apart two `lines` put what truly lies `east` of the middle of the seabed.
fn apart(scene: &swathe_sim::Survey, lines: &[Input], options: &Processing, east: f64) -> f64 {
    let (longitude, latitude) = scene.seabed.degrees(0.0, east);
    let target = Place::from_degrees(longitude, latitude);
    let [a, b] = [&lines[0], &lines[1]].map(|line| {
        let right = rows(&open(line, &Processing::default()), 0..400);
        let abeam =
            right.iter().min_by_key(|row| (row.locate(target).unwrap()[0].abs() * 1e3) as u64).unwrap();
        let across = abeam.locate(target).unwrap()[1];
        let own = &rows(&open(line, options), abeam.index..abeam.index + 1)[0];
        Tangent::new(abeam.place_across(across).unwrap()).offset(own.place_across(across).unwrap())
    });
    (a[0] - b[0]).hypot(a[1] - b[1])
}

#[test]
fn three_lines_give_both_offsets() {
    let scene = towed(3);
    let lines = recorded(&Xtf, &scene);
    for (layback, heading) in [(LAYBACK + 30.0, 10.0), (LAYBACK - 30.0, -7.3)] {
        let (found, options) = calibrated(&lines, layback, heading);
        for (estimate, right) in found.estimates.iter().zip([LAYBACK, 0.0]) {
            let error = (estimate.value.unwrap() - right).abs();
            assert!(
                error < 4.0 * estimate.deviation.unwrap() && estimate.deviation.unwrap() < 0.5,
                "{estimate:?}"
            );
        }
        for (pair, east) in [(0, -35.0), (1, 25.0)] {
            let apart = apart(&scene, &lines[pair..], options.as_ref().unwrap(), east);
            println!("{apart:.2} m apart");
            assert!(apart < 0.5, "{apart} m");
        }
    }
}

#[test]
fn two_opposite_lines_are_brought_together_and_the_doubt_is_said() {
    let scene = towed(2);
    let lines = recorded(&Xtf, &scene);
    let (found, options) = calibrated(&lines, LAYBACK - 25.0, 10.0);
    let apart = apart(&scene, &lines, &options.unwrap(), -3.0);
    println!("{apart:.2} m apart");
    assert!(apart < 0.5, "{apart} m");
    assert!(found.estimates[1].note.as_ref().unwrap().contains("third line"));
    let heading = &found.estimates[1];
    assert!(heading.deviation.unwrap() > heading.value.unwrap().abs().max(0.5), "{heading:?}");
}

#[test]
fn lines_that_run_the_same_way_give_the_heading_alone() {
    let mut scene = towed(3);
    scene.plan.spacing = 25.0;
    let lines = [0, 2].map(|line| edited(&Xtf, &scene, line, |_| {}));
    let (found, options) = calibrated(&lines, LAYBACK + 5.0, 6.0);
    assert_eq!(found.estimates[0].value, None);
    let options = options.unwrap();
    assert!(options.layback == Some(LAYBACK + 5.0) && options.heading_offset.unwrap().abs() < 0.5);
}

#[test]
fn one_line_or_a_bare_seabed_gives_nothing() {
    let mut scene = towed(2);
    scene.seabed = Seabed::flat(22.0);
    let lines = recorded(&Xtf, &scene);
    for (count, words) in [(1, "two straight side-scan lines"), (2, "no features")] {
        let (found, options) = calibrated(&lines[..count], LAYBACK, 0.0);
        assert!(found.estimates.is_empty() && options.is_none());
        assert!(found.outcome.failures[0].cause().contains(words));
    }
}
