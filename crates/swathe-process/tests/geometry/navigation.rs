//! Cleaning and interpolating navigation.

use swathe_model::{Anchor, Attitude, Fix, Item, Origin, Position, Time, make};
use swathe_process::geodesy::Place;
use swathe_process::navigation::{Choice, Measure, Navigation, Streams};

fn at(seconds: f64) -> Time {
    Time::from_unix(1_700_000_000, 0).after(seconds)
}

/// A fix on the equator, some hundred-thousandths of a degree (1.1 m) east of 10 degrees.
fn fix(seconds: f64, east: f64) -> Item {
    Fix::new(at(seconds), Origin::default(), Position::from_degrees(10.0 + east / 1e5, 0.0).unwrap()).into()
}

fn steady(seconds: std::ops::Range<i32>) -> impl Iterator<Item = Item> {
    seconds.map(|second| fix(second.into(), second.into()))
}

fn navigate(items: impl IntoIterator<Item = Item>, choice: Choice<'_>) -> Navigation {
    let mut streams = Streams::default();
    items.into_iter().for_each(|item| streams.add(&item));
    Navigation::new(&streams, choice).unwrap()
}

fn navigation(items: impl IntoIterator<Item = Item>) -> Navigation {
    navigate(items, Choice::default())
}

fn east(navigation: &Navigation, seconds: f64) -> Option<f64> {
    navigation.place(at(seconds)).map(|place| ((place.degrees()[0] - 10.0) * 1e8).round() / 1e3)
}

#[test]
fn held_fixes_are_dropped() {
    let held = navigation((0..50).map(|tenth| fix(f64::from(tenth) / 10.0, (tenth / 10).into())));
    assert_eq!([east(&held, 1.5), east(&held, 4.9)], [Some(1.5), Some(4.9)]);
}

#[test]
fn nothing_is_interpolated_across_a_gap() {
    let gapped = navigation(steady(0..20).chain(steady(60..80)));
    assert_eq!(
        [19.5, 30.0, 59.5, -9.0].map(|time| east(&gapped, time)),
        [Some(19.5), None, Some(59.5), None]
    );
    assert_eq!(gapped.track.unwrap().values.faults().gaps, [(at(19.0), at(60.0))]);
}

#[test]
fn longitude_crosses_180_degrees_and_heading_crosses_north() {
    let place = |seconds, longitude| {
        Fix::new(at(seconds), Origin::default(), Position::from_degrees(longitude, 5.0).unwrap())
    };
    let heading =
        |seconds, degrees: f64| make!(Attitude { time: at(seconds), heading: Some(degrees.to_radians()) });
    let crossing = navigation([
        place(0.0, 179.99999).into(),
        place(1.0, -179.99997).into(),
        heading(0.0, 358.0).into(),
        heading(1.0, 6.0).into(),
    ]);
    assert!(crossing.place(at(0.5)).unwrap().rough_distance(Place::from_degrees(-179.99999, 5.0)) < 1e-4);
    let found = crossing.value(Measure::Heading, at(0.5)).unwrap().to_degrees();
    assert!((found.rem_euclid(360.0) - 2.0).abs() < 1e-9);
}

#[test]
fn wild_fixes_are_left_out_wherever_they_are() {
    for (wild, distance) in [(0..1, 500.0), (10..11, 40.0), (29..30, 9e6), (8..14, 1e6)] {
        let items =
            (0..30).map(|i| fix(i.into(), f64::from(i) + if wild.contains(&i) { distance } else { 0.0 }));
        let track = navigation(items).track.unwrap().values;
        assert_eq!(track.faults().wild, wild.map(|i| at(i.into())).collect::<Vec<_>>());
        assert!(track.stretches().flatten().all(|(_, place)| place.degrees()[0] < 10.0003));
    }
    let mistimed = navigation(steady(0..10).chain([fix(9e6, 10.0)]).chain(steady(11..20)));
    assert_eq!([east(&mistimed, 10.0), east(&mistimed, 9e6)], [Some(10.0), None]);
}

#[test]
fn a_jump_is_reported_and_not_bridged() {
    let jumping = navigation(steady(0..10).chain((10..20).map(|i| fix(i.into(), f64::from(i) + 100.0))));
    assert_eq!([east(&jumping, 9.25), east(&jumping, 9.75)], [Some(9.25), Some(109.75)]);
    assert_eq!(jumping.track.unwrap().values.faults().jumps[0].0, at(10.0));
}

#[test]
fn times_that_a_clock_passes_twice_have_no_position_but_a_repeated_block_does() {
    let set_back =
        navigation(steady(0..60).chain((30..90).map(|i| fix(f64::from(i) + 0.3, f64::from(i) + 30.0))));
    assert_eq!([10.0, 45.0, 80.3].map(|time| east(&set_back, time)), [Some(10.0), None, Some(110.0)]);
    assert_eq!(east(&navigation(steady(0..60).chain(steady(30..90))), 45.0), Some(45.0));
    assert_eq!(east(&navigation(steady(40..90).chain(steady(0..40))), 39.5), Some(39.5));
}

#[test]
fn one_stream_is_used_by_name_then_rank_unless_it_covers_too_little() {
    let other = |seconds: std::ops::Range<i32>| {
        seconds.map(|i| {
            let place = Position::from_degrees(10.0 + f64::from(i + 7) / 1e5, 0.0).unwrap();
            Fix::new(at(i.into()), Origin::new("best", 1, Anchor::Reference), place).into()
        })
    };
    let needed: Vec<_> = (0..50).map(|i| at(i.into())).collect();
    let chosen = |seconds, prefer| {
        east(
            &navigate(
                steady(0..50).chain(other(seconds)),
                Choice { needed: &needed, prefer, source_crs: None, ..Choice::default() },
            ),
            2.0,
        )
    };
    assert_eq!(
        [chosen(0..50, None), chosen(0..50, Some("sensors")), chosen(0..5, None)],
        [Some(9.0), Some(2.0), Some(2.0)]
    );
}

#[test]
fn attitude_in_degrees_is_refused_and_one_bad_value_is_only_dropped() {
    let rolling = |scale: f64| {
        (0..100).map(move |i| {
            make!(Attitude { time: at(f64::from(i) / 10.0), roll: Some(if i == 50 { 9.0 } else { scale }) })
                .into()
        })
    };
    assert_eq!(navigation(rolling(3.0)).refused, [(Measure::Roll, 9.0)]);
    assert_eq!(navigation(rolling(0.05)).value(Measure::Roll, at(5.0)), Some(0.05));
}

#[test]
fn grid_positions_need_a_name() {
    let fixes = || {
        (0..5).map(|i| {
            Fix::new(at(i.into()), Origin::default(), Position::from_grid(5e5, i.into(), None).unwrap())
                .into()
        })
    };
    assert!(navigation(fixes()).needs_crs && navigation(fixes()).track.is_none());
    let named = navigate(fixes(), Choice { source_crs: Some(32631), ..Choice::default() });
    assert!(named.place(at(0.0)).unwrap().rough_distance(Place::from_degrees(3.0, 0.0)) < 1e-3);
}
