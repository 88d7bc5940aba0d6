//! Closed-form answers, and samples that no sonar would give.

use swathe_model::{Scale, Signal, Trace, make};

use super::*;

/// A trace with samples 5 cm apart.
fn trace(samples: Vec<f32>) -> Trace {
    make!(Trace { interval: 0.1 / 1500.0, count: samples.len(), samples })
}

fn echo(mut trace: Trace, conditioning: Conditioning) -> Echo {
    Echo::take(&mut trace, &conditioning, Vec::new())
}

#[test]
fn every_scale_becomes_amplitudes() {
    let with = |scale, samples: [f32; 2], decibels_per_count| {
        let mut trace = trace(samples.into());
        trace.scale = scale;
        echo(trace, Conditioning { decibels_per_count, ..Conditioning::default() }).samples
    };
    let close =
        |found: Vec<f32>, right: [f32; 2]| found.iter().zip(right).all(|(a, b)| (a - b).abs() <= 0.003 * b);
    assert!(close(with(Scale::Decibel, [-20.0, 40.0], None), [0.1, 100.0]));
    assert!(close(with(Scale::Compressed, [40.0, 80.0], Some(0.5)), [10.0, 100.0]));
    assert!(close(with(Scale::Compressed, [40.0, 80.0], None), [40.0, 80.0]));
    assert!(close(with(Scale::Linear, [-3.0, f32::NAN], None), [3.0, 0.0]));
    let mut analytic = trace(vec![3.0, -5.0]);
    analytic.signal = Signal::Analytic;
    analytic.imaginary = vec![-4.0, 12.0];
    assert!(close(echo(analytic, Conditioning::default()).samples, [5.0, 13.0]));
}

#[test]
fn a_true_speed_of_sound_scales_the_range() {
    let echo =
        echo(trace(vec![1.0; 600]), Conditioning { sound_speed: Some(1450.0), ..Conditioning::default() });
    assert!((echo.range() - 29.0).abs() < 1e-9);
}

#[test]
fn each_strip_holds_the_samples_of_its_slant_range() {
    // Each sample is its own range, and the first 10 m were not recorded.
    let mut ramp = trace((0..800).map(|at| 10.0 + 0.05 * (at as f32 + 0.5)).collect());
    ramp.start = 20.0 / 1500.0;
    let echo = echo(ramp, Conditioning::default());
    let mut bins = Vec::new();
    for width in [0.02, 0.1, 1.0] {
        let lacking = echo.bins(6.0, width, &mut Vec::new(), &mut bins);
        assert_eq!(
            (lacking, bins.len()),
            ((8.0 / width).round() as usize, (2464f64.sqrt() / width).round() as usize)
        );
        for (strip, bin) in bins.iter().enumerate().take(bins.len() - 1).skip(lacking) {
            let slant = ((strip as f64 + 0.5) * width).hypot(6.0);
            assert!((f64::from(*bin) - slant).abs() < 0.02, "{bin} for {slant}");
        }
    }
}

#[test]
fn no_trace_panics() {
    let mut rng = fastrand::Rng::with_seed(3);
    let odd = [0.0, -1.0, 1e-30, 1e-5, 7e-5, 1e-3, 0.3, 1.0, 5.0, 1e4, 1e29, 1e300, f64::INFINITY, f64::NAN];
    for _ in 0..600 {
        let conditioning =
            Conditioning { track: true, destripe: true, follow_gain: true, ..Conditioning::default() };
        let mut pick = || odd[rng.usize(..odd.len())];
        let count = (pick() * 7.0) as usize % 1100;
        let start = pick() * pick();
        let interval = pick();
        let mut taken = Vec::new();
        for ping in 0..4 {
            let mut trace = trace((0..count).map(|_| pick() as f32).collect());
            trace.start = if start > 1.0 { 0.0 } else { start };
            trace.interval = interval;
            taken.extend(Row::take(
                ping,
                [&mut trace].into_iter(),
                Some(pick()),
                &conditioning,
                &mut Vec::new(),
            ));
        }
        let summaries: Vec<_> =
            taken.iter().map(|row| PingSummary::of(row, Some(pick()), &conditioning)).collect();
        let profile = LineProfile::new(&summaries, &conditioning);
        let mut window = Window::new(&conditioning);
        for (ordinal, mut row) in taken.into_iter().enumerate() {
            profile.apply(&mut row);
            window.push(row, ordinal);
        }
        let mut sample = GainSample::default();
        let mut rows = Vec::new();
        while let Some(row) = window.next(usize::MAX) {
            sample.add(&row.thinned(100));
            rows.push(row.clone());
        }
        let (curves, levels) = Curves::fit(&[(0, &sample)], true);
        for row in rows {
            assert!(row.altitude.is_finite());
            Gain::new(&curves[0], &levels[0]).normalise(&row, &row.echoes[0], &mut Vec::new());
        }
    }
}
