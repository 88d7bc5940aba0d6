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
#[ignore = "needs ../shared"]
fn recorded_lines_follow_the_first_return_in_the_waterfall() {
    // Each level lies between the water column and the seabed of its file. In the second the seabed often comes
    // in faintly, so its first return is anywhere from twice the water's level to eight times.
    for (file, from, levels) in [("scotsman-iver2", 1.0, [700.0; 2]), ("000_1236", 0.7, [15.0, 50.0])] {
        let path = swathe_testkit::shared(&format!("data/recorded/{file}.xtf"));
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

fn check_rows_in_pieces(input: &Input, pings: usize) {
    let line = open(input, &Processing::default());
    let pieces = (0..pings).step_by(67).flat_map(|start| rows(&line, start..start + 67));
    let facts =
        |row: Row| format!("{:?}", (row.index, row.altitude, row.placement, row.interval, row.echoes));
    let whole = rows(&line, 0..pings);
    assert!(whole.len() > 2 * 67 && pieces.map(facts).eq(whole.into_iter().map(facts)));
}

#[test]
fn a_row_is_the_same_however_the_line_is_cut() {
    check_rows_in_pieces(&recorded(&Xtf, &scene())[0], 3 * 67);
}

#[test]
#[ignore = "needs ../shared"]
fn a_recorded_row_is_the_same_however_the_line_is_cut() {
    check_rows_in_pieces(&swathe_testkit::shared("data/recorded/scotsman-iver2.xtf").into(), 461);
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

/// The worst error of the altitude of a line, against `right`.
fn worst_altitude(input: &Input, options: Processing, right: f64) -> f64 {
    rows(&open(input, &options), 0..400).iter().map(|row| (row.altitude - right).abs()).fold(0.0, f64::max)
}

/// A line 6 m above the seabed with an echo between two ranges, `decibels` above the seabed's.
fn with_echo(scene: &swathe_sim::Survey, ranges: std::ops::Range<f64>, decibels: f32) -> Input {
    let mut rng = fastrand::Rng::with_seed(5);
    edited(&Xtf, scene, 0, |items| {
        for trace in traces(items) {
            let spacing = trace.spacing();
            let seabed = trace.samples[(7.0 / spacing) as usize..][..50].iter().sum::<f32>() / 50.0;
            for sample in
                &mut trace.samples[(ranges.start / spacing) as usize..(ranges.end / spacing) as usize]
            {
                *sample += (seabed * 10f32.powf(decibels / 20.0) * (0.5 + rng.f32())).round();
            }
        }
    })
}

/// The usual scene, held steady at `depth` below the surface.
fn steady_at(depth: f64) -> swathe_sim::Survey {
    let mut scene = scene();
    scene.seabed = Seabed::flat(depth + 6.0);
    scene.platform = Platform::Vehicle { depth };
    scene.motion = Motion::STILL;
    scene
}

#[test]
fn the_surface_and_a_burst_are_not_the_seabed() {
    let scene = steady_at(3.5);
    for (ranges, decibels) in [(3.5..6.0, -25.0), (3.5..6.0, -14.0), (1.0..2.2, 5.0)] {
        let input = with_echo(&scene, ranges.clone(), decibels);
        let all = rows(&open(&input, &Processing::default()), 0..200);
        assert!(
            all.iter().all(|row| Some(row.altitude) == row.recorded_altitude),
            "{ranges:?} at {decibels} dB"
        );
        let tracked = worst_altitude(&input, make!(Processing { altitude: AltitudeChoice::Tracked }), 6.0);
        assert!(tracked < 0.15, "{ranges:?} at {decibels} dB: {tracked} m");
    }
}

#[test]
fn a_recorded_altitude_that_follows_the_surface_is_replaced() {
    let scene = steady_at(3.5);
    let input = edited(&Xtf, &scene, 0, |items| {
        for trace in traces(items) {
            let spacing = trace.spacing();
            trace.samples[(3.5 / spacing) as usize..(6.0 / spacing) as usize].fill(200.0);
            trace.ping.pose.altitude = Some(3.5);
        }
    });
    assert!(worst_altitude(&input, Processing::default(), 6.0) < 0.15);
}

#[test]
fn blanking_passes_over_a_wake() {
    let input = with_echo(&steady_at(14.0), 2.0..4.5, 0.0);
    let worst = |blanking| {
        worst_altitude(&input, make!(Processing { altitude: AltitudeChoice::Tracked, blanking }), 6.0)
    };
    assert!(worst(None) > 3.0 && worst(Some(4.6)) < 0.15, "{} {}", worst(None), worst(Some(4.6)));
}

#[test]
#[ignore = "needs ../shared"]
fn a_right_altitude_is_kept_in_shallow_water() {
    for name in ["surface_echo", "near_field"] {
        let path = swathe_testkit::shared(&format!("cases/side-scan/{name}.xtf"));
        let all = rows(&open(&path.into(), &Processing::default()), 0..1000);
        assert!(
            all.len() > 100 && all.iter().all(|row| row.altitude_source == AltitudeSource::Recorded),
            "{name}"
        );
    }
}

#[test]
fn passing_over_a_wreck_does_not_displace_the_swath() {
    let mut scene = steady_at(14.0);
    scene.plan.length = 70.0;
    for heading in [0.0, 0.45, 1.5] {
        scene.seabed.wreck = Some(make!(Target { length: 24.0, width: 6.0, height: 5.0, heading }));
        for record_altitude in [true, false] {
            scene.record_altitude = record_altitude;
            let worst = worst_altitude(&recorded(&Xtf, &scene)[0], Processing::default(), 6.0);
            assert!(worst < 0.25, "{worst} m at {heading} rad, recorded {record_altitude}");
        }
    }
}

#[test]
fn a_wreck_under_the_end_of_a_line_does_not_displace_the_swath() {
    let mut scene = steady_at(14.0);
    for (north, altimeter_sees_it) in [(18.0, true), (-18.0, true), (18.0, false)] {
        scene.seabed.wreck = Some(make!(Target { north, length: 24.0, width: 6.0, height: 5.0 }));
        let input = edited(&Xtf, &scene, 0, |items| {
            traces(items)
                .filter(|_| !altimeter_sees_it)
                .for_each(|trace| trace.ping.pose.altitude = Some(6.0));
        });
        let worst = worst_altitude(&input, Processing::default(), 6.0);
        assert!(worst < 0.25, "{worst} m at {north} m, {altimeter_sees_it}");
        assert!(!Mosaic::of(&[input], &scene, Processing::default()).warns("wrong-altitude"));
    }
}

#[test]
fn a_step_of_the_seabed_that_lasts_is_followed() {
    let mut scene = steady_at(14.0);
    scene.record_altitude = false;
    scene.seabed.block = Some(make!(Target { north: 100.0, length: 200.0, width: 100.0, height: 2.0 }));
    let all = rows(&open(&recorded(&Xtf, &scene)[0], &Processing::default()), 0..200);
    assert!(all[..90].iter().all(|row| (row.altitude - 6.0).abs() < 0.1));
    assert!(all[110..].iter().all(|row| (row.altitude - 4.0).abs() < 0.1));
}

#[test]
#[ignore = "needs ../shared"]
fn the_nadir_of_a_corrected_waterfall_is_as_bright_as_the_rest() {
    for file in ["scotsman-iver2", "000_1236"] {
        let path = swathe_testkit::shared(&format!("data/recorded/{file}.xtf"));
        let line = open(&path.into(), &Processing::default());
        let gain = line.side_scan_gain(0).unwrap();
        let mut samples = Vec::new();
        let all = rows(&line, 0..2000);
        for side in Side::BOTH {
            let nadir = all.iter().map(|row| {
                let echo = row.echo(side).unwrap();
                gain.normalise(row, echo, &mut samples);
                f64::from(samples[(row.altitude / echo.spacing) as usize])
            });
            let level = 20.0 * median(nadir).unwrap().log10();
            assert!(level.abs() < 2.0, "{file} {side:?}: {level} dB");
        }
    }
}
