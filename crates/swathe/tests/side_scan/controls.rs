//! What an operator chooses: the ranges, the turns, how lines combine, and the seabed under them.

use swathe::OverlapChoice;
use swathe_jsf::Jsf;
use swathe_s7k::S7k;
use swathe_sim::Multibeam;

use super::*;

#[test]
fn near_and_far_range_are_trimmed() {
    let scene = scene();
    let options = make!(Processing { near_range: Some(5.0), far_range: Some(15.0) });
    let mosaic = Mosaic::of(&recorded(&Jsf, &scene), &scene, options);
    for side in [-1.0, 1.0] {
        let seen = [4.6, 5.4, 14.6, 15.4].map(|across| mosaic.at(-8.0, side * across).is_some());
        assert_eq!(seen, [false, true, true, false]);
    }
    assert!(mosaic.miss() < 0.3);
}

#[test]
fn a_turn_is_left_out() {
    // The middle third of the line turns at 4.3 degrees a second.
    let mut scene = scene();
    scene.plan.length = 120.0;
    scene.plan.turn = 1.5;
    let lines = recorded(&Jsf, &scene);
    let nadirs = rows(&open(&lines[0], &Processing::default()), 0..600);
    for (fastest, has_turn) in [(2.0, false), (10.0, true)] {
        let mosaic = Mosaic::of(&lines, &scene, make!(Processing { max_turn_rate: Some(fastest) }));
        let seen = [20, 150, 300, 450, 580].map(|ping| {
            let [longitude, latitude] = nadirs[ping].place_across(-3.0).unwrap().degrees();
            let (north, east) = scene.seabed.metres(longitude, latitude);
            mosaic.at(north, east).is_some()
        });
        assert_eq!(seen, [true, true, has_turn, true, true]);
        assert_eq!(mosaic.warns("turns-left-out"), !has_turn);
    }
}

#[test]
fn a_target_has_one_shadow_when_a_line_is_on_top() {
    // The block is 13 m from the western line, which sees it better, and 19 m from the eastern.
    let mut scene = scene();
    scene.plan.lines = 2;
    scene.plan.spacing = 32.0;
    scene.seabed.block = Some(make!(Target { east: -3.0, length: 3.0, width: 1.0, height: 1.0 }));
    let mut lines = recorded(&Jsf, &scene);
    let shadows = |lines: &[Input], overlap| {
        let mosaic = Mosaic::of(lines, &scene, make!(Processing { overlap }));
        [[-5.8, -4.6], [-1.6, -0.6]].map(|east| mosaic.level([-1.0, 1.0], east) < -2.0)
    };
    assert_eq!(shadows(&lines, OverlapChoice::Blend), [true, true]);
    assert_eq!(shadows(&lines, OverlapChoice::Best), [false, true]);
    assert_eq!(shadows(&lines, OverlapChoice::Brightest), [false, false]);
    assert_eq!(shadows(&lines, OverlapChoice::Order), [true, false]);
    lines.reverse();
    assert_eq!(shadows(&lines, OverlapChoice::Order), [false, true]);
    assert_eq!(shadows(&lines, OverlapChoice::Best), [false, true]);
}

#[test]
fn on_a_slope_a_target_lands_in_its_place() {
    let folder = tempfile::tempdir().unwrap();
    let mut scene = scene();
    scene.seabed.depth = 60.0;
    scene.seabed.slope = 10f64.to_radians().tan() / 0.96;
    scene.platform = Platform::Vehicle { depth: 52.0 };
    scene.plan.length = 24.0;
    let mut multibeam = scene.clone();
    multibeam.platform = Platform::Vessel;
    multibeam.side_scan = None;
    multibeam.multibeam = Some(make!(Multibeam { beams: 128, fan: 1.0 }));
    multibeam.plan.length = 50.0;
    multibeam.plan.ping_rate = 4.0;
    multibeam.seabed.block = None;
    let soundings = edited(&S7k, &multibeam, 0, |_| {});
    swathe::map(
        std::slice::from_ref(&soundings),
        folder.path(),
        &make!(MapOptions { resolution: Some(1.0) }),
        &(),
    )
    .unwrap();
    let grid = Some(folder.path().join("bathymetry.tif"));

    for (east, record_altitude) in [(17.0, true), (-17.0, false)] {
        scene.seabed.block = Some(make!(Target { east, length: 1.6, width: 1.0, height: 0.15 }));
        scene.record_altitude = record_altitude;
        let lines = [edited(&Jsf, &scene, 0, |_| {}), soundings.clone()];
        let level = Mosaic::of(&lines[..1], &scene, Processing::default()).miss();
        let own = Mosaic::of(&lines, &scene, make!(Processing { drape: true }));
        let given = Mosaic::of(&lines[..1], &scene, make!(Processing { drape_on: grid.clone() }));
        println!("level {level:.2}, own {:.2}, given {:.2}", own.miss(), given.miss());
        assert!(level > 0.9 && own.miss() < 2.0 * CELL && given.miss() < 2.0 * CELL);
        assert!(!own.warns("not-draped") && !given.warns("not-draped"));
    }
    assert!(
        Mosaic::of(&recorded(&Jsf, &scene), &scene, make!(Processing { drape: true })).warns("not-draped")
    );
}
