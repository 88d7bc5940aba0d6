use swathe::model::Installation;
use swathe_aux::Vessel;
use swathe_sim::Motion;

use super::*;

#[test]
fn errors_of_three_degrees_and_a_third_of_a_second_are_found_on_ten_seabeds() {
    for seed in 1..=10 {
        let mut random = fastrand::Rng::with_seed(seed);
        // The first four have the largest errors, with pitch and latency adding up and cancelling.
        let errors = match seed {
            1 => [3.0, 3.0, 3.0, 0.3],
            2 => [-3.0, 3.0, -3.0, -0.3],
            3 => [3.0, -3.0, -3.0, 0.3],
            4 => [-3.0, -3.0, 3.0, -0.3],
            _ => [3.0, 3.0, 3.0, 0.3].map(|largest| largest * (2.0 * random.f64() - 1.0)),
        };
        let found = Lines::new(&survey(seed), &PATTERN).calibrate(&vessel(errors));
        assert_eq!(found.estimates.iter().map(|estimate| estimate.parameter).collect::<Vec<_>>(), PARAMETERS);
        found.estimates.iter().zip(TRUTH).for_each(|(estimate, truth)| assert_found(estimate, truth));
        assert!(found.misfit_after.unwrap() < 0.01 && found.misfit_before.unwrap() > 0.05, "{found:?}");
        assert!(has_warning(&found, "line-levels") && !has_warning(&found, "refraction"), "{found:?}");
    }
}

#[test]
fn a_right_vessel_file_stays_right_and_whole_on_any_number_of_threads() {
    let lines = Lines::new(&survey(11), &PATTERN);
    let found =
        lines.calibrate(&format!("draft = 1.7\n{}down = -3.1\n[accuracy]\nroll = 0.01", vessel([0.0; 4])));
    found.estimates.iter().zip(TRUTH).for_each(|(estimate, truth)| assert_found(estimate, truth));
    assert!((found.misfit_before.unwrap() - found.misfit_after.unwrap()).abs() < 0.001, "{found:?}");

    let written = Vessel::read(lines.path("new.toml")).unwrap();
    let mut read = Installation::default();
    written.apply(&mut read, 0);
    let angles = [read.receiver.roll, read.receiver.pitch, read.transmitter.yaw].map(f64::to_degrees);
    for (estimate, value) in found.estimates.iter().zip(angles.into_iter().chain([read.position_latency])) {
        assert!((estimate.value.unwrap() - value).abs() < 1e-9);
    }
    assert_eq!((read.water_line, read.antenna[2]), (Some(1.7), -3.1));
    assert_eq!(written.accuracy().roll, Some(0.01f64.to_radians()));
    assert_eq!(std::fs::read_to_string(lines.path("new.html")).unwrap().matches("<svg").count(), 8);

    let mut options = CalibrateOptions::default();
    options.processing.vessel = Some(lines.path("old.toml"));
    options.processing.jobs = Some(5);
    let again = swathe::calibrate(&lines.inputs, &lines.path("again.toml"), &options, &()).unwrap();
    assert_eq!(again.estimates, found.estimates);
    let refused = swathe::calibrate(&lines.inputs, &lines.path("again.toml"), &options, &());
    assert!(refused.unwrap_err().to_string().contains("again.toml"));
}

#[test]
fn a_flat_seabed_gives_roll_alone_in_a_seaway_or_a_calm() {
    for motion in [Motion::SEAWAY, Motion::STILL] {
        let mut flat = survey(12);
        flat.seabed = Seabed::flat(22.0);
        flat.motion = motion;
        let lines = Lines::new(&flat, &PATTERN);
        let found = lines.calibrate(&vessel([2.0, -1.5, 2.5, 0.2]));
        assert_found(&found.estimates[0], TRUTH[0]);
        found.estimates[1..].iter().for_each(|estimate| assert_left_alone(estimate, &["flat", "run "]));
        assert!(
            ["pitch = -2.1 ", "yaw = 2.9 ", "latency = 0.25 "]
                .iter()
                .all(|kept| lines.written().contains(kept))
        );
    }
}

#[test]
fn one_track_at_one_speed_gives_neither_yaw_nor_latency() {
    let found = Lines::new(&survey(13), &[NORTH, SOUTH]).calibrate(&vessel([1.0, -2.0, 1.0, 0.0]));
    assert_found(&found.estimates[0], TRUTH[0]);
    assert_found(&found.estimates[1], TRUTH[1]);
    assert!(found.estimates[1].note.as_ref().unwrap().contains("latency"));
    assert_left_alone(&found.estimates[2], &["two lines the same way"]);
    assert_left_alone(&found.estimates[3], &["one speed", "twice as fast"]);
}

#[test]
fn refraction_is_told_from_roll() {
    // Lines that run the same way overlap port edge on starboard edge, where roll and refraction look most alike.
    let runs = [NORTH, Run { heading: 0.0, ..BESIDE }, Run { east: 0.0, ..SOUTH }];
    let slow_cast = |items: &mut Vec<Item>| {
        for item in items {
            if let Item::Profile(profile) = item {
                profile
                    .points
                    .iter_mut()
                    .filter(|point| point.depth > 1.0)
                    .for_each(|point| point.speed -= 8.0);
            }
        }
    };
    let found = Lines::edited(&survey(14), &runs, slow_cast).calibrate(&vessel([0.5, 0.0, 0.0, 0.0]));
    assert!((found.estimates[0].value.unwrap() - TRUTH[0]).abs() < 0.02, "{found:?}");
    assert!((6.0..9.0).contains(&found.sound_speed_error.unwrap()), "{found:?}");
    assert!(has_warning(&found, "refraction"));
}

#[test]
fn each_of_two_heads_gets_its_own_angles_also_when_one_is_reversed() {
    let mut dual = survey(15);
    let truths = [[25.5, 0.7, -0.9], [24.0, 1.1, 179.0]];
    let [first, second] = [0, 1].map(|head| mount([1.2, head as f64 - 0.5, 0.7], truths[head]));
    dual.installation.transmitter = first;
    dual.installation.receiver = first;
    let sonar = dual.multibeam.as_mut().unwrap();
    sonar.second_head = Some((second, second));
    sonar.fan = 70f64.to_radians();
    sonar.beams = 56;
    let nominal = "[head.1]\nroll = 25\npitch = 0\nyaw = 0\n[head.2]\nroll = 25\npitch = 0\nyaw = 180\n";
    let found = Lines::new(&dual, &PATTERN).calibrate(nominal);
    assert_eq!(found.estimates.len(), 7);
    for (estimate, truth) in found.estimates.iter().zip(truths.as_flattened().iter().chain(&TRUTH[3..])) {
        assert_found(estimate, *truth);
    }
    assert_eq!(found.estimates[3].label(&found.estimates), "roll of head 2");
}

#[test]
fn lines_in_one_file_are_told_apart_by_their_headings() {
    let mut lines = Lines::new(&survey(16), &[NORTH, SOUTH]);
    let both: Vec<u8> = lines.inputs.iter().flat_map(|input| std::fs::read(input.path()).unwrap()).collect();
    std::fs::write(lines.path("both.s7k"), both).unwrap();
    lines.inputs = vec![lines.path("both.s7k").into()];
    assert_found(&lines.calibrate(&vessel([1.0, 0.0, 0.0, 0.0])).estimates[0], TRUTH[0]);
}

#[test]
fn lines_that_do_not_overlap_give_no_vessel_file() {
    let mut short = survey(17);
    short.plan.length = 20.0;
    let lines = Lines::new(&short, &[NORTH, Run { east: 300.0, ..SOUTH }]);
    let found = lines.calibrate(&vessel([0.0; 4]));
    assert_eq!(found.estimates.len(), 4);
    found.estimates.iter().for_each(|estimate| assert_left_alone(estimate, &["covered by two swaths"]));
    assert!(found.outcome.failures[0].to_string().contains("both ways"));
    assert!(!lines.path("new.toml").exists() && !lines.path("new.html").exists());
}
