use swathe_model::{Item, Quantity, make};
use swathe_sim::{Multibeam, Platform, Profiler, SideScan, Survey, Tide};

use crate::{assert_near, calm};

#[test]
fn lines_follow_geodesics() {
    // Start, bearing, distance, end and bearing at the end, from GeographicLib.
    let geodesics: [((f64, f64), f64, f64, _, f64); 4] = [
        ((-4.2, 50.3), 30.0, 3000.0, (-4.1789366472, 50.3233547222), 30.0162089),
        ((179.99, -17.0), 90.0, 3000.0, (-179.9818272379, -16.9999980515), 89.9917631),
        ((20.0, 89.99), 200.0, 2000.0, (7.1401551420, 89.9724836181), 187.1401557),
        ((100.0, 0.001), 135.0, 4000.0, (100.0254081946, -0.0245794308), 134.9999948),
    ];
    for (start, bearing, distance, end, last_bearing) in geodesics {
        let mut survey = calm(20.0);
        (survey.seabed.longitude, survey.seabed.latitude) = start;
        let (sin, cos) = bearing.to_radians().sin_cos();
        let (north, east) = survey.seabed.metres(end.0, end.1);
        assert_near((north - distance * cos).hypot(east - distance * sin), 0.0, 5e-4);

        (survey.plan.heading, survey.plan.length) = (bearing.to_radians(), 2.0 * distance);
        survey.echo_sounder = Some(Profiler::ECHO_SOUNDER);
        let line = survey.line(0);
        let step = line.step(line.pings());
        let pose = &step.items.last().unwrap().ping().unwrap().pose;
        let (longitude, latitude) = pose.position.unwrap().degrees().unwrap();
        assert_near((longitude - end.0) * latitude.to_radians().cos() * 111e3, 0.0, 5e-4);
        assert_near((latitude - end.1) * 111e3, 0.0, 5e-4);
        assert_near(pose.heading.unwrap().to_degrees(), last_bearing, 1e-4);
    }
}

#[test]
fn a_line_is_in_order_with_navigation_around_its_pings() {
    let mut survey = make!(Survey {
        multibeam: Some(make!(Multibeam { beams: 8, snippets: 4, second_head: Some(Default::default()) })),
        side_scan: Some(make!(SideScan { samples: 64 })),
        marks: true,
    });
    survey.plan.length = 10.0;
    let mut before = None;
    for line in survey.lines() {
        let items: Vec<_> = line.items().collect();
        let times: Vec<_> = items.iter().filter_map(Item::time).collect();
        assert!(times.is_sorted() && before < Some(times[0]));
        assert_eq!((times[0], times[times.len() - 1]), (line.start(), line.end()));
        before = Some(line.end());
        let pings: Vec<_> = items.iter().filter_map(Item::ping).collect();
        assert!(
            pings[0].time.since(line.start()) >= 2.0 && line.end().since(pings[pings.len() - 1].time) >= 2.0
        );

        let step = line.step(7);
        let sizes: Vec<_> = step.groups().filter(|group| group[0].ping().is_some()).map(<[_]>::len).collect();
        assert_eq!(sizes, [4, 2]);
        assert_eq!(step.items, line.step_without_truth(7).items);
    }
    let mut other = survey.clone();
    other.seed += 1;
    assert_ne!(survey.line(0).step(7).items, other.line(0).step(7).items);
}

#[test]
fn a_towed_fish_lies_behind_the_tow_point() {
    let mut survey = calm(30.0);
    survey.platform = Platform::Towed { depth: 13.0, cable_out: 25.0 };
    survey.installation.tow_point = Some([-6.0, 1.0, -2.0]);
    survey.installation.antenna = [2.0, 0.0, -5.0];
    survey.side_scan = Some(make!(SideScan { samples: 64 }));
    survey.plan.lines = 2;
    for (line, sign) in survey.lines().zip([1.0, -1.0]) {
        let step = line.step(40);
        let ping = step.items.last().unwrap().ping().unwrap();
        let (ship, fish) = (ping.pose.position.unwrap().degrees().unwrap(), line.sonar_at(ping.time));
        let (ship, fish) = (survey.seabed.metres(ship.0, ship.1), survey.seabed.metres(fish.0, fish.1));
        // The cable drops 15 m, so it reaches 20 m.
        assert_near(sign * (ship.0 - fish.0), 20.0 + 6.0 + 2.0, 1e-6);
        assert_near(sign * (ship.1 - fish.1), -1.0, 1e-6);
        assert_eq!(
            (ping.pose.depth, ping.pose.cable_out, ping.pose.altitude),
            (Some(13.0), Some(25.0), Some(17.0))
        );
    }
}

#[test]
fn latency_tide_and_antenna_show_in_the_fixes() {
    let mut survey = calm(20.0);
    survey.installation.antenna = [0.0, 0.0, -4.0];
    survey.installation.position_latency = 0.25;
    survey.tide = make!(Tide { mean: 1.5, recorded: true });
    survey.datum_height = Some(48.0);
    let items = survey.line(0).step(0).items;
    let Some(Item::Fix(fix)) = items.iter().rfind(|item| matches!(item, Item::Fix(_))) else { panic!() };
    let (longitude, latitude) = fix.position.degrees().unwrap();
    assert_eq!(fix.time, survey.start);
    assert_near(survey.seabed.metres(longitude, latitude).0, -60.0 - 0.25 * 2.0, 1e-6);
    assert_near(fix.height.unwrap(), 48.0 + 1.5 + 4.0, 1e-9);
    assert!(
        items
            .iter()
            .any(|item| matches!(item, Item::Reading(r) if (r.quantity, r.value) == (Quantity::Tide, 1.5)))
    );
}

#[test]
fn a_turn_is_an_arc() {
    let mut survey = calm(20.0);
    survey.plan.turn = std::f64::consts::PI;
    let line = survey.line(0);
    let place = |seconds| {
        let (longitude, latitude, _) = line.sonar_at(survey.start.after(seconds));
        survey.seabed.metres(longitude, latitude)
    };
    // Half a circle of 40 m, between legs of 40 m that run from the east and back to it.
    let radius = 40.0 / std::f64::consts::PI;
    for (seconds, north) in [(0.0, -radius), (60.0, radius)] {
        assert_near(place(seconds).0, north, 1e-6);
        assert_near(place(seconds).1, radius + 40.0, 1e-6);
    }
}

#[test]
fn the_magnetometer_and_the_marks_find_the_wreck() {
    let survey = make!(Survey { magnetometer: true, marks: true });
    let wreck = survey.seabed.wreck.unwrap();
    let mut plan = survey.clone();
    plan.plan.lines = 1;
    let items: Vec<_> = plan.line(0).items().collect();
    let readings =
        items.iter().filter_map(|item| if let Item::Reading(reading) = item { Some(reading) } else { None });
    let peak = readings.max_by(|a, b| a.value.total_cmp(&b.value)).unwrap();
    assert_near(peak.time.since(survey.start), (60.0 + wreck.north) / 2.0, 2.0);
    let mark = items.iter().find_map(|item| match item {
        Item::Mark(mark) if mark.text == "Wreck" => mark.position?.degrees(),
        _ => None,
    });
    assert_near(mark.unwrap().1, survey.seabed.place_of(&wreck).1, 1e-10);
}
