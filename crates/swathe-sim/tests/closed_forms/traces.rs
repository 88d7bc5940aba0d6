use swathe_model::{ChannelKind, Signal, Trace, make};
use swathe_sim::{Motion, Platform, Profiler, SideScan, Survey, Target};

use crate::{assert_near, calm, traces};

/// A fish 8 m above the seabed, without speckle.
fn fish() -> Survey {
    let mut survey = calm(20.0);
    survey.platform = Platform::Vehicle { depth: 12.0 };
    survey.side_scan = Some(make!(SideScan { speckle: 0.0, samples: 2000, frequencies: vec![100e3, 900e3] }));
    survey
}

/// The ranges at which a trace goes from the receiver's noise to an echo, or back.
fn edges(trace: &Trace) -> Vec<f64> {
    let lit = |index: usize| trace.samples[index] > 70.0;
    (1..trace.count).filter(|&i| lit(i) != lit(i - 1)).map(|i| i as f64 * trace.spacing()).collect()
}

#[test]
fn a_block_casts_the_shadow_of_its_height_on_its_own_side() {
    let mut survey = fish();
    survey.seabed.block = Some(make!(Target { east: 20.0, length: 2.0, width: 2.0, height: 1.0 }));
    let line = survey.line(0);
    for (index, shadowed) in [(294, false), (296, true), (304, true), (306, false)] {
        for trace in traces(&line.step(index)) {
            let edges = edges(trace);
            assert_near(edges[0], 8.0, 0.03);
            if shadowed && trace.channel.kind == ChannelKind::Starboard {
                assert_eq!(edges.len(), 3);
                assert_near(edges[1], 21f64.hypot(7.0), 0.04);
                assert_near(edges[2], 24f64.hypot(8.0), 0.05);
            } else {
                assert_eq!(edges.len(), 1);
            }
        }
    }
}

#[test]
fn gain_range_and_stripes_change_as_asked() {
    let mut survey = fish();
    survey.plan.lines = 2;
    let plain = traces(&survey.line(0).step(0)).next().unwrap().samples[800];
    let sonar = survey.side_scan.as_mut().unwrap();
    (sonar.gain_step, sonar.second_range, sonar.stripes) = (-6.0, Some(75.0), 0.2);
    let line = survey.line(1);
    let levels: Vec<_> = (0..200)
        .map(|i| 20.0 * (traces(&line.step(i)).next().unwrap().samples[800] / plain).log10())
        .collect();
    let count = |level: f32| levels.iter().filter(|found| (*found - level).abs() < 0.3).count();
    assert_eq!(count(-16.0) + count(-6.0) + count(4.0), 200);
    assert_near(count(-6.0) as f64, 160.0, 20.0);
    for (index, range) in [(299, 50.0), (300, 75.0)] {
        let step = line.step(index);
        let trace = traces(&step).next().unwrap();
        assert_near(trace.last_range(), range, 1e-9);
        assert_near(edges(trace)[0], 8.0, 0.04);
    }
}

#[test]
fn the_seabed_moves_with_the_heave_in_profiles_and_echograms() {
    let mut survey = calm(20.0);
    survey.motion = Motion::SEAWAY;
    survey.installation.water_line = Some(1.5);
    (survey.sub_bottom, survey.echo_sounder) = (Some(Profiler::SUB_BOTTOM), Some(Profiler::ECHO_SOUNDER));
    let line = survey.line(0);
    for index in (0..100).step_by(10) {
        let step = line.step(index);
        let [profile, echogram] = traces(&step).collect::<Vec<_>>()[..] else { panic!() };
        let bottom = 18.5 + profile.ping.pose.heave.unwrap();
        assert_eq!(profile.signal, Signal::Analytic);
        let envelope = |i: usize| profile.samples[i].hypot(profile.imaginary[i]);
        let peak = (0..profile.count).max_by(|&a, &b| envelope(a).total_cmp(&envelope(b))).unwrap();
        assert_near((peak as f64 + 0.5) * profile.spacing(), bottom, 0.1);
        let onset = (100..echogram.count).find(|&i| echogram.samples[i] > 1000.0).unwrap();
        assert_near(onset as f64 * echogram.spacing(), bottom, 0.03);
    }
}
