//! The same seabed has the same grey.

use swathe::Normalisation;
use swathe::engine::Side;
use swathe_jsf::Jsf;

use super::*;

fn sonar(scene: &mut swathe_sim::Survey) -> &mut SideScan {
    scene.side_scan.as_mut().unwrap()
}

#[test]
fn level_sand_is_even_from_the_nadir_to_the_edge_at_either_range() {
    let mut scene = scene();
    sonar(&mut scene).second_range = Some(40.0);
    let mosaic = Mosaic::of(&recorded(&Jsf, &scene), &scene, Processing::default());
    for (north, reach) in [([-18.0, -3.0], 23), ([3.0, 18.0], 38)] {
        for east in (-reach..reach).map(f64::from) {
            let level = mosaic.level(north, [east, east + 1.0]);
            assert!(level.abs() < if east.abs() < 3.0 { 2.0 } else { 1.0 }, "{level} dB at {east} m");
        }
    }
    assert!(mosaic.within([-3.0, 3.0], [-23.0, 23.0]).iter().all(Option::is_some));
    assert!(mosaic.at(-5.0, 30.0).is_none() && !mosaic.warns("wild-ranges"));
}

#[test]
fn a_wreck_under_a_short_line_draws_no_band_along_the_rest() {
    let mut scene = scene();
    scene.seabed.block = None;
    scene.seabed.wreck = Some(make!(Target { north: 18.0, length: 24.0, width: 6.0, height: 3.0 }));
    let mosaic = Mosaic::of(&recorded(&Jsf, &scene), &scene, Processing::default());
    let levels: Vec<_> =
        (-20..20).map(f64::from).map(|east| mosaic.level([-18.0, 0.0], [east, east + 1.0])).collect();
    println!("{levels:.1?}");
    assert!(levels.iter().all(|level| level.abs() < 2.0), "{levels:.1?}");
}

#[test]
fn lines_of_different_gain_match() {
    let mut scene = scene();
    (scene.plan.lines, scene.plan.spacing) = (3, 30.0);
    sonar(&mut scene).gain_step = -6.0;
    let lines = recorded(&Jsf, &scene);
    let levels = |normalise| {
        let mosaic = Mosaic::of(&lines, &scene, make!(Processing { normalise }));
        [-45.0, -15.0, 0.0, 15.0, 45.0].map(|east| mosaic.level([-15.0, 15.0], [east - 4.0, east + 4.0]))
    };
    assert!(
        levels(Normalisation::Lines).iter().all(|level| level.abs() < 0.5),
        "{:?}",
        levels(Normalisation::Lines)
    );
    let [west, .., east] = levels(Normalisation::Curves);
    assert!((west - east - 12.0).abs() < 1.0, "{west} {east}");
}

#[test]
fn a_line_over_a_softer_seabed_stays_darker() {
    // The west of the seabed is 6 dB weaker. That is most of the first line, and none of the last.
    let mut scene = scene();
    (scene.plan.lines, scene.plan.spacing, scene.seabed.block) = (3, 22.0, None);
    let soften = |line: usize, items: &mut Vec<Item>| {
        for trace in traces(items) {
            let eastward =
                (trace.channel.kind == swathe::model::ChannelKind::Starboard) == line.is_multiple_of(2);
            let spacing = trace.spacing();
            for (at, sample) in trace.samples.iter_mut().enumerate() {
                let ground = (((at as f64 + 0.5) * spacing).powi(2) - 36.0).max(0.0).sqrt();
                let east = 22.0 * (line as f64 - 1.0) + if eastward { ground } else { -ground };
                *sample *= if east < -8.0 { 0.5 } else { 1.0 };
            }
        }
    };
    let lines = [0, 1, 2].map(|line| edited(&Jsf, &scene, line, |items| soften(line, items)));
    let mosaic = Mosaic::of(&lines, &scene, Processing::default());
    let step = mosaic.level([-15.0, 15.0], [26.0, 42.0]) - mosaic.level([-15.0, 15.0], [-42.0, -26.0]);
    assert!((step - 6.0).abs() < 1.5, "{step}");
}

#[test]
fn stripes_go_and_the_target_stays() {
    let mut scene = scene();
    sonar(&mut scene).stripes = 0.05;
    let lines = recorded(&Jsf, &scene);
    let worst = |keep_stripes| {
        let (line, mut samples) = (open(&lines[0], &make!(Processing { keep_stripes })), Vec::new());
        let gain = line.side_scan_gain(0).unwrap();
        let levels = rows(&line, 0..200).into_iter().map(|row| {
            gain.normalise(&row, row.echo(Side::Port).unwrap(), &mut samples);
            20.0 * median(samples[150..].iter().map(|v| f64::from(*v))).unwrap().log10().abs()
        });
        levels.fold(0.0, f64::max)
    };
    assert!(worst(false) < 1.0 && worst(true) > 9.0, "{} {}", worst(false), worst(true));
    assert!(Mosaic::of(&lines, &scene, Processing::default()).miss() < 0.3);
}

#[test]
fn the_better_grazing_angle_wins_and_one_line_is_left_as_it_is() {
    // The block is under the second line, and 12 m from the first.
    let mut scene = scene();
    (scene.plan.lines, scene.plan.spacing, scene.plan.centre) = (2, 12.0, [0.0, 6.0]);
    let lines = recorded(&Jsf, &scene);
    let [one, both] = [1, 2].map(|count| Mosaic::of(&lines[..count], &scene, Processing::default()));
    for (north, east) in [([-2.0, 2.0], [11.0, 13.0]), ([-2.0, 2.0], [-22.0, -14.0])] {
        let pairs = one.within(north, east).into_iter().zip(both.within(north, east));
        let worst = pairs.map(|(a, b)| (a.unwrap() - b.unwrap()).abs()).fold(0.0, f64::max);
        assert!(worst < 5.0, "{worst} greys at {east:?}");
    }
}

#[test]
fn the_edge_of_a_line_is_feathered() {
    let mut scene = scene();
    (scene.plan.lines, scene.plan.spacing, scene.seabed.block) = (2, 36.0, None);
    sonar(&mut scene).gain_step = -8.0;
    let mosaic =
        Mosaic::of(&recorded(&Jsf, &scene), &scene, make!(Processing { normalise: Normalisation::Curves }));
    let levels: Vec<_> =
        (-20..20).map(|at| f64::from(at) / 2.0).map(|x| mosaic.level([-12.0, 12.0], [x, x + 0.5])).collect();
    assert!(
        levels[0] - levels[39] > 7.0 && levels.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 1.2),
        "{levels:?}"
    );
}

#[test]
fn a_change_of_gain_within_a_line_is_followed() {
    let mut scene = scene();
    scene.plan.length = 60.0;
    sonar(&mut scene).stripes = 0.03;
    let input = edited(&Jsf, &scene, 0, |items| {
        for trace in traces(items) {
            let factor = [1.0, 0.4, 0.5][(trace.ping.id.number as usize / 110).min(2)];
            trace.samples.iter_mut().for_each(|sample| *sample *= factor);
        }
    });
    let mosaic = Mosaic::of(&[input], &scene, Processing::default());
    for north in (-28..28).step_by(2).map(f64::from) {
        let level = mosaic.level([north, north + 2.0], [-22.0, -4.0]);
        assert!(level.abs() < 0.7, "{level} dB at {north} m");
    }
}

/// The mosaic of `lines` over the simulator's usual seabed, as the distance from the nearest track, the true level
/// over sand, and the level, at points all over it.
fn against_the_truth(lines: usize) -> Vec<[f64; 3]> {
    const SAND: f64 = -25.0;
    let scene = make!(swathe_sim::Survey {
        plan: make!(swathe_sim::Plan { lines, length: 150.0, spacing: 55.0, ping_rate: 2.5 }),
        platform: Platform::Vehicle { depth: 12.0 },
        motion: Motion::SUBMERGED,
        side_scan: Some(make!(SideScan { samples: 512 })),
    });
    let mosaic = Mosaic::of(&recorded(&swathe_xtf::Xtf, &scene), &scene, Processing::default());
    let outermost = 27.5 * (lines - 1) as f64;
    let across = (0..)
        .map(|step| f64::from(step) * 0.7 - outermost - 48.0)
        .take_while(|east| *east < outermost + 48.0);
    let points = across.flat_map(|east| (-70..70).step_by(2).map(move |north| (f64::from(north), east)));
    let point = |(north, east): (f64, f64)| {
        let track = (((east + outermost) / 55.0).round() * 55.0 - outermost).clamp(-outermost, outermost);
        let (longitude, latitude) = scene.seabed.degrees(north, east);
        let truth = scene.seabed.reflectivity_at(longitude, latitude) - SAND;
        Some([(east - track).abs(), truth, decibels(mosaic.at(north, east)?)])
    };
    points.filter_map(point).collect()
}

/// The median error in each 4 m of distance from the track. Greys are relative, so that of all points is taken away.
fn errors_by_distance(points: &[[f64; 3]]) -> Vec<f64> {
    let common = median(points.iter().map(|[_, truth, level]| level - truth)).unwrap();
    let within =
        |from: f64| points.iter().filter(move |[distance, ..]| (from..from + 4.0).contains(distance));
    (0..12)
        .filter_map(|band| {
            median(within(4.0 * f64::from(band)).map(|[_, truth, level]| level - truth - common))
        })
        .collect()
}

#[test]
fn eleven_lines_have_no_bands_and_keep_their_patches() {
    let points = against_the_truth(11);
    let errors = errors_by_distance(&points);
    println!("{errors:.2?}");
    assert!(errors.len() == 12 && errors.iter().all(|error| error.abs() < 0.5), "{errors:.2?}");
    let level = |kind: f64| {
        median(points.iter().filter(|point| (point[1] - kind).abs() < 0.1).map(|point| point[2])).unwrap()
    };
    for kind in [-6.0, 6.0] {
        println!("{:.2}", level(kind) - level(0.0));
        assert!((level(kind) - level(0.0) - kind).abs() < 1.0, "{} for {kind}", level(kind) - level(0.0));
    }
}

#[test]
fn sand_is_even_across_four_lines() {
    let sand: Vec<_> = against_the_truth(4).into_iter().filter(|[_, truth, _]| truth.abs() < 0.1).collect();
    let errors = errors_by_distance(&sand);
    let spread =
        errors.iter().copied().fold(f64::MIN, f64::max) - errors.iter().copied().fold(f64::MAX, f64::min);
    println!("{spread:.2}");
    assert!(spread < 1.0, "{errors:.2?}");
}
