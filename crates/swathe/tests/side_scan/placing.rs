//! Things land where they are.

use swathe::model::{ChannelKind, Position};
use swathe_jsf::Jsf;
use swathe_process::geodesy::Tangent;
use swathe_s7k::S7k;
use swathe_xtf::Xtf;

use super::*;

fn towed() -> swathe_sim::Survey {
    let mut scene = scene();
    (scene.platform, scene.plan.lines) = (Platform::Towed { depth: 14.0, cable_out: 35.0 }, 2);
    (scene.installation.antenna, scene.installation.tow_point) = ([2.0, -1.0, -5.0], Some([-6.0, 1.5, -3.0]));
    scene
}

/// The options with a vessel file that describes [`towed`].
fn with_vessel(folder: &tempfile::TempDir) -> Processing {
    let (path, template) =
        (folder.path().join("vessel.toml"), "forward = -6.0\nstarboard = 1.5\ndown = -3.0");
    let antenna = "forward = 2.0\nstarboard = -1.0\ndown = -5.0";
    std::fs::write(
        &path,
        format!("version = 1\nwater_line = 1.0\n[tow_point]\n{template}\n[antenna]\n{antenna}\n"),
    )
    .unwrap();
    make!(Processing { vessel: Some(path) })
}

#[test]
fn a_towed_target_on_opposite_lines_lands_on_itself() {
    let (scene, folder) = (towed(), tempfile::tempdir().unwrap());
    for format in [&Jsf as &dyn Format, &Xtf] {
        let lines = recorded(format, &scene);
        let seen = |options: Processing| {
            let [a, b] =
                [0, 1].map(|line| Mosaic::of(&lines[line..=line], &scene, options.clone()).block_error());
            [(a[0] - b[0]).hypot(a[1] - b[1]), a[0].hypot(a[1])]
        };
        let [apart, astray] = seen(with_vessel(&folder));
        assert!(apart < 0.5 && astray < 0.3, "{}: {apart} m apart, {astray} m astray", format.name());
        let mut untowed = with_vessel(&folder);
        untowed.layback = Some(0.0);
        assert!(seen(untowed)[0] > 50.0);
    }
}

#[test]
fn a_towfish_follows_the_wake_round_a_turn() {
    let mut scene = towed();
    (scene.plan.length, scene.plan.turn, scene.plan.ping_rate) = (240.0, 1.5, 2.0);
    (scene.installation.antenna, scene.installation.tow_point) = ([0.0; 3], Some([0.0, 0.0, -1.0]));
    let input = edited(&Xtf, &scene, 0, |_| {});
    for row in rows(&open(&input, &Processing::default()), 0..240) {
        let (longitude, latitude, _) = scene.line(0).sonar_at(row.time);
        let [north, east] = row.placement.unwrap().tangent.offset(Place::from_degrees(longitude, latitude));
        assert!(north.hypot(east) < 0.3, "ping {}: {north} {east}", row.index);
    }
}

#[test]
fn a_recorded_layback_or_a_given_cable_does_as_well() {
    let (scene, folder) = (towed(), tempfile::tempdir().unwrap());
    let with = |layback| {
        edited(&Xtf, &scene, 0, |items| {
            items.retain(|item| matches!(item, Item::Trace(_)));
            traces(items)
                .for_each(|trace| (trace.ping.pose.cable_out, trace.ping.pose.layback) = (None, layback));
        })
    };
    let mosaic =
        Mosaic::of(&[with(Some((35f64.powi(2) - 16f64.powi(2)).sqrt()))], &scene, with_vessel(&folder));
    assert!(mosaic.miss() < 0.3 && mosaic.warns("recorded-layback"), "{}", mosaic.miss());
    let (bare, mut options) = ([with(None)], with_vessel(&folder));
    assert!(Mosaic::of(&bare, &scene, options.clone()).warns("no-layback"));
    options.cable_out = Some(35.0);
    assert!(Mosaic::of(&bare, &scene, options).miss() < 0.3);
}

#[test]
fn the_heading_places_the_swath_and_the_course_stands_in() {
    let mut scene = scene();
    scene.motion.crab = 0.25;
    assert!(Mosaic::of(&recorded(&S7k, &scene), &scene, Processing::default()).miss() < 0.3);
    scene.record_heading = false;
    let lines = recorded(&Xtf, &scene);
    let by_course = Mosaic::of(&lines, &scene, Processing::default());
    assert!(by_course.miss() > 2.0 && by_course.warns("no-heading"));
    assert!(
        Mosaic::of(&lines, &scene, make!(Processing { heading_offset: Some(0.25f64.to_degrees()) })).miss()
            < 0.3
    );
}

#[test]
fn swapped_sides_are_put_back() {
    let scene = scene();
    let lines = [edited(&Jsf, &scene, 0, |items| {
        for trace in traces(items) {
            let port = trace.channel.kind == ChannelKind::Port;
            trace.channel.kind = if port { ChannelKind::Starboard } else { ChannelKind::Port };
        }
    })];
    assert!(Mosaic::of(&lines, &scene, Processing::default()).miss() > 23.0);
    assert!(Mosaic::of(&lines, &scene, make!(Processing { swap_sides: true })).miss() < 0.3);
}

#[test]
fn changes_of_pitch_are_applied_and_a_steady_one_on_request() {
    let mut scene = scene();
    (scene.motion.pitch, scene.plan.length) = (0.15, 80.0);
    let tilted = edited(&Xtf, &scene, 0, |items| {
        traces(items)
            .for_each(|trace| trace.ping.pose.pitch = trace.ping.pose.pitch.map(|pitch| pitch + 0.2));
    });
    let all = make!(Processing { steady_pitch: true });
    let truth = rows(&open(&edited(&Xtf, &scene, 0, |_| {}), &all), 100..300);
    for (options, extra) in [(Processing::default(), 0.0), (all, 0.2)] {
        for (row, truth) in rows(&open(&tilted, &options), 100..300).iter().zip(&truth) {
            assert!((row.placement.unwrap().pitch - truth.placement.unwrap().pitch - extra).abs() < 0.02);
        }
    }
    let mosaic = Mosaic::of(&[tilted], &scene, Processing::default());
    assert!(mosaic.miss() < 0.3 && mosaic.warns("steady-pitch"), "{}", mosaic.miss());
}

#[test]
fn smoothing_calms_noisy_fixes() {
    let (scene, mut rng) = (scene(), fastrand::Rng::with_seed(1));
    let input = edited(&S7k, &scene, 0, |items| {
        for item in items {
            if let Item::Fix(swathe::model::Fix { position: Position::Geographic { latitude, .. }, .. }) =
                item
            {
                *latitude += (rng.f64() - 0.5) / 6.4e6;
            }
        }
    });
    let error = |smooth| {
        let errors = rows(&open(&input, &make!(Processing { smooth })), 0..200).into_iter().map(|row| {
            let (longitude, latitude, _) = scene.line(0).sonar_at(row.time);
            row.placement.unwrap().tangent.offset(Place::from_degrees(longitude, latitude))[0].abs()
        });
        median(errors).unwrap()
    };
    assert!(error(None) < 0.4 * error(Some(0.0)), "{} {}", error(None), error(Some(0.0)));
}

#[test]
fn there_are_no_holes_between_pings_or_outside_a_turn() {
    for (ping_rate, heading) in [(2.5, 0.0), (4.0, 0.8), (30.0, 2.2)] {
        let mut scene = scene();
        (scene.plan.turn, scene.plan.ping_rate, scene.plan.heading) = (1.2, ping_rate, heading);
        let lines = recorded(&Jsf, &scene);
        let mosaic = Mosaic::of(&lines, &scene, Processing::default());
        let rows = rows(&open(&lines[0], &Processing::default()), 3..scene.line(0).pings() - 3);
        for pair in rows.windows(2) {
            // Port is the outside of the turn.
            for across in (-230..80).map(|step| f64::from(step) / 10.0) {
                let [a, b] = [0, 1].map(|i| pair[i].place_across(across).unwrap().degrees());
                let (north, east) = scene.seabed.metres((a[0] + b[0]) / 2.0, (a[1] + b[1]) / 2.0);
                assert!(
                    mosaic.at(north, east).is_some(),
                    "{ping_rate} Hz, ping {}, {across} m",
                    pair[0].index
                );
            }
        }
    }
}

#[test]
fn a_line_that_is_cut_into_files_has_no_seam() {
    let scene = scene();
    let half = |late| {
        edited(&Xtf, &scene, 0, |items| {
            items.retain(|item| item.ping().is_some_and(|p| (p.id.number > 70) == late))
        })
    };
    let mosaic = Mosaic::of(&[half(false), half(true)], &scene, Processing::default());
    assert!(mosaic.within([-10.0, 0.0], [-23.0, 23.0]).iter().all(Option::is_some));
}

#[test]
fn ground_range_samples_are_not_corrected_again() {
    let scene = scene();
    let lines = [edited(&Xtf, &scene, 0, |items| {
        for trace in traces(items) {
            let height = trace.ping.pose.altitude.unwrap() / trace.spacing();
            let slant = |at: usize| (at as f64 + 0.5).hypot(height) as usize;
            trace.samples = (0..380).map(|at| trace.samples[slant(at)]).collect();
            (trace.count, trace.ground_range) = (380, true);
        }
    })];
    assert!(Mosaic::of(&lines, &scene, Processing::default()).miss() < 0.3);
}

#[test]
fn several_beams_a_side_lie_ahead_of_each_other() {
    // Five pings of the simulator become the five beams of one, which is sent where the middle one is.
    let mut scene = scene();
    scene.motion = Motion::STILL;
    let lines = [edited(&swathe_sdf::Sdf, &scene, 0, |items| {
        items.retain(|item| matches!(item, Item::Trace(_)));
        let pings: Vec<_> = traces(items).step_by(2).map(|trace| trace.ping.clone()).collect();
        for trace in traces(items) {
            trace.beam = ((trace.ping.id.number - 1) % 5) as u8;
            trace.ping = pings[(trace.ping.id.number as usize - 1) / 5 * 5 + 2].clone();
            trace.forward = 0.2 * (f64::from(trace.beam) - 2.0);
        }
    })];
    let mosaic = Mosaic::of(&lines, &scene, Processing::default());
    assert!(mosaic.miss() < 0.2, "{:?}", mosaic.block_error());
    assert!(mosaic.within([-15.0, 15.0], [-23.0, 23.0]).iter().all(Option::is_some));
}

#[test]
fn a_sample_is_placed_where_the_mosaic_draws_it() {
    let scene = scene();
    let row = rows(&open(&recorded(&Jsf, &scene)[0], &Processing::default()), 100..101).remove(0);
    let place = row.place(swathe::engine::Side::Starboard, 12f64.hypot(6.0)).unwrap();
    let (longitude, latitude) = scene.seabed.place_of(&scene.seabed.block.unwrap());
    let [north, east] = Tangent::new(place).offset(Place::from_degrees(longitude, latitude));
    assert!(north.hypot(east) < 0.2, "{north} {east}");
    let [ahead, across] = row.locate(place).unwrap();
    assert!(ahead.abs() < 1e-3 && (across - 12.0).abs() < 0.15);
}

#[test]
fn the_sway_of_a_high_antenna_does_not_move_a_sonar_on_the_hull() {
    let mut scene = scene();
    (scene.platform, scene.motion, scene.seabed.depth) = (Platform::Vessel, Motion::SEAWAY, 8.0);
    (scene.installation.antenna, scene.installation.transmitter.offset) =
        ([3.0, 1.0, -12.0], [-2.0, 0.5, 1.0]);
    for row in rows(&open(&recorded(&S7k, &scene)[0], &Processing::default()), 0..200) {
        let (longitude, latitude, _) = scene.line(0).sonar_at(row.time);
        let [north, east] = row.placement.unwrap().tangent.offset(Place::from_degrees(longitude, latitude));
        assert!(north.hypot(east) < 0.03, "ping {}: {north} {east}", row.index);
    }
}
