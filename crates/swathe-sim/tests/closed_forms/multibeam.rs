use swathe_model::{Item, ProfilePoint, Time, make};
use swathe_sim::{Motion, Multibeam, Seabed, Survey, Tide, mount};

use crate::{SPEED, assert_near, calm, swaths};

#[test]
fn a_moving_sonar_hears_its_echo_further_on() {
    let mut survey = calm(4000.0);
    survey.plan.speed = 6.0;
    survey.multibeam = Some(make!(Multibeam { beams: 27 }));
    let step = survey.line(0).step(0);
    let detections = &swaths(&step).next().unwrap().detections;
    assert_eq!(detections.len(), 27);
    for detection in detections {
        let angle = (5.0 * f64::from(detection.beam) - 65.0).to_radians();
        let out = 4000.0 / angle.cos();
        // c t = out + sqrt(out² + v² t²)
        let time = 2.0 * out * SPEED / (SPEED * SPEED - 36.0);
        assert_near(detection.travel_time, time, 1e-7 * time);
        assert_near(detection.across, (4000.0 * angle.tan() / (SPEED * time - out)).asin(), 2e-7);
    }
}

#[test]
fn rays_in_a_constant_gradient_are_arcs_of_circles() {
    for (depth, gradient) in [(20.0, -1.5), (20.0, 0.5), (4000.0, 0.011), (4000.0, -0.02)] {
        let mut survey = calm(depth);
        let bottom_speed = SPEED + gradient * depth;
        survey.profile = [0.0, 0.3, 1.5]
            .map(|f| ProfilePoint { depth: f * depth, speed: SPEED + gradient * f * depth })
            .into();
        (survey.plan.speed, survey.plan.length) = (1e-6, 1e-6);
        survey.multibeam = Some(make!(Multibeam { beams: 16, fan: 150f64.to_radians() }));
        let step = survey.line(0).step(0);
        assert_eq!(step.soundings.len(), 16);
        for (detection, truth) in swaths(&step).next().unwrap().detections.iter().zip(&step.soundings) {
            let top = (10.0 * f64::from(detection.beam) - 75.0).to_radians();
            let bottom = (top.sin() * bottom_speed / SPEED).asin();
            let reach = SPEED / (gradient * top.sin()) * (top.cos() - bottom.cos());
            let time = 2.0 / gradient * ((bottom / 2.0).tan() / (top / 2.0).tan()).ln();
            assert_near(survey.seabed.metres(truth.longitude, truth.latitude).1, reach, 1e-4);
            assert_near(detection.travel_time, time, 2e-7 * time);
            assert_near(detection.across, top, 1e-6);
        }
    }
}

type Triple = [f64; 3];

/// The textbook matrix Rz(yaw) Ry(pitch) Rx(roll), or its transpose, times a vector.
fn rotate([roll, pitch, yaw]: Triple, transposed: bool, v: Triple) -> Triple {
    let ((sr, cr), (sp, cp), (sy, cy)) = (roll.sin_cos(), pitch.sin_cos(), yaw.sin_cos());
    let m = [
        [cy * cp, cy * sp * sr - sy * cr, cy * sp * cr + sy * sr],
        [sy * cp, sy * sp * sr + cy * cr, sy * sp * cr - cy * sr],
        [-sp, cp * sr, cp * cr],
    ];
    [0, 1, 2].map(|i| (0..3).map(|j| v[j] * if transposed { m[j][i] } else { m[i][j] }).sum())
}

fn interpolate<const N: usize>(series: &[(Time, [f64; N])], time: Time) -> [f64; N] {
    let next = series.partition_point(|(stamp, _)| *stamp <= time);
    let ((t0, a), (t1, b)) = (series[next - 1], series[next]);
    std::array::from_fn(|i| a[i] + (b[i] - a[i]) * time.since(t0) / t1.since(t0))
}

/// In even water rays are straight, so the recorded navigation and the truth give each time and angle.
#[test]
fn detections_agree_with_the_recorded_navigation() {
    let mut survey = calm(22.0);
    (survey.seabed, survey.motion) = (Seabed::default(), Motion::SEAWAY);
    (survey.plan.heading, survey.plan.length, survey.plan.ping_rate) = (1.0, 30.0, 1.0);
    survey.tide = make!(Tide { mean: 1.2, amplitude: 2.0 });
    let rig = &mut survey.installation;
    rig.transmitter = mount([1.0, -0.8, 1.1], [25.0, 2.0, -1.5]);
    rig.receiver = mount([1.3, -0.9, 1.2], [27.0, -1.0, 1.0]);
    rig.motion = mount([-3.0, 1.5, -0.4], [1.0, -2.0, 3.0]);
    (rig.antenna, rig.water_line) = ([-2.0, 0.7, -3.0], Some(0.4));
    (rig.position_latency, rig.motion_latency) = (0.2, 0.03);
    let second_head =
        Some((mount([1.0, 0.8, 1.1], [24.0, 1.0, 181.0]), mount([1.3, 0.9, 1.2], [-26.0, 1.0, 2.0])));
    survey.multibeam = Some(make!(Multibeam { beams: 20, fan: 1.4, second_head, pitch_steering: true }));

    let (line, rigs) = (survey.line(0), survey.installations());
    let (mut fixes, mut motion) = (Vec::new(), Vec::new());
    for item in line.items() {
        match item {
            Item::Fix(fix) => {
                let (longitude, latitude) = fix.position.degrees().unwrap();
                fixes.push((fix.time.after(-0.2), survey.seabed.metres(longitude, latitude).into()));
            }
            Item::Attitude(a) => {
                motion.push((a.time.after(-0.03), [a.roll, a.pitch, a.heading, a.heave].map(Option::unwrap)));
            }
            _ => {}
        }
    }
    // The distance from an array to a point, and the sine of the point's angle along one of the array's axes.
    let sight = |array: &swathe_model::Mount, axis: Triple, time: Time, point: Triple| {
        let ([north, east], [roll, pitch, yaw, heave]) =
            (interpolate(&fixes, time), interpolate(&motion, time));
        let angles = |m: &swathe_model::Mount| [m.roll, m.pitch, m.yaw];
        let world = |v| rotate([roll, pitch, yaw], false, rotate(angles(&rigs[0].motion), true, v));
        let (antenna, sensor, arm) =
            (world(rigs[0].antenna), world(rigs[0].motion.offset), world(array.offset));
        let reference = [north - antenna[0], east - antenna[1], 0.4 - 0.4 - heave - sensor[2]];
        let offset = [0, 1, 2].map(|i| point[i] - reference[i] - arm[i]);
        let range = offset.iter().map(|x| x * x).sum::<f64>().sqrt();
        let axis = world(rotate(angles(array), false, axis));
        (range, (0..3).map(|i| axis[i] * offset[i] / range).sum::<f64>())
    };
    for step in line.steps() {
        assert_eq!(step.soundings.len(), 40);
        for (detection, truth) in swaths(&step).flat_map(|swath| &swath.detections).zip(&step.soundings) {
            let (north, east) = survey.seabed.metres(truth.longitude, truth.latitude);
            let (point, rig) =
                ([north, east, truth.depth + survey.tide_at(truth.time)], &rigs[truth.head as usize]);
            let time = f64::from(detection.travel_time);
            let (out, along) = sight(&rig.transmitter, [1.0, 0.0, 0.0], truth.time, point);
            let (back, across) = sight(&rig.receiver, [0.0, 1.0, 0.0], truth.time.after(time), point);
            assert_near(time * SPEED, out + back, 1e-3);
            assert_near(detection.along.sin(), along, 5e-5);
            assert_near(detection.across.sin(), across, 5e-5);
        }
    }
}

#[test]
fn soundings_lie_on_the_seabed_and_find_the_mast() {
    let mut survey = make!(Survey { multibeam: Some(make!(Multibeam { spikes: 0.01 })) });
    let wreck = survey.seabed.wreck.unwrap();
    (survey.plan.centre, survey.plan.length) = ([wreck.north, wreck.east], 20.0);
    let soundings: Vec<_> = survey.line(0).steps().flat_map(|step| step.soundings).collect();
    assert_eq!(soundings.len(), 100 * 256);
    let mut on_walls = 0;
    for sounding in &soundings {
        let above = survey.seabed.depth_at(sounding.longitude, sounding.latitude) - sounding.depth;
        assert!(above < 2e-4, "{sounding:?} floats");
        on_walls += usize::from(above < -2e-4);
    }
    assert!((100..2500).contains(&on_walls), "{on_walls}");
    let (longitude, latitude) = survey.seabed.place_of(&wreck);
    let mast = survey.seabed.depth_at(longitude, latitude);
    assert_near(soundings.iter().map(|sounding| sounding.depth).fold(f64::MAX, f64::min), mast, 1e-3);
    survey.seabed.wreck = None;
    assert_near(survey.seabed.depth_at(longitude, latitude) - mast, wreck.height, 1e-6);
    assert_near(soundings.iter().filter(|sounding| sounding.spike).count() as f64, 256.0, 50.0);
}

#[test]
fn echoes_follow_the_sonar_equation() {
    let mut survey = calm(20.0);
    survey.multibeam = Some(make!(Multibeam {
        beams: 3,
        fan: 120f64.to_radians(),
        change_settings: true,
        snippets: 4000,
        water_column: 300
    }));
    let line = survey.line(0);
    for (index, setting) in [(0, 225.0), (599, 219.0)] {
        let step = line.step(index);
        let swath = swaths(&step).next().unwrap();
        assert_near(swath.ping.settings.power.unwrap() + swath.ping.settings.gain.unwrap(), setting, 0.0);
        let degree = 1f64.to_radians();
        // The beam bounds the footprint at the nadir, and the pulse at 60°.
        for (beam, range, across, lambert) in
            [(1, 20.0, 10.0 * degree, 1.0), (2, 40.0, 0.045 / 0.75f64.sqrt(), 0.25)]
        {
            let expected =
                setting - 100.0 - 25.0 + 10.0 * (lambert * range * degree * across / range).log10();
            assert_near(swath.detections[beam].intensity.unwrap(), expected, 0.01);
            for item in &step.items {
                if let Item::Snippets(series) = item {
                    let power: f32 =
                        series.samples_of(&series.beams[beam]).iter().map(|x| x * x / 4000.0).sum();
                    assert_near(10.0 * power.log10(), expected, 0.3);
                } else if let Item::WaterColumn(series) = item {
                    let samples = series.samples_of(&series.beams[beam]);
                    let peak = (0..300).max_by(|&a, &b| samples[a].total_cmp(&samples[b])).unwrap();
                    assert_near(series.ping.range(peak as f64 * series.interval), range, 0.6);
                }
            }
        }
    }
}

#[test]
fn a_steered_fan_stays_under_the_track() {
    for yaw in [0.0, 180.0] {
        let mut survey = calm(20.0);
        survey.motion = make!(Motion { heave: 0.0, yaw: 0.0 });
        survey.installation.transmitter = mount([0.0; 3], [0.0, 0.0, yaw]);
        survey.multibeam = Some(make!(Multibeam { beams: 1, pitch_steering: true, roll_steering: true }));
        for index in (0..100).step_by(9) {
            let truth = &survey.line(0).step(index).soundings[0];
            let (north, east) = survey.seabed.metres(truth.longitude, truth.latitude);
            assert_near((north + 60.0 - 0.2 * index as f64).hypot(east), 0.0, 1e-5);
        }
    }
}

#[test]
fn boulders_are_sounded_where_they_lie() {
    let mut survey = calm(20.0);
    (survey.seabed.boulders, survey.plan.length) = (200.0, 20.0);
    survey.multibeam = Some(Multibeam::default());
    let soundings: Vec<_> = survey.line(0).steps().flat_map(|step| step.soundings).collect();
    assert_eq!(soundings.len(), 100 * 256);
    soundings
        .iter()
        .for_each(|s| assert_near(s.depth, survey.seabed.depth_at(s.longitude, s.latitude), 2e-4));
    assert_near(soundings.iter().map(|s| s.depth).fold(f64::MAX, f64::min), 19.45, 0.06);
}
