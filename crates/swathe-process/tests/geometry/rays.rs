//! Rays.

use swathe_model::{Profile, ProfilePoint, make};
use swathe_process::ray::{Fan, Layers, Tracer};

fn tracer(points: impl IntoIterator<Item = (f64, f64)>) -> Tracer {
    let points = points.into_iter().map(|(depth, speed)| ProfilePoint { depth, speed }).collect();
    Tracer::new(Layers::new(&make!(Profile { points })).unwrap())
}

fn looked_up(fan: &mut Fan<'_>, slowness: f64, time: f64) -> Option<[f64; 2]> {
    fan.trace(slowness, false, time)
}

fn miss(found: Option<[f64; 2]>, [x, z]: [f64; 2]) -> f64 {
    found.map_or(f64::INFINITY, |found| (found[0] - x).hypot(found[1] - z))
}

/// In a constant gradient a ray is a circle. Gives the time and the distance at which it has sunk by `down`.
fn circle(speed: f64, gradient: f64, angle: f64, down: f64) -> Option<(f64, f64)> {
    let slowness = angle.sin() / speed;
    let end = Some(slowness * (speed + gradient * down)).filter(|&sine| sine < 1.0)?.asin();
    let time = ((end / 2.0).tan() / (angle / 2.0).tan()).ln() / gradient;
    Some((time, (angle.cos() - end.cos()) / (slowness * gradient)))
}

#[test]
fn a_constant_gradient_is_traced_to_a_millimetre_to_75_degrees() {
    let (mut worst, mut rays) = (0f64, 0);
    for (depth, gradient) in
        [(20.0, -1.5), (20.0, 0.9), (20.0, 0.017), (4000.0, -0.017), (4000.0, 0.008), (4000.0, 0.017)]
    {
        for layers in [1, 97] {
            let depths = (0..=layers).map(|i| 1.1 * depth * f64::from(i) / f64::from(layers));
            let tracer = tracer(depths.map(|z| (z, 1500.0 + gradient * z)));
            for sonar in [0.0, 0.49, 2.6] {
                let (speed, mut fan) = (1500.0 + gradient * sonar, tracer.fan(sonar));
                for angle in (1..=750).map(|tenths| (f64::from(tenths) / 10.0).to_radians()) {
                    let Some((time, x)) = circle(speed, gradient, angle, depth - sonar) else { continue };
                    let (slowness, truth) = (angle.sin() / speed, [x, depth - sonar]);
                    let exact = miss(tracer.layers().trace(sonar, slowness, false, time), truth);
                    worst = worst.max(exact).max(miss(looked_up(&mut fan, slowness, time), truth));
                    rays += 1;
                }
            }
        }
    }
    println!("the worst of {rays} rays misses by {:.4} mm", worst * 1e3);
    assert!(worst < 0.001 && rays > 26_000, "{worst} m, {rays} rays");
}

#[test]
fn a_vertical_ray_follows_the_logarithm() {
    let tracer = tracer([(0.0, 1500.0), (5000.0, 1585.0)]);
    assert!(
        miss(looked_up(&mut tracer.fan(0.0), 0.0, (1568f64 / 1500.0).ln() / 0.017), [0.0, 4000.0]) < 1e-6
    );
}

#[test]
fn a_ray_that_turns_comes_back_up_its_circle() {
    let (tracer, angle) =
        (tracer((0..=10).map(|i| (10.0 * f64::from(i), 1500.0 + 10.0 * f64::from(i)))), 80f64.to_radians());
    let (slowness, to_turn) = (angle.sin() / 1515.0, -(angle / 2.0).tan().ln());
    assert!(
        miss(looked_up(&mut tracer.fan(15.0), slowness, 2.0 * to_turn), [2.0 * angle.cos() / slowness, 0.0])
            < 1e-6
    );
}

#[test]
fn tables_agree_with_exact_rays_through_a_rough_thermocline() {
    let mut random = fastrand::Rng::with_seed(3);
    let speed = |z: f64, noise: f64| 1505.0 - 15.0 * ((z - 12.0) / 2.0).tanh() + 0.3 * noise;
    let tracer = tracer((0..400).map(|i| f64::from(i) / 4.0).map(|z| (z, speed(z, random.f64()))));
    for _ in 0..20_000 {
        let (sonar, angle, time) = (3.0 * random.f64(), 1.31 * random.f64(), 0.004 + 0.06 * random.f64());
        let exact = tracer.layers().trace(sonar, angle.sin() / 1520.0, false, time).unwrap();
        let missed = miss(looked_up(&mut tracer.fan(sonar), angle.sin() / 1520.0, time), exact);
        assert!(missed < 1e-4 * exact[1], "{missed} m at {exact:?}");
    }
}

#[test]
fn a_profile_is_sorted_averaged_and_extended() {
    let tracer = tracer([(10.0, 1490.0), (2.0, 1500.0), (10.0, 1494.0), (6.0, 0.0), (f64::NAN, 1500.0)]);
    assert_eq!(
        [0.0, 6.0, 10.0, 99.0].map(|depth| tracer.layers().speed_at(depth)),
        [1500.0, 1496.0, 1492.0, 1492.0]
    );
}
