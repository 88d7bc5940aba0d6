//! The seabed is found.

use swathe::AltitudeChoice;
use swathe::engine::{AltitudeSource, Side};
use swathe_xtf::Xtf;

use super::*;

/// The first range past `from` metres at which both sides stay above `level` for most of a quarter of a metre.
fn first_above(row: &Row, from: f64, level: f32) -> f64 {
    let [port, starboard] = Side::BOTH.map(|side| row.echo(side).unwrap());
    let loud = |at: usize| port.samples[at].min(starboard.samples[at]) > level;
    let length = (0.25 / port.spacing).ceil() as usize;
    let lasts = |&at: &usize| loud(at) && 4 * (at..at + length).filter(|&at| loud(at)).count() >= 3 * length;
    ((from / port.spacing) as usize..port.samples.len() - length)
        .find(lasts)
        .map_or(f64::INFINITY, |at| at as f64 * port.spacing)
}

#[test]
fn recorded_lines_follow_the_first_return_in_the_waterfall() {
    // Each level lies between the water column and the seabed of its file. In the second the seabed often comes
    // in faintly, so its first return is anywhere from twice the water's level to eight times.
    for (file, from, levels) in [("scotsman-iver2", 1.0, [700.0; 2]), ("000_1236", 0.7, [15.0, 50.0])] {
        let Some(path) = swathe_testkit::shared(&format!("data/recorded/{file}.xtf")) else { return };
        let rows =
            rows(&open(&path.into(), &make!(Processing { altitude: AltitudeChoice::Tracked })), 0..2000);
        assert!(
            rows.iter()
                .all(|row| row.recorded_altitude.is_none() && row.altitude_source == AltitudeSource::Tracked)
        );
        let error = |row: &Row| {
            let [faint, plain] = levels.map(|level| first_above(row, from, level));
            (faint - row.altitude).max(row.altitude - plain).max(0.0)
        };
        let mut errors: Vec<_> = rows.iter().map(error).collect();
        errors.sort_by(f64::total_cmp);
        let [half, most] = [50, 95].map(|percent| errors[errors.len() * percent / 100]);
        println!("{file}: half within {half:.2} m, 95% within {most:.2} m");
        assert!(most < 0.25, "{file}: {most}");
        let steps = rows.windows(2).filter(|pair| (pair[0].altitude - pair[1].altitude).abs() >= 0.3).count();
        assert_eq!(steps, 0, "{file}");
    }
}

#[test]
fn an_altitude_that_is_absent_or_wrong_is_tracked() {
    let mut scene = scene();
    scene.motion.heave = 0.8;
    let truth = rows(
        &open(&recorded(&Xtf, &scene)[0], &make!(Processing { altitude: AltitudeChoice::Recorded })),
        0..200,
    );
    for (factor, warning) in
        [(None, "tracked-altitude"), (Some(0.6), "wrong-altitude"), (Some(1.7), "wrong-altitude")]
    {
        let input = edited(&Xtf, &scene, 0, |items| {
            for pose in traces(items).map(|trace| &mut trace.ping.pose) {
                pose.altitude = pose.altitude.zip(factor).map(|(altitude, factor)| altitude * factor);
            }
        });
        for (row, truth) in rows(&open(&input, &Processing::default()), 0..200).iter().zip(&truth) {
            assert!((row.altitude - truth.altitude).abs() < 0.1, "{} for {}", row.altitude, truth.altitude);
        }
        let mosaic = Mosaic::of(&[input], &scene, Processing::default());
        assert!(mosaic.miss() < 0.3 && mosaic.warns(warning));
    }
}

#[test]
fn with_no_seabed_in_sight_the_altitude_is_assumed_and_said_to_be() {
    let (mut scene, mut rng) = (scene(), fastrand::Rng::with_seed(2));
    scene.record_altitude = false;
    let lines = [edited(&Xtf, &scene, 0, |items| {
        traces(items).for_each(|trace| {
            trace.samples.fill_with(|| (100.0 * (-rng.f32().max(1e-6).ln()).sqrt()).round())
        });
    })];
    assert!(Mosaic::of(&lines, &scene, Processing::default()).warns("no-altitude"));
    let rows = rows(&open(&lines[0], &make!(Processing { default_altitude: Some(4.0) })), 0..200);
    assert!(rows.iter().all(|row| row.altitude == 4.0));
}

#[test]
fn a_row_is_the_same_however_the_line_is_cut() {
    let Some(path) = swathe_testkit::shared("data/recorded/scotsman-iver2.xtf") else { return };
    let line = open(&path.into(), &Processing::default());
    let pieces = (0..461).step_by(67).flat_map(|start| rows(&line, start..start + 67));
    let facts =
        |row: Row| format!("{:?}", (row.index, row.altitude, row.placement, row.interval, row.echoes));
    assert!(pieces.map(facts).eq(rows(&line, 0..461).into_iter().map(facts)));
}

#[test]
fn the_shadow_of_a_wreck_beside_the_nadir_is_not_the_seabed() {
    let mut scene = scene();
    scene.seabed.block = Some(make!(Target { east: 3.0, length: 8.0, width: 3.0, height: 2.5 }));
    for record_altitude in [true, false] {
        scene.record_altitude = record_altitude;
        for row in rows(&open(&recorded(&Xtf, &scene)[0], &Processing::default()), 0..200) {
            assert!((row.altitude - 6.0).abs() < 0.25, "ping {}: {}", row.index, row.altitude);
        }
    }
}
